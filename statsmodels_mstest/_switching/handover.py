"""Handing a fit over to statsmodels, where it has the same model."""

from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, RegressionResultsWrapper

from .._core.arrays import Array
from .._core.errors import InputError
from .._inputs.sample import Sample
from . import statsmodels_models
from .equation import Data
from .estimates import ZERO_PROBABILITY, Estimates
from .inference import ParameterTable
from .labels import parameter_table
from .model import SwitchingModel

if TYPE_CHECKING:
    from .fit import SwitchingFit


class ModelArguments(TypedDict, total=False):
    """What statsmodels needs for results at our estimates. Fits pickle it as a dict."""

    names: tuple[str, ...]  # of the constant and the regressors
    k: int
    options: dict[str, Any]  # the keyword arguments of statsmodels' model
    params: Array
    labels: tuple[str, ...]  # of `params`
    # Earlier releases did not store these three.
    lags: tuple[int, ...]
    covariance: Array
    robust: bool
    # `with_data` adds the sample. Earlier releases stored it here.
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


def _with_intercepts(found: Estimates) -> Estimates:
    """The estimates, with the intercepts in place of the means."""
    values, stderr, cov_root = (
        part._replace(constants=part.intercepts)
        for part in (found.values, found.stderr, found.cov_root)
    )
    return replace(found, values=values, stderr=stderr, cov_root=cov_root)


def statsmodels_arguments(
    sample: Sample,
    model: SwitchingModel,
    found: Estimates,
    parameters: ParameterTable,
    robust: bool,
) -> StatsmodelsArguments:
    """All but the data that statsmodels needs for results at these estimates."""
    k, q = found.values.means.shape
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
        parameters = parameter_table(sample, model, _with_intercepts(found))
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


def _free_directions(arguments: ModelArguments, bse: pd.Series) -> Array:
    """Directions in which the parameters with standard errors can move."""
    labels, k = np.array(arguments["labels"]), arguments["k"]
    known = ~np.isin(labels, bse.index[bse.isna()])
    moves = np.diag(known.astype(float))
    for regime in range(k):
        row = np.isin(labels, [f"p[{regime}->{to}]" for to in range(k - 1)])
        # If the move to the last regime is impossible, the others keep their sum.
        if (
            arguments["params"][row].sum() > 1 - ZERO_PROBABILITY
            and (row := row & known).any()
        ):
            moves[row] -= moves[row.argmax()]
    return moves[moves.any(axis=1)]


def _markov_results(arguments: ModelArguments, endog: pd.Series, bse: pd.Series) -> Any:
    options, exog = deepcopy(arguments["options"]), arguments["exog"].copy()
    kind = statsmodels_models.MarkovRegression
    if _is_mean_form(arguments):
        kind = statsmodels_models.MarkovAutoregression
    model = kind(endog, arguments["k"], exog=exog if exog.size else None, **options)
    model.data.xnames, model.labels = list(arguments["names"]), arguments["labels"]
    model.estimates = arguments["params"].copy()
    model.covariance = deepcopy(arguments.get("covariance"))
    model.free = _free_directions(arguments, bse)
    model.robust = arguments.get("robust", False)
    cov_type = "robust" if model.robust else "approx"
    return model.smooth(arguments["params"].copy(), cov_type=cov_type)


def _linear_results(arguments: ModelArguments, endog: pd.Series) -> Any:
    """Least squares, with the standard errors of maximum likelihood."""
    columns = np.c_[np.ones(len(endog)), arguments["exog"]]
    plain = OLS(endog, pd.DataFrame(columns, endog.index, arguments["names"])).fit()
    errors = {"cov_type": "fixed scale", "cov_kwds": {"scale": plain.ssr / plain.nobs}}
    results = statsmodels_models.OLSResults(
        plain.model,
        plain.params.to_numpy(),
        plain.model.normalized_cov_params,
        use_t=False,
        **({"cov_type": "HC0"} if arguments.get("robust") else errors),
    )
    return RegressionResultsWrapper(results)


def _checked_results(arguments: ModelArguments, llf: float, bse: pd.Series) -> Any:
    """Build statsmodels' results, and check that they have our log likelihood."""
    endog = pd.Series(
        arguments["endog"], arguments["index"], name=arguments["name"], copy=True
    )
    if arguments["k"] == 1:
        results = _linear_results(arguments, endog)
    else:
        results = _markov_results(arguments, endog, bse)
    if not abs(results.llf - llf) <= 1e-4 + 1e-9 * abs(llf):
        raise refusal(
            f"its log likelihood there is {results.llf:.4f}, not {llf:.4f}. That "
            "happens when transition probabilities round to 0 or 1, or the data's "
            "units are extreme."
        )
    return results


def to_statsmodels(fit: "SwitchingFit") -> Any:
    """statsmodels' results for this fit, or an error that says why there are none."""
    model, regimes, data = fit._model, fit._regimes, fit._data
    arguments = model.for_statsmodels
    if isinstance(arguments, str):
        raise refusal(arguments)
    if not model.from_earlier_release:  # Those stored the sample with the arguments.
        assert data is not None
        if len(regimes.extreme_after_lags) or (regimes.likeliest < 0).any():
            raise refusal("it cannot leave out dates inside the sample.")
        if fit.k_regimes == 1 and fit._estimated_on:
            raise refusal("OLS would estimate the parameters again.")
        equation, inputs = model.inputs(data)
        rows = slice(equation.order + len(regimes.index))
        inputs = Data(*(values[rows] for values in inputs))
        arguments = with_data(arguments, inputs, data.index[rows], data.names[0])
    return _checked_results(arguments, fit.llf, fit.bse)
