"""A forecast asks for the raw values that its terms use, and for no others."""

import numpy as np
import pandas as pd
import pytest
from support import noise, quietly

import statsmodels_mstest as mst

DATES = pd.period_range("1990Q1", periods=62, freq="Q")
DATA = pd.DataFrame(5 + noise((62, 3), 1), DATES, ["y", "x", "z"])
DATA = DATA.assign(l=DATA.y.shift(), T=DATA.y, q=DATES.quarter)


def fit(formula, lags=0, rows=60, **options):
    test = mst.LinearityTest.from_formula(formula, DATA[:rows], lags, **options)
    with quietly():  # the estimates need not converge
        return test.fit(switching="variance", starts=1)


@pytest.mark.parametrize(
    ("formula", "column", "terms"),
    [
        ("y ~ np.log(x) + l", "x", np.log(DATA.x[60:61])),
        ("T ~ C(q)", "q", np.zeros((1, 3))),
    ],
)
def test_a_name_inside_another_is_not_needed(formula, column, terms):
    fitted = fit(formula)
    expected = fitted.forecast(1, np.asarray(terms))
    np.testing.assert_allclose(fitted.forecast(1, DATA[[column]]), expected)


@pytest.mark.parametrize(
    "terms", ["x.shift(1)", "z + np.log(x.shift())", "I(x.diff().shift(1) > 0):z"]
)
def test_a_lagged_column_is_not_needed_at_the_last_date(terms):
    fitted, unknown = fit(f"y ~ {terms}"), DATA[60:].assign(x=np.nan)
    np.testing.assert_allclose(fitted.forecast(1, unknown), fitted.forecast(1, DATA))
    with pytest.raises(mst.InputError, match="2005Q2"):
        fitted.forecast(2, unknown)


@pytest.mark.parametrize("term", ["I(x > 5)", "x.fillna(0)"])
def test_a_term_that_hides_nan_is_asked_for_at_an_excluded_last_date(term):
    fitted = fit(f"y ~ {term}", 1, exclude=DATES[59])
    with pytest.raises(mst.InputError, match="2004Q4"):
        fitted.forecast(1, DATA[60:61])
    high = DATA.assign(x=6.0)
    expected = fit(f"y ~ {term}", 1, 59).forecast(2, high)[1:]
    np.testing.assert_allclose(fitted.forecast(1, high), expected, rtol=1e-6)
