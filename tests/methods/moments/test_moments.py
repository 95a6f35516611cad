import numpy as np
import pytest
from scipy import stats
from support import (
    GDP_2024,
    GNP_2010,
    assert_close_pvalue,
    assert_rate,
    assert_same,
    fit,
    linearity,
    noise,
)

import statsmodels_mstest as mst
from statsmodels_mstest._methods.moments.statistics import (
    StudentFamily,
    moment_statistics,
    neg_log_pvalues,
    normal_coefficients,
)


def plain_moments(e):
    """Equations (11) to (14), one term at a time."""
    n = len(e)
    low, high = [x for x in e if x < 0], [x for x in e if x > 0]
    m1, m2 = sum(low) / len(low), sum(high) / len(high)
    s1 = sum((x - m1) ** 2 for x in low) / len(low)
    s2 = sum((x - m2) ** 2 for x in high) / len(high)
    variance = sum(x * x for x in e) / n
    small = [x * x for x in e if x * x < variance]
    large = [x * x for x in e if x * x > variance]
    return [
        abs(m2 - m1) / (s1 + s2) ** 0.5,
        (sum(large) / len(large)) / (sum(small) / len(small)),
        abs(sum(x**3 for x in e) / (n * variance**1.5)),
        abs(sum(x**4 for x in e) / (n * variance**2) - 3),
    ]


@pytest.mark.parametrize("n", [11, 50, 333])
def test_batched_moments_equal_a_plain_loop(n):
    e = np.random.default_rng(n).standard_t(4, (20, n))
    e -= e.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(
        moment_statistics(e), [plain_moments(x) for x in e], 1e-10
    )


def test_residuals_on_a_dividing_line_join_neither_side():
    e = np.array(
        [-4, -2, -2, -1, 0, 0, 0, 1, 1, 2, 2, 3, 0, 0, -2, 2, -4, 4.0, 0, 0, 0]
    )
    assert (e.mean(), (e**2).mean()) == (0, 4)
    jitter = 1e-15 * noise(len(e))
    np.testing.assert_allclose(
        moment_statistics(e + jitter), plain_moments(e), atol=1e-12
    )


@pytest.mark.parametrize(
    ("series", "moments", "phi", "combined"),
    [
        (
            "hamilton",
            [1.893096, 8.161758, 0.258088, 0.188400],
            [0.3097, 0.1273, -0.1213, -0.0892],
            [1.642, 3.107],
        ),
        (
            GNP_2010,
            [1.521808, 13.637210, 0.202781, 1.791661],
            [0.3353, 0.1236, -0.0832, -0.0739],
            [14.673, 25.976],
        ),
        (
            GDP_2024,
            [1.102930, 23.605026, 0.365562, 21.025711],
            [0.1182, 0.1095, -0.0194, -0.0654],
            [220.47, 258.55],
        ),
    ],
    indirect=["series"],
)
def test_reference_statistics(series, moments, phi, combined):
    results = linearity(series, 4).lmc(9, rng=0)
    assert results.moments["statistic"].round(6).tolist() == moments
    assert results.ar_params.loc["prod"].round(4).tolist() == phi
    assert results.statistics.round(2 if combined[0] > 100 else 3).tolist() == combined


@pytest.mark.parametrize(
    ("series", "root", "lmc", "digits", "mmc"),
    [
        ("hamilton", 1.495, [0.575, 0.625], 3, [0.995, 0.995]),
        (GNP_2010, 1.587, [0.0003, 0.0001], 4, [0.014, 0.012]),
    ],
    indirect=["series"],
)
def test_reference_pvalues(series, root, lmc, digits, mmc):
    test, reps = linearity(series, 4), 49_999
    local, maximized = test.lmc(reps, rng=0), test.mmc(reps, rng=0)
    assert round(local.smallest_roots["prod"], 3) == root
    for ours, reference in zip(local.pvalues, lmc, strict=True):
        assert_close_pvalue(ours, reps, reference, 199_999, digits)
    # The reference comes from a grid, which a better search can only exceed.
    for ours, reference in zip(maximized.pvalues, mmc, strict=True):
        assert_rate(ours, reference - 0.0005, min(1, 2 * reference), reps)


@pytest.mark.parametrize("series", [GDP_2024], indirect=True)
def test_2020_gives_the_smallest_pvalue(series):
    test = linearity(series, 4)
    assert (test.lmc(19_999, rng=0).pvalues < 1e-4).all()
    assert (test.mmc(19_999, rng=0).pvalues < 1e-4).all()


@pytest.mark.parametrize("series", ["macrodata"], indirect=True)
def test_macrodata_rejects(series):
    test = linearity(series, 4)
    results = test.lmc(rng=0)
    expected = [1.569651, 12.445847, 0.101858, 1.744699]
    assert results.moments["statistic"].round(6).tolist() == expected
    assert results.pvalues.between(0.0001, 0.003).all()
    assert test.mmc(rng=0).pvalues.between(0.005, 0.02).all()


