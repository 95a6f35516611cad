"""What results say that the linear model lacks."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.api import ARDL, SARIMAX, VAR, MarkovRegression
from statsmodels.tsa.deterministic import DeterministicProcess
from support import assert_rate, fit, linearity, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._results import notes

N = 360
T = np.arange(N)
MONTHS = pd.period_range("1980-01", periods=N, freq="M")
BY_MONTH = "a seasonal pattern by month"


def ar(shocks, *phi):
    return lfilter([1], np.r_[1, -np.array(phi or [0.3])], shocks)


def addition(fitted):
    return mst.LinearityTest(fitted)._sample.addition


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (ar(noise(N)) + 3 * (T % 12 > 5), (BY_MONTH,)),
        (ar(noise(N)) + 2 * np.cos(T * np.pi / 6), (BY_MONTH,)),
        (ar(noise(N)) + 30 * (T % 12 == 11), (BY_MONTH,)),
        (ar(noise(N)) + 0.02 * T, ("a trend",)),
        (ar(noise(N), 0.2, 0, 0.5), ("3 lags",)),
        (
            ar(noise(N), 0.2, 0.5) + 0.1 * T + 3 * (T % 12 > 5),
            ("2 lags", BY_MONTH, "a trend"),
        ),
    ],
)
def test_the_conclusion_starts_with_what_the_model_lacks(y, expected):
    fitted = fit(pd.Series(y, MONTHS))
    assert addition(fitted).phrases == expected
    conclusion = fitted.test_markov_switching(reps=19).conclusion
    assert conclusion.startswith(notes.on_lacking(expected).fact)


def test_a_curved_trend_needs_a_square():
    y = ar(noise(N)) + (T / 100) ** 2
    found = addition(fit(y, trend="ct"))
    assert found.trend == "ctt"
    test = mst.LinearityTest.from_formula("y ~ 1", {"y": y}, 1, trend="ctt")
    assert test._sample.addition is None


def at_start(model):
    return model.filter(model.start_params)


def process(y):
    return DeterministicProcess(y.index, constant=True, period=7, fourier=1)


# Each kind of model of y, with the regressors x.
MODELS = {
    "AutoReg": lambda y, x: fit(y, exog=x),
    "ARDL": lambda y, x: ARDL(y, 1, x, {"x1": [0], "x2": [0, 2]}).fit(),
    "process": lambda y, x: fit(y, exog=x, trend="n", deterministic=process(y)),
    "OLS": lambda y, x: OLS(y[1:], x.assign(c=1, lag=y.shift())[1:]).fit(),
    "ARIMA": lambda y, x: at_start(SARIMAX(y.cumsum(), x.cumsum(), (1, 1, 0))),
    "Markov": lambda y, x: at_start(MarkovRegression(y, 2, exog=x)),
}
TRADING = pd.bdate_range("2020-01-01", periods=N + 12).delete(np.arange(29, N, 30))
WEEKS = pd.date_range("2020-01-01", periods=N, freq="W")


def flawed(flaw):
    """A series and its regressors."""
    dates = {"weekday": TRADING, "week": WEEKS}.get(flaw, MONTHS.to_timestamp())
    x = pd.DataFrame(noise((N, 2), 1) * [1, 1e3], dates, ["x1", "x2"])
    extra = {
        "month": 3 * (dates.month > 6),
        "weekday": 3 * (dates.day_of_week == 0),
        "week": 3 * (dates.month > 6),
        "trend": 0.03 * T,
        "exog_lags": 2 * x["x1"].shift(3).fillna(0),
    }.get(flaw, 0)
    phi = (0.2, 0, 0.5) if flaw == "lags" else (0.3,)
    return pd.Series(ar(noise(N) + x["x1"] + extra, *phi), dates, name="y"), x


@pytest.mark.filterwarnings("ignore:::statsmodels")
@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize(
    "flaw", ["lags", "month", "weekday", "week", "trend", "exog_lags"]
)
def test_each_flaw_is_found_in_each_kind_of_model(kind, flaw):
    y, x = flawed(flaw)
    found = addition(MODELS[kind](y, x))
    assert found.season == flaw or getattr(found, flaw)


def test_several_series_can_lack_lags_and_a_trend():
    data = ar(noise((2, N)), 0.1, 0.5).T + 0.05 * T[:, None]
    found = addition(VAR(data).fit(1))
    assert (found.lags, found.trend) == (2, "ct")
    assert addition(VAR(data).fit(2, trend="ct")) is None


CYCLE = mst.MarkovSwitchingProcess([0, -2.5], 1, [0.3], [[0.95, 0.05], [0.25, 0.75]])


@pytest.mark.parametrize(
    "draw",
    [
        lambda seed: ar(noise(N, seed)),
        lambda seed: ar(noise(N, seed) * np.where(T < 60, 3, 1)),
        lambda seed: ar(noise(N, seed)) + 1.5 * (T > 0.4 * N),
        lambda seed: ar(noise(N, seed)) + 1.5 * (T // 120),
        lambda seed: CYCLE.generate_sample(N, rng=seed),
        lambda seed: ar(noise(N, seed)) + 5 * (T // 50),
    ],
    ids=["linear", "a variance break", "a break", "two steps up", "a cycle", "stairs"],
)
@pytest.mark.slow
def test_neither_a_sound_model_nor_a_true_change_is_said_to_lack_anything(draw):
    tests = [linearity(pd.Series(draw(seed), MONTHS), 2) for seed in range(400)]
    assert_rate(np.mean([x._sample.addition is not None for x in tests]), 0, 0.03, 400)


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


@pytest.mark.parametrize("period", [4, 12])
def test_seasons_are_found_without_dates(period):
    data = ar(noise((2, N))).T + 3 * (T % period >= period / 2)[:, None]
    found = addition(fit(data[:, 0]))
    assert (found.season, found.lags) == (f"{period} rows", None)
    assert addition(fit(data[:, 0], seasonal=True, period=period)) is None
    assert addition(VAR(data).fit(1)).season == found.season


def test_half_years_are_seasons():
    dates = pd.date_range("1840", periods=N, freq="6MS")
    assert addition(fit(pd.Series(ar(noise(N)) + 3 * (T % 2), dates), 0)).season


@pytest.mark.slow
def test_regimes_that_last_for_months_are_no_seasons():
    process = mst.MarkovSwitchingProcess([0, 1], 1, [0.3], [[0.99, 0.01], [0.01, 0.99]])
    days = pd.period_range("2001-01-01", periods=1100, freq="D")
    samples = process.generate_sample(1100, size=600, rng=0)
    found = [linearity(pd.Series(y, days))._sample.addition for y in samples]
    assert_rate(np.mean([bool(x and x.season) for x in found]), 0, 0.02, 600)


def test_counts_get_a_caution_and_large_whole_numbers_none():
    rng, counts = np.random.default_rng(0), [10]
    for _ in range(N):
        counts.append(rng.binomial(counts[-1], 0.9) + rng.poisson(1))
    for y, cautioned in [(counts, True), (np.rint(900 + 150 * noise(N)), False)]:
        results = linearity(np.array(y)).lmc(1)
        assert (notes.COUNTS in results._all_notes().sample) == cautioned
        with quietly():
            table = mst.screen(pd.DataFrame({"y": y}), 1, reps=19)
        assert (str(notes.COUNTS) in table.attrs["cautions"].get("y", ())) == cautioned
