"""Other ways to fit a linear model give the numbers of the equivalent AutoReg."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.ardl import UECM
from support import assert_same, fit, linearity, noise, quietly, run

import statsmodels_mstest as mst

Y = mst.datasets.load_hamilton_gnp()
LEVEL = Y.cumsum()
X = pd.DataFrame(noise((135, 2), 1), Y.index, ["oil", "rate"])
LAGGED_X = pd.concat([X, X.oil.shift(1), X.oil.shift(2), X.oil.shift(3)], axis=1)
CHANGES_OF_X = pd.concat([X.diff(), X.diff().shift().fillna(0)], axis=1)[1:]


def at_start(model):
    """Results without the search for the estimates, which the tests ignore."""
    return model.filter(model.start_params, cov_type="none")


def arima(y, order, seasonal=(0, 0, 0, 0), kind=sm.tsa.ARIMA, **options):
    with quietly():
        return at_start(kind(y, order=order, seasonal_order=seasonal, **options))


def sarimax(*model, **options):
    return arima(*model, kind=sm.tsa.SARIMAX, **options)


def ardl(y, x=X, **options):
    with quietly():
        return sm.tsa.ARDL(y, 1, x, {"oil": 3, "rate": 0}, **options).fit()


PAIRS = {
    "OLS": lambda: (sm.OLS(Y, sm.add_constant(X)).fit(), fit(Y, 0, exog=X)),
    "OLS by QR": lambda: (sm.OLS(Y, X).fit(method="qr"), fit(Y, 0, exog=X)),
    "ARDL": lambda: (
        ardl(Y, trend="ct"),
        fit(Y[2:], 1, trend="ct", exog=LAGGED_X[2:].fillna(0)),
    ),
    "ARIMA": lambda: (arima(Y, (4, 0, 0)), fit(Y, 4)),
    "some lags": lambda: (
        arima(Y, ([1, 4], 0, 0), trend="ct"),
        fit(Y, [1, 4], trend="ct"),
    ),
    "drift": lambda: (arima(LEVEL, (2, 1, 0), trend="t"), fit(Y[1:], 2)),
    "twice": lambda: (arima(LEVEL.cumsum(), (1, 2, 0)), fit(Y[2:], 1)),
    "seasons": lambda: (
        sarimax(LEVEL, (1, 0, 0), (1, 1, 0, 4), trend="ct"),
        fit(LEVEL.diff(4)[4:], [1, 4, 5], trend="ct"),
    ),
    "exog": lambda: (
        arima(LEVEL, (1, 1, 0), exog=X, trend="t"),
        fit(Y[1:], 1, exog=CHANGES_OF_X),
    ),
    "simple": lambda: (
        sarimax(LEVEL, (1, 1, 0), exog=X, simple_differencing=True),
        fit(Y[1:], 1, exog=CHANGES_OF_X),
    ),
    "Markov": lambda: (
        at_start(sm.tsa.MarkovAutoregression(Y, 2, 2, switching_ar=False)),
        fit(Y, 2),
    ),
}


@pytest.mark.parametrize("kind", PAIRS)
def test_each_gives_autoregs_numbers_and_dates(kind):
    found, expected = (
        r.test_markov_switching("chp_bootstrap", 19, rng=0) for r in PAIRS[kind]()
    )
    assert_same(found, expected, 1e-7)
    assert found._dates == expected._dates


def test_the_summary_says_what_was_tested():
    def summary(fitted):
        return " ".join(str(fitted.test_markov_switching(reps=9)).split())

    assert "tested as an autoregression" in summary(
        arima(LEVEL.rename("gnp"), (2, 1, 0))
    )
    assert "(oil.L1, rate.L1)" in summary(sarimax(Y, (1, 0, 0), exog=X))
    assert "autoregressive errors" not in summary(arima(Y, (1, 0, 0)))


@pytest.mark.parametrize("simple", [False, True])
def test_a_difference_carries_no_excluded_level(simple):
    expected = fit(Y[1:], 2).test_markov_switching(
        reps=99, rng=0, exclude=["1970", "1971Q1"]
    )
    for value in (np.nan, 1e4):
        changed = LEVEL.mask(Y.index.year == 1970, value)
        fitted = sarimax(changed, (2, 1, 0), simple_differencing=simple)
        assert_same(
            fitted.test_markov_switching(reps=99, rng=0, exclude="1970"), expected
        )


def test_a_distributed_lag_carries_no_excluded_value():
    date = Y.index == "1970Q2"
    fits = ardl(Y), ardl(Y.mask(date, 50), X.add(1e4 * date, axis=0))
    first, second = (
        r.test_markov_switching(reps=99, rng=0, exclude=date) for r in fits
    )
    assert_same(first, second, 0)
    assert first.nobs == 135 - 3 - 4


def test_models_that_are_not_autoregressions():
    with pytest.raises(
        mst.InputError,
        match="moving-average",
    ):
        mst.LinearityTest(arima(LEVEL, (1, 1, 1)))
    for fitted in (
        sarimax(Y, (1, 0, 0), (0, 0, 1, 4)),
        sarimax(Y, (1, 0, 0), measurement_error=True),
    ):
        with pytest.raises(mst.InputError, match="moving-average"):
            mst.LinearityTest(fitted)
    varying = {"time_varying_regression": True, "mle_regression": False}
    with pytest.raises(mst.InputError, match="time_varying_regression=False"):
        mst.LinearityTest(sarimax(Y, (1, 0, 0), exog=X, **varying))
    with pytest.raises(TypeError, match=r"UECM.*ARDL"):
        mst.LinearityTest(UECM(Y, 2, X, 1).fit())


FITS = {
    "AutoReg": lambda y, x: fit(y, [1, 3], exog=x),
    "AutoReg without lags": lambda y, x: fit(y, 0, exog=x),
    "ARDL": lambda y, x: sm.tsa.ARDL(y, 2, x, 1).fit(),
    "SARIMAX": lambda y, x: sarimax(y, (1, 1, 0), exog=x),
    "OLS": lambda y, x: sm.OLS(y, x).fit(),
    "OLS by QR": lambda y, x: sm.OLS(y, x).fit(method="qr"),
    "Markov": lambda y, x: at_start(
        sm.tsa.MarkovRegression(
            y, 2, trend="n", exog=x, switching_exog=False, switching_variance=True
        )
    ),
}


@pytest.mark.parametrize("kind", FITS)
@pytest.mark.parametrize("edit", ["y[0]", "y[70]", "y[-1]", "x[70]"])
def test_an_edit_after_the_fit_is_never_tested(kind, edit):
    y, x = Y.to_numpy(copy=True), X.to_numpy(copy=True)
    fitted = FITS[kind](y, x)
    expected = run(mst.LinearityTest(fitted), "lmc")
    exec(f"{edit} += 0.01")
    if kind in ("OLS", "OLS by QR", "Markov"):  # these keep no copy
        with pytest.raises(mst.InputError, match="changed after"):
            mst.LinearityTest(fitted)
    else:
        assert_same(run(mst.LinearityTest(fitted), "lmc"), expected, 0)


def test_labels_are_those_of_the_fit(gnp):
    fitted = fit(gnp)
    gnp.index = gnp.index[::-1]
    assert "1951Q3 - 1984Q4" in str(fitted.test_markov_switching(reps=9))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_an_ill_conditioned_fit_is_not_taken_for_an_edit(scale):
    year = 1951 + np.arange(135) / 4
    x = np.column_stack([np.vander(year, 4), scale * X, X.sum(axis=1)])
    with quietly():
        mst.LinearityTest(sm.OLS(scale * (Y + 1000), x).fit())
        mst.LinearityTest(
            sm.tsa.VAR(X * [scale, 1] + 1000 * scale * (scale < 2)).fit(2, trend="ctt")
        )


@pytest.mark.parametrize("kind", ["OLS", "ARDL", "SARIMAX"])
def test_results_without_data_are_refused(kind):
    fitted = FITS[kind](Y, X)
    fitted.remove_data()
    with pytest.raises(mst.InputError, match="remove_data"):
        fitted.test_markov_switching()


def test_an_empty_list_of_lags_is_none():
    test = mst.LinearityTest.from_formula("y ~ 1", Y.to_frame("y"), [])
    assert_same(run(test, "lmc"), run(linearity(Y, 0), "lmc"))
