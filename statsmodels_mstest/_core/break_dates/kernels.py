"""The compiled loops of the search.

`fit_partitions` is least squares for given dates, and for one date at every place.
`best_partitions` finds the best dates, given the coefficients that do not break.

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

_REDUNDANT = 1e-12  # a regressor with a smaller sum of squares, net of others, is idle
_PERFECT = 1e-14  # sums of squares stop here, where only rounding error is left


@borrowing
def _eliminate(gram: Array, first: int, stop: int, sign: float) -> None:
    """Make the later rows net of the rows from `first` to `stop`, as Gauss would.

    With a `sign` of -1, what those rows explain is added back to the later ones.
    """
    plain_loops()
    for p in range(first, stop):
        if gram[p, p] > _REDUNDANT:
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
def _differences(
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
        target[d] -= a[d] * b[d] / (pivots[d] if pivots[d] > _REDUNDANT else inf)


@borrowing
def _explain(cross: Array, count: int) -> None:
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
                        _differences(new, row, start, first, count, 1.0)
                        if i <= j < q:
                            _differences(cross[i, j], row, start, first, count, 1.0)
                for d in range(count):
                    cross[q, q, d] = merged
                for p in range(size - 1):
                    inverse = 1 / solved[p, p] if solved[p, p] > _REDUNDANT else 0.0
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
                _explain(cross, count)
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
            if solved[i, i] > _REDUNDANT:
                for j in range(i + 1, size):
                    found[i] -= solved[i, j] * found[j] / solved[i, i]


@borrowing
def _mark_peaks(
    marks: Array, squares: Array, products: Array, gains: Array, limits: tuple
) -> None:
    """Mark the dates at which the CUSUM statistic of one regressor peaks.

    The windows halve in length, and overlap by half. A peak counts if it earns half
    the penalty of a segment as long as its window.
    """
    earliest, shortest, worth, penalty = limits
    n = length = len(squares) - 1
    while length >= 2:
        step = (length + 1) // 2
        for offset in range(0, n - length + step, step):
            start = min(offset, n - length)
            square, product = squares[start], products[start]
            whole = squares[start + length] - square
            mean = (products[start + length] - product) / whole
            for d in range(length):
                left = squares[np.uintp(start + d)] - square
                cusum = products[np.uintp(start + d)] - product - mean * left
                gains[d] = cusum * cusum / (left * (whole - left))
            peak, highest = 0, worth * penalty[length] / (2 * whole)
            for d in range(1, length):
                if gains[d] > highest:
                    peak, highest = d, gains[d]
            if peak:
                marks[min(max(start + peak, earliest), n - shortest)] = 1
        length = step if length > 2 * shortest else 0


@borrowing
def _combine(target: Array, rows: Array, coefficients: Array) -> None:
    for t in range(len(target)):
        target[t] = 0.0
    for j in range(len(rows)):
        coefficient = coefficients[j]
        if coefficient:
            for t in range(len(target)):
                target[t] += coefficient * rows[j, t]


@borrowing
def _segment_costs(
    cross: Array, sums_at: Array, fixed: int, first: int, count: int
) -> None:
    """Minus what z explains between one `fixed` candidate and each from `first` on.

    The costs go to the last row of `cross`.
    """
    q, sign = len(sums_at), 1.0 if first > fixed else -1.0
    costs = cross[q, q]
    if q == 1:  # the commonest case, which runs twice as fast in a single loop
        squares, products = sums_at[0, 0], sums_at[0, 1]
        square, product = squares[fixed], products[fixed]
        for d in range(count):
            e = np.uintp(first + d)
            pivot = sign * (squares[e] - square)
            divisor = pivot if pivot > _REDUNDANT else inf
            costs[d] = -((products[e] - product) ** 2) / divisor
    else:
        for i in range(q):
            for j in range(i, q + 1):
                _differences(cross[i, j], sums_at[i, j], fixed, first, count, sign)
        for d in range(count):
            costs[d] = 0.0
        _explain(cross, count)


@borrowing
def _offer(values: Array, value: float, costs: Array, first: int, count: int) -> None:
    """Offer each end from `first` on a partition of this value plus one segment."""
    for d in range(count):
        e = np.uintp(first + d)
        values[e] = min(value + costs[d], values[e])


@compiled
def best_partitions(
    all_sums: Array, samples: Array, limits: tuple, scratch: tuple, partitions: tuple
) -> None:
    """Bellman's recursion, for the residual that `coefficients` make of the rows.

    ``values[m, e]`` becomes the least cost of m breaks up to candidate e: the penalties
    less the explained sum of squares. With penalties, the last row stands for that
    many breaks or more. A segment spans no more candidates than `cross` has room for,
    which keeps the work linear in their number. A row that this leaves without a
    partition keeps the one that it had.

    `limits` has the fewest observations in the first segment and in any other, marks
    for the fixed candidates, and the penalty of each length. The scratch arrays are

        dates     a mark for each date, which is then packed into a list of candidates;
        sums_at   the cumulative sums of z z' and, in column q, of z times the residual:
                  first at every date, and then packed in the same way;
        cross     those sums over the segments from one candidate to each later one.
    """
    plain_loops()
    earliest, shortest, grid, penalty = limits
    dates, sums_at, cross, values = scratch
    coefficients, ssrs, all_bounds, counts = partitions
    q, n, most = all_sums.shape[1], len(penalty) - 1, len(values) - 1
    costs, reach, penalized = cross[q, q], cross.shape[2], penalty[1] > 0
    for number in range(len(samples)):
        sums = all_sums[samples[number]]
        worth = 2 * ssrs[number] / n  # of a unit of log likelihood, as a sum of squares
        for i in range(q):
            _combine(sums_at[i, q], sums[i], coefficients[number])
        for t in range(n + 1):
            dates[t] = grid[t]
        if penalized:
            # Until the recursion begins, values[0] is free to hold the CUSUMs.
            peak_limits = earliest, shortest, worth, penalty
            _mark_peaks(dates, sums[0, 0], sums_at[0, q], values[0], peak_limits)
        total = 0
        for t in range(n + 1):  # from marks to a list of the candidates
            if dates[t]:
                dates[total] = t
                for i in range(q):
                    for j in range(i, q):
                        sums_at[i, j, total] = sums[i, j, t]
                    sums_at[i, q, total] = sums_at[i, q, t]
                for m in range(most + 1):
                    values[m, total] = inf
                total += 1

        first = 1
        for s in range(total - 1):
            while s and dates[first] - dates[s] < shortest:
                first += 1
            count = min(s + reach, total) - first
            _segment_costs(cross, sums_at, s, first, count)
            if penalized:
                for d in range(count):
                    costs[d] += worth * penalty[np.uintp(dates[first + d] - dates[s])]
            if not s:
                _offer(values[0], 0.0, costs, first, count)
            for m in range(1, most + 1):
                value = values[m - 1, s]
                if m == most and penalized:
                    value = min(value, values[m, s])
                if value < inf:
                    _offer(values[m], value, costs, first, count)

        # Back from the end, find again where each optimal segment starts.
        for m in range(1, most + 1):
            if not values[m, total - 1] < inf:
                continue
            found, breaks, row, e = all_bounds[m, number], 0, m, total - 1
            while row:
                found[breaks], first = dates[e], max(e - reach + 1, 0)
                _segment_costs(cross, sums_at, e, first, e - first)
                lowest, start, source = inf, 0, 0
                # "That many breaks or more" may also have come from its own row.
                last_source = row if penalized and row == most else row - 1
                for s in range(first, e):
                    length = dates[e] - dates[s]
                    cost = costs[s - first] + worth * penalty[length]
                    for before in range(row - 1, last_source + 1):
                        if length >= shortest and values[before, s] + cost < lowest:
                            lowest, start, source = values[before, s] + cost, s, before
                breaks, row, e = breaks + 1, source, start
            found[breaks], found[breaks + 1], counts[m, number] = dates[e], 0, breaks
            for j in range(breaks // 2 + 1):
                other = breaks + 1 - j
                found[j], found[other] = found[other], found[j]
