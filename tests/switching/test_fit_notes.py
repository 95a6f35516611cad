"""A fit's notes on its bounds, its dropped columns and its search are true."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from statsmodels.tsa.api import VAR, MarkovAutoregression
from support import linearity, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._switching import fitting
from statsmodels_mstest._switching.kernels import optimizer

N = 200
HIGH = np.arange(N) // 20 % 2
Y = 4 * HIGH + noise(N)


def notes(results):
    return " ".join(results.summary().extra_txt.split())


def test_a_regime_that_never_recurs_is_named():
    episode = noise(N) + 5 * (np.abs(np.arange(N) - 100) < 10)
    assert "Regime 1 occurs only once" in notes(linearity(episode, 0).fit())
    assert "only once" not in notes(linearity(Y, 0).fit())


def test_the_floor_of_several_series_is_on_a_combination_of_them():
    y = noise((N, 2), 1)
    y[HIGH == 1, 1] = y[HIGH == 1, 0] + 0.01 * y[HIGH == 1, 1]
    linear = VAR(y).fit(1)
    test = mst.LinearityTest(linear)
    fit = test.fit(min_sigma=0.1)
    regime = int(np.argmax([fit.correlations.loc[i].iloc[0, 1] for i in (0, 1)]))
    sigmas = fit.sigmas.loc[regime].to_numpy()
    covariance = fit.correlations.loc[regime].to_numpy() * np.outer(sigmas, sigmas)
    ratios = np.linalg.eigvals(np.linalg.solve(linear.sigma_u_mle, covariance))
    assert ratios.min() ** 0.5 == pytest.approx(0.1, rel=1e-3)
    assert sigmas.min() > 0.8
    assert f"In regime {regime}, the sigma of a combination" in notes(fit)
    assert "floor" not in notes(test.fit())


def test_a_common_sigma_sits_only_on_a_floor_that_was_asked_for():
    with quietly():
        test = linearity(Y + 40 * HIGH, 0)
    assert "floor" in notes(test.fit(switching="mean", min_sigma=0.1))
    sigma = np.sqrt(np.mean([Y[i == HIGH].var() for i in (0, 1)]))
    assert test.fit(switching="mean").sigmas[0] == pytest.approx(sigma, rel=1e-4)


def test_a_redundant_regressor_of_the_transitions_is_named():
    z, test = pd.DataFrame({"ones": 1.0, "z1": noise(N, 2)}), linearity(pd.Series(Y), 0)
    plain = test.fit(exog_tvtp=z)
    assert "redundant" not in notes(plain)
    fit = test.fit(exog_tvtp=z.assign(z2=2 * z["z1"], zero=0.0))
    pd.testing.assert_series_equal(fit.params, plain.params, atol=1e-4)
    named = notes(fit).partition("redundant")[2].partition(".")[0]
    assert [x for x in ("ones", "z1", "z2", "zero") if x in named] == ["z2", "zero"]


@pytest.mark.parametrize(
    ("module", "names", "value"),
    [(optimizer, ["_MAX_EVALUATIONS"], 2), (fitting, ["_TOLERANCE", "_ROUGH"], 1e3)],
    ids=["out of evaluations", "stalled"],
)
def test_a_search_that_stops_short_is_reported(monkeypatch, module, names, value):
    test = linearity(Y, 1)
    finished = test.fit()
    assert "converge" not in notes(finished)
    for name in names:
        monkeypatch.setattr(module, name, value)
    with pytest.warns(ConvergenceWarning):
        fit = test.fit()
    assert fit.llf < finished.llf
    assert "did not converge" in notes(fit)
    assert "did not converge" in notes(fit.append([1.0]))
    assert "did not converge" in notes(test.likelihood_ratio(1, rng=0))
    assert "did not converge" in notes(test.select_regimes(2, 19, rng=0))


@pytest.mark.parametrize(
    "options",
    [
        {"k_regimes": 3, "null_regimes": 2},
        {"errors": "iid"},
        {"null_switching": "mean"},
    ],
)
def test_a_ratio_reports_that_its_null_did_not_converge(monkeypatch, options):
    monkeypatch.setattr(optimizer, "_MAX_EVALUATIONS", 2)
    results = linearity(Y, 1).likelihood_ratio(1, rng=0, **options)
    assert "may be too large" in notes(results)


def test_a_saddle_point_is_reported(monkeypatch):
    test = linearity(noise(120), 1)
    finished = test.fit()
    # The only start left is the linear model, where the gradient is zero.
    splits = fitting.split_starts
    monkeypatch.setattr(fitting, "split_starts", lambda *x: splits(*x)[:, :1])
    monkeypatch.setattr(fitting, "level_starts", lambda _: ())
    with pytest.warns(ConvergenceWarning):
        fit = test.fit()
    assert fit.llf == pytest.approx(test.fit(1).llf)
    assert finished.llf > fit.llf + 1


X = pd.DataFrame({"x": 5 + noise(N, 1)})


@pytest.mark.parametrize(
    ("switching", "lags", "form", "centred"),
    [
        ("x", 0, "mean", False),
        ("x", 1, "mean", False),
        (("x", "ar"), 1, "intercept", False),
        (("x", "ar"), 1, "mean", True),
    ],
)
def test_the_summaries_say_where_the_lines_meet(switching, lags, form, centred):
    options = {"switching": switching, "form": form, "starts": 4}
    test = linearity(Y + 2 * X["x"].rename("y"), lags, exog=X)
    fit, ratio = test.fit(**options), test.likelihood_ratio(1, rng=0, **options)
    pd.testing.assert_series_equal(fit.params, ratio.fit.params)
    equation = fit._equation
    x = np.full((lags + 1, 1), X["x"][lags:].mean() if centred else 0.0)
    y = np.full((lags + 1, 1), fit.params["const"] if centred else 0.0)
    assert np.ptp(equation.predictions(y, x)) < 1e-8
    assert np.ptp(equation.predictions(y, x + 1)) > 0.01
    for text in map(notes, (fit, ratio)):
        point = text.split("meet where ")[1].split(". ")[0]
        assert point.endswith("sample mean" if centred else "zero")
        assert "'mean' to switching" in text


def test_the_lines_of_a_markov_autoregression_meet_at_zero():
    options = {"switching_trend": False, "switching_exog": True, "switching_ar": False}
    model = MarkovAutoregression(pd.Series(Y), 2, 1, exog=X, **options)
    with quietly():
        test = mst.RegimeTest(model.smooth(model.start_params), exog_names=["x"])
    fit = test.fit(starts=4)
    assert fit._equation.in_mean.all()
    assert model.loglike(fit.params.to_numpy()) == pytest.approx(fit.llf)
    assert "meet where x is zero" in notes(fit)


@pytest.mark.parametrize(
    ("k", "switching"), [(2, ("x", "mean")), (2, "variance"), (1, "x")]
)
def test_lines_that_need_not_meet_get_no_note(k, switching):
    fit = linearity(Y, exog=X).fit(k, switching=switching, starts=4)
    assert "meet" not in notes(fit)


def test_seasons_or_a_trend_that_the_model_lacks_are_named():
    months = pd.period_range("1990-01", periods=N, freq="M")
    y = pd.Series(noise(N) + 4 * (months.month > 10), months)
    assert "seasonal pattern" in notes(linearity(y).fit())
    assert "lacks" not in notes(linearity(y, seasonal=True).fit())
    assert "a trend" in notes(linearity(noise(N) + np.arange(N) / 30, 0).fit())
    assert "lacks" not in notes(linearity(pd.Series(Y, months), 0).fit())
