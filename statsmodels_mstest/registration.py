"""Giving statsmodels' results the method ``test_markov_switching``."""

from typing import Any

from statsmodels.tsa.ar_model import AutoRegResults
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegressionResults

from .inputs import arguments, plans
from .linearity_test import LinearityTest
from .regime_test import RegimeTest

_NAME = "test_markov_switching"


def _test_linearity(self: Any, method: str = "lmc", *args: Any, **options: Any) -> Any:
    """Test this linear model against Markov switching.

    Parameters
    ----------
    method : str
        "lmc", "mmc", "chp_bootstrap", "permutation", "likelihood_ratio", "hansen",
        or "report" for several at once.
    *args, **options
        Passed to that method of `statsmodels_mstest.LinearityTest`.

    Returns
    -------
    MonteCarloResults or Report
    """
    arguments.choice("method", method, (*plans.METHODS, "report"))
    return getattr(LinearityTest(self), method)(*args, **options)


def _test_regimes(
    self: Any, method: str = "likelihood_ratio", *args: Any, **options: Any
) -> Any:
    """Test this model's number of regimes against one more.

    Parameters
    ----------
    method : str
        "likelihood_ratio".
    *args, **options
        Passed to that method of `statsmodels_mstest.RegimeTest`.

    Returns
    -------
    LikelihoodRatioResults
    """
    arguments.choice("method", method, ("likelihood_ratio",))
    return RegimeTest(self).likelihood_ratio(*args, **options)


def register() -> None:
    """Add the method to each results class that does not have one by that name."""
    methods = {AutoRegResults: _test_linearity, MarkovRegressionResults: _test_regimes}
    for results_class, method in methods.items():
        if not hasattr(results_class, _NAME):
            method.__name__ = _NAME
            setattr(results_class, _NAME, method)
