"""Samples from a fitted switching model, with the data's regressors and start."""

import numpy as np
from scipy.linalg.lapack import dtbtrs

from ..core.arrays import Array
from ..core.markov_chain import ergodic_probabilities, regime_paths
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


def _recurse(problem: Problem, phi: Array, shocks: Array) -> Array:
    """Solve x_t = sum phi_t x_{t-l} + shock_t, where x is zero without a residual.

    `phi` and `shocks` have a row for each residual. The equations are a banded
    triangular system, so LAPACK does the loop over time.
    """
    design, q = problem.model.design, problem.sizes.q
    x = np.zeros((design.order + design.span, q))
    x[design.positions] = shocks
    # Entry [t, b, d] is in the column of series b at date t, and d rows below it.
    band = np.zeros((*x.shape, (design.order + 1) * q))
    for i, lag in enumerate(design.lags):
        for b in range(q):
            below = lag * q - b
            band[design.positions - lag, b, below : below + q] = -phi[:, :, i * q + b]
    solved, _ = dtbtrs(band.reshape(x.size, -1).T, x.reshape(-1, 1), "L", diag="U")
    return solved.reshape(x.shape).T


def simulate(problem: Problem, theta: Array, regimes: Array, errors: Array) -> Array:
    """The series for one path of `regimes`, and white `errors` of shape (q, nobs).

    It is the observed series plus a difference that follows the autoregression. So
    it starts from the observed values, and does so again after each hole.
    """
    model, parameters = problem.model, problem.unpack(theta)
    dates = model.design.positions
    now, residuals = regimes[dates], np.arange(len(dates))
    phi = problem.phi(parameters)[now]
    levels = model.levels.standardized[..., None]
    means = parameters.means[regimes] + (parameters.slopes[regimes] @ levels)[..., 0]
    offsets = means[dates]
    if model.mean_form:
        lagged = np.hstack([means[dates - lag] for lag in model.design.lags])
        offsets = offsets - (phi @ lagged[..., None])[..., 0]
    roots = np.linalg.cholesky(problem.covariances(parameters))[now]
    shocks = offsets + (roots @ errors.T[..., None])[..., 0]
    observed = problem.linear.fit.resid - parameters.coefficients @ problem.regressors
    return problem.linear.y + _recurse(
        problem, phi, shocks - observed[now, :, residuals]
    )
