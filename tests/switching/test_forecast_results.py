"""A forecast's output, and what a fit stores for it."""

import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import PERSISTENT, linearity, noise, python

import statsmodels_mstest as mst

N = 60
DATES = pd.period_range("1990Q1", periods=N + 4, freq="Q")
PROCESS = mst.MarkovSwitchingProcess([0, 4], [1, 1.5], [0.5], PERSISTENT)
X = pd.DataFrame(5 + noise((N + 4, 2), 1), DATES, ["a", "b"])
Y = pd.Series(PROCESS.generate_sample(N, rng=3), DATES[:N], name="y")
STORED = Path(__file__).parents[1] / "results" / "stored"


def ratio_fit(test, **options):
    return test.likelihood_ratio(1, starts=2, rng=0, **options).fit


@cache
def with_regressors():
    x = X.assign(twice=2 * X["a"])
    return ratio_fit(linearity(Y, 1, exog=x[:N]), exog_tvtp=X["b"][:N])


def test_a_forecast_repeats_pickles_and_cannot_be_changed():
    found = with_regressors()
    forecast, again = (found.get_forecast(4, X, X["b"], rng=1) for _ in range(2))
    frames = [forecast.predicted_mean, forecast.regime_probabilities]
    for frame in (*frames, forecast.conf_int(), forecast.summary_frame(), found.resid):
        frame.iloc[:] = 0.0
    assert str(pickle.loads(pickle.dumps(forecast))) == str(again)
    assert found.resid.any()


def test_the_plot_has_the_fan_after_the_data_and_the_regimes_below():
    found = ratio_fit(linearity(Y.rename("a & $b$ <x>")))
    forecast = found.get_forecast(4, rng=0)
    figure = forecast.plot()
    figure.canvas.draw()
    fan, regimes = figure.axes
    data, mean = fan.lines
    assert pd.DatetimeIndex(mean.get_xdata()).equals(DATES[N - 1 :].to_timestamp())
    np.testing.assert_array_equal(mean.get_ydata()[1:], forecast.predicted_mean)
    np.testing.assert_array_equal(data.get_ydata()[-44:-4], Y[-40:])
    for band, alpha in zip(fan.collections, (0.05, 0.2, 0.5), strict=True):
        assert np.isin(forecast.conf_int(alpha), band.get_paths()[0].vertices).all()
    edge = regimes.collections[0].get_paths()[0].vertices
    assert np.isin(forecast.regime_probabilities[0], edge).all()
    assert "<x>" not in forecast.summary().as_html()


@pytest.mark.slow
def test_a_stored_fit_forecasts_and_appends_without_numba(tmp_path):
    found = with_regressors()
    (path := tmp_path / "fit").write_bytes(pickle.dumps((found, X)))
    code = f"""
import pickle, sys
fit, x = pickle.load(open({str(path)!r}, "rb"))
fit.append([1.0], x, x["b"])
fit.get_forecast(4, x, x["b"], method="plugin").conf_int()  # the bootstrap refits
print(fit.forecast(4, x, x["b"]).sum(), "numba" in sys.modules)
"""
    assert python(code) == f"{found.forecast(4, X, X['b']).sum()} False"


def test_the_oldest_fits_refuse_what_they_never_held():
    old = pickle.loads((STORED / "2.pickle").read_bytes())[0][-1].fits[2]
    for call in (old.forecast, lambda: old.fittedvalues, lambda: old.resid):
        with pytest.raises(mst.InputError, match="earlier release"):
            call()


def test_an_old_fit_says_what_it_cannot_do():
    old = pickle.loads((STORED / "3-others.pickle").read_bytes())[0]
    assert old.pvalues.notna().any()
    for call in (old.append, old.apply, old.wald_test, old.t_test):
        with pytest.raises(mst.InputError, match="earlier release"):
            call("x = 0")
    with pytest.raises(mst.InputError, match="earlier release"):
        old.cov_params()
