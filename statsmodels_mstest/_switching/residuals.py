"""Quantile residuals (Dunn and Smyth, 1996; Kalliovirta, 2012), and log densities.

With s the filter's state, and mean_t(s) its prediction,

    z_t = Phi^-1( sum_s P(s | past) Phi((y_t - mean_t(s)) / sigma(s)) ).

If the model is right, the z_t are independent and standard normal. The forecast errors
are not: their variance and their shape move with the regimes' probabilities. Of several
series, each is also conditioned on those before it at the same date.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from .._core.arrays import Array
from .equation import Data, SwitchingEquation
from .filtering import log_probability


class OneStep(NamedTuple):
    """A row for each date after the first lags; NaN where it or a lag is missing."""

    quantile_resid: Array  # (dates, q)
    log_densities: Array  # (dates,): of each value, given those before it


def _log_sum_exp(logs: Array) -> Array:
    """Over the last axis. SciPy's takes longer than the filter."""
    top = logs.max(axis=-1)
    return top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))


def mixture_quantiles(log_weights: Array, errors: Array) -> Array:
    """Phi^-1(sum_s w_s Phi(e_s)), for weights that sum to 1 over the last axis."""
    # A probability near 1 has lost its digits, so each value is seen from its own tail.
    side = np.where((np.exp(log_weights) * errors).sum(axis=-1) > 0, -1.0, 1.0)
    log_tail = _log_sum_exp(log_weights + log_ndtr(side[..., None] * errors))
    return side * ndtri_exp(log_tail)


def one_step(equation: SwitchingEquation, data: Data) -> OneStep:
    """Judge each value by its predictive distribution, in one pass of the filter."""
    y = data.y[equation.order :]
    resid, log_densities = np.empty(y.shape), np.empty(len(y))
    # The sigma of each series given those before it, by state.
    roots = np.linalg.cholesky(equation.correlations)
    spreads = (equation.sigmas * np.diagonal(roots, 0, 1, 2))[equation.regimes()]
    for block, predictions in equation.forward(data):
        errors = equation.whitened(y[block.dates, None] - predictions)
        log_weights = log_probability(block.predicted)
        for series, own in enumerate(np.moveaxis(errors, -1, 0)):
            if series:
                log_weights -= errors[..., series - 1] ** 2 / 2
                log_weights -= np.log(spreads[:, series - 1])
                log_weights -= _log_sum_exp(log_weights)[:, None]
            resid[block.dates, series] = mixture_quantiles(log_weights, own)
        log_densities[block.dates] = block.log_likelihoods
    log_densities[np.isnan(resid[:, 0])] = np.nan
    return OneStep(resid, log_densities)
