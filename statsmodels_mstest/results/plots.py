"""The panels that results' plots are made of. Only this module needs matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import stats

from ..core.arrays import Array
from ..core.monte_carlo import LEVEL
from .escaping import one_line
from .tables import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DATA, _REFERENCE, _OBSERVED = "#7fa6c9", "#333333", "#c0392b"
_REGIMES = ["#3d6a94", "#dce6f0", "#e6a756", "#6aa87a", "#8e6aa8", "#777777"]
_LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def new_figure(
    title: str, layout: int | list[list[int]]
) -> tuple["Figure", list["Axes"]]:
    """A figure with so many panels, or with a mosaic of numbered ones."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "plot() needs matplotlib. Install the extra statsmodels-mstest[plot]: "
            'run pip install ".[plot]" in the project\'s folder.'
        ) from error
    if isinstance(layout, int):
        columns = 2 if layout == 4 else min(layout, 3)
        cells = [*range(layout), *["."] * (-layout % columns)]
        mosaic: Any = [cells[i : i + columns] for i in range(0, len(cells), columns)]
    else:
        mosaic = layout
    size = (max(6.4, 4.4 * len(mosaic[0])), 0.4 + 3.3 * len(mosaic))
    figure, axes = pyplot.subplot_mosaic(mosaic, figsize=size, layout="constrained")
    figure.suptitle(one_line(title), **_LITERAL)
    for ax in axes.values():
        ax.spines[["top", "right"]].set_visible(False)
    return figure, [axes[key] for key in sorted(axes)]


def _label(ax: "Axes", title: str, x: str, y: str) -> None:
    ax.set_title(one_line(title), fontsize="medium", **_LITERAL)
    ax.set_xlabel(one_line(x), **_LITERAL)
    ax.set_ylabel(one_line(y), **_LITERAL)


def _legend(ax: "Axes", **options: Any) -> None:
    ax.legend(fontsize="small", framealpha=0.9, edgecolor="none", **options)


def null_distribution(
    ax: "Axes", title: str, row: str, simulated: Array, observed: float, critical: float
) -> None:
    """The simulated statistics, with the observed one and the 5% critical value."""
    finite = simulated[np.isfinite(simulated)]
    low, high = np.quantile(finite, [0, 0.995]) if len(finite) else (0.0, 1.0)
    high = max(high, critical) if np.isfinite(critical) else high
    span = high - low or 1.0
    # Make room for an observed value nearby; point to one that would squash the rest.
    near = low - span <= observed <= high + span
    if near:
        low, high = min(low, observed), max(high, observed)
    low, high = low - 0.02 * span, high + 0.08 * span
    bins = int(np.clip(len(finite) ** 0.5, 10, 50))
    ax.hist(
        finite, bins, range=(low, high), color=_DATA, label="simulated under the null"
    )
    if np.isfinite(critical):
        label = f"5% critical value {critical:.4g}"
        ax.axvline(critical, ymax=0.76, color=_REFERENCE, linestyle="--", label=label)
    label = f"observed {observed:.4g}"
    if near:
        ax.axvline(observed, ymax=0.76, color=_OBSERVED, linewidth=2, label=label)
    else:
        x, marker = (0.98, ">") if observed > high else (0.02, "<")
        style: dict[str, Any] = {"color": _OBSERVED, "transform": ax.transAxes}
        ax.plot(
            x, 0.12, marker, markersize=11, label=f"{label}, off the scale", **style
        )
    ax.set_xlim(low, high)
    ax.margins(y=0.35)
    _label(ax, title, f"{row} statistic", "replications")
    _legend(ax, loc="upper right")


def residual_histogram(ax: "Axes", resid: Array, pvalues: pd.Series) -> None:
    """The residuals under the normal density, with each moment's p-value."""
    reach = max(3.5, np.abs(resid).max())
    bins = int(np.clip(reach * len(resid) ** (1 / 3), 12, 120))
    ax.hist(
        resid, bins, range=(-reach, reach), density=True, color=_DATA, label="residuals"
    )
    x = np.linspace(-reach, reach, 401)
    ax.plot(x, stats.norm.pdf(x), color=_REFERENCE, label="normal")
    lines = [f"{name}: p = {number(p)}" for name, p in pvalues.items()]
    ax.text(
        0.02, 0.98, "\n".join(lines), size="small", va="top", transform=ax.transAxes
    )
    ax.margins(y=0.35)
    _label(ax, "Residuals against the normal", "standardized residual", "density")
    _legend(ax, loc="upper right")


def residual_quantiles(ax: "Axes", resid: Array) -> None:
    """A normal quantile plot, where tails and outliers show best."""
    normal, ordered = stats.probplot(resid, fit=False)
    ax.axline((0, 0), slope=1, color=_REFERENCE, linewidth=1)
    ax.plot(normal, ordered, ".", color=_DATA, markeredgecolor="#3d6a94")
    _label(ax, "Their quantiles", "normal quantile", "standardized residual")


def coefficient_sweeps(
    ax: "Axes", lags: Sequence[int], phi: Array, pvalues: Array, best: Array, top: float
) -> None:
    """The p-value as each coefficient moves and the others stay at the maximum."""
    for lag, x, p, at in zip(lags, phi, pvalues, best, strict=True):
        place = np.searchsorted(x, at)
        x, p = np.insert(x, place, at), np.insert(p, place, top)
        ax.plot(x, p, marker="o", markevery=[place], markersize=4, label=f"L{lag}")
    ax.axhline(LEVEL, color=_REFERENCE, linestyle="--", linewidth=1, label="5%")
    ax.set_ylim(bottom=0)
    _label(
        ax, "Along each coefficient, from the maximum", "coefficient", "prod p-value"
    )
    if len(lags) <= 10:
        _legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def profile(
    ax: "Axes", x: Array, y: Array, critical: float, x_name: str, y_name: str
) -> None:
    """A statistic along a parameter that it is maximized over."""
    ax.plot(
        x, y, color=_OBSERVED, marker="." if len(x) < 40 else None, label="observed"
    )
    if np.isfinite(critical):
        label = "5% critical value of the maximum"
        ax.axhline(critical, color=_REFERENCE, linestyle="--", label=label)
    ax.margins(y=0.2)
    _label(ax, f"The statistic at each {x_name}", x_name, y_name)
    _legend(ax)


def regimes(above: "Axes", below: "Axes", series: pd.Series, smoothed: Array) -> None:
    """A series, and under it the regimes' probabilities stacked up to 1."""
    x = series.index
    if isinstance(x, pd.PeriodIndex):
        x = x.to_timestamp()
    elif not (x.dtype.kind in "Miuf" and x.is_monotonic_increasing):
        x = pd.RangeIndex(len(x))
    below.sharex(above)
    above.plot(x, series.to_numpy(), color=_REFERENCE, linewidth=1.2)
    _label(above, "", "", str(series.name))
    k = smoothed.shape[1]
    labels = [f"regime {i}" for i in range(k)]
    below.stackplot(x, smoothed.T, labels=labels, colors=_REGIMES, linewidth=0)
    below.set(xlim=(x[0], x[-1]), ylim=(0, 1))
    _label(below, "", "", "smoothed probability")
    _legend(below, loc="lower left", bbox_to_anchor=(0, 1), ncols=k)
