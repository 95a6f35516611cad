"""Forecasts and fitted values, against sums over regime paths and statsmodels."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from plain_forecast import PlainForecast
from statsmodels.tsa.api import VAR, MarkovAutoregression, MarkovRegression
from support import PERSISTENT, at_start, fit, linearity, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._switching import equation

N, STEPS = 90, 3
DATES = pd.period_range("1990Q1", periods=N + STEPS, freq="Q")
PROCESS = mst.MarkovSwitchingProcess([0, 2.5], [1, 1.5], [0.5], PERSISTENT)
X = pd.DataFrame(1 + noise((N + STEPS, 2), 1), DATES, ["a", "b"])
Y = (PROCESS.generate_sample(N, rng=3) + X["a"][:N]).rename("y")
TWO = pd.concat([Y, (0.5 * Y.shift(fill_value=0) + noise(N, 2)).rename("w")], axis=1)
TREND = pd.DataFrame({"trend": 1.0 + np.arange(N + STEPS)}, DATES)
SEASONS = pd.DataFrame(
    {f"s({s},4)": 1.0 * (DATES.quarter == s) for s in (2, 3, 4)}, DATES
)
ALL = ["mean", "variance", "ar"]


def assert_agrees(found, lags, form, x=None, z=None, y=Y, left_out=(), **future):
    """With the sum over paths, in everything that a forecast gives."""
    y = pd.DataFrame(y).reindex(DATES)
    y.iloc[list(left_out)] = np.nan
    late = N - min((date for date in left_out if date > N - 9), default=N)
    window = max(lags, default=1) + late + STEPS
    plain = PlainForecast(found, y, lags, form, window, x, z)
    forecast = found.get_forecast(STEPS, **future, method="plugin", rng=0)
    means = found.forecast(STEPS, **future)
    assert means.equals(forecast.predicted_mean)
    assert means.index.equals(DATES[N:])
    np.testing.assert_allclose(pd.DataFrame(means), plain.means(STEPS), atol=1e-8)
    regimes = forecast.regime_probabilities
    np.testing.assert_allclose(regimes, plain.regimes(STEPS), atol=1e-8)
    np.testing.assert_allclose(
        pd.DataFrame(found.fittedvalues), plain.fitted, atol=1e-6
    )
    assert found.resid.index.equals(found.smoothed_probabilities.index)
    whole = pd.DataFrame(found.resid + found.fittedvalues)
    pd.testing.assert_frame_equal(whole, y.loc[whole.index], check_freq=False)
    for alpha in (0.05, 0.5):
        ends = np.split(forecast.conf_int(alpha).to_numpy(), 2, axis=1)
        for end, share in zip(ends, (alpha / 2, 1 - alpha / 2), strict=True):
            error = np.sqrt(share * (1 - share) / len(forecast.paths))
            np.testing.assert_allclose(plain.cdf(end), share, atol=4.5 * error)
    centres, sigmas = plain.normals(STEPS)
    variances = plain.weights @ (centres**2 + sigmas**2) - plain.means(STEPS) ** 2
    errors = forecast.summary_frame().iloc[:, 1::4]
    np.testing.assert_allclose(errors, variances**0.5, rtol=0.02)


@pytest.fixture
def no_stand_ins(monkeypatch):
    """The plain filter skips the dates that lack a lag; see test_residuals.py."""
    monkeypatch.setattr("statsmodels_mstest._switching.fit.stand_ins", lambda *_: None)


def ratio_fit(test, **options):
    return test.likelihood_ratio(1, starts=4, rng=0, **options).fit


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    ("lags", "options"),
    [
        ([], {}),
        ([1, 2], {"switching": "mean"}),
        ([1, 2], {"switching": "variance"}),
        ([1, 3], {"switching": ALL}),
        ([1], {"switching": ALL, "k_regimes": 3}),
    ],
)
def test_an_autoregression(form, lags, options):
    found = ratio_fit(linearity(Y, lags or 0), form=form, **options)
    assert_agrees(found, lags, form)


@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_trends_seasons_regressors_and_varying_transitions(form):
    test = linearity(Y, 2, trend="ct", seasonal=True, exog=X[["a"]][:N])
    options = {"switching": ["mean", "exog", "trend", "ar.L1"], "form": form}
    found = ratio_fit(test, exog_tvtp=X["b"][:N], **options)
    x = pd.concat([TREND, SEASONS, X["a"]], axis=1)
    future = {"exog": X["a"][N:], "exog_tvtp": X["b"][N:]}
    assert_agrees(found, [1, 2], form, x, X[["b"]], **future)


@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_several_series(form):
    test = mst.LinearityTest(VAR(TWO, exog=X[["a"]][:N]).fit(2, trend="ct"))
    found = ratio_fit(test, form=form, switching=ALL)
    x = pd.concat([TREND, X["a"]], axis=1)
    assert_agrees(found, [1, 2], form, x, y=TWO, exog=X["a"][N:])
    forecast = found.get_forecast(1, [0.0], method="plugin", rng=0)
    assert list(forecast.conf_int()) == ["lower y", "lower w", "upper y", "upper w"]
    assert forecast.summary_frame()["w", "mean"].equals(forecast.predicted_mean["w"])
    assert len(forecast.plot().axes) == 3


@cache
def markov_fits(exclude=None):
    options = {"trend": "ct", "switching_exog": True, "exog": X["a"][:N]}
    tvtp = np.c_[np.ones(N), X["b"][:N]]
    model = MarkovAutoregression(Y, 2, 2, exog_tvtp=tvtp, **options)
    test = mst.RegimeTest(at_start(model), exog_names="a", exclude=exclude)
    return test.select_regimes(2, 19, starts=2, rng=0).fits


@pytest.mark.parametrize("k", [1, 2])
def test_regressors_in_the_mean(k):
    z = X[["b"]].set_axis(["tvtp1"], axis=1) if k > 1 else None
    future = {"exog": X["a"][N:], "exog_tvtp": np.c_[np.ones(STEPS), X["b"][N:]]}
    x = pd.concat([TREND, X["a"]], axis=1)
    assert_agrees(markov_fits()[k], [1, 2], "errors", x, z, **future)


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    ("lags", "left_out"),
    [
        ([], [N - 1]),
        ([1, 2], [0, 40, N - 3]),
        ([1, 2], [N - 2]),
        ([1, 2], [N - 2, N - 1]),
        ([1, 4], [N - 4]),  # later dates have residuals, and tell of the regimes
    ],
)
@pytest.mark.usefixtures("no_stand_ins")
def test_dates_left_out(form, lags, left_out):
    y = Y.copy()
    y.iloc[left_out] = 1e6
    test = linearity(y, lags or 0, exclude=list(DATES[left_out]), trend="ct")
    found = ratio_fit(test, form=form, switching=ALL if lags else "mean")
    # A first date that is left out only shortens the sample.
    if 0 in left_out:
        assert found.resid.index[0] == DATES[3]
    assert_agrees(found, lags, form if lags else "intercept", TREND, left_out=left_out)


def test_the_regressors_of_an_excluded_last_date_are_asked_for():
    x = X[["a"]].mask(X.index.to_series() == DATES[N - 1], 1e6, axis=0)
    found = ratio_fit(linearity(Y, 1, exclude=DATES[N - 1], exog=x[:N]))
    with pytest.raises(mst.InputError, match=r"2012Q2 to 2013Q1.*shape \(4, 1\)"):
        found.forecast(STEPS, X["a"][N:].to_numpy())
    assert_agrees(found, [1], "mean", X[["a"]], left_out=[N - 1], exog=X)


def test_regressors_in_the_mean_are_not_needed_at_an_excluded_last_date():
    found = markov_fits(DATES[N - 1])[2]
    z = X[["b"]].set_axis(["tvtp1"], axis=1)
    z.iloc[N - 1] = z[: N - 1].mean()
    x = pd.concat([TREND, X["a"]], axis=1)
    future = {"exog": X["a"][N:], "exog_tvtp": z[N:]}
    assert_agrees(found, [1, 2], "errors", x, z, left_out=[N - 1], **future)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (MarkovAutoregression, {"order": 3, "trend": "ct"}),
        (MarkovAutoregression, {"order": 1, "switching_variance": True}),
        (MarkovRegression, {"exog_tvtp": np.c_[np.ones(N), X["b"][:N]]}),
    ],
)
def test_fitted_values_are_statsmodels_predicted_ones(kind, options):
    test = mst.RegimeTest(at_start(kind(Y, 2, exog=X["a"][:N], **options)))
    found = ratio_fit(test, null_regimes=1)
    with quietly():
        theirs = found.to_statsmodels().predict(probabilities="predicted")
    pd.testing.assert_series_equal(found.fittedvalues, theirs, check_names=False)


def test_one_regime_forecasts_as_autoreg_does():
    linear = fit(Y, [1, 3], trend="ct", seasonal=True, exog=X[:N])
    found = mst.LinearityTest(linear).select_regimes(2, 19, starts=1, rng=0).fits[1]
    pd.testing.assert_series_equal(found.resid, linear.resid, check_names=False)
    theirs = linear.get_prediction(N, N + STEPS - 1, exog_oos=X[N:]).summary_frame()
    ours = found.get_forecast(STEPS, X[N:], method="plugin", rng=0).summary_frame()
    pd.testing.assert_series_equal(ours["mean"], theirs["mean"])
    pd.testing.assert_frame_equal(ours, theirs, atol=0.04 * theirs["mean_se"].max())


def test_far_ahead_the_mean_is_the_long_run_one():
    found = ratio_fit(linearity(Y, 1))
    shares = np.linalg.matrix_power(found.transition, 2**20)[0]
    assert found.forecast(500).iloc[-1] == pytest.approx(shares @ found.means)


@pytest.mark.parametrize("unit", [1e-170, 1e170])
def test_no_forecast_depends_on_the_units(unit):
    with np.errstate(all="ignore"):
        usual, scaled = (
            ratio_fit(linearity(u * Y, 1)).get_forecast(2, rng=0).summary_frame()
            for u in (1, unit)
        )
    pd.testing.assert_frame_equal(scaled / unit, usual, rtol=1e-4)


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.usefixtures("no_stand_ins")
def test_the_filter_may_take_the_dates_in_any_batches(monkeypatch, form):
    monkeypatch.setattr(equation, "_ELEMENTS", 16)
    test = linearity(Y, [1, 4], exclude=DATES[N - 4])
    assert_agrees(ratio_fit(test, form=form), [1, 4], form, left_out=[N - 4])
