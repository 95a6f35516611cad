"""From the state of a `SwitchingFit` of formats 2 to 4 to today's record.

A fit of format 4 has everything. One of format 3 has no covariance, and only the last
rows of its data, from which it forecasts. One of format 2 has no forecasts or fitted
values either. What a fit lacks is None in its record.
"""

import re
from itertools import combinations
from typing import Any

import numpy as np

from .._core.sentences import as_note
from .model_data import data_of_format_3, data_of_format_4

Record = dict[str, Any]


class FittedModel:
    """A part of a fit of format 4."""


class DatedRegimes:
    """A part of a fit of format 4."""


def _notes(**kinds: Any) -> Record:
    notes = {kind: [list(as_note(x)) for x in own] for kind, own in kinds.items()}
    return {"convergence": [], **notes}


def _bounds(labels: list[str], names: list[str]) -> Any:
    """Each parameter's lowest and highest possible value, known by its label."""
    variances = [f"sigma2.{y}" for y in names] if len(names) > 1 else ["sigma2"]
    ranges = dict.fromkeys(variances, (0.0, np.inf))
    ranges |= {f"corr.{a}.{b}": (-1.0, 1.0) for a, b in combinations(names, 2)}
    ranges |= {x: (0.0, 1.0) for x in labels if re.fullmatch(r"p\[\d+->\d+\]", x)}
    stems = (re.sub(r"\[\d+\]$", "", label) for label in labels)
    return np.array([ranges.get(stem, (-np.inf, np.inf)) for stem in stems]).T


def _before_format_4(state: Record) -> Record:
    origin, series = state.get("_origin"), state["_series"].T
    if isinstance(origin, str):  # it says why there is none
        origin = None
    data: Any = origin and data_of_format_3(origin, state["_index"], state["_names"])
    fitted, recipe = state.get("_fitted"), state["_recipe"]
    if not isinstance(recipe, str):
        recipe = {"covariance": None, "robust": False, **recipe}
    k, count = len(state["_means"]), len(state["_labels"])
    return {
        "llf": state["llf"],
        "nobs": state["nobs"],
        "title": state["_model"],
        "k_params": state["_k_params"],
        "parameters": {
            "labels": state["_labels"],
            "values": state["_params"],
            "errors": state["_bse"],
            "correlations": np.full((count, count), np.nan),
            "bounds": _bounds(state["_labels"], state["_names"]),
            "by_regime": np.empty((0, k), dtype=int),
        },
        "regimes": {
            name: state[f"_{name}"]
            for name in ("means", "sigmas", "correlations", "transition")
        },
        "equation": origin and origin["equation"] | {"tvtp_means": np.empty(0)},
        "switching": None,
        "options": None,
        "notes": _notes(
            meaning=state["_notes"],
            inference=state["_error_notes"],
            sample=state["_sample_notes"],
        ),
        "statsmodels": recipe,
        "names": list(state["_names"]),
        "index": state["_index"],
        "series": series,
        "fitted": np.full_like(series, np.nan) if fitted is None else fitted.T,
        "filtered": state["_filtered"],
        "smoothed": state["_smoothed"],
        "origin": origin
        and {
            "start": len(data["y"]) - len(origin["y"]),
            "states": origin["filtered"],
            "y": origin["y"],
            "x": np.zeros((len(origin["y"]), len(data["terms"]))),
            "tvtp": origin["tvtp"],
        },
        "extreme": np.empty(0, dtype=int),
        "estimated_on": None,
        "data": data,
        "estimated": None,
    }


def _format_4(state: Record) -> Record:
    model, dated, data = vars(state["_model"]), vars(state["_regimes"]), state["_data"]
    parameters, equation = dict(vars(model["parameters"])), model["equation"]
    # A fit of an earlier format may have been opened and stored again in this one.
    if parameters["correlations"] is None:
        parameters["correlations"] = np.full([len(parameters["labels"])] * 2, np.nan)
    if not isinstance(recipe := model["for_statsmodels"], str):
        recipe = {"covariance": None, "robust": False, **recipe}
    origin = None
    if not isinstance(dated["origin"], str):
        start, (y, x, tvtp), states = dated["origin"]
        origin = {"start": start, "states": states, "y": y, "x": x, "tvtp": tvtp}
    masks = ("mean_form", "mean", "variance", "ar", "slopes")
    switching = data and vars(data)["switching"]
    return {
        "llf": state["llf"],
        "nobs": state["nobs"],
        "title": model["title"],
        "k_params": model["k_params"],
        "parameters": parameters,
        "regimes": {
            name: model[name]
            for name in ("means", "sigmas", "correlations", "transition")
        },
        "equation": equation and vars(equation) | {"tvtp_means": model["tvtp_means"]},
        "switching": switching and dict(zip(masks, switching, strict=False)),
        "options": model["options"] and vars(model["options"]),
        "notes": _notes(
            meaning=model["notes"],
            inference=model["fit_notes"],
            sample=state["_sample_notes"],
        ),
        "statsmodels": recipe,
        "names": list(dated["names"]),
        **{x: dated[x] for x in ("index", "series", "fitted", "filtered", "smoothed")},
        "origin": origin,
        "extreme": dated["extreme_after_lags"],
        "estimated_on": state.get("_estimated_on"),
        "data": data and data_of_format_4(data.__dict__),
        "estimated": None,
    }


def migrated_fit(state: Record) -> Record:
    """The record of a fit with this pickled state."""
    if "parameters" in state:
        return state
    return _format_4(state) if "_regimes" in state else _before_format_4(state)
