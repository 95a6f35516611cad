"""A forecast's dates and regressors, its output, and what a fit stores for it."""

import pickle
import pickletools
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa import deterministic
from statsmodels.tsa.api import ARDL, ARIMA, VAR, MarkovAutoregression
from support import PERSISTENT, at_start, fit, linearity, noise, python, quietly

import statsmodels_mstest as mst
from statsmodels_mstest.core import limits

N = 60
DATES = pd.period_range("1990Q1", periods=N + 4, freq="Q")
PROCESS = mst.MarkovSwitchingProcess([0, 4], [1, 1.5], [0.5], PERSISTENT)
X = pd.DataFrame(5 + noise((N + 4, 2), 1), DATES, ["a", "b"])
Y = pd.Series(PROCESS.generate_sample(N, rng=3), DATES[:N], name="y")
STORED = Path(__file__).parents[2] / "results" / "stored"


def ratio_fit(test, **options):
    return test.likelihood_ratio(1, starts=2, rng=0, **options).fit


def one_regime(test):
    return test.select_regimes(2, 19, switching="variance", starts=1, rng=0).fits[1]


@cache
def with_regressors():
    x = X.assign(twice=2 * X["a"])
    return ratio_fit(linearity(Y, 1, exog=x[:N]), exog_tvtp=X["b"][:N])


def stamps(freq, **options):
    return pd.date_range("2001-01-01", periods=N + 2, freq=freq, **options)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        *((index, index) for index in (DATES, stamps("MS"), stamps("h", tz="CET"))),
        (stamps(pd.offsets.CDay(holidays=["2001-01-10"])),) * 2,
        *((pd.DatetimeIndex(list(stamps(f))), stamps(f)) for f in ("QE", "B", "W")),
        (DATES.astype(str), DATES),
        (stamps("D").strftime("%d/%m/%Y"), stamps("D")),
        (pd.Index(DATES.year * 10 + DATES.quarter), DATES),
        *((pd.Index(1900 + step * np.arange(N + 2)),) * 2 for step in (1, 5, 0.25)),
        (pd.RangeIndex(N + 2),) * 2,
        (stamps("B").delete(9), pd.RangeIndex(N + 2)),
        (pd.Index([f"row {i}" for i in range(N)]), pd.RangeIndex(N + 2)),
    ],
)
def test_the_dates_continue_the_index(index, expected):
    forecast = ratio_fit(linearity(Y.set_axis(index[:N]), 1, hold_back=3)).forecast(2)
    assert list(forecast.index) == list(expected[N : N + 2])


def test_an_array_gets_positions_and_missing_last_values_are_forecast():
    assert list(ratio_fit(linearity(Y.to_numpy())).forecast(2).index) == [N, N + 1]
    data = X.assign(y=Y)
    found = ratio_fit(mst.LinearityTest.from_formula("y ~ a", data, 1))
    assert found.forecast(4, data).index.equals(DATES[N:])


def test_regressors_go_by_name_and_date_or_else_by_position():
    found, future = with_regressors(), X[N:]
    expected = found.forecast(4, future.to_numpy(), future["b"].to_numpy())
    for exog in (
        future[["b", "a"]],
        X.assign(other="text"),
        X.to_timestamp(),
        future.reset_index(drop=True),
        future.to_dict("list"),
        future[::-1].rename(str).reset_index(names="date"),
        X.assign(year=DATES.year, quarter=DATES.quarter).reset_index(drop=True),
        pd.DataFrame(future.to_numpy()),
        np.c_[future, 2 * future["a"]].tolist(),
    ):
        assert found.forecast(4, exog, X["b"]).equals(expected)
    assert found.forecast(1, future.iloc[0], future["b"].iloc[0]).equals(expected[:1])


