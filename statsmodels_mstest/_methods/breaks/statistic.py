"""Bai and Perron's (1998, 2003) statistics, and their wild recursive bootstrap.

With SSR_m the least sum of squares for m breaks, and K_m that model's coefficients,

    F(m | l) = (n - K_m) (SSR_l - SSR_m) / ((m - l) SSR_m).

supF(m) is F(m | 0), and UDmax is the largest of them. To count the breaks, we test l
against more by the largest F(m | l), from l = 0 until a test does not reject.
Where the trimming leaves no room for another break, more of them fit worse. F is then
zero, and never rejects.

A simulated sample follows the fit with l breaks and its sieve, whose innovations keep
their dates and get random signs (Boldea, Cornea-Madeira and Hall, 2019).
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array, rows_per_batch
from ..._core.break_dates.estimates import segment_numbers
from ..._core.break_dates.intervals import free_dates
from ..._core.break_dates.search import SegmentLimits, Segments, find_breaks
from ..._core.error_nulls import draw_signs
from ..._core.monte_carlo import MonteCarlo, count_failures, pvalues, settle
from ..._core.recursion import recurse
from .regression import Regression, SegmentedFit
from .sieve import Sieve, SieveForm, best_form

_BATCH_ELEMENTS = 2**18  # in the cumulative sums of a batch of samples
# Dates beyond the trimming cost this many times log n. For nothing, they would fit the
# swings of a slow drift: false rejections of ARMA(.95, -.7) rose from 23% to 29%.
_FREED = 2.0
# Their step is clear if it still gains this many times log n. Without that, a burst of
# volatility in the US real interest rate passed for one.
_CLEAR = 2.0


class BreakOptions(NamedTuple):
    """The checked arguments of one test."""

    breaking: Any
    max_breaks: int
    trim: float
    level: float
    at: tuple | None  # the labels of the known dates
    robust: bool


class BreakPlan(NamedTuple):
    """Where the breaks of one sample may fall."""

    limits: SegmentLimits
    most: int  # the largest number of breaks
    known: Array | None  # the dates, as numbers of residuals, if they are not searched
    named: tuple[int, ...] = ()  # the same, as the user's positions in the series


class SequenceStep(NamedTuple):
    """The tests of l breaks against more, and against l + 1."""

    f_more: float
    pvalue_more: float
    f_next: float
    pvalue_next: float


class Segmentation(NamedTuple):
    """The model with one number of breaks."""

    trimmed: SegmentedFit  # the best within the trimming, which the statistics compare
    fit: SegmentedFit  # at the final dates; it is the null of that many breaks
    sieve: Sieve
    criterion: float  # its information criterion, with the sieve that suits it best


class BreakOutcome(NamedTuple):
    """The test of no break, and the sequence that counts the breaks."""

    observed: Array  # the rows: each supF and UDmax, or Chow's F
    simulated: Array
    failures: int
    steps: list[SequenceStep]  # from l = 0
    k_breaks: int
    segmentations: dict[int, Segmentation]
    lowered_trim: float | None = None  # if a clear step needed that


def _segmentations(
    y: Array, regression: Regression, plan: BreakPlan, robust: bool
) -> dict[int, Segmentation]:
    """The model with each number of breaks; or with none, and with the known ones."""
    for_search, searched = regression.for_search(y), plan.known is None
    if plan.known is None:
        best = find_breaks(for_search, plan.limits, plan.most)
        partitions = {m: best.dates(m) for m in range(plan.most + 1)}
    else:
        partitions = {0: plan.known[:0], plan.most: plan.known}
    trimmed = {m: SegmentedFit.of(regression, y, x) for m, x in partitions.items()}
    fits, forms = dict(trimmed), dict.fromkeys(trimmed, (0.0, SieveForm()))
    log_n = np.log(regression.design.nobs)
    for m, dates in partitions.items() if robust else ():
        criterion, form = best_form(trimmed[m])
        free = free_dates(for_search, dates, plan.limits.other) if searched else dates
        if (free != dates).any():
            fits[m] = SegmentedFit.of(regression, y, free)
            of_free, its_form = best_form(fits[m])
            criterion, form = min(
                (criterion, form), (of_free + _FREED * log_n, its_form)
            )
        # As in BIC, each new coefficient and each estimated date costs log n.
        forms[m] = criterion + m * (regression.k_breaking + searched) * log_n, form
    segmentations = {}
    for m, fit in fits.items():
        # Breaks that are left out look like autocorrelation, and would cost the tests
        # their power. So a sieve's form is chosen beside any more that are worth it.
        _, form = min(forms[more] for more in fits if more >= m)
        segmentations[m] = Segmentation(
            trimmed[m], fit, Sieve.of(fit, form), forms[m][0]
        )
    return segmentations


def f_statistics(regression: Regression, plan: BreakPlan, null: int, y: Array) -> Array:
    """F(m | `null`) for each larger m, then their largest. With known dates, F."""
    (limits, most, known, _), for_search = plan, regression.for_search(y)
    if known is None:
        ssr = find_breaks(for_search, limits, most).ssr[null:]
        counts = np.arange(null + 1, most + 1)[:, None]
    else:
        at_known = Segments(for_search, limits, None).fit_at(known).ssr
        ssr, counts = np.array([np.ones(len(y)), at_known]), np.array([[most]])
    spare = regression.design.nobs - regression.k_coefficients(counts)
    f = spare * np.maximum(ssr[0] - ssr[1:], 0) / ((counts - null) * ssr[1:])
    return np.vstack([f, f.max(axis=0)]).T if known is None else f.T


def break_test(
    y: Array,
    regression: Regression,
    plan: BreakPlan,
    options: BreakOptions,
    mc: MonteCarlo,
) -> BreakOutcome:
    """Test for breaks, and count them.

    The statistics cannot see a step inside the trimming, however large. If the count
    has missed a clear one, the tests run again with segments that are short enough.
    """
    outcome = _sequence(y, regression, plan, options, mc)
    nobs, every = regression.design.nobs, outcome.segmentations
    best = min(every.values(), key=lambda x: x.criterion)
    reached = min(x.criterion for m, x in every.items() if m <= outcome.k_breaks)
    clear = reached - _CLEAR * np.log(nobs)
    shortest = int(np.diff([0, *best.fit.dates, nobs]).min())
    if shortest < plan.limits.other and best.criterion < clear:
        plan = plan._replace(limits=SegmentLimits(shortest, shortest))
        again = _sequence(y, regression, plan, options, mc)
        if again.segmentations[again.k_breaks].criterion < clear:
            return again._replace(lowered_trim=shortest / nobs)
    return outcome


def _sequence(
    y: Array,
    regression: Regression,
    plan: BreakPlan,
    options: BreakOptions,
    mc: MonteCarlo,
) -> BreakOutcome:
    """Test each number of breaks against more, until a test does not reject."""
    segmentations = _segmentations(y, regression, plan, options.robust)
    steps, tests, level = [], [], options.level
    nobs = regression.design.nobs
    size = nobs * regression.k_breaking * (len(regression.names) + 1)
    batch = rows_per_batch(size, _BATCH_ELEMENTS)
    for null in range(plan.most if plan.known is None else 1):
        _, fit, sieve, _ = segmentations[null]
        replicate = partial(_replicate, y, fit.dates, sieve, regression, plan)
        draw = partial(draw_signs, sieve.innovations)
        simulated = mc.simulate(draw, replicate, nobs, batch)
        (observed,) = f_statistics(regression, plan, null, y)
        p = pvalues(observed, settle(observed, simulated))
        tests.append((observed, simulated))
        steps.append(SequenceStep(observed[-1], p[-1], observed[0], p[0]))
        if p[-1] > level:
            break
    count = sum(step.pvalue_more <= level for step in steps)
    failures = max(count_failures(simulated) for _, simulated in tests)
    k_breaks = int(count) if plan.known is None else plan.most
    return BreakOutcome(*tests[0], failures, steps, k_breaks, segmentations)


def _replicate(
    y: Array,
    dates: Array,
    sieve: Sieve,
    regression: Regression,
    plan: BreakPlan,
    innovations: Array,
) -> Array:
    """The statistics of the samples that the null with these `dates` rebuilds.

    Each is the data, plus the effect of new `innovations` in place of the sieve's. That
    runs on through excluded dates, so a persistent sample does not jump after them.
    """
    positions, length = regression.design.positions, y.shape[1]
    shocks = np.zeros((len(innovations), 1, length))
    shocks[:, 0, positions] = innovations - sieve.innovations
    phi, lags = sieve.phi[:, None], range(1, sieve.phi.shape[1] + 1)
    effects = recurse(phi, lags, shocks, segment_numbers(positions[dates], length))
    return f_statistics(regression, plan, len(dates), y + effects[:, 0])
