"""Each regime's error covariance, on lanes: whitening by it, and its gradient.

The covariance is floor^2 I + S S'. Its whitener W is lower triangular, and 2 W'W is
its inverse. So the normal log density of an error e is log_scale - |W e|^2, with
log_scale = log det W - q log(pi) / 2.
"""

from math import log, pi, sqrt

import numpy as np

from ..._core.arrays import Array
from ..._core.compiling import borrowing, plain_loops


@borrowing
def set_whiteners(
    cov_factors: Array,
    floor: float,
    whiteners: Array,
    log_scales: Array,
    scratch: Array,
) -> None:
    """Gaussian elimination on twice the covariance turns the identity into W."""
    plain_loops()
    k, q, _ = cov_factors.shape
    for now in range(k):
        for a in range(q):
            for b in range(q):
                entry = floor * floor if a == b else 0.0
                for c in range(q):
                    entry += cov_factors[now, a, c] * cov_factors[now, b, c]
                scratch[a, b] = 2.0 * entry
            whiteners[now, a, a] = 1.0
        log_scales[now] = 0.0
        for a in range(q):
            pivot = scratch[a, a]
            log_scales[now] -= 0.5 * log(pi * pivot)
            for b in range(a + 1, q):
                multiple = scratch[b, a] / pivot
                for c in range(q):
                    scratch[b, c] -= multiple * scratch[a, c]
                    whiteners[now, b, c] -= multiple * whiteners[now, a, c]
            for c in range(q):
                whiteners[now, a, c] /= sqrt(pivot)


@borrowing
def whiten(whiteners: Array, values: Array) -> None:
    """Whiten (rows, q, columns) in place. The columns are in order of their regime."""
    plain_loops()
    k, q, _ = whiteners.shape
    each = values.shape[2] // k
    for now in range(k):
        for back in range(q):
            a = np.uintp(q - 1 - back)
            for i in range(each):
                j = np.uintp(now * each + i)
                for t in range(len(values)):
                    values[t, a, j] *= whiteners[now, a, a]
                for b in range(q - 1 - back):
                    for t in range(len(values)):
                        values[t, a, j] += whiteners[now, a, b] * values[t, b, j]


@borrowing
def to_scores(whiteners: Array, values: Array, errors: Array, squares: Array) -> None:
    """Turn the expected `errors` of the whitened offsets `values` into their scores.

    An error e is an innovation less an offset, and `squares` is the lower triangle of
    the expected sum of e e'. The offsets' part of it is subtracted here.
    """
    plain_loops()
    k, q, _ = whiteners.shape
    each = values.shape[2] // k
    for now in range(k):
        for a in range(q):
            for i in range(each):
                j = np.uintp(now * each + i)
                for b in range(a + 1):
                    total = 0.0
                    for t in range(len(values)):
                        total += errors[t, a, j] * values[t, b, j]
                    squares[now, a, b] -= total
                weight = 2.0 * whiteners[now, a, a]
                for b in range(a):
                    for t in range(len(values)):
                        errors[t, b, j] += 2.0 * whiteners[now, a, b] * errors[t, a, j]
                for t in range(len(values)):
                    errors[t, a, j] *= weight


@borrowing
def set_cov_gradient(
    cov_factors: Array,
    whiteners: Array,
    counts: Array,
    squares: Array,
    by_factor: Array,
) -> None:
    """The gradient in S is 2 W' (2 squares - count I) W S."""
    plain_loops()
    k, q, _ = cov_factors.shape
    for now in range(k):
        for column in range(q):
            for c in range(q):
                white = 0.0
                for d in range(q):
                    white += whiteners[now, c, d] * cov_factors[now, d, column]
                for b in range(q):
                    square = squares[now, max(b, c), min(b, c)]
                    excess = 2.0 * square - (counts[now] if b == c else 0.0)
                    for a in range(b + 1):
                        by_factor[now, a, column] += (
                            2.0 * whiteners[now, b, a] * excess * white
                        )
