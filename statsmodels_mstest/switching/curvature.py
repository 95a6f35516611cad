"""How well a maximum is determined: the inverse Hessian, from the exact gradient."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from .constraints import common_directions, contrast_directions, tangent_directions
from .fitting import Maximum

_STEP = 1e-4  # along a direction, and so about that many standard errors
_FLAT = 1e-6  # a curvature this small, where 1 is usual, determines nothing


class Curvature(NamedTuple):
    """The estimates' covariance along a direction for each free parameter."""

    directions: Array  # the common ones come first
    common: int
    covariance: Array
    flat: Array  # rows of coordinates along which the likelihood does not fall


def curvature(maximum: Maximum) -> Curvature:
    """Invert the Hessian where it is negative.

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
    return Curvature(directions, len(common), covariance, axes[:, ~curved].T)
