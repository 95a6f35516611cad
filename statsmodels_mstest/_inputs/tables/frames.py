"""Tables as read_csv gives them, and the signs of a file that was misread."""

import difflib
import re
from collections.abc import Hashable
from typing import TypeAlias

import pandas as pd

from ..._core.errors import InputError
from ..._core.formatting import listed
from ..dates.labels import holds_text
from ..foreign import as_pandas, without_arrow
from .numbers import holds_numbers

# What `dates=` takes: the columns that hold the dates, or False for none.
Dates: TypeAlias = Hashable | list[Hashable] | None
_SEPARATORS = ";\t|,"


def to_frame(data: object, name: str) -> pd.DataFrame:
    """A DataFrame, from anything that pandas can make one of."""
    data = as_pandas(data)
    if isinstance(data, dict):
        data = {column: as_pandas(values) for column, values in data.items()}
    try:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a DataFrame ({error}).") from None
    names = getattr(data, "columns", None)
    if frame is not data and names is not None and list(names) != list(frame.columns):
        raise InputError(
            f"{name} is a {type(data).__name__} that pandas cannot read with its "
            "columns' names. Convert it to a pandas DataFrame first."
        )
    if not frame.shape[1]:
        raise InputError(f"{name} has no columns. Pass a DataFrame with the series.")
    if not len(frame):
        raise InputError(f"{name} has no rows. Check how it was read and filtered.")
    return without_arrow(frame)


def _has_numbers(frame: pd.DataFrame) -> bool:
    return any(holds_numbers(cells) and cells.count() for _, cells in frame.items())


def _misreading(frame: pd.DataFrame) -> tuple[str, str] | None:
    """What the file seems to have, and the options of read_csv that it calls for."""
    names = [str(name) for name in frame.columns]
    last = " ".join(map(str, (frame.index[:12][-1], *frame.iloc[:12].iloc[-1])))
    if names[0].startswith("sep="):
        return "a sep= line at the top", "that sep=, and skiprows=1,"
    for mark in _SEPARATORS:
        if len(names) <= 2 and mark in last:
            if mark in names[0]:
                return f"{mark!r} between its columns", f"sep={mark!r}"
            if len(names) == 1 and mark != ",":
                return "a title above its header", f"skiprows= and sep={mark!r}"
    # Under a title of one cell, pandas takes all columns but the last for the index.
    in_index = (
        len(names) == 1
        and frame.index.get_level_values(0).name is None
        and (
            holds_text(frame.index.get_level_values(0))
            and not holds_numbers(frame.iloc[:, 0])
        )
    )
    unnamed = any(name.startswith("Unnamed: ") for name in names[1:])
    if in_index or (unnamed and not _has_numbers(frame)):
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


def fewer_levels(name: Hashable, columns: pd.Index) -> str:
    """How to make a column of a `name` that is in one of several levels, if it is."""
    if not isinstance(columns, pd.MultiIndex):
        return ""
    for level in range(columns.nlevels):
        labels = columns.get_level_values(level)
        if name in list(labels):
            others = [i for i in range(columns.nlevels) if i != level]
            code = f"data.droplevel({others}, axis=1)"
            if labels.has_duplicates:
                key = columns[list(labels).index(name)]
                key = tuple(key[i] for i in others)
                code = f"data.xs({key!r}, axis=1, level={others})"
            return f" The columns have {columns.nlevels} levels: pass {code} instead."
    return ""


def unknown_column(name: Hashable, frame: pd.DataFrame) -> str:
    """Say that there is no such column, and which there are."""
    names = [str(column) for column in frame.columns]
    folded = {column.strip().lower(): column for column in names}
    close = difflib.get_close_matches(str(name).lower(), folded, 1, 0.75)
    hint = fewer_levels(name, frame.columns) or misread(frame)
    if close and not hint:
        hint = f" Did you mean {folded[close[0]]!r}?"
        if not folded[close[0]].isidentifier():
            hint += f" In a formula, write Q({folded[close[0]]!r}), or rename it."
    if name in frame.index.names:
        hint = " It is the index: reset_index() makes it a column."
    columns = listed([repr(column[:60]) for column in names], 20)
    return f"There is no column {name!r}. The columns are {columns}.{hint}"
