from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import logsumexp
from support import GNP_2010, assert_close_pvalue, fit, linearity, noise, run

import statsmodels_mstest as mst
from statsmodels_mstest.core.design import Design
from statsmodels_mstest.core.null_model import NullModel
from statsmodels_mstest.switching.optimizer import evaluate
from statsmodels_mstest.switching.problem import Parameters, make_problem, pack


def ergodic(transition):
    return np.linalg.matrix_power(np.asarray(transition), 2**20)[0]


def brute_force(y, mu, sigma, phi, transition):
    """The log likelihood and the smoothed regimes, by a sum over all paths."""
    p, k = len(phi), len(mu)
    paths = np.array(list(product(range(k), repeat=len(y))))
    logs = np.log(ergodic(transition))[paths[:, 0]]
    logs += np.log(transition)[paths[:, :-1], paths[:, 1:]].sum(axis=1)
    z = y - mu[paths]
    for t in range(p, len(y)):
        mean = sum(phi[lag] * z[:, t - lag - 1] for lag in range(p))
        logs += stats.norm.logpdf(z[:, t], mean, sigma[paths[:, t]])
    weights = np.exp(logs - logsumexp(logs))
    return logsumexp(logs), np.array(
        [weights @ (paths[:, p:] == i) for i in range(k)]
    ).T


def plain_filter(y, mu, sigma, phi, transition):
    """The log likelihood, by a filter in logs with an axis for each past regime."""
    p, k, moves = len(phi), len(mu), np.log(transition)
    belief = np.log(ergodic(transition))
    for _ in range(p - 1):
        belief = belief[..., None] + moves
    z = np.ix_(*[mu] * (p + 1))
    offset = z[p] - sum(phi[lag] * z[p - 1 - lag] for lag in range(p))
    for t in range(p, len(y)):
        error = (y[t] - phi @ y[t - p : t][::-1] - offset) / sigma
        density = -(error**2 + np.log(2 * np.pi * sigma**2)) / 2
        belief = np.logaddexp.reduce(belief[..., None] + moves + density, axis=0)
    assert belief.size == k**p
    return logsumexp(belief)


def our_filter(y, mu, sigma, phi, transition):
    """The compiled filter at the same parameters."""
    p, n = len(phi), len(y) - len(phi)
    design = Design(tuple(range(1, p + 1)), np.full((1, n), n**-0.5))
    model = NullModel.standardized(design, y, 0.0, 1.0)
    problem = make_problem(model, np.empty((0, len(y))), len(mu), 0.0, hamilton=True)
    columns = design.columns(model.y).mean(axis=1)
    coefficients = np.r_[phi - model.fit.phi, phi @ columns[:-1] - columns[-1]]
    scaled = mu[None] / model.scale, sigma[None] / model.scale
    theta = pack(Parameters(coefficients, *scaled, np.array([transition])), 0.0)
    densities, _, smoothed = evaluate(problem, theta)
    return densities.sum() - n * np.log(model.scale), smoothed[0]


def random_parameters(k, p):
    rng = np.random.default_rng([k, p])
    transition = rng.dirichlet(np.ones(k) * 2, k)
    return (
        rng.normal(size=k),
        rng.uniform(0.4, 2, k),
        rng.uniform(-0.4, 0.4, p),
        transition,
    )


@pytest.mark.parametrize(
    ("k", "p", "n"), [(2, 0, 12), (2, 1, 12), (2, 4, 13), (3, 2, 8)]
)
@pytest.mark.parametrize("outlier", [0, 500])
def test_the_filter_equals_a_sum_over_paths(k, p, n, outlier):
    y, (mu, *rest) = noise(n), random_parameters(k, p)
    y[-3] += outlier
    mu[0] += outlier
    llf, smoothed = our_filter(y, mu, *rest)
    expected, regimes = brute_force(y, mu, *rest)
    assert llf == pytest.approx(expected, rel=1e-9)
    np.testing.assert_allclose(smoothed, regimes, atol=1e-8)


@pytest.mark.parametrize(
    ("p", "switching", "constant"),
    [
        (1, -196.251963, -188.425009),
        (2, -193.759478, -187.005764),
        (4, -191.431959, -184.415255),
    ],
)
def test_reference_log_likelihoods(gnp, p, switching, constant):
    mu, phi = np.array([-0.3, 1.1]), np.array([0.2, 0.1, -0.1, 0.05])[:p]
    for variances, expected in (([0.5, 1.2], switching), ([0.7, 0.7], constant)):
        llf, _ = our_filter(
            gnp.to_numpy(), mu, np.sqrt(variances), phi, [[0.8, 0.2], [0.1, 0.9]]
        )
        assert llf == pytest.approx(expected, abs=1e-6)


def test_a_series_longer_than_the_work_space_neither_underflows_nor_drifts():
    y, parameters = noise(2500), random_parameters(2, 8)
    y[1000] = 300
    llf, smoothed = our_filter(y, *parameters)
    assert llf == pytest.approx(plain_filter(y, *parameters), rel=1e-11)
    # Regimes far from a cut do not feel it, so the blocks must join seamlessly.
    part = our_filter(y[700:1400], *parameters)[1]
    np.testing.assert_allclose(smoothed[900:1200], part[200:500], atol=1e-7)


