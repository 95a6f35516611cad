"""The two panels of the plot: the series with its mean, and the volatility."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._core.arrays import Array
from ..._results import plots
from ..._results.break_plots import SERIES, SeriesPanel, segment_lines
from .findings import Break

_SLOPES = "#2e7d32"
_FOUND = {
    "none": "no change found",
    "break": "a break",
    "regimes": "regimes",
    "recurring": "keeps changing",
    "unclear": "unclear",
}


def draw_mean(
    panel: SeriesPanel,
    usual: Array,
    shifts: Sequence[Break],
    regime_means: Array | None,
    trending: bool,
    in_trend: bool,
) -> None:
    """The mean's path through the series, which is NaN at the dates set aside.

    `regime_means` are known only up to a constant and any trend.
    """
    dates = [found.date for found in shifts]
    means = np.array([*(x.before for x in shifts[:1]), *(x.after for x in shifts)])
    moving = 0 if regime_means is None else regime_means
    path = moving + segment_lines(usual - moving, dates, means, trending, in_trend)
    entry = "mean" if shifts or regime_means is not None else "average"
    panel.segments(path, dates, "trend" if trending else entry)
    panel.breaks(shifts, "trend" if in_trend else "mean")


def draw_slopes(panel: SeriesPanel, breaks: Sequence[Break]) -> None:
    """The break in the slopes, if there is one."""
    panel.breaks(breaks, "slopes", _SLOPES)


def draw_volatility(
    panel: SeriesPanel, resid: Array, volatility: Array, breaks: Sequence[Break]
) -> None:
    """The local standard deviation, and that on each side of a break."""
    ax, x = panel.ax, panel.x
    dots: dict[str, Any] = {"color": plots.DATA, "markersize": 2.5, "alpha": 0.6}
    ax.plot(x, np.abs(resid), ".", label="absolute residual", **dots)
    ax.plot(x, volatility, color=SERIES, label="local standard deviation")
    for found in breaks:
        path = np.where(np.arange(len(x)) >= found.date, found.after, found.before)
        panel.segments(path, [found.date], "before and after")
    panel.breaks(breaks, "variance")
    ax.set_ylim(0, min(ax.get_ylim()[1], 2.2 * np.nanmax(volatility)))


def title(verdicts: Mapping[str, str], breaks: Mapping[str, Sequence[Break]]) -> str:
    """Such as "Mean: 3 breaks; slopes: no change found"."""
    words = []
    for part, verdict in verdicts.items():
        count = len(breaks[part])
        words.append(f"{part}: {f'{count} breaks' if count > 1 else _FOUND[verdict]}")
    return "; ".join(words).capitalize()
