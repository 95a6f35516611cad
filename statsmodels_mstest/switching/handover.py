"""Handing a fit over to statsmodels, where it has the same model."""

from copy import deepcopy
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from ..core.arrays import Array
from ..core.errors import InputError
from ..inputs.sample import Sample
from . import statsmodels_models
from .estimates import NO_CHANCE, Estimates
from .labels import covariance, labelled
from .model import SwitchingModel

# The model's arguments and our estimates, in types that pickle; or why there is none.
Recipe: TypeAlias = dict[str, Any] | str
_USE_INTERCEPT = "It has the intercept form: pass form='intercept'."


def _obstacle(model: SwitchingModel, k: int, q: int) -> str | None:
    """Why statsmodels lacks this model, with `k` regimes and `q` series."""
    design = model.design
    if q > 1:
        return "it has no switching model of several series."
    if design.kept is not None:
        return "it cannot leave out dates inside the sample."
    if k == 1 and model.mean_exog.names:
        return "with one regime this is a regression with AR errors. Fit it by ARIMA."
    if k == 1 or not model.mean_form:
        return None
    if model.fixed.names:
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
    values, stderr, loadings = (
        part._replace(constants=part.intercepts)
        for part in (found.values, found.stderr, found.loadings)
    )
    return replace(found, values=values, stderr=stderr, loadings=loadings)


def recipe(sample: Sample, model: SwitchingModel, found: Estimates) -> Recipe:
    """How to build statsmodels' results at these estimates."""
    k, q = found.values.means.shape
    plain = not (model.mean or model.ar.any() or model.tvtp.names)
    if model.mean_form and not model.mean_exog.names and (k == 1 or plain):
        # The mean is then one intercept, and statsmodels has that form in all cases.
        model = replace(model, mean_form=False)
        found = _with_intercepts(found)
    if obstacle := _obstacle(model, k, q):
        return obstacle
    spec, first = sample.specification, model.design.order - model.lead
    regressors = model.mean_exog if model.mean_form else model.fixed
    exog, names, moves = (
        regressors.values[first:],
        regressors.names,
        regressors.switching,
    )
    options: dict[str, Any] = {"switching_trend": model.mean}
    if model.mean_form:
        options |= {"order": spec.order, "switching_ar": model.ar.tolist()}
    else:
        exog = np.c_[exog, model.design.columns(sample.series[0])[:-1].T]
        names, moves = (*names, *spec.lag_names), np.r_[moves, model.ar]
    if model.tvtp.names:
        tvtp = model.tvtp
        values = tvtp.values.copy()
        values[~tvtp.used] = values[tvtp.used].mean(axis=0)
        options["exog_tvtp"] = np.c_[np.ones(len(values)), values][first:]
    params = labelled(sample, model, found.values)
    return {
        "endog": sample.series[0, first:].copy(),
        "index": spec.index[first:].copy(deep=True),
        "name": sample.name,
        "exog": exog.copy(),
        "names": ("const", *names),
        "k": k,
        "options": options
        | {"switching_exog": moves.tolist(), "switching_variance": model.variance},
        "params": params.to_numpy(),
        "labels": tuple(params.index),
        "covariance": covariance(sample, model, found),
    }


def _free_directions(made: dict[str, Any], bse: pd.Series) -> Array:
    """Moves of the parameters that have standard errors, within the bounds."""
    labels, k = np.array(made["labels"]), made["k"]
    known = ~np.isin(labels, bse.index[bse.isna()])
    moves = np.diag(known.astype(float))
    for regime in range(k):
        row = np.isin(labels, [f"p[{regime}->{to}]" for to in range(k - 1)])
        # If the move to the last regime has no chance, the others keep their sum.
        if made["params"][row].sum() > 1 - NO_CHANCE and (row := row & known).any():
            moves[row] -= moves[row.argmax()]
    return moves[moves.any(axis=1)]


def _markov_results(made: dict[str, Any], endog: pd.Series, bse: pd.Series) -> Any:
    options, exog = deepcopy(made["options"]), made["exog"].copy()
    kind = statsmodels_models.MarkovRegression
    if "order" in options:
        kind = statsmodels_models.MarkovAutoregression
    model = kind(endog, made["k"], exog=exog if exog.size else None, **options)
    model.data.xnames, model.labels = list(made["names"]), made["labels"]
    model.estimates = made["params"].copy()
    model.covariance = deepcopy(made.get("covariance"))
    model.free = _free_directions(made, bse)
    return model.smooth(made["params"].copy(), cov_type="approx")


def statsmodels_results(made: Recipe, llf: float, bse: pd.Series) -> Any:
    """Follow a recipe, and check that it gives our log likelihood."""
    if isinstance(made, str):
        raise InputError(f"statsmodels cannot hold this fit: {made}")
    endog = pd.Series(made["endog"], made["index"], name=made["name"], copy=True)
    if made["k"] == 1:
        columns = np.c_[np.ones(len(endog)), made["exog"]]
        results = OLS(endog, pd.DataFrame(columns, endog.index, made["names"])).fit()
    else:
        results = _markov_results(made, endog, bse)
    if not abs(results.llf - llf) <= 1e-4 + 1e-9 * abs(llf):
        raise InputError(
            f"statsmodels cannot hold this fit: its log likelihood there is "
            f"{results.llf:.4f}, not {llf:.4f}. That happens when transition "
            "probabilities round to 0 or 1, or the data's units are extreme."
        )
    return results
