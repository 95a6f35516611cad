"""Gaps in the sample, and the linear model of several series."""

import numpy as np
import pytest
from statsmodels.tsa.api import VAR
from support import noise

import statsmodels_mstest as mst
from statsmodels_mstest._core.extremes import set_aside
from statsmodels_mstest._core.linear_model import estimate

LAGS = (1, 4)
TREND = np.arange(56.0)[:, None]


def mask(*dates):
    return np.isin(np.arange(60), dates)


def test_an_excluded_date_takes_its_residual_and_those_that_have_it_as_a_lag():
    y = noise(60)
    y[[2, 20]] = np.nan
    model = estimate(y, TREND, LAGS, mask(2, 20))
    t = np.setdiff1d(np.arange(4, 60), [6, 20, 21, 24])
    x = np.c_[y[t - 1], y[t - 4], np.ones(len(t)), t]
    coefficients = np.linalg.lstsq(x, y[t], rcond=None)[0]
    assert model.design.positions.tolist() == t.tolist()
    np.testing.assert_allclose(model.fit.phi[0], coefficients[:2])
    np.testing.assert_allclose(model.scale @ model.fit.resid, [y[t] - x @ coefficients])


@pytest.mark.parametrize("series", [1, 3])
def test_a_rebuilt_series_starts_again_from_the_observed_values(series):
    model = estimate(noise((series, 60)), TREND, LAGS, mask(20, 40, 41))
    np.testing.assert_allclose(model.rebuild(model.fit.resid), model.y, atol=1e-12)
    errors = noise((2, *model.fit.resid.shape), 1)
    y, t = model.rebuild(errors), model.design.positions
    gaps = np.setdiff1d(np.arange(60), t)
    assert (y[..., gaps] == model.y[..., gaps]).all()
    lagged = np.concatenate([y[..., t - i] for i in LAGS], 1)
    expected = model.fixed_part() + model.fit.phi @ lagged + errors
    np.testing.assert_allclose(y[..., t], expected, atol=1e-12)


def test_excluding_later_equals_excluding_at_once():
    y, fixed = noise(60), np.c_[TREND, mask(31)[4:]]
    later = estimate(y, fixed, LAGS, mask(10)).excluding(mask(30))
    at_once = estimate(y, fixed, LAGS, mask(10, 30))
    assert later.design.basis.shape == at_once.design.basis.shape
    assert later.scale == pytest.approx(at_once.scale)
    np.testing.assert_allclose(later.fit.resid, at_once.fit.resid)


def test_an_outlier_is_set_aside():
    y = noise(60)
    assert not len(set_aside(estimate(y, TREND, LAGS, mask()))[1])
    y[30] = -30
    model, dates = set_aside(estimate(y, TREND, LAGS, mask()))
    assert dates.tolist() == [30]
    assert model.scale < 1.2


def test_several_series_are_fitted_as_statsmodels_does():
    data = [[1, 0, 0], [5, 1e3, 0], [0, 2, 1e-3]] @ noise((3, 60)) + 7
    theirs = VAR(data.T).fit(2)
    ours = estimate(data, np.empty((58, 0)), (1, 2), mask())
    np.testing.assert_allclose(ours.scale @ ours.fit.resid, theirs.resid.T, atol=1e-7)
    np.testing.assert_allclose(ours.scale, np.linalg.cholesky(theirs.sigma_u_mle))


@pytest.mark.parametrize("lags", [(), (1,)])
def test_collinear_series_are_refused(lags):
    data = [[1, 0], [0, 1], [1, 1]] @ noise((2, 60))
    with pytest.raises(mst.InputError, match="collinear"):
        estimate(data, np.empty((60 - len(lags), 0)), lags, mask())
