"""Reading dates that are written as text.

pandas guesses a format from the first label alone, misses many that statistical
offices use, and warns as it goes. Here every layout that fits is tried on all the
labels, and the one that makes the most regular calendar wins.
"""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..._core.arrays import Array

DAY = np.timedelta64(1, "D")
LastStep: TypeAlias = tuple[np.datetime64, np.datetime64]  # a sample's last two dates
_MONTHS = (
    *("jan", "feb", "mar", "apr", "may", "jun"),
    *("jul", "aug", "sep", "oct", "nov", "dec"),
)
_QUARTERS = ("i", "ii", "iii", "iv")
# Three months by their initials, such as DJF, stand for the middle one.
_SEASONS = tuple("djfmamjjasondj"[i : i + 3] for i in range(12))
_NUMBERS = {
    name: i + 1
    for names in (_MONTHS, _SEASONS, _QUARTERS)
    for i, name in enumerate(names)
}
MONTH_NAME = rf"(?P<month>{'|'.join(_MONTHS + _SEASONS)})[a-z]*"
_FIELDS = {
    "Y": r"(?P<year>1[6-9]\d\d|2[01]\d\d|2200)",
    "Z": r"(?P<short_year>\d\d)",
    "N": r"(?P<next_year>\d\d|\d{4})",
    "H": r"(?P<half>[12])",
    "Q": r"(?P<quarter>0?[1-4]|i{1,3}|iv)",
    "M": r"(?P<month>0?[1-9]|1[0-2])",
    "B": MONTH_NAME,
    "W": r"(?P<week>[0-4]?\d|5[0-3])",
    "J": r"(?P<day_of_year>[0-2]?\d?\d|3[0-6]\d)",
    "D": r"(?P<day>0?[1-9]|[12]\d|3[01])",
}
# Capitals are fields, and a space is any punctuation. Ties go to the first.
_LAYOUTS = (
    *("Y", "Y N", r"Y(?=\d$)Q", r"Y(?=\d\d$)M", r"Y(?=\d{4}$)M(?=\d\d$)D"),
    *("Y Q", "Y q Q", "Y Q q", "q Q Y", "Q q Y", "q Q Z", "Q q Z", "Z q Q", "Q Y"),
    *("Y M", "Y m M", "m M Y", "M Y", "Y B", "B Y", "B Z", "Z B", "M Z"),
    *("Y H", "Y [hs] H", "[hs] H Y", "Y w W", "w W Y", "Y W", r"Y(?=\d\d$)W"),
    *("Y J", r"Y(?=\d{3}$)J"),
    *("Y M D", "M D Y", "D M Y", "Y B D", "B D Y", "D B Y"),
    *("M D Z", "D M Z", "Z M D", "B D Z", "D B Z", "Z B D"),
    *("B D", "D B", "M D", "D M"),  # so that a day is not taken for a year
)
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}
_FREQUENCIES = {1: "M", 3: "Q", 12: "Y"}
_LAST_SHORT_YEAR = 2049
# Ways to count weeks: the day in January that week 1 holds, and a NumPy weekmask of the
# days on which a week may start ("1111111" is any day). They are ISO's,
# epidemiologists', strftime's %U and %W, and counting from New Year's Day.
_WEEK_ONE = ((4, "Mon"), (4, "Sun"), (7, "Sun"), (7, "Mon"), (1, "1111111"))

_WORD = re.compile(r"\d+|[^\W\d_]+")
_FILLER = re.compile(
    r"st|nd|rd|th|of|fy|[年月日]|(mon|tue|wed|thu|fri|sat|sun)(\w*day)?"
)
_SYNONYMS = {"quarter": "q", "qtr": "q", "week": "w", "wk": "w"}
_CLOCK = re.compile(
    r"(?:^|(?<=\d)(?:t|,?\s+))(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?"
    r"\s*(?:z|utc|gmt|([-+]\d\d):?(\d\d)?)?$"
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.]+)?")
_DATE_LIKE = re.compile(
    rf"(?<!\d){_FIELDS['Y']}(?!\d)|\d+([-/.])\d+\2\d+|\d:\d\d|\d\d?/\d"
    rf"|^(?=.*\d).*\b({'|'.join(_MONTHS)})|q[1-4]"
)


