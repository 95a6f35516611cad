import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from support import QUICK, linearity, noise, run, with_pvalues

from statsmodels_mstest import InputError
from statsmodels_mstest._core.monte_carlo import reps_needed
from statsmodels_mstest._results.notes import AT_FLOOR, near_level
from statsmodels_mstest._results.wording import no_conclusion

ROWS = {
    "changes": [
        "variance_changes",
        "variance_recurs",
        "slope_break",
        "slope_regimes",
        "mean_break",
        "mean_regimes",
    ],
    "bai_perron": [*(f"supF({m})" for m in range(1, 6)), "UDmax"],
    "monte_carlo": ["clustering"],
    "lmc": ["min", "prod"],
    "mmc": ["min", "prod"],
    "chp_bootstrap": ["supTS", "expTS"],
    "permutation": ["persistence"],
    "omnibus": ["normal", "iid", "garch"],
    "likelihood_ratio": ["LR"],
    "hansen": ["M=0", "M=1", "M=2", "M=3", "M=4"],
}


@pytest.fixture(params=QUICK)
def method(request):
    return request.param


@pytest.fixture
def results(gnp, method):
    return run(linearity(gnp, 2), method, reps=19)


def test_the_pvalues_follow_from_the_null_distribution(results, method):
    null = results.null_distribution
    assert null.shape == (19, len(ROWS[method]))
    assert null.columns.tolist() == results.pvalues.index.tolist() == ROWS[method]
    p = (1 + (null >= results.statistics).sum()) / 20
    if method == "changes":  # a variance that recurs has changed
        p.iloc[1] = p.iloc[:2].max()
    assert p.tolist() == results.pvalues.tolist()
    assert (results.statistic, results.pvalue) == (
        results.statistics.iloc[-1],
        p.iloc[-1],
    )
    np.testing.assert_allclose(results.pvalue_stderr, np.sqrt(p * (1 - p) / 19))
    assert results.critical_values["5%"].tolist() == null.max().tolist()
    assert (results.critical_values["1%"] == np.inf).all()
    assert results.summary_frame()["pvalue"].tolist() == p.tolist()
    assert (results.nobs, results.reps, results.seed) == (133, 19, 0)


def test_results_cannot_be_changed(results):
    for name in dir(results):
        getattr(results, name)  # fills the caches that pandas 2 pickles with an index
    before = pickle.dumps(results)
    for name in ("pvalue", "nobs", "anything"):
        with pytest.raises(FrozenInstanceError):
            setattr(results, name, 0)
    for name in dir(results):
        value = getattr(results, name)
        if isinstance(value, pd.Series):
            value.iloc[:] = "" if name == "verdicts" else 0.0
        if isinstance(value, pd.DataFrame):
            value.loc[:, value.select_dtypes("number").columns] = 0
        assert name.startswith("_") or not isinstance(value, np.ndarray | list | dict)
    assert pickle.dumps(results) == before


def test_results_pickle_and_show_themselves(results):
    text = repr(pickle.loads(pickle.dumps(results)))
    assert text == results.summary().as_text()
    assert max(map(len, text.splitlines())) == 78
    for part in ("gnp_growth", "1951Q4 - 1984Q4", "AutoReg(2)"):
        assert part in text
        assert part in results._repr_html_()


def test_the_answer_comes_first_and_then_the_table(results, method):
    summary = results.summary()
    for text in (summary.as_text(), summary.as_html(), summary.as_csv()):
        places = [text.index(x) for x in ("Sample:", "Conclusion:", "crit.")]
        assert places == sorted(places)
    header, *rows = summary.tables[1].data
    assert [row[0] for row in rows] == ROWS[method]
    if method != "monte_carlo":  # only the user knows what that tests
        meanings = [row[header.index("tests for")] for row in rows]
        assert len(set(filter(None, meanings))) == len(rows)
        assert max(map(len, meanings)) <= 32


