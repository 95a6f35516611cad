"""Least squares with each date weighted by the inverse of its local scale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._core.arrays import Array, dot
from ..._core.design import Design, least_squares
from ..._core.linear_model import Fit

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
