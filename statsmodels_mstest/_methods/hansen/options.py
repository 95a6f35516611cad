"""From the arguments of Hansen's test to its grid and bandwidth, within the limits."""

from math import prod

import numpy as np
from numpy.typing import ArrayLike

from ..._core import limits
from ..._core.arrays import Array
from ..._core.errors import ArgumentError
from ..._inputs import arguments

# The default grids; shifts are in residual standard deviations.
_STAY_PROBS = 0.1 + 0.075 * np.arange(12)
_SHIFTS = np.arange(1, 21) / 10
_SIGNED_SHIFTS = np.arange(-5, 6) * 0.4
_SIGMA_SHIFTS = np.arange(5) * 0.3


def _axis(
    name: str, given: ArrayLike | None, used: bool, default: Array, scale: float
) -> Array:
    if given is None:
        return default if used else np.zeros(1)
    if not used:
        part = "variance" if name == "sigma_shifts" else "mean"
        raise ArgumentError(
            f"{name} needs {part!r} in switching. Add it, or drop {name}."
        )
    return np.unique(arguments.vector(name, given)) / scale


def hansen_grid(
    scale: float,
    switching: tuple[str, ...],
    shifts: ArrayLike | None,
    sigma_shifts: ArrayLike | None,
    stay_probs: ArrayLike | None,
) -> Array:
    """Rows of: shift and sigma_shift, in units of `scale`; then stay_0 and stay_1."""
    mean, variance = "mean" in switching, "variance" in switching
    # State 1 has the larger sigma, so its intercept may then lie on either side.
    means = _axis(
        "shifts", shifts, mean, _SIGNED_SHIFTS if variance else _SHIFTS, scale
    )
    sigmas = _axis("sigma_shifts", sigma_shifts, variance, _SIGMA_SHIFTS, scale)
    stay = _axis("stay_probs", stay_probs, True, _STAY_PROBS, 1.0)
    if (sigmas < 0).any():
        raise ArgumentError(
            "sigma_shifts cannot be negative: state 1 has the larger sigma."
        )
    if stay.min() < 0 or stay.max() >= 1:
        raise ArgumentError(
            "stay_probs must be probabilities of at least 0 and below 1."
        )
    if (size := prod(map(len, (means, sigmas, stay, stay)))) > limits.GRID_POINTS:
        raise ArgumentError(
            f"The grid has {size:,} points, and the limit is {limits.GRID_POINTS:,}. "
            "Use fewer shifts or stay_probs: each of the latter counts for both states."
        )
    grid = np.stack(np.meshgrid(means, sigmas, stay, stay, indexing="ij"), axis=-1)
    return grid.reshape(-1, 4)


def largest_bandwidth(bandwidth: int, nobs: int, reps: int) -> int:
    """A checked bandwidth. Each from 0 up to it gets `reps` draws."""
    most = min(nobs - 1, limits.BANDWIDTH, limits.ELEMENTS // reps - 1)
    return arguments.integer("bandwidth", bandwidth, 0, most)
