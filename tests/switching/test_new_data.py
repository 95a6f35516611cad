"""`fit`, `append` and `apply`, and the extreme dates, against independent filters."""

import pickle
from contextlib import nullcontext
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from fit_families import (
    DATES,
    FAMILIES,
    OLD,
    TWO,
    A,
    B,
    N,
    Y,
    every_family,
    fitted,
    markov,
    rows,
)
from plain_forecast import PlainForecast
from plain_switching import plain_filter
from statsmodels.tools.sm_exceptions import SpecificationWarning
from statsmodels.tsa.api import VAR, MarkovAutoregression, MarkovRegression
from support import at_start, linearity, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._switching import equation


def assert_same_fit(first, second, tolerance=1e-9):
    assert (first.llf, first.nobs) == (pytest.approx(second.llf), second.nobs)
    for name in ("params", "bse", "smoothed_probabilities", "fittedvalues", "resid"):
        a, b = getattr(first, name), getattr(second, name)
        assert a.index.equals(b.index)
        np.testing.assert_allclose(a, b, rtol=tolerance, atol=tolerance)


@every_family
def test_appended_values_are_filtered_as_by_a_sum_over_paths(family):
    (_, lags, form, given), old = FAMILIES[family], fitted(family)
    before = deepcopy(old)
    new = old.append(*rows(family, OLD, N))
    assert_same_fit(old, before, 0)
    assert str(old) == str(before)
    assert new.params.equals(old.params)
    assert new.cov_params().equals(old.cov_params())
    assert new.nobs == old.nobs + N - OLD
    earlier = old.filtered_probabilities
    np.testing.assert_allclose(new.filtered_probabilities[: len(earlier)], earlier)

    y = pd.DataFrame(given.get("y", Y)).reindex(DATES)
    plain = PlainForecast(new, y, lags, form, 6, given.get("x"), given.get("z"))
    np.testing.assert_allclose(pd.DataFrame(new.fittedvalues), plain.fitted, atol=1e-6)
    smoothed = new.smoothed_probabilities[-5:]
    np.testing.assert_allclose(smoothed, plain.regimes(6)[:-1], atol=1e-8)
    forecast = new.forecast(1, *rows(family, N, N + 1)[1:])
    assert forecast.index.equals(DATES[N:])
    np.testing.assert_allclose(pd.DataFrame(forecast), plain.means(1), atol=1e-8)


@every_family
def test_new_fitted_values_are_the_forecasts_made_a_date_earlier(family):
    fit, at_once = fitted(family), fitted(family).append(*rows(family, OLD, OLD + 3))
    for t in range(OLD, OLD + 3):
        y, *regressors = rows(family, t, t + 1)
        expected = fit.forecast(1, *regressors)
        np.testing.assert_allclose(at_once.fittedvalues.loc[y.index], expected)
        fit = fit.append(y, *regressors)
    assert_same_fit(fit, at_once)


@every_family
def test_apply_repeats_the_fit_and_the_appended_one(family):
    old = fitted(family)
    # The log likelihood of the estimation is that of the compiled filter.
    assert_same_fit(old.apply(*rows(family, 0, OLD)), old)
    assert_same_fit(old.apply(*rows(family, 0, N)), old.append(*rows(family, OLD, N)))
    # The filter forgets its start, and trends and seasons go by the dates.
    later = old.apply(*rows(family, 9, OLD))
    np.testing.assert_allclose(later.resid[-9:], old.resid[-9:], atol=1e-6)


@every_family
def test_a_refit_is_the_fit_of_the_whole_sample(family):
    old, whole = fitted(family), fitted(family, N)
    assert_same_fit(old.apply(*rows(family, 0, N), refit=True), whole, 1e-4)
    new = old.append(*rows(family, OLD, N - 1), refit=True)
    assert_same_fit(new.append(*rows(family, N - 1, N), refit=True), whole, 1e-4)


