"""Recognizing dates among index labels that pandas does not hold as dates."""

import re
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

_YEARS = (1600, 2200)
_PERIODS = {
    r"(?P<year>\d{4})[-: ]?[Qq](?P<part>[1-4])": 4,
    r"[Qq](?P<part>[1-4])[-/ ](?P<year>\d{4})": 4,
    r"(?P<year>\d{4})[-: ]?[Mm](?P<part>\d\d?)": 12,
}
# Formats that pandas does not guess.
_TEXT_FORMATS = ("ISO8601", "%b %Y", "%B %Y", "%b-%Y", "%m/%Y", "%Y/%m")
# Months and days that are written as one integer, by the digits after the year.
_INTEGER_FORMATS = {2: "%Y%m", 4: "%Y%m%d"}


def _are_years(values: pd.Index) -> bool:
    return bool(_YEARS[0] <= values.min() <= values.max() <= _YEARS[1])


def _from_years(years: pd.Index) -> pd.Index:
    """Years, whole or with fractions such as 1959.25."""
    seconds = (years.to_numpy(dtype=float) - 1970) * 365.2425 * 86_400
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"))


def _from_integers(index: pd.Index) -> pd.Index | None:
    if _are_years(index):
        return _from_years(index)
    for digits, layout in _INTEGER_FORMATS.items():
        if _are_years(index.astype(float) // 10**digits):
            return pd.to_datetime(index.astype(str), format=layout)
    return None


def _from_text(index: pd.Index) -> pd.Index | None:
    for pattern, per_year in _PERIODS.items():
        if re.fullmatch(pattern, index[0]):
            parts = index.str.extract(f"^{pattern}$").astype(int)
            return _from_years(parts["year"] + (parts["part"] - 1) / per_year)
    if all(map(str.isdecimal, index)):
        return _from_integers(index.astype(np.int64))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the day cannot come first, or second
        guesses = [guess_datetime_format(index[0], first) for first in (False, True)]
    readings = []
    for layout in [*_TEXT_FORMATS, *(g for g in guesses if g and "%Y" in g)]:
        with suppress(ValueError):
            readings.append(pd.to_datetime(index, format=layout, utc=True))
    # 01/04/1959 may be in January or in April: take the more even reading.
    return min(readings, key=lambda dates: np.diff(dates.asi8).std(), default=None)


def _from_levels(index: pd.MultiIndex) -> pd.Index | None:
    """(year, quarter or month), or the dates in the last level, as in a panel."""
    last = index.get_level_values(-1)
    if index.nlevels > 1 and last.inferred_type == "integer" and last.max() in (4, 12):
        years = index.get_level_values(-2)
        if years.inferred_type == "integer" and _are_years(years):
            return _from_years(years + (last - 1) / last.max())
    return as_dates(last)


def as_dates(index: pd.Index) -> pd.Index | None:
    """Two or more labels as periods or timestamps, if they plainly are dates."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index
    kind = index.inferred_type
    with suppress(TypeError, ValueError, OverflowError):  # they only looked like dates
        if isinstance(index, pd.MultiIndex):
            return _from_levels(index)
        if kind == "integer":
            return _from_integers(index)
        if kind == "floating" and _are_years(index):
            return _from_years(index)
        if kind in ("date", "datetime"):
            return pd.to_datetime(index, utc=True)
        if kind == "string":
            return _from_text(index)
    return None
