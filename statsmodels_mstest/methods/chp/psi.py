"""The integrand of expTS: Psi(z) = Phi(z - 1) / phi(z - 1), for the normal law."""

from functools import cache

import numpy as np
from scipy.special import erfcx

from ...core.arrays import Array

_REACH = 16
_STEPS = 512  # table entries for each unit of z


def exact_psi(z: Array) -> Array:
    """Psi itself. It overflows to infinity, never to NaN."""
    return np.sqrt(np.pi / 2) * erfcx((1 - z) / np.sqrt(2))


@cache
def _taylor_table() -> tuple[Array, Array, Array]:
    """The expansion of log Psi at each entry, from Psi' = 1 + (z - 1) Psi."""
    z = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 1) / _STEPS
    value = exact_psi(z)
    slope = 1 / value + z - 1
    return np.log(value), slope / _STEPS, (1 - slope / value) / (2 * _STEPS**2)


def psi(z: Array) -> Array:
    """Psi to a relative error below 1e-10, three times as fast as `exact_psi`.

    A bootstrap evaluates it 4,512 times for each sample.
    """
    if not (z.min() >= -_REACH and z.max() <= _REACH):
        return exact_psi(z)
    offset = (z + _REACH) * _STEPS
    nearest = np.rint(offset)
    offset -= nearest
    entry = nearest.astype(np.intp)
    level, slope, bend = (column.take(entry, mode="wrap") for column in _taylor_table())
    return np.exp(level + offset * (slope + offset * bend))
