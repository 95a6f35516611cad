"""The panels that results' plots are made of. matplotlib loads on first use."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import stats

from .._core.arrays import Array
from .._core.errors import ArgumentError
from .._core.formatting import one_line
from .._core.monte_carlo import LEVEL
from .._inputs import arguments
from .._inputs.dates import as_dates
from .tables import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A number of panels, or rows of panel numbers: a panel spans the cells with its number.
Layout: TypeAlias = int | list[list[int]]
Size: TypeAlias = tuple[float, float]

DATA, REFERENCE, OBSERVED = "#7fa6c9", "#333333", "#c0392b"
_BOUND = "#c9c9c9"
_TITLE_WIDTH = 100
_ENTRY_HEIGHT = 0.1  # of a legend, as a share of its panel
# Options that keep matplotlib from reading users' text as a formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def new_figure(
    title: str, layout: Layout, fig: "Figure | None" = None, figsize: Size | None = None
) -> tuple["Figure", list["Axes"]]:
    """Lay out panels in the user's `fig` or a new one. They come in numerical order."""
    mosaic: Any = layout
    if isinstance(layout, int):
        columns = 2 if layout == 4 else min(layout, 3)
        cells = [*range(layout), *["."] * (-layout % columns)]
        mosaic = [cells[i : i + columns] for i in range(0, len(cells), columns)]
    if figsize is None:
        figsize = (max(6.4, 4.4 * len(mosaic[0])), 0.4 + 3.3 * len(mosaic))
    figure = _figure(fig, figsize)
    axes = figure.subplot_mosaic(mosaic)
    figure.suptitle(textwrap.fill(one_line(title), _TITLE_WIDTH), **LITERAL)
    for ax in axes.values():
        ax.spines[["top", "right"]].set_visible(False)
    return figure, [axes[key] for key in sorted(axes)]


def _figure(fig: "Figure | None", figsize: Size) -> "Figure":
    try:
        from matplotlib import figure, pyplot
    except ImportError as error:
        raise ImportError(
            "plot() needs matplotlib. Install the extra statsmodels-mstest[plot]: "
            'run pip install ".[plot]" in the project\'s folder.'
        ) from error
    if fig is None:
        size = arguments.numbers("figsize", figsize, "a width and a height in inches")
        if size.shape != (2,) or not (np.isfinite(size) & (size > 0)).all():
            raise ArgumentError(
                f"figsize must be a width and a height in inches, not {figsize!r}."
            )
        return pyplot.figure(figsize=figsize, layout="constrained")
    if not isinstance(fig, figure.FigureBase):
        raise ArgumentError(
            f"fig must be a matplotlib Figure or SubFigure, not {type(fig).__name__}: "
            "the plot makes its own axes. For a part of a figure, use its subfigures()."
        )
    if isinstance(fig, figure.Figure) and not (fig.axes or fig.get_layout_engine()):
        fig.set_layout_engine("constrained")  # or the panels' labels would overlap
    return fig


def label(ax: "Axes", title: str, x: str, y: str) -> None:
    """Give a panel its title and the names of its axes, all as plain text."""
    ax.set_title(one_line(title), fontsize="medium", **LITERAL)
    ax.set_xlabel(one_line(x), **LITERAL)
    ax.set_ylabel(one_line(y), **LITERAL)


def legend(ax: "Axes", **options: Any) -> None:
    """Add a legend whose entries are plain text."""
    box = ax.legend(fontsize="small", framealpha=0.9, edgecolor="none", **options)
    for text in box.get_texts():
        text.set(text=one_line(text.get_text()), **LITERAL)


def time_axis(index: pd.Index) -> pd.Index:
    """Where to draw each label: at its date or number, or else at its position."""
    if index.dtype.kind not in "iuf" and (dates := as_dates(index)) is not None:
        index = index if dates.hasnans else dates
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.dtype.kind in "Miuf" and index.is_monotonic_increasing:
        return index
    return pd.RangeIndex(len(index))


