"""The labels of a model's rows, and which rows of a new table they stand for.

The rule: rows are matched by their dates if both sides have dates, and else by the
user's own labels. Positions that we made up are compared with nothing.
"""

import re
from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..dates.following import following
from ..dates.labels import as_dates, holds_plain_numbers, holds_text, instants
from ..dates.matching import date_rows, label_rows, next_dates
from ..dates.spacing import spacing
from ..source import Source
from ..tables.date_columns import labels_of
from ..tables.timeline import are_row_numbers, timeline

_CONTEXT = 40  # of the model's labels, which show how to read a few more
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[ T][\d:.]+(Z|[-+]\d\d:?\d\d)")


def _is_timed(index: pd.Index) -> bool:
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)


def _kind(index: pd.Index) -> str:
    """Labels of different kinds, such as numbers and text, cannot be compared."""
    if isinstance(index, pd.MultiIndex):
        return f"{index.nlevels} levels"
    if _is_timed(index):
        return "dates"
    return "numbers" if holds_plain_numbers(index) else "text"


def _with_zone(index: pd.Index) -> pd.Index | None:
    """The labels as timestamps with a time zone, if they state one."""
    if holds_text(index) and _ZONED.fullmatch(str(index[0])):
        return pd.to_datetime(index, format="ISO8601", errors="coerce", utc=True)
    return index if getattr(index, "tz", None) else None


def _padded(index: pd.Index, steps: int) -> pd.Index:
    """The labels and the next ones, which are missing if they follow no rule."""
    # Presample dates that were recovered from lagged columns may repeat a label.
    more = following(index if index.is_unique else index.unique(), steps)
    if more is not None:
        return index.append(more)
    if not _is_timed(index):
        numeric = holds_plain_numbers(index)
        index = index.astype(float) if numeric else index.to_flat_index().astype(object)
    rows = np.r_[np.arange(len(index)), np.full(steps, -1)]
    return index.take(rows, fill_value=np.nan)


def _completed(ours: pd.Index, theirs: pd.Index) -> pd.Index:
    """Our labels, with the missing ones at their end taken from theirs if they fit."""
    if isinstance(ours, pd.MultiIndex) or not pd.isna(ours[-1]):
        return ours
    known = ours[: np.flatnonzero(ours.notna())[-1] + 1]
    if _is_timed(known):
        more = next_dates(known, theirs)
    elif holds_plain_numbers(known) and known.is_monotonic_increasing:
        more = theirs[theirs > known[-1]].unique().sort_values()
    else:
        return ours
    more = more[: len(ours) - len(known)].rename(ours.name)
    return known.append([more, ours[len(known) + len(more) :]])


