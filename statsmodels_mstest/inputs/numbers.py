"""Columns of numbers, in whatever dtype people hold them."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.errors import InputError

_NUMERIC = ("floating", "integer", "mixed-integer-float", "decimal", "empty")
NOT_NUMBERS = (
    "holds text, dates or categories, not real numbers. If the numbers were read "
    "with decimal commas, pass decimal=',' to read_csv; otherwise try pd.to_numeric."
)


def holds_numbers(column: pd.Series) -> bool:
    """Whether every value is a real number or missing."""
    if column.dtype == object:
        column = column.dropna()
    return pd.api.types.infer_dtype(column, skipna=True) in _NUMERIC


def to_floats(column: pd.Series) -> Array:
    """The values as floats, with NaN for every kind of missing value."""
    if not holds_numbers(column):
        raise InputError(f"The series {NOT_NUMBERS}")
    return column.to_numpy(dtype=float, na_value=np.nan, copy=True)


def to_frame(data: Any, name: str) -> pd.DataFrame:
    """A DataFrame, from anything that pandas can make one of."""
    try:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a DataFrame ({error}).") from None
    if not frame.shape[1]:
        raise InputError(f"{name} has no columns. Pass a DataFrame with the series.")
    return frame
