"""RegimeTest: how many regimes does a fitted switching model need?"""

from collections.abc import Sequence

from numpy.typing import ArrayLike
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegressionResults

from .._core.aliases import Lags, Seed
from .._inputs import arguments
from .._inputs.exclusion import Exclude
from .._inputs.markov import read_markov_results
from .._inputs.sample import Sample
from .._methods.likelihood.models import chosen_switching
from .._methods.likelihood.results import LikelihoodRatioResults, ratio_test
from .._methods.likelihood.selection import RegimeSelection, select_regimes
from .._methods.likelihood.statistic import checked_hypotheses, regimes_to_compare
from .._switching.estimator import STARTS, FitOptions, regime_count
from .._switching.fit import SwitchingFit, fit_sample
from .docstrings import documented
from .sample_test import SampleTest


@documented
class RegimeTest(SampleTest):
    """Tests of the number of regimes in a fitted Markov-switching model.

    Parameters
    ----------
    results : MarkovAutoregressionResults or MarkovRegressionResults
        Only its data and its specification are used: what switches, and any
        regressors of the transition probabilities.
    %(exclude)s
    exog_names : list of str, optional
        Names for the columns of exog. statsmodels drops the ones that they had, and
        calls them x1, x2 and so on.

    Raises
    ------
    InputError
        If the data cannot give a meaningful p-value.

    See Also
    --------
    LinearityTest : The other tests, which take these results too.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.api import MarkovRegression
    >>> mst.RegimeTest(MarkovRegression(mst.datasets.load_hamilton_gnp(), 2).fit())
    <RegimeTest of gnp_growth: MarkovRegression, 135 observations>
    """

    def __init__(
        self,
        results: MarkovRegressionResults,
        *,
        exclude: Exclude = None,
        exog_names: Sequence[str] | None = None,
    ) -> None:
        self._model = read_markov_results(results, exclude, exog_names)
        self._take(Sample.of(self._model.data))

    def likelihood_ratio(
        self,
        reps: int = 199,
        *,
        null_regimes: int | None = None,
        k_regimes: int | None = None,
        null_switching: str | Sequence[str] | None = None,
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
        """Test the number of regimes, or what switches, by the likelihood ratio.

        Parameters
        ----------
        reps : int
            The number of samples simulated from the fitted null.
        null_regimes, k_regimes : int, optional
            The numbers of regimes under the null and the alternative. With neither,
            the model's own k is tested against k + 1. With one of them, the other is
            k if that is on the right side, and else the next number. So
            ``null_regimes=1`` asks whether one regime would do in place of k.
        null_switching : str or list of str, optional
            A part of what switches in the model, under the names of `switching` in
            `LinearityTest.likelihood_ratio`. Only that switches under the null, and
            the test asks whether the rest does. Both models then have `k_regimes`,
            by default the model's own.
        errors, exact
            As in `LinearityTest.likelihood_ratio`.
        %(region)s
        %(search)s
        %(simulation)s

        Returns
        -------
        LikelihoodRatioResults
            With the fitted alternative.

        See Also
        --------
        select_regimes : These tests in sequence, beside AIC, BIC and HQIC.

        Notes
        -----
        Both models are estimated anew, by the search that the simulated samples
        also go through. The p-value is valid in large samples, if the null's regimes
        are distinct and the errors are normal.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.api import MarkovRegression
        >>> fitted = MarkovRegression(mst.datasets.load_hamilton_gnp(), 2).fit()
        >>> mst.RegimeTest(fitted).likelihood_ratio(19, null_regimes=1, rng=0).pvalue
        0.05
        """
        mc, model = arguments.monte_carlo(reps, rng, n_jobs, progress), self._model
        regimes = regimes_to_compare(
            null_regimes, k_regimes, model.regimes, nested=null_switching is not None
        )
        hypotheses = checked_hypotheses(
            self._sample,
            model.switching,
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
        own_fit = model.regimes, model.llf
        return self._deliver(ratio_test(self._sample, hypotheses, mc, own_fit))

    def select_regimes(
        self,
        max_regimes: int = 4,
        reps: int = 199,
        *,
        level: float = 0.05,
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
        """Choose the number of regimes for this model's specification.

        Parameters
        ----------
        max_regimes, reps, level, errors
            As in `LinearityTest.select_regimes`.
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
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.datasets import nile
        >>> from statsmodels.tsa.api import MarkovRegression
        >>> fitted = MarkovRegression(nile.load().data["volume"], 2).fit()
        >>> mst.RegimeTest(fitted).select_regimes(3, 19, rng=0).k_regimes
        2
        """
        mc = arguments.monte_carlo(reps, rng, n_jobs, progress)
        regimes = 1, regime_count("max_regimes", max_regimes, 2)
        largest = checked_hypotheses(
            self._sample,
            self._model.switching,
            regimes,
            mc.reps,
            errors,
            region,
            n_se,
            max_points,
            min_sigma,
            starts,
        )
        return self._deliver(select_regimes(self._sample, largest, level, mc))

    def fit(
        self,
        k_regimes: int | None = None,
        *,
        switching: str | Sequence[str] | None = None,
        lags: Lags = None,
        errors: str = "iid",
        cov_type: str = "hessian",
        order_by: str = "mean",
        min_sigma: float | None = None,
        starts: int = STARTS,
    ) -> SwitchingFit:
        """Estimate this model again from many starts, without running a test.

        Parameters
        ----------
        k_regimes : int, optional
            The number of regimes; by default the model's own.
        switching : str or list of str, optional
            What switches, as in `LinearityTest.likelihood_ratio`; by default what
            switches in the model.
        lags, errors, cov_type, order_by
            As in `LinearityTest.fit`.
        %(search)s

        Returns
        -------
        SwitchingFit

        See Also
        --------
        likelihood_ratio : Whether fewer regimes would do.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.api import MarkovRegression
        >>> fitted = MarkovRegression(mst.datasets.load_hamilton_gnp(), 2).fit()
        >>> mst.RegimeTest(fitted).fit().means.round(1).tolist()
        [-0.5, 1.1]
        """
        model = self._model
        k = regime_count(
            "k_regimes", model.regimes if k_regimes is None else k_regimes, 1
        )
        chosen = FitOptions.checked(errors, min_sigma, starts, cov_type, order_by)
        sample, alternative = self._with_lags(lags), model.switching
        if sample is not self._sample:
            alternative = alternative.moved(self._sample.data, sample.data)
        if switching is not None:
            own = chosen_switching(sample, switching, "mean", None)
            alternative = alternative._replace(
                mean=own.mean, variance=own.variance, ar=own.ar, slopes=own.slopes
            )
        return fit_sample(sample, alternative, chosen, k)
