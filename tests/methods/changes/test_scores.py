"""Each piece of the statistics, against a plain computation of its definition."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from support import noise

from statsmodels_mstest._core.break_dates.intervals import interval
from statsmodels_mstest._core.linear_model import estimate
from statsmodels_mstest._methods.changes import estimates, mean
from statsmodels_mstest._methods.changes.mean import MeanStatistics, RandomSigns
from statsmodels_mstest._methods.changes.shifts import NO_SHIFTS, Shifts
from statsmodels_mstest._methods.changes.variance import break_ratios
from statsmodels_mstest._methods.changes.weighting import THETAS, OrderedDesign

T, LAGS = 120, (1, 3)
TIME = np.arange(T)


class Regression:
    """A weighted regression with gaps, a lag list, a regressor and a late dummy."""

    def __init__(self, y):
        fixed = np.column_stack([noise(T, 1), TIME >= 110])[3:]
        self.model = estimate(y, fixed, LAGS, np.isin(TIME, [40, 41, 77]))
        self.design = self.model.design
        self.at, self.n = self.design.positions, self.design.nobs
        self.w = np.exp(0.4 * noise(self.n, 2))
        self.rows = MeanStatistics(
            OrderedDesign(self.design, 1, 2, fixed[self.at - 3].T), self.w
        )
        self.weighting = self.rows.weighting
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
        """Of e_t + theta e_{t-1}. After a gap, e_{t-1} has the scale of e_t."""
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


def test_moving_averages_are_exact_generalized_least_squares(plain):
    rows = plain.rows
    expected = [plain.gls(theta)[2] - plain.gls(0)[2] for theta in THETAS]
    np.testing.assert_allclose(rows.scores(plain.model.y).arma[0], expected, atol=1e-8)
    beta, innovations, _ = plain.gls(THETAS[2])
    fit = rows.ma_models[2].fit(plain.weighting.columns(plain.model.y)[0])
    np.testing.assert_allclose(fit.phi, beta[1:3])
    np.testing.assert_allclose(fit.innovations / plain.w, innovations, atol=1e-9)


def test_a_new_sign_changes_the_data_by_its_impulse_response_through_a_gap(plain):
    (y,), ratios = plain.model.y, 10.0 * (THETAS == -0.7)
    null = RandomSigns.of(y, plain.weighting, plain.rows.ma_models, ratios)
    ((_, ((phi1, phi3), innovations)),) = null.fits
    assert plain.gls(-0.7)[0][1:3].sum() < phi1 + phi3 <= 1 + 1e-12
    (row,) = np.flatnonzero(plain.at == 39)  # the last before excluded dates
    uniform = np.where(np.arange(plain.n + 1) == row, 0.1, 0.9)
    impulse = -2 * innovations[row] / plain.w[row] * (TIME == 39)
    response = lfilter([1, -0.7], [1, -phi1, 0, -phi3], impulse)
    np.testing.assert_allclose(
        null.samples(y, uniform[None])[0], y + response, atol=1e-12
    )


def test_moving_averages_that_fit_equally_well_are_simulated_equally_often(plain):
    ratios = 10.0 * np.isin(THETAS, [-0.8, -0.7, -0.9])
    null = RandomSigns.of(
        plain.model.y[0], plain.weighting, plain.rows.ma_models, ratios
    )
    assert [term.theta for term, _ in null.fits] == [-0.8, -0.7]
    np.testing.assert_allclose(null.probabilities, 0.5)


def test_one_shift_averages_least_squares_over_its_dates(plain):
    ratios = [plain.loglik(plain.step(t)) for t in range(2, plain.n - 4)]
    expected = np.log(np.exp(np.array(ratios) - plain.loglik()).sum() / plain.n)
    assert plain.rows.scores(plain.model.y).shifts.one[0] == pytest.approx(expected)


@pytest.mark.parametrize("shifts", [[], [25, 75]])
def test_new_slopes_are_least_squares_even_with_a_one_sided_dummy(plain, shifts):
    rows, dates = plain.rows, np.arange(20, 91, 7)
    columns = plain.weighting.columns(plain.model.y)[0]
    net = rows.net_of_shifts(columns, Shifts(np.array(shifts, dtype=int)))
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
    rows = MeanStatistics(OrderedDesign(model.design, 1, 1, x[None]), np.ones(n))
    net = rows.net_of_shifts(rows.weighting.columns(model.y)[0], NO_SHIFTS)
    every = np.full(n, -np.inf)
    every[rows.slope_dates] = rows.slope_ratios(net[None], np.array(rows.slope_dates))[
        0
    ]
    assert estimates.date_slopes(rows, model.y, NO_SHIFTS) == interval(every)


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


def test_the_iid_likelihood_is_an_average_of_t_mixtures():
    resid, models = 3 * noise(50), mean.MIXTURES
    likelihoods = []
    for gap, ratio, share in zip(models.gap, models.ratio, models.share, strict=True):
        pooled = np.sqrt(np.mean(resid**2) / (1 + gap**2 * share * (1 - share)))
        scale = pooled * np.sqrt(13 / 15 / (1 - share + share * ratio**2))
        first = stats.t.pdf(resid, 15, -share * gap * pooled, scale)
        second = stats.t.pdf(resid, 15, (1 - share) * gap * pooled, ratio * scale)
        likelihoods.append(np.prod((1 - share) * first + share * second))
    expected = np.log((likelihoods[0] + np.mean(likelihoods[1:])) / 2)
    assert mean.iid_loglik(resid[None])[0] == pytest.approx(expected, abs=1e-3)
