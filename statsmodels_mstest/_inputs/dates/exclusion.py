"""Dates that the user leaves out: from `exclude=` to a mask, and back to words."""

import datetime
import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from numbers import Integral
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._core.arrays import Array, runs
from ..._core.design import dates_kept
from ..._core.errors import ArgumentError
from ..._core.formatting import listed, show
from ..foreign import as_pandas
from .labels import as_dates, instants
from .spellings import read_text

Exclude: TypeAlias = Hashable | slice | Iterable[Hashable | slice] | None
# The first and last instant of a date.
_Span: TypeAlias = tuple[np.datetime64, np.datetime64]
_MAX_OFFERED = 5  # stretches that a message spells out
_MAX_REPEATED = 3  # stretches of the user's own exclude= that a message repeats
_BITS = ("0", "1", "0.0", "1.0")  # the values of a mask that was left numeric
_ISO = re.compile(r"\d{4}([-/]\d\d?([-/]\d\d?([ T][\d:.]+)?)?)?")
_NAMED_PART = re.compile(r"[a-z]{3}|q|\dm\d", re.IGNORECASE)
_ZONED = re.compile(r":\d\d(\.\d+)?\s*(Z|[-+]\d\d:?\d\d)$")


def _is_year(label: Hashable) -> bool:
    return isinstance(label, Integral) and 1000 <= int(label) <= 9999


def _joined(levels: tuple[Hashable, ...]) -> str:
    """A label of a MultiIndex as text."""
    return ", ".join(map(show, levels))


class _Labels:
    """Finds rows by their label, or by the time that the label stands for."""

    def __init__(self, index: pd.Index) -> None:
        self.index, self.dates = index, as_dates(index)
        if self.dates is not None:
            self.starts = instants(self.dates)
            self.ends = instants(self.dates, "end")

    def _named(self, label: Hashable) -> Array:
        """The rows that have just this label."""
        found = np.zeros(len(self.index), dtype=bool)
        if isinstance(self.index, pd.PeriodIndex) and "/" in str(label):  # a week
            return np.asarray(self.index.astype(str) == label)
        # pandas would read more into these, and differently in each version.
        timed = isinstance(self.index, pd.PeriodIndex | pd.DatetimeIndex)
        if timed or isinstance(label, bool | np.bool_):
            return found
        if isinstance(self.index, pd.MultiIndex):
            found[:] = [label in (row, row[-1], _joined(row)) for row in self.index]
        else:
            with suppress(KeyError, TypeError, pd.errors.InvalidIndexError):
                found[self.index.get_loc(label)] = True
        return found

    def _parsed(self, label: Hashable) -> pd.Index | None:
        """The label as one period or timestamp, in the calendar of the index."""
        if isinstance(label, pd.Period):
            return pd.PeriodIndex([label])
        zoned = isinstance(label, str) and _ZONED.search(label)
        if zoned or isinstance(label, datetime.datetime | np.datetime64):
            stamp, zone = pd.DatetimeIndex([label]), getattr(self.dates, "tz", None)
            return stamp.tz_convert(zone) if stamp.tz and zone else stamp
        if not (_is_year(label) or isinstance(label, str | datetime.date)):
            return None
        text = str(label).strip()
        periods = None
        if _ISO.fullmatch(text):  # "2020-04" is a month, and "2020-04-15" a day
            periods = pd.PeriodIndex([pd.Period(text)])
        elif _NAMED_PART.search(text):  # 2020Q3, but not the ambiguous 2020:3 or 1/4/20
            periods = read_text((text,))
        if not isinstance(periods, pd.PeriodIndex):
            return periods if periods is None or ":" in text else periods.to_period("D")
        own = self.dates.freq if isinstance(self.dates, pd.PeriodIndex) else None
        if type(own) is type(periods.freq):  # a fiscal 2020Q1 may start in any month
            return pd.PeriodIndex.from_ordinals(periods.asi8, freq=own)
        return periods

    def _span(self, label: Hashable) -> _Span | None:
        """The time that a label stands for: "2020" and 2020 are that whole year."""
        named = self._named(label) & ~np.isnat(self.starts)
        if named.any() and not _is_year(label):
            return self.starts[named].min(), self.ends[named].max()
        with suppress(ValueError, OverflowError):
            if (dates := self._parsed(label)) is not None and not dates.hasnans:
                return instants(dates)[0], instants(dates, "end")[0]
        return None

    def between(self, first: Hashable, last: Hashable) -> Array:
        """The rows from one label through another; None leaves that end open."""
        found = np.ones(len(self.index), dtype=bool)
        for label, later in ((first, True), (last, False)):
            if label is not None:
                found &= self._beyond(label, later)
        return found

    def _beyond(self, label: Hashable, later: bool) -> Array:
        """The rows from this label on if `later`, and else those up to it."""
        if self.dates is not None and (span := self._span(label)):
            return self.ends >= span[0] if later else self.starts <= span[1]
        found = self._named(label)
        numeric = self.index.dtype.kind in "iuf" and self.dates is None
        if not found.any() and numeric and isinstance(label, int | float | np.number):
            return np.asarray(self.index >= label if later else self.index <= label)
        if later:
            return np.logical_or.accumulate(found)
        return np.logical_or.accumulate(found[::-1])[::-1]

    def find(self, item: object) -> Array:
        """The rows that a label or a slice of labels names."""
        if isinstance(item, slice):
            if item.step not in (None, 1):
                raise ArgumentError(f"exclude takes slices without a step, not {item}.")
            return self.between(item.start, item.stop)
        if not isinstance(item, Hashable):
            raise ArgumentError(
                "exclude takes a label, a slice of labels, a flat list of either, or "
                f"a Boolean mask. For a stretch write slice(first, last), not {item}."
            )
        if self.dates is not None and self._span(item):
            return self.between(item, item)
        return self._named(item)


