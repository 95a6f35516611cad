"""Checking that dates rise, without repeats or gaps.

A label that cannot be parsed is of one of three kinds: blank; no date at all, such as
"Total"; or unreadable, which means shaped like a date, such as "2020-02-31".
`check_dates` warns of the first two kinds, and `unreadable_date_notes` notes the third.
`unchecked_order_notes` adds to that a note on row numbers that do not rise.
"""

import numpy as np
import pandas as pd

from ..._core.errors import InputError
from ..._core.formatting import show
from ..._core.sentences import with_advice
from .labels import as_dates, as_text, holds_plain_numbers, holds_text
from .serials import read_serials, unread_numbers
from .sorting import how_to_sort
from .spacing import skips, spacing
from .spellings import look_like_dates, word_pattern

BLANK_ROWS = "Drop blank rows with dropna(how='all'), and give any others their date."
_UNLESS_NUMBERS = " If these labels are not dates, call reset_index(drop=True) instead."
# The months in which summer time ends, in either hemisphere.
_AUTUMN = (3, 4, 9, 10, 11)


class DisorderError(InputError):
    """Dates are missing, repeated or out of order."""


def _unparsed_labels(index: pd.Index, dates: pd.Index) -> tuple[list[str], list[str]]:
    """The labels that are no dates (with "" for blanks), and the unreadable ones."""
    labels = np.array(as_text(index), dtype=object)
    usual, unread = word_pattern(labels[dates.notna().argmax()]), labels[dates.isna()]
    # If the dates skip no period, an unread label such as a 13th month is no date.
    if isinstance(dates, pd.PeriodIndex) and not skips(dates.dropna()).any():
        return list(unread), []
    return (
        [label for label in unread if word_pattern(label) != usual],
        [label for label in unread if word_pattern(label) == usual],
    )


def _clocks_went_back(times: pd.Index) -> bool:
    """Whether the only repeated times are those at which summer time may end."""
    if not isinstance(times, pd.DatetimeIndex) or times.tz is not None:
        return False
    again = times[times.duplicated()]
    return bool(
        spacing(times) == "intraday"
        and (again.month.isin(_AUTUMN) & again.hour.isin([23, 0, 1, 2, 3])).all()
        and again.floor("h").nunique() == again.year.nunique()
    )


def refuse_disorder(
    index: pd.Index, times: pd.Index, columns: pd.DataFrame | None, unless: str
) -> None:
    """Refuse `times` that do not rise. They are those of `index`, or of `columns`."""
    if times.hasnans:
        raise DisorderError(
            f"The date of row {times.isna().argmax()} is missing. {BLANK_ROWS}"
        )
    if times.has_duplicates:
        remedy = (
            "The tests take one series, with one row for each date: select one "
            f"series, or drop or average the duplicates.{unless}"
        )
        if str(getattr(times, "freqstr", "")).startswith("Y"):
            remedy = (
                "If a year's rows are its seasons, label them by month or quarter. If "
                f"they are different series, select one.{unless}"
            )
        elif _clocks_went_back(times):
            remedy = (
                "If the clocks went back then, keep both rows, and give the dates "
                "their time zone, as in tz_localize('Europe/Berlin', "
                "ambiguous='infer')."
            )
        repeated = show(index[times.duplicated().argmax()])
        raise DisorderError(f"The date {repeated} is repeated. {remedy}")
    if not times.is_monotonic_increasing:
        at = (times[1:] < times[:-1]).argmax()
        raise DisorderError(
            f"The dates run backwards: {show(index[at + 1])} follows "
            f"{show(index[at])}. {how_to_sort(index, times, columns)}{unless}"
        )


def _skipped(index: pd.Index, dates: pd.Index, unless: str) -> list[str]:
    if not (skipped := skips(dates)).any():
        return []
    at, step = skipped.argmax(), spacing(dates)
    what = f"{step} index" if step else "index"
    fact = (
        f"The {what} skips periods, first between {show(index[at])} and "
        f"{show(index[at + 1])}, so the lags reach across a gap."
    )
    advice = "Test an unbroken stretch, or put the rows back and name them in exclude=."
    return [with_advice(fact, advice + unless)]


