"""RegimeTest: is one more regime needed?"""

from typing import Any

from .inputs import arguments
from .inputs.markov import read_markov_results
from .methods.likelihood.options import STARTS, comparison
from .results.likelihood import LikelihoodRatioResults
from .sample_test import SampleTest


class RegimeTest(SampleTest):
    """A test of k regimes against k + 1.

    Parameters
    ----------
    results : MarkovAutoregressionResults or MarkovRegressionResults
        A fitted model with k regimes, in which the constant, the variance or both
        switch. Only its data and its specification are used.

    Raises
    ------
    InputError
        If the transitions vary over time, or if slopes switch. Note that
        MarkovAutoregression needs ``switching_ar=False``.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.api import MarkovRegression
    >>> fitted = MarkovRegression(mst.datasets.load_hamilton_gnp(), 2).fit()
    >>> results = mst.RegimeTest(fitted).likelihood_ratio(19, rng=0)
    >>> results.smoothed_probabilities.shape
    (135, 3)
    """

    def __init__(self, results: Any) -> None:
        self._given = read_markov_results(results)
        self._take(self._given.sample)

    def likelihood_ratio(
        self,
        reps: int = 199,
        *,
        min_sigma: float = 0.1,
        starts: int = STARTS,
        rng: Any = None,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> LikelihoodRatioResults:
        """Run the Monte Carlo likelihood-ratio test of k regimes against k + 1.

        Parameters
        ----------
        reps : int
            The number of samples simulated from the fitted k-regime model.
        min_sigma, starts, rng, n_jobs, progress
            As in `LinearityTest.likelihood_ratio`.

        Returns
        -------
        LikelihoodRatioResults
            With the fitted model of k + 1 regimes.

        Notes
        -----
        Both models are estimated anew, by the search that the simulated samples
        also go through. The p-value is valid in large samples, if the k regimes
        are distinct and the errors are normal.
        """
        mc, given = arguments.monte_carlo(reps, rng, n_jobs, progress), self._given
        regimes = (given.regimes, given.regimes + 1)
        models = comparison(
            given.sample.model,
            regimes,
            given.switching,
            min_sigma,
            starts,
            given.levels,
        )
        return self._ratio_test(models, mc, given.llf)