def first_row_from(label: object, index: pd.Index) -> int | None:
    """The first row at or after the date that one label names, if there is any."""
    if (
        isinstance(label, slice | bool)
        or not isinstance(label, Hashable)
        or label is None
    ):
        return None
    rows = np.flatnonzero(_Labels(index).between(label, None))
    return int(rows[0]) if len(rows) else None


def is_mask(exclude: Exclude, count: int) -> bool:
    """Whether `exclude` is a Boolean mask of this length."""
    if not isinstance(exclude, list | np.ndarray | pd.Series) or len(exclude) != count:
        return False
    return bool(pd.api.types.infer_dtype(exclude, skipna=False) == "boolean")


def parts(exclude: Exclude) -> list[Exclude]:
    """`exclude` alone or, if it is a list with masks or lists in it, its items."""

    def is_collection(item: object) -> bool:
        # [[a, b]] may mean two dates or the stretch from a to b. So a pair does not
        # count as a collection, and `_Labels.find` refuses it and proposes slice(a, b).
        kinds = list | np.ndarray | pd.Series | pd.Index
        return isinstance(item, kinds) and len(item) != 2

    if isinstance(exclude, list) and not all(map(np.isscalar, exclude)):
        items = [as_pandas(item) for item in exclude]
        if any(map(is_collection, items)):
            return [item if is_collection(item) else [item] for item in items]
    return [as_pandas(exclude)]


def _aligned_mask(mask: Iterable[object], *indexes: pd.Index) -> Array:
    """A Boolean Series by its labels, and any other mask by position."""
    if pd.isna(np.asarray(mask, dtype=object)).any():
        raise ArgumentError("The mask in exclude has missing values. Fill them in.")
    values, index = np.array(mask, dtype=bool), indexes[0]
    if isinstance(mask, pd.Series) and not any(map(mask.index.equals, indexes)):
        if mask.index.is_unique:
            for labels in indexes:
                if ((rows := mask.index.get_indexer(labels)) >= 0).all():
                    return values[rows]
        if not mask.index.equals(pd.RangeIndex(len(index))):
            raise ArgumentError(
                "The mask in exclude lacks some of the data's labels, which run from "
                f"{show(index[0])} to {show(index[-1])}. Build it on the same index."
            )
    if len(values) != len(index):
        raise ArgumentError(
            f"The mask in exclude has {len(values)} values, and the data have "
            f"{len(index)} rows. Give one for each row, or give labels."
        )
    return values


def _no_match(item: object, labels: _Labels) -> ArgumentError:
    index = labels.index
    remedy = (
        "Name dates inside the sample, written like '2020', '2020Q2', '2020-04' or "
        "'2020-04-15'. For a stretch write slice(a, b), with the earlier first."
    )
    if labels.dates is None:
        remedy = (
            "These labels are not dates: name some of them, or give the data dates."
        )
    return ArgumentError(
        f"exclude={item!r} matches no row. The labels run from {show(index[0])} to "
        f"{show(index[-1])}. {remedy}"
    )


def excluded_dates(
    exclude: Exclude, index: pd.Index, table_index: pd.Index | None = None
) -> Array:
    """The Boolean mask over `index` that `exclude` describes.

    If the dates came from a column, the frame's own `table_index` serve as well.
    """
    if exclude is None or not len(index):
        return np.zeros(len(index), dtype=bool)
    indexes = [index] if table_index is None else [index, table_index]
    return np.logical_or.reduce([_mask(part, indexes) for part in parts(exclude)])


