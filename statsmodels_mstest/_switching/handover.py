"""Handing a fit over to statsmodels, where it has the same model."""

from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from .._core.arrays import Array
from .._core.errors import InputError
from .._inputs.sample import Sample
from .equation import Data
from .estimates import Coefficients, StandardErrors
from .inference import ParameterTable
from .labels import parameter_table
from .model import SwitchingModel


class ModelArguments(TypedDict, total=False):
    """What statsmodels needs for results at our estimates."""

    names: tuple[str, ...]  # of the constant and the regressors
    k: int
    lags: tuple[int, ...]
    options: dict[str, Any]  # the keyword arguments of statsmodels' model
    params: Array
    labels: tuple[str, ...]  # of `params`
    covariance: Array | None  # None leaves it to statsmodels
    robust: bool
    # `with_data` adds the sample.
    endog: Array
    exog: Array
    index: pd.Index
    name: str


# The arguments, or a sentence that says why statsmodels lacks this model.
StatsmodelsArguments: TypeAlias = ModelArguments | str
_USE_INTERCEPT = "It has the intercept form: pass form='intercept'."


def refusal(cause: str) -> InputError:
    """The error of `to_statsmodels`, which names what the fit itself offers."""
    return InputError(
        f"statsmodels cannot hold this fit: {cause} The fit itself has params, bse, "
        "cov_params(), t_test(), wald_test(), smoothed_probabilities, "
        "filtered_probabilities, forecast(), append(), apply() and save()."
    )


def _obstacle(model: SwitchingModel, k: int, q: int) -> str | None:
    """Why statsmodels lacks this model, with `k` regimes and `q` series."""
    design = model.design
    if q > 1:
        return "it has no switching model of several series."
    if k == 1 and model.mean_exog.names:
        return "with one regime this is a regression with AR errors. Fit it by ARIMA."
    if k == 1 or not model.mean_form:
        return None
    if model.intercept_exog.names:
        return (
            "its MarkovAutoregression applies the lags to the regressors too, and this "
            f"model does not. {_USE_INTERCEPT}"
        )
    if len(design.lags) < design.order:
        return f"its MarkovAutoregression cannot skip lags. {_USE_INTERCEPT}"
    if model.variance and design.order > 1:
        return (
            "with two or more lags, its MarkovAutoregression gives an error the "
            f"variance of an earlier date's regime. {_USE_INTERCEPT}"
        )
    return None


def statsmodels_arguments(
    sample: Sample,
    model: SwitchingModel,
    values: Coefficients,
    precision: StandardErrors,
    parameters: ParameterTable,
    robust: bool,
) -> StatsmodelsArguments:
    """All but the data that statsmodels needs for results at these estimates."""
    k, q = values.means.shape
    one_intercept = k == 1 or not (model.mean or model.ar.any() or model.tvtp.names)
    # The mean is then an intercept too, and statsmodels has that form in all cases.
    # With time-varying transitions the two likelihoods differ: the mean form starts the
    # chain before the first lags, and the intercept form after them.
    converted = model.mean_form and not model.mean_exog.names and one_intercept
    if converted:
        model = replace(model, mean_form=False)
    if obstacle := _obstacle(model, k, q):
        return obstacle
    if converted:
        values, errors, cov_root = (
            part._replace(constants=part.intercepts)
            for part in (values, precision.errors, precision.cov_root)
        )
        precision = precision._replace(errors=errors, cov_root=cov_root)
        parameters = parameter_table(sample, model, values, precision)
    dataset = sample.data
    regressors = model.mean_exog if model.mean_form else model.intercept_exog
    names, switches = regressors.names, regressors.switching
    options: dict[str, Any] = {"switching_trend": model.mean}
    if model.mean_form:
        options |= {"order": dataset.order, "switching_ar": model.ar.tolist()}
    else:
        names, switches = (*names, *dataset.lag_names), np.r_[switches, model.ar]
    options |= {
        "switching_exog": switches.tolist(),
        "switching_variance": model.variance,
    }
    return {
        "names": ("const", *names),
        "k": k,
        "lags": model.design.lags,
        "options": options,
        "params": parameters.values,
        "labels": parameters.labels,
        "covariance": parameters.covariance(),
        "robust": robust,
    }


