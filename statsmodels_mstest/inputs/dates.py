"""What an index says about time: its order, its gaps and how to print it."""

import datetime
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.errors import InputError
from .date_labels import as_dates

_DAY = np.timedelta64(1, "D")
# The usual days between observations, with room for business-day calendars.
_SPACINGS = {"monthly": (26, 35), "quarterly": (85, 97), "annual": (355, 375)}


def show(label: Hashable) -> str:
    """An index label as text; a timestamp at midnight is just its date."""
    if isinstance(label, pd.Timestamp) and label.time() == datetime.time():
        return str(label.date())
    return str(label)


def check_dates(index: pd.Index) -> list[str]:
    """Refuse dates that are missing, repeated or out of order; return any cautions."""
    if len(index) < 2 or (dates := as_dates(index)) is None:
        return []
    unless = ""
    if index.inferred_type in ("integer", "floating"):
        unless = " If these labels are not dates, call reset_index(drop=True) instead."
    if dates.hasnans:
        raise InputError(
            f"The date of row {dates.isna().argmax()} is missing (NaT). Fill it in, "
            "or drop the row if it is at an end of the sample."
        )
    if not (np.diff(dates.asi8) > 0).all():
        if dates.has_duplicates:
            raise InputError(
                f"The date {show(index[dates.duplicated().argmax()])} is repeated. "
                "The tests take one series, with one row for each date: drop or "
                f"average the duplicates.{unless}"
            )
        at = (np.diff(dates.asi8) < 0).argmax()
        parse = (
            "Parse the dates, and call" if index.inferred_type == "string" else "Call"
        )
        raise InputError(
            f"The dates run backwards: {show(index[at + 1])} follows "
            f"{show(index[at])}. {parse} sort_index() on the data first.{unless}"
        )
    if isinstance(dates, pd.PeriodIndex):
        days = np.diff(dates.asfreq("D").asi8)
    else:
        days = np.diff(dates.asi8) * (np.timedelta64(1, dates.unit) / _DAY)
    usual = np.sort(days)[len(days) // 4]
    skips = np.flatnonzero(days > 1.5 * usual)
    return [
        f"The {name} index skips periods, first between {show(index[skips[0]])} and "
        f"{show(index[skips[0] + 1])}, so the lags reach across a gap. If dropna() "
        f"removed them, test an unbroken stretch.{unless}"
        for name, (low, high) in _SPACINGS.items()
        if len(skips) and low <= usual <= high
    ]


def _gap_error(where: str) -> InputError:
    return InputError(
        f"The data have a gap inside the sample: a value is missing (NaN) {where}. "
        "Lags cannot reach across it. Test the stretch before or after the gap, or "
        "fill it in."
    )


def _first_gap(missing: Array) -> int | None:
    """The first missing position that has values on both sides."""
    present = np.flatnonzero(~missing)
    jumps = np.flatnonzero(np.diff(present) > 1)
    return int(present[jumps[0]]) + 1 if len(jumps) else None


def trim(missing: Array, index: pd.Index) -> slice:
    """The rows between the missing values at the ends; refuse any inside."""
    if missing.all():
        raise InputError(
            "There are no observations: every row has a missing value. Check the "
            "columns and any transformation of them."
        )
    if (gap := _first_gap(missing)) is not None:
        raise _gap_error(f"at {show(index[gap])}")
    return slice(missing.argmin(), len(missing) - missing[::-1].argmin())


def refuse_dropped_gap(dropped: list[int], kept: pd.Index | None, count: int) -> None:
    """Refuse a gap that ``missing="drop"`` has closed, leaving `count` rows."""
    missing = np.zeros(count + len(dropped), dtype=bool)
    missing[dropped] = True
    if (gap := _first_gap(missing)) is None:
        return
    if kept is None:
        raise _gap_error(f"at {gap}")
    # The dropped rows' labels are lost, but a regular index implies them.
    cut = gap - missing.argmin()
    last, step = kept[cut - 1], None
    if isinstance(kept, pd.PeriodIndex):
        step = kept.freq
    elif isinstance(kept, pd.DatetimeIndex):
        runs = [run for run in (kept[:cut], kept[cut : cut + 6]) if len(run) > 2]
        step = pd.DatetimeIndex(runs[0], freq="infer").freq if runs else None
    elif kept.inferred_type == "integer" and np.abs(np.diff(kept)).min() == 1:
        step = 1
    after = f"after {show(last)}"
    raise _gap_error(after if step is None else f"at {show(last + step)}, {after}")
