"""What rests on the labels and the covariance of the results handed to statsmodels."""

import pickle
from dataclasses import replace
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
    """All that rests on the covariance, in terms that have no units."""
    scale = np.outer(results.bse, results.bse)
    kinds = ("approx", "opg", "robust")
    joint = "const[1] = 0, sigma2[0] = sigma2[1], p[0->0] = 0.5"
    return [
        results.tvalues,
        results.pvalues,
        results.conf_int().div(results.bse, axis=0),
        *(getattr(results, f"cov_params_{kind}") / scale for kind in kinds),
        results.t_test(joint).tvalue,
        results.wald_test(joint, scalar=True).statistic,
        results.f_test(joint).pvalue,
    ]


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize("unit", [1e-5, 1e6])
def test_no_inference_depends_on_the_units(form, unit):
    usual, scaled = (fitted(u, form).to_statsmodels() for u in (1.0, unit))
    pd.testing.assert_series_equal(scaled.bse, fitted(unit, form).bse, atol=0)
    for ours, expected in zip(standardized(scaled), standardized(usual), strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-3, atol=1e-3)
    assert "singular" not in str(scaled.summary())


def test_in_ordinary_units_inference_is_statsmodels_own():
    ours = fitted().to_statsmodels()
    options = {"switching_exog": False, "switching_variance": True}
    model = MarkovRegression(pd.Series(Y[1:]), 2, exog=Y[:-1], **options)
    theirs = model.smooth(ours.params.to_numpy(), cov_type="approx")
    theirs._results.df_resid = ours.df_resid
    for found, expected in zip(standardized(ours), standardized(theirs), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("k", [2, 3])
def test_a_fit_stored_without_its_covariance_has_the_same_errors(k):
    # Three regimes in a cycle: the first never moves to the last.
    y = 1e6 * (4 * np.tile(np.arange(k).repeat(8), 5) + noise(40 * k))
    found = linearity(y, 0).likelihood_ratio(1, k_regimes=k, starts=4).fit
    assert k == 2 or found.transition.loc[0, 2] < 1e-6
    recipe = {
        name: x
        for name, x in found._model.for_statsmodels.items()
        if name != "covariance"
    }
    model = replace(found._model, for_statsmodels=recipe)
    errors = replace(found, _model=model).to_statsmodels().bse
    pd.testing.assert_series_equal(errors, found.bse, rtol=1e-3)


def test_a_parameter_on_its_bound_spoils_no_other(gnp):
    y = gnp.mask(gnp.index == "1981Q2", -9)
    found = linearity(y).likelihood_ratio(1, switching="mean", starts=8).fit
    results = found.to_statsmodels()
    assert found.bse.isna().sum() == 1
    pd.testing.assert_series_equal(results.bse, found.bse)
    t = found.params["ar.L1"] / found.bse["ar.L1"]
    assert results.t_test("ar.L1 = 0").tvalue.item() == pytest.approx(t)
    assert results.f_test("ar.L1 = 0").fvalue == pytest.approx(t**2)
    for covariance in (results.cov_params_opg, results.cov_params_robust):
        assert (np.isnan(np.diag(covariance)) == found.bse.isna()).all()


def test_the_labels_last_through_every_call_and_a_pickle():
    found = fitted()
    results = found.to_statsmodels()
    labels, model = list(found.params.index), results.model
    assert "y.L1" in labels
    assert len(results.predict()) == len(results.resid) == found.nobs
    others = [
        model.filter(results.params),
        model.fit(results.params, em_iter=0),
        pickle.loads(pickle.dumps(results)),
    ]
    for same in (results, *others):
        same.predict(probabilities="filtered")
        assert list(same.params.index) == list(same.cov_params()) == labels
        assert same.model.param_names == labels
        assert "y.L1" in str(same.summary())
    for same in others[1:]:
        pd.testing.assert_series_equal(same.bse, found.bse, rtol=1e-3)


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    "index", [pd.RangeIndex(120), pd.period_range("1990", periods=120, freq="M")]
)
def test_there_is_a_prediction_for_each_date(form, index):
    found = linearity(pd.Series(Y, index)).likelihood_ratio(1, form=form, starts=2).fit
    assert found.to_statsmodels().resid.index.equals(index[1:])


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
    found = linearity(Y, lags).fit(starts=4, **{"switching": "variance"} | options)
    results = found.to_statsmodels()
    assert isinstance(results.model, MarkovAutoregression) == (
        kind is MarkovAutoregression
    )
    assert results.llf == pytest.approx(found.llf)


def test_a_switching_variance_with_tvtp_and_two_lags_needs_the_intercept_form():
    found = linearity(Y, 2).fit(switching="variance", exog_tvtp=noise(120), starts=4)
    with pytest.raises(mst.InputError, match="form='intercept'"):
        found.to_statsmodels()
