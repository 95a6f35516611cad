"""The log likelihood of any switching model, and its exact gradient, on lanes.

A model is two functions of its data, its parameters and the first of some dates:

- ``log_densities(data, parameters, start, out)`` fills a row of `out` for each date;
- ``add_gradient(data, parameters, start, chances, gradient)`` adds up their
  gradients, weighted by `chances`.

By Fisher's identity, the smoother's chances make that sum the likelihood's gradient.
"""

from collections.abc import Callable
from math import isqrt, log

from ...core.arrays import Array
from . import chain as markov
from .arrays import Chain, Data
from .compiling import inner
from .filter import LEVEL, WEIGHT, backward, forward, log_total
from .lanes import (
    WIDTH,
    as_lanes,
    empty,
    floats,
    plain_loops,
    window,
    work_space,
    zeros,
)
from .layout import Sizes, unpack

# Dates go through in blocks of about this many densities, which stay in cache.
_BLOCK = 2**13
# The most lanes (128 MB) kept for the smoother. Blocks that do not fit are filtered
# again, from the belief at their start.
_KEPT = 2**21


def smoother_space(dates: int, densities: int, states: int, k: int) -> Array:
    """Room for the filter's shares: (blocks, dates in a block, histories, k - 1)."""
    # The beliefs at the blocks' starts take room too, so long series get long blocks.
    block = min(dates, max(_BLOCK // densities, isqrt(dates)))
    blocks = min(
        -(-dates // block), max(1, _KEPT * k // (block * states * max(k - 1, 1)))
    )
    return work_space(blocks, block, states // k, k - 1)


@inner
def _ignore_holes(observed: Array, start: int, values: Array) -> None:
    plain_loops()
    for t in range(len(values)):
        if not observed[start + t]:
            for j in range(values.shape[1]):
                values[t, j] = 0.0


@inner
def _copy(source: Array, target: Array) -> None:
    plain_loops()
    for h in range(source.shape[1]):
        target[LEVEL, h], target[WEIGHT, h] = source[LEVEL, h], source[WEIGHT, h]


@inner
def _load(points: Array, count: int) -> Array:
    """A vector of lanes, with one of the first `count` points in each."""
    plain_loops()
    theta = empty((points.shape[1],))
    numbers = floats(theta)
    for lane in range(WIDTH):
        for i in range(len(theta)):
            numbers[i, lane] = points[min(lane, count - 1), i]
    return theta


@inner
def _first_belief(ergodic: Array, histories: int) -> Array:
    """Only the newest regime before the first date matters: the rest share its odds."""
    plain_loops()
    k, belief = len(ergodic), empty((2, histories))
    for regime in range(k):
        level = log(ergodic[regime] * k / histories)
        for h in range(regime * histories // k, (regime + 1) * histories // k):
            belief[LEVEL, h], belief[WEIGHT, h] = level, 1.0
    return belief


@inner
def _store(
    gradient: Array, filtered: Array, smoothed: Array, found: Array, records: Array
) -> None:
    """From the lanes to the first rows of `found` and `records`."""
    plain_loops()
    numbers, before, after = floats(gradient), floats(filtered), floats(smoothed)
    k = smoothed.shape[1]
    for lane in range(min(WIDTH, len(found))):
        for i in range(len(gradient)):
            found[lane, i] = numbers[i, lane]
        for t in range(len(before)):
            records[lane, t, k] = before[t, k, lane]
            for regime in range(k):
                records[lane, t, regime] = before[t, regime, lane]
                records[lane, t, k + 1 + regime] = after[t, regime, lane]


@inner
def evaluate(
    log_densities: Callable[..., None],
    add_gradient: Callable[..., None],
    data: Data,
    chain: Chain,
    sizes: Sizes,
    work: Array,
    points: Array,
    found: Array,
    records: Array,
) -> None:
    """Fill each row of `found` with the gradient at that of `points`, then the value.

    Unless they have no dates, `records` get for each point and date the filtered
    probabilities, the log likelihood up to there, and the smoothed probabilities.
    """
    plain_loops()
    shares = as_lanes(work)
    dates, k, size = len(chain.observed), sizes.k, points.shape[1]
    kept, block, histories = shares.shape[0], shares.shape[1], shares.shape[2]
    blocks = (dates + block - 1) // block
    buffer = empty((block, len(data.regimes)))
    beliefs = empty((blocks, 2, histories))  # as each block starts
    for first in range(0, len(found), WIDTH):
        theta, gradient = _load(points[first:], len(found) - first), zeros((size + 1,))
        parameters, by = unpack(theta, sizes), unpack(gradient, sizes)
        filtered = zeros((records.shape[1], k + 1))
        smoothed = zeros((records.shape[1], k))

        transition, log_moves = markov.transitions(
            chain.drivers, parameters.roots, parameters.logits
        )
        ergodic, inverse = markov.ergodic_probabilities(transition)
        moves, posterior = zeros(log_moves.shape), zeros((histories,))
        belief = _first_belief(ergodic, histories)

        # Out through the blocks with the filter, and back with the smoother. A block
        # whose shares were not kept is filtered again on the way back.
        for step in range(2 * blocks):
            returning = step >= blocks
            number = 2 * blocks - 1 - step if returning else step
            start = number * block
            length = min(block, dates - start)
            values = window(buffer, 0, (length, buffer.shape[1]))
            if not returning:
                _copy(belief, beliefs[number])
            if not returning or number < blocks - kept:
                _copy(beliefs[number], belief)
                log_densities(data, parameters, start, values)
                _ignore_holes(chain.observed, start, values)
                forward(
                    chain.links,
                    log_moves,
                    start,
                    values,
                    belief,
                    shares[number % kept],
                    filtered,
                )
            if step == blocks - 1:
                gradient[size] = log_total(belief, posterior)
            if returning:
                backward(
                    shares[number % kept], posterior, moves, start, values, smoothed
                )
                _ignore_holes(chain.observed, start, values)
                add_gradient(data, parameters, start, values, by)

        markov.count_start(transition, ergodic, inverse, posterior, moves)
        markov.add_gradient(
            chain.drivers, parameters.roots, transition, moves, by.roots, by.logits
        )
        gradient[size] -= markov.length_penalty(parameters.roots, by.roots)
        _store(gradient, filtered, smoothed, found[first:], records[first:])
