"""Least squares for given break dates, and for one date at every place. Compiled.

A sample is held as ``sums[i, j, t]``, the sum over the observations before t of
breaking regressor i times row j. The rows are orthonormal: the q breaking regressors,
then the others, then the dependent variable. Any segment's cross-products are then a
difference of two sums, so a fit costs nothing that grows with the sample.

A partition is an array of `bounds`: 0, the break dates, and n. Of symmetric matrices
only the upper triangle is kept. Where a loop runs over dates it is the innermost, which
lets the compiler turn it into vector instructions.
"""

from math import inf, log

import numpy as np

from ..arrays import Array
from ..compiling import borrowing, compiled, plain_loops

REDUNDANT = 1e-12  # a regressor with a smaller sum of squares, net of others, is idle
_PERFECT = 1e-14  # sums of squares stop here, where only rounding error is left


@borrowing
def _eliminate(gram: Array, first: int, stop: int, sign: float) -> None:
    """Make the later rows net of the rows from `first` to `stop`, as Gauss would.

    With a `sign` of -1, what those rows explain is added back to the later ones.
    """
    plain_loops()
    for p in range(first, stop):
        if gram[p, p] > REDUNDANT:
            for i in range(p + 1, len(gram)):
                slope = gram[p, i] / gram[p, p] * (sign if i >= stop else 1.0)
                for j in range(i, len(gram)):
                    gram[i, j] -= slope * gram[p, j]


@borrowing
def _take_segment(gram: Array, sums: Array, start: int, end: int, sign: float) -> None:
    """Make the other rows net of the breaking regressors within this segment."""
    plain_loops()
    for i in range(len(sums)):
        for j in range(i, len(gram)):
            gram[i, j] = sums[i, j, end] - sums[i, j, start]
    _eliminate(gram, 0, len(sums), sign)


@borrowing
def _solve(gram: Array, solved: Array, q: int) -> float:
    """Copy `gram`, eliminate the regressors that do not break, and return the SSR."""
    plain_loops()
    for i in range(len(gram)):
        for j in range(len(gram)):
            solved[i, j] = gram[i, j]
    _eliminate(solved, q, len(gram) - 1, 1.0)
    return _PERFECT if solved[-1, -1] < _PERFECT else solved[-1, -1]


@borrowing
def differences(
    target: Array, sums: Array, start: int, at: int, count: int, sign: float
) -> None:
    """`sign` times the sums from `start` to each of `count` dates from `at` on."""
    base = sums[start]
    for d in range(count):
        target[d] = sign * (sums[np.uintp(at + d)] - base)


@borrowing
def _eliminate_at_dates(
    target: Array, a: Array, b: Array, pivots: Array, count: int
) -> None:
    for d in range(count):
        target[d] -= a[d] * b[d] / (pivots[d] if pivots[d] > REDUNDANT else inf)


@borrowing
def explain(cross: Array, count: int) -> None:
    """Eliminate all rows but the last, in `count` matrices at once.

    If ``cross[:, :, d]`` is [[A, b], [b', 0]], its last element becomes -b' A^-1 b.
    """
    plain_loops()
    for p in range(len(cross) - 1):
        for i in range(p + 1, len(cross)):
            for j in range(i, len(cross)):
                _eliminate_at_dates(
                    cross[i, j], cross[p, i], cross[p, j], cross[p, p], count
                )


@borrowing
def _subtract(target: Array, a: Array, b: Array, factor: float, count: int) -> None:
    for d in range(count):
        target[d] -= a[d] * b[d] * factor


