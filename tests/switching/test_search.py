"""Which local maximum a fit reports, and whether the search reaches it."""

import numpy as np
import pytest
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR, MarkovAutoregression
from support import at_start, linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._switching import fitting, simulation

SPELLS = np.arange(300) // 50 % 2


def maximum(test, monkeypatch, **options):
    """The `Maximum` behind a fit."""
    found, original = [], fitting.maximize_from

    def record(*arguments):
        found.append(original(*arguments))
        return found[-1]

    monkeypatch.setattr(fitting, "maximize_from", record)
    test.fit(errors="normal", starts=4, **options)
    return found[-1]


def test_hamiltons_gnp_has_two_regimes_that_last(gnp):
    test = linearity(gnp, 4)
    chosen, highest = test.fit(), test.fit(min_sigma=0.1)
    np.testing.assert_allclose(np.diag(chosen.transition), [0.8, 0.9], atol=0.03)
    assert highest.expected_durations.min() < 2
    assert highest.llf > chosen.llf


@pytest.mark.parametrize(("gap", "ratio", "lags"), [(0, 50, 0), (60, 1, 0), (60, 1, 4)])
def test_a_sigma_far_below_the_linear_models_is_found(gap, ratio, lags):
    y = gap * SPELLS + ratio**SPELLS * noise(300)
    sigmas = linearity(y, lags).fit(errors="normal").sigmas
    np.testing.assert_allclose(sorted(sigmas), [1, ratio], rtol=0.2)


@pytest.mark.parametrize("switching", [("mean", "variance"), ("mean", "ar")])
@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_distant_levels_of_several_series_are_no_unit_root(switching, form):
    y = np.outer(SPELLS, [20, -10]) + noise((300, 2))
    test = mst.LinearityTest(VAR(y).fit(2))
    fit = test.fit(switching=switching, form=form, errors="normal", starts=4)
    assert ((fit.smoothed_probabilities[1] > 0.5) == SPELLS[2:]).all()


def test_repeated_values_are_a_regime_only_if_they_last():
    rounded = linearity(np.round(0.8 * noise(300)), 0).fit()
    assert rounded.sigmas.min() > 0.1
    peg = linearity(SPELLS * noise(300), 0).fit(order_by="variance")
    assert peg.sigmas[0] < 0.001
    assert ((peg.smoothed_probabilities[1] > 0.5) == SPELLS).all()


@pytest.mark.parametrize("method", ["fit", "likelihood_ratio"])
@pytest.mark.parametrize("lags", [0, 1])
def test_a_series_with_a_value_for_each_regime_is_refused(method, lags):
    with pytest.raises(mst.InputError, match="only 2 values, so 2 regimes"):
        getattr(linearity(1.0 * (noise(100) > 0), lags), method)()


def test_a_gross_outlier_that_is_kept_has_a_regime_to_itself():
    y = noise(150)
    y[70] = 30
    fit = linearity(y, 1).fit(errors="normal")
    assert fit.means[1] == pytest.approx(30, abs=0.5)
    assert fit.sigmas[0] == pytest.approx(1, abs=0.1)


def test_the_penalty_takes_the_largest_ratio_in_any_direction(monkeypatch):
    y = noise((300, 2)) * np.where(SPELLS[:, None], [4, 0.5], 1) @ [[1, 2], [-3, 1]]
    test = mst.LinearityTest(VAR(y).fit(1))
    best = maximum(test, monkeypatch)
    first, second = best.likelihood.covariances(best.likelihood.unpack(best.theta))
    angles = np.linspace(0, np.pi, 10_000)
    ways = np.array([np.cos(angles), np.sin(angles)])
    ratios = (ways * (first @ ways)).sum(axis=0) / (ways * (second @ ways)).sum(axis=0)
    largest = np.abs(np.log(ratios)).max() / 2
    assert largest == pytest.approx(np.log(4), abs=0.2)
    assert best.llf - best.score == pytest.approx(2 * largest**2, abs=1e-5)


def test_three_regimes_reach_the_peak_of_many_more_starts():
    test = linearity(np.diff(macrodata.load_pandas().data["unemp"]), 1)
    assert test.fit(3).llf == pytest.approx(test.fit(3, starts=300).llf, abs=1e-4)


def test_a_short_memory_leads_to_the_peak_of_the_true_likelihood(monkeypatch):
    test = linearity(100 * np.diff(np.log(macrodata.load_pandas().data["realgdp"])), 4)
    staged = test.fit(3)
    monkeypatch.setattr(fitting, "_CHEAP_STATES", 3**5)
    assert staged.llf == pytest.approx(test.fit(3).llf, abs=1e-4)


@pytest.mark.parametrize("kind", ["mean", "intercept", "var", "ar errors"])
def test_the_errors_on_any_path_give_the_data_back(monkeypatch, gnp, kind):
    y, x = gnp.to_numpy(), noise(135)
    options = {"switching": ("mean", "variance", "ar", "exog")}
    if kind == "var":
        test = mst.LinearityTest(VAR(np.c_[y, noise(135, 1)], x).fit(2))
    elif kind == "ar errors":
        test = mst.RegimeTest(at_start(MarkovAutoregression(y, 2, 2, exog=x)))
    else:
        test, options["form"] = linearity(y, [1, 3], 50, exog=x), kind
    best, regimes = maximum(test, monkeypatch, **options), (noise(135, 2) > 0) * 1
    errors = simulation.white_errors(best, regimes)
    again = simulation.simulate(best.likelihood, best.theta, regimes, errors)
    np.testing.assert_allclose(again, best.likelihood.linear.y, atol=1e-9)

    now = regimes[best.likelihood.model.design.positions]
    moved = simulation.permuted_within_regimes(best, regimes, noise(len(now), 3))
    assert (moved != errors).mean() > 0.9
    for regime in range(2):
        before, after = (sorted(e.T[now == regime].tolist()) for e in (errors, moved))
        assert before == after
