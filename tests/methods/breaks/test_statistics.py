"""Bai and Perron's statistics and estimates, against R's figures and plain loops."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from break_designs import AUTOCORRELATED, COUNTED, STEADY
from cells import Cell
from common import reference_table
from scipy import stats
from scipy.signal import lfilter
from support import assert_rate, linearity, noise
from trials import counted_breaks

from statsmodels_mstest._core.monte_carlo import MonteCarlo

NILE = sm.datasets.nile.load_pandas().data.astype(int).set_index("year")["volume"]


def reference(name, freq):
    if (table := reference_table(name, freq)) is None:
        pytest.skip("needs the reference data")
    return table.iloc[:, 0]


def dates_of(results, count):
    return [str(date) for date in results.table.loc[count, "dates"]]


def assert_digits(values, shown):
    for value, text in zip(values, shown.split(), strict=False):
        assert f"{value:.{len(text.partition('.')[2])}f}" == text


# The sums of squares in the next three tests are those of R's strucchange 1.5.3.
def test_the_nile():
    results = linearity(NILE, 0).bai_perron(99, rng=0)
    assert_digits(
        results.table["ssr"], "2835156.75 1597457.194 1552923.616 1538096.513"
    )
    assert results.breaks["date"].tolist() == [1899]


def test_the_real_interest_rate():
    results = linearity(reference("us_real_interest", "Q"), 0).bai_perron(199, rng=0)
    ssr = "1214.92187 644.99552 455.95018 445.18186 444.87975 449.63949"
    assert_digits(results.table["ssr"], ssr)
    assert_digits(results.statistics, "89.2449")
    assert dates_of(results, 1) == ["1980Q4"]
    assert dates_of(results, 3) == ["1967Q1", "1972Q4", "1980Q4"]
    assert results.k_breaks == results.table["bic"].idxmin() == 2


def test_driver_deaths_with_every_coefficient_breaking():
    test = linearity(np.log10(reference("uk_driver_deaths", "M")), [1, 12])
    results = test.bai_perron(1, breaking="all", trim=0.1, robust=False)
    ssr = "0.32970818 0.29673770 0.26757306 0.24380392 0.23952807"
    assert_digits(results.table["ssr"], ssr)
    assert dates_of(results, 2) == ["1973-11", "1983-02"]


def test_driver_deaths_fall_with_the_seat_belt_law_inside_the_trimming():
    deaths = np.log10(reference("uk_driver_deaths", "M"))
    results = linearity(deaths, 2, seasonal=True).bai_perron(99, rng=0)
    assert dates_of(results, 2) == ["1974-11", "1982-09"]
    assert results.breaks["date"].astype(str).tolist() == ["1974-11", "1983-01"]


def test_the_real_rate_with_a_constant_lag():
    """These sums come from trying every set of dates."""
    results = linearity(reference("us_real_interest", "Q"), 1).bai_perron(1)
    assert_digits(results.table["ssr"], "738.71589 578.30230 454.53381 444.76070")
    assert dates_of(results, 3) == ["1967Q1", "1972Q4", "1980Q4"]


T, EXCLUDED = 44, [17]
TIME = np.arange(T)
X = pd.Series(3 + noise(T, 1), name="x")
Y = pd.Series(lfilter([1], [1, -0.3], noise(T) + X + 2 * (TIME // 16 % 2)), name="y")
KEPT = np.setdiff1d(TIME[1:], [17, 18])
BREAKING = {
    "mean": ["const"],
    "x": ["x"],
    "ar": ["y.L1"],
    "trend": ["trend"],
    ("mean", "trend"): ["const", "trend"],
    "all": ["const", "trend", "x", "y.L1"],
}


def plain_fit(y, names, dates):
    """OLS with a column for each breaking regressor in each segment."""
    x = pd.DataFrame({"const": 1.0, "trend": TIME + 1.0, "x": X, "y.L1": y.shift()})
    segment = np.searchsorted(dates, TIME, "right")
    for name in names:
        column = x.pop(name)
        for j in range(len(dates) + 1):
            x[name, j] = column * (segment == j)
    return sm.OLS(y[KEPT], x.loc[KEPT]).fit(cov_type="HC0")


def plain_best(y, names, count, shortest=10):
    places = combinations(range(shortest, len(KEPT) - shortest + 1), count)
    sets = [KEPT[list(x)] for x in places if (np.diff(x) >= shortest).all()]
    return min(((plain_fit(y, names, x), x) for x in sets), key=lambda x: x[0].ssr)


def plain_f(null, fit, more):
    return fit.df_resid * max(null.ssr - fit.ssr, 0) / (more * fit.ssr)


def as_given(breaking, reps=1, **options):
    test = linearity(Y, 1, EXCLUDED, trend="ct", exog=X)
    return test.bai_perron(reps, breaking=breaking, robust=False, rng=0, **options)


@pytest.mark.parametrize("breaking", BREAKING, ids=str)
def test_statistics_and_estimates_equal_a_plain_loop(breaking):
    results, names = as_given(breaking, max_breaks=2, trim=0.25), BREAKING[breaking]
    (null, _), *fits = (plain_best(Y, names, count) for count in range(3))
    f = [plain_f(null, fit, m) for m, (fit, _) in enumerate(fits, 1)]
    np.testing.assert_allclose(results.statistics, [*f, max(f)])

    (fit, dates), shown = fits[1], results.with_breaks(2)
    assert shown.breaks["date"].tolist() == dates.tolist()
    labels = shown.cov_params().index
    plain = [(name, j) if name in names else name for j, name in labels]
    places = [list(fit.params.index).index(name) for name in plain]
    np.testing.assert_allclose(shown.params.stack()[labels], fit.params.iloc[places])
    np.testing.assert_allclose(shown.bse.stack()[labels], fit.bse.iloc[places])
    np.testing.assert_allclose(
        shown.cov_params(), fit.cov_params().iloc[places, places], atol=1e-9
    )
    # The variance and the dates count as parameters too.
    assert results.table.loc[2, "bic"] == pytest.approx(fit.bic + 3 * np.log(len(KEPT)))


def test_the_next_test_of_the_sequence_starts_from_the_best_single_break():
    table = as_given("mean", 19, max_breaks=3, trim=0.25, level=0.9).table
    one, two, three = (plain_best(Y, ["const"], count)[0] for count in (1, 2, 3))
    f = plain_f(one, two, 1), plain_f(one, three, 2)
    np.testing.assert_allclose(
        table.loc[1, ["F_next", "F_more"]].tolist(), [f[0], max(f)]
    )


def test_with_known_dates_the_statistic_is_chows():
    names = BREAKING["all"]
    expected = plain_f(plain_fit(Y, names, []), plain_fit(Y, names, [12, 30]), 2)
    results = as_given("all", at=[30, 12])
    assert results.statistics.to_dict() == {"F": pytest.approx(expected)}
    assert results.breaks["date"].tolist() == [12, 30]


@pytest.mark.parametrize("robust", [False, True])
def test_the_bootstrap_rebuilds_the_series_from_innovations_with_random_signs(
    monkeypatch, robust
):
    y = lfilter([1], [1, -0.5, 0.7], noise(T) * (1 + TIME / 30))
    drawn, simulate = [], MonteCarlo.simulate

    def recording(self, draw, replicate, *rest):
        return simulate(self, draw, lambda e: drawn.extend(e) or replicate(e), *rest)

    monkeypatch.setattr(MonteCarlo, "simulate", recording)
    results = linearity(y).bai_perron(5, at=20, robust=robust, rng=0)
    monkeypatch.undo()
    order = results.error_lags[0]
    assert (order > 0, len(drawn)) == (robust, 5)
    own = sm.OLS(y[1:], sm.add_constant(y[:-1])).fit()

    def regressors(y, t):
        """Before the first residual, the data's first one stands in."""
        lags = [y[s] - own.predict([1, y[s - 1]])[0] for s in range(t - 1, 0, -1)]
        return [1, y[t - 1], *[*lags, *[own.resid[0]] * order][:order]]

    null = sm.OLS(y[1:], np.array([regressors(y, t) for t in range(1, T)])).fit()
    for errors, simulated in zip(drawn, results.null_distribution["F"], strict=True):
        sample = y.copy()
        for t, error in enumerate(np.sign(errors) * np.abs(null.resid), 1):
            sample[t] = null.params @ regressors(sample, t) + error
        again = linearity(sample).bai_perron(1, at=20, robust=False)
        assert again.statistic == pytest.approx(simulated)


