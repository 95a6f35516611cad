import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from support import noise, quietly, sample_of

import statsmodels_mstest as mst
from statsmodels_mstest._core import limits

LEVELS = sm.datasets.macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]]
LEVELS.index = pd.period_range("1959Q1", periods=203, freq="Q")
GROWTH = 100 * np.log(LEVELS).diff().dropna()
OIL = pd.Series(noise(202), GROWTH.index, name="oil")


def var(data, lags=1, trend="c", **model):
    with quietly():
        return sm.tsa.VAR(data, **model).fit(lags, trend=trend)


def residuals(sample):
    return (sample.model.scale @ sample.model.fit.resid).T


@pytest.mark.parametrize("exog", [None, OIL])
@pytest.mark.parametrize(("lags", "trend"), [(0, "c"), (1, "ct"), (3, "ctt")])
def test_the_residuals_are_statsmodels_own(lags, trend, exog):
    fitted = var(GROWTH, lags, trend, exog=exog)
    sample = sample_of(fitted)
    np.testing.assert_allclose(residuals(sample), fitted.resid, atol=1e-8)
    np.testing.assert_array_equal(sample.series, GROWTH.T)
    np.testing.assert_array_equal(sample.series, GROWTH.T)
    assert sample.index.equals(GROWTH.index[lags:])
    assert sample.names == tuple(GROWTH)
    assert sample.model_name == f"VAR({lags})"
    assert ("oil" in sample.data.x_names) == (exog is not None)
    assert sample.unit_root is None


def test_excluded_dates_whether_wild_or_dropped():
    year = GROWTH.index.year == 1980
    y = GROWTH.copy()
    y[year] = np.nan
    x = sm.add_constant(y.shift().assign(t=np.arange(202)))
    expected = sm.OLS(y.realinv, x, missing="drop").fit().resid
    for fitted in (var(y.fillna(1e6), 1, "ct"), var(y, 1, "ct", missing="drop")):
        sample = sample_of(fitted, "1980")
        np.testing.assert_allclose(residuals(sample)[:, 2], expected, atol=1e-8)
        assert sample.index.equals(expected.index)
    with pytest.raises(mst.InputError, match=r"gap.*1980Q1.*exclude="):
        sample_of(fitted)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (GROWTH[::-1], "backwards"),
        (GROWTH[:14], "Too few"),
        (GROWTH.assign(total=GROWTH.sum(axis=1)), "collinear"),
        (GROWTH.assign(zero=0.0), "zero is constant"),
        (noise((200, limits.SERIES + 1)), "13 series.*limit is 12.*screen"),
    ],
)
def test_what_cannot_be_tested_is_refused(data, message):
    with pytest.raises(mst.InputError, match=message):
        sample_of(var(data))


def test_a_regressor_that_is_a_lag_is_refused():
    exog = GROWTH.realinv.shift(4).rename("back")
    with pytest.raises(mst.InputError, match="back is lag 4 of realinv"):
        sample_of(var(GROWTH[4:], exog=exog[4:]))


def test_edits_after_the_fit_are_undone_or_refused():
    data = GROWTH.to_numpy(copy=True)
    fitted = var(data, 2)
    data[50] = 9
    np.testing.assert_array_equal(sample_of(fitted).series, GROWTH.T)
    data[-1, 1] += 0.01
    with pytest.raises(mst.InputError, match="changed after"):
        sample_of(fitted)


def test_a_test_for_one_series_points_to_screen():
    with pytest.raises(mst.InputError, match=r"hansen takes one series.*screen"):
        sample_of(var(GROWTH)).one_series("hansen")