@pytest.mark.parametrize(
    ("kind", "order", "options"),
    [
        (MarkovAutoregression, [3], {"trend": "ct"}),
        (MarkovRegression, [], {"switching_variance": True}),
    ],
)
def test_appended_values_are_filtered_as_by_statsmodels(kind, order, options):
    z = np.c_[np.ones(N), B[:N]]
    old = markov(kind, OLD, *order, exog_tvtp=z[:OLD], **options).fit(starts=4)
    new = old.append(Y[OLD:], A[OLD:N], z[OLD:])
    model = kind(Y, 2, *order, exog=A[:N], exog_tvtp=z, **options)
    with quietly():
        theirs, handed = model.smooth(old.params.to_numpy()), new.to_statsmodels()
    assert new.llf == pytest.approx(theirs.llf) == handed.llf
    for name in ("filtered", "smoothed"):
        expected = getattr(theirs, f"{name}_marginal_probabilities")
        np.testing.assert_allclose(
            getattr(new, f"{name}_probabilities"), expected, atol=1e-9
        )


@pytest.mark.parametrize("family", ["Hamilton", "VAR"])
def test_the_smoother_may_take_the_dates_in_any_blocks(monkeypatch, family):
    old = fitted(family)
    monkeypatch.setattr(equation, "_ELEMENTS", 64)
    assert_same_fit(old.apply(*rows(family, 0, OLD)), old)


@pytest.mark.parametrize("size", [30, 1e3, 1e5])
def test_a_wild_value_that_conflicts_with_the_next_does_not_underflow(gnp, size):
    old = linearity(gnp, 4).fit(switching="mean", errors="normal", starts=4)
    y = np.r_[gnp, size, np.ones(6)]
    new, phi = old.append(y[135:]), old.params.filter(like="ar.").to_numpy()
    given = old.means.to_numpy(), old.sigmas.to_numpy(), phi, old.transition.to_numpy()
    assert new.llf == pytest.approx(plain_filter(y, *given), rel=1e-11)
    np.testing.assert_allclose(new.smoothed_probabilities.sum(axis=1), 1)


def test_in_a_refit_each_regime_keeps_its_number():
    turbulent = np.arange(400) // 25 % 2
    y = noise(400) * (1 + 3 * turbulent) + turbulent * np.repeat([-2, 2], [100, 300])
    old = linearity(y[:100], 0).fit()
    new = old.append(y[100:], refit=True)
    assert old.sigmas.idxmax() == new.sigmas.idxmax() == 0
    assert new.means.idxmax() == 0 == linearity(y, 0).fit().means.idxmin()
    assert linearity(y[:100], 0).fit(order_by="variance").sigmas.idxmax() == 1
    # Far from the old regimes, the dates say nothing, and the means decide.
    assert old.apply(Y + 1e4, refit=True).means.is_monotonic_increasing


def test_a_missing_new_value_may_be_excluded():
    y = Y.mask(Y.index == DATES[110])
    with pytest.raises(mst.InputError, match="exclude"):
        fitted("Hamilton").append(y[OLD:])
    new = fitted("Hamilton").append(y[OLD:], exclude=DATES[110])
    assert new.resid.index.equals(DATES[3:N].drop(DATES[110]))
    assert new.nobs == N - 3 - 3


@pytest.mark.parametrize(
    "options",
    [{}, {"k_regimes": 3, "form": "intercept"}],
)
def test_fit_is_the_fit_of_the_likelihood_ratio(options):
    test = linearity(Y.mask(Y.index == DATES[50], -30))
    with quietly():
        expected = test.likelihood_ratio(1, starts=4, **options).fit
        assert_same_fit(test.fit(starts=4, errors="normal", **options), expected, 0)


def test_lags_replace_the_models_own_and_fit_works_by_name():
    options = {"switching": "mean", "starts": 4}
    expected = linearity(Y, 0, exog=A[:N]).fit(**options)
    assert_same_fit(linearity(Y, 4, exog=A[:N]).fit(lags=0, **options), expected)
    model = at_start(MarkovAutoregression(Y, 2, 2, exog=A[:N]))
    found = model.test_markov_switching("fit", lags=0, exog_names="a", **options)
    assert_same_fit(found, expected, 1e-5)
    for wrong in ({"cov_type": "opg"}, {"order_by": "ar"}, {"k_regimes": 0}):
        with pytest.raises(mst.InputError, match=next(iter(wrong))):
            linearity(Y).fit(**wrong)


