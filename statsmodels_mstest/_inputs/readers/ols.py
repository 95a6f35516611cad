"""Reading an OLS regression, whose rows are taken as dates."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import patsy
from statsmodels.base.elastic_net import RegularizedResults
from statsmodels.regression.linear_model import OLS, OLSResults
from statsmodels.tools.tools import pinv_extended

from ..._core.arrays import Array
from ..._core.errors import InputError
from ..dates.exclusion import Exclude
from ..dates.gaps import Rows
from ..dates.order import check_dates
from ..foreign import as_pandas, without_arrow
from ..sample import Sample, build_sample
from ..source import Formula, Source, column_arrays
from ..specification import check_size
from ..tables.evaluation import USUAL_NAMES, evaluate, mentioned, plain_name
from ..tables.formula import refuse_bad_columns
from ..tables.timeline import timeline
from ..terms import user_terms
from .fitted import dropped_rows, edited_error, one_column, read_rows, specification_of

_UNPENALIZED = (
    "The fit was regularized. The tested model has all its regressors, and is "
    "estimated by least squares with no penalty."
)
_UNTRACED = (
    "The formula could not be computed again from its data, so its terms are used as "
    "they were fitted. One that spans several dates, such as x.diff(), may still hold "
    "excluded values. LinearityTest.from_formula leaves those out."
)


def _refuse_edits(results: OLSResults) -> None:
    """Refuse data that were edited since the fit, as its factorization shows.

    The fit stored a linear map, pinv(X), and the image of y under it, b = pinv(X) y;
    after a QR fit, Q' and Q'y. We check that the map still takes y to that image, and
    that today's X gives the same map.
    """
    model = results.model
    y, x = np.ravel(model.endog), model.exog
    if not np.isfinite(results.params).all():
        return
    if hasattr(model, "effects"):  # fitted by QR, where these depend on both y and x
        stored_map = map_now = np.linalg.qr(x)[0].T
        stored_image = model.effects
    else:
        stored_map, stored_image, map_now = (
            model.pinv_wexog,
            results.params,
            pinv_extended(x)[0],
        )
    # Another machine rounds otherwise, the more so the worse the conditioning. So the
    # tolerance is the usual bound, eps times X's condition number. The margin of 1e3
    # and the cap of 0.1%, which keeps large edits visible, are rules of thumb.
    row_norms, eps = np.linalg.norm(stored_map, axis=1), np.finfo(stored_map.dtype).eps
    tolerance = min(1e3 * eps * np.linalg.norm(row_norms) * np.linalg.norm(x), 1e-3)
    errors = np.abs(np.dot(stored_map, y) - np.ravel(stored_image))
    if (errors > np.sqrt(len(y)) * eps * row_norms * np.linalg.norm(y)).any() or (
        np.linalg.norm(map_now - stored_map, axis=1) > tolerance * row_norms
    ).any():
        raise edited_error()


def _formula_rows(
    model: OLS, exclude: Exclude
) -> tuple[Rows, Source, dict[str, Any]] | None:
    """The rows, by the dates in a formula's data; with any notes and cautions."""
    frame, dropped = as_pandas(getattr(model.data, "frame", None)), dropped_rows(model)
    count = len(model.endog) + len(dropped)
    kept = np.delete(np.arange(count), dropped)
    if not isinstance(frame, pd.DataFrame) or len(frame) != count:
        return None
    if not frame.index[kept].equals(model.data.row_labels):
        return None
    plain = without_arrow(frame)
    time, inside = timeline(plain, None), slice(kept[0], kept[-1] + 1)
    source = Source(table_index=frame.index, date_columns=time.names)
    if isinstance(text := getattr(model, "formula", None), str):
        refuse_bad_columns(text, frame.set_axis(time.index), time)
    excluded = time.excluded(exclude)
    if isinstance(text, str):
        columns = column_arrays(plain, mentioned(text, frame.columns))
        terms = (model.endog_names, *model.exog_names)
        source = source._replace(formula=Formula(text, columns, excluded, terms))
    cautions = time.check(inside, "drop it from the data")
    # An excluded first row stays even if the fit dropped it, as later rows may use it.
    first, stop = int(np.r_[kept[0], np.flatnonzero(excluded)].min()), int(inside.stop)
    index, trimmed = time.index[first:stop], (first, count - stop)
    rows = Rows(index, excluded[first:stop], kept - first, trimmed=trimmed)
    return rows, source, {"cautions": cautions, "notes": time.notes}


