"""The log likelihood of any switching model, and its exact gradient, on lanes.

It computes what `plain` does. `innovations`, `errors` and `covariance` give each
state's density, `chain` the transition probabilities, and `filter` the likelihood and
the smoothed expectations. The same modules then turn those into the gradient.
"""

from functools import partial
from math import isqrt, log
from typing import Any

import numpy as np

from ..._core.arrays import Array
from ..._core.compiling import borrowing, compiled, inner, plain_loops
from . import chain, covariance, errors, innovations
from .filter import LEVEL, WEIGHT, Densities, backward, forward, log_total
from .lanes import as_lanes, floats, window, work_space, zeros
from .layout import WIDTH, FilterInputs, Objective, Parameters, Sizes, sizes_of

# Dates go through in blocks of about this many states in all, which stay in cache.
_BLOCK = 2**13
# The most lanes (128 MB) kept for the smoother. Blocks that do not fit are filtered
# again, from the probabilities at their start.
_KEPT = 2**21


def objective(inputs: FilterInputs) -> Objective:
    """The same as `plain.objective`."""
    no_records = np.empty((1, 0, 0, WIDTH))
    return partial(_evaluate, *_arguments(inputs), no_records)


def record(inputs: FilterInputs, points: Array) -> Array:
    """The same as `plain.record`."""
    shape = len(inputs.observed), 2 * inputs.k + 1
    records = work_space(-(-len(points) // WIDTH), *shape)
    found = np.empty((len(points), points.shape[1] + 1))
    _evaluate(*_arguments(inputs), records, points, found)
    return np.moveaxis(records, -1, 1).reshape(-1, *shape)[: len(points)]


def _arguments(inputs: FilterInputs) -> tuple[tuple[Any, ...], Array, Array, Array]:
    """The inputs, the data z, and room for a block's innovations and for the shares."""
    shares = _room_for_shares(inputs)
    in_block = work_space(shares.shape[1], inputs.resid.shape[1], inputs.k)
    return tuple(inputs), innovations.data_rows(inputs), in_block, shares


def _room_for_shares(inputs: FilterInputs) -> Array:
    """(blocks that are kept, dates in a block, k - 1, histories)."""
    dates, states, k = len(inputs.observed), inputs.regimes.shape[1], inputs.k
    # The blocks' starts take room too, so long series get long blocks.
    block = min(dates, max(_BLOCK // states, isqrt(dates)))
    block += -block % innovations.GROUP
    shares = states // k * (k - 1)
    kept = min(-(-dates // block), max(1, _KEPT // (block * max(shares, 1))))
    return work_space(kept, block, k - 1, states // k)


def compile_now() -> None:
    """Compile the likelihood, by evaluating it at no points."""
    none = np.empty((1, 0))
    inputs = FilterInputs(
        k=1,
        observed=np.ones(1, bool),
        resid=none,
        regressors=none,
        mean_exog=none,
        slopes_switch=False,
        tvtp=none,
        phi=none,
        lags=np.zeros(1, np.intp),
        regimes=np.zeros((1, 1), np.uintp),
        floor=0.0,
    )
    objective(inputs)(none[:0], none[:0])


inner(sizes_of)


@inner
def _unpack(theta: Array, sizes: Sizes) -> Parameters:
    """`layout.unpack`, for a vector of lanes."""
    k, q, regressors, mean_exog, tvtp = sizes
    coefficients = window(theta, 0, (k, q, regressors))
    start = coefficients.size
    slopes = window(theta, start, (k, q, mean_exog))
    start += slopes.size
    means = window(theta, start, (k, q))
    start += means.size
    cov_factors = window(theta, start, (k, q, q))
    start += cov_factors.size
    sqrt_odds = window(theta, start, (k, k))
    logits = window(theta, start + sqrt_odds.size, (k, k, tvtp))
    return Parameters(coefficients, slopes, means, cov_factors, sqrt_odds, logits)


@borrowing
def _copy(source: Array, target: Array) -> None:
    plain_loops()
    for h in range(source.shape[1]):
        target[LEVEL, h], target[WEIGHT, h] = source[LEVEL, h], source[WEIGHT, h]


@compiled
def _evaluate(
    fields: tuple[Any, ...],
    z: Array,
    room: Array,
    work: Array,
    records: Array,
    points: Array,
    found: Array,
) -> None:
    """The `Objective` for these `FilterInputs`. It fills any `records` too."""
    plain_loops()
    inputs = FilterInputs(*fields)
    shares, observed, sizes = as_lanes(work), inputs.observed, sizes_of(inputs)
    k, q, states, size = sizes.k, sizes.q, inputs.regimes.shape[1], points.shape[1]
    kept, block, histories = len(shares), shares.shape[1], states // k
    blocks = (len(observed) + block - 1) // block
    offset_rows = 1 + (block if inputs.slopes_switch else 1)
    for first in range(0, len(found), WIDTH):
        vector, gradient = zeros((size,)), zeros((size + 1,))
        numbers = floats(vector)
        for lane in range(WIDTH):
            for i in range(size):
                numbers[i, lane] = points[min(first + lane, len(found) - 1), i]
        theta, by = _unpack(vector, sizes), _unpack(gradient, sizes)
        by_date = as_lanes(records)[min(first // WIDTH, len(records) - 1)]

        # The smoother replaces each innovation by its expected error.
        by_block = as_lanes(room)
        densities = Densities(zeros((k,)), by_block, zeros((offset_rows, q, states)))
        expected = Densities(zeros((k,)), by_block, zeros((offset_rows, q, states)))
        weights, products = zeros((k, q, len(z))), zeros((k, q, len(z)))
        whiteners, squares, means = zeros((k, q, q)), zeros((k, q, q)), zeros((2, k))
        filtered, smoothed = zeros((2, histories)), zeros((histories,))
        joint = zeros((2, states))
        at_starts = zeros((max(blocks - kept, 0), 2, histories))
        shape = len(inputs.tvtp), k, k
        transition, log_moves, moves = zeros(shape), zeros(shape), zeros(shape)
        ergodic, inverse = zeros((k,)), zeros((k, k))

        covariance.set_whiteners(
            theta.cov_factors,
            inputs.floor,
            whiteners,
            densities.log_scales,
            zeros((q, q)),
        )
        innovations.set_weights(inputs, theta, whiteners, weights)
        chain.set_transitions(
            inputs.tvtp, theta.sqrt_odds, theta.logits, transition, log_moves
        )
        chain.set_ergodic(transition, ergodic, inverse)
        # Only the newest regime before the first date matters: the rest share its odds.
        for regime in range(k):
            level = log(ergodic[regime] * k / histories)
            for h in range(regime * histories // k, (regime + 1) * histories // k):
                filtered[LEVEL, h], filtered[WEIGHT, h] = level, 1.0

        # Forward through the blocks with the filter, then back with the smoother. One
        # whose shares were not kept is filtered again on the way back.
        for step in range(2 * blocks):
            returning = step >= blocks
            number = 2 * blocks - 1 - step if returning else step
            start, stop = number * block, min((number + 1) * block, len(observed))
            shape = min(stop - start, offset_rows - 1), q, states
            offsets = window(densities.offsets, q * states, shape)
            by_offset = window(expected.offsets, q * states, shape)
            in_block = window(by_block, 0, (min(block, z.shape[1] - start), q, k))
            if step != blocks:  # the last block's values are still in place
                innovations.set_innovations(weights, z, start, in_block)
                if step == 0 or inputs.slopes_switch:
                    errors.set_offsets(inputs, theta, start, offsets, means[0])
                    covariance.whiten(whiteners, offsets)
            if number < len(at_starts):
                if returning:
                    _copy(at_starts[number], filtered)
                else:
                    _copy(filtered, at_starts[number])
            if not returning or number < len(at_starts):
                forward(
                    k,
                    histories // k,
                    observed,
                    start,
                    stop,
                    log_moves,
                    densities,
                    filtered,
                    shares[number % kept],
                    joint,
                    by_date,
                )
            if step == blocks - 1:
                gradient[size] = log_total(filtered, smoothed)
            if returning:
                backward(
                    k,
                    histories // k,
                    observed,
                    start,
                    stop,
                    moves,
                    densities,
                    expected,
                    smoothed,
                    shares[number % kept],
                    joint[0],
                    by_date,
                )
                innovations.add_products(in_block, z, start, products)
                if number == 0 or inputs.slopes_switch:
                    covariance.to_scores(whiteners, offsets, by_offset, squares)
                    errors.add_offsets_gradient(
                        inputs, theta, start, by_offset, by, means
                    )

        innovations.add_gradient(
            inputs, theta, whiteners, weights, products, squares, by
        )
        covariance.set_cov_gradient(
            theta.cov_factors, whiteners, expected.log_scales, squares, by.cov_factors
        )
        chain.count_start(transition, ergodic, inverse, smoothed, moves)
        chain.add_gradient(
            inputs.tvtp, theta.sqrt_odds, transition, moves, by.sqrt_odds, by.logits
        )
        gradient[size] -= chain.scale_penalty(theta.sqrt_odds, by.sqrt_odds)
        numbers = floats(gradient)
        for lane in range(min(WIDTH, len(found) - first)):
            for i in range(size + 1):
                found[first + lane, i] = numbers[i, lane]
