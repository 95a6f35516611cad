"""The linear model, equation (4) with fixed regressors: estimation and simulation.

Arrays have an axis for the series just before that of time. One series is a vector
autoregression whose axis has length 1.
"""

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
from .recursion import GIVEN, recurse

_LARGEST = 1e280


class Fit(NamedTuple):
    """Least-squares estimates. Regressors are ordered by lag, then by series."""

    phi: Array  # (..., series, lags * series): a row for each equation
    resid: Array  # (..., series, nobs)
    lagged: Array  # (..., lags * series, nobs): the lags, net of the fixed regressors
    whitener: Array  # whitener.T @ lagged is orthonormal

    @property
    def sigma(self) -> Array:
        """Each equation's residual standard deviation, from SSR / n."""
        return np.sqrt(dot(self.resid, self.resid) / self.resid.shape[-1])

    @property
    def stderr(self) -> Array:
        """The standard errors of `phi`, of one sample."""
        return self.sigma[..., None] * np.linalg.norm(self.whitener, axis=-1)

    def squeezed(self) -> "Fit":
        """The fit of one series, without the axis for the series."""
        return self._replace(phi=self.phi[..., 0, :], resid=self.resid[..., 0, :])


def stacked_columns(design: Design, y: Array) -> Array:
    """All series at each lag, then at the date itself: (..., rows, nobs)."""
    columns = design.columns(y).swapaxes(-3, -2)
    return columns.reshape(*y.shape[:-2], -1, design.nobs)


def fit_system(design: Design, y: Array) -> Fit:
    """Estimate by least squares; a sample with collinear lags gives NaN."""
    columns = design.partial_out(stacked_columns(design, y))
    count = len(design.lags) * y.shape[-2]
    size = np.sqrt(dot(y, y).min(axis=-1))
    phi, resid, whitener = least_squares(columns, count, size)
    return Fit(phi, resid, columns[..., :count, :], whitener)


def fit_series(design: Design, y: Array) -> Fit:
    """The same for samples of one series, (..., dates), with no axis for it."""
    return fit_system(design, y[..., None, :]).squeezed()


def covariance_root(resid: Array) -> Array:
    """The Cholesky factor of the residuals' covariance."""
    if len(resid) == 1:  # much quicker, and studies do this for every sample
        return np.sqrt(resid @ resid.T / resid.shape[1])
    r = np.asarray(np.linalg.qr(resid.T, mode="r"))  # their squares would lose digits
    return r.T * np.copysign(1, np.diag(r)) / np.sqrt(resid.shape[1])


@dataclass(frozen=True, eq=False)
class LinearModel:
    """One or several series with their fitted linear model.

    The data are ``location[:, None] + scale @ y``, and the residuals of `y` have the
    identity as their covariance. `y` starts with the values that only serve as lags,
    and is zero at excluded dates.
    """

    design: Design
    y: Array  # (series, dates)
    fit: Fit
    location: Array  # (series,)
    scale: Array  # (series, series)

    @classmethod
    def standardized(
        cls, design: Design, y: Array, location: Array, scale: Array
    ) -> "LinearModel":
        """Fit `y`, and whiten it by the Cholesky factor of the residuals."""
        fit = fit_system(design, y)
        return cls(design, y, fit, location, scale).on_axes(covariance_root(fit.resid))

    @property
    def nobs(self) -> int:
        """The number of dates with a residual."""
        return self.design.nobs

    @property
    def k_series(self) -> int:
        """The number of series."""
        return len(self.y)

    def on_axes(self, axes: Array) -> "LinearModel":
        """The same fit in the coordinates x, where y is ``axes @ x``."""
        inverse, (phi, resid, lagged, whitener) = np.linalg.inv(axes), self.fit

        def at_each_lag(matrix: Array, rows: Array) -> Array:
            by_lag = rows.reshape(len(self.design.lags), len(axes), rows.shape[1])
            return (matrix @ by_lag).reshape(rows.shape)

        fit = Fit(
            inverse @ at_each_lag(axes.T, phi.T).T,
            inverse @ resid,
            at_each_lag(inverse, lagged),
            at_each_lag(axes.T, whitener),
        )
        y, scale = inverse @ self.y, self.scale @ axes
        return LinearModel(self.design, y, fit, self.location, scale)

    def fixed_part(self) -> Array:
        """What the fixed regressors contribute to each series at each residual."""
        columns, q = stacked_columns(self.design, self.y), self.k_series
        return columns[-q:] - self.fit.phi @ columns[:-q] - self.fit.resid

    def rebuild(self, errors: Array) -> Array:
        """Samples that follow the fitted model, from errors (..., series, nobs).

        They start from the observed first values, and again after excluded dates.
        """
        design = self.design
        dates = np.s_[design.order :] if design.kept is None else design.positions
        shocks = np.tile(self.y, (*errors.shape[:-2], 1, 1))
        shocks[..., dates] = self.fixed_part() + errors
        regimes = np.full(self.y.shape[1], GIVEN)
        regimes[dates] = 0
        return recurse(self.fit.phi[None], design.lags, shocks, regimes)

    def excluding(self, excluded: Array) -> "LinearModel":
        """The model fitted again without these dates, a mask over the whole series."""
        design, y = self.design.excluding(excluded), np.where(excluded, 0.0, self.y)
        return self.standardized(design, y, self.location, self.scale)


