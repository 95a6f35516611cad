import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der
from support import noise

from statsmodels_mstest._switching.kernels.optimizer import maximize


def valley(points, found):
    for point, row in zip(points, found, strict=False):
        row[:] = -np.r_[rosen_der(point), rosen(point)]


def test_each_start_reaches_the_top_whatever_runs_beside_it():
    starts = noise((50, 2))
    points, values, at_limit = maximize(valley, starts, np.eye(2) / 10, 1e-16)
    assert not at_limit.any()
    np.testing.assert_allclose(points, 1, atol=1e-5)
    alone = maximize(valley, starts[43:44], np.eye(2) / 10, 1e-16)
    assert (alone[0][0].tolist(), alone[1][0]) == (points[43].tolist(), values[43])


def test_the_directions_are_the_constraints():
    (point,), *_ = maximize(
        valley, np.array([[0.5, 0.5, 4.0]]), np.c_[0.1, 0.1, 0], 1e-14
    )
    assert point[0] == point[1]
    assert point[2] == 4
    assert rosen_der(point)[:2].sum() == pytest.approx(0, abs=1e-4)


def test_a_run_that_cannot_finish_is_flagged():
    def endless(points, found):
        found[:, 0], found[:, 1] = 1e-3, 1e-3 * points[:, 0]

    assert maximize(endless, np.zeros((1, 1)), np.eye(1), 1e-9)[2].tolist() == [True]
