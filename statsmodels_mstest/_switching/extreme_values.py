"""Extreme values: left out of a fit's estimates, but not out of its regimes.

A value is extreme if it lies more than 5 sigmas from every regime's prediction. An
outlier also spoils the predictions that have it as a lag, so that must hold both with
the lags as they are and with the extreme ones pulled in. It depends on no later value.

The filter sees each extreme value winsorized ("pulled in", in the summaries) at 3
sigmas beyond the furthest regime's prediction. A crash then belongs to the low regime
without deciding what that regime is.
"""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, chdtri

from .._core.arrays import Array
from .._core.extremes import THRESHOLD
from .equation import Data, SwitchingEquation

WINSOR_SIGMAS = 3.0


def _is_far(
    equation: SwitchingEquation, y: Array, x: Array, row: int, sigmas: float
) -> bool:
    """Whether the value in this row is so many `sigmas` from every state's prediction.

    Of several series the Mahalanobis length counts, at a threshold that is as rare.
    """
    window = slice(row - equation.order, row + 1)
    errors = equation.whitened(y[row] - equation.predictions(y[window], x[window]))
    threshold = chdtri(y.shape[1], chdtrc(1, sigmas**2))
    return bool((errors**2).sum(axis=-1).min() > threshold)


def extreme_rows(
    equation: SwitchingEquation,
    data: Data,
    doubtful: Array,
    certain: Array,
    sigmas: float = THRESHOLD,
) -> Array:
    """The `certain` rows, and those of the `doubtful` ones that no regime explains."""
    y, extreme = data.y.copy(), []
    for row in np.union1d(doubtful, certain):
        if row in certain or all(
            _is_far(equation, values, data.x, row, sigmas) for values in (data.y, y)
        ):
            extreme.append(row)
            _pull_in(equation, y, data.x, row)
    return np.array(extreme, dtype=int)


def among_new_data(
    equation: SwitchingEquation, data: Data, old: Array, old_extreme: Array
) -> Array:
    """The extreme rows of data whose rows `old` have been judged before.

    A new value can only be extreme if it is far from each regime, were that to last.
    That takes k predictions a date, where all states would take k ** (lags + 1).
    """
    lasting, order = replace(equation, memory=0), equation.order
    errors = data.y[order:, None] - lasting.predictions(data.y, data.x)
    distances = np.linalg.norm(lasting.whitened(errors), axis=-1).min(axis=1)
    doubtful = np.setdiff1d(order + np.flatnonzero(distances > THRESHOLD), old)
    # A date that now lacks a lag has no prediction to be far from.
    certain = np.intersect1d(order + np.flatnonzero(~np.isnan(distances)), old_extreme)
    return extreme_rows(equation, data, doubtful, certain)


def winsorized(equation: SwitchingEquation, data: Data, rows: Array) -> Data:
    """The data with the values in these rows pulled in, each after those before it."""
    y = data.y.copy()
    for row in rows:
        _pull_in(equation, y, data.x, row)
    return data._replace(y=y)


def _pull_in(equation: SwitchingEquation, y: Array, x: Array, row: int) -> None:
    """Winsorize one row of y, in place.

    For one series, with prediction p_j and sigma s_j in state j, a high value becomes
    min(y, max_j (p_j + 3 s_j)), and a low value max(y, min_j (p_j - 3 s_j)).

    For several, write y = centre + distance * d, where the centre is the mean of the
    p_j. In state j's whitened units, let d_j be the direction d, and g_j the gap
    p_j - centre. Along d, that state predicts a distance of d_j'g_j / |d_j|^2, and one
    sigma is a distance of 1 / |d_j|. So the distance is cut to

        max_j (d_j'g_j / |d_j| + 3) / |d_j|.
    """
    window = slice(row - equation.order, row + 1)
    predictions = equation.predictions(y[window], x[window])[0]
    centre = predictions.mean(axis=0)
    if not (distance := np.abs((y[row] - centre) / equation.sigmas[0]).max()):
        return
    direction = (y[row] - centre) / distance
    directions, gaps = equation.whitened(
        np.array(np.broadcast_arrays(direction, predictions - centre))
    )
    lengths = np.linalg.norm(directions, axis=1)
    along = (directions * gaps).sum(axis=1) / lengths
    limit = ((along + WINSOR_SIGMAS) / lengths).max()
    if distance > limit:
        y[row] = centre + limit * direction
