import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from support import assert_same, fit, linearity, noise, quietly, run, sample_of

import statsmodels_mstest as mst

from_formula = mst.LinearityTest.from_formula


@pytest.fixture
def data(gnp):
    lags = {f"back{lag}": gnp.shift(lag) for lag in (1, 2, 4)}
    return pd.DataFrame({"y": gnp, "x": noise(135), **lags})


def ols(data, columns, **options):
    return sm.OLS(data.y, sm.add_constant(data[columns]), **options).fit()


def markov(data):
    exog = data[["back1", "x", "back4"]]
    with quietly():
        model = sm.tsa.MarkovRegression(data.y, 2, exog=exog, missing="drop")
        return model.filter(model.start_params, cov_type="none")


WAYS = {
    "exog": lambda d, **k: mst.LinearityTest(
        fit(d.y[4:], 0, exog=d[["back4", "x", "back1"]][4:], missing="drop"), **k
    ),
    "formula": lambda d, **k: from_formula("y ~ y.shift(4) + x + y.shift()", d, 0, **k),
    "OLS": lambda d, **k: mst.LinearityTest(
        ols(d, ["back1", "x", "back4"], missing="drop"), **k
    ),
    "Markov": lambda d, **k: mst.LinearityTest(markov(d[4:]), **k),
    "OLS formula": lambda d, **k: mst.LinearityTest(
        smf.ols("y ~ back1 + back4 + x", d).fit(), **k
    ),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("exclude", [None, "1970Q2", ["1952Q3", "1984"]])
def test_lags_among_the_regressors_give_autoregs_numbers(data, way, exclude):
    expected = mst.LinearityTest(fit(data.y, [1, 4], exog=data.x), exclude=exclude)
    if exclude == "1970Q2":  # its value is in the lags' columns too
        data = data.mask(data == data.y[exclude])
    test = WAYS[way](data, exclude=exclude)
    for method in ("mmc", "chp_bootstrap"):
        assert_same(run(test, method), run(expected, method), 1e-8)
    assert test._sample.index.equals(expected._sample.index)


def test_the_sample_tells_which_column_went_where(data):
    sample = mst.LinearityTest(
        fit(data.y[4:], 1, exog=data[["back4", "x"]][4:])
    )._sample
    model = sample.data
    assert model.lags == (1, 4)
    assert model.lag_names == ("y.L1", "back4")
    assert model.x_names == ("const", "x")
    assert model.index.equals(data.index[1:])
    np.testing.assert_array_equal(sample.series[0], data.y[1:])
    np.testing.assert_array_equal(model.x[4:, 1], data.x[5:])
    assert "back4 (lag 4)" in " ".join(sample.notes)


def test_arrays_and_labels_without_a_step(gnp):
    expected = run(linearity(gnp, 1), "chp_bootstrap")
    y = gnp.to_numpy()
    for endog in (y[1:], pd.Series(y[1:], [f"t{i}" for i in range(134)])):
        assert_same(run(linearity(endog, 0, exog=y[:-1]), "chp_bootstrap"), expected)


def test_lags_that_disagree_on_the_first_values_lose_those_rows(data):
    filled = data.assign(back1=data.back1.fillna(0), back2=data.back2.fillna(7))
    test = mst.LinearityTest(ols(filled, ["back1", "back2"]))
    assert_same(run(test, "mmc"), run(linearity(data.y, 2), "mmc"), 1e-8)


def test_other_regressors_are_not_taken_for_lags():
    t, y = np.arange(120), noise(120)
    almost = np.r_[0, y[:-1]] + (t == 33)
    rare = 1.0 * np.isin(t, [40, 90])
    for series, x in (
        (t + 1.0 * (t == 50), t - 1.0),
        (1.0 * (t % 4 == 0) + (t == 50), 1.0 * (t % 4 == 1)),
        (rare, np.roll(rare, 3)),
        (y, almost),
        (y, np.roll(y, -1)),
    ):
        sample = sample_of(fit(series, 0, exog=x))
        assert sample.data.lags == ()
