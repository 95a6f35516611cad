"""One iteration of BFGS with a backtracking line search, for a maximum.

With g the gradient and H the estimate of minus the inverse Hessian, the full move is
s = H g, and its `predicted_gain` is g's. See Nocedal and Wright (2006), Numerical
Optimization, sections 3.1 and 6.1.
"""

from ..._core.arrays import Array
from ..._core.compiling import borrowing, plain_loops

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
    """Update H after a `move` s that made the gradient fall by `change` y.

    H += (1 + y'Hy / s'y) s s' / s'y - (H y s' + s y'H) / s'y.
    """
    predicted = scratch  # H y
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
            # Where the function is not concave, the update would make H indefinite.
            # Doubling H lengthens the next move instead.
            for j in range(len(move)):
                inverse_hessian[i, j] *= 2


@borrowing
def first_step_length(move: Array) -> float:
    """The fraction of the full move that is tried first: all, unless it is long."""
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
    """After a rejected move: the maximum of a parabola, from 0.1 to 0.5 of the move."""
    length = 0.5 * predicted_gain / (predicted_gain - gain)
    return min(length, 0.5) if length > 0.1 else 0.1