@cache
def _pattern(layout: str) -> re.Pattern[str]:
    return re.compile("".join(_FIELDS.get(letter, letter) for letter in layout))


def _split(label: str) -> tuple[str, float, float]:
    """A label's words without the time; that time and its UTC offset, in seconds."""
    text, time, offset = label.strip().lower(), 0.0, 0.0
    if clock := _CLOCK.search(text):
        hour, minute, second, noon, ahead, more = clock.groups()
        hours = int(hour) % 12 + 12 * (noon == "pm") if noon else int(hour)
        time = 3600 * hours + 60 * int(minute) + float(second or 0)
        if ahead:
            offset = 3600 * int(ahead) + 60 * int(ahead[0] + (more or "0"))
        text = text[: clock.start()]
    words = (w for w in _WORD.findall(text) if not _FILLER.fullmatch(w))
    return " ".join(_SYNONYMS.get(word, word) for word in words), time, offset


def _some(labels: Sequence[str]) -> Sequence[str]:
    """About seven labels, spread over the sample."""
    return labels[:: max(1, len(labels) // 7)]


def _full_years(short: Array) -> Array:
    """Two-digit years, each in the century that brings it nearest to the last."""
    steps = (np.diff(short, prepend=short[0]) + 50) % 100 - 50
    years = short[0] + steps.cumsum()
    return years + (_LAST_SHORT_YEAR - years.max()) // 100 * 100


def _week_starts(years: Array, weeks: Array) -> Array:
    """The first day of each week, in the first calendar that has all these weeks."""
    new_years = (np.array([years, years + 1]) - 1970).astype("M8[Y]").astype("M8[D]")
    for day, weekmask in _WEEK_ONE:
        held = new_years + (day - 1) * DAY
        first, following = np.busday_offset(held, 0, "backward", weekmask=weekmask)
        starts = np.where(weeks > 0, first + 7 * DAY * (weeks - 1), new_years[0])
        if (starts < np.where(weeks > 0, following, first)).all():
            break
    return starts


def _read(texts: Sequence[str], layout: str) -> tuple[Array, int]:
    """The day that each text starts on, or NaT; and the months that it spans."""
    pattern = _pattern(layout)
    matches = [pattern.fullmatch(text) for text in texts]
    numbers = [[_NUMBERS.get(g) or int(g) for g in m.groups()] for m in matches if m]
    field = dict(zip(pattern.groupindex, np.array(numbers).T, strict=True))
    if "short_year" in field:
        field["year"] = _full_years(field["short_year"])
    year = field.get("year", np.full(len(numbers), 2000))
    part = next((name for name in _MONTHS_IN if name in field), "")
    span = _MONTHS_IN.get(part, 12)
    month = (12 * (year - 1970) + span * (field.get(part, 1) - 1)).astype("M8[M]")
    day = month + DAY * (field.get("day", 1) - 1)
    valid = day.astype("M8[M]") == month
    if "next_year" in field:
        valid = (field["next_year"] - year) % 100 == 1
    # A number without a "w" is a week only if some exceed 13, since statistical offices
    # number the annual average as month 13. It is a day of the year only if some exceed
    # 53, the most weeks.
    if "week" in field:
        day = _week_starts(year, field["week"])
        valid &= "w" in layout or field["week"].max() > 13
    if "day_of_year" in field:
        day = day + DAY * (field["day_of_year"] - 1)
        valid = (day.astype("M8[Y]") == month) & (field["day_of_year"].max() > 53)
    days = np.full(len(texts), "NaT", "M8[D]")
    days[np.flatnonzero([bool(m) for m in matches])[valid]] = day[valid]
    return days, 0 if {"day", "week", "day_of_year"} & set(field) else span


def _irregularity(dates: Array) -> tuple[int, int, int]:
    """How many labels are unread, how many steps reverse, how many are uneven."""
    unread = np.isnat(dates)
    steps = np.diff(dates[~unread]).astype(float)
    usual = np.median(steps) if len(steps) else 0
    turns = min((steps < 0).sum(), (steps > 0).sum())
    return unread.sum(), turns, (np.abs(steps - usual) > abs(usual) / 5).sum()


def _distance(days: Array, span: int, after: LastStep | None) -> tuple[float, ...]:
    """How far a reading is from continuing the dates `after`; smaller is nearer.

    Readings are ranked first by the rounded log ratio of their step to the sample's.
    Next, if the sample's step is a month or more, a reading loses if it starts in
    mid-month (days 2 to 25) on another day than the sample's: 01/02/2005 is then 1
    February rather than 2 January. Last comes the distance in days from the date that
    is expected next.
    """
    if after is None or not len(days := np.unique(days[~np.isnat(days)])):
        return ()
    step = (after[1] - after[0]) / DAY
    # A single label's step is its span, at 30.4 days a month; a single day has none, so
    # it is given the sample's.
    own = np.diff(days).min() / DAY if len(days) > 1 else 30.4 * span or step
    day, usual = ((x - x.astype("M8[M]")) // DAY + 1 for x in (days[0], after[1]))
    mid_month = step > 25 and 1 < day < 26 and day != usual
    away = np.abs((days - after[1]) / DAY - step).min()
    return round(abs(np.log(own / step))), bool(mid_month), away


@lru_cache(maxsize=2)
def read_text(
    labels: tuple[str, ...], after: LastStep | None = None
) -> pd.Index | None:
    """Periods or timestamps if most labels are dates, with NaT for the others.

    A few labels, such as 2005-01 and 2005-02, may be read equally well in several ways.
    Then the dates that they are expected to come `after` decide.
    """
    if all(map(_PLAIN_ISO.fullmatch, _some(labels))):
        stamps = pd.to_datetime(labels, format="ISO8601", errors="coerce", utc=True)
        if not stamps.hasnans:
            return stamps.tz_localize(None)
    examples = [_split(label)[0] for label in _some(labels)]
    layouts = [x for x in _LAYOUTS if any(map(_pattern(x).fullmatch, examples))]
    if not layouts:
        return None
    texts, times, offsets = zip(*map(_split, labels), strict=True)
    readings = {layout: _read(texts, layout) for layout in layouts}
    time = (1e6 * np.array(times)).astype("m8[us]")
    scores = {
        layout: (_irregularity(days + time), _distance(days, span, after))
        for layout, (days, span) in readings.items()
    }
    best = min(layouts, key=scores.__getitem__)
    days, span = readings[best]
    if not {"Y", "Z"} & set(best) or np.isnat(days).mean() >= 0.5:
        return None
    if span in _FREQUENCIES:
        return pd.DatetimeIndex(days).to_period(_FREQUENCIES[span])
    clock = days + time
    if (
        np.ptp(times) and not (clock[1:] > clock[:-1]).all()
    ):  # summer time may have ended
        clock -= (np.array(offsets) - min(offsets)).astype("m8[s]")
    return pd.DatetimeIndex(clock)


def look_like_dates(labels: Sequence[str]) -> bool:
    """Whether a person would take most of the labels for dates or times."""
    some = [label.strip().lower() for label in _some(labels)]
    return all(bool(_DATE_LIKE.search(x)) for x in some[1:-1] or some)


def word_pattern(label: str) -> tuple[int, ...]:
    """A label's shape: for each word, its number of digits (at least 2), or 0 for text.

    "5 Jan 2020" and "15 Feb 2021" both give (2, 0, 4).
    """
    words = _split(label)[0].split()
    return tuple(max(len(word), 2) if word.isdecimal() else 0 for word in words)
