"""The fixed set of two-regime models that the omnibus statistic averages over."""

from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from ...core.arrays import Array

KINDS = ("mean", "variance", "both")
# Degrees of freedom of the errors within a regime. The first is all but normal.
LIGHT, HEAVY = 63, 7


class Alternatives(NamedTuple):
    """A value for each model. Sizes are in units of the pooled within-regime sigma."""

    kind: Array  # a position in KINDS
    gap: Array  # the mean of regime 1 less that of regime 0
    ratio: Array  # the sigma of regime 1 over that of regime 0
    share: Array  # the long-run probability of regime 1
    persistence: Array  # the chain's autocorrelation, p00 + p11 - 1
    df: Array

    @property
    def between(self) -> Array:
        """The variance of the regime's mean."""
        return self.gap**2 * self.share * (1 - self.share)

    @property
    def variances(self) -> Array:
        """Each regime's variance: (2, models)."""
        low = 1 / (1 - self.share + self.share * self.ratio**2)
        return np.array([low, low * self.ratio**2])


def _spread(
    kind: str,
    count: int,
    gap: tuple[float, float],
    ratio: tuple[float, float],
    share: tuple[float, float],
) -> Array:
    """Models that fill these ranges evenly, as rows in the order of `Alternatives`."""
    u = qmc.Sobol(5, scramble=False).random(count).T + 0.5 / count
    models = np.array(
        [
            np.full(count, KINDS.index(kind)),
            np.interp(u[1], (0, 1), gap),
            np.exp(np.interp(u[3], (0, 1), np.log(ratio))),
            np.interp(u[2], (0, 1), share),
            0.99 * (1 - u[0] ** 1.5),
            np.where(u[4] < 0.25, HEAVY, LIGHT),
        ]
    )
    if not any(gap):
        return models
    # With each model's mirror image, the sign of the data does not matter.
    mirrored = models.copy()
    mirrored[Alternatives._fields.index("gap")] *= -1
    return np.hstack([models, mirrored])


ALTERNATIVES = Alternatives(
    *np.hstack(
        [
            _spread("mean", 32, gap=(1, 3.2), ratio=(1, 1), share=(0.05, 0.5)),
            _spread("variance", 32, gap=(0, 0), ratio=(1.4, 3), share=(0.05, 0.7)),
            _spread("both", 32, gap=(0.6, 2.6), ratio=(1.4, 3), share=(0.05, 0.7)),
        ]
    )
)
