"""Regressors that are lags of the series.

Held fixed, such a column would not follow the simulated series, and the null
distribution would be that of another model. So it becomes a lag like any other.
"""

from dataclasses import replace

import numpy as np

from .._core.arrays import Array
from .dates.gaps import nearest_labels, regular_labels
from .specification import Specification

# Values are the same if they differ by this share of the series' range, as two
# ways of computing one number may.
_SAME = 1e-11
_PROBES = 6
_FEWEST_MATCHES = 5  # fewer equal values could be a coincidence


def _lag_of(column: Array, y: Array, tolerance: float) -> int | None:
    """The lag of `y` that `column` is, on the same dates. NaN is unknown."""
    rows = np.flatnonzero(~np.isnan(column))
    late = rows[len(rows) // 2 :]
    if len(late) < _FEWEST_MATCHES:
        return None
    # Comparing a few rows rules out nearly every lag. The column's largest and smallest
    # values do so even if most of its values are equal.
    extremes = late[[column[late].argmax(), column[late].argmin()]]
    lags = np.arange(1, late[0] + 1)
    for row in (*extremes, *late[:: max(1, len(late) // _PROBES)]):
        lags = lags[~(np.abs(y[row - lags] - column[row]) > tolerance)]
        if not len(lags):
            return None
    for lag in lags.tolist():
        errors = np.abs(column[lag:] - y[:-lag])
        compared = column[lag:][~np.isnan(errors)]
        if 2 * len(compared) < len(rows) or (errors > tolerance).any():
            continue
        # A dummy may match a series of rare events by chance, but not this often.
        values, counts = np.unique(compared, return_counts=True)
        if len(values) > 2 or len(compared) - counts.max() >= _FEWEST_MATCHES:
            return lag
    return None


def _fill_from_lags(y: Array, lagged: list[tuple[int, Array]]) -> Array:
    """Fill in unknown values of `y` from its lagged columns, where those agree."""
    implied = np.full((len(lagged), len(y)), np.nan)
    for row, (lag, column) in zip(implied, lagged, strict=True):
        row[len(y) - len(column) - lag : len(y) - lag] = column
    low, high = np.fmin.reduce(implied), np.fmax.reduce(implied)
    return np.where(np.isnan(y) & (high - low <= _tolerance(y)), low, y)


def _tolerance(y: Array) -> float:
    finite = y[np.isfinite(y)]
    return _SAME * float(np.ptp(finite)) if len(finite) else 0.0


def find_lags(y: Array, spec: Specification) -> dict[int, int]:
    """For each fixed regressor that is a lag of `y`, its position and that lag."""
    fixed = spec.fixed
    varying = np.flatnonzero((fixed != fixed[:1]).any(axis=0))
    if not len(varying):
        return {}
    known, tolerance = np.where(np.isinf(y), np.nan, y), _tolerance(y)
    columns = np.pad(
        fixed.T[varying], ((0, 0), (spec.order, 0)), constant_values=np.nan
    )
    columns[np.isinf(columns)] = np.nan
    # A regressor equal to one of the model's own lags is left alone, and refused later
    # as collinear. But the lags added for AR errors can repeat one innocently (lag 1 of
    # x = y_{t-1} is y_{t-2}), so then it is merged with that lag. We ask whether any
    # lag was added, since `nests_ar_errors` also holds for models that needed none.
    has_ar_errors = any(term.kind == "added lag" for term in spec.terms)
    return {
        int(position): lag
        for position, column in zip(varying, columns, strict=True)
        if (lag := _lag_of(column, known, tolerance))
        and (has_ar_errors or lag not in spec.lags)
    }


def adopt_lags(y: Array, spec: Specification) -> tuple[Array, Specification]:
    """The series and the model, with any such regressor moved among the lags.

    `y` is NaN at the excluded dates, and starts with just the presample. It
    comes back longer if the largest lag has grown.
    """
    if not (found := find_lags(y, spec)):
        return y, spec
    fixed, order = spec.fixed, spec.order
    adopted = {lag: spec.x_names[i] for i, lag in reversed(found.items())}
    names = dict(zip(spec.lags, spec.lag_names, strict=True)) | adopted
    lags = tuple(sorted(names))
    extra = lags[-1] - order
    y = np.pad(y, (extra, 0), constant_values=np.nan)
    y = _fill_from_lags(y, [(lag, fixed[:, i]) for i, lag in found.items()])
    excluded = np.pad(spec.excluded, (extra, 0))
    excluded[:extra] = np.isnan(y[:extra])
    rows = (spec.index, np.arange(extra, len(y)), len(y))
    index = regular_labels(*rows)
    if index is None or index.dtype != spec.index.dtype:
        index = nearest_labels(*rows)
    which = ", ".join(f"{adopted[lag]} (lag {lag})" for lag in sorted(adopted))
    note = (
        f"Regressors that are lags of the series, and are simulated with it: {which}."
    )
    return np.where(excluded, np.nan, y), replace(
        spec,
        lags=lags,
        lag_names=tuple(names[lag] for lag in lags),
        index=index,
        fixed=np.delete(fixed, list(found), axis=1),
        terms=tuple(term for i, term in enumerate(spec.terms) if i not in found),
        start=spec.start - extra,
        # A term is the user's column at t - term.lag, and equals y_{t-lag}. So the
        # column itself is y lagged by the difference.
        adopted=tuple(
            (term.column, lag - term.lag)
            for term, lag in ((spec.terms[i], lag) for i, lag in found.items())
            if term.column is not None and term.kind != "added lag"
        ),
        excluded=excluded,
        notes=(*spec.notes, note),
    )
