"""Small runs of the manual's study, with tolerances from their Monte Carlo error."""

import numpy as np
import pytest
import trials
from cells import Cell
from change_designs import CASES, HARD, ROWS
from shift_designs import PLAIN
from support import assert_rate

pytestmark = pytest.mark.slow
FEW = {"reps": 19}
KNOWN = CASES | {case.name: case for case in HARD}


def test_false_rejections_are_rare_in_every_row():
    names = ("normal", "t(3)", "ARMA(0.95, -0.7)", "leverage", "Poisson(0.1) counts")
    series, false = 150, {row: [] for row in ROWS}
    for case in map(KNOWN.get, names):
        rates = Cell(case.design(lags=1), "changes", FEW, series).rates() / 100
        for row in set(ROWS) - set(case.false):
            assert_rate(rates[row], 0, 0.07, series)
            false[row].append(rates[row])
    for rates in false.values():  # together they fail at about 9%
        assert_rate(np.mean(rates), 0, 0.055, series * len(rates))


@pytest.mark.parametrize(
    ("name", "row", "least"),
    [
        ("leverage", "variance_recurs", 0.85),
        ("mean and variance break", "mean_break", 0.85),
        ("cycle", "mean_regimes", 0.8),
        ("slope break", "slope_break", 0.8),
    ],
)
def test_power(name, row, least):
    rates = Cell(CASES[name].design(), "changes", FEW, 60).rates() / 100
    assert_rate(rates[row], least, 1, 60)


def test_plain_changes_get_the_right_verdict_and_no_other():
    series, right, others = 20, [], []
    for plain in PLAIN:
        rates = (
            Cell(plain.design, "verdicts", FEW, series, trials.verdicts).rates() / 100
        )
        assert_rate(rates[plain.verdict], 0.88, 1, series)
        right.append(rates[plain.verdict])
        others.append(rates[["slopes", "variance"]])
    assert_rate(np.mean(right), 0.95, 1, series * len(PLAIN))
    for rate in np.mean(others, axis=0):
        assert_rate(rate, 0, 0.06, series * len(PLAIN))
