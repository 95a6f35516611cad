"""Small array tools. Time is the last axis; any axes before it are a batch."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# Numbers in one batch: few enough that a statistic's temporaries stay in cache.
BATCH_ELEMENTS = 2**15
_VECDOT = getattr(np, "vecdot", None)  # new in NumPy 2, and a little quicker


def keep_freed_memory() -> None:
    """Have the C library reuse one batch's memory, which can halve the time.

    glibc hands freed memory back to the system, and must then fault it in again, unless
    it has seen a larger block freed. So we free one, of 16 MB that were never touched.
    """
    np.empty(2**21)


def dot(a: Array, b: Array) -> Array:
    """Inner product over the last axis."""
    if _VECDOT is not None:
        return _VECDOT(a, b)
    return (a[..., None, :] @ b[..., None])[..., 0, 0]


def total(a: Array) -> Array:
    """Sum over the last axis; several times as fast as ``sum`` on short rows."""
    return a @ _ones(a.shape[-1])


@lru_cache(8)
def _ones(length: int) -> Array:
    return np.ones(length)


def log_mean_exp(values: Array) -> Array:
    """The log of the mean of exp(values) over the last axis, without overflow."""
    top = values.max(axis=-1)
    return top + np.log(total(np.exp(values - top[..., None])) / values.shape[-1])


def unit_variance(resid: Array) -> Array:
    """Divide centred residuals by their standard deviation."""
    return resid * np.sqrt(resid.shape[-1] / dot(resid, resid))[..., None]


def rows_per_batch(length: int, elements: int = BATCH_ELEMENTS) -> int:
    """The largest power of two such that so many rows fit in `elements`."""
    return 1 << (max(1, elements // length).bit_length() - 1)


def in_batches(function: Callable[..., Array], size: int, *arrays: Array) -> Array:
    """Apply `function` to `size` rows of the arrays at a time, and join the parts."""
    if len(arrays[0]) <= size:
        return function(*arrays)
    starts = range(0, len(arrays[0]), size)
    return np.concatenate(
        [function(*(array[i : i + size] for array in arrays)) for i in starts]
    )


def runs(flags: Array) -> Array:
    """The start and the stop of each run of true values: (runs, 2)."""
    return np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2)