def test_standard_errors_allow_for_autocorrelated_errors():
    n = 20_000
    y = lfilter([1], [1, -0.8], noise(n)) + (np.arange(n) >= n // 4)
    bse = linearity(y, 0).bai_perron(1, at=n // 4).bse["const"]
    # The long-run standard deviation is 1 / (1 - 0.8), three times the errors' own.
    np.testing.assert_allclose(bse, 5 / np.sqrt([n / 4, 3 * n / 4]), rtol=0.08)


def test_each_side_of_an_interval_has_the_variance_of_the_other_segment():
    after = np.arange(400) >= 200
    y = noise(400) * np.where(after, 1, 1.7) + after
    results = linearity(y, 0).bai_perron(1).with_breaks(1)
    assert (results.error_lags[1], len(results.set_aside)) == (0, 0)
    date, dates = results.breaks.loc[1, "date"], np.arange(2, 399)
    ssr = np.array([t * y[:t].var() + (400 - t) * y[t:].var() for t in dates])
    variances = np.where(dates < date, y[date:].var(), y[:date].var())
    inside = dates[400 * np.log(ssr / ssr.min()) < 7.35 * variances / ssr.min() * 400]
    assert results.breaks.loc[1].tolist() == [date, inside[0], inside[-1]]
    pooled = linearity(y, 0).bai_perron(1, robust=False).with_breaks(1)
    assert not pooled.breaks.equals(results.breaks)


def test_with_normal_errors_the_known_dates_pvalue_is_near_that_of_the_f_law():
    reps, y = 9999, noise(400) + 0.2 * (np.arange(400) >= 150)
    results = linearity(y, 0).bai_perron(reps, at=150, rng=0)
    exact = stats.f.sf(results.statistic, 1, 398)
    # Beside the simulation's error, the bootstrap has that of a variance's estimate.
    assert results.pvalue == pytest.approx(
        exact, rel=0.25, abs=3 * (exact / reps) ** 0.5
    )


@pytest.mark.slow
@pytest.mark.parametrize("breaking", ["mean", "all"])
def test_false_rejections_are_rare(breaking):
    options = {"method": "bai_perron", "reps": 19, "breaking": breaking}
    cases = [
        x for x in STEADY if x.name in ("normal", "t(3)", "GARCH", "variance break")
    ]
    rates = [Cell(x.design(100), "", options, 75).rates()["UDmax"] for x in cases]
    assert_rate(np.mean(rates) / 100, 0.04, 0.06, 75 * 4)


@pytest.mark.slow
def test_false_rejections_are_rare_with_too_few_lags():
    options = {"method": "bai_perron", "reps": 19}
    designs = [case.design(250, lags) for case, lags in AUTOCORRELATED]
    rates = [Cell(x, "", options, 60).rates()["UDmax"] for x in designs]
    assert_rate(np.mean(rates) / 100, 0.03, 0.07, 60 * len(designs))


@pytest.mark.slow
def test_three_shifts_are_counted_and_their_intervals_cover():
    case, series = COUNTED[-1], 100
    trial = partial(counted_breaks, case=case)
    rates = Cell(case.design(), "", {"reps": 19}, series, trial).rates() / 100
    assert_rate(rates["right count"], 0.9, 1, series)
    assert_rate(rates["covered"], 0.92, 1, 3 * series)
