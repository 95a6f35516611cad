"""The results of the tests of Carrasco, Hu and Ploberger."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.error_nulls import NORMAL
from ...inputs.sample import Sample
from ...results import plots
from ...results.base import MonteCarloResults, common_fields
from ...results.wording import switching_alternative
from .options import CHPOptions
from .statistic import CHPOutcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    notes = [
        "The p-values come from a parametric bootstrap, which is valid in large "
        f"samples. The regimes' autocorrelation ranges over [{-bound:g}, {bound:g}]."
    ]
    peak = outcome.profile.argmax()
    if outcome.profile[peak] > 0 and abs(options.rho[peak]) == bound:
        wider = 0.98 if bound < 0.98 else (1 + bound) / 2
        regimes = "last longer" if options.rho[peak] > 0 else "alternate faster"
        notes.append(
            f"supTS is still rising at rho = {options.rho[peak]:g}, the end of that "
            f"range, so any regimes may {regimes} than it allows. The p-values remain "
            f"valid, but rho_bound={wider:.10g} has more power against such regimes."
        )
    if not options.standardize:
        notes.append(
            "With standardize=False the statistics depend on the data's units."
        )
    if np.isinf(outcome.observed[-1]):
        notes.append("expTS is too large to store; it exceeds every finite draw.")
    return CHPResults(
        **common_fields(
            sample, seed, outcome.observed, outcome.simulated, NORMAL, notes
        ),
        alternative_hypothesis=switching_alternative(options.switching),
        _title="Carrasco-Hu-Ploberger Test",
        _rows=("supTS", "expTS"),
        _rho=options.rho,
        _profile=outcome.profile,
    )
