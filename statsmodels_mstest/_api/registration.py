"""Giving statsmodels' results the method ``test_markov_switching``."""

from typing import Any

from statsmodels.base.model import Results
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegressionResults
from statsmodels.tsa.vector_ar.var_model import VARResults
from statsmodels.tsa.vector_ar.vecm import VECMResults

from .._inputs import arguments
from .._inputs.exclusion import Exclude
from . import catalog
from .docstrings import documented
from .linearity_test import LinearityTest
from .regime_test import RegimeTest

_NAME = "test_markov_switching"
_METHODS = (*catalog.METHODS, "report", "select_regimes", "fit")
# Nearly all results derive from `Results`. Those that we cannot test get the method
# too, so that its error can say what to fit instead.
_OTHER_RESULTS = (Results, VARResults, VECMResults)


@documented
def _test_linearity(
    self: object,
    method: str = "lmc",
    *args: Any,
    exclude: Exclude = None,
    **options: Any,
) -> Any:
    """Test this linear model against Markov switching.

    Parameters
    ----------
    method : str
        Start with "changes", or "report" for several tests at once. The default,
        "lmc", assumes normal errors, and takes heavy tails for regimes. The others
        are "omnibus", "mmc", "chp_bootstrap", "permutation", "likelihood_ratio",
        "hansen", "bai_perron", "monte_carlo" and "select_regimes". "fit" estimates a
        switching model, and tests nothing.
    %(exclude)s
    *args, **options
        Passed to that method of `statsmodels_mstest.LinearityTest`.

    Returns
    -------
    MonteCarloResults, Report, RegimeSelection or SwitchingFit

    See Also
    --------
    statsmodels_mstest.LinearityTest : The tests, with their options.
    statsmodels_mstest.screen : One test on every column of a table.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> fitted = AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit()
    >>> fitted.test_markov_switching("lmc", exclude="1980", rng=0).nobs
    123
    """
    arguments.choice("method", method, _METHODS)
    return getattr(LinearityTest(self, exclude=exclude), method)(*args, **options)


@documented
def _test_regimes(
    self: object,
    method: str = "likelihood_ratio",
    *args: Any,
    exclude: Exclude = None,
    **options: Any,
) -> Any:
    """Test this model's number of regimes, or test its data for any switching.

    Parameters
    ----------
    method : str
        "likelihood_ratio", "select_regimes" and "fit" are those of
        `statsmodels_mstest.RegimeTest`, and keep this model's form. Any other method
        of `statsmodels_mstest.LinearityTest`, such as "changes" or "bai_perron", tests
        the linear model with the same data, lags and regressors.
    %(exclude)s
    *args, **options
        Passed to that method; `exog_names` goes to `RegimeTest` itself.

    Returns
    -------
    MonteCarloResults, Report, RegimeSelection or SwitchingFit

    See Also
    --------
    statsmodels_mstest.RegimeTest : Tests of the number of regimes.
    statsmodels_mstest.LinearityTest : Tests of the linear model.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.api import MarkovRegression
    >>> fitted = MarkovRegression(mst.datasets.load_hamilton_gnp(), 2).fit()
    >>> fitted.test_markov_switching("permutation", rng=0).nobs
    135
    """
    arguments.choice("method", method, _METHODS)
    test: LinearityTest | RegimeTest
    if method in ("likelihood_ratio", "select_regimes", "fit"):
        names = options.pop("exog_names", None)
        test = RegimeTest(self, exclude=exclude, exog_names=names)
    else:
        test = LinearityTest(self, exclude=exclude)
    return getattr(test, method)(*args, **options)


def register() -> None:
    """Add the method to each results class that does not have one by that name."""
    # The subclass comes first, or it would inherit a method and so get none.
    methods: dict[type, Any] = {MarkovRegressionResults: _test_regimes}
    methods |= dict.fromkeys(_OTHER_RESULTS, _test_linearity)
    for results_class, method in methods.items():
        if not hasattr(results_class, _NAME):
            method.__name__ = _NAME
            setattr(results_class, _NAME, method)
