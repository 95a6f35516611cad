"""The results for the user's own statistic. They do not hold the function."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..._core.error_nulls import ErrorNull
from ..._core.formatting import listed
from ..._core.sentences import with_advice
from ..._inputs.sample import Sample
from ..._results.base import MonteCarloResults, common_fields
from ..._results.verdicts import Detects
from .options import COMBINED
from .statistic import CustomOutcome

_TINY = 1e-6  # values within 1e-9 of each other are tied


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CustomResults(MonteCarloResults):
    """`MonteCarloResults` of a statistic whose meaning only the user knows."""

    _detects = Detects.UNKNOWN

    def _other_causes(self) -> list[str]:
        return ["Whether that means regimes depends on what the statistic measures."]

    def _row_meanings(self) -> dict[str, str]:
        return {COMBINED: "any of the statistics above"} if len(self._rows) > 1 else {}


def custom_results(
    sample: Sample, seed: int, outcome: CustomOutcome, name: str, errors: ErrorNull
) -> MonteCarloResults:
    """Describe the outcome for the function of this `name`."""
    design = sample.model.design
    fixed = errors.name == "iid" and len(design.basis) > 1
    exact = not (design.lags or fixed or errors.name == "garch")
    standing = [
        f"{name} was applied to standardized residuals, of the data and of each "
        "simulated sample after refitting. Large values count against H0.",
        "The p-values are exact."
        if exact
        else "The p-values rest on the estimated model, and so are approximate.",
    ]
    if len(outcome.rows) > 1:
        standing.append(
            f"{COMBINED} is -log of the smallest of those p-values. Its own p-value "
            "allows for their number."
        )
    notes = []
    if outcome.order_invariant:
        notes.append(
            with_advice(
                f"The p-value is 1 for {listed(outcome.order_invariant)}: errors of "
                "any law can explain whatever does not depend on the residuals' order.",
                "To test their shape, pass errors='normal'.",
            )
        )
    sizes = np.abs(np.vstack([outcome.observed, outcome.simulated])).max(axis=0)
    if tiny := list(compress(outcome.rows, (sizes > 0) & (sizes < _TINY))):
        notes.append(
            f"The values of {listed(tiny)} are so small that they may count as ties, "
            "which raises the p-value. Unless they are rounding errors, scale them up."
        )
    numbers = outcome.observed, outcome.simulated
    return CustomResults(
        **common_fields(
            sample, seed, *numbers, errors, notes, outcome.failures, standing=standing
        ),
        alternative_hypothesis=f"Whatever makes {name} large.",
        _title="Monte Carlo Test of a Statistic of the Residuals",
        _rows=outcome.rows,
    )
