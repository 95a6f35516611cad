"""Log likelihoods of many two-regime models at once, compiled.

They serve the `omnibus` and `changes` tests. A fit does not use them.

The innermost loops run over a group of models, and the compiler turns them into vector
instructions. A group is one record whose fields have a fixed length, so the compiler
can see that they do not overlap. Errors follow t laws whose densities need only
squarings, and the densities of all dates are multiplied for a single logarithm.
"""

from math import log
from typing import Any

import numpy as np
from scipy.special import beta

from ..._core.arrays import Array
from ..._core.compiling import borrowing, compiled
from ..._core.design import Design
from ..alternatives import Alternatives
from .layout import HEAVY, LIGHT, MODERATE

_CAPACITY = 128  # the most models in a group
_STEP = 8  # groups are padded to a multiple of this, so that no loop has a remainder
_FLOOR = 1e-18  # added to each density
# So many densities cannot make a product of this size underflow.
_BLOCK, _SMALL = 8, 1e-145
_LOG_SMALL = log(_SMALL)

_EACH_MODEL, _EACH_REGIME = (float, (_CAPACITY,)), (float, (2, _CAPACITY))
_GROUP = np.dtype(
    (
        np.record,
        [
            ("df", _EACH_MODEL),
            ("level", _EACH_REGIME),  # the mean
            ("share", _EACH_REGIME),
            ("stay", _EACH_REGIME),
            ("leave", _EACH_REGIME),
            # The density at x is (vertex + (slope x - centre)^2)^(-(df + 1) / 2).
            ("vertex", _EACH_REGIME),
            ("slope", _EACH_REGIME),
            ("centre", _EACH_REGIME),
            # The rest is the filter's state.
            ("z", _EACH_MODEL),  # this date's residual, before any regime's mean
            ("joint", _EACH_REGIME),  # the density of this regime and the data so far
            ("log_unit", _EACH_MODEL),  # of `joint`
            ("was_1", _EACH_REGIME),  # the chance that regime 1 came before this one
        ],
    )
)
# For each current regime, what lag k + 1 adds to the residual k + 1 dates on (`own`),
# and what that regime and the ones before it are expected to add (`effect`).
_LAG = np.dtype((np.record, [("own", _EACH_REGIME), ("effect", _EACH_REGIME)]))


def switching_loglik(
    models: Alternatives,
    design: Design,
    columns: Array,
    polynomial: Array,
    sigma: Array,
) -> Array:
    """The log likelihood of each sample under each model: (samples, models).

    `columns` holds the lags and then the series, net of the other regressors:
    (samples, lags + 1, nobs). `polynomial` holds each -phi and then 1:
    (samples, lags + 1, models). `sigma` is (samples, models).
    """
    # The chain starts before the first lags, which count as excluded observations.
    kept = np.concatenate([np.zeros(design.order, dtype=bool), has_residual(design)])
    loglik = np.empty(sigma.shape)
    # If the mean does not switch, past regimes have no effect on a residual.
    for some, lags in (models.gap != 0, design.lags), (models.gap == 0, ()):
        for chosen in _groups(np.flatnonzero(some)):
            loglik[:, chosen] = _loglik(
                models.take(chosen),
                lags,
                kept,
                columns,
                polynomial.take(chosen, axis=2),
                sigma.take(chosen, axis=1),
            )
    return loglik


def mixture_loglik(models: Alternatives, resid: Array) -> Array:
    """The same for regimes drawn anew at each date, and residuals of variance 1."""
    (samples, nobs), count = resid.shape, len(models.gap)
    models = models._replace(persistence=np.zeros(count))
    loglik, kept = np.empty((samples, count)), np.ones(nobs, dtype=bool)
    for chosen in _groups(np.arange(count)):
        polynomial = np.ones((samples, 1, len(chosen)))
        sigma = polynomial[:, 0] / np.sqrt(1 + models.between[chosen])
        loglik[:, chosen] = _loglik(
            models.take(chosen), (), kept, resid[:, None], polynomial, sigma
        )
    return loglik


def has_residual(design: Design) -> Array:
    """The design's `kept`, as a mask even if no observation is excluded."""
    return design.at_dates(np.ones(design.nobs)).astype(bool)


def _groups(positions: Array) -> list[Array]:
    """Share the positions among groups, and pad the last with repeats."""
    padded = np.resize(positions, len(positions) + -len(positions) % _STEP)
    return [padded[i : i + _CAPACITY] for i in range(0, len(padded), _CAPACITY)]


def _loglik(
    models: Alternatives,
    lags: tuple[int, ...],
    kept: Array,
    columns: Array,
    polynomial: Array,
    sigma: Array,
) -> Array:
    """`switching_loglik` for one group, whose regimes' means act at these lags."""
    order = max(lags, default=0)
    phi = np.zeros((len(sigma), order, len(models.gap)))
    phi[:, np.array(lags, dtype=int) - 1] = -polynomial[:, : len(lags)]
    # In units of sigma, a model's regimes are the same for every sample.
    weights, loglik = polynomial / sigma[:, None], -columns.shape[2] * np.log(sigma)
    columns, state = np.ascontiguousarray(columns), _records(order, _LAG)
    _filter(_group(models), state, kept, columns, weights, phi, loglik)
    return loglik


def _records(count: int, dtype: np.dtype[Any]) -> Array:
    """Zeroed records that start on a cache line."""
    size = count * dtype.itemsize
    buffer = np.zeros(size + 64, np.uint8)
    return buffer[-buffer.ctypes.data % 64 :][:size].view(dtype)


