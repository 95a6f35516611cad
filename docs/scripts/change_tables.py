"""The tables of docs/changes.md."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from change_designs import (
    ACROSS_SHAPES,
    CASES,
    FRESH,
    HARD,
    LAGS,
    LENGTHS,
    MAIN,
    ROWS,
    WITH_MORE_REPS,
    Case,
)
from rate_tables import number, span, table
from rates import Rates, Row
from shift_designs import PLAIN

SHAPES = list(product(LENGTHS, LAGS))
SHAPE_NAMES = [f"{nobs:,} / {lags}" for nobs, lags in SHAPES]
TOLERATED = 7  # the percentage of false rejections above which a cell is listed


def _rate(rates: Rates, row: str, case: Case, *shape: int, test="changes") -> float:
    return rates.mean(Row(row, test, row), [case.design(*shape)])


def _true_nulls(case: Case) -> list[str]:
    return [row for row in ROWS if row not in case.false]


def _by_row(rates: Rates, cases: list[Case]) -> str:
    def entry(case: Case, row: str) -> str:
        text = number(_rate(rates, row, case))
        return f"**{text}**" if text and row in case.false else text

    lines = []
    for case in cases:
        covered = [_rate(rates, f"{part} covered", case) for part in case.breaks or {}]
        coverage = span([x for x in covered if not np.isnan(x)])
        lines.append([case.name, *(entry(case, row) for row in ROWS), coverage])
    return table(["series", *(f"`{row}`" for row in ROWS), "coverage"], lines)


def plain_changes(rates: Rates) -> str:
    events = ("none", "break", "regimes", "slopes", "variance")

    def entry(plain, event: str) -> str:
        text = number(rates.mean(Row("", "verdicts", event), [plain.design]))
        return f"**{text}**" if text and event == plain.verdict else text

    lines = [[x.name, str(x.lags), *(entry(x, e) for e in events)] for x in PLAIN]
    verdicts = [f'`"{x}"`' for x in events[:3]]
    return table(["series", "lags", *verdicts, "slopes", "variance"], lines, 2)


def more_reps(rates: Rates) -> str:
    lines = []
    for case in WITH_MORE_REPS:
        row = case.false[-1] if not case.breaks or "slopes" in case.breaks else ROWS[3]
        found = [_rate(rates, row, case, test=x) for x in ("changes", "changes 199")]
        lines.append([case.name, f"`{row}`", *map(number, found)])
    return table(["series", "row", "`reps=19`", "`reps=199`"], lines, 2)


def size_by_shape(rates: Rates) -> str:
    def highest(case: Case, shape: tuple[int, int]) -> str:
        return number(
            np.max([_rate(rates, x, case, *shape) for x in _true_nulls(case)])
        )

    lines = [[x.name, *(highest(x, shape) for shape in SHAPES)] for x in ACROSS_SHAPES]
    return table(["T / lags", *SHAPE_NAMES], lines)


def power_by_shape(rates: Rates) -> str:
    names = (
        "variance break",
        "GARCH",
        "variance regimes",
        "mean break of 1.5",
        "cycle",
    )
    lines = []
    for case in map(CASES.get, names):
        found = [_rate(rates, case.false[-1], case, *shape) for shape in SHAPES]
        lines.append([case.name, f"`{case.false[-1]}`", *map(number, found)])
    return table(["T / lags", "row", *SHAPE_NAMES], lines, 2)


def _too_often(rates: Rates) -> Iterator[list[str]]:
    for row, case in product(ROWS, [*MAIN, *FRESH]):
        if row in case.false:
            continue
        shapes = [(250, 2), *SHAPES] if case in ACROSS_SHAPES else [(250, 2)]
        found = [(_rate(rates, row, case, *shape), *shape) for shape in shapes]
        named = [f"{x:.1f} at {n:,} / {lags}" for x, n, lags in found if x > TOLERATED]
        if named:
            yield [f"`{row}`", case.name, "; ".join(named)]


def exceptions(rates: Rates) -> str:
    return table(["row", "series", "rate at T / lags"], list(_too_often(rates)), 2)


# By the name of their markers on the page.
TABLES = {
    "plain": plain_changes,
    "main": lambda rates: _by_row(rates, MAIN),
    "more reps": more_reps,
    "fresh": lambda rates: _by_row(rates, FRESH),
    "hard": lambda rates: _by_row(rates, HARD),
    "size by shape": size_by_shape,
    "power by shape": power_by_shape,
    "exceptions": exceptions,
}
