"""Forecasts by a sum over regime paths, from a fit's labelled estimates alone."""

from itertools import product

import numpy as np
from scipy import stats
from scipy.special import softmax


class PlainForecast:
    """`y` is a frame with NaN at the dates left out and to come; `x` and `z` likewise
    hold the regressors, and those of the transitions. Paths cover the last `window`
    dates. In the form "errors" the regressors are in the mean."""

    def __init__(self, fit, y, lags, form, window, x=None, z=None):
        self.fit, self.names, self.y = fit, list(y), y.to_numpy()
        self.lags, self.z, self.k, self.form = lags, z, fit.k_regimes, form
        self.order, (count, q) = max(lags, default=0), y.shape
        effects = np.zeros((count, self.k, q))
        for name, column in () if x is None else x.items():
            if form == "mean":
                column = column - column[fit.resid.index].mean()
            effects += column.fillna(0).to_numpy()[:, None, None] * self.read(name)
        const = self.read("const") + 0 * effects
        self.mean, self.intercept = {
            "intercept": (0 * const, const + effects),
            "mean": (const, effects),
            "errors": (const + effects, 0 * const),
        }[form]
        self.phi = [self.lag_matrix(lag) for lag in lags]
        sigmas = fit.sigmas.to_numpy().reshape(self.k, q)
        correlations = fit.correlations.to_numpy().reshape(self.k, q, q)
        self.covariances = correlations * sigmas[:, None] * sigmas[..., None]
        self.paths = np.array(list(product(range(self.k), repeat=window)))
        self.filter(self.order if form == "intercept" else 0)

    def read(self, name):
        params = self.fit.params.to_dict()
        labels = [f"{name}.{y}" for y in self.names] if self.names[1:] else [name]
        rows = [
            [params.get(f"{x}[{s}]", params.get(x)) for x in labels]
            for s in range(self.k)
        ]
        return np.array(rows, dtype=float)

    def lag_matrix(self, lag):
        if self.names[1:]:
            return np.stack([self.read(f"L{lag}.{y}") for y in self.names], axis=-1)
        both = self.read(f"ar.L{lag}"), self.read(f"{self.names[0]}.L{lag}")
        return np.fmax(*both)[..., None]

    def transition(self, t):
        if self.z is None:
            return self.fit.transition.to_numpy()
        logits, params = np.zeros((self.k, self.k)), self.fit.params
        for i, j in product(range(self.k), range(self.k - 1)):
            for name, value in {"const": 1, **self.z.iloc[t]}.items():
                logits[i, j] += params[f"p[{i}->{j}].{name}"] * value
        return softmax(logits, axis=1)

    def prediction(self, t, values, column):
        """On each path, whose regime at the date `t` is in this column."""
        now = self.paths[:, column]
        total = self.mean[t, now] + self.intercept[t, now]
        for lag, phi in zip(self.lags, self.phi, strict=True):
            past = values[t - lag] - self.mean[t - lag, self.paths[:, column - lag]]
            total = total + np.einsum("pab,pb->pa", phi[now], past)
        return total

    def filter(self, start):
        """The paths' weights given all residuals, and the one-step predictions."""
        first = np.linalg.matrix_power(self.transition(start), 2**20)[0]
        weights, self.fitted = first[self.paths[:, -1]], []
        now, before = self.paths[:, -1], self.paths[:, -2]
        for t in range(start, len(self.y)):
            weights = weights.reshape(self.k, -1).sum(axis=0).repeat(self.k)
            weights = weights * self.transition(t)[before, now] / weights.sum()
            weights /= weights.sum()
            used = [t - lag for lag in (0, *self.lags)]
            if t >= self.order and not np.isnan(self.y[used]).any():
                means = self.prediction(t, self.y, -1)
                self.fitted.append(weights @ means)
                errors, covariances = self.y[t] - means, self.covariances[now]
                solved = np.linalg.solve(covariances, errors[..., None])[..., 0]
                weights *= np.exp(-(errors * solved).sum(axis=1) / 2)
                weights /= np.linalg.det(covariances) ** 0.5
        self.weights = weights

    def normals(self, steps):
        """On each path, the last values' means and deviations: (steps, paths, q)."""
        (count, q), (paths, window) = self.y.shape, self.paths.shape
        values = [np.tile(row, (paths, 1)) for row in self.y]
        loadings = np.zeros((count, paths, q, window * q))  # on independent shocks
        for column in range(self.order - window, 0):
            if np.isnan(self.y[t := count + column]).any():
                now = self.paths[:, column]
                values[t] = self.prediction(t, values, column)
                own = (window + column) * q + np.arange(q)
                loadings[t][..., own] = np.linalg.cholesky(self.covariances)[now]
                for lag, phi in zip(self.lags, self.phi, strict=True):
                    loadings[t] += phi[now] @ loadings[t - lag]
        return np.array(values[-steps:]), np.linalg.norm(loadings[-steps:], axis=-1)

    def means(self, steps):
        return self.weights @ self.normals(steps)[0]

    def regimes(self, steps):
        is_in = self.paths.T[-steps:, :, None] == np.arange(self.k)
        return self.weights @ is_in

    def cdf(self, points):
        """The chance of a value below each of `points`, of shape (steps, q)."""
        return self.weights @ stats.norm.cdf(
            points[:, None], *self.normals(len(points))
        )
