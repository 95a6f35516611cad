"""Break dates in words and in plots, as `changes` and `bai_perron` show them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.break_dates.estimates import fit_segments, segment_numbers
from .._core.formatting import listed, plural, show
from . import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SERIES = "#3d6a94"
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


class SeriesPanel:
    """Draws along the dates of a series. Positions are those in its index."""

    def __init__(self, ax: "Axes", index: pd.Index) -> None:
        self.ax, self._index, self.x = ax, index, plots.time_axis(index)

    def series(self, y: Array) -> None:
        """The series itself."""
        self.ax.plot(self.x, y, color=SERIES, linewidth=1)

    def segments(self, path: Array, dates: Sequence[int], entry: str) -> None:
        """A line that starts anew at each date."""
        for number, at in enumerate(np.split(np.arange(len(path)), dates)):
            label = None if number else entry
            self.ax.plot(self.x[at], path[at], color=plots.REFERENCE, label=label)

    def breaks(
        self, breaks: Sequence[HasInterval], part: str, color: str = plots.OBSERVED
    ) -> None:
        """A line at each date, its interval shaded, and one entry in the legend."""
        dates = listed([self._index[found.date] for found in breaks], 3)
        entry = f"{part} {plural('break', len(breaks))}, {dates}".strip()
        for number, found in enumerate(breaks):
            span = self.x[found.lower], self.x[found.upper]
            self.ax.axvspan(*span, color=color, alpha=0.13, linewidth=0)
            label = None if number else entry
            self.ax.axvline(self.x[found.date], color=color, linewidth=1.2, label=label)

    def extremes(self, y: Array, dates: Array, name: str) -> None:
        """Mark these dates. A crash would flatten the rest, so it sits at the edge."""
        if not len(dates):
            return
        usual = np.delete(y, dates)
        low, high = np.nanmin(usual), np.nanmax(usual)
        reach = 0.3 * (high - low) or np.inf
        shown = np.clip(y[dates], low - reach, high + reach)
        entry = f"{name}: {listed(list(self._index[dates]), 3)}"
        if (shown != y[dates]).any():
            entry += " (off the scale)"
            bottom, top = min(low, shown.min()), max(high, shown.max())
            self.ax.set_ylim(bottom - reach / 6, top + reach / 6)
        self.ax.scatter(self.x[dates], shown, 18, plots.OBSERVED, zorder=3, label=entry)

    def finish(self, title: str, y_name: str) -> None:
        """Add the title, and the legend below the panel."""
        plots.label(self.ax, title, "", y_name)
        plots.legend(self.ax, loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=4)


def segment_lines(
    y: Array, dates: Sequence[int], means: Array, trending: bool, kinks: bool = False
) -> Array:
    """Each segment's long-run mean or, without those, a regression line through `y`.

    It has a trend if the model is `trending`, whose slope changes too with `kinks`.
    """
    starts = np.array(dates, dtype=int)
    segments = segment_numbers(starts, len(y))
    if len(dates) and np.isfinite(means).all():
        return means[segments]
    terms = np.linspace(0, 1, len(y)) ** np.arange(1 + trending)[:, None]
    seen, k = np.isfinite(y), 1 + kinks
    fit = fit_segments(np.vstack([terms, np.nan_to_num(y)]) * seen, k, starts)
    return (fit.breaking[segments].T * terms[:k]).sum(axis=0) + fit.common @ terms[k:]
