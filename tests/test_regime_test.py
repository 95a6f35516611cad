import numpy as np
import pytest
from scipy import optimize
from statsmodels.tsa.api import MarkovAutoregression, MarkovRegression
from support import PERSISTENT, assert_rate, assert_same, fit, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest.methods.likelihood import ratio


def at_start(model):
    """Results without the wait: the test estimates anew in any case."""
    with quietly():
        return model.smooth(model.start_params)


def test_hamiltons_model_is_the_null(gnp):
    with quietly():
        fitted = MarkovAutoregression(gnp, 2, 4, switching_ar=False).fit()
    params = fitted.params.copy()
    results = fitted.test_markov_switching(reps=1, starts=8, rng=0)
    assert results.llf_null == pytest.approx(fitted.llf, abs=1e-5)
    assert results.statistic == pytest.approx(2 * (results.llf - results.llf_null))
    assert results.smoothed_probabilities.index.equals(gnp.index[4:])
    assert "2 regimes" in results.null_hypothesis
    assert "3 regimes" in results.alternative_hypothesis
    assert "Your own fit" not in str(results)
    assert fitted.params.equals(params)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_regressors_enter_as_in_statsmodels(order):
    process = mst.MarkovSwitchingProcess([0, 4], 1, [0.6][:order], PERSISTENT)
    x = noise(200, 1)
    y = process.generate_sample(200, rng=0) + 2 * x + 0.01 * np.arange(200)
    options = {
        "trend": "ct",
        "switching_trend": [True, False],
        "exog": x,
        "switching_exog": False,
    }
    if order:
        model = MarkovAutoregression(y, 2, order, switching_ar=False, **options)
    else:
        model = MarkovRegression(y, 2, **options)
    truth = {"p[0->0]": 0.9, "p[1->0]": 0.1, "const[1]": 4, "sigma2": 1, "ar.L1": 0.6}
    start = [
        truth.get(name, {"x1": 0.01, "x2": 2}.get(name[:2], 0))
        for name in model.param_names
    ]
    bounds = [(x - 1, x + 1) for x in start]
    bounds[:2], bounds[4], bounds[6] = [(0.01, 0.99)] * 2, (0, 0.02), (0.5, 2)
    best = optimize.minimize(
        lambda x: -model.loglike(x), start, bounds=bounds, tol=1e-13
    )
    results = mst.RegimeTest(at_start(model)).likelihood_ratio(1, starts=8)
    assert results.llf_null == pytest.approx(-best.fun, abs=1e-4)


@pytest.mark.slow
def test_three_regimes_reject_two_and_two_mostly_do_not():
    def pvalue(process, seed):
        model = MarkovRegression(process.generate_sample(150, rng=seed), 2)
        return at_start(model).test_markov_switching(reps=19, starts=8, rng=seed).pvalue

    three = mst.MarkovSwitchingProcess([-4, 0, 4], 1, [], 0.85 * np.eye(3) + 0.05)
    two = mst.MarkovSwitchingProcess([0, 4], 1, [], PERSISTENT)
    assert [pvalue(three, seed) for seed in range(3)] == [0.05] * 3
    assert_rate(np.mean([pvalue(two, seed) <= 0.05 for seed in range(20)]), 0, 0.05, 20)


def test_the_simulated_samples_follow_the_fitted_null(monkeypatch):
    process = mst.MarkovSwitchingProcess(
        [1, 5], [1, 2], [0.5], [[0.9, 0.1], [0.3, 0.7]]
    )
    y = process.generate_sample(8000, rng=0)
    maxima, original = [], ratio._maxima

    def keep(comparison, linear):
        found = original(comparison, linear)
        null = ratio.unpack(found[1].theta, found[1].problem)
        order = np.argsort(null.means)
        phi = linear.fit.phi + null.coefficients[0]
        sizes = linear.scale * np.r_[np.ptp(null.means), null.sigmas[order]]
        maxima.append(np.r_[sizes, phi, np.diag(null.transition)[order]])
        return found

    monkeypatch.setattr(ratio, "_maxima", keep)
    model = MarkovAutoregression(y, 2, 1, switching_ar=False, switching_variance=True)
    at_start(model).test_markov_switching(reps=1, starts=4, rng=0)
    # About four standard errors of the least precise estimate.
    np.testing.assert_allclose(maxima, [[4, 1, 2, 0.5, 0.9, 0.7]] * 2, rtol=0.1)


def test_units_change_nothing_and_a_poor_fit_is_noted():
    y = mst.MarkovSwitchingProcess(0, [1, 4], [], PERSISTENT).generate_sample(
        100, rng=0
    )
    first, second = (
        at_start(
            MarkovRegression(z, 2, switching_trend=False, switching_variance=True)
        ).test_markov_switching(reps=4, rng=0)
        for z in (y, 1e4 * y + 7)
    )
    assert_same(first, second, 1e-5)
    assert "variance switches" in first.null_hypothesis
    assert "Your own fit" in str(first)


def test_a_fit_without_a_constant_is_not_compared_with_ours(gnp):
    model = MarkovRegression(gnp, 2, trend="n", switching_variance=True)
    text = str(at_start(model).test_markov_switching(reps=1, starts=4, rng=0))
    assert "the test adds one" in text
    assert "Your own fit" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"switching_ar": True}, "switching autoregressive slopes.*switching_ar=False"),
        ({"exog_tvtp": np.c_[np.ones(80), noise(80)]}, "time-varying transition"),
        ({"exog": noise(80, 2), "switching_exog": True}, "switching slopes on exog"),
        ({"trend": "ct"}, "switching trend slope"),
        ({"switching_trend": False}, "nothing that switches"),
    ],
)
def test_what_cannot_be_tested_is_refused_by_name(options, message):
    model = MarkovAutoregression(noise(80), 2, 1, **{"switching_ar": False, **options})
    with pytest.raises(mst.InputError, match=message):
        mst.RegimeTest(at_start(model))


def test_other_objects_are_refused(gnp):
    model = MarkovRegression(gnp, 2)
    with pytest.raises(TypeError, match="not fitted"):
        mst.RegimeTest(model)
    with pytest.raises(TypeError, match="use LinearityTest"):
        mst.RegimeTest(fit(gnp))
    with pytest.raises(TypeError, match="use RegimeTest"):
        mst.LinearityTest(at_start(model))
    with pytest.raises(mst.InputError, match="'likelihood_ratio'"):
        at_start(model).test_markov_switching("lmc")
