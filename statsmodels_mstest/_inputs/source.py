"""What a model's regressors are made from, and how to make them at any date.

Fits pickle a `Source` and a `Formula`, so a new field goes last, with a default.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.deterministic import DeterministicProcess

from .._core.arrays import Array
from .terms import Term, time_columns


class Formula(NamedTuple):
    """A formula, with all rows of the user's table that it was evaluated on."""

    text: str
    columns: dict[Any, Any]  # an array for each raw column that it names
    excluded: Array
    terms: tuple[str, ...]  # the names of the columns that it gave, on both sides

    def take(self, rows: slice | Array) -> "Formula":
        """The same on some rows."""
        columns = {name: cells[rows] for name, cells in self.columns.items()}
        return self._replace(columns=columns, excluded=self.excluded[rows])


def column_arrays(table: pd.DataFrame, names: Iterable[Hashable]) -> dict[Any, Any]:
    """Copies of these columns: NumPy's arrays, or pandas' for dates and categories."""
    arrays = {}
    for name in names:
        column = table[name]
        numeric = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufb"
        arrays[name] = (column.to_numpy() if numeric else column.array).copy()
    return arrays


class Source(NamedTuple):
    """The user's data behind a model, from which regressors are rebuilt at any date.

    Row 0 of `exog` and `levels` is the user's row `skipped`. But `formula` and
    `table_index` keep all the user's rows, since a difference needs the earlier ones.
    """

    exog: Array = np.empty((0, 0))  # the user's regressors; NaN at excluded dates
    exog_names: tuple[str, ...] = ()  # as the user gave them
    differences: tuple[int, ...] = ()  # (1, 12) for (1 - L)(1 - L^12) of y and exog
    # A fit keeps the process's values, in the sample and beyond, and not the object.
    process: DeterministicProcess | pd.DataFrame | None = None
    first_time: int = 1  # the time index t at row 0, for trends and seasons
    levels: pd.Series | None = None  # the series before any `differences`
    hold_back: int = 0  # AutoReg's hold_back; 0 if unset or no more than the lags need
    # The columns' names that were made up, such as statsmodels' y and x1.
    made_up_names: frozenset[str] = frozenset()
    made_up_index: bool = False  # whether the rows' labels are only positions
    formula: Formula | None = None
    skipped: int = 0  # the user's rows before row 0, dropped for a missing value
    dropped_after: int = 0  # and those after the last row
    # If the data came from a table: all its row labels, and its columns of dates.
    table_index: pd.Index | None = None
    date_columns: tuple[Hashable, ...] = ()

    def head(self, count: int) -> "Source":
        """The rows before row `count`."""
        levels, formula = self.levels, self.formula
        return self._replace(
            exog=self.exog[:count],
            levels=None if levels is None else levels.iloc[:count].copy(),
            formula=formula and formula.take(slice(self.skipped + count)),
        )


def differencing(name: str, steps: Sequence[int], array: bool) -> str:
    """The code that takes these differences of y or x, an array or a pandas object."""
    if steps and array:
        name = f"pd.{'Series' if name[0] == 'y' else 'DataFrame'}({name})"
    calls = "".join(f".diff({step if step > 1 else ''})" for step in steps)
    return f"{name}{calls}.dropna()" if steps else name


def rows_between(values: Array, start: int, stop: int) -> Array:
    """These rows as a new array, with NaN for any that lie outside."""
    taken = np.full((stop - start, *values.shape[1:]), np.nan)
    first = max(start, 0)
    inside = values[first : max(stop, 0)]
    taken[first - start :][: len(inside)] = inside
    return taken


def differenced(values: Array, steps: Sequence[int]) -> Array:
    """Differences along the rows, with NaN in those that they use up."""
    for step in steps:
        with np.errstate(invalid="ignore"):  # infinite values are refused later
            values = values - rows_between(values, -step, len(values) - step)
    return values


def exog_columns(terms: Sequence[Term]) -> tuple[int, ...]:
    """The positions of the user's columns that these terms are made of."""
    return tuple(sorted({term.column for term in terms if term.column is not None}))


def regressor_values(
    terms: Sequence[Term], source: Source, start: int, stop: int
) -> Array:
    """The terms at these rows of the source; NaN where it does not determine them."""
    exog, process = differenced(source.exog, source.differences), source.process
    if isinstance(process, DeterministicProcess):
        process = process.in_sample().rename(columns=str)
    values = np.empty((stop - start, len(terms)))
    for column, term in zip(values.T, terms, strict=True):
        if term.column is not None:
            user_column = exog[:, term.column]
            column[:] = rows_between(user_column, start - term.lag, stop - term.lag)
        elif term.from_process and process is not None:
            column[:] = rows_between(process[term.name].to_numpy(float), start, stop)
        else:
            times = source.first_time + np.arange(start, stop)
            column[:] = time_columns([term], times)[:, 0]
    return values
