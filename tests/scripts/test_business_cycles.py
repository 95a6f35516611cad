"""The manual's scores of recession dates."""

import os

import business_cycles
import numpy as np
import pandas as pd
import pytest


def test_the_scores_of_a_probability_that_misses_one_recession():
    chances = pd.Series(0.0, pd.period_range("2000Q1", "2009Q4", freq="Q"))
    chances["2008Q1":"2009Q2"] = 1  # and not 2001Q2 to 2001Q4
    expected = (6 + 3 / 2) / 9, 3 / 40, 1, 2
    np.testing.assert_allclose(business_cycles.scores(chances), expected)


@pytest.mark.skipif(
    not os.environ.get("MSTEST_REFERENCE_DATA"), reason="needs MSTEST_REFERENCE_DATA"
)
def test_the_monthly_index_dates_every_recession():
    fit = business_cycles.fit(business_cycles.coincident_series().mean(axis=1))
    _, brier, found, count = business_cycles.scores(fit.smoothed_probabilities[0])
    assert brier <= 0.012
    assert found == count == 8
