import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import (
    GDP_2024,
    PERSISTENT,
    QUICK,
    assert_same,
    linearity,
    noise,
    run,
    with_pvalues,
)

import statsmodels_mstest as mst
from statsmodels_mstest._methods import omnibus
from statsmodels_mstest._results.base import notes_of
from statsmodels_mstest._results.conclusions import (
    Reading,
    combine,
    quoted,
    read_main_statistics,
    unexplained,
)
from statsmodels_mstest._results.verdicts import (
    Detects,
    RowVerdict,
    Verdict,
    verdict_of,
)
from statsmodels_mstest._results.wording import no_conclusion, too_few_reps


def verdicts(report, alpha=0.05):
    return [verdict_of(results, name, alpha) for name, results in report.items()]


def test_the_default_report(gnp):
    report = linearity(gnp, 4).report(rng=0)
    assert list(report) == [
        "changes",
        "omnibus",
        "lmc",
        "mmc",
        "chp_bootstrap",
        "permutation",
    ]
    assert report.summary_frame().loc[("mmc", "prod"), "pvalue"] == report["mmc"].pvalue
    assert read_main_statistics(verdicts(report)) is Reading.NOTHING
    assert repr(pickle.loads(pickle.dumps(report))) == report.summary().as_text()
    assert report.conclusion in report._repr_html_()
    assert len(report.plot().axes) == 6


def test_the_default_report_leaves_out_what_the_sample_is_too_short_for():
    report = linearity(noise(24)).report(rng=0)
    assert list(report) == ["omnibus", "lmc", "mmc", "chp_bootstrap", "permutation"]
    assert "changes was left out" in report.summary().extra_txt


def test_a_single_break_is_concluded_from_changes_though_omnibus_rejects():
    y = noise(200) + 2 * (np.arange(200) >= 80)
    report = linearity(y, 0).report(
        {"omnibus": {"reps": 39}, "changes": {"reps": 39}}, rng=0
    )
    assert report["omnibus"].pvalue <= 0.05
    assert report["changes"].verdicts["mean"] == "break"
    own = report["changes"].conclusion
    assert report.conclusion.startswith(own)
    why = report.conclusion.removeprefix(own)
    assert "omnibus" in why
    assert ("in the mean" in why, "variance" in why, "extreme" in why) == (1, 0, 0)


def test_each_result_is_the_tests_own(gnp):
    test = linearity(gnp)
    methods = {**QUICK, "tails": {"method": "lmc", "dist": "t", "reps": 99}}
    report = test.report(methods)
    for method in QUICK:
        assert_same(report[method], run(test, method, rng=report.seed), 0)
    assert report["tails"].df_searched
    assert methods["tails"]["method"] == "lmc"
    assert len(report.plot().axes) == len(methods)
    assert list(test.report("permutation")) == ["permutation"]
    with pytest.raises(KeyError, match="not in this report"):
        report["chp"]


REGIMES = mst.MarkovSwitchingProcess(0, [1, 4], [], PERSISTENT).generate_sample(
    400, rng=0
)
OUTLIER = np.r_[noise(100), 12, noise(100, 1)]
ANY_LAW = {"reps": 19, "starts": 4, "errors": "iid"}
BOTH = {"lmc": {"reps": 99}, "permutation": {"reps": 99}}


@pytest.mark.parametrize(
    ("y", "methods", "reading"),
    [
        (REGIMES, BOTH, Reading.REGIMES_CLUSTERING_OR_CRASH),
        (OUTLIER, BOTH, Reading.NON_NORMAL),
        (OUTLIER, {"lmc": {"reps": 99}}, Reading.UNTESTED_DISTRIBUTION),
        (OUTLIER, {"likelihood_ratio": {"reps": 19}, "permutation": {}}, Reading.MIXED),
        (OUTLIER, BOTH | {"lmc": {"reps": 99, "dist": stats.uniform()}}, Reading.MIXED),
        (REGIMES, {"likelihood_ratio": ANY_LAW}, Reading.REGIMES_OR_CLUSTERING),
    ],
)
def test_the_conclusion_tells_the_cases_apart(y, methods, reading):
    report = linearity(y).report(methods, rng=0)
    assert read_main_statistics(verdicts(report)) is reading
    assert report.conclusion in report.summary().extra_txt


