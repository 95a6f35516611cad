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

from dataclasses import replace

import numpy as np

from ..._core.arrays import Array, log_mean_exp, total, unit_variance
from ..._core.design import Design, orthonormal_basis
from ..._core.linear_model import LinearModel, fit_series
from ..._inputs.sample import Sample
from ..._switching.filtering import filter_and_smooth
from ..._switching.kernels.garch import fit_garch
from .mean import (
    MeanStatistics,
    Scores,
    iid_loglik,
    scaled_loglik,
    switching_mean_ratio,
    switching_variance_loglik,
)
from .series import check_noise
from .shifts import Shifts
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


# The series whose variance is tested: one net of whatever else is likely to change.
#
# A shift of the mean, new slopes or a moving average would each make the residuals'
# sizes vary. So the residuals move toward those of a model that has it: in part if its
# score is above 1, and all the way from 5 on. A single threshold would make the
# p-values jump as a score crosses it. The moving average comes first and gives way to
# the other two, since a break also raises its score.

_NONE, _ALL = 1.0, 5.0


def net_of_likely_changes(
    sample: Sample,
    model: LinearModel,
    statistics: MeanStatistics,
    scores: Scores,
    explanatory: Array,
    slope_date: int | None,
) -> LinearModel:
    """The model of a series that the fitted lags rebuild from the net residuals.

    `explanatory` has the regressors whose slopes may break, at `slope_date`.
    """
    design, y = model.design, model.y[0]
    likely = np.array([scores.mean_break, scores.new_slopes, scores.ma])[:, 0]
    of_shifts, of_slopes, of_ma = np.clip((likely - _NONE) / (_ALL - _NONE), 0, 1)
    if not (of_shifts or of_slopes or of_ma):
        return model

    def given(*regressors: Array) -> Array:
        added = np.vstack(regressors)
        basis = orthonormal_basis(np.vstack([design.basis[1:], added]).T)
        resid = fit_series(replace(design, basis=basis), y).resid
        check_noise(sample, design, resid, np.unique((added != 0).argmax(axis=1)))
        return resid

    steps, resid = scores.shifts.best().regressors(design), model.fit.resid[0]
    if of_ma:
        term = statistics.ma_models[scores.arma[0].argmax()]
        weighting = statistics.weighting
        innovations = term.fit(weighting.columns(y)).innovations / weighting.weights
        resid = resid + of_ma * (innovations - resid)
    if of_shifts:
        resid = resid + of_shifts * (given(steps) - resid)
    if of_slopes:
        after = Shifts(np.array([slope_date])).regressors(design)
        slopes = np.vstack([after, design.columns(y)[:-1], explanatory]) * after
        both = given(slopes, steps) if of_shifts else 0
        net = (1 - of_shifts) * given(slopes) + of_shifts * both
        resid = resid + of_slopes * (net - resid)
    rebuilt = model.rebuild(resid[None])
    return LinearModel.standardized(design, rebuilt, model.location, model.scale)


# A quick estimate of a mean that switches between two levels, for the plot.
#
#     y_t = W_t b + mu(s_t) + e_t / w_t,    e_t normal, s_t a two-state Markov chain
#
# It is fitted by a few steps of EM (Hamilton, 1990), without the lags, which would blur
# the dates of the regimes.

_STEPS = 8
_STARTS = ((0.05, 0.6), (0.4, 0.95))  # the quantiles at which the two means start
_PRIOR_MOVES = np.array([[4.5, 0.5], [0.5, 4.5]])  # added to the counts of transitions


def regime_means(design: Design, y: Array, weights: Array) -> Array:
    """The smoothed mean of mu(s_t) at each date of the whole series."""
    level = design.partial_out(y[design.positions])
    fits = [_em(design, level, weights, np.quantile(level, x)) for x in _STARTS]
    return np.pad(max(fits, key=lambda fit: fit[0])[1], (design.order, 0), "edge")


def _em(
    design: Design, level: Array, weights: Array, means: Array
) -> tuple[float, Array]:
    """The log likelihood from this start, and the path after the first lags."""
    moves, variance = _PRIOR_MOVES, np.mean((weights * level) ** 2) / 2
    for _ in range(_STEPS):
        squares = (weights * (level - means[:, None])) ** 2
        logs = design.at_dates(-(squares / variance + np.log(variance)) / 2)
        chain = np.broadcast_to(moves / moves.sum(axis=1)[:, None], (design.span, 2, 2))
        densities = logs.T.repeat(2, axis=1).__getitem__
        (found,) = filter_and_smooth(
            np.full((2, 2), 0.25), chain, densities, len(chain)
        )
        pairs = found.smoothed.reshape(-1, 2, 2)  # a date's regime, and the one before
        regimes = design.at_residuals(pairs.sum(axis=2).T)
        moves = _PRIOR_MOVES + pairs.sum(axis=0).T
        precisions = regimes * weights**2 + np.finfo(float).eps
        means = precisions @ level / precisions.sum(axis=1)
        variance = np.sum(precisions * (level - means[:, None]) ** 2) / design.nobs
    return found.log_likelihoods.sum(), pairs.sum(axis=2) @ means
