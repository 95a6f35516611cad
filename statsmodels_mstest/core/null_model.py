"""The linear model, equation (4) with fixed regressors: estimation and simulation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Array, dot
from .design import (
    COLLINEAR,
    ROUNDING,
    Design,
    centre,
    check_length,
    least_squares,
    make_design,
)
from .errors import InputError
from .polynomial import recurse, with_gaps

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


def fit_series(design: Design, y: Array) -> Fit:
    """Estimate by least squares; a series with collinear lags gives NaN."""
    columns = design.partial_out(design.columns(y))
    phi, resid, whitener = least_squares(columns, len(design.lags), np.sqrt(dot(y, y)))
    return Fit(phi[..., 0, :], resid[..., 0, :], columns[..., :-1, :], whitener)


@dataclass(frozen=True, eq=False)
class NullModel:
    """A series with its fitted linear model.

    `y` is ``(data - location) / scale``, in which the residual variance is 1. It
    starts with the values that only serve as lags, and is zero at excluded dates.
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
        fit = fit_series(design, y)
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
        """Series that follow the fitted model, with an error for each residual.

        They start from the observed first values, and again after each hole.
        """
        phi = with_gaps(self.fit.phi, self.design.lags)
        order, shocks = len(phi), self.fixed_part() + errors
        if self.design.kept is None:
            return recurse(phi, self.y[:order], shocks)
        shocks = self.design.with_holes(shocks)
        y = np.tile(self.y, (*errors.shape[:-1], 1))
        for start, stop in self.design.stretches():
            first = y[..., start : start + order]
            y[..., start : stop + order] = recurse(phi, first, shocks[..., start:stop])
        return y

    def excluding(self, excluded: Array) -> "NullModel":
        """The model fitted again without these dates, a mask over the whole series."""
        design, y = self.design.excluding(excluded), np.where(excluded, 0.0, self.y)
        return self.standardized(design, y, self.location, self.scale)


def centre_series(data: Array, excluded: Array) -> tuple[Array, Array, Array]:
    """Centre and scale the rows of `data`, or say why they cannot be tested.

    Returns them with zeros at the excluded dates, then their means and their units.
    """
    used = data[..., ~excluded]
    for size in np.atleast_1d(np.abs(used).max(axis=-1)):
        if size > _LARGEST or 0 < size < 1 / _LARGEST:
            raise InputError(
                f"The series' size, {size:.3g}, is near the limits of floating point. "
                "Rescale it; check too that no number stands for a missing value."
            )
    y = np.zeros(data.shape)
    y[..., ~excluded], mean, unit = centre(used)
    if (np.abs(y).max(axis=-1) <= ROUNDING).any():
        raise InputError(
            "The series is constant, so there is nothing to test. Check that you "
            "passed the right column."
        )
    return y, (mean * unit)[..., 0], unit[..., 0]


def estimate(
    data: Array, fixed: Array, lags: tuple[int, ...], excluded: Array
) -> NullModel:
    """Fit the linear model, or say why it cannot be tested.

    `data` and the mask `excluded` are longer than `fixed` by the largest lag. The
    values that are used must be finite.
    """
    design = make_design(fixed, lags, excluded)
    check_length(design.nobs, len(lags) + len(design.basis))
    y, location, unit = centre_series(data, excluded)
    model = NullModel.standardized(design, y, float(location), float(unit))
    sigma = model.scale / unit
    if np.isnan(sigma):
        raise InputError(
            "The lags are collinear, with each other or with the fixed regressors: "
            "the series follows an exact pattern (a perfect fit), or a regressor "
            "repeats a lag. Use fewer lags, or drop that regressor."
        )
    if sigma <= max(ROUNDING, COLLINEAR * y.std()):
        raise InputError(
            "The model is a perfect fit: its residuals are rounding error. Check "
            "that the series is not an exact trend or pattern, and that no regressor "
            "repeats it."
        )
    return model
