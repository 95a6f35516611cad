"""Maximization by BFGS from many starts, of which several run side by side.

The compiled likelihood evaluates `WIDTH` points at once. So each run from a start takes
a slot, all runs propose their next trial points together, and a run that has converged
hands its slot to the next start. No run depends on the others.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.compiling import borrowing, compiled, plain_loops
from ..._core.workers import stop_if_abandoned
from .bfgs import (
    bfgs_update,
    first_step_length,
    meets_armijo,
    multiply,
    multiply_sparse,
    shorter_step_length,
)
from .layout import WIDTH, Objective

_MAX_EVALUATIONS = 1000
_ROUNDS_BETWEEN_CHECKS = 40
_SLOTS = 5 * WIDTH
_EMPTY = -1
_BEGUN, _TURN = range(2)


class _Problem(NamedTuple):
    """What all runs share. Each may move only along the directions."""

    points: Array  # for each start, the best point so far
    values: Array
    at_limit: Array  # for each start, whether its run used up its evaluations
    rows: Array  # with the next two, the directions' entries that are not zero
    columns: Array
    entries: Array
    tolerance: float
    max_evaluations: int
    queue: Array  # the slots whose trial points are being evaluated
    counters: Array  # how many starts have begun; the slot that had the last turn
    scratch: Array


class _Runs(NamedTuple):
    """The state of the run in each slot. Vectors have a coordinate a direction."""

    start: Array  # the number of the run's start, or _EMPTY
    evaluations: Array
    gradient: Array
    inverse_hessian: Array
    move: Array  # from the best point so far to the trial point
    shift: Array  # the move, in the parameters themselves
    predicted_gain: Array


@borrowing
def _step(problem: _Problem, runs: _Runs, slot: int, found: Array) -> bool:
    """Accept or reject the trial point, and propose the next; False once it ends.

    `found` holds the gradient and the value at the trial point.
    """
    plain_loops()
    start, move, shift = runs.start[slot], runs.move[slot], runs.shift[slot]
    gradient, inverse_hessian = runs.gradient[slot], runs.inverse_hessian[slot]
    value, predicted_gain = found[-1], runs.predicted_gain[slot]
    gain = value - problem.values[start]
    if meets_armijo(gain, predicted_gain, value):
        problem.values[start] = value
        for i in range(len(shift)):
            problem.points[start, i] += shift[i]
        change = problem.scratch[0]
        multiply_sparse(found, problem.columns, problem.rows, problem.entries, change)
        for i in range(len(move)):
            gradient[i], change[i] = change[i], gradient[i] - change[i]
        if runs.evaluations[slot]:
            bfgs_update(inverse_hessian, move, change, problem.scratch[1])
        multiply(gradient, inverse_hessian, move)
        multiply_sparse(move, problem.rows, problem.columns, problem.entries, shift)
        predicted_gain, length = 0.0, first_step_length(shift)
        for i in range(len(move)):
            predicted_gain += move[i] * gradient[i]
        remaining = predicted_gain
    else:
        length = shorter_step_length(gain, predicted_gain)
        remaining = predicted_gain * length
    for i in range(len(move)):
        move[i] *= length
    for i in range(len(shift)):
        shift[i] *= length
    runs.predicted_gain[slot] = predicted_gain * length
    runs.evaluations[slot] += 1
    unfinished = remaining > problem.tolerance
    problem.at_limit[start] = (
        unfinished and runs.evaluations[slot] >= problem.max_evaluations
    )
    return unfinished and not problem.at_limit[start]


@borrowing
def _begin(runs: _Runs, slot: int, start: int) -> None:
    plain_loops()
    runs.start[slot], runs.evaluations[slot], runs.predicted_gain[slot] = start, 0, 0.0
    for i in range(runs.shift.shape[1]):
        runs.shift[slot, i] = 0.0
    for i in range(runs.move.shape[1]):
        for j in range(runs.move.shape[1]):
            runs.inverse_hessian[slot, i, j] = i == j


@compiled
def _advance(state: tuple[Any, Any], found: Array, trials: Array) -> int:
    """Step the runs that were just evaluated, and put the next points in `trials`.

    Returns the number of those points, which is 0 when all runs have ended.
    """
    plain_loops()
    problem, runs = _Problem(*state[0]), _Runs(*state[1])
    for row in range(len(found)):
        if not _step(problem, runs, problem.queue[row], found[row]):
            runs.start[problem.queue[row]] = _EMPTY
    running = 0
    for slot in range(len(trials)):
        if runs.start[slot] == _EMPTY and problem.counters[_BEGUN] < len(
            problem.points
        ):
            _begin(runs, slot, problem.counters[_BEGUN])
            problem.counters[_BEGUN] += 1
        running += runs.start[slot] != _EMPTY
    # Empty lanes cost as much as full ones, so a remainder waits for the next round.
    count = running - running % WIDTH if running > WIDTH else running
    row, slot = 0, problem.counters[_TURN]
    while row < count:
        slot = (slot + 1) % len(trials)
        start = runs.start[slot]
        if start != _EMPTY:
            for i in range(trials.shape[1]):
                trials[row, i] = problem.points[start, i] + runs.shift[slot, i]
            problem.queue[row] = slot
            row += 1
    problem.counters[_TURN] = slot
    return count


def maximize(
    objective: Objective,
    starts: Array,
    directions: Array,
    tolerance: float,
    hopeless: Callable[[Array, Array], Array] | None = None,
) -> tuple[Array, Array, Array]:
    """Maximize from each start, until a step's predicted gain is below `tolerance`.

    The rows of `directions` are the only ways to move, so they carry the constraints.
    They should be about a standard error long, and nearly independent. Every so
    often, the runs whose points and values are `hopeless` are given up.

    Returns the points reached, their values, and whether each run was stopped by the
    limit on its evaluations before it had converged.
    """
    slots, (free, size) = min(_SLOTS, len(starts)), directions.shape
    rows, columns = np.array(directions.nonzero(), np.uintp, order="C")
    problem = _Problem(
        points=np.array(starts, order="C"),
        values=np.full(len(starts), -np.inf),
        at_limit=np.zeros(len(starts), dtype=bool),
        rows=rows,
        columns=columns,
        entries=directions[rows, columns],
        tolerance=tolerance,
        max_evaluations=_MAX_EVALUATIONS,
        queue=np.zeros(slots, dtype=np.intp),
        counters=np.zeros(2, dtype=np.intp),
        scratch=np.zeros((2, free)),
    )
    runs = _Runs(
        start=np.full(slots, _EMPTY, dtype=np.intp),
        evaluations=np.zeros(slots, dtype=np.intp),
        gradient=np.zeros((slots, free)),
        inverse_hessian=np.empty((slots, free, free)),
        move=np.zeros((slots, free)),
        shift=np.zeros((slots, size)),
        predicted_gain=np.zeros(slots),
    )
    trials, found, count = np.empty((slots, size)), np.empty((slots, size + 1)), 0
    state, rounds = (tuple(problem), tuple(runs)), 0
    with np.errstate(all="ignore"):  # a failed trial is NaN, and is simply refused
        # This loop is in Python, so that Ctrl-C can stop a long fit.
        while count := _advance(state, found[:count], trials):
            stop_if_abandoned()
            rounds += 1
            if hopeless and rounds % _ROUNDS_BETWEEN_CHECKS == 0:
                busy = np.flatnonzero(runs.start != _EMPTY)
                at = runs.start[busy]
                lost = busy[hopeless(problem.points[at], problem.values[at])]
                runs.evaluations[lost] = _MAX_EVALUATIONS
            objective(trials[:count], found[:count])
    return problem.points, problem.values, problem.at_limit
