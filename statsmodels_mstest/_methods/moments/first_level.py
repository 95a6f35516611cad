"""Each moment's approximate p-value, and the two rules that combine them.

Dufour and Luger (2017), equations (16) to (18), call these p-values the first level.
For a moment x, with a logistic approximation F to its null distribution,

    G = 1 - F(x) = 1 / (1 + exp(gamma_0 + gamma_1 x)),
    min = -log(the smallest G),    prod = -log(the product of the G).

The G only put the moments on a common scale. The Monte Carlo p-value that ranks their
combination is valid whatever their accuracy.
"""

from functools import lru_cache

import numpy as np
from scipy.special import logit

from ..._core.arrays import Array
from .statistic import NAMES

RULES = ("min", "prod")

# Table 1 of Dufour and Luger (2017): columns M, V, S, K for each length.
# docs/scripts/reproduce_paper.py fits it anew.
LENGTHS = np.array([50, 100, 150, 200, 250])
INTERCEPTS = np.array(
    [
        [-16.178, -7.700, -1.944, -2.191],
        [-23.041, -10.923, -1.975, -2.101],
        [-28.289, -13.394, -1.995, -2.068],
        [-32.719, -15.484, -2.012, -2.051],
        [-36.653, -17.312, -2.021, -2.046],
    ]
)
SLOPES = np.array(
    [
        [8.380, 0.879, 8.423, 5.106],
        [12.125, 1.253, 11.614, 6.538],
        [14.961, 1.539, 14.128, 7.690],
        [17.348, 1.781, 16.311, 8.680],
        [19.463, 1.992, 18.197, 9.597],
    ]
)
# The limits of M and V in an infinite normal sample.
_LIMITS = np.array([1.871865, 8.673712])


@lru_cache(64)
def normal_coefficients(nobs: int, names: str = NAMES) -> Array:
    """Rows gamma_0 and gamma_1 for normal errors, at any length.

    Inside Table 1 they are interpolated in sqrt(n). Outside it, each statistic's
    spread shrinks as 1 / sqrt(n), and the bias of M and V as 1 / n.
    """
    nearest = min(max(nobs, LENGTHS[0]), LENGTHS[-1])
    intercept, slope = (
        np.array([np.interp(nearest**0.5, LENGTHS**0.5, column) for column in table.T])
        for table in (INTERCEPTS, SLOPES)
    )
    centre = _LIMITS + (-intercept[:2] / slope[:2] - _LIMITS) * nearest / nobs
    slope *= np.sqrt(nobs / nearest)
    intercept[:2] = -centre * slope[:2]
    chosen = np.array([intercept, slope])[:, [NAMES.index(name) for name in names]]
    chosen.flags.writeable = False  # every caller gets this same array
    return chosen


def fitted_coefficients(statistics: Array) -> Array:
    """Coefficients whose logistic has the median and 95% point of simulated rows."""
    median, upper = np.nanquantile(statistics, [0.5, 0.95], axis=0)
    slope = logit(0.95) / (upper - median)
    return np.stack([-median * slope, slope], axis=-2)


def neg_log_pvalues(statistics: Array, coefficients: Array) -> Array:
    """-log(1 - F) for the logistic F of equation (16).

    The moments move from the last axis to the first, where reducing them is quicker.
    """
    x = coefficients[..., 0, :] + coefficients[..., 1, :] * statistics
    x = np.ascontiguousarray(x.transpose(-1, *range(x.ndim - 1)))
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def combine(statistics: Array, coefficients: Array) -> Array:
    """The min and product rules, equations (17) and (18), on the last axis.

    The paper's statistics are 1 - min G and 1 - prod G, which round to 1 on real data.
    The logarithms have the same ranks.
    """
    each = neg_log_pvalues(statistics, coefficients)
    return np.stack([each.max(axis=0), each.sum(axis=0)], axis=-1)
