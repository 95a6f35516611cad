"""What the check of the model advises, and that following it ends the advice."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import ARDL, VAR
from support import assert_rate, fit, linearity, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest.inputs.additions import Addition
from statsmodels_mstest.results import advice
from statsmodels_mstest.results.base import notes_of

N = 360
T = np.arange(N)
MONTHS = pd.period_range("1980-01", periods=N, freq="M")
BY_MONTH = {"season": "month", "period": 12, "attribute": "month"}


def ar(shocks, *phi):
    return lfilter([1], np.r_[1, -np.array(phi or [0.3])], shocks)


def addition(fitted, **options):
    return notes_of(fitted.test_markov_switching(reps=1, **options)).addition


def passed(text):
    """The arguments that a sentence says to pass."""
    return eval(f"dict({re.search(r'pass (.*?=.*?),? and ', text.split(':')[1])[1]})")


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (ar(noise(N)) + 3 * (T % 12 > 5), Addition(**BY_MONTH)),
        (ar(noise(N)) + 2 * np.cos(T * np.pi / 6), Addition(**BY_MONTH)),
        (ar(noise(N)) + 30 * (T % 12 == 11), Addition(**BY_MONTH)),
        (ar(noise(N)) + 0.02 * T, Addition(trend="ct")),
        (ar(noise(N), 0.2, 0, 0.5), Addition(lags=3)),
        (
            ar(noise(N), 0.2, 0.5) + 0.1 * T + 3 * (T % 12 > 5),
            Addition(2, "ct", **BY_MONTH),
        ),
    ],
)
def test_the_conclusion_starts_with_arguments_that_mend_the_model(y, expected):
    y = pd.Series(y, MONTHS)
    results = linearity(y).omnibus(19, errors="iid", rng=0)
    assert notes_of(results).addition == expected
    sentence = advice.on_addition(expected, 1)
    assert results.conclusion.startswith(sentence)
    assert "regime" not in sentence
    assert addition(fit(y, **{"lags": 1} | passed(sentence))) is None


def test_a_curved_trend_needs_a_square():
    y = ar(noise(N)) + (T / 100) ** 2
    assert addition(fit(y, trend="ct")) == Addition(trend="ctt")
    assert addition(fit(y, trend="ctt")) is None


@pytest.mark.parametrize(
    ("dates", "season"),
    [
        (
            pd.bdate_range("2020-01-01", periods=N + 12).delete(T[30:361:30][:12] - 1)[
                :N
            ],
            "weekday",
        ),
        (pd.date_range("2020-01-01", periods=N, freq="W"), "week"),
    ],
)
def test_seasons_that_autoreg_cannot_count_get_dummies(dates, season):
    high = dates.day_of_week == 0 if season == "weekday" else dates.month > 6
    y = pd.Series(ar(noise(N)) + 3 * high, dates)
    found = addition(fit(y))
    assert (found.season, found.period) == (season, None)
    exog = eval(re.search(r"add (.*) to exog", advice.on_addition(found, 1))[1])
    again = addition(fit(y, exog=exog))
    assert again is None or again.season is None


def test_a_regression_with_autoregressive_errors_needs_the_regressors_lags():
    exog = noise((N, 2), 1) * [2, 1e9]
    y, lags = exog[:, 0] + ar(noise(N), 0.7), 1
    found = addition(fit(y, lags, exog=exog))
    assert found == Addition(exog_lags=1)
    call = re.search(r"fit (ARDL.*?\))", advice.on_addition(found, 1))[1]
    assert addition(eval(call, {"ARDL": ARDL}, locals()).fit()) is None


def test_several_series_get_the_arguments_of_var():
    data = ar(noise((2, N)), 0.1, 0.5).T + 0.05 * T[:, None]
    found = addition(VAR(data).fit(1))
    assert found == Addition(2, "ct")
    assert addition(VAR(data).fit(**passed(advice.on_addition(found, 2)))) is None


CYCLE = mst.MarkovSwitchingProcess([0, -2.5], 1, [0.3], [[0.95, 0.05], [0.25, 0.75]])


@pytest.mark.parametrize(
    "draw",
    [
        lambda seed: ar(noise(N, seed)),
        lambda seed: ar(noise(N, seed) * np.where(T < 60, 3, 1)),
        lambda seed: ar(noise(N, seed)) + 1.5 * (T > 0.4 * N),
        lambda seed: ar(noise(N, seed)) + 1.5 * (T // 120),
        lambda seed: CYCLE.generate_sample(N, rng=seed),
    ],
    ids=["linear", "a variance break", "a break", "two steps up", "a cycle"],
)
def test_neither_a_sound_model_nor_a_true_change_gets_advice(draw):
    tests = [linearity(pd.Series(draw(seed), MONTHS), 2) for seed in range(60)]
    assert_rate(np.mean([x._sample.addition is not None for x in tests]), 0, 0.03, 60)


def test_a_break_in_several_series_is_no_trend():
    for seed in range(8):
        data = ar(noise((3, N), seed)).T + np.outer(T > 150, [0, 1.5, -1])
        assert addition(VAR(data).fit(1)) is None


@pytest.mark.parametrize(
    ("frequency", "count", "pattern", "season"),
    [
        ("D", 1100, lambda dates: 2 * (dates.month > 6), "month"),
        ("h", 1100, lambda dates: 2 * (dates.day_of_week > 4), "weekday"),
        ("W", 160, lambda dates: 3 * (dates.month > 6), "week"),
        ("W", 520, lambda dates: 12 * (dates.week == 51), "week"),
    ],
    ids=["summers", "weekends", "three years of weeks", "Christmas"],
)
def test_long_cycles_and_rare_peaks_are_seasons(frequency, count, pattern, season):
    dates = pd.period_range("2001-01-01", periods=count, freq=frequency)
    y = pd.Series(ar(noise(count)) + pattern(dates), dates)
    assert addition(fit(y)).season == season


def test_regimes_that_last_for_months_are_no_seasons():
    process = mst.MarkovSwitchingProcess([0, 1], 1, [0.3], [[0.99, 0.01], [0.01, 0.99]])
    days = pd.period_range("2001-01-01", periods=1100, freq="D")
    samples = process.generate_sample(1100, size=30, rng=0)
    found = [linearity(pd.Series(y, days))._sample.addition for y in samples]
    assert_rate(np.mean([bool(x and x.season) for x in found]), 0, 0.02, 30)


def test_counts_get_a_caution_and_large_whole_numbers_none():
    rng, counts = np.random.default_rng(0), [10]
    for _ in range(N):
        counts.append(rng.binomial(counts[-1], 0.9) + rng.poisson(1))
    for y, cautioned in [(counts, True), (np.rint(900 + 150 * noise(N)), False)]:
        results = linearity(np.array(y)).lmc(1)
        assert (advice.COUNTS in notes_of(results).sample) == cautioned
        with quietly():
            table = mst.screen(pd.DataFrame({"y": y}), 1, reps=19)
        assert (advice.COUNTS in table.attrs["cautions"].get("y", ())) == cautioned
