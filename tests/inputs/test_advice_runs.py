"""The code that a message proposes must run as it stands, on any kind of data."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from statsmodels.tsa.api import ARDL, ARIMA, SARIMAX, VAR, VECM, AutoReg, Holt
from support import at_start, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._core.sentences import without_advice
from statsmodels_mstest._results import advice

N = 240
DATES = pd.date_range("1990-01-01", periods=N, freq="MS")
X = pd.Series(noise(N, 1), DATES, name="x")
NAMES = {"AutoReg": AutoReg, "ARDL": ARDL, "ARIMA": ARIMA, "OLS": sm.OLS}
NAMES |= {"pd": pd, "np": np, "dates": DATES}


def flawed(flaw):
    extra = {"season": 3 * (DATES.month > 6), "exog": 2 * X.shift(3).fillna(0)}
    phi = [1, -0.2, 0, 0, -0.5] if flaw == "lags" else [1, -0.3]
    return pd.Series(lfilter([1], phi, noise(N) + X + extra.get(flaw, 0)), DATES)


def advised(test):
    addition = test._sample.addition
    return addition and advice.on_addition(addition, 1)


def arguments(text):
    return eval(f"dict({re.search(r': pass (.*?), and test', text)[1]})")


def test_more_lags_raise_a_hold_back_that_is_too_small():
    y = flawed("lags")
    for make in (
        lambda **k: mst.LinearityTest(AutoReg(y, exog=X, **k).fit()),
        lambda **k: mst.LinearityTest(ARDL(y, exog=X.to_frame(), order=1, **k).fit()),
        lambda **k: mst.LinearityTest.from_formula("y ~ x", {"y": y, "x": X}, **k),
    ):
        for given in ({"lags": 1, "hold_back": 2}, {"lags": 1, "hold_back": 9}):
            text = advised(make(**given))
            assert not advised(make(**given | arguments(text)))
            assert "pass" not in without_advice(text).replace("can pass", "")


KINDS = {
    "Series": lambda y, x: (y, x),
    "arrays": lambda y, x: (y.to_numpy(), x.to_numpy()),
    "missing ends": lambda y, x: (y[3:-2].reindex(DATES), x),
}
MODELS = {
    "levels": lambda y, x: at_start(SARIMAX(y, x, (1, 0, 0))),
    "differences": lambda y, x: at_start(SARIMAX(y, x, (1, 1, 0))),
    "OLS": lambda y, x: sm.OLS(y, x, missing="drop").fit(),
}


@pytest.mark.parametrize("flaw", ["lags", "season", "exog"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_proposed_model_can_be_fitted_and_needs_no_more(kind, model, flaw):
    y, x = flawed(flaw), X
    y, x = kind(y.cumsum(), x.cumsum()) if model == "differences" else kind(y, x)
    with quietly():
        text = advised(mst.LinearityTest(MODELS[model](y, x)))
        call = re.search(r": fit (.*?\)), where", text)[1]
        again = mst.LinearityTest(eval(call, NAMES, {"y": y, "x": x}).fit())
    assert not advised(again)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_the_stand_in_for_moving_average_terms_can_be_tested(kind):
    y = kind(flawed("").cumsum(), X)[0]
    with quietly(), pytest.raises(mst.InputError) as error:
        mst.LinearityTest(at_start(ARIMA(y, order=(1, 1, 1))))
    call = re.search(r"test (AutoReg.*?\.fit\(\))", str(error.value))[1]
    with quietly():
        assert mst.LinearityTest(eval(call, NAMES, {"y": y})).lmc(9).nobs > N - 14


def test_ardl_takes_a_named_series():
    y = flawed("exog")
    expected = mst.LinearityTest(ARDL(y, 1, X.to_frame(), 1).fit())._sample
    try:
        results = ARDL(y, 1, X, 1).fit()
    except (AttributeError, IndexError, ValueError):
        pytest.skip("this version of statsmodels cannot fit it")
    found = mst.LinearityTest(results)._sample
    assert found.data.source.exog_names == ("x",)
    np.testing.assert_array_equal(found.data.fixed, expected.data.fixed)


def test_results_that_cannot_be_tested_say_what_to_fit():
    y, x = np.random.default_rng(0).poisson(4, N), sm.add_constant(X.to_numpy())
    with quietly():
        others = [
            sm.GLM(y, x, sm.families.Poisson()).fit(),
            sm.Poisson(y, x).fit(disp=0),
            sm.RLM(y, x).fit(),
            sm.WLS(y, x).fit(),
            Holt(y, initialization_method="estimated").fit(),
            VECM(np.c_[y, X]).fit(),
        ]
    for results in others:
        with pytest.raises(TypeError, match="Fit the series with"):
            results.test_markov_switching()


def test_an_ignored_cov_type_gets_a_note():
    y, hac = flawed(""), {"cov_type": "HAC", "cov_kwds": {"maxlags": 2}}
    arima = SARIMAX(y, order=(1, 0, 0))
    for results, noted in (
        (AutoReg(y, 1).fit(cov_type="HC0"), True),
        (sm.OLS(y, X).fit(**hac), True),
        (sm.OLS(y, X).fit().get_robustcov_results(), True),
        (arima.smooth(arima.start_params, cov_type="robust"), True),
        (ARDL(y, 1, X.to_frame(), 1).fit(**hac), True),
        (ARDL(y, 1, X.to_frame(), 1).fit(), False),
        (at_start(arima), False),
        (AutoReg(y, 1).fit(), False),
        (VAR(np.c_[y, X]).fit(1), False),
    ):
        text = str(results.test_markov_switching("lmc", 9).summary())
        assert ("cov_type" in text) == noted
