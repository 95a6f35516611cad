"""Labels that are valid, but are not the usual periods or month starts."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.sm_exceptions import SpecificationWarning
from support import linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._inputs.dates.following import following
from statsmodels_mstest._inputs.dates.order import check_dates, unchecked_order_notes
from statsmodels_mstest._inputs.dates.seasons import count_seasons

from_formula = mst.LinearityTest.from_formula


@pytest.mark.parametrize(
    ("offset", "seasons"),
    [
        (pd.DateOffset(months=1), 12),
        (pd.DateOffset(months=3), 4),
        (pd.DateOffset(years=1), 1),
        (pd.DateOffset(weeks=1), 52),
        (pd.DateOffset(days=10), None),
        (pd.DateOffset(days=1), None),
        (pd.offsets.SemiMonthEnd(), None),
        (pd.offsets.WeekOfMonth(week=2, weekday=4), 12),
        (pd.offsets.Easter(), None),
        (pd.offsets.CDay(weekmask="Mon Wed Fri"), None),
    ],
    ids=str,
)
def test_any_offset_can_be_tested_and_continued(offset, seasons):
    dates = pd.date_range("1950-01-15", periods=62, freq=offset)
    data = pd.DataFrame({"y": noise(60)}, dates[:60])
    found = linearity(data["y"], exclude=dates[30]).lmc(9, rng=0)
    assert found.statistic == linearity(noise(60), exclude=30).lmc(9).statistic
    assert mst.screen(data, 1, reps=19).loc["y", "nobs"] == 59
    assert following(dates[:60], 2).equals(dates[60:])
    if seasons:
        assert count_seasons(dates) == seasons


def test_mid_month_dates_continue_without_their_offset():
    dates = pd.date_range("2000-01-15", periods=40, freq=pd.DateOffset(months=1))
    assert following(pd.DatetimeIndex(list(dates[:38])), 2).equals(dates[38:])


def test_periods_never_continue_into_a_closure():
    days = pd.bdate_range(end="2020-01-07", periods=62).to_period("D")
    assert following(days[:60], 2).equals(days[60:])
    assert following(days[:60].delete(20), 2) is None
    hours = pd.period_range("2020-01-01", periods=400, freq="h")
    assert following(hours[hours.hour.isin([8, 9, 10])], 2) is None
    assert following(hours[:398].delete(20), 2).equals(hours[398:])


@pytest.mark.parametrize(
    "labels",
    [np.arange(60)[::-1], np.r_[:30, :30], np.random.default_rng(0).permutation(60)],
    ids=["sorted", "concatenated", "shuffled"],
)
def test_old_row_numbers_get_a_note(labels):
    y = pd.Series(noise(60), labels)
    for test in (linearity(y), from_formula("y ~ 1", y.to_frame("y"), 1)):
        assert "reset_index" in str(test.lmc(9).summary())
    assert not unchecked_order_notes(pd.Index(np.unique(labels)))


@pytest.mark.parametrize("step", [1, 3])
def test_three_initials_beside_a_year_name_the_middle_month(step):
    codes = ["DJFMAMJJASONDJ"[i : i + 3] for i in range(0, 12, step)]
    years = np.repeat(range(1990, 2000), len(codes))
    data = pd.DataFrame({"code": codes * 10, "year": years, "y": noise(len(years))})
    index = from_formula("y ~ 1", data, 1)._sample.data.index
    assert index.equals(pd.period_range("1990-01", "1999-12", freq="M")[::step])
    with pytest.warns(SpecificationWarning, match="seasons") as caught:
        from_formula("y ~ 1", data.assign(code=data["code"].str.swapcase() + "é1"), 1)
    assert "drop or average" not in str(caught[0].message)


def without(times, *pauses):
    for start, end in pauses:
        times = times[(times < f"2022-06-{start}") | (times >= f"2022-06-{end}")]
    return times


def test_a_pause_in_a_short_intraday_sample_must_be_a_closure():
    clock = pd.date_range("2022-06-06", "2022-06-17", freq="10min")  # from a Monday
    for pause in (("07 04:20", "12 11:00"), ("08 10:00", "10 03:00")):
        assert check_dates(without(clock[:1100], pause))
    weekend = ("10 22:00", "12 22:00")
    assert not check_dates(without(clock, weekend))
    assert not check_dates(without(clock, weekend, ("14 18:00", "15 22:00")))
    office = clock[clock.hour.isin(range(9, 17)) & (clock.day_of_week < 5)]
    assert not check_dates(without(office, ("08 13:00", "10 09:00")))
