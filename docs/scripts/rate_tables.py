"""The tables of docs/size-and-power.md."""

from collections.abc import Sequence

import designs
import numpy as np
from catalog import COMMON_LAWS, GARCH_LAWS, TREND_LAWS
from common import markdown
from designs import (
    LASTING,
    LENGTHS,
    PHIS,
    PHIS_AND_LENGTHS,
    SWITCHING,
    Design,
    linear,
    with_lags,
    with_trend,
)
from rates import CHP, LMC, OMNIBUS, PERMUTATION, ROWS, Rates, Row


def span(values: Sequence[float], style: str = ",.0f") -> str:
    """The lowest and the highest, or one figure if they look alike."""
    if not values:
        return ""
    ends = dict.fromkeys(format(end(values), style) for end in (min, max))
    return "\N{EN DASH}".join(ends)


def number(rate: float) -> str:
    return "" if np.isnan(rate) else f"{rate:.1f}"


def table(header: list[str], lines: list[list[str]], text_columns: int = 1) -> str:
    """Lines without a single figure are left out."""
    lines = [line for line in lines if any(line[text_columns:])]
    return markdown(header, lines, text_columns) if lines else "Not measured yet."


def _without_regimes(law: str) -> list[Design]:
    return [linear(law, *shape) for shape in PHIS_AND_LENGTHS]


def _headings(rows: list[Row]) -> list[str]:
    return [f"`{row.statistic or row.label}`" for row in rows]


def false_rejections(rates: Rates) -> str:
    columns = [_without_regimes(law) for law in COMMON_LAWS]
    everything = [design for column in columns for design in column]
    lines = [
        [
            row.markdown,
            *(span(rates.each(row, column)) for column in columns),
            span(rates.series(row, everything)),
        ]
        for row in ROWS
    ]
    return table(["test", *COMMON_LAWS, "series"], lines)


def harder_series(rates: Rates) -> str:
    laws = ["counts", "count series", *GARCH_LAWS[1:], "stochastic volatility"]
    kinds = {law: _without_regimes(law) for law in laws}
    for law in TREND_LAWS:
        kinds[f"{law}, trend fitted"] = [with_trend(d) for d in _without_regimes(law)]
    kinds["normal, 4 lags fitted"] = [
        with_lags(design, 4) for design in _without_regimes("normal")
    ]
    kinds[designs.LINEAR_MONTHLY.name] = [designs.LINEAR_MONTHLY]
    rows = [*OMNIBUS, PERMUTATION]
    lines = [
        [name, *(span(rates.each(row, kind)) for row in rows)]
        for name, kind in kinds.items()
    ]
    return table(["series", *_headings(rows)], lines)


def random_walk(rates: Rates) -> str:
    walk = [designs.RANDOM_WALK]
    lines = [
        [row.markdown, number(rates.mean(row, walk)), span(rates.series(row, walk))]
        for row in ROWS
    ]
    return table(["test", "false rejections", "series"], lines)


def mean_power(rates: Rates) -> str:
    columns = [[p.design() for p in SWITCHING if p.nobs == nobs] for nobs in LENGTHS]
    by_default = [
        Row(f"omnibus(999): {x}", "omnibus 999", x) for x in ("iid", "normal")
    ]
    lines = [
        [row.markdown, *(number(rates.mean(row, column)) for column in columns)]
        for row in [*ROWS, *by_default]
    ]
    return table(["test", *(f"T = {nobs}" for nobs in LENGTHS)], lines)


def other_power(rates: Rates) -> str:
    kinds = {}
    for nobs in LENGTHS:
        lasting = [paper for paper in LASTING if paper.nobs == nobs]
        name = f"lasting regimes, T = {nobs}"
        kinds[name] = [paper.design() for paper in lasting]
        kinds[f"{name}, t(5) errors"] = [paper.with_t5_errors() for paper in lasting]
        kinds[f"{name}, 4 lags fitted"] = [with_lags(d, 4) for d in kinds[name]]
    kinds |= {design.name: [design] for design in designs.BEYOND_THE_PAPER}
    rows = [*OMNIBUS, PERMUTATION, LMC, CHP]
    lines = [
        [name, *(number(rates.mean(row, kind)) for row in rows)]
        for name, kind in kinds.items()
    ]
    return table(["series", *_headings(rows)], lines)


