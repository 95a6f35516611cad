"""The likelihood of the linear model with one moving-average term.

    y_t = W_t b + sum_k phi_k y_{t-k} + e_t + theta e_{t-1}

With an autoregressive root near one and a negative theta, this is nearly the local
level model: noise around a mean that wanders slowly. A short autoregression cannot
imitate that, so the wandering would pass for a break or for regimes.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

from ..._core.arrays import Array
from .weighting import Weighting

THETAS = np.array([0, -0.9, -0.8, -0.7, -0.55, -0.4, -0.2, 0.3, 0.6, 0.85])


class ArmaFit(NamedTuple):
    """One series' estimates at one theta."""

    phi: Array
    innovations: Array  # weighted


class MovingAverage:
    """Exact generalized least squares for the errors ``e_t + theta e_{t-1}``.

    The weighted errors have a tridiagonal covariance L D L', which LAPACK factors and
    solves. Errors on the two sides of excluded dates are independent.
    """

    def __init__(self, weighting: Weighting, theta: float) -> None:
        self.theta = theta
        weights, self._basis = weighting.weights, weighting.basis
        adjacent = np.diff(weighting.design.positions) == 1
        # A weighted error is u_t + theta_t u_{t-1}, where u has a constant variance.
        thetas = theta * np.r_[1, np.where(adjacent, weights[1:] / weights[:-1], 1)]
        # The diagonal of D, and the subdiagonal of L.
        self._variances, self.subdiagonal, _ = dpttrf(
            1 + thetas**2, thetas[1:] * adjacent
        )
        self.log_det = np.log(self._variances).sum()
        self._solved_basis = self._solve(self._basis)
        self._inverse = np.linalg.inv(self._solved_basis @ self._basis.T)

    def _solve(self, rows: Array) -> Array:
        flat = rows.reshape(-1, rows.shape[-1])
        return dpttrs(self._variances, self.subdiagonal, flat.T)[0].T.reshape(
            rows.shape
        )

    def products(self, columns: Array) -> Array:
        """The columns' generalized cross-products, net of the fixed regressors."""
        fixed = columns @ self._solved_basis.T
        explained = fixed @ self._inverse @ fixed.swapaxes(-1, -2)
        return columns @ self._solve(columns).swapaxes(-1, -2) - explained

    def fit(self, columns: Array, more_persistence: float = 0.0) -> ArmaFit:
        """Fit one series; then raise the sum of phi, not beyond 1, by so many s.e."""
        # In the coordinates of a QR, nearly collinear lags lose no digits.
        q, r = np.linalg.qr(columns.T)
        products, lags = self.products(q.T), len(columns) - 1
        inverse = np.linalg.inv(products[:lags, :lags])
        slopes = inverse @ products[:lags, -1]
        to_phi = np.linalg.inv(r[:lags, :lags])
        phi = to_phi @ (r[:lags, -1] + r[-1, -1] * slopes)
        if lags:
            ssr = r[-1, -1] ** 2 * (products[-1, -1] - slopes @ products[:lags, -1])
            # With V the covariance of phi, this is V 1 up to a factor. A move along it
            # is restricted least squares: it changes the sum of phi at least cost.
            direction = to_phi @ inverse @ to_phi.sum(axis=0)
            stderr = np.sqrt(max(ssr, 0) / columns.shape[1] * direction.sum())
            rise = np.clip(1 - phi.sum(), 0, more_persistence * stderr)
            phi = phi + rise * direction / direction.sum()
        errors = columns[-1] - phi @ columns[:-1]
        errors = errors - self._solved_basis @ errors @ self._inverse @ self._basis
        # The innovations are L^-1 e, which equals D L' (L D L')^-1 e.
        solved = self._solve(errors)
        innovations = self._variances * (
            solved + np.r_[self.subdiagonal * solved[1:], 0]
        )
        return ArmaFit(phi, innovations)


def arma_ratios(terms: list[MovingAverage], columns: Array) -> Array:
    """Each term's log likelihood ratio to the autoregression: (samples, terms).

    `columns` are orthonormal, so that the autoregression leaves a sum of squares of 1.
    """
    products = np.stack([term.products(columns) for term in terms], axis=1)
    inverse_ssr = np.linalg.inv(products)[..., -1, -1]
    log_det = np.array([term.log_det for term in terms])
    return (columns.shape[-1] * np.log(inverse_ssr) - log_det) / 2
