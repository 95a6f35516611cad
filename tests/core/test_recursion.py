import numpy as np
import pytest
from support import noise

from statsmodels_mstest._core import recursion


@pytest.mark.parametrize("own_regimes", [False, True])
@pytest.mark.parametrize(("q", "lags"), [(1, (1, 4)), (3, (1, 2)), (2, (3,))])
@pytest.mark.parametrize("elements", [1, 150, 2**18])
def test_it_equals_a_plain_loop(monkeypatch, own_regimes, q, lags, elements):
    monkeypatch.setattr(recursion, "_ELEMENTS", elements)
    phi, shocks = 0.2 * noise((2, q, len(lags) * q)), noise((3, q, 30), 1)
    regimes = np.random.default_rng(2).choice([recursion.GIVEN, 0, 0, 1, 1], (3, 30))
    if not own_regimes:
        regimes[:] = regimes[0]
    x = shocks.copy()
    for path, t in np.argwhere(regimes != recursion.GIVEN):
        for i, lag in enumerate(lags):
            if lag <= t:
                matrix = phi[regimes[path, t], :, i * q : (i + 1) * q]
                x[path, :, t] += matrix @ x[path, :, t - lag]
    found = recursion.recurse(phi, lags, shocks, regimes if own_regimes else regimes[0])
    np.testing.assert_allclose(found, x, atol=1e-12)
