"""The tests of Carrasco, Hu and Ploberger (2014), which need only the fitted null.

Let l1_t and l2_t be the first and second derivatives of the log density as the mean and
the variance move in a direction h, and let rho be the regimes' autocorrelation. Then

    mu2_t = (l2_t + l1_t^2) / 2 + l1_t sum_(s<t) rho^(t-s) l1_s,
    z(h, rho) = sqrt(n / (n + p)) sum_t mu2_t / sqrt(sum_t eps_t^2),

where eps is the residual of mu2 on the scores of all the null's parameters, n is the
number of residuals and p the largest lag. Over a grid of h and rho,

    supTS = max(0, max z)^2 / 2,    expTS = mean of Phi(z - 1) / phi(z - 1),

for the normal distribution Phi and density phi. The p-values come from a parametric
bootstrap. This follows section 4 of Dufour and Luger (2017).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._core.arrays import Array, in_batches, rows_per_batch, total
from ..._core.design import Design
from ..._core.error_nulls import NORMAL
from ..._core.errors import InputError
from ..._core.linear_model import Fit, LinearModel, fit_series
from ..._core.monte_carlo import MonteCarlo
from ..._core.workers import one_blas_thread
from .forms import quadratic_forms
from .options import CHPOptions
from .psi import psi

_SAMPLES = 256  # the most in a batch
_SCORES = 2**19  # the most scores and terms that a batch of samples holds
_RATIOS = 2**16  # values of z that stay in cache together
# Below this share of mu2's sum of squares, its residuals count as zero.
_DEGENERATE = 1e-9


@dataclass(frozen=True, eq=False)
class CHPOutcome:
    """The statistics, their bootstrap draws, and supTS at each rho alone."""

    observed: Array
    simulated: Array
    profile: Array


@one_blas_thread
def chp_test(model: LinearModel, options: CHPOptions, mc: MonteCarlo) -> CHPOutcome:
    """Compute both statistics, and bootstrap them from the fitted linear model."""
    design, scale = model.design, model.scale.item()
    z, degenerate = _ratios(*_forms_and_weights(design, options, scale, model.y))
    if degenerate.all() or np.ptp(np.abs(model.fit.resid)) < 1e-8:
        raise InputError(
            "The residuals take too few distinct values to compute the CHP "
            "statistics, which are meant for continuous data. Use permutation()."
        )
    with np.errstate(over="ignore"):
        observed = np.concatenate([sup_ts(z), exp_ts(z, degenerate)])
    bootstrap = partial(statistics, design, options, scale)
    width = len(design.basis) + len(design.lags) + 5  # 3 terms, v and a constant
    batch = min(_SAMPLES, rows_per_batch(width * model.nobs, _SCORES))
    simulated = NORMAL.simulate(model, bootstrap, mc, batch)
    return CHPOutcome(observed, simulated, sup_ts(z.T))


def statistics(design: Design, options: CHPOptions, scale: float, y: Array) -> Array:
    """supTS and expTS for each row of `y`, whose unit is `scale`."""

    def both(*parts: Array) -> Array:
        z, degenerate = _ratios(*parts)
        return np.array([sup_ts(z), exp_ts(z, degenerate)]).T

    size = rows_per_batch(options.directions.shape[1] * len(options.rho), _RATIOS)
    return in_batches(both, size, *_forms_and_weights(design, options, scale, y))


def _forms_and_weights(
    design: Design, options: CHPOptions, scale: float, y: Array
) -> tuple[Array, Array, Array, Array]:
    """The arguments of `_ratios`, for rows of `y`."""
    fit = fit_series(design, y)
    sums, squares, residual = quadratic_forms(design, fit, options)
    # This factor is the convention of the published statistics.
    sums *= np.sqrt(design.nobs / (design.nobs + design.order))
    return sums, squares, residual, _weights(fit, options, scale)


def _weights(fit: Fit, options: CHPOptions, scale: float) -> Array:
    """a^2, a b and b^2 for each direction h = (a, b): (samples, angles, terms).

    h is rescaled to residuals of variance 1. It moves the mean c / (1 - sum phi), not
    the intercept c.
    """
    sigma = 1.0 if options.standardize else scale * fit.sigma
    a = ((1 - fit.phi.sum(axis=-1)) * sigma)[:, None] * options.directions[0]
    b = np.broadcast_to(options.directions[1], a.shape)
    length = np.maximum(np.hypot(a, b), np.finfo(float).tiny)
    a, b = a / length, b / length
    if len(options.switching) == 1:
        return (a * a + b * b)[..., None]
    return np.stack([a * a, a * b, b * b], axis=-1)


def _ratios(
    sums: Array, squares: Array, residual: Array, weights: Array
) -> tuple[Array, Array]:
    """The ratio z, (samples, angles, rho), and where its denominator vanishes."""
    pairs = weights[..., None] * weights[..., None, :]
    residual_squares = pairs.reshape(*weights.shape[:2], -1) @ residual
    degenerate = residual_squares <= (_DEGENERATE * weights**2) @ squares
    residual_squares[degenerate] = np.inf
    z = weights @ sums
    z /= np.sqrt(residual_squares, out=residual_squares)
    return z, degenerate


def sup_ts(z: Array) -> Array:
    """supTS: half the square of the largest ratio, if that is positive."""
    return np.maximum(z.max(axis=(-2, -1)), 0) ** 2 / 2


def exp_ts(z: Array, degenerate: Array) -> Array:
    """expTS: the mean of Psi. It is infinite where Psi overflows."""
    values = psi(z)
    values[degenerate] = 1.0
    return total(values.reshape(len(z), -1)) / z[0].size
