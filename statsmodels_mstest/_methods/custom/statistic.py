"""A Monte Carlo test (Dufour, 2006) with the user's statistics of the residuals.

Each statistic is computed on the standardized residuals of the data, and on those of
each simulated series after refitting. With several statistics, a last row is

    min = -log(the smallest of their p-values),

where every sample, the observed one included, is ranked among all the samples. The
p-value of that row allows for the number of statistics.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from ..._core import limits
from ..._core.arrays import Array, unit_variance
from ..._core.design import Design
from ..._core.error_nulls import NORMAL, ErrorNull
from ..._core.errors import ArgumentError
from ..._core.formatting import listed
from ..._core.linear_model import LinearModel, fit_series
from ..._core.monte_carlo import MonteCarlo, SampleError, count_failures, settle
from ..._core.workers import one_blas_thread
from .options import COMBINED, UserStatistic

_BATCH = 8  # the function may be slow, and progress moves by batches
_REORDERINGS = 8


class CustomOutcome(NamedTuple):
    """The statistics and their null draws."""

    rows: tuple[str, ...]
    observed: Array  # (rows,)
    simulated: Array  # (reps, rows)
    failures: int
    order_invariant: tuple[str, ...]  # the rows whose p-value is 1 for that reason


@one_blas_thread
def custom_test(
    model: LinearModel, statistic: UserStatistic, errors: ErrorNull, mc: MonteCarlo
) -> CustomOutcome:
    """Apply the function to the data's residuals, and to those of refitted samples."""
    (resid,) = unit_variance(model.fit.resid)
    try:
        found = statistic(resid)
    except SampleError as error:
        raise error.on("the data's residuals") from error.__cause__
    rows, observed = tuple(found), np.array(list(found.values()))
    if len(rows) * mc.reps > limits.ELEMENTS:
        raise ArgumentError(
            f"With {len(rows):,} statistics, reps may be at most "
            f"{limits.ELEMENTS // len(rows):,}. Use fewer of either."
        )
    refitted = partial(_of_refitted, statistic, rows, model.design)
    simulated = errors.simulate(model, refitted, mc, _BATCH)
    failures = count_failures(simulated)

    # Errors of any distribution can have whatever shape the residuals have, so a
    # statistic that ignores their order has nothing to test, and gets the p-value 1.
    # Otherwise refitting, which makes each simulated sample's residuals a little more
    # normal, would make the data's own kurtosis look extreme.
    order_invariant = np.zeros(len(rows), dtype=bool)
    if errors is not NORMAL:
        order_invariant = _ignores_order(statistic, rows, resid, observed)
        simulated[:, order_invariant] = observed[order_invariant]
    names = tuple(
        row for row, invariant in zip(rows, order_invariant, strict=True) if invariant
    )
    if len(rows) > 1:
        every = np.vstack([observed, settle(observed, simulated)])
        every = np.column_stack([every, smallest_rank_pvalue(every)])
        rows, observed, simulated = (*rows, COMBINED), every[0], every[1:]
    return CustomOutcome(rows, observed, simulated, failures, names)


def smallest_rank_pvalue(statistics: Array) -> Array:
    """-log of each row's smallest p-value, as if that row were the observed one."""
    at_least = rankdata(-statistics, "max", axis=0)
    return np.log(len(statistics) / at_least.min(axis=1))


def _of_refitted(
    statistic: UserStatistic, rows: tuple[str, ...], design: Design, y: Array
) -> Array:
    return _of_residuals(statistic, rows, unit_variance(fit_series(design, y).resid))


def _of_residuals(
    statistic: UserStatistic, rows: tuple[str, ...], resid: Array
) -> Array:
    """A sample that could not be fitted stays NaN, and counts against rejection."""
    values = np.full((len(resid), len(rows)), np.nan)
    for sample in np.flatnonzero(np.isfinite(resid).all(axis=1)).tolist():
        try:
            found = statistic(resid[sample])
            if found.keys() != set(rows):
                raise statistic.failure(
                    f"changed its shape from [{listed(rows)}] to [{listed([*found])}]",
                    "Return the same names for any residuals.",
                )
        except SampleError as error:
            error.row = sample
            raise
        values[sample] = [found[row] for row in rows]
    return values


def _ignores_order(
    statistic: UserStatistic,
    rows: tuple[str, ...],
    resid: Array,
    observed: Array,
) -> Array:
    """Which statistics keep their value however the residuals are shuffled."""
    shuffled = np.tile(resid, (_REORDERINGS, 1))
    np.random.default_rng(0).permuted(shuffled, axis=1, out=shuffled)
    try:
        values = _of_residuals(statistic, rows, shuffled)
    except SampleError as error:
        raise error.on("the data's residuals, shuffled") from error.__cause__
    return (settle(observed, values) == observed).all(axis=0)
