import numpy as np
import pytest
from plain_exclusion import regression
from scipy import stats
from scipy.signal import lfilter
from scipy.special import ndtr
from support import (
    GDP_2024,
    GNP_2010,
    assert_close_pvalue,
    assert_same,
    fit,
    linearity,
    noise,
    with_pvalues,
)

import statsmodels_mstest as mst
from statsmodels_mstest._methods import discounting
from statsmodels_mstest._methods.chp import psi


def plain_chp(fitted, angles, bound, excluded=()):
    """Section 4 of the paper, from numerical derivatives of the log density."""
    x, current, dates = regression(fitted, excluded)
    params, n = np.linalg.lstsq(x, current, rcond=None)[0], len(dates)
    is_lag = np.array([".L" in name for name in fitted.model.exog_names])
    # A change in the mean, then in the variance and in each coefficient.
    theta = np.r_[0, np.mean((current - x @ params) ** 2), params]

    def density(at):
        mean = x @ at[2:] + at[0] * (1 - at[2:][is_lag].sum())
        return stats.norm.logpdf(current, mean, np.sqrt(at[1]))

    def derivatives(h, step=1e-3):
        f = [density(theta + i * step * h) for i in (-2, -1, 0, 1, 2)]
        first = np.dot([1, -8, 0, 8, -1], f) / (12 * step)
        return first, np.dot([-1, 16, -30, 16, -1], f) / (12 * step**2)

    scores = np.array([derivatives(h)[0] for h in np.eye(len(theta))[1:]]).T
    residual_maker = np.eye(n) - scores @ np.linalg.pinv(scores)
    age = np.subtract.outer(dates, dates)
    ratios, terms = [0.0], []
    for angle in angles:
        first, second = derivatives(np.r_[np.cos(angle), np.sin(angle), 0 * theta[2:]])
        for rho in np.linspace(-bound, bound, 141):
            past = np.where(age > 0, rho ** np.maximum(age, 0), 0) @ first
            mu2 = (second + first**2 + 2 * first * past) / 2
            eps = residual_maker @ mu2
            if eps @ eps < 1e-10 * (mu2 @ mu2):
                terms.append(1.0)
                continue
            z = (
                mu2.sum()
                / np.sqrt(eps @ eps)
                * np.sqrt(n / (n + fitted.model.hold_back))
            )
            ratios.append(z)
            terms.append(np.sqrt(2 * np.pi) * np.exp((z - 1) ** 2 / 2) * ndtr(z - 1))
    return [max(ratios) ** 2 / 2, np.mean(terms)]


@pytest.mark.parametrize(
    ("switching", "angles", "lags", "bound", "model"),
    [
        (("mean", "variance"), np.arange(32) * np.pi / 32, 2, 0.7, {}),
        ("mean", [0.0], [1, 3], 0.7, {"trend": "ct"}),
        ("variance", [np.pi / 2], 0, 0.98, {"seasonal": True, "period": 4}),
        ("mean", [0.0], 1, 0.995, {}),
    ],
)
def test_the_statistics_equal_a_plain_loop(gnp, switching, angles, lags, bound, model):
    y = 3 * gnp.to_numpy()[:50]
    results = linearity(y, lags, **model).chp_bootstrap(
        1, switching=switching, rho_bound=bound, standardize=False
    )
    expected = plain_chp(fit(y, lags, **model), angles, bound)
    np.testing.assert_allclose(results.statistics, expected, rtol=1e-5)
    assert results.rho_profile.max() == results.statistics["supTS"]


@pytest.mark.parametrize("span", [16, 1024])
def test_time_runs_on_across_excluded_dates(gnp, monkeypatch, span):
    monkeypatch.setattr(discounting, "SPAN", span)
    fitted, excluded = fit(gnp.to_numpy()[:60], [1, 3], trend="ct"), [3, 19, 20, 41]
    results = fitted.test_markov_switching(
        "chp_bootstrap", 1, exclude=excluded, standardize=False
    )
    expected = plain_chp(fitted, np.arange(32) * np.pi / 32, 0.7, excluded)
    np.testing.assert_allclose(results.statistics, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("series", "mean", "both", "raw"),
    [
        ("hamilton", [0.08435, 0.6300], [1.9269, 0.9915], [1.9271, 0.9908]),
        (GNP_2010, [1.1076, 0.9985], [14.289, 211.21], [14.311, 235.28]),
        (GDP_2024, [0.3726, 0.7394], [27.420, 2.4486e7], [27.555, 2.3522e7]),
    ],
    indirect=["series"],
)
def test_reference_statistics(series, mean, both, raw):
    chp = linearity(series, 4).chp_bootstrap
    np.testing.assert_allclose(chp(1, switching="mean").statistics, mean, rtol=1e-3)
    np.testing.assert_allclose(chp(1).statistics, both, rtol=1e-3)
    np.testing.assert_allclose(chp(1, standardize=False).statistics, raw, rtol=1e-3)


