"""A model's constraints, as the directions in which its parameters may move.

Every regime has its own copy of each parameter. A common direction moves all copies
together. A contrast moves them apart, and exists only for what switches. Each
direction is about one standard error long, which gives BFGS its first Hessian.
"""

from functools import cache

import numpy as np
from scipy.linalg import block_diag, helmert, null_space

from ..core.arrays import Array
from .kernels.layout import blank
from .model import LOGIT_UNIT
from .problem import Problem


def _along(problem: Problem, field: str, values: Array) -> Array:
    """Directions that move one field of the parameters by each of `values`."""
    directions, parts = blank(problem.sizes, len(values))
    getattr(parts, field)[:] = values
    return directions


def _in_each_equation(rows: Array, q: int) -> Array:
    """From rows over the regressors, (rows * q, q, regressors) over the equations."""
    moves = rows[:, None, None, :] * np.eye(q)[:, :, None]
    return moves.reshape(len(rows) * q, q, rows.shape[1])


@cache
def _contrasts(k: int) -> Array:
    """k - 1 orthogonal patterns over the regimes, each of mean 0 and variance 1."""
    return helmert(k) * np.sqrt(k) if k > 1 else np.empty((0, 1))


def _apart(problem: Problem, field: str, moves: Array) -> Array:
    """Every contrast between the regimes, of each of one regime's `moves`."""
    patterns = np.multiply.outer(_contrasts(problem.k), moves).swapaxes(1, 2)
    count = (problem.k - 1) * len(moves)
    return _along(problem, field, patterns.reshape(count, *patterns.shape[2:]))


def _spread_moves(q: int, n: int) -> Array:
    """A triangle of S is enough to reach every covariance."""
    return (
        np.eye(q * q).reshape(-1, q, q)[np.tri(q, dtype=bool).ravel()] / (3 * n) ** 0.5
    )


def _orthonormal(coordinates: Array, regressors: Array) -> Array:
    """Coordinates of orthonormal series with the span of these."""
    if not len(coordinates):
        return coordinates
    r = np.asarray(np.linalg.qr((coordinates @ regressors).T, mode="r"))
    return np.linalg.solve(r.T, coordinates)


def _switching_coefficients(problem: Problem) -> Array:
    """Coordinates, on `problem.regressors`, of the regressors that switch."""
    model, linear, design = problem.model, problem.linear, problem.model.design
    lags = np.repeat(model.ar, problem.sizes.q)
    raw = problem.lag_columns[lags]
    fixed = model.fixed.values[design.positions][:, model.fixed.switching].T
    if model.mean_form or model.mean:
        fixed = fixed - fixed.mean(axis=1, keepdims=True)
    if not model.mean_form:
        origin = np.tile(np.linalg.solve(linear.scale, -linear.location), len(model.ar))
        raw = raw - (raw.mean(axis=1) if model.mean else origin[lags])[:, None]
    on_basis = np.concatenate([raw, fixed]) @ design.basis.T / np.sqrt(design.nobs)
    on_lags = np.r_[np.eye(len(lags))[lags], np.zeros((len(fixed), len(lags)))]
    return _orthonormal(np.c_[on_lags, on_basis], problem.regressors)


def _switching_levels(problem: Problem) -> Array:
    """Coordinates of the levels that switch: on the standardized ones, then on 1."""
    levels = problem.model.levels
    columns = np.c_[levels.standardized, np.ones(len(levels.used))][levels.used]
    coordinates = levels.values[levels.used][:, levels.switching].T @ columns
    if problem.model.mean:
        coordinates[:, -1] = 0
    return _orthonormal(coordinates, columns.T)