def _recomputed(
    model: OLS, rows: Rows, source: Source
) -> tuple[Array, dict[str, Any]] | None:
    """The series and the regressors, as the formula gives them without excluded values.

    Also returns the masks of the dates that are computed from those. Returns None
    unless the formula, on all its data, still gives what was fitted.
    """
    if (formula := source.formula) is None:
        return None
    table = pd.DataFrame(formula.columns, source.table_index)
    fitted, kept = np.c_[model.endog, model.exog], rows.trimmed[0] + rows.kept
    # The data may have been edited, and the user's functions may fail in any way.
    with suppress(Exception):
        # patsy keeps the variables and functions that each factor used. statsmodels
        # calls its record design_info before 0.15, and model_spec since.
        holders = model.data, model.data.orig_endog
        infos = [
            getattr(x, n, None) for x in holders for n in ("design_info", "model_spec")
        ]
        scopes = [
            factor.state["eval_env"].namespace
            for info in infos
            for factor in getattr(info, "factor_infos", {}).values()
        ]
        scope = patsy.EvalEnvironment([*scopes, USUAL_NAMES])

        def columns(excluded: Array) -> tuple[Array, Array, Array]:
            left, right = evaluate(
                formula.text, table, scope, excluded, source.date_columns
            )
            values = fitted.copy()
            names = map(plain_name, left.info.column_names + right.info.column_names)
            new = dict(zip(names, np.c_[left.known, right.known][kept].T, strict=True))
            for column, name in zip(values.T, formula.terms, strict=True):
                # A category that only excluded dates have loses its dummy.
                if not excluded.any() or plain_name(name) in new:
                    column[:] = new[plain_name(name)]
            return values, left.derived, right.derived

        again = columns(np.zeros_like(formula.excluded))[0]
        if (np.abs(again - fitted) <= 1e-9 * np.abs(fitted).max(axis=0)).all():
            values, *derived = columns(formula.excluded)
            series, regressors = (
                x[rows.trimmed[0] :][: len(rows.index)] for x in derived
            )
            return values, {"derived_series": series, "derived_regressors": regressors}
    return None


def read_ols(results: OLSResults, exclude: Exclude) -> Sample:
    """The sample behind OLS results. Lags among the regressors are found later."""
    model = results.model
    y = one_column(model.endog)
    if model.exog is None:
        raise InputError(
            "The model has no regressors. Fit AutoReg(y, 0) for a constant."
        )
    check_size(len(y), (), model.exog.shape[1])
    # A penalized fit keeps no factorization, so edits cannot be detected.
    regularized = isinstance(results, RegularizedResults) or hasattr(
        results, "regularized"
    )
    if not regularized and hasattr(results, "normalized_cov_params"):
        _refuse_edits(results)
    found = _formula_rows(model, exclude)
    rows, source, remarks = found or (read_rows(model, len(y), exclude), Source(), {})
    if regularized:
        remarks["notes"] = (_UNPENALIZED, *remarks.get("notes", ()))
    x = model.exog
    # Only a call, such as x.diff() or center(x), carries a value to other dates.
    if rows.excluded.any() and "(" in str(getattr(model, "formula", "")):
        if recomputed := _recomputed(model, rows, source):
            values, masks = recomputed
            y, x, remarks = values[:, 0], values[:, 1:], remarks | masks
        else:
            cautions = remarks["cautions"] if found else check_dates(rows.index)
            remarks["cautions"] = (*cautions, _UNTRACED)
    names, fixed = tuple(map(str, model.exog_names)), rows.blanked(x)
    source = source._replace(exog=fixed, exog_names=names)
    specification = specification_of(
        results, rows, (), fixed, user_terms(names, fixed), source, **remarks
    )
    return build_sample(rows.spread(y), str(model.endog_names), specification)
