"""Reading an OLS regression, whose rows are taken as dates."""

import numpy as np
import pandas as pd
from statsmodels.base.elastic_net import RegularizedResults
from statsmodels.regression.linear_model import OLS, OLSResults
from statsmodels.tools.tools import pinv_extended

from ...core.errors import InputError
from ..dates.exclusion import Exclude
from ..dates.gaps import Rows
from ..dates.order import check_dates
from ..foreign import as_pandas, without_arrow
from ..sample import Sample, build_sample
from ..specification import Source, Specification, check_size
from ..tables.formula import refuse_bad_columns
from ..tables.timeline import Timeline, timeline
from ..terms import user_terms
from .fitted import dropped_rows, edited_error, one_column, read_rows

_UNPENALIZED = (
    "The fit was regularized. The tested model has all its regressors, and is "
    "estimated by least squares with no penalty."
)


def _refuse_edits(results: OLSResults) -> None:
    """OLS keeps no copy of its data, but it keeps a factorization to compare with."""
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


def _rows(model: OLS, exclude: Exclude) -> tuple[Rows, tuple[str, ...], Timeline]:
    """The rows and any cautions about their dates, which a formula's data may hold."""
    frame, dropped = as_pandas(getattr(model.data, "frame", None)), dropped_rows(model)
    count = len(model.endog) + len(dropped)
    if isinstance(frame, pd.DataFrame) and len(frame) == count:
        kept = np.delete(np.arange(count), dropped)
        if frame.index[kept].equals(model.data.row_labels):
            time = timeline(without_arrow(frame), None)
            inside = slice(kept[0], kept[-1] + 1)
            if isinstance(formula := getattr(model, "formula", None), str):
                refuse_bad_columns(formula, frame.set_axis(time.index), time)
            rows = Rows(
                time.index[inside], time.excluded(exclude)[inside], kept - kept[0]
            )
            return rows, time.check(inside, "drop it from the data"), time
    rows = read_rows(model, len(model.endog), exclude)
    return rows, tuple(check_dates(rows.index)), Timeline(rows.index)


def read_ols(results: OLSResults, exclude: Exclude) -> Sample:
    """The sample behind OLS results. Lags among the regressors are found later."""
    model = results.model
    y = one_column(model.endog)
    if model.exog is None:
        raise InputError(
            "The model has no regressors. Fit AutoReg(y, 0) for a constant."
        )
    check_size(len(y), (), model.exog.shape[1])
    # A penalized fit keeps nothing by which to tell an edit.
    regularized = isinstance(results, RegularizedResults) or hasattr(
        results, "regularized"
    )
    if not regularized and hasattr(results, "normalized_cov_params"):
        _refuse_edits(results)
    rows, cautions, time = _rows(model, exclude)
    names, fixed = tuple(map(str, model.exog_names)), rows.blanked(model.exog)
    specification = Specification(
        (),
        rows.index,
        fixed,
        user_terms(names, fixed),
        cautions,
        rows.excluded,
        notes=(_UNPENALIZED, *time.notes) if regularized else time.notes,
        source=Source(fixed, names),
    )
    return build_sample(rows.spread(y), str(model.endog_names), specification)
