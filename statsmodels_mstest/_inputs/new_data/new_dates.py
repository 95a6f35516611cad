"""The dates of new observations, which continue a sample or make another."""

from dataclasses import replace

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import SpecificationWarning

from ..._core import limits
from ..._core.errors import InputError, warn
from ..._core.formatting import show
from ..dates.labels import holds_plain_numbers, instants
from ..dates.matching import written_like
from ..dates.order import check_dates
from ..dates.spacing import frequency, spacing
from ..tables.timeline import are_row_numbers
from .row_labels import RowLabels

_LONG_WEEKEND = np.timedelta64(4, "D")


def _span(labels: RowLabels) -> str:
    first, last = show(labels.index[0]), show(labels.index[-1])
    return f"is dated {first}" if len(labels) == 1 else f"runs from {first} to {last}"


def _starts_too_early(ours: RowLabels, theirs: RowLabels) -> bool:
    rows = ours.rows_in(theirs, len(ours))
    if rows is not None and (rows >= 0).any():
        return True
    if ours.dates is not None and theirs.dates is not None:
        return bool(instants(theirs.dates)[0] <= instants(ours.dates, "end")[-1])
    numbers = holds_plain_numbers(ours.index) and holds_plain_numbers(theirs.index)
    return numbers and bool(theirs.index[0] <= ours.index[-1])


def _mismatch(ours: RowLabels, theirs: RowLabels, absent: pd.Index) -> InputError:
    """Why the new rows do not continue ours; `absent` are the labels that they lack."""
    last, start = show(ours.index[-1]), f"endog {_span(theirs)}"
    if _starts_too_early(ours, theirs):
        return InputError(
            f"{start}, which overlaps the sample: that ends at {last}. Pass only the "
            "later rows, or an array if its labels mean nothing. For revised data, "
            "pass them all to apply()."
        )
    if not same_spacing(ours, theirs) and len(theirs) > 2:
        return InputError(
            f"{start}, in other steps than the sample's, or with gaps. Pass a row for "
            f"every date after {last}, at the sample's frequency."
        )
    if not len(absent) or pd.isna(absent[0]):
        return InputError(
            f"{start}, which leaves a gap after {last}, or has dates that the sample's "
            "calendar lacks. Pass the rows between too. If there are none, as when a "
            "market was closed, pass all the data to apply()."
        )
    return InputError(
        f"{start} and lacks {show(absent[0])}, which leaves a gap: the sample ends at "
        f"{last}. Pass a row for every date, with NaN and exclude= where a value is "
        "unknown. For a separate sample, use apply()."
    )


def _after_holidays(ours: RowLabels, theirs: RowLabels) -> pd.Index | None:
    """The old and the new dates, if the new ones only differ by skipping holidays.

    A sample that has had every weekday so far leads us to expect every weekday, but a
    market's first holiday may come in the new rows. These must then be weekdays, one
    row each, at most four days apart, and skip at most three weekdays plus one for
    every ten rows. An explicit freq="B" says that no weekday is a holiday, so a skip is
    then a gap.
    """
    dates = ours.dates
    if dates is None or theirs.dates is None or not isinstance(dates, pd.DatetimeIndex):
        return None
    if dates.freq is not None or frequency(dates) != pd.offsets.BDay():
        return None
    if (new := written_like(dates, theirs.dates)) is None:
        return None
    days = instants(dates[-1:].append(new)).astype("M8[D]")
    pauses = np.diff(days)
    if not np.is_busday(days).all() or pauses.min() <= np.timedelta64(0, "D"):
        return None
    holidays = np.busday_count(days[0], days[-1]) - len(new)
    if pauses.max() > _LONG_WEEKEND or not 0 < holidays <= 3 + len(new) // 10:
        return None
    warn(
        "endog skips a weekday, which the sample never does. It is taken for a "
        "holiday. If it is not, pass a row with NaN, and name it in exclude=.",
        SpecificationWarning,
    )
    return dates.append(new)


