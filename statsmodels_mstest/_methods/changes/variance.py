"""The rows variance_changes and variance_recurs.

Each score is the log of an average likelihood ratio to i.i.d. errors:

    recurring   two regimes in the variance (+) the best GARCH(1,1), less 2;
    once        one break in the variance, averaged over its date.

With a (+) b for log(e^a + e^b), the statistics are

    variance_changes = recurring (+) once
    variance_recurs  = recurring - (0 (+) (once - 0.5))

They are computed on the quantile residuals of the mean's fitted model (`fitted_mean`),
and ranked among permutations of those.
"""

import numpy as np

from ..._core.arrays import Array, log_mean_exp, total, unit_variance
from ..._core.design import Design
from ..._switching.kernels.garch import fit_garch
from .mean import (
    iid_loglik,
    scaled_loglik,
    switching_variance_loglik,
)
from .shifts import SHORTEST

_TRIM = 0.05  # the share of the residuals at each end without a break
# The overall scale counts as so many dates on each side, so that none has a scale of 0.
_PRIOR_DATES = 0.5
# If the errors are not Laplace, its log ratios are too small by the factor
# (E|e|)^2 / var|e|. That is 1.75 for normal errors, and less with heavier tails.
_LAPLACE_SHARPNESS = 1.6
_GARCH_PENALTY = 2.0  # for taking the best point of its grid
_BREAK_PENALTY = 0.5  # for one break, where it competes with changes that recur


def break_ratios(resid: Array) -> tuple[Array, Array]:
    """A break in the mean absolute residual, before each residual in turn.

    Returns its Laplace log likelihood, less a constant and -inf near the ends, and the
    scale that the best break gives each date.
    """
    sizes, nobs = np.abs(resid), resid.shape[1]
    dates, sums = np.arange(nobs), np.cumsum(sizes, axis=1) - sizes
    whole = total(sizes)[:, None]
    prior = _PRIOR_DATES * whole / nobs
    before = (sums + prior) / (dates + _PRIOR_DATES)
    after = (whole - sums + prior) / (nobs - dates + _PRIOR_DATES)
    loglik = -dates * np.log(before) - (nobs - dates) * np.log(after)
    margin = max(int(_TRIM * nobs), SHORTEST)
    loglik[:, :margin] = loglik[:, nobs - margin + 1 :] = -np.inf
    best = loglik.argmax(axis=1, keepdims=True)
    sides = [np.take_along_axis(side, best, axis=1) for side in (before, after)]
    return loglik, np.where(dates < best, *sides)


def variance_statistics(design: Design, resid: Array) -> Array:
    """For each row of residuals: variance_changes and variance_recurs."""
    # Permutations must share the data's errors of estimation: with skewed errors, that
    # of a step dummy looks like a break in the variance.
    resid = unit_variance(design.partial_out(resid))
    iid = iid_loglik(resid)

    garch = scaled_loglik(resid, fit_garch(design, resid)[1]) - iid - _GARCH_PENALTY
    recurring = np.logaddexp(switching_variance_loglik(design, resid) - iid, garch)

    loglik, scale = break_ratios(resid)
    relative = _LAPLACE_SHARPNESS * (loglik - loglik.max(axis=1, keepdims=True))
    # The last term turns the best date's ratio into the average over the dates.
    once = scaled_loglik(resid, scale) - iid + log_mean_exp(relative)

    recurs = recurring - np.logaddexp(0, once - _BREAK_PENALTY)
    return np.column_stack([np.logaddexp(recurring, once), recurs])
