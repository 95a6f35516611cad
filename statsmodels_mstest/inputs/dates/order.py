"""What labels say about time: their order, their spacing and how to print them."""

import datetime
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core.errors import InputError
from .labels import as_dates, as_text, holds_text, instants
from .spellings import DAY, look_like_dates, word_pattern

# The usual days between observations, with room for business-day calendars.
_SPACINGS = {
    "daily": (0.9, 1.1),
    "weekly": (6.9, 7.1),
    "monthly": (26, 35),
    "quarterly": (85, 97),
    "annual": (355, 375),
}
_LONGEST_HOLIDAY = 21  # days that daily and weekly data may pause
_MAX_LISTED = 8
_UNLESS_NUMBERS = " If these labels are not dates, call reset_index(drop=True) instead."


class DisorderError(InputError):
    """Dates are missing, repeated or out of order."""


def show(label: Hashable) -> str:
    """An index label as text; a timestamp at midnight is just its date."""
    if isinstance(label, pd.Timestamp) and label.time() == datetime.time():
        return str(label.date())
    return str(label)


def listed(names: Sequence[Hashable], most: int = _MAX_LISTED) -> str:
    """The first few names, and a count of the rest."""
    first, rest = ", ".join(map(show, names[:most])), len(names) - most
    return f"{first} and {rest} more" if rest > 0 else first


def _unread(index: pd.Index, dates: pd.Index) -> tuple[list[str], list[str]]:
    """The text labels without a date: those that are something else, and the rest."""
    labels = np.array(as_text(index), dtype=object)
    usual, unread = word_pattern(labels[dates.notna().argmax()]), labels[dates.isna()]
    return (
        [label for label in unread if word_pattern(label) != usual],
        [label for label in unread if word_pattern(label) == usual],
    )


def refuse_disorder(index: pd.Index, times: pd.Index, sort: str, unless: str) -> None:
    """Refuse `times` that do not rise; `sort` is the call that would sort them."""
    if times.hasnans:
        raise DisorderError(
            f"The date of row {times.isna().argmax()} is missing (NaT). Fill it in, "
            "or drop the row if it is at an end of the sample."
        )
    if times.has_duplicates:
        raise DisorderError(
            f"The date {show(index[times.duplicated().argmax()])} is repeated. "
            "The tests take one series, with one row for each date: select one "
            f"series, or drop or average the duplicates.{unless}"
        )
    if not times.is_monotonic_increasing:
        at = (times[1:] < times[:-1]).argmax()
        parse = "Parse the dates, and call" if holds_text(index) else "Call"
        raise DisorderError(
            f"The dates run backwards: {show(index[at + 1])} follows "
            f"{show(index[at])}. {parse} {sort} on the data first.{unless}"
        )


def spacing(dates: pd.Index) -> str | None:
    """The usual step between the dates, if it is one of the calendar's."""
    days = np.diff(instants(dates)) / DAY
    usual = np.sort(days)[len(days) // 4]
    if 0 < usual < 0.9:
        return "intraday"
    names = (name for name, (low, high) in _SPACINGS.items() if low <= usual <= high)
    return next(names, None)


def _skips(index: pd.Index, dates: pd.Index, unless: str) -> list[str]:
    days, step = np.diff(instants(dates)) / DAY, spacing(dates)
    usual = np.sort(days)[len(days) // 4]
    skipped = days > max(1.5 * usual, _LONGEST_HOLIDAY)
    if step in (None, "intraday") or not skipped.any():
        return []
    at = skipped.argmax()
    return [
        f"The {step} index skips periods, first between {show(index[at])} and "
        f"{show(index[at + 1])}, so the lags reach across a gap. Test an unbroken "
        f"stretch, or put the rows back and name them in exclude=.{unless}"
    ]


def check_dates(
    index: pd.Index, sort: str = "sort_index()", unless: str | None = None
) -> list[str]:
    """Refuse dates that are missing, repeated or out of order; return any cautions.

    Messages offer the call `sort`, and end with `unless`: what to do if the labels
    are not dates after all.
    """
    if len(index) < 2 or (dates := as_dates(index)) is None:
        return []
    if isinstance(dates, pd.PeriodIndex) and (np.diff(dates.asi8) == 1).all():
        return []
    if unless is None:
        unless = (
            _UNLESS_NUMBERS if index.inferred_type in ("integer", "floating") else ""
        )
    cautions: list[str] = []
    illegible: list[str] = []
    if dates.hasnans and holds_text(index):
        strays, illegible = _unread(index, dates)
        if strays:
            cautions.append(
                f"The row labelled {strays[0]!r} is tested as an observation, though "
                f"the other labels are dates ({len(strays)} such in all). Drop it if "
                f"it is a total or a note.{unless}"
            )
        index, dates = index[dates.notna()], dates.dropna()
    refuse_disorder(index, dates, sort, unless)
    return cautions if illegible else cautions + _skips(index, dates, unless)


def unchecked_dates(index: pd.Index) -> list[str]:
    """A note, if labels look like dates but cannot be read."""
    if not holds_text(index):
        return []
    if (dates := as_dates(index)) is None:
        labels = as_text(index)
        illegible = list(labels[:1]) if look_like_dates(labels) else []
    else:
        illegible = _unread(index, dates)[1] if dates.hasnans else []
    return [
        f"Labels such as {label!r} look like dates but cannot be read, so their order "
        "was not checked. The rows must run from oldest to newest; parse them with "
        "pd.to_datetime to have that checked."
        for label in illegible[:1]
    ]
