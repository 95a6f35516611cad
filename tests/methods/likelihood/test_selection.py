import pickle

import numpy as np
import pytest
from statsmodels.datasets import nile
from statsmodels.tsa.api import MarkovRegression
from support import at_start, fit, linearity

import statsmodels_mstest as mst
from statsmodels_mstest._methods.likelihood import selection

QUICK = {"reps": 19, "starts": 4, "rng": 0}
FLOW = nile.load_pandas().data["volume"]


@pytest.fixture(scope="module")
def chosen():
    return linearity(FLOW, 0).select_regimes(switching="mean", **QUICK)


def test_each_row_is_the_likelihood_ratio_of_k_against_one_more(chosen):
    table, test = chosen.table, mst.RegimeTest(at_start(MarkovRegression(FLOW, 2)))
    assert list(table) == ["llf", "aic", "bic", "hqic", "statistic", "pvalue"]
    assert (chosen.k_regimes, table.index.tolist()) == (2, [1, 2, 3, 4])
    for k in (1, 2):
        alone = test.likelihood_ratio(null_regimes=k, **QUICK)
        assert table.loc[k, "statistic"] == pytest.approx(alone.statistic)
        assert table.loc[k, "pvalue"] == alone.pvalue
        assert chosen.fits[k + 1].llf == pytest.approx(alone.llf)
    assert test.select_regimes(**QUICK).table.equals(table)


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


def test_the_simulations_stop_at_the_first_number_not_rejected(monkeypatch):
    simulated, original = [], selection.null_distribution

    def record(comparison, *rest):
        simulated.append(comparison.null_regimes)
        return original(comparison, *rest)

    monkeypatch.setattr(selection, "null_distribution", record)
    table = linearity(FLOW, 0).select_regimes(switching="mean", **QUICK).table
    assert simulated == [1, 2]
    assert table["pvalue"].isna().tolist() == [False, False, True, True]


def test_the_summary_and_the_plot(chosen):
    again = pickle.loads(pickle.dumps(chosen))
    text = again.summary().extra_txt
    assert "the tests choose 2 regimes. The criteria choose: AIC 2, BIC 2" in text
    assert "heavy tails" in text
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