def slope_moves(problem: Problem) -> tuple[dict[str, Array], Array]:
    """How one regime's fields change with each slope that switches, in each equation.

    A slope that switches while the constant does not is a slope on the regressor as
    the user gave it. If both switch, its origin does not matter, and we centre it.
    The regressors are made orthonormal, and come back too.
    """
    inside, levels = _switching_coefficients(problem), _switching_levels(problem)
    rows = block_diag(inside, levels)
    on_levels = problem.model.levels.standardized[problem.model.design.positions].T
    series = rows[:, :-1] @ np.concatenate([problem.regressors, on_levels])
    moves, width = _in_each_equation(rows, problem.sizes.q), inside.shape[1]
    parts = moves[..., :width], moves[..., width:-1], moves[..., -1]
    return dict(zip(("coefficients", "slopes", "means"), parts, strict=True)), series


def common_directions(problem: Problem) -> Array:
    """The linear model's parameters, the lags' first, alike in all regimes."""
    linear, (_, q, width, levels, _) = problem.linear, problem.sizes
    n, count = linear.nobs, len(linear.fit.whitener)
    rows = np.eye(width) / np.sqrt(n)
    rows[:count, :count] = linear.fit.whitener.T
    means = np.empty((0, q))
    if not problem.model.has_intercept:
        # The constant's column follows the lags, so that the intercept stays zero.
        rows[:count, count] = rows[:count, :count] @ problem.lag_columns.mean(axis=1)
        rows, means = np.delete(rows, count, axis=0), np.eye(q) / np.sqrt(n)
    moves = {
        "coefficients": _in_each_equation(rows, q),
        "slopes": _in_each_equation(np.eye(levels) / np.sqrt(n), q),
        "means": means,
        "spreads": _spread_moves(q, n),
    }
    return np.concatenate([_along(problem, f, m[:, None]) for f, m in moves.items()])


def contrast_directions(problem: Problem) -> Array:
    """The differences between the regimes, in whatever switches."""
    model, q, n = problem.model, problem.sizes.q, problem.linear.nobs
    moves = {
        "means": np.eye(q)[: q * model.mean] / np.sqrt(n),
        "spreads": _spread_moves(q, n) if model.variance else np.empty((0, q, q)),
    }
    contrasts = [_apart(problem, field, move) for field, move in moves.items()]
    if model.has_slopes:
        together = slope_moves(problem)[0].items()
        contrasts.append(np.sum([_apart(problem, *part) for part in together], axis=0))
    return np.concatenate(contrasts)


def _logit_directions(problem: Problem) -> Array:
    """Only the differences within a row of logits matter."""
    k, n, drivers = problem.k, problem.linear.nobs, problem.sizes.drivers
    moves = np.kron(np.eye(k), np.kron(_contrasts(k), np.eye(drivers)))
    moves *= 2 / (LOGIT_UNIT * np.sqrt(n))
    return _along(problem, "logits", moves.reshape(len(moves), k, k, drivers))


def chain_directions(problem: Problem, memory: bool = True) -> Array:
    """The transition probabilities. Without `memory`, one row serves for all."""
    k, n = problem.k, problem.linear.nobs
    if not memory:
        return _along(problem, "roots", np.eye(k)[:, None] / np.sqrt(2 * n))
    if problem.sizes.drivers:
        return _logit_directions(problem)
    return _along(
        problem, "roots", np.eye(k * k).reshape(-1, k, k) * np.sqrt(k / (2 * n))
    )


def tangent_directions(problem: Problem, theta: Array) -> Array:
    """The chain's directions at `theta`, less those that only stretch the roots."""
    if problem.sizes.drivers:
        return _logit_directions(problem)
    k, n = problem.k, problem.linear.nobs
    roots = np.zeros((k, k - 1, k, k))
    for i, row in enumerate(problem.unpack(theta).roots):
        roots[i, :, i] = null_space(row[None]).T * np.sqrt(k / (2 * n))
    return _along(problem, "roots", roots.reshape(k * (k - 1), k, k))


def free_directions(problem: Problem, memory: bool = True) -> Array:
    """All the directions of a model."""
    parts = common_directions(problem), contrast_directions(problem)
    return np.concatenate([*parts, chain_directions(problem, memory)])
