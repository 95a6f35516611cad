import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from statsmodels.tsa.api import MarkovAutoregression, MarkovRegression
from support import PERSISTENT, assert_rate, assert_same, at_start, fit, noise, quietly

import statsmodels_mstest as mst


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


def test_other_objects_are_refused(gnp):
    model = MarkovRegression(gnp, 2)
    with pytest.raises(TypeError, match="not fitted"):
        mst.RegimeTest(model)
    with pytest.raises(TypeError, match="use LinearityTest"):
        mst.RegimeTest(fit(gnp))
    with pytest.raises(mst.InputError, match="'likelihood_ratio'"):
        at_start(model).test_markov_switching("lr")


@pytest.mark.parametrize(
    ("given", "null", "alternative"),
    [
        ({}, 3, 4),
        ({"null_regimes": 1}, 1, 3),
        ({"null_regimes": 3}, 3, 4),
        ({"k_regimes": 2}, 1, 2),
        ({"k_regimes": 5}, 3, 5),
        ({"null_regimes": 2, "k_regimes": 4}, 2, 4),
    ],
)
def test_any_number_of_regimes_against_any_larger_one(gnp, given, null, alternative):
    test = mst.RegimeTest(at_start(MarkovRegression(gnp, 3)))
    results = test.likelihood_ratio(1, starts=2, **given)
    assert results.k_regimes == alternative
    assert ("linear" if null == 1 else f"{null} regimes") in results.null_hypothesis
    assert ("null_regimes=1" in str(results)) == (null > 1)


def test_one_regime_against_the_fitted_two_is_the_test_of_linearity(gnp):
    options = {"reps": 4, "starts": 8, "rng": 0}
    linear = mst.LinearityTest(fit(gnp, 2))
    lags = pd.concat([gnp.shift(1), gnp.shift(2)], axis=1)[2:]
    for form, model in (
        ("mean", MarkovAutoregression(gnp, 2, 2)),
        ("intercept", MarkovRegression(gnp[2:], 2, exog=lags)),
    ):
        # The simulated ratios agree only if the lags in exog are rebuilt.
        ours = at_start(model).test_markov_switching(null_regimes=1, **options)
        same = linear.likelihood_ratio(switching=("mean", "ar"), form=form, **options)
        assert_same(ours, same, 1e-6)


def test_a_column_of_zeros_is_no_switching_constant(gnp):
    options = {"switching_trend": False, "exog": np.zeros(135)}
    fitted = at_start(MarkovRegression(gnp, 2, switching_variance=True, **options))
    results = fitted.test_markov_switching(reps=1, starts=4)
    assert results.null_hypothesis.startswith("The variance switches")
    with pytest.raises(mst.InputError, match="nothing that switches"):
        at_start(MarkovRegression(gnp, 2, **options)).test_markov_switching()


def test_switching_dummies_that_add_up_to_a_constant_keep_all_their_freedom(gnp):
    dummies = np.eye(2)[np.arange(135) % 2]
    llfs = [
        at_start(model).test_markov_switching(reps=1, null_regimes=1).llf
        for model in (
            MarkovRegression(gnp, 2, trend="n", exog=dummies),
            MarkovRegression(gnp, 2, exog=dummies[:, 0]),
        )
    ]
    assert llfs[0] == pytest.approx(llfs[1], abs=1e-6)


def test_regressors_can_get_their_names_back(gnp):
    fitted = at_start(MarkovRegression(gnp, 2, exog=noise((135, 2))))
    results = fitted.test_markov_switching(reps=1, starts=2, exog_names=["gap", "rate"])
    assert "rate[2]" in results.fit.params
    with pytest.raises(mst.InputError, match="2 different names"):
        mst.RegimeTest(fitted, exog_names=["gap"])


@pytest.mark.parametrize("exclude", [slice("1970Q1", "1970Q3"), ["1951", "1984"]])
def test_the_values_at_excluded_dates_change_nothing(gnp, exclude):
    data = pd.DataFrame(noise((135, 2)), gnp.index).assign(y=gnp, one=1.0)
    other = data.copy()
    for dates in [exclude] if isinstance(exclude, slice) else exclude:
        other.loc[dates, [0, 1, "y"]] = 9.0
    results = [
        at_start(
            MarkovAutoregression(d.y, 2, 1, exog=d[[0]], exog_tvtp=d[["one", 1]])
        ).test_markov_switching(reps=2, starts=4, rng=0, exclude=exclude)
        for d in (data, other)
    ]
    assert_same(*results, 0)
    assert results[0].nobs == (130 if isinstance(exclude, slice) else 127)


def test_a_lag_among_the_regressors_of_the_mean_is_refused(gnp):
    model = MarkovAutoregression(gnp[4:], 2, 1, exog=gnp.shift(4)[4:])
    with pytest.raises(mst.InputError, match="is a lag of the series"):
        mst.RegimeTest(at_start(model))


@pytest.mark.slow
def test_three_regimes_reject_two_and_two_keep_their_level():
    def pvalue(process, seed, reps):
        fitted = at_start(MarkovRegression(process.generate_sample(100, rng=seed), 2))
        return fitted.test_markov_switching(reps=reps, starts=4, rng=seed).pvalue

    three = mst.MarkovSwitchingProcess([-4, 0, 4], 1, [], 0.85 * np.eye(3) + 0.05)
    two = mst.MarkovSwitchingProcess([0, 4], 1, [], PERSISTENT)
    assert [pvalue(three, seed, 19) for seed in range(3)] == [0.05] * 3
    # At the 25% level, 300 series tell the right rate from one below 16% or above 34%.
    rejections = [pvalue(two, seed, 3) <= 0.25 for seed in range(300)]
    assert_rate(np.mean(rejections), 0.25, 0.25, 300)
