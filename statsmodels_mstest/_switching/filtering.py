"""Hamilton's filter and Kim's smoother, for any log densities.

The recursions are statsmodels' compiled ones; see Kim and Nelson (1999), State-Space
Models with Regime Switching, chapter 4. They hold every state at every date, so a long
sample goes through them in blocks. A state is a date's regime with those before it,
as the digits of one number in base k, newest first.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from statsmodels.tsa.regime_switching.markov_switching import (
    cy_hamilton_filter_log,
    cy_kim_smoother_log,
)

from .._core.arrays import Array

_WIDEST = 1e9  # range of a date's log densities; a wider one would cost all the digits


class StateProbabilities(NamedTuple):
    """The states' probabilities on a block of dates, with a row for each date."""

    dates: slice
    predicted: Array  # given the data before the date
    filtered: Array  # given the data up to the date
    smoothed: Array  # given all the data
    log_likelihoods: Array  # of each date's value, given the data before it


class Predicted(NamedTuple):
    """As `StateProbabilities`, with only what a date's own density rests on."""

    dates: slice
    predicted: Array
    log_likelihoods: Array


class _ForwardPass(NamedTuple):
    """statsmodels' arrays for one block: an axis for each regime, then the dates.

    The first date is an extra one, whose filtered probabilities are those that the
    block starts from.
    """

    transitions: Array
    log_predicted: Array
    log_filtered: Array
    log_likelihoods: Array


def _forward(log_start: Array, transitions: Array, densities: Array) -> _ForwardPass:
    """Filter one block, from the log probabilities of the states before it."""
    k, order = transitions.shape[1], log_start.ndim - 1
    # A state holds the current regime and `order` past ones. statsmodels takes no joint
    # law for the first state: it builds one from the first `order` matrices, and only
    # then starts to filter. So `order` uniform matrices come first, and one more for an
    # extra date. All states are then equally likely at that date, and with `log_start`
    # as its log densities, its filtered probabilities are the ones to start from.
    # statsmodels' matrices have a column for each origin, hence the transpose.
    moves = np.concatenate([np.full((order + 1, k, k), 1 / k), transitions])
    moves = np.ascontiguousarray(moves.T)
    # statsmodels guards its sum of exponentials against overflow, but not underflow. So
    # each date's log densities are shifted until none is negative.
    largest = densities.max(axis=1, keepdims=True)
    relative = np.maximum(densities - largest, -_WIDEST)
    lowest = relative.min(axis=1, keepdims=True)
    logs = np.concatenate([log_start.reshape(1, -1), relative - lowest])
    logs = np.ascontiguousarray(logs.T).reshape(*log_start.shape, -1)
    _, _, likelihoods, _, predicted, filtered = cy_hamilton_filter_log(
        np.full(k, 1 / k), moves, logs, order
    )
    likelihoods = likelihoods[1:] + (lowest + largest)[:, 0]
    return _ForwardPass(moves, predicted, filtered, likelihoods)


def _by_date(probabilities: Array) -> Array:
    """A row for each date but the extra one, freed of rounding error in its sum."""
    rows = probabilities.reshape(-1, probabilities.shape[-1])[:, 1:].T
    return rows / rows.sum(axis=1, keepdims=True)


def _blocks(count: int, size: int) -> list[slice]:
    return [slice(t, min(t + size, count)) for t in range(0, count, size)]


def log_probability(p: Array) -> Array:
    """The log, with 1e-300 in place of a probability of zero."""
    return np.log(p + 1e-300)


def filter_only(
    first: Array,
    transitions: Array,
    log_densities: Callable[[slice], Array],
    block: int,
) -> Iterator[Predicted]:
    """As `filter_and_smooth`, without the smoother and from the first block on."""
    start = log_probability(first)
    for dates in _blocks(len(transitions), block):
        forward = _forward(start, transitions[dates], log_densities(dates))
        start = forward.log_filtered[..., -1]
        predicted = _by_date(np.exp(forward.log_predicted))
        yield Predicted(dates, predicted, forward.log_likelihoods)


def filter_and_smooth(
    first: Array,
    transitions: Array,
    log_densities: Callable[[slice], Array],
    block: int,
) -> Iterator[StateProbabilities]:
    """The probabilities on each `block` of dates, from the last block to the first.

    `first` has those of the states before the first date, with an axis for each of at
    least two regimes. `transitions` has the matrix of the move into each date.
    `log_densities` returns an array of shape (dates, states) for a slice of dates.
    """
    blocks = _blocks(len(transitions), block)
    starts = [log_probability(first)]
    for dates in blocks[:-1]:
        forward = _forward(starts[-1], transitions[dates], log_densities(dates))
        starts.append(forward.log_filtered[..., -1].copy())

    smoothed = None
    for dates, start in zip(reversed(blocks), reversed(starts), strict=True):
        forward = _forward(start, transitions[dates], log_densities(dates))
        predicted, filtered = (
            np.exp(forward.log_predicted),
            np.exp(forward.log_filtered),
        )
        if smoothed is not None:  # the smoother goes on from the later block
            forward.log_filtered[..., -1] = log_probability(smoothed[..., 0])
        smoothed, _ = cy_kim_smoother_log(
            forward.transitions, forward.log_predicted, forward.log_filtered
        )
        yield StateProbabilities(
            dates,
            _by_date(predicted),
            _by_date(filtered),
            _by_date(smoothed),
            forward.log_likelihoods,
        )
