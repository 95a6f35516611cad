"""What rests on the labels and the covariance of the results handed to statsmodels."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import MarkovAutoregression, MarkovRegression
from support import PERSISTENT, linearity, noise

import statsmodels_mstest as mst

Y = mst.MarkovSwitchingProcess([0, 3], [1, 2], [0.4], PERSISTENT).generate_sample(
    120, rng=0
)


@cache
def fitted(unit=1.0, form="intercept"):
    return linearity(unit * Y).likelihood_ratio(1, form=form, starts=4).fit


def standardized(results):
    """What rests on the covariance, in terms that have no units."""
    joint = "const[1] = 0, sigma2[0] = sigma2[1], p[0->0] = 0.5"
    limits = results.conf_int().div(results.bse, axis=0)
    return [results.tvalues, results.pvalues, limits, results.t_test(joint).tvalue]


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize("unit", [1e-5, 1e6])
def test_no_inference_depends_on_the_units(form, unit):
    usual, scaled = (fitted(u, form).to_statsmodels() for u in (1.0, unit))
    pd.testing.assert_series_equal(scaled.bse, fitted(unit, form).bse, atol=0)
    for handed, expected in zip(standardized(scaled), standardized(usual), strict=True):
        np.testing.assert_allclose(handed, expected, rtol=1e-3, atol=1e-3)
    assert "singular" not in str(scaled.summary())


def test_in_ordinary_units_inference_is_statsmodels_own():
    handed = fitted().to_statsmodels()
    options = {"switching_exog": False, "switching_variance": True}
    model = MarkovRegression(pd.Series(Y[1:]), 2, exog=Y[:-1], **options)
    own = model.smooth(handed.params.to_numpy(), cov_type="approx")
    own._results.df_resid = handed.df_resid
    for fit, expected in zip(standardized(handed), standardized(own), strict=True):
        np.testing.assert_allclose(fit, expected, rtol=1e-3, atol=1e-3)


def test_a_parameter_on_its_bound_spoils_no_other(gnp):
    y = gnp.mask(gnp.index == "1981Q2", -9)
    fit = linearity(y).likelihood_ratio(1, switching="mean", starts=8).fit
    results = fit.to_statsmodels()
    assert fit.bse.isna().sum() == 1
    pd.testing.assert_series_equal(results.bse, fit.bse)


def test_the_results_are_statsmodels_own_and_pickle_with_our_labels():
    fit = fitted()
    stored = pickle.dumps(fit.to_statsmodels())
    assert b"statsmodels_mstest." not in stored.replace(b"by statsmodels_mstest.", b"")
    results = pickle.loads(stored)
    assert type(results.model) is MarkovRegression
    pd.testing.assert_series_equal(results.bse, fit.bse)
    assert "y.L1" in str(results.summary())


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    "index", [pd.RangeIndex(120), pd.period_range("1990", periods=120, freq="M")]
)
def test_there_is_a_prediction_for_each_date(form, index):
    fit = linearity(pd.Series(Y, index)).likelihood_ratio(1, form=form, starts=2).fit
    assert fit.to_statsmodels().resid.index.equals(index[1:])


@pytest.mark.parametrize(
    ("lags", "options", "kind"),
    [
        (1, {}, MarkovRegression),
        (1, {"switching": "mean"}, MarkovAutoregression),
        (1, {"switching": "ar"}, MarkovAutoregression),
        (1, {"exog_tvtp": noise(120)}, MarkovAutoregression),
        (0, {"exog_tvtp": noise(120)}, MarkovRegression),
        (2, {"exog_tvtp": noise(120), "form": "intercept"}, MarkovRegression),
    ],
)
def test_the_model_is_of_the_documented_class(lags, options, kind):
    fit = linearity(Y, lags).fit(starts=4, **{"switching": "variance"} | options)
    results = fit.to_statsmodels()
    assert isinstance(results.model, MarkovAutoregression) == (
        kind is MarkovAutoregression
    )
    assert results.llf == pytest.approx(fit.llf)


def test_a_switching_variance_with_tvtp_and_two_lags_needs_the_intercept_form():
    fit = linearity(Y, 2).fit(switching="variance", exog_tvtp=noise(120), starts=4)
    with pytest.raises(mst.InputError, match="form='intercept'"):
        fit.to_statsmodels()
