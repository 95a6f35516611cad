"""A Monte Carlo test (Dufour, 2006) with the user's statistics of the residuals.

Each statistic is computed on the standardized residuals of the data, and on those of
each simulated series after refitting. With several statistics, a last row is

    min = -log(the smallest of their p-values),

where every sample, the observed one included, is ranked among all the samples. The
p-value of that row allows for the number of statistics.
"""

import reprlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from .._core.arrays import Array, unit_variance
from .._core.conditioning import EXACT, NEEDS_NORMAL
from .._core.design import Design
from .._core.error_nulls import ErrorNull
from .._core.errors import ArgumentError
from .._core.formatting import listed
from .._core.linear_model import fit_series
from .._core.monte_carlo import (
    MonteCarlo,
    SampleError,
    check_size,
    count_failures,
    settle,
)
from .._core.sentences import Note, Text
from .._core.workers import one_blas_thread
from .._inputs import arguments
from .._inputs.sample import Sample
from .._results.base import Detects, MonteCarloResults, common_fields
from .garch_errors import ERROR_NULLS

Function: TypeAlias = Callable[[Array], float | Mapping[Any, float] | pd.Series]
COMBINED = "min"  # the last row, if there are several statistics
# The function may be slow, and progress moves by batches. But the exact sampler is slow
# on small ones.
_BATCH, _EXACT_BATCH = 8, 64
_REORDERINGS = 8
_TINY = 1e-6  # values within 1e-9 of each other are tied


@dataclass(frozen=True)
class UserStatistic:
    """A function of the residuals, which may fail in any way."""

    function: Function

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ArgumentError(
                "statistic must be a function of the residuals, such as lambda e: "
                f"abs(e[1:] @ e[:-1]), not {reprlib.repr(self.function)}."
            )

    @property
    def name(self) -> str:
        """What messages call it."""
        inner = getattr(self.function, "func", self.function)  # of a partial
        return str(getattr(inner, "__name__", type(inner).__name__))

    def __call__(self, resid: Array) -> dict[str, float]:
        """The values by row. The function gets a copy, which it may change."""
        try:
            returned = self.function(resid.copy())
        except Exception as error:
            raise self.failure(
                f"raised {error!r}", "It must accept any array of residuals."
            ) from error
        if not isinstance(returned, Mapping | pd.Series):
            row = self.name if self.name.isidentifier() else "statistic"
            return {row: self._number(returned, "")}
        values = {str(k): self._number(x, f" as {k!r}") for k, x in returned.items()}
        if not 0 < len(values) == len(returned) or (
            len(returned) > 1 and COMBINED in values
        ):
            raise self.failure(
                f"returned the names {reprlib.repr(list(returned.keys()))}",
                f"Give one or more distinct names; {COMBINED!r} is the last row's.",
            )
        return values

    def failure(self, what: str, remedy: str) -> SampleError:
        """The error for a sample on which the function did `what`."""
        return SampleError(f"The statistic {self.name} {what}", remedy)

    def _number(self, value: Any, where: str) -> float:
        array = np.asarray(None if isinstance(value, tuple | list) else value)
        if array.size != 1 or array.dtype.kind not in "biuf":
            raise self.failure(
                f"returned {reprlib.repr(value)}{where}",
                "Return one real number, or a dict or Series of them. From a test "
                "that returns a statistic and a p-value, take the statistic, with [0].",
            )
        if np.isnan(array):
            raise self.failure(
                f"returned NaN{where}",
                "Return a number for any residuals: leaving such samples out would "
                "bias the p-value.",
            )
        return float(array.item())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CustomResults(MonteCarloResults):
    """`MonteCarloResults` of a statistic whose meaning only the user knows.

    They do not hold the function.
    """

    _detects = Detects.UNKNOWN

    def _other_causes(self) -> Sequence[Text]:
        return ["Whether that means regimes depends on what the statistic measures."]

    def _row_meanings(self) -> dict[str, str]:
        return {COMBINED: "any of the statistics above"} if len(self._rows) > 1 else {}


