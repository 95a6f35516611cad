"""Whatever was fitted, the model that is tested contains it."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import signal
from statsmodels.tsa.api import (
    ARDL,
    ARIMA,
    SARIMAX,
    VAR,
    AutoReg,
    MarkovAutoregression,
    MarkovRegression,
)
from statsmodels.tsa.deterministic import DeterministicProcess
from support import assert_rate, assert_same, at_start, noise, quietly, run, sample_of

import statsmodels_mstest as mst

N = 120
DATES = pd.period_range("1980Q1", periods=N, freq="Q")
Y = pd.Series(noise(N), DATES, name="y")
X = pd.DataFrame(noise((N, 2), 1), DATES, ["oil", "rate"])
DUMMIES = pd.DataFrame(np.eye(4)[np.arange(N) % 4, 1:], DATES, ["q2", "q3", "q4"])
STRIKE = pd.Series(1.0 * (np.arange(N) == 50), DATES, name="strike")
SQUARE = pd.Series(np.arange(N) ** 2 / 1e3, DATES, name="square")
FOURIER = DeterministicProcess(DATES, constant=True, order=1, period=4, fourier=1)
AR, SEASONAL = {"order": (2, 0, 0)}, {"seasonal_order": (1, 0, 0, 4)}
CUBIC = {"trend": [0, 0, 0, 1], "trend_offset": 30}


def state_space(kind, y=Y, **options):
    """Results at coefficients that are all far from zero."""
    if kind is SARIMAX:
        options["use_exact_diffuse"] = True
    model = kind(y, **options)
    params = np.linspace(0.2, 0.4, len(model.param_names))
    if "trend_offset" in options:
        params[: model.k_trend] /= 1e3
    return model.filter(params, cov_type="none")


def one_regime(kind, *order, **options):
    model = kind(Y, 2, *order, **options)
    stems = [re.sub(r"\[\d\]$", "", name) for name in model.param_names]
    values = dict(zip(stems, np.linspace(0.2, 0.4, len(stems)), strict=True))
    return model.smooth(np.array([values[stem] for stem in stems]), cov_type="none")


STATE_SPACE = {
    "regressors": AR | {"exog": X},
    "some lags": {"order": ([1, 3], 0, 0), "exog": X, "trend": "ct"},
    "seasonal lags": AR | SEASONAL | {"exog": X},
    "dummies": AR | {"exog": DUMMIES, "trend": "c"},
    "some dummies": AR | {"exog": DUMMIES["q2"], "trend": "n"},
    "an impulse": AR | {"exog": STRIKE},
    "the user's own trend": AR | {"exog": SQUARE},
    "differences": {"order": (1, 1, 0), "exog": X, "trend": "t"},
    "seasonal differences": AR | {"seasonal_order": (1, 1, 0, 4), "exog": X},
    "a skipped power": CUBIC | {"order": (0, 0, 0)},
    "a skipped power and lags": CUBIC | AR,
    "a skipped power and differences": CUBIC | {"order": (0, 1, 0)},
    "a lag among the regressors": AR | {"exog": Y.shift().fillna(0)},
}
SIMPLE = {"order": (1, 1, 0), "exog": X, "simple_differencing": True}
FITS = {
    **{
        f"{kind.__name__}, {name}": lambda k=kind, o=options: state_space(k, **o)
        for kind in (ARIMA, SARIMAX)
        for name, options in STATE_SPACE.items()
    },
    "simple differences": lambda: state_space(SARIMAX, **SIMPLE, **CUBIC),
    "Hamilton's form": lambda: state_space(
        SARIMAX, **SIMPLE, **CUBIC, hamilton_representation=True
    ),
    "Hamilton's form, no lags": lambda: state_space(
        SARIMAX, order=(0, 0, 0), **CUBIC, hamilton_representation=True
    ),
    "fixed parameters": lambda: ARIMA(Y, X, **AR).fit_constrained({"oil": 0.5}),
    "AutoReg": lambda: AutoReg(Y, [1, 3], "ct", True, X, hold_back=7).fit(),
    "AutoReg, seasons alone": lambda: AutoReg(Y, 1, "t", True).fit(),
    "AutoReg, a process": lambda: AutoReg(Y, 1, "n", deterministic=FOURIER).fit(),
    "ARDL": lambda: ARDL(Y, 1, X, {"rate": [1, 3]}, "ct", fixed=DUMMIES).fit(),
    "ARDL, causal": lambda: ARDL(
        Y, 0, X.to_numpy(), 2, causal=True, seasonal=True, hold_back=5
    ).fit(),
    "OLS": lambda: sm.OLS(Y, sm.tsa.add_trend(X, "ctt")).fit(),
    "OLS, a formula": lambda: smf.ols("y ~ y.shift(2) + oil", X.assign(y=Y)).fit(),
    "OLS, refitted": lambda: sm.OLS(Y + X.oil, X).fit_regularized(
        alpha=0.3, refit=True
    ),
    "VAR": lambda: VAR(X.assign(y=Y), STRIKE).fit(2, trend="ctt"),
    "VAR, no constant": lambda: VAR(X).fit(1, trend="n"),
    "MarkovRegression": lambda: one_regime(MarkovRegression, trend="ct", exog=X),
    "MarkovAutoregression": lambda: one_regime(MarkovAutoregression, 2, exog=X),
    "MarkovAutoregression, a trend": lambda: one_regime(
        MarkovAutoregression, 1, trend="t", exog=DUMMIES["q3"]
    ),
}


@cache
def fitted_and_read(kind):
    with quietly():
        fitted = FITS[kind]()
        return fitted, sample_of(fitted)


@pytest.mark.parametrize("kind", FITS)
def test_the_fitted_residuals_are_possible_in_the_tested_model(kind):
    fitted, sample = fitted_and_read(kind)
    spec, count = sample.data, len(sample.index)
    resid = np.asarray(fitted.resid)[-count:].reshape(count, -1)
    lags = [sample.series[:, spec.order - lag : -lag].T for lag in spec.lags]
    regressors = np.hstack([np.ones((count, 1)), spec.x[spec.order :], *lags])
    predicted = sample.series[:, spec.order :].T - resid
    # Without lags, a state-space model's first prediction is its initial state.
    regressors, predicted = regressors[1:] / np.abs(regressors).max(0), predicted[1:]
    closest = regressors @ np.linalg.lstsq(regressors, predicted, rcond=None)[0]
    # ARIMA starts a differenced series with a variance of 1e6, not an infinite one.
    np.testing.assert_allclose(closest, predicted, atol=1e-4, rtol=0)


@pytest.mark.parametrize(
    ("kind", "added"),
    [
        ("ARIMA, some lags", ["oil.L1", "oil.L3", "rate.L1", "rate.L3"]),
        ("ARIMA, dummies", []),
        ("ARIMA, some dummies", ["q2.L1", "q2.L2"]),
        ("ARIMA, the user's own trend", ["square.L1"]),
        ("AutoReg", []),
    ],
)
def test_only_the_lags_that_add_something_are_added(kind, added):
    terms = fitted_and_read(kind)[1].data.terms
    assert [term.name for term in terms if term.kind == "added lag"] == added


def test_where_the_regressors_slopes_are_kept_makes_no_difference():
    with quietly():
        fits = [
            at_start(SARIMAX(Y, X, **AR, mle_regression=in_params))
            for in_params in (True, False)
        ]
    assert_same(*(run(mst.LinearityTest(fitted), "lmc") for fitted in fits), 0)


@pytest.mark.parametrize("differences", [0, 1])
def test_the_added_lags_carry_no_excluded_value(differences):
    date = DATES == "1990Q2"
    results = [
        state_space(ARIMA, y, exog=x, order=(2, differences, 0)).test_markov_switching(
            reps=99, rng=0, exclude=date
        )
        for y, x in ((Y, X), (Y.mask(date), X.add(1e4 * date, axis=0)))
    ]
    assert_same(*results, 0)
    assert results[0].nobs == N - 2 * (2 + differences) - 1


def test_too_many_added_lags_are_refused_with_their_cause():
    with pytest.raises(mst.InputError, match=r"Too few"):
        mst.LinearityTest(state_space(ARIMA, exog=noise((N, 30)), order=(3, 0, 0)))


@pytest.mark.parametrize(
    ("kind", "missing"), [(ARIMA, "none"), (SARIMAX, "none"), (SARIMAX, "drop")]
)
def test_the_dates_argument_labels_the_sample_and_is_checked(kind, missing):
    y = np.where((DATES.year == 1990) & (missing == "drop"), np.nan, Y)

    def test(dates):
        with quietly():
            fitted = state_space(kind, y, **AR, dates=dates, missing=missing)
        return mst.LinearityTest(fitted, exclude="1990")

    assert test(DATES)._sample.index.equals(DATES[2:].drop(DATES[40:46]))
    with pytest.raises(mst.InputError, match="backwards"):
        test(DATES.to_timestamp()[::-1])


SIMULATED = {
    "ARIMA": lambda y, x: at_start(ARIMA(y, x, order=(1, 0, 0))),
    "SARIMAX": lambda y, x: at_start(SARIMAX(y.cumsum(), x.cumsum(), (1, 1, 0))),
    "MarkovAutoregression": lambda y, x: at_start(
        MarkovAutoregression(y, 2, 1, exog=x)
    ),
    "ARDL": lambda y, x: ARDL(y, 1, x[:, None], 1).fit(),
    "AutoReg": lambda y, x: AutoReg(y, 1, exog=np.c_[x, np.roll(x, 1)]).fit(),
    "OLS": lambda y, x: sm.OLS(y[1:], np.c_[y[:-1], x[1:], x[:-1]]).fit(),
    "VAR": lambda y, x: VAR(np.c_[y, x]).fit(1),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SIMULATED)
def test_series_from_the_fitted_model_are_rejected_at_the_level(kind):
    """Without the lag of x, the permutation test rejects far too many of these."""
    method, pvalues = "lmc" if kind == "VAR" else "permutation", []
    for seed in range(150):
        x, errors = noise((2, 100), seed)
        y = 1 + 2 * x + signal.lfilter([1], [1, -0.7], errors)
        with quietly():
            results = SIMULATED[kind](y, x).test_markov_switching(method, 19, rng=seed)
        pvalues.append(results.pvalue)
    assert_rate(np.mean(np.array(pvalues) <= 0.1), 0.1, 0.1, 150)
