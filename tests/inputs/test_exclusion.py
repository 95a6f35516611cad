import datetime

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from support import QUICK, assert_rate, assert_same, fit, noise, quietly, run

import statsmodels_mstest as mst
from statsmodels_mstest._inputs.exclusion import excluded_rows
from statsmodels_mstest._inputs.timeline import read_timeline

from_formula = mst.LinearityTest.from_formula
INDEX = mst.datasets.load_hamilton_gnp().index
STAMPS = INDEX.to_timestamp()
YEAR = np.asarray(INDEX.year == 1970)
SPELLINGS = {
    "periods": INDEX,
    "timestamps": STAMPS,
    "ends, with a zone": INDEX.to_timestamp(how="end").tz_localize("Asia/Tokyo"),
    "date objects": pd.Index(STAMPS.date),
    "offsets": STAMPS.strftime("%Y-%m-%d 00:00:00+09:00"),
    **{f: INDEX.strftime(f) for f in ("%YQ%q", "%m/%d/%y", "%d.%m.%Y", "%b-%y")},
    "integers": INDEX.strftime("%Y%m").astype(int),
    "pairs": pd.MultiIndex.from_arrays([INDEX.year, INDEX.quarter]),
    "panel": pd.MultiIndex.from_product([["US"], INDEX]),
}


@pytest.fixture
def data(gnp):
    columns = {"y": gnp, "gdp": np.exp(gnp.cumsum() / 100), "x": 5 + noise(135)}
    return pd.DataFrame(columns).assign(era=np.repeat(["a", "b", "c"], 45))


def excluded_dates(exclude, index):
    return excluded_rows(exclude, read_timeline(pd.DataFrame(index=index)))


def lmc(test):
    return run(test, "lmc")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_way_to_name_a_year_on_every_kind_of_dates(spelling):
    index = SPELLINGS[spelling]
    first, *_, last = index[YEAR]
    for exclude in (
        "1970",
        1970,
        pd.Period("1970"),
        slice("1970Q1", "1970Q4"),
        slice(first, last),
        [slice("1970-01", "1970-06"), "1970Q3", last],
        index[YEAR],
        YEAR,
        YEAR.tolist(),
        pd.Series(YEAR, index)[::-1],
    ):
        np.testing.assert_array_equal(
            excluded_dates(exclude, index), YEAR, str(exclude)
        )


OTHER_LABELS = {
    "fiscal quarters": pd.period_range("1980Q1", periods=135, freq="Q-MAR"),
    "fiscal years": pd.period_range("1880", periods=135, freq="Y-JUN"),
    "weeks": pd.period_range("1980", periods=135, freq="W"),
    "hours": pd.date_range("2020", periods=135, freq="h"),
    "zoned hours": pd.date_range("2020", periods=135, freq="h", tz="Europe/Paris"),
    "hours as text": pd.date_range("2020", periods=135, freq="h").astype(str),
    "words": pd.Index([f"t{i}" for i in range(135)]),
    "numbers": pd.Index(np.arange(135) / 2),
}


@pytest.mark.parametrize("kind", SPELLINGS | OTHER_LABELS)
def test_the_datas_own_labels_name_just_their_rows(kind):
    index = (SPELLINGS | OTHER_LABELS)[kind]
    mask = np.isin(np.arange(135), [3, 24, 45, 46, 47, 48])
    exclude = [index[3], index[24], slice(index[45], index[48])]
    np.testing.assert_array_equal(excluded_dates(exclude, index), mask)


def test_a_list_may_hold_masks_and_lists():
    expected = YEAR | np.isin(INDEX.year, [1960, 1961, 1962, 1980])
    exclude = [YEAR, ["1960", "1961", "1962"], "1980"]
    np.testing.assert_array_equal(excluded_dates(exclude, INDEX), expected)


