"""A forecast's output, and what a fit stores for it."""

import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR, MarkovAutoregression
from support import PERSISTENT, at_start, linearity, noise, python, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._switching.fitted_model import filter_inputs
from statsmodels_mstest._switching.handover import with_data

N = 60
DATES = pd.period_range("1990Q1", periods=N + 4, freq="Q")
PROCESS = mst.MarkovSwitchingProcess([0, 4], [1, 1.5], [0.5], PERSISTENT)
X = pd.DataFrame(5 + noise((N + 4, 2), 1), DATES, ["a", "b"])
Y = pd.Series(PROCESS.generate_sample(N, rng=3), DATES[:N], name="y")
STORED = Path(__file__).parents[2] / "results" / "stored"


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
print(fit.get_forecast(4, x, x["b"]).predicted_mean.sum(), "numba" in sys.modules)
"""
    assert python(code) == f"{found.forecast(4, X, X['b']).sum()} False"


def as_earlier(found, **changes):
    """The fit as it opens from the fields of version 2."""
    model, regimes, recipe = found._model, found._regimes, found._model.for_statsmodels
    if len(regimes.extreme_after_lags) or (regimes.likeliest < 0).any():
        recipe = "it cannot leave out dates."
    elif not isinstance(recipe, str):
        data = filter_inputs(found._data, recipe["lags"], model.tvtp_means)
        recipe = with_data(recipe, data, found._data.index, "y")
    gaps = np.zeros((len(regimes.index), 1))
    for lag in (0, *model.equation.lags):
        gaps[(rows := regimes.extreme_after_lags + lag)[rows < len(gaps)]] = np.nan
    same = ["k_params", "means", "sigmas", "correlations", "transition", "notes"]
    state = {f"_{name}": getattr(model, name) for name in same} | {
        "llf": found.llf,
        "nobs": found.nobs,
        "_names": regimes.names,
        "_model": model.title,
        "_labels": tuple(found.params.index),
        "_params": found.params.to_numpy(),
        "_bse": found.bse.to_numpy(),
        "_index": regimes.index,
        "_series": regimes.series.T,
        "_filtered": regimes.filtered + gaps,
        "_smoothed": regimes.smoothed + gaps,
        "_sample_notes": (),
        "_error_notes": (),
        "_recipe": recipe,
    }
    old = object.__new__(mst.SwitchingFit)
    old.__setstate__(state | changes)
    return old


def test_the_fits_of_earlier_releases_forecast_as_new_ones_do():
    first, second = (
        pickle.loads((STORED / f"{n}.pickle").read_bytes())[0] for n in "12"
    )
    y = pd.Series(noise(40), DATES[:40], name="y")
    options = {"starts": 8, "rng": 0}
    test = linearity(y, 2)
    new = test.select_regimes(2, 19, form="intercept", **options).fits
    pairs = [(second[2].fits[k], new[k]) for k in (1, 2)]
    for old, same in pairs:
        pd.testing.assert_series_equal(old.resid, same.resid, atol=1e-4)
    same = test.likelihood_ratio(1, **options).fit
    pairs += [(x["likelihood_ratio"].fit, same) for x in (first, second[0])]
    both = VAR(pd.concat([y, pd.Series(noise(40, 1), y.index, name="z")], axis=1)).fit(
        2
    )
    same = mst.LinearityTest(both).likelihood_ratio(1, rng=0).fit
    pairs.append((second[1]["likelihood_ratio"].fit, same))
    for old, same in pairs:
        assert old.forecast(3).index.equals(DATES[40:43])
        np.testing.assert_allclose(old.forecast(3), same.forecast(3), atol=1e-4)


@pytest.mark.parametrize(
    ("lags", "model", "options"),
    [
        (0, {}, {}),
        (2, {}, {"switching": ["mean", "ar"]}),
        (2, {}, {}),
        ([1, 3], {"exclude": DATES[N - 3]}, {"form": "intercept"}),
        (1, {}, {"exog_tvtp": X["b"][:N]}),
    ],
)
def test_a_fit_without_an_origin_works_it_out(lags, model, options):
    found = ratio_fit(linearity(Y, lags, **model), **options)
    old, z = as_earlier(found), X["b"] if "exog_tvtp" in options else None
    np.testing.assert_allclose(
        old.forecast(3, None, z), found.forecast(3, None, z), 1e-6
    )
    known = old.resid.dropna()
    assert len(known) > found.nobs / 2
    np.testing.assert_allclose(known, found.resid[known.index], atol=1e-4)


def test_a_fit_that_holds_too_little_says_so():
    markov = MarkovAutoregression(Y, 2, 1, exog=X[:N], switching_exog=True)
    handed = ratio_fit(mst.RegimeTest(at_start(markov)), null_regimes=1)
    pd.testing.assert_series_equal(as_earlier(handed).resid, handed.resid)
    lost = as_earlier(ratio_fit(linearity(Y, 1, trend="ct")))
    assert lost.resid.isna().all()
    plain = ratio_fit(linearity(Y, 2))
    other = np.roll(plain._regimes.smoothed[::-1], 1, axis=1) / 2 + 0.25
    unconfirmed = as_earlier(plain, _smoothed=other)
    with quietly():
        spike = linearity(Y.mask(Y.index == DATES[N - 2], 40), 2)
    aside = as_earlier(ratio_fit(spike, errors="iid"))
    for old in (as_earlier(handed), lost, unconfirmed, aside):
        with pytest.raises(mst.InputError, match="earlier release"):
            old.forecast()


def test_an_old_fit_says_what_it_cannot_do():
    old = pickle.loads((STORED / "3-others.pickle").read_bytes())[0]
    assert old.pvalues.notna().any()
    for call in (old.append, old.apply, old.wald_test, old.t_test):
        with pytest.raises(mst.InputError, match="earlier release"):
            call("x = 0")
    with pytest.raises(mst.InputError, match="earlier release"):
        old.cov_params()
