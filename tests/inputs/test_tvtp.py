"""The regressors of the transition probabilities, by position and by name."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from support import at_start, linearity, noise

import statsmodels_mstest as mst
from statsmodels_mstest._inputs.new_data import read_tvtp

N = 60
DATES = pd.period_range("2000-01", periods=N + 2, freq="M")
Y = pd.Series(noise(N), DATES[:N], name="y")


def differenced(y):
    return mst.LinearityTest(at_start(sm.tsa.SARIMAX(y, order=(1, 1, 0))))


def trimmed(y):
    y = y.copy()
    y[:2] = y[-3:] = np.nan
    return linearity(y, 1, missing="drop")


def lag_as_regressor(y):
    """The lag adds a date at the start, and exclude= takes one from the end."""
    x = sm.add_constant(np.r_[0.3, np.asarray(y)[:-1]])
    return mst.LinearityTest(sm.OLS(y, x).fit(), exclude=np.arange(N) == N - 1)


@pytest.mark.parametrize("y", [Y, Y.to_numpy()], ids=["Series", "array"])
@pytest.mark.parametrize(
    ("test", "rows"),
    [(differenced, (2, N)), (trimmed, (3, N - 3)), (lag_as_regressor, (0, N - 1))],
)
def test_an_array_may_have_a_row_for_each_row_of_the_data(y, test, rows):
    sample = test(y)._sample
    found = read_tvtp(sample.data, np.arange(N)).values[
        sample.model.design.positions, 0
    ]
    np.testing.assert_array_equal(found, np.arange(*rows))


def test_a_name_that_starts_like_a_generated_one_is_still_a_name():
    z = pd.DataFrame({"tvtp_spread": noise(N + 2, 1)}, DATES)
    fit = linearity(Y, 1).fit(exog_tvtp=z, starts=2)
    assert len(fit.forecast(2, exog_tvtp=z)) == 2
    with pytest.raises(mst.InputError, match="columns are 'other'"):
        fit.forecast(2, exog_tvtp=z.set_axis(["other"], axis=1))
