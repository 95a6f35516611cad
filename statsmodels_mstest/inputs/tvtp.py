"""Matching the regressors of the transition probabilities with a sample's dates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import limits
from ..core.arrays import Array
from ..core.errors import ArgumentError, InputError
from ..core.formatting import show
from . import arguments
from .dates.order import check_dates
from .foreign import as_pandas
from .sample import Sample
from .switching import Columns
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


def _by_label(sample: Sample, labels: pd.Index) -> Iterator[Array]:
    """Ways to find each of our dates among these labels; -1 where it is not."""
    spec = sample.specification
    if labels.is_unique:
        yield labels.get_indexer(spec.index)
        if spec.frame_rows is not None and spec.frame_rows[1].is_unique:
            rows, dates = spec.frame_rows
            at = dates.get_indexer(spec.index)
            yield np.where(at < 0, -1, labels.get_indexer(rows)[at])
    # Positions are no labels, so the other side's do not contradict them.
    positions = pd.RangeIndex(len(spec.index))
    if len(labels) == len(positions) and any(
        map(positions.equals, (labels, spec.index))
    ):
        if labels.dtype.kind in "iu" and spec.index.dtype.kind in "iu":
            return
        check_dates(labels)
        yield positions.to_numpy()
    elif labels.equals(spec.index):
        yield positions.to_numpy()


def _by_position(sample: Sample, count: int) -> Iterator[Array]:
    """The same for rows without labels: those of the frame, or our own."""
    spec = sample.specification
    if spec.frame_rows is not None:
        dates = spec.frame_rows[1]
        if len(dates) == count and dates.is_unique:
            yield dates.get_indexer(spec.index)
    if len(spec.index) - count in (0, spec.order):
        yield np.arange(count - len(spec.index), count)


def read_tvtp(sample: Sample, exog_tvtp: ArrayLike) -> Columns:
    """`exog_tvtp` with a row for each of the sample's dates; NaN where it has none."""
    (values, names), index = named_tvtp(exog_tvtp), sample.specification.index
    if isinstance(exog_tvtp, pd.Series | pd.DataFrame):
        candidates = _by_label(sample, exog_tvtp.index)
    else:
        candidates = _by_position(sample, len(values))
    for rows in candidates:
        if (rows[sample.model.design.positions] >= 0).all():
            return Columns(np.where(rows[:, None] < 0, np.nan, values[rows]), names)
    raise InputError(
        f"exog_tvtp has {len(values)} rows that cannot be matched with the "
        f"{len(index)} dates from {show(index[0])} to {show(index[-1])}. Give it those "
        "labels as its index, or give an array with a row for each."
    )
