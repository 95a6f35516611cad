"""Bai and Perron's (1998, 2003) statistics, and their wild recursive bootstrap.

With SSR_m the least sum of squares for m breaks, and K_m that model's coefficients,

    F(m | l) = (n - K_m) (SSR_l - SSR_m) / ((m - l) SSR_m).

supF(m) is F(m | 0), and UDmax is the largest of them. To count the breaks, we test l
against more by the largest F(m | l), from l = 0 until a test does not reject.
Where the trimming leaves no room for another break, more of them fit worse. F is then
zero, and never rejects.

A simulated sample follows the fit with l breaks, whose residuals keep their dates and
get random signs (Boldea, Cornea-Madeira and Hall, 2019).
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array, rows_per_batch
from ..._core.break_dates.estimates import segment_numbers
from ..._core.break_dates.search import SegmentLimits, Segments, find_breaks
from ..._core.error_nulls import draw_signs
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import MonteCarlo, count_failures, pvalues, settle
from ..._core.recursion import recurse
from .regression import Regression, SegmentEstimates, estimate_segments

_BATCH_ELEMENTS = 2**18  # in the cumulative sums of a batch of samples


class BreakOptions(NamedTuple):
    """The checked arguments of one test."""

    breaking: Any
    max_breaks: int
    trim: float
    level: float
    at: tuple | None  # the labels of the known dates


class BreakPlan(NamedTuple):
    """Where the breaks of one sample may fall."""

    limits: SegmentLimits
    most: int  # the largest number of breaks
    known: Array | None  # the dates, as numbers of residuals, if they are not searched


class SequenceStep(NamedTuple):
    """The tests of l breaks against more, and against l + 1."""

    f_more: float
    pvalue_more: float
    f_next: float
    pvalue_next: float


class BreakOutcome(NamedTuple):
    """The test of no break, and the sequence that counts the breaks."""

    observed: Array  # the rows: each supF and UDmax, or Chow's F
    simulated: Array
    failures: int
    partitions: dict[int, Array]  # the best dates, by their number
    steps: list[SequenceStep]  # from l = 0
    k_breaks: int


@dataclass(frozen=True, eq=False)
class _Statistics:
    """The F statistics of samples of one regression."""

    regression: Regression
    plan: BreakPlan

    def partitions(self, y: Array) -> dict[int, Array]:
        """The best dates of one sample, or the known ones."""
        if self.plan.known is not None:
            return {0: self.plan.known[:0], self.plan.most: self.plan.known}
        found = find_breaks(self.regression.for_search(y), *self.plan[:2])
        return {m: found.dates(m) for m in range(self.plan.most + 1)}

    def __call__(self, null: int, y: Array) -> Array:
        """F(m | `null`) for each larger m, then their largest. With known dates, F."""
        (limits, most, known), regression = self.plan, self.regression.for_search(y)
        if known is None:
            ssr = find_breaks(regression, limits, most).ssr[null:]
            counts = np.arange(null + 1, most + 1)[:, None]
        else:
            at_known = Segments(regression, limits, None).fit_at(known).ssr
            ssr, counts = np.array([np.ones(len(y)), at_known]), np.array([[most]])
        spare = self.regression.design.nobs - self.regression.k_coefficients(counts)
        f = spare * np.maximum(ssr[0] - ssr[1:], 0) / ((counts - null) * ssr[1:])
        return np.vstack([f, f.max(axis=0)]).T if known is None else f.T


def break_test(
    model: LinearModel,
    regression: Regression,
    plan: BreakPlan,
    level: float,
    mc: MonteCarlo,
) -> BreakOutcome:
    """Test for breaks, and count them at this level."""
    statistics = _Statistics(regression, plan)
    partitions, steps, tests = statistics.partitions(model.y), [], []
    size = model.nobs * regression.k_breaking * (len(regression.names) + 1)
    for null in range(plan.most if plan.known is None else 1):
        fit = estimate_segments(model, regression, partitions[null])
        rebuild = partial(_samples, model, fit, partitions[null])
        replicate = partial(_of_samples, partial(statistics, null), rebuild)
        batch = rows_per_batch(size, _BATCH_ELEMENTS)
        simulated = mc.simulate(
            partial(draw_signs, fit.resid), replicate, model.nobs, batch
        )
        (observed,) = statistics(null, model.y)
        p = pvalues(observed, settle(observed, simulated))
        tests.append((observed, simulated))
        steps.append(SequenceStep(observed[-1], p[-1], observed[0], p[0]))
        if p[-1] > level:
            break
    count = sum(step.pvalue_more <= level for step in steps)
    failures = max(count_failures(simulated) for _, simulated in tests)
    k_breaks = int(count) if plan.known is None else plan.most
    return BreakOutcome(*tests[0], failures, partitions, steps, k_breaks)


def _of_samples(statistic: partial, rebuild: partial, errors: Array) -> Array:
    return statistic(rebuild(errors))


def _samples(
    model: LinearModel, fit: SegmentEstimates, dates: Array, errors: Array
) -> Array:
    """The data, plus the effect of having these errors in place of its residuals.

    That is the series which the fit rebuilds from the new residuals. The effect runs on
    through excluded dates, so that a persistent sample does not jump after them.
    """
    positions, length = model.design.positions, model.y.shape[1]
    shocks = np.zeros((len(errors), 1, length))
    shocks[:, 0, positions] = errors - fit.resid
    segments = segment_numbers(positions[dates], length)
    return (
        model.y + recurse(fit.phi[:, None], model.design.lags, shocks, segments)[:, 0]
    )
