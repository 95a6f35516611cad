"""The larger model that the check finds, against that model as a user would fit it."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import fit, linearity, noise

import statsmodels_mstest as mst

T = 240
TIME = np.arange(T)
MONTHS = pd.period_range("2000-01", periods=T, freq="M")
SUMMER = 3 * MONTHS.month.isin([6, 7, 8, 9])
X = noise(T, 1)


def resid(sample):
    return pd.Series((sample.model.scale @ sample.model.fit.resid)[0], sample.index)


def from_formula(formula, lags=0, exclude=None, **columns):
    data = pd.DataFrame(columns)
    return mst.LinearityTest.from_formula(formula, data, lags, exclude=exclude)._sample


def predictive(n=T):
    """Returns, and a persistent predictor that they move."""
    return {"y": noise(n), "x": lfilter([1], [1, -0.98], 0.3 * noise(n, 1) - noise(n))}


@pytest.mark.parametrize(
    ("y", "larger"),
    [
        (lfilter([1], [1, -0.2, 0, -0.5], noise(T)), {"lags": 3}),
        (noise(T) + SUMMER, {"seasonal": True}),
        (noise(T) + 0.03 * TIME, {"trend": "ct"}),
        (
            lfilter([1], [1, 0, 0.6], noise(T)) + SUMMER + 0.03 * TIME,
            {"lags": 2, "seasonal": True, "trend": "ct"},
        ),
    ],
)
def test_the_larger_model_is_the_one_that_a_user_would_fit(y, larger):
    y = pd.Series(y, MONTHS)
    sample = linearity(y, 1)._sample.augmented()
    expected = fit(y, **{"lags": 1} | larger).resid
    pd.testing.assert_series_equal(resid(sample), expected, check_names=False)
    assert len(sample.added) == len(larger)
    assert sample.augmented() is sample


def test_a_sound_model_stays_as_it_is():
    sample = from_formula("y ~ x", y=noise(T) + X.cumsum(), x=X.cumsum())
    assert sample.augmented() is sample.with_feedback() is sample
    assert sample.added == ()


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_regressors_lag_is_added_once_and_respects_excluded_dates(unit):
    data = {"y": noise(T) + lfilter([1, 1, 1], [1], X), "x": unit * X}
    larger = from_formula("y ~ x + x.shift(1)", exclude=[100], **data).augmented()
    own = from_formula("y ~ x + x.shift(1) + x.shift(2)", exclude=[100], **data)
    assert len(larger.data.terms) == 4
    pd.testing.assert_series_equal(resid(larger), resid(own))


def test_feedback_adds_the_regressors_next_change():
    sample = from_formula("y ~ z + x.shift(1)", z=X[::-1], **predictive())
    own = from_formula("y ~ z + x.shift(1) + x.diff()", z=X[::-1], **predictive())
    for larger in sample.augmented(), sample.with_feedback():
        (term,) = (term for term in larger.data.terms if term.kind == "feedback")
        assert not term.has_slope
        # The last date's next change is not among the model's data.
        assert larger.index.equals(own.index[:-1])
        np.testing.assert_allclose(resid(larger), resid(own).iloc[:-1], atol=0.02)


def test_a_step_dummy_has_no_feedback():
    y = noise(T) + 4.5 * (TIME == 99)
    assert from_formula("y ~ x", y=y, x=1.0 * (TIME >= 100)).addition is None


@pytest.mark.parametrize(
    "mean", ["ewm(alpha=0.1, adjust=False).mean()", "rolling(6).mean()"]
)
@pytest.mark.parametrize("digits", [4, 15])
def test_a_function_of_the_series_own_past_is_refused(mean, digits):
    sample = from_formula(f"y ~ y.shift(1).{mean}.round({digits})", 1, y=noise(T))
    for larger in sample.augmented, sample.with_feedback:
        with pytest.raises(mst.InputError, match="own past"):
            larger()


def test_a_var_gets_its_lags_and_seasons():
    data = lfilter([1], [1, 0, -0.6], noise(2 * T).reshape(2, T)) + SUMMER
    sample = mst.LinearityTest(VAR(pd.DataFrame(data.T, MONTHS)).fit(1))._sample
    design = sample.augmented().model.design
    assert (design.lags, len(design.basis)) == ((1, 2), 12)
