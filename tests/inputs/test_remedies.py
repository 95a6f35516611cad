"""The code that a message proposes is run, and the problem goes."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from support import assert_same, fit, linearity, noise, run

import statsmodels_mstest as mst

MONTHS = pd.date_range("1990-01-01", periods=120, freq="MS")
Y = noise(120).round(3)
CLEAN = run(linearity(Y), "lmc")


def check(data, formula="y ~ 1", **options):
    return mst.LinearityTest.from_formula(formula, data, 1, **options)


def proposed(pattern, call, *args, **options):
    with pytest.raises(mst.InputError) as error:
        call(*args, **options)
    return re.search(pattern, str(error.value))[1]


def assert_clean(test):
    assert_same(run(test, "lmc"), CLEAN, 0)


def test_market_holidays():
    data = pd.DataFrame({"y": np.insert(Y, [20, 50, 50, 90], np.nan)})
    data.index = pd.bdate_range("2020-01-01", periods=124)
    pattern = r"with (dropna\(\))"
    assert_clean(check(eval(f"data.{proposed(pattern, check, data)}")))
    irregular = data.y.set_axis(pd.bdate_range("2020-01-01", periods=125).delete(5))
    for y in (data.y, irregular):
        code = proposed(pattern, linearity, y, missing="drop")
        assert_clean(linearity(eval(f"y.{code}")))
    monthly = data.set_axis(pd.period_range("2000", periods=124, freq="M"))
    assert "dropna" not in proposed("(.*)", check, monthly)


@pytest.mark.parametrize(
    "footer",
    [
        ",The June 2020 value is an estimate\n",
        "Note:,1/ Revised in 2019\nSource: a survey,\n",
    ],
)
def test_notes_below_the_table(footer):
    text = pd.DataFrame({"date": MONTHS, "y": Y}).to_csv(index=False) + footer
    options = proposed(r"pass (.*) to read_csv", check, pd.read_csv(io.StringIO(text)))
    assert_clean(check(pd.read_csv(io.StringIO(text), **eval(f"dict({options})"))))


@pytest.mark.parametrize("negative", ["\N{MINUS SIGN}{}", "({})", "{}-"])
def test_other_minus_signs(negative):
    data = pd.DataFrame({"y": [negative.format(-x) if x < 0 else str(x) for x in Y]})
    code = proposed(r"with (\.str.*), then", check, data)
    assert_clean(check(data.assign(y=pd.to_numeric(eval(f"data.y{code}")))))


def test_a_code_in_the_last_rows_is_no_footer():
    data = pd.DataFrame({"date": MONTHS, "y": [*map(str, Y[:-1]), "not available"]})
    assert proposed(r"pass (\w+)=", check, data) == "na_values"


@pytest.mark.parametrize(
    "dates", [MONTHS, MONTHS.strftime("%Y-%m"), MONTHS.strftime("%Y%m").astype(int)]
)
@pytest.mark.parametrize("as_index", [False, True])
def test_blank_rows(dates, as_index):
    data = pd.DataFrame({"date": dates, "y": Y}, np.r_[:50, 52:122]).reindex(range(122))
    data = data.set_index("date") if as_index else data
    assert_clean(check(eval("data." + proposed(r"with (dropna\S+),", check, data))))


@pytest.mark.parametrize(
    "columns",
    [
        {"date": MONTHS},
        {"date": MONTHS.strftime("%Y-%m")},
        {"date": MONTHS.strftime("%d/%m/%Y")},
        {"date": MONTHS.strftime("%b-%y")},
        {"date": pd.period_range("1990", periods=120, freq="Q").strftime("Q%q %Y")},
        {"date": pd.date_range("2020", periods=120, freq="5h").strftime("%x %I:%M %p")},
        {"Year": MONTHS.year, "Month": MONTHS.month},
        {"Year": MONTHS.year, "Month": MONTHS.strftime("%B")},
    ],
)
@pytest.mark.parametrize("as_index", [False, True])
def test_rows_out_of_order(columns, as_index):
    frame, names = pd.DataFrame(columns).assign(y=Y), list(columns)
    for data in (frame[::-1], frame.sample(frac=1, random_state=0)):
        data = data.set_index(names) if as_index else data
        pattern = r"(?:Call |Pass data\.)(.*) (?:on the data|instead)"
        code = proposed(pattern, check, data, dates=names)
        assert_clean(check(eval(f"data.{code}"), dates=names))


def test_the_hour_that_repeats_in_autumn():
    hours = pd.date_range("2019-10-25", periods=120, freq="h", tz="Europe/Berlin")
    data = pd.DataFrame({"y": Y}, hours.tz_localize(None))
    assert_clean(check(eval("data." + proposed(r"(tz_localize.*)\.", check, data))))
    twice = data.iloc[np.r_[:10, 9:20]]
    assert "tz_localize" not in proposed("(.*)", check, twice)


@pytest.mark.parametrize(
    "others", [[("Open", "ABC")], [("Y", "XYZ"), ("Open", "ABC"), ("Open", "XYZ")]]
)
@pytest.mark.parametrize("swap", [False, True])
def test_columns_in_two_levels(others, swap):
    data = pd.DataFrame({("Y", "ABC"): Y} | dict.fromkeys(others, 1.0))
    data = data.swaplevel(axis=1) if swap else data
    code = proposed(r"pass (.*) instead", check, data, "Y ~ 1")
    assert_clean(check(eval(code), "Y ~ 1"))


@pytest.mark.parametrize(
    "name", ["a-b", "c-d", "real gdp", "S&P 500", "10y", "gdp.real", "yield", "gdp (%)"]
)
def test_a_name_that_is_not_a_word(name):
    data = pd.DataFrame({name: Y, "a": noise(120, 1), "b": noise(120, 2)})
    formula = proposed(r"write (.*)\.$", check, data, f"{name} ~ 1")
    assert_clean(check(data, eval(formula)))


def test_a_difference_of_columns_is_still_one():
    data = pd.DataFrame({"a-b": 0.0, "a": Y, "b": 0.0})
    assert_clean(check(data, "I(a-b) ~ 1"))


@pytest.mark.parametrize("rows", [[7], range(5, 60, 9)])
@pytest.mark.parametrize("as_labels", [False, True])
def test_a_gap_is_added_to_what_is_excluded_already(rows, as_labels):
    mask = np.isin(np.arange(120), rows)
    y = pd.Series(Y, MONTHS).mask(np.arange(120) == 100)
    your_exclude = list(MONTHS[mask]) if as_labels else mask
    expected = linearity(y.fillna(0), exclude=mask | y.isna())
    for call in (
        lambda **k: check(y.to_frame("y"), **k),
        lambda **k: mst.LinearityTest(fit(y, missing="drop"), **k),
    ):
        code = proposed(r"exclude=(\[.*\])", call, exclude=your_exclude)
        assert len(code) < 40
        assert_same(run(call(exclude=eval(code)), "lmc"), run(expected, "lmc"))
