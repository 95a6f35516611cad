"""Each model's likelihood, gradient and simulation, against the plain equations."""

import numpy as np
import pytest
from plain_switching import brute_force, errors_on_paths, plain_filter
from support import noise

from statsmodels_mstest._core.design import Design, dates_kept, orthonormal_basis
from statsmodels_mstest._switching.constraints import (
    free_directions,
    tangent_directions,
)
from statsmodels_mstest._switching.estimates import coefficients
from statsmodels_mstest._switching.kernels import likelihood as compiled
from statsmodels_mstest._switching.kernels import plain
from statsmodels_mstest._switching.likelihood import Likelihood
from statsmodels_mstest._switching.model import Regressors, SwitchingModel
from statsmodels_mstest._switching.simulation import draw_regimes, simulate

ONE_SERIES = {
    "no lags": {"lags": ()},
    "Hamilton": {"lags": (1, 2, 3, 4)},
    "three regimes": {"k": 3, "count": 8},
    "variance": {"lags": (1, 2), "mean": False},
    "AR": {"lags": (1, 3), "ar": [True, False], "fixed": [True]},
    "AR alone": {"ar": [True], "mean": False, "variance": False, "fixed": [False]},
    "intercept": {"form": False, "ar": [True], "fixed": [True, False]},
    "slopes alone": {"form": False, "mean": False, "ar": [True], "fixed": [True]},
    "slopes in the mean": {
        "lags": (1, 2),
        "ar": [False, True],
        "mean_exog": [False, False],
    },
    "switching slopes in the mean": {
        "ar": [True],
        "mean_exog": [True, False],
        "mean": False,
    },
    "tvtp": {"lags": (1, 2), "tvtp": 2},
    "tvtp, intercept": {"form": False, "tvtp": 1, "k": 3, "count": 9},
    "gaps": {"lags": (2,), "excluded": [6], "tvtp": 1, "mean_exog": [True]},
}
SEVERAL_SERIES = {
    "two series": {"q": 2, "lags": (1, 2), "excluded": [12], "count": 13},
    "three series": {"q": 3, "lags": (), "k": 3, "count": 8, "variance": False},
    "VAR, intercept": {"q": 2, "form": False, "ar": [True], "fixed": [True]},
    "VAR, AR": {"q": 2, "ar": [True], "tvtp": 1, "excluded": [5]},
}
every_model = pytest.mark.parametrize(
    "options", (ONE_SERIES | SEVERAL_SERIES).values(), ids=ONE_SERIES | SEVERAL_SERIES
)


def make(
    y=None,
    k=2,
    q=1,
    count=12,
    lags=(1,),
    form=True,
    mean=True,
    variance=True,
    ar=None,
    fixed=(),
    mean_exog=(),
    tvtp=0,
    excluded=(),
):
    """Data in odd units, their likelihood, and a random point that it allows."""
    rng = np.random.default_rng(0)
    if y is None:
        y = 3 + rng.normal(size=(q, q)) @ rng.normal(size=(q, count))
    out = np.isin(np.arange(y.shape[1]), excluded)
    kept = dates_kept(out, lags)
    has_residual = np.r_[np.zeros(max(lags, default=0), bool), kept]

    def regressors(switching, used):
        values = rng.normal(2, 3, (len(used), len(switching))) * used[:, None]
        names = tuple("xz"[: len(switching)])
        return Regressors(values, used, names, np.array(switching, bool))

    inside = regressors(fixed, has_residual)
    basis = orthonormal_basis(inside.values[has_residual])
    model = SwitchingModel(
        design=Design(lags, basis, None if kept.all() else kept),
        mean_form=form and bool(lags),
        mean=mean,
        variance=variance,
        ar=np.array(ar or [False] * len(lags), bool),
        intercept_exog=inside,
        mean_exog=regressors(mean_exog, ~out),
        tvtp=regressors([True] * tvtp, ~out),
        floor=0.2,
    )
    location = y[:, ~out].mean(axis=1)
    centred = np.where(out, 0, y - location[:, None])
    likelihood = Likelihood.of_series(
        model, centred, location, np.eye(len(y))
    ).with_regimes(k)
    directions = free_directions(likelihood)
    sizes = rng.normal(size=len(directions)) * np.sqrt(len(kept)) / 8
    return y, likelihood, likelihood.least_squares() + sizes @ directions


def our_filter(likelihood, theta):
    record = likelihood.filter_and_smooth(theta[None])
    units = likelihood.linear.nobs * np.linalg.slogdet(likelihood.linear.scale)[1]
    return record.log_densities.sum() - units, record.filtered[0], record.smoothed[0]


