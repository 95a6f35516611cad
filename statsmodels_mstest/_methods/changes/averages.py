"""Fixed sets of two-regime models, and the log of their average likelihood.

    y_t - mu(s_t) = sum_k phi_k (y_{t-k} - mu(s_{t-k})) + sigma(s_t) e_t,    e_t ~ t(15)

Averaging over a fixed set (Andrews and Ploberger, 1994) needs no optimizer.
`Alternatives` says what a model's gap, ratio, share and persistence are.
"""

from dataclasses import replace

import numpy as np

from ..._core.arrays import Array, dot, log_mean_exp, total
from ..._core.design import Design
from ..._core.linear_model import Fit
from ..._switching.alternatives import MODERATE, Alternatives, spread
from ..._switching.kernels.averages import mixture_loglik, switching_loglik
from ..._switching.moment_matching import match_moments, with_ridge

# fmt: off
SWITCHING_MEANS = Alternatives(*np.hstack([
    #      count  gap        ratio       share         persistence
    spread(16, (2.0, 3.4), (1.0, 1.0), (0.07, 0.25), (0.62, 0.88), MODERATE),  # cycles
    spread( 8, (1.3, 2.8), (1.0, 1.0), (0.20, 0.50), (0.80, 0.97), MODERATE),  # eras
    spread( 8, (3.0, 8.0), (1.0, 1.0), (0.05, 0.40), (0.60, 0.95), MODERATE),  # crises
]))
SWITCHING_VARIANCES = Alternatives(*np.hstack([
    spread(32, (0.0, 0.0), (1.6, 3.2), (0.10, 0.60), (0.75, 0.96), MODERATE),
]))
# Laws for errors without memory. The first is a single t, and has half the weight.
MIXTURES = Alternatives(*np.hstack([
    spread( 1, (0.0, 0.0), (1.0, 1.0), (0.50, 0.50), (0.00, 0.00), MODERATE),
    # Heavy tails. One is dropped, for speed: the filter pads to a multiple of 8 laws.
    spread( 4, (0.0, 0.0), (1.4, 3.6), (0.05, 0.50), (0.00, 0.00), MODERATE)[:, :3],
    # Skewness or two modes; then rare, distant values.
    spread(16, (1.2, 3.5), (1.0, 1.0), (0.08, 0.50), (0.00, 0.00), MODERATE),
    spread( 8, (4.0, 8.0), (1.0, 1.0), (0.03, 0.35), (0.00, 0.00), MODERATE),
    # Skewness with one long tail.
    spread( 8, (0.8, 2.4), (1.4, 2.8), (0.08, 0.50), (0.00, 0.00), MODERATE),
    spread( 4, (1.0, 2.2), (1.3, 2.2), (0.20, 0.60), (0.00, 0.00), MODERATE),
]))
# fmt: on
_SMALLEST_SCALE = 0.3  # in `conditional_scale_ratio`, as a share of the average scale
_TINY = 1e-20


def iid_loglik(resid: Array) -> Array:
    """The log likelihood of each row as i.i.d. draws, averaged over `MIXTURES`."""
    nobs = resid.shape[1]
    sigma = np.sqrt(dot(resid, resid) / nobs)
    loglik = mixture_loglik(MIXTURES, resid / sigma[:, None])
    average = np.logaddexp(loglik[:, 0], log_mean_exp(loglik[:, 1:])) - np.log(2)
    return average - nobs * np.log(sigma)


def scaled_loglik(resid: Array, scale: Array) -> Array:
    """The log likelihood of residuals that are such i.i.d. draws times `scale`."""
    return iid_loglik(resid / scale) - total(np.log(scale))


def switching_mean_ratio(design: Design, fit: Fit) -> Array:
    """The log average ratio of a switching mean to i.i.d. errors of any of the laws.

    Each model's phi and sigma are those that match the sample's autocovariances, given
    what its regimes add to them (`moment_matching`). Against one law, the ratio
    would mostly measure how skewed the errors are.
    """
    columns, resid, inverse = with_ridge(fit)
    polynomial, sigma = match_moments(SWITCHING_MEANS, design.lags, inverse)
    loglik = switching_loglik(SWITCHING_MEANS, design, columns, polynomial, sigma)
    return log_mean_exp(loglik) - iid_loglik(resid)


def conditional_scale_ratio(fit: Fit, weights: Array) -> Array:
    """The log ratio to i.i.d. errors of a scale that is linear in the lags' forecast.

    The model is e_t = (1 + c f_t) u_t, where f_t is that forecast, centred, and u_t is
    i.i.d. The slope c comes from regressing |e_t| / mean |e| on f_t.

    Counts and other positive series have such errors. Their high stretches are then
    brief and far from the rest, as a regime is. `fit` is weighted by `weights`.
    """
    if not fit.phi.shape[1]:
        return np.full(len(fit.resid), -np.inf)
    forecast = (fit.phi[:, None] @ fit.lagged)[:, 0] / weights
    forecast -= forecast.mean(axis=1, keepdims=True)
    sizes = np.abs(fit.resid)
    sizes /= sizes.mean(axis=1, keepdims=True)
    slope = dot(sizes, forecast) / np.maximum(dot(forecast, forecast), _TINY)
    scale = np.maximum(1 + slope[:, None] * forecast, _SMALLEST_SCALE)
    return scaled_loglik(fit.resid, scale) - iid_loglik(fit.resid)


def switching_variance_loglik(design: Design, resid: Array) -> Array:
    """The log average likelihood of a switching variance. `resid` has variance 1."""
    ones = np.ones((len(resid), len(SWITCHING_VARIANCES.gap)))
    static = replace(design, lags=())
    return log_mean_exp(
        switching_loglik(
            SWITCHING_VARIANCES, static, resid[:, None], ones[:, None], ones
        )
    )
