"""A fitted model's data as they were at the fit.

statsmodels shares the memory of the user's arrays, which may have been edited since.
Where it made a copy we use that. Elsewhere we refuse data that no longer give the fit.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from statsmodels.tools.tools import pinv_extended

from .._core.arrays import Array
from .._core.errors import InputError


def edited_error() -> InputError:
    """The error for data that are no longer those of the fit."""
    return InputError(
        "The data were changed after the model was fitted. statsmodels shares their "
        "memory and kept no copy, so the fitted values are lost. Fit the model again, "
        "and edit only a copy() of its data."
    )


def restored(
    shared: Any,
    pairs: Iterable[tuple[int, int]],
    copies: Array,
    shape: tuple[int, int] | None = None,
) -> Array:
    """The variables from a model's `copies`, whose `pairs` say their column and lag.

    Rows that it had no use for come from the `shared` array, unless that column was
    edited. `shape` is needed if that array lacks some of the columns.
    """
    values = np.full(shape or np.shape(shared), np.nan)
    for (column, lag), copy in zip(pairs, copies.T, strict=True):
        values[len(values) - len(copy) - lag : len(values) - lag, column] = copy
    if shared is not None:
        originals = np.asarray(shared, dtype=float).reshape(len(values), -1)
        for column, original in zip(values.T, originals.T, strict=False):
            if shape is None or ((column == original) | np.isnan(column)).all():
                column[:] = np.where(np.isnan(column), original, column)
    return values


def var_series(results: Any) -> Array:
    """The series of a VAR, whose lags are a copy of every row but the last."""
    q, order, x = results.endog.shape[1], results.k_ar, results.endog_lagged
    pairs = [(column, lag) for lag in range(1, order + 1) for column in range(q)]
    y = restored(results.endog, pairs, x[:, results.k_exog :])
    resid = y[order:] - x @ np.asarray(results.params)
    fitted = np.diag(results.sigma_u) * results.df_resid
    noise = 1e-13 * np.abs(y).max(axis=0) + 1e-10 * np.sqrt(fitted)
    if (np.abs(np.linalg.norm(resid, axis=0) - np.sqrt(fitted)) > noise).any():
        raise edited_error()
    return y


def check_markov(results: Any) -> None:
    """Refuse data that no longer give a Markov-switching model's likelihood."""
    with np.errstate(all="ignore"):
        again = results.model.loglike(np.array(results.params))
    if np.isfinite(results.llf) and not np.isclose(again, results.llf, rtol=1e-11):
        raise edited_error()


def check_ols(results: Any) -> None:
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
