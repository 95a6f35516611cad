"""Changes that anyone can see in a plot: any number of shifts, anywhere."""

import re

import numpy as np
import pandas as pd
import pytest
from common import reference_table
from scipy.signal import lfilter
from support import linearity, noise, quietly

from statsmodels_mstest._methods.changes.results import candidate_breaks

T = 250
TIME = np.arange(T)


def changes(y, lags=1, reps=39, exclude=None, **model):
    with quietly():  # a huge shift looks like a typing error, and gets a warning
        test = linearity(y, lags, exclude, **model)
    return test.changes(reps, rng=0)


def steps(dates, levels):
    return np.take(levels, np.searchsorted(dates, TIME, "right"))


def mean_dates(results):
    breaks = results.breaks
    return breaks.loc[breaks.index == "mean", "date"].tolist()


def mean_path(results):
    """The line that the plot draws through the series."""
    _, *lines = results.plot().axes[0].lines
    return np.concatenate([x.get_ydata() for x in lines if len(x.get_ydata()) > 2])


@pytest.mark.parametrize("lags", [0, 1, 4])
@pytest.mark.parametrize(
    ("dates", "levels"),
    [
        ([70, 104, 116, 129, 141, 166, 179], [0, 12, 20, 2, 14, 6, 28, -8]),
        ([50, 100, 150, 200], [0, 8, 16, 24, 32]),
        ([5], [10, 0]),
        ([245], [0, 10]),
        ([120, 125], [0, 10, 0]),
        ([125, 225], [0, 1e4, 2e4]),
    ],
    ids=["seven", "stairs", "early", "late", "brief", "huge"],
)
def test_large_shifts_are_dated_exactly_and_leave_the_rest_alone(dates, levels, lags):
    dates = np.maximum(dates, lags + 4).tolist()  # the first values only serve as lags
    results = changes(noise(T) + steps(dates, levels), lags)
    assert results.verdicts["mean"] == "break"
    assert mean_dates(results) == dates
    assert results.set_aside.empty
    # The other rows see nearly the series that they would see without the shifts.
    others = results.statistics.filter(regex="variance|slope")
    without = changes(noise(T), lags).statistics[others.index]
    np.testing.assert_allclose(others, without, atol=1.5)


def test_shifts_are_found_beside_regressors_seasons_excluded_dates_and_a_crash():
    x, dates = noise(T, 1), [40, 90, 200, 240]
    y = noise(T) + 3 * x + 4 * (TIME % 4 == 1) + steps(dates, [0, 8, 20, 12, 30])
    y[[60, 150]] += 1e3, -25
    results = changes(y, 2, exclude=[60], exog=x, seasonal=True, period=4)
    assert mean_dates(results) == dates
    assert results.set_aside.tolist() == [150]


@pytest.mark.parametrize("gap", [4, 10, 1e3])
@pytest.mark.parametrize("lags", [0, 1, 4])
def test_levels_that_come_back_are_regimes_and_the_plot_follows_them(gap, lags):
    mean = gap * steps([20, 45, 52, 110, 140, 143, 190, 230], np.arange(9) % 2)
    results = changes(noise(T) + mean, lags)
    assert results.verdicts["mean"] == "regimes"
    assert not mean_dates(results)
    assert np.mean(np.abs(mean_path(results) - mean) < gap / 4) > 0.95


@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_shift_too_recent_to_tell_is_an_unusual_end(count):
    results = changes(noise(T) + 8 * (T - count <= TIME))
    assert results.verdicts["mean"] == "none"
    assert re.search(f"unusual.* {T - count}:", results.conclusion)
    assert "unusual" not in changes(noise(T)).conclusion


def test_an_unusual_end_starts_at_its_first_date_that_is_not_excluded():
    results = changes(noise(T) + 8 * (TIME >= 244), 0, exclude=[246, 247, 248])
    assert re.search("unusual.* 244:", results.conclusion)


@pytest.mark.parametrize(("nobs", "phi"), [(40, 0.7), (100, 0.9), (200, 0.95)])
def test_a_huge_step_is_a_shift_in_persistent_noise_too(nobs, phi):
    for seed in range(5):
        y = lfilter([1], [1, -phi], noise(nobs, seed)) + 30 * (TIME[:nobs] >= nobs // 2)
        assert nobs // 2 in mean_dates(changes(y))


def test_ordinary_values_after_a_crash_are_no_unusual_end():
    y = lfilter([1], [1, -0.1, 0, 0, 0, -0.7], noise(T)) - 15 * (TIME == T - 6)
    assert "unusual" not in changes(y, 5).conclusion


def test_an_end_that_a_dummy_explains_is_not_unusual():
    dummy = 1.0 * (TIME == T - 2)
    assert "unusual" not in changes(noise(T) + 15 * dummy, exog=dummy).conclusion


def test_an_outlier_in_the_other_direction_does_not_take_a_shifts_date():
    y = noise(T) + 1.2 * (TIME >= 100) - 14 * (TIME == 99)
    (date,) = candidate_breaks(changes(y, 4)).loc[["mean"], "date"]
    assert date > 99


def test_a_last_outlier_is_no_break_among_regimes():
    y = noise(T) + 8 * (TIME // 30 % 2) + 30 * (TIME == T - 1)
    results = changes(y, 0)
    assert results.set_aside.tolist() == [T - 1]
    assert candidate_breaks(results).loc["mean", "date"].tolist() == [*range(30, T, 30)]


@pytest.mark.parametrize("lags", [0, 2])
def test_a_kink_in_a_trend_is_dated(lags):
    y = noise(T) + 0.05 * TIME + 0.2 * np.maximum(TIME - 150, 0)
    results = changes(y, lags, trend="ct")
    ((part, found),) = results.breaks.iterrows()
    assert part == "mean"
    assert found["lower"] <= 150 <= found["upper"] < found["lower"] + 40


@pytest.mark.parametrize("lags", [0, 1, 2])
def test_the_real_rate_shifted_twice_whatever_the_lags(lags):
    if (table := reference_table("us_real_interest")) is None:
        pytest.skip("needs the reference data")
    results = changes(table.iloc[:, 0], lags, 999)
    assert mean_dates(results) == [pd.Period("1972Q4"), pd.Period("1980Q4")]


@pytest.mark.slow
def test_one_more_observation_moves_a_pvalue_little():
    y = noise(T + 12, 1) + 0.45 * (np.arange(T + 12) > 100)
    pvalues = np.array([changes(y[:n], 2, 399).pvalues for n in range(T, T + 12)])
    # Two simulations of one p-value differ by a standard error of 0.035 at most.
    assert np.abs(np.diff(pvalues, axis=0)).max() < 0.25
