"""Any library's table as a pandas table, and its columns as numbers."""

import difflib
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.errors import InputError
from .._core.formatting import listed, show

_PLAIN_MODULES = ("builtins", "numpy", "pandas")  # which need no narwhals


def as_pandas(data: Any) -> Any:
    """A table or a column of polars, Arrow and the like as pandas'; else `data`."""
    if data is None or type(data).__module__.partition(".")[0] in _PLAIN_MODULES:
        return data
    import narwhals.stable.v2 as nw

    held = nw.from_native(data, pass_through=True, allow_series=True)
    held = held.collect() if isinstance(held, nw.LazyFrame) else held
    # By way of lists, since polars' own conversion needs pyarrow.
    if isinstance(held, nw.DataFrame):
        return pd.DataFrame(held.to_dict(as_series=False))
    if isinstance(held, nw.Series):
        return pd.Series(held.to_list(), name=held.name or None)
    return data


def to_frame(data: object, name: str) -> pd.DataFrame:
    """A DataFrame with rows and columns, none of them of Arrow's types."""
    if isinstance(data := as_pandas(data), dict):
        data = {column: as_pandas(values) for column, values in data.items()}
    try:
        table = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a DataFrame ({error}).") from None
    if not table.size:
        raise InputError(f"{name} is empty. Check how it was read and filtered.")
    if any(isinstance(dtype, pd.ArrowDtype) for dtype in set(table.dtypes)):
        cells = table.astype(object)
        table = cells.where(table.notna().to_numpy(bool), None).infer_objects()
    return table


def unknown_column(name: Hashable, table: pd.DataFrame) -> str:
    """Say that there is no such column, and which there are."""
    names = [str(column)[:60] for column in table.columns]
    folded = {column.strip().lower(): column for column in names}
    close = difflib.get_close_matches(str(name).lower(), folded, 1, 0.75)
    hint = f" Did you mean {folded[close[0]]!r}?" if close else ""
    if name in table.index.names:
        hint = " It is the index: reset_index() makes it a column."
    columns = listed(list(map(repr, names)), 20)
    return f"There is no column {name!r}. The columns are {columns}.{hint}"


def _coerced(column: pd.Series) -> Array:
    """The cells as floats, with NaN for all that are no real numbers."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufb":
        return column.to_numpy(float, copy=True)
    if column.dtype.kind not in "iufb":
        column = pd.to_numeric(column.astype(object), errors="coerce")
    if column.dtype.kind == "c":
        return np.full(len(column), np.nan)
    return column.to_numpy(float, na_value=np.nan, copy=True)


def holds_numbers(column: pd.Series) -> bool:
    """Whether each cell is a real number, the text of one, or missing."""
    return not (np.isnan(_coerced(column)) & column.notna().to_numpy()).any()


def to_floats(column: pd.Series) -> Array:
    """The cells as floats. Text among them is refused."""
    numbers = _coerced(column)
    if (text := np.isnan(numbers) & column.notna().to_numpy()).any():
        row = int(text.argmax())
        raise InputError(
            f"The column {column.name!r} holds {str(column.iloc[row])[:60]!r} at "
            f"{show(column.index[row])}, which is not a real number. Convert the "
            "column to numbers, with NaN for missing values."
        )
    return numbers
