"""The likelihood ratio of several series."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR
from support import PERSISTENT, assert_same, noise

import statsmodels_mstest as mst


@pytest.fixture(scope="module")
def growth():
    levels = macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]]
    levels.index = pd.period_range("1959Q1", periods=len(levels), freq="Q")
    return 100 * np.log(levels).diff().dropna()


def ratio(data, lags, reps=1, **options):
    fitted = VAR(data).fit(lags)
    return fitted.test_markov_switching("likelihood_ratio", reps, rng=0, **options)


@pytest.mark.parametrize(
    ("series", "lags", "linear", "both", "mean"),
    [
        (2, 0, -415.489036, -385.9533, -397.1921),
        (2, 1, -386.712581, -362.9619, -379.3630),
        (3, 0, -856.469707, -808.8988, -828.8996),
        (3, 1, -812.972814, -767.7237, -797.5430),
    ],
)
def test_the_default_starts_reach_the_best_known(
    growth, series, lags, linear, both, mean
):
    for switching, best in ((("mean", "covariance"), both), ("mean", mean)):
        results = ratio(growth.iloc[:, :series], lags, switching=switching)
        assert results.llf_null == pytest.approx(linear, abs=1e-6)
        assert results.llf >= best - 1e-4


@pytest.mark.parametrize("options", [{}, {"form": "intercept"}, {"errors": "iid"}])
def test_rescaling_shifting_or_reordering_changes_no_ratio(growth, options):
    base = ratio(growth, 1, 3, starts=6, **options)
    other = (growth * [1e4, -1e-3, 10] + [5, 1, -300]).iloc[:, [2, 0, 1]]
    assert_same(ratio(other, 1, 3, starts=6, **options), base, 1e-5)


@pytest.mark.parametrize("form", ["mean", "intercept"])
def test_the_estimates_are_near_the_truth(form):
    cov = [[[1, 0.5], [0.5, 1]], [[4, -1], [-1, 1]]]
    ar, mu = [[[0.5, 0.2], [0.0, 0.3]]], [[0, 1], [3, -1]]
    process = mst.MarkovSwitchingProcess(
        mu, ar=ar, transition=PERSISTENT, cov=cov, form=form
    )
    data = pd.DataFrame(process.generate_sample(1500, rng=0), columns=["a", "b"])
    fit = ratio(data, 1, form=form, starts=8).fit
    truth = {"p[0->0]": 0.9, "p[1->0]": 0.1, "corr.a.b[0]": 0.5, "corr.a.b[1]": -0.5}
    truth |= {"L1.a.a": 0.5, "L1.b.a": 0.2, "L1.a.b": 0, "L1.b.b": 0.3}
    for s in range(2):
        for i, name in enumerate("ab"):
            truth |= {
                f"const.{name}[{s}]": mu[s][i],
                f"sigma2.{name}[{s}]": cov[s][i][i],
            }
    assert ((fit.params - pd.Series(truth)).abs() / fit.bse < 4).all()
    # A variance's standard error, were the regimes known, is a little smaller.
    known = 4 * np.sqrt(2 / fit.smoothed_probabilities[1].sum())
    assert 0.85 * known < fit.bse["sigma2.a[1]"] < 1.3 * known
    assert fit.correlations.loc[1].loc["a", "b"] == fit.params["corr.a.b[1]"]
    assert fit.sigmas.loc[1, "a"] ** 2 == pytest.approx(fit.params["sigma2.a[1]"])


def test_one_regime_is_statsmodels_var_with_its_trend_and_exog(growth):
    exog = pd.DataFrame({"x": noise(202)}, growth.index)
    theirs = VAR(growth.iloc[:, :2], exog).fit(2, trend="ct")
    selection = theirs.test_markov_switching(
        "select_regimes", 2, 19, form="intercept", starts=2
    )
    ours = selection.fits[1]
    assert ours.llf == pytest.approx(theirs.llf)
    for table, found, factor in (
        (theirs.params, ours.params, 1),
        (theirs.stderr, ours.bse, np.sqrt(theirs.df_resid / theirs.nobs)),
    ):
        for (name, equation), value in table.stack().items():
            assert found[f"{name}.{equation}"] == pytest.approx(
                factor * value, rel=1e-5
            )


def test_the_values_at_excluded_dates_change_nothing(growth):
    other = growth.copy()
    other.loc["1980"] = 7.0
    options = {"reps": 2, "starts": 4, "exclude": "1980"}
    results = ratio(growth, 1, **options)
    assert_same(ratio(other, 1, **options), results, 0)
    assert [ax.get_ylabel() for ax in results.fit.plot().axes[:3]] == list(growth)
    with pytest.raises(mst.InputError, match="no switching model of several series"):
        results.fit.to_statsmodels()


def test_a_model_with_too_many_parameters_is_refused():
    with pytest.raises(mst.InputError, match="parameters, and the limit is 400"):
        ratio(noise((500, 10)), 4)
    with pytest.raises(mst.InputError, match="Too few observations"):
        ratio(noise((20, 4)), 1)
