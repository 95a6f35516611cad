"""Every conclusion is short, on real series of many kinds."""

import textwrap

import numpy as np
import pandas as pd
import pytest
from statsmodels import datasets
from statsmodels.tsa.api import VAR
from support import QUICK, linearity, quietly

import statsmodels_mstest as mst

MACRO = datasets.macrodata.load_pandas().data
MACRO.index = pd.period_range("1959Q1", periods=len(MACRO), freq="Q")
GROWTH = 100 * np.log(MACRO[["realgdp", "realinv", "cpi", "m1"]]).diff().dropna()
NILE = datasets.nile.load_pandas().data.set_index("year")["volume"]
SEA = datasets.elnino.load_pandas().data.set_index("YEAR").to_numpy().ravel()[-240:]
MONTHS = pd.date_range("1991-01", periods=240, freq="MS")
# Each series with its lags. Between them they have breaks, regimes, extreme dates, and
# models that lack lags, seasons or a trend.
SERIES = {
    "GDP growth": (GROWTH["realgdp"], 4),
    "inflation": (GROWTH["cpi"], 1),
    "money growth": (GROWTH["m1"], 0),
    "unemployment": (MACRO["unemp"].diff().dropna(), 4),
    "the real rate": (MACRO["realint"], 0),
    "the bill rate": (MACRO["tbilrate"], 2),
    "the Nile": (NILE, 0),
    "sea temperature": (pd.Series(SEA, MONTHS), 1),
}


def assert_short(results):
    text = " ".join(str(results).split())
    assert results.conclusion in text
    lines = textwrap.wrap(
        f"Conclusion: {results.conclusion}",
        78,
        subsequent_indent="    ",
        break_on_hyphens=False,
    )
    assert len(lines) <= 5, results.conclusion


@pytest.mark.parametrize("name", SERIES)
def test_a_conclusion_takes_five_lines_at_most(name):
    methods = {method: options | {"reps": 39} for method, options in QUICK.items()}
    with quietly():
        report = linearity(*SERIES[name]).report(methods, rng=0)
    for results in (report, *report.values()):
        assert_short(results)


def test_so_does_that_of_several_series():
    methods = {"lmc": {"reps": 39}, "likelihood_ratio": {"reps": 19, "starts": 2}}
    with quietly():
        report = mst.LinearityTest(VAR(GROWTH.iloc[:, 1:3]).fit(1)).report(
            methods, rng=0
        )
    for results in (report, *report.values()):
        assert_short(results)
