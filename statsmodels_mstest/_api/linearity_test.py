"""LinearityTest: it checks arguments, calls a method and returns its results."""

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import patsy
from numpy.typing import ArrayLike

from .._core.aliases import Distribution, Lags, Seed
from .._inputs import arguments
from .._inputs.autoreg import read_formula
from .._inputs.date_columns import Dates
from .._inputs.exclusion import Exclude
from .._inputs.readers import read_results
from .._inputs.sample import Sample
from .._methods.breaks.results import BreakResults
from .._methods.breaks.run import bai_perron_test, break_options
from .._methods.changes.results import ChangesResults
from .._methods.chp import CHPResults, chp_test
from .._methods.custom import Function, custom_test
from .._methods.hansen import HansenResults, hansen_grid, hansen_test
from .._methods.likelihood.models import chosen_switching
from .._methods.likelihood.results import LikelihoodRatioResults, ratio_test
from .._methods.likelihood.selection import RegimeSelection, select_regimes
from .._methods.likelihood.statistic import checked_hypotheses, regimes_to_compare
from .._methods.moments.results import MomentResults
from .._methods.moments.run import local_test, maximized_test
from .._methods.moments.statistics import SharedDraws
from .._methods.omnibus import OmnibusResults, omnibus_test
from .._methods.permutation import PermutationResults, permutation_test
from .._results.base import MonteCarloResults
from .._results.report import Report
from .._switching.estimator import STARTS, FitOptions, regime_count
from .._switching.fit import SwitchingFit, fit_sample
from . import catalog
from .docstrings import documented
from .sample_test import SampleTest


