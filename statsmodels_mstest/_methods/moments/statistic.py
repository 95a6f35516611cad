"""The four moment statistics of Dufour and Luger (2017), equations (11) to (14).

A switching series, filtered by its autoregression, is a mixture of normals. For
residuals e with mean 0 and variance 1, these statistics look for one:

    M = |m2 - m1| / sqrt(s1^2 + s2^2)
    V = v2 / v1
    S = |mean(e^3)|
    K = |mean(e^4) - 3|

m1 and s1^2 are the mean and variance of the negative residuals, and m2 and s2^2 those
of the positive ones. v1 is the mean of the squares below 1, and v2 of those above.
"""

import numpy as np

from ..._core.arrays import Array, dot, total, unit_variance

NAMES = "MVSK"
# M and V split the residuals with strict inequalities. A residual on the dividing
# line, as an impulse dummy or integer data leave, must not pick a side by rounding.
_ON_THE_LINE = 1e-10


def _split(inside: Array, outside: Array) -> tuple[Array, Array, Array]:
    """The first group's indicator, and the sizes of two groups that do not overlap."""
    indicator = inside.astype(float)
    size = total(indicator)
    if np.count_nonzero(inside) + np.count_nonzero(outside) == inside.size:
        return indicator, size, inside.shape[-1] - size  # as usual, nothing is left out
    return indicator, size, total(outside.astype(float))


def mean_gap(e: Array, squares: Array) -> Array:
    """M, equation (11): the gap between positive and negative residuals."""
    positive, above, below = _split(e > _ON_THE_LINE, e < -_ON_THE_LINE)
    mass, total_squares = dot(positive, e), dot(positive, squares)
    m2, m1 = mass / above, -mass / below
    spread = total_squares / above + (e.shape[-1] - total_squares) / below
    spread -= m2 * m2 + m1 * m1
    return (m2 - m1) / np.sqrt(np.where(spread > _ON_THE_LINE, spread, np.nan))


def variance_ratio(e: Array, squares: Array) -> Array:
    """V, equation (12): the mean of the large squares over that of the small ones."""
    is_small, small, large = _split(
        squares < 1 - _ON_THE_LINE, squares > 1 + _ON_THE_LINE
    )
    total_small = dot(is_small, squares)
    # All squares sum to n, and each one on the line is 1.
    v2, v1 = (small + large - total_small) / large, total_small / small
    return v2 / np.where((v1 > _ON_THE_LINE**2) & (large > 0), v1, np.nan)


def skewness(e: Array, squares: Array) -> Array:
    """S, equation (13): the absolute skewness."""
    return np.abs(dot(squares, e) / e.shape[-1])


def excess_kurtosis(e: Array, squares: Array) -> Array:
    """K, equation (14): the absolute excess kurtosis."""
    return np.abs(dot(squares, squares) / e.shape[-1] - 3)


_FORMULAS = {"M": mean_gap, "V": variance_ratio, "S": skewness, "K": excess_kurtosis}


def moment_statistics(resid: Array, names: str = NAMES) -> Array:
    """The named statistics of centred residuals, on a new last axis.

    A statistic is NaN where the residuals take too few values to define it.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return standardized_moments(unit_variance(resid), names)


def standardized_moments(e: Array, names: str) -> Array:
    """The same for residuals of variance 1. The caller silences division by zero."""
    squares, found = e * e, np.empty((*e.shape[:-1], len(names)))
    for i, name in enumerate(names):
        found[..., i] = _FORMULAS[name](e, squares)
    return found


def whiten(resid: Array) -> Array:
    """Each of the series in (..., series, nobs), net of those before it.

    Errors times any Cholesky factor give the same result, so the distribution of its
    moments does not depend on their covariance.
    """
    root = np.linalg.cholesky(resid @ resid.swapaxes(-1, -2))
    return np.linalg.inv(root) @ resid
