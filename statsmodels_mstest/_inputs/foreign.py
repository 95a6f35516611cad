"""Tables and columns of other libraries, such as polars and Arrow, as pandas' own."""

from typing import Any

import pandas as pd


def as_pandas(data: Any) -> Any:
    """A DataFrame or a Series if `data` can make one of itself; else `data`."""
    if isinstance(data, pd.DataFrame | pd.Series | pd.Index):
        return data
    if hasattr(data, "collect_schema") and hasattr(data, "collect"):  # a lazy query
        data = data.collect()
    if not hasattr(data, "to_pandas"):
        return data
    try:
        return data.to_pandas()
    except ImportError:  # polars does that by way of pyarrow
        if hasattr(data, "columns"):
            return pd.DataFrame(data.to_dict(as_series=False))
        return pd.Series(data.to_list(), name=data.name)


def without_arrow(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with the dtypes that it would have had without Arrow's."""
    arrow = [isinstance(dtype, pd.ArrowDtype) for dtype in frame.dtypes]
    if any(arrow):
        frame = frame.copy(deep=False)
        for position in filter(arrow.__getitem__, range(len(arrow))):
            values = frame.iloc[:, position].array.__arrow_array__()
            frame.isetitem(position, values.to_pandas().array)
    return frame
