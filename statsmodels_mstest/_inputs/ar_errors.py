"""From a regression with autoregressive errors to an autoregression that contains it.

If y = x'b + u and phi(L) u = e, then phi(L) y = phi(L) x'b + e. So each regressor
enters at every lag that the series does. Without those lags the residuals would be
autocorrelated, which the tests take for regimes. Their coefficients are left free.
"""

from dataclasses import replace

import numpy as np

from .._core.arrays import Array
from .._core.design import (
    COLLINEAR,
    ROUNDING,
    centre,
    check_length,
    dates_kept,
    orthonormal_basis,
)
from .._core.errors import InputError
from .._core.formatting import listed
from .specification import Specification, check_size
from .terms import Term


def _extended(basis: Array, column: Array) -> Array:
    """One Gram-Schmidt step: the basis, with a row for `column` unless it spans it."""
    rest = row = centre(column)[0]
    for _ in range(2):  # a second pass removes the rounding error of the first
        rest = rest - basis @ rest @ basis
    size = np.linalg.norm(rest)
    if np.abs(row).max() <= ROUNDING or size <= COLLINEAR * np.linalg.norm(row):
        return basis
    return np.vstack([basis, rest / size])


def _lags_needed(
    y: Array, fixed: Array, spec: Specification
) -> list[tuple[Term, Array]]:
    """The regressors' lags that raise the rank, as lags of seasonal dummies do not."""
    unknown = ~np.isfinite(np.c_[y, fixed]).all(axis=1) | spec.derived_series
    rows = dates_kept(unknown | spec.excluded, spec.lags)
    check_length(int(rows.sum()), len(spec.lags) + 1)
    basis, found = orthonormal_basis(spec.fixed[rows]), []
    for term, values in zip(spec.terms, fixed.T, strict=True):
        for lag in spec.lags if term.column is not None else ():
            column, rank = values[spec.order - lag : -lag], len(basis)
            if len(basis := _extended(basis, column[rows])) > rank:
                kind = "added lag" if term.has_slope else term.kind
                name = f"{term.name}.L{lag}"
                found.append((Term(name, kind, term.column, lag), column))
                try:
                    check_size(len(y), spec.lags, len(spec.terms) + len(found))
                    check_length(int(rows.sum()), len(spec.lags) + len(basis))
                except InputError as error:
                    raise InputError(
                        f"{error} With autoregressive errors, each regressor counts "
                        "once more for each lag."
                    ) from None
    return found


def with_regressor_lags(y: Array, fixed: Array, spec: Specification) -> Specification:
    """`spec` with the lags of the user's regressors; `fixed` has all their rows."""
    spec = replace(spec, nests_ar_errors=True)
    if not spec.lags or all(term.column is None for term in spec.terms):
        return spec
    fixed = np.where(spec.excluded[:, None], np.nan, fixed)
    if not (found := _lags_needed(y, fixed, spec)):
        return spec
    terms, columns = zip(*found, strict=True)
    fixed = np.column_stack([spec.fixed, *columns])
    return replace(spec, fixed=fixed, terms=(*spec.terms, *terms))


def regressor_lag_notes(spec: Specification) -> list[str]:
    """Say which lags of the regressors were added, if any."""
    added = [term.name for term in spec.terms if spec.nests_ar_errors and term.lag]
    note = (
        "The fitted model is a regression with autoregressive errors. The tested one "
        "contains it: it has the lags of the series and, with free coefficients, those "
        f"of the regressors ({listed(added)})."
    )
    return [note] if added else []
