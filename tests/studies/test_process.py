import numpy as np
import pytest
from scipy import integrate, stats
from support import PERSISTENT

import statsmodels_mstest as mst
from statsmodels_mstest.core.markov_chain import regime_paths

THREE = np.array([[0.8, 0.15, 0.05], [0.3, 0.6, 0.1], [0.0, 0.5, 0.5]])
PROCESS = mst.MarkovSwitchingProcess([0, 2, -3], [1, 2, 0.5], [0.6, 0.3], THREE)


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
    ],
)
def test_bad_parameters_are_named(options, message):
    with pytest.raises(mst.InputError, match=message):
        mst.MarkovSwitchingProcess(
            **{"mu": [0, 1], "transition": PERSISTENT, **options}
        )
