"""Method-of-moments estimates for the `omnibus` and `changes` tests.

Those tests average the likelihood ratios of many fixed `alternatives` against the
linear model. Each model's lag coefficients and sigma come from the sample's second
moments, so no optimizer is needed. A maximum-likelihood fit does not use this module.
"""

from typing import NamedTuple

import numpy as np

from .._core.arrays import Array, dot
from .._core.design import Design
from .._core.linear_model import Fit, fit_series
from .alternatives import Alternatives

# Each lag after the first is drawn to zero as if by so many observations. Otherwise
# needless lags imitate a lasting mean, and hide it.
RIDGE = 50
_ITERATIONS = 3


class LinearFit(NamedTuple):
    """The linear model in each ratio's denominator, in units of its own sigma."""

    columns: Array  # (samples, lags + 1, nobs): the lags, then the series
    resid: Array  # (samples, nobs)
    inverse: Array  # of the columns' covariance matrix, with the ridge added


def ridge_fit(design: Design, y: Array) -> LinearFit:
    """Fit each row of `y`. One with collinear lags gives NaN."""
    return with_ridge(fit_series(design, y))


def with_ridge(fit: Fit) -> LinearFit:
    """Add the ridge to least-squares fits of samples of one series.

    The linear model takes the same ridge as the alternatives. Simulated samples have
    the data's estimation errors as true coefficients, so a ridge costs them more than
    the data; were it on one side of the ratio only, the test would reject too often.
    """
    (samples, n), size = fit.resid.shape, fit.phi.shape[1] + 1
    current = fit.resid[:, None] + fit.phi[:, None] @ fit.lagged
    columns = np.concatenate([fit.lagged, current], axis=1)

    # The columns may be nearly collinear, so we add the ridge in coordinates that
    # make them orthonormal: those of the whitened lags and of the residual.
    whitener = np.zeros((samples, size, size))
    whitener[:, :-1, :-1] = fit.whitener * fit.sigma[:, None, None] * np.sqrt(n)
    whitener[:, :-1, -1], whitener[:, -1, -1] = -fit.phi, 1
    later = whitener[:, 1:-1]
    covariance = np.eye(size) + RIDGE / n * later.swapaxes(1, 2) @ later
    inverse = whitener @ np.linalg.solve(covariance, whitener.swapaxes(1, 2))

    # With a residual variance of 1, the inverse's last row is each -phi and then 1.
    inverse /= inverse[:, -1:, -1:].copy()
    resid = (inverse[:, -1:] @ columns)[:, 0]
    sigma = np.sqrt(dot(resid, resid) / n)[:, None]
    return LinearFit(columns / sigma[..., None], resid / sigma, inverse)


def match_moments(
    models: Alternatives, lags: tuple[int, ...], inverse: Array
) -> tuple[Array, Array]:
    """Each model's lag polynomial, (samples, lags + 1, models), and its pooled sigma.

    Under a model, the columns' covariance C is that of an autoregression plus
    sigma^2 R, which the regimes' means add. Least squares on C - sigma^2 R gives a
    polynomial a and leaves sigma^2 if C a = sigma^2 (R + e e') a, where e picks the
    series. A few steps of inverse iteration from the linear fit come close to this
    eigenvector, and stay near that fit where the eigenvector is ill defined.
    """
    # Only these two numbers matter, and many models share them.
    pairs = models.between + 1j * np.where(models.gap == 0, 0, models.persistence)
    pairs, which = np.unique(pairs, return_inverse=True)
    between, persistence = pairs.real[:, None, None], pairs.imag[:, None, None]
    at = np.array([*lags, 0])
    added = between * persistence ** np.abs(at - at[:, None])
    added[:, -1, -1] += 1

    def times_added(a: Array) -> Array:
        by_model = np.ascontiguousarray(a.transpose(2, 0, 1))
        return np.ascontiguousarray((by_model @ added).transpose(1, 2, 0))

    a = np.repeat(inverse[:, :, -1:], len(added), axis=2)
    for _ in range(_ITERATIONS):
        c_times_a = times_added(a)
        a = inverse @ c_times_a
    variance = (a * c_times_a).sum(axis=1) / (a * times_added(a)).sum(axis=1)
    return (a / a[:, -1:]).take(which, axis=2), np.sqrt(variance).take(which, axis=1)
