"""The likelihood ratio of one series: its fits, its options and its p-values."""

import numpy as np
import pandas as pd
import pytest
from plain_switching import plain_filter
from scipy import stats
from statsmodels.tsa.api import VAR
from statsmodels.tsa.arima.model import ARIMA
from support import (
    PERSISTENT,
    assert_rate,
    assert_same,
    at_start,
    fit,
    linearity,
    noise,
)

import statsmodels_mstest as mst
from statsmodels_mstest._methods.likelihood import statistic
from statsmodels_mstest._switching import specifying


def test_hamiltons_estimates(gnp):
    results = linearity(gnp, 4).likelihood_ratio(1, switching="mean")
    assert round(results.statistic, 4) == 4.8115
    assert (round(results.llf_null, 5), round(results.llf, 5)) == (
        -183.66916,
        -181.26339,
    )
    np.testing.assert_allclose(results.means, [-0.359, 1.164], atol=1e-3)
    np.testing.assert_allclose(results.sigmas, 0.769, atol=1e-3)
    np.testing.assert_allclose(
        results.ar_params, [0.014, -0.058, -0.247, -0.213], atol=1e-3
    )
    stay = np.diag(results.transition)
    np.testing.assert_allclose(stay, [0.755, 0.904], atol=1e-3)
    np.testing.assert_allclose(results.expected_durations, 1 / (1 - stay))
    recession = results.smoothed_probabilities[0]
    assert recession.index.equals(gnp.index[4:])
    assert recession["1975Q1"] > 0.99 > 0.01 > recession["1965Q3"]


@pytest.mark.parametrize(
    ("options", "least"),
    [
        ({}, 7.49),
        ({"min_sigma": 0.1}, 8.9),
        ({"min_sigma": 0.3}, 8.9),
        ({"min_sigma": 0.1, "starts": 1000}, 10.93),
        ({"k_regimes": 3}, 10.93),
    ],
)
def test_the_reported_fit_has_the_reported_likelihood(gnp, options, least):
    results = linearity(gnp, 4).likelihood_ratio(1, rng=0, **options)
    assert results.statistic >= least
    found = (results.means, results.sigmas, results.ar_params, results.transition)
    llf = plain_filter(gnp.to_numpy(), *(x.to_numpy() for x in found))
    assert llf == pytest.approx(results.llf, abs=1e-6)
    assert results.means.is_monotonic_increasing
    assert (
        results.sigmas.min()
        >= options.get("min_sigma", 0.001) * fit(gnp, 4).sigma2 ** 0.5 - 1e-12
    )


def test_the_summary_says_when_a_sigma_sits_on_its_floor(gnp):
    test = linearity(gnp, 4)
    assert "sits on its floor" in str(test.likelihood_ratio(1, min_sigma=0.9))
    assert "sits on its floor" not in str(test.likelihood_ratio(1, switching="mean"))


def test_a_switching_variance_alone_takes_any_lags():
    process = mst.MarkovSwitchingProcess(1, [1, 3], [0.5], [[0.95, 0.05], [0.1, 0.9]])
    y, regimes = process.generate_sample(1500, return_regimes=True, rng=0)
    results = linearity(y, 12).likelihood_ratio(
        3, switching="variance", starts=8, rng=0
    )
    assert results.means[0] == results.means[1]
    np.testing.assert_allclose(results.sigmas, [1, 3], rtol=0.12)
    assert ((results.smoothed_probabilities[1] > 0.5) == regimes[12:]).mean() > 0.85


def test_an_outlier_gives_a_finite_ratio():
    y = noise(200)
    y[100] = 1e6
    results = linearity(y, 2).likelihood_ratio(19, rng=0)
    assert 500 < results.statistic < np.inf
    assert (results.null_distribution >= 0).all(axis=None)
    np.testing.assert_allclose(results.smoothed_probabilities.sum(axis=1), 1)


@pytest.mark.parametrize(
    ("options", "statistic", "median"),
    [({}, 9.080467, 11.566426), ({"reps": 39, "switching": "mean"}, 4.811525, 5.06196)],
)
def test_a_seed_gives_what_it_gave_in_the_first_release(
    gnp, options, statistic, median
):
    then = {"reps": 99, "rng": 0, "min_sigma": 0.1}
    results = linearity(gnp, 4).likelihood_ratio(**then | options)
    assert results.statistic == pytest.approx(statistic, abs=1e-6)
    assert results.null_distribution["LR"].median() == pytest.approx(median, abs=1e-5)


