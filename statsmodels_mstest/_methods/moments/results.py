"""The results of the moment tests, of one series and of several."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._core import monte_carlo
from ..._core.arrays import Array, in_batches
from ..._core.polynomial import smallest_root, with_gaps
from ..._core.sentences import Text
from ..._results import plots
from ..._results.base import Detects, MonteCarloResults
from ..._results.tables import Table, frame_table, number
from .statistics import neg_log_pvalues, normal_coefficients

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEANINGS = {
    "M": "gap between means",
    "V": "ratio of variances",
    "S": "skewness",
    "K": "excess kurtosis",
}
_ORDER_OF_SERIES = (
    "Each series' residuals are taken net of those before it, so a shared departure "
    "shows in the first. As with impulse responses, the order of the series matters: "
    "choose it before you test."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MomentResults(MonteCarloResults):
    """The results of `lmc` and `mmc`, with rows min and prod.

    `plot` adds the residuals against the normal and, for `mmc`, the p-value along
    each coefficient. For several series it adds each series' moments' p-values.

    Attributes
    ----------
    df_searched : tuple of float or None
        With ``dist="t"``, the degrees of freedom that were searched.
    """

    df_searched: tuple[float, ...] | None
    _df: Array | None
    _lags: tuple[int, ...]
    _phi: Array
    _moment_names: str
    _moments: Array
    _simulated_moments: Array
    _resid: Array
    _sweep: Array | None  # (2, lags, points): coefficient and product statistic

    _detects = Detects.SHAPE

    @property
    def moments(self) -> pd.DataFrame:
        """Each moment's statistic and own p-value, at the least-squares estimate.

        For several series the rows are by series and then by moment.
        """
        pvalues = monte_carlo.pvalues(self._moments, self._simulated_moments)
        columns = {"statistic": self._moments.copy(), "pvalue": pvalues}
        return pd.DataFrame(columns, self._moment_labels())

    @property
    def moments_null_distribution(self) -> pd.DataFrame:
        """The simulated moments, from which the p-values in `moments` come."""
        return pd.DataFrame(self._simulated_moments.copy(), None, self._moment_labels())

    @property
    def bonferroni_pvalue(self) -> float:
        """The smallest p-value in `moments` times their number, at most 1."""
        return float(min(1.0, len(self._moments) * self.moments["pvalue"].min()))

    @property
    def ar_params(self) -> pd.DataFrame:
        """The autoregressive coefficients at which each p-value was found."""
        names = self._lag_names(self._lags)
        return pd.DataFrame(self._phi.copy(), list(self._rows), names)

    @property
    def smallest_roots(self) -> pd.Series:
        """The smallest modulus of a root of `ar_params`; above 1 is stationary."""
        roots = [smallest_root(phi) for phi in with_gaps(self._phi, self._lags)]
        return self._by_row(np.array(roots), "smallest_root")

    @property
    def df(self) -> pd.Series | None:
        """With ``dist="t"``, the degrees of freedom that maximize each p-value."""
        return None if self._df is None else self._by_row(self._df, "df")

    def _moment_labels(self) -> pd.Index:
        return pd.Index(list(self._moment_names))

    def _row_meanings(self) -> dict[str, str]:
        return {
            "min": "one unusual residual moment",
            "prod": "unusual moments, jointly",
        }

    def _tables(self, alpha: float) -> list[Table]:
        moments = self.moments.set_axis(["statistic", "p-value"], axis=1)
        moments.index = [f"{name}: {MEANINGS[name]}" for name in self._moment_names]
        moments.loc["Bonferroni"] = [np.nan, self.bonferroni_pvalue]
        return [frame_table(moments, "At least squares")]

    def _null_estimates(self) -> pd.DataFrame:
        """Table 5 of the paper: the parameters at which each p-value was found."""
        found = self.ar_params.set_axis([f"L{lag}" for lag in self._lags], axis=1)
        if self._lags:
            found["min |root|"] = self.smallest_roots
        if self._df is not None:
            found["t df"] = [f"{df:g}" for df in self._df]
        if found.size:
            found.insert(0, "p-value", self.pvalues)
        return found

    def _layout(self) -> int:
        return 3 if self._sweep is None else 4

    def _plot_details(self, axes: list["Axes"]) -> None:
        plots.residual_histogram(axes[-2], self._resid, self.moments["pvalue"])
        plots.residual_quantiles(axes[-1], self._resid)
        if self._sweep is not None:
            phi, values = self._sweep
            null = self._simulated[:, -1:]
            p = in_batches(lambda x: monte_carlo.pvalues(x, null), 16, values.ravel())
            p = np.where(np.isfinite(values), p.reshape(values.shape), np.nan)
            plots.coefficient_sweeps(
                axes[0], self._lags, phi, p, self._phi[-1], self.pvalue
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
        coefficients = normal_coefficients(self.nobs, names)
        tiebreak = -neg_log_pvalues(self._moments, coefficients)
        first = int(np.lexsort([tiebreak, self.moments["pvalue"]])[0])
        return divmod(first, len(self._moment_names))

    def _other_causes(self) -> Sequence[Text]:
        series, moment = self._largest_departure()
        name = self._moment_names[moment]
        departure = (
            f"The largest departure is in {self._series_names[series]}: {name}, the "
            f"{MEANINGS[name]} (Bonferroni p = {number(self.bonferroni_pvalue)})."
        )
        return [departure, *super()._other_causes()]

    def _verdict_notes(self, alpha: float) -> Sequence[Text]:
        return [_ORDER_OF_SERIES] if self.pvalues.min() <= alpha else []

    def _null_estimates(self) -> pd.DataFrame:
        return pd.DataFrame()  # a VAR has too many

    def _verbose_tables(self, alpha: float) -> list[Table]:
        return [frame_table(self._by_series("statistic"), "Statistics")]

    def _tables(self, alpha: float) -> list[Table]:
        return [frame_table(self._by_series("pvalue"), "P-values")]

    def _plot_details(self, axes: list["Axes"]) -> None:
        plots.pvalue_grid(axes[0], self._by_series("pvalue"), "Each moment's p-value")
        series = self._largest_departure()[0]
        title = f"The largest departure: {self._series_names[series]}"
        plots.residual_quantiles(axes[1], self._resid[series], title)
