"""The dates in use: without the missing ones at the ends, and with no other gap."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.design import dates_kept
from .._core.errors import InputError
from .._core.formatting import show
from .dates.exclusion import as_arguments, exclusion_notes, widen
from .dates.gaps import refuse_gap, trim
from .lagged import adopt_lags
from .specification import Specification


def _with_excluded(
    y: Array, spec: Specification, more: Array
) -> tuple[Array, Specification]:
    """Exclude `more` dates too, and forget the values at all excluded dates."""
    excluded = spec.excluded | more
    if not excluded.any():
        return y, spec
    fixed = np.where(_last(excluded, len(spec.fixed))[:, None], np.nan, spec.fixed)
    return np.where(excluded, np.nan, y), replace(spec, fixed=fixed, excluded=excluded)


def _cut(y: Array, spec: Specification, rows: slice) -> tuple[Array, Specification]:
    """Keep these rows of the index, of which the first become the presample."""
    if rows == slice(0, y.shape[-1]):
        return y, spec
    held_back = y.shape[-1] - len(spec.fixed)
    first, last = rows.start + spec.order - held_back, max(rows.stop - held_back, 0)
    index, excluded = spec.index[rows], spec.excluded[rows]
    fixed, start = spec.fixed[first:last], spec.start + rows.start
    cut = replace(spec, index=index, fixed=fixed, excluded=excluded, start=start)
    return y[..., rows], cut


def _last(mask: Array, count: int) -> Array:
    """The mask's last `count` values, padded with False in front if it is shorter."""
    return np.pad(mask, (count, 0))[len(mask) :]


def _refuse_infinity(name: str, rows: Array, index: pd.Index) -> None:
    """Refuse any of the `rows`, at which `name` is infinite."""
    if rows.any():
        raise InputError(
            f"{name} is infinite at {show(index[rows.argmax()])}, as the log of zero "
            "or a division by zero would be. Correct that value, cut the sample there, "
            "or name the date in exclude=."
        )


def _without_gaps(y: Array, spec: Specification) -> tuple[Array, Specification]:
    """Trim the ends, and refuse any other value that is needed and is not finite."""
    if np.isfinite(y).all() and np.isfinite(spec.fixed).all():
        return y, spec
    order, missing = spec.order, np.isnan(np.atleast_2d(y)).any(axis=0)
    used = dates_kept(missing, spec.lags)  # regressors matter only with a residual
    missing[order:] |= np.isnan(spec.fixed).any(axis=1) & used
    rows = trim(missing)
    refuse_gap(
        (missing & ~spec.excluded)[rows], spec.index[rows], spec.exclude_as_typed
    )
    infinite = np.isinf(np.atleast_2d(y)).any(axis=0)
    _refuse_infinity("The series", infinite[rows], spec.index[rows])
    infinite[order:] = np.isinf(spec.fixed).any(axis=1) & used
    _refuse_infinity("A regressor", infinite[rows], spec.index[rows])
    return _cut(y, spec, rows)


def usable(y: Array, as_read: Specification) -> tuple[Array, Specification]:
    """The series and the specification on the dates in use.

    Excluded dates are blanked, regressors that are lags of y become lags, dates whose
    regressors depend on excluded values lose their residuals, and missing ends are
    trimmed. Any other missing value is refused.
    """
    count = y.shape[-1]
    y, spec = _with_excluded(y, as_read, as_read.derived_series)
    y, spec = _cut(y, spec, slice(count - len(spec.fixed) - spec.order, count))
    if y.ndim == 1:
        y, spec = adopt_lags(y, spec)
    if not as_read.excluded.any():
        return _without_gaps(y, spec)
    # hold_back and adopted lags may have moved the first date, but not the last. So
    # masks over the dates as read are aligned at the end.
    derived = _last(as_read.derived_regressors, y.shape[-1])
    y, spec = _with_excluded(y, spec, widen(spec.excluded, derived, spec.lags))
    excluded = _last(spec.excluded, count)
    notes = exclusion_notes(as_read.excluded, excluded, as_read.index, spec.lags)
    exclude_as_typed = as_arguments(as_read.excluded, as_read.index)
    y, spec = _without_gaps(
        y, replace(spec, notes=(*spec.notes, *notes), exclude_as_typed=exclude_as_typed)
    )
    # Excluded dates at the end have just been trimmed. Record them, so that forecasts
    # and append() continue after them and not after the last residual.
    lost = excluded | as_read.derived_regressors
    end = spec.start + len(spec.index) - as_read.start  # a row of `as_read.index`
    last = count - lost[::-1].argmax()
    if lost[end:].any():
        spec = replace(spec, excluded_after=as_read.index[end:last])
    return y, spec
