"""The test of what changes, from a sample to its results.

1. `series` takes out any clear shifts of the mean, and sets extreme dates aside.
2. The rows for the slopes and the mean (`mean`) weight each date by its local scale,
   and are ranked by a wild bootstrap of that series.
3. The rows for the variance (`variance`) are ranked among samples with permuted
   residuals.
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
from ..._core.error_nulls import IID
from ..._core.local_scale import local_scale
from ..._core.monte_carlo import LEVEL, MonteCarlo, pvalues
from ..._core.polynomial import smallest_root, with_gaps
from ..._core.workers import one_blas_thread
from ..._inputs.sample import Sample
from . import estimates
from .estimates import date_slopes
from .mean import LIKELY, MeanStatistics, RandomSigns, Scores
from .results import ChangesResults, changes_results
from .series import PreparedSeries, prepare
from .shifts import NO_SHIFTS
from .variance import net_of_likely_changes, regime_means, variance_statistics
from .verdicts import Estimates, MeanChanges
from .weighting import PRIOR_DATES

_BATCH_ELEMENTS = 2**17  # in the columns of a batch of samples
# Subtracted from the observed mean_regimes if there is exactly one clear shift. A false
# verdict of regimes would hide that shift's date, so the test is conservative there.
_ONE_SHIFT_PENALTY = 4.0
# A model drifts if its lags sum to more than this, and a shock fades no faster.
_PERSISTENT = 0.9


@one_blas_thread
def changes_test(sample: Sample, mc: MonteCarlo) -> ChangesResults:
    """Test whether the variance, the slopes and the mean of one series change."""
    warn_if_interpreted()
    series = prepare(sample)
    model, design, regressors = series.model, series.model.design, series.regressors
    weights = 1 / local_scale(design, model.fit.resid[0], PRIOR_DATES)
    mean_statistics = MeanStatistics(series.ordered, weights)
    scores = mean_statistics.scores(model.y)
    of_mean, switching_wins = _observed_mean_statistics(series, mean_statistics, scores)
    signs = RandomSigns.of(
        model.y[0], mean_statistics.weighting, mean_statistics.ma_models, scores.arma[0]
    )

    shifts = scores.shifts.best() if scores.mean_break[0] > LIKELY else NO_SHIFTS
    slopes = (
        date_slopes(mean_statistics, model.y, shifts)
        if mean_statistics.k_slopes
        else None
    )
    purged = model  # rebuilt from residuals that are net of the likely changes
    if not series.sparse:
        date = slopes.date if slopes else None
        purged = net_of_likely_changes(
            sample, model, mean_statistics, scores, regressors.explanatory, date
        )
    of_variance = partial(variance_statistics, design)

    columns = len(design.lags) + len(design.basis) + 1
    batch = rows_per_batch(model.y.size * columns, _BATCH_ELEMENTS)
    observed = np.r_[of_variance(purged.y)[0], of_mean]
    simulated = np.column_stack(
        [
            IID.simulate(purged, of_variance, mc, batch),
            signs.simulate(model.y[0], mean_statistics, mc, batch),
        ]
    )

    residuals = estimates.Residuals.of(purged)
    mean, path = estimates.mean_changes(series, residuals.weights), None
    if pvalues(observed[-1], simulated[:, -1]) <= LEVEL:
        path = _regime_path(series, weights, mean)
    outliers = series.clear.outliers if series.clear else series.aside
    found = Estimates(
        mean._replace(levels_return=mean.levels_return or switching_wins),
        *estimates.slopes_and_variance(model, residuals, regressors, shifts, slopes),
        aside=np.union1d(series.aside, outliers),
        drifts=_drifts(model.y[0], mean_statistics, scores),
        unusual_end=estimates.unusual_end(series),
        regime_means=path,
    )
    return changes_results(sample, mc.seed, observed, simulated, regressors, found)


def _observed_mean_statistics(
    series: PreparedSeries, statistics: MeanStatistics, scores: Scores
) -> tuple[Array, bool]:
    """The data's statistics, and whether a switching mean beats many shifts.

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
    mean_break, mean_regimes = scores.mean_break, scores.mean_regimes
    switching_wins = scores.switching_wins
    if (clear := series.clear) is not None:
        y = series.model.y + series.clear_mean
        with_shifts = statistics.scores(y, given_shifts=False)
        if len(clear.shifts.dates) == 1:
            with_shifts.shifts.one = np.maximum(with_shifts.shifts.one, clear.score)
            mean_regimes = mean_regimes - _ONE_SHIFT_PENALTY
        else:
            with_shifts.shifts.many = np.maximum(with_shifts.shifts.many, clear.score)
            mean_regimes = with_shifts.mean_regimes
            switching_wins = with_shifts.switching_wins
        mean_break = with_shifts.mean_break
    slope_break = scores.slope_break if scores.k_slopes else np.empty(0)
    return np.r_[slope_break, mean_break, mean_regimes], bool(switching_wins[0])


def _drifts(y: Array, statistics: MeanStatistics, scores: Scores) -> bool:
    """Whether the best model with a constant mean has a root near one."""
    best = scores.arma[0].argmax() if scores.arma[0].max() > LIKELY else 0
    phi = statistics.ma_models[best].fit(statistics.weighting.columns(y)).phi
    if phi.sum() < _PERSISTENT:
        return False
    return smallest_root(with_gaps(phi[None], statistics.design.lags)) < 1 / _PERSISTENT


def _regime_path(series: PreparedSeries, weights: Array, mean: MeanChanges) -> Array:
    """The mean at each date in the data's units, up to a constant, for the plot.

    Clear shifts whose levels return are that path already. Otherwise a switching mean
    is estimated: around a single clear shift, which stays, or in place of several.
    """
    model, (steps,) = series.model, series.clear_mean
    if not series.clear or len(mean.breaks) == 1:
        steps = steps + regime_means(model.design, model.y[0], weights)
    elif not mean.levels_return:
        steps = regime_means(model.design, model.y[0] + steps, weights)
    return model.scale[0] * steps
