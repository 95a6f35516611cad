"""Hamilton's (1989) filter and its smoother, on lanes.

The filter's recursion for the joint probability of the data so far and a history h is

    a_t(h) = sum of a_{t-1}(g) P(s_t | s_{t-1}) f(y_t | state),

over the k states that lead to h, where g is the history that the state continues.

A history lists the latest regimes as the digits of a number in base k, newest
first. A state is a history with the current regime put before it. So state j
continues history ``j % histories``, and leads to history ``j // k``.

Each a_t(h) is held as ``weight * exp(level)``. The level is the log probability of the
most probable path alone, and the weight, at least 1, adds the other paths. So nothing
underflows, however long the series or large an outlier.

The filter also keeps each state's share of the sum above. That is the probability of
the state's oldest regime given the history, which is all that the smoother needs.
"""

from math import exp, log
from typing import Any, NamedTuple, cast

import numpy as np

from ..._core.arrays import Array
from ..._core.compiling import F, borrowing, plain_loops
from .lanes import if_positive, larger

LEVEL, WEIGHT = range(2)


class Densities(NamedTuple):
    """The states' normal densities on a block of dates; or a gradient in these.

    log f(y_t | state) = log_scales[s_t] - |innovations[t, s_t] - offsets[t, state]|^2,
    where both vectors are whitened. At a date without a residual it is 0: the scale is
    skipped, the innovation is zero, and so is the first row of the offsets, used there.
    """

    log_scales: Array  # (k,): the log of each regime's normalizing constant
    innovations: Array  # (dates, q, k)
    offsets: Array  # (1 + dates, q, states), or (2, q, states) if they are constant


@borrowing
def log_total(filtered: Array, probabilities: Array) -> float:
    """The log of the histories' total. `probabilities` gets each one's part of it."""
    plain_loops()
    top = filtered[LEVEL, 0]
    for h in range(filtered.shape[1]):
        top = larger(top, filtered[LEVEL, h])
    total = 0.0
    for h in range(filtered.shape[1]):
        probabilities[h] = filtered[WEIGHT, h] * exp(filtered[LEVEL, h] - top)
        total += probabilities[h]
    for h in range(filtered.shape[1]):
        probabilities[h] /= total
    return top + log(total)


def _with_constant_sizes(function: F) -> F:
    """Also compile copies for two regimes, in which some loops have constant lengths.

    The first arguments are k, and the number of histories with the same newest regime.
    """
    body = borrowing(function, forceinline=True)

    @borrowing
    def unrolled(*arguments: Any) -> None:  # no `plain_loops`, so that LLVM unrolls
        body(2, 1, *arguments)

    def either(k: int, per_regime: int, *arguments: Any) -> None:
        plain_loops()
        if k == 2 and per_regime == 1:
            unrolled(*arguments)
        elif k == 2:
            body(2, per_regime, *arguments)
        else:
            body(k, per_regime, *arguments)

    return cast(F, borrowing(either))


