"""The rows that use the mean's fitted model, and the series that fit no model."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from change_designs import chain
from common import reference_table
from scipy import stats
from scipy.signal import lfilter
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import ARDL
from support import linearity, noise, quietly

from statsmodels_mstest._core.design import make_design, orthonormal_basis
from statsmodels_mstest._methods.changes.fitted_mean import MeanRegression

T = 250
TIME = np.arange(T)


def changes(y, lags=1, reps=39, augment=True, **model):
    with quietly():
        return linearity(y, lags, **model).changes(reps, augment=augment, rng=0)


def states(nobs, stay=(0.95, 0.9), seed=0):
    return chain(np.random.default_rng(seed), nobs, stay)


def test_quantile_residuals_are_near_those_of_the_true_model():
    n, gap, phi, moves = 2000, 3, 0.4, np.array([[0.95, 0.05], [0.1, 0.9]])
    errors = np.random.default_rng(1).standard_t(7, n)
    y = gap * states(n) + lfilter([1], [1, -phi], errors)
    expected, before, means = [], np.array([2, 1]) / 3, np.array([0, gap])
    for last, value in pairwise(y):
        joint = before[:, None] * moves
        error = value - means - phi * (last - means[:, None])
        expected.append(stats.norm.ppf((joint * stats.t.cdf(error, 7)).sum()))
        before = (joint * stats.t.pdf(error, 7)).sum(axis=0)
        before /= before.sum()
    design = make_design(np.ones((n - 1, 1)), (1,), np.zeros(n, dtype=bool))
    regression = MeanRegression(design, y, orthonormal_basis(y[:-1, None]), TIME[:0])
    fitted = regression.with_switching_mean(2)
    assert np.std(fitted.quantile_resid - expected) < 0.08
    assert fitted.evidence > regression.with_switching_mean(3).evidence


@pytest.mark.parametrize(
    ("mean", "lags", "phi"),
    [
        (4 * states(1500), 1, [0]),
        (4 * (states(1500) + states(1500, seed=1)), 1, [0]),
        (7 * states(1500), 2, [0.2, 0.4]),
    ],
    ids=["two regimes", "three regimes", "two lags"],
)
def test_regimes_of_a_long_series_pass_for_nothing_else(mean, lags, phi):
    errors = lfilter([1], np.r_[1, -np.array(phi)], noise(1500))
    results = changes(mean + errors, lags, 19)
    assert results.verdicts["mean"] == "regimes"
    # Where the regimes are not allowed for, these are 10 or more, and over 4.
    assert results.statistics["variance_changes"] < 4
    assert results.statistics["slope_regimes"] < 3


@pytest.mark.parametrize("gap", [2.5, 5, 100])
def test_a_variance_break_is_dated_beside_regimes(gap):
    y = gap * states(T) + noise(T) * np.where(TIME < 150, 1.2, 0.4)
    found = changes(y).breaks.loc["variance"]
    assert abs(found["date"] - 150) < 15
    np.testing.assert_allclose(found[["before", "after"]].tolist(), [1.2, 0.4], 0.3)


def test_a_taylor_rules_variance_changed():
    if (fred := reference_table("fred_qd")) is None:
        pytest.skip("needs the reference data")
    cpi = macrodata.load_pandas().data["cpi"].set_axis(fred.index[:203])
    rate, level = (fred[name].fillna(0).cumsum() for name in ("FEDFUNDS", "UNRATE"))
    gap = level - level.rolling(40, min_periods=1).mean()
    data = pd.DataFrame({"r": rate, "p": 100 * np.log(cpi).diff(4), "gap": gap})
    data = data["1960Q2":"2007Q4"]
    rule = ARDL(data["r"], 3, data[["p", "gap"]], 4).fit()
    results = rule.test_markov_switching("changes", 39, rng=0)
    assert results.verdicts["variance"] != "none"


@pytest.mark.parametrize(
    ("high", "verdict"), [(states(T, (0.9, 0.9)), "regimes"), (TIME >= 90, "break")]
)
def test_a_slope_that_alternates_is_told_from_one_that_breaks(high, verdict):
    x = 2 * lfilter([1], [1, -0.5], noise(T, 1))
    results = changes(np.where(high, 2, 0.8) * x + noise(T), 0, 99, exog=x)
    assert results.verdicts["slopes"] == verdict
    assert results.pvalues.filter(regex="mean|variance").min() > 0.01


def survivors(rate, mean):
    rng, counts = np.random.default_rng(0), [mean]
    for arrivals in rng.poisson(mean * (1 - rate), T):
        counts.append(rng.binomial(counts[-1], rate) + arrivals)
    return np.array(counts)


@pytest.mark.parametrize(
    ("y", "verdict"),
    [
        (survivors(0.8, 2), "unclear"),
        (survivors(0.5, 6), "unclear"),
        (0.25 * np.cumsum(np.sign(noise(T)) * (noise(T, 1) > 1.2)), "unclear"),
        (np.random.default_rng(0).poisson(1 + 3 * (TIME >= 100)), "break"),
        (np.random.default_rng(0).poisson(3 + 9 * states(T)), "regimes"),
    ],
    ids=["few survivors", "more", "policy rate", "Poisson break", "Poisson regimes"],
)
def test_only_persistent_discrete_series_are_unclear(y, verdict):
    results = changes(y.astype(float))
    assert results.verdicts["mean"] == verdict
    assert ("mean" in results.breaks.index) == (verdict == "break")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("augment", [False, True])
def test_levels_that_only_rise_or_fall_are_no_regimes(sign, augment):
    for seed in range(3):
        y = noise(200, seed) + sign * 4 * (TIME[:200] // 10)
        assert changes(y, augment=augment).verdicts["mean"] != "regimes"


def test_a_calm_persistent_stretch_is_no_reason_to_difference():
    drifting = lfilter([0.015], [1, -0.97], noise(400, 1)) + 0.2 * noise(400, 2)
    assert not changes(np.r_[0.005 * noise(200), drifting])._drifts
    assert changes(noise(T).cumsum())._drifts


def test_a_trend_is_named_only_where_it_fits_nearly_as_well_as_the_shifts():
    found = [
        changes(noise(T, seed) + 1.2 * TIME / T, 0, 19, False) for seed in range(8)
    ]
    named = [
        "steady trend" in x.conclusion for x in found if x.verdicts["mean"] == "break"
    ]
    assert np.mean(named) > 0.5
    assert "trend" not in changes(noise(T) + 3 * (TIME >= 100)).conclusion
