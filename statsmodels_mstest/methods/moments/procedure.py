"""The local and the maximized Monte Carlo test (section 3.2 of the paper)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Array, in_batches, rows_per_batch
from ...core.design import Design
from ...core.errors import InputError
from ...core.monte_carlo import (
    STREAM_ELEMENTS,
    MonteCarlo,
    Purpose,
    count_failures,
    pvalues,
    settle,
)
from ...core.null_model import Fit, NullModel
from ...core.workers import Workers, one_blas_thread
from . import first_level
from .laws import Normal
from .regions import Region
from .search import Minima, Search
from .statistics import moment_statistics

CALIBRATION_REPS = 499
# Enough numbers to repay sending a part of the search to a worker.
_TASK_ELEMENTS = 2**23


@dataclass(frozen=True, eq=False)
class NullDraws:
    """The simulated side of a test. It depends on neither the data nor phi."""

    basis: Array
    mc: MonteCarlo
    coefficients: Array  # (laws, 2, moments): the first level
    moments: Array  # (reps, laws, moments)
    combined: Array  # (reps, laws, rules)


@dataclass(frozen=True, eq=False)
class MomentOutcome:
    """A moment test's numbers. Each rule has its own least favourable law and phi."""

    observed: Array  # (rules,)
    simulated: Array  # (reps, rules)
    failures: int
    law: Array  # (rules,): positions in the family of laws
    phi: Array  # (rules, lags)
    moments: Array
    simulated_moments: Array  # (reps, moments)
    sweep: Array | None  # (2, lags, points): phi and statistic, for the product rule


def _null_statistics(design: Design, law: Normal, names: str, draws: Array) -> Array:
    each = [moment_statistics(design.partial_out(e), names) for e in law.errors(draws)]
    return np.stack(each, axis=1)


def _calibrate(design: Design, names: str, law: Normal, workers: Workers) -> Array:
    """The first level's coefficients for each member of the family of laws."""
    table = first_level.normal_coefficients(design.nobs, names)[None]
    if all(law.is_normal):
        return table
    # Separate draws keep the test exact, and their fixed seed keeps the statistic a
    # function of the data alone.
    separate = MonteCarlo(CALIBRATION_REPS, 0, workers, Purpose.CALIBRATION)
    statistic = partial(_null_statistics, design, law, names)
    sample = separate.simulate(law.draw, statistic, design.nobs)
    if count_failures(sample) > CALIBRATION_REPS // 2:
        raise InputError(
            f"The moments cannot be computed on most samples with {law}. "
            "Choose a dist with finite parameters and lighter tails."
        )
    use_table = np.array(law.is_normal)[:, None, None]
    return np.where(use_table, table, first_level.fitted_coefficients(sample))


def simulate_null(
    design: Design, names: str, law: Normal, mc: MonteCarlo, earlier: NullDraws | None
) -> NullDraws:
    """Draw the statistics of errors that are regressed on the fixed regressors.

    Whatever `earlier` draws of these moments and this law have in common is reused.
    """
    if earlier is None or not np.array_equal(earlier.basis, design.basis):
        coefficients = _calibrate(design, names, law, mc.workers)
    elif earlier.mc == mc:
        return earlier
    else:
        coefficients = earlier.coefficients
    statistic = partial(_null_statistics, design, law, names)
    batch = rows_per_batch(design.nobs, STREAM_ELEMENTS)
    moments = mc.simulate(law.draw, statistic, design.nobs, batch)
    combine = partial(first_level.combine, coefficients=coefficients)
    combined = in_batches(combine, 4096, moments)
    return NullDraws(design.basis, mc, coefficients, moments, combined)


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


def _observed_moments(model: NullModel, names: str) -> Array:
    moments = moment_statistics(model.fit.resid, names)
    usable = "".join(n for n, x in zip(names, moments, strict=True) if np.isfinite(x))
    if usable != names:
        undefined = " and ".join(name for name in names if name not in usable)
        raise InputError(
            f"The residuals take too few distinct values to compute {undefined}. "
            "The moment tests are meant for continuous data: use permutation(), or "
            f"moments={usable or 'SK'!r}."
        )
    return moments


def _least_favourable(observed: Array, simulated: Array) -> Array:
    """For each statistic, the law that gives it the largest p-value."""
    if simulated.shape[1] == 1:
        return np.zeros(simulated.shape[2], dtype=int)
    by_law = pvalues(observed, settle(observed, simulated))
    # Among laws that tie, take the last: the one nearest the normal.
    return len(by_law) - 1 - by_law[::-1].argmax(axis=0)


@one_blas_thread
def moment_test(
    model: NullModel,
    names: str,
    law: Normal,
    region: Region | None,
    mc: MonteCarlo,
    shared: dict[Any, NullDraws] | None = None,
) -> MomentOutcome:
    """Maximize the p-value over the laws and, if there is one, over the region.

    `shared` carries the latest null draws to the next test that can use them.
    """
    moments = _observed_moments(model, names)
    shared = {} if shared is None else shared
    null = simulate_null(model.design, names, law, mc, shared.get((names, law)))
    shared[names, law] = null

    observed = first_level.combine(moments, null.coefficients)
    phi = np.tile(model.fit.phi, (observed.size, 1))
    minima: Minima | None = None
    if region is not None and model.design.lags:
        # The null draws do not depend on phi, so the largest p-value belongs to
        # the smallest statistic.
        features = partial(moments_at, model.fit, names, mc.workers)
        search = Search(
            features, partial(_scores, null.coefficients), region, mc.workers
        )
        minima = search.run(model.fit.phi, observed.ravel())
        observed, phi = minima.value.reshape(observed.shape), minima.phi

    chosen = _least_favourable(observed, null.combined)
    own = _least_favourable(moments, null.moments)
    rules = np.arange(2)
    objective = 2 * chosen + rules
    return MomentOutcome(
        observed=observed[chosen, rules],
        simulated=null.combined[:, chosen, rules],
        failures=count_failures(null.combined),
        law=chosen,
        phi=phi[objective],
        moments=moments,
        simulated_moments=null.moments[:, own, np.arange(len(names))],
        sweep=None
        if minima is None
        else np.array([minima.sweep_phi, minima.sweep_value])[:, objective[1]],
    )