def test_open_slices_days_and_labels_that_are_not_dates():
    def rows(exclude, index):
        return np.flatnonzero(excluded_dates(exclude, index)).tolist()

    assert rows(slice("1984Q3", None), INDEX) == [133, 134]
    assert rows(slice("1900", "1951"), STAMPS) == [0, 1, 2]
    assert rows(pd.Timestamp("1951-08-15"), INDEX) == [1]
    assert rows("1952-03", INDEX) == rows("March 1952", INDEX) == [3]
    assert rows("2000-01", pd.period_range("2000", "2002", freq="M")) == [0]
    hours = pd.date_range("2020-03-01", periods=72, freq="h")
    assert rows(datetime.date(2020, 3, 2), hours) == list(range(24, 48))
    assert rows(pd.Timestamp("2020-03-02"), hours) == [24]
    assert rows([3, slice(7, 9), slice(18, 99)], pd.RangeIndex(20)) == [
        3,
        7,
        8,
        9,
        18,
        19,
    ]
    assert rows(slice("k", "b"), pd.Index(list("zkcba"))) == [1, 2, 3]
    assert rows([], INDEX) == rows(INDEX[:0], INDEX) == []


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        ("2020", "'2020' matches no row.*1951Q2 to 1984Q4"),
        (["1970", "soon"], "'soon' matches no row"),
        ("1970-1971", r"matches no row.*slice\(first, last\)"),
        (slice("1/4/1970", None), "matches no row"),
        (pd.DataFrame({"y": YEAR}), "one mask"),
        (5, "matches no row"),
        (True, "matches no row"),
        (slice("1971", "1970"), "matches no row"),
        (slice("1970", "then"), "matches no row"),
        (slice("1970", "1975", 2), "step"),
        ([["1970", "1971"]], r"slice\(first, last\)"),
        (YEAR[1:], "134 values.*135 rows"),
        (YEAR.astype(int), "Boolean"),
        (pd.Series(YEAR, INDEX + 1), "same index"),
        (slice(None), "every row"),
        (slice("1953", None), "Too few"),
    ],
)
def test_a_bad_exclude_is_refused(gnp, exclude, message):
    with pytest.raises(mst.InputError, match=message):
        fit(gnp).test_markov_switching(exclude=exclude)


@pytest.mark.parametrize("method", QUICK)
def test_the_values_at_excluded_dates_change_nothing(data, method):
    def test(frame):
        return from_formula("y ~ x", frame, 2, exclude="1970")

    changed = data.copy()
    changed.loc[YEAR, ["y", "x"]] = [
        [np.nan, 1],
        [1e9, np.inf],
        [-np.inf, 0],
        [0, np.nan],
    ]
    results = run(test(data), method)
    assert_same(results, run(test(changed), method), 0)
    assert results.nobs == 133 - 4 - 2
    assert "Excluded: 1970Q1 to 1970Q4." in " ".join(str(results).split())


def test_the_estimates_are_those_of_the_complete_rows(data):
    y = data.y.mask(YEAR)
    columns = {"L1": y.shift(1), "L4": y.shift(4), "x": data.x, "t": np.arange(135)}
    expected = sm.OLS(y, sm.add_constant(pd.DataFrame(columns)), missing="drop").fit()
    fitted = fit(data.y, [1, 4], trend="ct", exog=data.x)
    results = fitted.test_markov_switching(reps=9, exclude="1970")
    assert results.nobs == expected.nobs
    np.testing.assert_allclose(results.ar_params.iloc[0], expected.params[["L1", "L4"]])


def test_excluding_the_ends_is_cutting_them(gnp):
    ragged = pd.DataFrame({"y": gnp.mask(INDEX < "1952Q3")})
    test = from_formula("y ~ 1", ragged, 4, exclude=["1952Q1", "1952Q3", "1984"])
    assert_same(lmc(test), lmc(mst.LinearityTest(fit(gnp["1952Q4":"1983"], 4))))


@pytest.mark.parametrize(
    "spelling", ["periods", "timestamps", "%YQ%q", "integers", None]
)
def test_time_keeps_running_across_rows_that_statsmodels_dropped(data, spelling):
    model = {"trend": "ct", "seasonal": True, "period": 4}
    whole = fit(data.y, 2, exog=data.x, **model)
    expected = lmc(mst.LinearityTest(whole, exclude="1970Q2"))
    y, x = data.y.mask(INDEX == "1970Q2").to_numpy(), data.x.to_numpy()
    if spelling:
        y = pd.Series(y, SPELLINGS[spelling])
    dropped = fit(y, 2, exog=x, missing="drop", **model)
    for exclude in ("1970Q2" if spelling else 76, np.isnan(y)):
        assert_same(lmc(mst.LinearityTest(dropped, exclude=exclude)), expected)


