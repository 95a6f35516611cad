"""A table as people save it gives the clean table's result, or an InputError."""

import io
import threading
import warnings
from functools import cache

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from support import linearity, noise

import statsmodels_mstest as mst

from_formula = mst.LinearityTest.from_formula
N = 96
QUARTERS = pd.period_range("1959Q1", periods=N, freq="Q")
MONTHS = pd.period_range("1995-01", periods=N, freq="M")
DAYS = pd.bdate_range("1999-10-01", periods=N + 2).delete([14, 60])
HOURS = pd.date_range("2021-10-29", periods=N, freq="h", tz="Europe/Paris")
WEEKS = pd.date_range("2019-01-07", periods=N, freq="W-MON")
YEARS = pd.period_range("1921", periods=N, freq="Y")
FIRSTS = MONTHS.to_timestamp()
VALUES = {"p": np.exp((0.3 + noise(N)).cumsum() / 20), "x": noise(N, 1)}
FORMULA = "np.log(p).diff() ~ x.shift(1)"


def written(dates, layouts):
    return {x: (dates, {"date": dates.strftime(x)}) for x in layouts.split("|")}


def foreign(names, layout="{}/{}"):
    names = names.split()
    return [layout.format(names[x.month - 1], x.year, x.year % 100) for x in MONTHS]