def _outer_dates(index: pd.MultiIndex) -> list[str]:
    """Check a level of dates that has other levels inside it, as a panel's has."""
    for level in map(index.get_level_values, range(index.nlevels - 1)):
        if as_dates(level) is not None and level.nunique() > 1:
            unless = " If the inner level orders the rows of a date, all is well."
            try:
                return check_dates(level, unless=unless if level.has_duplicates else "")
            except DisorderError as error:
                return [str(error)]
    return []


def check_dates(
    index: pd.Index, columns: pd.DataFrame | None = None, unless: str | None = None
) -> list[str]:
    """Refuse dates that are missing, repeated or out of order; return any cautions.

    `columns` are those that the index was made from, if any. Messages end with
    `unless`: what to do if the labels are not dates after all.
    """
    if len(index) < 2:
        return []
    if (dates := as_dates(index)) is None:
        if (serials := read_serials(index)) is None:
            return _outer_dates(index) if isinstance(index, pd.MultiIndex) else []
        dates = serials.dates
    if isinstance(dates, pd.PeriodIndex) and (np.diff(dates.asi8) == 1).all():
        return []
    if unless is None:
        unless = _UNLESS_NUMBERS if holds_plain_numbers(index) else ""
    cautions: list[str] = []
    unreadable: list[str] = []
    if dates.hasnans and (holds_text(index) or not index.hasnans):
        not_dates, unreadable = _unparsed_labels(index, dates)
        if "" in not_dates:
            cautions.append(with_advice("Some rows have no date.", BLANK_ROWS))
        if not_dates := list(filter(None, not_dates)):
            fact = (
                f"The row labelled {not_dates[0]!r} is tested as an observation, "
                "though it is not a date like the other labels "
                f"({len(not_dates)} such in all)."
            )
            advice = f"Drop it if it is a total, an average or a note.{unless}"
            cautions.append(with_advice(fact, advice))
        columns = None if columns is None else columns[dates.notna()]
        index, dates = index[dates.notna()], dates.dropna()
    refuse_disorder(index, dates, columns, unless)
    return cautions if unreadable else cautions + _skipped(index, dates, unless)


def _unordered_numbers(index: pd.Index) -> list[str]:
    """A note on numbers that do not rise, as sort_values or concat leaves them."""
    falls = np.flatnonzero(np.diff(index.to_numpy(dtype=float, na_value=np.nan)) <= 0)
    return [
        with_advice(
            f"The rows' labels do not rise ({show(index[at + 1])} follows "
            f"{show(index[at])}), so they name rows, not times. The rows are taken to "
            "run from oldest to newest as they stand.",
            "If these are old row numbers, call reset_index(drop=True), or set_index "
            "with the dates.",
        )
        for at in falls[:1]
    ]


def unchecked_order_notes(index: pd.Index) -> list[str]:
    """A note, if the labels could not confirm the rows' order, and may mislead."""
    notes = unreadable_date_notes(index)
    if not notes and holds_plain_numbers(index) and as_dates(index) is None:
        return _unordered_numbers(index)
    return notes


def unreadable_date_notes(index: pd.Index) -> list[str]:
    """A note, if labels look like dates but cannot be read."""
    if (dates := as_dates(index)) is not None:
        unreadable = _unparsed_labels(index, dates)[1] if dates.hasnans else []
    elif (serials := read_serials(index)) is not None:
        return [serials.note] if serials.note else []
    elif unread_numbers(index):
        unreadable = list(as_text(index[:1]))
    else:
        labels = index.get_level_values(-1)
        if isinstance(labels, pd.CategoricalIndex):
            labels = labels.astype(object)
        texts = as_text(labels) if holds_text(labels) else ()
        unreadable = list(texts[:1]) if look_like_dates(texts) else []
    return [
        with_advice(
            f"Labels such as {label!r} look like dates but cannot be read, so their "
            "order was not checked. The rows must run from oldest to newest;",
            "parse them with pd.to_datetime and its format= to have that checked.",
        )
        for label in unreadable[:1]
    ]
