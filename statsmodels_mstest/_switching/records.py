"""The stored record of a fit, under names that outlast those of its fields."""

from typing import Any, TypeAlias

import pandas as pd

from .._core.sentences import Note, as_note
from .._inputs.record import data_of, data_record
from .._inputs.switching import SwitchingSpecification
from .describing import EstimationNotes
from .equation import Data, FilteredSample, ForecastOrigin, SwitchingEquation
from .estimates import Regimes
from .estimator import FitOptions
from .inference import ParameterTable

Record: TypeAlias = dict[str, Any]

# The parts of a fit that are stored as dicts: each one's type, and its keys.
_PARTS: dict[str, tuple[type, str]] = {
    "parameters": (
        ParameterTable,
        "labels values errors correlations bounds by_regime",
    ),
    "regimes": (Regimes, "means sigmas correlations transition"),
    "equation": (
        SwitchingEquation,
        "lags mean_form memory means intercepts slopes in_mean phi sigmas correlations "
        "chain tvtp_means",
    ),
    "switching": (SwitchingSpecification, "mean_form mean variance ar slopes"),
    "options": (FitOptions, "iid_errors min_sigma starts robust by_variance"),
}


def _part_record(name: str, part: Any) -> Record | None:
    return part and {key: getattr(part, key) for key in _PARTS[name][1].split()}


def _part(name: str, record: Record | None) -> Any:
    return record and _PARTS[name][0](**record)


def fit_record(fields: dict[str, Any]) -> Record:
    """The record of a `SwitchingFit` with these fields."""
    series, dated = fields["_series"], fields["_dated"]
    notes = fields["_notes"]._asdict() | {"sample": fields["_sample_notes"]}
    origin = dated.origin
    return {
        "llf": fields["llf"],
        "nobs": fields["nobs"],
        "title": fields["_title"],
        "k_params": fields["_k_params"],
        **{name: _part_record(name, fields[f"_{name}"]) for name in _PARTS},
        "notes": {kind: [list(as_note(x)) for x in own] for kind, own in notes.items()},
        "statsmodels": fields["_for_statsmodels"],
        "names": list(series),
        "index": series.index,
        "series": series.to_numpy(),
        "fitted": dated.fitted,
        "filtered": dated.filtered,
        "smoothed": dated.smoothed,
        "origin": origin
        and {"start": origin.start, "states": origin.states, **origin.data._asdict()},
        "extreme": fields["_extreme"],
        "estimated_on": fields["_estimated_on"],
        "data": fields["_data"] and data_record(fields["_data"]),
        "estimated": fields["_estimated"],
    }


def fit_fields(record: Record) -> dict[str, Any]:
    """The fields of the `SwitchingFit` with this record."""
    notes = {
        kind: tuple(Note(*x) for x in own) for kind, own in record["notes"].items()
    }
    if origin := record["origin"]:
        recent = Data(origin["y"], origin["x"], origin["tvtp"])
        origin = ForecastOrigin(origin["start"], recent, origin["states"])
    by_date = record["fitted"], record["filtered"], record["smoothed"]
    return {
        "llf": record["llf"],
        "nobs": record["nobs"],
        "_title": record["title"],
        "_k_params": record["k_params"],
        **{f"_{name}": _part(name, record[name]) for name in _PARTS},
        "_sample_notes": notes.pop("sample"),
        "_notes": EstimationNotes(**notes),
        "_for_statsmodels": record["statsmodels"],
        "_series": pd.DataFrame(record["series"], record["index"], record["names"]),
        "_dated": FilteredSample(*by_date, origin),
        "_extreme": record["extreme"],
        "_estimated_on": record["estimated_on"],
        "_data": record["data"] and data_of(record["data"]),
        "_estimated": record["estimated"],
    }
