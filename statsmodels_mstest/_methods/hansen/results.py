"""The results of Hansen's test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..._core.arrays import Array
from ..._core.error_nulls import NORMAL
from ..._core.sentences import with_advice
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import MonteCarloResults, common_fields
from ..._results.tables import Table, frame_table
from ..._results.wording import switching_alternative

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .statistic import HansenOutcome

_AXES = ["shift", "sigma_shift", "stay_0", "stay_1"]
# Regimes with less autocorrelation than this make the ratio's tail heavy.
_NEARLY_INDEPENDENT = 0.35


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HansenResults(MonteCarloResults):
    """The results of `hansen`, with a row for each bandwidth: M=0, M=1, and so on.

    `plot` adds the statistic against the shift.
    """

    _grid: Array
    _ratios: Array

    @property
    def grid(self) -> pd.DataFrame:
        """The grid, in the data's units, with the standardized ratio at each point.

        The ratio is minus infinity where a point is the linear model itself.
        """
        return pd.DataFrame(self._grid.copy(), columns=_AXES).assign(
            ratio=self._ratios.copy()
        )

    @property
    def maximizer(self) -> pd.Series:
        """The grid point that gives the statistic."""
        return pd.Series(self._grid[self._ratios.argmax()], _AXES, copy=True)

    def _row_meanings(self) -> dict[str, str]:
        return {
            row: f"2 regimes, with bandwidth {m}" for m, row in enumerate(self._rows)
        }

    def _tables(self, alpha: float) -> list[Table]:
        return [frame_table(self.maximizer.to_frame("largest ratio at").T)]

    def _layout(self) -> int:
        return 2

    def _plot_details(self, axes: list["Axes"]) -> None:
        along = "shift" if self._grid[:, 0].any() else "sigma_shift"
        best = self.grid.groupby(along)["ratio"].max()
        critical = self.critical_values["5%"].iloc[-1]
        x, y = best.index.to_numpy(), best.to_numpy()
        plots.profile(axes[0], x, y, critical, along, "standardized likelihood ratio")


def hansen_results(
    sample: Sample, seed: int, outcome: "HansenOutcome", switching: tuple[str, ...]
) -> HansenResults:
    """Describe the outcome of Hansen's test."""
    parts = ["intercept" if part == "mean" else part for part in switching]
    standing = [
        f"The statistic is the largest on a grid of {len(outcome.grid):,} points. "
        "Each p-value is an upper bound in large samples; M is the bandwidth."
    ]
    notes = []
    if (abs(outcome.grid[:, 2:].sum(axis=1) - 1) < _NEARLY_INDEPENDENT).any():
        notes.append(
            with_advice(
                "On a few hundred observations this grid rejects too often, at points "
                "where stay_0 + stay_1 is near 1.",
                "Keep stay_probs at 0.7 or more, or "
                "confirm a rejection with likelihood_ratio().",
            )
        )
    return HansenResults(
        **common_fields(
            sample,
            seed,
            outcome.observed,
            outcome.simulated,
            NORMAL,
            notes,
            standing=standing,
        ),
        alternative_hypothesis=switching_alternative(parts, "2 regimes"),
        _title="Hansen's Standardized Likelihood-Ratio Test",
        _rows=tuple(f"M={m}" for m in range(len(outcome.observed))),
        _grid=outcome.grid,
        _ratios=outcome.ratios,
    )
