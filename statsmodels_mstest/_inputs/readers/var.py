"""Reading the results of a vector autoregression."""

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import VARResults

from ..._core.arrays import Array
from ..._core.errors import InputError
from ..dates.exclusion import Exclude
from ..sample import Sample, build_sample, build_vector_sample
from ..source import Source
from ..terms import TRENDS, time_columns, time_terms, user_terms
from .fitted import edited_error, read_rows, specification_of, with_unused_rows


def _as_fitted(results: VARResults) -> Array:
    """The series, a column for each, as they were at the fit."""
    if np.iscomplexobj(results.endog):
        raise InputError("The tests take series of real numbers.")
    y, order = np.array(results.endog, dtype=float), results.k_ar
    regressors, count = results.endog_lagged, y.shape[1]
    # The lags are a copy of every row but the last.
    for lag in range(1, order + 1):
        first = results.k_exog + (lag - 1) * count
        y[order - lag : -lag] = regressors[:, first : first + count]
    resid = y[order:] - regressors @ np.asarray(results.params)
    fitted = np.diag(results.sigma_u) * results.df_resid
    noise = 1e-13 * np.abs(y).max(axis=0) + 1e-10 * np.sqrt(fitted)
    if (np.abs(np.linalg.norm(resid, axis=0) - np.sqrt(fitted)) > noise).any():
        raise edited_error()
    return y


def read_var(results: VARResults, exclude: Exclude) -> Sample:
    """The sample behind fitted VAR results."""
    order, names = results.k_ar, [str(name) for name in results.names]
    rows = read_rows(results.model, len(results.endog), exclude)
    y = rows.spread(_as_fitted(results)).T
    terms = time_terms(TRENDS[results.trend])
    trend = time_columns(terms, np.arange(1, len(rows.index) + 1))
    exog = rows.blanked(results.endog_lagged[:, len(terms) : results.k_exog])
    given = pd.DataFrame(results.model.data.orig_exog).columns if exog.size else ()
    exog_names = tuple(f"x{i + 1}" if x == i else str(x) for i, x in enumerate(given))
    source = Source(with_unused_rows(exog, results.model.exog, rows), exog_names)
    specification = specification_of(
        results,
        rows,
        range(1, order + 1),
        np.hstack([trend, exog])[rows.kept[order] :],
        (*terms, *user_terms(exog_names, exog)),
        source,
        interface="VAR",
    )
    if len(names) == 1:
        return build_sample(y[0], names[0], specification)
    return build_vector_sample(y, names, specification)