def test_the_rules_combine_table_1s_pvalues():
    results = linearity(noise(100), 0).lmc(9, rng=0)
    intercepts, slopes = (
        [-23.041, -10.923, -1.975, -2.101],
        [12.125, 1.253, 11.614, 6.538],
    )
    g = 1 / (1 + np.exp(intercepts + results.moments["statistic"] * slopes))
    np.testing.assert_allclose(results.statistics, -np.log([g.min(), g.prod()]))


@pytest.mark.parametrize(
    ("n", "reps"), [(15, 4000), (75, 4000), (1000, 2000), (20_000, 300)]
)
def test_first_level_pvalues_are_centred_at_any_length(n, reps):
    draws = linearity(noise(n), 0).lmc(reps, rng=0).moments_null_distribution
    neg_log = neg_log_pvalues(draws.to_numpy(), normal_coefficients(n))
    error = 3.5 * 0.5 / np.sqrt(reps)
    medians = np.median(np.exp(-neg_log), axis=1)
    assert ((medians > 0.45 - error) & (medians < 0.61 + error)).all()


def test_one_moment_gives_its_own_pvalue_and_bonferroni_follows(gnp):
    test = linearity(gnp, 4)
    full = test.lmc(999, rng=0)
    for name in "MVSK":
        alone = test.lmc(999, moments=name, rng=0)
        assert (alone.pvalues == full.moments.loc[name, "pvalue"]).all()
    exceed = (full.moments_null_distribution >= full.moments["statistic"]).sum()
    assert ((1 + exceed) / 1000).tolist() == full.moments["pvalue"].tolist()
    assert full.bonferroni_pvalue == 4 * full.moments["pvalue"].min()
    assert_same(
        test.lmc(99, moments="KS", rng=0), test.lmc(99, moments=["S", "K"], rng=0)
    )


def rate(process, lags, options, nsim, nobs=100, **more):
    methods = {"test": {"reps": 19, **options}}
    return mst.rejection_rates(process, nobs, lags, methods, nsim, rng=0, **more)[
        "rate"
    ]


@pytest.mark.slow
def test_lmc_is_exact_without_lags():
    for found in rate(
        mst.MarkovSwitchingProcess(), 0, {"method": "lmc"}, 2000, nobs=20
    ):
        assert_rate(found, 0.05, 0.05, 2000)


@pytest.mark.slow
def test_with_lags_lmc_is_close_and_mmc_stays_below():
    process = mst.MarkovSwitchingProcess(ar=[0.9])
    local, maximized = (rate(process, 1, {"method": m}, 500) for m in ("lmc", "mmc"))
    assert_rate(local.iloc[-1], 0.05, 0.05, 500)
    assert (maximized <= local).all()
    assert (maximized < 0.05).all()


@pytest.mark.parametrize("dist", [stats.t(5), stats.chi2(4, loc=-4)])
@pytest.mark.slow
def test_a_known_law_holds_the_level_where_the_normal_fails(dist):
    process = mst.MarkovSwitchingProcess(ar=[0.1])
    known = rate(process, 1, {"method": "lmc", "dist": dist}, 800, dist=dist)
    assert_rate(known.iloc[-1], 0.05, 0.05, 800)
    assert rate(process, 1, {"method": "lmc"}, 100, dist=dist).iloc[-1] > 0.4


def test_a_known_law_is_named_and_its_statistic_ignores_the_seed(gnp):
    first, second = (
        linearity(gnp).lmc(9, dist=stats.t(5), rng=seed) for seed in (0, 1)
    )
    assert "t(5) errors" in first.null_hypothesis
    assert first.statistics.equals(second.statistics)


def test_the_t_family_draws_student_t():
    family = StudentFamily((2.0, 5.0, np.inf))
    draws = family.fit(model=None)(np.random.default_rng(0), (1, 50_000))
    for df, errors in zip(family.df, family.errors(draws), strict=True):
        assert stats.kstest(errors[0], stats.t(df).cdf).pvalue > 1e-3


@pytest.mark.parametrize("method", ["lmc", "mmc"])
def test_unknown_degrees_of_freedom_take_the_largest_pvalue(method):
    test = getattr(linearity(np.random.default_rng(0).standard_t(4, 300)), method)
    results = test(199, dist="t", rng=0)
    each = {df: test(199, dist="t", df=df, rng=0).pvalue for df in results.df_searched}
    assert results.df_searched[-1] == np.inf
    assert results.pvalue == max(each.values()) == each[results.df["prod"]]
    assert each[np.inf] == test(199, rng=0).pvalue < 0.05 < results.pvalue


@pytest.mark.slow
def test_the_null_draws_are_regressed_on_the_fixed_regressors():
    """With 12 regressors in 25 observations, plain draws would miss the level."""
    exog = np.random.default_rng(1).standard_t(1, (25, 12))
    found = rate(
        mst.MarkovSwitchingProcess(), 0, {"method": "lmc"}, 1000, 25, exog=exog
    )
    assert_rate(found.iloc[-1], 0.05, 0.05, 1000)


def test_moments_are_those_of_autoregs_residuals(gnp):
    results = fit(gnp, [1, 4], trend="ct", seasonal=True)
    found = results.test_markov_switching(reps=1).moments["statistic"]
    np.testing.assert_allclose(found, plain_moments(results.resid))
