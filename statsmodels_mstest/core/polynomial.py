"""The autoregressive polynomial 1 - phi_1 z - ... - phi_p z^p."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import hankel
from scipy.signal import lfilter

from .arrays import Array, dot

# The eigenvalues of a larger matrix take seconds, and then minutes.
_MAX_COMPANION = 600


def with_gaps(phi: Array, lags: Sequence[int]) -> Array:
    """Coefficients for every lag up to the largest, with zeros for those left out."""
    full = np.zeros((*phi.shape[:-1], max(lags, default=0)))
    full[..., np.array(lags, dtype=int) - 1] = phi
    return full


def companion(phi: Array) -> Array:
    """The matrix that moves the last values on by a period, for rows of equations."""
    *batch, series, size = phi.shape
    matrix = np.tile(np.eye(size, k=-series), (*batch, 1, 1))
    matrix[..., :series, :] = phi
    return matrix


def smallest_root(phi: Array) -> float:
    """The smallest modulus of a root: above 1 if stationary, infinite if none.

    For several series `phi` has a row for each equation, by lag and then by series.
    """
    if not phi.any():
        return np.inf
    if phi.ndim == 1 and len(phi) > _MAX_COMPANION:
        return _root_by_bisection(np.trim_zeros(phi, "b"))
    largest_inverse = np.abs(np.linalg.eigvals(companion(np.atleast_2d(phi)))).max()
    return float(1 / largest_inverse) if largest_inverse else np.inf


def _root_by_bisection(phi: Array) -> float:
    """All roots lie beyond r if the coefficients phi_k r^k are stationary."""
    lags = np.arange(1, len(phi) + 1)
    # Cauchy's bound, and the geometric mean of all the roots.
    low, high = 1 / (1 + np.abs(phi).max()), abs(phi[-1]) ** (-1 / len(phi))
    while high > low * (1 + 1e-10):
        middle = np.sqrt(low * high)
        if is_stationary(phi[None] * middle**lags)[0]:
            low = middle
        else:
            high = middle
    return float(low)


def is_stationary(phi: Array) -> Array:
    """Whether all partial autocorrelations lie in (-1, 1), for rows of `phi`."""
    inside = np.ones(len(phi), dtype=bool)
    phi = np.ascontiguousarray(phi.T)
    with np.errstate(all="ignore"):
        while len(phi):
            last, rest = phi[-1], phi[:-1]
            inside &= np.abs(last) < 1
            phi = (rest + last * rest[::-1]) / (1 - last * last)
    return inside


def from_partial_autocorrelations(partial: Array) -> Array:
    """The Durbin-Levinson map, from rows in (-1, 1)^p onto the stationary region."""
    phi = np.array(partial.T, order="C")
    for k in range(1, len(phi)):
        phi[:k] -= phi[k] * phi[k - 1 :: -1]
    return phi.T


def recurse(phi: Array, start: Array, shocks: Array) -> Array:
    """Series that begin with `start` and go on as y_t = sum phi_k y_{t-k} + shock_t."""
    if not len(phi):
        return shocks
    start = np.broadcast_to(start, (*shocks.shape[:-1], len(phi)))
    # The filter's state is what the starting values add to each of the next p.
    state = dot(start[..., None, ::-1], hankel(phi))
    path, _ = lfilter([1.0], np.r_[1.0, -phi], shocks, zi=state)
    return np.concatenate([start, path], axis=-1)