def null_distribution(
    ax: "Axes",
    title: str,
    row: str,
    simulated: Array,
    observed: float,
    critical: float,
    bound: tuple[float, str] | None = None,
) -> None:
    """The simulated statistics, with the observed one and the 5% critical value.

    If the statistic stops at a lower `bound`, that is its value and its meaning.
    """
    finite = simulated[np.isfinite(simulated)]
    low, high = np.quantile(finite, [0, 0.995]) if len(finite) else (0.0, 1.0)
    high = max(high, critical) if np.isfinite(critical) else high
    span = high - low or 1.0
    # Make room for an observed value nearby; point to one that would squash the rest.
    near = low - span <= observed <= high + span
    if near:
        low, high = min(low, observed), max(high, observed)
    low, high = low - 0.02 * span, high + 0.08 * span
    groups = {"simulated under the null": finite}
    if bound is not None and (stopped := finite == bound[0]).any():
        groups = {
            "simulated under the null": finite[~stopped],
            bound[1]: finite[stopped],
        }
    heights, _, _ = ax.hist(
        list(groups.values()),
        int(np.clip(len(finite) ** 0.5, 10, 50)),
        range=(low, high),
        stacked=True,
        color=[DATA, _BOUND][: len(groups)],
        label=list(groups),
    )
    top = 1 - _ENTRY_HEIGHT * (len(groups) + 2)  # the legend stands above that share
    if np.isfinite(critical):
        entry = f"5% critical value {critical:.4g}"
        ax.axvline(critical, ymax=top, color=REFERENCE, linestyle="--", label=entry)
    entry = f"observed {observed:.4g}"
    if near:
        ax.axvline(observed, ymax=top, color=OBSERVED, linewidth=2, label=entry)
    else:
        x, marker = (0.98, ">") if observed > high else (0.02, "<")
        style: dict[str, Any] = {"color": OBSERVED, "transform": ax.transAxes}
        ax.plot(x, 0.12, marker, markersize=9, label=f"{entry}, off the scale", **style)
    ax.set(xlim=(low, high), ylim=(0, max(np.max(heights), 1) / top))
    label(ax, title, f"{row} statistic", "replications")
    legend(ax, loc="upper right", labelspacing=0.25)


def residual_histogram(ax: "Axes", resid: Array, pvalues: pd.Series) -> None:
    """The residuals under the normal density, with each moment's p-value."""
    reach = max(3.5, np.abs(resid).max())
    bins = int(np.clip(reach * len(resid) ** (1 / 3), 12, 120))
    ax.hist(
        resid, bins, range=(-reach, reach), density=True, color=DATA, label="residuals"
    )
    x = np.linspace(-reach, reach, 401)
    ax.plot(x, stats.norm.pdf(x), color=REFERENCE, label="normal")
    lines = [f"{name}: p = {number(p)}" for name, p in pvalues.items()]
    ax.text(
        0.02, 0.98, "\n".join(lines), size="small", va="top", transform=ax.transAxes
    )
    ax.margins(y=0.35)
    label(ax, "Residuals against the normal", "standardized residual", "density")
    legend(ax, loc="upper right")


def residual_quantiles(
    ax: "Axes", resid: Array, title: str = "Their quantiles"
) -> None:
    """A normal quantile plot, where tails and outliers show best."""
    normal, ordered = stats.probplot(resid, fit=False)
    ax.axline((0, 0), slope=1, color=REFERENCE, linewidth=1)
    ax.plot(normal, ordered, ".", color=DATA, markeredgecolor="#3d6a94")
    label(ax, title, "normal quantile", "standardized residual")


def pvalue_grid(ax: "Axes", pvalues: pd.DataFrame, title: str) -> None:
    """A table of p-values, shaded the darker the smaller they are."""
    depth = -np.log10(pvalues.to_numpy())
    ax.imshow(depth, cmap="Blues", vmin=0.5, vmax=4, aspect="auto")
    for (row, column), p in np.ndenumerate(pvalues.to_numpy()):
        color = "white" if depth[row, column] > 2.6 else REFERENCE
        ax.text(column, row, number(p), color=color, ha="center", va="center", size=9)
    for axis, names in ((ax.xaxis, pvalues.columns), (ax.yaxis, pvalues.index)):
        axis.set_ticks(range(len(names)), list(map(one_line, names)), **LITERAL)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    label(ax, title, "", "")


def coefficient_sweeps(
    ax: "Axes", lags: Sequence[int], phi: Array, pvalues: Array, best: Array, top: float
) -> None:
    """The p-value as each coefficient moves and the others stay at the maximum."""
    for lag, x, p, at in zip(lags, phi, pvalues, best, strict=True):
        place = np.searchsorted(x, at)
        x, p = np.insert(x, place, at), np.insert(p, place, top)
        ax.plot(x, p, marker="o", markevery=[place], markersize=4, label=f"L{lag}")
    ax.axhline(LEVEL, color=REFERENCE, linestyle="--", linewidth=1, label="5%")
    ax.set_ylim(bottom=0)
    label(ax, "Along each coefficient, from the maximum", "coefficient", "prod p-value")
    if len(lags) <= 10:
        legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def profile(
    ax: "Axes", x: Array, y: Array, critical: float, x_name: str, y_name: str
) -> None:
    """A statistic along a parameter that it is maximized over."""
    ax.plot(x, y, color=OBSERVED, marker="." if len(x) < 40 else None, label="observed")
    if np.isfinite(critical):
        entry = "5% critical value of the maximum"
        ax.axhline(critical, color=REFERENCE, linestyle="--", label=entry)
    ax.margins(y=0.2)
    label(ax, f"The statistic at each {x_name}", x_name, y_name)
    legend(ax)
