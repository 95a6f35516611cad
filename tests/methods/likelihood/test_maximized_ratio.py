import numpy as np
import pytest
from statsmodels.tsa.api import VAR, MarkovAutoregression
from support import PERSISTENT, assert_same, at_start, fit, linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._methods.likelihood import maximized, statistic

QUICK = {"reps": 9, "starts": 4, "rng": 0, "max_points": 8}
NEAR_UNIT_ROOT = mst.MarkovSwitchingProcess(ar=[0.97]).generate_sample(60, rng=0)


@pytest.fixture
def tried(monkeypatch):
    """Each null model after the first, with all its ratios: none is abandoned."""
    models, challenge = [], maximized._ratios_if_larger_pvalue

    def record(hypotheses, null, theta, draws, *rest):
        ratios = statistic.replicate(hypotheses, null, theta, draws)
        models.append((null._replace(theta=theta), ratios))
        return challenge(hypotheses, null, theta, draws, *rest)

    monkeypatch.setattr(maximized, "_ratios_if_larger_pvalue", record)
    return models


def lag_coefficients(tried):
    return np.array(
        [m.likelihood.phi(m.likelihood.unpack(m.theta))[0, 0] for m, _ in tried]
    )


@pytest.mark.parametrize("errors", ["normal", "iid"])
def test_the_pvalue_is_the_largest_of_the_local_one_and_those_tried(gnp, tried, errors):
    test = linearity(gnp[:60], 2)
    local = test.likelihood_ratio(errors=errors, **QUICK)
    results = test.likelihood_ratio(region="box", errors=errors, **QUICK)
    each = [(1 + (x >= local.statistic - 1e-8).sum()) / 10 for _, x in tried]
    assert results.pvalue == max([local.pvalue, *each])
    assert results.statistic == local.statistic
    assert results.points_tried == 1 + len(tried)
    assert results.points_tried == 8 or results.pvalue == 1
    assert (local.points_tried, local.maximizer) == (1, None)
    assert "not exact" in results.summary().extra_txt


def test_the_null_distribution_is_that_of_the_largest_pvalue(gnp, tried):
    test, options = linearity(gnp, 1), QUICK | {"reps": 39, "min_sigma": 0.1}
    local = test.likelihood_ratio(**options)
    results = test.likelihood_ratio(region="stationary", **options)
    assert results.pvalue > local.pvalue  # so the search has left the estimate
    best = max((x for _, x in tried), key=lambda x: (x >= local.statistic).sum())
    np.testing.assert_allclose(results.null_distribution, best, atol=1e-9)


def test_one_point_is_the_local_test(gnp):
    test = linearity(gnp, 1)
    one = test.likelihood_ratio(region="box", **QUICK | {"max_points": 1})
    assert_same(one, test.likelihood_ratio(**QUICK), 0)
    assert one.maximizer["ar.L1"] == pytest.approx(fit(gnp).params.iloc[1])
    no_lags = linearity(gnp, 0).likelihood_ratio(region="box", **QUICK)
    assert no_lags.points_tried == 1
    assert "this is the local test" in no_lags.summary().extra_txt


def test_the_search_reaches_the_edges_of_its_region_and_no_further(tried):
    y = np.r_[NEAR_UNIT_ROOT, NEAR_UNIT_ROOT[-1] + 12]  # no null explains this ratio
    fitted, test = fit(y), linearity(y)
    for region, low, high in [
        ("box", fitted.params[1] - 2 * fitted.bse[1], 1),
        ((0.2, 1.05), 0.2, 1.05),
        ("stationary", -1, 1),
    ]:
        tried.clear()
        test.likelihood_ratio(region=region, **QUICK | {"reps": 1, "max_points": 30})
        phi = lag_coefficients(tried)
        assert low - 1e-9 <= phi.min() < low + 0.2
        assert high - 0.02 < phi.max() < high + 1e-9


def test_with_two_regimes_their_gap_and_transitions_are_searched_too(tried):
    moves = 0.85 * np.eye(3) + 0.05
    y = mst.MarkovSwitchingProcess([-5, 0, 5], 1, [0.3], moves).generate_sample(
        120, rng=0
    )
    fitted = at_start(MarkovAutoregression(y, 2, 1, switching_ar=False))
    results = fitted.test_markov_switching(region="box", **QUICK | {"reps": 2})
    assert {"p[0->0]", "const[1]", "ar.L1"} <= set(results.maximizer.index)
    parts = tried[0][0].likelihood.unpack(np.array([null.theta for null, _ in tried]))
    for moved in (parts.means, parts.sqrt_odds, lag_coefficients(tried)):
        assert (np.ptp(moved, axis=0) > 0.02).all()
    assert not np.ptp(parts.cov_factors)


def test_several_series_take_the_box():
    test = mst.LinearityTest(VAR(noise((60, 2))).fit(1))
    results = test.likelihood_ratio(region="box", **QUICK | {"max_points": 3})
    assert results.pvalue >= test.likelihood_ratio(**QUICK).pvalue
    assert "L1.y1.y2" in results.maximizer
    with pytest.raises(mst.InputError, match="several series"):
        test.likelihood_ratio(region="stationary")


def test_workers_change_nothing():
    from joblib import parallel_config

    y = mst.MarkovSwitchingProcess([0, 1], 1, [0.5], PERSISTENT).generate_sample(
        60, rng=0
    )
    with parallel_config("threading"):
        one, two = (
            linearity(y).likelihood_ratio(region="box", n_jobs=n, **QUICK)
            for n in (1, 2)
        )
    assert_same(one, two, 0)
    assert one.maximizer.equals(two.maximizer)