def _is_mean_form(arguments: ModelArguments) -> bool:
    """Whether the model is a MarkovAutoregression, which alone takes an `order`."""
    return "order" in arguments["options"]


def with_data(
    arguments: ModelArguments, data: Data, index: pd.Index, name: str
) -> ModelArguments:
    """The arguments together with a sample, which must have no missing value."""
    y, lags, options = data.y[:, 0], arguments["lags"], dict(arguments["options"])
    first, exog = 0, data.x
    if not _is_mean_form(arguments):  # A MarkovRegression takes the lags as regressors.
        first = max(lags, default=0)
        exog = np.column_stack([exog[first:], *(y[first - n : -n] for n in lags)])
    if data.tvtp.size:
        options["exog_tvtp"] = np.c_[np.ones(len(y)), data.tvtp][first:]
    return {
        **arguments,
        "options": options,
        "endog": y[first:],
        "exog": exog,
        "index": index[first:].copy(deep=True),
        "name": name,
    }


def _markov_results(arguments: ModelArguments, endog: pd.Series) -> Any:
    """statsmodels' own results, with our labels and our covariance.

    Its own covariance is a pseudo-inverse, which drops a direction whose units are
    large, and is wrong beside a parameter on its bound.
    """
    options, exog = deepcopy(arguments["options"]), arguments["exog"].copy()
    kind = MarkovAutoregression if _is_mean_form(arguments) else MarkovRegression
    model = kind(endog, arguments["k"], exog=exog if exog.size else None, **options)
    model.data.xnames = list(arguments["names"])
    if isinstance(model._index, pd.RangeIndex):
        # Its `predict` takes the first label for a position.
        model._index = pd.RangeIndex(model.nobs)
    covariance = arguments["covariance"]
    cov_type = "approx" if covariance is None else "none"
    results = model.smooth(arguments["params"].copy(), cov_type=cov_type)
    model.data.param_names = list(arguments["labels"])
    unwrapped = results._results
    unwrapped.df_resid = model.nobs - model.k_params  # t_test and f_test read it
    if covariance is not None:
        unwrapped.cov_params_default = covariance.copy()
        unwrapped.cov_type = "robust" if arguments["robust"] else "approx"
        unwrapped.cov_kwds["description"] = "Covariance matrix by statsmodels_mstest."
    return results


def _linear_results(arguments: ModelArguments, endog: pd.Series) -> Any:
    """Least squares, with the standard errors of maximum likelihood."""
    columns = np.c_[np.ones(len(endog)), arguments["exog"]]
    model = OLS(endog, pd.DataFrame(columns, endog.index, arguments["names"]))
    if arguments["robust"]:
        return model.fit(cov_type="HC0", use_t=False)
    scale = {"scale": model.fit().ssr / len(endog)}
    return model.fit(cov_type="fixed scale", cov_kwds=scale, use_t=False)


def statsmodels_results(arguments: ModelArguments, llf: float) -> Any:
    """Build statsmodels' results, and check that they have our log likelihood."""
    endog = pd.Series(
        arguments["endog"], arguments["index"], name=arguments["name"], copy=True
    )
    build = _linear_results if arguments["k"] == 1 else _markov_results
    results = build(arguments, endog)
    if not abs(results.llf - llf) <= 1e-4 + 1e-9 * abs(llf):
        raise refusal(
            f"its log likelihood there is {results.llf:.4f}, not {llf:.4f}. That "
            "happens when transition probabilities round to 0 or 1, or the data's "
            "units are extreme."
        )
    return results
