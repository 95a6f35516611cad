"""From labels to dates: one table of strict formats, each tried on all labels."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.errors import InputError
from .._core.formatting import show
from .spacing import is_dated, months_apart, months_in, skipped_rows, usual_step

_FIRST_YEAR, _LAST_YEAR = 1600, 2200
_LATEST_SHORT_YEAR = 2050  # years of two digits get the last century that ends by then
_PROBES = 7  # labels that pick the formats worth trying on all
_WORD = re.compile(r"\d+|[^\W\d_]+")
_PADDED = re.compile(r"\D0\d$")
_ZONE = r"\s*(?:Z|[-+]\d\d:?\d\d)"
_MIDNIGHT = re.compile(rf"[ T]00:00(:00(\.0+)?)?({_ZONE})?$")
_ISO_TIME = re.compile(rf"\d{{4}}-\d\d-\d\d[ T][\d:.]+({_ZONE})?")
_YEAR = re.compile(r"(?<![\d.])(?:1[6-9]|20)\d\d(?!\d)")
_SHORT_YEAR = re.compile(r"([^\W\d]{3,})\W+(\d\d)")  # as in dez/19

# The formats are those of a label's words, so any separator will do: 2009M09 is
# "2009 M 09". pandas has no code for a quarter, which is therefore read as %m.
_QUARTERS = ("%Y Q %m", "Q %m %Y", "%m Q %Y", "%Y %m", "%Y Quarter %m")
_MONTHS = ("%Y %m", "%m %Y", "%Y M %m", "%b %Y", "%Y %b")
_DAYS = ("%Y %m %d", "%m %d %Y", "%d %m %Y", "%d %b %Y", "%b %d %Y", "%Y %b %d")
_CLOCKS = ("", " %H", " %H %M", " %H %M %S", " %I %M %p", " %I %M %S %p")
_DIGITS = {5: ("%Y%m", "Q"), 6: ("%Y%m", "M"), 8: ("%Y%m%d", None)}  # by their number
_FORMATS = dict.fromkeys(
    (layout.replace("%Y", year).replace("%b", month), freq)
    for layouts, freq in (
        (_QUARTERS, "Q"),
        (_MONTHS, "M"),
        ([day + clock for day in _DAYS for clock in _CLOCKS], None),
    )
    for layout in layouts
    for year in ("%Y", "%y")
    for month in ("%b", "%B")
    if year == "%Y" or layout not in ("%Y %m", "%m %Y", "%Y %m %d %H")
)


def as_text(labels: pd.Index) -> list[str]:
    """The labels as they would stand in a file; empty where they are missing."""
    cells = np.where(labels.isna(), "", labels.to_numpy(object)).tolist()
    return [(cell if type(cell) is str else show(cell)).strip() for cell in cells]


def joined_labels(columns: pd.DataFrame) -> pd.Index:
    """One label for each row, of such parts as a year and its quarter."""
    parts = [as_text(pd.Index(cells)) for _, cells in columns.items()]
    labels = [" ".join(row) if all(row) else None for row in zip(*parts, strict=True)]
    return pd.Index(labels, dtype=object)


def _with_century(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Make one span of two-digit years, which pandas splits between 68 and 69."""
    years = np.unique(dates.year.dropna() % 100)
    last = years[np.diff(years, append=years[0] + 100).argmax()]
    end = 2000 + last if 2000 + last <= _LATEST_SHORT_YEAR else 1900 + last
    dates = dates.where(dates.year <= end, dates - pd.DateOffset(years=100))
    return dates.where(dates.year > end - 100, dates + pd.DateOffset(years=100))


def _parsed(labels: list[str], layout: str, freq: str | None) -> pd.Index:
    """The dates in this format, with NaT for each label that does not have it."""
    dates = pd.to_datetime(np.array(labels, object), format=layout, errors="coerce")
    dates = dates.where((dates.year >= _FIRST_YEAR) & (dates.year <= _LAST_YEAR))
    if "%y" in layout and dates.notna().any():
        dates = _with_century(dates)
    if freq != "Q":
        return dates.to_period(freq) if freq else dates
    months = dates.where(dates.month <= 4).to_period("M")
    quarters = months.asi8 // 12 * 4 + months.asi8 % 12
    ordinals = np.where(months.isna(), months.asi8, quarters)
    return pd.PeriodIndex.from_ordinals(ordinals, freq="Q")


