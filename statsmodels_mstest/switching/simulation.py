"""Samples from a fitted switching model, with the data's regressors and start."""

import numpy as np

from ..core.arrays import Array
from ..core.markov_chain import ergodic_probabilities, regime_paths
from ..core.recursion import GIVEN, recurse
from .problem import Problem


def draw_regimes(problem: Problem, theta: Array, uniforms: Array) -> Array:
    """Paths over the whole series' dates, from a row of `uniforms` for each."""
    parameters = problem.unpack(theta)
    drivers = problem.model.driver_columns
    transition = problem.transitions(
        parameters, drivers if drivers.size else drivers[:1]
    )
    # In the intercept form the chain starts with the first residual.
    start = problem.model.design.order - problem.model.lead
    transition = transition[start:] if drivers.size else transition[0]
    first = ergodic_probabilities(transition[0] if drivers.size else transition)
    paths = regime_paths(transition, first, uniforms[:, start:])
    return np.pad(paths, ((0, 0), (start, 0)))


def simulate(problem: Problem, theta: Array, regimes: Array, errors: Array) -> Array:
    """The series for one path of `regimes`, and white `errors` of shape (q, nobs).

    It is the observed series plus a difference that follows the autoregression. So
    it starts from the observed values, and does so again after each hole.
    """
    model, parameters = problem.model, problem.unpack(theta)
    dates = model.design.positions
    now, residuals = regimes[dates], np.arange(len(dates))
    by_regime = problem.phi(parameters)
    phi = by_regime[now]
    levels = model.levels.standardized[..., None]
    means = parameters.means[regimes] + (parameters.slopes[regimes] @ levels)[..., 0]
    offsets = means[dates]
    if model.mean_form:
        lagged = np.hstack([means[dates - lag] for lag in model.design.lags])
        offsets = offsets - (phi @ lagged[..., None])[..., 0]
    roots = np.linalg.cholesky(problem.covariances(parameters))[now]
    shocks = offsets + (roots @ errors.T[..., None])[..., 0]
    observed = problem.linear.fit.resid - parameters.coefficients @ problem.regressors
    change, moving = np.zeros(problem.linear.y.shape), np.full(len(regimes), GIVEN)
    change[:, dates], moving[dates] = (shocks - observed[now, :, residuals]).T, now
    return problem.linear.y + recurse(by_regime, model.design.lags, change, moving)
