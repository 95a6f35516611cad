"""BFGS from many starts, a lane for each. A finished lane takes the next start.

SciPy's optimizers take one start at a time, and a step of theirs costs far more than
this likelihood does.
"""

import numpy as np

from ..core.arrays import Array
from .lanes import WIDTH, as_lanes, compiled, inner, zeros
from .problem import Problem
from .regression import log_likelihood

_MAX_EVALUATIONS = 1000
_MAX_MOVE = 1.0
# Past this many lanes (8 MB), it is faster to filter twice in blocks that fit in cache.
_WORK_SPACE = 2**17
_BLOCK = 256


@inner
def _work_space(problem: Problem) -> Array:
    n, states = len(problem.resid), len(problem.path)
    return zeros(n if n * states <= _WORK_SPACE else min(n, _BLOCK), states)


@inner
def _learn(metric: Array, move: Array, change: Array, image: Array) -> None:
    """The BFGS update, where `move` made the gradient fall by `change`."""
    size, curvature, bend = len(move), 0.0, 0.0
    for i in range(size):
        image[i] = 0.0
        for j in range(size):
            image[i] += metric[i, j] * change[j]
        curvature += move[i] * change[i]
        bend += image[i] * change[i]
    # Where the surface bends upward there is nothing to learn but to stride longer.
    convex = not curvature > 1e-8 * bend
    for i in range(size):
        along = ((1 + bend / curvature) * move[i] - image[i]) / curvature
        across = move[i] / curvature
        for j in range(size):
            metric[i, j] += (
                metric[i, j] if convex else along * move[j] - across * image[j]
            )


@inner
def _aim(metric: Array, gradient: Array, move: Array) -> tuple[float, float]:
    """Set the next move; return the slope along the full step, and the share taken."""
    slope, longest = 0.0, _MAX_MOVE
    for i in range(len(move)):
        move[i] = 0.0
        for j in range(len(move)):
            move[i] += metric[i, j] * gradient[j]
        slope += move[i] * gradient[i]
        longest = max(longest, abs(move[i]))
    for i in range(len(move)):
        move[i] *= _MAX_MOVE / longest
    return slope, _MAX_MOVE / longest


@compiled
def maximize(
    problem: Problem, starts: Array, metric: Array, tolerance: float
) -> tuple[Array, Array]:
    """Climb from each start until a step promises less than `tolerance`.

    Returns the points reached and their log likelihoods.
    """
    count, size = starts.shape
    points, values = starts.copy(), np.full(count, -np.inf)
    trial, found = np.ones((size, WIDTH)), np.zeros((size + 1, WIDTH))
    odds, nothing = _work_space(problem), zeros(1, 0)
    # Each lane's state.
    job, evaluations = np.arange(WIDTH), np.zeros(WIDTH)
    metrics, slopes = np.zeros((WIDTH, size, size)), np.zeros(WIDTH)
    gradients, moves = np.zeros((WIDTH, size)), np.zeros((WIDTH, size))
    change, image = np.zeros(size), np.zeros(size)

    finished = 0
    while finished < count:
        for lane in range(WIDTH):
            for i in range(size if job[lane] < count else 0):
                trial[i, lane] = points[job[lane], i] + moves[lane, i]
        result = as_lanes(found)
        result[size] = log_likelihood(
            problem, as_lanes(trial), result[:size], odds, nothing[0], nothing[:0]
        )
        for lane in range(WIDTH):
            at, value = job[lane], found[size, lane]
            if at >= count:
                continue
            evaluations[lane] += 1
            gain = value - values[at]
            if gain >= 1e-4 * slopes[lane] - 1e-14 * abs(value):
                values[at] = value
                for i in range(size):
                    points[at, i] = trial[i, lane]
                    change[i] = gradients[lane, i] - found[i, lane]
                    gradients[lane, i] = found[i, lane]
                    for j in range(size if evaluations[lane] == 1 else 0):
                        metrics[lane, i, j] = metric[i, j]
                if evaluations[lane] > 1:
                    _learn(metrics[lane], moves[lane], change, image)
                slope, share = _aim(metrics[lane], gradients[lane], moves[lane])
                slopes[lane] = slope * share
            else:
                # Back off to the top of a parabola, within limits.
                share = 0.5 * slopes[lane] / (slopes[lane] - gain)
                share = min(share, 0.5) if share > 0.1 else 0.1
                for i in range(size):
                    moves[lane, i] *= share
                slope = slopes[lane] = slopes[lane] * share
            if not slope > tolerance or evaluations[lane] >= _MAX_EVALUATIONS:
                job[lane], finished = WIDTH + finished, finished + 1
                evaluations[lane] = slopes[lane] = 0.0
                for i in range(size):
                    moves[lane, i] = 0.0
    return points, values


@compiled
def _evaluate(
    problem: Problem, theta: Array, gradient: Array, running: Array, regimes: Array
) -> None:
    odds = _work_space(problem)
    lanes = as_lanes(theta), as_lanes(gradient)
    log_likelihood(problem, *lanes, odds, as_lanes(running), as_lanes(regimes))


def evaluate(problem: Problem, points: Array) -> tuple[Array, Array, Array]:
    """For each point: each date's log density, the gradient, the smoothed regimes."""
    n, groups = len(problem.resid), -(-len(points) // WIDTH)
    theta = np.resize(points, (groups, WIDTH, points.shape[1])).swapaxes(1, 2).copy()
    outputs = [
        np.empty((groups, *shape, WIDTH))
        for shape in ([points.shape[1]], [n], [n, problem.k])
    ]
    for group in range(groups):
        _evaluate(problem, theta[group], *(output[group] for output in outputs))
    gradient, running, regimes = (
        np.moveaxis(output, -1, 1).reshape(-1, *output.shape[1:-1])[: len(points)]
        for output in outputs
    )
    return np.diff(running, prepend=0.0), gradient, regimes
