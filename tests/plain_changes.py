"""The statistics of `changes`, written again from the formulas in docs/changes.md.

They are for an AR(1) with a constant, and a series without clear shifts, extreme
dates or fitted regimes. Only the fixed sets of models come from the package, and the
search for the dates of many shifts, which has tests of its own.
"""

import numpy as np
from plain_averages import each, plain_garch, plain_mixtures
from scipy import linalg, stats
from scipy.special import logsumexp

from statsmodels_mstest._core.break_dates import search
from statsmodels_mstest._methods.changes import mean

THETAS = (-0.9, -0.8, -0.7, -0.55, -0.4, -0.2, 0.3, 0.6, 0.85)


def plus(*scores):
    return logsumexp(scores)


def log_mean(scores):
    return logsumexp(scores) - np.log(len(scores))


def residual(y, *regressors):
    x = np.column_stack(regressors)
    return y - x @ np.linalg.lstsq(x, y, rcond=None)[0]


def plain_scale(resid, dates, prior_dates):
    sizes, distance = np.abs(resid), np.abs(dates - dates[:, None])
    scales = [np.full(len(resid), sizes.mean())]
    for discount in (0.98, 0.95, 0.9, 0.8):
        kernel = np.where(distance, discount**distance, 0)
        total = kernel @ sizes + prior_dates * sizes.mean()
        scales.append(total / (kernel.sum(axis=1) + prior_dates))
    logliks = [stats.t.logpdf(resid, 8, 0, scale / 0.884).sum() for scale in scales]
    logliks[0] += 2
    return np.average(scales, 0, np.exp(logliks - np.max(logliks)))


def iid(resid, scale=1.0):
    """The log average likelihood of the laws without memory."""
    resid, scale = resid / scale, np.broadcast_to(scale, resid.shape)
    sigma = np.sqrt(np.mean(resid**2))
    first, *others = plain_mixtures(mean.MIXTURES, resid / sigma)
    return log_mean([first, log_mean(others)]) - np.log(sigma * scale).sum()


def markov_loglik(lag, current, phi, sigma, means, law, shares, transition):
    """Hamilton's filter for current - mu(s_t) = phi (lag - mu(s_{t-1})) + error."""
    loglik, probabilities = 0, shares
    errors = (current - phi * lag)[:, None, None]
    errors = errors - sigma * (means - phi * means[:, None])
    for density in stats.t.pdf(errors, law[0], 0, sigma * law[2]):
        joint = probabilities[:, None] * transition * density
        loglik += np.log(joint.sum())
        probabilities = joint.sum(axis=0) / joint.sum()
    return loglik


def regimes(lag, current):
    """A switching mean against the laws without memory."""
    columns = np.array([lag, current])
    covariance, logliks = columns @ columns.T / len(lag), []
    models = mean.SWITCHING_MEANS
    for model, persistence in zip(each(models), models.persistence, strict=True):
        means, _, shares, _ = model
        added = shares @ means**2 * linalg.toeplitz([1, persistence]) + np.diag([0, 1])
        a = np.linalg.solve(covariance, [0, 1])
        for _ in range(3):
            a = np.linalg.solve(covariance, added @ a)
        sigma = np.sqrt(a @ covariance @ a / (a @ added @ a))
        logliks.append(markov_loglik(lag, current, -a[0] / a[1], sigma, *model))
    return log_mean(logliks) - iid(residual(current, lag))


