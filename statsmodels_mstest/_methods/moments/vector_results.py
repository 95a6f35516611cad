"""The results of the moment test of several series."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._core.polynomial import smallest_root
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.tables import Table, frame_table, number
from . import first_level
from .laws import Normal
from .local import MomentOutcome
from .results import MEANINGS, MomentResults, moment_fields, validity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ORDER = (
    "Each series' residuals are taken net of those before it, so a shared departure "
    "shows in the first. As with impulse responses, the order of the series matters: "
    "choose it before you test."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VectorMomentResults(MomentResults):
    """`MomentResults` for a vector autoregression."""

    _series_names: tuple[str, ...]

    @property
    def ar_params(self) -> pd.DataFrame:
        """The least-squares coefficients, with a column for each equation.

        They are labelled as in the ``params`` of a fitted VAR.
        """
        names = self._series_names
        regressors = [f"L{lag}.{name}" for lag in self._lags for name in names]
        return pd.DataFrame(self._phi.T.copy(), regressors, list(names))

    @property
    def smallest_roots(self) -> pd.Series:
        """The smallest modulus of a root of `ar_params`; above 1 is stationary."""
        roots = np.full(len(self._rows), smallest_root(self._phi))
        return self._by_row(roots, "smallest_root")

    def _moment_labels(self) -> pd.Index:
        labels = [(s, name) for s in self._series_names for name in self._moment_names]
        return pd.MultiIndex.from_tuples(labels, names=["series", "moment"])

    def _by_series(self, column: str) -> pd.DataFrame:
        values = self.moments[column].to_numpy().reshape(self._k_series, -1)
        return pd.DataFrame(values, list(self._series_names), list(self._moment_names))

    def _largest_departure(self) -> tuple[int, int]:
        """The series and the moment with the smallest p-value."""
        # Many may share the floor. The first-level p-values have none.
        names = self._moment_names * self._k_series
        coefficients = first_level.normal_coefficients(self.nobs, names)
        tiebreak = -first_level.neg_log_pvalues(self._moments, coefficients)
        first = int(np.lexsort([tiebreak, self.moments["pvalue"]])[0])
        return divmod(first, len(self._moment_names))

    def _other_causes(self) -> list[str]:
        series, moment = self._largest_departure()
        name = self._moment_names[moment]
        departure = (
            f"The largest departure is in {self._series_names[series]}: {name}, the "
            f"{MEANINGS[name]} (Bonferroni p = {number(self.bonferroni_pvalue)})."
        )
        return [departure, *super()._other_causes()]

    def _verdict_notes(self, alpha: float) -> list[str]:
        return [_ORDER] if self.pvalues.min() <= alpha else []

    def _verbose_tables(self, alpha: float) -> list[Table]:
        return [frame_table(self._by_series("statistic"), "Statistics")]

    def _tables(self, alpha: float) -> list[Table]:
        return [frame_table(self._by_series("pvalue"), "P-values")]

    def _plot_details(self, axes: list["Axes"]) -> None:
        plots.pvalue_grid(axes[0], self._by_series("pvalue"), "Each moment's p-value")
        series = self._largest_departure()[0]
        title = f"The largest departure: {self._series_names[series]}"
        plots.residual_quantiles(axes[1], self._resid[series], title)


def vector_moment_results(
    sample: Sample, seed: int, outcome: MomentOutcome, names: str
) -> VectorMomentResults:
    """Describe the outcome of the local test of several series."""
    model = sample.model
    # From the whitened series back to the data's own.
    each_lag = np.kron(np.eye(len(model.design.lags)), np.linalg.inv(model.scale))
    meanings = ", ".join(f"{name} ({MEANINGS[name]})" for name in names)
    notes = [
        f"min and prod combine {meanings} of every series; each is shown as "
        "-log(1 - F).",
        _ORDER,
        *validity(sample, Normal()),
    ]
    return VectorMomentResults(
        **moment_fields(sample, seed, outcome, names, Normal(), notes),
        alternative_hypothesis="The means, the covariance or both have regimes.",
        _phi=model.scale @ model.fit.phi @ each_lag,
        _resid=model.fit.resid,
        _series_names=sample.names,
    )
