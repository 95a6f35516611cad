"""The labels that follow a sample's last one."""

import numpy as np
import pandas as pd

from ..._core.errors import ArgumentError
from ..._core.formatting import show
from .spacing import frequency, spacing

_OUT_OF_BOUNDS = (
    OverflowError,
    pd.errors.OutOfBoundsDatetime,
    pd.errors.OutOfBoundsTimedelta,
)


def _numbers(index: pd.Index, steps: int) -> pd.Index | None:
    values = index.to_numpy(dtype=float if index.dtype.kind == "f" else np.int64)
    step = (values[1] - values[0]).item()
    if step <= 0 or (np.diff(values) != step).any():
        return None
    return pd.RangeIndex(1, steps + 1) * step + values[-1].item()


def _timestamps(index: pd.DatetimeIndex, steps: int) -> pd.Index | None:
    if (step := frequency(index)) is None:
        return None
    return pd.date_range(index[-1], periods=steps + 1, freq=step, unit=index.unit)[1:]


def _has_closures(index: pd.PeriodIndex) -> bool:
    """Whether some weekday or hour never occurs, as in a market's data."""
    step = spacing(index)
    if step == "intraday" and index.hour.nunique() < 24:
        return True
    return step in ("daily", "intraday") and index.day_of_week.nunique() < 7


def _periods(index: pd.PeriodIndex, steps: int) -> pd.Index | None:
    gaps = np.diff(index.asi8)
    if (gaps != gaps[0]).any() and _has_closures(index):
        stamps = _timestamps(index.to_timestamp(), steps)
        return None if stamps is None else stamps.to_period(index.freq)
    step = gaps[0] if (gaps == gaps[0]).all() else index.freq.n
    ordinals = index.asi8[-1] + step * np.arange(1, steps + 1)
    return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq)


def following(index: pd.Index, steps: int) -> pd.Index | None:
    """The next labels after periods, timestamps or numbers, if they follow a rule."""
    labels = None
    if isinstance(index, pd.MultiIndex) or len(index) < 2 or index.hasnans:
        return None
    try:
        if isinstance(index, pd.PeriodIndex):
            labels = _periods(index, steps)
        elif isinstance(index, pd.DatetimeIndex):
            labels = _timestamps(index, steps)
        elif index.dtype.kind in "iuf":
            labels = _numbers(index, steps)
    except _OUT_OF_BOUNDS:
        raise ArgumentError(
            f"{steps:,} steps after {show(index[-1])} go beyond the dates that this "
            "index can hold. Ask for fewer, or give the data a PeriodIndex."
        ) from None
    return None if labels is None else labels.rename(index.name)