@pytest.mark.parametrize(
    "exog",
    [
        None,
        np.ones(4),
        np.ones((3, 2)),
        np.ones((5, 2)),
        np.ones((2, 4)),
        np.ones((4, 2, 1)),
        np.full((4, 2), np.nan),
        X[N:].rename(columns={"b": "c"}),
        X[N - 1 : N + 3],
    ],
)
def test_the_error_for_wrong_regressors_gives_the_shape(exog):
    with pytest.raises(mst.InputError, match=r"exog .*shape \(4, 2\)"):
        with_regressors().forecast(4, exog, X["b"])
    if not isinstance(exog, pd.DataFrame) and np.ndim(exog) != 1:
        with pytest.raises(mst.InputError, match=r"exog_tvtp .*shape \(4, 1\)"):
            with_regressors().get_forecast(4, X, exog)


def test_other_wrong_arguments_are_refused():
    found = ratio_fit(linearity(Y))
    for steps in (0, -1, 1.5, True, "2000Q1", limits.STEPS + 1, 10**30):
        with pytest.raises(mst.InputError, match="steps must be"):
            found.get_forecast(steps)
    for name in ("exog", "exog_tvtp"):
        with pytest.raises(mst.InputError, match=f"without {name}"):
            found.forecast(1, **{name: [1.0]})
    for alpha in (0, 1, 1e-9):
        with pytest.raises(mst.InputError, match="alpha"):
            found.get_forecast().conf_int(alpha)
    yearly = Y.set_axis(stamps("YS", unit="ns")[:N])
    with pytest.raises(mst.InputError, match="beyond the dates"):
        ratio_fit(linearity(yearly)).forecast(1000)
    with pytest.warns(UserWarning, match="not stationary"):
        found = ratio_fit(linearity(Y + 1.2 ** np.arange(N)))
    with pytest.raises(mst.InputError, match="explosive"):
        found.forecast(limits.STEPS)


class Unfinished(deterministic.TimeTrend):
    def out_of_sample(self, *arguments):
        raise NotImplementedError


def test_a_deterministic_process_continues_by_itself():
    index = stamps("D")[:N]
    terms = [deterministic.CalendarSeasonality("D", "W"), deterministic.Fourier(9.5, 1)]
    process = deterministic.DeterministicProcess(index, order=2, additional_terms=terms)
    linear = fit(Y.set_axis(index), 2, trend="n", deterministic=process, hold_back=5)
    found = one_regime(mst.LinearityTest(linear))
    np.testing.assert_allclose(found.forecast(20), linear.forecast(20))
    assert stored_modules(found) == {"statsmodels_mstest.switching.fit"}
    with pytest.raises(mst.InputError, match="for 1,000 dates"):
        found.forecast(1001)
    terms = [Unfinished(order=1)]
    process = deterministic.DeterministicProcess(Y.index, additional_terms=terms)
    found = ratio_fit(linearity(Y, 1, trend="n", deterministic=process))
    with pytest.raises(mst.InputError, match="for 0 dates"):
        found.forecast()


def stored_modules(value):
    """The modules of statsmodels, patsy and this package that a pickle names."""
    words = (word for _, word, _ in pickletools.genops(pickle.dumps(value)))
    return {x for x in words if str(x).startswith(("statsmodels", "patsy"))}


def test_a_formulas_regressors_are_its_terms():
    data = X.assign(y=Y, half=np.where(DATES.quarter > 2, "late", "early"))[:N]
    test = mst.LinearityTest.from_formula("y ~ np.log(a) + half", data, 1)
    found = one_regime(test)
    terms = pd.DataFrame(
        {"np.log(a)": np.log(X["a"]), "half[T.late]": DATES.quarter > 2}
    )
    linear = fit(Y, 1, exog=terms[:N].astype(float))
    expected = linear.forecast(4, terms[N:].astype(float))
    np.testing.assert_allclose(found.forecast(4, terms), expected)
    with pytest.raises(mst.InputError, match=r"np\.log\(a\)"):
        found.forecast(4, X)
    assert stored_modules(found) == {"statsmodels_mstest.switching.fit"}


def test_lags_among_the_regressors_need_no_values():
    x = sm.add_constant(pd.concat([Y.shift().rename("past"), X["a"][:N]], axis=1))
    found = one_regime(mst.LinearityTest(sm.OLS(Y[1:], x[1:]).fit()))
    expected = fit(Y, 1, exog=X["a"][:N]).forecast(4, X[["a"]][N:])
    np.testing.assert_allclose(found.forecast(4, X), expected)
    linear = ARDL(Y, 1, X[:N], {"a": [0, 2], "b": [1]}, trend="ct").fit()
    found = one_regime(mst.LinearityTest(linear))
    np.testing.assert_allclose(found.forecast(4, X[N:]), linear.forecast(4, X[N:]))


