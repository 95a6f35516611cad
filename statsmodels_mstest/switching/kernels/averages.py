"""Log likelihoods of many two-regime models at once, compiled.

The models are the innermost loop, which the compiler turns into vector instructions.
Errors follow t laws, whose densities need no exponential, and the densities of
several dates are multiplied for each logarithm.
"""

import numpy as np
from scipy.special import beta

from ...core.arrays import Array
from ...core.design import Design
from ..alternatives import HEAVY, LIGHT, MODERATE, Alternatives
from .compiling import compiled, inner

_BLOCK = 16  # dates for each logarithm
_FLOOR = 1e-18  # added to each density, so that a block's product cannot underflow
# The entries of `_regime_table`.
_MEAN, _PRECISION, _HEIGHT, _DF, _SHARE, _LEAVE = range(6)


def switching_loglik(
    models: Alternatives,
    design: Design,
    columns: Array,
    polynomial: Array,
    sigma: Array,
) -> Array:
    """The log likelihood of each sample under each model: (samples, models).

    `columns` holds the lags and then the series, net of the fixed regressors:
    (samples, lags + 1, nobs). `polynomial` holds each -phi and then 1:
    (samples, lags + 1, models). `sigma` is (samples, models).
    """
    phi = np.zeros((len(columns), design.order, len(models.gap)))
    phi[:, np.array(design.lags, dtype=int) - 1] = -polynomial[:, :-1]
    # The chain starts before the first lags, whose dates are like a hole.
    kept = np.concatenate([np.zeros(design.order, dtype=bool), has_residual(design)])
    # In units of sigma, a model's regimes are the same for every sample.
    weights = np.ascontiguousarray(polynomial / sigma[:, None])
    loglik = np.ascontiguousarray(-design.nobs * np.log(sigma))
    _filter(columns, kept, weights, phi, _regime_table(models), loglik)
    return loglik


def mixture_loglik(models: Alternatives, resid: Array) -> Array:
    """The same for regimes drawn anew at each date, and residuals of variance 1."""
    weights = np.sqrt(1 + models.between)
    loglik = np.tile(resid.shape[-1] * np.log(weights), (len(resid), 1))
    _mix(resid, weights, _regime_table(models), loglik)
    return loglik


def has_residual(design: Design) -> Array:
    """The design's `kept`, as a mask even if there are no holes."""
    return design.with_holes(np.ones(design.nobs)).astype(bool)


def _regime_table(models: Alternatives) -> Array:
    """What the compiled loops need to know: (entries, regimes, models)."""
    if not set(models.df.tolist()) <= {LIGHT, MODERATE, HEAVY}:
        raise ValueError("The filters only know the t laws in `alternatives.py`.")
    share = np.array([1 - models.share, models.share])
    mean = models.gap * np.array([-share[1], share[0]])
    precision = 1 / ((models.df - 2) * models.variances)
    height = np.sqrt(precision) / beta(0.5, models.df / 2)
    leave = (1 - models.persistence) * (1 - share)
    return np.array([mean, precision, height, [models.df] * 2, share, leave])


@inner
def _densities(x: float, table: Array, m: int) -> tuple[float, float]:
    """Model m's density at x, in each regime."""
    q0 = 1 + table[_PRECISION, 0, m] * (x - table[_MEAN, 0, m]) ** 2
    q1 = 1 + table[_PRECISION, 1, m] * (x - table[_MEAN, 1, m]) ** 2
    inverse = 1 / (q0 * q1)  # divisions are slow, so the two share one
    # The power is (df + 1) / 2: 4, 8 or 32.
    f0, f1 = (inverse * q1) ** 4, (inverse * q0) ** 4
    if table[_DF, 0, m] != HEAVY:
        f0, f1 = f0**2, f1**2
    if table[_DF, 0, m] == LIGHT:
        f0, f1 = f0**4, f1**4
    return table[_HEIGHT, 0, m] * f0 + _FLOOR, table[_HEIGHT, 1, m] * f1 + _FLOOR


