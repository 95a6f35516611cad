"""Each piece of the statistics, against a plain computation of its definition."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import noise

from statsmodels_mstest.core.linear_model import estimate
from statsmodels_mstest.methods.changes import averages, dating
from statsmodels_mstest.methods.changes.mean import MeanRows
from statsmodels_mstest.methods.changes.moving_average import (
    THETAS,
    constant_mean_null,
)
from statsmodels_mstest.methods.changes.shifts import ShiftScan
from statsmodels_mstest.methods.changes.variance import break_ratios
from statsmodels_mstest.methods.changes.weighting import (
    Weighting,
    local_scale,
    orthonormal,
    regress,
)

T, LAGS = 120, (1, 3)
TIME = np.arange(T)


class Regression:
    """A weighted regression with holes, a lag list, a regressor and a late dummy."""

    def __init__(self, y):
        fixed = np.column_stack([noise(T, 1), TIME >= 110])[3:]
        self.model = estimate(y, fixed, LAGS, np.isin(TIME, [40, 41, 77]))
        self.design = self.model.design
        self.at, self.n = self.design.positions, self.design.nobs
        self.w = np.exp(0.4 * noise(self.n, 2))
        self.weighting = Weighting(self.design, self.w)
        self.rows = orthonormal(regress(self.weighting.columns(self.model.y)))
        series = self.model.y[0]
        self.y = series[self.at]
        lags = [series[self.at - lag] for lag in LAGS]
        self.x = np.column_stack([np.ones(self.n), *lags, fixed[self.at - 3]])

    def step(self, date):
        return np.arange(self.n)[:, None] >= date

    def loglik(self, *more):
        x = np.hstack([self.x, *more]) * self.w[:, None]
        resid = self.y * self.w - x @ np.linalg.lstsq(x, self.y * self.w, rcond=None)[0]
        return -self.n / 2 * np.log(resid @ resid)

    def covariance(self, theta):
        """Of e_t + theta e_{t-1}. After a hole, e_{t-1} has the scale of e_t."""
        matrix = np.zeros((self.n, self.n))
        for i in range(self.n):
            adjacent = i and self.at[i] == self.at[i - 1] + 1
            earlier = self.w[i - 1 if adjacent else i] ** -2
            matrix[i, i] = self.w[i] ** -2 + theta**2 * earlier
            if adjacent:
                matrix[i, i - 1] = matrix[i - 1, i] = theta * earlier
        return matrix

    def gls(self, theta):
        """The coefficients, the whitened residuals, and the log likelihood."""
        root = np.linalg.cholesky(self.covariance(theta))
        x, y = np.linalg.solve(root, self.x), np.linalg.solve(root, self.y)
        beta = np.linalg.lstsq(x, y, rcond=None)[0]
        resid = y - x @ beta
        log_det = np.log(np.diag(root)).sum()
        return (
            beta,
            resid * np.diag(root),
            -self.n / 2 * np.log(resid @ resid) - log_det,
        )


@pytest.fixture(scope="module")
def plain():
    return Regression(noise(T) + 1.5 * (TIME >= 30) + 1.5 * (TIME >= 85))


def test_the_local_scale_discounts_the_other_dates_across_holes(plain):
    resid = noise(plain.n, 3) * np.where(plain.at % 40 < 20, 4, 1)
    sizes, distance = np.abs(resid), np.abs(plain.at - plain.at[:, None])
    candidates = []
    for discount in (0.98, 0.95, 0.9, 0.8):
        kernel = np.where(distance, discount**distance, 0)
        candidates.append((kernel @ sizes + 2 * sizes.mean()) / (kernel.sum(1) + 2))
    spread = stats.t(8).expect(abs)
    best = max(candidates, key=lambda s: stats.t.logpdf(resid, 8, 0, s / spread).sum())
    np.testing.assert_allclose(local_scale(plain.design, resid, 2), best)


def test_errors_of_one_size_get_one_scale(plain):
    assert np.ptp(local_scale(plain.design, np.sign(noise(plain.n)))) < 1e-12


def test_moving_averages_are_exact_generalized_least_squares(plain):
    rows = MeanRows(plain.weighting, 2)
    expected = [plain.gls(theta)[2] - plain.gls(0)[2] for theta in THETAS]
    np.testing.assert_allclose(rows.scores(plain.model.y).arma[0], expected, atol=1e-8)
    beta, innovations, _ = plain.gls(THETAS[2])
    fit = rows.terms[2].fit(plain.weighting.columns(plain.model.y)[0])
    np.testing.assert_allclose(fit.phi, beta[1:3])
    np.testing.assert_allclose(fit.innovations / plain.w, innovations, atol=1e-9)


def test_a_new_sign_changes_the_data_by_its_impulse_response_through_holes(plain):
    rows = MeanRows(plain.weighting, 2)
    ratios = 10.0 * (THETAS == -0.7)
    null = constant_mean_null(plain.model, plain.weighting, rows.terms, ratios)
    (phi1, phi3), innovations = null.estimates
    assert plain.gls(-0.7)[0][1:3].sum() < phi1 + phi3 <= 1 + 1e-12
    (row,) = np.flatnonzero(plain.at == 39)  # the last before a hole
    signs = np.where(np.arange(plain.n) == row, -1, 1)
    impulse = -2 * innovations[row] / plain.w[row] * (TIME == 39)
    response = lfilter([1, -0.7], [1, -phi1, 0, -phi3], impulse)
    sample = null.samples(plain.model, (signs * innovations)[None])
    np.testing.assert_allclose(sample, plain.model.y + response, atol=1e-12)


def test_shifts_at_every_date_are_least_squares(plain):
    scan = ShiftScan(plain.weighting, plain.rows)
    for ratios, given in (scan.alone(), []), (scan.beside(np.array([25])), [25]):
        dates = np.flatnonzero(np.isfinite(ratios[0]))
        expected = [plain.loglik(*map(plain.step, [*given, t])) for t in dates]
        assert len(dates) > plain.n / 2
        np.testing.assert_allclose(
            ratios[0, dates], np.array(expected) - plain.loglik(), atol=1e-7
        )


def test_the_pair_of_shifts_is_the_best_of_all_pairs():
    plain = Regression(noise(T) + 3.0 * (TIME >= 30) - 3.0 * (TIME >= 70))
    pairs = [(a, b) for a in range(16, 45) for b in range(a + 11, 75)]
    best = max(pairs, key=lambda pair: plain.loglik(*map(plain.step, pair)))
    assert tuple(ShiftScan(plain.weighting, plain.rows).shifts().best(0)) == best


@pytest.mark.parametrize("shifts", [[], [25, 75]])
def test_new_slopes_are_least_squares_even_with_a_one_sided_dummy(plain, shifts):
    rows, dates = MeanRows(plain.weighting, 2), range(20, 91, 7)
    columns = plain.weighting.columns(plain.model.y)[0]
    net = rows.net_of_shifts(columns, np.array(shifts, dtype=int))
    given = [plain.step(date) for date in shifts]
    # The lags break net of the shifts, so that their means do not count as slopes.
    x = np.column_stack([plain.x, *(net[:2] / plain.w)]) if shifts else plain.x
    breaking = np.delete(x, [1, 2], axis=1) if shifts else x
    expected = [
        plain.loglik(*given, breaking * plain.step(t))
        - plain.loglik(*given, plain.step(t))
        for t in dates
    ]
    np.testing.assert_allclose(rows.slope_ratios(net[None], dates)[0], expected, 1e-5)


def test_a_long_samples_slope_break_is_dated_as_by_trying_every_date():
    n, x = 3000, noise(3000, 1)
    y = x * (1 + 0.6 * (np.arange(n) >= 1234)) + noise(n)
    model = estimate(y, x[:, None], (), np.zeros(n, dtype=bool))
    rows, none = MeanRows(Weighting(model.design, np.ones(n)), 1), np.empty(0, int)
    net = rows.net_of_shifts(rows.weighting.columns(model.y)[0], none)
    every = np.full(n, -np.inf)
    every[rows.slope_dates] = rows.slope_ratios(net[None], rows.slope_dates)[0]
    assert dating.date_slopes(rows, model.y, none) == dating.interval(every)


def test_a_variance_break_has_a_laplace_likelihood():
    resid = noise(200) * np.repeat([2, 1], 100)
    (loglik,), (scale,) = break_ratios(resid[None])
    expected = [
        sum(stats.laplace.logpdf(x, 0, np.abs(x).mean()).sum() for x in sides)
        for sides in (np.split(resid, [date]) for date in range(10, 191))
    ]
    assert loglik.argmax() == 10 + np.argmax(expected)
    # Each side's scale leans to the overall one by half a date.
    assert np.ptp(loglik[10:191] - expected) < 1
    sides = np.split(np.abs(resid), [loglik.argmax()])
    np.testing.assert_allclose(scale[[0, -1]], [x.mean() for x in sides], 0.01)


def test_an_interval_spans_the_near_best_dates_and_runs_on_to_an_end():
    loglik = np.array([-np.inf, -np.inf, 0, 6.4, 0, 10, 6.3, 0, -np.inf, -np.inf])
    assert dating.interval(loglik) == (5, 3, 5)
    loglik[7] = 9
    assert dating.interval(loglik) == (5, 3, 9)


def test_the_iid_likelihood_is_an_average_of_t_mixtures():
    resid, models = 3 * noise(50), averages.MIXTURES
    likelihoods = []
    for gap, ratio, share in zip(models.gap, models.ratio, models.share, strict=True):
        pooled = np.sqrt(np.mean(resid**2) / (1 + gap**2 * share * (1 - share)))
        scale = pooled * np.sqrt(13 / 15 / (1 - share + share * ratio**2))
        first = stats.t.pdf(resid, 15, -share * gap * pooled, scale)
        second = stats.t.pdf(resid, 15, (1 - share) * gap * pooled, ratio * scale)
        likelihoods.append(np.prod((1 - share) * first + share * second))
    expected = np.log((likelihoods[0] + np.mean(likelihoods[1:])) / 2)
    assert averages.iid_loglik(resid[None])[0] == pytest.approx(expected, abs=1e-3)
