"""The charts of a fit and its forecast: each series, over the regimes' probabilities.

The most common regime is the white background. Each other regime has a colour, which
shades the series where that regime is the most probable one, and fills its probability.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.arrays import Array, runs
from .._core.formatting import one_line, show
from .._results import plots
from .chart_dates import ReferenceSpans, reference_spans, time_cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Pale enough for a line to show on, and apart for those who confuse red and green.
_CALM, _TURBULENT = "#c3d9ee", "#fbe3bd"
_BETWEEN = ["#dfcbea", "#bfe2c9", "#f5bcb6", "#c4c8f0"]
_BETWEEN += ["#f5ef9a", "#9fe0dc", "#cdb497", "#f7c4e1"]
_FAN = ["#f6dcd8", "#ecb9b2", "#df9188"]  # from the widest interval inwards
_ALIKE = 1.25  # sigmas within this ratio do not tell regimes apart
_REFERENCE_GREY = "#d0d0d0"
# A value is off the scale if it lies beyond the central 96% of the series, by more than
# this share of their range.
_TAIL, _REACH = 0.02, 0.75
_LABEL_GAP = 0.08  # between the printed values off the scale, as a share of the dates


class RegimeHistory(NamedTuple):
    """What the chart shows. All values are NaN at excluded dates."""

    series: pd.DataFrame  # a column for each series
    smoothed: Array  # (dates, k)
    filtered: Array
    means: Array  # (k, q); NaN where a regime has no long-run mean
    sigmas: Array


def regime_chart(
    history: RegimeHistory,
    title: str,
    kind: str = "smoothed",
    shade: object = None,
    fig: "Figure | None" = None,
    figsize: plots.Size | None = None,
) -> "Figure":
    """The figure of `SwitchingFit.plot`, with the probabilities of this `kind`."""
    spans = None if shade is None else reference_spans(shade, history.series.index)
    names = list(map(str, history.series))
    figure, axes = stacked_panels(title, names, fig, figsize)
    draw_history(axes, history, kind, spans)
    return figure


def draw_history(
    axes: Sequence["Axes"],
    history: RegimeHistory,
    kind: str = "smoothed",
    spans: ReferenceSpans | None = None,
) -> None:
    """Fill a panel for each series, and a last one for the probabilities."""
    index, probabilities = history.series.index, getattr(history, kind)
    x, edges = time_cells(index)
    labels = regime_labels(history.means, history.sigmas)
    colors = regime_colors(history.means, history.sigmas)
    # The smoothed probabilities decide, so that both kinds of chart shade alike.
    common = int(np.nansum(history.smoothed, axis=0).argmax())
    rare = [regime for regime in range(len(labels)) if regime != common]
    excluded = np.isnan(probabilities[:, 0])
    likeliest = np.where(excluded, -1, probabilities.argmax(axis=1))

    for ax, (name, values) in zip(axes[:-1], history.series.items(), strict=True):
        for regime, label in enumerate(labels):
            if regime == common:  # for the legend alone
                _shade(ax, edges[:0], label=label, facecolor="white", edgecolor="grey")
            else:
                spells = edges[runs(likeliest == regime)]
                _shade(ax, spells, label=label, color=colors[regime])
        _draw_series(ax, x, values.to_numpy(dtype=float))
        plots.label(ax, "", "", str(name))
    legend_above(axes[0], labels)

    lower = axes[-1]
    if spans is not None:
        _shade(lower, spans.bounds, color=_REFERENCE_GREY, label=spans.name)
    for regime in rare or [common]:
        _draw_probability(lower, x, probabilities[:, regime], colors[regime], regime)
    # The spans show above a probability of 1.
    lower.set(ylim=(0, 1.02 if spans is None else 1.12), yticks=[0, 0.5, 1])
    lower.spines["left"].set_bounds(0, 1)
    plots.label(lower, "", "", f"{kind} probability")
    legend_above(lower, ["regime"], 5)

    for ax in axes[1:]:
        ax.sharex(axes[0])
    lower.set_xlim(edges[0], edges[-1])
    _mark_dates(axes, index, x)


def _shade(ax: "Axes", bounds: Array, **style: Any) -> None:
    """Colour the panel's whole height between each pair of `bounds`."""
    # A third point after each pair, which is not filled, keeps the spans apart.
    x = bounds.reshape(-1, 2)[:, [0, 1, 1]].ravel()
    # An edge keeps a single date visible among thousands.
    style = {"linewidth": 0.4, "transform": ax.get_xaxis_transform(), **style}
    ax.fill_between(x, 0, 1, where=np.arange(len(x)) % 3 < 2, **style)


