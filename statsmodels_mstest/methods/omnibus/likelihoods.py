"""Log likelihoods of many two-regime models at once, compiled.

The models are the innermost loop, which the compiler turns into vector instructions.
Errors follow t laws, whose densities need no exponential, and densities are
multiplied over `BLOCK` dates for each logarithm.
"""

import numpy as np
from scipy.special import beta

from ...core.arrays import Array
from ...core.compiling import compiled, inner
from .alternatives import HEAVY, Alternatives

BLOCK = 8
# Added to each density, so that a block's product cannot underflow.
_FLOOR = 1e-36


def switching_loglik(
    models: Alternatives,
    columns: Array,
    lags: tuple[int, ...],
    kept: Array,
    polynomial: Array,
    sigma: Array,
) -> Array:
    """The log likelihood of each sample under each model: (samples, models).

    `columns` is (samples, lags + 1, nobs), centred, and `kept` marks their dates
    among all. `polynomial`, (samples, lags + 1, models), holds each -phi and then 1.
    `sigma` is (samples, models).
    """
    order = max(lags, default=0)
    # In units of sigma, the gap and the densities are the same for every sample.
    scaled = polynomial / sigma[:, None]
    phi = np.zeros((len(columns), max(order, 1), len(models.gap)))
    phi[:, np.array(lags, dtype=int) - 1] = -polynomial[:, :-1]
    # The chain starts before the first lags, whose dates have no residual.
    dated = np.concatenate([np.zeros(order, dtype=bool), kept])
    leave = (1 - models.persistence) * np.array([models.share, 1 - models.share])
    loglik = np.zeros(sigma.shape)
    _filter(columns, dated, scaled, phi, _laws(models), models.share, leave, loglik)
    return loglik - columns.shape[-1] * np.log(sigma)


def mixture_loglik(models: Alternatives, resid: Array) -> Array:
    """The same for regimes drawn anew at each date, and residuals of variance 1."""
    sigma = (1 + models.between) ** -0.5
    loglik = np.zeros((len(resid), len(sigma)))
    _mix(resid, 1 / sigma, _laws(models), models.share, loglik)
    return loglik - resid.shape[-1] * np.log(sigma)


_MEAN, _PRECISION, _HEIGHT, _DF = 0, 2, 4, 6


def _laws(models: Alternatives) -> Array:
    """The rows that `_density` reads: two regimes' of each, then the df."""
    means = models.gap * np.array([-models.share, 1 - models.share])
    precisions = 1 / ((models.df - 2) * models.variances)
    heights = np.sqrt(precisions) / beta(0.5, models.df / 2)
    return np.vstack([means, precisions, heights, models.df])


@inner
def _density(x: float, laws: Array, regime: int, m: int) -> float:
    """Model m's density in a regime: t(7) takes a 4th power, and t(63) a 32nd."""
    error = x - laws[_MEAN + regime, m]
    base = 1 / (1 + laws[_PRECISION + regime, m] * error * error)
    heavy = base**4
    light = heavy**8
    shape = heavy if laws[_DF, m] == HEAVY else light
    return laws[_HEIGHT + regime, m] * shape + _FLOOR


@inner
def _take_logs(product: Array, loglik: Array) -> None:
    for m in range(len(product)):
        loglik[m] += np.log(product[m])
        product[m] = 1.0


@compiled
def _mix(resid: Array, scale: Array, laws: Array, share: Array, loglik: Array) -> None:
    product = np.ones(len(share))
    for sample in range(len(resid)):
        for t in range(resid.shape[1]):
            e = resid[sample, t]
            for m in range(len(share)):
                f0 = _density(e * scale[m], laws, 0, m)
                f1 = _density(e * scale[m], laws, 1, m)
                product[m] *= (1 - share[m]) * f0 + share[m] * f1
            if t % BLOCK == BLOCK - 1:
                _take_logs(product, loglik[sample])
        _take_logs(product, loglik[sample])


@compiled
def _filter(
    columns: Array,
    dated: Array,
    polynomial: Array,
    phi: Array,
    laws: Array,
    share: Array,
    leave: Array,
    loglik: Array,
) -> None:
    order, count = phi.shape[1:]
    product, z = np.ones(count), np.empty(count)
    prob, back0, back1 = np.empty(count), np.empty(count), np.empty(count)
    carry0, carry1 = np.empty((order + 1, count)), np.empty((order + 1, count))
    for sample in range(len(columns)):
        for m in range(count):
            prob[m] = share[m]
            for h in range(order + 1):
                carry0[h, m] = carry1[h, m] = 0.0
        row = 0
        for t in range(len(dated)):
            if dated[t]:
                for m in range(count):
                    z[m] = 0.0
                for k in range(columns.shape[1]):
                    x = columns[sample, k, row]
                    for m in range(count):
                        z[m] += polynomial[sample, k, m] * x
                row += 1
            seen = dated[t]
            for m in range(count):
                p1, x0, x1 = prob[m], z[m] + carry0[0, m], z[m] + carry1[0, m]
                p0 = 1 - p1
                f00, f01 = _density(x0, laws, 0, m), _density(x0, laws, 1, m)
                f10, f11 = _density(x1, laws, 0, m), _density(x1, laws, 1, m)
                if not seen:
                    f00 = f01 = f10 = f11 = 1.0
                j00, j01 = p0 * (1 - leave[0, m]) * f00, p0 * leave[0, m] * f01
                j10, j11 = p1 * leave[1, m] * f10, p1 * (1 - leave[1, m]) * f11
                now0, now1 = j00 + j10, j01 + j11
                product[m] *= now0 + now1
                prob[m] = now1 / (now0 + now1)
                back0[m], back1[m] = j10 / now0, j11 / now1
            for h in range(order):
                for m in range(count):
                    c0, step = carry0[h + 1, m], carry1[h + 1, m] - carry0[h + 1, m]
                    a = phi[sample, h, m]
                    carry0[h, m] = c0 + back0[m] * step + a * laws[_MEAN, m]
                    carry1[h, m] = c0 + back1[m] * step + a * laws[_MEAN + 1, m]
            if t % BLOCK == BLOCK - 1:
                _take_logs(product, loglik[sample])
        _take_logs(product, loglik[sample])
