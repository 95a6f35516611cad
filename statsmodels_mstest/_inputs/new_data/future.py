"""The dates and the regressors of a forecast.

`first_row` is the row of the sample's index from which the forecast's recursion runs.
It is row ``data.start + first_row`` of the source. If the sample ends in or soon after
excluded dates, the recursion must predict those too, and so needs their regressors. The
fit keeps no excluded value, so the user is asked for them with the future ones.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core import limits
from ..._core.arrays import Array
from .. import arguments
from ..source import exog_columns, rows_between
from .request import ValuesRequest
from .row_labels import RowLabels
from .variables import Variables

if TYPE_CHECKING:
    from .model_data import ModelData


class FutureData(NamedTuple):
    """The dates and the regressors of a forecast."""

    index: pd.Index  # of the sample and then of the steps
    x: Array  # from the row at which the forecast starts; zero where it has no effect
    tvtp: Array  # on the same rows
    notes: tuple[str, ...]


def _forecast_values(
    variables: Variables,
    given: Any,
    labels: RowLabels,
    sample_labels: RowLabels,
    asked: Array,
    remark: str = "",
) -> Array:
    """The values on the last dates of `labels`, which are finite where `asked` for."""
    if given is None and not asked.any():
        return np.full(asked.shape, np.nan)
    required = np.asarray(asked.any(axis=1))
    request = ValuesRequest(
        variables,
        labels,
        sample_labels,
        required,
        np.zeros_like(required),
        in_sample=len(asked) - (len(labels) - len(sample_labels)),
        lenient=True,
        remark=remark,
    )
    values = request.read(given).numbers
    if (unknown := (asked & ~np.isfinite(values)).any(axis=1)).any():
        date = request.date(int(unknown.argmax()))
        raise request.error(f"A value is missing or infinite at {date}.")
    return values


def _cells_needed(data: "ModelData", dates: Array) -> Array:
    """Which values of exog's columns in use the terms need at these dates."""
    columns = exog_columns(data.terms)
    cells = np.zeros((len(dates), len(columns)), dtype=bool)
    for term in data.terms:
        if term.column is not None:
            later = dates[term.lag :]
            cells[: len(later), columns.index(term.column)] |= later
    for step in data.source.differences:
        cells[:-step] |= cells[step:].copy()
    return cells


def _future_exog(
    data: "ModelData", labels: RowLabels, exog: Any, first_row: int
) -> Array:
    """The source's exog, through the forecast's last date."""
    variables, steps = data.exog_variables, len(labels) - len(data.labels)
    count, source = len(variables.known), data.source
    if exog is None and not variables.in_use:
        return rows_between(source.exog, 0, count + steps)
    is_predicted = np.arange(count + steps) >= count
    # With AR errors the recursion runs on u_t = y_t - x_t'b. It predicts u_t at an
    # excluded date without x_t. Otherwise it predicts y_t there, which needs x_t.
    if not data.in_mean:
        left_out = first_row + np.flatnonzero(np.isnan(data.y[first_row:, 0]))
        is_predicted[data.start + left_out] = True
    values = rows_between(variables.known, 0, count + steps)
    cells_wanted = _cells_needed(data, is_predicted) & np.isnan(values)
    first_requested, remarks = count, []
    if source.differences:
        remarks.append("Give the values before any differencing.")
    if cells_wanted[:count].any():
        # The request is one unbroken block of rows. It starts at the first unknown row
        # that the recursion can reach, even if no cell of that row is wanted, because a
        # formula computes x.shift(1) at t + 1 from the raw x of the excluded date t.
        reach = sum(source.differences) + max(term.lag for term in data.terms)
        first_requested = max(data.start + first_row - reach, 0)
        first_requested += int(np.isnan(values[first_requested:]).any(axis=1).argmax())
        remarks.append(
            "That starts inside the sample: the forecast must cross dates that "
            "were left out, where the fit holds no values."
        )
    new = _forecast_values(
        variables,
        exog,
        labels,
        data.labels,
        cells_wanted[first_requested:],
        " ".join(remarks),
    )
    values[first_requested:] = np.where(
        np.isnan(values[first_requested:]), new, values[first_requested:]
    )
    whole = np.full((len(values), len(variables.names)), np.nan)
    whole[:, variables.in_use] = values
    return whole


def future_data(
    data: "ModelData", steps: int, exog: Any, exog_tvtp: Any, first_row: int
) -> FutureData:
    """Check a forecast's arguments, and make its regressors from `first_row` on."""
    steps = arguments.integer("steps", steps, 1, limits.STEPS)
    labels, notes = data.labels.extended(steps), []
    source = data.source._replace(exog=_future_exog(data, labels, exog, first_row))
    count = len(source.exog)
    x = data.regressors(source, data.start + first_row, count, count - steps)
    asked = np.ones((steps, len(data.tvtp_columns)), dtype=bool)
    tvtp = _forecast_values(data.tvtp_variables, exog_tvtp, labels, data.labels, asked)
    if pd.isna((index := labels.index)[-1]):
        stop = source.skipped + count
        index = pd.RangeIndex(stop - len(index), stop)
        notes.append(
            "The data's labels follow no rule that could continue them, so the "
            "forecasts are labelled by position."
        )
    elif isinstance(index, pd.DatetimeIndex) and index.freq is None:
        index = pd.DatetimeIndex(index, freq="infer")
    if source.differences:
        notes.append(
            "The model differenced the series, and these are forecasts of the "
            "differences, not of its level."
        )
    x = np.where(np.isfinite(x), x, 0.0)
    return FutureData(index, x, np.r_[data.tvtp[first_row:], tvtp], tuple(notes))
