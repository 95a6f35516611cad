"""The figure that opens docs/size-and-power.md."""

import numpy as np
from catalog import COMMON_LAWS
from designs import PHIS, SHIFTS, SWITCHING, linear
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.figure import Figure
from rates import GROUPS, Rates, Row

NOBS = 100
# Of false rejections: near 5% or below, up to 15%, up to 40%, and more.
SHADES = {
    "cmap": ListedColormap(["#eef1ee", "#fdd9b5", "#f79a5c", "#b53a12"]),
    "norm": BoundaryNorm([0, 8.5, 15.5, 40.5, 101], 4),
}
BLUES = {"cmap": "Blues", "norm": Normalize(0, 100)}


def false_rejections(rates: Rates, row: Row) -> list[float]:
    found = [
        rates.each(row, [linear(law, phi, NOBS) for phi in PHIS]) for law in COMMON_LAWS
    ]
    return [max(each, default=np.nan) for each in found]


def power(rates: Rates, row: Row, lasting: bool) -> list[float]:
    chosen = [p for p in SWITCHING if p.nobs == NOBS and (p.p22 == 0.9) == lasting]
    return [
        rates.mean(row, [p.design() for p in chosen if p.shifts == shifts])
        for shifts in SHIFTS.values()
    ]


def _panel(ax: Axes, values: np.ndarray, colors: dict) -> None:
    mesh = ax.pcolormesh(values, edgecolors="white", linewidth=2, **colors)
    for (i, j), value in np.ndenumerate(values):
        if not np.isnan(value):
            color = "white" if np.mean(mesh.to_rgba(value)[:3]) < 0.55 else "black"
            ax.text(
                j + 0.5, i + 0.5, f"{value:.0f}", ha="center", va="center", color=color
            )
    ax.set(xticks=[], yticks=[], ylim=(len(values), 0), frame_on=False)
    ax.xaxis.tick_top()
    ax.tick_params(length=0)


def overview(rates: Rates) -> Figure:
    """A line for each test, grouped by its null: false rejections, then power."""
    figure = Figure(figsize=(11.8, 7.2), layout="constrained")
    figure.get_layout_engine().set(wspace=0.04, w_pad=0.08, h_pad=0.05)
    grid = figure.subplots(
        len(GROUPS),
        3,
        width_ratios=[len(COMMON_LAWS), len(SHIFTS), len(SHIFTS)],
        height_ratios=[len(rows) for rows in GROUPS.values()],
    )
    for axes, (null, rows) in zip(grid, GROUPS.items(), strict=True):
        _panel(axes[0], np.array([false_rejections(rates, r) for r in rows]), SHADES)
        for ax, lasting in zip(axes[1:], (True, False), strict=True):
            _panel(ax, np.array([power(rates, r, lasting) for r in rows]), BLUES)
        axes[0].set_yticks(np.arange(len(rows)) + 0.5, [row.label for row in rows])
        axes[0].annotate(
            f"Tests that {null}",
            (0, 1),
            xycoords="axes fraction",
            xytext=(-4, 2),
            textcoords="offset points",
            ha="right",
            weight="bold",
        )
    headings = [
        ("False rejections, %\nno regimes: should be 5 or less", COMMON_LAWS),
        ("Power, %\nlasting regimes", SHIFTS),
        ("Power, %\nbrief regimes", SHIFTS),
    ]
    for ax, (title, columns) in zip(grid[0], headings, strict=True):
        ax.set_title(title, weight="bold", size=11, pad=10)
        ax.set_xticks(np.arange(len(columns)) + 0.5, list(columns))
    return figure
