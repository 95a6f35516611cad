import numpy as np
import pytest

from statsmodels_mstest._core import polynomial


@pytest.mark.parametrize("most", [0, 600], ids=["bisection", "eigenvalues"])
@pytest.mark.parametrize(
    "phi", [[0.5], [1.2, -0.5, 0.0], [0.9, 0.4], [0.3, *[0.0] * 50, -0.6], [0.0, 0.0]]
)
def test_the_smallest_root_is_numpys(monkeypatch, most, phi):
    monkeypatch.setattr(polynomial, "_MAX_COMPANION", most)
    roots = np.polynomial.polynomial.polyroots([1, *np.negative(phi)])
    expected = np.abs(roots).min(initial=np.inf)
    assert polynomial.smallest_root(np.array(phi)) == pytest.approx(expected)