@pytest.mark.parametrize(
    ("k", "lags", "levels", "floor", "hamilton"),
    [
        (2, 4, 0, 0.1, True),
        (3, [1, 3], 2, 0.3, True),
        (2, 2, 0, 0.0, False),
        (4, 0, 1, 0.1, True),
    ],
)
def test_gradients_equal_numerical_ones(gnp, k, lags, levels, floor, hamilton):
    model = linearity(gnp, lags, trend="ct")._sample.model
    rng = np.random.default_rng(0)
    problem = make_problem(model, rng.normal(size=(levels, 135)), k, floor, hamilton)
    mu, sigma, _, transition = random_parameters(k, 0)
    coefficients = 0.1 * rng.normal(size=len(problem.regressors) + levels)
    theta = pack(
        Parameters(coefficients, mu[None], sigma[None], transition[None]), floor
    )
    steps = 1e-6 * np.eye(theta.size)
    up, down = (evaluate(problem, theta + s)[0].sum(axis=1) for s in (steps, -steps))
    np.testing.assert_allclose(
        evaluate(problem, theta)[1][0], (up - down) / 2e-6, atol=1e-5
    )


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
        ({}, 8.9),
        ({"min_sigma": 0.3}, 8.9),
        ({"starts": 1000}, 10.93),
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
        >= options.get("min_sigma", 0.1) * fit(gnp, 4).sigma2 ** 0.5 - 1e-12
    )


def test_the_summary_says_when_a_sigma_sits_on_its_floor(gnp):
    test = linearity(gnp, 4)
    assert "floor" in str(test.likelihood_ratio(1, min_sigma=0.9))
    assert "floor" not in str(test.likelihood_ratio(1, switching="mean"))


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
    ("series", "statistic", "pvalue"),
    [("hamilton", 2.211539, 0.35), (GNP_2010, 1.884029, 0.47)],
    indirect=["series"],
)
def test_hansens_reference_values(series, statistic, pvalue):
    results = linearity(series, 4).hansen(1999, shifts=np.arange(1, 21) / 10, rng=0)
    assert results.statistic == pytest.approx(statistic, abs=1e-6)
    assert results.pvalues.index.tolist() == [f"M={m}" for m in range(5)]
    assert statistic < 2 or results.maximizer["shift"] == pytest.approx(0.9)
    for found in results.pvalues:
        assert_close_pvalue(found, 1999, pvalue, 1000, 2)


@pytest.mark.parametrize("sigma_shift", [0.0, 0.4])
def test_hansens_ratio_equals_a_plain_filter_and_optimizer(gnp, sigma_shift):
    fitted, stay, shift = fit(gnp.to_numpy()[:60], 1, trend="ct"), 0.8, -1.1
    x, y = np.linalg.qr(fitted.model._x)[0], fitted.model._y[:, 0]

    def densities(theta):
        error = (y - x @ theta[1:])[:, None] - [0, shift]
        belief, logs = np.array([0.5, 0.5]), []
        for density in stats.norm.pdf(error, 0, [theta[0], theta[0] + sigma_shift]):
            joint = (stay * belief + (1 - stay) * belief[::-1]) * density
            belief = joint / joint.sum()
            logs.append(np.log(joint.sum()))
        return np.array(logs)

    sigma, bounds = fitted.sigma2**0.5, [(0.3, 3)] + [(None, None)] * 3
    best = optimize.minimize(
        lambda t: -densities(t).sum(), np.r_[sigma, y @ x], bounds=bounds, tol=1e-13
    ).x
    q = densities(best) - stats.norm.logpdf(fitted.resid, 0, sigma)
    d = q - q.mean()
    results = fitted.test_markov_switching(
        "hansen",
        20_000,
        switching=("mean", "variance"),
        shifts=shift,
        sigma_shifts=sigma_shift,
        stay_probs=stay,
        bandwidth=2,
        rng=0,
    )
    assert results.statistic == pytest.approx(q.sum() / np.sqrt(d @ d), abs=1e-4)
    # On one grid point a draw is normal, with Bartlett's estimate as its variance.
    for m, draws in enumerate(results.null_distribution.to_numpy().T):
        variance = (np.convolve(d, np.ones(m + 1)) ** 2).sum() / ((m + 1) * (d @ d))
        assert stats.kstest(draws, stats.norm(0, variance**0.5).cdf).pvalue > 1e-3


def test_hansens_grid_shares_one_set_of_normals(gnp):
    test, shifts = linearity(gnp, 4), [0.5, 1.0, 1.5, 2.0, 0.0]
    whole = test.hansen(99, shifts=shifts, rng=0)
    parts = [test.hansen(99, shifts=x, rng=0).null_distribution for x in shifts[:-1]]
    np.testing.assert_allclose(
        whole.null_distribution, np.max(parts, axis=0), atol=1e-9
    )
    assert np.isneginf(whole.grid.query("shift == 0")["ratio"]).all()


def test_hansen_cautions_against_grids_with_independent_regimes(gnp):
    test, caution = linearity(gnp), "this grid rejects too often"
    assert caution in str(run(test, "hansen", stay_probs=[0.5, 0.9]))
    assert caution not in str(run(test, "hansen", stay_probs=[0.7, 0.9]))