@every_model
def test_the_filter_equals_a_sum_over_paths(options):
    y, likelihood, theta = make(**options)
    llf, filtered, smoothed = our_filter(likelihood, theta)
    model, found = likelihood.model, coefficients(likelihood, theta)
    expected, regimes = brute_force(model, found, y)
    assert np.exp(llf - expected) == pytest.approx(1, abs=1e-9)
    np.testing.assert_allclose(smoothed, regimes, atol=1e-8)
    row = 5 - model.design.order
    so_far = brute_force(model, found, y, until=5)[1]
    np.testing.assert_allclose(filtered[row], so_far[row], atol=1e-8)


def test_one_regime_is_a_regression_with_autoregressive_errors():
    y, likelihood, theta = make(k=1, lags=(1, 2), mean_exog=[False], count=40)
    found = coefficients(likelihood, theta)
    expected = brute_force(likelihood.model, found, y)[0]
    assert our_filter(likelihood, theta)[0] == pytest.approx(expected, abs=1e-9)


@every_model
def test_the_gradient_equals_a_numerical_one(options):
    _, likelihood, theta = make(**options | {"count": 150})
    sqrt_odds = likelihood.unpack(theta).sqrt_odds
    sqrt_odds /= np.linalg.norm(
        sqrt_odds, axis=1, keepdims=True
    )  # no pull on their length
    steps = 1e-6 * np.eye(len(theta))
    up, down = (
        likelihood.filter_and_smooth(theta + s).log_densities.sum(1)
        for s in (steps, -steps)
    )
    gradient = likelihood.gradients(theta[None])[0]
    np.testing.assert_allclose(gradient, (up - down) / 2e-6, rtol=1e-6, atol=1e-5)


@every_model
def test_only_what_should_switch_does(options):
    _, likelihood, theta = make(**options)
    model, found, q = (
        likelihood.model,
        coefficients(likelihood, theta),
        likelihood.sizes.q,
    )

    def differs(values):
        return (np.ptp(values, axis=0) > 1e-9).reshape(q, -1).all(axis=0).tolist()

    assert differs(found.constants) == [model.mean]
    assert differs(found.sigmas) == [model.variance]
    assert differs(found.phi) == np.repeat(model.ar, q).tolist()
    assert differs(found.slopes) == [
        *model.intercept_exog.switching,
        *model.mean_exog.switching,
    ]
    # A row of sqrt_odds has one direction more than it has free probabilities.
    count = model.count_parameters(likelihood.k, q) + likelihood.k * (
        not model.tvtp.names
    )
    assert np.linalg.matrix_rank(free_directions(likelihood)) == count
    chain = likelihood.k * (likelihood.k - 1) * (1 + len(model.tvtp.names))
    assert len(tangent_directions(likelihood, theta)) == chain


@every_model
def test_a_simulated_series_has_the_errors_that_it_was_given(options):
    y, likelihood, theta = make(**options | {"count": 40})
    linear, model, found = (
        likelihood.linear,
        likelihood.model,
        coefficients(likelihood, theta),
    )
    path = draw_regimes(likelihood, theta, np.random.default_rng(1).random((1, 40)))
    errors = noise(linear.fit.resid.shape, 2)
    made = simulate(likelihood, theta, path[0], errors)
    made += likelihood.exog_effect @ model.mean_exog.standardized.T
    made = linear.location[:, None] + linear.scale @ made
    cholesky = np.linalg.cholesky(likelihood.covariances(likelihood.unpack(theta)))
    dates = model.design.positions
    expected = linear.scale @ cholesky[path[0, dates]] @ errors.T[..., None]
    recovered = errors_on_paths(model, found, made, path)[0]
    np.testing.assert_allclose(recovered, expected[..., 0], atol=1e-8)
    observed = np.setdiff1d(np.arange(40), [*dates, *options.get("excluded", [])])
    np.testing.assert_allclose(made[:, observed], y[:, observed])


@pytest.mark.parametrize("name", ["tvtp", "tvtp, intercept", "three regimes"])
def test_simulated_regimes_follow_the_chain(name):
    y, likelihood, theta = make(**ONE_SERIES[name])
    paths = draw_regimes(
        likelihood, theta, np.random.default_rng(1).random((20_000, y.size))
    )
    prior = brute_force(likelihood.model, coefficients(likelihood, theta), y, until=-1)[
        1
    ]
    shares = np.eye(likelihood.k)[paths[:, likelihood.model.design.order :]].mean(
        axis=0
    )
    np.testing.assert_allclose(shares, prior, atol=4.5 * np.sqrt(0.25 / len(paths)))