def test_a_saved_fit_loads_and_takes_new_data(tmp_path):
    old = fitted("VAR")
    old.save(tmp_path / "fit")
    again = mst.SwitchingFit.load(str(tmp_path / "fit"))
    assert str(again.append(TWO[OLD:])) == str(old.append(TWO[OLD:]))
    (tmp_path / "other").write_bytes(pickle.dumps(Y))
    with pytest.raises(mst.InputError, match="Series"):
        mst.SwitchingFit.load(tmp_path / "other")


def crashed(size, row, y=Y):
    y = y.copy()
    y.iloc[row] -= size
    return y


def robust_fit(y, lags, **options):
    with quietly():
        model = VAR(y).fit(lags) if y.ndim > 1 else None
        test = linearity(y, lags) if model is None else mst.LinearityTest(model)
        return test.fit(**{"switching": "mean", "errors": "iid", "starts": 4} | options)


@pytest.mark.parametrize("row", [50, N - 1])
@pytest.mark.parametrize(("lags", "form"), [([], "intercept"), ([1], "mean")])
def test_an_extreme_value_is_filtered_as_one_three_sigmas_out(lags, form, row):
    y = crashed(40, row)
    found = robust_fit(y, lags or 0, form=form)
    with quietly():
        without = linearity(y, lags or 0, exclude=DATES[row])
    without = without.fit(switching="mean", errors="iid", form=form, starts=4)
    assert (found.llf, found.nobs) == (pytest.approx(without.llf), without.nobs)
    np.testing.assert_allclose(found.params, without.params, atol=1e-4)

    carried = found.params.get("ar.L1", 0) * (y.iloc[row - 1] - found.means)
    lowest = found.means[0] + carried.min()
    pulled = y.mask(y.index == DATES[row], lowest - 3 * found.sigmas[0])
    plain = PlainForecast(found, pulled.to_frame().reindex(DATES), lags, form, 5)
    np.testing.assert_allclose(found.fittedvalues, np.ravel(plain.fitted), atol=1e-6)
    with pytest.warns(SpecificationWarning) if row == N - 1 else nullcontext():
        means, forecast = found.forecast(), found.get_forecast(rng=0)
    np.testing.assert_allclose(means, plain.means(1)[0], atol=1e-8)
    np.testing.assert_allclose(found.resid + found.fittedvalues, y[len(lags) :])
    assert found.filtered_probabilities.loc[DATES[row], 0] > 0.95
    assert found.spells["length"].sum() == N - len(lags)
    assert str(DATES[row]) in found.summary().extra_txt
    assert (str(DATES[row]) in forecast.summary().extra_txt) == (row == N - 1)


@pytest.mark.parametrize(("y", "lags"), [(Y, 0), (Y, 2), (TWO, 1)])
@pytest.mark.parametrize("age", range(3))
def test_a_forecast_warns_just_if_it_starts_from_an_extreme_value(y, lags, age):
    y = crashed(40, N - 1 - age, y)
    with quietly():
        fits = robust_fit(y, lags), robust_fit(y[:OLD], lags).append(y[OLD:])
    for call in (x for fit in fits for x in (fit.forecast, fit.get_forecast)):
        expected = pytest.warns(SpecificationWarning, match=str(DATES[N - 1 - age]))
        with expected if age < max(lags, 1) else nullcontext():
            call()


def test_a_forecast_warns_of_an_extreme_lag_of_an_excluded_date():
    y = crashed(40, N - 4)
    with quietly():
        fit = robust_fit(y[:OLD], 2).append(y[OLD:], exclude=DATES[N - 2])
    with pytest.warns(SpecificationWarning) as caught:
        fit.forecast()
    assert any(str(DATES[N - 4]) in str(warning.message) for warning in caught)


