"""A fit's covariance, intervals and Wald tests, beside statsmodels' and formulas."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tools.sm_exceptions import SpecificationWarning
from statsmodels.tsa.api import VAR, MarkovRegression
from support import PERSISTENT, linearity, noise, quietly

import statsmodels_mstest as mst

PROCESS = mst.MarkovSwitchingProcess([0, 3], [1, 2], [0.4], PERSISTENT)
Y = PROCESS.generate_sample(150, dist=stats.t(6), rng=0)
JOINT = "const[1] = 2, sigma2[0] = sigma2[1], p[0->0] = 0.8"


@cache
def fitted(cov_type="hessian", unit=1.0):
    return linearity(unit * Y).fit(form="intercept", cov_type=cov_type, starts=4)


@pytest.mark.parametrize(("ours", "theirs"), [("hessian", "approx"), ("robust",) * 2])
def test_inference_is_that_of_statsmodels_own_model(ours, theirs):
    found = fitted(ours)
    options = {"switching_exog": False, "switching_variance": True}
    model = MarkovRegression(pd.Series(Y[1:]), 2, exog=Y[:-1], **options)
    same = model.smooth(found.params.to_numpy(), cov_type=theirs)
    scale = np.outer(same.bse, same.bse)
    np.testing.assert_allclose(
        found.cov_params() / scale, same.cov_params() / scale, atol=1e-3
    )
    np.testing.assert_allclose(found.bse, same.bse, rtol=1e-3)
    np.testing.assert_allclose(found.tvalues, same.tvalues, rtol=1e-3)
    free = ["const[0]", "const[1]", "y.L1"]
    assert list(found.pvalues.dropna().index) == free
    expected = same.pvalues.set_axis(found.params.index)[free]
    np.testing.assert_allclose(found.pvalues[free], expected, atol=1e-4)

    same._results.df_resid = 140  # statsmodels reads this, and does not set it
    each, expected = found.t_test(JOINT), same.t_test(JOINT)
    for name in ("effect", "sd", "tvalue", "pvalue"):
        np.testing.assert_allclose(getattr(each, name), getattr(expected, name), 5e-3)
    np.testing.assert_allclose(each.conf_int(), expected.conf_int(), rtol=5e-3)
    joint, expected = found.wald_test(JOINT), same.wald_test(JOINT, scalar=True)
    assert joint.statistic == pytest.approx(expected.statistic, rel=2e-3)
    assert joint.pvalue == pytest.approx(stats.chi2.sf(joint.statistic, 3))
    assert "chi2" in str(joint)
    assert len(each.summary_frame()) == 3
    pd.testing.assert_series_equal(found.to_statsmodels().bse, found.bse)


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_no_test_depends_on_the_units(unit):
    joint = "const[0] = const[1], y.L1 = 0.5, p[0->0] = p[1->0]"
    usual, scaled = (fitted("robust", u) for u in (1.0, unit))
    np.testing.assert_allclose(scaled.tvalues, usual.tvalues, rtol=1e-3)
    for hypothesis in (joint, JOINT.partition(",")[2]):
        statistics = (fit.wald_test(hypothesis).statistic for fit in (scaled, usual))
        np.testing.assert_allclose(*statistics, rtol=1e-3)


def test_hypotheses_take_statsmodels_forms_and_may_be_redundant():
    found = fitted()
    row = (found.params.index == "y.L1").astype(float)
    t = found.tvalues["y.L1"]
    for form in ("y.L1 = 0", row, [row], (row, 0), {"y.L1": 0}):
        assert found.t_test(form).tvalue.item() == pytest.approx(t)
    twice = found.wald_test("y.L1 = 0, 2 * y.L1 = 0")
    assert (twice.statistic, twice.df_denom) == (pytest.approx(t**2), 1)
    assert found.wald_test(row, scalar=False).statistic.shape == (1, 1)
    for wrong in ("z = 0", [1, 0], 0 * row, np.nan * row, "y.L1 = 0, y.L1 = 1", None):
        with pytest.raises(mst.InputError):
            found.wald_test(wrong)


@pytest.mark.parametrize(
    "hypothesis",
    [
        "const[0] = const[1], sigma2[0] = sigma2[1]",
        "const[0] = 0.3, const[1] = 0.3, 2 * sigma2[0] = 2 * sigma2[1], y.L1 = 0",
        "p[0->0] = 1",
        "p[1->0] = 0, y.L1 = 0",
        "sigma2[0] = 0",
    ],
)
def test_no_wald_test_passes_for_a_test_of_one_regime(hypothesis):
    with pytest.warns(SpecificationWarning, match="likelihood_ratio"):
        assert np.isnan(fitted().wald_test(hypothesis).pvalue)


def test_the_gap_between_the_regimes_has_an_interval_but_no_pvalue():
    found = linearity(Y).fit(switching="mean", starts=4)
    with pytest.warns(SpecificationWarning, match="fewer regimes"):
        each = found.t_test("const[1] - const[0], const[1] - const[0] = 3")
    assert np.isnan(each.pvalue).tolist() == [True, False]
    assert np.isfinite(each.conf_int()).all()
    three = linearity(Y, 0).fit(3, switching="mean", starts=4)
    with pytest.warns(SpecificationWarning, match="fewer regimes"):
        assert np.isnan(three.t_test("const[0] = const[2]").pvalue)


def test_intervals_are_symmetric_on_scales_without_bounds():
    both = np.c_[Y[:60], Y[:60] + 0.3 * noise(60)]
    found = mst.LinearityTest(VAR(both).fit(1)).fit(starts=4)
    value, ends = found.params, found.conf_int(0.001)
    reach = stats.norm.isf(0.0005) * found.bse
    for label, scale, slope in [
        ("p[0->0]", lambda p: np.log(p / (1 - p)), lambda p: 1 / (p * (1 - p))),
        ("sigma2.y1[1]", np.log, lambda v: 1 / v),
        ("corr.y1.y2[0]", np.arctanh, lambda r: 1 / (1 - r**2)),
        ("L1.y1.y2", lambda b: b, lambda b: 1),
    ]:
        half = reach[label] * slope(value[label])
        expected = scale(value[label]) + np.array([-half, half])
        np.testing.assert_allclose(scale(ends.loc[label]), expected)
    assert (value + reach)["p[0->0]"] > 1  # as a symmetric interval would have


def test_a_parameter_on_its_bound_spoils_only_the_tests_that_it_enters(gnp):
    found = linearity(gnp.mask(gnp.index == "1981Q2", -9)).fit(
        switching="mean", errors="normal"
    )
    (bound,) = found.bse.index[found.bse.isna()]
    assert found.cov_params().isna().all().tolist() == found.bse.isna().tolist()
    assert found.wald_test("ar.L1 = 0").pvalue == pytest.approx(found.pvalues["ar.L1"])
    with quietly():
        assert np.isnan(found.t_test(f"ar.L1, {bound} = 0.5").sd).tolist() == [0, 1]
    with pytest.raises(mst.InputError, match="no standard error"):
        found.wald_test(f"{bound} = 0.5")


@pytest.mark.parametrize("cov_type", ["hessian", "robust"])
@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_one_regime_is_handed_over_with_its_errors_and_criteria(form, cov_type):
    found = linearity(Y, 2).fit(1, form=form, cov_type=cov_type)
    ols = found.to_statsmodels()
    criteria = [ols.info_criteria(name, dk_params=1) for name in ("aic", "bic")]
    assert [ols.llf, *criteria] == pytest.approx([found.llf, found.aic, found.bic])
    lags = found.bse.filter(like=".L")
    np.testing.assert_allclose(ols.bse[1:], lags, rtol=1e-5)
    np.testing.assert_allclose(ols.pvalues[1:], found.pvalues[lags.index], atol=1e-5)
    assert "OLS" in str(ols.summary())


def test_a_regime_that_is_not_stationary_shows_no_mean():
    process = mst.MarkovSwitchingProcess(
        1, 1, [[0.2], [1.15]], [[0.9, 0.1], [0.3, 0.7]], form="intercept"
    )
    test = linearity(process.generate_sample(300, rng=1))
    found = test.fit(switching="ar", form="intercept", starts=4)
    assert found.params["y.L1[1]"] > 1
    const, slope = found.params[["const", "y.L1[0]"]]
    np.testing.assert_allclose(found.means, [const / (1 - slope), np.nan])
    assert "no long-run mean" in " ".join(str(found).split())
    assert "nan" not in str(found)
    found.plot()
    found.get_forecast(2, rng=0).plot()


@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_a_large_offset_changes_no_standard_error(form):
    usual, moved = (linearity(Y + offset, 1).fit(form=form) for offset in (0, 1e11))
    same = usual.bse.index[~usual.bse.index.str.startswith("const") | (form == "mean")]
    np.testing.assert_allclose(moved.bse[same], usual.bse[same], rtol=0.01)
    if form == "intercept":  # c = (1 - phi) times the offset, and little else
        assert moved.bse["const[0]"] == pytest.approx(
            1e11 * usual.bse["y.L1"], rel=0.01
        )


def test_a_number_in_a_hypothesis_is_no_parameter():
    x = pd.DataFrame(noise((len(Y), 2), 1))
    fit = linearity(pd.Series(Y, name="y"), 1, exog=x).fit(switching="mean")
    assert fit.t_test("ar.L1 = 0").pvalue == pytest.approx(fit.pvalues["ar.L1"])
    z = (fit.params["1"] - 0.1) / fit.bse["1"]
    assert fit.t_test('Q("1") = 0.1').tvalue.item() == pytest.approx(z)
    assert fit.wald_test({"1": 0.1}).statistic == pytest.approx(z**2)
