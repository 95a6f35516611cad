"""The maximized Monte Carlo test (section 3.2 of the paper)."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array, in_batches, rows_per_batch
from ...core.linear_model import Fit, LinearModel
from ...core.monte_carlo import MonteCarlo
from ...core.workers import Workers, one_blas_thread
from . import first_level
from .laws import ErrorLaw
from .local import MomentOutcome, least_favourable, local_test, observed_moments
from .null_draws import Battery, SharedDraws, simulate_null
from .regions import Region
from .search import GlobalMinimizer, Minima
from .statistic import moment_statistics

# Enough numbers to repay sending a part of the search to a worker.
_TASK_ELEMENTS = 2**23
# The lags times the laws of one search, which holds thousands of points for each.
_COEFFICIENTS = 256


@one_blas_thread
def maximized_test(
    model: LinearModel,
    names: str,
    law: ErrorLaw,
    region: Region,
    mc: MonteCarlo,
    shared: SharedDraws | None = None,
) -> MomentOutcome:
    """Find the coefficients in the region that give each rule its largest p-value."""
    if not model.design.lags:
        return local_test(model, names, law, mc, shared)
    moments = observed_moments(model.fit.resid, names)
    null = simulate_null(model, Battery(names, law), mc, shared)
    at_estimate = first_level.combine(moments, null.coefficients)

    # The null draws do not depend on phi, so the largest p-value belongs to the
    # smallest statistic. There is one to minimize for each law and rule.
    minima = _minimize(model, names, region, null.coefficients, at_estimate, mc.workers)
    rules = least_favourable(minima.value.reshape(at_estimate.shape), null.combined)
    chosen = np.ravel_multi_index((rules.law, [0, 1]), at_estimate.shape)
    return MomentOutcome(
        rules,
        least_favourable(moments, null.moments),
        minima.phi[chosen],
        np.array([minima.sweep_phi[chosen[-1]], minima.sweep_value[chosen[-1]]]),
    )


def _minimize(
    model: LinearModel,
    names: str,
    region: Region,
    coefficients: Array,
    at_estimate: Array,
    workers: Workers,
) -> Minima:
    """Search for as many laws at once as the memory allows; they share some work."""
    features = partial(moments_at, model.fit.squeezed(), names, workers)
    size = max(1, _COEFFICIENTS // model.design.order)
    parts = []
    for start in range(0, len(coefficients), size):
        laws = slice(start, start + size)
        score = partial(_scores, coefficients[laws])
        minimizer = GlobalMinimizer(features, score, region, workers)
        parts.append(minimizer.run(model.fit.phi[0], at_estimate[laws].ravel()))
    return Minima(*map(np.concatenate, zip(*parts, strict=True)))


def _combinations(series: Array, names: str, weights: Array) -> Array:
    size = rows_per_batch(series.shape[1])
    return in_batches(lambda w: moment_statistics(w @ series, names), size, weights)


def moments_at(fit: Fit, names: str, workers: Workers, phi: Array) -> Array:
    """The statistics of the filtered series z(phi), for each row of `phi`."""
    series = np.concatenate([fit.resid[None], fit.lagged])
    weights = np.concatenate([np.ones((len(phi), 1)), fit.phi - phi], axis=1)
    size = rows_per_batch(len(fit.resid), _TASK_ELEMENTS)
    compute = partial(_combinations, series, names)
    tasks = [
        partial(compute, weights[i : i + size]) for i in range(0, len(phi) or 1, size)
    ]
    return np.concatenate(list(replace(workers, progress=False).run(tasks, "")))


def _scores(coefficients: Array, statistics: Array) -> Array:
    """The search's objectives: for each law in turn, the min and the product rule."""
    if len(statistics) == 1:
        both = first_level.combine(statistics, coefficients[:, None])
        return both.swapaxes(1, 2).reshape(-1, statistics.shape[1])
    both = first_level.combine(statistics, np.repeat(coefficients, 2, axis=0)[:, None])
    objective = np.arange(len(both))
    return both[objective, :, objective % 2]
