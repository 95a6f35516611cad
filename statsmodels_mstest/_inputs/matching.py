"""Which rows of new data are which of a model's, and which rows follow its last.

Rows are matched by their dates if both sides have dates, and else by the user's own
labels, such as a table's row numbers. Only rows without either go by position.
"""

from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.errors import InputError
from .._core.formatting import show
from .spacing import (
    following,
    is_dated,
    longest_step,
    months_apart,
    months_in,
    usual_step,
)
from .timeline import Timeline, are_row_numbers, refuse_disorder, shown

_HOLIDAY = 5  # days


def _keys(dates: Any, model: Any) -> pd.Index:
    """A number for each date, the same however one of the `model`'s dates is written.

    A quarter may come as a period, as text, or as its first or its last day.
    """
    if isinstance(model, pd.PeriodIndex) and dates.dtype == model.dtype:
        return pd.Index(dates.asi8)
    months, intraday = months_apart(model), usual_step(model) < 1
    zoned = [x for x in (dates, model) if getattr(x, "tz", None)]
    if len(zoned) == 2:
        dates = dates.tz_convert("UTC" if intraday else model.tz)
    elif zoned and not intraday and not zoned[0].is_normalized:
        raise InputError(
            "Dates with a time of day and a time zone cannot be matched with dates "
            "that have no zone. Give both the same one, or neither."
        )
    freq = model.freq if isinstance(model, pd.PeriodIndex) else None
    if isinstance(dates, pd.PeriodIndex):
        calendar = "-" not in dates.freqstr.removesuffix("-DEC")
        # As text, a fiscal 2020Q1 does not say in which month it starts.
        if calendar and type(dates.freq) is type(freq):
            return pd.Index(dates.asi8)
        if not calendar or months_in(dates[0]) != months:
            raise InputError(f"Periods of {dates.freqstr} are not the model's dates.")
        dates = dates.to_timestamp()
    dates = dates.tz_localize(None)
    if freq is not None or not months:
        return pd.Index(dates.to_period(freq or ("us" if intraday else "D")).asi8)
    # The last month of a calendar quarter or year stands for it, as its first does.
    is_last = dates.month.to_numpy() % months == 0
    return pd.Index(dates.to_period("M").asi8 - (months - 1) * is_last)


def _comparable(first: pd.Index | None, second: pd.Index | None) -> bool:
    """Whether these are labels of one kind, other than dates."""
    if first is None or second is None or is_dated(first) or is_dated(second):
        return False
    same_kind = (first.dtype.kind in "iuf") == (second.dtype.kind in "iuf")
    return same_kind and first.nlevels == second.nlevels


def _label_pairs(old: Timeline, new: Timeline, model: Timeline) -> list[Any]:
    """The labels of a `model`'s rows `old`, and of `new` ones, that can be compared."""
    if old.own is None or new.own is None:
        return []
    if old.dates is not None and new.dates is not None:
        return [(_keys(old.dates, model.dates), _keys(new.dates, model.dates))]
    pairs = [(old.index, new.index)] if old.dates is None else []
    return [pair for pair in (*pairs, (old.own, new.own)) if _comparable(*pair)]


def _is_unlabelled(new: Timeline, model: Timeline) -> bool:
    """Whether rows have just the 0, 1, 2, ... of any new table, unlike the model's."""
    default = new.dates is None and new.index.equals(pd.RangeIndex(len(new)))
    numbered = model.dates is None and are_row_numbers(model.index)
    return new.own is None or (default and not numbered)


def rows_in(new: Timeline, wanted: Timeline, model: Timeline) -> Array | None:
    """The row of `new` for each of the `wanted`, or -1; None if position must do."""
    pairs = _label_pairs(wanted, new, model)
    for labels, others in pairs:
        if not others.is_unique:
            raise InputError(
                "The new data have several rows for one date of the model."
            )
        if ((rows := others.get_indexer(labels)) >= 0).any():
            return rows
    return (
        np.full(len(wanted), -1) if pairs and not _is_unlabelled(new, model) else None
    )


def _like_the_model(dates: Any, model: Any) -> pd.Index:
    """Dates in the form of the `model`'s, such as the last days of their months."""
    keys = _keys(dates, model)
    if isinstance(model, pd.PeriodIndex):
        return pd.PeriodIndex.from_ordinals(keys, freq=model.freq)
    if months_apart(model) and (ahead := following(model, 2 * len(keys))) is not None:
        rows = _keys(ahead, model).get_indexer(keys)
        dates = ahead[rows] if (rows >= 0).all() else dates
    dates = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    if dates.tz and model.tz:
        return dates.tz_convert(model.tz)
    return dates.tz_localize(None).tz_localize(model.tz)


