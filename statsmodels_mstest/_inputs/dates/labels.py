"""Recognizing dates among labels that pandas does not hold as dates."""

import re

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from .spellings import LastStep, read_text

_YEARS = (1600, 2200)
_WITH_CLOCK = re.compile(r"^(\d{8})(\d\d)(\d\d)?(\d\d)?$")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_NUMBER = re.compile(r"\s*\d+(\.\d+)?\s*")


def _are_years(values: Array) -> bool:
    return bool(_YEARS[0] <= values.min() <= values.max() < _YEARS[1] + 1)


def _periods(years: Array, parts: Array, per_year: int) -> pd.Index:
    """Years, quarters or months; `parts` count from 1 within each year."""
    ordinals = np.round((years - 1970) * per_year + parts - 1).astype(np.int64)
    return pd.PeriodIndex.from_ordinals(
        ordinals, freq={1: "Y", 4: "Q", 12: "M"}[per_year]
    )


def _from_fractional_years(values: Array) -> pd.Index:
    """1959.25 as a share of the year, 1959.2 as a quarter, 1959.04 as a month."""
    years, share = np.divmod(values, 1)
    for per_year, parts, slack in (
        (4, 4 * share + 1, 0.0),
        (12, 12 * share + 1, 0.07),  # 1959.08 is rounded
        (4, 10 * share, 0.0),
        (12, 100 * share, 0.0),
    ):
        whole = np.abs(parts - parts.round()).max() <= slack + 0.02
        if whole and 0.5 < parts.min() <= parts.max() < per_year + 0.5:
            return _periods(years, parts, per_year)
    starts = (years - 1970).astype(int).astype("M8[Y]")
    ends = starts + np.timedelta64(1, "Y")
    seconds = (ends.astype("M8[s]") - starts).astype(float)
    return pd.DatetimeIndex(starts + (share * seconds).round().astype("m8[s]"))


def _from_numbers(values: Array) -> pd.Index | None:
    """Years, or years followed by the digits of a part of the year, and of a time."""
    known = ~np.isnan(values)
    if not known.all():
        dates = _from_numbers(values[known]) if known.mean() > 0.5 else None
        return None if dates is None else with_missing(dates, known)
    if not _YEARS[0] <= values.min() <= values.max() < 1e14:
        return None
    if (values % 1).any():
        return _from_fractional_years(values) if _are_years(values) else None
    if _are_years(values):
        return _periods(values, np.ones(1), 1)
    digits = np.log10(values).astype(int) + 1
    if not _are_years(values // 10.0 ** (digits - 4)):
        return None
    labels = map(str, values.astype(np.int64).tolist())
    dates = read_text(tuple(_WITH_CLOCK.sub(_with_clock, x) for x in labels))
    if dates is None or not dates.hasnans:
        return dates
    # Some labels were not read. That is plausible if they are annual totals, such as
    # 1990 or 199013 among months. Otherwise these are row numbers that resemble dates.
    other_kind = not np.isin(digits[dates.isna()], digits[dates.notna()]).any()
    few = isinstance(dates, pd.PeriodIndex) and dates.isna().mean() < 0.25
    return dates if other_kind or few else None


def _with_clock(digits: re.Match[str]) -> str:
    return "{} {}:{}:{}".format(*digits.groups("00"))


def with_missing(dates: pd.Index, present: Array) -> pd.Index:
    """The dates in the rows that are `present`, and NaT in the others."""
    return dates.take(np.where(present, present.cumsum() - 1, -1), fill_value=pd.NaT)


def from_parts(index: pd.MultiIndex) -> pd.Index | None:
    """Dates from levels that end in a year and its parts, or in a day and its time."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    if len(levels) > 1 and len(index) and _CLOCK.fullmatch(str(levels[-1][0])):
        days = (day.partition(" 00:00:00")[0] for day in as_text(levels[-2]))
        moments = zip(days, as_text(levels[-1]), strict=True)
        if (dates := read_text(tuple(map(" ".join, moments)))) is not None:
            return dates
    for count in range(2, min(len(levels), 5) + 1):
        years = levels[-count]
        if years.dtype.kind not in "iuf":
            continue
        if not _are_years(years.to_numpy(dtype=float, na_value=np.nan)):
            continue
        parts = zip(*map(as_text, levels[-count:]), strict=True)
        layout = ("{} {}", "{} {} {}", "{} {} {} {}:00", "{} {} {} {}:{:0>2}")[
            count - 2
        ]
        dates = read_text(tuple(layout.format(*part) for part in parts))
        if dates is not None and not dates.hasnans:
            return dates
    return None


def _decoded(label: object) -> str:
    return label.decode(errors="replace") if isinstance(label, bytes) else str(label)


def as_text(index: pd.Index) -> tuple[str, ...]:
    """The labels as they would stand in a file."""
    return tuple(
        "" if missing else _decoded(label).removesuffix(".0")
        for label, missing in zip(index.tolist(), index.isna(), strict=True)
    )


def holds_text(index: pd.Index) -> bool:
    """Whether the labels are text, or a mix that is best read as text."""
    mixed = ("string", "mixed", "mixed-integer", "time", "bytes")
    return not isinstance(index, pd.MultiIndex) and index.inferred_type in mixed


def holds_plain_numbers(index: pd.Index) -> bool:
    """Whether the labels are numbers, whatever their dtype."""
    numbers = ("integer", "integer-na", "floating", "mixed-integer-float")
    return index.inferred_type in numbers


def as_dates(index: pd.Index, after: LastStep | None = None) -> pd.Index | None:
    """The labels as periods or timestamps, if most plainly are; NaT for the rest."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index
    if not len(index):
        return None
    if isinstance(index, pd.MultiIndex):
        dates = from_parts(index)  # or else they may be last, as in a panel
        return as_dates(index.get_level_values(-1)) if dates is None else dates
    if isinstance(index, pd.CategoricalIndex):
        return as_dates(pd.Index(index.tolist()))
    if isinstance(index, pd.IntervalIndex):
        return as_dates(index.left)
    if holds_plain_numbers(index):
        return _from_numbers(index.to_numpy(dtype=float, na_value=np.nan))
    if not holds_text(index) and index.inferred_type not in (
        *("date", "datetime", "datetime64", "period"),
    ):
        return None
    labels = as_text(index)
    if all(map(_NUMBER.fullmatch, labels)):
        return _from_numbers(np.array(labels, dtype=float))
    return read_text(labels, after)


def instants(dates: pd.Index, how: str = "start") -> Array:
    """When each date starts or ends, by the local clock."""
    if isinstance(dates, pd.PeriodIndex):
        return dates.array.asfreq("us", how).asi8.view("M8[us]")
    return dates.tz_localize(None).to_numpy().astype("M8[us]")
