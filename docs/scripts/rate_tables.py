"""The tables of docs/size-and-power.md."""

from collections.abc import Sequence

import designs
import numpy as np
from common import markdown
from designs import (
    LENGTHS,
    PHIS,
    PHIS_AND_LENGTHS,
    SWITCHING,
    Design,
    linear,
    with_trend,
)
from rates import CHP, LMC, OMNIBUS, PERMUTATION, ROWS, Rates, Row
from ratio_studies import TO_COUNT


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


def harder_series(rates: Rates) -> str:
    laws = ["count series", "GARCH-t(5)", "stochastic volatility"]
    kinds = {law: _without_regimes(law) for law in laws}
    for law in ("t(3)", "Cauchy"):
        kinds[f"{law}, trend fitted"] = [with_trend(d) for d in _without_regimes(law)]
    kinds["random walk, T = 150"] = [designs.RANDOM_WALK]
    rows = [*OMNIBUS, PERMUTATION]
    lines = [
        [name, *(span(rates.each(row, kind)) for row in rows)]
        for name, kind in kinds.items()
    ]
    return table(["series", *_headings(rows)], lines)


def mean_power(rates: Rates) -> str:
    columns = [[p.design() for p in SWITCHING if p.nobs == nobs] for nobs in LENGTHS]
    lines = [
        [row.markdown, *(number(rates.mean(row, column)) for column in columns)]
        for row in ROWS
        if "(" not in row.label  # the figure also has their variants
    ]
    return table(["test", *(f"T = {nobs}" for nobs in LENGTHS)], lines)


def other_power(rates: Rates) -> str:
    rows = [*OMNIBUS, PERMUTATION, LMC, CHP]
    lines = [
        [design.name, *(span(rates.each(row, [design])) for row in rows)]
        for design in designs.BEYOND_THE_PAPER
    ]
    return table(["series", *_headings(rows)], lines)


def _counted(rates: Rates, row: Row, chosen: list[Design]) -> str:
    """The range of the rates, and in brackets their number of series."""
    found = span(rates.each(row, chosen))
    return found and f"{found} ({span(rates.series(row, chosen))})"


def likelihood_models(rates: Rates) -> str:
    normal, t3 = ([linear(law, phi, 100) for phi in PHIS] for law in ("normal", "t(3)"))
    lasting = [designs.lasting(kind, 0.1) for kind in designs.SHIFTS]
    near_unit = [linear("normal", phi, 100) for phi in (0.9, 0.99)]
    both = [designs.lasting("both", 0.9)]
    two, three = designs.REGIMES[2], designs.REGIMES[3]
    # The test, series on which its null is true, and series on which it is false.
    cases = [
        (Row("the AR coefficient switches", "LR ar"), normal, [designs.SWITCHING_AR]),
        (
            Row("a slope switches", "LR exog"),
            [designs.FIXED_SLOPE],
            [designs.SWITCHING_SLOPE],
        ),
        (
            Row('`form="intercept"`', "LR intercept"),
            normal,
            [designs.SWITCHING_INTERCEPT],
        ),
        (Row("`exog_tvtp`", "LR tvtp"), normal, [designs.DRIVEN_REGIMES]),
        (Row('`errors="iid"`, t(3) under the null', "LR iid"), t3, lasting),
        (
            Row("`exact=True`, a random walk", "LR exact"),
            [designs.RANDOM_WALK],
            lasting,
        ),
        (Row('`region="box"`', "LR box", "maximized"), near_unit, both),
        (Row("2 means against 3", "2 against 3 mean"), [two], [three]),
    ]
    lines = [
        [row.label, *(_counted(rates, row, chosen) for chosen in sides)]
        for row, *sides in cases
    ]
    return table(["test", "false rejections", "power"], lines)


def number_of_regimes(rates: Rates) -> str:
    rules, lines = ("select_regimes", "AIC", "BIC"), []
    for (k, law), design in TO_COUNT.items():
        rows = [Row(rule, "select_regimes", f"{rule} picks {k}") for rule in rules]
        found = [span(rates.each(row, [design])) for row in rows]
        lines.append([str(k), law, *found, span(rates.series(rows[0], [design]))])
    header = ["true regimes", "errors", "`select_regimes`", *rules[1:], "series"]
    return table(header, lines, text_columns=2)


def several_series(rates: Rates) -> str:
    kinds = {
        "no regimes": designs.linear_var(2, 100),
        "none, t(5) errors": designs.linear_var(2, 100, df=5),
        "means": designs.switching_var(2, 100, "mean"),
        "variances": designs.switching_var(2, 100, "variance"),
    }
    rows = [
        Row("lmc", "VAR lmc"),
        Row("likelihood_ratio", "VAR LR"),
        Row('likelihood_ratio(switching="mean")', "VAR LR mean"),
        Row('likelihood_ratio(errors="iid")', "VAR LR iid"),
    ]
    lines = [
        [row.markdown, *(_counted(rates, row, [design]) for design in kinds.values())]
        for row in rows
    ]
    return table(["test", *kinds], lines)


# By the name of their markers on the page.
TABLES = {
    "harder series": harder_series,
    "mean power": mean_power,
    "other power": other_power,
    "likelihood models": likelihood_models,
    "number of regimes": number_of_regimes,
    "several series": several_series,
}
