"""The figure in docs/changes.md: power against the size of the change."""

from matplotlib.figure import Figure
from rates import Rates, Row
from shift_designs import CURVE_LAGS, CURVES, KINDS, SIZES

_STYLES = {0: ("#2b5d8a", "o"), 1: ("#c0392b", "s"), 4: ("#2e7d32", "^")}


def power_curves(rates: Rates) -> Figure:
    """Above, how often any change of the mean is found; below, the right kind."""
    figure = Figure(figsize=(10, 5), layout="constrained")
    grid = figure.subplots(2, len(KINDS), sharex=True, sharey=True)
    for (above, below), kind in zip(grid.T, KINDS, strict=True):
        right = "regimes" if "regimes" in kind else "break"
        for lags in CURVE_LAGS:
            none, exact = (
                [rates.mean(Row("", "verdicts", x), [d]) for d in CURVES[kind, lags]]
                for x in ("none", right)
            )
            color, marker = _STYLES[lags]
            style = {"color": color, "marker": marker, "markersize": 4}
            above.plot(SIZES, [100 - x for x in none], label=f"lags={lags}", **style)
            below.plot(SIZES, exact, **style)
        above.set(title=kind, xscale="log", ylim=(0, 104), xlim=(0.85, 35))
        below.set_xticks(SIZES, map(str, SIZES))
    for ax in grid.flat:
        ax.minorticks_off()
        ax.grid(alpha=0.3)
        ax.spines[["top", "right"]].set_visible(False)
    grid[0, 0].set_ylabel("a change is found, %")
    grid[1, 0].set_ylabel("of the right kind, %")
    grid[0, 0].legend(frameon=False, loc="lower right")
    figure.supxlabel("the smallest step, in sigmas of the errors", size="medium")
    return figure
