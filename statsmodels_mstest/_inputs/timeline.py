"""The rows of a table in the order of time: which dates, sorted, with gaps marked."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.errors import InputError
from .._core.formatting import show
from .date_columns import Dates, date_columns, has_format, named_columns
from .dates import as_dates, as_numbers, as_text, joined_labels, read_dates, years_in
from .spacing import (
    Seasons,
    calendar_seasons,
    early_steps,
    following,
    is_annual,
    is_dated,
    is_even,
    skipped_rows,
    with_rows_between,
)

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
        index = self.index[rows]
        dates, own = (
            index if labels is self.index else None if labels is None else labels[rows]
            for labels in (self.dates, self.own)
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
            index = dates if is_dated(self.index) else shown(dates)
        positions = np.where(np.isin(every, rows), wider.positions, -1)
        own = index if is_dated(self.own) else wider.own
        return replace(wider, index=index, dates=dates, own=own, rows=positions)

    def with_gaps(self) -> "Timeline":
        """With a row for each date that is skipped."""
        if self.dates is None or is_even(self.dates):
            return self
        if (early := early_steps(self.dates)).any():
            first, second = map(show, self.index[early.argmax() :][:2])
            raise InputError(
                f"The dates have more than one frequency: {second} follows {first} far "
                "sooner than usual. Keep the rows of one frequency."
            )
        if not (skipped := skipped_rows(self.dates)).any():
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


def shown(dates: pd.Index) -> pd.Index:
    """The labels that results show for dates that we have parsed: years are numbers."""
    return dates.year.astype(int).rename(dates.name) if is_annual(dates) else dates


def are_row_numbers(index: pd.Index) -> bool:
    """Whether these labels only number a table's rows, now or before it was sorted."""
    if index.dtype.kind not in "iu" or index.name not in (None, "index") or index.empty:
        return False
    years = index.max() <= _LAST_YEAR and as_dates(index) is not None
    consecutive = index.max() - index.min() < len(index)
    return not years and (consecutive or index.min() < _FIRST_SERIAL)


def _clock(labels: pd.Index) -> Array | None:
    """For labels that are not read as dates, any numbers that must never fall."""
    return years_in(labels) if (numbers := as_numbers(labels)) is None else numbers


def _counts_down(labels: pd.Index) -> Array:
    """Where the one number that changes in a text falls, if it mostly does."""
    numbers = [
        list(map(int, re.findall(r"\d+", x))) for x in as_text(labels.to_flat_index())
    ]
    moves = np.zeros(len(labels) - 1)
    for row, pair in enumerate(pairwise(numbers)):
        changes = [b - a for a, b in zip(*pair, strict=False) if a != b]
        moves[row] = np.sign(changes[0]) if len(changes) == 1 else 0
    return (moves < 0) & (moves.sum() < 0)


def refuse_disorder(labels: pd.Index, clock: Any = None, distinct: bool = True) -> None:
    """Refuse a repeated label, and dates or other numbers in time that fall."""
    if clock is None and (clock := _clock(labels)) is None:
        return
    falls = np.asarray(clock[1:] < clock[:-1])
    if not is_dated(clock) and labels.dtype.kind not in "iufm":
        falls = falls | _counts_down(labels)
    if falls.any():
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
        return has_format(index.to_series(), date_format)
    return read_dates(index, None, after) is not None


def _without_notes(time: Timeline, undated: Array, table: pd.DataFrame) -> Timeline:
    """Drop the `undated` rows that have no value either, and refuse the others."""
    others = table.iloc[undated, np.delete(np.arange(table.shape[1]), time.columns)]
    if (stray := others.notna().any(axis=1).to_numpy()).any() or not others.size:
        row = np.flatnonzero(undated)[stray.argmax()]
        label = as_text(time.index.to_flat_index())[row]
        what = f"is labelled {label[:60]!r}, which is" if label else "has values, but"
        raise InputError(
            f"Row {row + 1} {what} no date like the others. Correct it, or drop the "
            "row if it holds a total, a heading or a note."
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
    if not named and date_format is None and is_dated(labels) and is_even(labels):
        return Timeline(labels, labels, labels)  # the usual case, and nothing to mend
    if named:
        columns = named_columns(table, dates)
    elif table.shape[1] and not _index_has_dates(labels, date_format, after):
        columns = date_columns(table, date_format)
    if len(columns) > 1:
        labels = joined_labels(table.iloc[:, columns])
    elif columns:
        labels = pd.Index(table.iloc[:, columns[0]])
    elif are_row_numbers(labels) and date_format is None:
        return as_given

    parsed = read_dates(labels, date_format, after)
    clock: Any = parsed if parsed is not None else _clock(labels)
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
    # Years beside seasons or weeks that we do not read order the rows only in part.
    years = is_annual(parsed) or (parsed is None and labels.dtype.kind in "iu")
    numbers = clock if parsed is None else clock.asi8
    if years and 2 * len(np.unique(numbers)) <= len(time):
        refuse_disorder(time.index, numbers, distinct=False)
        return replace(time, index=time.own, dates=None)
    if parsed is None:
        refuse_disorder(time.index, clock)
        counts_rows = columns and not named and are_row_numbers(labels.rename(None))
        return replace(time, index=time.own) if counts_rows else time
    if sort and not clock.is_monotonic_increasing:
        time = time[clock.argsort(kind="stable")]
        clock = time.dates
    refuse_disorder(time.index, clock)
    if columns or date_format:
        time = replace(time, index=shown(clock).rename(labels.name))
    return time
