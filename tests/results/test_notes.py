import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import linearity, noise, quietly, run

import statsmodels_mstest as mst
from statsmodels_mstest._core.extremes import THRESHOLD
from statsmodels_mstest._inputs import sample

QUARTERS = pd.period_range("1980Q1", periods=200, freq="Q")


def crash():
    y = pd.Series(noise(200), QUARTERS, name="y")
    y.iloc[150:152] = [-12, 10]
    return y


def words(results):
    return " ".join(str(results).split())


@pytest.mark.parametrize("method", ["lmc", "mmc", "chp_bootstrap", "permutation"])
def test_every_summary_has_both_notes(method):
    y = pd.Series(
        lfilter([1], [1, 0, -0.7], noise(200)) + crash() - noise(200), QUARTERS
    )
    results = run(linearity(y, 1), method, reps=1)
    text = words(results)
    assert "2017Q3, 2017Q4" in text
    assert results._all_notes().lacks == ("2 lags",)
    assert "2 lags" in text


def test_clean_data_get_no_note_and_a_crash_is_not_autocorrelation(gnp):
    assert "Extreme" not in words(run(linearity(gnp, 4), "lmc"))
    for test in (linearity(gnp, 4), linearity(crash(), 0)):
        assert run(test, "lmc")._all_notes().lacks == ()


def test_many_extreme_dates_make_a_short_note():
    y = noise(2000)
    y[100::100] = np.arange(8, 27)
    results = run(linearity(y, 0), "lmc")
    assert "1900, 1800, 1700, 1600, 1500 and 14 more" in words(results)


def test_several_series_get_the_notes():
    errors = pd.DataFrame({"a": noise(200, 1), "b": crash()})
    with quietly():
        fitted = VAR(errors.apply(lambda e: lfilter([1], [1, 0, -0.7], e))).fit(1)
    results = fitted.test_markov_switching(reps=9)
    assert results._all_notes().lacks == ("2 lags",)
    assert "2017Q3" in words(results)


def test_a_sample_is_diagnosed_once_and_a_simulated_one_never(monkeypatch):
    calls = []
    monkeypatch.setattr(sample, "find_addition", lambda *a, **k: calls.append(a))
    mst.rejection_rates(mst.MarkovSwitchingProcess(), 50, 1, {"lmc": {"reps": 9}}, 2)
    assert not calls
    linearity(noise(50)).report({"lmc": {"reps": 9}, "permutation": {"reps": 9}})
    assert len(calls) == 1


def test_what_chance_gives_in_a_long_series_is_not_extreme():
    for length, named in [(500, True), (100_000, False)]:
        y = np.clip(noise(length), -4, 4)
        y[100] = (THRESHOLD + 0.15) * np.sqrt(np.pi / 2) * np.abs(y).mean() + y.mean()
        assert ("Extreme" in words(linearity(y, 0).lmc(1))) == named


def test_an_exact_pattern_gets_the_order_that_completes_it():
    results = linearity(np.tile([0, 1, 3, 2, 7], 30), 0).lmc(1)
    assert results._all_notes().lacks == ("4 lags",)
