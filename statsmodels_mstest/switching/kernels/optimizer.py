"""BFGS from many starts. Some climbs run at a time, and a finished one makes room."""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.compiling import borrowing, compiled, plain_loops
from ...core.workers import stop_if_abandoned
from .bfgs import (
    bfgs_update,
    first_share,
    is_enough,
    multiply,
    multiply_sparse,
    next_share,
)
from .layout import WIDTH, Objective

_MAX_EVALUATIONS = 1000
_SLOTS = 5 * WIDTH
_EMPTY = -1
_BEGUN, _TURN = range(2)


class _Shared(NamedTuple):
    """What all climbs share. Each moves only along the directions."""

    points: Array  # for each start, the best point so far
    values: Array
    rows: Array  # with the next two, the directions' entries that are not zero
    columns: Array
    entries: Array
    tolerance: float
    queue: Array  # the slots whose trial points are being evaluated
    counters: Array  # how many starts have begun; the slot that had the last turn
    scratch: Array


class _Climbs(NamedTuple):
    """A row for each slot. Vectors have a coordinate for each direction."""

    start: Array
    evaluations: Array
    gradient: Array
    inverse_hessian: Array
    move: Array
    shift: Array  # the move, in the parameters themselves
    promised: Array


@borrowing
def _step(shared: _Shared, climbs: _Climbs, slot: int, found: Array) -> bool:
    """Take or refuse the trial move, and set the next. Say whether it is worth it."""
    plain_loops()
    start, move, shift = climbs.start[slot], climbs.move[slot], climbs.shift[slot]
    gradient, inverse_hessian = climbs.gradient[slot], climbs.inverse_hessian[slot]
    value, promised = found[-1], climbs.promised[slot]
    gain = value - shared.values[start]
    if is_enough(gain, promised, value):
        shared.values[start] = value
        for i in range(len(shift)):
            shared.points[start, i] += shift[i]
        change = shared.scratch[0]
        multiply_sparse(found, shared.columns, shared.rows, shared.entries, change)
        for i in range(len(move)):
            gradient[i], change[i] = change[i], gradient[i] - change[i]
        if climbs.evaluations[slot]:
            bfgs_update(inverse_hessian, move, change, shared.scratch[1])
        multiply(gradient, inverse_hessian, move)
        multiply_sparse(move, shared.rows, shared.columns, shared.entries, shift)
        promised, share = 0.0, first_share(shift)
        for i in range(len(move)):
            promised += move[i] * gradient[i]
        left = promised
    else:
        share = next_share(gain, promised)
        left = promised * share
    for i in range(len(move)):
        move[i] *= share
    for i in range(len(shift)):
        shift[i] *= share
    climbs.promised[slot] = promised * share
    climbs.evaluations[slot] += 1
    return left > shared.tolerance and climbs.evaluations[slot] < _MAX_EVALUATIONS


@borrowing
def _begin(climbs: _Climbs, slot: int, start: int) -> None:
    plain_loops()
    climbs.start[slot], climbs.evaluations[slot], climbs.promised[slot] = start, 0, 0.0
    for i in range(climbs.shift.shape[1]):
        climbs.shift[slot, i] = 0.0
    for i in range(climbs.move.shape[1]):
        for j in range(climbs.move.shape[1]):
            climbs.inverse_hessian[slot, i, j] = i == j


@compiled
def _take_turns(state: tuple[Any, Any], found: Array, trials: Array) -> int:
    """Act on what was `found`, then fill the first rows of `trials`; say how many."""
    plain_loops()
    shared, climbs = _Shared(*state[0]), _Climbs(*state[1])
    for row in range(len(found)):
        if not _step(shared, climbs, shared.queue[row], found[row]):
            climbs.start[shared.queue[row]] = _EMPTY
    running = 0
    for slot in range(len(trials)):
        if climbs.start[slot] == _EMPTY and shared.counters[_BEGUN] < len(
            shared.points
        ):
            _begin(climbs, slot, shared.counters[_BEGUN])
            shared.counters[_BEGUN] += 1
        running += climbs.start[slot] != _EMPTY
    # Empty lanes cost as much as full ones, so the odd few wait for the next turn.
    count = running - running % WIDTH if running > WIDTH else running
    row, slot = 0, shared.counters[_TURN]
    while row < count:
        slot = (slot + 1) % len(trials)
        start = climbs.start[slot]
        if start != _EMPTY:
            for i in range(trials.shape[1]):
                trials[row, i] = shared.points[start, i] + climbs.shift[slot, i]
            shared.queue[row] = slot
            row += 1
    shared.counters[_TURN] = slot
    return count


def maximize(
    objective: Objective,
    starts: Array,
    directions: Array,
    tolerance: float,
    goal: float | None = None,
) -> tuple[Array, Array]:
    """Climb from each start until a step promises less than `tolerance`.

    The rows of `directions` are the only ways to move, so they carry the constraints.
    They should be about a standard error long, and nearly independent. All climbs
    end as soon as one of them passes the value `goal`.

    Returns the points reached and their values.
    """
    slots, (free, size) = min(_SLOTS, len(starts)), directions.shape
    rows, columns = np.array(directions.nonzero(), np.uintp, order="C")
    shared = _Shared(
        points=np.array(starts, order="C"),
        values=np.full(len(starts), -np.inf),
        rows=rows,
        columns=columns,
        entries=directions[rows, columns],
        tolerance=tolerance,
        queue=np.zeros(slots, dtype=np.intp),
        counters=np.zeros(2, dtype=np.intp),
        scratch=np.zeros((2, free)),
    )
    climbs = _Climbs(
        start=np.full(slots, _EMPTY, dtype=np.intp),
        evaluations=np.zeros(slots, dtype=np.intp),
        gradient=np.zeros((slots, free)),
        inverse_hessian=np.empty((slots, free, free)),
        move=np.zeros((slots, free)),
        shift=np.zeros((slots, size)),
        promised=np.zeros(slots),
    )
    trials, found, count = np.empty((slots, size)), np.empty((slots, size + 1)), 0
    state = tuple(shared), tuple(climbs)
    with np.errstate(all="ignore"):  # a failed trial is NaN, and is simply refused
        # This loop is in Python, so that Ctrl-C can stop a long fit.
        while count := _take_turns(state, found[:count], trials):
            stop_if_abandoned()
            if goal is not None and shared.values.max() > goal:
                break
            objective(trials[:count], found[:count])
    return shared.points, shared.values
