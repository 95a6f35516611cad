"""The Monte Carlo likelihood-ratio test for the number of regimes."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...core.arrays import Array, rows_per_batch
from ...core.markov_chain import ergodic_probabilities, regime_paths
from ...core.monte_carlo import MonteCarlo, draw_normal
from ...core.null_model import NullModel
from ...core.workers import one_blas_thread
from ...switching.optimizer import evaluate, maximize
from ...switching.problem import (
    Parameters,
    Problem,
    first_metric,
    make_problem,
    pack,
    unpack,
    with_regimes,
)
from ...switching.starts import split_starts
from .options import Comparison

_TOLERANCE = 1e-9
# A smaller ratio is the optimizer's error around a true zero.
_ZERO = 1e-6


class Maximum(NamedTuple):
    """The best point found for one number of regimes."""

    problem: Problem
    theta: Array
    llf: float


@dataclass(frozen=True, eq=False)
class RatioOutcome:
    """The test's numbers, and the fitted alternative in the data's units."""

    observed: Array
    simulated: Array
    llf_null: float
    llf: float
    phi: Array
    means: Array
    sigmas: Array
    on_floor: Array
    transition: Array
    smoothed: Array  # (nobs, regimes)


def _linear_model(comparison: Comparison, model: NullModel, y: Array) -> NullModel:
    """Least squares on `y` less its level regressors, at unit residual variance."""
    y = y - (comparison.levels @ y) @ comparison.levels
    return NullModel.standardized(model.design, y, model.location, model.scale)


def _maxima(comparison: Comparison, linear: NullModel) -> list[Maximum]:
    """The best fit with one regime, then with each further one."""
    switching, floor = comparison.switching, comparison.min_sigma
    levels = comparison.levels * np.sqrt(linear.nobs)
    problem = make_problem(linear, levels, 1, floor, "mean" in switching)

    def climb(problem: Problem, starts: Array) -> Maximum:
        metric = first_metric(problem, linear, (*switching, "transition"))
        points, values = maximize(problem, starts, metric, _TOLERANCE)
        # Of equally good points take the first, so that rounding does not choose.
        best = (values >= values.max() - _ZERO / 10).argmax()
        return Maximum(problem, points[best], values[best])

    least_squares = np.zeros((1, len(problem.regressors) + len(levels) + 3))
    least_squares[0, -2:] = np.sqrt(1 - floor**2), 1
    maxima = [climb(problem, least_squares)]
    for k in range(2, comparison.regimes + 1):
        parent = unpack(maxima[-1].theta, maxima[-1].problem)
        starts = split_starts(
            parent, linear.fit.resid, comparison.starts, switching, floor
        )
        maxima.append(climb(with_regimes(problem, k), pack(starts, floor)))
    return maxima


def _ratio(comparison: Comparison, maxima: list[Maximum]) -> float:
    ratio = 2 * (maxima[-1].llf - maxima[comparison.null_regimes - 1].llf)
    return 0.0 if ratio < _ZERO else ratio


def _as_linear(linear: NullModel, maximum: Maximum) -> NullModel:
    """The part of a fit that does not switch; its residuals hold all that does."""
    problem = maximum.problem
    coefficients = unpack(maximum.theta, problem).coefficients
    phi = problem.phi + coefficients[: len(problem.phi)]
    filtered = np.r_[-phi, 1] @ problem.levels
    resid = problem.resid - coefficients @ np.concatenate(
        [problem.regressors, filtered]
    )
    return replace(linear, fit=linear.fit._replace(phi=phi, resid=resid))


def _draw_errors(
    model: NullModel, null: Parameters, rng: np.random.Generator, shape: tuple[int, int]
) -> Array:
    """What the regimes and the errors add in each period, by equation (1)."""
    rows, n = shape
    design, first = model.design, ergodic_probabilities(null.transition)
    # One call for both kinds of number keeps a row the same whatever `rows` is.
    normal = draw_normal(rng, (rows, 2 * n + design.order))
    regimes = regime_paths(null.transition, first, ndtr(normal[:, n:]))
    errors = null.sigmas[regimes[:, design.order :]] * normal[:, :n]
    means = null.means[regimes]
    errors += means[:, design.order :]
    for lag, phi in zip(design.lags, model.fit.phi, strict=True):
        errors -= phi * means[:, design.order - lag :][:, :n]
    return errors


def _replicate(comparison: Comparison, model: NullModel, errors: Array) -> Array:
    fits = (_linear_model(comparison, model, y) for y in model.rebuild(errors))
    return np.array([[_ratio(comparison, _maxima(comparison, fit))] for fit in fits])


@one_blas_thread
def ratio_test(
    model: NullModel, comparison: Comparison, mc: MonteCarlo
) -> RatioOutcome:
    """Fit both models, then do the very same on samples from the fitted null."""
    linear = _linear_model(
        comparison, replace(model, design=comparison.design), model.y
    )
    maxima = _maxima(comparison, linear)
    null, best = maxima[comparison.null_regimes - 1], maxima[-1]
    fitted_null = _as_linear(linear, null)
    draw = partial(_draw_errors, fitted_null, unpack(null.theta, null.problem))
    replicate = partial(_replicate, comparison, fitted_null)
    batch = min(2, rows_per_batch(linear.nobs))
    simulated = mc.simulate(draw, replicate, linear.nobs, batch)

    found, common = unpack(best.theta, best.problem), _as_linear(linear, best)
    level = common.fixed_part().mean() / (1 - common.fit.phi.sum())
    order = np.lexsort([found.sigmas, found.means])
    units = linear.nobs * np.log(linear.scale)
    return RatioOutcome(
        observed=np.array([_ratio(comparison, maxima)]),
        simulated=simulated,
        llf_null=float(null.llf - units),
        llf=float(best.llf - units),
        phi=common.fit.phi,
        means=linear.location + linear.scale * (level + found.means[order]),
        sigmas=linear.scale * found.sigmas[order],
        on_floor=found.sigmas[order] < comparison.min_sigma * (1 + 1e-4),
        transition=found.transition[np.ix_(order, order)],
        smoothed=np.minimum(
            evaluate(best.problem, best.theta[None])[2][0][:, order], 1
        ),
    )
