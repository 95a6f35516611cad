"""The switching model of one series: its log densities and their gradient, on lanes."""

from math import log, pi, sqrt

import numpy as np

from ...core.arrays import Array
from . import likelihood
from .arrays import Chain, Data
from .compiling import compiled, inner
from .innovations import add_innovations_gradient, innovations
from .lanes import empty, plain_loops, zeros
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
    precision, peak = _scales(parameters.spreads, data.floor)
    left = innovations(data, parameters, start, len(out))
    offsets, each = offsets_at(data, parameters, start), out.shape[1] // len(peak)
    for t in range(len(out)):
        if data.levels.shape[1]:
            offsets = offsets_at(data, parameters, start + t)
        for now in range(len(peak)):
            own, top, curvature = left[t, now, 0], peak[now], 0.5 * precision[now]
            for past in range(each):
                j = np.uintp(now * each + past)
                error = own - offsets[j, 0]
                out[t, j] = top - curvature * error * error


@inner
def _add_gradient(
    data: Data, parameters: Parameters, start: int, chances: Array, by: Parameters
) -> None:
    plain_loops()
    precision = _scales(parameters.spreads, data.floor)[0]
    left = innovations(data, parameters, start, len(chances))
    offsets, moving = offsets_at(data, parameters, start), data.levels.shape[1] > 0
    each = chances.shape[1] // len(precision)
    by_offset, pulls, excess = (
        zeros(offsets.shape),
        empty(left.shape),
        zeros(precision.shape),
    )
    for t in range(len(chances)):
        if moving:
            offsets = offsets_at(data, parameters, start + t)
        for now in range(len(precision)):
            own, weight = left[t, now, 0], precision[now]
            total = squares = count = 0.0
            for past in range(each):
                j = np.uintp(now * each + past)
                chance, error = chances[t, j], own - offsets[j, 0]
                pull = chance * weight * error
                by_offset[j, 0] += pull
                total += pull
                squares += pull * error
                count += chance
            pulls[t, now, 0] = total
            excess[now] += squares - count
        if moving or t == len(chances) - 1:
            add_offsets_gradient(data, parameters, start + t, by_offset, by)
    add_innovations_gradient(data, parameters, start, pulls, by)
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
