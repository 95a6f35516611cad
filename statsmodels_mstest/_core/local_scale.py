"""The size of the errors around each date, for weights and for plots.

With a discount d, the scale at date t is a two-sided mean of absolute residuals,

    s_t(d) = (sum_u d^|t-u| |e_u| + k mean|e|) / (sum_u d^|t-u| + k),    u != t,

in which the overall mean counts as k more dates. The result averages s_t(d) over four
discounts and the constant scale, each weighted by its t(8) likelihood. Picking the best
discount instead would make the weights jump when one observation is added.
"""

import numpy as np
from scipy.signal import lfilter

from .arrays import Array
from .design import Design

_DISCOUNTS = (0.98, 0.95, 0.9, 0.8)
_DF = 8
_MEAN_ABSOLUTE = 0.884  # of the t law with those degrees of freedom
# The constant scale's advantage in log likelihood, since needless weights cost power.
_CONSTANT_BONUS = 2.0


def local_scale(
    design: Design, resid: Array, prior_dates: float = 0.5, own: bool = False
) -> Array:
    """The scale at each residual's date, with k = `prior_dates`.

    A weight must not depend on its date's `own` residual, but a description may.
    """
    terms = np.array([np.abs(resid), np.ones(design.nobs)])  # of a sum and of a count
    dated = design.at_dates(terms)
    both_ways = np.array([dated, dated[:, ::-1]])
    overall = terms.mean(axis=1, keepdims=True)
    sums = np.empty((len(_DISCOUNTS), 2, design.nobs))
    for i, discount in enumerate(_DISCOUNTS):
        past, future = lfilter([0, discount], [1, -discount], both_ways)
        sums[i] = design.at_residuals(past + future[:, ::-1]) + prior_dates * overall

    def scales(sums: Array) -> Array:
        return np.vstack([np.full(design.nobs, overall[0]), sums[:, 0] / sums[:, 1]])

    others = scales(sums)
    tails = np.log1p((_MEAN_ABSOLUTE * resid / others) ** 2 / _DF)
    loglik = -(np.log(others) + (_DF + 1) / 2 * tails).sum(axis=1)
    loglik[0] += _CONSTANT_BONUS
    likelihood = np.exp(loglik - loglik.max())
    return likelihood @ (scales(sums + terms) if own else others) / likelihood.sum()
