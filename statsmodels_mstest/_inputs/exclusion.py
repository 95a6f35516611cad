"""Dates that the user leaves out: from `exclude=` to a mask, and back to words."""

import datetime
from collections.abc import Hashable, Iterable
from contextlib import suppress
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._core.arrays import Array, runs
from .._core.design import dates_kept
from .._core.errors import ArgumentError
from .._core.formatting import listed, show
from .dates import as_dates, instants
from .spacing import is_dated
from .tables import as_pandas
from .timeline import Timeline

Exclude: TypeAlias = Hashable | slice | Iterable[Hashable | slice] | None


def _span(label: Hashable, dates: pd.Index) -> Array | None:
    """The first and last instant that a label stands for: 2020 is that whole year."""
    if isinstance(label, datetime.datetime | np.datetime64):
        date, whole_day = pd.DatetimeIndex([label]), False
    else:
        date, whole_day = as_dates(pd.Index([label])), ":" not in str(label)
    if date is None or date.hasnans:
        return None
    freq = dates.freq if isinstance(dates, pd.PeriodIndex) else None
    if isinstance(date, pd.DatetimeIndex):
        zone = getattr(dates, "tz", None)
        date = date.tz_convert(zone) if date.tz and zone else date
        date = date.tz_localize(None).to_period("D") if whole_day else date
    elif type(freq) is type(date.freq) and not isinstance(label, pd.Period):
        # A fiscal 2020Q1 may start in any month.
        date = pd.PeriodIndex.from_ordinals(date.asi8, freq=freq)
    return np.r_[instants(date), instants(date, "end")]


def _from_and_until(
    label: Hashable, labels: pd.Index, dates: pd.Index | None
) -> tuple[Array, Array]:
    """The rows from this label on, and those up to it."""
    if label is None:
        return np.ones(len(labels), bool), np.ones(len(labels), bool)
    named = np.zeros(len(labels), dtype=bool)
    if not is_dated(labels) and not isinstance(label, bool | np.bool_):
        with suppress(KeyError, TypeError, pd.errors.InvalidIndexError):
            named[labels.get_loc(label)] = True
    if not named.any() and dates is not None:
        if (span := _span(label, dates)) is not None:
            return instants(dates, "end") >= span[0], instants(dates) <= span[1]
    elif isinstance(label, Real) and labels.dtype.kind in "iuf" and not named.any():
        return np.asarray(labels >= label), np.asarray(labels <= label)
    return np.logical_or.accumulate(named), np.logical_or.accumulate(named[::-1])[::-1]


def first_row_from(label: object, index: pd.Index) -> int | None:
    """The first row at or after the date that one label names, if there is any."""
    if label is None or isinstance(label, slice) or not isinstance(label, Hashable):
        return None
    later = _from_and_until(label, index, as_dates(index))[0]
    return int(later.argmax()) if later.any() else None


def _labelled_rows(item: object, time: Timeline) -> Array:
    """The rows that a label or a slice names, by our labels or by the table's own."""
    ends = (item.start, item.stop) if isinstance(item, slice) else (item, item)
    if getattr(item, "step", None) not in (None, 1) or item is None:
        raise ArgumentError(f"exclude takes labels, and slices without a step: {item}.")
    for labels, dates in ((time.index, time.dates), (time.own, None)):
        if labels is not None:
            rows = _from_and_until(ends[0], labels, dates)[0]
            if (rows := rows & _from_and_until(ends[1], labels, dates)[1]).any():
                return rows
    raise ArgumentError(
        f"exclude={item!r} matches no row. The labels run from {show(time.index[0])} "
        f"to {show(time.index[-1])}. Name some of them; write dates like '2020', "
        "'2020Q2', '2020-04' or '2020-04-15', and a stretch as slice(first, last)."
    )


