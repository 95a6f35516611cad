"""The usual step between dates, and the steps that are too long."""

import numpy as np
import pandas as pd

from ..._core.arrays import Array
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
    """The days from each date to the next, and their usual number.

    The usual step is the lower quartile. Closures and gaps only lengthen steps, so they
    can move the median, while one stray date would set the minimum.
    """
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
    # pandas infers no frequency for a fixed day in mid-month, such as every 15th.
    if dates[0].day != dates[1].day or dates.day.nunique() > 1:
        return None
    months = set(np.diff(12 * dates.year + dates.month).tolist())
    return (
        pd.DateOffset(months=min(months))
        if len(months) == 1 and min(months) > 0
        else None
    )


def _intraday_skips(dates: pd.Index, days: Array, usual: float) -> Array:
    """Which steps of intraday data are gaps, and not nights, weekends or holidays.

    A pause is a step that exceeds the usual one by half, and by over an hour (to allow
    for summer time). An hour of the day is open if any observation falls in it.

      1. If the data ever run for over 7 days without a pause, the market never closes,
         and every pause is a gap.
      2. If the first or the last observation that a pause omits would fall outside open
         hours, it is a closure, as from 16:00 to 9:00. It may last 21 days.
      3. Any other pause may last 4.5 days if the data stop for weekends, as currency
         markets do, and otherwise half a day.
    """
    pauses = days > max(1.5 * usual, usual + _SUMMER_TIME)
    longest_run = (
        usual * np.diff(np.flatnonzero(pauses), prepend=-1, append=len(days)).max()
    )
    if longest_run > 7:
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
