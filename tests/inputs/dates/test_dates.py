import threading
import traceback
import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.tools.sm_exceptions import SpecificationWarning
from support import assert_same, linearity, noise, quietly, run

import statsmodels_mstest as mst
from statsmodels_mstest._inputs.dates.labels import as_dates, instants
from statsmodels_mstest._inputs.dates.order import check_dates
from statsmodels_mstest._inputs.specification import specify

from_formula = mst.LinearityTest.from_formula
QUARTERS = pd.period_range("1959Q1", "2009Q3", freq="Q")
MONTHS = pd.period_range("1995-01", "2012-06", freq="M")
DAYS = pd.bdate_range("1999-10-01", periods=150)
FIRSTS = QUARTERS.to_timestamp()
HOURS = pd.date_range("2021-03-01", periods=90, freq="h")
WEEKS = pd.date_range("2019-01-07", periods=120, freq="W-MON")
YEARS = pd.period_range("1950", "2020", freq="Y")
WRITTEN = [
    (QUARTERS, "%YQ%q|%Y/Q%q|%Y q%q|%qQ%Y|%qQ%y|Q%q-%y|%Y:%q|%Y.%q|%Y%q|%Y Quarter %q"),
    (MONTHS, "%Y-%m|%YM%m|%Y:%m|%Y.%m|%Y%m|%m/%Y|%b-%y|%y-%b|%Y %b|%B %Y|%Y年%m月"),
    (FIRSTS, "%m/%d/%y|%d/%m/%y|%d.%m.%Y|%d-%b-%y|%d%b%Y|%Y%m%d| %Y-%m-%d "),
    (DAYS, "%m/%d/%y|%d/%m/%y|%y/%m/%d|%b %d, %Y|%A, %B %dth %Y|%Y/%m/%d|%Y%j"),
    (HOURS, "%m/%d/%Y %I:%M %p|%d.%m.%y %H:%M:%S|%Y-%m-%dT%H:%M:%SZ|%Y%m%d%H"),
    (WEEKS, "%G-W%V|%G%V|%G %V|Week %V, %G"),
    (YEARS, "%Y|FY%Y"),
]


@pytest.fixture
def frame():
    return pd.DataFrame({"Date": FIRSTS, "y": noise(203)})


def starts(dates):
    return dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates


@pytest.mark.parametrize(("dates", "layouts"), WRITTEN)
def test_text_gives_back_the_dates_it_was_written_from(dates, layouts):
    for layout in layouts.split("|"):
        text = dates.strftime(layout)
        assert (instants(as_dates(text)) == starts(dates)).all(), layout
        assert check_dates(text) == []
        with pytest.raises(mst.InputError, match="backwards"):
            check_dates(text[::-1])


def test_fiscal_years_half_years_and_the_end_of_summer_time():
    autumn = pd.date_range("2021-10-30", periods=60, freq="h", tz="Europe/Paris")
    for labels in (
        [f"{year}/{(year + 1) % 100:02}" for year in range(1980, 2020)],
        [f"{year}:{half}" for year in range(1980, 2020) for half in (1, 2)],
        np.round(1990 + np.arange(99) / 12, 2),
        autumn.astype(str),
    ):
        assert check_dates(pd.Index(labels)) == []
        with pytest.raises(mst.InputError, match="backwards"):
            check_dates(pd.Index(labels)[::-1])


@pytest.mark.parametrize(
    "labels",
    [
        DAYS.strftime("%b %d"),
        HOURS.strftime("%H:%M"),
        [f"{season} {year}" for year in range(1990, 2020) for season in ("wet", "dry")],
        MONTHS.strftime("%b %Y").str.replace("May", "Mai").str.replace("Oct", "Okt"),
    ],
)
def test_the_summary_says_when_the_order_was_not_checked(labels):
    y = pd.Series(noise(len(labels)), labels, name="y")
    for test in (linearity(y), from_formula("y ~ 1", y.reset_index(), 1)):
        assert "order was not checked" in " ".join(str(run(test, "lmc")).split())


def test_other_labels_get_no_such_note():
    y = pd.Series(noise(60), [f"plot {i}" for i in range(60)])
    assert "not checked" not in " ".join(str(run(linearity(y), "lmc")).split())


