from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.deterministic import DeterministicProcess
from support import assert_same, linearity, noise, run

import statsmodels_mstest as mst

from_formula = mst.LinearityTest.from_formula


@pytest.fixture
def data(gnp):
    columns = {"gdp": np.exp(gnp.cumsum() / 100), "y": gnp, "oil": 5 + noise(135)}
    return pd.DataFrame(columns).assign(
        era=np.repeat(["a", "b", "c"], 45), unused=np.nan
    )


def assert_like(test, y, lags, **model):
    assert_same(run(test, "mmc"), run(linearity(y, lags, **model), "mmc"), 1e-8)


def test_transforms_on_both_sides_and_trimmed_ends(data):
    copy = data.copy()
    test = from_formula("np.log(gdp).diff() ~ np.log(oil).shift(-2)", data, lags=4)
    assert_like(
        test, np.log(data.gdp).diff()[1:-2], 4, exog=np.log(data.oil.to_numpy()[3:])
    )
    results = run(test, "lmc")
    assert "1952Q3 - 1984Q2" in str(results)
    assert results.ar_params.columns[0] == "np.log(gdp).diff().L1"
    pd.testing.assert_frame_equal(data, copy)


@pytest.mark.parametrize("dtype", [object, "string", "category"])
@pytest.mark.parametrize("formula", ["y ~ era", "y ~ C(era) - 1"])
def test_categoricals(data, dtype, formula):
    test = from_formula(formula, data.astype({"era": dtype}), 1)
    assert_like(test, data.y, 1, exog=pd.get_dummies(data.era, dtype=float).iloc[:, 1:])


def test_the_callers_names_and_autoregs_options(data):
    def cube(x):
        return x**3

    test = from_formula(
        "cube(y) ~ 1", data, [1, 4], trend="ct", seasonal=True, hold_back=6
    )
    assert_like(test, cube(data.y), [1, 4], trend="ct", seasonal=True, hold_back=6)


def test_deterministic_terms_follow_the_trimming(data):
    terms = DeterministicProcess(data.index, constant=True, order=1)
    test = from_formula("y.diff() ~ 1", data, 1, deterministic=terms)
    assert_like(test, data.y.diff()[1:], 1, trend="ct")


@pytest.mark.parametrize(
    "convert",
    [
        lambda x: x.astype(object),
        lambda x: x.astype("Float64"),
        lambda x: x.map(Decimal),
    ],
)
def test_columns_that_hold_numbers(data, convert):
    held = data[["y", "oil"]].apply(convert)
    held.iloc[0, 0] = None
    held.iloc[-1, 1] = pd.NA
    assert_like(from_formula("y ~ oil", held, 1), data.y[1:-1], 1, exog=data.oil[1:-1])


@pytest.mark.parametrize("column", ["y", "oil"])
@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-np.inf, "infinite")])
def test_a_bad_value_inside_is_refused_with_its_date(data, column, value, word):
    data.loc["1970Q2", column] = value
    with pytest.raises(mst.InputError, match=f"{word}.* at 1970Q2"):
        from_formula("y ~ oil", data, 1)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("text ~ 1", {}, "'text' holds '2,6' at 1951Q2"),
        ("y ~ text", {}, "'text' holds '2,6' at 1951Q2"),
        ("y ~ date", {}, "date would become 135 dummies"),
        ("y + oil ~ 1", {}, "one series"),
        ("y ~ nowhere", {}, "nowhere"),
        ("y", {}, "'y ~ 1'"),
        ("unused ~ 1", {}, "empty columns"),
        ("y ~ 1", {"lags": 200}, "Too few observations"),
        ("y ~ 1", {"lags": 100}, "Too few observations"),
        ("y ~ 1", {"lags": [0, 1]}, "positive"),
        ("y ~ 1", {"exog": noise(135)}, "right side"),
    ],
)
def test_bad_formulas_are_named(data, formula, options, message):
    data["date"] = data.index.to_timestamp()
    data["text"] = data.y.round(1).astype(str).str.replace(".", ",")
    with pytest.raises(mst.InputError, match=message):
        from_formula(formula, data, **{"lags": 1, **options})
