"""The rows variance_changes and variance_recurs.

Each score is the log of an average likelihood ratio to i.i.d. errors.
"""

import numpy as np

from ...core.arrays import Array, log_mean_exp, total, unit_variance
from ...core.design import Design
from ...core.linear_model import fit_series
from ...switching.kernels.garch import fit_garch
from .averages import (
    iid_loglik,
    scaled_loglik,
    switching_mean_ratio,
    switching_variance_loglik,
)
from .weighting import regress

_TRIM, _FEWEST = 0.05, 5  # at each end without a break: a share, and a count
_PRIOR_DATES = 0.5  # the weight of the overall mean in each side's, which may be zero
# For normal errors, the Laplace likelihood understates the evidence by about this.
_LAPLACE_SHARPNESS = 1.6
_GARCH_PENALTY = 2.0  # for taking the best point of its grid
_BREAK_PENALTY = 0.5  # of one break, as a rival of changes that recur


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
    margin = max(int(_TRIM * nobs), _FEWEST)
    loglik[:, :margin] = loglik[:, nobs - margin + 1 :] = -np.inf
    best = loglik.argmax(axis=1, keepdims=True)
    sides = [np.take_along_axis(side, best, axis=1) for side in (before, after)]
    return loglik, np.where(dates < best, *sides)


def variance_statistics(design: Design, y: Array) -> Array:
    """For each row of `y`: variance_changes and variance_recurs."""
    fit = fit_series(design, y)
    resid = unit_variance(fit.resid)
    iid = iid_loglik(resid)

    garch = scaled_loglik(resid, fit_garch(design, resid)[1]) - iid - _GARCH_PENALTY
    recurring = np.logaddexp(switching_variance_loglik(design, resid) - iid, garch)

    loglik, scale = break_ratios(resid)
    relative = _LAPLACE_SHARPNESS * (loglik - loglik.max(axis=1, keepdims=True))
    # The last term turns the best date's ratio into the average over the dates.
    once = scaled_loglik(resid, scale) - iid + log_mean_exp(relative)

    # A switching mean makes large residuals in clusters, as a moving variance does.
    constant = np.logaddexp(0, switching_mean_ratio(design, fit))
    changes = np.logaddexp(recurring, once) - constant
    # So it does beside a break, which matters only where the break is likely.
    likely = np.flatnonzero(once > 0)
    one_break = once - _BREAK_PENALTY
    if len(likely):
        columns = np.concatenate([fit.lagged, fit.resid[:, None]], axis=1)[likely]
        columns[:, -1:] += fit.phi[likely, None] @ columns[:, :-1]
        means = switching_mean_ratio(design, regress(columns / scale[likely, None]))
        one_break[likely] += np.logaddexp(0, means)
    return np.column_stack([changes, recurring - np.logaddexp(constant, one_break)])
