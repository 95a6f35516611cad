"""The user's function, and the checks on what it returns."""

import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.errors import ArgumentError
from ..._core.monte_carlo import SampleError

Function: TypeAlias = Callable[[Array], float | Mapping[Any, float] | pd.Series]
COMBINED = "min"  # the last row, if there are several statistics


@dataclass(frozen=True)
class UserStatistic:
    """A function of the residuals, which may fail in any way."""

    function: Function

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ArgumentError(
                "statistic must be a function of the residuals, such as lambda e: "
                f"abs(e[1:] @ e[:-1]), not {reprlib.repr(self.function)}."
            )

    @property
    def name(self) -> str:
        """What messages call it."""
        inner = getattr(self.function, "func", self.function)  # of a partial
        return str(getattr(inner, "__name__", type(inner).__name__))

    def __call__(self, resid: Array) -> dict[str, float]:
        """The values by row. The function gets a copy, which it may change."""
        try:
            found = self.function(resid.copy())
        except Exception as error:
            raise self.failure(
                f"raised {error!r}", "It must accept any array of residuals."
            ) from error
        if not isinstance(found, Mapping | pd.Series):
            row = self.name if self.name.isidentifier() else "statistic"
            return {row: self._number(found, "")}
        values = {str(k): self._number(x, f" as {k!r}") for k, x in found.items()}
        if not 0 < len(values) == len(found) or (len(found) > 1 and COMBINED in values):
            raise self.failure(
                f"returned the names {reprlib.repr(list(found.keys()))}",
                f"Give one or more distinct names; {COMBINED!r} is the last row's.",
            )
        return values

    def failure(self, what: str, remedy: str) -> SampleError:
        """The error for a sample on which the function did `what`."""
        return SampleError(f"The statistic {self.name} {what}", remedy)

    def _number(self, value: Any, where: str) -> float:
        array = np.asarray(None if isinstance(value, tuple | list) else value)
        if array.size != 1 or array.dtype.kind not in "biuf":
            raise self.failure(
                f"returned {reprlib.repr(value)}{where}",
                "Return one real number, or a dict or Series of them. From a test "
                "that returns a statistic and a p-value, take the statistic, with [0].",
            )
        if np.isnan(array):
            raise self.failure(
                f"returned NaN{where}",
                "Return a number for any residuals: leaving such samples out would "
                "bias the p-value.",
            )
        return float(array.item())
