"""What all of statsmodels' results have: a model, its rows and their labels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.tools import pinv_extended
from statsmodels.tsa.ar_model import AutoRegResults

from ..._core.arrays import Array
from ..._core.errors import InputError
from ..._core.sentences import with_advice
from ..dates.exclusion import Exclude
from ..dates.gaps import Rows, regular_labels, restore_rows
from ..dates.labels import as_dates, holds_text
from ..dates.order import check_dates
from ..source import Source
from ..specification import Specification
from ..terms import GENERIC_NAME, Term

# The values of cov_type that make no claim to robustness, and so need no note.
_PLAIN_COVARIANCES = ("nonrobust", "none", "opg", "oim", "approx", None)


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
    # Prefer `row_labels`, which statsmodels stored when it made the model: the user may
    # have edited `orig_endog` since. But SARIMAX with simple_differencing and
    # MarkovAutoregression cut the first rows from `row_labels`.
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
    # ARIMA and SARIMAX pass dates= to an inner model, `_spec._model`, and do not keep
    # them.
    inner: Any = getattr(getattr(model, "_spec", None), "_model", None)
    undated = inner is not None and not model._index_dates
    # The inner model obeys missing="drop", while the outer one keeps every row. If it
    # did drop some, its labels are too few, so prefer those of the data.
    if undated and (labels is None or len(inner.endog) == count):
        labels = _labels(inner, count)
    if made_up := labels is None:
        labels = pd.RangeIndex(count + len(dropped)).delete(dropped)
    return replace(restore_rows(labels, dropped, exclude), made_up=made_up)


def with_unused_rows(copied: Array, original: Any, rows: Rows) -> Array:
    """Regressors from the model's own copy, with the rows that it had no use for.

    Those come from the `original`, unless the user has edited that since the fit.
    """
    copied = copied.copy()
    if original is not None:
        columns = np.atleast_2d(np.asarray(original, dtype=float).T)
        for column, whole in zip(copied.T, rows.blanked(columns.T).T, strict=False):
            if ((column == whole) | np.isnan(column)).all():
                column[:] = whole
    return copied


def _made_up_names(model: Any, exog_names: Sequence[str]) -> frozenset[str]:
    """The names such as y and x1, unless the user's own columns have them."""
    user_names: set[str] = set()
    for data in (model.data.orig_endog, model.data.orig_exog):
        if isinstance(data, pd.Series | pd.DataFrame):
            user_names.update(map(str, data.columns if data.ndim > 1 else [data.name]))
    names = map(str, (*np.atleast_1d(model.data.ynames), *exog_names))
    return frozenset(
        x for x in names if GENERIC_NAME.fullmatch(x) and x not in user_names
    )


def _has_robust_covariance(results: AutoRegResults) -> bool:
    """AutoReg's results omit cov_type, so see if theirs is no multiple of (X'X)^-1."""
    x, inverse = results.model._x, results.normalized_cov_params
    if not x.size or not np.isfinite(results.cov_params_default).all():
        return False
    if np.ndim(inverse) == 2:
        usual = np.diag(inverse)
    else:  # ARDL loses it
        usual = (pinv_extended(x)[0] ** 2).sum(axis=1)
    ratios = np.diag(results.cov_params_default)[usual > 0] / usual[usual > 0]
    return bool(len(ratios) and np.ptp(ratios) > 1e-6 * ratios.max())


def _covariance_notes(results: Any) -> tuple[str, ...]:
    """A robust covariance may be meant to guard the test, which it does not."""
    kind = getattr(results, "cov_type", None)
    what = f"cov_type={kind!r}"
    if isinstance(results, AutoRegResults) and _has_robust_covariance(results):
        kind, what = "robust", "robust cov_type"
    if kind in _PLAIN_COVARIANCES:
        return ()
    fact = (
        f"The fit's {what} has no effect here: the p-values come from simulating the "
        "model, with the errors that the null states."
    )
    advice = "changes() allows for a moving variance; for autocorrelation, add lags."
    return (with_advice(fact, advice),)


def specification_of(
    results: Any,
    rows: Rows,
    lags: Sequence[int],
    fixed: Array,
    terms: Sequence[Term],
    source: Source,
    **fields: Any,
) -> Specification:
    """The specification of fitted results, with what any kind of them tells."""
    if "cautions" not in fields:
        fields["cautions"] = tuple(check_dates(rows.index))
    fields["notes"] = (*fields.get("notes", ()), *_covariance_notes(results))
    source = source._replace(
        made_up_names=_made_up_names(results.model, source.exog_names),
        made_up_index=rows.made_up,
        skipped=rows.trimmed[0],
        dropped_after=rows.trimmed[1],
    )
    return Specification(
        tuple(lags),
        rows.index,
        fixed,
        tuple(terms),
        excluded=rows.excluded,
        source=source,
        **fields,
    )
