"""Reading an OLS regression, whose rows are taken as dates."""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, OLSResults

from ..core.null_model import NullModel
from .dates import check_dates
from .exclusion import Exclude
from .fitted import dropped_rows, edited_error, one_column, read_rows
from .frames import timeline
from .gaps import Rows
from .sample import Sample, build_sample
from .specification import Specification, check_size


def _refuse_edits(results: OLSResults) -> None:
    """OLS keeps no copy of its data, but it keeps their factorization."""
    model = results.model
    y, x, params = np.ravel(model.endog), model.exog, np.asarray(results.params)
    if hasattr(model, "exog_Q"):
        inverse = np.linalg.solve(model.exog_R, model.exog_Q.T)
    elif hasattr(model, "pinv_wexog"):
        inverse = model.pinv_wexog
    else:
        return
    # The inverse must still give the estimates, and still be the regressors' own.
    probe = inverse @ np.cos(np.arange(len(y)))
    for found, expected, size in (
        (inverse @ y, params, np.abs(inverse) @ np.abs(y)),
        (
            inverse @ (x @ probe),
            probe,
            1e4 * np.abs(inverse) @ (np.abs(x) @ np.abs(probe)),
        ),
    ):
        if (
            not (np.abs(found - expected) <= 1e-12 * size).all()
            and np.isfinite(params).all()
        ):
            raise edited_error()


def _rows(model: OLS, exclude: Exclude) -> tuple[Rows, tuple[str, ...]]:
    """The rows and any cautions about their dates, which a formula's data may hold."""
    frame, dropped = getattr(model.data, "frame", None), dropped_rows(model)
    if isinstance(frame, pd.DataFrame) and len(frame) == len(model.endog) + len(
        dropped
    ):
        kept = np.delete(np.arange(len(frame)), dropped)
        if frame.index[kept].equals(model.data.row_labels):
            time, inside = timeline(frame, None), slice(kept[0], kept[-1] + 1)
            rows = Rows(
                time.index[inside], time.excluded(exclude)[inside], kept - kept[0]
            )
            return rows, time.check(inside)
    rows = read_rows(model, len(model.endog), exclude)
    return rows, tuple(check_dates(rows.index))


def read_ols(results: OLSResults, exclude: Exclude) -> Sample[NullModel]:
    """The sample behind OLS results. Lags among the regressors are found later."""
    model = results.model
    y = one_column(model.endog)
    check_size(len(y), (), model.exog.shape[1])
    _refuse_edits(results)
    rows, cautions = _rows(model, exclude)
    names = tuple(str(name) for name in model.exog_names)
    fixed = rows.spread(model.exog)
    specification = Specification((), rows.index, fixed, names, cautions, rows.excluded)
    return build_sample(rows.spread(y), str(model.endog_names), specification)