@dataclass(frozen=True, eq=False)
class RowLabels:
    """What identifies some rows. Fits pickle it."""

    index: pd.Index  # as results show them
    dates: pd.Index | None  # the same as periods or timestamps, if they are dates
    made_up: bool = False  # whether `index` only holds positions
    table_index: pd.Index | None = None  # if `index` came from columns of a table
    date_columns: tuple[Hashable, ...] = ()  # those columns

    @classmethod
    def of_model(cls, index: pd.Index, source: Source, start: int) -> "RowLabels":
        """Those of a model's dates, the first of which is row `start` of its source."""
        table_index = None
        if source.date_columns and source.table_index is not None:
            rows = source.skipped + start + np.arange(len(index))
            table_index = source.table_index[np.maximum(rows, 0)]
        dates = None if source.made_up_index else as_dates(index)
        return cls(index, dates, source.made_up_index, table_index, source.date_columns)

    @classmethod
    def positions(cls, count: int) -> "RowLabels":
        """Those of rows that have none."""
        return cls(pd.RangeIndex(count), None, made_up=True)

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, rows: slice) -> "RowLabels":
        index, dates, table_index = (
            None if labels is None else labels[rows]
            for labels in (self.index, self.dates, self.table_index)
        )
        return replace(self, index=index, dates=dates, table_index=table_index)

    @property
    def are_default(self) -> bool:
        """Whether these are pandas' 0, 1, 2, ..., which a table gets by itself."""
        return self.dates is None and self.index.equals(pd.RangeIndex(len(self)))

    def of_table(self, table: pd.DataFrame, variables: Collection[str]) -> "RowLabels":
        """The labels of a new table, whose columns of `variables` are not its dates."""
        index, names, columns = table.index, self.date_columns, list(table.columns)
        if names and all(name in columns for name in names):
            index = labels_of(table, tuple(map(columns.index, names)))
        else:
            others, names = [str(name) not in variables for name in columns], ()
            if any(others) and not _is_timed(index):
                time = timeline(table.loc[:, others], None)
                index, names = time.index, time.names
        table_index = table.index if names else None
        return RowLabels(index, self._read(index), False, table_index, names)

    def in_our_spelling(self, index: pd.Index) -> pd.Index | None:
        """The dates, if they are written as ours. Alone, 01/02/20 is ambiguous."""
        if self.dates is None or _is_timed(index) or _kind(index) != _kind(self.index):
            return None
        last = np.flatnonzero(self.dates.notna())[-_CONTEXT:]
        both = as_dates(self.index[last].append(index))
        if (
            both is None
            or both.hasnans
            or not both[: len(last)].equals(self.dates[last])
        ):
            return None
        return both[len(last) :]

    def _read(self, index: pd.Index) -> pd.Index | None:
        """A table's labels as dates, in the light of the model's."""
        ours = self.dates
        if ours is not None and (moments := _with_zone(index)) is not None:
            if getattr(ours, "tz", None):
                return moments
            # Our labels were text with UTC offsets, and `dates` holds them without a
            # zone. Place theirs by the time that has elapsed since our last label.
            last = ours.notna().nonzero()[0][-1]
            anchor = _with_zone(self.index[last : last + 1])
            if anchor is not None and spacing(ours.dropna()) == "intraday":
                return ours[last] + (moments - anchor[0])
        if _is_timed(index):
            return index
        if (dates := self.in_our_spelling(index)) is not None:
            return dates
        after = None
        if (
            ours is not None
            and len(last := np.unique(instants(ours.dropna()[-2:]))) > 1
        ):
            after = last[0], last[1]
        if not isinstance(dates := as_dates(index, after), pd.PeriodIndex):
            return dates
        if isinstance(ours, pd.PeriodIndex) and type(ours.freq) is type(dates.freq):
            # A fiscal 2020Q1 may start in any month.
            return pd.PeriodIndex.from_ordinals(dates.asi8, freq=ours.freq)
        if are_row_numbers(index) and dates.freqstr.startswith("Y"):
            annual = ours is not None and ours.year.is_unique
            return dates if annual else None
        return dates

    def extended(self, steps: int) -> "RowLabels":
        """These and the next `steps`, which are missing if they follow no rule."""
        index, dates, table_index = self.index, self.dates, self.table_index
        if dates is None or _kind(index) == "numbers":
            index = _padded(index, steps)
        if dates is not None:
            dates = _padded(dates, steps)
            if len(index) < len(dates) or pd.isna(index[-1]):
                index = dates.rename(index.name)
        table_index = None if table_index is None else _padded(table_index, steps)
        return replace(self, index=index, dates=dates, table_index=table_index)

    def completed(self, theirs: "RowLabels") -> "RowLabels":
        """These labels, with unknown last dates taken from a table that has them."""
        if self.dates is None or theirs.dates is None or not self.dates.hasnans:
            return self
        dates = _completed(self.dates, theirs.dates)
        index = dates if _is_timed(self.index) else self.index
        return replace(self, index=index, dates=dates)

    def rows_in(self, theirs: "RowLabels", count: int) -> Array | None:
        """Their row for each of our last `count`, or -1; None if nothing compares.

        If both sides have dates, the dates decide. The exception is when none matches
        and our labels may be row numbers that only resemble years. Otherwise each pair
        from `_comparable` is tried. A pair with identical labels wins at once, and then
        one that finds all our rows.
        """
        found = None
        if self.dates is not None and theirs.dates is not None:
            found = date_rows(self.completed(theirs).dates, theirs.dates, count)
            if (found >= 0).any() or not are_row_numbers(self.index):
                return found
        full_matches = []
        for ours, labels in self._comparable(theirs):
            wanted = _completed(ours, labels)[len(ours) - count :]
            if wanted.equals(labels):
                return np.arange(count)
            if wanted.to_flat_index().notna().any():
                found = label_rows(wanted, labels)
                full_matches += [found] if (found >= 0).all() else []
        if len(full_matches) > 1 and (full_matches[0] != full_matches[1]).any():
            # Their numbers match both our index and our table's row numbers, at
            # different rows. We cannot tell which was meant, so nothing matches.
            return np.full(count, -1)
        return full_matches[0] if full_matches else found

    def _comparable(self, theirs: "RowLabels") -> list[tuple[pd.Index, pd.Index]]:
        """The pairs of our labels and theirs that may mean the same, other than dates.

        A side has a `table_index` if its `index` was made from columns. The pairs are:

            who has one   pairs (ours, theirs)
            neither       (index, index)
            we do         (index, index) and (table_index, index); only the second if
                          their index is the default 0, 1, 2, ...
            they do       (index, index), or else (index, table_index)
            both          (index, index), or else (table_index, table_index)

        A pair counts only if both are of one `_kind`.
        """
        if self.made_up or theirs.made_up:
            return []
        ours = [x for x in (self.index, self.table_index) if x is not None]
        if self.table_index is not None and theirs.are_default:
            ours = [self.table_index]
        pairs = [(labels, theirs.index) for labels in ours]
        if theirs.table_index is not None:
            pairs = [(self.index, theirs.index), (ours[-1], theirs.table_index)]
        pairs = [(a, b) for a, b in pairs if not _is_timed(a) and _kind(a) == _kind(b)]
        return pairs if theirs.table_index is None else pairs[:1]