def _centred(data: Array, excluded: Array) -> tuple[Array, Array, Array]:
    """Centre and scale the rows of `data`, or say why they cannot be tested.

    Returns them with zeros at the excluded dates, then their means and their units.
    """
    used = data[:, ~excluded]
    for size in np.abs(used).max(axis=1):
        if size > _LARGEST or 0 < size < 1 / _LARGEST:
            raise InputError(
                f"The series' size, {size:.3g}, is near the limits of floating point. "
                "Rescale it; check too that no number stands for a missing value."
            )
    y = np.zeros(data.shape)
    y[:, ~excluded], mean, unit = centre(used)
    if (np.abs(y).max(axis=1) <= ROUNDING).any():
        raise InputError(
            "The series is constant, so there is nothing to test. Check that you "
            "passed the right column."
        )
    return y, (mean * unit)[:, 0], unit[:, 0]


def _refuse_exact_fit(y: Array, sigmas: Array) -> None:
    """`sigmas` are of each series' residuals, net of those of the series before it."""
    share = COLLINEAR if len(y) == 1 else 100 * COLLINEAR
    if (sigmas > np.maximum(ROUNDING, share * y.std(axis=1))).all():
        return
    if len(y) > 1:
        raise InputError(
            "The series are collinear: one of them follows exactly from the others, "
            "the lags and the regressors, as a total does from its parts. Drop it."
        )
    if np.isnan(sigmas).any():
        raise InputError(
            "The lags are collinear, with each other or with the fixed regressors: "
            "the series follows an exact pattern (a perfect fit), or a regressor "
            "repeats a lag. Use fewer lags, or drop that regressor."
        )
    raise InputError(
        "The model is a perfect fit: its residuals are rounding error. Check "
        "that the series is not an exact trend or pattern, and that no regressor "
        "repeats it."
    )


def estimate(
    data: Array, fixed: Array, lags: tuple[int, ...], excluded: Array
) -> LinearModel:
    """Fit the linear model to a series or to rows of them, or say why it cannot be.

    `data` and the mask `excluded` are longer than `fixed` by the largest lag. The
    values that are used must be finite.
    """
    data = np.atleast_2d(data)
    design, q = make_design(fixed, lags, excluded), len(data)
    # Whitening one series takes a coefficient on each of the others.
    check_length(design.nobs, q * len(lags) + len(design.basis) + q - 1)
    y, location, unit = _centred(data, excluded)
    fit = fit_system(design, y)
    root = covariance_root(fit.resid)
    _refuse_exact_fit(y, np.diag(root))
    return LinearModel(design, y, fit, location, np.diag(unit)).on_axes(root)
