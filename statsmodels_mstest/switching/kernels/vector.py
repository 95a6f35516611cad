"""The switching model of several series: log densities and their gradient, on lanes.

It is the model of `regression`, with a vector of errors and their covariance matrix.
"""

from math import log, pi

from ...core.arrays import Array
from . import likelihood
from .compiling import compiled, inner
from .innovations import add_innovations_gradient, innovations
from .inversion import invert
from .lanes import plain_loops, zeros
from .layout import FilterInputs, Parameters
from .offsets import add_offsets_gradient, offsets_at


@inner
def _scales(cov_factors: Array, floor: float) -> tuple[Array, Array]:
    """Each regime's precision matrix, and the log of its density at zero errors."""
    plain_loops()
    k, q, _ = cov_factors.shape
    precision, peak = zeros((k, q, q)), zeros((k,))
    for regime in range(k):
        for a in range(q):
            precision[regime, a, a] = floor * floor
            for b in range(q):
                for c in range(q):
                    precision[regime, a, b] += (
                        cov_factors[regime, a, c] * cov_factors[regime, b, c]
                    )
        peak[regime] = -0.5 * (invert(precision[regime], q) + q * log(2 * pi))
    return precision, peak


@inner
def _log_densities(
    inputs: FilterInputs, parameters: Parameters, start: int, out: Array
) -> None:
    plain_loops()
    precision, peak = _scales(parameters.cov_factors, inputs.floor)
    left = innovations(inputs, parameters, start, len(out))
    offsets, regimes = offsets_at(inputs, parameters, start), inputs.regimes
    for t in range(len(out)):
        for j in range(len(offsets)):
            now, distance = regimes[j, 0], 0.0
            for a in range(offsets.shape[1]):
                error = left[t, now, a] - offsets[j, a]
                # The matrix is symmetric, so its lower half gives half the distance.
                weighted = 0.5 * precision[now, a, a] * error
                for b in range(a):
                    weighted += precision[now, a, b] * (left[t, now, b] - offsets[j, b])
                distance += weighted * error
            out[t, j] = peak[now] - distance


@inner
def _add_gradient(
    inputs: FilterInputs,
    parameters: Parameters,
    start: int,
    chances: Array,
    by: Parameters,
) -> None:
    plain_loops()
    cov_factors, regimes = parameters.cov_factors, inputs.regimes
    k, q, _ = cov_factors.shape
    precision = _scales(cov_factors, inputs.floor)[0]
    left = innovations(inputs, parameters, start, len(chances))
    offsets = offsets_at(inputs, parameters, start)
    by_offset = zeros(offsets.shape)
    scores, pulls = zeros((q,)), zeros(left.shape)
    counts, squares = zeros((k,)), zeros((k, q, q))
    for t in range(len(chances)):
        for j in range(len(offsets)):
            now, chance = regimes[j, 0], chances[t, j]
            counts[now] += chance
            for a in range(q):
                score = 0.0
                for b in range(q):
                    score += precision[now, a, b] * (left[t, now, b] - offsets[j, b])
                scores[a], pull = score, chance * score
                by_offset[j, a] += pull
                pulls[t, now, a] += pull
                for b in range(a + 1):
                    squares[now, a, b] += pull * scores[b]
    add_innovations_gradient(inputs, parameters, start, pulls, by)
    add_offsets_gradient(inputs, parameters, start, by_offset, by)
    for now in range(k):
        for a in range(q):
            for b in range(q):
                square = squares[now, max(a, b), min(a, b)]
                excess = square - counts[now] * precision[now, a, b]
                for c in range(q):
                    by.cov_factors[now, a, c] += excess * cov_factors[now, b, c]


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
