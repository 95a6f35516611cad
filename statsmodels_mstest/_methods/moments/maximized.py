"""The maximized Monte Carlo test of Dufour and Luger (2017), section 3.2.

    p = max over phi in a region of p(phi),

where p(phi) is the Monte Carlo p-value of the filtered series z(phi); see `local.py`.
The test is exact if the region holds the true coefficients and the maximum is found.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._core.arrays import Array, in_batches, rows_per_batch, total
from ..._core.linear_model import Fit, LinearModel
from ..._core.monte_carlo import MonteCarlo
from ..._core.workers import Workers, one_blas_thread
from . import first_level
from .laws import ErrorLaw
from .local import MomentOutcome, least_favourable, local_test, observed_moments
from .null_draws import MomentChoice, SharedDraws, simulate_null
from .regions import Region
from .search import GlobalMinimizer, Minima
from .statistic import standardized_moments

_BATCH_ELEMENTS = 2**16  # of the filtered series that stay in cache together
# Enough numbers to repay sending a part of the search to a worker.
_TASK_ELEMENTS = 2**23
# The most lags times error distributions in one search. It limits memory, since the
# search holds thousands of points for each distribution.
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
    null = simulate_null(model, MomentChoice(names, law), mc, shared)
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
    features = FilteredMoments(model.fit.squeezed(), names, workers)
    size = max(1, _COEFFICIENTS // model.design.order)
    parts = []
    for start in range(0, len(coefficients), size):
        laws = slice(start, start + size)
        score = partial(_scores, coefficients[laws])
        minimizer = GlobalMinimizer(features, score, region, workers)
        parts.append(minimizer.run(model.fit.phi[0], at_estimate[laws].ravel()))
    return Minima(*map(np.concatenate, zip(*parts, strict=True)))


class FilteredMoments:
    """The statistics of the filtered series z(phi), for each row of `phi`."""

    def __init__(self, fit: Fit, names: str, workers: Workers) -> None:
        self._names, self._workers = names, replace(workers, progress=False)
        # z(phi) is the residuals plus (estimate - phi) times the lags. In orthonormal
        # coordinates, it can be brought to variance 1 before it is formed.
        basis, root = np.linalg.qr(np.concatenate([fit.resid[None], fit.lagged]).T)
        self._basis = np.ascontiguousarray(basis.T) * np.sqrt(len(basis))
        self._estimate, self._resid, self._lags = fit.phi, root.T[0], root.T[1:]

    def __call__(self, phi: Array) -> Array:
        coordinates = self._resid + (self._estimate - phi) @ self._lags
        coordinates /= np.sqrt(total(coordinates * coordinates))[:, None]
        size = rows_per_batch(self._basis.shape[1], _TASK_ELEMENTS)
        compute = partial(_moments_at, self._basis, self._names)
        if len(phi) <= size:
            return compute(coordinates)
        tasks = [
            partial(compute, coordinates[i : i + size])
            for i in range(0, len(phi), size)
        ]
        return np.concatenate(list(self._workers.run(tasks, "")))


def _moments_at(basis: Array, names: str, coordinates: Array) -> Array:
    size = rows_per_batch(basis.shape[1], _BATCH_ELEMENTS)
    with np.errstate(divide="ignore", invalid="ignore"):
        return in_batches(
            lambda x: standardized_moments(x @ basis, names), size, coordinates
        )


def _scores(coefficients: Array, statistics: Array) -> Array:
    """The search's objectives: for each law in turn, the min and the product rule."""
    laws, (count, points, k) = len(coefficients), statistics.shape
    by_rule = statistics.reshape(-1, min(count, 2), points, k)
    each = first_level.neg_log_pvalues(by_rule, coefficients[:, None, None])
    scores = np.empty((laws, 2, points))
    each[:, :, 0].max(axis=0, out=scores[:, 0])
    each[:, :, -1].sum(axis=0, out=scores[:, 1])
    return scores.reshape(-1, points)