def test_a_long_pause_in_daily_data_is_a_gap_and_a_holiday_is_not():
    assert check_dates(DAYS.delete(range(60, 67))) == []
    assert "daily index skips" in check_dates(DAYS.delete(range(60, 90)))[0]


@pytest.mark.parametrize("layout", ["%Y-%m-%d", "%b-%y", "%Y%m"])
def test_a_total_below_the_dates(frame, layout):
    frame["Date"] = frame.Date.dt.strftime(layout)
    frame.loc[203] = "Total", 1.5
    for data in (frame, frame.set_index("Date")):
        with pytest.warns(SpecificationWarning, match="'Total' is tested"):
            from_formula("y ~ 1", data, 1)
    frame.loc[203] = "Source: a survey", np.nan
    assert run(from_formula("y ~ 1", frame, 1), "lmc").nobs == 202


COLUMNS = {
    "parsed": {"Date": FIRSTS},
    "text": {"when": FIRSTS.strftime("%m/%d/%y")},
    "periods": {"when": QUARTERS},
    "digits": {"DATE": QUARTERS.strftime("%Y%m").astype(int)},
    "a pair": {"year": 1.0 * QUARTERS.year, "quarter": 1.0 * QUARTERS.quarter},
}


@pytest.mark.parametrize("kind", COLUMNS)
@pytest.mark.filterwarnings("ignore:lmc rejects")
def test_dates_in_a_column_label_the_sample_and_are_checked(kind):
    frame = pd.DataFrame({"y": noise(203), **COLUMNS[kind]})
    expected = from_formula("y ~ 1", frame[["y"]].set_axis(QUARTERS), 1, exclude="1970")
    results = run(from_formula("y ~ 1", frame, 1, exclude="1970"), "lmc")
    assert_same(results, run(expected, "lmc"))
    table = mst.screen(frame, 1, exclude="1970", reps=99, rng=0)
    assert table["pvalue"].to_dict() == {"y": results.pvalue}

    names = list(COLUMNS[kind])
    for bad, message in (
        (frame[::-1], "backwards.*sort_values"),
        (pd.concat([frame, frame]), "repeated"),
        (frame.drop(range(90, 98)), "skips periods"),
    ):
        bad = bad.reset_index(drop=True)
        for call in (
            lambda data, **k: from_formula("y ~ 1", data, 1, **k),
            lambda data, **k: mst.screen(data, 1, reps=99, **k),
        ):
            with pytest.warns(SpecificationWarning, match=f"{message}.*dates=False"):
                call(bad)
            if message != "skips periods":
                with pytest.raises(mst.InputError, match=message):
                    call(bad, dates=names)
        from_formula("y ~ 1", bad, 1, dates=False)


def test_the_dates_in_the_data_of_an_ols_formula(frame):
    with pytest.warns(SpecificationWarning, match="backwards"):
        mst.LinearityTest(smf.ols("y ~ 1", frame[::-1]).fit())


def test_columns_that_are_not_the_dates(frame):
    others = {
        "vintage": "2020-01-01",
        "price": 2000 + 30 * noise(203),
        "year": QUARTERS.year,
    }
    data = frame.assign(**others).iloc[:, ::-1]
    assert "1959-04-01 - 2009-07-01" in str(run(from_formula("y ~ 1", data, 1), "lmc"))
    assert "1 - 202" in str(
        run(from_formula("y ~ 1", data.drop(columns="Date"), 1), "lmc")
    )


def test_a_year_and_quarter_that_were_differenced_with_the_rest():
    frame = pd.DataFrame({"y": noise(203), **COLUMNS["a pair"]}).diff()
    with quietly():
        assert mst.screen(frame, 1, reps=99).loc["y", "nobs"] == 201


def test_a_panel_in_order_of_date(frame):
    with pytest.warns(SpecificationWarning, match="repeated"):
        from_formula("y ~ 1", {"Date": FIRSTS[:20].repeat(50), "y": noise(1000)}, 1)


@pytest.mark.parametrize("days", [HOURS.normalize(), HOURS.strftime("%d/%m/%Y")])
def test_the_day_and_the_time_in_two_columns(days):
    frame = pd.DataFrame(
        {"Date": days, "Time": HOURS.strftime("%H:%M"), "y": noise(90)}
    )
    assert run(from_formula("y ~ 1", frame, 0, exclude="2021-03-02"), "lmc").nobs == 66
    with pytest.warns(SpecificationWarning, match="backwards"):
        from_formula("y ~ 1", frame[::-1], 1)


