import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import (
    assert_close_pvalue,
    assert_rate,
    assert_same,
    clustering,
    linearity,
    noise,
)

import statsmodels_mstest as mst
from statsmodels_mstest._core.monte_carlo import Purpose, stream


def kurtosis(e):
    return abs(np.mean(e**4) - 3)


def several(e):
    return {"size": clustering(e), "second": abs(e[2:] @ e[:-2]), "K": kurtosis(e)}


def test_it_equals_a_plain_loop_that_refits_each_sample():
    y, n = lfilter([1], [1, -0.5], noise(61)), 60

    def regression(y):
        x = np.c_[np.ones(n), y[:-1]]
        beta = np.linalg.lstsq(x, y[1:], rcond=None)[0]
        return beta, y[1:] - x @ beta

    (constant, phi), resid = regression(y)
    values = [list(several(resid / resid.std()).values())]
    for errors in stream(3, Purpose.NULL, 0).standard_normal((39, n)):
        sample = [y[0]]
        for error in errors:
            sample.append(constant + phi * sample[-1] + resid.std() * error)
        e = regression(np.array(sample))[1]
        values.append(list(several(e / e.std()).values()))
    values = np.array(values)
    ranks = np.array([(values >= row).mean(axis=0) for row in values])
    smallest = ranks.min(axis=1)

    results = linearity(y).monte_carlo(several, 39, errors="normal", rng=3)
    assert list(results.pvalues.index) == ["size", "second", "K", "min"]
    np.testing.assert_allclose(results.null_distribution.iloc[:, :3], values[1:])
    expected = [*ranks[0], np.mean(smallest <= smallest[0])]
    np.testing.assert_allclose(results.pvalues, expected)


def test_the_papers_kurtosis_gets_the_pvalue_of_lmc(gnp):
    def both(test):
        ours = test.monte_carlo(kurtosis, 1999, errors="normal", rng=1)
        return ours, test.lmc(1999, rng=1).moments.loc["K"]

    ours, theirs = both(linearity(gnp, 0, trend="ct"))  # the very same draws
    assert [ours.statistic, ours.pvalue] == pytest.approx(theirs.tolist())
    ours, theirs = both(linearity(gnp, 4))  # only we refit the lags
    assert ours.statistic == pytest.approx(theirs["statistic"])
    assert_close_pvalue(ours.pvalue, 1999, theirs["pvalue"], 1999, 9)


@pytest.mark.slow
def test_the_level_holds_under_heavy_tails_where_the_normal_null_fails():
    methods = {
        errors: {"method": "monte_carlo", "statistic": several, "errors": errors}
        for errors in ("iid", "normal")
    }
    rates = mst.rejection_rates(
        mst.MarkovSwitchingProcess(ar=[0.5]),
        120,
        lags=4,
        methods={label: options | {"reps": 39} for label, options in methods.items()},
        nsim=400,
        dist=stats.t(3),
        rng=0,
    )["rate"]
    assert_rate(rates["iid", "size"], 0.05, 0.05, 400)
    for rate in rates["iid"]:
        assert_rate(rate, 0, 0.05, 400)
    assert rates["normal", "K"] > 0.8


@pytest.mark.parametrize("errors", ["iid", "garch"])
def test_a_null_of_any_law_is_never_rejected_by_the_residuals_shape(errors):
    test = linearity(stats.t(3).rvs(150, random_state=0), 12)
    pvalues = test.monte_carlo(several, 39, errors=errors, rng=0).pvalues
    assert (pvalues == 1).tolist()[:3] == [False, False, True]


def test_the_garch_null_allows_for_clustering():
    y, variance = noise(1000), 1.0
    for t in range(1, len(y)):
        variance = 0.05 + 0.2 * y[t - 1] ** 2 + 0.75 * variance
        y[t] *= np.sqrt(variance)
    run = partial(linearity(y).monte_carlo, clustering, 99, rng=0)
    iid, garch = run().null_distribution, run(errors="garch").null_distribution
    assert iid.max().item() < garch.quantile(0.25).item()
    assert run().pvalue == 0.01


@pytest.mark.slow
def test_a_lambda_runs_on_workers_and_the_results_pickle_without_it(gnp):
    run = partial(
        linearity(gnp).monte_carlo, lambda e: pd.Series(several(e)), 39, rng=0
    )
    results = pickle.loads(pickle.dumps(run(n_jobs=2)))
    assert_same(results, run(), 0)
    assert isinstance(results, mst.MonteCarloResults)


def test_the_function_cannot_alter_the_data(gnp):
    def vandal(e):
        value, e[:] = clustering(e), 0
        return value

    test, before = linearity(gnp), gnp.copy()
    first, clean = (test.monte_carlo(f, 19, rng=0) for f in (vandal, clustering))
    np.testing.assert_array_equal(first.null_distribution, clean.null_distribution)
    assert first.statistic == clean.statistic
    assert gnp.equals(before)


def test_a_statistic_too_small_to_rank_gets_a_note(gnp):
    def pvalue_and_note(scale):
        results = linearity(gnp).monte_carlo(lambda e: scale * e[0], 19, rng=0)
        return results.pvalue, "scale them up" in " ".join(str(results).split())

    assert pvalue_and_note(1e-12) == (1, True)
    assert pvalue_and_note(1e-4) == pvalue_and_note(1)


def fail():
    raise ZeroDivisionError("no")


@pytest.mark.parametrize("call", [1, 13])
@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (fail, "raised ZeroDivisionError"),
        (lambda: np.nan, "returned NaN"),
        (lambda: {"a": 1.0, "b": np.nan}, "returned NaN as 'b'"),
        (lambda: (2.0, 0.3), "returned .2.0, 0.3."),
        (lambda: np.ones(3), "returned array"),
        (lambda: None, "returned None"),
        (lambda: "1", "returned '1'"),
        (lambda: 1j, "returned 1j"),
        (dict, "returned the names"),
        (lambda: {"min": 1, "max": 2}, "returned the names"),
        (lambda: pd.Series([1, 2], ["a", "a"]), "returned the names"),
    ],
)
def test_a_fault_names_the_function_and_the_sample(gnp, call, bad, cause):
    calls = iter(range(1, 99))

    def mine(e):
        return bad() if next(calls) == call else 0.0

    sample = "the data's residuals" if call == 1 else "simulated sample 12 of seed 7"
    with pytest.raises(mst.InputError, match=f"mine {cause}.* on {sample}"):
        linearity(gnp).monte_carlo(mine, 19, rng=7)


def test_a_change_of_shape_is_refused_but_not_one_of_order(gnp):
    test, answers = linearity(gnp), iter([{"a": 1, "b": 2}, {"b": 4, "a": 3}, 5])
    with pytest.raises(mst.InputError, match=r"changed its shape.* sample 2 of"):
        test.monte_carlo(lambda e: next(answers), 19)
    answers = iter([{"a": 1, "b": 2}, {"b": 4, "a": 3}])
    results = test.monte_carlo(lambda e: next(answers), 1, errors="normal")
    assert results.null_distribution.loc[0, ["a", "b"]].tolist() == [3, 4]
    with pytest.raises(mst.InputError, match="must be a function"):
        test.monte_carlo(999)


def test_a_report_adds_nothing_to_the_users_rejection():
    test = linearity(lfilter([1], [1, 0, -0.7], noise(200)))
    report = test.report({"monte_carlo": {"statistic": several, "reps": 99}}, rng=0)
    assert report["monte_carlo"].pvalue <= 0.05
    assert report.conclusion == report["monte_carlo"].conclusion
