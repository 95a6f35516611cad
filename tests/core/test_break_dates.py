"""The search for break dates, against trying every set of dates."""

from itertools import combinations

import numpy as np
import pytest
from scipy.signal import lfilter
from support import noise

from statsmodels_mstest._core.break_dates.estimates import fit_segments
from statsmodels_mstest._core.break_dates.intervals import date_intervals, interval
from statsmodels_mstest._core.break_dates.search import (
    BreakRegression,
    SegmentLimits,
    find_breaks,
)

LIMITS = SegmentLimits(4, 5)


def columns_of(seed, n=36, lags=0, size=1.0):
    """A constant, a regressor, any lags and a shifting series: weighted, with gaps."""
    rng = np.random.default_rng(seed)
    total = n + lags + 3
    levels = rng.normal(0, size, 4)[np.sort(rng.integers(0, 4, total))]
    x = rng.standard_normal(total)
    y = levels + lfilter([1], [1, -0.3], x + rng.standard_normal(total))
    rows = [np.ones(total), x, *(np.roll(y, k + 1) for k in range(lags)), y]
    kept = np.delete(np.arange(lags, total), [9, 10, 25])
    return np.array(rows)[:, kept] * np.exp(0.3 * rng.standard_normal(n))


def ssr(columns, k_breaking, dates):
    after = np.arange(columns.shape[1]) >= np.array(dates, dtype=int)[:, None, None]
    x = np.vstack([columns[:-1], *(after * columns[:k_breaking])]).T
    resid = columns[-1] - x @ np.linalg.lstsq(x, columns[-1], rcond=None)[0]
    return resid @ resid


def every_set(n, count):
    for dates in combinations(range(LIMITS.first, n - LIMITS.other + 1), count):
        if (np.diff(dates) >= LIMITS.other).all():
            yield dates


def best_of_all(columns, k_breaking, count):
    sets = every_set(columns.shape[1], count)
    return min(sets, key=lambda dates: ssr(columns, k_breaking, dates))


def search(columns, k_breaking, k_lags, most, penalty=None):
    regression = BreakRegression.of(columns[None], k_breaking, k_lags)
    return find_breaks(regression, LIMITS, most, penalty)


@pytest.mark.parametrize(("lags", "rows"), [(0, [0, 2]), (0, [0, 1, 2]), (1, range(4))])
@pytest.mark.parametrize("seed", range(3))
def test_where_everything_breaks_the_dates_are_exact(seed, lags, rows):
    columns = columns_of(seed, lags=lags)[list(rows)]
    k = len(columns) - 1
    found = search(columns, k, 0, 3)
    for count in (1, 2, 3):
        best = best_of_all(columns, k, count)
        assert tuple(found.dates(count)) == best
        share = ssr(columns, k, best) / ssr(columns, k, [])
        assert found.ssr[count, 0] == pytest.approx(share)


@pytest.mark.slow
@pytest.mark.parametrize("size", [0, 1, 10])
def test_with_common_coefficients_one_date_is_exact_and_more_nearly_always(size):
    misses, samples = 0, 30
    for seed in range(samples):
        columns = columns_of(seed, lags=2, size=size)
        found = search(columns, 1, 2, 3)
        assert tuple(found.dates(1)) == best_of_all(columns, 1, 1)
        for count in (2, 3):
            ours = ssr(columns, 1, found.dates(count))
            assert found.ssr[count, 0] * ssr(columns, 1, []) == pytest.approx(ours)
            misses += tuple(found.dates(count)) != best_of_all(columns, 1, count)
    assert misses <= 0.1 * 2 * samples


@pytest.mark.parametrize("seed", range(3))
def test_with_a_penalty_the_last_row_has_the_best_number_of_breaks(seed):
    n = 30
    columns = columns_of(seed, n, size=0)
    columns[-1] += 6 * columns[0] * (np.arange(n) // 8 % 2)
    penalty = 2 + 2.5 * np.log(n / np.maximum(np.arange(n + 1), 1))

    def score(dates):
        ratio = n / 2 * np.log(ssr(columns, 1, []) / ssr(columns, 1, dates))
        return ratio - penalty[np.diff([0, *dates, n])].sum()

    best = max((x for count in (2, 3, 4, 5) for x in every_set(n, count)), key=score)
    found = search(columns, 1, 0, 2, penalty)
    assert tuple(found.dates(2)) == best
    assert found.score[2, 0] == pytest.approx(score(best))


def test_steps_that_the_lags_have_absorbed_are_found():
    y = noise(201) + 8 * (np.arange(201) // 40 % 5)
    found = search(np.array([np.ones(199), y[:199], y[1:200]]), 1, 1, 4)
    assert found.dates(4).tolist() == [39, 79, 119, 159]


@pytest.mark.parametrize("penalized", [False, True])
def test_a_long_samples_dates_are_not_confined_to_the_grid(penalized):
    n, dates = 30_000, [7, 11_111, 11_130, 29_990]
    y = noise(n) + 20 * (np.searchsorted(dates, np.arange(n), "right") % 2)
    dates = dates if penalized else dates[1:2]
    if not penalized:
        y = noise(n) + 20 * (np.arange(n) >= dates[0])
    penalty = np.full(n + 1, 20.0) if penalized else None
    found = search(np.array([np.ones(n), y]), 1, 0, 2, penalty)
    assert found.dates(2 if penalized else 1).tolist() == dates


def test_each_sample_of_a_batch_is_searched_as_if_alone():
    batch = np.array([columns_of(seed, lags=1, size=3) for seed in range(5)])
    together = find_breaks(BreakRegression.of(batch, 1, 1), LIMITS, 3)
    for i, columns in enumerate(batch):
        assert (
            together.dates(3, i).tolist() == search(columns, 1, 1, 3).dates(3).tolist()
        )


def test_an_interval_holds_the_dates_that_fit_nearly_as_well_given_the_others():
    n = 90
    y = noise(n) + 1.5 * (np.abs(np.arange(n) - 45) < 15)
    columns = np.array([np.ones(n), noise(n, 1), y])
    dates = search(columns, 1, 0, 2).dates(2)
    regression = BreakRegression.of(columns[None], 1, 0)
    for j, found in enumerate(date_intervals(regression, LIMITS, dates)):
        other, least = dates[1 - j], ssr(columns, 1, dates)
        tried = range(other + 5, n - 4) if j else range(4, other - 4)
        near = [
            t for t in tried if n * np.log(ssr(columns, 1, [t, other]) / least) < 7.35
        ]
        assert found == (dates[j], near[0], near[-1])


def test_an_interval_spans_the_near_best_dates_and_runs_on_to_an_end():
    loglik = np.array([-np.inf, -np.inf, 0, 6.4, 0, 10, 6.3, 0, -np.inf, -np.inf])
    assert interval(loglik) == (5, 3, 5)
    loglik[7] = 9
    assert interval(loglik) == (5, 3, 9)


def test_the_fit_at_given_dates_is_least_squares():
    columns, dates = columns_of(0, lags=1, size=3), np.array([10, 22])
    segment = np.searchsorted(dates, np.arange(36), "right")
    x = np.vstack([columns[0] * (segment == np.arange(3)[:, None]), columns[1:-1]])
    fit = fit_segments(columns, 1, dates)
    expected = np.linalg.lstsq(x.T, columns[-1], rcond=None)[0]
    np.testing.assert_allclose(np.r_[fit.breaking[:, 0], fit.common], expected)
