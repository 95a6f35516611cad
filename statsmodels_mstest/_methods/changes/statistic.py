"""The test of what changes, from a sample to its results.

1. `series` takes out any clear shifts of the mean, and sets extreme dates aside.
2. slope_break and the rows for the mean (`mean`) weight each date by its local scale,
   and are ranked by a wild bootstrap of that series.
3. `fitted_mean` fits the mean with all its likely changes. Its quantile residuals give
   the rows for the variance (`variance`), which are ranked among their permutations.
   They also give slope_regimes, which is ranked among their random signs.
4. `estimates` dates and measures each part's best breaks.

Steps 2 and 4 have weights of their own. Those of the test come from the linear model's
residuals, since the null holds there. Those of the estimates come from residuals that
are net of the likely changes, which would otherwise raise the local scale just where a
break is to be dated. They can also follow the variance more closely, with 0.5 prior
dates for 2.5, since no change of the mean is left to mute. So step 4 searches for the
mean's shifts again.

This module loads numba, so import it only to run the test.
"""

from functools import partial

import numpy as np

from ..._core.arrays import Array, rows_per_batch
from ..._core.compiling import warn_if_interpreted
from ..._core.design import Design, orthonormal_basis
from ..._core.error_nulls import draw_permuted, draw_signs
from ..._core.local_scale import local_scale
from ..._core.monte_carlo import LEVEL, MonteCarlo, pvalues
from ..._core.polynomial import smallest_root, with_gaps
from ..._core.workers import one_blas_thread
from ..._inputs.sample import Sample
from .estimates import (
    Residuals,
    date_slopes,
    mean_changes,
    slopes_and_variance,
    unusual_end,
)
from .fitted_mean import FittedMean, MeanRegression, fit_mean, with_likely_changes
from .mean import LIKELY, MeanStatistics, RandomSigns, Scores, switching_ratios
from .results import ChangesResults, changes_results
from .series import PreparedSeries, check_noise, prepare
from .shifts import NO_SHIFTS, Shifts
from .variance import variance_statistics
from .verdicts import Estimates
from .weighting import PRIOR_DATES, Weighting, regress

_BATCH_ELEMENTS = 2**17  # in the columns of a batch of samples
# Subtracted from the observed mean_regimes if there is exactly one clear shift. A false
# verdict of regimes would hide that shift's date, so the test is conservative there.
_ONE_SHIFT_PENALTY = 4.0
# A model drifts if its lags sum to more than this, and a shock fades no faster.
_PERSISTENT = 0.9
_RUNS = 0.2  # the autocorrelation from which a discrete series' runs pass for regimes


@one_blas_thread
def changes_test(sample: Sample, mc: MonteCarlo) -> ChangesResults:
    """Test whether the variance, the slopes and the mean of one series change."""
    warn_if_interpreted()
    series = prepare(sample)
    model, design, regressors = series.model, series.model.design, series.regressors
    weights = 1 / local_scale(design, model.fit.resid[0], PRIOR_DATES)
    statistics = MeanStatistics(series.ordered, weights)
    scores = statistics.scores(model.y)
    of_mean, with_shifts = _observed_mean_statistics(series, statistics, scores)

    # The mean's fitted model.
    shifts = scores.shifts.best() if scores.mean_break[0] > LIKELY else NO_SHIFTS
    slopes = date_slopes(statistics, model.y, shifts) if statistics.k_slopes else None
    switches = with_shifts.switching_wins or bool(
        series.clear and series.clear.levels_return
    )
    regression = with_likely_changes(
        series, statistics, scores, shifts, slopes, switches
    )
    check_noise(sample, design, regression.resid, regression.dates)
    fitted, fixed_slopes = fit_mean(regression, statistics, scores, series.discrete)

    # The rows, and their null distributions.
    z, of_variance = fitted.quantile_resid[None], partial(variance_statistics, design)
    signs = RandomSigns.of(
        model.y[0], statistics.weighting, statistics.ma_models, scores.arma[0]
    )
    columns = len(design.lags) + len(design.basis) + 1
    batch = rows_per_batch(model.y.size * columns, _BATCH_ELEMENTS)
    observed = np.r_[of_variance(z)[0], of_mean]
    permuted = mc.simulate(partial(draw_permuted, z), of_variance, design.nobs)
    simulated = np.c_[permuted, signs.simulate(model.y[0], statistics, mc, batch)]
    if slopes:
        x = statistics.slope_regressors(regression.y[None])
        of_slopes = partial(_slope_regimes, regression.weighting(weights), x)
        resid = fixed_slopes.quantile_resid * weights
        observed = np.insert(observed, -2, of_slopes(resid[None]))
        flipped = mc.simulate(partial(draw_signs, resid), of_slopes, design.nobs, batch)
        simulated = np.insert(simulated, -2, flipped, axis=1)

    # The estimates.
    possible = scores.shifts.best() if scores.mean_break[0] > 0 else NO_SHIFTS
    residuals = Residuals.of(model, regression, fitted.resid, possible)
    mean = mean_changes(series, residuals.weights, switches)
    path = None
    if pvalues(observed[-1], simulated[:, -1]) <= LEVEL:
        path = _regime_path(series, regression, fixed_slopes)
    autocorrelation = _autocorrelation(design, model.y[0], shifts)
    outliers = series.clear.outliers if series.clear else series.aside
    found = Estimates(
        mean,
        *slopes_and_variance(model, residuals, regressors, shifts, slopes),
        aside=np.union1d(series.aside, outliers),
        drifts=_drifts(model.y[0], statistics, scores, autocorrelation),
        discrete=series.discrete and autocorrelation > _RUNS,
        trend_fits=_trend_fits(series, statistics, with_shifts),
        unusual_end=unusual_end(series),
        regime_means=path,
    )
    return changes_results(sample, mc.seed, observed, simulated, regressors, found)