def _draw_probability(
    ax: "Axes", x: pd.Index, values: Array, color: str, regime: int
) -> None:
    """A translucent area under a line, both in a deeper shade of `color`."""
    from matplotlib.colors import hsv_to_rgb, rgb_to_hsv, to_rgb

    hue, saturation, _ = rgb_to_hsv(to_rgb(color))
    ink = hsv_to_rgb([hue, min(3.5 * saturation, 0.9), 0.72])
    ax.fill_between(x, values, color=ink, alpha=0.25, linewidth=0)
    ax.plot(x, values, color=ink, linewidth=1.1, label=f"regime {regime}")


def _off_scale(values: Array) -> Array:
    """-1 or 1 for values so low or high that they would flatten the rest, else 0."""
    ordered = np.sort(values[~np.isnan(values)])
    tail = min(max(2, int(_TAIL * len(ordered))), len(ordered) // 4)
    low, high = ordered[tail], ordered[-1 - tail]
    reach = _REACH * (high - low) if low < high else np.inf
    side = (values > high + reach).astype(int) - (values < low - reach)
    others = values[side == 0]
    narrower = np.nanmax(others) - np.nanmin(others)
    return side if ordered[-1] - ordered[0] > 1.5 * narrower else 0 * side


def _draw_series(ax: "Axes", x: pd.Index, values: Array) -> None:
    """The line leaves the panel at an extreme value, which is printed at the edge."""
    ax.plot(x, values, color=plots.REFERENCE, linewidth=1.1 if len(x) < 500 else 0.7)
    side = _off_scale(values)
    if not side.any():
        return
    low, high = np.nanmin(values[side == 0]), np.nanmax(values[side == 0])
    for sign, marker, height in ((-1, "v", 0.02), (1, "^", 0.98)):
        dates = np.flatnonzero(side == sign)
        on_edge: dict[str, Any] = {"transform": ax.get_xaxis_transform()}
        heights = np.full(len(dates), height)
        ax.plot(x[dates], heights, marker, color=plots.REFERENCE, ms=5, **on_edge)
        printed: list[int] = []
        for date in dates[np.argsort(-sign * values[dates])]:
            if all(abs(date - other) > _LABEL_GAP * len(x) for other in printed):
                printed.append(date)
                late = date > _LABEL_GAP * len(x)
                ax.annotate(
                    rounded(values[date]).replace("-", "\N{MINUS SIGN}"),
                    (ax.convert_xunits(x[date]), height),
                    xytext=(-5 if late else 5, -5 * sign),
                    xycoords=on_edge["transform"],
                    textcoords="offset points",
                    ha="right" if late else "left",
                    va="center",
                    size="small",
                    bbox={"color": "white", "alpha": 0.8, "pad": 0.5, "linewidth": 0},
                )
    below, above = (0.12 if (side == sign).any() else 0.05 for sign in (-1, 1))
    ax.set_ylim(low - below * (high - low), high + above * (high - low))


def _mark_dates(axes: Sequence["Axes"], index: pd.Index, x: pd.Index) -> None:
    """Name the dates under the last panel. The panels share their ticks."""
    from matplotlib import dates, ticker

    axis = axes[-1].xaxis
    if isinstance(x, pd.DatetimeIndex):
        axis.set_major_formatter(dates.ConciseDateFormatter(axis.get_major_locator()))
    elif not x.equals(index):  # the labels stand at their positions
        ticks = np.unique(np.linspace(0, len(x) - 1, 6).round().astype(int))
        names = [one_line(show(label)) for label in index[ticks]]
        axis.set_ticks(ticks, names, **plots.LITERAL)
    elif x.dtype.kind in "iu":
        whole = ticker.MaxNLocator("auto", steps=[1, 2, 5], integer=True)
        axis.set_major_locator(whole)
    for ax in axes[:-1]:
        ax.tick_params(labelbottom=False)
        ax.xaxis.offsetText.set_visible(False)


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
