"""A fitted switching model, as users see it: a model, a sample and its regimes."""

from dataclasses import dataclass
from os import PathLike
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.iolib.smpickle import load_pickle, save_pickle
from statsmodels.stats.contrast import ContrastResults
from statsmodels.tools import eval_measures
from statsmodels.tools.sm_exceptions import ConvergenceWarning, SpecificationWarning

from .._core.aliases import Seed
from .._core.arrays import Array
from .._core.errors import InputError, warn
from .._core.monte_carlo import LEVEL
from .._core.workers import one_blas_thread
from .._inputs import arguments
from .._inputs.dates.exclusion import Exclude
from .._inputs.new_data.model_data import ModelData
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .._legacy.fits import fit_state
from .._results import plots
from .._results.base import significance_level
from .._results.tables import ShowsSummary, Summary
from . import handover, reporting
from .describing import fitted_model
from .estimates import estimates_as_numbered, in_order, matched_to
from .estimator import FitOptions, best_maximum
from .fitted_model import DatedRegimes, FittedModel
from .fitting import Maximum
from .forecasting.problem import ForecastProblem, forecast_problem
from .forecasting.results import SwitchingForecast, by_series, simulated_forecast
from .kernels import warn_if_slow
from .regime_chart import regime_chart
from .reporting import (  # noqa: F401
    draw_regimes,
    meaning_notes,
    names_of,
    outlier_notes,
    regime_tables,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SwitchingFit(ShowsSummary):
    r"""A switching model, fitted by maximum likelihood. It is immutable, and pickles.

    In Hamilton's (1989) mean form, with the regime s following a Markov chain,

    .. math::

        y_t - \mu_{s_t} = \sum_k \phi_{k,s_t} (y_{t-k} - \mu_{s_{t-k}})
        + \sigma_{s_t} e_t

    In the intercept form the lags enter as they are.

    The regimes are numbered from 0 by rising mean; if that is common, by rising
    sigma or slope. In the intercept form, what counts is the prediction at the
    regressors' and lags' means. With several series, the first one decides.

    With ``errors="iid"``, extreme dates are left out of the estimates. The
    probabilities, spells, fitted values and forecasts include them, with each such
    value pulled in to 3 sigmas beyond the furthest regime's prediction.

    If the maximization did not converge, the summary says so. `LinearityTest.fit` and
    a refit then also raise a ConvergenceWarning.

    Attributes
    ----------
    llf : float
        The log likelihood, conditional on the values that serve as lags, and without
        any extreme dates.
    nobs : int
        The number of dates in that likelihood.

    See Also
    --------
    LinearityTest.fit : Makes one.
    LinearityTest.likelihood_ratio : Its results hold one as `fit`.
    LinearityTest.select_regimes : Its results hold one for each number of regimes.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
    >>> fit = test.fit(switching="mean")
    >>> fit.params[["const[0]", "const[1]"]].round(2).tolist()
    [-0.36, 1.16]
    """

    llf: float
    nobs: int
    _model: FittedModel
    # A fit that an earlier release stored has only the last rows of its data, or none.
    _data: ModelData | None
    _regimes: DatedRegimes
    _sample_notes: tuple[str, ...]
    _estimated_on: str | None = None  # the dates, if that was another sample

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(fit_state(state))

    @property
    def k_regimes(self) -> int:
        """The number of regimes."""
        return len(self._model.means)

    @property
    def params(self) -> pd.Series:
        """Every coefficient, labelled as by statsmodels: ``const[0]`` is regime 0's."""
        return self._by_parameter(self._model.parameters.values)

    @property
    def bse(self) -> pd.Series:
        """Standard errors, as `cov_type` asked; NaN for a parameter on its bound."""
        return self._by_parameter(self._model.parameters.errors)

    @property
    def tvalues(self) -> pd.Series:
        """Each coefficient over its standard error."""
        return self._by_parameter(self._model.parameters.tvalues())

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for a coefficient of zero, from the normal law.

        They take the regimes as given, and are no evidence for them. Probabilities and
        variances have NaN, since zero is their bound.
        """
        return self._by_parameter(self._model.parameters.pvalues())

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return float(eval_measures.aic(self.llf, self.nobs, self._model.k_params))

    @property
    def bic(self) -> float:
        """Schwarz's information criterion."""
        return float(eval_measures.bic(self.llf, self.nobs, self._model.k_params))

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's information criterion."""
        if self.nobs == 1:  # it has log(log(nobs))
            return np.nan
        return float(eval_measures.hqic(self.llf, self.nobs, self._model.k_params))

    @property
    def means(self) -> pd.Series | pd.DataFrame:
        """Each regime's mean, with any regressors at their sample means.

        In the intercept form, that is where the series would settle if the regime
        lasted. It is NaN for a regime whose autoregression is not stationary. Several
        series get a column each.
        """
        return self._by_regime(self._model.means, "mean")

    @property
    def sigmas(self) -> pd.Series | pd.DataFrame:
        """Each regime's error standard deviation; a column for each series."""
        return self._by_regime(self._model.sigmas, "sigma")

    @property
    def correlations(self) -> pd.DataFrame:
        """The errors' correlations: ``correlations.loc[0]`` is regime 0's matrix."""
        rows = pd.MultiIndex.from_product([self._numbers, self._names])
        values = self._model.correlations.reshape(len(rows), -1)
        return pd.DataFrame(values, rows, list(self._names), copy=True)

    @property
    def transition(self) -> pd.DataFrame:
        """The probability of going from a row's regime to a column's.

        If it varies over time, a row is its mean over the dates in that regime.
        """
        names = self._numbers.rename("from"), self._numbers.rename("to")
        return pd.DataFrame(self._model.transition, *names, copy=True)

    @property
    def expected_durations(self) -> pd.Series:
        """The number of periods that each regime lasts on average."""
        leaving = (self._model.transition * (1 - np.eye(self.k_regimes))).sum(axis=1)
        return 1 / pd.Series(leaving, self._numbers, name="duration")

    @property
    def smoothed_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the whole sample."""
        return self._by_date(self._regimes.smoothed, self._numbers)

    @property
    def filtered_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the data up to there."""
        return self._by_date(self._regimes.filtered, self._numbers)

    @property
    def fittedvalues(self) -> pd.Series | pd.DataFrame:
        """Each date's mean given the dates before it; a column for each series.

        They use the predicted regime probabilities. statsmodels' own use the smoothed
        ones, which look ahead. At dates that `append` added without refitting, they are
        out-of-sample forecasts. A fit stored by an earlier release has NaN where it
        lacks the data.
        """
        return self._by_series(self._regimes.fitted)

    @property
    def resid(self) -> pd.Series | pd.DataFrame:
        """The one-step forecast errors: the series less `fittedvalues`."""
        return self._by_series(self._regimes.series - self._regimes.fitted)

    @property
    def spells(self) -> pd.DataFrame:
        """A row for each unbroken stay in a regime: regime, start, end and length.

        Each date goes to the regime with the largest smoothed probability. Excluded
        dates end a spell.
        """
        return self._regimes.spells()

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

        Notes
        -----
        So that they stay in range, the intervals are taken on the logit scale for a
        probability, the log scale for a variance and Fisher's z for a correlation.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.conf_int().loc["const[1]"].round(2).tolist()
        [1.02, 1.31]
        """
        limits = self._model.parameters.intervals(significance_level(alpha))
        return pd.DataFrame(limits.T, self.params.index, [0, 1])

    def cov_params(self) -> pd.DataFrame:
        """Compute the covariance matrix of `params`.

        Returns
        -------
        DataFrame
            The inverse of minus the Hessian or, with ``cov_type="robust"``, the
            sandwich with each date's score. It is NaN for a parameter on its bound.

        See Also
        --------
        bse : The square roots of its diagonal.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> round(float(fit.cov_params().loc["const[1]", "const[1]"]) ** 0.5, 3)
        0.075
        """
        labels = self.params.index
        return pd.DataFrame(self._model.parameters.covariance(), labels, labels)

    def t_test(self, r_matrix: Any) -> ContrastResults:
        """Test linear hypotheses on `params`, each on its own.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in statsmodels: text such as ``"ar.L1 = 0, x[0] = x[1]"``, the matrix R
            of R b = 0, or the pair (R, q) of R b = q.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            With effect, sd, tvalue, pvalue and ``conf_int()``, from the normal law.

        See Also
        --------
        wald_test : The same hypotheses jointly.
        LinearityTest.likelihood_ratio : The test of the number of regimes.

        Notes
        -----
        The test takes the regimes as given. A hypothesis that would make two of them
        identical, or put a parameter on its bound, gets a warning and a p-value of NaN.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> round(float(fit.t_test("ar.L3 = 0").pvalue), 2)
        0.02
        """
        return self._model.parameters.t_test(r_matrix)

    def wald_test(self, r_matrix: Any, *, scalar: bool = True) -> ContrastResults:
        """Test linear hypotheses on `params` jointly.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in `t_test`.
        scalar : bool
            As in statsmodels: with False the statistic is a 1 by 1 array.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            With the statistic, and its pvalue from the chi-squared law.

        See Also
        --------
        t_test : Each hypothesis on its own, and which ones get no p-value.
        LinearityTest.likelihood_ratio : The test of the number of regimes.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> round(float(fit.wald_test("ar.L1 = 0, ar.L2 = 0").pvalue), 1)
        0.9
        """
        scalar = arguments.flag("scalar", scalar)
        return self._model.parameters.wald_test(r_matrix, scalar)

    def append(
        self,
        endog: ArrayLike,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
        refit: bool = False,
        *,
        exclude: Exclude = None,
    ) -> "SwitchingFit":
        """Continue the sample with new observations.

        Parameters
        ----------
        endog : array_like
            The next values, as the model took them. Their dates must follow the
            sample's last without a gap; without dates they are the next ones.
        exog, exog_tvtp : array_like, optional
            The regressors at those dates, matched as in `forecast`.
        refit : bool
            Whether to estimate the model again on the longer sample, with the same
            options. Each regime then keeps its number, judged by the dates it holds.
        exclude : optional
            New dates to leave out, as in `LinearityTest`. Their values may be missing.

        Returns
        -------
        SwitchingFit
            A new fit, of the whole sample. Without `refit` it has this one's parameters
            and standard errors, and the same filtered probabilities at the old dates.
            Its `fittedvalues` at the new ones are out-of-sample forecasts.

        Raises
        ------
        InputError
            If the dates overlap or leave a gap, or a column or a value is missing.

        See Also
        --------
        apply : The same model on another sample.

        Notes
        -----
        With ``errors="iid"`` and no `refit`, a new value is extreme if it is 5 robust
        sigmas from the linear model of the estimation sample. An outlier also spoils
        the next predictions, so the value must still be 3 robust sigmas away once any
        extreme lags are replaced by their own forecasts.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> gnp = mst.datasets.load_hamilton_gnp()
        >>> test = mst.LinearityTest(AutoReg(gnp[:"1979"], 0).fit())
        >>> fit = test.fit(switching="mean")
        >>> later = fit.append(gnp["1980":])
        >>> bool(later.filtered_probabilities.loc["1980Q2", 0] > 0.9)
        True
        """
        refit = arguments.flag("refit", refit)
        old_rows = len(self._stored_data().y)
        data = self._stored_data().append(endog, exog, exog_tvtp, exclude)
        extreme = self._model.extreme_rows_after_append(data, self._regimes, old_rows)
        return self._on_data(data, extreme, refit)

    def apply(
        self,
        endog: ArrayLike,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
        refit: bool = False,
        *,
        exclude: Exclude = None,
    ) -> "SwitchingFit":
        """Apply the model to another sample, such as revised data.

        Parameters
        ----------
        endog : array_like
            The whole series, whose first values serve as lags. Trends and seasons are
            placed by its dates.
        exog, exog_tvtp, refit, exclude
            As in `append`.

        Returns
        -------
        SwitchingFit
            A new fit, of that sample alone. Without `refit` it has this one's
            parameters and standard errors.

        Raises
        ------
        InputError
            If a column or a value is missing, or no date is left for the likelihood.

        See Also
        --------
        append : New observations that continue this sample.

        Notes
        -----
        With ``errors="iid"`` and no `refit`, a new or revised value is judged as in
        `append`. An observation of the estimation sample is extreme if it was so in the
        estimation. So on that sample, `apply` reproduces the fit.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> gnp = mst.datasets.load_hamilton_gnp()
        >>> test = mst.LinearityTest(AutoReg(gnp[:"1979"], 0).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.apply(gnp["1970":]).nobs
        60
        """
        refit = arguments.flag("refit", refit)
        data = self._stored_data().apply(endog, exog, exog_tvtp, exclude)
        return self._on_data(data, self._model.extreme_rows(data), refit)

    def forecast(
        self,
        steps: int = 1,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
    ) -> pd.Series | pd.DataFrame:
        """Compute the conditional mean of the next values, without simulation.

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

        Warns
        -----
        SpecificationWarning
            If the forecast starts from an extreme value, or the latest value has an
            excluded date as a lag; see the notes.

        See Also
        --------
        get_forecast : Also intervals, the regimes' probabilities and a plot.
        fittedvalues : One-step forecasts within the sample.

        Notes
        -----
        If an ARIMA model differenced the series, this forecasts the differences, under
        a name such as ``D.y``. Give `exog` undifferenced, as that model takes it.

        The mean is exact given the data, unless dates near the end were excluded. The
        model's own predictions then stand in for their values. A date that has an
        excluded date as a lag serves only as a lag itself: it revises neither those
        predictions nor the regimes' probabilities. So just after an excluded date, the
        forecast misses a change of regime. The summary of `get_forecast` names such
        dates.

        With ``errors="iid"``, an extreme value counts as one at most 3 sigmas beyond
        the regimes, as it does in the probabilities. The model did not expect such a
        value, so a forecast that starts from one may be far off.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.forecast(2).round(2)
        quarter
        1985Q1    0.62
        1985Q2    1.05
        Freq: Q-DEC, Name: gnp_growth, dtype: float64
        """
        problem = self._forecast_problem(steps, exog, exog_tvtp)
        return by_series(
            problem.distribution.means()[0], problem.forecast_dates, self._names
        )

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
            and the regimes' probabilities are not simulated, and do not depend on it.

        Returns
        -------
        SwitchingForecast

        Warns
        -----
        SpecificationWarning
            As in `forecast`.

        See Also
        --------
        forecast : The means alone.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.get_forecast(2, rng=0).regime_probabilities[0].round(2).tolist()
        [0.14, 0.19]
        """
        generator = arguments.generator(rng)
        problem = self._forecast_problem(steps, exog, exog_tvtp)
        return simulated_forecast(problem, self._model, self._regimes, generator)

    def summary(self, alpha: float = LEVEL, *, verbose: bool = False) -> Summary:
        """Tabulate the regimes, every coefficient, and the spells.

        Parameters
        ----------
        alpha : float
            The confidence intervals' level is 1 - alpha.
        verbose : bool
            Whether to list the spells however many they are.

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
        >>> fit = test.fit(switching="mean")
        >>> "1974Q1" in fit.summary().as_latex()
        True
        """
        return reporting.fit_summary(self, alpha, arguments.flag("verbose", verbose))

    def plot(
        self,
        fig: "Figure | None" = None,
        figsize: plots.Size | None = None,
        *,
        probabilities: str = "smoothed",
        shade: pd.DataFrame | pd.Series | None = None,
    ) -> "Figure":
        """Plot each series, and below it the probability of the rarer regime.

        The most common regime is left white, and the spells of any other are shaded.

        Parameters
        ----------
        fig : Figure or SubFigure, optional
            Where to draw the panels. By default a new figure is made.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.
        probabilities : "smoothed" or "filtered"
            Given the whole sample, or given the data up to each date.
        shade : DataFrame or Series, optional
            Reference spans to compare with: columns peak and trough, as from
            `datasets.load_nber_recessions`, or a Boolean Series of any frequency. A
            span runs from the date after its peak through its trough.

        Returns
        -------
        matplotlib.figure.Figure

        See Also
        --------
        spells, smoothed_probabilities, filtered_probabilities : What is drawn.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> len(test.fit(switching="mean").plot().axes)
        2
        """
        history, title = reporting.regime_history(self), reporting.TITLE
        return regime_chart(history, title, probabilities, shade, fig, figsize)

    def to_statsmodels(self) -> Any:
        """Build statsmodels' own results at these estimates.

        Returns
        -------
        MarkovAutoregressionResults or MarkovRegressionResults
            With the same log likelihood, labels and standard errors. The intercept
            form, or a model without lags, gives a MarkovRegression. The mean form gives
            a MarkovAutoregression if the mean or an AR coefficient switches, if there
            is `exog_tvtp`, or if the regressors are those of a MarkovAutoregression.
            Otherwise it gives a MarkovRegression on the lags, whose const is the
            intercept and not the mean. One regime gives OLS results on the lags, with
            the same information criteria; their params lack sigma2.

        Raises
        ------
        InputError
            If statsmodels lacks this model. The message says why, and names what
            this fit offers in its place.

        See Also
        --------
        params : The estimates.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> round(fit.llf, 4), round(float(fit.to_statsmodels().llf), 4)
        (-181.2634, -181.2634)
        """
        return handover.to_statsmodels(self)

    def save(self, path: "str | PathLike[str] | IO[bytes]") -> None:
        """Save the fit, with its data, as a pickle.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. An existing file is replaced.

        See Also
        --------
        load : Read it back.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> import io
        >>> fit.save(file := io.BytesIO())
        >>> mst.SwitchingFit.load(io.BytesIO(file.getvalue())).nobs
        131
        """
        save_pickle(self, path)

    @classmethod
    def load(cls, path: "str | PathLike[str] | IO[bytes]") -> "SwitchingFit":
        """Load a fit that was saved, by this release or an earlier one.

        Parameters
        ----------
        path : str, path or binary file
            What `save` wrote. Loading a pickle can run any code, so load only files
            that you trust.

        Returns
        -------
        SwitchingFit

        See Also
        --------
        save : Write one.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> fit = mst.SwitchingFit.load("gdp.pickle")  # doctest: +SKIP
        """
        if not isinstance(fit := load_pickle(path), cls):
            raise InputError(
                f"This file holds a {type(fit).__name__}, not a {cls.__name__}. Open "
                "it with pickle.load; a likelihood ratio's results hold theirs as fit."
            )
        return fit

    def _stored_data(self) -> ModelData:
        if self._data is None or self._model.from_earlier_release:
            raise InputError(
                "This fit was stored by an earlier release, which kept too little of "
                "its data to take new ones. Fit the model again."
            )
        return self._data

    def _on_data(self, data: ModelData, extreme: Array, refit: bool) -> "SwitchingFit":
        """The fit of other data, whose rows `extreme` hold extreme values."""
        model = self._model
        if refit:
            sample, switching = data.for_estimation()
            for caution in sample.cautions:
                if caution not in (*self._sample_notes, *data.notes):
                    warn(caution, SpecificationWarning)
            assert model.options is not None
            smoothed = model.dated_regimes(data, extreme)[0].smoothed
            return fit_sample(
                sample, switching, model.options, self.k_regimes, smoothed
            )
        regimes, llf, nobs = model.evaluate(data, extreme)
        return SwitchingFit(
            llf=llf,
            nobs=nobs,
            _model=model,
            _data=data,
            _regimes=regimes,
            _sample_notes=data.notes,
            _estimated_on=self._estimated_on or reporting.sample_dates(self),
        )

    def _forecast_problem(self, steps: int, exog: Any, tvtp: Any) -> ForecastProblem:
        return forecast_problem(
            self._model, self._data, self._regimes, steps, exog, tvtp
        )

    @property
    def _names(self) -> tuple[str, ...]:
        return self._regimes.names

    @property
    def _numbers(self) -> pd.RangeIndex:
        return pd.RangeIndex(self.k_regimes, name="regime")

    def _by_parameter(self, values: Array) -> pd.Series:
        return pd.Series(values, list(self._model.parameters.labels), copy=True)

    def _by_series(self, values: Array) -> pd.Series | pd.DataFrame:
        rows = self._by_date(values, self._names)
        return by_series(rows.to_numpy(), rows.index, self._names)

    def _by_regime(self, values: Array, name: str) -> pd.Series | pd.DataFrame:
        if len(self._names) == 1:
            return pd.Series(values[:, 0], self._numbers, name=name, copy=True)
        return pd.DataFrame(values, self._numbers, list(self._names), copy=True)

    def _by_date(self, values: Array, columns: Any) -> pd.DataFrame:
        kept, index = self._regimes.likeliest >= 0, self._regimes.index
        index = index.copy(deep=True) if kept.all() else index[kept]
        return pd.DataFrame(values[kept], index, columns)


def switching_fit(
    sample: Sample,
    switching: SwitchingSpecification,
    options: FitOptions,
    maximum: Maximum,
    aside: Array,
    numbered_as: Array | None = None,
) -> SwitchingFit:
    """The fit at a maximum of the likelihood, which leaves out the rows `aside`.

    The regimes are numbered as the options ask, unless `numbered_as` holds the
    smoothed probabilities of another fit, whose numbering they then follow.
    """
    maximum = in_order(maximum, options.by_variance)
    if numbered_as is not None:
        maximum = matched_to(maximum, numbered_as)
    with one_blas_thread:
        found = estimates_as_numbered(maximum, options.robust)
    model, data = fitted_model(sample, switching, options, aside, found)
    return SwitchingFit(
        llf=found.llf,
        nobs=maximum.likelihood.linear.nobs,
        _model=model,
        _data=data,
        _regimes=model.dated_regimes(data, aside)[0],
        _sample_notes=(*sample.cautions, *sample.notes),
    )


def fit_sample(
    sample: Sample,
    switching: SwitchingSpecification,
    options: FitOptions,
    k: int,
    numbered_as: Array | None = None,
) -> SwitchingFit:
    """Estimate a model with `k` regimes, numbered as in `switching_fit`."""
    warn_if_slow()
    with one_blas_thread:
        maximum, aside = best_maximum(sample, switching, options, k)
    fit = switching_fit(sample, switching, options, maximum, aside, numbered_as)
    # A likelihood test has only the note. Its Monte Carlo p-value allows for an
    # imperfect search, since the simulated samples get the same one.
    for note in convergence_notes(fit)[:1]:
        if "restricted" not in note:
            warn(note, ConvergenceWarning)
    return fit


def convergence_notes(fit: SwitchingFit) -> list[str]:
    """Say if the search stopped short, for this model or for a restricted one."""
    return [note for note in fit._model.notes if "did not converge" in note]
