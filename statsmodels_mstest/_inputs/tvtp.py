"""Matching the regressors of the transition probabilities with a sample's dates."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tools.sm_exceptions import SpecificationWarning

from .._core import limits
from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError, warn
from .._core.formatting import show
from . import arguments
from .dates.matching import label_rows
from .dates.order import check_dates
from .foreign import as_pandas
from .new_data.row_labels import RowLabels
from .sample import Sample
from .switching import Columns
from .tables.frames import to_frame
from .tables.timeline import are_row_numbers
from .terms import named_apart, user_terms


def named_tvtp(exog_tvtp: ArrayLike) -> Columns:
    """The columns as they are, under their own names or else statsmodels'."""
    values = arguments.numbers("exog_tvtp", exog_tvtp)
    if values.ndim not in (1, 2) or not values.size:
        raise ArgumentError("exog_tvtp must have a row for each date.")
    values = values.reshape(len(values), -1)
    if values.shape[1] > limits.REGRESSORS:
        raise ArgumentError(
            f"exog_tvtp has {values.shape[1]:,} columns, and the limit is "
            f"{limits.REGRESSORS}. Use a few, with a row for each date."
        )
    given = enumerate(pd.DataFrame(as_pandas(exog_tvtp)).columns)
    names = tuple(f"tvtp{i}" if name == i else str(name) for i, name in given)
    if len({"const", *names}) <= len(names):  # the parameters' labels would repeat
        names = tuple(term.name for term in named_apart(user_terms(names, values), ()))
    return Columns(values, names)


def _by_position(sample: Sample, count: int, labelled: bool) -> Array | None:
    """The row of exog_tvtp for each date of the index, or -1, judged by its length.

    These lengths are accepted for its `count` rows, and any other gives None:

      1. The rows of the user's data, before any differencing or trimming.
      2. Those rows up to the last date in use, if the data had no labels.
      3. The dates in use, with the presample.
      4. The dates in use without the presample, unless it is `labelled`. A table of
         that length may as well have lost its last rows, and would then be shifted.
    """
    spec = sample.data
    dates_in_use, source = len(spec.index), spec.source
    user_rows = source.skipped + len(source.exog) + source.dropped_after
    if source.table_index is not None:
        user_rows = len(source.table_index)
    ends_at_last_date = source.made_up_index and count == spec.index[-1] + 1
    if count == user_rows or ends_at_last_date:
        return np.maximum(source.skipped + spec.start + np.arange(dates_in_use), -1)
    if count == dates_in_use or (not labelled and count == dates_in_use - spec.order):
        return np.maximum(np.arange(count - dates_in_use, count), -1)
    return None


def _table_rows(
    sample: Sample, table: pd.DataFrame
) -> tuple[Array | None, list[Hashable]]:
    """The table's row for each of our dates, and the columns that hold its own."""
    spec = sample.data
    ours = RowLabels.of_model(spec.index, spec.source, spec.start)
    # A column of floats is always a regressor, and so is a table's only column. Any
    # other, such as an integer year, is dropped from the regressors if it holds dates.
    float_columns = {
        str(name) for name, column in table.items() if column.dtype.kind == "f"
    }
    theirs = ours.of_table(
        table, float_columns if table.shape[1] > 1 else set(map(str, table))
    )
    rows = ours.rows_in(theirs, len(ours))
    if rows is None:
        check_dates(theirs.index)
        rows = _by_position(sample, len(table), labelled=True)
    if rows is None and ours.made_up and are_row_numbers(table.index):
        rows = label_rows(spec.index, table.index)
        if (rows[sample.model.design.positions] >= 0).all():
            warn(
                "The model's data had no labels, so exog_tvtp's are taken for their "
                "positions, counted from 0. To be sure, pass an array with a row for "
                "each observation.",
                SpecificationWarning,
            )
    return rows, list(theirs.date_columns)


def read_tvtp(sample: Sample, exog_tvtp: ArrayLike) -> Columns:
    """`exog_tvtp` with a row for each of the sample's dates; NaN where it has none."""
    given, index = as_pandas(exog_tvtp), sample.data.index
    if isinstance(given, pd.Series | pd.DataFrame):
        table = to_frame(given, "exog_tvtp")
        rows, date_columns = _table_rows(sample, table)
        values, names = named_tvtp(table.drop(columns=date_columns))
    else:
        values, names = named_tvtp(given)
        rows = _by_position(sample, len(values), labelled=False)
    if rows is not None and (rows[sample.model.design.positions] >= 0).all():
        return Columns(np.where(rows[:, None] < 0, np.nan, values[rows]), names)
    raise InputError(
        f"exog_tvtp has {len(values)} rows that cannot be matched with the "
        f"{len(index)} dates from {show(index[0])} to {show(index[-1])}. Give it those "
        "labels as its index, or give an array with a row for each."
    )
