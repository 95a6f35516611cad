"""What labels the rows of a table: its index, or a column of dates."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from ..._core.arrays import Array
from ..._core.errors import ArgumentError, InputError
from ..dates.exclusion import Exclude, excluded_dates
from ..dates.labels import as_dates, holds_text
from ..dates.order import DisorderError, check_dates, refuse_disorder
from ..dates.serials import read_serials
from .date_columns import (
    MOST_COLUMNS,
    guess_columns,
    labels_of,
    only_years,
    short_years,
)
from .frames import Dates, unknown_column


@dataclass(frozen=True, eq=False)
class Timeline:
    """What labels a frame's rows: its index, or the dates in some of its columns."""

    index: pd.Index
    table_index: pd.Index | None = None  # the frame's own, if they are not `index`
    columns: tuple[int, ...] = ()
    cells: pd.DataFrame | None = None  # of those columns, if `index` is made of them
    guessed: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Slicing Arrow's text changes the warning filters, which threads must not do.
        if holds_text(self.index):
            object.__setattr__(self, "index", self.index.astype(object))

    @property
    def names(self) -> tuple[Hashable, ...]:
        """The names of the columns that `index` is made of."""
        return () if self.cells is None else tuple(self.cells.columns)

    def excluded(self, exclude: Exclude) -> Array:
        """The mask of rows that `exclude` names."""
        return excluded_dates(exclude, self.index, self.table_index)

    def check(self, rows: slice, opt_out: str = "pass dates=False") -> tuple[str, ...]:
        """Check the dates of these rows, and return any cautions.

        A column that we only guessed may hold no dates, so it gives no errors.
        """
        index = self.index[rows]
        if self.cells is None:
            return tuple(check_dates(index))
        cells, unless = self.cells.iloc[rows], ""
        if self.guessed:
            which = self.names[0] if len(self.names) == 1 else list(self.names)
            unless = f" If {which!r} does not hold the rows' dates, {opt_out}."
        try:
            unread = as_dates(index) is None and read_serials(index) is None
            # Unread numbers must rise if the user named the column. A guessed one may
            # hold dates such as 31011999, so it is only faulted if it always falls.
            counter = not self.guessed or index.is_monotonic_decreasing
            if unread and index.dtype.kind in "iufm" and counter:
                refuse_disorder(index, index, cells, unless)
            return tuple(check_dates(index, cells, unless))
        except DisorderError as error:
            if not self.guessed:
                raise
            return (str(error),)


def timeline(frame: pd.DataFrame, dates: Dates) -> Timeline:
    """The labels of the frame's rows, given the user's `dates=`."""
    guessed = dates is None or dates is True
    if dates is False or (guessed and _has_dates(frame.index)):
        return Timeline(frame.index)
    if guessed:
        columns = guess_columns(frame)
        if only_years(frame, columns):
            note = (
                f"The column {frame.columns[columns[0]]!r} holds only years, so the "
                "rows' order was not checked within them. They must be one series, "
                "from oldest to newest."
            )
            return Timeline(frame.index, columns=columns, notes=(note,))
    else:
        names = dates if isinstance(dates, list) else [dates]
        if not 0 < len(names) <= MOST_COLUMNS or not all(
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
        notes = [
            f"The column {name!r} looks like years of two digits, so the rows' order "
            "was not checked. Add the century to have that done."
            for name in short_years(frame)
        ]
        return Timeline(frame.index, notes=tuple(notes))
    index = labels_of(frame, columns)
    if (
        not guessed
        and index.dtype.kind not in "iufm"
        and as_dates(index.dropna()) is None
    ):
        raise InputError(
            f"dates={dates!r} holds labels such as {index[0]!r}, which cannot be read "
            "as dates. Parse them with pd.to_datetime and its format=."
        )
    return Timeline(index, frame.index, columns, frame.iloc[:, list(columns)], guessed)


def are_row_numbers(index: pd.Index) -> bool:
    """Whether labels may just number the rows, though they may pass for years."""
    return index.dtype.kind in "iu" and index.name is None


def _has_dates(index: pd.Index) -> bool:
    return not are_row_numbers(index) and as_dates(index) is not None
