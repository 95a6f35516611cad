from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from scipy import stats

from statsmodels_mstest import InputError
from statsmodels_mstest._core import conditioning
from statsmodels_mstest._core.conditioning import Step, simulate_exactly
from statsmodels_mstest._core.linear_model import estimate, fit_system
from statsmodels_mstest._core.monte_carlo import MonteCarlo


class Null(NamedTuple):
    phi: dict  # by lag
    fixed: np.ndarray  # a row for each date
    excluded: tuple = ()

    def sample(self, rng):
        """From a plain loop, with an outlier at each excluded date."""
        q, order = len(np.atleast_2d(self.phi.get(1, 0))), max(self.phi, default=0)
        y = rng.standard_normal((len(self.fixed), q)) @ np.triu(np.ones((q, q)))
        y[list(self.excluded)] += 20
        for t in range(order, len(y)):
            y[t] += self.fixed[t].sum()
            y[t] += sum(np.dot(phi, y[t - lag]) for lag, phi in self.phi.items())
        return y.T

    def fitted(self, y):
        mask = np.isin(np.arange(len(self.fixed)), self.excluded)
        fixed = self.fixed[max(self.phi, default=0) :]
        return estimate(y, fixed, tuple(self.phi), mask)

    def cross_products(self, y):
        lags = (0, *self.phi)
        rows = [
            np.concatenate([self.fixed[t], *(y[:, t - lag] for lag in lags)])
            for t in range(max(lags), len(self.fixed))
            if not any(t - lag in self.excluded for lag in lags)
        ]
        return np.transpose(rows) @ rows


T = np.arange(30)
ONES = np.ones((30, 1))
NULLS = {
    "no lags": Null({}, np.c_[ONES, T][:20]),
    "unit root": Null({1: 1.0}, ONES[:20] / 10),
    "explosive": Null({1: 1.5, 2: -0.4}, ONES[:25]),
    "regressor": Null({1: 1.0}, np.c_[ONES, 3 * np.sin(T**2)][:25]),
    "trend": Null({1: 1.05}, np.c_[ONES, T / 10][:25]),
    "seasons": Null({1: -1.0}, np.eye(3)[T % 3] * [1, 5, -3]),
    "lag list": Null({1: 0.5, 3: 0.6}, ONES),
    "excluded": Null({1: 1.05}, ONES, (9, 18, 19)),
    "excluded, lag list": Null({3: 1.0}, ONES, (14,)),
    "two series": Null({1: np.array([[1.0, 0.5], [0.0, 1.05]])}, ONES),
}


def samples(model, reps=5, seed=0, batch=None):
    return simulate_exactly(model, np.asarray, MonteCarlo(reps, seed), batch)


@pytest.mark.parametrize("null", NULLS.values(), ids=NULLS)
def test_each_sample_has_the_datas_cross_products(null):
    y = null.sample(np.random.default_rng(0))
    model = null.fitted(y)
    for drawn in model.location[:, None] + model.scale @ samples(model):
        np.testing.assert_allclose(
            null.cross_products(drawn), null.cross_products(y), rtol=1e-9, atol=1e-8
        )
        assert (np.abs(drawn - y) > 1e-6).mean() > 0.5
        # So it would have been standardized as the data were.
        again = null.fitted(drawn)
        np.testing.assert_allclose(again.location, model.location)
        np.testing.assert_allclose(again.scale, model.scale, atol=1e-9)


def uniformity(null, trials):
    """The smallest p-value, times their number, of chi-square tests of the ranks."""
    rng, ranks = np.random.default_rng(1), []
    for seed in range(trials):
        model = null.fitted(null.sample(rng))
        y = np.concatenate([model.y[None], samples(model, 4, seed)])
        e = fit_system(model.design, y).resid
        values = np.array(
            [
                (e**4).sum(axis=(1, 2)),
                (e[:, 0, 5:] * e[:, -1, :-5]).sum(axis=1),
                (e[:, -1, 1:] * e[:, 0, :-1]).sum(axis=1),
                np.abs(e[:, -1, 6]),
                y[:, 0, 6],
            ]
        )
        ranks.append((values[:, 1:] >= values[:, :1]).sum(axis=1))
    counts = [np.bincount(x, minlength=5) for x in np.transpose(ranks)]
    return len(counts) * stats.chisquare(counts, axis=1).pvalue.min()


