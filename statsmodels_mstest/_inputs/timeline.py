"""The rows of a table in the order of time: which dates, sorted, with gaps marked."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError
from .._core.formatting import listed, show
from .dates import as_dates, as_numbers, as_text, joined_labels, read_dates
from .spacing import (
    Seasons,
    calendar_seasons,
    following,
    is_dated,
    skipped_rows,
    with_rows_between,
)
from .tables import unknown_column

# What `dates=` takes: the columns that hold the dates, or False for none.
Dates: TypeAlias = Hashable | list[Hashable] | None

# The names of columns that hold a date's parts, from the largest to the smallest.
_PARTS = {
    "year": r"(.* )?(f?year|yr|yyyy|fy)",
    "month": r"(.* )?(month|mon|mo)( name| number| no)?",
    "quarter": r"(.* )?(quarter|f?qtr|q|period)( number| no)?",
    "day": r"day( of month)?",
    "hour": r"hour|hr|(.* )?time",
    "minute": r"minute",
}
_DATE_NAME = re.compile(r"(.* )?(date|datetime|time|timestamp|period|month|week|year)")
_YEAR = re.compile(r"(?<![\d.])(?:1[6-9]|20)\d\d(?!\d)")
_SHORT_YEAR = re.compile(r"([^\W\d]{3,})\W+(\d\d)")  # as in dez/19
_LAST_YEAR = 2050  # unnamed whole numbers beyond it are no years,
_FIRST_SERIAL = 10_000  # and below this, or one apart, no serial dates
_NOT_DATES = "If these labels are no dates, pass dates=False, or drop them."


@dataclass(frozen=True, eq=False)
class Timeline:
    """What identifies each row of some data. The rows are in the order of time."""

    index: pd.Index  # the labels that results show
    dates: pd.Index | None = None  # the same as periods or timestamps, if they are any
    own: pd.Index | None = None  # the index of the user's table; None for an array
    rows: Array | None = None  # each row's position there, or -1; None if they agree
    length: int = 0  # of the user's table, if there are `rows`
    columns: tuple[int, ...] = ()  # the positions of its columns of dates

    @classmethod
    def numbered(cls, count: int) -> "Timeline":
        """That of an array."""
        return cls(pd.RangeIndex(count))

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, rows: slice | Array) -> "Timeline":
        index, dates, own = (
            None if labels is None else labels[rows]
            for labels in (self.index, self.dates, self.own)
        )
        rows, length = self.positions[rows], self.user_length
        return Timeline(index, dates, own, rows, length, self.columns)

    @property
    def positions(self) -> Array:
        """Where each row stood in the user's data; -1 if it was not there."""
        return np.arange(len(self)) if self.rows is None else self.rows

    @property
    def user_length(self) -> int:
        """The number of rows in the user's data."""
        return len(self) if self.rows is None else self.length

    @property
    def skipped(self) -> Array:
        """The rows that stand for dates which the user's data skip."""
        return self.positions < 0

    @cached_property
    def seasons(self) -> tuple[Seasons, ...]:
        """The seasonal cycles that the rows may have."""
        return calendar_seasons(self.dates, len(self))

    def arrange(self, values: Array) -> Array:
        """From numbers for the user's rows to numbers for ours; NaN where skipped."""
        arranged = np.asarray(values, dtype=float)[self.positions]
        arranged[self.skipped] = np.nan
        return arranged

    def arrange_table(self, table: pd.DataFrame) -> pd.DataFrame:
        """The same for a table, or a column, of any types."""
        if self.rows is not None:
            table = table.reset_index(drop=True).reindex(self.rows)
        return table.set_axis(self.index)

    def preceded(self, count: int) -> "Timeline":
        """With more rows at the start. Labels that follow no rule repeat the first."""
        longer = self[np.maximum(np.arange(-count, len(self)), 0)]
        changes = {
            name: earlier.append(labels)
            for name in ("index", "dates", "own")
            if count and (labels := getattr(self, name)) is not None
            if (earlier := following(labels, -count)) is not None
        }
        return replace(longer, **changes)

    def spread(self, rows: Array) -> "Timeline":
        """With a skipped row wherever the rising numbers `rows` leave one out."""
        every = np.arange(rows[0], rows[-1] + 1)
        if len(every) == len(rows):
            return self
        wider = self[np.searchsorted(rows, every, "right") - 1]
        index, dates = with_rows_between(self.index, rows), None
        if self.dates is not None:
            dates = with_rows_between(self.dates, rows)
            index = index if _shows_itself(self.index, self.dates) else dates
        positions = np.where(np.isin(every, rows), wider.positions, -1)
        own = index if self.own is self.index and index is not dates else wider.own
        return replace(wider, index=index, dates=dates, own=own, rows=positions)

    def with_gaps(self) -> "Timeline":
        """With a row for each date that is skipped."""
        if self.dates is None or not (skipped := skipped_rows(self.dates)).any():
            return self
        if skipped.sum() >= len(self):
            first, second = map(show, self.index[skipped.argmax() :][:2])
            raise InputError(
                f"The dates skip more periods than they have, as from {first} to "
                f"{second}. If day and month were swapped, parse them with "
                "dayfirst=True. Otherwise test one unbroken stretch, or pass "
                "dates=False to take the rows as they are."
            )
        return self.spread(np.r_[0, np.cumsum(skipped + 1)])


