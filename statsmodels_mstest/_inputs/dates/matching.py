"""Finding a model's dates among a table's, however either writes them.

Two labels are the same date if they are the same instant. Failing that, they are
compared as periods: a month may be given by its first day, its last, or its name.
"""

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from .labels import instants
from .spacing import skips, spacing
from .spellings import DAY

# The period that a timestamp stands for, by the usual step between a model's dates.
# Weeks are compared by day, since sources disagree on when one starts. pandas has no
# half-year period, so those are compared by month.
_PERIODS = {"daily": "D", "weekly": "D", "monthly": "M", "half-yearly": "M"}
# A quarter may be dated by its first or its last month: 2020-01-01 and 2020-03-31 are
# both 2020Q1. So quarters and years are compared as such if all dates fall in these
# months. Other months suggest a fiscal calendar, which is compared by month.
_EDGE_MONTHS = {
    "quarterly": ("Q", (1, 3, 4, 6, 7, 9, 10, 12)),
    "annual": ("Y", (1, 12)),
}


def label_rows(wanted: pd.Index, labels: pd.Index) -> Array:
    """The row of each wanted label; -1 if it is missing, absent or repeated."""
    if (
        labels.is_unique
        and wanted.equals(labels)
        and not wanted.to_flat_index().hasnans
    ):
        return np.arange(len(labels))
    usable = ~labels.duplicated(keep=False)
    if not isinstance(labels, pd.MultiIndex):
        usable &= labels.notna()
    return np.r_[np.flatnonzero(usable), -1][labels[usable].get_indexer(wanted)]


def _calendar_days(dates: pd.Index, other: pd.Index) -> pd.Index | None:
    """Timestamps without their zone, in the zone that shows the days they stand for.

    Converting midnight to another zone may change the day. So we look for the zone in
    which they are at midnight. Other times in UTC could belong to either day.
    """
    if getattr(dates, "tz", None) is None:
        return dates
    zone = getattr(other, "tz", None)
    for candidate in (dates.tz, zone or "UTC", "UTC"):
        if (local := dates.tz_convert(candidate)).dropna().is_normalized:
            return local.tz_localize(None)
    if str(dates.tz) != "UTC":
        return dates.tz_localize(None)
    if zone is None:
        return None
    return dates.tz_convert(zone).tz_localize(None)


def _as_periods(dates: pd.Index, freq: object) -> pd.Index:
    """The period that holds each date; NaT for one that no period holds whole."""
    if isinstance(dates, pd.DatetimeIndex):
        return dates.tz_localize(None).to_period(freq)
    first = dates.asfreq(freq, "start")
    return first.where(first == dates.asfreq(freq, "end"))


def _common_period(ours: pd.Index, theirs: pd.Index, step: str | None) -> object:
    """The frequency at which the two are compared, or None."""
    if isinstance(ours, pd.PeriodIndex):
        return ours.freq
    if isinstance(theirs, pd.PeriodIndex) and theirs.freqstr != "D":
        return theirs.freq
    if step not in _EDGE_MONTHS:
        return _PERIODS.get(str(step))
    freq, months = _EDGE_MONTHS[step]
    at_edges = all(x.dropna().month.isin(months).all() for x in (ours, theirs))
    return freq if at_edges else "M"


def _periods(ours: pd.Index, theirs: pd.Index) -> tuple[pd.Index, pd.Index] | None:
    """Both as periods of one frequency, if that keeps our dates apart."""
    step, first, second = spacing(ours.dropna()), ours, theirs
    if step != "intraday":
        first, second = _calendar_days(ours, theirs), _calendar_days(theirs, ours)
    if first is None or second is None:
        return None
    if (freq := _common_period(first, second, step)) is None:
        return None
    first, second = _as_periods(first, freq), _as_periods(second, freq)
    distinct = first.nunique() == ours.nunique()
    return (first, second) if distinct else None


def _same_kind(ours: pd.Index, theirs: pd.Index) -> bool:
    """Whether pandas compares the two as they are."""
    if isinstance(ours, pd.DatetimeIndex) and isinstance(theirs, pd.DatetimeIndex):
        return (ours.tz is None) == (theirs.tz is None)
    return bool(ours.dtype == theirs.dtype)


def date_rows(ours: pd.Index, theirs: pd.Index, count: int) -> Array:
    """Their row for each of our last `count` dates; -1 where there is none."""
    rows, last = np.full(count, -1), slice(len(ours) - count, None)
    if _same_kind(ours, theirs):
        rows = label_rows(ours[last], theirs)
    if (rows < 0).any() and (periods := _periods(ours, theirs)) is not None:
        rows = np.where(rows < 0, label_rows(periods[0][last], periods[1]), rows)
    return rows


def written_like(ours: pd.Index, theirs: pd.Index) -> pd.Index | None:
    """Their dates as the kind of labels that ours are, if they can be."""
    if not _same_kind(ours, theirs):
        if (periods := _periods(ours, theirs)) is None:
            return None
        if isinstance(ours, pd.PeriodIndex):
            return periods[1]
        theirs = periods[1].to_timestamp().tz_localize(ours.tz, nonexistent="NaT")
    return theirs.tz_convert(ours.tz) if getattr(ours, "tz", None) else theirs


def next_dates(ours: pd.Index, theirs: pd.Index) -> pd.Index:
    """Those of `theirs` that continue irregular dates, such as trading days.

    They end before a pause much longer than any of ours, or a weekday that we lack.
    There are none if the table has other dates than we do within our sample.
    """
    later = written_like(ours, theirs)
    if later is None:
        return ours[:0]
    # Unless it plainly starts later, the table may have some of our dates too.
    if not (
        spacing(ours) == "daily"
        and (instants(later) >= instants(ours[-1:]) + DAY).all()
    ):
        rows = date_rows(ours, theirs, len(ours))
        later = later.delete(rows[rows >= 0])
    later = later.dropna().unique().sort_values()
    later = later[later > ours[0]]
    if not len(later) or later[0] <= ours[-1]:
        return ours[:0]
    whole, last = ours.append(later), len(ours) - 1
    pauses = np.diff(instants(whole)).astype(float)
    broken = (skips(whole) | (pauses > 1.5 * pauses[:last].max(initial=0)))[last:]
    if spacing(ours) in ("daily", "intraday"):
        broken |= ~np.isin(later.array.day_of_week, ours.array.day_of_week)
    return later[: np.r_[broken, True].argmax()]
