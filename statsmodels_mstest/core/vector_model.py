"""The linear model for several series, a vector autoregression.

Arrays have an axis for the series just before that of time.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .design import (
    COLLINEAR,
    ROUNDING,
    Design,
    check_length,
    least_squares,
    make_design,
)
from .errors import InputError
from .null_model import centre_series


class VectorFit(NamedTuple):
    """Least-squares estimates. Regressors are ordered by lag, then by series."""

    phi: Array  # (..., series, lags * series): a row for each equation
    resid: Array  # (..., series, nobs)
    lagged: Array  # (..., lags * series, nobs): the lags, net of the fixed regressors
    whitener: Array  # whitener.T @ lagged is orthonormal


def stacked_columns(design: Design, y: Array) -> Array:
    """All series at each lag, then at the date itself: (..., rows, nobs)."""
    columns = design.columns(y).swapaxes(-3, -2)
    return columns.reshape(*y.shape[:-2], -1, design.nobs)


def fit_system(design: Design, y: Array) -> VectorFit:
    """Estimate by least squares; collinear lags give NaN."""
    columns = design.partial_out(stacked_columns(design, y))
    count = len(design.lags) * y.shape[-2]
    size = np.linalg.norm(y, axis=-1).min(axis=-1)
    phi, resid, whitener = least_squares(columns, count, size)
    return VectorFit(phi, resid, columns[..., :count, :], whitener)


def covariance_root(resid: Array) -> Array:
    """The Cholesky factor of the residuals' covariance, without squaring them."""
    r = np.asarray(np.linalg.qr(resid.swapaxes(-1, -2), mode="r"))
    signs = np.copysign(1, np.diagonal(r, axis1=-2, axis2=-1))[..., None, :]
    return r.swapaxes(-1, -2) * signs / np.sqrt(resid.shape[-1])


@dataclass(frozen=True, eq=False)
class VectorModel:
    """Several series with their fitted linear model.

    The data are ``location[:, None] + scale @ y``, and the residuals of `y` have the
    identity as their covariance. Otherwise it is like `NullModel`.
    """

    design: Design
    y: Array
    fit: VectorFit
    location: Array
    scale: Array

    @classmethod
    def standardized(
        cls, design: Design, y: Array, location: Array, scale: Array
    ) -> "VectorModel":
        """Fit `y`, and whiten it by the Cholesky factor of the residuals."""
        root = covariance_root(fit_system(design, y).resid)
        y = np.linalg.solve(root, y)
        return cls(design, y, fit_system(design, y), location, scale @ root)

    @property
    def nobs(self) -> int:
        """The number of dates with a residual."""
        return self.design.nobs

    def rotated(self, axes: Array) -> "VectorModel":
        """The same model in the coordinates ``axes @ y``, for orthonormal rows."""
        y, scale = axes @ self.y, self.scale @ axes.T
        return replace(self, y=y, fit=fit_system(self.design, y), scale=scale)

    def fixed_part(self) -> Array:
        """What the fixed regressors contribute to each series in each period."""
        columns, q = stacked_columns(self.design, self.y), len(self.y)
        return columns[-q:] - self.fit.phi @ columns[:-q] - self.fit.resid

    def rebuild(self, errors: Array) -> Array:
        """Series that follow the fitted model, as in `NullModel.rebuild`."""
        design, batch = self.design, errors.shape[:-2]
        # With time before the series, a date's lags are one row of regressors.
        y = np.tile(self.y.T, (*batch, 1, 1))
        y[..., design.positions, :] = (self.fixed_part() + errors).swapaxes(-1, -2)
        if design.lags:
            lags = np.array(design.lags)
            for t in design.positions:
                lagged = y[..., t - lags, :].reshape(*batch, -1, 1)
                y[..., t, :] += (self.fit.phi @ lagged)[..., 0]
        return y.swapaxes(-1, -2)

    def excluding(self, excluded: Array) -> "VectorModel":
        """The model fitted again without these dates, a mask over the whole series."""
        design, y = self.design.excluding(excluded), np.where(excluded, 0.0, self.y)
        return self.standardized(design, y, self.location, self.scale)


def estimate_system(
    data: Array, fixed: Array, lags: tuple[int, ...], excluded: Array
) -> VectorModel:
    """Fit the linear model to the rows of `data`, or say why it cannot be tested."""
    design, q = make_design(fixed, lags, excluded), len(data)
    # Whitening one series takes a coefficient on each of the others.
    check_length(design.nobs, q * len(lags) + len(design.basis) + q - 1)
    y, location, unit = centre_series(data, excluded)
    resid = fit_system(design, y).resid
    noise = np.maximum(ROUNDING, 100 * COLLINEAR * y.std(axis=1))
    if np.isnan(resid).any() or (np.diag(covariance_root(resid)) <= noise).any():
        raise InputError(
            "The series are collinear: one of them follows exactly from the others, "
            "the lags and the regressors, as a total does from its parts. Drop it."
        )
    return VectorModel.standardized(design, y, location, np.diag(unit))