def likelihood_models(rates: Rates) -> str:
    def linear_with(law: str) -> tuple[str, list[Design]]:
        return f"{law} errors", [linear(law, phi, 100) for phi in PHIS]

    def one(design: Design) -> tuple[str, list[Design]]:
        return design.name.removesuffix(", T = 100"), [design]

    normal, t3 = linear_with("normal"), linear_with("t(3)")
    lasting = [designs.lasting(kind, 0.1) for kind in designs.SHIFTS]
    both = {phi: [designs.lasting("both", phi)] for phi in PHIS}
    near_unit = ("phi of 0.9 and 0.99", [linear("normal", x, 100) for x in (0.9, 0.99)])
    iid = Row('`errors="iid"`', "LR iid")
    none = ("", [])
    # The test, series on which its null is true, and series on which it is false.
    cases = [
        (Row('`switching=("mean", "ar")`', "LR ar"), normal, one(designs.SWITCHING_AR)),
        (Row('the same, `errors="iid"`', "LR ar iid"), t3, one(designs.SWITCHING_AR)),
        (
            Row('`switching=("mean", "exog")`', "LR exog"),
            one(designs.FIXED_SLOPE),
            one(designs.SWITCHING_SLOPE),
        ),
        (
            Row('`form="intercept"`', "LR intercept"),
            normal,
            one(designs.SWITCHING_INTERCEPT),
        ),
        (Row("`exog_tvtp`", "LR tvtp"), normal, one(designs.DRIVEN_REGIMES)),
        (iid, normal, ("lasting regimes, phi 0.1", lasting)),
        (iid, t3, none),
        (iid, linear_with("chi2(4)"), none),
        (
            Row('`region="box"`', "LR box", "maximized"),
            near_unit,
            ("both switch", both[0.9]),
        ),
        (
            Row("no region, the same series", "LR box", "local"),
            near_unit,
            ("both switch", both[0.9]),
        ),
        (
            Row("2 means against 3", "2 against 3 mean"),
            one(designs.REGIMES[2]),
            one(designs.REGIMES[3]),
        ),
        (
            Row("2 means and variances against 3", "2 against 3"),
            ("both switch", both[0.1]),
            none,
        ),
    ]
    lines = []
    for row, *sides in cases:
        found = [span(rates.each(row, chosen), ".1f") for _, chosen in sides]
        lines.append([row.label, *(name for name, _ in sides), *found])
    header = ["test", "true null", "false null", "false rejections", "power"]
    return table(header, lines, 3)


def number_of_regimes(rates: Rates) -> str:
    rules, lines = ("select_regimes", "AIC", "BIC"), []
    for k, design in designs.REGIMES.items():
        rows = [Row(rule, "select_regimes", f"{rule} picks {k}") for rule in rules]
        lines.append([str(k), *(span(rates.each(row, [design])) for row in rows)])
    return table(["true regimes", "`select_regimes`", *rules[1:]], lines)


def several_series(rates: Rates) -> str:
    shapes = designs.VAR_SHAPES
    kinds = {
        "none": [designs.linear_var(*shape) for shape in shapes],
        "none, t(5) errors": [designs.linear_var(*shape, df=5) for shape in shapes],
    }
    for kind in ("mean", "variance"):
        kinds[kind] = [designs.switching_var(*shape, kind) for shape in shapes]
    rows = [
        Row("lmc", "VAR lmc"),
        Row("likelihood_ratio", "VAR LR"),
        Row('likelihood_ratio(switching="mean")', "VAR LR mean"),
        Row('likelihood_ratio(errors="iid")', "VAR LR iid"),
    ]
    lines = [
        [name, row.markdown, *(number(rates.mean(row, [design])) for design in kind)]
        for name, kind in kinds.items()
        for row in rows
    ]
    columns = [f"{n_series} series, T = {nobs}" for n_series, nobs in shapes]
    return table(["what switches", "test", *columns], lines, 2)


# By the name of their markers on the page.
TABLES = {
    "false rejections": false_rejections,
    "harder series": harder_series,
    "random walk": random_walk,
    "mean power": mean_power,
    "other power": other_power,
    "likelihood models": likelihood_models,
    "number of regimes": number_of_regimes,
    "several series": several_series,
}
