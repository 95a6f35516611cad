import itertools
import pickle
import re
import textwrap
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import GDP_2024, assert_same, linearity, noise, with_pvalues

import statsmodels_mstest as mst
from statsmodels_mstest._methods.omnibus import GARCH_BOUND, Verdict
from statsmodels_mstest._results.wording import no_conclusion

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
    ("pvalues", "verdict", "weak"),
    [
        ({"normal": 1, "iid": 1, "garch": 1}, Verdict.REGIMES, False),
        (
            {"normal": 1, "iid": 1, "garch": 6},
            Verdict.REGIMES_OR_CLUSTERING,
            False,
        ),
        ({"normal": 5, "iid": 6, "garch": 6}, Verdict.NON_NORMAL, False),
        ({"normal": 6, "iid": 6, "garch": 6}, Verdict.NOTHING, False),
        ({"normal": 1, "iid": 6, "garch": 1}, Verdict.REGIMES, True),
        (
            {"normal": 6, "iid": 1, "garch": 6},
            Verdict.REGIMES_OR_CLUSTERING,
            True,
        ),
        ({"normal": 1}, Verdict.ANYTHING, False),
        ({"iid": 1}, Verdict.REGIMES_OR_CLUSTERING, False),
        ({"garch": 1}, Verdict.REGIMES, False),
        ({"normal": 1, "garch": 6}, Verdict.NON_NORMAL_OR_CLUSTERING, False),
    ],
)
def test_the_conclusion_reads_the_rows(plain, pvalues, verdict, weak):
    results = with_pvalues(plain, pvalues)
    assert results._verdict(0.05) is verdict
    assert ("weak" in results.conclusion) == weak


def test_the_conclusion_is_true_to_every_pattern_of_rows(plain):
    names = ("normal", "i.i.d.", "GARCH")
    for pattern in list(itertools.product([None, 1, 50], repeat=3))[1:]:
        percents = {row: p for row, p in zip(ROWS, pattern, strict=True) if p}
        text = with_pvalues(plain, percents).conclusion
        rejected, *standing = re.split(", but not|not rejected", text.split(": ")[1])
        assert [name in rejected for name in names] == [p == 1 for p in pattern]
        assert [name in "".join(standing) for name in names] == [
            p == 50 for p in pattern
        ]
        assert "changes()" in text or 1 not in pattern[1:]


def test_where_garch_fits_far_better_the_statistic_stops_at_its_bound():
    y, variance = noise(1500), 1.0
    for t in range(1, len(y)):
        variance = 0.03 + 0.12 * y[t - 1] ** 2 + 0.85 * variance
        y[t] *= np.sqrt(variance)
    results = linearity(y, 0).omnibus(19, rng=0)
    assert (results.statistic, results.pvalue) == (GARCH_BOUND, 1)
    assert results._verdict(0.05) is Verdict.GARCH_OR_MORE_REGIMES
    entries = [len(ax.get_legend().get_texts()) for ax in results.plot().axes[1:]]
    assert entries == [3, 3, 4]  # the last explains the samples on the bound


def test_the_summary_follows_alpha(plain):
    results = with_pvalues(plain, {"normal": 1, "iid": 4, "garch": 8})
    assert results.conclusion in results.summary().extra_txt
    verdicts = [results._verdict(alpha) for alpha in (0.01, 0.1)]
    assert verdicts == [Verdict.NON_NORMAL, Verdict.REGIMES]
    for alpha in (0.001, 0.01, 0.1):
        assert results.conclusion not in results.summary(alpha).extra_txt
    assert linearity(noise(50)).omnibus(18).conclusion == no_conclusion(0.05)


def test_the_conclusion_names_a_kind_only_if_it_stands_out(plain):
    results = with_pvalues(plain, {"garch": 1})
    for shares, kind in [([0.1, 0.8, 0.1], "variance"), ([0.2, 0.6, 0.2], None)]:
        shared = replace(results, _evidence=np.array(shares))
        assert shared._mostly == kind
        assert ("mostly" in shared.conclusion) == bool(kind)


def test_three_volatility_regimes_are_not_put_down_to_garch_alone():
    stay = 0.97 * np.eye(3) + 0.01
    process = mst.MarkovSwitchingProcess(sigma=[1, 3, 9], transition=stay)
    results = linearity(process.generate_sample(1500, rng=0), 0).omnibus(19, rng=0)
    assert results._verdict(0.05) is Verdict.GARCH_OR_MORE_REGIMES
    assert "diagnose" in results.conclusion


def test_every_conclusion_fits_in_five_lines(plain):
    for pattern in itertools.product([1, 8, 50], repeat=3):
        results = with_pvalues(plain, dict(zip(ROWS, pattern, strict=True)))
        notes = replace(results._notes, counts=True)
        results = replace(results, _evidence=np.array([0, 0, 1.0]), _notes=notes)
        text = f"Conclusion: {results.conclusion}"
        assert len(textwrap.wrap(text, 78, subsequent_indent="    ")) <= 5


def test_the_summary_names_the_dates_set_aside_once():
    results = linearity(crash(), 2).omnibus(99, rng=0)
    assert results.set_aside.equals(QUARTERS[100:102])
    assert results._verdict(0.05) is Verdict.NON_NORMAL
    assert str(results).count("2015Q1") == 1


def test_missing_seasons_are_added_and_do_not_pass_for_regimes():
    y = pd.Series(noise(120) + np.resize([0, 0, 4, 0], 120), QUARTERS)
    test = linearity(y, 0)
    results, as_given = (test.omnibus(99, augment=x, rng=0) for x in (True, False))
    assert (len(results.added), as_given.added) == (1, ())
    assert_same(results, linearity(y, 0, seasonal=True).omnibus(99, rng=0), 1e-7)
    assert as_given.pvalues["normal"] <= 0.05 < results.pvalues.min()


def test_many_extreme_dates_can_be_excluded():
    y = noise(1000)
    y[50::100] = 12
    results = linearity(y).omnibus(19, rng=0)
    assert len(results.set_aside) == 10
    assert linearity(y, 1, results.set_aside).omnibus(1).nobs == 999 - 20


def test_the_summary_warns_of_failures(plain):
    failed = replace(plain, _notes=replace(plain._notes, cautions=("Some failed.",)))
    assert ["Some failed." in str(x) for x in (plain, failed)] == [False, True]


@pytest.mark.parametrize("series", [GDP_2024], indirect=True)
def test_us_gdp_has_variance_regimes_with_or_without_2020(series):
    results = linearity(series, 4).omnibus(99, rng=0)
    assert (results._verdict(0.05), results._mostly) == (
        Verdict.REGIMES,
        "variance",
    )
    assert results.set_aside.astype(str).tolist() == ["2020Q2", "2020Q3"]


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
