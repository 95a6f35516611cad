"""The fixed sets of two-regime models, and their average likelihoods."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array, dot, log_mean_exp
from ...core.design import Design
from ...core.linear_model import Fit
from ...switching.alternatives import MODERATE, Alternatives, spread
from ...switching.kernels.averages import mixture_loglik, switching_loglik
from ...switching.moment_matching import match_moments, with_ridge

# fmt: off
SWITCHING_MEANS = Alternatives(*np.hstack([
    #      count  gap        ratio       share         persistence
    spread(16, (1.7, 3.3), (1.0, 1.0), (0.08, 0.30), (0.55, 0.85), MODERATE),  # cycles
    spread( 8, (1.3, 2.8), (1.0, 1.0), (0.20, 0.50), (0.80, 0.97), MODERATE),  # eras
    spread( 8, (3.0, 6.0), (1.0, 1.0), (0.05, 0.40), (0.60, 0.95), MODERATE),  # crises
]))
SWITCHING_VARIANCES = Alternatives(*np.hstack([
    spread(32, (0.0, 0.0), (1.6, 3.2), (0.10, 0.60), (0.75, 0.96), MODERATE),
]))
# Laws for errors without memory. The first is a single t, and has half the weight.
MIXTURES = Alternatives(*np.hstack([
    spread( 1, (0.0, 0.0), (1.0, 1.0), (0.50, 0.50), (0.00, 0.00), MODERATE),
    spread( 4, (0.0, 0.0), (1.4, 3.6), (0.05, 0.50), (0.00, 0.00), MODERATE)[:, :3],
    spread(16, (1.2, 3.5), (1.0, 1.0), (0.08, 0.50), (0.00, 0.00), MODERATE),
    spread( 8, (0.8, 2.4), (1.4, 2.8), (0.08, 0.50), (0.00, 0.00), MODERATE),
    spread( 4, (1.0, 2.2), (1.3, 2.2), (0.20, 0.60), (0.00, 0.00), MODERATE),
]))
# fmt: on


def iid_loglik(resid: Array) -> Array:
    """The log average likelihood of rows of residuals, as draws from one law."""
    nobs = resid.shape[1]
    sigma = np.sqrt(dot(resid, resid) / nobs)
    loglik = mixture_loglik(MIXTURES, resid / sigma[:, None])
    average = np.logaddexp(loglik[:, 0], log_mean_exp(loglik[:, 1:])) - np.log(2)
    return average - nobs * np.log(sigma)


def switching_mean_ratio(design: Design, fit: Fit) -> Array:
    """The log average ratio of a switching mean to i.i.d. errors of any of the laws.

    Against one law, the ratio would mostly measure how skewed the errors are.
    """
    columns, resid, inverse = with_ridge(fit)
    polynomial, sigma = match_moments(SWITCHING_MEANS, design.lags, inverse)
    loglik = switching_loglik(SWITCHING_MEANS, design, columns, polynomial, sigma)
    return log_mean_exp(loglik) - iid_loglik(resid)


def switching_variance_loglik(design: Design, resid: Array) -> Array:
    """The log average likelihood of a switching variance. `resid` has variance 1."""
    ones = np.ones((len(resid), len(SWITCHING_VARIANCES.gap)))
    static = replace(design, lags=())
    return log_mean_exp(
        switching_loglik(
            SWITCHING_VARIANCES, static, resid[:, None], ones[:, None], ones
        )
    )
