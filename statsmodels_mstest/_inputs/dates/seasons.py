"""The seasons that dates imply."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.tsatools import freq_to_period

from ..._core.arrays import Array
from ..._core.errors import InputError
from .labels import as_dates, instants
from .spacing import frequency, spacing

# For each spacing, the seasons that its dates fall in.
_CYCLES: dict[str | None, tuple[str, ...]] = {
    "half-yearly": ("quarter",),
    "quarterly": ("quarter",),
    "monthly": ("month",),
    "weekly": ("week",),
    "daily": ("weekday", "month"),
    "intraday": ("hour", "weekday"),
}
# How pandas gets each from a DatetimeIndex.
_ATTRIBUTES = {
    "quarter": "quarter",
    "month": "month",
    "week": "isocalendar().week",
    "weekday": "day_of_week",
    "hour": "hour",
}
_ROWS_A_YEAR = {
    "annual": 1,
    "half-yearly": 2,
    "quarterly": 4,
    "monthly": 12,
    "weekly": 52,
}
_GUESSES = (4, 12)  # rows without dates may well be quarters or months


class Seasons(NamedTuple):
    """Where each date falls in its year, its week or its day."""

    name: str  # "quarter", "month", "week", "weekday" or "hour"; or such as "4 rows"
    attribute: str | None  # of a DatetimeIndex, which gives these seasons
    codes: Array  # for each date, its season's number, from 0
    number: int  # of the seasons that occur
    period: int | None  # if these are just the seasons of ``seasonal=True``


def count_seasons(index: pd.Index) -> int:
    """The number of rows in the cycle of ``seasonal=True``."""
    dates, offset, regular = as_dates(index), None, False
    if isinstance(dates, pd.PeriodIndex) and not dates.hasnans:
        steps = set(np.diff(dates.asi8).tolist())
        offset, regular = dates.freq if steps == {1} else None, len(steps) == 1
    elif dates is not None:
        regular = (offset := frequency(dates)) is not None
    if offset is not None:
        with suppress(ValueError, NotImplementedError):  # it knows only some offsets
            return int(freq_to_period(offset))
    cause = "are not regular dates"
    if regular and dates is not None:
        if (step := spacing(dates)) in _ROWS_A_YEAR:
            return _ROWS_A_YEAR[step]
        cause = f"have no usual cycle at their frequency, {dates.freqstr or offset}"
    raise InputError(
        f"The seasons cannot be told from the labels, which {cause}. If no period is "
        "skipped, pass period=, the number of rows in one cycle, such as 4 or 12."
    )


def calendar_seasons(index: pd.Index) -> tuple[Seasons, ...]:
    """The seasons of the dates, holidays or not, with the shortest cycle first."""
    dates = as_dates(index)
    if dates is None or dates.hasnans:
        rows = np.arange(len(index))
        return tuple(Seasons(f"{n} rows", None, rows % n, n, n) for n in _GUESSES)
    found = [_seasons(index, dates, name) for name in _CYCLES.get(spacing(dates), ())]
    return tuple(seasons for seasons in found if seasons.number > 1)


def _seasons(index: pd.Index, dates: pd.Index, name: str) -> Seasons:
    if name == "week":  # the rare 53rd goes with the 52nd
        weeks = pd.DatetimeIndex(instants(dates, "end")).isocalendar().week
        numbers = np.minimum(weeks.to_numpy(dtype=int), 52)
    else:
        numbers = np.asarray(getattr(dates.array, _ATTRIBUTES[name]))
    found, codes = np.unique(numbers, return_inverse=True)
    period = None
    if (codes[len(found) :] == codes[: -len(found)]).all():
        with suppress(InputError):
            period = len(found) if count_seasons(index) == len(found) else None
    return Seasons(name, _ATTRIBUTES[name], codes, len(found), period)