@_with_constant_sizes
def forward(
    k: int,
    per_regime: int,
    observed: Array,
    start: int,
    stop: int,
    log_moves: Array,
    densities: Densities,
    filtered: Array,
    shares: Array,
    joint: Array,
    record: Array,
) -> None:
    """Carry `filtered` through a block of dates.

    `per_regime` is the number of histories that have the same newest regime.
    `log_moves` has a log transition matrix for each date, or one for all. The k states
    that lead to a history are added one by one, and `shares` keeps each later one's
    share of the sum so far. `joint` is work space. Unless it is empty, `record` gets
    each date's filtered probabilities, then the log likelihood up to there.
    """
    plain_loops()
    log_scales, innovations, offsets = densities
    histories = k * per_regime
    # A weight grows at most k-fold in a step. Every `fold` + 1 dates its log is added
    # to the level, long before it could offset exp(-300), the least that `exp` returns.
    fold = 255 if k == 2 else 63
    for t in range(stop - start):
        date = np.uintp(start + t)
        matrix = np.uintp(min(start + t, len(log_moves) - 1))
        row = np.uintp(min(t + 1, len(offsets) - 1) if observed[date] else 0)
        for now in range(k):
            own = innovations[t, 0, now]
            log_scale = log_scales[now] if observed[date] else 0.0
            for last in range(k):
                step = log_moves[matrix, last, now] + log_scale
                for rank in range(per_regime):
                    history = np.uintp(last * per_regime + rank)
                    j = np.uintp(now * histories) + history
                    error = own - offsets[row, 0, j]
                    joint[LEVEL, j] = filtered[LEVEL, history] + (step - error * error)
                    joint[WEIGHT, j] = filtered[WEIGHT, history]
        for others in range(offsets.shape[1] - 1):
            a = np.uintp(others + 1)
            for now in range(k):
                own = innovations[t, a, now]
                for h in range(histories):
                    j = np.uintp(now * histories + h)
                    error = own - offsets[row, a, j]
                    joint[LEVEL, j] -= error * error
        for oldest in range(k - 1):
            # Whichever has the lower level is scaled down to the other's. That ratio
            # has a loop of its own, since processors overlap short steps better.
            for h in range(histories):
                i, j = np.uintp(h * k + oldest), np.uintp(h * k + oldest + 1)
                shares[t, oldest, h] = exp(-abs(joint[LEVEL, j] - joint[LEVEL, i]))
            for h in range(histories):
                i, j = np.uintp(h * k + oldest), np.uintp(h * k + oldest + 1)
                gap, ratio = joint[LEVEL, j] - joint[LEVEL, i], shares[t, oldest, h]
                new = joint[WEIGHT, j] * if_positive(gap, 1.0, ratio)
                total = joint[WEIGHT, i] * if_positive(gap, ratio, 1.0) + new
                shares[t, oldest, h] = new / total
                top = larger(joint[LEVEL, j], joint[LEVEL, i])
                if oldest < k - 2:
                    joint[LEVEL, j], joint[WEIGHT, j] = top, total
                else:
                    filtered[LEVEL, h], filtered[WEIGHT, h] = top, total
        if k == 1:  # the one state has nothing to be added to
            filtered[LEVEL, 0] = joint[LEVEL, 0]
        if (start + t) & fold == fold:
            for h in range(histories):
                filtered[LEVEL, h] += log(filtered[WEIGHT, h])
                filtered[WEIGHT, h] = 1.0
        if len(record):
            record[date, k] = log_total(filtered, joint[0])
            for now in range(k):
                record[date, now] = 0.0
                for rank in range(per_regime):
                    record[date, now] += joint[0, now * per_regime + rank]


@_with_constant_sizes
def backward(
    k: int,
    per_regime: int,
    observed: Array,
    start: int,
    stop: int,
    moves: Array,
    densities: Densities,
    by: Densities,
    smoothed: Array,
    shares: Array,
    joint: Array,
    record: Array,
) -> None:
    """Carry the histories' `smoothed` probabilities back through a block of dates.

    It adds up the expectations, given all data, from which the gradient follows. One is
    the number of `moves` between regimes, laid out like `log_moves`. The others are in
    `by`: the number of residuals in each regime, and the whitened errors, weighted by
    their states' probabilities and summed over the states that share an innovation or
    an offset. Unless it is empty, `record` gets each date's smoothed probabilities,
    after what `forward` put there.
    """
    plain_loops()
    _, innovations, offsets = densities
    counts, by_innovation, by_offset = by
    histories = k * per_regime
    for back in range(stop - start):
        t, date = np.uintp(stop - start - 1 - back), np.uintp(stop - 1 - back)
        matrix = np.uintp(min(stop - 1 - back, len(moves) - 1))
        row = np.uintp(
            min(stop - start - back, len(offsets) - 1) if observed[date] else 0
        )
        for from_last in range(histories):  # memory is read fastest in one direction
            h = histories - 1 - from_last
            rest = smoothed[np.uintp(h)]
            for later in range(k - 1):
                oldest = k - 2 - later
                part = rest * shares[t, np.uintp(oldest), np.uintp(h)]
                joint[np.uintp(h * k + oldest + 1)] = part
                rest -= part
            joint[np.uintp(h * k)] = rest
            # Not zero: products of tiny probabilities would become subnormal.
            smoothed[np.uintp(h)] = 1e-100
        for now in range(k):
            own, in_regime, total = innovations[t, 0, now], 0.0, 0.0
            for last in range(k):
                moved = 0.0
                for rank in range(per_regime):
                    history = np.uintp(last * per_regime + rank)
                    j = np.uintp(now * histories) + history
                    probability = joint[j]
                    error = probability * (own - offsets[row, 0, j])
                    smoothed[history] += probability
                    by_offset[row, 0, j] += error
                    moved += probability
                    total += error
                moves[matrix, last, now] += moved
                in_regime += moved
            by_innovation[t, 0, now] = total
            if observed[date]:
                counts[now] += in_regime
            if len(record):
                record[date, k + 1 + now] = in_regime
        for others in range(offsets.shape[1] - 1):
            a = np.uintp(others + 1)
            for now in range(k):
                own, total = innovations[t, a, now], 0.0
                for h in range(histories):
                    j = np.uintp(now * histories + h)
                    error = joint[j] * (own - offsets[row, a, j])
                    by_offset[row, a, j] += error
                    total += error
                by_innovation[t, a, now] = total
