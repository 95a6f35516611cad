"""The results of the tests of Carrasco, Hu and Ploberger."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.error_nulls import NORMAL
from ..._core.sentences import with_advice
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import MonteCarloResults, common_fields
from ..._results.tables import number
from ..._results.wording import switching_alternative
from .options import CHPOptions
from .statistic import CHPOutcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HUGE = 1e4  # from here on, expTS is shown by its logarithm


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CHPResults(MonteCarloResults):
    """The results of `chp_bootstrap`, with rows supTS and expTS.

    `plot` adds supTS against rho, the autocorrelation of the regimes.
    """

    _rho: Array
    _profile: Array

    @property
    def rho_profile(self) -> pd.Series:
        """What supTS would be at each value of rho alone."""
        index = pd.Index(self._rho, name="rho", copy=True)
        return pd.Series(self._profile, index, name="supTS", copy=True)

    def _row_meanings(self) -> dict[str, str]:
        return {
            "supTS": "switching, at the best rho",
            "expTS": "switching, averaged over rho",
        }

    def _statistic_text(self, row: str, value: float) -> str:
        if row != "expTS" or value < _HUGE:
            return number(value)
        return f"exp({np.log(value):.1f})" if np.isfinite(value) else "> exp(709)"

    def _verdict_notes(self, alpha: float) -> list[str]:
        """A warning that the range of rho may be why the test does not reject."""
        peak, bound = self._profile.argmax(), self._rho[-1]
        rho = self._rho[peak]
        if self.pvalue <= alpha or self._profile[peak] <= 0 or abs(rho) != bound:
            return []
        wider = 0.98 if bound < 0.98 else (1 + bound) / 2
        regimes = "last longer" if rho > 0 else "alternate faster"
        note = with_advice(
            f"supTS is still rising at rho = {rho:g}, the end of its range, so any "
            f"regimes may {regimes} than the test looks for.",
            f"The p-values remain valid, but rho_bound={wider:.10g} has more power "
            "against such regimes.",
        )
        return [note]

    def _layout(self) -> int:
        return 2

    def _plot_details(self, axes: list["Axes"]) -> None:
        critical = self.critical_values.loc["supTS", "5%"]
        plots.profile(axes[0], self._rho, self._profile, critical, "rho", "supTS")


def chp_results(
    sample: Sample, seed: int, outcome: CHPOutcome, options: CHPOptions
) -> CHPResults:
    """Describe the CHP tests' outcome."""
    bound = options.rho[-1]
    standing = [
        "The p-values come from a parametric bootstrap, which is valid in large "
        f"samples. rho, the regimes' autocorrelation, ranges over "
        f"[{-bound:g}, {bound:g}]."
    ]
    if np.isinf(outcome.observed[-1]):
        standing.append("expTS is too large to store; it exceeds every finite draw.")
    notes = []
    if not options.standardize:
        notes.append(
            "The statistics are not standardized: they depend on the data's units."
        )
    return CHPResults(
        **common_fields(
            sample,
            seed,
            outcome.observed,
            outcome.simulated,
            NORMAL,
            notes,
            standing=standing,
        ),
        alternative_hypothesis=switching_alternative(options.switching),
        _title="Carrasco-Hu-Ploberger Test",
        _rows=("supTS", "expTS"),
        _rho=options.rho,
        _profile=outcome.profile,
    )
