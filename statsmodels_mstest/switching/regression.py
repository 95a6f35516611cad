"""The switching model of one series: its log densities and their gradient, on lanes.

A state's error is what the current regime's coefficients leave of the linear
model's residual, less the state's offset.
"""

from math import log, pi, sqrt

import numpy as np

from ..core.arrays import Array
from ..core.compiling import compiled, inner
from . import likelihood
from .arrays import Chain, Data
from .lanes import plain_loops, zeros
from .layout import Parameters, Sizes
from .offsets import add_offsets_gradient, offsets_at


@inner
def _scales(spreads: Array, floor: float) -> tuple[Array, Array]:
    """Each regime's precision, and the log of its density at a zero error."""
    plain_loops()
    precision, peak = zeros((len(spreads),)), zeros((len(spreads),))
    for regime in range(len(spreads)):
        # Without a floor the spread is sigma itself, and a negative one gives NaN.
        sigma = spreads[regime, 0, 0]
        if floor > 0:
            sigma = sqrt(sigma * sigma + floor * floor)
        precision[regime] = 1.0 / (sigma * sigma)
        peak[regime] = 0.0 - log(sqrt(2 * pi) * sigma)
    return precision, peak


@inner
def _log_densities(data: Data, parameters: Parameters, start: int, out: Array) -> None:
    plain_loops()
    resid, regressors, coefficients = (
        data.resid,
        data.regressors,
        parameters.coefficients,
    )
    precision, peak = _scales(parameters.spreads, data.floor)
    each = out.shape[1] // len(peak)
    offsets = offsets_at(data, parameters, start)
    for t in range(len(out)):
        date = np.uintp(start + t)
        if data.levels.shape[1]:
            offsets = offsets_at(data, parameters, start + t)
        for now in range(len(peak)):
            left = resid[date, 0]
            for i in range(regressors.shape[1]):
                left -= coefficients[now, 0, i] * regressors[date, i]
            top, curvature = peak[now], 0.5 * precision[now]
            for past in range(each):
                j = np.uintp(now * each + past)
                error = left - offsets[j, 0]
                out[t, j] = top - curvature * error * error


@inner
def _add_gradient(
    data: Data, parameters: Parameters, start: int, chances: Array, by: Parameters
) -> None:
    plain_loops()
    resid, regressors, coefficients = (
        data.resid,
        data.regressors,
        parameters.coefficients,
    )
    precision = _scales(parameters.spreads, data.floor)[0]
    each, moving = chances.shape[1] // len(precision), data.levels.shape[1] > 0
    offsets = offsets_at(data, parameters, start)
    by_offset, by_coefficient = zeros(offsets.shape), by.coefficients
    excess = zeros(precision.shape)
    for t in range(len(chances)):
        date = np.uintp(start + t)
        if moving:
            offsets = offsets_at(data, parameters, start + t)
        for now in range(len(precision)):
            left = resid[date, 0]
            for i in range(regressors.shape[1]):
                left -= coefficients[now, 0, i] * regressors[date, i]
            weight = precision[now]
            pulls = squares = count = 0.0
            for past in range(each):
                j = np.uintp(now * each + past)
                chance, error = chances[t, j], left - offsets[j, 0]
                pull = chance * weight * error
                by_offset[j, 0] += pull
                pulls += pull
                squares += pull * error
                count += chance
            excess[now] += squares - count
            for i in range(regressors.shape[1]):
                by_coefficient[now, 0, i] += pulls * regressors[date, i]
        if moving or t == len(chances) - 1:
            add_offsets_gradient(data, parameters, start + t, by_offset, by)
    for now in range(len(precision)):
        by.spreads[now, 0, 0] += (
            excess[now] * precision[now] * parameters.spreads[now, 0, 0]
        )


@compiled
def evaluate(
    data: Data,
    chain: Chain,
    sizes: Sizes,
    work: Array,
    points: Array,
    found: Array,
    records: Array,
) -> None:
    """`likelihood.evaluate` for this model."""
    plain_loops()
    likelihood.evaluate(
        _log_densities, _add_gradient, data, chain, sizes, work, points, found, records
    )
