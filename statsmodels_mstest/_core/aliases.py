"""Names for the types of arguments that many calls share."""

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

# Anything that numpy.random.default_rng takes.
Seed: TypeAlias = (
    int
    | np.integer
    | Sequence[int]
    | np.ndarray
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | None
)
Lags: TypeAlias = int | Sequence[int] | np.ndarray | None


class Distribution(Protocol):
    """A frozen scipy.stats distribution, whose classes SciPy keeps private."""

    def rvs(self, size: Any = ..., random_state: Any = ...) -> Any: ...
