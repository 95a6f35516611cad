"""Dates in every guise are checked, or the user is told that they were not."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.sm_exceptions import SpecificationWarning
from support import linearity, noise, quietly, run

import statsmodels_mstest as mst
from statsmodels_mstest._inputs.dates.labels import as_dates
from statsmodels_mstest._inputs.dates.order import check_dates

MONTHS = pd.date_range("1990-01-01", periods=120, freq="MS")
DAYS = pd.bdate_range("2019-01-01", periods=300).delete([14, 100, 101])
SUNDAYS = pd.date_range("2013-01-06", periods=170, freq="7D")
HOURS = pd.date_range("2021-03-15", periods=24 * 70, freq="h", tz="Europe/Paris")
TRADING = HOURS[(HOURS.day_of_week < 5) & HOURS.hour.isin(range(9, 17))]


def table(columns):
    frame = pd.DataFrame({name: np.asarray(cells) for name, cells in columns.items()})
    return frame.assign(y=noise(len(frame)))


def check(frame, **options):
    return mst.LinearityTest.from_formula("y ~ 1", frame, 1, **options)


def summary(test):
    return " ".join(str(run(test, "lmc", reps=9)).split())


def serial(dates):
    return (dates - pd.Timestamp("1899-12-30")).days


WEDNESDAYS = SUNDAYS + pd.Timedelta(days=3)
EPIDEMIC = {"YEAR": WEDNESDAYS.year, "WEEK": (WEDNESDAYS.day_of_year + 6) // 7}
COLUMNS = {
    "ISO weeks": SUNDAYS.isocalendar()[["year", "week"]].astype(int).to_dict("list"),
    "epidemiologists' weeks": EPIDEMIC,
    "weeks from 0": {"Yr": SUNDAYS.year, "WeekNo": SUNDAYS.strftime("%W").astype(int)},
    "weeks in digits": {"epiweek": 100 * EPIDEMIC["YEAR"] + EPIDEMIC["WEEK"]},
    "days of the year": {"year": DAYS.year, "doy": DAYS.day_of_year},
    "a quarter too": {
        "FiscalYear": MONTHS.year,
        "mo": MONTHS.month,
        "q": MONTHS.quarter,
    },
    "down to hours": {x: getattr(TRADING, x) for x in ("year", "month", "day", "hour")},
    "a date and an hour": {"date": TRADING.strftime("%m/%d/%Y"), "hour": TRADING.hour},
    "hours in digits": {"time": TRADING.strftime("%Y%m%d%H%M").astype(int)},
    "days in digits, any name": {"caldt": DAYS.strftime("%Y%m%d").astype(int)},
    "serial text": {"Date": serial(MONTHS).astype(str)},
    "serial months": {"obs": serial(MONTHS)},
    "serial month ends": {"Month": serial(MONTHS + pd.offsets.BMonthEnd()) * 1.0},
    "serial days": {"when": serial(DAYS)},
    "serial hours": {"Time": serial(TRADING.tz_localize(None)) + TRADING.hour / 24},
    "Unix seconds": {"timestamp": TRADING.as_unit("s").asi8},
    "Unix milliseconds": {"t": SUNDAYS.as_unit("ms").asi8},
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_dates_in_columns_are_checked_and_never_tested(kind):
    frame = table(COLUMNS[kind])
    counts = kind.startswith(("serial", "Unix"))
    assert ("not read as dates" in summary(check(frame))) == counts
    tested = mst.screen(frame.drop(columns="q", errors="ignore"), 1, reps=19)
    assert list(tested.index) == ["y"]
    third = len(frame) // 3
    for bad, message in (
        (frame[::-1], "backwards"),
        (frame.iloc[np.arange(len(frame)).repeat(3)], "repeated"),
        (frame.drop(range(third, 2 * third)), "skips periods"),
    ):
        with pytest.warns(SpecificationWarning, match=message):
            check(bad.reset_index(drop=True))


def test_serial_dates_as_the_index_and_the_code_that_converts_them():
    labels = serial(MONTHS)
    y = pd.Series(noise(120), labels)
    code = summary(linearity(y)).partition("dates, ")[2].partition(" converts")[0]
    assert (eval(code) == MONTHS).all()
    for index in (labels, MONTHS - MONTHS[0]):
        with pytest.raises(mst.InputError, match="backwards"):
            linearity(y.set_axis(index)[::-1])


def test_series_that_only_resemble_dates_are_tested():
    rng = np.random.default_rng(0)
    columns = {
        "10 year": 5 + noise(120),
        "3 month": 4 + noise(120, 1),
        "waiting time": rng.integers(4000, 9000, 120),
        "weekly": 7 * rng.integers(1000, 1030, 120),
        "people": 40000 + rng.integers(27, 35, 120).cumsum() + np.arange(120) // 2,
        "price": rng.integers(1900, 2100, 120),
    }
    with quietly():
        assert list(mst.screen(table(columns), 1, reps=9).index) == [*columns, "y"]


def test_years_under_another_name_and_numbers_that_cannot_be_read():
    with pytest.warns(SpecificationWarning, match="backwards"):
        check(table({"Jahr": range(2020, 1960, -1)}))
    frame = table({"date": MONTHS.strftime("%d%m%Y").astype(int)})
    assert "order was not checked" in summary(check(frame))


def test_a_week_53_is_a_week_like_any_other():
    frame = table(EPIDEMIC)
    assert frame.WEEK.max() == 53
    index = check(frame, dates=["YEAR", "WEEK"])._sample.data.index
    assert (index == SUNDAYS).all()
    from_new_year = [(year, week) for year in (2020, 2021) for week in range(1, 54)]
    assert check_dates(pd.MultiIndex.from_tuples(from_new_year)) == []


def test_a_column_of_years_alone():
    assert "not checked within them" in summary(check(table({"year": MONTHS.year})))
    panel = {"year": np.repeat(range(1990, 2020), 4), "state": list("abcd") * 30}
    for columns in (panel, {"year": MONTHS.year[::-1]}):
        with pytest.warns(SpecificationWarning, match="repeated"):
            check(table(columns))


def test_a_day_and_its_time_are_no_panel():
    for days in (HOURS.strftime("%Y-%m-%d"), HOURS.normalize(), HOURS.date):
        for times in (HOURS.strftime("%H:%M"), HOURS.time):
            index = pd.MultiIndex.from_arrays([days, times])
            assert check_dates(index) == []
            with pytest.raises(mst.InputError, match="backwards"):
                check_dates(index[::-1])


def test_a_panel_whose_outer_level_holds_the_dates():
    y = pd.Series(noise(240), pd.MultiIndex.from_product([MONTHS, ["a", "b"]]))
    with pytest.warns(SpecificationWarning, match="repeated"):
        linearity(y)
    linearity(y[::2])
    with pytest.warns(SpecificationWarning, match="backwards"):
        linearity(y[::-2])


CODES = list(MONTHS.strftime("%Y%m").astype(int))


@pytest.mark.parametrize(
    ("labels", "stray"),
    [
        (CODES + list(range(1990, 2000)), "1990"),
        (list(map(str, CODES + list(range(1990, 2000)))), "1990"),
        (sorted(CODES + list(range(199013, 200000, 100))), "199013"),
        (
            [f"{year} M{m:02}" for year in range(1990, 2000) for m in range(1, 14)],
            "M13",
        ),
    ],
)
def test_annual_rows_among_the_monthly_ones(labels, stray):
    frame = table({"Unnamed: 0": labels})
    for data in (frame, frame.set_index("Unnamed: 0").rename_axis(None)):
        with pytest.warns(SpecificationWarning, match=f"{stray}' is tested.*10 such"):
            check(data)


def test_row_numbers_are_no_weeks():
    assert as_dates(pd.Index(np.delete(np.arange(190_001, 190_154), 70))) is None


def without(dates, start, days):
    return dates[
        (dates < start) | (dates >= dates[dates >= start][0] + pd.Timedelta(days, "D"))
    ]


CURRENCIES = HOURS[HOURS.day_of_week < 5]


@pytest.mark.parametrize(
    ("dates", "harmless", "gap"),
    [
        (HOURS, 0, 0.25),
        (HOURS.tz_localize(None), 0, 0.25),
        (CURRENCIES, 1, 6),
        (TRADING, 9, 25),
        (HOURS[0] + pd.to_timedelta(np.exp(noise(1500)).cumsum(), "h"), 3, 25),
        (pd.date_range("2021-03-15", periods=60, freq="14D"), 0, 14),
        (pd.date_range("2020-04-01", periods=40, freq="6MS"), 0, 100),
    ],
)
def test_a_gap_is_told_from_a_closure_whatever_the_spacing(dates, harmless, gap):
    assert check_dates(without(dates, "2021-04-05", harmless)) == []
    assert "skips periods" in check_dates(without(dates, "2021-04-05", gap))[0]


@pytest.mark.parametrize(
    "labels",
    [
        HOURS.time[:24],
        pd.Index(MONTHS.strftime("%d%m%Y").astype(int), name="trade_date"),
        [*DAYS[:30].strftime("%Y%m%d").astype(int), *CODES[:30]],
        pd.CategoricalIndex(DAYS[:60].strftime("%b %d")),
        pd.MultiIndex.from_product([["US"], DAYS[:60].strftime("%b %d")]),
    ],
)
def test_labels_that_cannot_be_read_get_a_note(labels):
    y = pd.Series(noise(len(labels)), labels)
    assert "order was not checked" in summary(linearity(y))
