"""Tables as read_csv gives them: the column of dates, and signs of a misread file."""

import difflib
import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.errors import ArgumentError, InputError
from .date_labels import as_dates, as_text, holds_text
from .dates import DisorderError, check_dates, listed, refuse_disorder, unchecked_dates
from .exclusion import Exclude, excluded_dates
from .numbers import holds_numbers

Dates: TypeAlias = Hashable | list[Hashable] | None
# Numbers are dates only under such a name: a price may well stay near 2000.
_DATE_NAME = re.compile(
    r"(.*[ _])?(date|time|period|year|yr|quarter|month|yyyy\w*|unnamed: 0)"
)
_PARTS = ("year|yr", "quarter|qtr|q|month|mon", "day")
_SEPARATORS = ";\t|,"


def to_frame(data: object, name: str) -> pd.DataFrame:
    """A DataFrame, from anything that pandas can make one of."""
    try:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a DataFrame ({error}).") from None
    if not frame.shape[1]:
        raise InputError(f"{name} has no columns. Pass a DataFrame with the series.")
    if not len(frame):
        raise InputError(f"{name} has no rows. Check how it was read and filtered.")
    return frame


def _has_numbers(frame: pd.DataFrame) -> bool:
    return any(holds_numbers(cells) and cells.count() for _, cells in frame.items())


def _misreading(frame: pd.DataFrame) -> tuple[str, str] | None:
    """What the file seems to have, and the options of read_csv that it calls for."""
    names = [str(name) for name in frame.columns]
    last = " ".join(map(str, (frame.index[:12][-1], *frame.iloc[:12].iloc[-1])))
    if names[0].startswith("sep="):
        return "a sep= line at the top", "that sep=, and skiprows=1,"
    for mark in _SEPARATORS * (len(names) <= 2):
        if mark in last:
            if mark in names[0]:
                return f"{mark!r} between its columns", f"sep={mark!r}"
            if len(names) == 1 and mark != ",":
                return "a title above its header", f"skiprows= and sep={mark!r}"
    # Under a title of one cell, pandas takes all columns but the last for the index.
    spilt = (
        len(names) == 1
        and frame.index.get_level_values(0).name is None
        and (
            holds_text(frame.index.get_level_values(0))
            and not holds_numbers(frame.iloc[:, 0])
        )
    )
    unnamed = any(name.startswith("Unnamed: ") for name in names[1:])
    if spilt or (unnamed and not _has_numbers(frame)):
        return "a title above its header", "skiprows="
    if re.fullmatch(r"-?\d*\.\d+", names[-1]):
        return "no header", "header=None and names="
    return None


def misread(frame: pd.DataFrame) -> str:
    """A sentence to add to an error, if the file seems to have been read wrongly."""
    found = _misreading(frame)
    return (
        " The file seems to have {}: pass {} to read_csv.".format(*found)
        if found
        else ""
    )


def refuse_misread(frame: pd.DataFrame) -> None:
    """Refuse a table that was plainly read wrongly, whichever columns are wanted."""
    if not (hint := misread(frame)):
        return
    # With decimal commas, the digits after the last one pass for a column of numbers.
    first = frame.index.get_level_values(0)
    split = first.name is None and any(mark in str(first[-1]) for mark in ";\t")
    if split or not _has_numbers(frame):
        raise InputError(f"The table has no column of numbers.{hint}")


def unknown_column(name: Hashable, frame: pd.DataFrame) -> str:
    """Say that there is no such column, and which there are."""
    names = [str(column) for column in frame.columns]
    folded = {column.strip().lower(): column for column in names}
    close = difflib.get_close_matches(str(name).lower(), folded, 1, 0.75)
    hint = misread(frame)
    if close and not hint:
        hint = f" Did you mean {folded[close[0]]!r}?"
        if not folded[close[0]].isidentifier():
            hint += f" In a formula, write Q({folded[close[0]]!r}), or rename it."
    if name in frame.index.names:
        hint = " It is the index: reset_index() makes it a column."
    columns = listed([repr(column[:60]) for column in names], 20)
    return f"There is no column {name!r}. The columns are {columns}.{hint}"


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
        unless = f" If {which!r} does not hold the rows' dates, pass dates=False."
        unless *= self.guessed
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
    dates = as_dates(levels)
    if dates is None or as_dates(levels.get_level_values(-1)) is not None:
        words = (as_text(pd.Index(cells)) for _, cells in parts.items())
        return pd.Index([" ".join(row) for row in zip(*words, strict=True)])
    return dates.take(np.where(present, present.cumsum() - 1, -1), fill_value=pd.NaT)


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
    return found + [parts] * (len(parts) > 1)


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
            distinct = 0.5 * bool(serial or unchecked_dates(labels))
        else:
            distinct = dates.nunique() - 1
        # A year or a vintage beside finer data repeats by right.
        repeats = (labels[1:] == labels[:-1]).sum() / len(frame)
        if distinct > most and repeats < (0.4 if numeric else 0.9):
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
