from itertools import product

import numpy as np
import pytest
from scipy import stats
from support import assert_rate, fit, linearity

import statsmodels_mstest as mst


def plain_persistence(resid, lagged):
    """The manual's definition, with explicit sums and regressions."""
    n = len(resid)
    s = stats.norm.ppf((stats.rankdata(resid.round(9)) - 0.5) / n)
    s, v = stats.zscore(s), stats.zscore(np.tanh((s**2 - 1) / 3))
    x = lagged - lagged.mean(axis=0)
    mixes = [(1, 0), (0, 1), (0, 1), (1, 0.6), (1, -0.6)]
    terms = []
    for rho, (a, b) in product((0.3, 0.5, 0.7, 0.8, 0.9, 0.95), mixes):
        score, length = a * s + b * v, a * a + b * b
        past = np.array(
            [sum(rho ** (t - j - 1) * score[j] for j in range(t)) for t in range(n)]
        )
        explained = x @ np.linalg.pinv(x) @ past
        share = 1 - a * a / length * (explained @ explained) / (n * past.var())
        mean = -sum(rho ** (k - 1) * (n - k) for k in range(1, n)) / (n - 1)
        variance = (
            sum(rho ** (2 * k - 2) * (n - k) for k in range(1, n)) - 2 * mean**2 / n
        )
        serial = (score @ past - a * s @ explained) / length
        terms.append(np.exp((serial - mean * share) / np.sqrt(variance * share)))
    return np.log(np.mean(terms))


@pytest.mark.parametrize(("lags", "digits"), [(2, 9), (0, 9), (0, 0)])
def test_the_statistic_equals_a_plain_loop_also_with_ties(gnp, lags, digits):
    fitted = fit(gnp.to_numpy()[:60].round(digits), lags)
    expected = plain_persistence(fitted.resid, fitted.model._x[:, 1:])
    assert fitted.test_markov_switching("permutation", 1).statistic == pytest.approx(
        expected
    )


def test_it_is_exact_without_lags_whatever_the_law():
    methods = {"permutation": {"reps": 19}}
    process = mst.MarkovSwitchingProcess()
    table = mst.rejection_rates(
        process, 20, 0, methods, 1500, dist=stats.cauchy(), rng=0
    )
    assert_rate(table["rate"].item(), 0.05, 0.05, 1500)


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