# Each spelling that is read: the dates that it stands for, and its columns.
READ = {
    "periods": (QUARTERS, {"when": QUARTERS}),
    "timestamps": (FIRSTS, {"Date": FIRSTS}),
    "month ends": (
        FIRSTS + pd.offsets.MonthEnd(),
        {"t": FIRSTS + pd.offsets.MonthEnd()},
    ),
    "date objects": (DAYS, {"day": DAYS.date}),
    "weeks": (WEEKS, {"week": WEEKS.astype(str)}),
    "hours with offsets": (HOURS, {"time": HOURS.astype(str)}),
    "midnights with offsets": (DAYS, {"Date": DAYS.tz_localize("CET").astype(str)}),
    "digits": (MONTHS, {"Unnamed: 0": MONTHS.strftime("%Y%m").astype(int)}),
    "days in digits": (DAYS, {"caldt": DAYS.strftime("%Y%m%d").astype(int)}),
    "years": (YEARS, {"Jahr": YEARS.year}),
    "year, quarter": (QUARTERS, {"year": 1.0 * QUARTERS.year, "qtr": QUARTERS.quarter}),
    "month, year": (MONTHS, {"Month": MONTHS.strftime("%B"), "Year": MONTHS.year}),
    "year, month, day": (DAYS, {x: getattr(DAYS, x) for x in ("year", "month", "day")}),
    **written(QUARTERS, "%YQ%q|%Y/Q%q|%Y q%q|%qQ%Y|%qQ%y|Q%q-%y|%Y:%q|%Y%q"),
    **written(MONTHS, "%Y-%m|%YM%m|%Y:%m|%m/%Y|%b-%y|%y-%b|%Y %b|%B %Y"),
    **written(FIRSTS, "%d/%m/%y|%d.%m.%Y|%d-%b-%y|%d%b%Y| %Y-%m-%d |%m-%d-%Y"),
    **written(DAYS, "%m/%d/%y|%d/%m/%Y|%y/%m/%d|%b %d, %Y|%Y/%m/%d"),
    **written(HOURS.tz_convert("UTC"), "%m/%d/%Y %I:%M %p|%d.%m.%y %H:%M:%S"),
}
# Labels that are not parsed, and whose rows must come in order.
UNREAD = {
    "serial days": {"Date": (FIRSTS - pd.Timestamp("1899-12-30")).days},
    "Unix times": {"timestamp": WEEKS.as_unit("s").asi8},
    "fractions": {"date": np.round(1995 + np.arange(N) / 12, 2)},
    "Portuguese": {"mes": foreign("jan fev mar abr mai jun jul ago set out nov dez")},
    "German": {"Monat": foreign("Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez")},
    "short years": {
        "m": foreign("ene feb mar abr may jun jul ago sep oct nov dic", "{0}-{2:02}")
    },
    "fractions, any name": {"when": 1995 + np.arange(N) / 4},
    "serial days, any name": {"Datum": (DAYS - pd.Timestamp("1899-12-30")).days},
    "foreign years": {"ano": MONTHS.year},
    "days of one year": {"day": DAYS.shift(99, "D").strftime("%A, %B %d, %Y")},
    "a count": {"time": np.arange(N)},
    "ISO weeks": {"week": WEEKS.strftime("%G-W%V")},
    "weeks in digits": {"week": WEEKS.strftime("%G%V").astype(int)},
    "fiscal years": {"FY": [f"{x}/{(x + 1) % 100:02}" for x in YEARS.year]},
    "seasons": {"SEAS": ["DJF", "MAM", "JJA", "SON"] * (N // 4), "YR": QUARTERS.year},
}
# Labels whose order shows only in their steps, and so only if they run one way.
KNOWN_BY_THEIR_STEPS = {
    *("years", "foreign years", "a count", "days of one year"),
    *("fractions, any name", "serial days, any name"),
}
ORDERS = {
    "oldest first": np.arange(N),
    "newest first": np.arange(N)[::-1],
    "shuffled": np.random.default_rng(0).permutation(N),
    "two parts": np.r_[N // 2 : N, : N // 2],
}
KINDS = {
    "pandas": lambda table: table,
    "renumbered": lambda table: table.reset_index(drop=True),
    "indexed": lambda table: table.set_index([x for x in table if x not in VALUES]),
    "csv": lambda table: pd.read_csv(io.StringIO(table.to_csv(index=False))),
    "Arrow types": lambda table: pd.read_csv(
        io.StringIO(table.to_csv(index=False)), dtype_backend="pyarrow"
    ),
    "polars": lambda table: pl.read_csv(io.StringIO(table.to_csv(index=False))),
    "Arrow": lambda table: pa.Table.from_pandas(KINDS["csv"](table)),
}


def resid(data, formula=FORMULA, **options):
    """The linear model's residuals, and the number of rows that they span."""
    sample = from_formula(formula, data, 1, trend="ct", **options)._sample
    return np.r_[sample.model.fit.resid[0], len(sample.data.y)]


@cache
def clean(absent=()):
    return resid(pd.DataFrame(VALUES), exclude=list(absent))


def with_flaw(table, flaw):
    labels = [name for name in table if name not in VALUES]
    extra = {
        "blank row": {},
        "note": {labels[0]: "Source: a survey"},
        "total": {labels[0]: "Total", "p": 99.0, "x": 1.0},
        "repeated row": table.iloc[7].to_dict(),
    }[flaw]
    at = 40 if flaw == "blank row" else len(table)
    rows = table.to_dict("records")
    return pd.DataFrame([*rows[:at], extra, *rows[at:]], columns=table.columns)


@settings(max_examples=250)
@given(
    st.sampled_from([*READ, *UNREAD]),
    st.sampled_from(list(ORDERS)),
    st.sampled_from(list(KINDS)),
    st.sampled_from([None, None, "gap", "blank row", "note", "total", "repeated row"]),
)
def test_any_table_gives_the_clean_result_or_is_refused(spelling, order, kind, flaw):
    dates, columns = READ.get(spelling, (None, UNREAD.get(spelling)))
    if order in ("shuffled", "two parts") and spelling in KNOWN_BY_THEIR_STEPS:
        order = "newest first"
    table, absent = pd.DataFrame(columns | VALUES).iloc[ORDERS[order]], ()
    # Pauses in daily data are holidays, and a year alone does not show a stray row.
    if flaw == "gap" and dates is not None and not {*dates} & {*DAYS, *HOURS}:
        absent = 30, 31, 32, 70
        table = table.drop(list(absent))
    elif flaw not in (None, "gap") and not (
        flaw in ("repeated row", "note") and spelling in ("seasons", "foreign years")
    ):
        table = with_flaw(table, flaw)
    try:
        found = resid(KINDS[kind](table))
    except mst.InputError:
        in_order = order == "oldest first" or dates is not None
        ambiguous = "%y" in spelling and order in ("shuffled", "two parts")
        assert not in_order or ambiguous or flaw in ("total", "repeated row")
    else:
        assert flaw != "total"
        np.testing.assert_allclose(found, clean(absent), atol=1e-9)


@pytest.mark.parametrize("spelling", READ)
def test_each_spelling_gives_the_dates_that_it_was_written_from(spelling):
    dates, columns = READ[spelling]
    time = from_formula("p ~ 1", pd.DataFrame(columns | VALUES)[::-1], 0)._sample
    found = time.data.table.time.dates
    if getattr(dates, "tz", None) and not found.tz:
        dates = dates.tz_localize(None)
    assert (found == dates).all()


@pytest.mark.parametrize("spelling", UNREAD)
def test_other_labels_keep_their_order_and_are_not_tested(spelling):
    table = pd.DataFrame(UNREAD[spelling] | VALUES)
    np.testing.assert_allclose(resid(table), clean())
    with pytest.raises(mst.InputError, match="backwards"):
        resid(table[::-1])
    table["p"] = noise(N)
    tested = mst.screen(table, 1, "permutation", None, reps=39).dropna(subset="pvalue")
    assert list(tested.index) == list(VALUES)


def test_ambiguous_dates_need_their_format():
    text = [f"01/07/{year}" for year in YEARS.year]
    table = pd.DataFrame({"date": text, **VALUES})[::-1]
    with pytest.raises(mst.InputError, match="date_format"):
        resid(table)
    for data in (table, table.set_index("date")):
        test = from_formula("x ~ 1", data, 0, date_format="%d/%m/%Y")
        assert test._sample.index[0] == pd.Timestamp("1921-07-01")
    table["p"] = noise(N)
    screened = mst.screen(
        table, 1, "permutation", None, date_format="%d/%m/%Y", reps=39
    )
    assert screened["nobs"].tolist() == [N - 1] * 2


def test_months_that_were_parsed_as_days_are_refused():
    swapped = pd.to_datetime(FIRSTS.strftime("%d/%m/%Y"), format="%m/%d/%Y")
    with pytest.raises(mst.InputError, match="dayfirst"):
        resid(pd.DataFrame(VALUES, swapped))


@pytest.mark.parametrize(
    "stray", ["1999", "1999 M13", "Total 1999", "Annual", "1999-14"]
)
@pytest.mark.parametrize("layout", ["%Y M%m", "%b %Y", "%Y-%m"])
def test_a_year_among_months_is_refused(layout, stray):
    for at in (60, N):
        labels = np.insert(MONTHS.strftime(layout).to_numpy(object), at, stray)
        y = pd.Series(noise(N + 1), labels, name="y")
        with pytest.raises(mst.InputError, match="no date"):
            from_formula("y ~ 1", y.reset_index(), 1)
        with pytest.raises(mst.InputError, match="no date"):
            linearity(y)


def test_quarters_that_turn_into_months_are_refused():
    dates = pd.date_range("1970", periods=N - 30, freq="QS").append(FIRSTS[:30])
    with pytest.raises(mst.InputError, match="more than one frequency"):
        resid(pd.DataFrame(VALUES, dates))


def test_two_columns_of_dates_must_agree():
    table = pd.DataFrame({"start": FIRSTS, "end": FIRSTS.shift(1), **VALUES})[::-1]
    np.testing.assert_allclose(resid(table.assign(vintage="2020-01-01")), clean())
    table["end"] = FIRSTS
    with pytest.raises(mst.InputError, match="dates="):
        resid(table)
    np.testing.assert_allclose(resid(table, dates="start"), clean())
    np.testing.assert_allclose(resid(table[::-1], dates=False), clean())


def test_a_day_beside_its_time():
    hours = HOURS.tz_convert("UTC")
    columns = {"Date": hours.strftime("%d/%m/%Y"), "Time": hours.strftime("%H:%M")}
    np.testing.assert_allclose(resid(pd.DataFrame(columns | VALUES)[::-1]), clean())


def test_series_that_only_resemble_dates_are_tested():
    rng = np.random.default_rng(0)
    columns = {
        "10 year": 5 + noise(N),
        "3 month": 4 + noise(N, 1),
        "waiting time": rng.integers(4000, 9000, N),
        "weekly": 7 * rng.integers(1000, 1030, N),
        "people": 40000 + rng.integers(27, 35, N).cumsum(),
        "price": rng.integers(1900, 2100, N),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert list(mst.screen(columns, 1, reps=9).index) == list(columns)


@pytest.mark.parametrize("first", [0, 2000, 190_000])
def test_leftover_row_numbers_are_no_dates(first):
    for rows in ORDERS.values():
        table = pd.DataFrame(VALUES, first + rows)
        np.testing.assert_allclose(resid(table), clean())
        assert linearity(table["x"]).lmc(9).nobs == N - 1


def test_the_callers_own_series_are_sorted_with_the_table():
    table = pd.DataFrame({"date": FIRSTS, **VALUES})[::-1]
    outside = table.pop("x").to_numpy()  # noqa: F841
    sample = from_formula("p ~ outside", table, 0)._sample
    np.testing.assert_array_equal(sample.data.x[:, 1], VALUES["x"])


@pytest.mark.parametrize(
    ("dates", "absent", "excluded"),
    [
        (QUARTERS, [30, 31], 2),
        (FIRSTS + pd.offsets.MonthEnd(), [13], 1),
        (MONTHS.astype(str), [13, 14], 2),
        (pd.Index(YEARS.year), [20, 21, 22], 3),
        (WEEKS, [51], 1),
        (DAYS, [40, 41, 42], 0),
        (HOURS, [40, 41, 42], 0),
    ],
)
def test_skipped_dates_are_excluded_and_holidays_are_not(dates, absent, excluded):
    y = pd.Series(VALUES["x"], dates, name="y")
    short = y.drop(dates[absent])
    options = {"trend": "ct"}
    expected = linearity(short.to_numpy(), 2, **options)._sample
    if excluded:
        expected = linearity(y, 2, dates[absent], **options)._sample
    for test in (
        linearity(short, 2, **options),
        from_formula("y ~ 1", short.to_frame(), 2, **options),
    ):
        np.testing.assert_allclose(test._sample.model.y, expected.model.y)
        if excluded:
            labels = test._sample.data.index, expected.data.index
            assert list(map(str, labels[0])) == list(map(str, labels[1]))


def test_a_fitted_model_cannot_be_sorted_and_is_refused():
    table = pd.DataFrame({"date": FIRSTS, **VALUES})
    with pytest.raises(mst.InputError, match="backwards"):
        mst.LinearityTest(smf.ols(FORMULA, table[::-1]).fit())
    gappy = mst.LinearityTest(smf.ols(FORMULA, table.drop([30, 31])).fit())
    expected = from_formula(FORMULA, table, 0, exclude=[30, 31])
    np.testing.assert_allclose(gappy._sample.model.y, expected._sample.model.y)


@pytest.mark.parametrize("formula", ["p ~ x", "x ~ 1", "p ~ np.log(x + 9)"])
@pytest.mark.parametrize("cell", [".", "1,5", "n/a", " "])
def test_text_among_numbers_is_named_unless_it_is_excluded(formula, cell):
    table = pd.DataFrame(VALUES, MONTHS)
    spoilt = table.astype({"x": str})
    spoilt.loc["1997-03", "x"] = cell
    with pytest.raises(mst.InputError, match=f"'x' holds {cell!r} at 1997-03"):
        from_formula(formula, spoilt, 1)
    np.testing.assert_allclose(
        *(resid(data, formula, exclude="1997-03") for data in (spoilt, table))
    )


@pytest.mark.parametrize(
    ("index", "period"),
    [(QUARTERS, 4), (MONTHS.strftime("%b %Y"), 12), (WEEKS, 52), (HOURS, 24)],
)
def test_the_seasons_follow_from_the_dates(index, period):
    test = from_formula("x ~ 1", pd.DataFrame(VALUES, index), 1, seasonal=True)
    assert len(test._sample.data.terms) == period == test._sample.data.seasons[0].number


@pytest.mark.parametrize("index", [YEARS, DAYS, pd.RangeIndex(N)])
def test_dates_without_a_cycle_ask_for_the_period(index):
    with pytest.raises(mst.InputError, match="period="):
        from_formula("x ~ 1", pd.DataFrame(VALUES, index), 1, seasonal=True)


def test_the_threads_of_screen_never_touch_the_warning_filters(monkeypatch):
    """On threads, catch_warnings can leave its filters behind for good."""

    def spy(self):
        threads.add(threading.current_thread())
        return enter(self)

    options = {"seasonal": True, "exclude": "1997", "reps": 19, "correction": None}
    threads, enter = {threading.main_thread()}, warnings.catch_warnings.__enter__
    monkeypatch.setattr(warnings.catch_warnings, "__enter__", spy)
    for dates in (FIRSTS, MONTHS, FIRSTS.strftime("%d/%m/%Y")):
        table = pd.DataFrame({"date": dates, "a": noise(N), "b": noise(N, 1)})
        with joblib.parallel_config("threading"):
            for data in (table, table.set_index("date")):
                mst.screen(data, 1, "permutation", n_jobs=2, **options)
    assert len(threads) == 1
