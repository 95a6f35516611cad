"""Extreme values: left out of a fit's estimates, but not out of its regimes.

The filter sees each extreme value pulled in to 3 sigmas beyond the furthest regime's
prediction. A crash then belongs to the low regime without deciding what that regime is.
"""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.extremes import extreme_residuals, robust_whitener
from .equation import Data, SwitchingEquation

WINSOR_SIGMAS = 3.0  # in sigmas


def _residuals(linear: SwitchingEquation, data: Data) -> tuple[Array, Array]:
    """A linear model's residuals as (q, dates), and their rows in the data."""
    resid = data.y[linear.order :] - linear.predictions(data.y, data.x)[:, 0]
    rows = np.flatnonzero(~np.isnan(resid[:, 0]))
    return resid[rows].T, rows + linear.order


@dataclass(frozen=True, eq=False)
class ExtremeRule:
    """The rule of `core.extremes`, with the estimation sample's model and scale.

    So whether a new value is extreme does not depend on later ones. Fits pickle it.
    """

    linear: SwitchingEquation  # with one regime
    whitener: Array

    @classmethod
    def of(cls, linear: SwitchingEquation, data: Data) -> "ExtremeRule":
        """The rule of a model that was fitted to `data`, whose extremes are NaN."""
        return cls(linear, robust_whitener(_residuals(linear, data)[0]))

    def rows(self, data: Data) -> Array:
        """Those of the data's rows that are extreme."""
        linear = self.linear
        with np.errstate(over="ignore"):  # an infinite size is extreme too
            return extreme_residuals(
                *_residuals(linear, data), linear.phi[0], linear.lags, self.whitener
            )[0]


def winsorized(equation: SwitchingEquation, data: Data, rows: Array) -> Data:
    """The data with the values in these rows pulled in, each after those before it.

    A value moves along its residual from the states' mean prediction. In that direction
    and each state's own metric, it may lie `WINSOR_SIGMAS` beyond its prediction.
    """
    y = data.y.copy()
    for row in rows:
        window = slice(row - equation.order, row + 1)
        predictions = equation.predictions(y[window], data.x[window])[0]
        centre = predictions.mean(axis=0)
        distance = np.abs((y[row] - centre) / equation.sigmas[0]).max()
        if not distance:
            continue
        direction = (y[row] - centre) / distance
        steps, offsets = equation.whitened(
            np.array(np.broadcast_arrays(direction, predictions - centre))
        )
        lengths = np.linalg.norm(steps, axis=1)
        limit = (
            ((steps * offsets).sum(axis=1) / lengths + WINSOR_SIGMAS) / lengths
        ).max()
        if distance > limit:
            y[row] = centre + limit * direction
    return data._replace(y=y)
