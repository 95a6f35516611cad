"""Samples from a fit, the intervals that rest on them, and `diagnose`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from fit_families import FAMILIES, OLD, TWO, N, Y, every_family, fitted, rows
from scipy import stats
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf
from support import assert_rate, assert_same, linearity, noise, quietly

import statsmodels_mstest as mst


@every_family
def test_generated_samples_have_standard_normal_residuals_in_their_model(family):
    fit, template = fitted(family, N), FAMILIES[family][3].get("y", Y)
    regressors = rows(family, 0, N)[1:]
    z = []
    for seed in range(12):
        y = 0 * template + fit.generate_sample(rng=seed)
        z.append(np.ravel(fit.apply(y, *regressors).quantile_resid))
    assert stats.kstest(np.concatenate(z), "norm").pvalue > 0.001


def test_only_regressors_limit_the_length_of_a_sample():
    fit = fitted("Hamilton")
    y = fit.generate_sample(20_000, rng=0)
    assert y.mean() == pytest.approx(fit.forecast(500).iloc[-1], abs=0.15)
    assert np.array_equal(y, fit.generate_sample(20_000, 0))
    assert fitted("VAR").generate_sample(7).shape == (7, 2)
    assert fitted("regression").generate_sample(50).shape == (50,)
    with pytest.raises(mst.InputError, match="regressors"):
        fitted("regression").generate_sample(OLD + 1)


@every_family
def test_every_family_has_a_bootstrap_and_a_diagnosis(family):
    fit = fitted(family)
    limits = fit.conf_int(method="bootstrap")
    assert limits.index.equals(fit.params.index)
    assert (limits[0] <= limits[1]).all()
    results = fit.diagnose(3, rng=0)
    assert np.isfinite(results.null_distribution).all().all()
    assert str(pickle.loads(pickle.dumps(results))) == str(results)
    panels = 4 * pd.DataFrame(fit.resid).shape[1]
    assert len(fit.plot_diagnostics().axes) == len(results.plot().axes) == panels


@pytest.mark.usefixtures("all_draws")
def test_one_regime_without_lags_has_the_textbook_intervals():
    y = noise(15)
    fit = linearity(y, 0).fit(1)
    error = y.std(ddof=1) / 15**0.5
    limits = fit.conf_int(0.2)
    expected = stats.t.interval(0.8, 14, y.mean(), error)
    np.testing.assert_allclose(limits.loc["const"], expected, atol=0.4 * error)
    # Student's prediction interval is 19% wider than that of the estimates.
    expected = stats.t.interval(0.95, 14, y.mean(), y.std(ddof=1) * (16 / 15) ** 0.5)
    width = np.diff(fit.get_forecast(rng=0).conf_int()).item()
    assert width == pytest.approx(np.diff(expected).item(), rel=0.05)


@pytest.mark.usefixtures("all_draws")
def test_a_single_break_has_tight_intervals_that_never_vary():
    fit = linearity(noise(100) + 60 * (np.arange(100) >= 70), 0).fit(switching="mean")
    limits = fit.conf_int()
    assert 59 < limits.loc["const[1]", 0] < 60 < limits.loc["const[1]", 1] < 61
    assert "bootstrap" in fit.summary().extra_txt
    stored = pickle.loads(pickle.dumps(fit.append([60.0])))
    pd.testing.assert_frame_equal(stored.conf_int(), limits)


def test_many_spells_or_a_tiny_alpha_take_walds_intervals():
    many = linearity(noise(800) + 4 * (np.arange(800) // 10 % 2), 0).fit()
    assert many.conf_int().equals(many.conf_int(method="wald"))
    assert "Wald" in many.summary().extra_txt
    few = fitted("no lags")
    assert not few.conf_int().equals(few.conf_int(method="wald"))
    assert few.conf_int(0.001).equals(few.conf_int(0.001, "wald"))
    with pytest.raises(mst.InputError, match="at least"):
        few.conf_int(0.001, "bootstrap")
    with pytest.raises(mst.InputError, match="method"):
        few.conf_int(method="profile")


@pytest.mark.usefixtures("all_draws")
def test_explosive_draws_do_not_swamp_distant_forecasts():
    with quietly():
        fit = linearity(np.cumsum(noise(24, 3)) + np.arange(24) / 3, 1).fit(1)
    assert 0.9 < fit.params["ar.L1"] < 1 < fit.conf_int().loc["ar.L1", 1]
    errors = [
        fit.get_forecast(500, method=x, rng=0).summary_frame()["mean_se"].iloc[-1]
        for x in (None, "plugin")
    ]
    assert errors[1] < errors[0] < 100


@pytest.mark.usefixtures("all_draws")
def test_the_summarys_pvalue_is_the_level_at_which_its_interval_reaches_zero():
    fit = linearity(noise(20, 2) + 0.3, 0).fit(1)
    pvalue = fit._parameters.bootstrap_pvalues(fit._draws.params)[0]
    assert f"{pvalue:.4f}" in str(fit.summary())
    for step, holds_zero in ((-0.006, True), (0.001, False)):
        low, high = fit.conf_int(pvalue + step).loc["const"]
        assert (low < 0 < high) == holds_zero


def test_paths_keep_the_dependence_between_the_steps():
    fit = linearity(lfilter([1], [1, -0.8], noise(300)), 1).fit(1)
    forecast = fit.get_forecast(2, rng=0)
    paths, phi = forecast.paths, fit.params["ar.L1"]
    assert paths.columns.equals(forecast.predicted_mean.index)
    variance = fit.params["sigma2"] * (1 + (1 + phi) ** 2)
    assert paths.sum(axis=1).var() == pytest.approx(variance, rel=0.02)
    several = fitted("VAR").get_forecast(3, method="plugin", rng=0)
    for name in TWO:
        means = several.predicted_mean[name]
        np.testing.assert_allclose(several.paths[name].mean(), means, atol=0.04)


def test_the_statistics_are_those_of_the_manual():
    fit = fitted("Hamilton")
    z = fit.quantile_resid
    arch = (len(z) / 10) ** 0.5 * acf(z**2, nlags=10)[1:].sum()
    expected = [acorr_ljungbox(z, [10])["lb_stat"].item(), arch]
    results = fit.diagnose(4, rng=1)
    np.testing.assert_allclose(
        results.statistics[:3], [*expected, stats.jarque_bera(z)[0]]
    )
    assert list(results.pvalues.index) == ["serial", "arch", "normality", "min"]
    with pytest.raises(mst.InputError, match="refit=True"):
        fit.append(Y[OLD:]).diagnose()


@pytest.mark.parametrize("row", ["serial", "arch", "normality"])
def test_each_row_finds_its_fault(row):
    errors, t = noise(600), np.arange(600)
    errors = {
        "serial": lfilter([1], [1, -0.5], errors),
        "arch": errors * np.exp(0.7 * np.sin(t / 9)),
        "normality": np.random.default_rng(0).exponential(size=600),
    }[row]
    fit = linearity(8 * (t // 40 % 2) + errors, 0).fit(switching="mean")
    results = fit.diagnose(19, rng=0)
    assert results.pvalues[row] == results.pvalue == 0.05


@pytest.mark.slow
def test_workers_change_no_diagnosis():
    fit = fitted("Hamilton")
    assert_same(fit.diagnose(9, rng=0), fit.diagnose(9, rng=0, n_jobs=2))


@pytest.mark.slow
def test_a_correct_model_is_rejected_at_the_level():
    fit, count = fitted("no lags"), 100
    samples = (fit.generate_sample(150, seed) for seed in range(count))
    pvalues = [
        linearity(y, 0).fit().diagnose(9, rng=i).pvalues for i, y in enumerate(samples)
    ]
    for rate in (np.array(pvalues) <= 0.2).mean(axis=0):
        assert_rate(rate, 0.2, 0.2, count)