@pytest.mark.parametrize(
    ("series", "mean", "both"),
    [("hamilton", [0.87, 0.75], [0.31, 0.22]), (GNP_2010, [0.24, 0.21], [0.0, 0.0])],
    indirect=["series"],
)
@pytest.mark.slow
def test_reference_pvalues(series, mean, both):
    chp = linearity(series, 4).chp_bootstrap
    ours = [*chp(2999, switching="mean", rng=0).pvalues, *chp(2999, rng=0).pvalues]
    for found, reference in zip(ours, mean + both, strict=True):
        assert_close_pvalue(found, 2999, reference, 3000, 2 if reference else 3)


@pytest.mark.parametrize("series", ["macrodata"], indirect=True)
def test_macrodata_rejects(series):
    results = linearity(series, 4).chp_bootstrap(rng=0)
    assert results.statistics["supTS"] == pytest.approx(10.249, rel=1e-3)
    assert results.pvalue < 0.01


@pytest.mark.parametrize("span", [16, 48])
def test_a_sample_taken_in_spans_gives_the_same_statistics(gnp, monkeypatch, span):
    test = linearity(gnp, 2, trend="ct")
    whole = test.chp_bootstrap(3, rho_bound=0.9, rng=0)
    monkeypatch.setattr(discounting, "SPAN", span)
    assert_same(test.chp_bootstrap(3, rho_bound=0.9, rng=0), whole)


def test_overflow_gives_the_smallest_pvalue():
    process = mst.MarkovSwitchingProcess(0, [1, 10], [], [[0.99, 0.01], [0.01, 0.99]])
    results = linearity(process.generate_sample(60_000, rng=0)).chp_bootstrap(3, rng=0)
    assert results.statistic == np.inf
    assert results.pvalues.tolist() == [0.25, 0.25]
    assert "> exp(709)" in str(results)
    assert results.plot().axes


def test_psi_equals_the_ratio_of_normal_cdf_and_pdf():
    for z in (np.linspace(-16, 7, 100_001), np.linspace(-30, 30, 1001)):
        expected = np.exp(stats.norm.logcdf(z - 1) - stats.norm.logpdf(z - 1))
        np.testing.assert_allclose(psi(z), expected, rtol=1e-10)


@pytest.mark.parametrize("n", [1, 16, 17, 50, 5000])
def test_discounted_pasts_equal_the_recursion(n):
    x, rhos = noise((2, n)), np.array([-0.7, 0.0, 0.95, 0.9999])
    found = np.full((len(rhos), 2, n), np.nan)
    for span, pasts in discounting.discounted_pasts(x, rhos):
        found[..., span] = pasts
    expected = [lfilter([0, 1], [1, -rho], x) for rho in rhos]
    np.testing.assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("series", ["macrodata"], indirect=True)
def test_the_summary_says_when_the_statistic_peaks_at_the_bound(series):
    for bound, rising in [(0.7, True), (0.999, False)]:
        results = linearity(series, 4).chp_bootstrap(1, rho_bound=bound)
        assert (results.rho_profile.idxmax() == bound) == rising
        for percent in (1, 50):  # more power matters only if the test did not reject
            summary = with_pvalues(results, {"supTS": 50, "expTS": percent}).summary()
            assert ("rho_bound" in summary.extra_txt) == (rising and percent > 5)


def test_a_huge_expts_is_shown_by_its_logarithm():
    results = linearity(np.r_[noise(900), 8 * noise(100, 1)]).chp_bootstrap(1)
    header, _, row = results.summary().tables[1].data
    shown = eval(row[header.index("statistic")], {"exp": np.exp})
    assert results.statistic > 1e4
    assert shown == pytest.approx(results.statistic, rel=0.06)
