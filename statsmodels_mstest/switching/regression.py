"""The switching model's log likelihood and exact gradient, on lanes.

By Fisher's identity, the gradient is the smoother's expectation of the gradient
that known regimes would give. `Problem` describes the parameters.
"""

from math import log, pi, sqrt

from ..core.arrays import Array
from .filter import (
    CONSTANT,
    COUNT,
    ERRORS,
    OFFSET,
    PRECISION,
    SQUARES,
    filter_and_smooth,
)
from .lanes import inner, zeros
from .problem import LEAST_ODDS, Problem


@inner
def _residuals(problem: Problem, coefficients: Array, phi: Array) -> Array:
    """u_t: what the lags and the regressors leave of y_t."""
    n, linear = len(problem.resid), len(problem.regressors)
    u = zeros(1, n)[0]
    for t in range(n):
        value = problem.resid[t]
        for i in range(linear):
            value -= coefficients[i] * problem.regressors[i, t]
        for i in range(len(problem.levels)):
            filtered = problem.levels[i, -1, t]
            for lag in range(len(phi)):
                filtered -= phi[lag] * problem.levels[i, lag, t]
            value -= coefficients[linear + i] * filtered
        u[t] = value
    return u


@inner
def _residuals_gradient(
    problem: Problem, coefficients: Array, phi: Array, slope: Array, gradient: Array
) -> None:
    linear, p = len(problem.regressors), len(phi)
    for i in range(linear):
        total = 0.0
        for t in range(len(slope)):
            total += slope[t] * problem.regressors[i, t]
        gradient[i] -= total
    for i in range(len(problem.levels)):
        for lag in range(p + 1):
            total = 0.0
            for t in range(len(slope)):
                total += slope[t] * problem.levels[i, lag, t]
            if lag == p:
                gradient[linear + i] -= total
            else:
                gradient[linear + i] += phi[lag] * total
                gradient[lag] += coefficients[linear + i] * total


@inner
def _chain(roots: Array, k: int) -> tuple[Array, Array, Array, Array]:
    """The transition matrix, its rows' divisors, its ergodic law and `visits`.

    `visits` inverts I - P without its last row and column, which needs no pivots.
    """
    transition, visits, vectors = zeros(k, k), zeros(k, k), zeros(2, k)
    divisors, ergodic = vectors[0], vectors[1]
    for i in range(k):
        for j in range(k):
            transition[i, j] = roots[i * k + j] * roots[i * k + j] + LEAST_ODDS
            divisors[i] += transition[i, j]
        for j in range(k):
            transition[i, j] /= divisors[i]
            if j != i:
                visits[i, j] -= transition[i, j]
                visits[i, i] += transition[i, j]
    for pivot in range(k - 1):
        scale, visits[pivot, pivot] = 1.0 / visits[pivot, pivot], 1.0
        for j in range(k - 1):
            visits[pivot, j] *= scale
        for i in range(k - 1):
            if i != pivot:
                factor, visits[i, pivot] = visits[i, pivot], 0.0
                for j in range(k - 1):
                    visits[i, j] -= factor * visits[pivot, j]
    ergodic[k - 1] = total = 1.0
    for j in range(k - 1):
        for i in range(k - 1):
            ergodic[j] += transition[k - 1, i] * visits[i, j]
        total += ergodic[j]
    for j in range(k):
        ergodic[j] /= total
    return transition, divisors, ergodic, visits


@inner
def _chain_gradient(
    roots: Array, chain: tuple[Array, ...], moves: Array, first: Array, gradient: Array
) -> None:
    """From the expected `moves` between regimes and the posterior of the `first`."""
    transition, divisors, ergodic, visits = chain
    k = len(first)
    for j in range(k):
        through_ergodic = 0.0
        for i in range(k - 1 if j < k - 1 else 0):
            through_ergodic += visits[j, i] * (first[i] / ergodic[i] - 1.0)
        for i in range(k):
            moves[i, j] = moves[i, j] / transition[i, j] + ergodic[i] * through_ergodic
    for i in range(k):
        mean = 0.0
        for j in range(k):
            mean += moves[i, j] * transition[i, j]
        for j in range(k):
            gradient[i * k + j] = (
                2.0 * roots[i * k + j] * (moves[i, j] - mean) / divisors[i]
            )


@inner
def log_likelihood(
    problem: Problem,
    theta: Array,
    gradient: Array,
    odds: Array,
    running: Array,
    regimes: Array,
) -> float:
    """Equation (3) at `theta`. The last three arguments go to the filter."""
    k, path, lags = problem.k, problem.path, problem.remembered
    count, depth = path.shape
    at = len(theta) - k * (k + 2)
    means, spreads, roots = theta[at:], theta[at + k :], theta[at + 2 * k :]
    phi = zeros(1, len(problem.phi))[0]
    for i in range(len(phi)):
        phi[i] = problem.phi[i] + theta[i]
    chain = _chain(roots, k)
    transition, ergodic = chain[0], chain[2]

    logs = zeros(k + 3, k)
    sigma, log_scale, log_ergodic = logs[k], logs[k + 1], logs[k + 2]
    for i in range(k):
        sigma[i] = spreads[i]
        if problem.floor > 0:
            sigma[i] = sqrt(spreads[i] * spreads[i] + problem.floor**2)
        log_scale[i], log_ergodic[i] = log(sqrt(2 * pi) * sigma[i]), log(ergodic[i])
        for j in range(k):
            logs[i, j] = log(transition[i, j])
    states, first = zeros(3, count), zeros(1, count // k)[0]
    for j in range(count):
        now = path[j, 0]
        states[OFFSET, j] = means[now]
        for i in range(len(lags)):
            states[OFFSET, j] -= phi[i] * means[path[j, lags[i]]]
        states[PRECISION, j] = 1.0 / (sigma[now] * sigma[now])
        states[CONSTANT, j] = logs[path[j, 1], now] - log_scale[now]
    for h in range(len(first)):
        first[h] = log_ergodic[path[h, -1]]
        for age in range(1, depth - 1):
            first[h] += logs[path[h, age + 1], path[h, age]]

    u = _residuals(problem, theta, phi)
    value, slope, sums, posterior = filter_and_smooth(
        u, states, first, odds, running, regimes
    )

    for i in range(len(gradient)):
        gradient[i] = 0.0
    moves = zeros(k + 1, k)
    for j in range(count):
        now = path[j, 0]
        pull = sums[ERRORS, j] * states[PRECISION, j]
        gradient[at + now] += pull
        for i in range(len(lags)):
            gradient[at + path[j, lags[i]]] -= phi[i] * pull
            gradient[i] -= means[path[j, lags[i]]] * pull
        excess = sums[SQUARES, j] * states[PRECISION, j] - sums[COUNT, j]
        gradient[at + k + now] += excess * states[PRECISION, j] * spreads[now]
        moves[path[j, 1], now] += sums[COUNT, j]
    for h in range(len(first)):
        moves[k, path[h, -1]] += posterior[h]
        for age in range(1, depth - 1):
            moves[path[h, age + 1], path[h, age]] += posterior[h]
    _chain_gradient(roots, chain, moves, moves[k], gradient[at + 2 * k :])
    _residuals_gradient(problem, theta, phi, slope, gradient)
    # The length of a row of roots has no effect, and would drift without this pull.
    # It costs nothing at a maximum.
    for i in range(k):
        stretch = chain[1][i] - 1.0
        value -= stretch * stretch
        for j in range(i * k, i * k + k):
            gradient[at + 2 * k + j] -= 4.0 * stretch * roots[j]
    return value
