"""A fitted switching model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.tools import eval_measures

from ..core.arrays import Array
from ..core.monte_carlo import LEVEL
from ..inputs.dates.order import listed, show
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
from ..results.wording import counted
from . import regime_plots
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
        return self._by_date(self._smoothed)

    @property
    def filtered_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the data up to there."""
        return self._by_date(self._filtered)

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
        limits = self.conf_int(alpha)
        limits.columns = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
        estimates = pd.concat(
            [self.params.rename("coef"), self.bse.rename("std err"), limits], axis=1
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
        count = len(self._names)
        layout = [[row] for row in [*np.arange(count).repeat(2).tolist(), count]]
        size = (9.0, 2.4 + 2.4 * count) if figsize is None else figsize
        figure, axes = plots.new_figure(f"{_TITLE}: {self._name}", layout, fig, size)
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

    def _by_regime(self, values: Array, name: str) -> pd.Series | pd.DataFrame:
        if len(self._names) == 1:
            return pd.Series(values[:, 0], self._regimes, name=name, copy=True)
        return pd.DataFrame(values, self._regimes, list(self._names), copy=True)

    def _by_date(self, values: Array) -> pd.DataFrame:
        kept = self._likeliest >= 0
        index = self._index.copy(deep=True) if kept.all() else self._index[kept]
        return pd.DataFrame(values[kept], index, self._regimes)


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


def draw_regimes(fit: SwitchingFit, axes: list["Axes"]) -> None:
    """Fill a panel for each series, and a last one for the probabilities."""
    labels = [
        f"regime {regime}: mean {', '.join(f'{x:.3g}' for x in means)}; "
        f"sigma {', '.join(f'{x:.3g}' for x in sigmas)}"
        for regime, (means, sigmas) in enumerate(
            zip(fit._means, fit._sigmas, strict=True)
        )
    ]
    series = pd.DataFrame(fit._series.T, fit._index, list(fit._names))
    for ax in axes[1:]:
        ax.sharex(axes[0])
    colors = regime_plots.regime_colors(fit._means, fit._sigmas)
    regime_plots.shaded_series(axes[:-1], series, fit._likeliest, labels, colors)
    regime_plots.probabilities(axes[-1], fit._index, fit._smoothed, colors)