@compiled
def fit_partitions(
    all_sums: Array, samples: Array, limits: tuple, scratch: tuple, partitions: tuple
) -> None:
    """Fit a partition of each of these samples, after `moves` moves of each date.

    A move puts one date at its best place between its neighbours. If `profile` is not
    empty the dates stay, and ``profile[i, j % 2, t]`` receives the sum of squares
    that date j would leave at t.

    `limits` has the fewest observations in the first segment and in any other, `moves`,
    and the penalty of each length. The scratch arrays are

        gram       the cross-products of x and y, net of z within each segment;
        solved     the same after Gaussian elimination of x: the last is then the SSR;
        cross      for each trial date, [[w'w, w'y], [y'w, SSR]], where w are the q new
                   regressors that a break there adds;
        with_old   for each trial date, the products of w with the old regressors.
    """
    plain_loops()
    earliest, shortest, moves, penalty = limits
    gram, solved, cross, with_old, ones = scratch
    all_bounds, counts, ssrs, scores, coefficients, profile = partitions
    q, size, n, width = all_sums.shape[1], len(gram), len(penalty) - 1, len(ones)
    for number in range(len(samples)):
        sums, bounds, m = all_sums[samples[number]], all_bounds[number], counts[number]
        for i in range(size):
            for j in range(size):
                gram[i, j] = 1.0 if i == j else 0.0
        for j in range(m + 1):
            _take_segment(gram, sums, bounds[j], bounds[j + 1], 1.0)
        ssr, settled = _solve(gram, solved, q), 0

        for move in range(moves * m):
            at = move % m
            start, date, end = bounds[at], bounds[at + 1], bounds[at + 2]
            _take_segment(gram, sums, start, date, -1.0)
            _take_segment(gram, sums, date, end, -1.0)
            _take_segment(gram, sums, start, end, 1.0)
            merged, best, lowest = _solve(gram, solved, q), date, inf
            first, stop = start + shortest if start else earliest, end - shortest + 1
            while first < stop:
                count = width if width < stop - first else stop - first
                # A break adds the regressors z 1(start <= t < date). By Frisch and
                # Waugh's theorem, make them net of all the old regressors.
                for i in range(q):
                    for j in range(size):
                        new = cross[i, q] if j == size - 1 else with_old[i, j]
                        row = sums[i, j]
                        differences(new, row, start, first, count, 1.0)
                        if i <= j < q:
                            differences(cross[i, j], row, start, first, count, 1.0)
                for d in range(count):
                    cross[q, q, d] = merged
                for p in range(size - 1):
                    inverse = 1 / solved[p, p] if solved[p, p] > REDUNDANT else 0.0
                    for i in range(q):
                        for j in range(i, q):
                            _subtract(
                                cross[i, j],
                                with_old[i, p],
                                with_old[j, p],
                                inverse,
                                count,
                            )
                        for j in range(p + 1, size):
                            new = cross[i, q] if j == size - 1 else with_old[i, j]
                            slope = solved[p, j] * inverse
                            _subtract(new, with_old[i, p], ones, slope, count)
                explain(cross, count)
                for t in range(first, first + count):
                    left = cross[q, q, t - first]
                    if len(profile):
                        profile[number, at % 2, t] = max(left, _PERFECT)
                    else:
                        # A unit of log likelihood is worth twice the errors' variance.
                        left += 2 * ssr / n * (penalty[t - start] + penalty[end - t])
                        if left < lowest:
                            best, lowest = t, left
                first += count
            _take_segment(gram, sums, start, end, -1.0)
            _take_segment(gram, sums, start, best, 1.0)
            _take_segment(gram, sums, best, end, 1.0)
            ssr, bounds[at + 1] = _solve(gram, solved, q), best
            settled = settled + 1 if best == date else 1
            if settled == m:
                break

        ssrs[number], scores[number] = ssr, -n / 2 * log(ssr)
        for j in range(m + 1):
            scores[number] -= penalty[bounds[j + 1] - bounds[j]]
        # Back substitution gives the combination of the rows that is y - x'b.
        found = coefficients[number]
        found[-1] = 1.0
        for i in range(size - 2, q - 1, -1):
            if solved[i, i] > REDUNDANT:
                for j in range(i + 1, size):
                    found[i] -= solved[i, j] * found[j] / solved[i, i]
