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
_LULL = 0.5  # days without a trade that are no gap, in irregular data
_SATURDAY_NOON = 60  # the first one, in hours since 1970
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
    if (offset := pd.DatetimeIndex(dates, freq="infer").freq) is not None:
        if not isinstance(offset, pd.offsets.BusinessHour):
            return offset
        # pandas infers these from any office hours, and then means 9 to 5.
        last = dates[-_CONFIRMING:]
        again = pd.date_range(last[0], periods=len(last), freq=offset, unit=last.unit)
        return offset if again.equals(last) else None
    if dates[0].day != dates[1].day or dates.day.nunique() > 1:
        return None
    months = set(np.diff(12 * dates.year + dates.month).tolist())  # as every 15th
    return (
        pd.DateOffset(months=min(months))
        if len(months) == 1 and min(months) > 0
        else None
    )


def _intraday_skips(dates: pd.Index, days: Array, usual: float) -> Array:
    """The pauses that are no closure: of the night, a weekend or a holiday.

    A night starts or ends where the data never run. Any other long pause may only be a
    long weekend, or a holiday as short, in data that stop for weekends.
    """
    pauses = days > max(1.5 * usual, usual + _SUMMER_TIME)
    longest_run = (
        usual * np.diff(np.flatnonzero(pauses), prepend=-1, append=len(days)).max()
    )
    if longest_run > 7:  # nothing ever closes
        return pauses
    hours = instants(dates).astype("M8[h]").astype(np.int64)
    step_hours, is_open = max(round(24 * usual), 1), np.isin(np.arange(24), hours % 24)
    in_open_hours = (
        is_open[(hours[:-1] + step_hours) % 24] & is_open[(hours[1:] - step_hours) % 24]
    )
    weekends = np.diff((hours - _SATURDAY_NOON) // (7 * 24)) > 0
    closes_at_weekends = (pauses & weekends & (days <= _LONG_WEEKEND)).any()
    longest = np.where(
        in_open_hours, _LONG_WEEKEND if closes_at_weekends else _LULL, _LONGEST_HOLIDAY
    )
    return pauses & (days > longest)


def skips(dates: pd.Index) -> Array:
    """Which steps between rising dates are no mere night, weekend or holiday."""
    (days, usual), step = _steps(dates), spacing(dates)
    if not len(days):
        return np.zeros(0, dtype=bool)
    if step == "intraday":
        return _intraday_skips(dates, days, usual)
    regular = step or (np.abs(days - usual) <= usual / 4).mean() >= 0.9
    longest = 1.5 * usual if regular else 10 * np.quantile(days, 0.9)
    return days > max(longest, _LONGEST_HOLIDAY)
