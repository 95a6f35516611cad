"""The regression at given break dates, in full precision, for one sample."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..design import COLLINEAR
from ..polynomial import smallest_root, with_gaps

# There is no long-run mean unless the lags' sum is so many standard errors below 1.
_MEAN_REVERSION = 2.0


class SegmentFit(NamedTuple):
    """Least-squares estimates of y_t = z_t' d_j + x_t' b + e_t."""

    breaking: Array  # (segments, q): each d_j
    common: Array  # b
    resid: Array
    net: Array  # the rows of x, net of z within each segment


def fit_segments(columns: Array, k_breaking: int, dates: Array) -> SegmentFit:
    """Regress the last row on the others, of which the first `k_breaking` are z.

    By Frisch and Waugh's theorem, b comes from the rows net of z within each segment.
    Where regressors are collinear, the coefficients are the shortest that fit.
    """
    slopes, parts = [], []
    for segment in np.split(columns, dates, axis=1):
        z, rest = segment[:k_breaking], segment[k_breaking:]
        slopes.append(np.linalg.lstsq(z.T, rest.T, COLLINEAR)[0])
        parts.append(rest - slopes[-1].T @ z)
    net = np.concatenate(parts, axis=1)
    # A row that the segments explain leaves only rounding error, which must not count.
    sizes = np.linalg.norm(columns[k_breaking:-1], axis=1)
    net[:-1][np.linalg.norm(net[:-1], axis=1) <= COLLINEAR * sizes] = 0
    common = np.linalg.lstsq(net[:-1].T, net[-1], COLLINEAR)[0]
    combination = np.append(-common, 1)
    return SegmentFit(
        np.array(slopes) @ combination, common, combination @ net, net[:-1]
    )


def long_run_multiplier(phi: Array, lags: tuple[int, ...], covariance: Array) -> float:
    """1 / (1 - sum phi), or NaN if the series does not clearly return to a mean."""
    reversion = 1 - phi.sum()
    reverts = reversion > _MEAN_REVERSION * np.sqrt(max(covariance.sum(), 0))
    if reverts and smallest_root(with_gaps(phi[None], lags)) > 1:
        return float(1 / reversion)
    return np.nan


def segment_numbers(dates: Array, count: int) -> Array:
    """The segment of each of `count` observations."""
    return np.searchsorted(dates, np.arange(count), side="right")
