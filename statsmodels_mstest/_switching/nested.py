"""The two nested models that ``likelihood_ratio(null_switching=...)`` compares.

The restricted model is the full one with some coefficients equal in all regimes. Both
have the same vector of parameters, so a maximum of one is a start for the other.
"""

from dataclasses import replace

import numpy as np

from .._core.arrays import Array
from .constraints import contrast_directions, free_directions
from .fitting import SAME, Maximum, maximize_from, maximum_with
from .likelihood import Likelihood, long_run_level
from .model import SwitchingModel


def _in_full_model(restricted: Maximum, full: SwitchingModel) -> Array:
    """The same distribution, with the regimes' levels where `full` keeps them."""
    likelihood, theta = restricted.likelihood, restricted.theta.copy()
    parts, lags = likelihood.unpack(theta), likelihood.lag_columns
    constant = parts.coefficients[..., len(lags)]
    if likelihood.model.level_in_intercept and not full.level_in_intercept:
        # A common intercept c stands for the common mean (I - sum of phi)^-1 c.
        intercept = likelihood.linear.fixed_part().mean(axis=1) + constant
        intercept -= parts.coefficients[..., : len(lags)] @ lags.mean(axis=1)
        parts.means[:] += long_run_level(likelihood.phi(parts), intercept)
        constant -= intercept
    elif full.mean and not full.mean_form:
        parts.means[:] += constant
        constant[:] = 0
    return theta


def _in_restricted_model(full: Maximum, restricted: Likelihood) -> Array:
    """The nearest restricted model: what may not switch is averaged over regimes."""
    theta, average = full.theta.copy(), full.theta.copy()
    parts = restricted.unpack(theta)
    # The sign of a column of a covariance's factor is arbitrary.
    signs = np.copysign(1, np.diagonal(parts.cov_factors, axis1=1, axis2=2))
    parts.cov_factors[:] *= signs[:, None]
    for field in ("coefficients", "slopes", "means", "cov_factors"):
        getattr(restricted.unpack(average), field)[:] = getattr(parts, field).mean(0)
    contrasts = contrast_directions(restricted)
    weights = np.linalg.lstsq(contrasts.T, theta - average, rcond=None)[0]
    return average + weights @ contrasts


def _also_from(fit: Maximum, start: Array) -> Maximum:
    """The better of this fit and the local maximum that `start` leads to."""
    other = maximize_from(fit.likelihood, start[None], free_directions(fit.likelihood))
    return other if other.score > fit.score + SAME else fit


def nested_maxima(
    linear: Likelihood, full: SwitchingModel, k: int, starts: int
) -> tuple[Maximum, Maximum]:
    """The fits with `k` regimes of the model of `linear`, and of the `full` one.

    After its own search, each is also maximized from the other's estimate. So a mode
    that only one search found does not pass for evidence against the restriction, and
    the likelihood ratio is never negative.
    """
    restricted, larger = (
        maximum_with(k, likelihood, starts)
        for likelihood in (linear, replace(linear, model=full))
    )
    restricted = _also_from(
        restricted, _in_restricted_model(larger, restricted.likelihood)
    )
    larger = _also_from(larger, _in_full_model(restricted, full))
    return restricted, larger.compared_with(restricted)