@pytest.mark.parametrize(
    ("formula", "lost"),
    [
        ("np.log(gdp).diff() ~ 1", 1),
        ("gdp.div(gdp.shift(4)) ~ 1", 4),
        ("y ~ x.diff()", 0),
        ("y ~ x.shift(3)", 2),
        ("y ~ x.rolling(3).mean()", 1),
        ("y ~ I(x.shift(2) > 0) + x", 1),
        ("standardize(y) ~ center(x) + bs(x, df=4) + era", 0),
        ("I(y / y.std()) ~ I(x - x.mean()) + C(era)", 0),
        ("np.log(outside).diff() ~ 1", 1),
    ],
)
def test_nothing_in_a_formula_carries_excluded_values_elsewhere(data, formula, lost):
    def results(frame, outside, exclude="1970"):
        return lmc(from_formula(formula, frame, 1, exclude=exclude))

    changed = data.copy()
    changed.loc[YEAR] = [-1e6, np.inf, np.nan, "war"]
    first = results(data, data.gdp)
    assert_same(first, results(changed, changed.gdp), 0)
    assert first.nobs == results(data, data.gdp, None).nobs - 5 - lost
    assert ("computed from them" in " ".join(str(first).split())) == bool(lost)


def test_a_formula_may_use_the_dates_themselves(data):
    frame = data.assign(when=INDEX.astype(str), late=INDEX.year >= 1975).reset_index(
        drop=True
    )
    tests = (
        from_formula(f"y ~ {x}", frame, 1, exclude="1970")
        for x in ("late", "I(when > '1975')")
    )
    assert_same(*map(lmc, tests))
    with pytest.raises(mst.InputError, match="NaN at any excluded"):
        from_formula("y ~ x.astype(int)", frame, 1, exclude="1970")


def test_a_regressor_may_be_missing_where_there_is_no_residual(data):
    frame = data.assign(before=data.x.mask(YEAR).shift())
    tests = (
        from_formula(f"y ~ {x}", frame, 1, exclude="1970")
        for x in ("before", "x.shift()")
    )
    assert_same(*map(lmc, tests), 0)


def test_stateful_transforms_learn_from_the_other_rows(data):
    formula = "y ~ center(x):gdp + bs(x, df=5)"
    expected = from_formula(formula, data[~YEAR].reset_index(drop=True), 0)
    assert_same(lmc(from_formula(formula, data, 0, exclude=YEAR)), lmc(expected))


def test_screen_excludes_from_every_column(data):
    frame = data[["y", "x"]].assign(late=data.y[INDEX.year > 1972])
    frame.loc[YEAR, "x"] = np.inf
    table = mst.screen(frame, 2, exclude="1970", reps=99, rng=0)
    for name, row in table.iterrows():
        alone = lmc(from_formula(f"{name} ~ 1", frame, 2, exclude="1970"))
        assert (row.nobs, row.statistic, row.pvalue) == (
            alone.nobs,
            alone.statistic,
            alone.pvalue,
        )
    assert table.attrs["notes"] == ["Excluded: 1970Q1 to 1970Q4."]


def test_without_lags_the_moment_test_is_that_of_the_other_dates(gnp):
    expected = lmc(mst.LinearityTest(fit(gnp[~YEAR].to_numpy(), 0)))
    assert_same(lmc(mst.LinearityTest(fit(gnp, 0), exclude="1970")), expected)


@pytest.mark.slow
def test_the_moment_test_keeps_its_level_around_a_crash():
    rejections = 0
    for seed in range(2000):
        y = noise(60, seed)
        y[30:32] += -9, 7
        with quietly():
            results = fit(y, 1).test_markov_switching(
                "lmc", 19, exclude=[30, 31], rng=seed + 5000
            )
        rejections += results.pvalue <= 0.05
    assert_rate(rejections / 2000, 0.05, 0.05, 2000)
