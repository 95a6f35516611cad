"""The tables of docs/changes.md."""

import numpy as np
from change_designs import ACROSS_SHAPES, CASES, FITTED, HARD, ROWS, SHAPES, SHOWN, Case
from rate_tables import number, table
from rates import Rates, Row

_ALL = CASES | {case.name: case for case in FITTED + HARD}
# For each row that has one, the series on which its power is measured at every shape.
_POWER = {
    "variance_recurs": "GARCH",
    "mean_break": "mean break of 1.5",
    "mean_regimes": "cycle",
}


def _rate(rates: Rates, row: str, case: Case, *shape: int) -> float:
    return rates.mean(Row(row, "changes", row), [case.design(*shape)])


def by_row(rates: Rates) -> str:
    def entry(case: Case, row: str) -> str:
        text = number(_rate(rates, row, case))
        return f"**{text}**" if text and row in case.false else text

    lines = [[name, *(entry(_ALL[name], row) for row in ROWS)] for name in SHOWN]
    return table(["series", *(f"`{row}`" for row in ROWS)], lines)


def by_shape(rates: Rates) -> str:
    def false(row: str, shape: tuple[int, int]) -> float:
        true = [case for case in ACROSS_SHAPES if row not in case.false]
        return np.mean([_rate(rates, row, case, *shape) for case in true])

    lines = [
        [
            f"{shape[0]:,}/{shape[1]}",
            number(np.max([false(row, shape) for row in ROWS])),
            *(number(_rate(rates, x, CASES[y], *shape)) for x, y in _POWER.items()),
        ]
        for shape in sorted(SHAPES)
    ]
    return table(["T/lags", "false", *_POWER.values()], lines)


# By the name of their markers on the page.
TABLES = {"main": by_row, "by shape": by_shape}
