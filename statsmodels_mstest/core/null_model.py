"""The linear model, equation (4) with fixed regressors: estimation and simulation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Array, dot, total
from .errors import InputError
from .polynomial import recurse, with_gaps

MIN_RESIDUAL_DF = 10
# A column that others explain up to this share of its size is redundant.
_COLLINEAR = 1e-10
# Variation below this share of the numbers' size is their rounding error.
_ROUNDING = 16 * np.finfo(float).eps
_LARGEST = 1e280


class Fit(NamedTuple):
    """Least-squares estimates for one series or a batch of them."""

    phi: Array  # (..., lags)
    resid: Array  # (..., nobs)
    lagged: Array  # (..., lags, nobs): the lags, net of the fixed regressors
    whitener: Array  # (..., lags, lags): whitener.T @ lagged is orthonormal

    @property
    def sigma(self) -> Array:
        """The residual standard deviation, from SSR / n."""
        return np.sqrt(dot(self.resid, self.resid) / self.resid.shape[-1])

    @property
    def stderr(self) -> Array:
        """The standard errors of `phi`."""
        return self.sigma[..., None] * np.linalg.norm(self.whitener, axis=-1)


@dataclass(frozen=True, eq=False)
class Design:
    """The regressors: which lags, and an orthonormal basis of the fixed ones."""

    lags: tuple[int, ...]
    basis: Array  # (rank, nobs); the first row is the constant

    @property
    def nobs(self) -> int:
        """The number of residuals."""
        return self.basis.shape[1]

    @property
    def order(self) -> int:
        """The largest lag."""
        return max(self.lags, default=0)

    def partial_out(self, series: Array) -> Array:
        """The residuals of a regression on the fixed regressors."""
        centred = series - total(series)[..., None] / self.nobs
        if len(self.basis) > 1:
            centred -= (centred @ self.basis[1:].T) @ self.basis[1:]
        return centred

    def columns(self, y: Array) -> Array:
        """The lags of `y`, then `y` itself: shape (..., lags + 1, nobs)."""
        starts = [self.order - lag for lag in (*self.lags, 0)]
        return np.stack([y[..., i : i + self.nobs] for i in starts], axis=-2)

    def fit(self, y: Array) -> Fit:
        """Estimate by least squares; a series with collinear lags gives NaN."""
        columns = self.partial_out(self.columns(y))
        lagged, current = columns[..., :-1, :], columns[..., -1, :]
        r = np.asarray(np.linalg.qr(columns.swapaxes(-1, -2), mode="r"))
        square = r[..., :-1, :-1]
        pivots = np.abs(np.diagonal(square, axis1=-2, axis2=-1))
        size = np.sqrt(dot(y, y))[..., None]
        sound = (pivots > _COLLINEAR * size).all(axis=-1)[..., None, None]
        inverse = np.linalg.inv(np.where(sound, square, np.eye(len(self.lags))))
        whitener = np.where(sound, inverse, np.nan)
        phi = dot(whitener, r[..., None, :-1, -1])
        resid = current - (phi[..., None, :] @ lagged)[..., 0, :]
        return Fit(phi, resid, lagged, whitener)


@dataclass(frozen=True, eq=False)
class NullModel:
    """A series with its fitted linear model.

    `y` is ``(data - location) / scale``, in which the residual variance is 1. It
    starts with the values that only serve as lags.
    """

    design: Design
    y: Array
    fit: Fit
    location: float
    scale: float

    @classmethod
    def standardized(
        cls, design: Design, y: Array, location: float, scale: float
    ) -> "NullModel":
        """Fit `y`, which is ``(data - location) / scale``, and rescale it."""
        fit = design.fit(y)
        sigma = fit.sigma
        with np.errstate(all="ignore"):  # `estimate` refuses a perfect fit
            fit = Fit(
                fit.phi, fit.resid / sigma, fit.lagged / sigma, fit.whitener * sigma
            )
            return cls(design, y / sigma, fit, location, float(sigma * scale))

    @property
    def nobs(self) -> int:
        """The number of residuals."""
        return self.design.nobs

    def fixed_part(self) -> Array:
        """What the fixed regressors contribute in each period."""
        columns = self.design.columns(self.y)
        return columns[-1] - self.fit.phi @ columns[:-1] - self.fit.resid

    def rebuild(self, errors: Array) -> Array:
        """Series that follow the fitted model from the observed first values."""
        phi = with_gaps(self.fit.phi, self.design.lags)
        return recurse(phi, self.y[: len(phi)], self.fixed_part() + errors)


def check_length(nobs: int, coefficients: int) -> None:
    """Refuse a sample that leaves too few residual degrees of freedom."""
    if nobs - coefficients < MIN_RESIDUAL_DF:
        raise InputError(
            f"Too few observations: {max(nobs, 0)} after the lags, for {coefficients} "
            f"coefficients. The tests need at least {MIN_RESIDUAL_DF} residual degrees "
            "of freedom. Use a longer sample, or fewer lags and regressors."
        )


def _centre(rows: Array) -> tuple[Array, Array, Array]:
    """Centre rows in units of their largest value: (centred, mean, unit)."""
    # A power of two divides without rounding.
    unit = np.ldexp(0.5, np.frexp(np.abs(rows).max(axis=-1, keepdims=True))[1])
    scaled = rows / unit
    mean = scaled.mean(axis=-1, keepdims=True)
    centred = scaled - mean
    return centred - centred.mean(axis=-1, keepdims=True), mean, unit


def orthonormal_basis(fixed: Array) -> Array:
    """Orthonormal rows that span a constant and the columns of `fixed`."""
    constant = np.full((1, len(fixed)), len(fixed) ** -0.5)
    rows = _centre(fixed.T)[0]
    rows = rows[np.abs(rows).max(axis=1) > _ROUNDING]
    if not len(rows):
        return constant
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    _, singular, directions = np.linalg.svd(rows, full_matrices=False)
    return np.concatenate([constant, directions[singular > _COLLINEAR]])


def estimate(data: Array, fixed: Array, lags: tuple[int, ...]) -> NullModel:
    """Fit the linear model to finite data, or say why it cannot be tested.

    `fixed` has a row for each residual; `data` is longer by the largest lag.
    """
    check_length(len(data) - max(lags, default=0), len(lags) + 1)
    design = Design(lags, orthonormal_basis(fixed))
    check_length(design.nobs, len(lags) + len(design.basis))
    size = np.abs(data).max()
    if size > _LARGEST or 0 < size < 1 / _LARGEST:
        raise InputError(
            f"The series' size, {size:.3g}, is near the limits of floating point. "
            "Rescale it; check too that no number stands for a missing value."
        )
    y, mean, unit = _centre(data)
    if np.abs(y).max() <= _ROUNDING:
        raise InputError(
            "The series is constant, so there is nothing to test. Check that you "
            "passed the right column."
        )
    model = NullModel.standardized(design, y, (mean * unit).item(), unit.item())
    sigma = model.scale / unit.item()
    if np.isnan(sigma):
        raise InputError(
            "The lags are collinear, with each other or with the fixed regressors: "
            "the series follows an exact pattern (a perfect fit), or a regressor "
            "repeats a lag. Use fewer lags, or drop that regressor."
        )
    if sigma <= max(_ROUNDING, _COLLINEAR * y.std()):
        raise InputError(
            "The model is a perfect fit: its residuals are rounding error. Check "
            "that the series is not an exact trend or pattern, and that no regressor "
            "repeats it."
        )
    return model
