import itertools
import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import GDP_2024, linearity, noise, with_pvalues

ROWS = ("normal", "iid", "garch")
QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")


def crash(index=QUARTERS, name="growth"):
    y = pd.Series(noise(120), index, name=name)
    y.iloc[100:102] += [-12, 10]
    return y


@pytest.fixture(scope="module")
def plain():
    return linearity(noise(100)).omnibus(99, rng=0)


@pytest.mark.parametrize(
    ("pvalues", "words"),
    [
        ({"normal": 1, "iid": 1, "garch": 1}, "is evidence of regimes: "),
        (
            {"normal": 1, "iid": 1, "garch": 6},
            "clustering, which these data cannot tell",
        ),
        ({"normal": 5, "iid": 6, "garch": 6}, "only of non-normal errors or a few"),
        ({"normal": 6, "iid": 6, "garch": 6}, "no evidence against the linear model"),
        ({"normal": 1, "iid": 6, "garch": 1}, "weak evidence of regimes: "),
        ({"normal": 6, "iid": 1, "garch": 6}, "weak evidence of regimes, or of volat"),
        ({"normal": 1}, "it takes the rows iid and garch"),
        ({"iid": 1}, "which only the garch row could tell apart"),
        ({"garch": 1}, "is evidence of regimes: "),
        ({"normal": 1, "garch": 6}, "no evidence of regimes beyond"),
    ],
)
def test_the_conclusion_reads_the_rows(plain, pvalues, words):
    even = replace(plain, _evidence=np.ones(3) / 3)
    assert words in with_pvalues(even, pvalues).conclusion


def test_the_conclusion_is_true_to_every_pattern_of_rows(plain):
    names = ("with normal errors", "with i.i.d. errors", "with GARCH errors")
    for pattern in list(itertools.product([None, 1, 50], repeat=3))[1:]:
        percents = {row: p for row, p in zip(ROWS, pattern, strict=True) if p}
        text = with_pvalues(plain, percents).conclusion
        rejected, *standing = re.split(", but not|is not rejected", text)
        assert [name in rejected for name in names] == [p == 1 for p in pattern]
        assert [name in "".join(standing) for name in names] == [
            p == 50 for p in pattern
        ]
        assert ("A single break" in text) == (1 in pattern[1:])


def test_the_summary_follows_alpha(plain):
    results = with_pvalues(plain, {"normal": 1, "iid": 4, "garch": 8})
    assert results.conclusion in results.summary().extra_txt
    assert "only of non-normal errors" in results.summary(0.01).extra_txt
    assert "at 10% with normal errors, with" in results.summary(0.1).extra_txt
    assert "No conclusion" in results.summary(0.001).extra_txt
    assert "at least 19 replications" in linearity(noise(50)).omnibus(18).conclusion


def test_the_conclusion_names_a_kind_only_if_it_stands_out(plain):
    results = with_pvalues(plain, {"garch": 1})
    for shares, words in [
        ([0.1, 0.8, 0.1], "mostly in the variance:"),
        ([0.5] * 3, "s:"),
    ]:
        text = replace(results, _evidence=np.array(shares)).conclusion
        assert words in text


def test_the_conclusion_says_what_part_the_extreme_dates_play():
    results = linearity(crash(), 2).omnibus(99, rng=0)
    assert results.set_aside.equals(QUARTERS[100:102])
    dates = "the extreme dates 2015Q1 and 2015Q2"
    assert f"may rest on {dates} alone" in results.conclusion
    assert "exclude=['2015Q1', '2015Q2']" in results.conclusion
    assert "114 observations remain" in results.summary().extra_txt
    assert f"does not rest on {dates}" in with_pvalues(results, {"iid": 1}).conclusion
    assert f"does not cover {dates}" in with_pvalues(results, {"iid": 9}).conclusion


@pytest.mark.parametrize(
    "index", [QUARTERS, QUARTERS.to_timestamp(), pd.RangeIndex(7, 127)]
)
def test_the_advice_leaves_out_those_dates_and_the_users_own(index):
    y = crash(index)
    text = linearity(y, 1, index[30]).omnibus(19).conclusion
    again = linearity(y, 1, eval(re.search(r"exclude=(\[.*\])", text)[1])).omnibus(19)
    assert (again.nobs, len(again.set_aside)) == (119 - 2 - 3, 0)


def test_many_extreme_dates_are_counted_and_can_be_excluded():
    y = noise(1000)
    y[50::100] = 12
    results = linearity(y).omnibus(19, rng=0)
    assert "and 2 more" in results.conclusion
    assert "set_aside to exclude=" in results.conclusion
    assert linearity(y, 1, results.set_aside).omnibus(1).nobs == 999 - 20


def test_the_conclusion_warns_of_too_few_lags_and_of_failures(plain):
    y = lfilter([1], [1, -0.5], noise(200))
    assert "with 1 lag fits better" in linearity(y, 0).omnibus(19, rng=0).conclusion
    assert "fits better" not in linearity(y, 1).omnibus(19, rng=0).conclusion
    assert (
        "simulations failed" in replace(plain, _cautions=("Some failed.",)).conclusion
    )


@pytest.mark.parametrize("series", [GDP_2024], indirect=True)
def test_us_gdp_has_variance_regimes_with_or_without_2020(series):
    text = linearity(series, 4).omnibus(99, rng=0).conclusion
    assert "evidence of regimes, mostly in the variance" in text
    assert "does not rest on the extreme dates 2020Q2 and 2020Q3" in text


@pytest.mark.parametrize("errors", [ROWS, ("iid",)])
def test_the_plot_marks_the_dates_and_shows_each_row(errors):
    y = crash(pd.Index([f"${i}^$" for i in range(120)]), "$x^$")
    results = linearity(y).omnibus(19, errors=errors, rng=0)
    figure = pickle.loads(pickle.dumps(results)).plot()
    figure.canvas.draw()  # would fail on the labels, were they read as formulas
    above, *nulls = figure.axes
    np.testing.assert_array_equal(above.lines[0].get_ydata(), y)
    marks = above.collections[0].get_offsets()
    np.testing.assert_array_equal(marks.T, [[100, 101], y.iloc[100:102]])
    assert [ax.get_xlabel() for ax in nulls] == [f"{row} statistic" for row in errors]
    critical = [ax.lines[0].get_xdata()[0] for ax in nulls]
    assert critical == results.critical_values["5%"].tolist()
