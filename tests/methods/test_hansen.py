import numpy as np
import pytest
from cells import Cell
from designs import linear
from scipy import optimize, stats
from support import GNP_2010, assert_close_pvalue, assert_rate, fit, linearity

import statsmodels_mstest as mst
from statsmodels_mstest._core.linear_model import estimate
from statsmodels_mstest._methods.hansen import gains, hansen_grid

STAY_PROBS = np.linspace(0.1, 0.925, 12)


@pytest.mark.parametrize(
    ("series", "statistic", "pvalue"),
    [("hamilton", 2.211539, 0.35), (GNP_2010, 1.884029, 0.47)],
    indirect=["series"],
)
def test_hansens_reference_values(series, statistic, pvalue):
    grid = {"shifts": np.arange(1, 21) / 10, "stay_probs": STAY_PROBS}
    results = linearity(series, 4).hansen(1999, **grid, rng=0)
    assert results.statistic == pytest.approx(statistic, abs=1e-6)
    assert results.pvalues.index.tolist() == [f"M={m}" for m in range(5)]
    assert statistic < 2 or results.maximizer["shift"] == pytest.approx(0.9)
    for found in results.pvalues:
        assert_close_pvalue(found, 1999, pvalue, 1000, 2)


@pytest.mark.parametrize("sigma_shift", [0.0, 0.4])
def test_hansens_ratio_equals_a_plain_filter_and_optimizer(gnp, sigma_shift):
    fitted, stay, shift = fit(gnp.to_numpy()[:60], 1, trend="ct"), 0.8, -1.1
    x, y = np.linalg.qr(fitted.model._x)[0], fitted.model._y[:, 0]

    def densities(theta):
        error = (y - x @ theta[1:])[:, None] - [0, shift]
        belief, logs = np.array([0.5, 0.5]), []
        for density in stats.norm.pdf(error, 0, [theta[0], theta[0] + sigma_shift]):
            joint = (stay * belief + (1 - stay) * belief[::-1]) * density
            belief = joint / joint.sum()
            logs.append(np.log(joint.sum()))
        return np.array(logs)

    sigma, bounds = fitted.sigma2**0.5, [(0.3, 3)] + [(None, None)] * 3
    best = optimize.minimize(
        lambda t: -densities(t).sum(), np.r_[sigma, y @ x], bounds=bounds, tol=1e-13
    ).x
    q = densities(best) - stats.norm.logpdf(fitted.resid, 0, sigma)
    d = q - q.mean()
    results = fitted.test_markov_switching(
        "hansen",
        20_000,
        switching=("mean", "variance"),
        shifts=shift,
        sigma_shifts=sigma_shift,
        stay_probs=stay,
        bandwidth=2,
        rng=0,
    )
    assert results.statistic == pytest.approx(q.sum() / np.sqrt(d @ d), abs=1e-4)
    # On one grid point a draw is normal, with Bartlett's estimate as its variance.
    for m, draws in enumerate(results.null_distribution.to_numpy().T):
        variance = (np.convolve(d, np.ones(m + 1)) ** 2).sum() / ((m + 1) * (d @ d))
        assert stats.kstest(draws, stats.norm(0, variance**0.5).cdf).pvalue > 1e-3


def test_hansens_grid_shares_one_set_of_normals(gnp):
    test, shifts = linearity(gnp, 4), [0.5, 1.0, 1.5, 2.0, 0.0]
    whole = test.hansen(99, shifts=shifts, rng=0)
    parts = [test.hansen(99, shifts=x, rng=0).null_distribution for x in shifts[:-1]]
    np.testing.assert_allclose(
        whole.null_distribution, np.max(parts, axis=0), atol=1e-9
    )
    assert np.isneginf(whole.grid.query("shift == 0")["ratio"]).all()


def test_a_switching_sigma_stops_at_a_thousandth_of_the_linear_one(gnp):
    y = gnp.to_numpy()
    model = estimate(y, np.ones((len(y) - 4, 1)), (1, 2, 3, 4), np.zeros(len(y), bool))
    grid = hansen_grid(1.0, ("mean", "variance"), None, None, STAY_PROBS)
    highest = (gains(model, grid) - model.fit.resid**2 / 2).max()
    # A density is at most that of the smaller sigma at its peak. The wall is soft.
    assert np.log(1e3 / 2) < highest < np.log(1e3 * 1.1)


def test_the_default_grid_has_the_points_at_which_a_state_persists(gnp):
    test = linearity(gnp)
    default = test.hansen(9, shifts=1)
    whole = test.hansen(9, shifts=1, stay_probs=STAY_PROBS)
    persistent = whole.grid.query("stay_0 > 0.69 or stay_1 > 0.69")
    np.testing.assert_allclose(default.grid, persistent, atol=1e-5)
    assert (len(default._all_notes().method), len(whole._all_notes().method)) == (0, 1)


@pytest.mark.slow
def test_the_default_grid_keeps_its_level_in_a_short_sample():
    cell = Cell(linear("normal", 0.1, 100), "", {"method": "hansen", "reps": 99}, 200)
    assert_rate(cell.rates().iloc[-1] / 100, 0.02, 0.06, 200)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stay_probs": np.linspace(0.01, 0.99, 1000)}, "20,000,000 points.*1,000,000"),
        ({"reps": 10**7, "bandwidth": 130}, "bandwidth.*0 to 9"),
    ],
)
def test_absurd_sizes_are_refused(gnp, options, message):
    with pytest.raises(mst.InputError, match=message):
        linearity(gnp).hansen(**options)
