"""The best break dates, given the coefficients that do not break. Compiled.

`least_squares` describes how a sample and a partition are held.
"""

from math import inf

import numpy as np

from ..arrays import Array
from ..compiling import borrowing, compiled, plain_loops
from .least_squares import REDUNDANT, differences, explain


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
            divisor = pivot if pivot > REDUNDANT else inf
            costs[d] = -((products[e] - product) ** 2) / divisor
    else:
        for i in range(q):
            for j in range(i, q + 1):
                differences(cross[i, j], sums_at[i, j], fixed, first, count, sign)
        for d in range(count):
            costs[d] = 0.0
        explain(cross, count)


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
