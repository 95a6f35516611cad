"""The log likelihood of any switching model, and its exact gradient, on lanes.

A model is two functions of its inputs, its parameters and the first of some dates:

- ``log_densities(inputs, parameters, start, out)`` fills a row of `out` for each date;
- ``add_gradient(inputs, parameters, start, chances, gradient)`` adds up their
  gradients, weighted by `chances`.

By Fisher's identity, the smoother's chances make that sum the likelihood's gradient.
"""

from collections.abc import Callable
from functools import partial
from math import isqrt, log

import numpy as np

from ...core.arrays import Array
from . import chain as markov
from .compiling import inner
from .filter import LEVEL, WEIGHT, backward, forward, log_total, state_links
from .lanes import (
    as_lanes,
    empty,
    floats,
    plain_loops,
    window,
    work_space,
    zeros,
)
from .layout import WIDTH, Evaluate, FilterInputs, Parameters, Sizes, shapes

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


def _family(several: bool) -> Callable[..., None]:
    from . import regression, vector

    return (vector if several else regression).evaluate


def on_lanes(inputs: FilterInputs) -> Evaluate:
    """The compiled likelihood, with its work space."""
    k, links = inputs.sizes.k, state_links(inputs.sizes.k, inputs.memory)
    work = smoother_space(len(inputs.resid), len(inputs.regimes), links.shape[1], k)
    return partial(_family(inputs.sizes.q > 1), inputs, links, work)


def compile_family(several: bool) -> None:
    """Compile the likelihood of one or of several series, by evaluating no points."""
    none, lags = np.empty((0, 0)), np.zeros(1, np.intp)
    inputs = FilterInputs(
        Sizes(1, 1 + several, 0, 0, 0),
        np.ones(1, bool),
        np.zeros((1, 1)),
        none,
        none,
        False,
        none,
        none,
        lags,
        0,
        np.zeros((1, 1), np.uintp),
        0.0,
    )
    on_lanes(inputs)(none, none, np.empty((0, 0, 0)))


inner(shapes)


@inner
def _part(theta: Array, start: int, shape: tuple[int, ...]) -> tuple[Array, int]:
    """The next parameters as a view in this shape, and where they end."""
    part = window(theta, start, shape)
    return part, start + part.size


@inner
def _unpack(theta: Array, sizes: Sizes) -> Parameters:
    shape = shapes(sizes)
    coefficients, at = _part(theta, 0, shape[0])
    slopes, at = _part(theta, at, shape[1])
    means, at = _part(theta, at, shape[2])
    cov_factors, at = _part(theta, at, shape[3])
    sqrt_odds, at = _part(theta, at, shape[4])
    logits, at = _part(theta, at, shape[5])
    return Parameters(coefficients, slopes, means, cov_factors, sqrt_odds, logits)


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
    inputs: FilterInputs,
    links: Array,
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
    sizes = inputs.sizes
    dates, k, size = len(inputs.observed), sizes.k, points.shape[1]
    kept, block, histories = shares.shape[0], shares.shape[1], shares.shape[2]
    blocks = (dates + block - 1) // block
    buffer = empty((block, len(inputs.regimes)))
    beliefs = empty((blocks, 2, histories))  # as each block starts
    for first in range(0, len(found), WIDTH):
        theta, gradient = _load(points[first:], len(found) - first), zeros((size + 1,))
        parameters, by = _unpack(theta, sizes), _unpack(gradient, sizes)
        filtered = zeros((records.shape[1], k + 1))
        smoothed = zeros((records.shape[1], k))

        transition, log_moves = markov.transitions(
            inputs.tvtp, parameters.sqrt_odds, parameters.logits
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
                log_densities(inputs, parameters, start, values)
                _ignore_holes(inputs.observed, start, values)
                forward(
                    links,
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
                _ignore_holes(inputs.observed, start, values)
                add_gradient(inputs, parameters, start, values, by)

        markov.count_start(transition, ergodic, inverse, posterior, moves)
        markov.add_gradient(
            inputs.tvtp,
            parameters.sqrt_odds,
            transition,
            moves,
            by.sqrt_odds,
            by.logits,
        )
        gradient[size] -= markov.length_penalty(parameters.sqrt_odds, by.sqrt_odds)
        _store(gradient, filtered, smoothed, found[first:], records[first:])
