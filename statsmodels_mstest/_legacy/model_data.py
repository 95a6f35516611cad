"""The data of a fit of version 2 or 3, which suffice to forecast but not to append."""

from typing import Any

import numpy as np
import pandas as pd

from .._inputs.new_data.model_data import ModelData
from .._inputs.new_data.row_labels import RowLabels
from .._inputs.source import Source, exog_columns, regressor_values, rows_between
from .._inputs.terms import GENERIC_NAME, Term


def model_data_of(
    origin: dict[str, Any], index: pd.Index, names: tuple[str, ...]
) -> ModelData:
    """The last rows, as version 3 stored them. `index` has the fit's own dates."""
    old, y = origin["regressors"], origin["y"]
    terms, reach = tuple(Term(**fields) for fields in old["terms"]), old["reach"]
    exog = np.full((reach + len(y), len(old["exog_names"])), np.nan)
    exog[:, exog_columns(terms)] = old["exog"]
    process = pd.DataFrame(
        rows_between(old["process"], -reach, len(old["process"])),
        columns=[term.name for term in terms if term.from_process],
    )
    source = Source(
        exog,
        old["exog_names"],
        old["differences"],
        process,
        old["time"] - reach,
        made_up_names=frozenset(filter(GENERIC_NAME.fullmatch, old["exog_names"])),
        skipped=origin["rows"] - len(exog),
    )
    labels = RowLabels.of_model(index, source, reach)
    if origin["excluded_after"]:
        labels = labels.extended(origin["excluded_after"])
    return ModelData(
        names=names,
        labels=labels,
        y=y,
        x=regressor_values(terms, source, reach, len(exog)),
        terms=terms,
        in_mean=bool(np.any(origin["equation"]["in_mean"])),
        tvtp=origin["tvtp"],
        tvtp_names=origin["tvtp_names"],
        tvtp_columns=origin["tvtp_columns"],
        source=source,
        start=reach,
    )