def _group(models: Alternatives) -> Array:
    """An array of one `_GROUP`, which describes these models."""
    if not set(models.df.tolist()) <= {LIGHT, MODERATE, HEAVY}:
        raise ValueError("The filter only knows the t laws in `alternatives.py`.")
    share = np.array([1 - models.share, models.share])
    mean = models.gap * np.array([-share[1], share[0]])
    leave = (1 - models.persistence) * (1 - share)
    precision = 1 / ((models.df - 2) * models.variances)
    height = np.sqrt(precision) / beta(0.5, models.df / 2)
    vertex = height ** (-2 / (models.df + 1))
    slope = np.sqrt(vertex * precision)
    fields = {"df": models.df, "level": mean, "share": share}
    fields |= {"stay": 1 - leave, "leave": leave}
    fields |= {"vertex": vertex, "slope": slope, "centre": slope * mean}
    group = _records(1, _GROUP)
    for name, values in fields.items():
        group[name][..., : len(models.df)] = values
    return group


@compiled
def _filter(
    group: Array,
    lags: Array,
    kept: Array,
    columns: Array,
    weights: Array,
    phi: Array,
    loglik: Array,
) -> None:
    """Hamilton's filter with two states, whatever the lags. It adds to `loglik`.

    An exact filter follows every path of the last regimes. This one keeps, for each
    current regime, only the expected effect of those paths on each coming residual.
    That is exact for one lag, and a step's cost is linear in the lags.
    """
    g, order, count = group[0], len(lags), loglik.shape[1] // _STEP * _STEP
    for sample in range(len(loglik)):
        for j in range(2):
            for m in range(count):
                g.joint[j, m], g.log_unit[m] = g.share[j, m], 0.0
            for k in range(order):
                lag = lags[k]
                for m in range(count):
                    lag.own[j, m] = lag.effect[j, m] = phi[sample, k, m] * g.level[j, m]
        row = 0
        for t in range(len(kept)):
            if kept[t]:
                x = columns[sample, 0, row]
                for m in range(count):
                    g.z[m] = weights[sample, 0, m] * x
                for k in range(1, columns.shape[1]):
                    x = columns[sample, k, row]
                    for m in range(count):
                        g.z[m] += weights[sample, k, m] * x
                row += 1
            if order:
                _update_with_lags(g, lags[0], kept[t], count)
            else:
                _update(g, kept[t], count)
            for k in range(1, order):
                _move_effect(g, lags[k], lags[k - 1], count)
            if t % _BLOCK == 0:
                _rescale(g, count)
        for m in range(loglik.shape[1]):
            loglik[sample, m] += g.log_unit[m] + log(g.joint[0, m] + g.joint[1, m])


@borrowing
def _densities(g: Any, m: int, x: float, seen: bool) -> tuple[float, float]:
    """Model m's density at x in each regime; it is 1 at an excluded date."""
    q0 = g.vertex[0, m] + (g.slope[0, m] * x - g.centre[0, m]) ** 2
    q1 = g.vertex[1, m] + (g.slope[1, m] * x - g.centre[1, m]) ** 2
    inverse = 1 / (q0 * q1)  # divisions are slow, so the two share one
    # The whole power is (df + 1) / 2: 4, 8 or 32.
    f0, f1 = (inverse * q1) ** 2, (inverse * q0) ** 2
    if g.df[m] != HEAVY:
        f0, f1 = f0**2, f1**2
    if g.df[m] == LIGHT:
        f0, f1 = f0**4, f1**4
    return (f0**2 + _FLOOR, f1**2 + _FLOOR) if seen else (1.0, 1.0)


@borrowing
def _update(g: Any, seen: bool, count: int) -> None:
    """Take in a date whose density depends on its own regime alone."""
    for m in range(count):
        f0, f1 = _densities(g, m, g.z[m], seen)
        p0, p1 = g.joint[0, m], g.joint[1, m]
        g.joint[0, m] = (p0 * g.stay[0, m] + p1 * g.leave[1, m]) * f0
        g.joint[1, m] = (p0 * g.leave[0, m] + p1 * g.stay[1, m]) * f1


@borrowing
def _update_with_lags(g: Any, first: Any, seen: bool, count: int) -> None:
    """Take in a date: weigh each move, from regime i to j, by its density f_ij."""
    for m in range(count):
        f00, f01 = _densities(g, m, g.z[m] + first.effect[0, m], seen)
        f10, f11 = _densities(g, m, g.z[m] + first.effect[1, m], seen)
        p0, p1 = g.joint[0, m], g.joint[1, m]
        p10, p11 = p1 * g.leave[1, m] * f10, p1 * g.stay[1, m] * f11
        g.joint[0, m] = p0 * g.stay[0, m] * f00 + p10
        g.joint[1, m] = p0 * g.leave[0, m] * f01 + p11
        g.was_1[0, m], g.was_1[1, m] = p10 / g.joint[0, m], p11 / g.joint[1, m]


@borrowing
def _move_effect(g: Any, later: Any, sooner: Any, count: int) -> None:
    """Bring an effect a date closer: average over the last regime, and add this one."""
    for m in range(count):
        base, step = later.effect[0, m], later.effect[1, m] - later.effect[0, m]
        sooner.effect[0, m] = base + g.was_1[0, m] * step + sooner.own[0, m]
        sooner.effect[1, m] = base + g.was_1[1, m] * step + sooner.own[1, m]


@borrowing
def _rescale(g: Any, count: int) -> None:
    """Change the unit of each joint density that has grown very small or large."""
    for m in range(count):
        density = g.joint[0, m] + g.joint[1, m]
        factor, change = 1.0, 0.0
        if density < _SMALL:
            factor, change = 1 / _SMALL, _LOG_SMALL
        if density > 1 / _SMALL:
            factor, change = _SMALL, -_LOG_SMALL
        g.joint[0, m] *= factor
        g.joint[1, m] *= factor
        g.log_unit[m] += change