@every_model
def test_the_kernels_equal_the_plain_likelihood(options):
    _, likelihood, theta = make(**options | {"count": 150})
    inputs, directions = likelihood.inputs, free_directions(likelihood)
    # More points than lanes, from near the linear model to far from any maximum.
    steps = noise((11, len(directions))) * np.geomspace(0.1, 10, 11)[:, None]
    points = theta + steps @ directions
    found = np.empty((2, 11, len(theta) + 1))
    compiled.objective(inputs)(points, found[0])
    plain.objective(inputs)(points, found[1])
    records = compiled.record(inputs, points), plain.record(inputs, points)
    np.testing.assert_allclose(*records, rtol=1e-10, atol=1e-9)
    np.testing.assert_allclose(*found[..., -1], rtol=1e-11)
    np.testing.assert_allclose(*found[..., :-1] @ directions.T, rtol=1e-8, atol=1e-8)


def test_both_likelihoods_survive_logits_that_make_the_moves_certain():
    _, likelihood, theta = make(**ONE_SERIES["tvtp"] | {"count": 50})
    likelihood.unpack(theta).logits[..., 0] = 100 * np.eye(2)
    found = np.empty((2, 1, len(theta) + 1))
    compiled.objective(likelihood.inputs)(theta[None], found[0])
    plain.objective(likelihood.inputs)(theta[None], found[1])
    np.testing.assert_allclose(*found, rtol=1e-8, atol=1e-8, equal_nan=False)


@pytest.mark.parametrize("rare", range(3))
@pytest.mark.parametrize("implementation", [compiled, plain])
def test_a_regime_that_is_almost_never_entered_may_have_any_number(
    implementation, rare
):
    _, likelihood, theta = make(**ONE_SERIES["tvtp, intercept"])
    likelihood.unpack(theta).logits[:, rare, 0] = -100
    (record,) = implementation.record(likelihood.inputs, theta[None])
    smoothed = record[:, 4:]
    np.testing.assert_allclose(smoothed.sum(axis=1), 1)
    assert smoothed[:, rare].max() < 1e-12


def hamiltons_model(y, mu, sigma, phi, transition):
    """Our likelihood, and its point for these parameters."""
    _, likelihood, theta = make(y[None], len(mu), lags=tuple(range(1, len(phi) + 1)))
    linear, parts, scale = (
        likelihood.linear,
        likelihood.unpack(theta),
        likelihood.linear.scale.item(),
    )
    change = phi - linear.fit.phi[0]
    intercept = (
        change @ likelihood.lag_columns.mean(axis=1) - linear.fixed_part().mean()
    )
    parts.coefficients[:] = np.r_[change, intercept]
    parts.means[:, 0] = (mu - linear.location) / scale
    parts.cov_factors[:, 0, 0] = np.sqrt(
        (sigma / scale) ** 2 - likelihood.model.floor**2
    )
    parts.sqrt_odds[:] = np.sqrt(transition)
    return likelihood, theta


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
        given = mu, np.sqrt(variances), phi, [[0.8, 0.2], [0.1, 0.9]]
        llf = our_filter(*hamiltons_model(gnp.to_numpy(), *given))[0]
        assert llf == pytest.approx(expected, abs=1e-6)


def test_weights_do_not_overflow_when_all_paths_are_alike(monkeypatch):
    monkeypatch.setattr(compiled, "_BLOCK", 1)  # shorter blocks than the filter's folds
    y = noise(3000)
    given = np.zeros(2), np.ones(2), np.full(4, 0.1), np.full((2, 2), 0.5)
    llf = our_filter(*hamiltons_model(y, *given))[0]
    assert llf == pytest.approx(plain_filter(y, *given), rel=1e-10)


def test_a_long_series_with_wild_values_neither_underflows_nor_drifts(monkeypatch):
    y = noise(2500)
    y[[1000, 1001, 1700]] = 300, -280, 310
    mu, sigma, phi = np.array([0, 300]), np.array([3, 2.5]), np.full(6, 0.15)
    given = mu, sigma, phi, [[0.99, 0.01], [0.6, 0.4]]
    likelihood, theta = hamiltons_model(y, *given)
    llf, *chances = our_filter(likelihood, theta)
    assert llf == pytest.approx(plain_filter(y, *given), rel=1e-10)
    gradient = likelihood.gradients(theta[None])
    # With room for three blocks, the others are filtered a second time.
    monkeypatch.setattr(compiled, "_KEPT", 3 * compiled._BLOCK // 2)
    assert len(compiled._room_for_shares(likelihood.inputs)) == 3
    np.testing.assert_array_equal(our_filter(likelihood, theta)[1:], chances)
    np.testing.assert_array_equal(likelihood.gradients(theta[None]), gradient)
