import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import PERSISTENT, QUICK, assert_same, linearity, noise, run, with_pvalues

import statsmodels_mstest as mst


def test_the_default_report(gnp):
    report = linearity(gnp, 4).report(rng=0)
    assert list(report) == ["omnibus", "lmc", "mmc", "chp_bootstrap", "permutation"]
    assert report.summary_frame().loc[("mmc", "prod"), "pvalue"] == report["mmc"].pvalue
    assert "no evidence against the linear model" in report.conclusion
    assert repr(pickle.loads(pickle.dumps(report))) == report.summary().as_text()
    assert report.conclusion in report._repr_html_()
    assert len(report.plot().axes) == 5


def test_each_result_is_the_tests_own(gnp):
    test = linearity(gnp)
    methods = {**QUICK, "tails": {"method": "lmc", "dist": "t", "reps": 99}}
    report = test.report(methods)
    for method in QUICK:
        assert_same(report[method], run(test, method, rng=report.seed), 0)
    assert report["tails"].df_searched
    assert methods["tails"]["method"] == "lmc"
    assert len(report.plot().axes) == 8
    assert list(test.report("permutation")) == ["permutation"]
    with pytest.raises(KeyError, match="not in this report"):
        report["chp"]


REGIMES = mst.MarkovSwitchingProcess(0, [1, 4], [], PERSISTENT).generate_sample(
    400, rng=0
)
OUTLIER = np.r_[noise(100), 12, noise(100, 1)]
BOTH = {"lmc": {"reps": 99}, "permutation": {"reps": 99}}


@pytest.mark.parametrize(
    ("y", "methods", "words"),
    [
        (REGIMES, BOTH, "evidence of persistent regimes"),
        (OUTLIER, BOTH, "non-normal, with no sign of persistence"),
        (OUTLIER, {"lmc": {"reps": 99}}, "takes the permutation test"),
        (OUTLIER, {"likelihood_ratio": {"reps": 19}, "permutation": {}}, "mixed"),
        (OUTLIER, BOTH | {"lmc": {"reps": 99, "dist": stats.uniform()}}, "another law"),
        (OUTLIER, {"lmc": {"reps": 9}}, "at least 19 replications"),
    ],
)
def test_the_conclusion_tells_the_cases_apart(y, methods, words):
    assert words in linearity(y).report(methods, rng=0).conclusion


@pytest.fixture(scope="module")
def quiet():
    return linearity(noise(100)).report({"omnibus": {"reps": 99}} | BOTH, rng=0)


def report_with(report, **percents):
    results = {
        name: with_pvalues(report[name], rows) for name, rows in percents.items()
    }
    return replace(report, _results=results)


def test_a_crash_fools_the_other_tests_but_not_the_conclusion():
    y = noise(200)
    y[180:182] += [-12, 10]
    report = linearity(y, 4).report({"omnibus": {"reps": 99}} | BOTH, rng=0)
    assert max(report["lmc"].pvalue, report["permutation"].pvalue) <= 0.05
    assert report.conclusion.startswith(report["omnibus"].conclusion)
    assert "only of non-normal errors or a few extreme dates" in report.conclusion
    assert "dates 180 and 181" in report.conclusion
    without = linearity(y, 4).report(BOTH, rng=0).conclusion
    assert "a crash with its rebound" in without
    assert "Run omnibus" in without


@pytest.mark.parametrize(
    ("normal", "iid", "named"),
    [
        (50, 50, "lmc, permutation reject"),
        (1, 50, "; permutation rejects"),
        (1, 1, None),
    ],
)
def test_rejections_that_the_omnibus_does_not_explain_are_named(
    quiet, normal, iid, named
):
    report = report_with(
        quiet,
        omnibus={"normal": normal, "iid": iid, "garch": 50},
        lmc={"prod": 1},
        permutation={"persistence": 1},
    )
    added = report.conclusion.removeprefix(report["omnibus"].conclusion)
    assert named in added if named else not added


def test_the_fullest_omnibus_with_enough_reps_decides():
    test = linearity(OUTLIER)
    one_row = {"method": "omnibus", "errors": "normal", "reps": 99}
    report = test.report({"one row": one_row, "omnibus": {"reps": 19}}, rng=0)
    assert report.conclusion == report["omnibus"].conclusion
    report = test.report({"omnibus": {"reps": 9}} | BOTH, rng=0)
    assert report.conclusion == test.report(BOTH, rng=0).conclusion


@pytest.mark.parametrize("methods", [BOTH, {"omnibus": {"reps": 19}}])
def test_the_conclusion_says_when_more_lags_fit_better(methods):
    y = lfilter([1], [1, -0.2, -0.5], noise(200))
    assert "2 lags fits better" in linearity(y, 1).report(methods, rng=0).conclusion
    assert "fits better" not in linearity(y, 2).report(methods, rng=0).conclusion


def test_several_series_are_not_sent_to_a_test_of_one():
    y = np.random.default_rng(0).standard_t(3, (200, 2))
    report = mst.LinearityTest(VAR(y).fit(1)).report({"lmc": {"reps": 99}}, rng=0)
    assert 'takes likelihood_ratio(errors="iid")' in report.conclusion


def test_the_summary_follows_alpha_and_marks_headlines_and_floors(quiet):
    report = report_with(
        quiet, lmc={"min": 1, "prod": 8}, permutation={"persistence": 9}
    )
    lines = {line[:9]: line for line in str(report).splitlines()}
    assert ("at floor" in lines["lmc: min "], "(h)" in lines["lmc: min "]) == (1, 0)
    assert ("at floor" in lines["lmc: prod"], "(h)" in lines["lmc: prod"]) == (0, 1)
    assert "no test rejects at 5%" in report.summary().extra_txt
    assert "the permutation test rejects at 10%" in report.summary(0.1).extra_txt
    assert "10% crit." in str(report.summary(0.1))
    assert "at least 199 replications" in report.summary(0.005).extra_txt
    assert "floor" not in str(report_with(quiet, lmc={"prod": 8}))
    with pytest.raises(mst.InputError, match="alpha"):
        report.summary(5)


def test_the_plot_takes_a_figure_or_a_size(quiet):
    figure = quiet.plot(figsize=(9, 2))
    assert figure.get_size_inches().tolist() == [9, 2]
    figure.clear()
    assert quiet.plot(figure) is figure
