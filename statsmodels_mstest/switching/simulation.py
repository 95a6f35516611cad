"""Samples from a fitted switching model, with the data's regressors and start."""

import numpy as np

from ..core.arrays import Array
from ..core.markov_chain import regime_paths
from ..core.recursion import GIVEN, recurse
from .kernels.plain import ergodic_law
from .likelihood import Likelihood


def draw_regimes(likelihood: Likelihood, theta: Array, uniforms: Array) -> Array:
    """Paths over the whole series' dates, from a row of `uniforms` for each."""
    transition = likelihood.transitions(likelihood.unpack(theta))
    # In the intercept form the chain starts with the first residual.
    start = likelihood.model.design.order - likelihood.model.lead
    first = ergodic_law(transition[:1])[0][0]
    paths = regime_paths(transition, first, uniforms[:, start:])
    return np.pad(paths, ((0, 0), (start, 0)))


def simulate(
    likelihood: Likelihood, theta: Array, regimes: Array, errors: Array
) -> Array:
    """The series for one path of `regimes`, and white `errors` of shape (q, nobs).

    It is the observed series plus a difference that follows the autoregression. So
    it starts from the observed values, and does so again after each hole.
    """
    model, parameters = likelihood.model, likelihood.unpack(theta)
    dates = model.design.positions
    now, residuals = regimes[dates], np.arange(len(dates))
    by_regime = likelihood.phi(parameters)
    phi = by_regime[now]
    mean_exog = model.mean_exog.standardized[..., None]
    means = parameters.means[regimes] + (parameters.slopes[regimes] @ mean_exog)[..., 0]
    offsets = means[dates]
    if model.mean_form:
        lagged = np.hstack([means[dates - lag] for lag in model.design.lags])
        offsets = offsets - (phi @ lagged[..., None])[..., 0]
    cholesky = np.linalg.cholesky(likelihood.covariances(parameters))[now]
    shocks = offsets + (cholesky @ errors.T[..., None])[..., 0]
    observed = (
        likelihood.linear.fit.resid - parameters.coefficients @ likelihood.regressors
    )
    change, moving = np.zeros(likelihood.linear.y.shape), np.full(len(regimes), GIVEN)
    change[:, dates], moving[dates] = (shocks - observed[now, :, residuals]).T, now
    return likelihood.linear.y + recurse(by_regime, model.design.lags, change, moving)
