"""The results of smf.ols hold no more of an excluded date than from_formula does."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from support import noise

import statsmodels_mstest as mst

DATES = pd.period_range("1990Q1", periods=60, freq="Q")
DATA = pd.DataFrame(noise((60, 2), 1), DATES, ["y", "x"]).assign(q=DATES.quarter)


def change(x):
    return x - x.shift(1)


@pytest.mark.parametrize("row", [0, 1, 30, 58, 59])
@pytest.mark.parametrize(
    "formula",
    [
        "y ~ x.shift(2)",
        "x.diff() ~ y",
        "y ~ y.shift(1) + change(x) + C(q)",
        "y ~ I(x.diff() > 0)",
        "y ~ x.rank() + I(center(x) ** 2)",
    ],
)
def test_no_term_carries_an_excluded_value(formula, row):
    spoilt = DATA.copy()
    spoilt.iloc[row, :2] = 1000
    ours = mst.LinearityTest(smf.ols(formula, spoilt).fit(), exclude=DATES[row])._sample
    right = mst.LinearityTest.from_formula(formula, DATA, 0, exclude=DATES[row])._sample
    assert ours.index.equals(right.index)
    np.testing.assert_allclose(ours.model.fit.resid, right.model.fit.resid, atol=1e-9)


def test_a_formula_that_cannot_be_computed_again_is_refused():
    data = DATA.copy()
    results = smf.ols("y ~ x.diff()", data).fit()
    data["x"] = data["x"] ** 2
    with pytest.raises(mst.InputError, match="computed again"):
        mst.LinearityTest(results, exclude="2000Q1")
