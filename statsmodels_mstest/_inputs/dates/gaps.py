"""Missing rows: those at the ends are trimmed, and those inside must be excluded."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.errors import InputError
from ..._core.formatting import show
from .exclusion import (
    Exclude,
    as_argument,
    as_arguments,
    excluded_dates,
    is_mask,
    offer,
    parts,
)
from .labels import as_dates
from .order import BLANK_ROWS
from .spacing import spacing


def _gap_error(where: str, remedy: str, index: pd.Index) -> InputError:
    message = (
        f"The data have a gap inside the sample: a value is missing (NaN) {where}. "
        f"Lags cannot reach across it. {remedy}, test the stretch before or after "
        "it, or fill it in."
    )
    # We do not call as_dates() on text here. screen() raises this error on worker
    # threads, and parsing text reaches pandas_dtype(), whose warnings.catch_warnings
    # changes the filters of all threads.
    dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    if not dated or spacing(index.dropna()) in ("daily", "intraday"):
        message += (
            " Only if such rows are a market's holidays are they no gap: then drop "
            "them before any difference or fit, with dropna() on the columns in use."
        )
    return InputError(message)


def refuse_gap(
    missing: Array, index: pd.Index, exclude_as_typed: tuple[str, ...] = ()
) -> None:
    """Refuse any missing row, and offer to add them to the user's exclude=."""
    if not missing.any():
        return
    if pd.isna(first := index[missing.argmax()]) is True:
        after = show(index[max(missing.argmax() - 1, 0)])
        raise InputError(f"The row after {after} has no date or value. {BLANK_ROWS}")
    where = f"at {show(first)}"
    if missing.sum() > 1:
        where += f", the first of {missing.sum()}"
    raise _gap_error(
        where, f"Leave it out with {offer(missing, index, exclude_as_typed)}", index
    )


def trim(absent: Array) -> slice:
    """The rows between the absent ones at the ends."""
    if absent.all():
        raise InputError(
            "There are no observations: every row has a missing value, or is "
            "excluded. Check the columns and any transformation of them."
        )
    return slice(int(absent.argmin()), len(absent) - int(absent[::-1].argmin()))


def regular_labels(known: pd.Index, positions: Array, count: int) -> pd.Index | None:
    """All `count` labels, if those `known` at `positions` follow a regular step."""
    if known.dtype.kind in "iu" and known[-1] - known[0] == np.ptp(positions):
        labels = pd.RangeIndex(count) + (int(known[0]) - int(positions[0]))
        if labels[positions].equals(known):
            return labels
    dates = as_dates(known)
    if dates is None or dates.hasnans:
        return None
    if isinstance(dates, pd.PeriodIndex):
        step = (dates.asi8[-1] - dates.asi8[0]) // np.ptp(positions)
        ordinals = dates.asi8[0] + step * (np.arange(count) - positions[0])
        labels = pd.PeriodIndex.from_ordinals(ordinals, freq=dates.freq)
    else:
        runs = np.split(
            np.arange(len(dates)), np.flatnonzero(np.diff(positions) > 1) + 1
        )
        run = dates[max(runs, key=len)]
        step = pd.DatetimeIndex(run, freq="infer").freq if len(run) > 2 else None
        if step is None:
            return None
        first = pd.date_range(end=dates[0], periods=positions[0] + 1, freq=step)[0]
        labels = pd.date_range(first, periods=count, freq=step, unit=dates.unit)
    return labels if (labels[positions] == dates).all() else None


def nearest_labels(known: pd.Index, positions: Array, count: int) -> pd.Index:
    """All `count` labels, where each unknown one repeats the next that is known."""
    return known[np.searchsorted(positions[:-1], np.arange(count))]


@dataclass(frozen=True, eq=False)
class Rows:
    """A model's rows, with those that ``missing="drop"`` took from inside put back."""

    index: pd.Index
    excluded: Array
    kept: Array  # where the model's own rows stand in `index`
    made_up: bool = False  # whether `index` only holds positions
    trimmed: tuple[int, int] = (0, 0)  # the rows dropped before and after `index`

    def spread(self, values: Array) -> Array:
        """From values for the model's rows, or its last ones, to values for ours."""
        spread = np.full((len(self.index), *values.shape[1:]), np.nan)
        spread[self.kept[len(self.kept) - len(values) :]] = values
        return spread

    def blanked(self, columns: Array) -> Array:
        """As `spread`, with NaN at the excluded dates too."""
        return np.where(self.excluded[:, None], np.nan, self.spread(columns))


def _excluded_among(
    exclude: Exclude, labels: pd.Index, kept: Array, count: int
) -> Array:
    """The mask for all rows, when only the `kept` ones still have their labels.

    A dropped row has no label to match, so it counts as excluded only if the kept rows
    on both sides of it are. That is why, for such a gap, `restore_rows` proposes to
    exclude the stretch from the valid date before it to the valid date after it.
    """
    if is_mask(exclude, count):
        return np.array(exclude, dtype=bool)
    is_excluded, rows = excluded_dates(exclude, labels), np.arange(count)
    after = np.searchsorted(kept[:-1], rows)
    before = np.searchsorted(kept[1:], rows, "right")
    return is_excluded[before] & is_excluded[after]


def restore_rows(labels: pd.Index, dropped: list[int], exclude: Exclude) -> Rows:
    """Put back the rows that were `dropped` from among those that have `labels`."""
    if not dropped:
        return Rows(labels, excluded_dates(exclude, labels), np.arange(len(labels)))
    count = len(labels) + len(dropped)
    kept = np.delete(np.arange(count), dropped)
    inside = slice(kept[0], kept[-1] + 1)
    trimmed = int(inside.start), int(count - inside.stop)
    unbroken = inside.stop - inside.start == len(labels)
    if unbroken and exclude is None:
        return replace(restore_rows(labels, [], None), trimmed=trimmed)
    index = regular_labels(labels, kept, count)
    for part in parts(exclude):
        # Such a mask may still have the labels that were lost.
        if isinstance(part, pd.Series) and is_mask(part, count):
            index = part.index if part.index[kept].equals(labels) else index
    excluded = np.zeros(count, dtype=bool)
    for part in parts(exclude):
        if index is not None and not is_mask(part, len(labels)):
            excluded |= excluded_dates(part, index)
        else:
            excluded |= _excluded_among(part, labels, kept, count)
    if index is None:
        index = nearest_labels(labels, kept, count)
        lost = np.setdiff1d(np.flatnonzero(~excluded[inside]) + inside.start, kept)
        if len(lost):
            before, after = labels[np.searchsorted(kept, lost[0]) + np.array([-1, 0])]
            stretch = as_argument(before, after, among=labels)
            if excluded.any():
                stretch = f"[{', '.join(as_arguments(excluded, index))}, {stretch}]"
            raise _gap_error(f"after {show(before)}", f"Pass exclude={stretch}", labels)
    index = labels if unbroken else index[inside]
    return Rows(index, excluded[inside], kept - kept[0], trimmed=trimmed)