def test_row_labels_still_serve_for_exclude(frame):
    by_date = run(from_formula("y ~ 1", frame, 1, exclude="1970"), "lmc")
    for exclude in (slice(44, 47), frame.Date.dt.year == 1970):
        assert_same(
            run(from_formula("y ~ 1", frame, 1, exclude=exclude), "lmc"), by_date
        )


def test_a_row_that_a_difference_uses_up_is_checked_too(frame):
    with pytest.raises(mst.InputError, match="backwards"):
        from_formula("y.diff() ~ 1", frame.iloc[np.r_[202, :202]], 1, dates="Date")


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ("date", "no column 'date'.*Did you mean 'Date'"),
        ("name", "'a', which cannot be read"),
        ("count", "backwards: 202 follows 203"),
        (FIRSTS, "name of a column"),
    ],
)
def test_a_bad_dates_argument(frame, dates, message):
    frame = frame.assign(name="a", count=range(203, 0, -1))
    with pytest.raises(mst.InputError, match=message):
        from_formula("y ~ 1", frame, 1, dates=dates)


@pytest.mark.parametrize("lags", [0, 2])
def test_statsmodels_own_dates_argument(lags):
    def fitted(dates):
        with quietly():
            if lags:
                model = sm.tsa.MarkovAutoregression(
                    noise(203), 2, lags, dates=dates, switching_ar=False
                )
            else:
                model = sm.tsa.MarkovRegression(noise(203), 2, dates=dates)
            return model.smooth(model.start_params)

    results = fitted(FIRSTS).test_markov_switching("lmc", 9)
    assert f"{FIRSTS[lags].date()} - 2009-07-01" in str(results)
    with pytest.raises(mst.InputError, match="dates= run backwards"):
        mst.LinearityTest(fitted(FIRSTS[::-1]))


@pytest.mark.parametrize(
    ("index", "period"),
    [
        (QUARTERS, 4),
        (FIRSTS.strftime("%d/%m/%y"), 4),
        (QUARTERS.strftime("%b %Y"), 4),
        (MONTHS.astype(str), 12),
        (DAYS, 5),
        (pd.date_range("2020", periods=60, freq="2D"), 7),
        (HOURS, 24),
    ],
)
def test_the_seasons_follow_from_the_dates(index, period):
    assert specify(index, 1, seasonal=True).fixed.shape[1] == period


def test_a_frequency_without_seasons_asks_for_the_period():
    index = pd.date_range("2021", periods=960, freq="15min")
    with pytest.raises(mst.InputError, match=r"15min.*period="):
        specify(index, 8, seasonal=True)


def test_the_threads_of_screen_never_touch_the_warning_filters(frame, monkeypatch):
    """On threads, catch_warnings can leave its filters behind for good."""

    def spy(self):
        if threading.current_thread() is not threading.main_thread():
            callers.append(traceback.format_stack(limit=9))
        return enter(self)

    options = {"seasonal": True, "exclude": "1970", "reps": 19, "correction": None}
    callers, enter = [], warnings.catch_warnings.__enter__
    monkeypatch.setattr(warnings.catch_warnings, "__enter__", spy)
    for dates in (FIRSTS, QUARTERS, FIRSTS.strftime("%d/%m/%Y"), FIRSTS.astype(str)):
        data = frame.assign(Date=dates, late=frame.y[9:], early=frame.y[:-9])
        data["gap"] = frame.y.drop(100)
        with joblib.parallel_config("threading"):
            for table in (data, data.set_index("Date")):
                mst.screen(table, 1, "permutation", n_jobs=2, **options)
    assert not callers, "".join(callers[0])


def test_years_of_two_digits_are_said_to_be_unchecked():
    quarters = pd.period_range("1951Q1", periods=80, freq="Q")[::-1]
    data = pd.DataFrame(
        {"yr": quarters.year - 1900, "qtr": quarters.quarter, "y": noise(80)}
    )
    (note,) = mst.LinearityTest.from_formula("y ~ 1", data, 1)._sample.notes
    assert "'yr'" in note
    with pytest.warns(SpecificationWarning, match="backwards"):
        mst.LinearityTest.from_formula("y ~ 1", data.assign(yr=data.yr + 1900), 1)
