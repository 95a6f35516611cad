import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR
from support import assert_rate, assert_same, linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._core.monte_carlo import Purpose, stream

MIXING = np.array([[2.0, 0, 0], [-30, 10, 0], [0.1, 0.2, 0.05]])


def frame(errors, names=("a", "b", "c")):
    return pd.DataFrame(errors @ MIXING.T + [5, 0, -100], columns=names)


def plain_statistics(resid):
    """The moments and rules, from each column's residual on those before it."""
    moments, rules = [], []
    for j, column in enumerate(resid.T):
        own = column - resid[:, :j] @ np.linalg.pinv(resid[:, :j]) @ column
        alone = linearity(own, 0).lmc(1)
        moments += alone.moments["statistic"].tolist()
        rules.append(alone.statistics)
    return moments, [max(r["min"] for r in rules), sum(r["prod"] for r in rules)]


@pytest.mark.parametrize(("lags", "trend"), [(0, "c"), (2, "ct")])
def test_both_sides_of_the_test_equal_a_plain_loop(lags, trend):
    fitted = VAR(frame(noise((80, 3)))).fit(lags, trend=trend)
    results, n = fitted.test_markov_switching(reps=3, rng=7), 80 - lags
    moments, rules = plain_statistics(fitted.resid.to_numpy())
    np.testing.assert_allclose(results.moments["statistic"], moments)
    np.testing.assert_allclose(results.statistics, rules)
    fixed = fitted.endog_lagged[:, : len(trend)]
    draws = stream(7, Purpose.NULL, 0).standard_normal((3, 3, n))
    for errors, row in zip(draws, results.null_distribution.to_numpy(), strict=True):
        resid = errors.T - fixed @ np.linalg.pinv(fixed) @ errors.T
        np.testing.assert_allclose(row, plain_statistics(resid)[1])


def test_the_coefficients_and_root_are_those_of_var():
    fitted = VAR(frame(noise((80, 3)))).fit(2)
    results = fitted.test_markov_switching(reps=1)
    pd.testing.assert_frame_equal(results.ar_params, fitted.params[1:])
    np.testing.assert_allclose(results.smallest_roots, abs(fitted.roots).min())


def test_the_covariance_changes_nothing():
    errors = noise((60, 3))
    plain, mixed = (VAR(data).fit(1) for data in (errors, frame(errors)))
    assert_same(*(x.test_markov_switching(reps=99, rng=0) for x in (plain, mixed)))


@pytest.mark.parametrize(
    ("level", "nsim"), [(0.5, 300), pytest.param(0.05, 4000, marks=pytest.mark.slow)]
)
def test_it_is_exact_without_lags_whatever_the_covariance(level, nsim):
    process = mst.MarkovSwitchingProcess(cov=MIXING @ MIXING.T)
    methods = {"lmc": {"reps": 19}}
    table = mst.rejection_rates(process, 15, 0, methods, nsim, level=level, rng=0)
    for rate in table["rate"]:
        assert_rate(rate, level, level, nsim)


def test_it_shows_which_series_and_moment_depart():
    errors, names = noise((300, 3)), ["a long first name", "$x^$ <b>", "the third one"]
    errors[:, 1] = np.random.default_rng(1).exponential(size=300)
    results = (
        VAR(frame(errors, names)).fit(1).test_markov_switching(moments="MS", rng=0)
    )
    results = pickle.loads(pickle.dumps(results))
    assert results.moments["pvalue"].idxmin() == (names[1], "S")
    assert results.moments_null_distribution.columns.equals(results.moments.index)
    text = " ".join(str(results).split())
    assert f"The largest departure is in {names[1]}: S, the skewness" in text
    assert 'likelihood_ratio(errors="iid")' in text
    assert max(map(len, str(results).splitlines())) == 78
    assert "<b>" not in results.summary().as_html()
    figure = results.plot()
    figure.canvas.draw()
    _, grid, quantiles = figure.axes
    assert [tick.get_text() for tick in grid.get_yticklabels()] == names
    shown = [float(cell.get_text()) for cell in grid.texts]
    np.testing.assert_allclose(shown, results.moments["pvalue"], atol=5e-5)
    assert quantiles.get_title().endswith(names[1])


def test_what_takes_one_series_says_so():
    test = mst.LinearityTest(VAR(noise((60, 2))).fit(1))
    for method in ("omnibus", "mmc", "chp_bootstrap", "permutation"):
        with pytest.raises(mst.InputError, match=f"{method} takes one series.*screen"):
            getattr(test, method)()
    with pytest.raises(mst.InputError, match="normal errors only"):
        test.lmc(dist="t")


@pytest.mark.slow
@pytest.mark.parametrize(("lags", "form"), [(1, "mean"), (12, "intercept")])
def test_a_report_adds_the_likelihood_ratio_at_any_lags(lags, form):
    test = mst.LinearityTest(VAR(noise((100, 2))).fit(lags))
    report = test.report(rng=0)
    assert list(report) == ["lmc", "likelihood_ratio"]
    alone = test.likelihood_ratio(1, form=form, errors="iid")
    assert report["likelihood_ratio"].statistic == pytest.approx(alone.statistic)


@pytest.mark.parametrize(
    ("shape", "lags", "reason"),
    [((200, 4), 10, "It may take minutes"), ((14, 3), 0, "Too few obs")],
)
def test_a_report_says_why_it_left_a_test_out(shape, lags, reason):
    report = mst.LinearityTest(VAR(noise(shape)).fit(lags)).report(rng=0)
    assert list(report) == ["lmc"]
    assert f"was left out. {reason}" in " ".join(str(report).split())
