"""Reading an OLS regression, whose rows are taken as dates."""

import numpy as np
import pandas as pd
from statsmodels.base.elastic_net import RegularizedResults
from statsmodels.regression.linear_model import OLS, OLSResults
from statsmodels.tools.tools import pinv_extended

from ...core.errors import InputError
from ..dates.exclusion import Exclude
from ..dates.gaps import Rows
from ..foreign import as_pandas, without_arrow
from ..sample import Sample, build_sample
from ..source import Formula, Source, column_arrays
from ..specification import check_size
from ..tables.evaluation import mentioned
from ..tables.formula import refuse_bad_columns
from ..tables.timeline import timeline
from ..terms import user_terms
from .fitted import dropped_rows, edited_error, one_column, read_rows, specification_of

_UNPENALIZED = (
    "The fit was regularized. The tested model has all its regressors, and is "
    "estimated by least squares with no penalty."
)


def _refuse_edits(results: OLSResults) -> None:
    """Refuse data that were edited since the fit, as its factorization shows."""
    model = results.model
    y, x = np.ravel(model.endog), model.exog
    if not np.isfinite(results.params).all():
        return
    if hasattr(model, "effects"):  # fitted by QR, where these depend on both y and x
        weights = again = np.linalg.qr(x)[0].T
        sums = model.effects
    else:
        weights, sums, again = model.pinv_wexog, results.params, pinv_extended(x)[0]
    # Another machine rounds otherwise, the more so the worse the conditioning.
    size, eps = np.linalg.norm(weights, axis=1), np.finfo(weights.dtype).eps
    slack = min(1e3 * eps * np.linalg.norm(size) * np.linalg.norm(x), 1e-3)
    errors = np.abs(np.dot(weights, y) - np.ravel(sums))
    if (errors > np.sqrt(len(y)) * eps * size * np.linalg.norm(y)).any() or (
        np.linalg.norm(again - weights, axis=1) > slack * size
    ).any():
        raise edited_error()


def _formula_rows(
    model: OLS, exclude: Exclude
) -> tuple[Rows, Source, dict[str, tuple[str, ...]]] | None:
    """The rows, by the dates in a formula's data; with any notes and cautions."""
    frame, dropped = as_pandas(getattr(model.data, "frame", None)), dropped_rows(model)
    count = len(model.endog) + len(dropped)
    kept = np.delete(np.arange(count), dropped)
    if not isinstance(frame, pd.DataFrame) or len(frame) != count:
        return None
    if not frame.index[kept].equals(model.data.row_labels):
        return None
    time, inside = timeline(without_arrow(frame), None), slice(kept[0], kept[-1] + 1)
    source = Source(row_labels=frame.index, date_columns=time.names)
    if isinstance(text := getattr(model, "formula", None), str):
        refuse_bad_columns(text, frame.set_axis(time.index), time)
    excluded = time.excluded(exclude)
    if isinstance(text, str):
        columns = column_arrays(without_arrow(frame), mentioned(text, frame.columns))
        terms = (model.endog_names, *model.exog_names)
        source = source._replace(formula=Formula(text, columns, excluded, terms))
    trimmed = int(inside.start), int(count - inside.stop)
    rows = Rows(time.index[inside], excluded[inside], kept - kept[0], trimmed=trimmed)
    cautions = time.check(inside, "drop it from the data")
    return rows, source, {"cautions": cautions, "notes": time.notes}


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
    names, fixed = tuple(map(str, model.exog_names)), rows.blanked(model.exog)
    source = source._replace(exog=fixed, exog_names=names)
    specification = specification_of(
        results, rows, (), fixed, user_terms(names, fixed), source, **remarks
    )
    return build_sample(rows.spread(y), str(model.endog_names), specification)
