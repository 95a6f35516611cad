import pickle
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
from scipy import stats
from statsmodels.datasets import nile
from statsmodels.tsa.api import MarkovRegression
from support import at_start, fit, linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._methods.likelihood import selection

QUICK = {"reps": 19, "starts": 4, "rng": 0}
FLOW = nile.load_pandas().data["volume"]


@pytest.fixture(scope="module")
def chosen():
    return linearity(FLOW, 0).select_regimes(switching="mean", **QUICK)


@pytest.mark.parametrize("errors", ["iid", "normal"])
def test_each_row_is_the_likelihood_ratio_of_k_against_one_more(errors):
    test = mst.RegimeTest(at_start(MarkovRegression(FLOW, 2)))
    options = QUICK | {"reps": 59, "errors": errors}
    chosen = test.select_regimes(**options)
    table = chosen.table
    assert list(table) == ["llf", "aic", "bic", "hqic", "statistic", "pvalue"]
    assert (chosen.k_regimes, table.index.tolist()) == (2, [1, 2, 3, 4])
    one, two = (test.likelihood_ratio(null_regimes=k, **options) for k in (1, 2))
    for k, alone in enumerate([one, two], 1):
        assert table.loc[k, "statistic"] == pytest.approx(alone.statistic)
        assert chosen.fits[k + 1].llf == pytest.approx(alone.llf)
    # The first test runs to its end. The second stops at its tenth exceedance.
    samples = 1 + np.flatnonzero(two.null_distribution >= two.statistic)[9]
    assert samples < 59
    np.testing.assert_array_equal(
        table["pvalue"], [one.pvalue, 10 / samples, np.nan, np.nan]
    )
    assert f"after {samples} samples" in " ".join(str(chosen).split())
    with joblib.parallel_config("threading"):
        assert test.select_regimes(n_jobs=2, **options).table.equals(table)


def test_one_regime_is_the_linear_model(gnp):
    linear = fit(gnp, 2)
    one = linearity(gnp, 2).select_regimes(2, form="intercept", **QUICK).fits[1]
    assert (one.llf, one.aic, one.bic, one.hqic) == pytest.approx(
        (linear.llf, linear.aic, linear.bic, linear.hqic)
    )
    np.testing.assert_allclose(one.params[:3], linear.params)
    np.testing.assert_allclose(one.bse[:3], linear.bse, rtol=1e-6)
    np.testing.assert_allclose(one.to_statsmodels().params, linear.params)
    assert one.spells["length"].tolist() == [133]
    assert "sigma2" in str(one)


@pytest.mark.parametrize(("reps", "level"), [(19, 0.05), (39, 0.3), (59, 0.05)])
def test_a_pvalue_from_early_stopping_is_exact_for_exchangeable_ratios(
    monkeypatch, reps, level
):
    """Over the data's rank and the samples' order, P(p <= x) = x at each p-value x."""
    rng, test = np.random.default_rng(0), linearity(noise(30), 0)
    fits = SimpleNamespace(ratio=None, null=SimpleNamespace(theta=None))
    monkeypatch.setattr(selection, "compare", lambda *_: fits)
    monkeypatch.setattr(selection, "fits_up_to", lambda *_: [None, None])
    monkeypatch.setattr(selection, "all_draws", lambda *_: ratios[1:])
    monkeypatch.setattr(selection, "replicate_on", lambda *given: given[-1])
    monkeypatch.setattr(selection.Likelihood, "of_linear", lambda *_: None)
    monkeypatch.setattr(selection, "selection_results", lambda *given: given[1])
    monkeypatch.setattr(test, "_deliver", lambda outcome, *_, **__: outcome)
    pvalues = []
    for _ in range(400):
        ratios = 1 + rng.random((reps + 1, 1))
        fits.ratio = ratios[0, 0]
        outcome = test.select_regimes(2, reps, level=level, rng=0)
        assert (outcome.chosen == 2) == ((ratios >= fits.ratio).mean() <= level)
        pvalues.append(outcome.pvalues[0])
    values = np.unique(pvalues)
    shares = (np.array(pvalues) <= values[:, None]).mean(axis=1)
    assert np.abs(shares - values).max() < stats.kstwo.isf(0.001, 400)


def test_heavy_tails_within_two_regimes_are_no_third_one():
    rng = np.random.default_rng(0)
    y = 6 * (np.arange(400) // 50 % 2) + rng.standard_t(2, 400)
    test, options = linearity(y, 0), QUICK | {"max_regimes": 3}
    assert test.select_regimes(**options).k_regimes == 2
    assert test.select_regimes(errors="normal", **options).k_regimes == 3


def test_a_third_regime_that_persists_is_found():
    y = np.array([1, 3, 9])[np.arange(450) // 50 % 3] * noise(450)
    assert linearity(y, 1).select_regimes(**QUICK).k_regimes == 3


def test_the_summary_and_the_plot(chosen):
    again = pickle.loads(pickle.dumps(chosen))
    text = again.summary().extra_txt
    assert "the tests choose 2 regimes. The criteria choose: AIC 2, BIC 2" in text
    assert "choose 1 regime." in again.summary(alpha=0.01).extra_txt
    criteria, tests = again.plot().axes
    np.testing.assert_allclose(criteria.lines[1].get_ydata(), chosen.table["bic"])
    assert [bar.get_height() for bar in tests.patches] == chosen.table["pvalue"][
        :2
    ].tolist()


def test_when_every_test_rejects_the_summary_says_to_go_on():
    found = linearity(FLOW, 0).select_regimes(
        2, errors="iid", switching="mean", **QUICK
    )
    assert found.k_regimes == 2
    assert "Raise max_regimes" in found.summary().extra_txt


def test_too_few_replications_for_the_level_are_refused(gnp):
    with pytest.raises(mst.InputError, match="at least 99 replications"):
        linearity(gnp).select_regimes(reps=19, level=0.01)