@documented
class LinearityTest(SampleTest):
    """Tests of a linear autoregression against Markov switching.

    Parameters
    ----------
    results : statsmodels results
        A fitted AutoReg, VAR, ARDL or OLS; an ARIMA or SARIMAX without
        moving-average terms; or a Markov-switching model. Only its data and its
        specification are used, and it is not changed.
    %(exclude)s

    Raises
    ------
    InputError
        If the data cannot give a meaningful p-value.

    See Also
    --------
    RegimeTest : Tests of a fitted Markov-switching model.

    Notes
    -----
    ``results.test_markov_switching(method, **options)`` is short for
    ``LinearityTest(results).method(**options)``.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
    >>> test.lmc(rng=0).pvalues.round(1).to_dict()
    {'min': 0.6, 'prod': 0.6}
    """

    _shared: SharedDraws | None = None

    def __init__(self, results: object, *, exclude: Exclude = None) -> None:
        self._take(Sample.of(read_results(results, exclude)))

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame | Mapping[str, ArrayLike],
        lags: Lags,
        *,
        exclude: Exclude = None,
        dates: Dates = None,
        date_format: str | None = None,
        eval_env: int | patsy.EvalEnvironment = 0,
        **model: Any,
    ) -> "LinearityTest":
        """Build the test from a patsy formula.

        Parameters
        ----------
        formula : str
            The series on the left, and fixed regressors (or just 1) on the right.
        data : DataFrame
            Of pandas, polars or Arrow. It is sorted by its dates, and rows with
            missing values at either end are left out. Excluded dates may lack values.
        lags : int, list of int or None
            The lags of the left side, as in AutoReg.
        %(exclude)s
        dates : column name, list of names or False, optional
            The column that holds the dates, or several such as ["year", "quarter"].
            By default we look for one if the index holds none; False looks for none.
        date_format : str, optional
            How the dates are written, such as "%d/%m/%Y", where that is ambiguous.
        eval_env : int or patsy.EvalEnvironment
            Where to look up names that are not in `data`; by default, the caller.
        **model
            Other arguments of AutoReg, such as ``seasonal=True``.

        Returns
        -------
        LinearityTest

        See Also
        --------
        screen : Test every column of a DataFrame.

        Examples
        --------
        >>> import numpy as np
        >>> import statsmodels.api as sm
        >>> import statsmodels_mstest as mst
        >>> data = sm.datasets.macrodata.load_pandas().data
        >>> mst.LinearityTest.from_formula("np.log(realgdp).diff() ~ 1", data, lags=4)
        <LinearityTest of np.log(realgdp).diff(): AutoReg(4), 198 observations>
        """
        names = patsy.EvalEnvironment.capture(eval_env, reference=1).namespace
        test = cls.__new__(cls)
        labels = exclude, dates, date_format
        test._take(
            Sample.of(read_formula(formula, data, lags, names, *labels, **model))
        )
        return test

    def changes(
        self,
        reps: int = 999,
        *,
        augment: bool = True,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> ChangesResults:
        """Test what changes: the mean, the slopes or the variance; once, or repeatedly.

        Each part is tested while the others are left free, and breaks are dated.

        Parameters
        ----------
        reps : int
            The number of simulated samples for each row.
        augment : bool
            Whether to test a larger model, if one with more lags, seasons, a trend or
            more of the regressors fits clearly better. The results' `added` says what.
        %(simulation)s

        Returns
        -------
        ChangesResults

        See Also
        --------
        omnibus : Whether anything switches, and whether GARCH explains it.
        bai_perron : A published test for breaks, with each segment's coefficients.
        fit : Estimates and dates of the regimes.

        Notes
        -----
        The test is this package's own, and unpublished. Its p-values are not exact:
        the evidence for them is the simulations in the manual. It finds any number of
        shifts of the mean, as near as 5 dates to an end or to each other, and sets
        extreme dates aside. A slow drift can pass for a shift.

        Examples
        --------
        >>> import numpy as np
        >>> import statsmodels.api as sm
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> gdp = sm.datasets.macrodata.load_pandas().data["realgdp"].to_numpy()
        >>> test = mst.LinearityTest(AutoReg(100 * np.diff(np.log(gdp)), 4).fit())
        >>> test.changes(199, rng=0).verdicts.to_dict()
        {'mean': 'none', 'slopes': 'none', 'variance': 'break'}
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        sample = self._sample.one_series("changes")
        if arguments.flag("augment", augment):
            sample = sample.augmented()
        from .._methods.changes.statistic import changes_test

        return self._deliver(changes_test(sample, mc))

    def bai_perron(
        self,
        reps: int = 999,
        *,
        breaking: str | Iterable[str] = "mean",
        max_breaks: int = 5,
        trim: float = 0.15,
        level: float = 0.05,
        at: Hashable | Iterable[Hashable] = None,
        robust: bool = True,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> BreakResults:
        """Bai and Perron's tests for breaks, with p-values from a wild bootstrap.

        Parameters
        ----------
        reps : int
            The number of simulated samples for each test of the sequence.
        breaking : str or list of str
            The coefficients that take new values at each break: "mean" (the
            intercept), "trend", "ar", "exog", single names such as "ar.L1", or "all".
            For a broken trend line, pass ``["mean", "trend"]``.
        max_breaks : int
            The most breaks that are tried. It shrinks to what `trim` allows.
        trim : float
            The least share of the observations in a segment.
        level : float
            The significance level of the tests that count the breaks.
        at : label or list of labels, optional
            Known dates, each the first after a break. The test is then Chow's, with the
            one row F. A label such as "1980" stands for the first date of that year.
        robust : bool
            Whether to allow for autocorrelated errors and for feedback to a persistent
            regressor, to set extreme dates aside, and to date a break beyond the
            trimming. False takes the model and every date as given, as R does.
        %(simulation)s

        Returns
        -------
        BreakResults

        See Also
        --------
        changes : Allows for a drift, dates the variance, and tells regimes from breaks.

        Notes
        -----
        The variance may move. A very slow drift, or regimes, can pass for breaks.

        References
        ----------
        Bai, J. and Perron, P. (1998). Estimating and testing linear models with
        multiple structural changes. Econometrica 66.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> import statsmodels_mstest as mst
        >>> nile = sm.datasets.nile.load_pandas().data.astype(int).set_index("year")
        >>> test = mst.LinearityTest.from_formula("volume ~ 1", nile, lags=0)
        >>> test.bai_perron(199, rng=0).breaks["date"].tolist()
        [1899]
        >>> test.bai_perron(199, at=1899, rng=0).pvalues.to_dict()
        {'F': 0.005}
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        chosen = break_options(breaking, max_breaks, trim, level, at, robust)
        sample = self._sample.one_series("bai_perron")
        return self._deliver(bai_perron_test(sample, chosen, mc))

    def omnibus(
        self,
        reps: int = 999,
        *,
        errors: str | Sequence[str] | None = None,
        augment: bool = True,
        exact: bool = False,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> OmnibusResults:
        """Test for any kind of switching, under three ever wider nulls.

        Parameters
        ----------
        reps : int
            The number of simulated samples for each row.
        errors : "normal", "iid", "garch" or several, optional
            The errors of the linear model: i.i.d. normal, i.i.d. of any law, or
            GARCH(1,1), with or without leverage, with innovations of any law. Each
            gives a row, whose p-value does not depend on which others run. The last
            gives `pvalue`. The default is all three, or "normal" with `exact`.
        augment : bool
            Whether to add the lags, seasons or trend that the model clearly lacks, as
            `changes` does. False tests the model as given, and so does `exact`.
        exact : bool
            Whether to make the row normal exact, as in `lmc`. No other row can be.
        %(simulation)s

        Returns
        -------
        OmnibusResults

        See Also
        --------
        changes : What changes, when, and whether it comes back.
        fit : Estimates and dates of the regimes.

        Notes
        -----
        The statistic averages the likelihood ratios of a fixed set of two-regime
        models. The rows iid and garch first set extreme dates aside. The test is
        this package's own: without `exact`, simulations back its level, and no proof.

        Examples
        --------
        %(gnp_test)s
        >>> (test.omnibus(99, rng=0).pvalues <= 0.05).to_dict()
        {'normal': False, 'iid': False, 'garch': False}
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        return self._deliver(omnibus_test(self._sample, mc, errors, augment, exact))

    def lmc(
        self,
        reps: int = 9999,
        *,
        moments: Iterable[str] = "MVSK",
        dist: str | Distribution = "normal",
        df: ArrayLike | None = None,
        exact: bool = False,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> MomentResults:
        """Run the local Monte Carlo moment test of Dufour and Luger (2017).

        Parameters
        ----------
        reps : int
            The number of simulated samples. The smallest p-value is 1 / (reps + 1).
        moments : str
            Any of M (means), V (variances), S (skewness) and K (kurtosis).
        dist : "normal", "t" or frozen scipy.stats distribution
            The law of the errors under the null. "t" is Student's with unknown
            degrees of freedom, over which the p-value is maximized.
        df : array_like, optional
            The degrees of freedom that ``dist="t"`` searches. By default they are
            2, 3, 4, 5, 6, 8, 12, 20 and infinity, which is the normal.
        exact : bool
            Whether to rank among samples that have the data's own least-squares fit.
            With normal errors and strictly exogenous regressors, the p-values are then
            exact at any length and for any coefficients, a unit root included. It
            takes over (p + 1)(p + 3) observations for p lags.
        %(simulation)s

        Returns
        -------
        MomentResults

        See Also
        --------
        mmc : The same test, allowing for the coefficients' uncertainty.
        changes : A test that heavy tails do not fool.

        Notes
        -----
        The test is exact without lags or with `exact`, and otherwise valid in large
        samples. It judges the shape of the residuals' distribution, so any departure
        from `dist` can make it reject.

        For several series it combines the moments of each series' residuals, net of
        those of the series before it. So it depends on their order, though not on
        their units. `dist` must then be "normal".

        References
        ----------
        Dufour, J.-M. and Luger, R. (2017). Identification-robust moment-based
        tests for Markov switching in autoregressive models. Econometric Reviews 36.

        Examples
        --------
        %(gnp_test)s
        >>> test.lmc(rng=0).moments["statistic"].round(2).to_dict()
        {'M': 1.89, 'V': 8.16, 'S': 0.26, 'K': 0.19}
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        return self._deliver(
            local_test(self._sample, mc, moments, dist, df, exact, self._shared)
        )

    def mmc(
        self,
        reps: int = 9999,
        *,
        region: str | ArrayLike = "box",
        n_se: float = 2.0,
        moments: Iterable[str] = "MVSK",
        dist: str | Distribution = "normal",
        df: ArrayLike | None = None,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> MomentResults:
        """Run the maximized Monte Carlo moment test of Dufour and Luger (2017).

        Its p-value is the largest over a region of autoregressive coefficients, and
        never below that of `lmc` with the same seed.

        Parameters
        ----------
        reps : int
            The number of simulated samples.
        region : "box", "stationary" or array_like
            "box" is the stationary points within `n_se` standard errors of the
            estimate. "stationary" is all stationary points. Or give a (low, high)
            pair for each coefficient, or one pair for all.
        n_se : float
            The half-width of the box.
        moments, dist, df
            As in `lmc`.
        %(simulation)s

        Returns
        -------
        MomentResults

        See Also
        --------
        lmc : The test at the least-squares estimate alone.

        Notes
        -----
        The test is exact if the region is sure to hold the true coefficients and
        the search finds the maximum. The box is not sure to, but is conservative
        in practice. The least-squares estimate is always a candidate.

        Examples
        --------
        %(gnp_test)s
        >>> round(test.mmc(999, rng=0).pvalue, 1)
        1.0
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        return self._deliver(
            maximized_test(
                self._sample, mc, region, n_se, moments, dist, df, self._shared
            )
        )

    def chp_bootstrap(
        self,
        reps: int = 999,
        *,
        switching: str | Sequence[str] = ("mean", "variance"),
        rho_bound: float = 0.7,
        standardize: bool = True,
        exact: bool = False,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> CHPResults:
        """Run the supTS and expTS tests of Carrasco, Hu and Ploberger (2014).

        Parameters
        ----------
        reps : int
            The number of bootstrap samples.
        switching : "mean", "variance" or both
            What switches under the alternative.
        rho_bound : float
            The largest absolute autocorrelation of the regimes, below 1.
        standardize : bool
            Whether to divide the data by the residual standard deviation, so that
            their units do not matter. False gives the published statistics.
        exact : bool
            Whether to make the p-values exact, as in `lmc`.
        %(simulation)s

        Returns
        -------
        CHPResults

        See Also
        --------
        omnibus : A test that does not assume normal errors.

        Notes
        -----
        The bootstrap assumes normal errors, and is valid in large samples.

        References
        ----------
        Carrasco, M., Hu, L. and Ploberger, W. (2014). Optimal test for Markov
        switching parameters. Econometrica 82, 765-784.

        Examples
        --------
        %(gnp_test)s
        >>> test.chp_bootstrap(99, rng=0).statistics.round(2).to_dict()
        {'supTS': 1.93, 'expTS': 0.99}
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        return self._deliver(
            chp_test(self._sample, mc, switching, rho_bound, standardize, exact)
        )

    def permutation(
        self,
        reps: int = 999,
        *,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> PermutationResults:
        """Test for regimes that persist, assuming no law for the errors.

        Parameters
        ----------
        reps : int
            The number of permutations.
        %(simulation)s

        Returns
        -------
        PermutationResults

        See Also
        --------
        omnibus : A test with more power, which also allows for GARCH errors.

        Notes
        -----
        The null is i.i.d. errors, so heavy tails and outliers do not mislead the
        test. It is exact if the model is just a constant, and otherwise valid in
        large samples of errors with a finite variance. It has little or no power
        against regimes drawn independently each period. GARCH errors make it
        reject, and so can autocorrelation that the lags leave behind.

        Examples
        --------
        %(gnp_test)s
        >>> test.permutation(rng=0).pvalue <= 0.05
        False
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        return self._deliver(permutation_test(self._sample, mc))

    def likelihood_ratio(
        self,
        reps: int = 199,
        *,
        k_regimes: int = 2,
        null_regimes: int = 1,
        switching: str | Sequence[str] = ("mean", "variance"),
        null_switching: str | Sequence[str] | None = None,
        form: str | None = None,
        exog_tvtp: ArrayLike | None = None,
        errors: str = "normal",
        exact: bool = False,
        region: str | ArrayLike | None = None,
        n_se: float = 2.0,
        max_points: int = 50,
        min_sigma: float | None = None,
        starts: int = STARTS,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> LikelihoodRatioResults:
        """Run the Monte Carlo likelihood-ratio test, and fit the switching model.

        Parameters
        ----------
        reps : int
            The number of samples simulated from the fitted null.
        k_regimes, null_regimes : int
            The numbers of regimes under the alternative and under the null.
        switching : str or list of str
            What switches: any of "mean", "variance" (for several series, their
            covariance), "ar" and "exog". Single coefficients go by their names, such
            as "ar.L1", "trend" or a regressor's.
        null_switching : str or list of str, optional
            A part of `switching` that switches under the null too. Both models then
            have `k_regimes`, and the test asks whether the rest switches.
        %(model)s
        errors : "normal" or "iid"
            With "iid" the errors may have any law. Extreme dates that no regime
            explains are then set aside, and only regimes that persist are evidence.
        exact : bool
            Whether to make the p-value exact in finite samples, as in `lmc`. It needs
            a linear null with normal errors, and strictly exogenous regressors, those
            of `exog_tvtp` too.
        %(region)s
        %(search)s
        %(simulation)s

        Returns
        -------
        LikelihoodRatioResults
            Its `fit` is the fitted alternative, with standard errors and dates.

        See Also
        --------
        select_regimes : These tests in sequence, beside AIC, BIC and HQIC.
        fit : The alternative alone, without the test.
        RegimeTest : The same for a switching model that you have fitted.

        Notes
        -----
        Without `exact`, the p-value is valid in large samples. No search is sure to
        find the best of the likelihood's many peaks. That does not harm it, since
        simulated samples go through the same search.

        Against the linear model, a test of one coefficient rejects whenever anything
        switches. To ask whether the slope of x does, let all else switch under both
        hypotheses. Beside a regressor z and one lag, pass
        ``null_switching=["mean", "variance", "ar", "z"]``, and the same with "x" added
        as `switching`. A coefficient that is held fixed in error can hide the switch.
        That test takes the null's regimes as given, so first show that there are any.

        With `region` the p-value is never below the one without, for the same seed.
        But a search with a budget may miss the maximum, so the test is not exact.

        References
        ----------
        Rodriguez-Rondon, G. and Dufour, J.-M. (2026). Monte Carlo Likelihood-Ratio
        Tests for Markov Switching Models. Bank of Canada Staff Working Paper 2026-23.
        doi:10.34989/swp-2026-23.

        Examples
        --------
        %(gnp_test)s
        >>> round(test.likelihood_ratio(19, switching="mean", rng=0).statistic, 2)
        4.81
        """
        sample, mc = self._sample, arguments.monte_carlo(reps, rng, n_jobs, progress)
        nested = null_switching is not None
        regimes = regimes_to_compare(null_regimes, k_regimes, 1, nested)
        alternative = chosen_switching(sample, switching, form, exog_tvtp, k=regimes[1])
        hypotheses = checked_hypotheses(
            sample,
            alternative,
            regimes,
            mc.reps,
            errors,
            region,
            n_se,
            max_points,
            min_sigma,
            starts,
            null_switching,
            exact,
        )
        return self._deliver(ratio_test(sample, hypotheses, mc))

    def select_regimes(
        self,
        max_regimes: int = 4,
        reps: int = 199,
        *,
        level: float = 0.05,
        switching: str | Sequence[str] = ("mean", "variance"),
        form: str | None = None,
        exog_tvtp: ArrayLike | None = None,
        errors: str = "iid",
        region: str | ArrayLike | None = None,
        n_se: float = 2.0,
        max_points: int = 50,
        min_sigma: float | None = None,
        starts: int = STARTS,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> RegimeSelection:
        """Choose the number of regimes, by tests and by information criteria.

        It tests 1 regime against 2, then 2 against 3, and stops at the first test
        that does not reject. All the models up to `max_regimes` are fitted.

        Parameters
        ----------
        max_regimes : int
            The largest number of regimes.
        reps : int
            The most simulated samples in each test. One that can no longer reject
            stops early: see `RegimeSelection.table`.
        level : float
            The level of each test.
        errors : "iid" or "normal"
            With "iid", each regime's errors may have any law, so that heavy tails do
            not count as a further regime. All the models leave out the extreme dates
            that a fit with two regimes does.
        switching : str or list of str
            What switches, as in `likelihood_ratio`.
        %(model)s
        %(region)s
        %(search)s
        %(simulation)s

        Returns
        -------
        RegimeSelection

        See Also
        --------
        likelihood_ratio : One of the tests, in full.

        Examples
        --------
        %(gnp_test)s
        >>> test.select_regimes(2, 19, switching="mean", rng=0).k_regimes
        1
        """
        sample, mc = self._sample, arguments.monte_carlo(reps, rng, n_jobs, progress)
        regimes = 1, regime_count("max_regimes", max_regimes, 2)
        alternative = chosen_switching(sample, switching, form, exog_tvtp, k=regimes[1])
        largest = checked_hypotheses(
            sample,
            alternative,
            regimes,
            mc.reps,
            errors,
            region,
            n_se,
            max_points,
            min_sigma,
            starts,
        )
        return self._deliver(select_regimes(sample, largest, level, mc))

    def fit(
        self,
        k_regimes: int = 2,
        *,
        switching: str | Sequence[str] = ("mean", "variance"),
        lags: Lags = None,
        errors: str = "iid",
        cov_type: str = "hessian",
        order_by: str = "mean",
        form: str | None = None,
        exog_tvtp: ArrayLike | None = None,
        min_sigma: float | None = None,
        starts: int = STARTS,
    ) -> SwitchingFit:
        """Fit a switching model by maximum likelihood, without running a test.

        Parameters
        ----------
        k_regimes : int
            The number of regimes; 1 gives the linear model.
        switching : str or list of str
            What switches, as in `likelihood_ratio`.
        lags : int or list of int, optional
            Lags to use in place of the linear model's own; 0 for none.
        errors : "iid" or "normal"
            With "iid", extreme dates that no regime explains are left out of the
            estimates, so that a crash does not become a regime of its own. They still
            get probabilities. With "normal", every date counts.
        cov_type : "hessian" or "robust"
            The inverse Hessian, or the sandwich that allows errors that are not normal.
            Neither allows for autocorrelation that the lags leave behind.
        order_by : "mean" or "variance"
            What numbers the regimes, from the lowest up, if both switch.
        %(model)s
        %(search)s

        Returns
        -------
        SwitchingFit
            It does not depend on any random numbers.

        See Also
        --------
        changes, likelihood_ratio : Whether there are regimes. A fit always finds some.

        Notes
        -----
        To date recessions, use ``fit(switching="mean", lags=0)``. A test
        needs lags, to give the linear model its chance. But in a fit they take over
        the persistence that the regimes should carry, and a switching variance finds
        calm and turbulent decades instead.

        References
        ----------
        Hamilton, J. D. (1989). A new approach to the economic analysis of
        nonstationary time series and the business cycle. Econometrica 57, 357-384.

        Examples
        --------
        %(gnp_test)s
        >>> test.fit(switching="mean", lags=0).means.round(1).tolist()
        [-0.5, 1.1]
        """
        k = regime_count("k_regimes", k_regimes, 1)
        chosen = FitOptions.checked(errors, min_sigma, starts, cov_type, order_by)
        sample = self._with_lags(lags)
        return fit_sample(
            sample, chosen_switching(sample, switching, form, exog_tvtp, k=k), chosen, k
        )

    def hansen(
        self,
        reps: int = 999,
        *,
        switching: str | Sequence[str] = "mean",
        shifts: ArrayLike | None = None,
        sigma_shifts: ArrayLike | None = None,
        stay_probs: ArrayLike | None = None,
        bandwidth: int = 4,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> HansenResults:
        """Run Hansen's (1992, 1996) standardized likelihood-ratio test.

        Parameters
        ----------
        reps : int
            The number of draws from the bounding distribution.
        switching : "mean", "variance" or both
            What switches. Here "mean" is the intercept.
        shifts : array_like, optional
            The grid of the intercept's rise in state 1, in the data's units. The
            default is 0.1, 0.2, ... 2 residual standard deviations, or -2, -1.6,
            ... 2 of them if the variance switches too.
        sigma_shifts : array_like, optional
            The grid of sigma's rise in state 1, in the data's units. The default is
            0, 0.3, ... 1.2 residual standard deviations.
        stay_probs : array_like, optional
            The grid of each state's probability of staying. The default is 0.1,
            0.175, ... 0.925, without the pairs in which both are below 0.7.
        bandwidth : int
            The largest bandwidth M. Each from 0 up gets a p-value.
        %(simulation)s

        Returns
        -------
        HansenResults

        See Also
        --------
        likelihood_ratio : A test of the same model, with more power.

        Notes
        -----
        The p-value is an upper bound that holds in large samples. On a few hundred
        observations it is too small where neither state persists, so the default grid
        has no such points.

        References
        ----------
        Hansen, B. E. (1992). The likelihood ratio test under nonstandard
        conditions: testing the Markov switching model of GNP. Journal of Applied
        Econometrics 7, S61-S82. Erratum (1996), 11, 195-198.

        Examples
        --------
        %(gnp_test)s
        >>> test.hansen(99, stay_probs=[0.7, 0.8, 0.9], rng=0).pvalue > 0.05
        True
        """
        model = self._sample.one_series("hansen").model
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        moving = arguments.switching(switching)
        grid = hansen_grid(model.scale.item(), moving, shifts, sigma_shifts, stay_probs)
        return self._deliver(hansen_test(self._sample, moving, grid, bandwidth, mc))

    def monte_carlo(
        self,
        statistic: Function,
        reps: int = 999,
        *,
        errors: str | None = None,
        exact: bool = False,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> MonteCarloResults:
        """Give a statistic of your own a p-value that allows for the estimated model.

        Parameters
        ----------
        statistic : callable
            Takes an array of residuals, with mean 0 and variance 1, and returns a
            number, or a mapping or Series of numbers. Large values speak against the
            linear model.
        reps : int
            The number of simulated samples. Each is fitted again.
        errors : "normal", "iid" or "garch", optional
            The errors of the linear model, as in `omnibus`. No date is set aside.
            The default is "iid", or "normal" with `exact`.
        exact : bool
            Whether to make the p-values exact, as in `lmc`, whatever the statistic.
        %(simulation)s

        Returns
        -------
        MonteCarloResults
            With a row for each statistic. Several get a last row, min, that tests
            them all at once.

        See Also
        --------
        lmc : The paper's four statistics.

        Notes
        -----
        Without lags and with normal errors the test is exact. Errors of any law can
        have any shape, so only "normal" can be rejected by a statistic that ignores
        the residuals' order, such as their kurtosis. Excluded dates are cut out of
        the array, in the simulated samples too.

        Examples
        --------
        %(gnp_test)s
        >>> test.monte_carlo(lambda e: abs(e[1:]) @ abs(e[:-1]), rng=0).pvalue > 0.05
        True
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        return self._deliver(custom_test(self._sample, mc, statistic, errors, exact))

    def report(
        self,
        methods: catalog.Methods | None = None,
        *,
        exact: bool = False,
        rng: Seed = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> Report:
        """Run several tests, and say what they support. All get the same seed.

        Parameters
        ----------
        methods : str, list of str or mapping, optional
            Names of this class's tests, or a mapping from name to options. To run
            one test twice, use labels of your own and name the test in the
            options: ``{"lmc": {}, "t errors": {"method": "lmc", "dist": "t"}}``.
            The default is `changes`, `omnibus`, `lmc`, `mmc`, `chp_bootstrap` and
            `permutation`. For several series it is `lmc` and
            ``likelihood_ratio(99, errors="iid")``, in the intercept form beyond two
            lags. If the sample does not suit one of those, a note says so.
        exact : bool
            Whether to run every test with ``exact=True``. The default tests are then
            `omnibus`, `lmc` and `chp_bootstrap`; for several series, `lmc` and
            `likelihood_ratio`.
        %(simulation)s

        Returns
        -------
        Report

        See Also
        --------
        screen : One test of many series.

        Examples
        --------
        %(gnp_test)s
        >>> report = test.report({"lmc": {"reps": 999}, "permutation": {}}, rng=0)
        >>> list(report), report["lmc"].reps
        (['lmc', 'permutation'], 999)
        """
        seed, exact = arguments.seed(rng), arguments.flag("exact", exact)
        common: dict[str, Any] = {"rng": seed, "n_jobs": n_jobs, "progress": progress}
        test = copy.copy(self)
        test._shared = {}  # lmc and mmc rank among the same draws
        if methods is None:
            return Report(
                seed, catalog.default_tests(test, self._sample, common, exact)
            )
        results = {
            label: getattr(test, method)(**common | options)
            for label, (method, options) in catalog.methods(methods, exact).items()
        }
        return Report(seed, results)
