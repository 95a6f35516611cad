"""The results of the moment tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._core import monte_carlo
from ..._core.arrays import Array, in_batches
from ..._core.polynomial import smallest_root, with_gaps
from ..._core.sentences import with_advice
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import MonteCarloResults, common_fields
from ..._results.tables import MAX_COLUMNS, Table, frame_table
from ..._results.verdicts import Detects
from .first_level import RULES
from .laws import ErrorLaw, StudentFamily
from .local import MomentOutcome
from .regions import Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEANINGS = {
    "M": "gap between means",
    "V": "ratio of variances",
    "S": "skewness",
    "K": "excess kurtosis",
}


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

    def _verbose_tables(self, alpha: float) -> list[Table]:
        """Table 5 of the paper: the parameters at which each p-value was found."""
        found = self.ar_params.set_axis([f"L{lag}" for lag in self._lags], axis=1)
        if self._lags:
            found["min |root|"] = self.smallest_roots
        if self._df is not None:
            found["t df"] = [f"{df:g}" for df in self._df]
        if not found.size:
            return []
        found.insert(0, "p-value", self.pvalues)
        return [frame_table(found.T if found.shape[1] > MAX_COLUMNS else found)]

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


def moment_results(
    sample: Sample,
    seed: int,
    outcome: MomentOutcome,
    names: str,
    law: ErrorLaw,
    region: Region | None = None,
) -> MomentResults:
    """Describe a moment test's outcome."""
    phi = [sample.model.fit.phi[0]] * len(RULES) if outcome.phi is None else outcome.phi
    notes = [
        f"min and prod combine {', '.join(names)}; each is shown as -log(1 - F).",
        *validity(sample, law, region),
    ]
    return MomentResults(
        **moment_fields(sample, seed, outcome, names, law, notes, region),
        alternative_hypothesis="The mean, the variance or both switch between regimes.",
        _phi=np.array(phi),
        _resid=sample.model.fit.resid[0],
    )


def moment_fields(
    sample: Sample,
    seed: int,
    outcome: MomentOutcome,
    names: str,
    law: ErrorLaw,
    standing: list[str],
    region: Region | None = None,
    notes: Sequence[str] = (),
) -> dict[str, Any]:
    """The fields that are filled in the same way for one series and for several."""
    rules, moments = outcome.rules, outcome.moments
    searched = law.df if isinstance(law, StudentFamily) else None
    kind = "Local" if region is None else "Maximized"
    return {
        **common_fields(
            sample,
            seed,
            rules.observed,
            rules.simulated,
            law,
            notes,
            rules.failures,
            standing=standing,
        ),
        "df_searched": searched,
        "_title": f"{kind} Monte Carlo Moment Test",
        "_rows": RULES,
        "_df": np.array(searched)[rules.law] if searched else None,
        "_lags": sample.model.design.lags,
        "_moment_names": names,
        "_moments": moments.observed,
        "_simulated_moments": monte_carlo.settle(moments.observed, moments.simulated),
        "_sweep": outcome.sweep,
    }


def validity(sample: Sample, law: ErrorLaw, region: Region | None = None) -> list[str]:
    """The notes on what the p-values guarantee."""
    design = sample.model.design
    fixed = len(design.basis) > 1
    if not design.lags:
        proviso = ", if the regressors are strictly exogenous"
        notes = [f"Without lags the test is exact{proviso if fixed else ''}."]
    elif region is None:
        fact = (
            "The coefficients are fixed at their least-squares estimate, which is "
            "valid in large samples."
        )
        one = len(sample.names) == 1
        notes = [
            with_advice(fact, "mmc() allows for their uncertainty." if one else "")
        ]
    else:
        notes = [f"Each p-value is the largest over {region.description}"]
    if isinstance(law, StudentFamily):
        listed = ", ".join(f"{df:g}" for df in law.df)
        notes.append(
            f"Each p-value is the largest over the degrees of freedom {listed}."
        )
    return notes
