"""A `SwitchingFit` of version 3 or earlier, whose fields were all side by side."""

from typing import Any

import numpy as np
import pandas as pd

from .._switching.equation import Data, ForecastOrigin, SwitchingEquation
from .._switching.fitted_model import DatedRegimes, FittedModel
from .._switching.inference import ParameterTable
from .._switching.labels import parameter_bounds
from .model_data import model_data_of
from .version_2_origin import EarlierFit, fitted_and_origin


def _version_3(state: dict[str, Any]) -> dict[str, Any]:
    """With the two fields that version 3 added."""
    if state.get("_fitted") is not None and state.get("_origin") is not None:
        return state
    fit = EarlierFit(
        names=state["_names"],
        params=pd.Series(state["_params"], list(state["_labels"])),
        complete=not np.isnan(state["_k_params"]),
        sigmas=state["_sigmas"],
        correlations=state["_correlations"],
        series=state["_series"],
        filtered=state["_filtered"],
        smoothed=state["_smoothed"],
        for_statsmodels=state["_recipe"],
    )
    fitted, origin = fitted_and_origin(fit)
    return state | {"_fitted": fitted, "_origin": origin}


def fit_state(state: dict[str, Any]) -> dict[str, Any]:
    """Today's fields of a fit."""
    if "_regimes" in state:
        return state
    old = _version_3(state)
    origin, equation, data = old["_origin"], None, None
    if not isinstance(origin, str):
        equation = SwitchingEquation(**origin["equation"])
        data = model_data_of(origin, old["_index"], old["_names"])
        recent = Data(origin["y"], data.x, origin["tvtp"])
        origin = ForecastOrigin(0, recent, origin["filtered"])
    parameters = ParameterTable(
        labels=old["_labels"],
        values=old["_params"],
        errors=old["_bse"],
        correlations=None,
        bounds=parameter_bounds(old["_labels"], old["_names"]),
        by_regime=np.empty((0, len(old["_means"])), dtype=int),
    )
    model = FittedModel(
        title=old["_model"],
        parameters=parameters,
        k_params=old["_k_params"],
        means=old["_means"],
        sigmas=old["_sigmas"],
        correlations=old["_correlations"],
        transition=old["_transition"],
        notes=old["_notes"],
        fit_notes=old["_error_notes"],
        for_statsmodels=old["_recipe"],
        equation=equation,
        tvtp_means=np.empty(0),
        options=None,
        extreme_rule=None,
    )
    regimes = DatedRegimes(
        names=old["_names"],
        index=old["_index"],
        series=old["_series"].T,
        fitted=old["_fitted"].T,
        filtered=old["_filtered"],
        smoothed=old["_smoothed"],
        extreme_after_lags=np.empty(0, dtype=int),
        origin=origin,
    )
    return {
        "llf": old["llf"],
        "nobs": old["nobs"],
        "_model": model,
        "_data": data,
        "_regimes": regimes,
        "_sample_notes": old["_sample_notes"],
    }
