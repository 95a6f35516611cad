"""The likelihood ratio whose null switches too."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.api import VAR, MarkovAutoregression, MarkovRegression
from support import linearity, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._methods.likelihood import models
from statsmodels_mstest._switching import nested, simulation
from statsmodels_mstest._switching.constraints import free_directions
from statsmodels_mstest._switching.fitting import maxima, one_more_regime
from statsmodels_mstest._switching.likelihood import Likelihood
from statsmodels_mstest._switching.specifying import switching_model

SLOPE = {"switching": ("x", "variance"), "null_switching": "variance"}


def volatile_spell(rise, n=200):
    """A regression whose slope rises by so much while sigma is 3, not 1."""
    spell = (np.arange(n) >= n // 2) & (np.arange(n) < 3 * n // 4)
    x = pd.DataFrame({"x": 1 + 2 * noise(n, 1)})
    return (1 + rise * spell) * x["x"] + np.where(spell, 3, 1) * noise(n, 2), x


def regression(rise, lags=0):
    y, x = volatile_spell(rise)
    return linearity(y, lags, exog=x)


def test_only_a_slope_that_switches_is_found():
    assert regression(2).likelihood_ratio(19, rng=0, **SLOPE).pvalue == 0.05
    constant = regression(0).likelihood_ratio(19, rng=0, **SLOPE)
    assert constant.pvalue > 0.1
    assert constant.null_regimes == constant.k_regimes == 2


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    ("switching", "null"),
    [
        (("x", "variance"), "variance"),
        (("mean", "variance"), "variance"),
        (("mean", "variance", "ar"), ("mean", "variance")),
    ],
)
def test_both_fits_are_those_of_separate_tests(switching, null, form):
    test = regression(1, lags=1)
    both = test.likelihood_ratio(1, switching=switching, null_switching=null, form=form)
    small, large = (
        test.likelihood_ratio(1, switching=parts, form=form).llf
        for parts in (null, switching)
    )
    assert (both.llf_null, both.llf) == pytest.approx((small, large), abs=1e-5)
    assert both.statistic == pytest.approx(2 * (large - small), abs=1e-4)


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize("null", ["variance", "mean", "x", "ar.L2", ("mean", "x")])
def test_each_estimate_carries_over_to_the_other_model(null, form):
    sample = regression(1, lags=2)._sample
    everything = ("mean", "variance", "ar", "exog")
    chosen = models.chosen_switching(sample, everything, form, None)
    full = switching_model(sample, chosen, sample.model.design, [], 0.1)
    linear = Likelihood.of_linear(
        models.restricted_model(sample, full, null), sample.model
    )
    small = one_more_regime(next(maxima(linear, 4)), 4)
    larger = replace(small.likelihood, model=full)
    theta = nested._in_full_model(small, full)
    assert larger.filter_and_smooth(theta[None]).log_densities.sum() == pytest.approx(
        small.llf
    )
    # Whatever the full model's estimate, the start that it gives obeys the null.
    large = one_more_regime(next(maxima(larger.with_regimes(1), 4)), 4)
    start = nested._in_restricted_model(large, small.likelihood)
    parts, model = larger.unpack(start), linear.model
    assert (np.ptp(larger.phi(parts), axis=0)[0] > 1e-9).tolist() == model.ar.tolist()
    assert (np.ptp(larger.covariances(parts)) > 1e-9) == model.variance


@pytest.mark.parametrize("options", [{}, {"k_regimes": 3}, {"tvtp": noise(120, 5)}])
def test_the_simulated_regimes_have_the_smoothed_probabilities(options):
    y, _ = volatile_spell(0, 120)
    sample = linearity(y, 2, exclude=[40])._sample
    chosen = models.chosen_switching(sample, "variance", "mean", options.get("tvtp"))
    model = switching_model(sample, chosen, sample.model.design, [], 0.1)
    fits = maxima(Likelihood.of_linear(model, sample.model), 8)
    fit = [next(fits) for _ in range(options.get("k_regimes", 2))][-1]
    paths = simulation.regimes_given_data(
        fit, np.random.default_rng(0).random((2000, 120))
    )
    shares = np.eye(fit.likelihood.k)[paths[:, 2:]].mean(axis=0)
    smoothed = fit.likelihood.filter_and_smooth(fit.theta[None]).smoothed[0]
    np.testing.assert_allclose(shares, smoothed, atol=4.5 * np.sqrt(0.25 / len(paths)))


def test_the_ratio_is_not_negative_when_the_search_is_poor(gnp):
    test = linearity(gnp, 2)
    results = test.likelihood_ratio(
        1, switching=("mean", "variance", "ar"), null_switching="mean", starts=1
    )
    assert results.llf >= results.llf_null - 1e-7


def test_a_fitted_model_gives_statsmodels_own_ratio():
    y, x = volatile_spell(1)
    with quietly():
        small, large = (
            MarkovRegression(
                y, 2, exog=x, switching_exog=moves, switching_variance=True
            ).fit()
            for moves in (False, True)
        )
    results = mst.RegimeTest(large, exog_names=["x"]).likelihood_ratio(
        1, null_switching=("mean", "variance")
    )
    assert results.statistic == pytest.approx(2 * (large.llf - small.llf), abs=1e-3)
    assert results.null_regimes == results.k_regimes == 2


def test_hamiltons_model_against_switching_ar_coefficients(gnp):
    model = MarkovAutoregression(gnp, 2, 4)
    test = mst.RegimeTest(model.smooth(model.start_params))
    results = test.likelihood_ratio(1, null_switching="mean")
    assert results.llf_null == pytest.approx(-181.26339, abs=1e-4)
    assert results.llf >= -176.25056  # where statsmodels' own fit ends
    assert model.loglike(results.fit.params.to_numpy()) == pytest.approx(results.llf)


@pytest.mark.parametrize(
    ("switching", "k", "df"),
    [(("x", "variance"), 2, 1), (("x", "variance"), 3, 2), (("ar", "variance"), 2, 2)],
)
def test_the_chi_squared_pvalue_counts_the_restrictions(switching, k, df):
    results = regression(0.2, lags=2).likelihood_ratio(
        1, switching=switching, null_switching="variance", k_regimes=k, starts=4
    )
    results = pickle.loads(pickle.dumps(results))
    assert results.df == df
    assert results.pvalue_chi2 == stats.chi2.sf(results.statistic, df)
    assert results.null_hypothesis.startswith(f"The variance switches between {k}")


def test_a_slope_that_is_rejected_alone_is_cleared_once_the_variance_may_switch():
    test, options = regression(0, lags=2), {"starts": 8, "rng": 0}
    alone = test.likelihood_ratio(19, switching="x", **options)
    assert alone.pvalue == 0.05  # although only the variance switches
    assert alone.pvalue_chi2 is alone.df is None
    assert "null_switching" in str(alone.summary())
    nested = test.likelihood_ratio(19, **SLOPE, **options)
    assert nested.statistic < min(stats.chi2.isf(0.001, nested.df), alone.statistic)


def test_the_conclusion_names_a_lag_as_the_fit_does():
    results = regression(0, lags=1).likelihood_ratio(
        19,
        rng=0,
        switching=("ar", "variance"),
        null_switching="variance",
        form="intercept",
    )
    assert "x.L1[0]" in results.fit.params
    assert "the coefficient of x.L1," in " ".join(str(results.summary()).split())


def test_the_units_do_not_matter():
    y, x = volatile_spell(0.3)
    first, second = (
        linearity(a * y, 0, exog=b * x).likelihood_ratio(3, rng=0, **SLOPE)
        for a, b in [(1, 1), (1e4, 1e-3)]
    )
    np.testing.assert_allclose(first.statistic, second.statistic, atol=1e-5)
    np.testing.assert_allclose(
        first.null_distribution, second.null_distribution, atol=1e-4
    )


def test_three_regimes_several_series_and_a_region():
    y, _ = volatile_spell(0, 80)
    test = mst.LinearityTest(VAR(np.c_[y, noise(80, 3)]).fit(1))
    options = {"null_switching": "variance", "starts": 4, "rng": 0}
    assert test.likelihood_ratio(1, k_regimes=3, **options).null_regimes == 3
    local = test.likelihood_ratio(4, **options)
    widest = test.likelihood_ratio(4, region="box", max_points=3, **options)
    assert widest.statistic == local.statistic
    assert widest.pvalue >= local.pvalue


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"switching": "x"}, "'variance', which the alternative holds constant"),
        ({"switching": "variance"}, "nothing is left to test"),
        ({"null_switching": "slope"}, "Unknown null_switching 'slope'"),
        ({"null_switching": []}, "Unknown null_switching"),
        ({"null_switching": "ar"}, "null_switching='ar' needs lags"),
        ({"errors": "iid"}, "exclude="),
        ({"k_regimes": 3, "null_regimes": 2}, "Leave out null_regimes"),
    ],
)
def test_hypotheses_that_are_not_nested_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        regression(0).likelihood_ratio(1, **SLOPE | options)


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    ("switching", "null", "tvtp", "differs"),
    [
        (("x", "ar"), "x", None, True),
        (("x", "mean"), "x", None, True),
        (("x", "variance"), "x", None, False),
        (("x", "variance"), "variance", None, False),
        (("x", "variance"), "variance", noise(200, 5), True),
        (("x", "ar", "mean"), ("x", "ar"), None, False),
    ],
)
def test_the_null_keeps_the_form_in_which_it_is_nested(
    switching, null, tvtp, differs, form
):
    test, options = regression(2, lags=1), {"form": form, "exog_tvtp": tvtp}
    both = test.likelihood_ratio(
        1, switching=switching, null_switching=null, rng=0, **options
    )
    options["errors"] = "normal"
    small, large = (test.fit(switching=x, **options) for x in (null, switching))
    assert both.llf == pytest.approx(large.llf, abs=1e-5)
    assert both.llf >= both.llf_null
    differs &= form == "mean"
    text = " ".join(str(both.summary()).split())
    assert (abs(both.llf_null - small.llf) > 1e-5) == differs
    assert "meet where x" in text

    # The alternative reaches the null's likelihood at a point within its constraints.
    sample = test._sample
    chosen = models.chosen_switching(sample, switching, form, tvtp)
    full = switching_model(sample, chosen, sample.model.design, [], 0.1)
    restricted = models.restricted_model(sample, full, null)
    linear = Likelihood.of_linear(restricted, sample.model)
    found = one_more_regime(next(maxima(linear, 4)), 4)
    larger = replace(found.likelihood, model=full)
    theta = nested._in_full_model(found, full)
    llf = larger.filter_and_smooth(theta[None]).log_densities.sum()
    assert llf == pytest.approx(found.llf)
    move = theta - larger.least_squares()
    for chain in (larger.unpack(move).sqrt_odds, larger.unpack(move).logits):
        chain[:] = 0
    if not full.mean_form:  # A shift of all regimes is one of the common intercept.
        parts = larger.unpack(move)
        shift = parts.means.mean(axis=0)
        parts.means[:] -= shift
        parts.coefficients[..., len(larger.lag_columns)] += shift
    directions = free_directions(larger).T
    weights = np.linalg.lstsq(directions, move, rcond=None)[0]
    np.testing.assert_allclose(directions @ weights, move, atol=1e-8)