def test_regressors_go_by_year_too():
    y, x = (z.set_axis(1950 + np.arange(len(z))) for z in (Y, X))
    found = ratio_fit(linearity(y, 1, exog=x[:N]))
    expected = found.forecast(4, x[N:].to_numpy())
    for exog in (x, x[N:][::-1], x[::-1].reset_index(names="year")):
        assert found.forecast(4, exog).equals(expected)


def test_after_an_arima_the_differences_are_forecast_from_regressors_in_levels():
    with quietly():
        arima = ARIMA(Y.cumsum(), X[["a"]][:N], order=(1, 1, 0), trend="t").fit()
    found = one_regime(mst.LinearityTest(arima))
    changes = X["a"].diff()
    x = pd.concat([changes, changes.shift().rename("a.L1")], axis=1)
    linear = fit(Y[1:], 1, exog=x[1:N].fillna(0))
    forecast = found.get_forecast(4, X[N:], rng=0)
    np.testing.assert_allclose(forecast.predicted_mean, linear.forecast(4, x[N:]))
    assert forecast.predicted_mean.name == "D.y"
    assert "differences" in forecast.summary().extra_txt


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
def test_a_stored_fit_forecasts_without_numba(tmp_path):
    found = with_regressors()
    (path := tmp_path / "fit").write_bytes(pickle.dumps((found, X)))
    code = f"""
import pickle, sys
fit, x = pickle.load(open({str(path)!r}, "rb"))
print(fit.get_forecast(4, x, x["b"]).predicted_mean.sum(), "numba" in sys.modules)
"""
    assert python(code) == f"{found.forecast(4, X, X['b']).sum()} False"


def as_earlier(found):
    return replace(found, _fitted=None, _origin=None)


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
    plain = as_earlier(ratio_fit(linearity(Y, 2)))
    unconfirmed = replace(
        plain, _smoothed=np.roll(plain._smoothed[::-1], 1, axis=1) / 2 + 0.25
    )
    with quietly():
        spike = linearity(Y.mask(Y.index == DATES[N - 2], 40), 2)
    aside = as_earlier(ratio_fit(spike, errors="iid"))
    for old in (as_earlier(handed), lost, unconfirmed, aside):
        with pytest.raises(mst.InputError, match="earlier release"):
            old.forecast()


def from_formula(formula):
    return lambda data, **options: mst.LinearityTest.from_formula(
        formula, data, 1, **options
    )


def from_model(model):
    return lambda data, **options: mst.LinearityTest(model(data).fit(), **options)


READERS = {
    "formula": from_formula("y ~ a"),
    "differences": from_formula("y.diff() ~ a.diff()"),
    "shift": from_formula("y ~ a.shift(2)"),
    "ARIMA": from_model(lambda d: ARIMA(d["y"], d["a"], order=(1, 1, 0))),
    "ARDL": from_model(lambda d: ARDL(d["y"], 1, d[["a"]], 2)),
    "VAR": from_model(lambda d: VAR(d[["y", "b"]], d["a"])),
    "OLS": from_model(lambda d: sm.OLS(d["y"], sm.add_constant(d["a"]))),
}


@pytest.mark.parametrize("row", [N - 3, N - 2, N - 1])
@pytest.mark.parametrize("reader", READERS.values(), ids=READERS)
def test_forecasts_start_after_the_data_and_ignore_excluded_values(reader, row):
    forecasts = []
    for change in (0, 5):
        data = X[:N].assign(y=Y)
        data.iloc[row] += change
        with quietly():
            found = ratio_fit(reader(data, exclude=DATES[row]))
        name = next(x for x in found.params.index if x.startswith("a"))
        exog = X["a"].rename(name if "(" in name else "a")
        forecasts.append(found.forecast(4, exog))
        assert forecasts[-1].index.equals(DATES[N:])
    np.testing.assert_allclose(*forecasts, rtol=1e-9)
