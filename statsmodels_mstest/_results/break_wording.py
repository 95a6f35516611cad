"""Break dates, and the values around them, as parts of sentences."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from .._core.formatting import show

_FIRST_YEAR = 1000  # whole labels below this count the rows


class HasInterval(Protocol):
    """A break's date and the ends of its interval, as positions in an index."""

    @property
    def date(self) -> int: ...
    @property
    def lower(self) -> int: ...
    @property
    def upper(self) -> int: ...


def date_columns(index: pd.Index, breaks: Sequence[HasInterval]) -> pd.DataFrame:
    """The labels of each break's date, lower end and upper end."""
    return pd.DataFrame(
        {
            name: index[[getattr(x, name) for x in breaks]].to_flat_index()
            for name in ("date", "lower", "upper")
        }
    )


def how_often(count: int) -> str:
    """Such as "once", "twice" or "3 times"."""
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def on_dates(index: pd.Index) -> str:
    """The words that come before a date of this index."""
    return "at t =" if index.dtype.kind in "iuf" and index[0] < _FIRST_YEAR else "in"


def when(index: pd.Index, found: HasInterval) -> str:
    """Such as "in 1984Q2 (95%: 1982Q3 to 1985Q4)"."""
    date, lower, upper = (
        show(index[i]) for i in (found.date, found.lower, found.upper)
    )
    span = "that date alone" if lower == upper else f"{lower} to {upper}"
    return f"{on_dates(index)} {date} (95%: {span})"


def from_to(before: float, after: float) -> str:
    """Both values, with the digits that show their difference."""
    difference, size = abs(after - before), abs(after)
    if not (1e-5 < difference < 1e12 and size < 1e15):
        digits = 3 + int(np.log10(max(size / difference, 1))) if difference else 3
        return f"from {before:.{digits}g} to {after:.{digits}g}"
    decimals = max(0, 1 - int(np.floor(np.log10(difference))))
    before, after = (round(x, decimals) + 0.0 for x in (before, after))
    return f"from {before:,.{decimals}f} to {after:,.{decimals}f}"  # never -0.0
