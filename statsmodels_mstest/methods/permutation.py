"""A permutation test for regimes that persist. It assumes no law for the errors.

A lasting regime makes neighbouring residuals alike, in level or in size. Each
component of the statistic relates a score of the residuals to its own discounted
past. The scores depend only on ranks, so no outlier can dominate.
"""

from functools import partial

import numpy as np
from scipy.special import logsumexp, ndtri

from ..arrays import Array, dot, total
from ..monte_carlo import MonteCarlo
from ..null_model import Design, NullModel
from ..workers import one_blas_thread
from .discounting import discounted_past

RHOS = np.array([0.3, 0.5, 0.7, 0.8, 0.9, 0.95])
# Mixes of the level score and the size score, and their weights in the mean.
MIXES = np.array([[1, 0], [0, 1], [1, 0.6], [1, -0.6]])
WEIGHTS = np.array([0.2, 0.4, 0.2, 0.2])
# Residuals closer than this, at unit variance, differ only by rounding.
_TIED = 1e-10
_TINY = 1e-12


def _ranks(resid: Array) -> Array:
    """Twice each value's rank from 0, where ties share their mean rank."""
    n, order = resid.shape[-1], np.argsort(resid)
    rises = np.diff(np.take_along_axis(resid, order, axis=-1)) > _TIED
    first = last = np.arange(n)
    if not rises.all():
        edge = np.ones((len(resid), 1), dtype=bool)
        starts = np.where(np.hstack([edge, rises]), first, 0)
        ends = np.where(np.hstack([rises, edge]), last, n)
        first = np.maximum.accumulate(starts, axis=-1)
        last = np.minimum.accumulate(ends[:, ::-1], axis=-1)[:, ::-1]
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, first + last, axis=-1)
    return ranks


def score_table(n: int) -> Array:
    """For each doubled rank, its normal score s and a bounded score of its size."""
    s = ndtri(np.arange(1, 2 * n) / (2 * n))
    return np.array([s, np.tanh((s * s - 1) / 3)])


def scores(table: Array, resid: Array) -> Array:
    """The level and size scores of rows of residuals, standardized: (2, rows, n)."""
    x = table.take(_ranks(resid), axis=1)
    x -= total(x)[..., None] / resid.shape[-1]
    variance = dot(x, x) / resid.shape[-1]
    return x / np.sqrt(np.where(variance > _TINY, variance, np.inf))[..., None]


def serial_moments(n: int) -> Array:
    """For each rho, about the mean and variance of sum_t l_t past_t for i.i.d. l."""
    lag = np.arange(1, min(n, 1000))  # later terms vanish
    weight = RHOS[:, None] ** (lag - 1)
    mean = -(weight @ (n - lag)) / (n - 1)
    return np.array([mean, weight**2 @ (n - lag) - 2 * mean**2 / n])


def components(design: Design, table: Array, y: Array) -> Array:
    """The standardized serial products of each row: (rows, rhos, mixes)."""
    fit, n = design.fit(y), design.nobs
    x = scores(table, fit.resid)
    lags = fit.whitener.swapaxes(1, 2) @ fit.lagged
    constant = np.full((len(y), 1, n), n**-0.5)
    rows = np.concatenate([x.swapaxes(0, 1), constant, lags], axis=1)
    products, squares = [], []
    for past in discounted_past(x, RHOS):
        products.append(rows @ past.transpose(1, 2, 0))
        squares.append(dot(past[:, None], past[None]).transpose(2, 0, 1))
    on_rows = np.stack(products, axis=1) @ MIXES.T
    serial = (on_rows[:, :, :2] * MIXES.T).sum(axis=2)
    spread = (np.stack(squares, axis=1) @ MIXES.T * MIXES.T).sum(axis=2)
    spread -= on_rows[:, :, 2] ** 2

    # Least squares has already removed from the level what the lags explain. Take
    # that part out of the past too, or the level's variance would be overstated.
    level, length = MIXES[:, 0], (MIXES**2).sum(axis=1)
    on_lags = on_rows[:, :, 3:]
    serial -= level * (on_lags * (lags @ x[0, ..., None])[:, None]).sum(axis=2)
    explained = (on_lags**2).sum(axis=2) / np.maximum(spread, _TINY)
    share = np.maximum(1 - level**2 / length * explained, _TINY)
    mean, variance = serial_moments(n)[..., None]
    return (serial / length - mean * share) / np.sqrt(variance * share)


def persistence(z: Array) -> Array:
    """The log of the weighted mean of exp(z)."""
    return logsumexp(z + np.log(WEIGHTS / len(RHOS)), axis=(1, 2))[:, None]


def _shuffle(resid: Array, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return rng.permuted(np.broadcast_to(resid, shape), axis=1)


def _replicate(model: NullModel, table: Array, errors: Array) -> Array:
    return persistence(components(model.design, table, model.rebuild(errors)))


@one_blas_thread
def permutation_test(model: NullModel, mc: MonteCarlo) -> tuple[Array, Array, Array]:
    """The statistic, its draws from permuted residuals, and its components."""
    table = score_table(model.nobs)
    z = components(model.design, table, model.y[None])
    shuffle = partial(_shuffle, model.fit.resid)
    simulated = mc.simulate(shuffle, partial(_replicate, model, table), model.nobs)
    return persistence(z)[0], simulated, z[0]
