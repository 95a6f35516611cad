"""The usual step between dates, and the steps that are too long."""

import numpy as np
import pandas as pd

from ...core.arrays import Array
from .labels import instants
from .spellings import DAY

# The usual days between observations, with room for business-day calendars.
_SPACINGS = {
    "intraday": (1e-12, 0.9),
    "daily": (0.9, 1.1),
    "weekly": (6.9, 7.1),
    "monthly": (26, 35),
    "quarterly": (85, 97),
    "half-yearly": (175, 190),
    "annual": (355, 375),
}
_LONGEST_HOLIDAY = 21  # days that daily and weekly data may pause
_LONG_WEEKEND = 4.5
_SUMMER_TIME = 1.01 / 24
_CONFIRMING = 30  # dates on which an inferred frequency is tried


def _steps(dates: pd.Index) -> tuple[Array, float]:
    """The days from each date to the next, and their usual number."""
    days = np.diff(instants(dates)) / DAY
    return days, np.sort(days)[len(days) // 4] if len(days) else 0.0


def spacing(dates: pd.Index) -> str | None:
    """The name of the usual step, if it is one of the calendar's."""
    usual = _steps(dates)[1]
    names = (name for name, (low, high) in _SPACINGS.items() if low <= usual <= high)
    return next(names, None)


def frequency(dates: pd.DatetimeIndex) -> pd.DateOffset | None:
    """The offset that leads from each timestamp to the next, if there is one."""
    if dates.freq is not None or len(dates) < 3 or dates.hasnans:
        return dates.freq
    months = np.diff(12 * dates.year + dates.month)
    inferred = pd.DatetimeIndex(dates, freq="infer").freq
    offsets = [] if inferred is None else [inferred]
    if months[0] > 0 and (months == months[0]).all() and dates.day.nunique() == 1:
        offsets.append(pd.DateOffset(months=int(months[0])))  # such as every 15th
    # pandas infers business hours that it cannot generate again, so we try each.
    last = dates[-_CONFIRMING:]
    for offset in offsets:
        again = pd.date_range(last[0], periods=len(last), freq=offset, unit=last.unit)
        if again.equals(last):
            return offset
    return None


def _longest_closure(days: Array, usual: float) -> float:
    """How long intraday data may pause: the longer they run unbroken, the less."""
    pauses = np.flatnonzero(days > max(1.5 * usual, usual + _SUMMER_TIME))
    run = usual * np.diff(pauses, prepend=-1, append=len(days)).max()
    if run > 7:  # nothing ever closes
        return usual + _SUMMER_TIME
    return _LONG_WEEKEND if run > 1.5 else _LONGEST_HOLIDAY


def skips(dates: pd.Index) -> Array:
    """Which steps between rising dates are no mere night, weekend or holiday."""
    (days, usual), step = _steps(dates), spacing(dates)
    if not len(days):
        return np.zeros(0, dtype=bool)
    if step == "intraday":
        return days > max(1.5 * usual, _longest_closure(days, usual))
    regular = step or (np.abs(days - usual) <= usual / 4).mean() >= 0.9
    longest = 1.5 * usual if regular else 10 * np.quantile(days, 0.9)
    return days > max(longest, _LONGEST_HOLIDAY)