def _mask(exclude: Exclude, indexes: list[pd.Index]) -> Array:
    index = indexes[0]
    excluded = np.zeros(len(index), dtype=bool)
    if isinstance(exclude, pd.DataFrame):
        raise ArgumentError("exclude takes one mask for all columns: use any(axis=1).")
    one = isinstance(exclude, tuple) and isinstance(index, pd.MultiIndex)
    if one or isinstance(exclude, str) or not isinstance(exclude, Iterable):
        items = [exclude]
    else:
        items = list(exclude)
        if pd.api.types.infer_dtype(items, skipna=True) == "boolean":
            mask = exclude if isinstance(exclude, pd.Series) else items
            return _aligned_mask(mask, *indexes)
        if len(items) == len(index) > 2 and all(str(x) in _BITS for x in items):
            raise ArgumentError("A mask in exclude must be Boolean: use astype(bool).")
    finders = [_Labels(labels) for labels in indexes]
    for item in items:
        matches = (finder.find(item) for finder in finders)
        if (found := next(filter(np.any, matches), None)) is None:
            raise _no_match(item, finders[0])
        excluded |= found
    return excluded


def reached(excluded: Array, lags: Iterable[int]) -> Array:
    """The dates that have an excluded one at any of these lags."""
    found = np.zeros_like(excluded)
    for lag in lags:
        found[lag:] |= excluded[: max(len(excluded) - lag, 0)]
    return found


def widen(excluded: Array, derived: Array, lags: tuple[int, ...]) -> Array:
    """Exclude as few more dates as will leave no residual at the `derived` ones.

    A regressor is unknown at those dates, and the only way to drop a residual is to
    exclude a value of y: at that date, or at one of its lags. Take one lag, date 10
    excluded, and x.shift(2), which is unknown at 12. Residuals 10 and 11 are already
    lost. Excluding y_12 would also cost residual 13, so we exclude the valid y_11,
    which costs only residual 12.
    """
    excluded, order = excluded.copy(), max(lags, default=0)
    for row in order + np.flatnonzero(derived[order:] & dates_kept(excluded, lags)):
        if not excluded[[row - lag for lag in lags]].any():
            # A date next to excluded ones loses the fewest further residuals.
            edge = [lag for lag in lags if row > lag and excluded[row - lag - 1]]
            excluded[row - max(edge, default=0)] = True
    return excluded


def _ends(mask: Array, index: pd.Index) -> list[list[Hashable]]:
    """The first and last label of each unbroken stretch, or its only one."""
    return [
        [index[row] for row in sorted({start, stop - 1})]
        for start, stop in runs(mask).tolist()
    ]


def _stretches(mask: Array, index: pd.Index) -> str:
    return listed([" to ".join(map(show, ends)) for ends in _ends(mask, index)])


def _typed(label: Hashable, index: pd.Index | None) -> str:
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, tuple):
        return repr(_joined(label))
    # Among hours, a date without its time would be the whole day.
    if isinstance(index, pd.DatetimeIndex) and not index.is_normalized:
        return repr(str(label))
    return repr(label if isinstance(label, int | float) else show(label))


def as_argument(*ends: Hashable, among: pd.Index | None = None) -> str:
    """A label `among` others, or the stretch between two, as typed in `exclude=`."""
    typed = [_typed(end, among) for end in ends]
    return typed[0] if len(typed) == 1 else f"slice({', '.join(typed)})"


def as_arguments(mask: Array, index: pd.Index) -> tuple[str, ...]:
    """What the user excluded, as items of `exclude=`; a placeholder for many."""
    if len(runs(mask)) > _MAX_REPEATED:
        return ("your_exclude",)
    return tuple(as_argument(*ends, among=index) for ends in _ends(mask, index))


def offer(mask: Array, index: pd.Index, exclude_as_typed: tuple[str, ...] = ()) -> str:
    """The code of an exclude= with the user's items (see `as_arguments`) and `mask`."""
    if len(runs(mask)) > _MAX_OFFERED or np.any(pd.isna(np.array(index[mask]))):
        if exclude_as_typed:
            typed = ", ".join(exclude_as_typed)
            return f"exclude=[{typed}, mask], for a Boolean mask of them"
        return "a Boolean mask as exclude="
    items = [
        *exclude_as_typed,
        *(as_argument(*e, among=index) for e in _ends(mask, index)),
    ]
    return f"exclude={items[0]}" if len(items) == 1 else f"exclude=[{', '.join(items)}]"


def exclusion_notes(
    user_excluded: Array, excluded: Array, index: pd.Index, lags: tuple[int, ...]
) -> list[str]:
    """Say which dates the user excluded, and which others had to go with them."""
    if not user_excluded.any():
        return []
    note = f"Excluded: {_stretches(user_excluded, index)}."
    if (derived := excluded & ~user_excluded).any():
        note += f" So is what is computed from them: {_stretches(derived, index)}."
    if lags:
        note += " Dates that have these as lags have no residual."
    return [note]
