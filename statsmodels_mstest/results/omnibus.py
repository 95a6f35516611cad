"""The results of the omnibus test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..core.arrays import Array
from ..inputs.sample import Sample
from .base import MonteCarloResults, common_fields, linear_null

if TYPE_CHECKING:
    from ..methods.omnibus.procedure import Outcome

KINDS = ("mean", "variance", "both")
_NULLS = {
    "normal": linear_null(),
    "iid": linear_null("errors of any law"),
    "garch": "A linear autoregression with i.i.d. or GARCH(1,1) errors of any law.",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OmnibusResults(MonteCarloResults):
    """The results of `omnibus`, with the rows normal, iid and garch."""

    _set_aside: pd.Index
    _evidence: Array

    @property
    def set_aside(self) -> pd.Index:
        """The extreme dates that the rows iid and garch left out."""
        return self._set_aside.copy(deep=True)

    @property
    def evidence(self) -> pd.Series:
        """Each kind of switch's share of the average likelihood ratio."""
        return pd.Series(self._evidence, KINDS, name="evidence", copy=True)


def omnibus_results(sample: Sample, seed: int, outcome: "Outcome") -> OmnibusResults:
    """Describe the omnibus test's outcome."""
    return OmnibusResults(
        **common_fields(sample, seed, outcome.observed, outcome.simulated),
        null_hypothesis=_NULLS[outcome.rows[-1]],
        alternative_hypothesis="The mean, the variance or both switch between regimes.",
        _title="Omnibus Test for Markov Switching",
        _notes=(),
        _if_rejected=None,
        _rows=outcome.rows,
        _set_aside=sample.specification.index[outcome.set_aside],
        _evidence=outcome.evidence,
    )
