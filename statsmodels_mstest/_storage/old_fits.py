"""From the fields of a `SwitchingFit` of formats 1 to 4 to today's record.

A fit of format 4 has everything. One of format 3 has no covariance, and only the last
rows of its data, from which it forecasts. One of format 2 has no forecasts or fitted
values either. What a fit lacks is None or NaN in its record.
"""

import re
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .old_data import data_of_format_3, data_of_format_4

Record: TypeAlias = dict[str, Any]
KIND = "__kind__"  # the entry that names the kind of a record within another

_AGAIN = "this result was stored by an earlier release. Run the test again."


def fit_of_format_1(ratio: Record) -> Record:
    """The fields of format 2, from the estimates in a likelihood ratio's results."""
    means, sigmas, transition = ratio["means"], ratio["sigmas"], ratio["transition"]
    k = len(means)
    params = {f"p[{i}->{j}]": transition[i, j] for j in range(k - 1) for i in range(k)}
    for name, part, values in (
        ("const", "mean", means),
        ("sigma2", "variance", sigmas**2),
    ):
        if part in ratio["alternative_hypothesis"]:
            params |= {f"{name}[{regime}]": x for regime, x in enumerate(values)}
        else:
            params[name] = values[0]
    lags = zip(ratio["lags"], ratio["phi"], strict=True)
    params |= {f"ar.L{lag}": x for lag, x in lags}
    has_regressors = any("Fixed regressors" in note for note in ratio["sample_notes"])
    return ratio | {
        "names": (ratio["name"],),
        "k_params": np.nan if has_regressors else len(params),
        "labels": tuple(params),
        "params": np.array(list(params.values())),
        "bse": np.full(len(params), np.nan),
        "means": means[:, None],
        "sigmas": sigmas[:, None],
        "correlations": np.ones((k, 1, 1)),
        "series": ratio["series"][None],
        "filtered": np.full_like(ratio["smoothed"], np.nan),
        "notes": (),
        "error_notes": (
            "There are no standard errors, filtered probabilities or slopes of "
            f"regressors: {_AGAIN}",
        ),
        "recipe": _AGAIN,
    }


def _bounds(labels: list[str], names: list[str]) -> Any:
    """Each parameter's lowest and highest possible value, known by its label."""
    variances = [f"sigma2.{y}" for y in names] if len(names) > 1 else ["sigma2"]
    ranges = dict.fromkeys(variances, (0.0, np.inf))
    ranges |= {f"corr.{a}.{b}": (-1.0, 1.0) for a, b in combinations(names, 2)}
    ranges |= {x: (0.0, 1.0) for x in labels if re.fullmatch(r"p\[\d+->\d+\]", x)}
    stems = (re.sub(r"\[\d+\]$", "", label) for label in labels)
    return np.array([ranges.get(stem, (-np.inf, np.inf)) for stem in stems]).T


def _as_format_4(old: Record) -> Record:
    """The fields of formats 2 and 3, grouped as in format 4."""
    origin, data, equation = old.get("origin"), None, None
    if isinstance(origin, dict):  # otherwise it says why there is none
        data = data_of_format_3(origin, old["index"], old["names"])
        equation = {KIND: "equation"} | origin["equation"]
        x = np.zeros((len(origin["y"]), len(data["terms"])))
        origin = {
            KIND: "origin",
            "start": len(data["y"]) - len(origin["y"]),
            "data": {KIND: "recent_data"} | origin | {"x": x},
            "states": origin["filtered"],
        }
    parameters = {
        KIND: "parameters",
        "labels": old["labels"],
        "values": old["params"],
        "errors": old["bse"],
        "correlations": None,
        "bounds": _bounds(old["labels"], old["names"]),
        "by_regime": np.empty((0, len(old["means"])), dtype=int),
    }
    model = {
        "title": old["model"],
        "parameters": parameters,
        "fit_notes": old["error_notes"],
        "for_statsmodels": old["recipe"],
        "equation": equation,
        "tvtp_means": np.empty(0),
        "options": None,
    }
    dated = {
        "series": old["series"].T,
        "fitted": None if old.get("fitted") is None else old["fitted"].T,
        "origin": origin,
        "extreme_after_lags": np.empty(0, dtype=int),
    }
    return old | {"model": old | model, "regimes": old | dated, "dataset": data}


def fit_record(old: Record) -> Record:
    """The record of a fit with these fields."""
    if "regimes" not in old:
        old = _as_format_4(old)
    model, dated, data = old["model"], old["regimes"], old.get("data")
    dataset = data_of_format_4(data) if data else old.get("dataset")
    parameters = model["parameters"]
    if parameters["correlations"] is None:
        unknown = np.full([len(parameters["labels"])] * 2, np.nan)
        parameters = parameters | {"correlations": unknown}
    if not isinstance(arguments := model["for_statsmodels"], str):
        arguments = {"covariance": None, "robust": False} | arguments
    series, fitted, origin = dated["series"], dated["fitted"], dated["origin"]
    tvtp_means = {"tvtp_means": model["tvtp_means"]}
    return {
        "llf": old["llf"],
        "nobs": old["nobs"],
        "title": model["title"],
        "parameters": parameters,
        "k_params": model["k_params"],
        "regimes": {KIND: "regimes"}
        | {x: model[x] for x in ("means", "sigmas", "correlations", "transition")},
        "notes": {
            KIND: "fit_notes",
            "convergence": (),
            "meaning": model["notes"],
            "inference": model["fit_notes"],
        },
        "for_statsmodels": arguments,
        "series": pd.DataFrame(series, dated["index"], list(dated["names"])),
        "dated": {
            KIND: "filtered",
            "fitted": np.full_like(series, np.nan) if fitted is None else fitted,
            "filtered": dated["filtered"],
            "smoothed": dated["smoothed"],
            "origin": None if isinstance(origin, str) else origin,
        },
        "extreme": dated["extreme_after_lags"],
        "sample_notes": old["sample_notes"],
        "estimated_on": old.get("estimated_on"),
        "equation": model["equation"] and model["equation"] | tvtp_means,
        "data": dataset and {KIND: "data"} | dataset,
        "switching": data and data["switching"],
        "options": model["options"],
    }
