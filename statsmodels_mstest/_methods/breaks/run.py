"""From a sample and the options to the results. This module loads numba."""

from dataclasses import replace

import numpy as np

from ..._core.arrays import Array
from ..._core.break_dates.intervals import DatedBreak, date_intervals
from ..._core.break_dates.search import BreakRegression, SegmentLimits
from ..._core.compiling import warn_if_interpreted
from ..._core.errors import InputError
from ..._core.formatting import counted, listed
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import MonteCarlo
from ..._core.sentences import with_advice
from ..._core.workers import one_blas_thread
from ..._inputs.regressors import FixedRegressors
from ..._inputs.sample import Sample
from ..._results.notes import exclude_argument
from .estimates import estimate_segments
from .options import BreakOptions, BreakPlan, plan_breaks
from .regression import Regression
from .results import BreakResults, SegmentedModel, break_results
from .statistic import break_test


@one_blas_thread
def bai_perron_test(
    sample: Sample, options: BreakOptions, mc: MonteCarlo
) -> BreakResults:
    """Run the tests, and estimate the model with each number of breaks."""
    warn_if_interpreted()
    model, regression = sample.model, Regression.of(sample, options.breaking)
    plan = plan_breaks(sample, regression, options)
    outcome = break_test(model, regression, plan, options.level, mc)

    trends = FixedRegressors.of(sample.data, model.design).trends
    for_search = regression.for_search(model.y)
    models = {
        count: _segmented_model(
            model, regression, for_search, plan, dates, bool(trends)
        )
        for count, dates in outcome.partitions.items()
    }
    notes = []
    if sample.described and len(sample.extremes[0]):
        found, pvalue = models[outcome.k_breaks], outcome.steps[0].pvalue_more
        notes = _on_extremes(sample, options, mc, found, pvalue)
    return break_results(
        sample, mc.seed, options, regression, outcome, models, trends, notes
    )


def _segmented_model(
    model: LinearModel,
    regression: Regression,
    for_search: BreakRegression,
    plan: BreakPlan,
    dates: Array,
    trending: bool,
) -> SegmentedModel:
    """The estimates with breaks at these dates."""
    positions, nobs, searched = model.design.positions, model.nobs, plan.known is None
    if searched:
        # The trimming confines the estimates, but not the dates that the data allow.
        limits = SegmentLimits(regression.k_breaking + 1, regression.k_breaking + 1)
        dated = date_intervals(for_search, limits, dates)
        breaks = [x.in_series(positions) for x in dated]
    else:
        breaks = [DatedBreak(date, date, date) for date in positions[dates].tolist()]
    fit = estimate_segments(model, regression, dates)
    means = np.full(len(dates) + 1, np.nan) if trending else fit.means

    # An estimated date counts as a parameter, and so does the variance.
    k_params = regression.k_coefficients(len(dates)) + searched * len(dates) + 1
    variance = max(np.mean(fit.resid**2), np.finfo(float).tiny)
    log_variance = np.log(variance) + 2 * np.log(model.scale[0, 0])
    bic = nobs * (log_variance + np.log(2 * np.pi) + 1) + k_params * np.log(nobs)

    shortest = np.diff([0, *dates, nobs]).min()
    at_edge = bool(searched and len(dates) and shortest == plan.limits.other)
    return SegmentedModel(
        tuple(breaks), fit.params, fit.bse, means, fit.ssr, float(bic), at_edge
    )


def _on_extremes(
    sample: Sample,
    options: BreakOptions,
    mc: MonteCarlo,
    found: SegmentedModel,
    pvalue: float,
) -> list[str]:
    """A note, if the test comes out otherwise without the extreme dates."""
    extremes, index = sample.extremes[0], sample.data.index
    model = sample.model.excluding(np.isin(np.arange(len(index)), extremes))
    without = replace(sample, model=model)
    try:
        regression = Regression.of(without, options.breaking)
        plan = plan_breaks(without, regression, options)
    except InputError:  # the general note on extreme dates must do
        return []
    other = break_test(model, regression, plan, options.level, mc)
    dates = model.design.positions[other.partitions[other.k_breaks]]
    other_pvalue = other.steps[0].pvalue_more
    # Leaving out a shift's own date, and those that have it as a lag, delays its date.
    delay = 2 * model.design.order + 2
    same = len(dates) == len(found.breaks) and all(
        x.lower <= date <= x.upper + delay
        for x, date in zip(found.breaks, dates, strict=True)
    )
    if same and (pvalue <= options.level) == (other_pvalue <= options.level):
        return []
    instead = f"finds {counted(len(dates), 'break')} ({listed(list(index[dates]))})"
    if options.at is not None or not len(dates):
        instead = f"has p = {other_pvalue:.4f}"
    return [
        with_advice(
            f"The extreme dates ({listed(list(index[extremes]))}) decide this result: "
            f"without them, the test {instead}.",
            f"To leave them out, pass {exclude_argument(sample, extremes)} to "
            "test_markov_switching.",
        )
    ]