@pytest.mark.parametrize(("y", "lags"), [(Y, 0), (Y, 2), (TWO, 1)])
def test_new_extreme_values_are_treated_as_old_ones_whatever_their_size(y, lags):
    old = robust_fit(crashed(40, 30, y)[:OLD], lags)
    assert_same_fit(old.apply(crashed(40, 30, y)[:OLD]), old)
    with quietly():
        large, huge = (old.append(crashed(size, 110, y)[OLD:]) for size in (1e6, 1e200))
    assert large.nobs == old.nobs + N - OLD - 1 - lags
    assert large.llf == pytest.approx(huge.llf)
    np.testing.assert_allclose(large.fittedvalues, huge.fittedvalues, atol=1e-4)
    assert large.filtered_probabilities.loc[DATES[110], 0] > 0.9
    assert str(DATES[110]) in large.summary().extra_txt
    with pytest.raises(mst.InputError, match=r"itself has .*cov_params"):
        large.to_statsmodels()


def test_an_excluded_value_stays_unread():
    with quietly():
        fits = [
            linearity(crashed(size, 50), exclude=DATES[50]).fit(errors="iid", starts=2)
            for size in (0, 40)
        ]
    assert DATES[50] not in fits[1].smoothed_probabilities.index
    assert_same_fit(*fits, 0)


@pytest.mark.parametrize(("y", "lags"), [(Y, 0), (Y, 1), (TWO, 1)])
def test_old_dates_stay_as_extreme_as_they_were(y, lags):
    # The second is far from the regimes, but not from the linear model, so it is kept.
    y = crashed(9, 50, crashed(80, 10, y))
    y.iloc[110] = -500
    old = robust_fit(y[:OLD], lags)
    assert old.nobs < OLD - lags
    assert_same_fit(old.apply(y[:OLD]), old)
    new = old.append(y[OLD:])
    assert new.nobs == old.nobs + N - OLD - 1 - lags
    assert_same_fit(old.apply(y), new)
    earlier = old.filtered_probabilities
    np.testing.assert_allclose(new.filtered_probabilities[: len(earlier)], earlier)
    assert old.apply(y[5:OLD]).nobs == old.nobs - 5


def test_a_volatile_regime_takes_its_dates_back_but_not_a_crash():
    turbulent = np.arange(1000) % 330 >= 300
    y = np.where(turbulent, 8, 1) * noise(1000, 5)
    y[100] = -90
    fit = robust_fit(y, 1, switching="variance")
    assert np.flatnonzero(fit.llf_obs.isna()).tolist() == [99, 100]
    assert fit.sigmas.max() == pytest.approx(y[turbulent].std(), rel=0.05)


@pytest.mark.parametrize(
    ("lags", "length", "gap", "sigma"),
    [(0, 8, 10, 1), (0, 8, 0, 20), (1, 150, 12, 1), (4, 150, 60, 1)],
    ids=["rare", "rare and wild", "every switch is extreme", "far apart"],
)
def test_no_regime_is_lost_among_the_extreme_dates(lags, length, gap, sigma):
    second = np.arange(900) % 300 >= 300 - length
    y = gap * second + np.where(second, sigma, 1) * noise(900)
    fit = robust_fit(y, lags, switching=["mean", "variance"], starts=32)
    assert fit.nobs == 900 - lags
    wrong = (fit.smoothed_probabilities[1] > 0.5) != second[lags:]
    assert min(wrong.sum(), (~wrong).sum()) <= 5


@pytest.mark.parametrize("lags", [1, 4])
@pytest.mark.parametrize("date", [100, 185])
def test_one_huge_step_is_a_switch(lags, date):
    later = np.arange(200) >= date
    fit = robust_fit(40 * later + noise(200), lags, starts=32)
    assert fit.nobs == 200 - lags
    np.testing.assert_allclose(fit.means, [0, 40], atol=0.7)


def test_apply_refuses_a_sample_of_only_extreme_values():
    with pytest.raises(mst.InputError, match=f"No date is left.*{DATES[0]}"):
        robust_fit(Y, 0).apply(Y[:1] + 500)
