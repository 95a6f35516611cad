"""GARCH(1,1) with leverage, for errors of variance 1: a fit on a grid, and simulation.

After an error e, the variance h becomes

    1 - alpha - beta + (alpha + gamma sign(e)) e^2 + beta h.

It starts at 1. At an excluded observation it moves on to its own forecast.

GARCH is a competing model in the `omnibus` and `changes` tests, and a law for a null's
errors in `methods.garch_errors`. A switching fit never has GARCH errors.
"""

from itertools import product
from math import log, sqrt

import numpy as np

from ..._core.arrays import Array
from ..._core.compiling import borrowing, compiled
from ..._core.design import Design
from .averages import has_residual

# Pairs of alpha and alpha + beta. Only long series show the slight, slow ones.
_SIZES = [
    *product((0.04, 0.08, 0.13, 0.2, 0.3, 0.45), (0.5, 0.8, 0.9, 0.96, 0.99)),
    *product((0.01, 0.02), (0.98, 0.995)),
]
# Rows of (alpha, beta, gamma). The first is a constant variance.
GRID = np.array(
    [(0, 0, 0)]
    + [
        (alpha, persistence - alpha, alpha * leverage)
        for (alpha, persistence), leverage in product(_SIZES, (0, -0.8, 0.8))
    ]
)
DF = 8  # of the t likelihood that chooses among them


def fit_garch(design: Design, resid: Array) -> tuple[Array, Array]:
    """The best point of the grid for each row of residuals, and its volatility."""
    kept, loglik = has_residual(design), np.zeros((len(resid), len(GRID)))
    resid, work = np.ascontiguousarray(resid), np.empty((3, len(GRID)))
    _grid_loglik(resid, kept, np.ascontiguousarray(GRID.T), work, loglik)
    params, volatility = GRID[loglik.argmax(axis=1)], np.empty(resid.shape)
    _volatility(resid, False, kept, params, volatility)
    return params, volatility


def garch_errors(design: Design, params: Array, innovations: Array) -> Array:
    """The errors that rows of innovations drive, at one point of the grid."""
    innovations = np.ascontiguousarray(innovations)
    rows = np.tile(params, (len(innovations), 1))
    volatility = np.empty(innovations.shape)
    _volatility(innovations, True, has_residual(design), rows, volatility)
    return volatility * innovations


@borrowing
def _step(
    h: float, e: float, seen: bool, alpha: float, beta: float, gamma: float
) -> float:
    """The next date's variance."""
    news = alpha * e * e + gamma * e * abs(e) if seen else alpha * h
    return 1 - alpha - beta + news + beta * h


@compiled
def _volatility(
    values: Array, standardized: bool, kept: Array, params: Array, volatility: Array
) -> None:
    """Fill in the volatility, from errors or from their standardized innovations."""
    for i in range(len(values)):
        h, e, row = 1.0, 0.0, 0
        for seen in kept:
            if seen:
                volatility[i, row] = sqrt(h)
                e = values[i, row] * (volatility[i, row] if standardized else 1.0)
                row += 1
            h = _step(h, e, seen, params[i, 0], params[i, 1], params[i, 2])


@compiled
def _grid_loglik(
    resid: Array, kept: Array, grid: Array, work: Array, loglik: Array
) -> None:
    """Add up each point's t log likelihood, less a constant."""
    samples, points = loglik.shape
    # The density is h^(DF / 2) over (h + e^2 / (DF - 2))^((DF + 1) / 2).
    h, plain, widened = work[0], work[1], work[2]
    # Logarithms are slow, so each takes as many terms as cannot overflow: the terms
    # lie between 1 / 200 and the sum of the squared errors.
    block = int(700 / log(200 + 2 * len(kept)))
    for i in range(samples):
        for g in range(points):
            h[g] = plain[g] = widened[g] = 1.0
        e, row, pause = 0.0, 0, min(block, len(kept)) - 1
        for t in range(len(kept)):
            if kept[t]:
                e = resid[i, row]
                row += 1
                for g in range(points):
                    plain[g] *= h[g]
                    widened[g] *= h[g] + e * e / (DF - 2)
            for g in range(points):
                h[g] = _step(h[g], e, kept[t], grid[0, g], grid[1, g], grid[2, g])
            if t == pause:
                pause = min(t + block, len(kept) - 1)
                for g in range(points):
                    loglik[i, g] += DF / 2 * log(plain[g])
                    loglik[i, g] -= (DF + 1) / 2 * log(widened[g])
                    plain[g] = widened[g] = 1.0
