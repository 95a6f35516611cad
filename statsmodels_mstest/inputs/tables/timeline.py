"""What labels the rows of a table: its index, or a column of dates."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.design import MIN_RESIDUAL_DF
from ...core.errors import ArgumentError, InputError
from ..dates.exclusion import Exclude, excluded_dates
from ..dates.labels import as_dates, from_parts, holds_text
from ..dates.order import (
    DisorderError,
    check_dates,
    refuse_disorder,
    show,
    unchecked_dates,
)
from .frames import Dates, unknown_column
from .numbers import holds_numbers

# Numbers are dates only under such a name: a price may well stay near 2000.
_DATE_NAME = re.compile(
    r"(.*[ _])?(date|time|period|year|yr|quarter|month|yyyy\w*|unnamed: 0)"
)
_PARTS = ("year|yr", "quarter|qtr|q|month|mon", "day")


@dataclass(frozen=True, eq=False)
class Timeline:
    """What labels a frame's rows: its index, or the dates in some of its columns."""

    index: pd.Index
    row_labels: pd.Index | None = None  # the frame's own, if they are not `index`
    columns: tuple[int, ...] = ()
    names: tuple[Hashable, ...] = ()  # of those columns
    guessed: bool = False

    def excluded(self, exclude: Exclude) -> Array:
        """The mask of rows that `exclude` names."""
        return excluded_dates(exclude, self.index, self.row_labels)

    def check(self, rows: slice) -> tuple[str, ...]:
        """Check the dates of these rows, and return any cautions.

        A column that we only guessed may be something else, so it refuses nothing.
        """
        index = self.index[rows]
        if not self.columns:
            return tuple(check_dates(index))
        which = self.names[0] if len(self.names) == 1 else list(self.names)
        sort = f"sort_values({which!r})"
        unless = ""
        if self.guessed:
            unless = f" If {which!r} does not hold the rows' dates, pass dates=False."
        try:
            if index.dtype.kind in "iufm" and as_dates(index) is None:  # a counter
                refuse_disorder(index, index, sort, unless)
            return tuple(check_dates(index, sort, unless))
        except DisorderError as error:
            if not self.guessed:
                raise
            return (str(error),)


def _labels(frame: pd.DataFrame, columns: tuple[int, ...]) -> pd.Index:
    """The labels that these columns make; a year and its parts become dates."""
    if len(columns) == 1:
        return pd.Index(frame.iloc[:, columns[0]])
    parts = frame.iloc[:, list(columns)]
    present = parts.notna().all(axis=1).to_numpy()
    levels = pd.MultiIndex.from_frame(parts[present], names=range(len(columns)))
    if (dates := from_parts(levels)) is not None:
        return dates.take(
            np.where(present, present.cumsum() - 1, -1), fill_value=pd.NaT
        )
    words = (map(show, cells) for _, cells in parts.items())
    return pd.Index([" ".join(row) for row in zip(*words, strict=True)]).where(present)


def _candidates(frame: pd.DataFrame) -> list[tuple[int, ...]]:
    """The columns, alone or together, that might hold the dates."""
    names = [str(name).strip().lower() for name in frame.columns]
    found = [
        (i,)
        for i, (name, dtype) in enumerate(zip(names, frame.dtypes, strict=True))
        if dtype.kind in "OM" or (dtype.kind in "iuf" and _DATE_NAME.fullmatch(name))
    ]
    parts: tuple[int, ...] = ()
    for pattern in _PARTS:
        named = [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        if not named:
            break
        parts += (named[-1],)
    day_and_time = tuple(
        names.index(name) for name in ("date", "time") if name in names
    )
    return found + [columns for columns in (parts, day_and_time) if len(columns) > 1]


def _guess(frame: pd.DataFrame) -> tuple[int, ...]:
    """The columns with the most distinct dates; else one that looks like dates."""
    best: tuple[int, ...] = ()
    most = 0.0
    for columns in _candidates(frame):
        labels = _labels(frame, columns).dropna()
        if len(labels) < len(frame) / 2:
            continue
        numeric = len(columns) == 1 and _is_numeric(labels)
        if numeric and not _DATE_NAME.fullmatch(str(labels.name).strip().lower()):
            continue
        if (dates := as_dates(labels)) is None:
            serial = numeric and str(labels.name).lower() == "date"  # a spreadsheet's
            distinct = 0.5 if serial or unchecked_dates(labels) else 0
        else:
            distinct = dates.nunique() - 1
        # A year or a few vintages repeat by right; the dates of a panel do not.
        repeats = (labels[1:] == labels[:-1]).sum() > 0.4 * len(frame)
        if distinct > most and not (
            repeats and (numeric or distinct < MIN_RESIDUAL_DF)
        ):
            best, most = columns, distinct
    return best


def _is_numeric(labels: pd.Index) -> bool:
    """Whether most labels are plain numbers, even if they are held as text."""
    if not holds_text(labels):
        return holds_numbers(pd.Series(labels))
    return bool(
        pd.to_numeric(labels[:100].astype(object), errors="coerce").notna().mean() > 0.5
    )


def timeline(frame: pd.DataFrame, dates: Dates) -> Timeline:
    """The labels of the frame's rows, given the user's `dates=`."""
    guessed = dates is None or dates is True
    if dates is False or (guessed and _has_dates(frame.index)):
        return Timeline(frame.index)
    if guessed:
        columns = _guess(frame)
    else:
        names = dates if isinstance(dates, list) else [dates]
        if not 0 < len(names) <= len(_PARTS) or not all(
            isinstance(n, Hashable) for n in names
        ):
            raise ArgumentError(
                "dates must be the name of a column, a list such as ['year', "
                f"'quarter'], or False; not a {type(dates).__name__} of other things."
            )
        if names == list(frame.index.names):
            return Timeline(frame.index)
        for name in names:
            if name not in list(frame.columns):
                raise ArgumentError(f"dates={dates!r}: {unknown_column(name, frame)}")
        columns = tuple(list(frame.columns).index(name) for name in names)
    if not columns:
        return Timeline(frame.index)
    index = _labels(frame, columns)
    if (
        not guessed
        and index.dtype.kind not in "iufm"
        and as_dates(index.dropna()) is None
    ):
        raise InputError(
            f"dates={dates!r} holds labels such as {index[0]!r}, which cannot be read "
            "as dates. Parse them with pd.to_datetime and its format=."
        )
    return Timeline(
        index, frame.index, columns, tuple(frame.columns[list(columns)]), guessed
    )


def _has_dates(index: pd.Index) -> bool:
    # Row numbers may pass for years, as they do in the tail of a long file.
    numbered = index.dtype.kind in "iu" and index.name is None
    return not numbered and as_dates(index) is not None
