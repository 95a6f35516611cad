from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import assert_rate, noise

from statsmodels_mstest._core import model_check
from statsmodels_mstest._core.linear_model import estimate
from statsmodels_mstest._core.model_check import Candidate, best_model, better_model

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
        model = model_of(y, lags, excluded)
        longest, rows = model_check._common_sample(model.design, series, NOTHING)
        found.append(best_model(model, {}, longest, rows, np.ones(len(rows))).order)
        assert found[-1] == plain_order(y, lags, excluded, 14)
    assert len(set(found)) > 1


def test_the_choice_is_that_of_plain_weighted_regressions():
    t, found = np.arange(200), set()
    seasons, x = t[:, None] % 4 == [1, 2, 3], noise((200, 2), 99)
    weights, dates = 1 + t[14:] / 200, t[14:]
    candidates = {"seasons": Candidate(seasons, [3]), "x": Candidate(x, [1, 2])}

    def ssr(y, order, dummies, count):
        lags = [y[dates - lag] for lag in range(1, order + 1)]
        columns = np.column_stack(
            [dates**0, dates, *lags, seasons[dates, :dummies], x[dates, :count]]
        )
        return np.linalg.lstsq(
            columns * weights[:, None], y[dates] * weights, rcond=None
        )[1].item()

    def gain(y, order, dummies, count):
        free = len(dates) - 2 - order - dummies - count
        penalty = sum(stats.chi2.isf(0.001, df) for df in (dummies, count) if df)
        penalty += (order - 1) * np.log(len(dates)) + 2 * (order > 1)
        return free * np.log(ssr(y, 1, 0, 0) / ssr(y, order, dummies, count)) - penalty

    for seed in range(12):
        a, b, *c = np.random.default_rng(seed).uniform(0, [1.2, 0.5, 0.5, 0.4])
        y = lfilter([1], [1, 0, -b], noise(200, seed) + a * seasons[:, 0] + x @ c)
        order, *sizes = max(
            product(range(1, 15), [0, 3], [0, 1, 2]), key=lambda m: gain(y, *m)
        )
        ours = best_model(model_of(y[None], (1,)), candidates, 14, dates - 1, weights)
        assert (ours.order or 1) == order
        assert [ours.sizes.get(name, 0) for name in candidates] == sizes
        found.add((order, *sizes))
    assert len(found) > 4


def test_a_right_model_is_rarely_faulted():
    samples = lfilter([1], [1, -0.5], noise((500, 1, 100)))
    orders = [better_model(model_of(y, (1,)), {}, NOTHING) for y in samples]
    assert_rate(np.mean([order is not None for order in orders]), 0, 0.015, 500)


@pytest.mark.parametrize(
    ("length", "lags"), [(12, ()), (30, (1, 12)), (64, (1, 2, 40))]
)
def test_a_short_sample_gets_no_advice(length, lags):
    assert (
        better_model(model_of(noise((1, length)).cumsum(1), lags), {}, NOTHING) is None
    )
