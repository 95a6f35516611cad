"""A fitted switching model, as users see it: a model, a sample and its regimes."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from os import PathLike
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.iolib.smpickle import load_pickle, save_pickle
from statsmodels.stats.contrast import ContrastResults
from statsmodels.tools import eval_measures
from statsmodels.tools.sm_exceptions import ConvergenceWarning, SpecificationWarning

from .._core import limits
from .._core.aliases import Seed
from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError, held, warn
from .._core.formatting import listed, show
from .._core.monte_carlo import LEVEL
from .._core.sentences import Note, Text
from .._core.workers import one_blas_thread
from .._inputs import arguments
from .._inputs.dataset import Dataset
from .._inputs.new_data import appended, applied
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .._results import plots
from .._results.base import significance_level
from .._results.tables import (
    ShowsSummary,
    Summary,
    Table,
    asymptotic_pvalue,
    facts_table,
    frame_table,
)
from . import bootstrap, charts, describing, diagnostics, fit_data, handover
from .equation import Data, FilteredSample, SwitchingEquation
from .estimates import (
    Regimes,
    coefficients,
    data_llf,
    equation_of,
    in_order,
    matched_to,
    regimes_at,
    standard_errors,
)
from .estimator import FitOptions, best_maximum, model_to_fit
from .extreme_values import among_new_data, winsorized
from .fit_data import filter_inputs
from .fitting import Maximum
from .forecast import (
    SwitchingForecast,
    by_series,
    origin_notes,
    simulated_forecast,
)
from .inference import ParameterTable
from .kernels import warn_if_slow
from .labels import parameter_table
from .predictive import PredictiveDistribution
from .residuals import OneStep, one_step
from .stand_ins import stand_ins

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLE = "Markov-Switching Model"
_MAX_SPELLS = 24  # in the summary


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

    By default, extreme dates that no regime explains are left out of the estimates. The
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
    # The estimates, which new data leave as they are.
    _title: str
    _parameters: ParameterTable
    _k_params: float
    _regimes: Regimes
    _notes: describing.EstimationNotes
    _for_statsmodels: handover.StatsmodelsArguments
    # The sample, from the end of its first lags to its last value.
    _series: pd.DataFrame  # as observed, not winsorized
    _dated: FilteredSample
    _extreme: Array  # positions in `_series`
    _sample_notes: tuple[Text, ...]
    _estimated_on: str | None = None  # the dates, if that was another sample
    # What it takes to go on to other dates. A stored fit may lack some; see `held`.
    _equation: SwitchingEquation | None
    _data: Dataset | None
    _switching: SwitchingSpecification | None
    _options: FitOptions | None
    _estimated: "SwitchingFit | None" = None  # the fit to that other sample

    @property
    def k_regimes(self) -> int:
        """The number of regimes."""
        return len(self._regimes.means)

    @property
    def params(self) -> pd.Series:
        """Every coefficient, labelled as by statsmodels: ``const[0]`` is regime 0's."""
        return self._by_parameter(self._parameters.values)

    @property
    def bse(self) -> pd.Series:
        """Standard errors, as `cov_type` asked; NaN for a parameter on its bound."""
        return self._by_parameter(self._parameters.errors)

    @property
    def tvalues(self) -> pd.Series:
        """Each coefficient over its standard error."""
        return self._by_parameter(self._parameters.tvalues())

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for a coefficient of zero, from the normal law.

        They take the regimes as given, and are no evidence for them. Probabilities and
        variances have NaN, since zero is their bound.
        """
        return self._by_parameter(self._parameters.pvalues())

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
        if self.nobs == 1:  # it has log(log(nobs))
            return np.nan
        return float(eval_measures.hqic(self.llf, self.nobs, self._k_params))

    @property
    def means(self) -> pd.Series | pd.DataFrame:
        """Each regime's mean, with any regressors at their sample means.

        In the intercept form, that is where the series would settle if the regime
        lasted. It is NaN for a regime whose autoregression is not stationary. Several
        series get a column each.
        """
        return self._by_regime(self._regimes.means, "mean")

    @property
    def sigmas(self) -> pd.Series | pd.DataFrame:
        """Each regime's error standard deviation; a column for each series."""
        return self._by_regime(self._regimes.sigmas, "sigma")

    @property
    def correlations(self) -> pd.DataFrame:
        """The errors' correlations: ``correlations.loc[0]`` is regime 0's matrix."""
        rows = pd.MultiIndex.from_product([self._numbers, self._names])
        values = self._regimes.correlations.reshape(len(rows), -1)
        return pd.DataFrame(values, rows, list(self._names), copy=True)

    @property
    def transition(self) -> pd.DataFrame:
        """The probability of going from a row's regime to a column's.

        If it varies over time, a row is its mean over the dates in that regime.
        """
        names = self._numbers.rename("from"), self._numbers.rename("to")
        return pd.DataFrame(self._regimes.transition, *names, copy=True)

    @property
    def expected_durations(self) -> pd.Series:
        """The number of periods that each regime lasts on average."""
        return pd.Series(self._regimes.durations, self._numbers, name="duration")

    @property
    def smoothed_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the whole sample."""
        return self._by_date(self._dated.smoothed, self._numbers)

    @property
    def filtered_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the data up to there."""
        return self._by_date(self._dated.filtered, self._numbers)

    @property
    def fittedvalues(self) -> pd.Series | pd.DataFrame:
        """Each date's mean given the dates before it; a column for each series.

        They use the predicted regime probabilities. statsmodels' own use the smoothed
        ones, which look ahead. At dates that `append` added without refitting, they are
        out-of-sample forecasts.
        """
        return self._by_series(held(self._dated.fitted, "its fitted values"))

    @property
    def resid(self) -> pd.Series | pd.DataFrame:
        """The one-step forecast errors: the series less `fittedvalues`."""
        fitted = held(self._dated.fitted, "its fitted values")
        return self._by_series(self._series.to_numpy() - fitted)

    @property
    def spells(self) -> pd.DataFrame:
        """A row for each unbroken stay in a regime: regime, start, end and length.

        Each date goes to the regime with the largest smoothed probability. Excluded
        dates end a spell.
        """
        return describing.spells_frame(self._dated.likeliest, self._series.index)

    @property
    def quantile_resid(self) -> pd.Series | pd.DataFrame:
        """Residuals that are independent and standard normal if the model is right.

        Each is the normal quantile of a value's probability in its one-step predictive
        distribution. Of several series, each is also conditioned on those before it.
        They are NaN at extreme and excluded dates, and where those are lags.
        """
        return by_series(self._one_step.quantile_resid, self._series.index, self._names)

    @property
    def llf_obs(self) -> pd.Series:
        """Each date's term in `llf`; NaN where `quantile_resid` is."""
        index = self._series.index.copy(deep=True)
        return pd.Series(self._one_step.log_densities, index, name="llf_obs", copy=True)

    def conf_int(self, alpha: float = LEVEL, method: str | None = None) -> pd.DataFrame:
        """Compute confidence intervals for `params`.

        Parameters
        ----------
        alpha : float
            The intervals' level is 1 - alpha.
        method : "bootstrap" or "wald", optional
            From the estimates on 199 samples from this fit, or from the normal
            approximation. By default the bootstrap, if a regime has fewer than 20
            spells or there are under 25 observations for each parameter, unless the
            model is too large for that. `summary` says which.

        Returns
        -------
        DataFrame
            The lower and upper limits, in columns 0 and 1 as in statsmodels.

        See Also
        --------
        bse : The standard errors, on which Wald intervals rest.

        Notes
        -----
        The bootstrap has a fixed seed, and runs once, when it is first needed.

        Both kinds are symmetric about the estimate, on a scale that keeps them in
        range: the log for a variance, and the logit (Wald) or the arcsine (bootstrap)
        for a probability or a correlation.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.conf_int(method="wald").loc["const[1]"].round(2).tolist()
        [1.02, 1.31]
        """
        alpha = significance_level(alpha)
        if self._takes_bootstrap(method, "wald", alpha):
            ends = self._parameters.bootstrap_intervals(self._draws.params, alpha)
        else:
            ends = self._parameters.intervals(alpha)
        return pd.DataFrame(ends.T, self.params.index, [0, 1])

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
        return pd.DataFrame(self._with_covariance.covariance(), labels, labels)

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
        return self._with_covariance.t_test(r_matrix)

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
        return self._with_covariance.wald_test(r_matrix, scalar)

    def append(
        self,
        endog: ArrayLike,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
        refit: bool = False,
        *,
        exclude: Any = None,
    ) -> "SwitchingFit":
        """Continue the sample with new observations.

        Parameters
        ----------
        endog : array_like
            The next values, as the model took them. Their dates must follow the
            sample's last, and any that they skip are excluded. Without dates they are
            the next ones.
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
            If the dates overlap, or a column or a value is missing.

        See Also
        --------
        apply : The same model on another sample.

        Notes
        -----
        With ``errors="iid"`` and no `refit`, a new value is extreme if it lies more
        than 5 sigmas from every regime's prediction.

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
        old = self._for_new_data()[1]
        data = appended(old, endog, exog, exog_tvtp, exclude)
        return self._on_data(data, np.arange(len(old.y)), np.arange(len(old.y)), refit)

    def apply(
        self,
        endog: ArrayLike,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
        refit: bool = False,
        *,
        exclude: Any = None,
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
        `append`. A date that this fit has with the same value stays as extreme as it
        was. So on the fit's own sample, `apply` reproduces it.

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
        old = self._for_new_data()[1]
        data = applied(old, endog, exog, exog_tvtp, exclude)
        places = dict(zip(old.index, range(len(old.y)), strict=True))
        before = np.array([places.get(label, -1) for label in data.index])
        same = np.flatnonzero((before >= 0) & (old.y[before] == data.y).all(axis=1))
        return self._on_data(data, same, before[same], refit)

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
            If regressors are missing or misshapen.

        Warns
        -----
        SpecificationWarning
            If the forecast starts from an extreme value.

        See Also
        --------
        get_forecast : Also intervals, the regimes' probabilities and a plot.
        fittedvalues : One-step forecasts within the sample.

        Notes
        -----
        If an ARIMA model differenced the series, this forecasts the differences, under
        a name such as ``D.y``. Give `exog` undifferenced, as that model takes it.

        The mean is exact given the data, unless dates near the end were excluded. The
        model's own predictions then stand in for their values.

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
        distribution, dates, _ = self._predictive(steps, exog, exog_tvtp)
        means = distribution.means()[0]
        return by_series(means, dates[-len(means) :], self._names)

    def get_forecast(
        self,
        steps: int = 1,
        exog: ArrayLike | None = None,
        exog_tvtp: ArrayLike | None = None,
        *,
        method: str | None = None,
        rng: Seed = None,
    ) -> SwitchingForecast:
        """Forecast the next values with intervals, and the regimes too.

        Parameters
        ----------
        steps, exog, exog_tvtp
            As in `forecast`.
        method : "bootstrap" or "plugin", optional
            Whether the intervals allow for the errors of the estimates, or take the
            parameters as known. By default they allow for them wherever `conf_int`
            takes the bootstrap, and share its draws.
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
        distribution, dates, notes = self._predictive(steps, exog, exog_tvtp)
        drawn = (
            self._drawn(distribution) if self._takes_bootstrap(method, "plugin") else []
        )
        return simulated_forecast(
            distribution, drawn, self._history, dates, notes, generator
        )

    def diagnose(
        self,
        reps: int = 199,
        *,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> diagnostics.DiagnosticResults:
        """Test whether this model describes the data.

        Parameters
        ----------
        reps : int
            The number of samples from the fit, each of which is fitted again.
        rng, n_jobs, progress
            As in `LinearityTest.lmc`.

        Returns
        -------
        MonteCarloResults
            The rows serial, arch and normality look for autocorrelation, volatility
            clustering and a law that is not normal in `quantile_resid`. The row min
            combines them.

        Raises
        ------
        InputError
            After `append` or `apply` without a refit: the test allows for estimation
            on the same data.

        See Also
        --------
        plot_diagnostics : The same residuals, drawn.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.diagnose(19, rng=0).pvalue > 0.05
        True
        """
        if self._estimated_on:
            raise InputError(
                "diagnose() needs a fit that was estimated on its own data. Pass "
                "refit=True to append() or apply()."
            )
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        sample = replace(self._sample[0], described=False)
        return diagnostics.diagnose(
            self._resampler(), sample, self._title, self._resid_frame, mc
        )

    def plot_diagnostics(
        self,
        fig: "Figure | None" = None,
        figsize: plots.Size | None = None,
        *,
        lags: int = diagnostics.LAGS,
    ) -> "Figure":
        """Plot `quantile_resid`, its histogram, its quantiles and its correlogram.

        Parameters
        ----------
        fig, figsize
            As in `plot`.
        lags : int
            The length of the correlogram, which also has the squares'.

        Returns
        -------
        matplotlib.figure.Figure
            With four panels for each series.

        See Also
        --------
        diagnose : Tests of what the panels show.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> len(fit.plot_diagnostics().axes)
        4
        """
        lags = arguments.integer("lags", lags, 1, limits.STEPS)
        return diagnostics.residual_figure(self._resid_frame, lags, fig, figsize)

    def generate_sample(self, nobs: int | None = None, rng: Seed = None) -> Array:
        """Simulate a series from the fitted model, with normal errors.

        Parameters
        ----------
        nobs : int, optional
            Its length, with the values that serve as lags; by default that of the
            fit's data. A model with regressors takes the data's own first `nobs` rows,
            and so cannot go beyond them.
        rng : int, Generator or SeedSequence, optional
            The seed.

        Returns
        -------
        ndarray
            Of shape ``(nobs,)``, or ``(nobs, series)``.

        See Also
        --------
        rejection_rates : The power of any test against this fit.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.generate_sample(500, rng=0).shape
        (500,)
        """
        equation, data = self._for_new_data()
        inputs, length = filter_inputs(equation, data), len(data.y)
        nobs = arguments.integer(
            "nobs", length if nobs is None else nobs, 1, limits.OBSERVATIONS
        )
        if nobs > length and inputs.x.size + inputs.tvtp.size:
            raise ArgumentError(
                f"This model has regressors, which are known at {length:,} dates. So "
                "nobs cannot be larger."
            )
        y = bootstrap.new_series(equation, inputs, nobs, arguments.generator(rng))
        return y if len(self._names) > 1 else y[:, 0]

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
        verbose, spells = arguments.flag("verbose", verbose), self.spells
        tables = [self._facts(), *regime_tables(self), self._coefficients(alpha)]
        notes = []
        if self._options and not self._estimated_on:
            notes += describing.lacking_notes(self._sample[0])
        if self.k_regimes > 1:
            notes += outlier_notes(self) or describing.single_spell_notes(spells)
        extreme = self._series.index[self._extreme]
        notes += describing.data_notes(extreme, self._estimated_on)
        notes += [*self._sample_notes, *chain(*self._notes)]
        draws = (
            len(self._draws.params) if self._takes_bootstrap(None, "wald", alpha) else 0
        )
        notes.append(describing.interval_note(draws, self.k_regimes))
        if len(spells) > _MAX_SPELLS and not verbose:
            more = f"summary(verbose=True) and spells list all {len(spells)} spells."
            notes.append(Note("", more))
        elif self.k_regimes > 1:
            dates = spells[["start", "end"]].map(show).assign(length=spells["length"])
            dates.index = [f"regime {number}" for number in spells["regime"]]
            tables.append(frame_table(dates, "Spells"))
        return Summary(tables, notes=notes)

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
        kinds = "smoothed", "filtered"
        kind = arguments.choice("probabilities", probabilities, kinds)
        held(getattr(self._dated, kind), f"its {kind} probabilities")
        return charts.regime_chart(self._history, _TITLE, kind, shade, fig, figsize)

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
            intercept and not the mean. One regime gives OLS results on the lags,
            whose params and information criteria leave out sigma2.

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
        model = self._for_statsmodels
        if isinstance(model, str):
            raise handover.refusal(model)
        if "endog" not in model:
            if len(self._extreme) or (self._dated.likeliest < 0).any():
                raise handover.refusal("it cannot leave out dates inside the sample.")
            if self.k_regimes == 1 and self._estimated_on:
                raise handover.refusal("OLS would estimate the parameters again.")
            equation, data = self._for_new_data()
            rows = slice(equation.order + len(self._series))
            inputs = Data(*(values[rows] for values in filter_inputs(equation, data)))
            model = handover.with_data(model, inputs, data.index[rows], self._names[0])
        return handover.statsmodels_results(model, self.llf)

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
        try:
            fit = load_pickle(path)
        except (OSError, InputError):
            raise
        except Exception as error:  # Damaged bytes can make pickle raise anything.
            raise InputError(
                f"This file is damaged, cut short, or no pickle: {error!r}."
            ) from error
        if not isinstance(fit, cls):
            raise InputError(
                f"This file holds a {type(fit).__name__}, not a {cls.__name__}. Open "
                "it with pickle.load; a likelihood ratio's results hold theirs as fit."
            )
        return fit

    @property
    def _with_covariance(self) -> ParameterTable:
        if np.isfinite(self._parameters.errors).any():
            held(self._parameters.correlations, "the covariance of the estimates")
        return self._parameters

    def _for_new_data(self) -> tuple[SwitchingEquation, Dataset]:
        what = "all of its data"
        held(self._options, what)
        return held(self._equation, what), held(self._data, what)

    def _on_data(
        self, data: Dataset, same: Array, before: Array, refit: bool
    ) -> "SwitchingFit":
        """The fit of other data, whose rows `same` were the rows `before` of our own.

        Those stay as extreme as they were, so that they keep their probabilities.
        """
        equation = self._for_new_data()[0]
        extreme = same[np.isin(before - equation.order, self._extreme)]
        if self._options and self._options.iid_errors:
            extreme = among_new_data(
                equation, filter_inputs(equation, data), same, extreme
            )
        series, dated = _filtered(equation, data, extreme)
        if refit:
            assert self._switching is not None
            assert self._options is not None
            sample, switching = fit_data.for_refit(data, self._switching)
            if sample.unit_root and sample.unit_root not in self._sample_notes:
                warn(str(sample.unit_root), SpecificationWarning)
            k = self.k_regimes
            return fit_sample(sample, switching, self._options, k, dated.smoothed)
        # As in estimation, the log likelihood leaves out the extreme dates, and those
        # that have them as lags.
        terms = one_step(equation, filter_inputs(equation, data, extreme)).log_densities
        if not (nobs := int(np.count_nonzero(~np.isnan(terms)))):
            raise InputError(
                "No date is left for the log likelihood: each is extreme "
                f"({listed(data.index[extreme])}) or has an extreme date as a lag. "
                "Check that the data are in the units of the fit's. Otherwise pass a "
                "longer sample, or use append() for values that follow the fit's own."
            )
        return replace(
            self,
            llf=float(np.nansum(terms)),
            nobs=nobs,
            _series=series,
            _dated=dated,
            _extreme=extreme - equation.order,
            _sample_notes=data.notes,
            _estimated_on=self._estimated_on or self._span,
            _data=data,
            _estimated=self._estimated if self._estimated_on else self,
        )

    def _predictive(
        self, steps: int, exog: Any, exog_tvtp: Any
    ) -> tuple[PredictiveDistribution, pd.Index, list[str]]:
        """The law of the coming values; the fit's dates and those; and any notes."""
        what = "the state from which a forecast starts"
        equation, data = held(self._equation, what), held(self._data, what)
        if (origin := self._dated.origin) is None:
            raise InputError(
                f"This fit cannot forecast: it needs {equation.order} dates in a row "
                f"that are not left out, and the last {limits.STEPS:,} have none. "
                "Exclude fewer, or end the data earlier."
            )
        inputs, dates, notes = fit_data.with_future(
            data, origin, steps, exog, exog_tvtp
        )
        steps = len(inputs.y) - len(origin.data.y)
        distribution = PredictiveDistribution(equation, inputs, origin.states, steps)
        # The data may end in excluded dates, which `_series` lacks.
        excluded = int(np.isnan(data.y[::-1, 0]).argmin())
        own = dates[-(len(self._series) + excluded + steps) :]
        recent = own[:-steps][-max(len(origin.data.y), 1) :]
        known = np.r_[True, ~np.isnan(origin.data.y[:, 0])][-len(recent) :]
        notes += origin_notes(pd.Series(known, recent), own[self._extreme])
        return distribution, own, notes

    @cached_property
    def _one_step(self) -> OneStep:
        """The residuals of the likelihood, which lacks the extreme dates."""
        equation, data = self._for_new_data()
        inputs = filter_inputs(equation, data, self._extreme + equation.order)
        return OneStep(*(x[: len(self._series)] for x in one_step(equation, inputs)))

    @property
    def _resid_frame(self) -> pd.DataFrame:
        z = self._one_step.quantile_resid
        return pd.DataFrame(z, self._series.index, self._series.columns)

    @cached_property
    def _sample(self) -> tuple[Sample, SwitchingSpecification]:
        data = self._for_new_data()[1]
        return fit_data.for_refit(data, held(self._switching, "what switches"))

    def _resampler(self) -> bootstrap.Resampler:
        (equation, data), (sample, switching) = self._for_new_data(), self._sample
        options = held(self._options, "its options")
        aside = self._extreme + equation.order
        model, linear, _ = model_to_fit(sample, switching, options, equation.k, aside)
        inputs = filter_inputs(equation, data, aside)
        inputs = Data(*(part[: len(sample.data.index)] for part in inputs))
        dates_held = np.nansum(self._dated.smoothed, axis=0)
        warn_if_slow()
        return bootstrap.Resampler(equation, model, linear, inputs, dates_held)

    @cached_property
    def _draws(self) -> bootstrap.Draws:
        """The bootstrap of the estimates, on the sample that they come from."""
        if self._estimated_on:
            return held(self._estimated, "the sample of its estimates")._draws
        with one_blas_thread:
            return bootstrap.bootstrap(
                self._resampler(), self._sample[0], self._parameters.values
            )

    def _takes_bootstrap(
        self, method: str | None, other: str, alpha: float = LEVEL
    ) -> bool:
        """Check the argument `method`, and choose one if it is None."""
        too_far = alpha < bootstrap.LEAST_ALPHA
        if method is not None:
            chosen = arguments.choice("method", method, ("bootstrap", other)) != other
            if chosen and too_far:
                raise ArgumentError(
                    f"With {bootstrap.DRAWS} refits, alpha must be at least "
                    f"{bootstrap.LEAST_ALPHA:g}."
                )
            return chosen
        if self._estimated:
            return self._estimated._takes_bootstrap(None, other, alpha)
        if too_far or self._estimated_on or not (self._options and self._equation):
            return False
        spells, size = self.spells["regime"].to_numpy(), self.nobs * len(self._names)
        return bootstrap.is_default(self._equation, spells, size, self._k_params)

    def _drawn(self, estimated: PredictiveDistribution) -> list[PredictiveDistribution]:
        """The same distribution under each of the bootstrap's draws."""
        equation, data = self._for_new_data()
        extreme = self._extreme + equation.order
        inputs = winsorized(equation, filter_inputs(equation, data), extreme)
        drawn = []
        for draw in bootstrap.for_forecasts(equation, self._draws.equations):
            origin = draw.filter(inputs, stand_ins(draw, inputs)).origin
            assert origin is not None
            drawn.append(replace(estimated, equation=draw, filtered=origin.states))
        return drawn

    def _facts(self) -> Table:
        left = {
            "Dep. Variable": ", ".join(self._names),
            "Model": self._title,
            "Sample": self._span,
            "Regimes": self.k_regimes,
            "No. Observations": self.nobs,
        }
        robust = self._options and self._options.robust
        right = {
            "Log Likelihood": self.llf,
            "AIC": self.aic,
            "BIC": self.bic,
            "HQIC": self.hqic,
            "Covariance Type": "robust" if robust else "hessian",
        }
        return facts_table(_TITLE, left, right)

    def _coefficients(self, alpha: float) -> Table:
        bounds = self.conf_int(alpha)
        bounds.columns = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
        columns = {"coef": self.params, "std err": self.bse}
        if self._takes_bootstrap(None, "wald", alpha):
            pvalues = self._parameters.bootstrap_pvalues(self._draws.params)
            columns["p-value"] = self._by_parameter(pvalues)
        else:
            columns["z"] = self.tvalues.where(self.pvalues.notna())
            columns["P>|z|"] = self.pvalues.map(asymptotic_pvalue, na_action="ignore")
        return frame_table(pd.concat([pd.DataFrame(columns), bounds], axis=1))

    @property
    def _history(self) -> charts.RegimeHistory:
        dated, regimes = self._dated, self._regimes
        return charts.RegimeHistory(
            self._series, dated.smoothed, dated.filtered, regimes.means, regimes.sigmas
        )

    @property
    def _span(self) -> str:
        return " - ".join(map(show, self._series.index[[0, -1]]))

    @property
    def _names(self) -> tuple[str, ...]:
        return tuple(self._series)

    @property
    def _numbers(self) -> pd.RangeIndex:
        return pd.RangeIndex(self.k_regimes, name="regime")

    def _by_parameter(self, values: Array) -> pd.Series:
        return pd.Series(values, list(self._parameters.labels), copy=True)

    def _by_series(self, values: Array) -> pd.Series | pd.DataFrame:
        rows = self._by_date(values, self._names)
        return by_series(rows.to_numpy(), rows.index, self._names)

    def _by_regime(self, values: Array, name: str) -> pd.Series | pd.DataFrame:
        if len(self._names) == 1:
            return pd.Series(values[:, 0], self._numbers, name=name, copy=True)
        return pd.DataFrame(values, self._numbers, list(self._names), copy=True)

    def _by_date(self, values: Array, columns: Any) -> pd.DataFrame:
        kept, index = self._dated.likeliest >= 0, self._series.index
        index = index.copy(deep=True) if kept.all() else index[kept]
        return pd.DataFrame(values[kept], index, columns)


def _filtered(
    equation: SwitchingEquation, data: Dataset, extreme: Array
) -> tuple[pd.DataFrame, FilteredSample]:
    """The series after its first lags; its regimes, with `extreme` rows pulled in."""
    inputs = winsorized(equation, filter_inputs(equation, data), extreme)
    dated = equation.filter(inputs, stand_ins(equation, inputs))
    rows = slice(equation.order, len(data.y) - np.isnan(data.y[::-1, 0]).argmin())
    index = data.index[rows].copy(deep=True)
    series = pd.DataFrame(data.y[rows], index, list(data.names))
    return series, dated.head(len(series))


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
    likelihood, model = maximum.likelihood, maximum.likelihood.model
    values = coefficients(likelihood, maximum.theta)
    with one_blas_thread:
        precision = standard_errors(maximum, values, options.robust)
    parameters = parameter_table(sample, model, values, precision)
    regimes, equation = regimes_at(maximum, values), equation_of(model, values)
    data, masks = fit_data.kept_data(sample, switching, model, likelihood.k)
    series, dated = _filtered(equation, data, aside)
    title = sample.model_name
    if likelihood.k > 1 and model.design.lags:
        title += ", mean form" if model.mean_form else ", intercept form"
    return SwitchingFit(
        llf=data_llf(maximum),
        nobs=likelihood.linear.nobs,
        _title=title,
        _parameters=parameters,
        _k_params=model.count_parameters(*values.means.shape),
        _regimes=regimes,
        _notes=describing.estimation_notes(
            sample, switching, maximum, regimes, precision
        ),
        _for_statsmodels=handover.statsmodels_arguments(
            sample, model, values, precision, parameters, options.robust
        ),
        _series=series,
        _dated=dated,
        _extreme=aside - equation.order,
        _sample_notes=(*filter(None, [sample.unit_root]), *sample.notes),
        _equation=equation,
        _data=data,
        _switching=masks,
        _options=options,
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
    if (note := describing.not_converged(k)) in fit._notes.convergence:
        warn(str(note), ConvergenceWarning)
    return fit


# What other modules use of a fit.


def dataset_of(fit: SwitchingFit) -> Dataset:
    """The data of the fit."""
    return fit._for_new_data()[1]


def names_of(fit: SwitchingFit) -> tuple[str, str]:
    """What the series and the model are called."""
    return ", ".join(fit._names), fit._title


def convergence_notes(fit: SwitchingFit) -> list[Text]:
    """Say if the search stopped short, for this model or for a restricted one."""
    return list(fit._notes.convergence)


def outlier_notes(fit: SwitchingFit) -> list[Text]:
    """Name the regimes that are only a few dates, or that last one period."""
    return describing.outlier_regime_notes(
        fit._regimes, fit._dated, fit._series.index, not fit._estimated_on
    )


def meaning_notes(fit: SwitchingFit) -> list[Text]:
    """What a reader of the estimates should know."""
    return [*outlier_notes(fit), *fit._notes.convergence, *fit._notes.meaning]


def regime_tables(fit: SwitchingFit, corner: str = "") -> list[Table]:
    """Each regime's means, sigmas, correlations, duration and transitions."""
    return [describing.regime_table(fit._regimes, fit._names, corner)]


def draw_regimes(fit: SwitchingFit, axes: list["Axes"]) -> None:
    """Fill a panel for each series, and a last one for the probabilities."""
    charts.draw_history(axes, fit._history)
