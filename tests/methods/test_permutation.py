from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from plain_exclusion import regression
from scipy import stats
from support import assert_rate, fit, linearity

import statsmodels_mstest as mst


def plain_persistence(fitted, excluded=()):
    """The manual's definition, with explicit sums and regressions."""
    regressors, y, dates = regression(fitted, excluded)
    resid, n = y - regressors @ np.linalg.pinv(regressors) @ y, len(y)
    fixed, lagged = np.hsplit(regressors, [len(fitted.model.trend)])
    age = np.subtract.outer(dates, dates)
    u = resid / (np.abs(resid).mean() * np.sqrt(np.pi / 2))
    net = np.eye(n) - fixed @ np.linalg.pinv(fixed)
    s, v = stats.zscore(net @ np.tanh(u / 2)), stats.zscore(np.tanh((u**2 - 1) / 4))
    x = net @ lagged
    mixes = [(1, 0), (0, 1), (0, 1), (1, 0.6), (1, -0.6)]
    terms = []
    for rho, (a, b) in product((0.3, 0.5, 0.7, 0.8, 0.9, 0.95), mixes):
        score, length = a * s + b * v, a * a + b * b
        weight = np.where(age > 0, rho ** (age - 1.0), 0)
        past = weight @ score
        explained = x @ np.linalg.pinv(x) @ past
        share = 1 - a * a / length * (explained @ explained) / (n * past.var())
        mean = -weight.sum() / (n - 1)
        variance = (weight**2).sum() - 2 * mean**2 / n
        serial = (score @ past - a * s @ explained) / length
        terms.append(np.exp((serial - mean * share) / np.sqrt(variance * share)))
    return np.log(np.mean(terms))


@pytest.mark.parametrize(("lags", "trend"), [(2, "c"), (0, "c"), (1, "ct")])
@pytest.mark.parametrize("excluded", [[], [3, 19, 20, 41]])
def test_the_statistic_equals_a_plain_loop(gnp, lags, trend, excluded):
    fitted = fit(gnp.to_numpy()[:60], lags, trend=trend)
    results = fitted.test_markov_switching("permutation", 1, exclude=excluded)
    assert results.statistic == pytest.approx(plain_persistence(fitted, excluded))


@pytest.mark.slow
def test_it_is_exact_without_lags_whatever_the_law():
    methods = {"permutation": {"reps": 19}}
    process = mst.MarkovSwitchingProcess()
    table = mst.rejection_rates(
        process, 20, 0, methods, 1500, dist=stats.cauchy(), rng=0
    )
    assert_rate(table["rate"].item(), 0.05, 0.05, 1500)


@pytest.mark.parametrize(
    ("draw", "lags", "trend"),
    [
        (lambda nobs, rng: rng.poisson(1, nobs), 0, "ct"),
        (lambda nobs, rng: rng.random(nobs) < 0.5, 0, "ct"),
        (lambda nobs, rng: (rng.random(nobs) < 0.3) * rng.normal(size=nobs), 4, "c"),
        (lambda nobs, rng: rng.chisquare(1, nobs), 1, "ct"),
    ],
    ids=["counts", "binary", "mostly zero", "skewed"],
)
@pytest.mark.slow
def test_the_level_holds_for_tied_or_crowded_values(draw, lags, trend):
    process, methods = (
        SimpleNamespace(generate_sample=draw),
        {"permutation": {"reps": 19}},
    )
    table = mst.rejection_rates(process, 200, lags, methods, 400, rng=0, trend=trend)
    assert_rate(table["rate"].item(), 0.05, 0.05, 400)


def test_two_valued_data_work():
    assert (
        linearity(np.repeat([0.0, 1, 0, 1], 15), 0).permutation(rng=0).pvalue == 0.001
    )
    assert linearity(np.tile([0.0, 1], 30), 0).permutation(rng=0).pvalue > 0.5


def test_the_components_show_what_persists():
    stay = [[0.98, 0.02], [0.02, 0.98]]
    for mu, sigma, column in (([0, 1], 1, "level"), (0, [1, 3], "size")):
        y = mst.MarkovSwitchingProcess(mu, sigma, [], stay).generate_sample(2000, rng=0)
        assert linearity(y, 0).permutation(1).components.max().idxmax() == column
