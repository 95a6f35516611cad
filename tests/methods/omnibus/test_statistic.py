import itertools

import numpy as np
import pytest
from scipy import linalg, stats
from scipy.signal import lfilter
from scipy.special import logsumexp
from support import PERSISTENT, assert_rate, assert_same, linearity, noise, python

import statsmodels_mstest as mst
from statsmodels_mstest.core.design import Design, make_design
from statsmodels_mstest.methods.omnibus.alternatives import ALTERNATIVES
from statsmodels_mstest.methods.omnibus.statistic import STATISTICS, switching_ratios
from statsmodels_mstest.switching import moment_matching as estimation
from statsmodels_mstest.switching.alternatives import (
    HEAVY,
    LIGHT,
    MODERATE,
    Alternatives,
)
from statsmodels_mstest.switching.kernels import garch
from statsmodels_mstest.switching.kernels.averages import (
    mixture_loglik,
    switching_loglik,
)

SOME = Alternatives(*(field[::11] for field in ALTERNATIVES))
SOME = SOME._replace(df=np.resize([LIGHT, MODERATE, HEAVY], len(SOME.df)))


def design_of(length, lags, excluded=()):
    fixed = np.ones((length - max(lags, default=0), 1))
    return make_design(fixed, tuple(lags), np.isin(np.arange(length), excluded))


def each(models):
    """Each model's means, error laws, shares and transitions, from its definition."""
    for gap, ratio, share, persistence, df in zip(*models, strict=True):
        shares, sigmas = np.array([1 - share, share]), np.array([1, ratio])
        sigmas /= np.sqrt(shares @ sigmas**2)
        transition = persistence * np.eye(2) + (1 - persistence) * shares
        scales = sigmas * np.sqrt((df - 2) / df)
        yield gap * (np.arange(2) - share), (df, 0, scales), shares, transition


def over_all_paths(y, kept, phi, sigma, means, law, shares, transition):
    """The log likelihood as a sum over every path of the regimes."""
    paths = np.array(list(itertools.product([0, 1], repeat=len(y))))
    chance = shares[paths[:, 0]] * transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    errors = lfilter(np.r_[1, -phi], 1, y - sigma * means[paths])
    logs = stats.t.logpdf(errors, law[0], 0, sigma * law[2][paths])
    return logsumexp(logs[:, len(phi) :][:, kept].sum(axis=1), b=chance)


def hamilton_filter(y, phi, sigma, means, law, shares, transition):
    """The log likelihood with one lag, from the textbook's recursion."""
    loglik, probabilities = 0, shares
    deviations = y[:, None] - sigma * means
    errors = deviations[1:, None, :] - phi * deviations[:-1, :, None]
    for density in stats.t.pdf(errors, law[0], 0, sigma * law[2]):
        joint = probabilities[:, None] * transition * density
        loglik += np.log(joint.sum())
        probabilities = joint.sum(axis=0) / joint.sum()
    return loglik


def our_loglik(y, lags, phi, sigma, kept):
    design = Design(lags, np.ones((1, kept.sum())), kept)
    same = np.ones((1, len(SOME.gap)))
    polynomial = np.r_[-phi, 1][:, None] * same
    columns = design.columns(y)[None]
    return switching_loglik(SOME, design, columns, polynomial[None], sigma * same)[0]


@pytest.mark.parametrize("holes", [[], [3, 4]])
@pytest.mark.parametrize("phi", [[], [0.6]])
def test_the_filter_is_exact_up_to_one_lag(phi, holes):
    y, phi = noise(10), np.array(phi)
    kept = ~np.isin(np.arange(10 - len(phi)), holes)
    exact = [over_all_paths(y, kept, phi, 0.8, *model) for model in each(SOME)]
    ours = our_loglik(y, (1,) * len(phi), phi, 0.8, kept)
    np.testing.assert_allclose(ours, exact, rtol=1e-10)


def test_the_filter_equals_hamiltons_on_a_long_series():
    y = noise(1000)
    plain = [hamilton_filter(y, -0.3, 1.1, *model) for model in each(SOME)]
    ours = our_loglik(y, (1,), np.array([-0.3]), 1.1, np.ones(999, bool))
    np.testing.assert_allclose(ours, plain, rtol=1e-10)


def expected_regimes_filter(y, kept, phi, sigma, means, law, shares, transition):
    """The filter that keeps, for each current regime, the last regimes' mean levels."""
    order, loglik, probabilities = len(phi), 0, shares
    levels = np.zeros((2, order))
    for t, seen in enumerate(np.r_[[False] * order, kept]):
        joint = probabilities[:, None] * transition
        if seen:
            past = (y[t - order : t][::-1] - sigma * levels) @ phi
            errors = y[t] - sigma * means - past[:, None]
            joint *= stats.t.pdf(errors, law[0], 0, sigma * law[2])
        loglik += np.log(joint.sum())
        probabilities = joint.sum(axis=0) / joint.sum()
        levels = np.column_stack(
            [means, (joint / joint.sum(axis=0)).T @ levels[:, :-1]]
        )
    return loglik


