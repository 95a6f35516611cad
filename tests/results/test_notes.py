import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import fit, linearity, noise, quietly, run

import statsmodels_mstest as mst
from statsmodels_mstest._core.extremes import THRESHOLD
from statsmodels_mstest._inputs import sample
from statsmodels_mstest._results.base import notes_of

QUARTERS = pd.period_range("1980Q1", periods=200, freq="Q")
INDEXES = {
    "periods": QUARTERS,
    "dates": QUARTERS.to_timestamp(),
    "hours": pd.date_range("2020-01-01 18:00", periods=200, freq="h"),
    "zoned": pd.date_range("2020-01-01 18:00", periods=200, freq="h", tz="Asia/Tokyo"),
    "weeks": pd.period_range("2000-01-01", periods=200, freq="W"),
    "fiscal": pd.period_range("1980Q1", periods=200, freq="Q-MAR"),
    "text": pd.Index([f"{q.year} Q{q.quarter}" for q in QUARTERS]),
    "words": pd.Index([f"a long name for row {i}" for i in range(200)]),
    "numbers": pd.RangeIndex(200),
    "pairs": pd.MultiIndex.from_arrays([QUARTERS.year, QUARTERS.quarter]),
}


def crash(index=QUARTERS):
    y = pd.Series(noise(200), index, name="y")
    y.iloc[150:152] = [-12, 10]
    return y


def words(results):
    return " ".join(str(results).split())


def pasted(results):
    """The options that the summary suggests, copied with their line breaks."""
    return eval(f"dict({re.search(r'(?s)exclude=.*?]', str(results))[0]})")


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_the_suggested_exclusion_works_when_pasted(index):
    test = partial(fit(crash(index), 1).test_markov_switching, reps=9)
    again, masked = test(**pasted(test())), test(exclude=abs(crash(index)) > 9)
    assert (again.nobs, again.statistic) == (196, masked.statistic)
    assert "Extreme" not in words(again)


@pytest.mark.parametrize("method", ["lmc", "mmc", "chp_bootstrap", "permutation"])
def test_every_summary_has_both_notes(method):
    y = pd.Series(
        lfilter([1], [1, 0, -0.7], noise(200)) + crash() - noise(200), QUARTERS
    )
    results = run(linearity(y, 1), method, reps=1)
    text = words(results)
    assert re.search(r"2017Q3 \(-\d+\.\d\), 2017Q4 \(\+\d+\.\d\)", text)
    assert notes_of(results).addition.lags == 2
    assert "lags=2" in text


def test_clean_data_get_no_note_and_a_crash_is_not_autocorrelation(gnp):
    assert "Extreme" not in words(run(linearity(gnp, 4), "lmc"))
    for test in (linearity(gnp, 4), linearity(crash(), 0)):
        assert notes_of(run(test, "lmc")).addition is None


def test_many_extreme_dates_make_a_short_note():
    y = noise(2000)
    y[100::100] = np.arange(8, 27)
    results = run(linearity(y, 0), "lmc")
    assert "and 11 smaller ones" in words(results)
    assert pasted(results) == {"exclude": list(range(1200, 2000, 100))}


def test_several_series_get_the_notes():
    errors = pd.DataFrame({"a": noise(200, 1), "b": crash()})
    with quietly():
        fitted = VAR(errors.apply(lambda e: lfilter([1], [1, 0, -0.7], e))).fit(1)
    results = fitted.test_markov_switching(reps=9)
    assert notes_of(results).addition.lags == 2
    assert "2017Q3" in pasted(results)["exclude"]


def test_a_sample_is_diagnosed_once_and_a_simulated_one_never(monkeypatch):
    calls = []
    monkeypatch.setattr(sample, "find_addition", lambda *a, **k: calls.append(a))
    mst.rejection_rates(mst.MarkovSwitchingProcess(), 50, 1, {"lmc": {"reps": 9}}, 2)
    assert not calls
    linearity(noise(50)).report({"lmc": {"reps": 9}, "permutation": {"reps": 9}})
    assert len(calls) == 1


def test_the_suggestion_keeps_what_is_excluded_already():
    test = partial(fit(crash(), 1).test_markov_switching, reps=9)
    earlier = ["1980", slice("1990Q1", "1991Q2"), "2029Q4"]
    again = test(**pasted(test(exclude=earlier)))
    assert again.statistic == test(exclude=[*earlier, "2017Q3", "2017Q4"]).statistic


def test_what_chance_gives_in_a_long_series_is_not_extreme():
    for length, named in [(500, True), (100_000, False)]:
        y = np.clip(noise(length), -4, 4)
        y[100] = (THRESHOLD + 0.15) * np.sqrt(np.pi / 2) * np.abs(y).mean() + y.mean()
        assert ("Extreme" in words(linearity(y, 0).lmc(1))) == named


def test_an_exact_pattern_gets_the_order_that_completes_it():
    results = linearity(np.tile([0, 1, 3, 2, 7], 30), 0).lmc(1)
    assert notes_of(results).addition.lags == 4
