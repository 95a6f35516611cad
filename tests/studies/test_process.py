import numpy as np
import pytest
from scipy import integrate, stats
from support import PERSISTENT

import statsmodels_mstest as mst
from statsmodels_mstest._core.markov_chain import regime_paths

THREE = np.array([[0.8, 0.15, 0.05], [0.3, 0.6, 0.1], [0.0, 0.5, 0.5]])
PROCESS = mst.MarkovSwitchingProcess([0, 2, -3], [1, 2, 0.5], [0.6, 0.3], THREE)


@pytest.mark.parametrize("rare", [1e-3, 1e-5, 1e-9, 1e-14])
def test_ergodic_probabilities_of_regimes_that_are_almost_never_left(rare):
    transition = [[1 - rare, rare], [3 * rare, 1 - 3 * rare]]
    process = mst.MarkovSwitchingProcess([0, 1], transition=transition)
    np.testing.assert_allclose(process.ergodic_probs, [0.75, 0.25], rtol=1e-9)


def test_ergodic_probabilities():
    np.testing.assert_allclose(
        PROCESS.ergodic_probs, np.linalg.matrix_power(THREE, 500)[0]
    )
    assert mst.MarkovSwitchingProcess().ergodic_probs.tolist() == [1.0]


@pytest.mark.parametrize(
    "process",
    [PROCESS, mst.MarkovSwitchingProcess([1, 3], [1, 2], [], [[0.9, 0.1], [0.5, 0.5]])],
)
def test_mixture_moments_equal_numerical_integrals(process):
    def expect(f):
        def integrand(x):
            return (
                f(x)
                * process.ergodic_probs
                @ stats.norm.pdf(x, process.mu, process.sigma)
            )

        return integrate.quad(integrand, -30, 30, points=process.mu)[0]

    mean = expect(lambda x: x)
    m2, m3, m4 = (expect(lambda x, k=k: (x - mean) ** k) for k in (2, 3, 4))
    expected = [mean, m2, m3 / m2**1.5, m4 / m2**2 - 3]
    np.testing.assert_allclose(process.mixture_moments(), expected, rtol=1e-7)


@pytest.mark.parametrize("transition", [THREE, np.array([[0.0, 1], [1, 0]])])
def test_regime_paths_equal_a_plain_loop(transition):
    uniforms = np.random.default_rng(0).random((4, 77))
    first = np.full(len(transition), 1 / len(transition))
    for row, path in zip(
        uniforms, regime_paths(transition, first, uniforms), strict=True
    ):
        law = first
        for u, regime in zip(row, path, strict=True):
            assert regime == np.searchsorted(law.cumsum(), u)
            law = transition[regime]


@pytest.mark.parametrize("dist", ["normal", stats.t(5)])
def test_samples_follow_equation_1(dist):
    y, s = PROCESS.generate_sample(300, size=100, dist=dist, return_regimes=True, rng=0)
    z = y - PROCESS.mu[s]
    errors = (z[:, 2:] - 0.6 * z[:, 1:-1] - 0.3 * z[:, :-2]) / PROCESS.sigma[s[:, 2:]]
    assert (
        stats.kstest(errors.ravel(), "norm" if dist == "normal" else dist.cdf).pvalue
        > 1e-3
    )
    for regime, row in enumerate(THREE):
        following = s[:, 1:][s[:, :-1] == regime]
        shares = np.bincount(following, minlength=3) / len(following)
        assert (
            np.abs(shares - row) <= 4 * np.sqrt(row * (1 - row) / len(following))
        ).all()


def test_samples_start_in_the_steady_state():
    first = mst.MarkovSwitchingProcess(3, 1, [0.98]).generate_sample(
        1, size=4000, rng=0
    )
    assert (
        stats.kstest(first[:, 0], stats.norm(3, (1 - 0.98**2) ** -0.5).cdf).pvalue
        > 1e-3
    )


