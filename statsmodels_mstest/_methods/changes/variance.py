"""The rows variance_changes and variance_recurs.

Each score is the log of an average likelihood ratio to i.i.d. errors:

    recurring   two regimes in the variance (+) the best GARCH(1,1), less 2;
    once        one break in the variance, averaged over its date;
    regimes     a switching mean, which makes large residuals in clusters too.

With a (+) b for log(e^a + e^b), the statistics are

    variance_changes = (recurring (+) once) - (0 (+) regimes)
    variance_recurs  = recurring - (0 (+) regimes (+) one_break)

Here one_break = once - 0.5 + beside, because a break in the variance and a switching
mean may come together. If once > 0, the series is divided by the break's scale, and
beside = 0 (+) the score `regimes` of that series. Otherwise beside = 0.
"""

import numpy as np

from ..._core.arrays import Array, log_mean_exp, total, unit_variance
from ..._core.design import Design
from ..._core.linear_model import fit_series
from ..._switching.kernels.garch import fit_garch
from .averages import (
    iid_loglik,
    scaled_loglik,
    switching_mean_ratio,
    switching_variance_loglik,
)
from .weighting import regress

# A break leaves at least this share of the residuals on each side, and this many.
_TRIM, _FEWEST = 0.05, 5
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

    no_change = np.logaddexp(0, switching_mean_ratio(design, fit))
    changes = np.logaddexp(recurring, once) - no_change
    # A switching mean beside a break matters only where the break is likely.
    likely = np.flatnonzero(once > 0)
    one_break = once - _BREAK_PENALTY
    if len(likely):
        # The lags and the series itself, both net of the fixed regressors.
        columns = np.concatenate([fit.lagged, fit.resid[:, None]], axis=1)[likely]
        columns[:, -1:] += fit.phi[likely, None] @ columns[:, :-1]
        means = switching_mean_ratio(design, regress(columns / scale[likely, None]))
        one_break[likely] += np.logaddexp(0, means)
    return np.column_stack([changes, recurring - np.logaddexp(no_change, one_break)])
