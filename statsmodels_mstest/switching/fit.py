"""A fitted switching model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from statsmodels.tools import eval_measures

from ..core import limits
from ..core.aliases import Seed
from ..core.arrays import Array
from ..core.formatting import counted, listed, show
from ..core.monte_carlo import LEVEL
from ..inputs import arguments
from ..legacy import fits as earlier
from ..results import plots
from ..results.base import significance_level
from ..results.tables import (
    MAX_COLUMNS,
    ShowsSummary,
    Summary,
    Table,
    facts_table,
    frame_table,
)
from . import regime_plots
from .forecasting.origin import Origin, Outlook
from .forecasting.results import Past, SwitchingForecast, by_series, simulated_forecast
from .handover import Recipe, statsmodels_results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLE = "Markov-Switching Model"
_MAX_SPELLS = 24  # in the summary
# A regime describes outliers if it has fewer dates than this, or is this short.
_FEW, _BRIEF = 6, 1.25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SwitchingFit(ShowsSummary):
    """A switching model, fitted by maximum likelihood. It is immutable, and pickles.

    Its regimes are numbered from 0 by rising mean; if that is common, by rising
    sigma or slope. In the intercept form, what counts is the prediction at the
    regressors' and lags' means. With several series, the first one decides.

    Attributes
    ----------
    llf : float
        The log likelihood, conditional on the values that serve as lags.
    nobs : int
        The number of dates with a residual.

    See Also
    --------
    LinearityTest.likelihood_ratio : Its results hold one as `fit`.
    LinearityTest.select_regimes : Its results hold one for each number of regimes.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
    >>> fit = test.likelihood_ratio(1, switching="mean").fit
    >>> fit.params[["const[0]", "const[1]"]].round(2).tolist()
    [-0.36, 1.16]
    """

    llf: float
    nobs: int
    _names: tuple[str, ...]  # of the series
    _model: str
    _k_params: float
    _labels: tuple[str, ...]
    _params: Array
    _bse: Array
    _means: Array  # (k, series)
    _sigmas: Array
    _correlations: Array  # (k, series, series)
    _transition: Array
    _index: pd.Index  # the dates after the first lags, holes included
    _series: Array  # (series, dates)
    _filtered: Array  # (dates, k); NaN in holes
    _smoothed: Array
    _sample_notes: tuple[str, ...]
    _notes: tuple[str, ...]  # on what the estimates mean
    _error_notes: tuple[str, ...]  # on their standard errors
    _recipe: Recipe
    # Earlier releases stored neither of these.
    _fitted: Array | None = None  # (series, dates); NaN in holes
    _origin: dict[str, Any] | str | None = None  # an `Origin`, or why there is none

    @property
    def k_regimes(self) -> int:
        """The number of regimes."""
        return len(self._means)

    @property
    def params(self) -> pd.Series:
        """Every coefficient, labelled as by statsmodels: ``const[0]`` is regime 0's."""
        return pd.Series(self._params, list(self._labels), copy=True)

    @property
    def bse(self) -> pd.Series:
        """Standard errors, from the Hessian; NaN for a parameter on its bound."""
        return pd.Series(self._bse, list(self._labels), copy=True)

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return float(eval_measures.aic(self.llf, self.nobs, self._k_params))

    @property
    def bic(self) -> float:
        """Schwarz's information criterion."""
        return float(eval_measures.bic(self.llf, self.nobs, self._k_params))

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's information criterion."""
        return float(eval_measures.hqic(self.llf, self.nobs, self._k_params))

    @property
    def means(self) -> pd.Series | pd.DataFrame:
        """Each regime's mean, with any regressors at their sample means.

        In the intercept form, that is where the series would settle if the regime
        lasted. Several series get a column each.
        """
        return self._by_regime(self._means, "mean")

    @property
    def sigmas(self) -> pd.Series | pd.DataFrame:
        """Each regime's error standard deviation; a column for each series."""
        return self._by_regime(self._sigmas, "sigma")

    @property
    def correlations(self) -> pd.DataFrame:
        """The errors' correlations: ``correlations.loc[0]`` is regime 0's matrix."""
        rows = pd.MultiIndex.from_product([self._regimes, self._names])
        values = self._correlations.reshape(len(rows), -1)
        return pd.DataFrame(values, rows, list(self._names), copy=True)

    @property
    def transition(self) -> pd.DataFrame:
        """The probability of going from a row's regime to a column's.

        If it varies over time, a row is its mean over the dates in that regime.
        """
        names = self._regimes.rename("from"), self._regimes.rename("to")
        return pd.DataFrame(self._transition, *names, copy=True)

    @property
    def expected_durations(self) -> pd.Series:
        """The number of periods that each regime lasts on average."""
        leaving = (self._transition * (1 - np.eye(self.k_regimes))).sum(axis=1)
        return 1 / pd.Series(leaving, self._regimes, name="duration")

    @property
    def smoothed_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the whole sample."""
        return self._by_date(self._smoothed, self._regimes)

    @property
    def filtered_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the data up to there."""
        return self._by_date(self._filtered, self._regimes)

    @property
    def fittedvalues(self) -> pd.Series | pd.DataFrame:
        """Each date's mean given the dates before it; a column for each series.

        They use the predicted regime probabilities. statsmodels' own use the smoothed
        ones, which look ahead. A fit stored by an earlier release has NaN where it
        lacks the data.
        """
        return self._by_series(self._predictions()[0])

    @property
    def resid(self) -> pd.Series | pd.DataFrame:
        """The one-step forecast errors: the series less `fittedvalues`."""
        return self._by_series(self._series - self._predictions()[0])

    @property
    def spells(self) -> pd.DataFrame:
        """A row for each unbroken stay in a regime: regime, start, end and length.

        Each date goes to the regime with the largest smoothed probability. Dates
        that were left out end a spell.
        """
        regime = self._likeliest
        starts = np.flatnonzero(np.diff(regime, prepend=-2))
        stops = np.r_[starts[1:], len(regime)]
        starts, stops = (edge[regime[starts] >= 0] for edge in (starts, stops))
        index = self._index.to_flat_index()
        columns = regime[starts], index[starts], index[stops - 1], stops - starts
        return pd.DataFrame(
            dict(zip(["regime", "start", "end", "length"], columns, strict=True))
        )

    def conf_int(self, alpha: float = LEVEL) -> pd.DataFrame:
        """Compute confidence intervals from the normal approximation.

        Parameters
        ----------
        alpha : float
            The intervals' level is 1 - alpha.

        Returns
        -------
        DataFrame
            The lower and upper limits, in columns 0 and 1 as in statsmodels.

        See Also
        --------
        bse : The standard errors.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.likelihood_ratio(1, switching="mean").fit
        >>> fit.conf_int().loc["const[1]"].round(2).tolist()
        [1.02, 1.31]
        """
        reach = stats.norm.isf(significance_level(alpha) / 2) * self.bse
        return pd.concat([self.params - reach, self.params + reach], axis=1)

    def forecast(
        self,
        steps: int = 1,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
    ) -> pd.Series | pd.DataFrame:
        """Compute the exact mean of the next values, given the data.

        Parameters
        ----------
        steps : int
            How many dates to forecast, after the data's last.
        exog : array_like, optional
            The regressors' values, with a row for each step. A DataFrame is matched
            by its columns' names, and by its dates if it has the forecast's. Trends,
            seasons, lags and a DeterministicProcess continue by themselves. After a
            formula, give the terms of its right side, such as ``np.log(x)``.
        exog_tvtp : array_like, optional
            The same for the regressors of the transition probabilities. A date's row
            governs the move into that date.

        Returns
        -------
        Series or DataFrame
            On dates that continue the data's, or on positions if those follow no
            rule. Several series get a column each.

        Raises
        ------
        InputError
            If regressors are missing or misshapen, or an earlier release stored too
            little of this fit.

        See Also
        --------
        get_forecast : Also intervals, the regimes' probabilities and a plot.
        fittedvalues : One-step forecasts within the sample.

        Notes
        -----
        If an ARIMA model differenced the series, this forecasts the differences, under
        a name such as ``D.y``. Give `exog` undifferenced, as that model takes it.

        Where dates near the end were excluded or set aside, the model's own
        predictions stand in for their values.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.likelihood_ratio(1, switching="mean").fit
        >>> fit.forecast(2).round(2)
        quarter
        1985Q1    0.62
        1985Q2    1.05
        Freq: Q-DEC, Name: gnp_growth, dtype: float64
        """
        outlook = self._outlook(steps, exog, exog_tvtp)
        return by_series(outlook.means()[0], outlook.future, self._names)

    def get_forecast(
        self,
        steps: int = 1,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
        *,
        rng: Seed = None,
    ) -> SwitchingForecast:
        """Forecast the next values with intervals, and the regimes too.

        Parameters
        ----------
        steps, exog, exog_tvtp
            As in `forecast`.
        rng : int, Generator or SeedSequence, optional
            Seeds the simulated paths, whose quantiles are the intervals. The means
            and the regimes' probabilities are exact, and do not depend on it.

        Returns
        -------
        SwitchingForecast

        See Also
        --------
        forecast : The means alone.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.likelihood_ratio(1, switching="mean").fit
        >>> fit.get_forecast(2, rng=0).regime_probabilities[0].round(2).tolist()
        [0.14, 0.19]
        """
        generator = arguments.generator(rng)
        past = Past(self._names, self._series, self._smoothed, *_legend(self))
        return simulated_forecast(
            self._outlook(steps, exog, exog_tvtp), past, generator
        )

    def summary(self, alpha: float = LEVEL) -> Summary:
        """Tabulate the regimes, every coefficient, and the spells.

        Parameters
        ----------
        alpha : float
            The confidence intervals' level is 1 - alpha.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or call its ``as_html``, ``as_latex`` or ``as_csv``.

        See Also
        --------
        params, bse, spells : The same numbers as pandas objects.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.likelihood_ratio(1, switching="mean").fit
        >>> "1974Q1" in fit.summary().as_latex()
        True
        """
        bounds = self.conf_int(alpha)
        bounds.columns = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
        estimates = pd.concat(
            [self.params.rename("coef"), self.bse.rename("std err"), bounds], axis=1
        )
        left = {
            "Dep. Variable": self._name,
            "Model": self._model,
            "Sample": f"{show(self._index[0])} - {show(self._index[-1])}",
            "Regimes": self.k_regimes,
            "No. Observations": self.nobs,
        }
        right = {
            "Log Likelihood": self.llf,
            "AIC": self.aic,
            "BIC": self.bic,
            "HQIC": self.hqic,
        }
        tables = [
            facts_table(_TITLE, left, right),
            *regime_tables(self),
            frame_table(estimates),
        ]
        notes = [
            *outlier_notes(self),
            *self._sample_notes,
            *self._notes,
            *self._error_notes,
        ]
        spells = self.spells
        if len(spells) > _MAX_SPELLS:
            notes.append(f"The attribute spells lists all {len(spells)} spells.")
        elif self.k_regimes > 1:
            dates = spells[["start", "end"]].map(show).assign(length=spells["length"])
            dates.index = [f"regime {number}" for number in spells["regime"]]
            tables.append(frame_table(dates, "Spells"))
        return Summary(tables, notes=notes)

    def plot(
        self, fig: "Figure | None" = None, figsize: plots.Size | None = None
    ) -> "Figure":
        """Plot each series over its shaded spells, then the regimes' probabilities.

        Parameters
        ----------
        fig : Figure or SubFigure, optional
            Where to draw the panels. By default a new figure is made.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib.figure.Figure

        See Also
        --------
        spells, smoothed_probabilities : What is drawn.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> len(test.likelihood_ratio(1, switching="mean").fit.plot().axes)
        2
        """
        figure, axes = regime_plots.stacked_panels(_TITLE, self._names, fig, figsize)
        draw_regimes(self, axes)
        return figure

    def to_statsmodels(self) -> Any:
        """Build statsmodels' own results at these estimates.

        Returns
        -------
        MarkovAutoregressionResults or MarkovRegressionResults
            With the same log likelihood, labels and standard errors. If neither the
            mean nor an AR coefficient switches, it is a MarkovRegression on the lags,
            whose const is the intercept and not the mean. One regime gives OLS results.

        Raises
        ------
        InputError
            If statsmodels lacks this model. The message says why.

        See Also
        --------
        params : The estimates.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.likelihood_ratio(1, switching="mean").fit
        >>> round(fit.llf, 4), round(float(fit.to_statsmodels().llf), 4)
        (-181.2634, -181.2634)
        """
        return statsmodels_results(self._recipe, self.llf, self.bse)

    @property
    def _name(self) -> str:
        return ", ".join(self._names)

    @property
    def _regimes(self) -> pd.RangeIndex:
        return pd.RangeIndex(self.k_regimes, name="regime")

    @property
    def _likeliest(self) -> Array:
        """Each date's most probable regime, or -1 in a hole."""
        return np.where(
            np.isnan(self._smoothed[:, 0]), -1, self._smoothed.argmax(axis=1)
        )

    def _predictions(self) -> tuple[Array, dict[str, Any] | str]:
        """The fitted values and the origin; worked out anew for an earlier release."""
        if self._fitted is not None and self._origin is not None:
            return self._fitted, self._origin
        stored = earlier.EarlierFit(
            names=self._names,
            params=self.params,
            complete=not np.isnan(self._k_params),
            sigmas=self._sigmas,
            correlations=self._correlations,
            series=self._series,
            filtered=self._filtered,
            smoothed=self._smoothed,
            recipe=self._recipe,
        )
        return earlier.fitted_and_origin(stored)

    def _outlook(self, steps: int, exog: Any, exog_tvtp: Any) -> Outlook:
        steps = arguments.integer("steps", steps, 1, limits.STEPS)
        origin = Origin.from_stored(self._predictions()[1])
        return origin.outlook(self._index, steps, exog, exog_tvtp)

    def _by_series(self, values: Array) -> pd.Series | pd.DataFrame:
        rows = self._by_date(values.T, self._names)
        return by_series(rows.to_numpy(), rows.index, self._names)

    def _by_regime(self, values: Array, name: str) -> pd.Series | pd.DataFrame:
        if len(self._names) == 1:
            return pd.Series(values[:, 0], self._regimes, name=name, copy=True)
        return pd.DataFrame(values, self._regimes, list(self._names), copy=True)

    def _by_date(self, values: Array, columns: Any) -> pd.DataFrame:
        kept = self._likeliest >= 0
        index = self._index.copy(deep=True) if kept.all() else self._index[kept]
        return pd.DataFrame(values[kept], index, columns)


