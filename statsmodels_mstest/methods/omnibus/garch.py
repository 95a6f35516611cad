"""GARCH(1,1) for residuals of variance 1: a fit on a grid, and simulation.

The variance starts at 1, and moves on through a hole as its own forecast.
"""

import numpy as np

from ...core.arrays import Array
from ...core.compiling import compiled, inner

_ALPHAS = (0.04, 0.08, 0.13, 0.2, 0.3, 0.45)
_SUMS = (0.5, 0.8, 0.9, 0.96, 0.99)
# Rows of (alpha, beta). The first is a constant variance.
GRID = np.array([(0, 0), *((a, total - a) for a in _ALPHAS for total in _SUMS)])
_DF = 8  # of the t likelihood that chooses among them
_BLOCK = 16  # dates whose terms are multiplied for each logarithm


def fit_garch(resid: Array, kept: Array) -> tuple[Array, Array]:
    """Each row's best (alpha, beta), and its residuals divided by their volatility."""
    loglik = np.zeros((len(resid), len(GRID)))
    alpha, beta = np.ascontiguousarray(GRID.T)
    _grid_loglik(resid, kept, alpha, beta, loglik)
    params = GRID[loglik.argmax(axis=1)]
    volatility = np.empty(resid.shape)
    _volatility(resid, kept, params, False, volatility)
    return params, volatility


def garch_errors(params: Array, kept: Array, innovations: Array) -> Array:
    """The errors that rows of innovations drive, for one (alpha, beta)."""
    volatility = np.empty(innovations.shape)
    rows = np.tile(params, (len(innovations), 1))
    _volatility(innovations, kept, rows, True, volatility)
    return volatility * innovations


@inner
def _next_variance(variance: float, square: float, alpha: float, beta: float) -> float:
    return 1 + alpha * (square - 1) + beta * (variance - 1)


@compiled
def _volatility(
    values: Array, kept: Array, params: Array, innovations: bool, volatility: Array
) -> None:
    """Fill in the volatility, from errors or from their innovations."""
    for sample in range(len(values)):
        alpha, beta = params[sample, 0], params[sample, 1]
        variance, row = 1.0, 0
        for t in range(len(kept)):
            square = variance
            if kept[t]:
                volatility[sample, row] = np.sqrt(variance)
                square = values[sample, row] ** 2 * (variance if innovations else 1.0)
                row += 1
            variance = _next_variance(variance, square, alpha, beta)


@compiled
def _grid_loglik(
    resid: Array, kept: Array, alpha: Array, beta: Array, loglik: Array
) -> None:
    """Add up each point's t log likelihood, less a constant."""
    count, nobs = len(alpha), resid.shape[1]
    variance, plain, widened = np.empty(count), np.empty(count), np.empty(count)
    for sample in range(len(resid)):
        for g in range(count):
            variance[g] = plain[g] = widened[g] = 1.0
        row = 0
        for t in range(len(kept)):
            if not kept[t]:
                for g in range(count):
                    h = variance[g]
                    variance[g] = _next_variance(h, h, alpha[g], beta[g])
                continue
            square = resid[sample, row] ** 2
            row += 1
            for g in range(count):
                plain[g] *= variance[g]
                widened[g] *= variance[g] + square / (_DF - 2)
                variance[g] = _next_variance(variance[g], square, alpha[g], beta[g])
            if row % _BLOCK == 0 or row == nobs:
                for g in range(count):
                    gain = _DF * np.log(plain[g]) - (_DF + 1) * np.log(widened[g])
                    loglik[sample, g] += gain / 2
                    plain[g] = widened[g] = 1.0
