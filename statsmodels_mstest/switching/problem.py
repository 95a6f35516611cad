"""A switching model for one series, laid out for the compiled code."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ..core.arrays import Array
from ..core.null_model import NullModel

# No transition is quite impossible, so the ergodic probabilities always exist.
LEAST_ODDS = 1e-12


class Problem(NamedTuple):
    """The data, in units of the linear model's sigma, and the model's shape.

    A parameter vector holds, in order:

    - the coefficients of `regressors` (the lags, then the fixed ones) and of
      `levels`, as departures from least squares;
    - k means, which add to the common level;
    - k spreads s, where sigma = sqrt(floor^2 + s^2), or s itself without a floor;
    - k * k roots, whose squares are in proportion to the transition matrix's rows.

    With a floor, every vector is valid, and the bounds can be reached.
    """

    resid: Array  # (nobs,)
    regressors: Array  # (lags + fixed, nobs)
    levels: Array  # (count, lags + 1, nobs): regressors that are filtered like y
    phi: Array
    k: int
    floor: float
    remembered: Array  # the lags whose regimes enter the residual: all or none
    path: Array  # (states, depth): each state's regimes, newest first


class Parameters(NamedTuple):
    """Parameter vectors in readable form; any leading axes are a batch."""

    coefficients: Array
    means: Array
    sigmas: Array
    transition: Array


@lru_cache(64)
def _paths(k: int, depth: int) -> Array:
    return np.indices([k] * depth).reshape(depth, -1).T.copy()


def make_problem(
    linear: NullModel, levels: Array, k: int, floor: float, hamilton: bool
) -> Problem:
    """With `hamilton` the means switch, as in equation (1); else the intercepts do."""
    design, fit = linear.design, linear.fit
    fixed = design.basis * np.sqrt(design.nobs)
    remembered = np.array(design.lags if hamilton else (), dtype=np.intp)
    return Problem(
        resid=fit.resid,
        regressors=np.concatenate([fit.lagged, fixed]),
        levels=np.ascontiguousarray(design.partial_out(design.columns(levels))),
        phi=fit.phi.copy(),
        k=k,
        floor=float(floor),
        remembered=remembered,
        path=_paths(k, 1 + int(remembered.max(initial=1))),
    )


def with_regimes(problem: Problem, k: int) -> Problem:
    """The same problem with `k` regimes."""
    return problem._replace(k=k, path=_paths(k, problem.path.shape[1]))


def pack(parameters: Parameters, floor: float) -> Array:
    """Rows of parameter vectors."""
    coefficients, means, sigmas, transition = parameters
    spreads = np.sqrt(np.maximum(sigmas**2 - floor**2, 0))
    roots = np.sqrt(transition).reshape(len(means), -1)
    coefficients = np.broadcast_to(coefficients, (len(means), coefficients.shape[-1]))
    return np.concatenate([coefficients, means, spreads, roots], axis=1)


def unpack(theta: Array, problem: Problem) -> Parameters:
    """The parameters of one vector."""
    k = problem.k
    at = len(theta) - k * (k + 2)
    coefficients, roots = theta[:at], theta[at + 2 * k :]
    means, spreads = theta[at : at + 2 * k].reshape(2, k)
    odds = roots.reshape(k, k) ** 2 + LEAST_ODDS
    transition = odds / odds.sum(axis=1, keepdims=True)
    return Parameters(coefficients, means, np.hypot(spreads, problem.floor), transition)


def first_metric(problem: Problem, linear: NullModel, free: tuple[str, ...]) -> Array:
    """A guess at the inverse Hessian, which also imposes the model's constraints.

    The optimizer only moves within this matrix's span. So a block of zeros fixes
    its parameters, and a block of ones moves them together. `free` names what it
    may set apart in each regime: "mean", "variance" and "transition".
    """
    k, p, whitener = problem.k, len(problem.phi), linear.fit.whitener
    others = len(problem.regressors) + len(problem.levels)
    metric = _regime_metric(others, k, free) / len(problem.resid)
    metric[:p, :p] = whitener @ whitener.T
    return metric


@lru_cache(64)
def _regime_metric(others: int, k: int, free: tuple[str, ...]) -> Array:
    return block_diag(
        np.eye(others),
        (k * np.eye(k) - 1) * ("mean" in free),
        (k * np.eye(k) if "variance" in free else np.ones((k, k))) / 3,
        np.eye(k * k) * ("transition" in free) * k / 2,
    )
