"""The covariance of the estimates at a maximum of the likelihood.

It is the inverse of minus the Hessian H, which comes from differences of the exact
gradient; or White's (1982) sandwich H^-1 (sum_t s_t s_t') H^-1, for the scores s_t.
"""

from typing import NamedTuple

import numpy as np

from .._core.arrays import Array, in_batches
from .constraints import common_directions, contrast_directions, tangent_directions
from .fitting import Maximum
from .kernels.layout import WIDTH

_STEP = 1e-4  # along a direction, and so about that many standard errors
_FLAT = 1e-6  # a curvature this small, where 1 is usual, determines nothing
# A point is no maximum if the log likelihood curves upward by more than this in some
# direction, or if a Newton step would raise it by more than this.
_NOT_A_MAXIMUM = 1e-2


class Curvature(NamedTuple):
    """The estimates' covariance along a direction for each free parameter."""

    directions: Array  # the common ones come first
    common: int
    covariance: Array
    flat: Array  # rows of coordinates along which the likelihood does not fall
    is_maximum: bool  # whether the first- and second-order conditions hold


def _scores(maximum: Maximum, directions: Array) -> Array:
    """The slope of each date's log density along each direction."""
    likelihood, theta = maximum.likelihood, maximum.theta

    def slopes(rows: Array) -> Array:
        points = np.concatenate([theta + _STEP * rows, theta - _STEP * rows])
        above, below = np.split(likelihood.filter_and_smooth(points).log_densities, 2)
        return (above - below) / (2 * _STEP)

    return in_batches(slopes, WIDTH // 2, directions)


def curvature(maximum: Maximum, robust: bool = False) -> Curvature:
    """Invert the Hessian where it is negative; if `robust`, form the sandwich.

    A parameter on its bound needs no special care. It enters as a square, so it has
    no cross derivatives there, and the others' errors are as if it were fixed.
    """
    likelihood, theta = maximum.likelihood, maximum.theta
    common = common_directions(likelihood)
    directions = np.concatenate(
        [common, contrast_directions(likelihood), tangent_directions(likelihood, theta)]
    )
    points = np.concatenate([theta + _STEP * directions, theta - _STEP * directions])
    above, below = np.split(likelihood.gradients(points), 2)
    information = np.nan_to_num((below - above) @ directions.T / (2 * _STEP))
    sizes, axes = np.linalg.eigh((information + information.T) / 2)
    curved = sizes > _FLAT
    covariance = axes[:, curved] / sizes[curved] @ axes[:, curved].T
    # With the gradient g, a Newton step gains g' (-H)^-1 g / 2.
    gradient = (above + below).mean(axis=0) @ directions.T / 2
    gain = gradient @ covariance @ gradient / 2
    is_maximum = bool(gain < _NOT_A_MAXIMUM and sizes[0] > -_NOT_A_MAXIMUM)
    if robust:
        influences = covariance @ _scores(maximum, directions)
        covariance = influences @ influences.T
    flat = axes[:, ~curved].T
    return Curvature(directions, len(common), covariance, flat, is_maximum)
