"""The distributions ("laws") that the null's errors may follow.

If the degrees of freedom of Student t errors are unknown, the p-value is maximized over
a set of them, as in Beaulieu, Dufour and Khalaf (2007).
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core.arrays import Array
from ..._core.error_nulls import NORMAL, ErrorNull, NormalErrors
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import Draw, draw_normal

DEGREES_OF_FREEDOM = (2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 12.0, 20.0, np.inf)


class ErrorLaw(ErrorNull):
    """Errors of a stated law, or of any in a family whose members share their draws."""

    name = "stated"

    @property
    def is_normal(self) -> tuple[bool, ...]:
        """For each member of the family, whether Table 1 holds for it."""
        return (self.name == NORMAL.name,)

    def errors(self, draws: Array) -> Iterable[Array]:
        """The errors under each member of the family, from the shared `draws`."""
        return [draws]


@dataclass(frozen=True)
class Normal(NormalErrors, ErrorLaw):
    """Normal errors."""


@dataclass(frozen=True)
class KnownDistribution(ErrorLaw):
    """Errors from a frozen scipy.stats distribution."""

    frozen: Any

    def __str__(self) -> str:
        values = [f"{value:g}" for value in self.frozen.args]
        values += [f"{name}={value:g}" for name, value in self.frozen.kwds.items()]
        return f"i.i.d. {self.frozen.dist.name}({', '.join(values)}) errors"

    def fit(self, model: LinearModel) -> Draw:
        return self._draw

    def _draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        return self.frozen.rvs(size=shape, random_state=rng)


@dataclass(frozen=True)
class StudentFamily(ErrorLaw):
    """Student t errors with any of several degrees of freedom."""

    df: tuple[float, ...] = DEGREES_OF_FREEDOM

    def __str__(self) -> str:
        return "i.i.d. Student t errors of unknown degrees of freedom"

    @property
    def is_normal(self) -> tuple[bool, ...]:
        return tuple(df == np.inf for df in self.df)

    def fit(self, model: LinearModel) -> Draw:
        return self._draw

    def _draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        # The first normals are those that the test with normal errors draws.
        return np.stack([draw_normal(rng, shape), draw_normal(rng, shape)], axis=1)

    def errors(self, draws: Array) -> Iterator[Array]:
        # For a normal pair with squared radius r, Bailey's (1994) polar method scales
        # either coordinate by sqrt((exp(r / df) - 1) / (r / df)). The result is exactly
        # Student t, and moves smoothly with the degrees of freedom.
        normal = draws[:, 0]
        radius_squared = normal**2 + draws[:, 1] ** 2
        for df in self.df:
            if df == np.inf:
                yield normal
            else:
                ratio = radius_squared / df
                yield normal * np.sqrt(np.expm1(ratio) / ratio)
