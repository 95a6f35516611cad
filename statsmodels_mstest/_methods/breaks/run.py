"""From a sample and the arguments of `bai_perron` to its results."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..._core import limits
from ..._core.arrays import Array, dot
from ..._core.break_dates.estimates import segment_numbers
from ..._core.break_dates.intervals import DatedBreak, date_intervals
from ..._core.break_dates.search import BreakRegression, SegmentLimits
from ..._core.errors import ArgumentError, InputError
from ..._core.extremes import set_aside
from ..._core.formatting import counted, show
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import MonteCarlo
from ..._core.workers import one_blas_thread
from ..._inputs import arguments
from ..._inputs.exclusion import first_row_from
from ..._inputs.regressors import FixedRegressors
from ..._inputs.sample import Sample
from .regression import Regression, SegmentedFit
from .results import BreakResults, SegmentedModel, break_results
from .sieve import Sieve
from .statistic import BreakOptions, BreakPlan, break_test

_PRIOR_DATES = 2  # what the variance on both sides of a break counts for, on each side


def break_options(
    breaking: Any, max_breaks: Any, trim: Any, level: Any, at: Any, robust: Any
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
        arguments.flag("robust", robust),
    )


@one_blas_thread
def bai_perron_test(
    sample: Sample, options: BreakOptions, mc: MonteCarlo
) -> BreakResults:
    """Run the tests, and estimate the model with each number of breaks."""
    from ..._core.compiling import warn_if_interpreted

    warn_if_interpreted()
    model, aside = sample.model, None
    if options.robust:
        sample = sample.with_feedback()
        model, aside = _without_extremes(sample)
    regression = Regression.of(sample, model, options.breaking)
    plan = _plan(sample, regression, options)
    if plan.known is not None:
        _check_testable(
            sample, SegmentedFit.of(regression, model.y, plan.known), model.y
        )
    outcome = break_test(model.y, regression, plan, options, mc)

    trends, models = FixedRegressors.of(sample.data, model.design).trends, {}
    for_search, searched = regression.for_search(model.y), plan.known is None
    for count, (trimmed, fit, sieve, _) in outcome.segmentations.items():
        breaks = [DatedBreak(date, date, date) for date in plan.named[:count]]
        if searched and count:
            variances = _variances(fit, sieve) if options.robust else None
            breaks = _dated(for_search, fit, variances, aside)
        estimates = fit.estimates(model, sieve.scores(fit.basis.T))
        if trends:
            estimates.means[:] = np.nan
        scored = _scored(model, trimmed, searched)
        models[count] = SegmentedModel(tuple(breaks), *estimates, sieve.order, *scored)
    return break_results(
        sample, mc.seed, options, regression, outcome, models, trends, aside
    )


def _without_extremes(sample: Sample) -> tuple[LinearModel, Array | None]:
    """The model without its extreme dates, and their positions.

    They are judged net of the clear shifts that `changes` finds, or a large step would
    be one. None stands for a series too short or too still for that search.
    """
    from ..changes.series import prepare  # which loads numba

    whole = sample.model
    try:
        series = prepare(sample)
    except InputError:
        return whole, None
    aside = series.aside
    if series.clear is not None and not series.sparse:
        net = whole.y - series.clear.mean
        aside = set_aside(
            LinearModel.standardized(whole.design, net, whole.location, whole.scale)
        )[1]
    mask = np.isin(np.arange(len(sample.data.index)), aside)
    return whole.excluding(mask) if len(aside) else whole, aside


def _variances(fit: SegmentedFit, sieve: Sieve) -> Array:
    """The errors' long-run variance before and after each break, over SSR / n.

    Each error counts by the shift at its date. Negative autocorrelation gets no credit,
    since the few errors next to a break do not have the time to cancel.
    """
    nobs, numbers = len(fit.resid), np.arange(len(fit.dates))[:, None, None]
    sides = numbers + np.array([[0], [1]]) == segment_numbers(fit.dates, nobs)
    shifts = fit.shifts[:, None] * sides
    terms = np.array([sieve.scores(shifts), shifts * fit.resid, shifts])
    squares = dot(terms, terms) + np.finfo(float).tiny
    squares += _PRIOR_DATES / nobs * squares.sum(axis=-1, keepdims=True)
    return squares[:2].max(axis=0) / squares[2] / np.mean(fit.resid**2)


def _dated(
    for_search: BreakRegression,
    fit: SegmentedFit,
    variances: Array | None,
    aside: Array | None,
) -> list[DatedBreak]:
    """The breaks with their intervals, as positions in the whole series."""
    positions, breaks = fit.regression.design.positions, []
    extremes = [] if aside is None else aside.tolist()
    # The trimming confines the tests, but not the dates that the data allow.
    untrimmed = SegmentLimits(for_search.k_breaking + 1, for_search.k_breaking + 1)
    for dated in date_intervals(for_search, untrimmed, fit.dates, variances):
        # If dates were lost to an extreme one just before the break, it began there.
        last, first = positions[dated.date - 1 : dated.date + 1]
        date = next((x for x in extremes if last < x < first), int(first))
        breaks.append(dated.in_series(positions)._replace(date=date))
    return breaks


def _scored(
    model: LinearModel, fit: SegmentedFit, searched: bool
) -> tuple[tuple[int, ...], float, float]:
    """A fit's dates as positions, its sum of squares in the data's units, and BIC."""
    nobs, count, scale = model.nobs, len(fit.dates), float(model.scale[0, 0])
    ssr = float(fit.resid @ fit.resid)
    # An estimated date counts as a parameter, and so does the variance.
    k_params = fit.regression.k_coefficients(count) + searched * count + 1
    log_variance = np.log(max(ssr / nobs, np.finfo(float).tiny)) + 2 * np.log(scale)
    bic = nobs * (log_variance + np.log(2 * np.pi) + 1) + k_params * np.log(nobs)
    dates = tuple(model.design.positions[fit.dates].tolist())
    return dates, scale * scale * ssr, float(bic)


def _plan(sample: Sample, regression: Regression, options: BreakOptions) -> BreakPlan:
    """Fit the options to this sample, or say why they leave it no room."""
    nobs, q, size = regression.design.nobs, regression.k_breaking, len(regression.names)
    if q * (size + q) * nobs > limits.ELEMENTS:
        raise InputError(
            f"With {q} of {size} coefficients breaking in {nobs:,} observations, the "
            "search would need too much memory. Name fewer in breaking=."
        )
    if options.at is not None:
        plan = _known_dates(sample, regression, options.at)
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


def _known_dates(sample: Sample, regression: Regression, at: tuple) -> BreakPlan:
    """A break at the first residual at or after each label."""
    index, positions = sample.data.index, sample.model.design.positions
    if not isinstance(index, pd.MultiIndex) and isinstance(at[0], tuple):
        at = at[0]  # a tuple of dates, and not one date of several levels
    q, named = regression.k_breaking, []
    for label in at:
        row = first_row_from(label, index)
        date = len(positions) if row is None else int(np.searchsorted(positions, row))
        if not 0 < date < len(positions):
            first, last = index[positions.take([q + 1, -q - 1], mode="wrap")]
            raise InputError(
                f"at={label!r} is not a date inside the sample. A break's date is the "
                f"first after it, from {show(first)} to {show(last)}."
            )
        named.append(int(positions[date]))
    named.sort()
    tested = regression.design.positions
    dates = np.searchsorted(tested, named)
    if (lengths := np.diff([0, *dates, len(tested)])).min() <= q:
        near = show(index[named[max(int(lengths.argmin()) - 1, 0)]])
        shortest = counted(lengths.min(), "observation")
        aside = " that are not set aside as extreme" * (len(tested) < len(positions))
        raise InputError(
            f"The break at {near} leaves a segment of {shortest}, and each needs "
            f"{q + 1}{aside}. Name dates further from each other and from the ends"
            f"{', or fewer coefficients in breaking=' if q > 1 else ''}."
        )
    return BreakPlan(SegmentLimits(1, 1), len(dates), dates, tuple(named))


def _check_testable(sample: Sample, fit: SegmentedFit, y: Array) -> None:
    """Refuse a known date at which a break adds nothing to the model."""
    for j, row in enumerate(fit.regression.design.positions[fit.dates]):
        without = SegmentedFit.of(fit.regression, y, np.delete(fit.dates, j))
        if without.basis.shape == fit.basis.shape:
            raise InputError(
                f"A break at {show(sample.data.index[row])} cannot be tested: the "
                "model holds it already, as a step dummy does, or the regressors that "
                "break are zero on one side. Drop that dummy, or name another date."
            )
