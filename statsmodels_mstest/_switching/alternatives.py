"""Fixed sets of two-regime models, over which a likelihood ratio is averaged.

They are the alternatives of the `omnibus` and `changes` tests. A fit does not use them.
Each model's lag coefficients and sigma come from the sample's second moments, so no
optimizer is needed.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from .._core.arrays import Array, dot
from .._core.design import Design
from .._core.linear_model import Fit, fit_series
from .kernels.layout import HEAVY, LIGHT, MODERATE

__all__ = ["HEAVY", "KINDS", "LIGHT", "MODERATE", "Alternatives", "spread"]

KINDS = ("mean", "variance", "both")

Range = tuple[float, float]


class Alternatives(NamedTuple):
    """A value for each model. Sizes are in units of the pooled within-regime sigma."""

    gap: Array  # the mean of regime 1 less that of regime 0
    ratio: Array  # the sigma of regime 1 over that of regime 0
    share: Array  # the long-run probability of regime 1
    persistence: Array  # the chain's autocorrelation, p00 + p11 - 1
    df: Array

    def take(self, positions: Array) -> "Alternatives":
        """The models at these positions."""
        return Alternatives(*(field[positions] for field in self))

    @property
    def kind(self) -> Array:
        """What switches, as a position in `KINDS`."""
        return np.select([self.ratio == 1, self.gap == 0], [0, 1], 2)

    @property
    def between(self) -> Array:
        """The variance of the regime's mean."""
        return self.gap**2 * self.share * (1 - self.share)

    @property
    def variances(self) -> Array:
        """Each regime's variance: (2, models)."""
        first = 1 / (1 - self.share + self.share * self.ratio**2)
        return np.array([first, first * self.ratio**2])


def spread(
    count: int,
    gap: Range,
    ratio: Range,
    share: Range,
    persistence: Range,
    df: int = LIGHT,
) -> Array:
    """`count` models that fill these ranges evenly: a row for each field."""
    points = count // 2 if any(gap) else count
    u = qmc.Sobol(4, scramble=False).random(points) + 0.5 / points
    low, high = np.transpose([gap, ratio, share, persistence])
    models = np.column_stack([low + u * (high - low), np.full(points, df)])
    if any(gap):  # with each model's mirror image, the data's sign does not matter
        models = np.vstack([models, models * [-1, 1, 1, 1, 1]])
    return np.ascontiguousarray(models.T)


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