@pytest.mark.parametrize(
    ("switching", "apart"),
    [
        ("ar", ["y.L1", "y.L2"]),
        ("exog", ["x", "z"]),
        (["ar.L2", "z", "variance"], ["z", "y.L2", "sigma2"]),
        (["y.L1", "trend", "const"], ["const", "trend", "y.L1"]),
    ],
)
def test_coefficients_switch_one_by_one_or_all(switching, apart):
    data = pd.DataFrame(noise((120, 3)), columns=["y", "x", "z"])
    test = mst.LinearityTest.from_formula("y ~ x + z", data, 2, trend="ct")
    labels = test.likelihood_ratio(1, switching=switching, form="intercept").fit.params
    assert [name[:-3] for name in labels.index if name.endswith("[1]")] == apart


@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_switching_slopes_are_found(form):
    ar = [[0.8, 0.0], [-0.3, 0.2]]
    process = mst.MarkovSwitchingProcess([0, 2], 1, ar, PERSISTENT, form=form)
    test = linearity(process.generate_sample(2000, rng=0), 2)
    found = test.likelihood_ratio(1, switching=("mean", "ar"), form=form, starts=8).fit
    lag = "ar" if form == "mean" else "y"
    truth = {"const[0]": 0, "const[1]": 2, "p[0->0]": 0.9, "p[1->0]": 0.1, "sigma2": 1}
    truth |= {f"{lag}.L{i + 1}[{s}]": ar[s][i] for s in range(2) for i in range(2)}
    assert ((found.params - pd.Series(truth)).abs() / found.bse < 4).all()


@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_units_and_signs_of_the_series_and_regressors_change_nothing(gnp, form):
    x, z = noise((2, 135))
    options = {"switching": ("mean", "ar", "exog"), "form": form, "rng": 0, "starts": 8}

    def run(y, x, z):
        return linearity(y, 1, exog=x).likelihood_ratio(2, exog_tvtp=z, **options)

    base = run(gnp, x, z)
    assert_same(run(gnp * 1e9 + 1e10, 1e-7 * x + 1e-6, 40 * z + 3), base, 1e-5)
    assert run(-gnp, -x, -z).statistic == pytest.approx(base.statistic, abs=1e-5)


def test_the_intercept_form_takes_many_lags():
    test = linearity(noise(200), 24)
    with pytest.raises(mst.InputError, match="form='intercept'"):
        test.likelihood_ratio(form="mean")
    results = test.likelihood_ratio(1, starts=4)
    assert "intercept and the variance switch" in results.alternative_hypothesis
    assert len(results.ar_params) == 24


def test_exog_tvtp_is_matched_by_its_labels_or_its_length(gnp):
    z = pd.Series(noise(135), gnp.index, name="spread")
    test, options = linearity(gnp, 2), {"form": "intercept", "starts": 8, "rng": 0}
    base = test.likelihood_ratio(1, exog_tvtp=z, **options)
    assert "p[1->0].spread" in base.fit.params
    with_constant = np.c_[np.ones(135), z]
    for same in (z[::-1], z[2:], z.to_numpy()[2:], with_constant):
        assert_same(test.likelihood_ratio(1, exog_tvtp=same, **options), base, 1e-6)
    for wrong in (z.to_numpy()[1:], z.set_axis(z.index + 8)):
        with pytest.raises(mst.InputError, match="cannot be matched"):
            test.likelihood_ratio(exog_tvtp=wrong)
    z["1970Q1"] = np.nan
    with pytest.raises(mst.InputError, match=r"exog_tvtp is missing.*1970Q1"):
        test.likelihood_ratio(exog_tvtp=z)
    without = mst.LinearityTest(fit(gnp, 2), exclude="1970Q1")
    assert without.likelihood_ratio(1, exog_tvtp=z, **options).nobs == 130


