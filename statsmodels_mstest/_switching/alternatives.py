"""Fixed sets of two-regime models, over which a likelihood ratio is averaged.

They are the alternatives of the `omnibus` and `changes` tests. A fit does not use them.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from .._core.arrays import Array
from .kernels.layout import HEAVY, LIGHT, MODERATE

__all__ = ["HEAVY", "KINDS", "LIGHT", "MODERATE", "Alternatives", "spread"]

KINDS = ("mean", "variance", "both")

Range = tuple[float, float]


class Alternatives(NamedTuple):
    """A value for each model. Sizes are in units of the pooled within-regime sigma."""

    gap: Array  # the mean of regime 1 less that of regime 0
    ratio: Array  # the sigma of regime 1 over that of regime 0
    share: Array  # the long-run probability of regime 1
    persistence: Array  # the chain's autocorrelation, p00 + p11 - 1
    df: Array

    def take(self, positions: Array) -> "Alternatives":
        """The models at these positions."""
        return Alternatives(*(field[positions] for field in self))

    @property
    def kind(self) -> Array:
        """What switches, as a position in `KINDS`."""
        return np.select([self.ratio == 1, self.gap == 0], [0, 1], 2)

    @property
    def between(self) -> Array:
        """The variance of the regime's mean."""
        return self.gap**2 * self.share * (1 - self.share)

    @property
    def variances(self) -> Array:
        """Each regime's variance: (2, models)."""
        first = 1 / (1 - self.share + self.share * self.ratio**2)
        return np.array([first, first * self.ratio**2])


def spread(
    count: int,
    gap: Range,
    ratio: Range,
    share: Range,
    persistence: Range,
    df: int = LIGHT,
) -> Array:
    """`count` models that fill these ranges evenly: a row for each field."""
    points = count // 2 if any(gap) else count
    u = qmc.Sobol(4, scramble=False).random(points) + 0.5 / points
    low, high = np.transpose([gap, ratio, share, persistence])
    models = np.column_stack([low + u * (high - low), np.full(points, df)])
    if any(gap):  # with each model's mirror image, the data's sign does not matter
        models = np.vstack([models, models * [-1, 1, 1, 1, 1]])
    return np.ascontiguousarray(models.T)