def test_heavy_tails_in_several_series_read_as_they_do_in_one():
    y = np.random.default_rng(0).standard_t(3, (200, 2))
    methods = {"lmc": {"reps": 99}, "likelihood_ratio": ANY_LAW}
    report = mst.LinearityTest(VAR(y).fit(1)).report(methods, rng=0)
    report = report_with(report, lmc={"prod": 1}, likelihood_ratio={"LR": 50})
    assert read_main_statistics(verdicts(report)) is Reading.NON_NORMAL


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
    assert report["omnibus"]._explanation(0.05) is omnibus.Explanation.NON_NORMAL
    assert report["omnibus"].set_aside.tolist() == [180, 181]
    without = verdicts(linearity(y, 4).report(BOTH, rng=0))
    assert read_main_statistics(without) is Reading.REGIMES_CLUSTERING_OR_CRASH


@pytest.mark.parametrize(
    ("normal", "iid", "named"),
    [(50, 50, ["lmc", "permutation"]), (1, 50, ["permutation"]), (1, 1, [])],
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
    source, *others = verdicts(report)
    assert [test.label for test in unexplained(source, others)] == named
    assert [name for name in BOTH if name in added] == named


def test_the_fullest_omnibus_with_enough_reps_decides():
    test = linearity(OUTLIER)
    one_row = {"method": "omnibus", "errors": "normal", "reps": 99}
    report = test.report({"one row": one_row, "omnibus": {"reps": 19}}, rng=0)
    assert report.conclusion == report["omnibus"].conclusion
    report = test.report({"omnibus": {"reps": 9}} | BOTH, rng=0)
    assert report.conclusion == test.report(BOTH, rng=0).conclusion
    assert f"omnibus: {too_few_reps(0.05)}" in report.summary().extra_txt


@pytest.mark.parametrize("methods", [BOTH, {"omnibus": {"reps": 19}}])
def test_the_conclusion_says_when_more_lags_fit_better(methods):
    y = lfilter([1], [1, -0.2, -0.5], noise(200))
    short, right = (linearity(y, lags).report(methods, rng=0) for lags in (1, 2))
    for name in methods:
        assert notes_of(short[name]).addition.lags == 2
        assert notes_of(right[name]).addition is None
    assert ["2 lags" in x.conclusion for x in (short, right)] == [True, False]


def test_several_series_are_not_sent_to_a_test_of_one():
    y = np.random.default_rng(0).standard_t(3, (200, 2))
    report = mst.LinearityTest(VAR(y).fit(1)).report({"lmc": {"reps": 99}}, rng=0)
    assert 'likelihood_ratio(errors="iid")' in report.conclusion
    assert "changes()" not in report.conclusion


def test_the_summary_follows_alpha_and_marks_floors(quiet):
    report = report_with(
        quiet, lmc={"min": 1, "prod": 8}, permutation={"persistence": 9}
    )
    errors = {row[0]: row[1] for row in report.summary(verbose=True).tables[-1].data}
    assert [errors[f"lmc: {x}"] == "at floor" for x in ("min", "prod")] == [True, False]
    assert "At 10%, lmc (p = 0.0800) and permutation (p = 0.0900)" in report.conclusion
    assert [read_main_statistics(verdicts(report, alpha)) for alpha in (0.05, 0.1)] == [
        Reading.NOTHING,
        Reading.REGIMES_CLUSTERING_OR_CRASH,
    ]
    assert report.conclusion not in report.summary(0.1).extra_txt
    assert "10% crit." in str(report.summary(0.1, verbose=True))
    assert no_conclusion(0.005) in report.summary(0.005).extra_txt
    assert "floor" not in str(report_with(quiet, lmc={"prod": 8}).summary(verbose=True))
    with pytest.raises(mst.InputError, match="alpha"):
        report.summary(5)


def test_rows_are_grouped_by_what_they_assume(quiet):
    groups = quiet._groups()
    assert [list(rows.index) for rows in groups.values()] == [
        ["omnibus: garch"],
        ["omnibus: iid", "permutation: persistence"],
        ["omnibus: normal", "lmc: min", "lmc: prod"],
    ]
    summary = quiet.summary()
    for text in (str(summary), summary.as_html(), summary.as_csv(), summary.as_latex()):
        order = [x for heading, rows in groups.items() for x in (heading, *rows.index)]
        places = [text.index(x) for x in order]
        assert places == sorted(places)


def test_a_report_hides_no_warning_of_its_tests_and_repeats_none():
    y = lfilter([1], [1, -0.2, -0.5], noise(200))
    y[150] += 12
    methods = {name: QUICK[name] for name in ("changes", "omnibus", "lmc", "hansen")}
    report = linearity(y).report(methods, rng=0)
    text = report.summary().extra_txt
    for results in report.values():
        notes = notes_of(results)
        assert [text.count(x) for x in (*notes.sample, *notes.method)] == [1] * (
            len(notes.sample) + len(notes.method)
        )
    assert text.count("exclude=") == text.count("lags=2") == 1
    assert notes_of(report["hansen"]).method


@pytest.mark.slow
@pytest.mark.parametrize("series", [GDP_2024], indirect=True)
def test_the_report_on_gdp_fits_on_a_page(series):
    report = linearity(series, 4).report(rng=0)
    assert len(str(report).splitlines()) <= 50
    assert len(str(report["changes"]).splitlines()) <= 36


def verdict(label, detects, errors, rejects, parts=None):
    row = RowVerdict(errors, 0.01 if rejects else 0.5, rejects)
    return Verdict(label, detects, [row], [f"<{label}>"], parts or {})


def combined(*tests, extreme_dates=False):
    paragraphs = combine(tests, quoted(tests), 0.05, 1, extreme_dates)
    return " ".join(sentence for sentences in paragraphs for sentence in sentences)


@pytest.mark.parametrize("others_reject", [False, True])
def test_a_rejection_of_no_breaks_is_not_read_as_regimes_nor_as_nothing(others_reject):
    breaks = verdict("bai_perron", Detects.BREAKS, "wild", True)
    other = verdict("permutation", Detects.PERSISTENCE, "iid", others_reject)
    for text in (combined(breaks), combined(other, breaks)):
        assert "<bai_perron>" in text
        assert "evidence" not in text  # neither of regimes, nor of linearity
    assert ("permutation" in combined(other, breaks)) == others_reject


@pytest.mark.parametrize(
    ("mean", "garch_rejects", "winner"),
    [("none", False, "GARCH"), ("none", True, "Regimes"), ("break", True, None)],
)
def test_the_garch_row_says_what_explains_a_moving_variance(
    mean, garch_rejects, winner
):
    parts = {"mean": mean, "variance": "recurring"}
    changes = verdict("changes", Detects.CHANGING_PARTS, "wild", False, parts)
    garch = verdict("omnibus", Detects.REGIMES_OR_ERRORS, "garch", garch_rejects)
    text = combined(garch, changes)
    assert ("<changes>" in text, "<omnibus>" in text) == (True, False)
    found = re.search(r"(\w+) explain", text)
    assert (found and found[1]) == winner


@pytest.mark.parametrize("extreme_dates", [False, True])
def test_a_robust_rejection_stands_unless_extreme_dates_explain_it(extreme_dates):
    parts = {"mean": "none", "variance": "none"}
    changes = verdict("changes", Detects.CHANGING_PARTS, "wild", False, parts)
    other = verdict("permutation", Detects.PERSISTENCE, "iid", True)
    text = combined(changes, other, extreme_dates=extreme_dates)
    assert ("extreme dates" in text, "may switch" in text) == (
        extreme_dates,
        not extreme_dates,
    )


def test_the_plot_takes_a_figure_or_a_size(quiet):
    figure = quiet.plot(figsize=(9, 2))
    assert figure.get_size_inches().tolist() == [9, 2]
    figure.clear()
    assert quiet.plot(figure) is figure
