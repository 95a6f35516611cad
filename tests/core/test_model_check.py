import numpy as np
import pytest
from scipy.signal import lfilter
from support import assert_rate, noise

from statsmodels_mstest.core import model_check
from statsmodels_mstest.core.model_check import better_order
from statsmodels_mstest.core.linear_model import estimate

NOTHING = np.array([], dtype=int)


def model_of(y, lags, excluded=()):
    """The model of the rows of `y`, with a constant and a trend."""
    n = y.shape[1]
    rest = (
        np.arange(max(lags, default=0), n)[:, None],
        lags,
        np.isin(range(n), excluded),
    )
    return estimate(y, *rest)


def plain_order(y, lags, excluded, longest):
    """One regression for each order, on the dates that the longest can use."""
    q, length = y.shape
    dates = np.setdiff1d(
        range(longest, length), np.add.outer(excluded, range(longest + 1))
    )
    n = len(dates)

    def log_det(lags):
        x = np.vstack([np.ones(n), dates, *(y[:, dates - lag] for lag in lags)]).T
        resid = y[:, dates].T - x @ np.linalg.lstsq(x, y[:, dates].T, rcond=None)[0]
        return np.log(np.linalg.det(resid.T @ resid))

    gains = {None: 2.0}
    for p in range(max(len(lags) + 1, *lags, 0), longest + 1):
        ratio = (n - 2 - q * p) * (log_det(lags) - log_det(range(1, p + 1)))
        gains[p] = ratio - np.log(n) * q * q * (p - len(lags))
    return max(gains, key=gains.get)


@pytest.mark.parametrize(
    ("series", "lags", "excluded"),
    [(1, (), ()), (1, (1,), (70, 71)), (1, (1, 3), (99,)), (2, (1,), (40,))],
)
def test_the_order_is_that_of_plain_regressions(monkeypatch, series, lags, excluded):
    monkeypatch.setattr(model_check, "_ROWS", 64)
    found = []
    for seed, strength in enumerate(np.linspace(0, 1, 20)):
        polynomial = np.r_[1, -strength * np.array([0.1, 0.45, 0.0, 0.3])]
        y = lfilter([1], polynomial, noise((series, 200), seed))
        found.append(better_order(model_of(y, lags, excluded), NOTHING))
        assert found[-1] == plain_order(y, lags, excluded, 14)
    assert len(set(found)) > 1


def test_a_right_model_is_rarely_faulted():
    samples = lfilter([1], [1, -0.5], noise((500, 1, 100)))
    orders = [better_order(model_of(y, (1,)), NOTHING) for y in samples]
    assert_rate(np.mean([order is not None for order in orders]), 0, 0.015, 500)


@pytest.mark.parametrize(
    ("length", "lags"), [(12, ()), (30, (1, 12)), (64, (1, 2, 40))]
)
def test_a_short_sample_gets_no_advice(length, lags):
    assert better_order(model_of(noise((1, length)).cumsum(1), lags), NOTHING) is None