def test_exog_tvtp_is_never_shifted_or_reversed_in_silence(gnp):
    z, test = pd.Series(noise(135)), linearity(gnp.to_numpy(), 1)
    with pytest.raises(mst.InputError, match="cannot be matched"):
        test.likelihood_ratio(exog_tvtp=z[:-1])
    fits = (test.fit(exog_tvtp=x, starts=2) for x in (z, z.set_axis(gnp.index)[::-1]))
    assert len({fit.llf for fit in fits}) == 1


def test_exog_tvtp_may_come_from_the_frame_of_a_formula(gnp):
    z = pd.Series(noise(135), gnp.index)
    frame = pd.DataFrame(
        {"date": gnp.index, "y": gnp.cumsum().to_numpy(), "z": z.values}
    )
    test, options = (
        mst.LinearityTest.from_formula("y.diff() ~ 1", frame, 1),
        {"starts": 4},
    )
    expected = linearity(gnp[1:], 1).likelihood_ratio(1, exog_tvtp=z, **options)
    for same in (frame["z"], frame["z"][::-1], z, z.to_numpy()):
        found = test.likelihood_ratio(1, exog_tvtp=same, **options)
        assert found.statistic == pytest.approx(expected.statistic, abs=1e-5)


def test_a_redundant_dummy_is_named_and_a_regressor_is_no_keyword(gnp):
    mean = pd.Series(noise(135), gnp.index, name="mean")
    test = linearity(gnp, 0, trend="n", seasonal=True, exog=mean)
    results = test.likelihood_ratio(1, switching="mean", starts=2)
    assert (
        "redundant beside const and the others: s(4,4)" in results.summary().extra_txt
    )
    assert {"const[1]", "mean"} <= set(results.fit.params.index)


def test_a_report_does_not_read_a_null_of_two_regimes_as_the_linear_model(gnp):
    options = {"reps": 19, "starts": 2, "null_regimes": 2, "k_regimes": 3}
    report = linearity(gnp, 0).report({"likelihood_ratio": options}, rng=0)
    assert report.conclusion.startswith("No conclusion")


def test_with_iid_errors_extreme_dates_are_set_aside_and_only_memory_counts(gnp):
    gnp["1970Q1"] = -30
    options = {"errors": "iid", "starts": 8, "rng": 0}
    results = linearity(gnp, 1).likelihood_ratio(9, **options)
    assert "Set aside as extreme: 1970Q1." in str(results)
    assert (results.nobs, len(results.smoothed_probabilities)) == (132, 134)
    assert results.llf_null <= results.llf_mixture <= results.llf
    assert results.statistic == pytest.approx(2 * (results.llf - results.llf_mixture))
    without = mst.LinearityTest(fit(gnp, 1), exclude="1970Q1")
    assert_same(without.likelihood_ratio(9, **options), results, 1e-5)


def test_without_lags_the_mixture_is_the_plain_mixture_of_normals():
    y = np.r_[noise(150), 3 + 2 * noise(50, 1)]
    results = linearity(y, 0).likelihood_ratio(1, errors="iid")
    share, means, sigmas = np.array([0.75, 0.25]), np.array([0, 3]), np.array([1, 2])
    for _ in range(2000):  # EM
        joint = share * stats.norm.pdf(y[:, None], means, sigmas)
        weights = joint / joint.sum(axis=1, keepdims=True)
        share, means = weights.mean(axis=0), y @ weights / weights.sum(axis=0)
        sigmas = np.sqrt(np.average((y[:, None] - means) ** 2, 0, weights))
    assert results.llf_mixture == pytest.approx(
        np.log(joint.sum(axis=1)).sum(), abs=1e-5
    )


