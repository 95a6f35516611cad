"""Regressors that are lags of the series.

Held fixed, such a column would not follow the simulated series, and the null
distribution would be that of another model. So it becomes a lag like any other.
"""

from dataclasses import replace

import numpy as np

from .._core.arrays import Array
from .._core.errors import InputError
from .dataset import Recipe, Table, shifted

# Values are the same if they differ by this share of the series' range, as two
# ways of computing one number may.
_SAME = 1e-11
_PROBES = 6
_FEWEST_MATCHES = 5  # fewer equal values could be a coincidence


def _tolerance(y: Array) -> float:
    known = y[np.isfinite(y)]
    return _SAME * float(np.ptp(known)) if len(known) else 0.0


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


def _lags_among(x: Array, y: Array, recipe: Recipe) -> dict[int, int]:
    """For each regressor that is a lag of the series `y`, its position and that lag."""
    tolerance = _tolerance(y)
    y, x = (np.where(np.isinf(values), np.nan, values) for values in (y, x))
    # A regressor equal to one of the model's own lags is left alone, and refused later
    # as collinear. But the lags added for AR errors can repeat one innocently (lag 1 of
    # x = y_{t-1} is y_{t-2}), so then it is merged with that lag.
    has_added_lags = any(term.kind == "added lag" for term in recipe.terms)
    return {
        i: lag
        for i, term in enumerate(recipe.terms)
        if term.has_slope and (lag := _lag_of(x[:, i], y, tolerance))
        if has_added_lags or lag not in recipe.lags
    }


def adopt_lags(table: Table, recipe: Recipe) -> tuple[Table, Recipe]:
    """Move any such regressor among the lags. A VAR refuses it."""
    if not any(term.has_slope for term in recipe.terms):
        return table, recipe
    y, x = recipe.variables(table.values)
    each = [_lags_among(x, series, recipe) for series in y.T]
    for name, lags in zip(recipe.names, each, strict=True):
        for i, lag in lags.items() if len(each) > 1 else ():
            raise InputError(
                f"The regressor {recipe.terms[i].name} is lag {lag} of {name}, so "
                "simulations cannot hold it fixed. Drop it, and give the VAR that lag."
            )
    if not (lags := each[0]):
        return table, recipe

    # The columns also hold values from before the series' first, which need rows.
    first = int(np.isfinite(x[:, list(lags)]).all(axis=1).argmax())
    extra = 0 if recipe.differences else max(max(lags.values()) - first, 0)
    count = len(y) + extra
    values, lost = (
        shifted(table.values, extra, count),
        np.pad(table.lost, ((extra, 0), (0, 0))),
    )
    if not recipe.differences:
        implied = [shifted(x[:, i], extra - lag, count) for i, lag in lags.items()]
        low, high = np.fmin.reduce(implied), np.fmax.reduce(implied)
        agreed = np.where(high - low <= _tolerance(y), low, np.nan)
        values[:, 0] = np.where(np.isnan(values[:, 0]), agreed, values[:, 0])
        lost[: first + extra, 0] |= np.isnan(values[: first + extra, 0])
    excluded = np.pad(table.excluded, (extra, 0))
    raw = {
        name: cells.reset_index(drop=True).reindex(range(-extra, len(y)))
        for name, cells in table.raw.items()
    }
    tvtp = shifted(table.tvtp, extra, count)
    longer = Table.of(table.time.preceded(extra), values, excluded, lost, tvtp, raw)
    return longer, replace(
        recipe,
        lags=tuple(sorted({*recipe.lags, *lags.values()})),
        terms=tuple(term for i, term in enumerate(recipe.terms) if i not in lags),
        adopted={lag: recipe.terms[i] for i, lag in reversed(lags.items())},
        first_time=recipe.first_time - extra,
        hold_back=recipe.hold_back and recipe.hold_back + extra,
        lead=recipe.lead + extra,
    )