def _continuing_dates(ours: RowLabels, theirs: RowLabels) -> RowLabels:
    """Our labels and the next ones, which must be theirs if the two can be compared."""
    count = len(theirs)
    whole = ours.extended(count).completed(theirs)
    rows = whole.rows_in(theirs, count)
    # pandas labels new rows 0, 1, 2, ... by default, which says nothing of their dates,
    # so they take the next ones. But a table longer than the sample may be the old and
    # the new rows together, passed by mistake. Its labels are compared below.
    if theirs.are_default and ours.dates is not None and count <= len(ours):
        return whole
    if rows is None or (rows == np.arange(count)).all():
        return whole
    if (dates := _after_holidays(ours, theirs)) is None:
        raise _mismatch(ours, theirs, whole.index[len(ours) :][rows < 0])
    return replace(whole, index=dates, dates=dates)


def appended(ours: RowLabels, theirs: RowLabels) -> RowLabels:
    """The labels of the sample and of the new rows, which must follow it directly."""
    if theirs.dates is not None:
        check_dates(theirs.dates)
    whole = _continuing_dates(ours, theirs)
    index, dates = whole.index, whole.dates
    if theirs.dates is not None and ours.in_our_spelling(theirs.index) is not None:
        index = ours.index.append(theirs.index).set_names(ours.index.names)
    elif index.to_flat_index()[len(ours) :].hasnans:  # no rule gave the new labels
        if dates is not None or theirs.made_up or theirs.are_default:
            raise InputError(
                "The sample's labels follow no rule that could continue them. Pass "
                "endog as a Series or a DataFrame, with labels like the sample's."
            )
        if _starts_too_early(ours, theirs):
            raise _mismatch(ours, theirs, index[:0])
        index = ours.index.append(theirs.index)
    table_index = whole.table_index
    if ours.table_index is not None and theirs.table_index is not None:
        table_index = ours.table_index.append(theirs.table_index)
    return replace(whole, index=index, table_index=table_index)


def _steps_to_reach(earlier: RowLabels, later: RowLabels) -> int:
    """More than enough steps for the earlier labels to reach the later ones."""
    if earlier.dates is not None and later.dates is not None:
        first, second = instants(earlier.dates.dropna()), instants(later.dates.dropna())
    elif holds_plain_numbers(earlier.index) and holds_plain_numbers(later.index):
        first, second = earlier.index.to_numpy(), later.index.to_numpy()
    else:
        return 1
    if first[-1] <= first[0]:
        return 1
    steps = (second[0] - first[-1]) / (first[-1] - first[0]) * len(first)
    return int(np.clip(1.05 * steps + 5, 1, limits.OBSERVATIONS))


def offset(ours: RowLabels, theirs: RowLabels) -> int | None:
    """By how many of our rows another sample starts later; None if it has no dates.

    Trends and seasons are functions of the date, so they depend on this.
    """
    numbered = are_row_numbers(ours.index) and ours.index.is_monotonic_increasing
    if (theirs.are_default and not numbered) or ours.rows_in(theirs, len(ours)) is None:
        return None
    for earlier, later, sign in ((ours, theirs, 1), (theirs, ours, -1)):
        longer = earlier.extended(_steps_to_reach(earlier, later))
        known = np.flatnonzero(longer.index.to_flat_index().notna())
        longer = longer[: known[-1] + 1]
        rows = longer.rows_in(later, len(longer))
        if rows is None or not len(shared := np.flatnonzero(rows >= 0)):
            continue
        shifts = set((shared - rows[shared]).tolist())
        if len(shifts) == 1 and same_spacing(ours, theirs):
            return int(sign * shifts.pop())
    raise InputError(
        f"The model has a trend or seasons, and endog, which {_span(theirs)}, is not "
        "on the fit's calendar. Pass data that include some of the fit's dates, at "
        "the same frequency and without gaps; or an array, whose first row counts as "
        "the fit's first."
    )


def same_spacing(ours: RowLabels, theirs: RowLabels) -> bool:
    """Whether the dates, if both have any, are as far apart."""
    if ours.dates is None or theirs.dates is None or len(theirs) < 2:
        return True
    return spacing(ours.dates.dropna()) == spacing(theirs.dates.dropna())
