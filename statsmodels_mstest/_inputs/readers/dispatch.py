"""From any results that LinearityTest takes to the reader for their kind."""

from statsmodels.regression.linear_model import GLS, GLSAR, OLS, WLS
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import UECM
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.vector_ar.var_model import VAR

from ..dates.exclusion import Exclude
from ..sample import Sample
from .arima import read_arima
from .autoreg import read_autoreg
from .fitted import fitted_model
from .markov import read_markov_as_linear
from .ols import read_ols
from .var import read_var

_KINDS = (AutoReg, OLS, SARIMAX, VAR, MarkovRegression)
_EXPECTED = (
    "the results of AutoReg, ARDL, OLS, ARIMA, SARIMAX, VAR or a Markov-switching "
    "model. Fit the series with statsmodels' AutoReg(y, lags), with any regressors "
    "as exog, or use LinearityTest.from_formula."
)


def _instead(results: object) -> str:
    """How to keep the model of the errors, which AutoReg would silently lose."""
    model = getattr(results, "model", None)
    if isinstance(model, GLSAR):
        return (
            " To keep the autoregressive errors, test "
            f"ARIMA(y, x, order=({model.order}, 0, 0), trend='n').fit()."
        )
    if isinstance(model, GLS | WLS):
        return " To keep the weights, test OLS(model.wendog, model.wexog).fit()."
    return ""


def read_results(results: object, exclude: Exclude = None) -> Sample:
    """The sample behind fitted results, with their linear model."""
    results = getattr(results, "_results", results)
    model = fitted_model(results, _KINDS, _EXPECTED + _instead(results))
    if isinstance(model, UECM):
        raise TypeError(
            "Got UECM. Fit the same model in levels, with ARDL, and test that."
        )
    if isinstance(model, AutoReg):  # ARDL is one too
        return read_autoreg(results, exclude)
    if isinstance(model, SARIMAX):  # and ARIMA is one of these
        return read_arima(results, exclude)
    if isinstance(model, OLS):
        return read_ols(results, exclude)
    if isinstance(model, VAR):
        return read_var(results, exclude)
    return read_markov_as_linear(results, exclude)