def test_one_sample_is_a_vector_that_its_seed_repeats():
    y = PROCESS.generate_sample(20, rng=0)
    assert y.shape == (20,)
    copy = eval(repr(PROCESS), vars(mst))
    np.testing.assert_array_equal(y, copy.generate_sample(20, rng=0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transition": None}, "need a transition matrix"),
        ({"transition": THREE}, r"shape \(2, 2\)"),
        ({"transition": [[0.9, 0.1], [1]]}, "square matrix"),
        ({"transition": [[0.9, 0.5], [0.1, 0.5]]}, "sum to 1.*transpose"),
        ({"transition": [[1.5, -0.5], [0.5, 0.5]]}, "from 0 to 1"),
        ({"transition": [[np.nan, 1], [0.5, 0.5]]}, "from 0 to 1"),
        ({"transition": np.eye(2)}, "never reach each other"),
        ({"ar": [1.0]}, "not stationary"),
        ({"ar": [0.7, 0.3]}, "not stationary"),
        ({"sigma": [1, 0]}, "positive"),
        ({"sigma": [1, 2, 3]}, "one for each regime"),
        ({"mu": [0, np.inf]}, "finite"),
        ({"ar": [[0.1], [0.2], [0.3]]}, "ar has 3"),
        ({"ar": [[0.1], [0.2, 0.3]]}, "rows of equal length"),
        ({"ar": np.zeros(10**5)}, "limit is"),
        ({"form": "level"}, "Unknown form"),
        ({"cov": np.eye(2)}, "A flat mu"),
        ({"mu": np.eye(2), "sigma": [1, 2]}, "give cov"),
        ({"mu": np.eye(2), "cov": np.eye(3)}, r"mu has shape \(2, 2\)"),
        ({"mu": np.eye(2), "ar": np.eye(2) / 2}, r"ar has shape \(2, 2\)"),
        ({"mu": np.eye(2), "ar": [[[0.6, 0.6], [0.6, 0.6]]]}, "not stationary"),
        ({"mu": 0, "cov": [1, 2]}, "cov has shape"),
        ({"mu": 0, "cov": [[1, 0], [0.5, 1]]}, "symmetric"),
        ({"mu": 0, "cov": [[1, 2], [2, 1]]}, "positive definite"),
        ({"mu": np.zeros((2, 10**5))}, "at most 12 series"),
    ],
)
def test_bad_parameters_are_named(options, message):
    with pytest.raises(mst.InputError, match=message):
        mst.MarkovSwitchingProcess(
            **{"mu": [0, 1], "transition": PERSISTENT, **options}
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nobs": 10**11}, "nobs"),
        ({"size": 10**11}, "size"),
        ({"nobs": 10**6, "size": 10**6}, "several calls"),
        ({"dist": stats.multivariate_t(shape=np.eye(3))}, "each of the 1 series"),
    ],
)
def test_bad_samples_are_refused_at_once(options, message):
    with pytest.raises(mst.InputError, match=message):
        PROCESS.generate_sample(**{"nobs": 10, **options})


def test_a_seed_gives_the_sample_that_it_gave_in_the_first_release():
    then = [6.23259887690334, 1.2441427260117477, 2.3363919561619784]
    np.testing.assert_allclose(PROCESS.generate_sample(3, rng=0), then, rtol=1e-12)


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize("ar", [[0.5, 0.2], [[0.5, 0.2], [-0.4, 0.1], [1.1, 0.0]]])
def test_both_forms_follow_their_equation(form, ar):
    process = mst.MarkovSwitchingProcess([0, 2, -3], [1, 2, 0.5], ar, THREE, form=form)
    y, s = process.generate_sample(200, size=50, return_regimes=True, rng=0)
    lagged = y - process.mu[s] if form == "mean" else y
    phi = np.broadcast_to(ar, (3, 2))[s[:, 2:]]
    fitted = phi[..., 0] * lagged[:, 1:-1] + phi[..., 1] * lagged[:, :-2]
    errors = ((y - process.mu[s])[:, 2:] - fitted) / process.sigma[s[:, 2:]]
    assert stats.kstest(errors.ravel(), "norm").pvalue > 1e-4


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    ("dist", "radius"),
    [
        ("normal", stats.chi2(2)),
        (stats.multivariate_t(shape=np.eye(2), df=5), stats.f(2, 5, scale=2)),
    ],
)
def test_several_series_follow_their_equation(form, dist, radius):
    ar = np.random.default_rng(0).uniform(-0.4, 0.4, (2, 2, 2, 2))
    mu, cov = np.array([[0, 1], [3, -2]]), [[[1, 0.8], [0.8, 4]], [[9, -2], [-2, 1]]]
    given = mst.MarkovSwitchingProcess(mu, 1, ar, PERSISTENT, cov=cov, form=form)
    process = eval(repr(given), vars(mst))
    y, s = process.generate_sample(3000, dist=dist, return_regimes=True, rng=0)
    assert (y.shape, s.shape) == ((3000, 2), (3000,))
    lagged, squares = y - mu[s] if form == "mean" else y, []
    for t in range(2, 3000):
        e = y[t] - mu[s[t]] - ar[s[t], 0] @ lagged[t - 1] - ar[s[t], 1] @ lagged[t - 2]
        squares.append(e @ np.linalg.solve(cov[s[t]], e))
    assert stats.kstest(squares, radius.cdf).pvalue > 1e-4
    first = mst.MarkovSwitchingProcess([0, 3], [1, 3], None, PERSISTENT)
    moments = np.array(process.mixture_moments())
    np.testing.assert_allclose(moments[:, 0], first.mixture_moments())


def test_stationarity_belongs_to_the_chain_and_not_to_each_regime():
    # With independent regimes, an AR(1) needs a mean square coefficient below 1.
    coin = [[0.5, 0.5], [0.5, 0.5]]
    process = mst.MarkovSwitchingProcess(ar=[[0.0], [1.1]], transition=coin)
    squares = process.generate_sample(1, size=20_000, rng=0) ** 2
    assert abs(squares.mean() - 1 / (1 - 1.1**2 / 2)) < 4 * stats.sem(squares[:, 0])
    mst.MarkovSwitchingProcess(ar=[[0.0], [1.4]], transition=coin)
    with pytest.raises(mst.InputError, match="not stationary"):
        mst.MarkovSwitchingProcess(ar=[[0.0], [1.43]], transition=coin)
    # Each of these has roots of modulus 1.05, but taking turns they explode.
    with pytest.raises(mst.InputError, match="not stationary"):
        mst.MarkovSwitchingProcess(ar=[[1.8, -0.9], [-1.8, -0.9]], transition=coin)
