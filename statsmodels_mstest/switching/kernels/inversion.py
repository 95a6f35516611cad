"""Inverting a small matrix, on lanes."""

from math import log

from ...core.arrays import Array
from .compiling import inner
from .lanes import plain_loops


@inner
def invert(matrix: Array, size: int) -> float:
    """Invert the first rows and columns in place; return their log determinant.

    Lanes cannot swap rows, so the matrix must be one that needs no pivoting:
    positive definite, or diagonally dominant.
    """
    plain_loops()
    log_determinant = 0.0
    for pivot in range(size):
        log_determinant += log(matrix[pivot, pivot])
        scale, matrix[pivot, pivot] = 1.0 / matrix[pivot, pivot], 1.0
        for j in range(size):
            matrix[pivot, j] *= scale
        for i in range(size):
            if i != pivot:
                factor, matrix[i, pivot] = matrix[i, pivot], 0.0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[pivot, j]
    return log_determinant
