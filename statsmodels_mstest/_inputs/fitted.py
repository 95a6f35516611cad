"""What all of statsmodels' results have: a model, its rows and their labels.

Only this module, `unedited` and the readers use statsmodels' private names.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import GLS, GLSAR, WLS
from statsmodels.tsa.ardl import UECM

from .._core.arrays import Array
from .._core.errors import InputError
from .autoreg import read_table, with_exog
from .dataset import Dataset, Recipe, Table
from .exclusion import excluded_rows
from .terms import GENERIC_NAME
from .timeline import Timeline, read_timeline
from .unedited import edited_error

# How to keep what AutoReg would silently lose.
_INSTEAD = {
    UECM: " Fit the same model in levels, with ARDL.",
    GLSAR: " To keep the autoregressive errors, fit ARIMA with the regressors as exog.",
    GLS | WLS: " To keep the weights, fit OLS to the model's wendog and wexog.",
}


def fitted_model(results: Any, kinds: Any, expected: str) -> Any:
    """The model behind `results`, which must be fitted, of `kinds`, and hold data."""
    if isinstance(results, kinds):
        raise TypeError(
            f"This {type(results).__name__} model is not fitted. Pass the results "
            "of its fit() method."
        )
    model: Any = getattr(results, "model", None)
    is_taken = isinstance(model, kinds) and not isinstance(model, UECM)
    if not is_taken or not hasattr(results, "params"):
        got = type(model if hasattr(model, "endog") else results).__name__
        hint = next((x for kind, x in _INSTEAD.items() if isinstance(model, kind)), "")
        raise TypeError(f"Got {got}, but expected {expected}{hint}")
    if getattr(model, "endog", None) is None:
        raise InputError(
            "The results no longer hold their data, because remove_data() was "
            "called. Fit the model again."
        )
    if np.iscomplexobj(model.endog):
        raise InputError("The tests take series of real numbers.")
    return model


def one_series(endog: Any) -> Array:
    """A model's one series, as a new array of floats."""
    if np.size(endog) != len(endog):
        raise InputError("The tests take one series of real numbers. Pass one column.")
    return np.array(endog, dtype=float).ravel()


def kept_rows(model: Any, count: int) -> tuple[Array, int]:
    """The user's rows that are a model's `count`, and the number of all."""
    dropped = list(getattr(model.data, "missing_row_idx", []))
    return np.delete(np.arange(count + len(dropped)), dropped), count + len(dropped)


def _labels(model: Any, count: int) -> pd.Index | None:
    """The labels of a model's `count` rows, from its data or from its ``dates=``."""
    labels, original = None, model.data.orig_endog
    if isinstance(original, pd.Series | pd.DataFrame):
        # The user may have edited the original. But `row_labels` lack the first rows in
        # MarkovAutoregression, and in SARIMAX with simple_differencing.
        whole = [x for x in (model.data.row_labels, original.index) if len(x) == count]
        if not whole:
            raise edited_error()
        labels = whole[0]
    if labels is not None and labels.dtype != np.int64:
        return labels
    # ARIMA and SARIMAX pass dates= to an inner model, and do not keep them.
    inner = getattr(getattr(model, "_spec", None), "_model", None)
    if (
        inner
        and not model._index_dates
        and (labels is None or len(inner.endog) == count)
    ):
        model = inner
    if not hasattr(model, "_index_dates"):
        return labels
    if model._index_dates:  # `_index` may lack the first rows, as `row_labels` do
        return Timeline(model._index).preceded(count - len(model._index)).index
    # statsmodels discards dates= that run backwards; only these flags remain of them.
    if model._index_generated and not (model._index_none or model._index_int64):
        raise InputError(
            "The dates given to the model as dates= run backwards. Put them and the "
            "data in order from oldest to newest, and fit the model again."
        )
    return labels


class Rows(NamedTuple):
    """The dates of a model's data, with those that it dropped from inside put back."""

    time: Timeline
    excluded: Array
    kept: Array  # the user's rows that the model has

    @classmethod
    def of(cls, model: Any, count: int, exclude: Any) -> "Rows":
        """Those of a model with `count` rows; positions if it has no labels."""
        kept, length = kept_rows(model, count)
        if (labels := _labels(model, count)) is not None:
            time = read_timeline(pd.DataFrame(index=labels), sort=False)
        else:
            time = Timeline(
                pd.RangeIndex(length)[kept] if length > count else pd.RangeIndex(count)
            )
        if length > count:
            rows = np.arange(kept[0], kept[-1] + 1)
            time = replace(time.spread(kept), rows=rows, length=length)
            if pd.api.types.is_bool_dtype(exclude) and len(exclude) == count:
                exclude = np.isin(np.arange(length), kept[np.asarray(exclude)])
        time = time.with_gaps()
        return cls(time, excluded_rows(exclude, time), kept)

    def arrange(self, values: Array) -> Array:
        """From values for the model's rows to values for ours."""
        whole = np.full((self.time.user_length, *values.shape[1:]), np.nan)
        whole[self.kept] = values
        return self.time.arrange(whole)

    def table(self, y: Array, exog: Array, **more: Any) -> Table:
        """The table of these variables, which have the model's rows."""
        return Table.of(self.time, self.arrange(np.c_[y, exog]), self.excluded, **more)


def dataset_of(
    model: Any, table: Table, recipe: Recipe, names: Sequence[Any]
) -> Dataset:
    """The dataset, with a term for each regressor of these `names` that has none."""
    if not recipe.exog_names:
        recipe = with_exog(recipe, names, table.values[:, len(recipe.names) :])
    made_up = set(filter(GENERIC_NAME.fullmatch, recipe.variable_names))
    for frame in (model.data.orig_endog, model.data.orig_exog):
        if isinstance(frame, pd.Series | pd.DataFrame):
            made_up -= set(map(str, frame.columns if frame.ndim > 1 else [frame.name]))
    return read_table(table, replace(recipe, unnamed=tuple(sorted(made_up))))
