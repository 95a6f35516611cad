"""What all of statsmodels' results have: a model, its rows and their labels."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError
from ..dates.exclusion import Exclude
from ..dates.gaps import Rows, regular_labels, restore_rows
from ..dates.labels import as_dates, holds_text


def fitted_model(results: Any, kind: type | tuple[type, ...], expected: str) -> Any:
    """The model behind `results`, which must be a fitted `kind` with its data."""
    if isinstance(results, kind):
        raise TypeError(
            f"This {type(results).__name__} model is not fitted. Pass the results "
            "of its fit() method."
        )
    results = getattr(results, "_results", results)  # the wrapper is slow to ask
    model: Any = getattr(results, "model", None)
    if not isinstance(model, kind) or not hasattr(results, "params"):
        got = type(model if hasattr(model, "endog") else results).__name__
        raise TypeError(f"Got {got}, but expected {expected}")
    if getattr(model, "endog", None) is None:
        raise InputError(
            "The results no longer hold their data, because remove_data() was "
            "called. Fit the model again."
        )
    return model


def edited_error() -> InputError:
    """The error for data that are no longer those of the fit."""
    return InputError(
        "The data were changed after the model was fitted. statsmodels shares their "
        "memory and kept no copy, so the fitted values are lost. Fit the model again, "
        "and edit only a copy() of its data."
    )


def one_column(endog: Array) -> Array:
    """A model's one series, as a new array of floats."""
    if np.iscomplexobj(endog) or np.size(endog) != len(endog):
        raise InputError("The tests take one series of real numbers. Pass one column.")
    return np.array(endog, dtype=float).ravel()


def _own_labels(model: Any, count: int) -> pd.Index | None:
    """The index of the model's data, if they came from pandas."""
    original = model.data.orig_endog
    if not isinstance(original, pd.Series | pd.DataFrame):
        return None
    # The first were taken at the fit, but some models cut them.
    for labels in (model.data.row_labels, original.index):
        if len(labels) == count:
            return labels
    raise edited_error()


def _labels(model: Any, count: int) -> pd.Index | None:
    """The labels of the model's rows, from its data or from its ``dates=``."""
    labels = _own_labels(model, count)
    if not hasattr(model, "_index_dates"):
        return labels
    if model._index_dates:
        if labels is not None and (holds_text(labels) or as_dates(labels) is not None):
            return labels
        dates = model._index
        positions = np.arange(count - len(dates), count)
        return dates if len(dates) == count else regular_labels(dates, positions, count)
    # statsmodels discards dates= that run backwards; only these flags remain of them.
    numbered = labels is None or (
        isinstance(labels.dtype, np.dtype) and labels.dtype.kind == "i"
    )
    if (
        numbered
        and model._index_generated
        and not (model._index_none or model._index_int64)
    ):
        raise InputError(
            "The dates given to the model as dates= run backwards. Put them and the "
            "data in order from oldest to newest, and fit the model again."
        )
    return labels


def dropped_rows(model: Any) -> list[int]:
    """The positions of the rows that ``missing="drop"`` took away."""
    return list(getattr(model.data, "missing_row_idx", []))


def read_rows(model: Any, count: int, exclude: Exclude) -> Rows:
    """The dates behind a model's `count` rows; positions if it has no labels."""
    labels, dropped = _labels(model, count), dropped_rows(model)
    # ARIMA and SARIMAX hand their dates= to a model inside, and forget them.
    inner: Any = getattr(getattr(model, "_spec", None), "_model", None)
    undated = inner is not None and not model._index_dates
    # Only that one drops rows, and then its own labels are too few.
    if undated and (labels is None or len(inner.endog) == count):
        labels = _labels(inner, count)
    if labels is None:
        labels = pd.RangeIndex(count + len(dropped)).delete(dropped)
    return restore_rows(labels, dropped, exclude)
