"""The regimes' colours and labels, and the panels of a forecast's plot."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._results import plots
from .chart_dates import time_cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Pale enough for a line to show on, and apart for those who confuse red and green.
_CALM, _TURBULENT = "#c3d9ee", "#fbe3bd"
_BETWEEN = ["#dfcbea", "#bfe2c9", "#f5bcb6", "#c4c8f0"]
_BETWEEN += ["#f5ef9a", "#9fe0dc", "#cdb497", "#f7c4e1"]
_FAN = ["#f6dcd8", "#ecb9b2", "#df9188"]  # from the widest interval inwards
_ALIKE = 1.25  # sigmas within this ratio do not tell regimes apart


def regime_colors(means: Array, sigmas: Array) -> list[str]:
    """Blue for the calmest regime, and sand for the most turbulent.

    Where the sigmas are alike, blue is for the highest mean and sand for the lowest,
    so that recessions have one colour whether or not the variance switches.
    """
    turbulence = np.log(sigmas).mean(axis=1)
    if np.ptp(turbulence) < np.log(_ALIKE):
        lowness = ((means[0, 0] - means[:, 0]) / sigmas[0, 0]).round(6)
        order = np.lexsort([turbulence, lowness])
    else:
        order = turbulence.argsort(kind="stable")
    palette = [_CALM, *_BETWEEN[: max(len(order) - 2, 0)], _TURBULENT]
    return [palette[rank] for rank in order.argsort()]


def rounded(value: float) -> str:
    """Three significant digits, but 1,097 and not 1.1e+03."""
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e7 else f"{value:.3g}"


def regime_labels(means: Array, sigmas: Array) -> list[str]:
    """Each regime's entry in a legend. A mean that is NaN does not exist."""
    labels = []
    for regime, by_name in enumerate(zip(means, sigmas, strict=True)):
        parts = [
            f"{name} {', '.join(map(rounded, values))}"
            for name, values in zip(("mean", "sigma"), by_name, strict=True)
            if not np.isnan(values).any()
        ]
        labels.append(f"regime {regime}: {'; '.join(parts)}")
    return labels


def stacked_panels(
    title: str, names: Sequence[str], fig: "Figure | None", figsize: plots.Size | None
) -> tuple["Figure", list["Axes"]]:
    """A panel for each series, above a lower one for the probabilities."""
    count = len(names)
    layout = [[row] for row in [*np.arange(count).repeat(2).tolist(), count]]
    size = (9.0, 3.2 + 1.6 * count) if figsize is None else figsize
    return plots.new_figure(f"{title}: {', '.join(names)}", layout, fig, size)


def legend_above(ax: "Axes", labels: Sequence[str], most: int = 2) -> None:
    columns = most if max(map(len, labels)) < 45 else 1
    plots.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns)


def fan_charts(
    axes: Sequence["Axes"], series: pd.DataFrame, means: Array, bands: dict[str, Array]
) -> None:
    """Each series, and over its last dates the forecasts' means and intervals.

    `means` is (steps, q), and a band is (2, steps, q). The widest comes first.
    """
    x, _ = time_cells(series.index)
    origin = len(x) - len(means) - 1
    for a, (ax, (name, values)) in enumerate(zip(axes, series.items(), strict=True)):
        last = values.iloc[origin]  # the fan opens from it, unless it was excluded
        ax.plot(
            x, values.to_numpy(), color=plots.REFERENCE, linewidth=1.1, label="data"
        )
        line = np.r_[last, means[:, a]]
        marker = "." if len(means) <= 40 else None
        ax.plot(x[origin:], line, color=plots.OBSERVED, marker=marker, label="mean")
        for (text, band), shade in zip(bands.items(), _FAN, strict=True):
            start = band[:, 0, a] if np.isnan(last) else [last, last]
            low, high = np.c_[start, band[..., a]]
            ax.fill_between(x[origin:], low, high, color=shade, label=text)
        plots.label(ax, "", "", str(name))
    legend_above(axes[0], list(bands), 2 + len(bands))


def coming_regimes(
    ax: "Axes",
    index: pd.Index,
    chances: Array,
    steps: int,
    legend: tuple[Sequence[str], Sequence[str]],
) -> None:
    """The regimes' probabilities, with a line before the last `steps` dates."""
    labels, colors = legend
    x, _ = time_cells(index)
    ax.stackplot(x, np.nan_to_num(chances).T, colors=colors, linewidth=0)
    ax.set(xlim=(x[0], x[-1]), ylim=(0, 1))
    for area, text in zip(ax.collections, labels, strict=True):
        area.set_label(text)
    ax.axvline(x[-steps - 1], color=plots.REFERENCE, linestyle=":", linewidth=1)
    plots.label(ax, "", "", "probability")
    legend_above(ax, labels)