@pytest.mark.slow
def test_with_iid_errors_heavy_tails_do_not_pass_for_regimes():
    options = {"reps": 3, "starts": 4}
    methods = {
        errors: {"method": "likelihood_ratio", "errors": errors, **options}
        for errors in ("normal", "iid")
    }
    process = mst.MarkovSwitchingProcess(ar=[0.5])
    rates = mst.rejection_rates(
        process, 100, 1, methods, 150, level=0.25, dist=stats.t(3), rng=0
    )["rate"]
    assert_rate(rates["iid", "LR"], 0.25, 0.25, 150)
    assert rates["normal", "LR"] > 0.6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"switching": "slope"}, "'ar', 'exog', or single coefficients: 'ar.L1'"),
        ({"switching": []}, "Choose from"),
        ({"switching": "exog"}, "needs regressors"),
        ({"form": "level"}, "'mean', 'intercept'"),
        ({"errors": "garch"}, "'normal', 'iid'"),
        ({"null_regimes": 2}, "larger than null_regimes"),
        ({"null_regimes": 2, "k_regimes": 3, "exact": True}, "linear null"),
        ({"null_switching": "variance", "exact": True}, "linear null"),
        ({"errors": "iid", "exact": True}, "needs normal errors"),
        ({"region": "box", "exact": True}, "nothing to maximize"),
        ({"k_regimes": 60}, "from 2 to 10"),
        ({"k_regimes": 10, "switching": ("mean", "variance", "ar")}, "Too few"),
        ({"starts": 100_001}, "starts"),
        ({"region": "ball"}, "'box', 'stationary'"),
        ({"region": "box", "max_points": 0}, "max_points"),
        ({"region": "box", "reps": 10**7}, "reps can be at most"),
    ],
)
def test_bad_arguments_are_named(gnp, options, message):
    with pytest.raises(mst.InputError, match=message):
        linearity(gnp[:120], 1).likelihood_ratio(**options)


def test_an_oversized_exog_tvtp_is_refused_before_it_is_orthogonalized(monkeypatch):
    test = linearity(noise(600))
    with pytest.raises(mst.InputError, match="505 parameters"):
        test.likelihood_ratio(exog_tvtp=noise((600, 249), 1))
    monkeypatch.setattr(specifying, "_independent", None)
    with pytest.raises(mst.InputError, match="501 columns"):
        test.likelihood_ratio(exog_tvtp=noise((600, 501), 1))


def test_columns_of_exog_tvtp_get_labels_of_their_own(gnp):
    given = pd.DataFrame(noise((len(gnp), 3)), gnp.index, ["const", "x", "x"])
    fit = linearity(gnp).likelihood_ratio(1, exog_tvtp=given, starts=1).fit
    assert fit.params.index.is_unique
    assert fit.params.index.str.startswith("p[").sum() == 2 * 4


def test_the_lags_added_for_autoregressive_errors_switch_with_their_regressor(gnp):
    exog = pd.DataFrame(noise((len(gnp), 2)), gnp.index, ["x", "z"])
    test = mst.LinearityTest(at_start(ARIMA(gnp, exog, order=(1, 0, 0))))
    labels = test.likelihood_ratio(1, switching="x", starts=1).fit.params.index
    switching = {label[:-3] for label in labels if label.endswith("[1]")}
    assert switching == {"x", "x.L1"}


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_an_exact_test_refuses_transitions_that_the_series_drives(gnp, lag):
    driver = np.c_[noise(135), 3 * gnp.shift(lag).fillna(0) + 1]
    with pytest.raises(mst.InputError, match="strictly exogenous"):
        linearity(gnp, 1).likelihood_ratio(exog_tvtp=driver, exact=True)


@pytest.mark.parametrize("series", [1, 2])
def test_an_exact_test_treats_a_sample_as_it_does_the_data(monkeypatch, series):
    def run(y):
        test = linearity(y[0], 1) if series == 1 else mst.LinearityTest(VAR(y.T).fit(1))
        return test.likelihood_ratio(3, exact=True, exog_tvtp=noise(80, 5), rng=0)

    samples, ratios = [], statistic._ratios

    def record(hypotheses, units, rows):
        samples.extend(units.location[:, None] + units.scale @ rows)
        return ratios(hypotheses, units, rows)

    monkeypatch.setattr(statistic, "_ratios", record)
    results = run(5 + 3 * noise((series, 80)).cumsum(axis=1))
    as_data = [run(y).statistic for y in samples[:3]]
    np.testing.assert_allclose(results.null_distribution["LR"], as_data, atol=1e-4)
    assert len(set(as_data) | {results.statistic}) == 4


@pytest.mark.slow
def test_the_exact_test_keeps_its_level_in_a_short_random_walk():
    walks = noise((200, 25)).cumsum(axis=1)
    pvalues = [
        linearity(y, 1).likelihood_ratio(3, exact=True, starts=4, rng=seed).pvalue
        for seed, y in enumerate(walks)
    ]
    assert_rate(np.mean(np.equal(pvalues, 0.25)), 0.25, 0.25, 200)