def test_the_verbose_summary_adds_the_rest_and_drops_nothing(results):
    short, long = results.summary(), results.summary(verbose=True)
    assert max(map(len, str(long).splitlines())) == 78
    for line in short.extra_txt.splitlines():
        assert line.partition("] ")[2] in long.extra_txt
    standing = list(map(str, results._all_notes().standing))
    assert standing
    assert not any(note in short.extra_txt for note in standing)
    hypotheses = results.null_hypothesis, results.alternative_hypothesis
    assert all(text in long.extra_txt for text in (*standing, *hypotheses))
    assert {"MC error", "1% crit."} <= set(long.tables[-1].data[0])
    with pytest.raises(InputError, match="verbose"):
        results.summary(verbose="yes")


def test_the_moment_summary_shows_table_5(gnp):
    summary = linearity(gnp, 4).lmc(rng=0).summary()
    lines = [line.split() for line in str(summary).splitlines()]
    header = lines.index(["p-value", "L1", "L2", "L3", "L4", "min", "|root|"])
    assert lines[header + 2][2:] == ["0.3097", "0.1273", "-0.1213", "-0.0892", "1.4951"]
    assert (
        max(map(len, str(linearity(gnp, 24).lmc(9).summary(verbose=True)).splitlines()))
        == 78
    )


@pytest.mark.parametrize("series", ["macrodata"], indirect=True)
def test_a_rejection_under_normal_errors_names_the_other_cause(series, gnp):
    test, hint = linearity(series, 4), "changes()"
    for method in ("lmc", "mmc", "chp_bootstrap"):
        assert hint in str(run(test, method, reps=199))
        assert hint not in str(run(linearity(gnp, 4), method))


def words(summary):
    return " ".join(str(summary).split())


@pytest.mark.parametrize("alpha", [0.001, 0.025, 0.05, 0.07, 0.29, 0.57, 0.9])
def test_alpha_sets_the_verdict_and_a_critical_value(gnp, alpha):
    results = linearity(gnp, 4).lmc(999, rng=0)
    summary = results.summary(alpha=alpha)
    verdict = "rejected" if results.pvalue <= alpha else "not rejected"
    assert f"errors is {verdict} at the {100 * alpha:g}% level" in words(summary)
    header, _, main = ([c.data for c in row] for row in summary.tables[1])
    assert main[0] == "prod"
    # With 999 draws, p <= alpha if fewer than 1000 alpha of them reach the statistic.
    draws = np.sort(results.null_distribution["prod"])
    expected = draws[-round(1000 * alpha)]
    assert main[header.index(f"{100 * alpha:g}% crit.")] == f"{expected:.4f}"


def test_a_level_out_of_reach_gets_no_verdict(gnp):
    results = linearity(gnp).lmc(98, rng=0)
    assert no_conclusion(0.01) in words(results.summary(0.01))
    assert [reps_needed(level) for level in (0.05, 0.03, 0.01)] == [19, 33, 99]
    for alpha in (0, 5, "5%", None):
        with pytest.raises(InputError, match="alpha must be"):
            results.summary(alpha)


def test_a_pvalue_at_its_floor_says_so(gnp):
    text = words(linearity(noise(100) ** 2).lmc(199, rng=0).summary(verbose=True))
    assert "prod at floor" in text
    assert AT_FLOOR in text
    assert "floor" not in words(linearity(gnp, 4).lmc(199, rng=0).summary(verbose=True))


@pytest.mark.parametrize("percent", [1, 5, 6, 10, 11, 50])
def test_a_pvalue_between_five_and_ten_percent_is_in_the_conclusion(gnp, percent):
    test = linearity(gnp)
    for method, rows in [
        ("lmc", {"min": 50, "prod": percent}),
        ("lmc", {"min": percent, "prod": 50}),
        ("omnibus", {"normal": 1, "iid": percent, "garch": 50}),
    ]:
        summary = with_pvalues(run(test, method), rows).summary()
        assert ("10%" in summary.extra_txt.splitlines()[0]) == (5 < percent <= 10)


def test_a_pvalue_that_another_seed_could_carry_over_the_level_gets_a_note():
    rows = {"a": (0.04, 999), "b": (0.04, 9999), "c": (0.2, 99), "d": (0.1, 9)}
    (note,) = near_level(rows, 0.05)
    assert [f" of {name} " in note.fact for name in rows] == [True, False, False, False]
    assert not near_level(rows, 0.01)
