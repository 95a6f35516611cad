"""What the steps between dates imply: gaps, the dates that follow, and seasons."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.tsatools import freq_to_period

from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError
from .._core.formatting import show

_MONTH, _WEEK = 365.25 / 12, 7  # in days
_LONGEST_HOLIDAY = 21
_LONG_STEP = 1.5  # times the median one
_GUESSED_CYCLES = (4, 12)  # rows without dates may well be quarters or months


class Seasons(NamedTuple):
    """Where each date falls in its year, its week or its day."""

    name: str  # "quarter", "month", "week", "weekday" or "hour"; or such as "4 rows"
    codes: Array  # for each date, its season's number, from 0
    number: int  # of the seasons that occur
    dated: bool  # False if they are only guessed from the rows' positions


def is_dated(index: pd.Index | None) -> bool:
    """Whether pandas holds these labels as periods or timestamps."""
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)


def is_annual(dates: pd.Index | None) -> bool:
    """Whether these are periods of a year."""
    return isinstance(dates, pd.PeriodIndex) and dates.freqstr.startswith("Y")


def is_even(dates: pd.Index) -> bool:
    """Whether the dates rise by one step throughout, so that none is skipped."""
    if isinstance(dates, pd.DatetimeIndex) and dates.freq:
        return bool(dates.freq.n > 0)
    steps = np.diff(dates.asi8)
    return not dates.hasnans and bool((steps == steps[:1]).all() and (steps > 0).all())


def _steps(dates: pd.Index) -> Array:
    """The days from each date to the next."""
    if isinstance(dates, pd.PeriodIndex):
        return np.diff(dates.array.asfreq("s", "start").asi8) / 86_400
    return np.diff(dates.array.asi8.view(f"M8[{dates.unit}]")) / np.timedelta64(1, "D")


def usual_step(dates: pd.Index) -> float:
    """The median number of days between distinct dates; NaN if there is just one."""
    steps = np.sort(_steps(dates))
    steps = steps[steps > 0]
    return float(steps[(len(steps) - 1) // 2]) if len(steps) else np.nan


def months_apart(dates: pd.Index) -> int:
    """The months in the usual step, such as 3; or 0 if that is no whole number."""
    months = np.nan_to_num(usual_step(dates)) / _MONTH
    return round(months) if abs(months - round(months)) < 0.08 else 0


def months_in(period: pd.Period) -> int:
    """The months that such a period lasts; or 0 if that is no whole number."""
    return months_apart(pd.period_range(period, periods=5))


def longest_step(dates: pd.Index) -> float:
    """The most days from one date to the next."""
    return float(_steps(dates).max())


def skipped_rows(dates: pd.Index) -> Array:
    """How many dates are skipped after each but the last of these rising ones.

    A step skips dates if it is over 1.5 times the median. In data finer than weekly it
    must also be longer than any holiday.
    """
    steps, usual = _steps(dates), usual_step(dates)
    long = steps > max(_LONG_STEP * usual, _LONGEST_HOLIDAY if usual < _WEEK else 0)
    if not long.any():
        return np.zeros(len(steps), dtype=int)
    step = months_apart(dates) * _MONTH or steps[~long].mean()
    return np.where(long, np.maximum(np.round(steps / step) - 1, 1), 0).astype(int)


def early_steps(dates: pd.Index) -> Array:
    """Which steps are under half the usual one, in data that are months apart."""
    steps = _steps(dates)
    return (steps > 0) & (steps < months_apart(dates) * _MONTH / 2)


def with_rows_between(labels: pd.Index, rows: Array) -> pd.Index:
    """A label for every row from the first of `rows` to the last, which have `labels`.

    Dates and numbers are interpolated. Any other label is repeated.
    """
    every = np.arange(rows[0], rows[-1] + 1)
    before = labels[np.searchsorted(rows, every, "right") - 1]
    if len(every) == len(rows) or not (is_dated(labels) or labels.dtype.kind in "iu"):
        return before

    def interpolated(numbers: Array) -> Array:
        offsets = np.interp(every, rows, numbers - numbers[0])
        return numbers[0] + offsets.round().astype(np.int64)

    if isinstance(labels, pd.PeriodIndex):
        new = pd.PeriodIndex.from_ordinals(interpolated(labels.asi8), freq=labels.freq)
    elif not is_dated(labels):
        new = pd.Index(interpolated(labels.to_numpy(np.int64)))
    else:
        local = labels.tz_localize(None)
        times = interpolated(local.asi8).view(f"M8[{local.unit}]")
        if months_apart(labels):
            months = interpolated(local.to_numpy().astype("M8[M]").astype(np.int64))
            first, after = (
                x.astype("M8[M]").astype("M8[D]").astype(np.int64)
                for x in (months, months + 1)
            )
            times = (np.minimum(first + local.day.max(), after) - 1).view("M8[D]")
        new = pd.DatetimeIndex(times).as_unit(local.unit)
        new = new.round("D") if local.is_normalized else new
        summer = np.zeros(len(new), dtype=bool)
        new = new.tz_localize(labels.tz, ambiguous=summer, nonexistent="shift_forward")
    return before.where(np.isin(every, rows), new).rename(labels.name)


def _frequency(dates: pd.DatetimeIndex) -> pd.DateOffset | None:
    """The offset from each timestamp to the next, if there is one."""
    if dates.freq or len(dates) < 3:
        return dates.freq
    months = months_apart(dates)
    mid_month = months and not dates.day.to_numpy().std()
    inferred = pd.DatetimeIndex(dates, freq="infer").freq
    return inferred or (pd.DateOffset(months=months) if mid_month else None)


def following(labels: pd.Index, steps: int) -> pd.Index | None:
    """The next labels after periods, timestamps or numbers, if they follow a rule.

    With negative `steps`, they are those before the first.
    """
    labels, ahead = labels if labels.is_unique else labels.unique(), None
    periods = isinstance(labels, pd.PeriodIndex)
    if periods or labels.dtype.kind in "iuf":
        numbers = labels.asi8 if periods else labels.to_numpy()
        moves = np.diff(numbers) if len(numbers) > 1 else np.ones(1, dtype=int)
        if np.ptp(moves) < 1e-5 * moves[0]:
            counts = np.arange(1, steps + 1) if steps > 0 else np.arange(steps, 0)
            ahead = pd.Index(numbers[-1 if steps > 0 else 0] + moves[0] * counts)
        if periods and ahead is not None:
            ahead = pd.PeriodIndex.from_ordinals(ahead, freq=labels.freq)
        elif periods and (days := following(labels.to_timestamp(), steps)) is not None:
            ahead = days.to_period(labels.freq)
    elif isinstance(labels, pd.DatetimeIndex) and (freq := _frequency(labels)):
        try:
            ends = (labels[-1], None) if steps > 0 else (None, labels[0])
            ahead = pd.date_range(*ends, abs(steps) + 1, freq, unit=labels.unit)
        except (OverflowError, ValueError):
            raise ArgumentError(
                f"{steps:,} steps after {show(labels[-1])} go beyond the dates that "
                "this index can hold. Ask for fewer, or give the data a PeriodIndex."
            ) from None
        ahead = ahead[1:] if steps > 0 else ahead[:-1]
    return None if ahead is None else ahead.rename(labels.name)


def count_seasons(dates: pd.Index | None) -> int:
    """The number of rows in the cycle of ``seasonal=True``."""
    period = 0
    if dates is not None and (months := months_apart(dates)):
        period = 0 if 12 % months else 12 // months
    elif dates is not None and usual_step(dates) == _WEEK:
        period = 52
    elif dates is not None:
        times = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
        with suppress(ValueError, NotImplementedError):  # it knows only some offsets
            period = freq_to_period(freq) if (freq := _frequency(times)) else 0
    if period < 2:
        raise InputError(
            "seasonal=True needs regular dates with several in a year, a week or a "
            "day, and these labels are none. Pass period=, the number of rows in one "
            "cycle, such as 4 or 12."
        )
    return period


def calendar_seasons(dates: pd.Index | None, count: int) -> tuple[Seasons, ...]:
    """The seasons of `count` rows, holidays or not, with the shortest cycle first."""
    if dates is None:
        rows = np.arange(count)
        return tuple(Seasons(f"{n} rows", rows % n, n, False) for n in _GUESSED_CYCLES)
    step, months, cycles = usual_step(dates), months_apart(dates), {}
    if months in (3, 6):
        cycles = {"quarter": dates.quarter}
    elif months == 1:
        cycles = {"month": dates.month}
    elif step == _WEEK:  # the rare 53rd goes with the 52nd
        ends = dates.to_timestamp(how="end") if hasattr(dates, "week") else dates
        cycles = {"week": np.minimum(ends.isocalendar().week.to_numpy(int), 52)}
    elif step < 1:
        cycles = {"hour": dates.hour, "weekday": dates.day_of_week}
    elif step == 1:
        cycles = {"weekday": dates.day_of_week, "month": dates.month}
    seasons = []
    for name, numbers in cycles.items():
        distinct, codes = np.unique(np.asarray(numbers), return_inverse=True)
        if len(distinct) > 1:
            seasons.append(Seasons(name, codes, len(distinct), True))
    return tuple(seasons)
