"""The dates in use: without the missing ones at the ends, and with no other gap."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.design import dates_kept
from ..core.errors import InputError
from ..core.formatting import show
from .dates.exclusion import as_arguments, exclusion_notes, widen
from .dates.gaps import refuse_gap, trim
from .lagged import adopt_lags
from .specification import Specification


def _with_excluded(
    y: Array, model: Specification, more: Array
) -> tuple[Array, Specification]:
    """Exclude `more` dates too, and forget the values at all excluded dates."""
    excluded = model.excluded | more
    if not excluded.any():
        return y, model
    fixed = np.where(_last(excluded, len(model.fixed))[:, None], np.nan, model.fixed)
    return np.where(excluded, np.nan, y), replace(model, fixed=fixed, excluded=excluded)


def _cut(y: Array, model: Specification, rows: slice) -> tuple[Array, Specification]:
    """Keep these dates, of which the first serve as lags."""
    if rows == slice(0, y.shape[-1]):
        return y, model
    held_back = y.shape[-1] - len(model.fixed)
    first, last = rows.start + model.order - held_back, max(rows.stop - held_back, 0)
    index, excluded = model.index[rows], model.excluded[rows]
    fixed, start = model.fixed[first:last], model.start + rows.start
    cut = replace(model, index=index, fixed=fixed, excluded=excluded, start=start)
    return y[..., rows], cut


def _last(mask: Array, count: int) -> Array:
    """The mask for the last `count` dates, which may start before its own."""
    return np.pad(mask, (count, 0))[len(mask) :]


def _refuse_infinity(name: str, rows: Array, index: pd.Index) -> None:
    """Refuse any of the `rows`, at which `name` is infinite."""
    if rows.any():
        raise InputError(
            f"{name} is infinite at {show(index[rows.argmax()])}, as the log of zero "
            "or a division by zero would be. Correct that value, cut the sample there, "
            "or name the date in exclude=."
        )


def _without_gaps(y: Array, model: Specification) -> tuple[Array, Specification]:
    """Trim the ends, and refuse any other value that is needed and is not finite."""
    if np.isfinite(y).all() and np.isfinite(model.fixed).all():
        return y, model
    order, missing = model.order, np.isnan(np.atleast_2d(y)).any(axis=0)
    used = dates_kept(missing, model.lags)  # regressors matter only with a residual
    missing[order:] |= np.isnan(model.fixed).any(axis=1) & used
    rows = trim(missing)
    refuse_gap((missing & ~model.excluded)[rows], model.index[rows], model.named)
    infinite = np.isinf(np.atleast_2d(y)).any(axis=0)
    _refuse_infinity("The series", infinite[rows], model.index[rows])
    infinite[order:] = np.isinf(model.fixed).any(axis=1) & used
    _refuse_infinity("A regressor", infinite[rows], model.index[rows])
    return _cut(y, model, rows)


def usable(y: Array, given: Specification) -> tuple[Array, Specification]:
    """The data and the model on the dates in use, with all their lags found."""
    count = y.shape[-1]
    y, model = _with_excluded(y, given, given.derived_series)
    y, model = _cut(y, model, slice(count - len(model.fixed) - model.order, count))
    if y.ndim == 1:
        y, model = adopt_lags(y, model)
    if not given.excluded.any():
        return _without_gaps(y, model)
    # The dates may now start earlier or later, but they end where they did.
    derived = _last(given.derived_regressors, y.shape[-1])
    y, model = _with_excluded(y, model, widen(model.excluded, derived, model.lags))
    excluded = _last(model.excluded, count)
    notes = exclusion_notes(given.excluded, excluded, given.index, model.lags)
    named = as_arguments(given.excluded, given.index)
    y, model = _without_gaps(
        y, replace(model, notes=(*model.notes, *notes), named=named)
    )
    lost = excluded | given.derived_regressors
    end, last = model.start + len(model.index), count - lost[::-1].argmax()
    if lost[end:].any():
        model = replace(model, excluded_after=given.index[end:last])
    return y, model
