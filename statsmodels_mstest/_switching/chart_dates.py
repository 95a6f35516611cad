"""Where a chart draws each date of a sample, and the reference spans of `shade`."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.arrays import Array, runs
from .._core.errors import ArgumentError
from .._core.formatting import show
from .._inputs.dates import as_dates, instants
from .._results import plots

# Timestamps so many days apart stand for whole months, quarters or years.
_SPACINGS = {"M": (28, 31), "Q": (89, 92), "Y": (365, 366)}
_EXPECTED = (
    "shade must be a DataFrame with the columns peak and trough, as from "
    "datasets.load_nber_recessions(), or a Boolean Series"
)


class ReferenceSpans(NamedTuple):
    """Stretches of the time axis to set beside the regimes, such as recessions."""

    name: str
    bounds: Array  # (spans, 2), on the chart's axis


def time_cells(index: pd.Index) -> tuple[pd.Index, Array]:
    """Where each date is drawn, and its cell's edges, halfway to its neighbours."""
    x = plots.time_axis(index)
    if isinstance(x, pd.DatetimeIndex):
        x = x.tz_localize(None)
    values = x.to_numpy("M8[us]" if x.dtype.kind == "M" else float)
    halves = np.diff(values) / 2
    return x, np.r_[values[:1], values[:-1] + halves, values[-1:]]


def _calendar(index: pd.Index) -> Array | None:
    """When each date begins, and the last one ends; None if the labels are no dates."""
    dates = as_dates(index)
    if dates is None or dates.hasnans or not dates.is_monotonic_increasing:
        return None
    if isinstance(dates, pd.DatetimeIndex) and len(dates) > 1:
        dates = dates.tz_localize(None)
        step = (dates[1:] - dates[:-1]).median()
        for freq, (fewest, most) in _SPACINGS.items():
            if fewest <= step.days <= most:
                dates = dates.to_period(freq)
                break
        else:
            return instants(dates.append(dates[-1:] + step)).astype(float)
    return np.r_[instants(dates), instants(dates[-1:], "end")].astype(float)


def _cells_until(moments: Array, calendar: Array) -> Array:
    """How many of the sample's dates have passed at each moment, fractions included."""
    return np.asarray(np.interp(moments, calendar, np.arange(len(calendar))))


def _as_date(label: Any) -> pd.Index | None:
    """An index that holds the label's period or timestamp, if it has one."""
    if isinstance(label, str):
        with suppress(ValueError):
            if (period := pd.Period(label)).freqstr[0] in "MQYA":
                return pd.PeriodIndex([period])
    return as_dates(pd.Index([label, label]))  # it takes two to be recognized


def _cells_through(label: Any, index: pd.Index, calendar: Array | None) -> float:
    """How many of the sample's dates have passed when `label` ends."""
    if calendar is None:
        if label in index and isinstance(position := index.get_loc(label), int):
            return position + 1
        numbers = index.dtype.kind in "iuf" and index.is_monotonic_increasing
        if numbers and pd.api.types.is_number(label):
            return int(index.searchsorted(label, "right"))
        raise ArgumentError(
            f"shade has the date {show(label)}, but the sample's labels, such as "
            f"{show(index[0])}, are no dates. Give the series a PeriodIndex or a "
            "DatetimeIndex, or write shade in the sample's labels."
        )
    date = _as_date(label)
    if date is None or date.hasnans:
        raise ArgumentError(f"{_EXPECTED}. {show(label)} is not a date.")
    end = instants(date, "end").astype(float)
    if isinstance(date, pd.PeriodIndex):
        return float(_cells_until(end, calendar)[0])
    # A timestamp stands for the whole date of the sample that it falls in.
    return int(np.searchsorted(calendar, end[0], "right"))


def _from_turning_points(table: pd.DataFrame, index: pd.Index) -> Array:
    """A span starts after its peak and includes its trough. A missing end is open."""
    calendar, spans = _calendar(index), []
    for peak, trough in zip(table["peak"], table["trough"], strict=True):
        start, stop = (
            open_end if pd.isna(label) else _cells_through(label, index, calendar)
            for label, open_end in ((peak, 0), (trough, len(index)))
        )
        if min(start, len(index)) > stop:
            raise ArgumentError(
                f"In shade, the trough {show(trough)} comes before its peak "
                f"{show(peak)}. Each row must hold a peak and the trough that follows."
            )
        spans.append((start, stop))
    return np.array(spans, dtype=float).reshape(-1, 2)


def _from_indicator(indicator: pd.Series, index: pd.Index) -> Array:
    """The indicator may have another frequency, if it and the sample have dates."""
    if not indicator.dropna().isin([0, 1, False, True]).all():
        raise ArgumentError(f"{_EXPECTED}. This Series holds more than True and False.")
    flags = indicator.notna().to_numpy()
    flags = flags & indicator.astype(object).where(flags, 0).to_numpy(dtype=bool)
    calendar, own_calendar = _calendar(index), _calendar(indicator.index)
    if calendar is not None and own_calendar is not None:
        return _cells_until(own_calendar[runs(flags)], calendar)
    labels = index.astype(object)  # which compare with labels of any type
    if not labels.isin(indicator.index).any():
        raise ArgumentError(
            f"shade has none of the sample's labels, such as {show(index[0])}. Give "
            "it the index of the series, or give both their dates, in order."
        )
    return runs(labels.isin(indicator.index[flags])).astype(float)


def reference_spans(shade: object, index: pd.Index) -> ReferenceSpans:
    """Check the argument `shade`, and place its spans on the axis of these dates."""
    if isinstance(shade, pd.Series):
        name, cells = shade.name, _from_indicator(shade, index)
    elif isinstance(shade, pd.DataFrame) and {"peak", "trough"} <= set(shade.columns):
        name, cells = shade.attrs.get("name"), _from_turning_points(shade, index)
    else:
        raise ArgumentError(f"{_EXPECTED}, not this {type(shade).__name__}.")
    edges, cells = time_cells(index)[1], cells.clip(0, len(index))
    cells = cells[cells[:, 0] < cells[:, 1]]
    bounds = np.interp(cells, np.arange(len(edges)), edges.astype(float))
    name = "reference" if name is None else str(name)
    return ReferenceSpans(name, bounds.astype(edges.dtype))
