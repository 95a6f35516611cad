"""The switching model of one series: its log densities and their gradient, on lanes."""

from math import log, pi, sqrt

import numpy as np

from ...core.arrays import Array
from . import likelihood
from .compiling import compiled, inner
from .innovations import add_innovations_gradient, innovations
from .lanes import empty, plain_loops, zeros
from .layout import FilterInputs, Parameters
from .offsets import add_offsets_gradient, offsets_at


@inner
def _scales(cov_factors: Array, floor: float) -> tuple[Array, Array]:
    """Each regime's precision, and the log of its density at a zero error."""
    plain_loops()
    precision, peak = zeros((len(cov_factors),)), zeros((len(cov_factors),))
    for regime in range(len(cov_factors)):
        factor = cov_factors[regime, 0, 0]
        sigma = sqrt(factor * factor + floor * floor)
        precision[regime] = 1.0 / (sigma * sigma)
        peak[regime] = 0.0 - log(sqrt(2 * pi) * sigma)
    return precision, peak


@inner
def _log_densities(
    inputs: FilterInputs, parameters: Parameters, start: int, out: Array
) -> None:
    plain_loops()
    precision, peak = _scales(parameters.cov_factors, inputs.floor)
    left = innovations(inputs, parameters, start, len(out))
    offsets, each = offsets_at(inputs, parameters, start), out.shape[1] // len(peak)
    for t in range(len(out)):
        if inputs.slopes_switch:
            offsets = offsets_at(inputs, parameters, start + t)
        for now in range(len(peak)):
            own, top, curvature = left[t, now, 0], peak[now], 0.5 * precision[now]
            for past in range(each):
                j = np.uintp(now * each + past)
                error = own - offsets[j, 0]
                out[t, j] = top - curvature * error * error


@inner
def _add_gradient(
    inputs: FilterInputs,
    parameters: Parameters,
    start: int,
    chances: Array,
    by: Parameters,
) -> None:
    plain_loops()
    precision = _scales(parameters.cov_factors, inputs.floor)[0]
    left = innovations(inputs, parameters, start, len(chances))
    offsets, moving = offsets_at(inputs, parameters, start), inputs.slopes_switch
    each = chances.shape[1] // len(precision)
    by_offset, pulls, excess = (
        zeros(offsets.shape),
        empty(left.shape),
        zeros(precision.shape),
    )
    for t in range(len(chances)):
        if moving:
            offsets = offsets_at(inputs, parameters, start + t)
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
            add_offsets_gradient(inputs, parameters, start + t, by_offset, by)
    add_innovations_gradient(inputs, parameters, start, pulls, by)
    for now in range(len(precision)):
        by.cov_factors[now, 0, 0] += (
            excess[now] * precision[now] * parameters.cov_factors[now, 0, 0]
        )


@compiled
def evaluate(
    inputs: FilterInputs,
    links: Array,
    work: Array,
    points: Array,
    found: Array,
    records: Array,
) -> None:
    """`likelihood.evaluate` for this model."""
    plain_loops()
    likelihood.evaluate(
        _log_densities, _add_gradient, inputs, links, work, points, found, records
    )
