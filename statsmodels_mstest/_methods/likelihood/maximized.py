"""The maximized Monte Carlo likelihood-ratio test (Rodriguez-Rondon and Dufour, 2026).

    p = max over theta of (1 + #{simulated LR(theta) >= observed LR}) / (reps + 1),

where theta ranges over null models near the estimate, and all get the same random
numbers. Each model costs a whole test, so the search tries a limited number of them,
and what it finds is a lower bound on the maximum.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from ..._core.arrays import Array
from ..._core.monte_carlo import MonteCarlo, settle
from ..._core.polynomial import smallest_root, with_gaps
from ..._core.workers import Workers
from ..._switching.curvature import curvature
from ..._switching.estimates import Coefficients, coefficients, in_order
from ..._switching.fitting import Maximum
from ..moments.search import Chart, LagCoefficients, search_region
from .statistic import (
    Fits,
    Hypotheses,
    NullRegion,
    all_draws,
    replicate_on,
)

_SHRINK, _MAX_SHRINKS = 0.9, 60


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Maps from the cube [-1, 1]^m to null models.

    The first coordinates set the autoregressive coefficients, through one of the
    `charts`. The others move the differences between the regimes, and the chain. The
    ratio does not depend on the remaining parameters: location, scale and fixed slopes.
    """

    null: Maximum
    charts: tuple[Chart, ...]
    stationary: bool
    phi_axes: Array  # the move of the parameters that adds 1 to each coefficient
    other_axes: Array  # for each other coordinate, the move to the edge of the box

    @property
    def dimensions(self) -> int:
        """The number m of coordinates."""
        return len(self.phi_axes) + len(self.other_axes)

    def model_at(self, chart: int, point: Array) -> Maximum | None:
        """The model at a point, or nearer the centre if it must be stationary."""
        count, likelihood = len(self.phi_axes), self.null.likelihood
        for factor in _SHRINK ** np.arange(_MAX_SHRINKS):
            phi = self.charts[chart](factor * point[None, :count])[0]
            rows = with_gaps(
                phi.reshape(likelihood.sizes.q, -1), likelihood.model.design.lags
            )
            if not self.stationary or smallest_root(rows) > 1:
                move = (phi - _mean_phi(self.null, self.null.theta)) @ self.phi_axes
                theta = self.null.theta + move + point[count:] @ self.other_axes
                return self.null._replace(theta=theta)
        return None


def _mean_phi(null: Maximum, theta: Array) -> Array:
    """The autoregressive coefficients, flat; if they switch, the regimes' mean."""
    phi = null.likelihood.phi(null.likelihood.unpack(theta)).mean(axis=-3)
    return phi.reshape(*phi.shape[:-2], phi.shape[-2] * phi.shape[-1])


def neighbourhood(null: Maximum, region: NullRegion) -> Neighbourhood:
    """The region for the coefficients, times a box for the other parameters."""
    directions, common, covariance, flat, _ = curvature(null)
    phi = _mean_phi(null, null.theta)
    effects = _mean_phi(null, null.theta + directions) - phi
    stderr = np.sqrt(np.diag(effects.T @ covariance @ effects))
    phi_axes = np.linalg.solve(effects[: len(phi)], directions[: len(phi)])
    charts: tuple[Chart, ...]
    if null.likelihood.sizes.q > 1:
        charts, stationary = (Chart(phi, region.n_se * stderr),), True
    else:
        estimate = LagCoefficients(null.likelihood.model.design.lags, phi, stderr)
        of_phi = search_region(estimate, region.shape, region.n_se)
        charts, stationary = of_phi.charts, of_phi.stationary

    # Where the data say little, the box ends at a move of 1 in any parameter.
    widest = 1 / np.abs(directions[common:]).max(axis=1, initial=0)
    reach = region.n_se * np.sqrt(np.diag(covariance)[common:])
    reach[np.abs(flat[:, common:]).max(axis=0, initial=0) > 1e-3] = np.inf
    other_axes = np.minimum(reach, widest)[:, None] * directions[common:]
    return Neighbourhood(null, charts, stationary, phi_axes, other_axes)


_ATTEMPTS = 4  # proposals for each point of the budget, since some repeat or fail


class LeastFavourable(NamedTuple):
    """What the maximized test adds: where its p-value was found."""

    maximizer: Coefficients
    points: int


def _below_observed(observed: float, simulated: Array) -> Array:
    """Which simulated ratios count toward rejection."""
    return settle(np.array([observed]), simulated)[:, 0] < observed


def _ratios_if_larger_pvalue(
    hypotheses: Hypotheses,
    null: Maximum,
    theta: Array,
    draws: Array,
    observed: float,
    best: Array,
    workers: Workers,
) -> Array | None:
    """The ratios from `theta`, or None once its p-value cannot exceed `best`'s."""
    # Samples with small ratios so far go first: they are the likeliest to be below the
    # observed one again. The p-value is larger only if fewer than `allowed` are.
    waiting = np.argsort(best[:, 0], kind="stable")
    allowed, ratios = int(_below_observed(observed, best).sum()), np.empty_like(best)
    while len(waiting):
        if not allowed:
            return None
        now, waiting = waiting[:allowed], waiting[allowed:]
        ratios[now] = replicate_on(workers, hypotheses, null, theta, draws[now])
        allowed -= int(_below_observed(observed, ratios[now]).sum())
    return ratios if allowed else None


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
    draws = all_draws(hypotheses, mc)
    quiet, near = replace(mc.workers, progress=False), neighbourhood(null, region)
    best, best_chart, best_point = null, 0, np.zeros(near.dimensions)
    tried = [null.theta]
    proposals: Array | list[Array] = (
        _proposals(near.dimensions, _ATTEMPTS * budget) if near.dimensions else []
    )

    with mc.workers.progress_bar(budget, "Points") as advance:
        ratios = replicate_on(quiet, hypotheses, null, null.theta, draws)
        advance()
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
                hypotheses, null, model.theta, draws, observed, ratios, quiet
            )
            if better is not None:
                ratios, best, best_chart, best_point = better, model, chart, point
            advance()
    return ratios, LeastFavourable(
        coefficients(best.likelihood, in_order(best).theta), len(tried)
    )
