import numpy as np
import pandas as pd
import pytest

from statsmodels_mstest._inputs.dates.seasons import calendar_seasons

DAYS = pd.bdate_range("2021-01-06", periods=90)
MONTHS = pd.period_range("1990-03", periods=60, freq="M")
HOURS = pd.date_range("2021-03-26", periods=200, freq="h", tz="Europe/Paris")


@pytest.mark.parametrize(
    ("index", "name", "count", "first", "period"),
    [
        (pd.period_range("1990Q2", periods=40, freq="Q"), "quarter", 4, 1, 4),
        (pd.date_range("1990-02", periods=40, freq="QS-FEB"), "quarter", 4, 0, 4),
        (MONTHS, "month", 12, 2, 12),
        (MONTHS.strftime("%b %Y"), "month", 12, 2, 12),
        (MONTHS.delete(20), "month", 12, 2, None),
        (DAYS, "weekday", 5, 2, 5),
        (DAYS.delete([9, 40]), "weekday", 5, 2, None),
        (pd.date_range("2021-01-03", periods=30), "weekday", 7, 6, 7),
        (HOURS[:48], "hour", 24, 0, 24),
        (HOURS, "hour", 24, 0, None),
        (HOURS[(HOURS.hour > 8) & (HOURS.hour < 17)], "hour", 8, 0, None),
        (pd.date_range("2019", periods=200, freq="W"), "week", 52, 0, None),
    ],
)
def test_the_seasons_of_the_calendar(index, name, count, first, period):
    seasons = calendar_seasons(index)[0]
    assert (seasons.name, seasons.number, seasons.period) == (name, count, period)
    assert seasons.codes[0] == first
    if isinstance(index, pd.DatetimeIndex):
        numbers = np.minimum(eval(f"index.{seasons.attribute}"), 52)
        np.testing.assert_array_equal(seasons.codes, numbers - numbers.min())


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1950", periods=50, freq="Y"),
        DAYS[::-1],
        DAYS[:1],
        pd.date_range("2021", periods=50, freq="s"),
    ],
)
def test_labels_without_seasons(index):
    assert not calendar_seasons(index)


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(50), pd.Index(list("abcdef")), DAYS.insert(3, pd.NaT)]
)
def test_labels_without_dates_get_only_guesses(index):
    found = [(x.attribute, x.period) for x in calendar_seasons(index)]
    assert found == [(None, 4), (None, 12)]
