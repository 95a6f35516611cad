"""From a sample and the arguments of `bai_perron` to its results."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._core import limits
from ..._core.arrays import Array
from ..._core.break_dates.intervals import DatedBreak, date_intervals
from ..._core.break_dates.search import BreakRegression, SegmentLimits
from ..._core.errors import ArgumentError, InputError
from ..._core.formatting import counted, listed, show
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import MonteCarlo
from ..._core.sentences import Note
from ..._core.workers import one_blas_thread
from ..._inputs import arguments
from ..._inputs.exclusion import first_row_from
from ..._inputs.regressors import FixedRegressors
from ..._inputs.sample import Sample
from .regression import Regression, estimate_segments
from .results import BreakResults, SegmentedModel, break_results
from .statistic import BreakOptions, BreakPlan, break_test


def break_options(
    breaking: Any, max_breaks: Any, trim: Any, level: Any, at: Any
) -> BreakOptions:
    """Check what does not depend on the data."""
    if at is not None:
        several = isinstance(at, Iterable) and not isinstance(at, str | tuple)
        if not (at := tuple(at) if several else (at,)):
            raise ArgumentError(
                "at is empty. Name a date, or omit it to search for any."
            )
    if (trim := arguments.between("trim", trim, 0, 1)) > 0.5:
        raise ArgumentError(
            f"trim={trim:g} leaves no room for a break. It is the share of the sample "
            "in the shortest segment, so it can be 0.5 at most; 0.15 is usual."
        )
    if isinstance(breaking, Iterable) and not isinstance(breaking, str):
        breaking = tuple(breaking)
    return BreakOptions(
        breaking,
        arguments.integer("max_breaks", max_breaks, 1, limits.BREAKS),
        trim,
        arguments.between("level", level, 0, 1),
        at,
    )


def plan_breaks(
    sample: Sample, regression: Regression, options: BreakOptions
) -> BreakPlan:
    """Fit the options to this sample, or say why they leave it no room."""
    nobs, q, size = sample.model.nobs, regression.k_breaking, len(regression.names)
    if q * (size + q) * nobs > limits.ELEMENTS:
        raise InputError(
            f"With {q} of {size} coefficients breaking in {nobs:,} observations, the "
            "search would need too much memory. Name fewer in breaking=."
        )
    if options.at is not None:
        known = _known_dates(sample, options.at, q)
        plan = BreakPlan(SegmentLimits(1, 1), len(known), known)
    else:
        shortest = int(options.trim * nobs + 1e-9)
        if shortest <= q:
            raise InputError(_too_short(options.trim, shortest, q, nobs))
        most = min(options.max_breaks, nobs // shortest - 1, (nobs - size - 1) // q)
        plan = BreakPlan(SegmentLimits(shortest, shortest), max(most, 1), None)
    if regression.k_coefficients(plan.most) >= nobs:
        raise InputError(
            f"With {counted(plan.most, 'break')} the model would have too many "
            f"coefficients for its {nobs} observations. Name fewer in breaking=."
        )
    return plan


def _too_short(trim: float, shortest: int, q: int, nobs: int) -> str:
    needed = np.ceil((q + 1) / nobs * 1000) / 1000
    remedy = f"Raise trim to {needed:g}" if needed <= 0.5 else "Use a longer sample"
    return (
        f"trim={trim:g} allows segments of {shortest} of the {nobs} observations, and "
        f"each needs {q + 1} for its {counted(q, 'coefficient')}. {remedy}"
        f"{', or name fewer in breaking=' if q > 1 else ''}."
    )


def _known_dates(sample: Sample, at: tuple, q: int) -> Array:
    """The first residual at or after each label."""
    index, positions = sample.data.index, sample.model.design.positions
    if not isinstance(index, pd.MultiIndex) and isinstance(at[0], tuple):
        at = at[0]  # a tuple of dates, and not one date of several levels
    first, last = (
        show(index[positions[i]]) for i in (min(q + 1, len(positions) - 1), -q - 1)
    )
    allowed = f"A break's date is the first after it, from {first} to {last}."
    dates = []
    for label in at:
        row = first_row_from(label, index)
        date = len(positions) if row is None else int(np.searchsorted(positions, row))
        if not 0 < date < len(positions):
            raise InputError(f"at={label!r} is not a date inside the sample. {allowed}")
        dates.append(date)
    bounds = np.array([0, *sorted(dates), len(positions)])
    if (lengths := np.diff(bounds)).min() <= q:
        near = show(index[positions[bounds[max(int(lengths.argmin()), 1)]]])
        shortest = counted(lengths.min(), "observation")
        raise InputError(
            f"The break at {near} leaves a segment of {shortest}, and each needs "
            f"{q + 1}. Name dates further from each other and from the ends"
            f"{', or fewer coefficients in breaking=' if q > 1 else ''}."
        )
    return bounds[1:-1]


@one_blas_thread
def bai_perron_test(
    sample: Sample, options: BreakOptions, mc: MonteCarlo
) -> BreakResults:
    """Run the tests, and estimate the model with each number of breaks."""
    from ..._core.compiling import warn_if_interpreted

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
) -> list[Note]:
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
        Note(
            f"The extreme dates ({listed(list(index[extremes]))}) decide this result: "
            f"without them, the test {instead}.",
            "To leave them out, pass exclude=.",
        )
    ]
