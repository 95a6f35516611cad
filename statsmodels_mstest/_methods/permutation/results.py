"""The results of the permutation test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..._core.arrays import Array
from ..._core.error_nulls import IID
from ..._core.sentences import with_advice
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import MonteCarloResults, common_fields
from ..._results.tables import Table, frame_table
from ..._results.verdicts import Detects
from .statistic import RHOS, PermutationOutcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PermutationResults(MonteCarloResults):
    """The results of `permutation`, with the one row persistence.

    `plot` adds the components against rho.
    """

    _rho: Array
    _components: Array

    _detects = Detects.PERSISTENCE

    @property
    def components(self) -> pd.DataFrame:
        """The z-scores that the statistic combines, by rho and by what persists.

        They are descriptive: a large one shows where a rejection comes from.
        """
        columns = ["level", "size", "level + size", "level - size"]
        index = pd.Index(self._rho, name="rho", copy=True)
        return pd.DataFrame(self._components.copy(), index, columns)

    def _row_meanings(self) -> dict[str, str]:
        return {"persistence": "runs in residuals' level or size"}

    def _other_causes(self) -> list[str]:
        fact = (
            "A break, GARCH errors, a crash with its rebound or too few lags can cause "
            "that as well as regimes:"
        )
        return [with_advice(fact, "run changes() next.")]

    def _tables(self, alpha: float) -> list[Table]:
        largest = self.components.max().to_frame("largest z").T
        return [frame_table(largest, "What persists")]

    def _layout(self) -> int:
        return 2

    def _plot_details(self, axes: list["Axes"]) -> None:
        (ax,) = axes
        ax.axhline(0, color=plots.REFERENCE, linewidth=0.8)
        for name, z in self.components.items():
            ax.plot(z, "o-" if name in ("level", "size") else ".--", label=name)
        ax.margins(y=0.3)
        plots.label(ax, "What persists", "rho, the weight of the past", "z-score")
        plots.legend(ax, ncols=2, loc="upper center")


def permutation_results(
    sample: Sample, seed: int, outcome: PermutationOutcome
) -> PermutationResults:
    """Describe the permutation test's outcome."""
    design = sample.model.design
    exact = not design.lags and len(design.basis) == 1
    note = (
        f"The test is {'exact' if exact else 'valid in large samples'}. It is not "
        "built for regimes drawn anew each period."
    )
    return PermutationResults(
        **common_fields(
            sample, seed, outcome.observed, outcome.simulated, IID, (), standing=[note]
        ),
        alternative_hypothesis="The mean or the variance has regimes that persist.",
        _title="Permutation Test for Persistent Regimes",
        _rows=("persistence",),
        _rho=RHOS.copy(),
        _components=outcome.components,
    )