def _longer(labels: pd.Index | None, count: int, new: pd.Index | None) -> Any:
    """The labels and `count` more: the `new` ones, or else those that follow."""
    if labels is None:
        return None
    more = new if _comparable(labels, new) else following(labels, count)
    return None if more is None else labels.append(more).set_names(labels.names)


def _continued(model: Timeline, count: int, new: Timeline | None) -> Timeline | None:
    """The model's rows and `count` more; None if neither `new` nor a rule tells."""
    if new is not None and _is_unlabelled(new, model):
        new = None
    own = None if is_dated(model.own) else _longer(model.own, count, new and new.own)
    dates = None
    if model.dates is None:
        same = model.index is model.own and new is None
        index = own if same else _longer(model.index, count, new and new.index)
        index = own if index is None else index
    else:
        dated = new is not None and new.dates is not None
        if new and dated:
            more = _like_the_model(new.dates, model.dates)
        else:
            more = following(model.dates, count)
        if more is None:
            return None
        dates = model.dates.append(more).rename(model.dates.name)
        if isinstance(dates, pd.DatetimeIndex) and not dates.freq:
            dates = pd.DatetimeIndex(dates, freq="infer")
        index = dates if is_dated(model.index) else shown(dates)
        if new and dated and _comparable(model.index, new.index):
            index = _longer(model.index, count, new.index)
    if index is None:
        return None
    return Timeline(
        index, dates, index if own is None and model.own is not None else own
    )


def joined(model: Timeline, new: Timeline) -> Timeline:
    """The model's rows and then the new ones, with any dates that are skipped.

    Labels that follow no rule give way to positions, unless `new` has the next ones.
    """
    count = len(model)
    if (time := _continued(model, len(new), new)) is None:
        return Timeline.numbered(count + len(new))
    follows = time.dates is None or time.dates[count] > time.dates[count - 1]
    if new.dates is None and time.own is not None and time.own.dtype.kind in "iuf":
        # Numbers must go on by the same step, if they have had one.
        expected, added = following(model.own, len(new)), time.own[count:]
        rises = added[0] > time.own[count - 1]
        follows = rises if expected is None else added.equals(expected)
    if not follows:
        raise InputError(
            f"The new rows start at {show(new.index[0])}, and must follow the sample's "
            f"last, {show(model.index[-1])}. For revised data, use apply(); to ignore "
            "the labels, pass an array."
        )
    if time.dates is None and not are_row_numbers(time.index):
        refuse_disorder(model.index.unique().append(time.index[count:]))
    return time.with_gaps()


def with_future(model: Timeline, steps: int, tables: list[Timeline]) -> Timeline:
    """The model's rows and the next ones, which a table tells where no rule does."""
    time, dates = _continued(model, steps, None), model.dates
    may_close = False  # as a market does, so that a rule may not know the next holiday
    if tables and dates is not None and usual_step(dates) < 7:
        may_close = np.ptp(np.diff(_keys(dates, dates).unique())) > 0
    for new in tables if may_close or time is None else ():
        if _is_unlabelled(new, model) or not (pairs := _label_pairs(model, new, model)):
            continue
        labels, others = pairs[0]
        rises = others.dtype.kind in "iuf" and labels.is_monotonic_increasing
        later = np.flatnonzero(others > labels[-1] if rises else ~others.isin(labels))
        told = (
            _continued(model, steps, new[later[:steps]])
            if len(later) >= steps
            else None
        )
        # Its dates may follow a somewhat longer pause than any in the sample.
        longest = 0 if dates is None else longest_step(dates) + _HOLIDAY
        if told and (told.dates is None or longest_step(told.dates) <= longest):
            return told
        if time is None:
            raise InputError(
                f"The regressors must have the {steps} rows that follow the sample's "
                f"last, {show(model.index[-1])}, or be an array."
            )
    return time or Timeline.numbered(len(model) + steps)


def first_row_of(new: Timeline, model: Timeline) -> int:
    """The model's row at the first new date, even beyond its ends; 0 without dates."""
    if new.dates is None or model.dates is None:
        return 0
    keys, new_keys = (_keys(x.dates, model.dates).to_numpy() for x in (model, new))
    steps = np.diff(np.unique(keys))
    alike = len(new) < 2 or 0.8 < usual_step(new.dates) / usual_step(model.dates) < 1.2
    common = np.intersect1d(keys, new_keys)
    if alike and len(common):
        row = np.searchsorted(keys, common[0], "right") - 1
        return int(row - np.searchsorted(new_keys, common[0]))
    if alike and not np.ptp(steps):
        return int(len(keys) - 1 + (new_keys[0] - keys[-1]) // steps[0])
    raise InputError(
        "The model's trend or seasons cannot be placed on these dates. They must be "
        "spaced like the fit's and, if that is unevenly, overlap them."
    )
