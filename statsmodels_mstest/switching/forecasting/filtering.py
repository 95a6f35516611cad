"""A pass through the sample: one-step predictions, and the states at its end.

The compiled filter gives the regimes' probabilities. But in the mean form a prediction
depends on past regimes too, so this filter keeps whole states. It needs no numba.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core import limits
from ...core.arrays import Array, rows_per_batch
from ...core.markov_chain import ergodic_probabilities
from .equation import Data, Equation

_ELEMENTS = 2**18  # of the states' predictions that are held at once
_TINY = 1e-300


class Filtered(NamedTuple):
    """What a pass through the sample leaves."""

    fitted: Array  # (dates after the first lags, q); NaN in holes
    regimes: Array  # their filtered probabilities
    start: int | None  # the first of the last dates that are a full set of known lags
    states: Array  # as `Projection.filtered`


def _as_states(equation: Equation, regimes: Array) -> Array:
    """The states' probabilities, where only their newest regime matters."""
    return regimes[..., equation.regimes()] / equation.k ** (equation.depth - 1)


def _first_states(equation: Equation, transitions: Array) -> Array:
    """Their probabilities at the last date that only serves as a lag."""
    # In the mean form the chain runs through the first lags too.
    start = 0 if equation.mean_form else equation.order
    # It starts from its long-run law, for which only the moves' relative chances
    # matter. A steep logit may make all of them tiny.
    moves = (transitions[start] + _TINY) * (1 - np.eye(equation.k))
    moves = np.maximum(moves / (equation.k * max(moves.max(), _TINY)), 1e-14)
    shares = ergodic_probabilities(moves + np.diag(1 - moves.sum(axis=1)))
    states = _as_states(equation, shares)
    for transition in transitions[start : equation.order]:
        states = equation.advance(states, transition)
    return states


def _batches(
    equation: Equation, data: Data, known: Array
) -> Iterator[tuple[Array, Array]]:
    """The predictions and the states' filtered probabilities, some dates at a time.

    `known` has the regimes' filtered probabilities at the first dates, or no rows.
    """
    (count, q), order = data.y.shape, equation.order
    transitions = equation.transitions(data.tvtp)
    states = _first_states(equation, transitions)
    yield np.full((1, q), np.nan), states[None]

    size = rows_per_batch(len(states) * q, _ELEMENTS)
    edges = {*range(order, count, size), order + len(known), count}
    for first, stop in pairwise(sorted(edges)):
        rows, moves = slice(first - order, stop), transitions[first:stop]
        predictions = equation.predictions(data.y[rows], data.x[rows])
        errors = data.y[first:stop, None] - predictions
        holes = np.isnan(errors[:, 0, 0])
        if len(regimes := known[first - order : stop - order]):
            before = np.vstack([equation.by_regime(states), regimes[:-1]])
            predicted = _as_states(equation, np.einsum("ti,tij->tj", before, moves))
            filtered = _as_states(equation, regimes)
        else:
            logs = np.where(holes[:, None], 0, equation.log_densities(errors))
            densities = np.exp(logs - logs.max(axis=1, keepdims=True))
            predicted, filtered = np.empty((2, *densities.shape))
            for t, transition in enumerate(moves):
                predicted[t] = equation.advance(states, transition)
                joint = (predicted[t] + _TINY) * densities[t]
                filtered[t] = states = joint / joint.sum()
        states, fitted = filtered[-1], np.einsum("ts,tsq->tq", predicted, predictions)
        yield np.where(holes[:, None], np.nan, fitted), filtered


def run_filter(
    equation: Equation, data: Data, regimes: Array | None = None
) -> Filtered:
    """The one-step predictions, and where a forecast would start.

    If no past regime matters, the filtered `regimes` spare us the loop over dates.
    """
    order, missing = equation.order, np.r_[0, np.isnan(data.y[:, 0]).cumsum()]
    starts = np.flatnonzero(missing[order:] == missing[: len(missing) - order])
    starts = starts[starts + order >= len(data.y) - limits.STEPS]
    start = int(starts[-1]) if len(starts) else None
    known = np.empty(0) if regimes is None or equation.memory else regimes[:start]

    # Row 0 is the last date that only serves as a lag, so row `start` ends that set.
    fitted, marginals, states, row = [], [], [], 0
    for predictions, filtered in _batches(equation, data, known):
        fitted.append(predictions)
        marginals.append(equation.by_regime(filtered))
        if start is not None and row + len(filtered) > start:
            states += list(filtered[max(start - row, 0) :])
        row += len(filtered)
    values, probabilities = np.concatenate(fitted[1:]), np.concatenate(marginals[1:])
    # After the last residual the chain just moves on, which a projection does too.
    last = np.flatnonzero(~np.isnan(values[:, 0]))[-1] + 1
    states = states[: max(last - (start or 0), 0) + 1]
    return Filtered(values, probabilities, start, np.array(states))
