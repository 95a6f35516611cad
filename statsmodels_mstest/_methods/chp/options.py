"""From the arguments of the CHP tests to the grid that defines their statistics."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ..._core.arrays import Array
from ..._core.workers import one_blas_thread
from ..._inputs import arguments

N_RHO = 141
N_ANGLES = 32
_INTERPOLATION_ERROR = 1e-10


@dataclass(frozen=True, eq=False)
class CHPOptions:
    """What switches, in which units, and the values of rho and h."""

    switching: tuple[str, ...]
    standardize: bool
    directions: Array  # (2, angles): h, for the mean and the variance
    rho: Array
    nodes: Array  # the values of rho at which the sums are computed
    interpolate: Array  # (nodes, rho): from there to the grid


def chp_options(
    switching: str | Sequence[str], rho_bound: float, standardize: bool
) -> CHPOptions:
    """Check the arguments, and lay out the grid."""
    moving = arguments.switching(switching)
    bound = arguments.between("rho_bound", rho_bound, 0, 1)
    standardize = arguments.flag("standardize", standardize)
    return CHPOptions(moving, standardize, _directions(moving), *_rho_grid(bound))


def _directions(switching: tuple[str, ...]) -> Array:
    angles = np.arange(N_ANGLES) * np.pi / N_ANGLES
    directions = np.array([np.cos(angles), np.sin(angles)])
    directions[0, N_ANGLES // 2] = 0.0
    if len(switching) == 2:
        return directions
    return directions[:, [0 if "mean" in switching else N_ANGLES // 2]]


@one_blas_thread
def _rho_grid(bound: float) -> tuple[Array, Array, Array]:
    """The grid, enough Chebyshev nodes to stand in for it, and the map between them.

    The sums are power series in rho that converge in the unit disc. The error of
    interpolating them therefore falls by a known factor with each node.
    """
    unit = np.arange(-(N_RHO // 2), N_RHO // 2 + 1) / (N_RHO // 2)
    count = 2 + int(-np.log(_INTERPOLATION_ERROR) / np.arccosh(1 / bound))
    if count >= N_RHO:
        return bound * unit, bound * unit, np.eye(N_RHO)
    nodes = chebpts1(count)
    to_series = np.linalg.inv(chebvander(nodes, count - 1))
    return bound * unit, bound * nodes, to_series.T @ chebvander(unit, count - 1).T
