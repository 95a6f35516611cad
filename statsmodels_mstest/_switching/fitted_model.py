"""An estimated switching model, and what it says about the dates of any sample."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core import limits
from .._core.arrays import Array
from .._core.design import dates_kept
from .._core.errors import InputError
from .._core.formatting import listed
from .._inputs.new_data.model_data import ModelData
from .equation import Data, ForecastOrigin, SwitchingEquation
from .estimator import FitOptions
from .extreme_values import ExtremeRule, winsorized
from .handover import StatsmodelsArguments
from .inference import ParameterTable


@dataclass(frozen=True, eq=False, kw_only=True)
class DatedRegimes:
    """The filter's results, from the end of the first lags to the last value.

    Rows of NaN stand for excluded dates, and for those that have one as a lag. Fits
    pickle it.
    """

    names: tuple[str, ...]  # of the series
    index: pd.Index
    series: Array  # (dates, q): as observed, not winsorized
    fitted: Array
    filtered: Array  # (dates, k)
    smoothed: Array
    extreme_after_lags: Array  # positions in `index`: the data's rows less the order
    origin: ForecastOrigin | str  # or why there can be no forecast

    @property
    def likeliest(self) -> Array:
        """Each date's most probable regime, or -1 if it has none."""
        missing = np.isnan(self.smoothed[:, 0])
        return np.where(missing, -1, self.smoothed.argmax(axis=1))

    def spells(self) -> pd.DataFrame:
        """A row for each unbroken run of dates with the same most probable regime."""
        regime = self.likeliest
        starts = np.flatnonzero(np.diff(regime, prepend=-2))
        stops = np.r_[starts[1:], len(regime)]
        starts, stops = (edge[regime[starts] >= 0] for edge in (starts, stops))
        index = self.index.to_flat_index()
        columns = regime[starts], index[starts], index[stops - 1], stops - starts
        return pd.DataFrame(
            dict(zip(["regime", "start", "end", "length"], columns, strict=True))
        )


def filter_inputs(
    data: ModelData,
    lags: tuple[int, ...],
    tvtp_means: Array,
    without: Array | None = None,
) -> Data:
    """The data as the likelihood reads them, `without` the values in some rows.

    Where there is no residual, the transitions' regressors stand at their means.
    """
    y = data.y.copy()
    if without is not None:
        y[without] = np.nan
    tvtp = data.tvtp
    if tvtp.size:
        known = np.asarray(np.isfinite(tvtp).all(axis=1))
        known[max(lags, default=0) :] &= dates_kept(np.isnan(y[:, 0]), lags)
        tvtp = np.where(known[:, None], tvtp, tvtp_means)
    return Data(y, np.where(np.isfinite(data.x), data.x, 0.0), tvtp)


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedModel:
    """All that estimation gives, and that new data leave as it is. Fits pickle it."""

    title: str
    parameters: ParameterTable
    k_params: float
    means: Array  # (k, q); NaN for a regime that has no long-run mean
    sigmas: Array
    correlations: Array  # (k, q, q)
    transition: Array
    notes: tuple[str, ...]  # on what the estimates mean
    fit_notes: tuple[str, ...]  # those for the fit's own summary only
    for_statsmodels: StatsmodelsArguments
    # A fit that an earlier release stored may lack any of these.
    equation: SwitchingEquation | None
    tvtp_means: Array
    options: FitOptions | None
    extreme_rule: ExtremeRule | None  # only with errors="iid"

    @property
    def from_earlier_release(self) -> bool:
        """Whether `legacy` rebuilt this model from a pickle of version 3 or earlier."""
        return self.options is None

    def inputs(
        self, data: ModelData, without: Array | None = None
    ) -> tuple[SwitchingEquation, Data]:
        """The equation, and the data for its filter `without` some rows' values."""
        assert self.equation is not None
        lags = self.equation.lags
        return self.equation, filter_inputs(data, lags, self.tvtp_means, without)

    def extreme_rows(self, data: ModelData) -> Array:
        """The rows of the data that are extreme; see `ExtremeRule`."""
        if self.extreme_rule is None:
            return np.empty(0, dtype=int)
        return self.extreme_rule.rows(self.inputs(data)[1])

    def extreme_rows_after_append(
        self, data: ModelData, earlier: DatedRegimes, old_rows: int
    ) -> Array:
        """The extreme rows of `data`, whose first `old_rows` gave the `earlier` result.

        The old dates keep their classification, so that appending cannot change their
        filtered probabilities.
        """
        old = earlier.extreme_after_lags + max(data.lags, default=0)
        rows = self.extreme_rows(data)
        return np.concatenate([old, rows[rows >= old_rows]])

    def dated_regimes(
        self, data: ModelData, extreme: Array
    ) -> tuple[DatedRegimes, float]:
        """Filter and smooth the data, with the values in the `extreme` rows winsorized.

        The log likelihood of those values comes back too.
        """
        equation, inputs = self.inputs(data)
        found, order = (
            equation.filter(winsorized(equation, inputs, extreme)),
            equation.order,
        )
        stop = len(data.y) - np.isnan(data.y[::-1, 0]).argmin()
        no_origin = (
            f"it needs {order} dates in a row that are not left out, and the last "
            f"{limits.STEPS:,} have none. Exclude fewer, or end the data earlier."
        )
        regimes = DatedRegimes(
            names=data.names,
            index=data.index[order:stop].copy(deep=True),
            series=data.y[order:stop],
            fitted=found.fitted[: stop - order],
            filtered=found.filtered[: stop - order],
            smoothed=found.smoothed[: stop - order],
            extreme_after_lags=extreme - order,
            origin=found.origin or no_origin,
        )
        return regimes, found.llf

    def evaluate(
        self, data: ModelData, extreme: Array
    ) -> tuple[DatedRegimes, float, int]:
        """The regimes in these data, the log likelihood, and its number of dates.

        As in estimation, the log likelihood leaves out the `extreme` rows and the dates
        that have them as lags. That takes a second pass of the filter.
        """
        regimes, llf = self.dated_regimes(data, extreme)
        fitted = regimes.fitted
        if len(extreme):
            equation, inputs = self.inputs(data, without=extreme)
            trimmed = equation.filter(inputs)
            fitted, llf = trimmed.fitted, trimmed.llf
        if not (nobs := int(np.count_nonzero(~np.isnan(fitted[:, 0])))):
            raise InputError(
                "No date is left for the log likelihood: each is extreme "
                f"({listed(data.index[extreme])}) or has an extreme date as a lag. "
                "Check that the data are in the units of the fit's. Otherwise pass a "
                "longer sample, or use append() for values that follow the fit's own."
            )
        return regimes, llf, nobs
