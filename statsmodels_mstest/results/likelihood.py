"""The results of the likelihood-ratio tests."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..inputs.sample import Sample
from ..methods.likelihood.options import Comparison
from . import plots
from .base import (
    HEAVY_TAILS,
    MonteCarloResults,
    common_fields,
    linear_null,
    switching_alternative,
)
from .tables import MAX_COLUMNS, Table, frame_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..methods.likelihood.ratio import RatioOutcome


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LikelihoodRatioResults(MonteCarloResults):
    """The results of `likelihood_ratio`, with the one row LR.

    They hold the fitted alternative. Its regimes are numbered from 0 by rising
    mean, or by rising sigma if only that switches. `plot` adds the series, with
    the smoothed regime probabilities under it.

    Attributes
    ----------
    llf, llf_null : float
        The log likelihoods of the alternative and of the null.
    """

    llf: float
    llf_null: float
    _lags: tuple[int, ...]
    _phi: Array
    _means: Array
    _sigmas: Array
    _transition: Array
    _index: pd.Index
    _series: Array
    _smoothed: Array

    @property
    def k_regimes(self) -> int:
        """The number of regimes under the alternative."""
        return len(self._means)

    @property
    def means(self) -> pd.Series:
        """Each regime's mean, with any fixed regressors at their sample means."""
        return self._by_regime(self._means, "mean")

    @property
    def sigmas(self) -> pd.Series:
        """Each regime's error standard deviation."""
        return self._by_regime(self._sigmas, "sigma")

    @property
    def ar_params(self) -> pd.Series:
        """The autoregressive coefficients, which all regimes share."""
        return pd.Series(self._phi, self._lag_names(self._lags), copy=True)

    @property
    def transition(self) -> pd.DataFrame:
        """The probability of going from a row's regime to a column's."""
        regimes = self.means.index
        return pd.DataFrame(
            self._transition.copy(), regimes.rename("from"), regimes.rename("to")
        )

    @property
    def expected_durations(self) -> pd.Series:
        """The number of periods that each regime lasts on average."""
        leaving = (self._transition * (1 - np.eye(self.k_regimes))).sum(axis=1)
        return self._by_regime(1 / leaving, "duration")

    @property
    def smoothed_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the whole sample."""
        index = self._index.copy(deep=True)
        return pd.DataFrame(self._smoothed.copy(), index, self.means.index)

    def _by_regime(self, values: Array, name: str) -> pd.Series:
        regimes = pd.RangeIndex(self.k_regimes, name="regime")
        return pd.Series(values, regimes, name=name, copy=True)

    def _tables(self) -> list[Table]:
        moves = self.transition.add_prefix("P(to ").add_suffix(")")
        regimes = pd.concat(
            [self.means, self.sigmas, self.expected_durations, moves], axis=1
        )
        common = pd.DataFrame(
            [[self.llf, self.llf_null, *self._phi]],
            ["all regimes"],
            ["log lik.", "under H0", *(f"L{lag}" for lag in self._lags)],
        )
        return [
            frame_table(regimes.rename("regime {}".format), "Under H1"),
            frame_table(common.T if common.shape[1] > MAX_COLUMNS - 2 else common),
        ]

    def _layout(self) -> list[list[int]]:
        return [[1, 1, 0], [2, 2, 0]]

    def _plot_details(self, axes: list["Axes"]) -> None:
        series = pd.Series(self._series, self._index, name=self._name)
        plots.regimes(axes[0], axes[1], series, self._smoothed)


def ratio_results(
    sample: Sample,
    seed: int,
    outcome: "RatioOutcome",
    comparison: Comparison,
    given_llf: float | None,
) -> LikelihoodRatioResults:
    """Describe the outcome. `given_llf` is that of the user's own fit of the null."""
    k, model, switching = comparison.null_regimes, sample.model, comparison.switching
    notes = [
        "The p-value is valid in large samples. It comes from samples of the fitted "
        f"null, each searched as the data were (starts={comparison.starts})."
    ]
    notes += [
        f"The sigma of regime {regime} sits on its floor, {comparison.min_sigma:g} "
        "times the linear model's. Such a regime often fits just a few points: try a "
        "larger min_sigma before you interpret it."
        for regime in np.flatnonzero(outcome.on_floor)
    ]
    if given_llf is not None and abs(given_llf - outcome.llf_null) > 0.01:
        better = given_llf > outcome.llf_null
        remedy = "higher: raise starts, or lower min_sigma." if better else "lower."
        notes.append(
            "H0 was estimated anew. Your own fit's log likelihood, "
            f"{given_llf:.4f}, is {remedy}"
        )
    null, advice = linear_null(), HEAVY_TAILS
    if k > 1:
        null = (
            switching_alternative(switching, f"{k} regimes")[:-1]
            + ", with normal errors."
        )
        advice = "Heavy tails or an outlier can cause this too: check the durations."
    return LikelihoodRatioResults(
        **common_fields(sample, seed, outcome.observed, outcome.simulated),
        null_hypothesis=null,
        alternative_hypothesis=switching_alternative(
            switching, f"{comparison.regimes} regimes"
        ),
        llf=outcome.llf,
        llf_null=outcome.llf_null,
        _title="Monte Carlo Likelihood-Ratio Test",
        _notes=tuple(notes),
        _if_rejected=advice,
        _rows=("LR",),
        _lags=model.design.lags,
        _phi=outcome.phi,
        _means=outcome.means,
        _sigmas=outcome.sigmas,
        _transition=outcome.transition,
        _index=sample.index.copy(deep=True),
        _series=sample.values.copy(),
        _smoothed=outcome.smoothed,
    )
