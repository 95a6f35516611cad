"""From the likelihood tests' arguments to what they search, within the limits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.design import Design, check_length
from ...core.errors import ArgumentError
from ...core.null_model import NullModel
from ...inputs import arguments

MAX_STATES = 4096
STARTS = 32
# Hansen's default grids; shifts are in residual standard deviations.
_STAY_PROBS = 0.1 + 0.075 * np.arange(12)
_SHIFTS = np.arange(1, 21) / 10
_SIGNED_SHIFTS = np.arange(-5, 6) * 0.4
_SIGMA_SHIFTS = np.arange(5) * 0.3


@dataclass(frozen=True, eq=False)
class Comparison:
    """The two models of a likelihood ratio, and how they are fitted."""

    design: Design
    levels: Array  # orthonormal rows: regressors whose errors are autoregressive
    null_regimes: int
    regimes: int
    switching: tuple[str, ...]
    min_sigma: float
    starts: int


def comparison(
    model: NullModel,
    regimes: tuple[int, int],
    switching: tuple[str, ...],
    min_sigma: Any,
    starts: Any,
    levels: Array | None = None,
) -> Comparison:
    """Check a likelihood ratio's settings. `levels` replace the fixed regressors."""
    design, k = model.design, regimes[1]
    depth = 1 + max(1, design.order if "mean" in switching else 0)
    if depth * np.log2(k) > np.log2(MAX_STATES) + 1e-9:
        raise ArgumentError(
            f"The filter would need {k} ** {depth} states, and the limit is "
            f"{MAX_STATES:,}. Use fewer regimes or lags; a switching variance alone, "
            "and hansen(), take any lags."
        )
    extra = (k - 1) * (k + len(switching))
    check_length(design.nobs, len(design.lags) + len(design.basis) + extra)
    if levels is None:
        levels = np.empty((0, len(model.y)))
    else:
        design = replace(design, basis=design.basis[:1])
    floor = arguments.between("min_sigma", min_sigma, 0, 1)
    count = arguments.integer("starts", starts, 1, 100_000)
    return Comparison(design, levels, *regimes, switching, floor, count)


def _axis(name: str, given: Any, used: bool, default: Array, scale: float) -> Array:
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
    shifts: Any,
    sigma_shifts: Any,
    stay_probs: Any,
) -> Array:
    """Rows of: the intercept's and sigma's shifts, over `scale`; two staying odds."""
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
    grid = np.stack(np.meshgrid(means, sigmas, stay, stay, indexing="ij"), axis=-1)
    return grid.reshape(-1, 4)