def _masked_rows(mask: Iterable[object], time: Timeline) -> Array:
    """A Boolean Series goes by its labels, and any other mask by the user's rows."""
    if pd.isna(np.asarray(mask, dtype=object)).any():
        raise ArgumentError("The mask in exclude has missing values. Fill them in.")
    values = np.array(mask, dtype=bool)
    if isinstance(mask, pd.Series) and mask.index.is_unique:
        for labels in (time.own, time.index):
            if labels is not None and labels.nlevels == mask.index.nlevels:
                rows = mask.index.get_indexer(labels)
                # Rows that a fit dropped have lost their labels, but not their places.
                in_place = (rows == time.positions).mean() > 0.5
                if (
                    in_place
                    and not labels.is_unique
                    and len(values) == time.user_length
                ):
                    return values[time.positions]
                if (rows >= 0)[~time.skipped].all():
                    return values[rows] & (rows >= 0)
        if not mask.index.equals(pd.RangeIndex(time.user_length)):
            raise ArgumentError(
                "The mask in exclude lacks some of the data's labels. Build it on the "
                "same index."
            )
    if len(values) != time.user_length:
        raise ArgumentError(
            f"The mask in exclude has {len(values)} values, and the data have "
            f"{time.user_length} rows. Give one for each row, or give labels."
        )
    return values[time.positions]


def _named_rows(exclude: Exclude, time: Timeline, nested: bool = False) -> Array:
    exclude = as_pandas(exclude)
    one_label = isinstance(exclude, tuple) and time.index.nlevels > 1
    if one_label or isinstance(exclude, str) or not isinstance(exclude, Iterable):
        return _labelled_rows(exclude, time)
    if isinstance(exclude, pd.DataFrame):
        raise ArgumentError("exclude takes one mask for all columns: use any(axis=1).")
    items: list[Any] = list(exclude)
    if pd.api.types.infer_dtype(items, skipna=True) == "boolean":
        return _masked_rows(exclude if isinstance(exclude, pd.Series) else items, time)
    if len(items) == time.user_length > 2 and set(map(show, items)) <= {"0", "1"}:
        raise ArgumentError("A mask in exclude must be Boolean: use astype(bool).")
    if nested and len(items) == 2:
        raise ArgumentError(
            "A pair in exclude may mean two dates or a stretch. List the dates one by "
            "one, or write slice(first, last)."
        )
    masks = [_named_rows(item, time, nested=True) for item in items]
    return np.any([np.zeros(len(time), dtype=bool), *masks], axis=0)


def excluded_rows(exclude: Exclude, time: Timeline) -> Array:
    """The mask of the rows that `exclude` names, and of the dates that are skipped."""
    return (
        time.skipped if exclude is None else _named_rows(exclude, time) | time.skipped
    )


def widen(excluded: Array, unknown: Array, lags: tuple[int, ...]) -> Array:
    """Exclude as few more dates as will leave no residual at the `unknown` ones.

    A regressor is unknown at those dates, and the only way to drop a residual is to
    exclude a value of y: at that date, or at one of its lags. Take one lag, date 10
    excluded, and x.shift(2), which is unknown at 12. Residuals 10 and 11 are already
    lost. Excluding y_12 would also cost residual 13, so we exclude the valid y_11,
    which costs only residual 12.
    """
    excluded, order = excluded.copy(), max(lags, default=0)
    for row in order + np.flatnonzero(unknown[order:] & dates_kept(excluded, lags)):
        if not excluded[[row - lag for lag in lags]].any():
            # A date next to excluded ones loses the fewest further residuals.
            edge = [lag for lag in lags if row > lag and excluded[row - lag - 1]]
            excluded[row - max(edge, default=0)] = True
    return excluded


def exclusion_notes(
    time: Timeline, excluded: Array, lost: Array, lags: tuple[int, ...]
) -> list[str]:
    """Say which dates are `excluded`, and which others are `lost` with them."""
    groups = {
        "Excluded": excluded & ~time.skipped,
        "Absent from the data, and so excluded": excluded & time.skipped,
        "So is what is computed from them": lost & ~excluded,
    }
    sentences = []
    for words, mask in groups.items():
        ends = [sorted({start, stop - 1}) for start, stop in runs(mask).tolist()]
        if stretches := [" to ".join(map(show, time.index[rows])) for rows in ends]:
            sentences.append(f"{words}: {listed(stretches)}.")
    if lags and sentences:
        sentences.append("Dates that have these as lags have no residual.")
    return [" ".join(sentences)] if excluded.any() else []
