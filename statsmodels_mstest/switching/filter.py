"""Hamilton's filter and its smoother, on lanes.

A history lists the latest regimes as the digits of a number in base k, newest
first. A state is a history with the current regime put before it. So state j
continues history ``j % histories``, and leads to history ``j // k``.

A history's probability is held as ``weight * exp(level)``. The level follows the
best path alone, and the weight, at least 1, adds the others. Nothing underflows,
however long the series or wild an outlier.
"""

from math import exp, log

import numpy as np

from ..core.arrays import Array
from .lanes import inner, larger, zeros

# Rows of the table that describes the states, and of their expected sums.
OFFSET, PRECISION, CONSTANT = range(3)
COUNT, ERRORS, SQUARES = range(3)
_LEVEL, _WEIGHT = range(2)
# A weight grows at most k-fold in a step; this often it moves into the level.
_FOLD = 32


@inner
def _log_total(belief: Array) -> float:
    """The log of the sum of all histories' probabilities."""
    top = belief[_LEVEL, 0]
    for h in range(belief.shape[1]):
        top = larger(top, belief[_LEVEL, h])
    total = 0.0 * top
    for h in range(belief.shape[1]):
        total += belief[_WEIGHT, h] * exp(belief[_LEVEL, h] - top)
    return top + log(total)


@inner
def _filter(
    u: Array, states: Array, belief: Array, odds: Array, running: Array
) -> None:
    """Carry `belief` through `u`, and keep the odds of the ways into each history."""
    histories = belief.shape[1]
    k = states.shape[1] // histories
    joint = zeros(2, k * histories)
    for t in range(len(u)):
        for now in range(k):
            for h in range(histories):
                j = np.uintp(now * histories + h)
                error = u[t] - states[OFFSET, j]
                density = (
                    states[CONSTANT, j] - 0.5 * states[PRECISION, j] * error * error
                )
                joint[_LEVEL, j] = belief[_LEVEL, h] + density
                joint[_WEIGHT, j] = belief[_WEIGHT, h]
        for h in range(histories):
            top = joint[_LEVEL, np.uintp(h * k)]
            for oldest in range(1, k):
                top = larger(top, joint[_LEVEL, np.uintp(h * k + oldest)])
            total = 0.0
            for oldest in range(k):
                j = np.uintp(h * k + oldest)
                way = joint[_WEIGHT, j] * exp(joint[_LEVEL, j] - top)
                odds[t, j] = way
                total += way
            if t % _FOLD == _FOLD - 1:
                top, total = top + log(total), 1.0
            belief[_LEVEL, h], belief[_WEIGHT, h] = top, total
        if len(running):
            running[t] = _log_total(belief)


@inner
def _smooth(
    u: Array,
    states: Array,
    odds: Array,
    posterior: Array,
    sums: Array,
    slope: Array,
    regimes: Array,
) -> None:
    """Carry the histories' `posterior` back through `u`, and add up expectations."""
    histories = len(posterior)
    k = states.shape[1] // histories
    joint = zeros(1, k * histories)[0]
    for back in range(len(u)):
        t = np.uintp(len(u) - 1 - back)
        for h in range(histories):
            total = 0.0
            for oldest in range(k):
                total += odds[t, np.uintp(h * k + oldest)]
            share = posterior[h] / total
            for oldest in range(k):
                j = np.uintp(h * k + oldest)
                joint[j] = share * odds[t, j]
            # Not zero: products of tiny probabilities would become subnormal.
            posterior[h] = 1e-100
        pull = 0.0
        for now in range(k):
            mass = 0.0
            for h in range(histories):
                j = np.uintp(now * histories + h)
                chance, error = joint[j], u[t] - states[OFFSET, j]
                weighted = chance * error
                sums[COUNT, j] += chance
                sums[ERRORS, j] += weighted
                sums[SQUARES, j] += weighted * error
                pull -= weighted * states[PRECISION, j]
                posterior[h] += chance
                mass += chance
            if len(regimes):
                regimes[t, now] = mass
        slope[t] = pull


@inner
def filter_and_smooth(
    u: Array, states: Array, first: Array, odds: Array, running: Array, regimes: Array
) -> tuple[float, Array, Array, Array]:
    """The log likelihood of `u`, and the expectations that give its gradient.

    In state j, u_t has mean OFFSET and variance 1 / PRECISION; CONSTANT holds the
    rest of the log density, and the log probability of the move. `first` holds the
    log probabilities of the history before u_0.

    `odds` is work space. A series that is longer is filtered twice, in blocks of
    that length, which bounds the memory. Unless they are empty, `running` gets the
    log likelihood up to each date, and `regimes` the smoothed probabilities.

    Returns the log likelihood, its slope in each u_t, the states' expected sums,
    and the posterior of the first history.
    """
    n, size, histories = len(u), len(odds), len(first)
    blocks = (n + size - 1) // size
    beliefs = zeros(2 * blocks + 2, histories)
    for h in range(histories):
        beliefs[_LEVEL, h], beliefs[_WEIGHT, h] = first[h], 1.0
    for block in range(blocks):
        for h in range(histories):
            for row in range(2 * block, 2 * block + 2):
                beliefs[row + 2, h] = beliefs[row, h]
        span = slice(block * size, (block + 1) * size)
        belief = beliefs[2 * block + 2 : 2 * block + 4]
        _filter(u[span], states, belief, odds, running[span])

    last = beliefs[2 * blocks :]
    value = _log_total(last)
    posterior, slope = zeros(1, histories)[0], zeros(1, n)[0]
    sums = zeros(3, states.shape[1])
    for h in range(histories):
        posterior[h] = last[_WEIGHT, h] * exp(last[_LEVEL, h] - value)
    for block in range(blocks - 1, -1, -1):
        span = slice(block * size, (block + 1) * size)
        if block < blocks - 1:
            _filter(
                u[span], states, beliefs[2 * block : 2 * block + 2], odds, running[:0]
            )
        _smooth(u[span], states, odds, posterior, sums, slope[span], regimes[span])
    return value, slope, sums, posterior
