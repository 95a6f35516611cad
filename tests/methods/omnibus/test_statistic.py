import numpy as np
import pytest
from plain_averages import (
    design_of,
    each,
    hamilton_filter,
    plain_garch,
    plain_mixtures,
)
from scipy import stats
from scipy.signal import lfilter
from scipy.special import logsumexp
from support import PERSISTENT, assert_rate, assert_same, linearity, noise, python

import statsmodels_mstest as mst
from statsmodels_mstest._methods.omnibus_statistics import (
    ALTERNATIVES,
    STATISTICS,
    switching_ratios,
)
from statsmodels_mstest._switching import alternatives as estimation


def plain_iid_loglik(resid):
    mixtures = plain_mixtures(ALTERNATIVES, resid)
    average = logsumexp(mixtures) - np.log(len(mixtures))
    return np.logaddexp(average, stats.norm.logpdf(resid).sum()) - np.log(2)


def test_the_three_statistics_follow_their_definitions():
    y = noise(60) * np.repeat([1, 2.5, 1], 20)
    z, switching = stats.zscore(y), []
    for model in each(ALTERNATIVES):
        sigma = (1 + model[2] @ model[0] ** 2) ** -0.5
        switching.append(hamilton_filter(np.r_[0, z], 0, sigma, *model))
    regimes = logsumexp(switching) - np.log(len(switching))
    volatility = plain_garch(z, np.ones(60, bool))[1]
    assert volatility.std() > 0
    volatility *= np.sqrt(np.mean((z / volatility) ** 2))
    clustered = plain_iid_loglik(z / volatility) - np.log(volatility).sum()
    iid = plain_iid_loglik(z)
    either = logsumexp([iid, clustered], b=[0.05, 0.95])
    nulls = [stats.norm.logpdf(z).sum(), iid, either]

    results = linearity(y, 0).omnibus(1)
    np.testing.assert_allclose(results.statistics, regimes - np.array(nulls))
    shares = np.exp(switching - logsumexp(switching))
    assert results.evidence["mean"] == pytest.approx(shares @ (ALTERNATIVES.ratio == 1))
    assert results.evidence["variance"] == pytest.approx(
        shares @ (ALTERNATIVES.gap == 0)
    )


def test_a_sample_that_cannot_be_fitted_gives_nan_and_spoils_no_other():
    y, design = noise((3, 50)), design_of(50, [1, 2])
    y[1] = np.arange(50) % 2
    for errors in ("normal", "iid", "garch"):
        with np.errstate(all="ignore"):
            first, spoilt, last = STATISTICS[errors](design, y)
        assert np.isnan(spoilt)
        np.testing.assert_allclose([first, last], STATISTICS[errors](design, y[::2]))


def test_a_huge_outlier_in_a_long_series_underflows_nothing():
    y, design = noise(50_000), design_of(50_000, [1])
    y[100:120] += 1e4 * noise(20)
    fit = estimation.ridge_fit(design, y[None])
    assert np.isfinite(switching_ratios(design, fit)).all()
    assert np.isfinite(STATISTICS["garch"](design, y[None])).all()


def crashed(y):
    y = y.copy()
    y[-15:-13] += [-9, 7]
    return y


def test_a_row_does_not_depend_on_which_others_run():
    test = linearity(crashed(noise(100)), 2)
    whole = test.omnibus(19, rng=0)
    for rows in (["normal"], ["iid"], ["garch"], ["garch", "normal"]):
        part = test.omnibus(19, errors=rows, rng=0)
        assert part.null_distribution.equals(
            whole.null_distribution[part.pvalues.index]
        )
        assert part.statistics.equals(whole.statistics[part.pvalues.index])
        assert len(part.set_aside) == (0 if rows == ["normal"] else 2)


def test_setting_dates_aside_is_excluding_them():
    y = crashed(noise(100))
    options = {"reps": 19, "errors": ["iid", "garch"], "rng": 0}
    automatic = linearity(y, 2, trend="ct").omnibus(**options)
    told = linearity(y, 2, [85, 86], trend="ct").omnibus(**options)
    assert (automatic.set_aside.tolist(), told.set_aside.tolist()) == ([85, 86], [])
    assert_same(automatic, told)
    np.testing.assert_allclose(automatic.evidence, told.evidence)


