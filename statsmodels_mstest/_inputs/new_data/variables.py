"""The columns that a model was given in one argument, and their names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..dates.labels import holds_text
from ..source import Formula
from ..tables.frames import to_frame
from .formulas import raw_columns


@dataclass(frozen=True, eq=False)
class Variables:
    """The columns that a model was given in one argument."""

    argument: str  # "endog", "exog" or "exog_tvtp"
    names: tuple[str, ...]
    in_use: tuple[int, ...]  # the model may have dropped the others
    made_up: frozenset[str]  # the names that are not the user's
    known: Array  # the columns in use, up to the sample's last date
    formula: Formula | None = None

    @property
    def needed(self) -> list[str]:
        """The names of the columns in use."""
        return [self.names[i] for i in self.in_use]

    @property
    def recognized(self) -> set[str]:
        """The names by which a table may hold them."""
        return {*self.names, *raw_columns(self.formula, self.needed)}

    def are_in(self, table: pd.DataFrame) -> bool:
        """Whether a table of other variables has some of these too, by name."""
        names = {*self.needed, *raw_columns(self.formula, self.needed)} - self.made_up
        return not names.isdisjoint(map(str, table))

    def as_table(self, given: Any) -> pd.DataFrame | None:
        """What the user gave as a table, or None if it has no labels at all."""
        if isinstance(given, Mapping):
            given = {k: [v] if np.isscalar(v) else v for k, v in given.items()}
        elif isinstance(given, pd.Series):
            if holds_text(given.index) and not self.recognized.isdisjoint(given.index):
                return given.to_frame().T.infer_objects()  # one row of a table
        elif not isinstance(given, pd.DataFrame):
            return None
        plain = isinstance(given, pd.Series) and isinstance(given.dtype, np.dtype)
        return (
            given.to_frame() if plain and len(given) else to_frame(given, self.argument)
        )
