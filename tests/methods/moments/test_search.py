from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.tsatools import lagmat
from support import PERSISTENT, assert_same, fit, linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._methods.moments import search
from statsmodels_mstest._methods.moments.statistics import (
    combine,
    moment_statistics,
    normal_coefficients,
)


def sample(seed, n=120):
    ar = [[0.1], [0.9], [0.5, 0.3], [1.2, -0.5, 0.1]][seed % 4]
    process = mst.MarkovSwitchingProcess(
        [0, seed % 3], [1, 1 + seed % 2], ar, PERSISTENT
    )
    return process.generate_sample(n, rng=seed)


def statistics_at(y, phi):
    lagged, current = lagmat(y, phi.shape[1], trim="both", original="sep")
    z = current.T - phi @ lagged.T
    moments = moment_statistics(z - z.mean(axis=1, keepdims=True))
    return combine(moments, normal_coefficients(z.shape[1]))


def stationary(phi):
    companion = np.tile(np.eye(phi.shape[1], k=-1), (len(phi), 1, 1))
    companion[:, 0] = phi
    return np.abs(np.linalg.eigvals(companion)).max(axis=1) < 1


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("lags", "points"), [(1, 2001), (4, 9)])
def test_the_minimum_is_in_the_box_and_no_worse_than_a_dense_grids(seed, lags, points):
    y = sample(seed)
    fitted = fit(y, lags)
    centre, radius = fitted.params[1:], 2 * fitted.bse[1:]
    grid = centre + radius * np.array(
        list(product(np.linspace(-1, 1, points), repeat=lags))
    )
    best = statistics_at(y, grid[stationary(grid)]).min(axis=0)

    results = fitted.test_markov_switching("mmc", 99, rng=seed)
    phi = results.ar_params.to_numpy()
    assert (results.statistics <= best + 1e-9).all()
    assert (np.abs(phi - centre) <= radius + 1e-9).all()
    assert stationary(phi).all()
    np.testing.assert_allclose(np.diag(statistics_at(y, phi)), results.statistics)
    assert (
        results.pvalues >= fitted.test_markov_switching("lmc", 99, rng=seed).pvalues
    ).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_stationary_region_beats_the_box_and_a_grid(seed):
    y = sample(seed)
    grid = np.array(list(product(np.linspace(-2, 2, 101), np.linspace(-1, 1, 51))))
    best = statistics_at(y, 0.999 * grid[stationary(grid)]).min(axis=0)
    test = linearity(y, 2)
    whole = test.mmc(9, region="stationary")
    assert (whole.statistics <= np.minimum(best, test.mmc(9).statistics) + 1e-9).all()
    assert (whole.smallest_roots > 1).all()


def test_the_stationary_region_takes_gaps_in_the_lags(gnp):
    test = linearity(gnp, [1, 4])
    whole = test.mmc(9, region="stationary")
    assert whole.ar_params.columns.tolist() == ["gnp_growth.L1", "gnp_growth.L4"]
    assert stationary(np.insert(whole.ar_params.to_numpy(), [1, 1], 0, axis=1)).all()
    assert (whole.statistics <= test.mmc(9).statistics).all()


def test_bounds_may_hold_explosive_points():
    errors = noise(200)
    y = np.cumsum(errors) + 5 * (np.arange(200) == 100)
    results = linearity(y).mmc(9, region=[(1.0, 1.5)])
    assert results.ar_params.iloc[:, 0].between(1, 1.5).all()
    best = statistics_at(y, np.linspace(1, 1.5, 2001)[:, None]).min(axis=0)
    assert (results.statistics <= best + 1e-9).all()


def test_least_squares_stays_a_candidate_outside_the_bounds(gnp):
    test = linearity(gnp, 4)
    assert_same(test.mmc(99, region=(0.5, 0.6), rng=0), test.lmc(99, rng=0))


def test_without_lags_mmc_is_lmc(gnp):
    test = linearity(gnp, 0)
    for region in ("box", "stationary", []):
        assert_same(test.mmc(99, region=region, rng=0), test.lmc(99, rng=0))


@pytest.mark.parametrize("lags", [12, 24])
@pytest.mark.slow
def test_many_lags_beat_a_random_search(lags):
    y = sample(5, 200)
    fitted = fit(y, lags)
    points = np.random.default_rng(1).uniform(-2, 2, (10_000, lags))
    phi = fitted.params[1:] + fitted.bse[1:] * points
    results = fitted.test_markov_switching("mmc", 9)
    assert (
        results.statistics < statistics_at(y, phi[stationary(phi)]).min(axis=0)
    ).all()
    assert (results.smallest_roots > 1).all()


def test_laws_searched_in_groups_give_the_same_results(gnp, monkeypatch):
    run = partial(linearity(gnp**2, 2).mmc, 99, dist="t", df=[2, 4, 9], rng=0)
    together = run()
    monkeypatch.setattr(search, "_COEFFICIENTS", 4)
    assert_same(run(), together)
    assert run().ar_params.equals(together.ar_params)


def test_rounding_does_not_steer_the_search_along_the_stationary_edge():
    rng = np.random.default_rng(3)
    rng.random(60)  # what follows has a plateau there
    y = lfilter([1], [1, -0.99], rng.standard_normal(60))
    first, *others = (
        linearity(unit * y, 4).mmc(9, region="stationary").statistics
        for unit in (1, 3, 7)
    )
    np.testing.assert_allclose(others, [first, first], rtol=1e-9)
