"""Which way to move: the quasi-Newton update."""

from ...core.arrays import Array
from .compiling import inner


@inner
def multiply(vector: Array, matrix: Array, out: Array) -> None:
    """Set `out` to ``vector @ matrix``. At these sizes a call to BLAS costs more."""
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(matrix)):
        factor = vector[i]
        for j in range(len(out)):
            out[j] += factor * matrix[i, j]


@inner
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
