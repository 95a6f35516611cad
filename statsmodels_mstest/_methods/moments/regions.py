"""The sets of autoregressive coefficients over which MMC searches."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import comb

from ..._core.arrays import Array, in_batches, rows_per_batch
from ..._core.linear_model import LinearModel
from ..._core.polynomial import from_partial_autocorrelations, is_stationary, with_gaps

# The stationary region is open: partial autocorrelations stop this short of 1.
_EDGE = 1 - 1e-6
_ELEMENTS = 2**16  # coefficients checked at once, which then stay in cache


class LagCoefficients(NamedTuple):
    """The estimated lag coefficients, around which a region lies."""

    lags: tuple[int, ...]
    phi: Array
    stderr: Array

    @classmethod
    def of(cls, model: LinearModel) -> "LagCoefficients":
        """The least-squares estimate."""
        return cls(model.design.lags, model.fit.phi[0], model.fit.stderr[0])


@dataclass(frozen=True, eq=False)
class Chart:
    """A parameterization of part of a region, by points x of the cube [-1, 1]^m.

    The coefficients are ``warp(centre + radius * x)``.
    """

    centre: Array
    radius: Array
    warp: Callable[[Array], Array] = np.asarray
    wide: bool = False  # it reaches far from the estimate, and needs a larger search

    def __call__(self, points: Array) -> Array:
        return self.warp(self.centre + self.radius * points)


@dataclass(frozen=True, eq=False)
class Region:
    """The points from `low` to `high`; only the stationary ones if `stationary`.

    Its `charts` together cover it, and each is searched in turn.
    """

    lags: tuple[int, ...]
    low: Array
    high: Array
    stationary: bool
    charts: tuple[Chart, ...]
    description: str  # what it is, and what the test then guarantees

    def admits(self, phi: Array) -> Array:
        """Which rows of `phi` are stationary; all pass if the region allows any."""
        if not self.stationary:
            return np.ones(len(phi), dtype=bool)
        size = rows_per_batch(max(self.lags), _ELEMENTS)
        if len(self.lags) == max(self.lags):
            return in_batches(is_stationary, size, phi)
        return in_batches(lambda x: is_stationary(with_gaps(x, self.lags)), size, phi)


def box(estimate: LagCoefficients, n_se: float) -> Region:
    """The stationary points within `n_se` standard errors of the estimate."""
    phi, radius = estimate.phi, n_se * estimate.stderr
    charts = (Chart(phi, radius),)
    description = (
        f"stationary coefficients within {n_se:g} standard errors of the estimate. "
        "That is conservative in practice, but not exact."
    )
    return Region(estimate.lags, phi - radius, phi + radius, True, charts, description)


def bounded(estimate: LagCoefficients, bounds: Array) -> Region:
    """All points within rows of (low, high), stationary or not."""
    low, high = bounds.T
    chart = Chart((low + high) / 2, (high - low) / 2, wide=True)
    listed = ", ".join(f"[{a:g}, {b:g}]" for a, b in bounds)
    description = (
        f"the least-squares estimate and the bounds {listed}. That is exact if the "
        "bounds hold the true coefficients and the search finds the maximum."
    )
    return Region(estimate.lags, low, high, False, (chart,), description)


def stationary(estimate: LagCoefficients, n_se: float) -> Region:
    """Every stationary point."""
    lags, order = estimate.lags, max(estimate.lags, default=0)
    zeros, ones = np.zeros(len(lags)), np.ones(len(lags))
    # With all inverse roots in the unit disc, |phi_k| is below p choose k.
    limit = np.minimum(comb(order, lags), 1e15)
    if len(lags) == order:
        whole = [Chart(zeros, _EDGE * ones, from_partial_autocorrelations, wide=True)]
    else:
        whole = [
            Chart(zeros, ones, wide=True),
            Chart(zeros, np.arcsinh(limit), np.sinh, wide=True),
        ]
    # A grid over the whole region is coarse near the estimate, where the minimum
    # often is. Searching the box as well keeps the p-value at or above the box's.
    near = [*box(estimate, n_se).charts, *box(estimate, 3 * n_se).charts]
    description = (
        "all stationary coefficients. That is exact, as far as the search finds the "
        "maximum."
    )
    return Region(lags, -limit, limit, True, (*near, *whole), description)