def _is_annual(dates: pd.Index | None) -> bool:
    return isinstance(dates, pd.PeriodIndex) and dates.freqstr.startswith("Y")


def _shows_itself(labels: pd.Index, dates: pd.Index) -> bool:
    """Whether labels need no parsed form: they are dates, or years as numbers."""
    return is_dated(labels) or (_is_annual(dates) and labels.dtype.kind in "iu")


def are_row_numbers(index: pd.Index) -> bool:
    """Whether these labels only number a table's rows, now or before it was sorted."""
    if index.dtype.kind not in "iu" or index.name not in (None, "index") or index.empty:
        return False
    years = index.max() <= _LAST_YEAR and as_dates(index) is not None
    consecutive = index.max() - index.min() < len(index)
    return not years and (consecutive or index.min() < _FIRST_SERIAL)


def _years_in(labels: pd.Index) -> Array | None:
    """The year in each text that we do not parse, if most have one; NaN for the rest."""
    text = as_text(labels.to_flat_index())
    short = [_SHORT_YEAR.fullmatch(label) for label in text]
    years = np.array([float(m[0]) if (m := _YEAR.search(x)) else np.nan for x in text])
    if len({match[1] for match in short if match}) in (4, 12):
        years = np.array([float(match[2]) if match else np.nan for match in short])
        years[~np.isnan(years)] = np.unwrap(years[~np.isnan(years)], period=100)
    return years if 2 * np.isfinite(years).sum() > labels.size else None


def _clock(labels: pd.Index) -> Array | None:
    """For labels that are not read as dates, any numbers that must never fall."""
    return _years_in(labels) if (numbers := as_numbers(labels)) is None else numbers


def _plain_name(name: Hashable) -> str:
    """A column's name in lower-case words: FiscalYear is "fiscal year"."""
    words = re.findall(r"[A-Z]?[a-z]+|[^\W_a-z]+", str(name))
    return " ".join(words).lower()


