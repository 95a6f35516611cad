"""The two panels of the plot: the series with its mean, and the volatility."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.formatting import listed, show
from ...results import plots
from .findings import Break

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SERIES, _SLOPES = "#3d6a94", "#2e7d32"
_FOUND = {
    "none": "no change found",
    "break": "a break",
    "regimes": "regimes",
    "recurring": "keeps changing",
    "unclear": "unclear",
}


class Timeline:
    """Draws the verdicts and their breaks along the series' dates."""

    def __init__(
        self, index: pd.Index, verdicts: Mapping[str, str], breaks: Sequence[Break]
    ) -> None:
        self._index, self._x = index, plots.time_axis(index)
        self._verdicts = verdicts
        self._breaks = {
            part: [x for x in breaks if x.part == part] for part in verdicts
        }

    def series(
        self, ax: "Axes", name: str, y: Array, aside: Array, trending: bool
    ) -> None:
        """The series, its mean between the breaks, and the dates set aside."""
        ax.plot(self._x, y, color=_SERIES, linewidth=1)
        usual = y.copy()
        usual[aside] = np.nan
        shifts = self._breaks["mean"]
        entry = "trend" if trending else "mean" if shifts else "average"
        self._steps(ax, _mean_path(usual, shifts, trending), shifts, entry)
        for found in shifts:
            self._mark(ax, found, plots.OBSERVED)
        for found in self._breaks.get("slopes", []):
            self._mark(ax, found, _SLOPES)
        if len(aside):
            self._extremes(ax, y, usual, aside)
        self._finish(ax, [x for x in self._verdicts if x != "variance"], name)

    def volatility(self, ax: "Axes", resid: Array, volatility: Array) -> None:
        """The local standard deviation, and that on each side of a break."""
        dots: dict[str, Any] = {"color": plots.DATA, "markersize": 2.5, "alpha": 0.6}
        ax.plot(self._x, np.abs(resid), ".", label="absolute residual", **dots)
        ax.plot(self._x, volatility, color=_SERIES, label="local standard deviation")
        for found in self._breaks["variance"]:
            later = np.arange(len(volatility)) >= found.date
            path = np.where(later, found.after, found.before)
            self._steps(ax, path, [found], "before and after")
            self._mark(ax, found, plots.OBSERVED)
        ax.set_ylim(0, min(ax.get_ylim()[1], 2.2 * np.nanmax(volatility)))
        self._finish(ax, ["variance"], "volatility")

    def _steps(
        self, ax: "Axes", path: Array, breaks: Sequence[Break], entry: str
    ) -> None:
        stretches = np.split(np.arange(len(path)), [found.date for found in breaks])
        for number, at in enumerate(stretches):
            label = None if number else entry
            ax.plot(self._x[at], path[at], color=plots.REFERENCE, label=label)

    def _mark(self, ax: "Axes", found: Break, color: str) -> None:
        x, entry = self._x, f"{found.part} break, {show(self._index[found.date])}"
        ax.axvspan(x[found.lower], x[found.upper], color=color, alpha=0.13, linewidth=0)
        ax.axvline(x[found.date], color=color, linewidth=1.2, label=entry)

    def _extremes(self, ax: "Axes", y: Array, usual: Array, aside: Array) -> None:
        """A crash would squash the rest, so a date off the scale sits at its edge."""
        low, high = np.nanmin(usual), np.nanmax(usual)
        reach = 0.3 * (high - low)
        shown = np.clip(y[aside], low - reach, high + reach)
        entry = f"set aside: {listed(list(self._index[aside]), 3)}"
        if (shown != y[aside]).any():
            entry += " (off the scale)"
            ax.set_ylim(
                min(low, shown.min()) - reach / 6, max(high, shown.max()) + reach / 6
            )
        ax.scatter(self._x[aside], shown, 18, plots.OBSERVED, zorder=3, label=entry)

    def _finish(self, ax: "Axes", parts: Sequence[str], y_name: str) -> None:
        words = {part: _FOUND[self._verdicts[part]] for part in parts}
        if len(self._breaks[parts[0]]) > 1:
            words[parts[0]] = "two breaks"
        title = "; ".join(f"{part}: {text}" for part, text in words.items())
        plots.label(ax, title.capitalize(), "", y_name)
        plots.legend(ax, loc="upper center", bbox_to_anchor=(0.5, -0.08), ncols=4)


def _mean_path(y: Array, shifts: Sequence[Break], trending: bool) -> Array:
    """The long-run means; without them, a regression on the steps and a trend."""
    time = np.arange(len(y))
    stretch = np.searchsorted([found.date for found in shifts], time, side="right")
    if shifts and np.isfinite(shifts[0].before):
        return np.array([shifts[0].before, *(x.after for x in shifts)])[stretch]
    columns = np.eye(len(shifts) + 1)[stretch]
    if trending:
        columns = np.column_stack([columns, time / len(y)])
    seen = np.isfinite(y)
    return columns @ np.linalg.lstsq(columns[seen], y[seen], rcond=None)[0]
