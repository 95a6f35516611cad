"""Quantile residuals and each date's log density, against a plain filter."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from fit_families import DATES, FAMILIES, N, Y, every_family, fitted
from plain_forecast import PlainForecast
from scipy import stats
from statsmodels.tsa.api import VAR
from support import linearity, noise, quietly

import statsmodels_mstest as mst


def plain_residuals(plain):
    """The residuals and the log densities, by the textbook's conditional normals."""
    k, start = plain.k, plain.order if plain.form == "intercept" else 0
    now, before = plain.paths[:, -1], plain.paths[:, -2]
    weights = np.linalg.matrix_power(plain.transition(start), 2**20)[0][now]
    rows = []
    for t in range(start, len(plain.y)):
        weights = weights.reshape(k, -1).sum(axis=0).repeat(k)
        weights = weights * plain.transition(t)[before, now]
        weights /= weights.sum()
        if t < plain.order:
            continue
        errors, row = plain.y[t] - plain.prediction(t, plain.y, -1), []
        if np.isnan(errors).any():
            rows.append([np.nan] * (errors.shape[1] + 1))
            continue
        for a in range(errors.shape[1]):
            cov = plain.covariances[now]
            slopes = np.linalg.solve(cov[:, :a, :a], cov[:, :a, a : a + 1])[..., 0]
            own = errors[:, a] - (slopes * errors[:, :a]).sum(axis=1)
            sigma = np.sqrt(cov[:, a, a] - (slopes * cov[:, :a, a]).sum(axis=1))
            row.append(
                stats.norm.ppf(weights @ stats.norm.cdf(own / sigma) / weights.sum())
            )
            weights = weights * stats.norm.pdf(own, scale=sigma)
        rows.append([*row, np.log(weights.sum())])
    return np.array(rows)


@every_family
def test_every_family_agrees_with_the_plain_filter(family):
    (_, lags, form, given), fit = FAMILIES[family], fitted(family, N)
    y = pd.DataFrame(given.get("y", Y))
    x, z = (given[name][:N] if name in given else None for name in "xz")
    expected = plain_residuals(PlainForecast(fit, y, lags, form, 5, x, z))
    np.testing.assert_allclose(
        pd.DataFrame(fit.quantile_resid), expected[:, :-1], atol=1e-6
    )
    np.testing.assert_allclose(fit.llf_obs, expected[:, -1], atol=1e-6)
    assert fit.llf_obs.sum() == pytest.approx(fit.llf)
    assert fit.quantile_resid.index.equals(fit.resid.index)


def test_hamiltons_model(gnp):
    z = linearity(gnp, 4).fit(switching="mean").quantile_resid
    expected = [-0.29762, 0.27133, 1.01617, -0.44092]
    np.testing.assert_allclose(z.iloc[[0, 1, 2, -1]], expected, atol=1e-4)


def test_excluded_and_extreme_dates_have_none():
    y = Y.mask(Y.index == DATES[70], -60)
    fit = linearity(y, 2, exclude=DATES[30]).fit(errors="iid", starts=4)
    lost = DATES[[30, 31, 32, 70, 71, 72]]
    assert fit.quantile_resid.index[fit.quantile_resid.isna()].equals(lost)
    assert (fit.llf_obs.sum(), fit.llf_obs.count()) == (
        pytest.approx(fit.llf),
        fit.nobs,
    )
    unread = y.mask(y.index.isin(DATES[[30, 70]])).to_frame()
    expected = plain_residuals(PlainForecast(fit, unread, [1, 2], "mean", 4))
    np.testing.assert_allclose(fit.quantile_resid, expected[:, 0], atol=1e-6)


@pytest.mark.parametrize("size", [-1e4, -30, 30, 1e4])
def test_the_far_tails_keep_their_digits(size):
    fit = linearity(Y, 0).fit(switching="variance", errors="normal", starts=4)
    later = fit.append([fit.means[0] + size * fit.sigmas.max()])
    assert later.quantile_resid.iloc[-1] == pytest.approx(size, rel=0.005)


def exact_probabilities(plain, dates):
    """The last date's regime, from the joint normal law of the values on each path."""
    phi, sigmas = np.array(plain.phi)[..., 0, 0], np.sqrt(plain.covariances[:, 0, 0])
    y, order, weights = plain.y[:, 0], plain.order, np.zeros(plain.k)
    moves = plain.transition(0)
    first = np.linalg.matrix_power(moves, 2**20)[0]
    for path in map(np.array, product(range(plain.k), repeat=dates)):
        level = plain.mean[np.arange(dates), path, 0]
        means, loadings = y - level, np.zeros((dates, dates))
        for t in range(order, dates):
            past = t - np.array(plain.lags)
            means[t] = plain.intercept[t, path[t], 0] + phi[:, path[t]] @ means[past]
            loadings[t] = phi[:, path[t]] @ loadings[past]
            loadings[t, t] = sigmas[path[t]]
        seen = order + np.flatnonzero(~np.isnan(y[order:]))
        law = stats.multivariate_normal(
            (means + level)[seen], loadings[seen] @ loadings[seen].T
        )
        weights[path[-1]] += (
            first[path[0]] * moves[path[:-1], path[1:]].prod() * law.pdf(y[seen])
        )
    return weights / weights.sum()


@pytest.mark.parametrize("form", ["mean", "intercept"])
@pytest.mark.parametrize(
    "values",
    [
        [0, 0, 0, np.nan, 6],
        [0, 0, 0, np.nan, 6, 6],
        [0, 0, 0, np.nan, np.nan, np.nan, 0.5],
        [6, 6, 6, np.nan, 6, np.nan, 0, 0],
    ],
)
def test_the_dates_after_an_excluded_one_tell_the_regime(form, values):
    process = mst.MarkovSwitchingProcess(
        [0, 6], [1, 1.5], [0.3, 0.1], [[0.95, 0.05], [0.05, 0.95]]
    )
    fit = linearity(process.generate_sample(300, rng=0), 2).fit(form=form, starts=8)
    y = pd.Series(values)
    applied = fit.apply(y, exclude=list(y.index[y.isna()]))
    assert applied.smoothed_probabilities.index.equals(y[2:].dropna().index)

    plain = PlainForecast(fit, y.to_frame("y"), [1, 2], form, 3)
    expected = exact_probabilities(plain, len(y))
    np.testing.assert_allclose(
        applied.filtered_probabilities.iloc[-1], expected, atol=0.05
    )


@pytest.mark.parametrize("with_x", [False, True])
def test_a_long_gap_in_a_persistent_series_is_no_turbulence(with_x):
    turbulent = (np.arange(400) // 50 % 2 == 1) & (np.arange(400) < 250)
    x = noise(400, 1)
    shocks = np.where(turbulent, 3, 1) * noise(400) + 5 * x * with_x
    shocks[320:340] += 0.5
    y, gap = pd.Series(np.cumsum(shocks)), list(range(320, 340))
    with quietly():  # a unit root
        test = linearity(y, 1, exclude=gap, exog=x if with_x else None)
        fit = test.fit(switching="variance", form="intercept", starts=8)
    assert fit.filtered_probabilities.loc[340, 1] < 0.2


def test_several_series_get_probabilities_after_an_excluded_date():
    high = np.arange(200) // 25 % 2
    y = pd.DataFrame(6 * high[:, None] + noise((200, 2)), columns=["a", "b"])
    fit = mst.LinearityTest(VAR(y).fit(2), exclude=174).fit(switching="mean")
    assert (fit.filtered_probabilities.loc[175:176, 1] > 0.99).all()
