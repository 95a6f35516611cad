"""exact=True in each test, and in the calls that run them. The sampler has its own."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tools.sm_exceptions import SpecificationWarning
from statsmodels.tsa.api import VAR, MarkovAutoregression
from support import (
    QUICK,
    assert_rate,
    assert_same,
    at_start,
    clustering,
    linearity,
    noise,
    run,
)

import statsmodels_mstest as mst
from statsmodels_mstest._core import conditioning

METHODS = ["lmc", "chp_bootstrap", "omnibus", "monte_carlo"]
EXPLOSIVE = np.cumsum(noise(60) * 1.1 ** -np.arange(60)) * 1.1 ** np.arange(60)


def test_a_sample_gets_the_statistics_that_it_would_get_as_data(gnp, monkeypatch):
    """So nothing that was computed from the data enters the statistic."""
    walked, walk = [], conditioning.walk

    def recording(*arguments):
        walked.append(walk(*arguments))
        return walked[-1]

    def several(y):
        return mst.LinearityTest(VAR(y.T).fit(1))

    def one(y):
        return linearity(y[0], [1, 3], [40], trend="ct")

    monkeypatch.setattr(conditioning, "walk", recording)
    y = 100 + 7 * gnp.to_numpy()[None]
    for build, data, method, options in [
        *((one, y, method, {}) for method in METHODS),
        (one, y, "chp_bootstrap", {"standardize": False}),
        (several, np.vstack([y, y / 3 + noise(135)]), "lmc", {}),
    ]:
        test = build(data)
        results = run(test, method, reps=2, exact=True, **options)
        model = test._sample.model
        sample = model.location[:, None] + model.scale @ walked[-1][1]
        as_data = run(build(sample), method, reps=1, exact=True, **options)
        np.testing.assert_allclose(results.null_distribution.loc[1], as_data.statistics)


@pytest.mark.parametrize("method", METHODS)
def test_only_the_null_distribution_differs_and_units_do_not_matter(gnp, method):
    normal = {"errors": "normal"} if method in ("omnibus", "monte_carlo") else {}
    results = run(linearity(gnp, 4), method, exact=True)
    bootstrap = run(linearity(gnp, 4), method, **normal)
    pd.testing.assert_series_equal(results.statistics, bootstrap.statistics)
    assert results.null_hypothesis == bootstrap.null_hypothesis
    assert [" exact in finite" in str(x) for x in (results, bootstrap)] == [True, False]
    assert_same(results, run(linearity(1e6 * gnp - 3e7, 4), method, exact=True))


def test_units_do_not_matter_with_twelve_lags():
    y = noise(250)
    first, second = (linearity(x, 12).lmc(99, exact=True, rng=0) for x in (y, 3 * y))
    assert_same(first, second, 1e-3)


@pytest.mark.slow
def test_workers_do_not_matter(gnp):
    test = linearity(gnp, 4)
    assert_same(*(test.lmc(999, exact=True, rng=0, n_jobs=n) for n in (1, 2)), 0)


@pytest.mark.parametrize("method", METHODS)
def test_only_a_test_that_is_not_exact_warns_of_a_unit_root(method):
    test = linearity(EXPLOSIVE)
    note = test._sample.unit_root
    assert note not in run(test, method, exact=True)._all_notes().sample
    with pytest.warns(SpecificationWarning, match="not stationary"):
        assert note in run(test, method)._all_notes().sample


def test_omnibus_adds_nothing_and_sets_no_date_aside():
    y = noise(120) + np.resize([0, 0, 4, 0], 120)
    y[70] += 20
    test = linearity(pd.Series(y, pd.period_range("1990Q1", periods=120, freq="Q")), 0)
    default, exact = (run(test, "omnibus", exact=x) for x in (False, True))
    assert (len(default.added), len(default.set_aside)) == (1, 1)
    assert (exact.added, len(exact.set_aside)) == ((), 0)
    assert list(exact.pvalues.index) == ["normal"]


def test_the_other_rows_of_omnibus_stay_bootstraps(gnp):
    test = linearity(gnp, 4)
    both = run(test, "omnibus", errors=["normal", "iid"], exact=True)
    for row, exact in [("normal", True), ("iid", False)]:
        alone = run(test, "omnibus", errors=row, exact=exact)
        assert both.null_distribution[row].equals(alone.null_distribution[row])
    assert "Only the row normal is exact" in str(both)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("lmc", {"dist": "t"}),
        ("lmc", {"dist": stats.t(5)}),
        ("omnibus", {"errors": ["iid", "garch"]}),
        ("monte_carlo", {"errors": "iid"}),
    ],
)
def test_errors_that_are_not_normal_are_refused(gnp, method, options):
    with pytest.raises(mst.InputError, match="needs normal errors"):
        run(linearity(gnp), method, exact=True, **options)


@pytest.mark.parametrize("method", METHODS)
def test_too_few_dates_and_a_flag_that_is_none_are_refused(gnp, method):
    with pytest.raises(mst.InputError, match="mmc"):
        run(linearity(gnp, 12), method, exact=True)
    with pytest.raises(mst.InputError, match="True or False"):
        run(linearity(gnp), method, exact="yes")


def test_a_regression_with_ar_errors_is_exact_only_with_the_regressors_lags():
    x = noise(100, 1)
    y = 3 * x + lfilter([1], [1, -0.8], noise(100))
    fitted = at_start(MarkovAutoregression(y, 2, 1, exog=x, switching_ar=False))
    with pytest.raises(mst.InputError, match="regressors' lags"):
        mst.RegimeTest(fitted).likelihood_ratio(1, null_regimes=1, exact=True)
    with_lags = linearity(y, 1, exog=np.c_[x, np.roll(x, 1)])
    assert_same(
        *(run(t, "lmc", exact=True) for t in (mst.LinearityTest(fitted), with_lags))
    )


def test_an_exact_report_runs_the_tests_that_can_be_exact():
    test = linearity(EXPLOSIVE)
    report = test.report(exact=True, rng=0)
    assert list(report) == ["omnibus", "lmc", "chp_bootstrap"]
    assert_same(report["lmc"], test.lmc(exact=True, rng=0))
    with pytest.raises(mst.InputError, match="permutation"):
        test.report(["lmc", "permutation"], exact=True)


def test_a_methods_own_option_overrides_the_reports(gnp):
    methods = {"lmc": QUICK["lmc"], "permutation": {"exact": False, "reps": 19}}
    report = linearity(gnp).report(methods, exact=True, rng=0)
    assert_same(report["lmc"], run(linearity(gnp), "lmc", exact=True))
    assert report["permutation"].reps == 19


def test_screen_gives_each_columns_exact_pvalue_without_a_warning():
    data = pd.DataFrame({"a": EXPLOSIVE, "b": noise(60, 1)})
    table = mst.screen(data, 1, reps=99, exact=True, rng=0)
    alone = [run(linearity(data[x]), "lmc", exact=True).pvalue for x in data]
    assert table["pvalue"].tolist() == alone
    assert not table.attrs["cautions"]


class RandomWalk:
    def generate_sample(self, nobs, rng):
        return rng.standard_normal(nobs).cumsum()


@pytest.mark.slow
def test_the_level_is_right_in_a_random_walk_of_25_values():
    methods = {method: QUICK[method] | {"reps": 4} for method in METHODS}
    rates = mst.rejection_rates(
        RandomWalk(), 25, 2, methods, 400, level=0.2, exact=True, rng=0
    )
    for rate in rates["rate"]:
        assert_rate(rate, 0.2, 0.2, 400)


def test_rejection_rates_passes_exact_to_its_tests():
    methods = {"monte_carlo": {"statistic": clustering, "errors": "iid"}}
    with pytest.raises(mst.InputError, match="needs normal errors"):
        mst.rejection_rates(RandomWalk(), 25, 1, methods, 1, exact=True)