@one_blas_thread
def custom_test(
    sample: Sample, mc: MonteCarlo, function: Function, errors: str | None, exact: bool
) -> CustomResults:
    """Apply the function to the data's residuals, and to those of refitted samples."""
    statistic = UserStatistic(function)
    exact = arguments.flag("exact", exact)
    if errors is None:
        errors = "normal" if exact else "iid"
    null = ERROR_NULLS[arguments.choice("errors", errors, [*ERROR_NULLS])]
    if exact:
        if errors != "normal":
            raise ArgumentError(f"{NEEDS_NORMAL} Leave out errors, or exact.")
        null = EXACT
    model = sample.one_series("monte_carlo").model
    (resid,) = unit_variance(model.fit.resid)
    try:
        values = statistic(resid)
    except SampleError as error:
        raise error.on("the data's residuals") from error.__cause__
    rows, observed = tuple(values), np.array(list(values.values()))
    check_size(mc.reps, len(rows))
    refitted = partial(_of_refitted, statistic, rows, model.design)
    simulated = null.simulate(model, refitted, mc, _EXACT_BATCH if exact else _BATCH)
    failures = count_failures(simulated)

    # Errors of any distribution can have whatever shape the residuals have, so a
    # statistic that ignores their order has nothing to test, and gets the p-value 1.
    # Otherwise refitting, which makes each simulated sample's residuals a little more
    # normal, would make the data's own kurtosis look extreme.
    unordered = np.zeros(len(rows), dtype=bool)
    if errors != "normal":
        unordered = _ignores_order(statistic, rows, resid, observed)
        simulated[:, unordered] = observed[unordered]
    notes = _notes(rows, np.vstack([observed, simulated]), unordered)
    standing = _explanations(statistic.name, model.design, null, len(rows))
    if len(rows) > 1:
        every = np.vstack([observed, settle(observed, simulated)])
        every = np.column_stack([every, smallest_rank_pvalue(every)])
        rows, observed, simulated = (*rows, COMBINED), every[0], every[1:]
    return CustomResults(
        **common_fields(
            sample,
            mc.seed,
            observed,
            simulated,
            null,
            notes,
            failures,
            standing=standing,
        ),
        alternative_hypothesis=f"Whatever makes {statistic.name} large.",
        _title="Monte Carlo Test of a Statistic of the Residuals",
        _rows=rows,
    )


def _notes(rows: tuple[str, ...], values: Array, unordered: Array) -> list[Text]:
    """Why some rows' p-values say little. `values` has a row for each sample."""
    notes: list[Text] = []
    if untested := list(compress(rows, unordered)):
        notes.append(
            Note(
                f"The p-value is 1 for {listed(untested)}: errors of "
                "any law can explain whatever does not depend on the residuals' order.",
                "To test their shape, pass errors='normal'.",
            )
        )
    sizes = np.abs(values).max(axis=0)
    if tiny := list(compress(rows, (sizes > 0) & (sizes < _TINY))):
        notes.append(
            f"The values of {listed(tiny)} are so small that they may count as ties, "
            "which raises the p-value. Unless they are rounding errors, scale them up."
        )
    return notes


def _explanations(name: str, design: Design, null: ErrorNull, rows: int) -> list[str]:
    standing = [
        f"{name} was applied to standardized residuals, of the data and of each "
        "simulated sample after refitting. Large values count against H0."
    ]
    if not null.exact:
        fixed = null.name == "iid" and len(design.basis) > 1
        standing.append(
            "The p-values rest on the estimated model, and so are approximate."
            if design.lags or fixed or null.name == "garch"
            else "The p-values are exact."
        )
    if rows > 1:
        standing.append(
            f"{COMBINED} is -log of the smallest of those p-values. Its own p-value "
            "allows for their number."
        )
    return standing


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
            returned = statistic(resid[sample])
            if returned.keys() != set(rows):
                raise statistic.failure(
                    f"changed its shape from [{listed(rows)}] "
                    f"to [{listed([*returned])}]",
                    "Return the same names for any residuals.",
                )
        except SampleError as error:
            error.row = sample
            raise
        values[sample] = [returned[row] for row in rows]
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
