"""Hamilton's filter and its smoother, on lanes. They know nothing of the model.

A history lists the latest regimes as the digits of a number in base k, newest
first. A state is a history with the current regime put before it. So state j
continues history ``j % histories``, and leads to history ``j // k``. A model gives a
log density for each state or, if it has no memory of past regimes, for each regime.

The belief holds each history's probability as ``weight * exp(level)``. The level
follows the best path alone, and the weight, at least 1, adds the others. Nothing
underflows, however long the series or wild an outlier.
"""

from functools import lru_cache
from math import exp, log

import numpy as np

from ...core.arrays import Array
from .compiling import inner
from .lanes import if_positive, larger, plain_loops, zeros
from .layout import state_regimes

LEVEL, WEIGHT = range(2)
_HISTORY, _MOVE, _DENSITY = range(3)
# A weight grows at most k-fold in a step; this often it moves into the level.
_FOLD = 64


@lru_cache(64)
def state_links(k: int, memory: int) -> Array:
    """A column for each state: the history it continues, its move and its density."""
    regimes = state_regimes(k, max(memory, 1))
    states, now = np.arange(len(regimes)), regimes[:, 0]
    links = [states % (len(states) // k), regimes[:, 1] * k + now]
    # Unsigned positions spare numba the test for negative ones.
    return np.array([*links, states if memory else now], dtype=np.uintp)


@inner
def log_total(belief: Array, chances: Array) -> float:
    """The log of the belief's sum. `chances` gets each history's share of it."""
    plain_loops()
    top = belief[LEVEL, 0]
    for h in range(len(chances)):
        top = larger(top, belief[LEVEL, h])
    total = 0.0
    for h in range(len(chances)):
        chances[h] = belief[WEIGHT, h] * exp(belief[LEVEL, h] - top)
        total += chances[h]
    for h in range(len(chances)):
        chances[h] /= total
    return top + log(total)


@inner
def forward(
    links: Array,
    log_moves: Array,
    start: int,
    log_densities: Array,
    belief: Array,
    shares: Array,
    record: Array,
) -> None:
    """Carry `belief` through the dates of `log_densities`, from the date `start`.

    `log_moves` has a flat log transition matrix for each date, or one for all.
    The k ways into a history are added one by one, and `shares` keeps each later
    way's share of the sum so far. Unless it is empty, `record` gets each date's
    filtered probabilities, then the log likelihood up to there.
    """
    plain_loops()
    histories = belief.shape[1]
    k = links.shape[1] // histories
    before, chances = zeros(belief.shape), zeros((histories,))
    for t in range(len(log_densities)):
        date = np.uintp(min(start + t, len(log_moves) - 1))
        for h in range(histories):
            before[LEVEL, h], before[WEIGHT, h] = belief[LEVEL, h], belief[WEIGHT, h]
        for h in range(histories):
            j = np.uintp(h * k)
            step = (
                log_moves[date, links[_MOVE, j]] + log_densities[t, links[_DENSITY, j]]
            )
            top = before[LEVEL, links[_HISTORY, j]] + step
            total = before[WEIGHT, links[_HISTORY, j]]
            for way in range(k - 1):
                j = np.uintp(h * k + way + 1)
                step = (
                    log_moves[date, links[_MOVE, j]]
                    + log_densities[t, links[_DENSITY, j]]
                )
                level = before[LEVEL, links[_HISTORY, j]] + step
                # Whichever has the lower level is scaled down to the other's.
                gap, top = level - top, larger(level, top)
                ratio = exp(if_positive(gap, 0.0 - gap, gap))
                new = before[WEIGHT, links[_HISTORY, j]] * if_positive(gap, 1.0, ratio)
                total = total * if_positive(gap, ratio, 1.0) + new
                shares[t, h, way] = new / total
            belief[LEVEL, h], belief[WEIGHT, h] = top, total
        if (start + t) % _FOLD == _FOLD - 1:
            for h in range(histories):
                belief[LEVEL, h] += log(belief[WEIGHT, h])
                belief[WEIGHT, h] = 1.0
        if len(record):
            record[start + t, k] = log_total(belief, chances)
            for now in range(k):
                record[start + t, now] = 0.0
            for h in range(histories):
                record[start + t, h * k // histories] += chances[h]


@inner
def backward(
    shares: Array,
    posterior: Array,
    moves: Array,
    start: int,
    chances: Array,
    record: Array,
) -> None:
    """Carry the histories' `posterior` back through the dates of `chances`.

    `chances` gets the probability, given all data, of each of the model's densities.
    The expected moves between regimes are added to `moves`, laid out like `log_moves`.
    Unless it is empty, `record` gets each date's smoothed probabilities.
    """
    plain_loops()
    histories, k = len(posterior), shares.shape[2] + 1
    older = histories // k  # the histories with the same newest regime
    has_memory = chances.shape[1] > k
    joint = zeros((k * histories,))
    for back in range(len(chances)):
        t = np.uintp(len(chances) - 1 - back)
        date = np.uintp(min(start + len(chances) - 1 - back, len(moves) - 1))
        for h in range(histories):
            rest = posterior[h]
            for later in range(k - 1):
                way = k - 2 - later
                chance = rest * shares[t, h, np.uintp(way)]
                joint[np.uintp(h * k + way + 1)] = chance
                rest -= chance
            joint[np.uintp(h * k)] = rest
            # Not zero: products of tiny probabilities would become subnormal.
            posterior[h] = 1e-100
        for now in range(k):
            in_regime = 0.0
            for last in range(k):
                moved = 0.0
                for rank in range(older):
                    history = np.uintp(last * older + rank)
                    j = np.uintp(now * histories) + history
                    chance = joint[j]
                    posterior[history] += chance
                    moved += chance
                    if has_memory:
                        chances[t, j] = chance
                moves[date, np.uintp(last * k + now)] += moved
                in_regime += moved
            if not has_memory:
                chances[t, now] = in_regime
            if len(record):
                record[np.uintp(start) + t, now] = in_regime
