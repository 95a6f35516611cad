"""Numbers that count days or seconds since some date, as a spreadsheet's dates do.

Programs count from different dates, so these are checked but never shown as dates.
"""

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.sentences import with_advice
from .labels import holds_plain_numbers, holds_text

# For each of pandas' units: how many make a day, and the range of plausible counts.
_UNITS = {
    "D": (1, 3_000, 80_000),
    "s": (864e2, 1e8, 5e9),
    "ms": (864e5, 1e11, 5e12),
    "us": (864e8, 1e14, 5e15),
    "ns": (864e11, 1e17, 5e18),
}
_YEAR = 365.25
_DATE_NAME = re.compile(
    r"(.* )?(date|time|datetime|timestamp|period|year|yr|quarter|month|week|day"
    r"|yyyy\w*|ym|year(month|week|qtr)|epiweek)( (id|key|code|end\w*|start\w*))?"
)


class Serials(NamedTuple):
    """Counts of time."""

    dates: pd.DatetimeIndex  # with the right steps, but any origin
    note: str


def name_in_words(name: Hashable) -> str:
    """A column's name in lower case, with a space between its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def names_dates(name: Hashable) -> bool:
    """Whether a column of this name may hold dates; a blank heading often does."""
    words = name_in_words(name)
    return words == "unnamed 0" or bool(_DATE_NAME.fullmatch(words))


def unread_numbers(index: pd.Index) -> bool:
    """Whether numbers that could not be read as dates are still meant as dates."""
    if isinstance(index, pd.RangeIndex) or not holds_plain_numbers(index):
        return False
    if name_in_words(index.name).rpartition(" ")[2] == "date":
        return True
    # Or else they all start with a year, but differ in their number of digits.
    values = np.maximum(index.dropna().to_numpy(dtype=float), 1)
    digits = np.floor(np.log10(values))
    years = values // 10 ** np.maximum(digits - 3, 0)
    return bool(((years > 1800) & (years < 2100)).all() and len(set(digits)) > 1)


def _follow_the_calendar(days: Array) -> bool:
    """Whether the steps are those of months, quarters, years, weeks or working days."""
    steps = np.diff(distinct := np.unique(days))
    if len(steps) < 10 or (steps % 1).any():
        return False
    for length in (_YEAR / 12, _YEAR / 4, _YEAR, 7):
        close = np.abs(steps - length) < (0.5 if length == 7 else 3.5)
        # A few may be skipped, and the others must not drift from the calendar.
        drift = np.cumsum(steps[close] - length)
        if close.mean() >= 0.9 and np.abs(drift).max() < 7:
            return length == 7 or np.ptp(steps[close]) > 0
    weekdays = np.unique((distinct - distinct[0]) % 7)
    return bool(len(weekdays) == 5 and (steps == 1).mean() > 0.7)


def _note(example: float, unit: str) -> str:
    whose, origin = "Unix times", ""
    if unit == "D":
        whose, origin = "a spreadsheet's dates", ", origin='1899-12-30'"
    return with_advice(
        f"Labels such as {example:.15g} seem to count time. Their order and gaps were "
        "checked, but they are not read as dates.",
        f"If they are {whose}, pd.to_datetime(labels, unit={unit!r}{origin}) converts "
        "them.",
    )


def steady(values: Array) -> bool:
    """Whether nearly all steps go one way, as a duration's or a price's do not."""
    steps = np.diff(values).astype(float)
    return bool(steps.any() and min((steps < 0).mean(), (steps > 0).mean()) <= 0.1)


def read_serials(index: pd.Index) -> Serials | None:
    """The labels as counts of time, if their name or their steps show that they are."""
    if isinstance(index, pd.TimedeltaIndex) and steady(index.asi8):
        return Serials(pd.Timestamp(0) + index, "")
    if holds_text(index):  # a footnote in the file turns numbers into text
        index = pd.to_numeric(index.astype(object), errors="coerce")
    if isinstance(index, pd.RangeIndex) or not holds_plain_numbers(index):
        return None
    values = index.to_numpy(dtype=float, na_value=np.nan)
    known = values[~np.isnan(values)]
    if len(known) < len(values) / 2 or not steady(known):
        return None
    for unit, (per_day, low, high) in _UNITS.items():
        if low <= known.min() <= known.max() <= high and (
            names_dates(index.name) or _follow_the_calendar(known / per_day)
        ):
            dates = pd.to_datetime(values if index.hasnans else index, unit=unit)
            return Serials(dates, _note(known[0], unit))
    return None
