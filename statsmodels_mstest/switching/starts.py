"""Where the search for k + 1 regimes starts: from the best k, with one split in two.

The starts are the same function of every sample, observed or simulated.
"""

from functools import cache

import numpy as np
from scipy.stats import qmc

from ..core.arrays import Array
from .problem import Parameters


@cache
def _scattered(count: int) -> Array:
    """Rows of: the gap between the means, a log sigma ratio, two leaving odds."""
    gap, ratio, first, second = qmc.Halton(4, scramble=False).random(count + 1)[1:].T
    leaving = 0.02 + 0.96 * np.array([first, second]) ** 2
    return np.column_stack([0.5 + 2.5 * gap, 3.2 * ratio - 1.6, *leaving])


def _splits(resid: Array, count: int, switching: tuple[str, ...]) -> Array:
    """How to split: not at all, at an extreme residual, then in scattered ways."""
    rare = [1 / len(resid), 0.9]
    ratio = 0.0 if "mean" in switching else np.log(np.abs(resid).max())
    # Facing the skewness makes the starts indifferent to the data's sign.
    side = np.copysign(1, resid @ resid**2)
    extremes = [
        [(side * resid).max(), ratio, *rare],
        [(side * resid).min(), ratio / 2, *rare],
    ]
    splits = np.concatenate([[[0, 0, 0.5, 0.5]], extremes, _scattered(count)])[
        : count + 1
    ]
    return splits * [side * ("mean" in switching), "variance" in switching, 1, 1]


def split_starts(
    parent: Parameters,
    resid: Array,
    count: int,
    switching: tuple[str, ...],
    floor: float,
) -> Parameters:
    """`count` starts for each of the parent's regimes, and the parent itself."""
    k = len(parent.means)
    gap, ratio, *leaving = _splits(resid, count, switching).T
    leave = np.column_stack(leaving)
    share = leave[:, ::-1] / leave.sum(axis=1, keepdims=True)
    centred = np.array([0, 1]) - share[:, 1:]
    within = np.where(np.eye(2, dtype=bool), 1 - leave[..., None], leave[..., None])
    moved = (np.arange(len(gap)) > 0)[:, None]

    parts = []
    for regime in range(k):
        origin, pair = np.array([*range(k), regime]), np.array([regime, k])
        means, sigmas = (x[None, origin].repeat(len(gap), 0) for x in parent[1:3])
        means[:, pair] += parent.sigmas[regime] * gap[:, None] * centred
        sigmas[:, pair] *= np.exp(ratio[:, None] * centred)
        weights = np.ones((len(gap), k + 1, k + 1))
        weights[:, :, pair] = share[:, None]
        weights[:, pair[:, None], pair] = within
        transition = parent.transition[origin[:, None], origin] * weights
        # A parameter that starts on its bound would stay there.
        sigmas = np.where(moved, np.maximum(0.85 * sigmas, 1.2 * floor), sigmas)
        transition += 0.005 * moved[..., None] * (1 / (k + 1) - transition)
        parts.append((means, sigmas, transition))
    return Parameters(
        parent.coefficients, *map(np.concatenate, zip(*parts, strict=True))
    )
