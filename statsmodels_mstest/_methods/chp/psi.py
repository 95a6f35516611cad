"""The integrand of expTS: Psi(z) = Phi(z - 1) / phi(z - 1), for the normal law."""

from functools import cache

import numpy as np
from scipy.special import erfcx

from ..._core.arrays import Array

_LOW, _HIGH = -16, 7  # the range of the table
_STEPS = 512  # table entries for each unit of z


def exact_psi(z: Array) -> Array:
    """Psi itself. It overflows to infinity, never to NaN."""
    return np.sqrt(np.pi / 2) * erfcx((1 - z) / np.sqrt(2))


@cache
def _cubics() -> Array:
    """Psi's Taylor polynomial at the middle of each step, with rows for z^3 ... z^0."""
    z = _LOW + (np.arange((_HIGH - _LOW) * _STEPS) + 0.5) / _STEPS
    value = exact_psi(z)
    first = 1 + (z - 1) * value
    second = value + (z - 1) * first
    third = 2 * first + (z - 1) * second
    return np.array(
        [
            third / 6,
            (second - z * third) / 2,
            first - z * second + z**2 * third / 2,
            value - z * first + z**2 * second / 2 - z**3 * third / 6,
        ]
    )


def psi(z: Array) -> Array:
    """Psi to a relative error below 1e-10, several times as fast as `exact_psi`.

    A bootstrap evaluates it 4,512 times for each sample.
    """
    step = ((z - _LOW) * _STEPS).astype(np.intp)
    highest, *lower = _cubics()
    values = highest.take(step, mode="clip")
    for coefficients in lower:
        values *= z
        values += coefficients.take(step, mode="clip")
    if not (z.min() >= _LOW and z.max() <= _HIGH):
        beyond = (z < _LOW) | (z > _HIGH)
        values[beyond] = exact_psi(z[beyond])
    return values