def _slope_regimes(weighting: Weighting, x: Array, resid: Array) -> Array:
    """That row's statistic, for rows of weighted residuals, which are refitted."""
    return switching_ratios(x, weighting.partial_out(resid)).max(axis=1)


def _observed_mean_statistics(
    series: PreparedSeries, statistics: MeanStatistics, scores: Scores
) -> tuple[Array, Scores]:
    """The data's statistics, and the scores of the series with any clear shifts.

    `scores` are those of the series net of any clear shifts, as the simulated samples
    are. They give slope_break. The other two statistics depend on the case:

        clear shifts   mean_break                  mean_regimes
        none           from `scores`               from `scores`
        one            from `with_shifts`          from `scores`, less 4
        more           from `with_shifts`          from `with_shifts`

    `with_shifts` are the scores of the series with its path added back. Their `one` or
    `many` is raised to the path's own score, if that is higher, since only the path can
    be abrupt or have brief spells. Both are log likelihood ratios less about log n for
    each date, so they are on one scale.
    Simulated samples get no such search. That leaves the ranks valid, because series
    without shifts almost never have clear ones.
    """
    (observed,), with_shifts = scores.statistics, scores
    if (clear := series.clear) is not None:
        y = series.model.y + series.clear_mean
        with_shifts = statistics.scores(y, given_shifts=False)
        if len(clear.shifts.dates) == 1:
            with_shifts.shifts.one = np.maximum(with_shifts.shifts.one, clear.score)
            observed[-1] -= _ONE_SHIFT_PENALTY
        else:
            with_shifts.shifts.many = np.maximum(with_shifts.shifts.many, clear.score)
            observed[-1] = with_shifts.mean_regimes[0]
        observed[-2] = with_shifts.mean_break[0]
    return observed, with_shifts


def _autocorrelation(design: Design, y: Array, shifts: Shifts) -> float:
    """That of the series at lag 1, net of the fixed regressors and of these shifts."""
    rows = orthonormal_basis(np.vstack([design.basis, shifts.regressors(design)]).T)
    level = y[design.positions] - rows @ y[design.positions] @ rows
    return float(1 - np.diff(level).var() / level.var() / 2)


def _drifts(
    y: Array, statistics: MeanStatistics, scores: Scores, autocorrelation: float
) -> bool:
    """Whether the series is persistent, and its best linear model has a root near one.

    That model is weighted, so a calm stretch could give it such a root on its own. And
    below an autocorrelation of 1/2, differences would vary more than the series.
    """
    best = scores.arma[0].argmax() if scores.arma[0].max() > LIKELY else 0
    phi = statistics.ma_models[best].fit(statistics.weighting.columns(y)).phi
    if phi.sum() < _PERSISTENT or autocorrelation < 1 / 2:
        return False
    return smallest_root(with_gaps(phi[None], statistics.design.lags)) < 1 / _PERSISTENT


def _trend_fits(
    series: PreparedSeries, statistics: MeanStatistics, scores: Scores
) -> bool:
    """Whether the model lacks a trend whose log likelihood ratio beats the shifts.

    Their scores are penalized for their dates, so the trend then fits nearly as well.
    """
    if series.regressors.trends:
        return False
    weighting, design = statistics.weighting, statistics.design
    columns = weighting.columns(series.model.y + series.clear_mean)
    time = weighting.partial_out(design.positions / design.span * weighting.weights)
    trending = regress(np.insert(columns, 0, time, axis=1))
    ratio = design.nobs * np.log(regress(columns).sigma / trending.sigma)
    return bool((ratio > np.maximum(scores.shifts.one, scores.shifts.many))[0])


def _regime_path(
    series: PreparedSeries, regression: MeanRegression, fitted: FittedMean
) -> Array:
    """The mean at each date in the data's units, up to a constant, for the plot."""
    design, regimes = regression.design, fitted.regimes
    if regimes.shape[1] == 1 and not (series.clear or series.discrete):
        regimes = regression.with_switching_mean(2).regimes
    level = design.partial_out(regression.y[design.positions])
    means = regimes @ np.linalg.lstsq(regimes, level, None)[0]
    path = np.interp(np.arange(len(regression.y)), design.positions, means)
    if regression.path is None or regimes.shape[1] == 1:
        path += series.clear_mean[0]
    return series.model.scale[0] * path
