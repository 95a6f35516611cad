"""The maximized Monte Carlo likelihood-ratio test (Rodriguez-Rondon and Dufour, 2026).

    p = max over theta of (1 + #{simulated LR(theta) >= observed LR}) / (reps + 1),

where theta ranges over null models near the estimate, and all get the same random
numbers. Each model costs a whole test, so the search tries a limited number of them,
and what it finds is a lower bound on the maximum.
"""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from scipy.stats import qmc

from ..._core.arrays import Array
from ..._core.monte_carlo import MonteCarlo, settle
from ..._core.workers import Workers, split
from ..._switching.estimates import coefficients, in_order
from ..._switching.fitting import Maximum
from .neighbourhood import neighbourhood
from .options import Hypotheses
from .statistic import Fits, LeastFavourable, random_numbers, replicate

_ATTEMPTS = 4  # proposals for each point of the budget, since some repeat or fail
_MARGIN = 1e-3  # above the observed ratio, whatever the optimizer's error


def _below_observed(observed: float, simulated: Array) -> Array:
    """Which simulated ratios count toward rejection."""
    return settle(np.array([observed]), simulated)[:, 0] < observed


def _replicate_quietly(
    hypotheses: Hypotheses, null: Maximum, enough: float | None, draws: Array
) -> Array:
    with np.errstate(all="ignore"):
        return replicate(hypotheses, null, draws, enough)


def _ratios(
    hypotheses: Hypotheses,
    null: Maximum,
    draws: Array,
    workers: Workers,
    enough: float | None = None,
) -> Array:
    compute = partial(_replicate_quietly, hypotheses, null, enough)
    tasks = [
        partial(compute, draws[rows.start : rows.stop]) for rows in split(len(draws))
    ]
    return np.concatenate(list(workers.run(tasks, "Replications")))


def _ratios_if_larger_pvalue(
    hypotheses: Hypotheses,
    null: Maximum,
    draws: Array,
    observed: float,
    best: Array,
    workers: Workers,
) -> Array | None:
    """The ratios from `null`, or None once its p-value cannot exceed `best`'s.

    The p-value asks only whether a ratio reaches the observed one, so a fit ends once
    it does. Such a ratio is only a lower bound, and serves only to order the samples.
    """
    enough = observed + _MARGIN
    # Samples with small ratios so far go first: they are the likeliest to be below the
    # observed one again. The p-value is larger only if fewer than `allowed` are.
    waiting = np.argsort(best[:, 0], kind="stable")
    allowed, ratios = int(_below_observed(observed, best).sum()), np.empty_like(best)
    while len(waiting):
        if not allowed:
            return None
        now, waiting = waiting[:allowed], waiting[allowed:]
        ratios[now] = _ratios(hypotheses, null, draws[now], workers, enough)
        allowed -= int(_below_observed(observed, ratios[now]).sum())
    ranked = np.where(ratios > observed, np.fmax(ratios, best), ratios)
    return ranked if allowed else None


def _proposals(dimensions: int, count: int) -> Array:
    """Two opposite corners of the cube, then points that fill it, faces included."""
    sobol = qmc.Sobol(dimensions, scramble=False).random_base2((count + 2).bit_length())
    corners = np.outer([1, -1], np.ones(dimensions))
    return np.r_[corners, np.clip(2.5 * sobol[2:] - 1.25, -1, 1)][:count]


def maximize_pvalue(
    hypotheses: Hypotheses, fits: Fits, mc: MonteCarlo
) -> tuple[Array, LeastFavourable]:
    """The null distribution with the largest p-value that the search finds.

    It starts at the estimate, spends half its budget across the region, and the rest
    ever closer to its best point.
    """
    null, observed, region = fits.null, fits.ratio, hypotheses.region
    assert region is not None
    budget = region.max_points
    draw, nobs = (
        random_numbers(hypotheses, null.likelihood),
        null.likelihood.linear.nobs,
    )
    draws = replace(mc, workers=Workers()).simulate(draw, np.asarray, nobs)
    quiet, near = replace(mc.workers, progress=False), neighbourhood(null, region)
    best, best_chart, best_point = null, 0, np.zeros(near.dimensions)
    tried = [null.theta]
    proposals: Array | list[Array] = (
        _proposals(near.dimensions, _ATTEMPTS * budget) if near.dimensions else []
    )

    with mc.workers.progress_bar(budget, "Points") as bar:
        ratios = _ratios(hypotheses, null, draws, quiet)
        bar.advance()
        for point, chart in product(proposals, range(len(near.charts))):
            if len(tried) == budget or not _below_observed(observed, ratios).any():
                break
            if 2 * len(tried) > budget:
                radius = 1.05 - len(tried) / budget
                chart, point = best_chart, np.clip(best_point + radius * point, -1, 1)
            model = near.model_at(chart, point)
            if model is None or (np.array(tried) == model.theta).all(axis=1).any():
                continue
            tried.append(model.theta)
            better = _ratios_if_larger_pvalue(
                hypotheses, model, draws, observed, ratios, quiet
            )
            if better is not None:
                ratios, best, best_chart, best_point = better, model, chart, point
            bar.advance()
        if best is not null:
            ratios = _ratios(hypotheses, best, draws, quiet)
    return ratios, LeastFavourable(
        coefficients(best.likelihood, in_order(best).theta), len(tried)
    )
