"""Least squares with each date weighted by the inverse of its local scale.

It also has two extensions of the linear model: a moving-average term, and new slopes.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

from ..._core.arrays import Array, dot
from ..._core.design import (
    Design,
    centre,
    least_squares,
    orthonormal_basis,
    varying_rows,
)
from ..._core.linear_model import Fit
from ..._inputs.regressors import FixedRegressors

# The overall scale counts as so many dates in the local one. With fewer, the weights
# would take each switch of the mean for a burst of volatility, and mute it.
PRIOR_DATES = 2.5


@dataclass(frozen=True, eq=False)
class Weighting:
    """A design whose dates have weights. Simulated samples take the data's."""

    design: Design
    weights: Array  # (nobs,)

    @cached_property
    def basis(self) -> Array:
        """Orthonormal rows for the weighted fixed regressors, in the design's order."""
        return np.ascontiguousarray(
            np.linalg.qr((self.design.basis * self.weights).T)[0].T
        )

    def partial_out(self, weighted: Array) -> Array:
        """The residuals of weighted rows on the weighted fixed regressors."""
        rows = weighted.reshape(-1, self.design.nobs)
        return (rows - (rows @ self.basis.T) @ self.basis).reshape(weighted.shape)

    def columns(self, y: Array) -> Array:
        """The weighted lags of each row of `y`, then the row, net of the regressors."""
        return self.partial_out(self.design.columns(y) * self.weights)


def regress(columns: Array) -> Fit:
    """Each sample's last column on its others: NaN if those are collinear."""
    current = columns[:, -1]
    size = np.sqrt(dot(current, current))
    phi, resid, whitener = least_squares(columns, columns.shape[1] - 1, size)
    return Fit(phi[:, 0], resid[:, 0], columns[:, :-1], whitener)


def orthonormal(fit: Fit) -> Array:
    """Orthonormal rows for each sample: those that span its lags, then its residual."""
    resid = fit.resid / np.sqrt(dot(fit.resid, fit.resid))[:, None]
    lags = fit.whitener.swapaxes(1, 2) @ fit.lagged
    return np.concatenate([lags, resid[:, None]], axis=1)


_INDEPENDENT = 1e-5  # the length that a unit row must keep, net of the others


class OrderedDesign(NamedTuple):
    """A design whose basis has the constant, any linear trend, ..., the regressors."""

    design: Design
    k_shifting: int  # the rows that may shift: 1 for the constant, or 2 with the trend
    k_regressors: int  # the last rows, which span the explanatory regressors
    explanatory: Array  # those regressors themselves, less any that are redundant

    @classmethod
    def of(cls, design: Design, regressors: FixedRegressors) -> "OrderedDesign":
        """The same design, with its basis in the order that the statistics need."""
        of_time = orthonormal_basis(regressors.of_time.T)
        first = of_time[:1]
        if regressors.trends:
            line = orthonormal_basis(design.positions[:, None].astype(float))
            if not len(_beyond(line, of_time)):
                first = line
        timed = np.concatenate([first, _beyond(of_time, first)])
        last = _beyond(design.basis, timed)
        basis = np.concatenate([timed, last])
        every = centre(np.vstack([timed, regressors.explanatory]))[0]
        own = varying_rows(every, np.arange(len(every)) < len(timed)) - len(timed)
        explanatory = regressors.explanatory[own[own >= 0]]
        return cls(replace(design, basis=basis), len(first), len(last), explanatory)


def _beyond(rows: Array, basis: Array) -> Array:
    """Orthonormal rows for what these span and the orthonormal `basis` does not."""
    rest = rows - (rows @ basis.T) @ basis
    _, singular, directions = np.linalg.svd(rest, full_matrices=False)
    return directions[singular > _INDEPENDENT]


# The likelihood of the linear model with one moving-average term.
#
#     y_t = W_t b + sum_k phi_k y_{t-k} + e_t + theta e_{t-1}
#
# With an autoregressive root near one and a negative theta, this is nearly the local
# level model: noise around a mean that wanders slowly. A short autoregression cannot
# imitate that, so the wandering would pass for a break or for regimes.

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
    # A copy, since the last bit of NumPy 1.26's log of a view depends on its address.
    return (columns.shape[-1] * np.log(inverse_ssr.copy()) - log_det) / 2


# A break in all slopes: the coefficients of the lags and of the regressors.

SPARE = 5  # residuals on each side of a break, beyond its coefficients
_TRIM = 0.15  # the share of the residuals at each end without a break
_RIDGE = 1e-9  # for a regressor that is constant on one side, such as a dummy
_PERFECT = 1e-12  # a smaller share of the sum of squares is rounding error


def candidate_dates(nobs: int, slopes: int) -> range:
    """The residuals that may be the first after a break."""
    margin = max(int(_TRIM * nobs), slopes + 1 + SPARE)
    return range(margin, nobs - margin + 1)


def thinned(dates: range, count: int) -> Array:
    """At most `count` evenly spaced dates, which move little if the sample grows."""
    spaced = np.linspace(dates[0], dates[-1], min(count, len(dates)))
    return spaced.round().astype(int)


def slope_ratios(rows: Array, breaking: int, dates: Array) -> Array:
    """The log likelihood ratio of a break in the slopes, given one in the intercept.

    `rows`, (samples, rows, nobs), are orthonormal: the constant, the slopes' regressors
    (`breaking` rows with the constant), all other regressors, and the residual.

    A break adds the regressors w = z 1(t < date), where z are the breaking rows. By
    Frisch and Waugh's theorem, they explain the share m' G^-1 m of the sum of squares.
    Here m = w'e are the `moments`, and G = w'w - w'X X'w is the `gram` matrix of w net
    of the old regressors X.
    """
    nobs, head = rows.shape[-1], rows[..., : dates[0]]
    # The stretches between the dates, padded with zeros to one length.
    at = dates[:-1, None] + np.arange(np.diff(dates).max(initial=0))
    blocks = rows.take(at, axis=-1, mode="clip")
    blocks[..., at >= dates[1:, None]] = 0
    blocks = blocks.swapaxes(1, 2)
    parts = [
        (head[:, :breaking] @ head.swapaxes(1, 2))[:, None],
        blocks[:, :, :breaking] @ blocks.swapaxes(2, 3),
    ]
    # The products of the breaking rows with all rows, before each date.
    before = np.concatenate(parts, axis=1).cumsum(axis=1)
    moments, shared = before[..., -1:], before[..., :-1]
    gram = before[..., :breaking] - shared @ shared.swapaxes(2, 3)
    gram += _RIDGE * np.eye(breaking)
    by_all = (moments * np.linalg.solve(gram, moments)).sum(axis=(2, 3))
    by_intercept = moments[..., 0, 0] ** 2 / gram[..., 0, 0]
    ssr_all, ssr_intercept = np.maximum([1 - by_all, 1 - by_intercept], _PERFECT)
    return nobs / 2 * np.log(ssr_intercept / ssr_all)