@pytest.mark.slow
@pytest.mark.parametrize("null", NULLS.values(), ids=NULLS)
def test_the_ranks_are_uniform_in_short_samples_at_any_root(null):
    assert uniformity(null, 600) > 0.001


def given_the_past_alone(monkeypatch):
    def before(step, y):
        return y[:, 0, step.dates - step.distances[:, None]]

    monkeypatch.setattr(Step, "neighbours", before)


def given_only_a_constant(monkeypatch):
    chain = conditioning.chain

    def constant(design, series):
        return chain(replace(design, basis=design.basis[:1]), series)

    monkeypatch.setattr(conditioning, "chain", constant)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "name"),
    [
        (given_the_past_alone, "unit root"),
        (given_only_a_constant, "regressor"),
    ],
)
def test_a_wrong_sampler_fails_that_test(monkeypatch, spoil, name):
    spoil(monkeypatch)
    assert uniformity(NULLS[name], 600) < 0.001


@pytest.mark.slow
def test_a_chain_that_hardly_mixes_is_exact_only_through_the_hub(monkeypatch):
    monkeypatch.setattr(conditioning, "_TOTAL_SHARE", 0.01)  # one sweep
    null, walk = Null({1: 0.5, 3: 0.6}, ONES[:26]), conditioning.walk
    assert uniformity(null, 600) > 0.001

    def from_the_data(start, steps, normals):
        return start[None] if len(normals) == 1 else walk(start, steps, normals)

    monkeypatch.setattr(conditioning, "walk", from_the_data)
    assert uniformity(null, 600) < 0.001


def test_the_hub_is_reached_by_the_same_steps_in_reverse(monkeypatch):
    # The wrong order would bias the ranks too little for a simulation to show.
    visited = []
    monkeypatch.setattr(Step, "redraw", lambda step, *_: visited.append([*step.dates]))
    null = NULLS["explosive"]
    samples(null.fitted(null.sample(np.random.default_rng(0))))
    assert visited == visited[::-1]
    assert visited[0] != visited[len(visited) // 2]


@pytest.mark.parametrize("name", ["explosive", "seasons", "two series"])
def test_a_sample_depends_only_on_the_seed_and_its_position(name):
    model = NULLS[name].fitted(NULLS[name].sample(np.random.default_rng(0)))
    np.testing.assert_array_equal(samples(model, 9, batch=1), samples(model, 20)[:9])


def test_no_class_of_dates_keeps_its_sum_of_squares():
    null = Null({1: 0.3, 2: 0.1}, np.ones((90, 1)))
    model = null.fitted(null.sample(np.random.default_rng(0)))
    for spacing in (3, 4):
        assert (samples(model)[:, 0, ::spacing] ** 2).sum(axis=1).std() > 1


def test_a_series_that_explodes_to_a_million_sigmas_keeps_its_fit():
    null = Null({1: 1.3, 2: -0.25}, np.ones((200, 1)))
    model = null.fitted(null.sample(np.random.default_rng(0)))
    assert np.abs(model.y).max() > 1e6
    fit = fit_system(model.design, samples(model))
    np.testing.assert_allclose(fit.sigma, 1, rtol=1e-6)


def test_a_series_that_mostly_stands_still_keeps_its_cross_products():
    null, y = Null({1: 1, 2: 0}, np.ones((60, 1))), np.zeros((1, 60))
    y[0, [20, 32, 44]] = 1, -2, 3  # some classes' neighbours are all equal
    model = null.fitted(y)
    for drawn in model.location + model.scale @ samples(model):
        np.testing.assert_allclose(
            null.cross_products(drawn), null.cross_products(y), atol=1e-9
        )


@pytest.mark.parametrize(("order", "shortest"), [(4, 37), (12, 214)])
def test_too_few_dates_are_refused(order, shortest):
    def drawn(length):
        null = Null(dict.fromkeys(range(1, order + 1), 0.0), np.ones((length, 1)))
        return samples(null.fitted(null.sample(np.random.default_rng(0))))

    assert np.isfinite(drawn(shortest)).all()
    with pytest.raises(InputError, match=r"Too few dates.*mmc"):
        drawn(shortest - 1)
