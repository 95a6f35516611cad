"""Finding the columns of a table that hold its dates."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..._core.formatting import show
from ..dates.labels import as_dates, from_parts, holds_text, with_missing
from ..dates.order import unreadable_date_notes
from ..dates.serials import name_in_words, names_dates, read_serials, steady
from ..dates.spacing import skips
from ..dates.spellings import MONTH_NAME
from .numbers import holds_numbers

MOST_COLUMNS = 5  # from the year to the minute
_NAMES = {
    "year": r"(.* )?(f?year|yr|yyyy|fy)",
    "month": r"(.* )?(month|mon|mo|mm)( name| number| no| num)?",
    "part": r"(.* )?(quarter|f?qtr|q|half|semester|period|week|wk|epiweek|doy)"
    r"( number| no| num)?|(day|week) ?of ?year",
    "day": r"day|dd|day ?of ?month",
    "hour": r"hour|hr|hh",
    "minute": r"minute|min",
    "date": r"(.* )?date",
    "time": r"(.* )?time",
}
_COMBINATIONS = (
    ("year", "month"),
    ("year", "part"),
    ("year", "day"),
    ("year", "month", "day"),
    ("year", "month", "day", "hour"),
    ("year", "month", "day", "hour", "minute"),
    ("date", "time"),
    ("date", "hour"),
)
# The rows in a year of quarterly, monthly, weekly or daily data.
_ROWS_A_YEAR = (4, 12, 52, 53, *range(240, 367))
_PROBED = 12  # the first rows, which are enough to rule out most columns
_FEWEST_DATES = 24  # fewer distinct numbers could well look like dates by chance
_MOST_VINTAGES = 10  # distinct dates in a column that says when data were published
_REPEATED_SHARE = 0.4  # a panel of two series, sorted by date, repeats half its dates


def labels_of(frame: pd.DataFrame, columns: tuple[int, ...]) -> pd.Index:
    """The labels that these columns make; a year and its parts become dates."""
    if len(columns) == 1:
        return pd.Index(frame.iloc[:, columns[0]])
    parts = frame.iloc[:, list(columns)]
    present = parts.notna().all(axis=1).to_numpy()
    levels = pd.MultiIndex.from_frame(parts[present], names=range(len(columns)))
    if present.any() and (dates := from_parts(levels)) is not None:
        named = re.fullmatch(_NAMES["month"], name_in_words(parts.columns[-1]))
        # Parts from 1 to 4 alone were parsed as quarters, but the name says months.
        if named and getattr(dates, "freqstr", None) == "Q-DEC":
            months = 12 * (dates.year - 1970) + dates.quarter - 1
            dates = pd.PeriodIndex.from_ordinals(months, freq="M")
        return with_missing(dates, present)
    words = [
        [show(cell).removesuffix(".0") for cell in cells] for _, cells in parts.items()
    ]
    if re.fullmatch(_NAMES["hour"], name_in_words(parts.columns[-1])):
        words[-1] = [f"{hour}:00" if hour.isdecimal() else hour for hour in words[-1]]
    return pd.Index([" ".join(row) for row in zip(*words, strict=True)]).where(present)


def _is_numeric(labels: pd.Index) -> bool:
    """Whether most labels are plain numbers, even if they are held as text."""
    if not holds_text(labels):
        return holds_numbers(pd.Series(labels))
    return bool(
        pd.to_numeric(labels[:100].astype(object), errors="coerce").notna().mean() > 0.5
    )


def _can_be(part: str, cells: pd.Series) -> bool:
    """Whether the cells can be this part of a date. "10 year" may name a yield."""
    if part == "year":
        return as_dates(pd.Index(cells.dropna())) is not None
    if part == "date" or not holds_numbers(cells):
        return True
    return part != "time" and bool(cells.dropna().isin(range(367)).all())


def _names_months(cells: pd.Series) -> bool:
    names = (str(cell).strip().lower() for cell in cells.iloc[:_PROBED])
    return cells.dtype.kind == "O" and all(re.fullmatch(MONTH_NAME, x) for x in names)


def _combinations(frame: pd.DataFrame) -> list[tuple[int, ...]]:
    """Columns whose names say that they make dates together."""
    words = [name_in_words(name) for name in frame.columns]
    named = {
        part: [
            i
            for i, name in enumerate(words)
            if re.fullmatch(pattern, name) and _can_be(part, frame.iloc[:, i])
        ][:3]
        for part, pattern in _NAMES.items()
    }
    if named["year"] and not named["month"]:  # then the cells may tell
        named["month"] = [
            i for i in range(len(words)) if _names_months(frame.iloc[:, i])
        ]
    return [
        (*(named[part][0] for part in first), column)
        for *first, last in _COMBINATIONS
        if all(named[part] for part in first)
        for column in named[last]
    ]


def _single_columns(frame: pd.DataFrame) -> list[tuple[int, ...]]:
    """The columns of text or dates, and those of numbers that may be dates."""
    kinds = np.array([dtype.kind for dtype in frame.dtypes])
    numeric = np.isin(kinds, list("iuf"))
    head = frame.iloc[:_PROBED, numeric].to_numpy(dtype=float, na_value=np.nan)
    possible = np.isin(kinds, list("OMm"))
    # Parsing every column would be slow, so numbers are screened first. Dates written
    # as numbers (1990, 199001, serial days) exceed 1000, and run one way. One step back
    # is allowed, as where a panel's next series starts, or a row is out of order.
    with np.errstate(invalid="ignore"):
        large, steps = (head > 1000).mean(axis=0) > 0.5, np.diff(head, axis=0)
        turns = np.minimum((steps < 0).sum(axis=0), (steps > 0).sum(axis=0))
    possible[numeric] = large & (turns <= 1)
    for i in np.flatnonzero(numeric & ~possible):
        possible[i] = names_dates(frame.columns[i])
    # Ties go to the first, so columns of text or dates come before serial numbers.
    found = np.r_[
        np.flatnonzero(possible & ~numeric), np.flatnonzero(possible & numeric)
    ]
    return [(i,) for i in found.tolist()]


def _plainly_dates(numbers: pd.Index, dates: pd.Index) -> bool:
    """Whether numbers are dates whatever their name: a price may stay near 2000."""
    if dates.nunique() < _FEWEST_DATES or not steady(dates.dropna().asi8):
        return False
    if (
        pd.to_numeric(numbers, errors="coerce").max() > 1e5
    ):  # too long to be valid by chance
        return True
    dates = dates.dropna().sort_values()
    return (
        isinstance(dates, pd.PeriodIndex) and dates.is_unique and not skips(dates).any()
    )


def _date_score(labels: pd.Index, count: int) -> float:
    """How well a column dates the `count` rows: 0 if it does not, and more is better.

    Dates score their number of distinct values less one, so that a constant column,
    such as the day of the download, scores 0 (unless the table has just one row).
    Labels that look like dates but cannot be read score 0.5, and so lose to any real
    dates.
    """
    numeric = _is_numeric(labels)
    dates = as_dates(labels)
    if dates is not None and numeric and not names_dates(labels.name):
        dates = dates if _plainly_dates(labels, dates) else None
    if dates is None and (serials := read_serials(labels)) is not None:
        dates = serials.dates
    repeats = (labels[1:] == labels[:-1]).sum() > _REPEATED_SHARE * count
    if dates is not None:
        # A few repeated dates name the data's vintages. Many are the dates of a panel.
        vintages = repeats and not numeric and dates.nunique() <= _MOST_VINTAGES
        return 0 if vintages else dates.nunique() - (count > 1)
    if repeats or (numeric and not names_dates(labels.name)):
        return 0
    return 0.5 if unreadable_date_notes(labels) else 0


def guess_columns(frame: pd.DataFrame) -> tuple[int, ...]:
    """The columns with the most distinct dates; else one that looks like dates."""
    best: tuple[int, ...] = ()
    most = 0.0
    for columns in (*_single_columns(frame), *_combinations(frame)):
        labels = labels_of(frame, columns).dropna()
        if (
            len(labels) >= len(frame) / 2
            and (m := _date_score(labels, len(frame))) > most
        ):
            best, most = columns, m
    return best


def only_years(frame: pd.DataFrame, columns: tuple[int, ...]) -> bool:
    """Whether the column holds the years, in order, of a series with more rows."""
    if len(columns) != 1 or not holds_numbers(cells := frame.iloc[:, columns[0]]):
        return False
    steps, rows = cells.dropna().diff().dropna(), cells.value_counts().sort_index()
    inner = rows.iloc[1:-1] if len(rows) > 2 else rows.nlargest(1)
    if not (steps.isin([0, 1]).all() and inner.isin(_ROWS_A_YEAR).all()):
        return False
    # A panel has a column that tells its members apart.
    names = (c for _, c in frame.items() if not pd.api.types.is_numeric_dtype(c))
    return not any(column.nunique() in set(inner) for column in names)


def short_years(frame: pd.DataFrame) -> list[Hashable]:
    """The columns that hold years without their century, which we do not read."""
    return [
        name
        for name in frame.columns.unique()
        if re.fullmatch(_NAMES["year"], name_in_words(name))
        and np.isin(pd.DataFrame(frame[name]).dropna(), range(100)).all()
    ]
