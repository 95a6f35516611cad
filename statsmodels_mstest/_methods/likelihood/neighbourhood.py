"""The null models over which the maximized test searches."""

from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Array
from ..._core.polynomial import smallest_root, with_gaps
from ..._switching.curvature import curvature
from ..._switching.fitting import Maximum
from ..moments.search import Chart, LagCoefficients, search_region
from .options import NullRegion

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