def _is_regular(dates: pd.Index) -> bool:
    """Whether the dates outnumber those that they skip."""
    dates = dates.dropna().unique().sort_values()
    return bool(skipped_rows(dates).sum() < len(dates))


def _runs_one_way(dates: pd.Index) -> bool:
    known = dates.dropna()
    return known.is_monotonic_increasing or known.is_monotonic_decreasing


def _fills_the_holes(dates: pd.Index) -> bool:
    """Whether the unread labels are months too, as "Mai" among "Apr" and "Jun"."""
    rows = np.flatnonzero(dates.notna())
    if not isinstance(dates, pd.PeriodIndex) or np.ptp(rows) < len(rows):
        return False
    return bool(np.array_equal(np.abs(np.diff(dates.asi8[rows])), np.diff(rows)))


@lru_cache(maxsize=16)
def _readings(labels: tuple[str, ...]) -> tuple[pd.Index, ...]:
    """The likeliest ways to read most labels as dates. One alone is no guess."""
    text = [label for label in labels if label]
    if not text:
        return ()
    probes = text[:: -(-len(text) // _PROBES)]
    middle = probes[len(probes) // 2]
    if all(map(_MIDNIGHT.search, probes)):  # days, which no time zone should move
        return _readings(tuple(_MIDNIGHT.sub("", label) for label in labels))
    if iso := _ISO_TIME.fullmatch(middle):
        cells, zoned = np.array(labels, object), bool(iso[1])
        return (pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=zoned),)

    probes = [" ".join(_WORD.findall(label)) for label in probes]
    count = len(_WORD.findall(middle))
    formats = [x for x in _FORMATS if len(x[0].split()) == count]
    if middle.isdecimal():
        formats = [_DIGITS[len(middle)]] if len(middle) in _DIGITS else []
        words = [x if len(x) == len(middle) else "" for x in labels]
    else:
        words = [" ".join(_WORD.findall(label)) for label in labels]
    written = np.array(list(map(bool, labels)))
    ranked: dict[tuple[int, ...], list[pd.Index]] = {}
    for layout, freq in formats:
        if pd.to_datetime(probes, format=layout, errors="coerce").isna().all():
            continue
        dates = _parsed(words, layout, freq)
        if 2 * (read := dates.notna().sum()) <= len(text) or _fills_the_holes(
            dates[written]
        ):
            continue
        one_way = _runs_one_way(dates)
        usual = freq != "Q" or not _PADDED.search(middle)  # 2009-03 is rather a month
        same_rank = ranked.setdefault((read, _is_regular(dates), one_way, usual), [])
        if not any(map(dates.equals, same_rank)):
            same_rank.append(dates)
            if "%y" in layout and not one_way:  # "Jan 05" may as well be a day
                same_rank.append(dates)
    return tuple(ranked[max(ranked)]) if ranked else ()


def _from_numbers(numbers: Array) -> tuple[pd.Index, ...]:
    """Whole numbers: years, or years followed by the digits of their parts."""
    known = numbers[np.isfinite(numbers)]
    if not len(known) or (known % 1).any() or not 1e8 > np.median(known) >= _FIRST_YEAR:
        return ()
    if np.median(known) > _LAST_YEAR:
        return _readings(tuple(as_text(pd.Index(numbers))))
    if known.min() < _FIRST_YEAR or known.max() > _LAST_YEAR:
        return ()
    ordinals = np.nan_to_num(numbers - 1970, posinf=0, neginf=0).astype(np.int64)
    years = pd.PeriodIndex.from_ordinals(ordinals, freq="Y")
    return (years.where(np.isfinite(numbers)),)


def as_numbers(labels: pd.Index) -> Array | None:
    """The labels as floats, if most are numbers or their text; NaN for the others."""
    if labels.dtype.kind == "m":
        return labels.total_seconds().to_numpy()
    if is_dated(labels) or labels.dtype.kind == "b" or labels.nlevels > 1:
        return None
    if labels.dtype.kind in "iuf":
        numbers = labels.to_numpy(float, na_value=np.nan)
    else:
        known = labels.dropna()
        probes = as_text(known[:: len(known) // _PROBES + 1])
        if not np.isfinite(pd.to_numeric(probes, errors="coerce")).any():
            return None
        numbers = pd.to_numeric(as_text(labels), errors="coerce").astype(float)
    return numbers if 2 * np.isfinite(numbers).sum() > labels.notna().sum() else None


def _date_readings(labels: pd.Index) -> tuple[pd.Index, ...]:
    if is_dated(labels):
        return (labels,)
    if isinstance(labels, pd.MultiIndex):  # a date's parts, or a panel's dates
        levels = labels.to_frame(index=False, allow_duplicates=True)
        last_two = joined_labels(levels.iloc[:, -2:])
        each = [pd.Index(cells) for _, cells in levels.items()]
        options = [joined_labels(levels), last_two, *each[::-1]]
        return next(filter(len, map(_date_readings, options)), ())
    if isinstance(labels, pd.RangeIndex) and not labels.start >= _FIRST_YEAR:
        return ()
    if (numbers := as_numbers(labels)) is not None:
        return _from_numbers(numbers)
    return _readings(tuple(as_text(labels)))


def as_dates(labels: pd.Index) -> pd.Index | None:
    """The labels as periods or timestamps, if they can be read in just one way."""
    readings = _date_readings(labels)
    return readings[0] if len(readings) == 1 else None


def _goes_with(dates: pd.Index, model: pd.Index) -> bool:
    """Whether dates lie among the `model`'s, or continue them at their usual step."""
    if isinstance(dates, pd.PeriodIndex) and months_in(dates[0]) != months_apart(model):
        return False
    times, known = np.sort(instants(dates)), instants(model)
    last = np.r_[known[-1], times[times > known[-1]]]
    steps = np.diff(last) / np.timedelta64(1, "D") / usual_step(model)
    longest = 1.5 if usual_step(model) >= 7 else 10 / usual_step(model)
    inside = np.isin(times[times <= known[-1]], known).all()
    return bool(inside and ((steps > 0.6) & (steps < longest)).all())


def read_dates(
    labels: pd.Index, date_format: str | None = None, after: pd.Index | None = None
) -> pd.Index | None:
    """The same, or an error if they are ambiguous. Stray labels give NaT.

    Of several readings, we take the one that goes with a model's dates `after`, if any.
    """
    if date_format is not None and not is_dated(labels):
        try:
            text = np.array(as_text(labels), object)
            dates = pd.to_datetime(text, format=date_format, errors="coerce")
        except (TypeError, ValueError) as error:
            raise InputError(f"date_format is no valid format: {error}") from None
        if dates.isna().all():
            raise InputError(f"Labels such as {text[0]!r} do not have the date_format.")
        return _with_century(dates) if "%y" in date_format else dates
    readings = _date_readings(labels)
    if len(readings) > 1 and after is not None:
        readings = tuple(x for x in readings if _goes_with(x, after)) or readings
    if len(readings) > 1:
        raise InputError(
            f"Dates such as {show(labels.dropna()[-1])!r} can be read in more than one "
            "way, as with the day or the month first. Pass date_format=, such as "
            "'%d/%m/%Y', or parse them with pd.to_datetime. If they are no dates, pass "
            "dates=False, or drop them."
        )
    return readings[0] if readings else None


def years_in(labels: pd.Index) -> Array | None:
    """The year in each text that we do not parse, if most have one; else NaN."""
    text = as_text(labels.to_flat_index())
    short = [_SHORT_YEAR.fullmatch(label) for label in text]
    years = np.array([float(m[0]) if (m := _YEAR.search(x)) else np.nan for x in text])
    if len({match[1] for match in short if match}) in (4, 12):
        years = np.array([float(match[2]) if match else np.nan for match in short])
        years[~np.isnan(years)] = np.unwrap(years[~np.isnan(years)], period=100)
    return years if 2 * np.isfinite(years).sum() > labels.size else None


def instants(dates: pd.Index, how: str = "start") -> Array:
    """When each date starts or ends, by the local clock."""
    if isinstance(dates, pd.PeriodIndex):
        return dates.array.asfreq("us", how).asi8.view("M8[us]")
    return dates.tz_localize(None).to_numpy().astype("M8[us]")
