import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import (
    GDP_2024,
    QUICK,
    assert_same,
    linearity,
    noise,
    run,
    with_pvalues,
)

import statsmodels_mstest as mst
from statsmodels_mstest._core.sentences import as_note
from statsmodels_mstest._methods import omnibus
from statsmodels_mstest._results.wording import no_conclusion, too_few_reps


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
    assert report.conclusion == report["changes"].conclusion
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
    assert report.conclusion == report["changes"].conclusion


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


OUTLIER = np.r_[noise(100), 12, noise(100, 1)]
ANY_LAW = {"reps": 19, "starts": 4, "errors": "iid"}
BOTH = {"lmc": {"reps": 99}, "permutation": {"reps": 99}}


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
    assert report.conclusion.startswith(report["omnibus"]._conclusion(0.05).fact)
    assert report["omnibus"]._verdict(0.05) is omnibus.Verdict.NON_NORMAL
    assert report["omnibus"].set_aside.tolist() == [180, 181]


@pytest.mark.parametrize(
    ("methods", "lead"),
    [
        ({"lmc": {}, "omnibus": {}, "bai_perron": {}, "changes": {}}, "changes"),
        ({"lmc": {}, "bai_perron": {}, "omnibus": {}}, "omnibus"),
        ({"permutation": {}, "bai_perron": {}}, "bai_perron"),
        ({"lmc": {}, "permutation": {}}, "permutation"),
        ({"lmc": {}, "chp_bootstrap": {}}, "chp_bootstrap"),
        ({"permutation": {}, "likelihood_ratio": ANY_LAW}, "likelihood_ratio"),
        ({"monte_carlo": QUICK["monte_carlo"], "lmc": {}}, "lmc"),
    ],
)
def test_the_test_that_assumes_the_least_is_quoted(methods, lead):
    methods = {name: options | {"reps": 19} for name, options in methods.items()}
    report = linearity(OUTLIER).report(methods, rng=0)
    assert report.conclusion.startswith(report[lead]._conclusion(0.05).fact)
    assert lead in report.summary().tables[0].as_text()


@pytest.mark.parametrize(
    ("omnibus", "lmc", "permutation", "named"),
    [
        (50, 1, 1, ["lmc", "permutation"]),
        (50, 1, 50, ["lmc"]),
        (50, 50, 50, []),
        (1, 1, 50, ["permutation"]),
        (1, 1, 1, []),
    ],
)
def test_the_tests_that_disagree_are_named(quiet, omnibus, lmc, permutation, named):
    report = report_with(
        quiet,
        omnibus=dict.fromkeys(["normal", "iid", "garch"], omnibus),
        lmc={"min": lmc, "prod": lmc},
        permutation={"persistence": permutation},
    )
    assert [name for name in BOTH if name in report.conclusion] == named
    assert report["omnibus"]._conclusion(0.05).remedy in report.summary().extra_txt


def test_a_test_whose_null_has_regimes_is_not_quoted():
    more = {"k_regimes": 3, "null_regimes": 2, "reps": 19, "starts": 2}
    report = linearity(OUTLIER, 0).report({"likelihood_ratio": more} | BOTH, rng=0)
    assert list(report._comparable(0.05)) == list(BOTH)
    assert report_with(report, likelihood_ratio={"LR": 1})._lead(0.05) is None


def test_the_fullest_omnibus_with_enough_reps_decides():
    test = linearity(OUTLIER)
    one_row = {"method": "omnibus", "errors": "normal", "reps": 99}
    report = test.report({"one row": one_row, "omnibus": {"reps": 19}}, rng=0)
    assert report._lead(0.05) == "omnibus"
    report = test.report({"omnibus": {"reps": 9}} | BOTH, rng=0)
    assert report.conclusion == test.report(BOTH, rng=0).conclusion
    assert f"omnibus: {too_few_reps(0.05)}" in report.summary().extra_txt


@pytest.mark.parametrize("methods", [BOTH, {"omnibus": {"reps": 19, "augment": False}}])
def test_the_conclusion_says_when_more_lags_fit_better(methods):
    y = lfilter([1], [1, -0.2, -0.5], noise(200))
    short, right = (linearity(y, lags).report(methods, rng=0) for lags in (1, 2))
    for name in methods:
        assert short[name]._all_notes().lacks == ("2 lags",)
        assert right[name]._all_notes().lacks == ()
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
    assert report.conclusion not in report.summary(0.1).extra_txt
    assert "10% crit." in str(report.summary(0.1, verbose=True))
    assert no_conclusion(0.005) in report.summary(0.005).extra_txt
    above = report_with(quiet, lmc={"min": 8, "prod": 8})
    assert "floor" not in str(above.summary(verbose=True))
    with pytest.raises(mst.InputError, match="alpha"):
        report.summary(5)


def test_rows_are_grouped_by_what_they_assume(quiet):
    order = ["GARCH errors, of", "omnibus: garch", "i.i.d. errors, of", "omnibus: iid"]
    order += ["permutation: persistence", "Assuming i.i.d. normal", "omnibus: normal"]
    order += ["lmc: min", "lmc: prod"]
    table = quiet.summary().tables[1]
    for text in (str(table), table.as_html(), table.as_csv(), table.as_latex_tabular()):
        places = [text.index(x) for x in order]
        assert places == sorted(places)


def test_a_report_hides_no_warning_of_its_tests_and_repeats_none():
    y = lfilter([1], [1, -0.2, -0.5], noise(200))
    y[150] += 12
    methods = {name: QUICK[name] for name in ("changes", "omnibus", "lmc", "hansen")}
    report = linearity(y).report(methods, rng=0)
    text = report.summary().extra_txt
    for results in report.values():
        notes = results._all_notes()
        facts = [as_note(x).fact for x in (*notes.sample, *notes.method)]
        assert all(text.count(fact) == 1 for fact in facts if fact)
    assert text.count("exclude=") == 1
    assert report["hansen"]._all_notes().method


@pytest.mark.slow
@pytest.mark.parametrize("series", [GDP_2024], indirect=True)
def test_the_report_on_gdp_fits_on_a_page(series):
    report = linearity(series, 4).report(rng=0)
    assert len(str(report).splitlines()) <= 50
    assert len(str(report["changes"]).splitlines()) <= 36


def test_the_plot_takes_a_figure_or_a_size(quiet):
    figure = quiet.plot(figsize=(9, 2))
    assert figure.get_size_inches().tolist() == [9, 2]
    figure.clear()
    assert quiet.plot(figure) is figure


def test_a_report_says_in_one_line_which_tests_added_to_the_model():
    y = lfilter([1], [1, -0.2, -0.5], noise(200))
    methods = {name: {"reps": 19} for name in ("changes", "omnibus", "lmc")}
    report = linearity(y).report(methods, rng=0)
    assert [x.added for x in report.values()] == [("2 lags",), ("2 lags",), ()]
    line = report.summary().extra_txt.splitlines()[0]
    assert [x in line for x in (*methods, "2 lags")] == [True, True, False, True]
    assert "AutoReg(1)" in str(report)
