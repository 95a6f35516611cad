"""Columns of numbers, in whatever dtype people hold them, and why some are text."""

import re

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.errors import InputError
from ..._core.formatting import listed, show
from ..dates.labels import as_dates

_NUMERIC = ("floating", "integer", "mixed-integer-float", "decimal", "empty")
_MOST_CODES = 53  # distinct category codes: enough for the weeks of a year
_DIGITS = re.compile(r"\d[.,]?\d")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# A number as people write it: with separators, a sign or a unit, or a footnote mark.
_WRITTEN = re.compile(
    r"[-+\N{MINUS SIGN}\N{EN DASH}('=\"$€£¥<>\s]*"
    r"[.,]?\d[\d.,'\N{RIGHT SINGLE QUOTATION MARK}\s]*([eE][-+]?\d+)?"
    r"[-)\"%$€£¥*\s]*(\(?[a-z]\)?|[A-Z]{3})?"
)
# At least two words, as in a footnote, rather than a unit or a mark on a number.
_PROSE = re.compile(r".*[^\W\d]{2}\W+[^\W\d]{2}")
# Other ways to write a negative number. Stripping such marks would lose its sign.
_NEGATIVE = "^[\N{MINUS SIGN}\N{EN DASH}(]([^)]*)[)]?$|^(.+)-$"
# Options of read_csv, each with the numbers that it reads.
_SPELLINGS = {
    "thousands=','": r"(\d{1,3}|[1-9]\d{0,2}(,\d\d\d?)*,\d{3})(\.\d*)?",
    "decimal=','": r"\d*(,\d*)?([eE][-+]?\d+)?",
    "decimal=',', thousands='.'": r"\d{1,3}(\.\d{3})*(,\d*)?",
} | {
    f"decimal={point!r}, thousands={gap!r}": rf"\d{{1,3}}({gap}\d{{3}})*([{point}]\d*)?"
    for gap in " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
    for point in ".,"
}


def holds_numbers(column: pd.Series) -> bool:
    """Whether every value is a real number or missing."""
    if column.dtype == object or not column.count():
        column = column.dropna().astype(object)
    return pd.api.types.infer_dtype(column, skipna=True) in _NUMERIC


def _cells(column: pd.Series) -> pd.Series:
    return column.dropna().astype(object).map(lambda cell: str(cell).strip())


def _are_written(cells: pd.Series) -> Array:
    return np.array([bool(_WRITTEN.fullmatch(cell)) for cell in cells], dtype=bool)


def numbers_as_text(column: pd.Series) -> bool:
    """Whether a column that pandas holds as text is, to a person, one of numbers."""
    if holds_numbers(column) or not pd.api.types.is_string_dtype(column.dtype):
        return False
    cells = _cells(column)
    # Counting distinct cells finds a series that starts late, after many a ".".
    return any(_are_written(c).mean() > 0.5 for c in (cells, cells.drop_duplicates()))


def are_codes(column: pd.Series) -> bool:
    """Whether text holds only a few whole numbers, as months or regions would."""
    distinct = _cells(column).unique()
    few = len(distinct) <= min(_MOST_CODES, len(column) / 4)
    return few and all(map(str.isdecimal, distinct))


def without_text(column: pd.Series, excluded: Array) -> pd.Series:
    """The column as numbers, if only its excluded cells made it one of text."""
    if not excluded.any() or not numbers_as_text(column):
        return column
    plain_where_excluded, plain_elsewhere = (
        all(map(_PLAIN.fullmatch, _cells(column[rows])))
        for rows in (excluded, ~excluded)
    )
    if plain_where_excluded or not plain_elsewhere:
        return column
    return column.astype(object).mask(excluded | column.isna().to_numpy()).astype(float)


def _footer(column: pd.Series) -> int:
    """The number of rows from the first note below the last number."""
    dates, count = as_dates(column.index), 0
    for above, cell in enumerate(map(str, column.tolist()[::-1]), 1):
        # A code such as "not available" is in a row with a date, and a note does not.
        dated = dates is not None and not pd.isna(dates[-above])
        if dated or _WRITTEN.fullmatch(cell.strip()):
            break
        if _PROSE.match(cell):
            count = above
    return count


def _remedies(cells: pd.Series) -> str:
    """What would make numbers of these cells."""
    # A cell with digits may be a mistyped number, which must not be taken as missing.
    written = _are_written(cells)
    written |= np.array(
        [bool(_DIGITS.search(c) and not _PROSE.match(c)) for c in cells]
    )
    unsigned = [cell.lstrip("+-") for cell in cells[written].unique()]
    words, remedies = cells[~written].unique().tolist(), []
    if words:
        remedies.append(
            f"If {listed([repr(word) for word in words], 3)} stands for a missing "
            f"value, pass na_values={words[:3]} to read_csv; if its row is a heading "
            "or a note, drop the row (skiprows=, skipfooter=)."
        )
    if all(map(_PLAIN.fullmatch, unsigned)):
        return " ".join(remedies) or "Convert it with pd.to_numeric."
    options = [
        option
        for option, spelling in _SPELLINGS.items()
        if all(re.fullmatch(spelling, cell, re.ASCII) for cell in unsigned)
    ]
    # "2,598" may be 2598 or 2.598. A cell without a comma, such as "541", settles it
    # for thousands, since a file with three decimals would have "541,000". If every
    # cell has a comma, offer both readings.
    if options[:2] == ["thousands=','", "decimal=','"] and all(
        "," in c for c in unsigned
    ):
        remedies.append(
            "If the commas mark thousands, pass thousands=',' to read_csv; only if "
            "they mark decimals, decimal=','."
        )
    elif options:
        remedies.append(f"Pass {options[0]} to read_csv.")
    elif any(re.match(_NEGATIVE, cell) for cell in unsigned):
        remedies.append(
            "If such cells are negative, give them a plain minus with "
            f".str.replace({_NEGATIVE!r}, r'-\\1\\2', regex=True), then convert the "
            "column with pd.to_numeric."
        )
    else:
        remedies.append(
            "Remove the other characters from such cells (.str.replace), then convert "
            "the column with pd.to_numeric."
        )
    return " ".join(remedies)


def not_numbers(what: str, column: pd.Series, more: str = "") -> InputError:
    """The error for a column that should hold numbers, with its first bad cell."""
    cells = _cells(column)
    odd = [not _PLAIN.fullmatch(cell) for cell in cells]
    at = int(np.argmax(odd))
    label = cells.index[at]
    place = (
        "in a row without a label" if pd.isna(label) is True else f"at {show(label)}"
    )
    cell = f"{cells.iloc[at]!r} {place}"
    if numbers_as_text(column):
        remedy = _remedies(cells)
        if footer := _footer(column):
            remedy = (
                f"If the file ends in notes, pass skipfooter={footer}, engine='python' "
                "to read_csv, and add one for each blank line among or after them."
            )
        return InputError(f"{what} holds text, not numbers: {cell}. {remedy}{more}")
    return InputError(
        f"{what} holds text, dates or categories, not real numbers: {cell}. Check that "
        f"it is the right column, or convert it to numbers.{more}"
    )


def to_floats(column: pd.Series) -> Array:
    """The values as floats, with NaN for every kind of missing value."""
    if not holds_numbers(column):
        raise not_numbers(f"The column {column.name!r}", column)
    return column.to_numpy(dtype=float, na_value=np.nan, copy=True)