class Plain:
    """The scores and the statistics of one series."""

    def __init__(self, y):
        self.y, self.n = y, len(y) - 1
        self.t, n = np.arange(self.n), self.n
        self.resid = residual(y[1:], np.ones(n), y[:-1])
        self.w = w = 1 / plain_scale(self.resid, self.t, 2.5)
        self.lag, self.current = residual(w * y[:-1], w), residual(w * y[1:], w)
        self.weighted = residual(self.current, self.lag)

        self.arma = [self.generalized(theta)[0] for theta in THETAS]
        self.ma = log_mean(self.arma)
        singles = {(t,): self.ratio(*self.steps([t])) for t in range(4, n - 4)}
        self.one = plus(*singles.values()) - np.log(n)
        several = self.best_several()
        self.many = 3 + self.penalized(several)
        single = max(singles, key=self.penalized)
        self.shifts = several if self.many - 0.5 > self.one else single
        self.regimes = regimes(self.lag, self.current)
        self.scale = self.scale_score()

        margin = max(int(0.15 * n), 7)
        self.slope_dates = np.arange(margin, n - margin + 1)
        dates = np.linspace(margin, n - margin, 15).round()
        alone = plus(self.one, self.many) - 0.9 * plus(0, self.ma)
        self.slopes = log_mean([self.slope_ratio(t, alone > 3) for t in dates])
        self.new_slopes = self.slopes - 2 - 1.5

    def steps(self, dates):
        return [self.w * (self.t >= date) for date in dates]

    def ratio(self, *added):
        left = residual(self.current, self.w, self.lag, *added)
        return self.n / 2 * np.log(self.weighted @ self.weighted / (left @ left))

    def penalized(self, dates):
        lengths = np.diff([0, *dates, self.n])
        penalty = 2 * len(dates) + 2.5 * np.log(self.n / lengths).sum()
        return self.ratio(*self.steps(dates)) - penalty

    def best_several(self):
        columns = np.array([[self.w, self.w * self.y[:-1], self.w * self.y[1:]]])
        penalty = 2 + 2.5 * np.log(self.n / np.maximum(np.arange(self.n + 1), 1))
        regression = search.BreakRegression.of(columns, 1, 1)
        limits = search.SegmentLimits(4, 5)
        return search.find_breaks(regression, limits, 2, penalty).dates(2)

    def slope_ratio(self, date, given_shifts):
        steps = self.steps(self.shifts if given_shifts else [])
        lag, after = residual(self.lag, self.w, *steps), self.t >= date
        steps.append(self.w * after)
        return self.ratio(*steps, lag * after) - self.ratio(*steps)

    def generalized(self, theta):
        """The log likelihood ratio of a moving average, and its forecast."""
        variances = np.r_[self.w[0], self.w] ** -2
        moving = np.eye(self.n, self.n + 1, 1) + theta * np.eye(self.n, self.n + 1)
        root = np.linalg.cholesky(moving * variances @ moving.T)
        columns = np.column_stack([self.y[1:], np.ones(self.n), self.y[:-1]])
        left = residual(*np.linalg.solve(root, columns).T)
        ratio = self.n / 2 * np.log(self.weighted @ self.weighted / (left @ left))
        forecast = (root - np.diag(np.diag(root))) @ left
        return ratio - np.log(np.diag(root) * self.w).sum(), forecast

    def scale_score(self):
        forecast = (self.current - self.weighted) / self.w
        forecast -= forecast.mean()
        sizes = np.abs(self.weighted) / np.abs(self.weighted).mean()
        scale = np.maximum(
            1 + forecast * (sizes @ forecast) / (forecast @ forecast), 0.3
        )
        return iid(self.weighted, scale) - iid(self.weighted)

    @property
    def mean_break(self):
        competing = plus(0.9 * plus(0, self.ma), self.new_slopes)
        return plus(self.one, self.many) - competing

    def likely_changes(self):
        """The regressors of the mean's fitted model."""
        lag, likely = self.y[:-1], self.mean_break > 3
        columns = [np.ones(self.n), lag]
        if likely and (len(self.shifts) == 1 or self.many >= self.regimes):
            columns += [self.t >= date for date in self.shifts]
        if self.new_slopes > 0:
            ratios = [self.slope_ratio(t, likely) for t in self.slope_dates]
            after = self.t >= self.slope_dates[np.argmax(ratios)]
            columns += [after, after * lag]
        if self.ma > 3:
            columns.append(self.generalized(THETAS[np.argmax(self.arma)])[1])
        return columns

    def slope_regimes(self):
        columns = self.likely_changes()
        e = residual(self.w * self.y[1:], *(self.w * x for x in columns))
        bounded = np.tanh(e / (3 * np.abs(e).mean()))
        u, ratios = self.lag * (bounded - bounded.mean()), []
        for rho in (0.6, 0.9):
            past = [sum(rho ** (t - s - 1) * u[s] for s in range(t)) for t in self.t]
            ratios.append(u @ past / np.linalg.norm(u * past))
        return max(ratios)

    def variance_rows(self):
        e, n = residual(self.y[1:], *self.likely_changes()), self.n
        e /= np.sqrt(np.mean(e**2))
        models = each(mean.SWITCHING_VARIANCES)
        switching = log_mean([markov_loglik(e, e, 0, 1, *model) for model in models])
        garch = iid(e, plain_garch(e, np.ones(n, dtype=bool))[1]) - 2
        recurring = plus(switching, garch) - iid(e)

        def sides(date):
            parts = np.split(np.abs(e), [date])
            sizes = [(x.sum() + np.abs(e).mean() / 2) / (len(x) + 0.5) for x in parts]
            return np.where(self.t < date, *sizes)

        margin = max(int(0.05 * n), 5)
        scales = [sides(date) for date in range(margin, n - margin + 1)]
        laplace = -np.log(scales).sum(axis=1)
        scale = scales[laplace.argmax()]
        once = (
            iid(e, scale) - iid(e) + plus(*1.6 * (laplace - laplace.max())) - np.log(n)
        )

        return plus(recurring, once), recurring - plus(0, once - 0.5)

    def statistics(self):
        competing = 0, self.ma + 1, self.one, self.scale - 3, self.new_slopes
        return [
            *self.variance_rows(),
            self.slopes - plus(0, self.regimes - 2),
            self.slope_regimes(),
            self.mean_break,
            plus(self.regimes, self.many - 8) - plus(*competing),
        ]