def test_with_more_lags_the_filter_replaces_past_regimes_by_their_expectation():
    y, kept, phi = noise(34), np.arange(30) % 11 != 7, np.array([0.4, 0, -0.2, 0.3])
    plain = [expected_regimes_filter(y, kept, phi, 0.9, *model) for model in each(SOME)]
    ours = our_loglik(y, (1, 3, 4), phi[[0, 2, 3]], 0.9, kept)
    np.testing.assert_allclose(ours, plain, rtol=1e-10)


def test_the_linear_fit_is_a_ridge_regression(gnp):
    y, design = gnp.to_numpy(), design_of(135, [1, 2, 4])
    columns = design.columns(y) - design.columns(y).mean(axis=1, keepdims=True)
    x, target = columns[:-1].T, columns[-1]
    variance = np.linalg.lstsq(x, target, rcond=None)[1][0] / 131
    penalty = estimation.RIDGE * variance * np.diag([0, 1, 1])
    resid = target - x @ np.linalg.solve(x.T @ x + penalty, x.T @ target)
    ours = estimation.ridge_fit(design, y[None]).resid[0]
    np.testing.assert_allclose(ours, resid / resid.std(), atol=1e-10)


def test_a_models_own_moments_give_back_its_parameters():
    phi, lags = np.array([0.3, 0.1]), np.array([1, 2, 0])
    impulse = lfilter([1], np.r_[1, -phi], np.eye(1, 200)[0])
    linear = np.correlate(impulse, impulse, "full")[199:202]
    for i, (means, _, shares, transition) in enumerate(each(SOME)):
        powers = [np.linalg.matrix_power(transition, k) for k in range(3)]
        regimes = [(shares * means) @ power @ means for power in powers]
        inverse = linalg.inv((linear + regimes)[np.abs(lags - lags[:, None])])
        a, sigma = estimation.match_moments(SOME, (1, 2), inverse[None])
        # A few iterations only come close.
        np.testing.assert_allclose(-a[0, :2, i], phi, atol=0.04)
        assert sigma[0, i] == pytest.approx(1, abs=0.01)


def plain_volatility(resid, kept, alpha, beta, gamma):
    variance, errors, volatility = 1, iter(resid), []
    for seen in kept:
        news = alpha * variance
        if seen:
            volatility.append(np.sqrt(variance))
            error = next(errors)
            news = (alpha + gamma * np.sign(error)) * error**2
        variance = 1 - alpha - beta + news + beta * variance
    return np.array(volatility)


def plain_garch(resid, kept):
    paths = np.array([plain_volatility(resid, kept, *point) for point in garch.GRID])
    scales = paths * np.sqrt(1 - 2 / garch.DF)
    best = stats.t.logpdf(resid, garch.DF, 0, scales).sum(axis=1).argmax()
    return garch.GRID[best], paths[best]


def test_the_garch_fit_and_simulation_equal_plain_loops():
    design, point = design_of(150, [1], [40, 90, 91]), np.array([0.2, 0.7, -0.16])
    innovations = noise((3, design.nobs))
    errors = garch.garch_errors(design, point, innovations)
    for row, u, *ours in zip(
        errors, innovations, *garch.fit_garch(design, errors), strict=True
    ):
        np.testing.assert_allclose(row, u * plain_volatility(row, design.kept, *point))
        for a, b in zip(ours, plain_garch(row, design.kept), strict=True):
            np.testing.assert_allclose(a, b)


def plain_mixtures(models, resid):
    mixtures = []
    for means, (df, _, scales), shares, _ in each(models):
        sigma = (1 + shares @ means**2) ** -0.5
        density = stats.t.pdf(resid[:, None], df, sigma * means, sigma * scales)
        mixtures.append(np.log(density @ shares).sum())
    return mixtures


def plain_iid_loglik(resid):
    mixtures = plain_mixtures(ALTERNATIVES, resid)
    average = logsumexp(mixtures) - np.log(len(mixtures))
    return np.logaddexp(average, stats.norm.logpdf(resid).sum()) - np.log(2)


@pytest.mark.parametrize("size", [0.01, 1.0, 2.0])
def test_mixtures_whose_likelihood_leaves_floating_point_equal_a_sum_of_logs(size):
    resid = size * np.tanh(noise(5000))
    narrow = SOME._replace(ratio=8 * SOME.ratio, df=np.full(len(SOME.df), HEAVY))
    for models in SOME, narrow:
        ours = mixture_loglik(models, resid[None])[0]
        np.testing.assert_allclose(ours, plain_mixtures(models, resid), rtol=1e-10)


def test_a_t_law_that_the_filter_does_not_know_is_refused():
    with pytest.raises(ValueError, match="t laws"):
        mixture_loglik(SOME._replace(df=SOME.df + 1), noise((1, 20)))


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
    assert "stops at a lower bound" in results.summary().extra_txt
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
