"""Warnings about a sample."""

import pandas as pd
import pytest
from statsmodels.tools.sm_exceptions import SpecificationWarning
from support import noise

import statsmodels_mstest as mst


def test_row_numbers_that_look_like_years_lose_no_seasons_in_silence():
    data = pd.DataFrame({"y": noise(100)}, range(1700, 1800))
    with pytest.warns(SpecificationWarning, match="period="):
        mst.LinearityTest.from_formula("y ~ 1", data, 1, seasonal=True)


@pytest.mark.parametrize(("count", "words"), [(2, "1 more date is"), (3, "dates are")])
def test_other_huge_residuals_are_counted(count, words):
    data = pd.DataFrame({"y": noise(100)})
    data.iloc[10 : 10 + count] = 500
    with pytest.warns(SpecificationWarning, match=words):
        mst.LinearityTest.from_formula("y ~ 1", data, 0)
