import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der
from support import linearity, noise

from statsmodels_mstest.switching import fitting
from statsmodels_mstest.switching.kernels import lanes
from statsmodels_mstest.switching.kernels.scheduling import maximize


def valley(points, found):
    for point, row in zip(points, found, strict=False):
        row[:] = -np.r_[rosen_der(point), rosen(point)]


def test_each_start_reaches_the_top_whatever_runs_beside_it():
    starts = noise((50, 2))
    points, values = maximize(valley, starts, np.eye(2) / 10, 1e-16)
    np.testing.assert_allclose(points, 1, atol=1e-5)
    alone = maximize(valley, starts[43:44], np.eye(2) / 10, 1e-16)
    assert (alone[0][0].tolist(), alone[1][0]) == (points[43].tolist(), values[43])


def test_the_directions_are_the_constraints():
    (point,), _ = maximize(
        valley, np.array([[0.5, 0.5, 4.0]]), np.c_[0.1, 0.1, 0], 1e-14
    )
    assert point[0] == point[1]
    assert point[2] == 4
    assert rosen_der(point)[:2].sum() == pytest.approx(0, abs=1e-4)


def test_without_the_compiler_the_error_says_so(gnp, monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    for test in (linearity(gnp).likelihood_ratio, linearity(gnp).hansen):
        with pytest.raises(RuntimeError, match="Unset that variable"):
            test()


def test_a_numba_that_breaks_the_lanes_is_named(gnp, monkeypatch):
    def broken(*args):
        lanes._array(None, None, None, None, None)

    monkeypatch.setattr(fitting, "maximize", broken)
    with pytest.raises(RuntimeError, match=r"numba \d.* private.*pip install"):
        linearity(gnp).likelihood_ratio()
    monkeypatch.setattr(fitting, "maximize", lambda *args: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        linearity(gnp).likelihood_ratio()
