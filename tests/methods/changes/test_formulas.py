"""The six statistics, against the formulas in the manual."""

import numpy as np
import pytest
from plain_changes import Plain
from scipy.signal import lfilter
from support import linearity, noise

from statsmodels_mstest._methods.changes import fitted_mean

T = 64
TIME = np.arange(T)


def new_slope():
    y = [0.0]
    for t, error in enumerate(noise(T - 1)):
        y.append((0.9 if t > T / 2 else -0.6) * y[-1] + error)
    return np.array(y)


SERIES = {
    "linear": noise(T),
    "one shift": noise(T) + 1.5 * (TIME >= 25),
    "two shifts": noise(T) + 2 * (np.abs(TIME - 30) < 10),
    "regimes": noise(T) - 3 * (TIME % 13 < 3),
    "a new slope": new_slope(),
    "a new variance": noise(T) * np.where(TIME < 30, 1, 3),
    "a moving average": lfilter([1, -0.8], [1], noise(T)),
}


@pytest.mark.parametrize("kind", SERIES)
def test_the_statistics_follow_their_formulas(kind, monkeypatch):
    monkeypatch.setattr(fitted_mean, "_MOST_REGIMES", 1)  # they have their own tests
    results = linearity(SERIES[kind]).changes(1, augment=False, rng=0)
    assert results.set_aside.empty
    np.testing.assert_allclose(
        results.statistics, Plain(SERIES[kind]).statistics(), atol=1e-6
    )
