"""Finding the columns of a table that hold its dates."""

import re
from collections.abc import Hashable
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError
from .._core.formatting import listed
from .dates import as_dates, as_numbers, as_text, read_dates, years_in
from .spacing import is_annual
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
_DATE_NAME = re.compile(
    r"(.* )?(date|datetime|time|timestamp|period|month|week|year|yr)|t|obs"
)
_EARLIEST = 1500
_UNEVEN, _NEARLY_ALL = 0.12, 0.9  # Months differ by less; and gaps are few.


def _plain_name(name: Hashable) -> str:
    """A column's name in lower-case words: FiscalYear is "fiscal year"."""
    words = re.findall(r"[A-Z]?[a-z]+|[^\W_a-z]+", str(name))
    return " ".join(words).lower()


def _is_clock(name: str, numbers: Array) -> bool:
    """Whether numbers measure time. Two signs must say so, since a series may give one.

    The signs are the name, the size of a year or more, and steps that are even.
    """
    numbers = numbers[np.isfinite(numbers)]
    named, large = bool(_DATE_NAME.fullmatch(name)), numbers.min() > _EARLIEST
    if not (named or large) or (len(numbers) > 1 and not np.ptp(numbers)):
        return False
    steps = np.diff(numbers)
    steps = steps[steps != 0]
    steps = (
        steps / np.median(steps) if len(steps) > 1 and np.median(steps) else 0 * steps
    )
    one_way = len(steps) > 1 and np.mean(steps > 0) > _NEARLY_ALL
    # Such digits as 200909 are dates in any order, but a price may look like a year.
    dates = as_dates(pd.Index(numbers)) if large and not (numbers % 1).any() else None
    if dates is not None and (named or not (is_annual(dates) or dates.hasnans)):
        return True
    if named and large:  # but a "waiting time" may be large too
        return one_way or name.endswith(("date", "datetime", "timestamp"))
    if not one_way:
        return False
    workdays = np.mean(np.abs(np.diff(numbers)) == 1) > 0.6
    return bool(workdays or np.mean(np.abs(steps - 1) < _UNEVEN) > _NEARLY_ALL)


def _holds_dates(name: str, cells: pd.Series) -> bool:
    """Whether a column labels the rows in time."""
    if cells.dtype.kind in "bc" or not cells.count():
        return False
    if cells.dtype.kind in "iuf":  # the usual case, which must be quick in a wide table
        numbers = cells.to_numpy(float, na_value=np.nan)
        return bool(np.isfinite(numbers).any()) and _is_clock(name, numbers)
    if cells.nunique() < min(len(cells), 2):
        return False
    if (parsed := as_numbers(labels := pd.Index(cells))) is not None:
        return _is_clock(name, parsed)
    return read_dates(labels) is not None or years_in(labels) is not None


def date_columns(table: pd.DataFrame, date_format: str | None) -> list[int]:
    """The one column that holds dates, or else those that are named for their parts."""
    names, parts = [_plain_name(name) for name in table.columns], {}
    for part, pattern in _PARTS.items():
        named = [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        # A year and its quarter may have been differenced along with the series.
        if named and not (table.iloc[:, named[0]].astype(object) == 0).all():
            parts[part] = named[0]
    if "year" in parts and not is_annual(
        as_dates(pd.Index(table.iloc[:, parts["year"]]))
    ):
        del parts["year"]
    whole = []
    for i, (name, (_, cells)) in enumerate(zip(names, table.items(), strict=True)):
        if date_format is not None and has_format(cells, date_format):
            return [i]
        if date_format is None and i != parts.get("year") and _holds_dates(name, cells):
            whole.append(i)
    # Dates that we can read are a better guide than others, and so are their parts.
    if len(whole) + ("year" in parts) > 1:
        read = [i for i in whole if as_dates(pd.Index(table.iloc[:, i])) is not None]
        whole = read or ([] if "year" in parts else whole)
    if distinct := [i for i in whole if table.iloc[:, i].dropna().is_unique]:
        if len(distinct) > 1:
            _refuse_disagreement(table.iloc[:, distinct])
        return distinct[:1]
    clock = [parts.pop(x) for x in ("hour", "minute") if x in parts]
    if whole and "year" not in parts:
        return list(dict.fromkeys([whole[0], *clock]))
    if "month" in parts:
        parts.pop("quarter", None)
    if "year" not in parts or (
        len(parts) == table.iloc[:, parts["year"]].nunique() == 1 < len(table)
    ):
        return []
    return [*parts.values(), *(clock if "day" in parts else [])]


def has_format(cells: pd.Series, date_format: str) -> bool:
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


def named_columns(table: pd.DataFrame, dates: Dates) -> list[int]:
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
