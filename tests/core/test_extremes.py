import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import GDP_2024, assert_rate, linearity, noise

from statsmodels_mstest._core.extremes import (
    THRESHOLD,
    _sizes,
    extreme_dates,
    robust_whitener,
    set_aside,
)
from statsmodels_mstest._core.linear_model import estimate


def model_of(y, lags=(1,), fixed=None, excluded=()):
    n = y.shape[-1]
    order = max(lags, default=0)
    fixed = np.ones((n - order, 1)) if fixed is None else fixed[order:]
    return estimate(y, fixed, tuple(lags), np.isin(np.arange(n), excluded))


def autoregression(phi, shocks):
    return lfilter([1], [1, -phi], shocks)


@pytest.mark.parametrize("lags", [[1], [1, 2, 3, 4], [1, 12]])
@pytest.mark.parametrize("phi", [0, 0.3, 0.9])
@pytest.mark.parametrize("stray", [[12], [-12, 10], [-40, 30], [15, 15]])
def test_the_dates_named_are_those_whose_values_stray(lags, phi, stray):
    y = autoregression(phi, noise(150))
    y[100 : 100 + len(stray)] += stray
    dates, sizes = extreme_dates(model_of(y, lags))
    if phi == 0.9 and stray == [15, 15]:  # one shock, which the lags carry on
        assert dates[0] == 100
    else:
        assert dates.tolist() == list(range(100, 100 + len(stray)))
        np.testing.assert_allclose(sizes, stray, rtol=0.25, atol=2)


def test_a_code_for_a_missing_value_is_set_aside():
    y = autoregression(0.5, noise(150))
    y[70] = 99_999_999
    assert set_aside(model_of(y, [1, 2]))[1].tolist() == [70]


def test_one_large_shock_is_one_date_however_long_it_lasts():
    shocks = noise(150)
    shocks[100] = 20
    assert extreme_dates(model_of(autoregression(0.9, shocks)))[0].tolist() == [100]


@pytest.mark.parametrize("series", [GDP_2024], indirect=True)
@pytest.mark.parametrize("lags", [0, 1, 2, 4, 8, 12])
def test_us_gdp_loses_the_crash_and_the_rebound(series, lags):
    dates = linearity(series, lags).omnibus(1).set_aside
    assert dates.astype(str).tolist() == ["2020Q2", "2020Q3"]


def test_the_model_is_the_one_fitted_without_the_dates():
    y, trend = noise(120), np.arange(120.0)[:, None]
    y[[30, 80]] = 12, 1e6  # the second is excluded from the start
    trimmed, dates = set_aside(model_of(y, [1, 2], trend, [80]))
    direct = model_of(y, [1, 2], trend, [30, 80])
    assert dates.tolist() == [30]
    np.testing.assert_allclose(trimmed.fit.resid, direct.fit.resid, atol=1e-9)


def test_a_regime_of_high_variance_loses_only_its_largest_dates():
    y = noise(400)
    y[200:240] *= 30
    largest = np.argsort(-np.abs(y))[:12]
    assert extreme_dates(model_of(y, []))[0].tolist() == sorted(largest)


def test_many_lags_do_not_cost_most_of_the_sample():
    y = noise(400)
    y[30::30] = 15
    model = model_of(y, range(1, 25))
    assert 0.75 * model.nobs <= set_aside(model)[0].nobs < model.nobs


@pytest.mark.parametrize(
    ("y", "lags"),
    [
        (np.r_[np.zeros(30), 5, np.zeros(30)], []),
        (np.r_[np.zeros(30), 5, np.zeros(30)], [1]),
        (np.r_[np.zeros(30), 5, np.zeros(30), 0.1], [1]),
        (np.r_[noise(6), 1e3, noise(6, 1)], [1]),
    ],
)
def test_dates_stay_if_nothing_could_be_tested_without_them(y, lags):
    model = model_of(y, lags)
    assert set_aside(model)[0] is model


def test_several_series_name_the_same_dates_in_any_order_and_units():
    y = autoregression(0.5, noise((3, 200)))
    y[0, 120:122] += -15, 12
    y[1:, 50] += 7, -7
    dates, sizes = extreme_dates(model_of(y))
    assert dates.tolist() == [50, 120, 121]
    mixed = model_of(np.array([[0, 1e3, 5], [-2, 1, 1], [0, 0, 1e-3]]) @ y + 9)
    np.testing.assert_allclose(extreme_dates(mixed), (dates, sizes), rtol=1e-6)
    assert set_aside(mixed)[0].nobs == 199 - 5


@pytest.mark.parametrize("series", [1, 2, 5])
def test_the_threshold_is_as_rare_for_any_number_of_series(series):
    resid = noise((series, 20_000))
    sizes = np.abs(_sizes(robust_whitener(resid) @ resid))
    rare = stats.chi.isf(2 * stats.norm.sf(THRESHOLD), series)
    rate = np.mean(sizes > THRESHOLD * stats.chi.isf(0.05, series) / rare)
    assert_rate(rate, 0.05, 0.05, 20_000)
