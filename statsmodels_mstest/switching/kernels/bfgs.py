"""One step of a climb: the quasi-Newton update, and the line search.

`predicted_gain` is the gain that the slope predicts for a move.
"""

from ...core.arrays import Array
from ...core.compiling import borrowing, plain_loops

_MAX_MOVE = 1.0  # of any one parameter


@borrowing
def multiply(vector: Array, matrix: Array, out: Array) -> None:
    """Set `out` to ``vector @ matrix``. At these sizes a call to BLAS costs more."""
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(matrix)):
        factor = vector[i]
        for j in range(len(out)):
            out[j] += factor * matrix[i, j]


@borrowing
def multiply_sparse(
    vector: Array, rows: Array, columns: Array, entries: Array, out: Array
) -> None:
    """The same for a matrix that is zero but for these entries."""
    plain_loops()
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(entries)):
        out[columns[i]] += vector[rows[i]] * entries[i]


@borrowing
def bfgs_update(
    inverse_hessian: Array, move: Array, change: Array, scratch: Array
) -> None:
    """Learn from a `move` that made the gradient fall by `change`."""
    predicted = scratch  # the move that would have been expected to do that
    multiply(change, inverse_hessian, predicted)
    curvature = expected = 0.0
    for i in range(len(move)):
        curvature += move[i] * change[i]
        expected += predicted[i] * change[i]
    for i in range(len(move)):
        if curvature > 1e-8 * expected:
            along = ((1 + expected / curvature) * move[i] - predicted[i]) / curvature
            across = move[i] / curvature
            for j in range(len(move)):
                inverse_hessian[i, j] += along * move[j] - across * predicted[j]
        else:
            # Where the surface bends upward there is nothing to learn but to stride
            # longer.
            for j in range(len(move)):
                inverse_hessian[i, j] *= 2


@borrowing
def first_step_length(move: Array) -> float:
    """The share of a full quasi-Newton move that is tried first."""
    plain_loops()
    longest = _MAX_MOVE
    for i in range(len(move)):
        longest = max(longest, abs(move[i]))
    return _MAX_MOVE / longest


@borrowing
def meets_armijo(gain: float, predicted_gain: float, value: float) -> bool:
    """Armijo's condition, with room for the value's rounding error."""
    return gain >= 1e-4 * predicted_gain - 1e-14 * abs(value)


@borrowing
def shorter_step_length(gain: float, predicted_gain: float) -> float:
    """After a failed move, the share of it at the top of a parabola, within limits."""
    share = 0.5 * predicted_gain / (predicted_gain - gain)
    return min(share, 0.5) if share > 0.1 else 0.1
