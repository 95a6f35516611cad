"""Bai and Perron's statistics and estimates, against R's figures and plain loops."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from break_designs import COUNTED, STEADY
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
    results = test.bai_perron(1, breaking="all", trim=0.1)
    ssr = "0.32970818 0.29673770 0.26757306 0.24380392 0.23952807"
    assert_digits(results.table["ssr"], ssr)
    assert dates_of(results, 2) == ["1973-11", "1983-02"]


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


def ours(breaking, reps=1, **options):
    test = linearity(Y, 1, EXCLUDED, trend="ct", exog=X)
    return test.bai_perron(reps, breaking=breaking, rng=0, **options)


@pytest.mark.parametrize("breaking", BREAKING, ids=str)
def test_statistics_and_estimates_equal_a_plain_loop(breaking):
    results, names = ours(breaking, max_breaks=2, trim=0.25), BREAKING[breaking]
    (null, _), *fits = (plain_best(Y, names, count) for count in range(3))
    f = [plain_f(null, fit, m) for m, (fit, _) in enumerate(fits, 1)]
    np.testing.assert_allclose(results.statistics, [*f, max(f)])

    (fit, dates), shown = fits[1], results.with_breaks(2)
    assert shown.breaks["date"].tolist() == dates.tolist()
    for table, expected in (shown.params, fit.params), (shown.bse, fit.bse):
        for (j, name), value in table.stack().items():
            assert value == pytest.approx(
                expected[(name, j) if name in names else name]
            )
    # The variance and the dates count as parameters too.
    assert results.table.loc[2, "bic"] == pytest.approx(fit.bic + 3 * np.log(len(KEPT)))


def test_the_next_test_of_the_sequence_starts_from_the_best_single_break():
    table = ours("mean", 19, max_breaks=3, trim=0.25, level=0.9).table
    one, two, three = (plain_best(Y, ["const"], count)[0] for count in (1, 2, 3))
    f = plain_f(one, two, 1), plain_f(one, three, 2)
    np.testing.assert_allclose(
        table.loc[1, ["F_next", "F_more"]].tolist(), [f[0], max(f)]
    )


def test_with_known_dates_the_statistic_is_chows():
    names = BREAKING["all"]
    expected = plain_f(plain_fit(Y, names, []), plain_fit(Y, names, [12, 30]), 2)
    results = ours("all", at=[30, 12])
    assert results.statistics.to_dict() == {"F": pytest.approx(expected)}
    assert results.breaks["date"].tolist() == [12, 30]


def test_the_bootstrap_rebuilds_the_series_from_residuals_with_random_signs(
    monkeypatch,
):
    y, drawn, simulate = noise(T) * (1 + TIME / 10), [], MonteCarlo.simulate

    def recording(self, draw, replicate, *rest):
        return simulate(self, draw, lambda e: drawn.extend(e) or replicate(e), *rest)

    monkeypatch.setattr(MonteCarlo, "simulate", recording)
    results = linearity(y).bai_perron(5, at=20, rng=0)
    monkeypatch.undo()
    null = sm.OLS(y[1:], sm.add_constant(y[:-1])).fit()
    assert len(drawn) == 5
    for errors, simulated in zip(drawn, results.null_distribution["F"], strict=True):
        shocks = null.params[0] + np.sign(errors) * np.abs(null.resid)
        sample = lfilter([1], [1, -null.params[1]], np.r_[y[0], shocks])
        assert linearity(sample).bai_perron(1, at=20).statistic == pytest.approx(
            simulated
        )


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
    rates = [Cell(x.design(100), "", options, 150).rates()["UDmax"] for x in cases]
    assert_rate(np.mean(rates) / 100, 0.04, 0.06, 150 * 4)


@pytest.mark.slow
def test_three_shifts_are_counted_and_their_intervals_cover():
    case, series = COUNTED[-1], 100
    trial = partial(counted_breaks, case=case)
    rates = Cell(case.design(), "", {"reps": 19}, series, trial).rates() / 100
    assert_rate(rates["right count"], 0.9, 1, series)
    assert_rate(rates["covered"], 0.92, 1, 3 * series)