@pytest.mark.parametrize("dist", [stats.norm(), stats.t(5)])
@pytest.mark.parametrize(
    ("mu", "sigma", "kind"),
    [([0, 2.5], 1, "mean"), (0, [1, 2.5], "variance"), ([0, 3], [1, 2.2], "both")],
)
def test_the_evidence_names_what_switches(mu, sigma, kind, dist):
    process = mst.MarkovSwitchingProcess(mu, sigma, [0.2], PERSISTENT)
    y = process.generate_sample(1000, rng=0, dist=dist)
    results = linearity(y).omnibus(19, errors="iid", rng=0)
    assert (results.evidence.idxmax(), results.pvalue) == (kind, 0.05)
    assert results.evidence.sum() == pytest.approx(1)


@pytest.mark.parametrize("lags", [12, 24, [1, 12]])
def test_monthly_models_find_clear_regimes(lags):
    process = mst.MarkovSwitchingProcess([0, 4], 1, [0.3], [[0.95, 0.05], [0.05, 0.95]])
    test = linearity(
        process.generate_sample(400, rng=0), lags, seasonal=True, period=12
    )
    assert (test.omnibus(19, rng=0).pvalues == 0.05).all()


@pytest.mark.slow
def test_the_results_are_the_same_without_the_compiler():
    code = """
import numpy as np, statsmodels_mstest as mst
y = np.random.default_rng(0).standard_normal(30)
test = mst.LinearityTest.from_formula("y ~ 1", {"y": y}, 2, exclude=9)
results = test.omnibus(2, rng=0)
print(*results.statistics, *results.null_distribution.to_numpy().ravel())
"""
    plain = np.array(python(code, NUMBA_DISABLE_JIT="1").split(), dtype=float)
    results = linearity(noise(30), 2, 9).omnibus(2, rng=0)
    ours = np.vstack([results.statistics, results.null_distribution]).ravel()
    np.testing.assert_allclose(ours, plain, atol=1e-9)


def garch_series(rng, length=100):
    errors, variance = rng.standard_normal(100 + length), 1
    for t in range(len(errors)):
        errors[t] *= np.sqrt(variance)
        variance = 0.05 + 0.15 * errors[t] ** 2 + 0.8 * variance
    return errors[100:]


def test_a_long_garch_series_off_the_grid_is_no_evidence_of_regimes():
    results = linearity(garch_series(np.random.default_rng(0), 3000)).omnibus(19, rng=0)
    assert results.pvalues.tolist() == [0.05, 0.05, 1]
    assert "stops at a lower bound" in results.summary(verbose=True).extra_txt
    assert results.plot().axes


def rejection_rate(make, errors, samples):
    rng = np.random.default_rng(0)
    tests = (linearity(make(rng)) for _ in range(samples))
    return np.mean(
        [t.omnibus(19, errors=errors, rng=rng).pvalue <= 0.05 for t in tests]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("errors", "make", "low", "high"),
    [
        (
            "normal",
            lambda rng: lfilter([1], [1, -0.9], rng.normal(size=100)),
            0.05,
            0.05,
        ),
        ("iid", lambda rng: rng.standard_t(3, 100), 0.03, 0.05),
        ("iid", lambda rng: crashed(0.75 * rng.normal(size=100)), 0.03, 0.05),
        ("garch", garch_series, 0.03, 0.05),
    ],
)
def test_each_row_holds_its_level(errors, make, low, high):
    assert_rate(rejection_rate(make, errors, 400), low, high, 400)


@pytest.mark.slow
def test_a_plain_business_cycle_is_found_about_half_the_time():
    process = mst.MarkovSwitchingProcess([0, 2], 1, [0.1], PERSISTENT)
    rate = rejection_rate(lambda rng: process.generate_sample(100, rng=rng), "iid", 200)
    assert_rate(rate, 0.5, 1, 200)