# The parts of a fit that other results show too.


def names_of(fit: SwitchingFit) -> tuple[str, str]:
    """What the series and the model are called."""
    return fit._name, fit._model


def meaning_notes(fit: SwitchingFit) -> list[str]:
    """What a reader of the estimates should know."""
    return [*outlier_notes(fit), *fit._notes]


def outlier_notes(fit: SwitchingFit) -> list[str]:
    """Name the regimes that are only a few dates, or that last one period."""
    notes, sizes = [], np.nansum(fit._smoothed, axis=0)
    for regime, duration in fit.expected_durations.items():
        few, dates = sizes[regime] < _FEW, fit._index[fit._likeliest == regime]
        if not (few or duration < _BRIEF):
            continue
        what = f"holds about {counted(round(sizes[regime]), 'observation')}"
        if duration < _BRIEF:
            what += " and lasts about one period"
        which = f" ({listed(dates)})" if len(dates) else ""
        notes.append(
            f"Regime {regime} {what}{which}. It describes outliers, or the errors' "
            "shape, not a state that lasts."
        )
    return notes


def regime_tables(fit: SwitchingFit, corner: str = "") -> list[Table]:
    """Each regime's means, sigmas, correlations, duration and moves."""
    if len(fit._names) == 1:
        columns = [fit.means, fit.sigmas]
    else:
        pairs = {
            f"corr {fit._names[a]}, {fit._names[b]}": fit._correlations[:, a, b]
            for a, b in zip(*np.triu_indices(len(fit._names), 1), strict=True)
        }
        columns = [fit.means.add_prefix("mean "), fit.sigmas.add_prefix("sigma ")]
        columns.append(pd.DataFrame(pairs, fit._regimes))
    if fit.k_regimes > 1:
        moves = fit.transition.round(10).add_prefix("P(to ").add_suffix(")")
        columns += [fit.expected_durations, moves]
    frame = pd.concat(columns, axis=1).rename("regime {}".format)
    tall = len(fit._names) > 1 or frame.shape[1] >= MAX_COLUMNS
    return [frame_table(frame.T if tall else frame, corner)]


def _legend(fit: SwitchingFit) -> tuple[list[str], list[str]]:
    """Each regime's label and colour in a plot."""
    labels = [
        f"regime {regime}: mean {', '.join(f'{x:.3g}' for x in means)}; "
        f"sigma {', '.join(f'{x:.3g}' for x in sigmas)}"
        for regime, (means, sigmas) in enumerate(
            zip(fit._means, fit._sigmas, strict=True)
        )
    ]
    return labels, regime_plots.regime_colors(fit._means, fit._sigmas)


def draw_regimes(fit: SwitchingFit, axes: list["Axes"]) -> None:
    """Fill a panel for each series, and a last one for the probabilities."""
    labels, colors = _legend(fit)
    series = pd.DataFrame(fit._series.T, fit._index, list(fit._names))
    for ax in axes[1:]:
        ax.sharex(axes[0])
    regime_plots.shaded_series(axes[:-1], series, fit._likeliest, labels, colors)
    regime_plots.probabilities(axes[-1], fit._index, fit._smoothed, colors)