def _holds_dates(name: str, cells: pd.Series) -> bool:
    """Whether a column labels the rows in time. Numbers need the name, or even steps."""
    if cells.dtype.kind == "f" and not _DATE_NAME.fullmatch(name):
        first = cells.to_numpy(float, na_value=0)[:99]
        if (first != first.round()).any():  # the usual case: quick in a wide table
            return False
    labels = pd.Index(cells)
    if cells.dtype.kind in "bcm" or cells.nunique() < min(len(cells), 2):
        return False
    if (numbers := as_numbers(labels)) is None:
        return read_dates(labels) is not None or _years_in(labels) is not None
    numbers = numbers[np.isfinite(numbers)]
    if _DATE_NAME.fullmatch(name) and numbers.min() > 1500:
        return True
    if (dates := as_dates(pd.Index(numbers))) is None or len(dates) < 3:
        return False
    steady = dates.is_monotonic_increasing or dates.is_monotonic_decreasing
    dates = dates.dropna().sort_values()
    return steady and dates.is_unique and skipped_rows(dates).sum() < len(dates) / 10


def _date_columns(table: pd.DataFrame, date_format: str | None) -> list[int]:
    """The one column that holds dates, or else those that are named for their parts."""
    names, parts = [_plain_name(name) for name in table.columns], {}
    for part, pattern in _PARTS.items():
        named = [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        # A year and its quarter may have been differenced along with the series.
        if named and not (table.iloc[:, named[0]].astype(object) == 0).all():
            parts[part] = named[0]
    if "year" in parts and not _is_annual(
        as_dates(pd.Index(table.iloc[:, parts["year"]]))
    ):
        del parts["year"]
    whole = []
    for i, (name, (_, cells)) in enumerate(zip(names, table.items(), strict=True)):
        if date_format is not None and _has_format(cells, date_format):
            return [i]
        if date_format is None and i != parts.get("year") and _holds_dates(name, cells):
            whole.append(i)
    if distinct := [i for i in whole if table.iloc[:, i].dropna().is_unique]:
        _refuse_disagreement(table.iloc[:, distinct])
        return distinct[:1]
    clock = [parts.pop(x) for x in ("hour", "minute") if x in parts]
    if whole:
        return list(dict.fromkeys([whole[0], *clock]))
    if "month" in parts:
        parts.pop("quarter", None)
    if "year" not in parts or (
        len(parts) == table.iloc[:, parts["year"]].nunique() == 1 < len(table)
    ):
        return []
    return [*parts.values(), *(clock if "day" in parts else [])]


def _has_format(cells: pd.Series, date_format: str) -> bool:
    text = np.array(as_text(pd.Index(cells.dropna()[:9])), object)
    try:
        return pd.to_datetime(text, format=date_format, errors="coerce").notna().any()
    except (TypeError, ValueError):
        raise ArgumentError("date_format must be such as '%d/%m/%Y'.") from None


def _refuse_disagreement(columns: pd.DataFrame) -> None:
    """Refuse several columns of dates that would put the rows in different orders."""
    each = [as_dates(pd.Index(cells)) for _, cells in columns.dropna().items()]
    if len({tuple(dates.argsort()) for dates in each if dates is not None}) > 1:
        raise InputError(
            f"The columns {listed(list(map(repr, columns)))} all hold dates, in "
            "different orders. Name the one that dates the rows in dates=."
        )


def _named_columns(table: pd.DataFrame, dates: Dates) -> list[int]:
    names = dates if isinstance(dates, list) else [dates]
    if not names or not all(isinstance(name, Hashable) for name in names):
        raise ArgumentError(
            "dates must be the name of a column, a list such as ['year', 'quarter'], "
            f"or False; not a {type(dates).__name__} of other things."
        )
    if names == list(table.index.names):
        return []
    for name in names:
        if name not in list(table.columns):
            raise ArgumentError(f"In dates: {unknown_column(name, table)}")
    return [list(table.columns).index(name) for name in names]


def refuse_disorder(labels: pd.Index, clock: Any = None, distinct: bool = True) -> None:
    """Refuse a repeated label, and dates or other numbers in time that fall."""
    if clock is None and (clock := _clock(labels)) is None:
        return
    if (falls := np.asarray(clock[1:] < clock[:-1])).any():
        first, second = map(show, labels[falls.argmax() :][:2])
        raise InputError(
            f"The rows run backwards: {second} follows {first}. Put them in order from "
            "oldest to newest, as with sort_index(), before you difference or fit "
            f"them. {_NOT_DATES}"
        )
    repeats = (clock if is_dated(clock) else labels).duplicated()
    if distinct and repeats.any():
        raise InputError(
            f"The date {show(labels[repeats.argmax()])} is repeated. Keep one row for "
            "each date: select one series of a panel, or drop the duplicates. For the "
            f"hour that repeats in autumn, give the dates a time zone. {_NOT_DATES}"
        )


def _index_has_dates(
    index: pd.Index, date_format: str | None, after: pd.Index | None
) -> bool:
    """Unnamed whole numbers may be years, but a column of dates is the better guide."""
    if index.dtype.kind in "iu" and index.name is None:
        return False
    if date_format is not None and not is_dated(index):
        return _has_format(index.to_series(), date_format)
    return read_dates(index, None, after) is not None


def _without_notes(time: Timeline, undated: Array, table: pd.DataFrame) -> Timeline:
    """Drop the rows that have neither a date nor a value, and refuse other `undated`."""
    others = table.iloc[undated, np.delete(np.arange(table.shape[1]), time.columns)]
    if (stray := others.notna().any(axis=1).to_numpy()).any() or not others.size:
        row = np.flatnonzero(undated)[stray.argmax()]
        label = as_text(time.index.to_flat_index())[row]
        raise InputError(
            f"Row {row + 1} is labelled {label[:60]!r}, which is no date like the "
            "others. Correct it, or drop the row if it holds a total or a note."
        )
    return time[~undated]


def read_timeline(
    table: pd.DataFrame,
    dates: Dates = None,
    date_format: str | None = None,
    *,
    sort: bool = True,
    after: pd.Index | None = None,
) -> Timeline:
    """The table's rows that hold something, from oldest to newest.

    Without `sort`, other orders are refused. `after` is as in `read_dates`.
    """
    labels, columns, named = table.index, [], dates not in (None, True)
    if isinstance(labels.dtype, pd.StringDtype):  # slicing it is not safe on threads
        labels = labels.astype(object)
    as_given = Timeline(labels, own=labels)
    if dates is False:
        return as_given
    if named:
        columns = _named_columns(table, dates)
    elif table.shape[1] and not _index_has_dates(labels, date_format, after):
        columns = _date_columns(table, date_format)
    if len(columns) > 1:
        labels = joined_labels(table.iloc[:, columns])
    elif columns:
        labels = pd.Index(table.iloc[:, columns[0]])
    elif are_row_numbers(labels) and date_format is None:
        return as_given

    parsed = read_dates(labels, date_format, after)
    clock = parsed if parsed is not None else _clock(labels)
    if clock is None and named and columns:
        raise InputError(
            f"Labels such as {show(labels[0])!r} cannot be read as dates. Pass "
            "date_format=, such as '%d/%m/%Y', or dates=False."
        )
    if clock is None:
        return as_given
    time = Timeline(labels, parsed, as_given.own, columns=tuple(columns))
    if (undated := np.asarray(pd.isna(clock))).any():
        time, clock = _without_notes(time, undated, table), clock[~undated]
    if time.dates is None:
        refuse_disorder(time.index, clock)
        return time
    if _is_annual(clock) and 2 * clock.nunique() <= len(clock):
        # Years beside seasons or weeks that we do not read order the rows only in part.
        refuse_disorder(time.index, clock.asi8, distinct=False)
        return replace(time, index=time.own, dates=None)
    if sort and not clock.is_monotonic_increasing:
        time = time[clock.argsort(kind="stable")]
        clock = time.dates
    refuse_disorder(time.index, clock)
    if columns or date_format:
        index = clock.year.astype(int) if _is_annual(clock) else clock
        time = replace(time, index=index.rename(labels.name))
    return time
