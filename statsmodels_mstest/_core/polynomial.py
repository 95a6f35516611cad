"""The autoregressive polynomial 1 - phi_1 z - ... - phi_p z^p."""

from collections.abc import Sequence

import numpy as np

from .arrays import Array

# The eigenvalues of a larger matrix take seconds, and then minutes.
_MAX_COMPANION = 600


def with_gaps(phi: Array, lags: Sequence[int]) -> Array:
    """Coefficients for every lag up to the largest, with zeros for those left out."""
    batch, series = phi.shape[:-1], phi.shape[-1] // max(len(lags), 1)
    full = np.zeros((*batch, max(lags, default=0), series))
    full[..., np.array(lags, dtype=int) - 1, :] = phi.reshape(*batch, len(lags), series)
    return full.reshape(*batch, full.shape[-2] * series)


def companion(phi: Array) -> Array:
    """The companion matrix. `phi` has a row for each equation, after any batch axes."""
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
    phi = np.atleast_2d(phi)
    if len(phi) == 1 and phi.size > _MAX_COMPANION:
        return _root_by_bisection(np.trim_zeros(phi[0], "b"))
    largest_inverse = np.abs(np.linalg.eigvals(companion(phi))).max()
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
    # The Durbin-Levinson map, backwards and in place.
    partial = np.array(phi.T, dtype=float, order="C")
    with np.errstate(all="ignore"):
        for k in range(len(partial) - 1, 0, -1):
            last, rest = partial[k], partial[:k]
            rest += last * rest[::-1]
            rest /= 1 - last * last
    return (np.abs(partial) < 1).all(axis=0)


def from_partial_autocorrelations(partial: Array) -> Array:
    """The Durbin-Levinson map, from rows in (-1, 1)^p onto the stationary region."""
    phi = np.array(partial.T, order="C")
    for k in range(1, len(phi)):
        phi[:k] -= phi[k] * phi[k - 1 :: -1]
    return phi.T