@inner
def _add_logs(product: Array, loglik: Array) -> None:
    """Move each model's product of densities into its log likelihood."""
    for m in range(len(product)):
        loglik[m] += np.log(product[m])
        product[m] = 1.0


@compiled
def _mix(resid: Array, weights: Array, table: Array, loglik: Array) -> None:
    """Add up the log densities of the mixtures."""
    samples, nobs = resid.shape
    product = np.ones(len(weights))
    for sample in range(samples):
        for t in range(nobs):
            e = resid[sample, t]
            for m in range(len(weights)):
                f0, f1 = _densities(weights[m] * e, table, m)
                product[m] *= f0 + table[_SHARE, 1, m] * (f1 - f0)
            if (t + 1) % _BLOCK == 0 or t + 1 == nobs:
                _add_logs(product, loglik[sample])


@compiled
def _filter(
    columns: Array, kept: Array, weights: Array, phi: Array, table: Array, loglik: Array
) -> None:
    """Hamilton's filter with two states, whatever the lags.

    An exact filter follows every path of the last `order` regimes. This one keeps,
    for each current regime, only the expected effect of those paths on each coming
    residual. That is exact for one lag, and a step's cost is linear in the lags.
    """
    samples, order, models = phi.shape
    ring = order + 1
    product, z = np.ones(models), np.empty(models)
    # The probability of regime 1; and that of the date before, given this one's regime.
    prob = np.empty(models)
    was_1_if_0, was_1_if_1 = np.empty(models), np.empty(models)
    for sample in range(samples):
        # The effect on the residual at t is in row t of a ring.
        effect0, effect1 = np.zeros((ring, models)), np.zeros((ring, models))
        for m in range(models):
            prob[m] = table[_SHARE, 1, m]
        row = 0
        for t, seen in enumerate(kept):
            if seen:
                _apply_polynomial(weights[sample], columns[sample], row, z)
                row += 1

            # Weigh the four moves, from regime i to j, by the density f_ij.
            now = t % ring
            for m in range(models):
                f00, f01 = _densities(z[m] + effect0[now, m], table, m)
                f10, f11 = _densities(z[m] + effect1[now, m], table, m)
                effect0[now, m] = effect1[now, m] = 0.0
                if not seen:
                    f00 = f01 = f10 = f11 = 1.0
                p01 = (1 - prob[m]) * table[_LEAVE, 0, m]
                p10 = prob[m] * table[_LEAVE, 1, m]
                joint10, joint11 = p10 * f10, (prob[m] - p10) * f11
                joint0 = (1 - prob[m] - p01) * f00 + joint10
                joint1 = p01 * f01 + joint11
                density = joint0 + joint1
                product[m] *= density
                prob[m] = joint1 / density
                inverse = 1 / (joint0 * joint1)
                was_1_if_0[m] = joint10 * joint1 * inverse
                was_1_if_1[m] = joint11 * joint0 * inverse

            # Average over the date before, and add this regime's effect as lag k + 1.
            for k in range(order):
                then = (t + k + 1) % ring
                for m in range(models):
                    base, step = effect0[then, m], effect1[then, m] - effect0[then, m]
                    own0 = phi[sample, k, m] * table[_MEAN, 0, m]
                    own1 = phi[sample, k, m] * table[_MEAN, 1, m]
                    effect0[then, m] = base + was_1_if_0[m] * step + own0
                    effect1[then, m] = base + was_1_if_1[m] * step + own1

            if (t + 1) % _BLOCK == 0 or t + 1 == len(kept):
                _add_logs(product, loglik[sample])


@inner
def _apply_polynomial(weights: Array, columns: Array, row: int, z: Array) -> None:
    """Put in `z` each model's residual at one date, before any regime's mean."""
    for m in range(len(z)):
        z[m] = 0.0
    for k in range(len(columns)):
        x = columns[k, row]
        for m in range(len(z)):
            z[m] += weights[k, m] * x
