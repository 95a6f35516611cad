"""The studies' series are what the manual says they are."""

import numpy as np
import processes
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_count_series_is_poisson_with_autocorrelation_phi(rng):
    y = processes.Counts(0.6).generate_sample(20_000, rng)
    assert (y == y.round()).all()
    found = [y.mean(), y.var(), np.corrcoef(y[1:], y[:-1])[0, 1]]
    np.testing.assert_allclose(found, [3, 3, 0.6], rtol=0.05)


def test_a_crash_moves_two_values_and_no_others(rng):
    mean = np.mean(
        [processes.Crash(0.9).generate_sample(30, rng) for _ in range(400)], 0
    )
    np.testing.assert_allclose(mean, [*[0] * 15, -9, 7, *[0] * 13], atol=0.4)


def test_with_leverage_falls_raise_the_variance_more(rng):
    errors = processes.LAWS["leverage"](rng, 50_000)
    fell, squares = errors[:-1] < 0, errors[1:] ** 2
    assert squares[fell].mean() > 1.1 * squares[~fell].mean()


def test_a_linear_var_has_its_coefficients(rng):
    y = processes.LinearVAR(2, df=5).generate_sample(20_000, rng)
    found = np.linalg.lstsq(y[:-1], y[1:], rcond=None)[0].T
    np.testing.assert_allclose(found, [[0.4, 0.1], [0.1, 0.4]], atol=0.03)
