"""Values as plain data, which other versions of NumPy and pandas can read.

A tuple becomes a list. Anything else that is no dict, text, number or array of numbers
becomes a dict whose entry `TYPE` names one of the `_READERS`.
"""

import datetime as dt
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

TYPE = "__type__"
_AS_THEY_ARE = (type(None), bool, int, float, str)
_TIMES = (dt.datetime, dt.timedelta, np.datetime64, np.timedelta64)


class _PortableArray(np.ndarray):
    """Pickles as a call of `numpy.ndarray`. NumPy's own way names private modules."""

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return np.ndarray, (self.shape, self.dtype.str, bytearray(self.tobytes()))


def _typed(name: str, /, **entries: Any) -> dict[str, Any]:
    return {TYPE: name, **to_plain(entries)}


def to_plain(value: Any) -> Any:
    """The plain data of a value. A label of any other type is stored as its text."""
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, np.ndarray):
        if value.dtype.kind in "OT":
            return _typed("objects", cells=tuple(value.flat), shape=value.shape)
        return value.view(_PortableArray)
    if isinstance(value, tuple):
        return [to_plain(item) for item in value]
    if isinstance(value, list):
        return _typed("list", items=tuple(value))
    if isinstance(value, dict):
        if all(type(key) in _AS_THEY_ARE for key in value):
            return {key: to_plain(item) for key, item in value.items()}
        return _typed("dict", items=tuple(value.items()))
    if isinstance(value, pd.Index):
        return _index(value)
    if isinstance(value, pd.Series):
        cells = pd.Index(value, dtype=value.dtype, tupleize_cols=False)
        return _typed("series", cells=cells, index=value.index, name=value.name)
    if isinstance(value, pd.DataFrame):
        cells = (pd.Index(x, dtype=x.dtype) for _, x in value.items())
        axes = {"index": value.index, "columns": value.columns}
        return _typed("frame", cells=tuple(cells), **axes)
    return _label(value)


def _label(value: Any) -> Any:
    if value is pd.NA or value is pd.NaT:
        return _typed("missing", time=value is pd.NaT)
    if isinstance(value, (*_TIMES, pd.Period, pd.Interval)):
        return _typed("cell", of=pd.Index([value]))
    if isinstance(value, np.number | np.bool_):
        return value.item()
    if isinstance(value, dt.date | dt.time):
        name = "date" if isinstance(value, dt.date) else "time"
        return _typed(name, text=value.isoformat())
    return str(value)


def _index(index: pd.Index) -> dict[str, Any]:
    """An index, or the cells of a column."""
    dtype, name = index.dtype, index.name
    if isinstance(index, pd.MultiIndex):
        parts = {x: tuple(getattr(index, x)) for x in ("levels", "codes", "names")}
        return _typed("levels", **parts)
    if isinstance(index, pd.RangeIndex):
        bounds = {x: getattr(index, x) for x in ("start", "stop", "step")}
        return _typed("range", name=name, **bounds)
    if isinstance(index, pd.PeriodIndex):
        return _typed("periods", name=name, ordinals=index.asi8, freq=index.freqstr)
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        zone = _zone(index.tz) if getattr(index, "tz", None) else None
        if zone == "":  # It has no name, so keep what the clock showed.
            index, zone = index.tz_localize(None), None
        freq = index.freq and _frequency(index.freq)
        values = (index if zone is None else index.tz_convert(None)).to_numpy()
        return _typed("times", name=name, values=values, zone=zone, freq=freq)
    if isinstance(index, pd.CategoricalIndex):
        parts = {x: getattr(index, x) for x in ("codes", "categories", "ordered")}
        return _typed("categories", name=name, **parts)
    if isinstance(index, pd.IntervalIndex):
        parts = {x: getattr(index, x) for x in ("left", "right", "closed")}
        return _typed("intervals", name=name, **parts)
    if isinstance(dtype, np.dtype):
        return _typed("values", name=name, values=index.to_numpy())
    if isinstance(dtype, pd.ArrowDtype):  # The reader may have no pyarrow.
        return _index(pd.Index(pd.array(index.tolist()), name=name))
    # The reader chooses how to hold text, since versions of pandas differ in that.
    nullable = None if dtype.name == "str" else dtype.name
    return _typed("cells", name=name, cells=tuple(index.tolist()), dtype=nullable)


def _zone(zone: dt.tzinfo) -> str | float:
    """The seconds east of UTC, or else the name that zoneinfo, pytz or dateutil has."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if not name and (offset := zone.utcoffset(None)) is not None:
        return offset.total_seconds()
    return name or getattr(zone, "_filename", "").rpartition("zoneinfo/")[2]


def _frequency(freq: pd.DateOffset) -> dict[str, Any]:
    """By its class and arguments: an alias can change, and has no holidays."""
    options = {name: x for name, x in freq.kwds.items() if name != "calendar"}
    options |= {"n": freq.n, "normalize": freq.normalize}
    return {"offset": type(freq).__name__, "options": options}


def _times(values: Any, zone: Any, freq: Any, name: Any) -> pd.Index:
    index = pd.Index(values, name=name)
    if zone is not None:
        zone = zone if isinstance(zone, str) else dt.timezone(dt.timedelta(0, zone))
        index = index.tz_localize("UTC").tz_convert(zone)
    freq = freq and getattr(pd.offsets, freq["offset"])(**freq["options"])
    return type(index)(index, freq=freq)


def _frame(cells: Any, index: pd.Index, columns: pd.Index) -> pd.DataFrame:
    frame = pd.DataFrame({i: pd.Series(x, index) for i, x in enumerate(cells)}, index)
    frame.columns = columns
    return frame


_READERS: dict[str, Callable[..., Any]] = {
    "list": lambda items: list(items),
    "dict": lambda items: dict(items),
    "objects": lambda cells, shape: np.fromiter(cells, object).reshape(shape),
    "series": lambda cells, index, name: pd.Series(cells, index).rename(name),
    "frame": _frame,
    "missing": lambda time: pd.NaT if time else pd.NA,
    "cell": lambda of: of[0],
    "date": lambda text: dt.date.fromisoformat(text),
    "time": lambda text: dt.time.fromisoformat(text),
    "levels": pd.MultiIndex,
    "range": pd.RangeIndex,
    "periods": pd.PeriodIndex.from_ordinals,
    "times": _times,
    "categories": lambda name, **x: pd.Index(pd.Categorical.from_codes(**x), name=name),
    "intervals": pd.IntervalIndex.from_arrays,
    "values": lambda values, name: pd.Index(values, values.dtype, name=name),
    "cells": lambda cells, dtype, name: pd.Index(list(cells), dtype, name=name),
}


def from_plain(value: Any) -> Any:
    """The value of plain data. It shares no memory with them."""
    if isinstance(value, np.ndarray):
        return np.array(value)
    if isinstance(value, list):
        return tuple(from_plain(item) for item in value)
    if not isinstance(value, dict):
        return value
    entries = {key: from_plain(item) for key, item in value.items()}
    return _READERS[entries.pop(TYPE)](**entries) if TYPE in entries else entries
