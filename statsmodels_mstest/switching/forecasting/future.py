"""The dates after a sample, and the regressors that users give for them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import ArgumentError
from ...core.formatting import listed, show
from ...inputs import arguments
from ...inputs.dates.gaps import regular_labels
from ...inputs.dates.labels import as_dates
from ...inputs.foreign import as_pandas
from ...inputs.tables.frames import to_frame
from ...inputs.tables.timeline import timeline

# What statsmodels, or we, call a column that came without a name.
_UNNAMED = re.compile(r"(x|tvtp)?\d+")


def _continued_dates(index: pd.Index, count: int) -> pd.Index | None:
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        return pd.date_range(index[0], periods=count, freq=index.freq, unit=index.unit)
    regular = regular_labels(index, np.arange(len(index)), count)
    if regular is None and isinstance(index, pd.PeriodIndex):  # some are skipped
        more = pd.period_range(index[-1] + 1, periods=count - len(index))
        return index.append(more)
    return regular


def continued(index: pd.Index, steps: int) -> pd.Index | None:
    """The labels and the next `steps`, if they follow a rule. Text becomes dates."""
    count = len(index) + steps
    if index.dtype.kind in "iuf" and not index.hasnans:
        values = index.to_numpy(dtype=float if index.dtype.kind == "f" else np.int64)
        first, step = values[0].item(), (values[1] - values[0]).item()
        if step > 0 and (np.diff(values) == step).all():
            return (pd.RangeIndex(count) * step + first).rename(index.name)
    try:
        labels = _continued_dates(index, count)
    except (
        OverflowError,
        pd.errors.OutOfBoundsDatetime,
        pd.errors.OutOfBoundsTimedelta,
    ):
        raise ArgumentError(
            f"{steps:,} steps after {show(index[-1])} go beyond the dates that this "
            "index can hold. Ask for fewer, or give the data a PeriodIndex."
        ) from None
    return None if labels is None else labels.rename(index.name)


def _rows_at(frame: pd.DataFrame, dates: pd.Index) -> pd.DataFrame:
    """The rows for these dates, NaN for a missing one; all rows if it has none."""
    labels = timeline(frame, None).index
    if dates.dtype.kind in "iuf":  # a few numbers may agree by chance
        labels = next((x for x in (frame.index, labels) if dates.isin(x).all()), None)
    elif labels.dtype.kind in "iu" and labels.name is None:
        labels = None
    else:
        labels = as_dates(labels)
    if labels is None:
        return frame
    if isinstance(dates, pd.PeriodIndex) and isinstance(labels, pd.DatetimeIndex):
        labels = labels.tz_localize(None).to_period(dates.freq)
    if not labels.is_unique or (rows := labels.get_indexer(dates)).max() < 0:
        return frame
    return frame.reset_index(drop=True).reindex(rows)


def _by_name(
    frame: pd.DataFrame, names: Sequence[str], needed: Sequence[int]
) -> pd.DataFrame | None:
    """The columns that we need, or all if they go by position; None if some lack."""
    labels, wanted = [str(label) for label in frame], [names[i] for i in needed]
    if all(labels.count(name) == names.count(name) == 1 for name in wanted):
        return frame.iloc[:, [labels.index(name) for name in wanted]]
    unnamed = any(all(map(_UNNAMED.fullmatch, side)) for side in (labels, wanted))
    return frame if unnamed or labels in (wanted, list(names)) else None


def future_values(
    name: str,
    given: Any,
    names: Sequence[str],
    needed: Sequence[int],
    dates: pd.Index,
    remark: str = "",
) -> Array:
    """The argument `name`, with a row for each date and the `needed` columns.

    `names` are those of all the columns that the model was given; it may have
    dropped some. Errors end with the `remark`.
    """
    if given is not None and not names:
        raise ArgumentError(f"The model was fitted without {name}, so pass none.")
    shape = len(dates), len(needed)
    if not needed:
        return np.empty(shape)
    wanted = (
        f"{name} must have the shape {shape}: a row for each date from "
        f"{show(dates[0])} to {show(dates[-1])}, and a column for each of: "
        f"{listed([names[i] for i in needed], 30)}."
    )
    if len(names) > len(needed):
        wanted += f" All the model's columns will do too: {(len(dates), len(names))}."

    def refusal(cause: str) -> ArgumentError:
        return ArgumentError(f"{cause} {wanted} {remark}".rstrip())

    if given is None:
        raise refusal(f"A forecast needs the future values of {name}.")
    given = as_pandas(given)
    if isinstance(given, pd.Series) and names[needed[0]] in given.index.tolist():
        given = given.to_frame().T  # one row of a frame
    if isinstance(given, pd.Series | pd.DataFrame | Mapping):
        frame = _rows_at(to_frame(given, name), dates)
        if (given := _by_name(frame, names, needed)) is None:
            raise refusal(
                f"Got the columns {listed(list(frame))}. Use the model's names, or an "
                "array; a formula's terms are not computed anew."
            )
    values = arguments.numbers(name, given)
    got = values.shape
    if values.ndim < 2:
        values = values.reshape((1, -1) if len(dates) == 1 else (-1, 1))
    if values.shape == (len(dates), len(names)):
        values = values[:, needed]
    if values.shape != shape:
        raise refusal(f"Got the shape {got}.")
    if not (finite := np.isfinite(values).all(axis=1)).all():
        raise refusal(
            f"A value is missing or infinite at {show(dates[finite.argmin()])}."
        )
    return values
