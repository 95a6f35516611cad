"""Extreme values: left out of a fit's estimates, but not out of its regimes.

The filter sees each extreme value winsorized ("pulled in", in the summaries) at 3
sigmas beyond the furthest regime's prediction. A crash then belongs to the low regime
without deciding what that regime is.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._core.arrays import Array
from .._core.extremes import extreme_residuals, robust_whitener
from .equation import Data, SwitchingEquation

WINSOR_SIGMAS = 3.0
_SAME_RESIDUAL = 1e-6  # Residuals within so many robust sigmas differ only by rounding.


def _residuals(linear: SwitchingEquation, data: Data) -> tuple[Array, Array]:
    """A linear model's residuals as (q, dates), and their rows in the data."""
    resid = data.y[linear.order :] - linear.predictions(data.y, data.x)[:, 0]
    rows = np.flatnonzero(~np.isnan(resid[:, 0]))
    return resid[rows].T, rows + linear.order


class Override(NamedTuple):
    """An observation that estimation classified otherwise than the threshold does."""

    row: int  # in the estimation sample
    resid: Array  # (q,): in the linear model
    extreme: bool


@dataclass(frozen=True, eq=False)
class ExtremeRule:
    """Which values of any sample are extreme.

    A value is extreme if two conditions hold, both in robust sigmas of the estimation
    sample. First, its residual in that sample's linear model exceeds 5. Second, the
    residual still exceeds 3 once any extreme lags are replaced by their own forecasts.
    The second condition keeps an ordinary value from counting as extreme only because
    it follows an outlier. Neither depends on later values.

    Estimation uses the same threshold (see `core.extremes`), but leaves out at most 3%
    of the dates, and revises its linear model only a few times. Where it therefore
    decided otherwise, its decision stands whenever the same observation comes again.
    That makes `apply` reproduce the fit on the estimation sample.
    """

    linear: SwitchingEquation  # with one regime
    whitener: Array  # the inverse root of the residuals' robust covariance
    overrides: tuple[Override, ...] = ()

    @classmethod
    def of(
        cls, linear: SwitchingEquation, data: Data, trimmed: Data, extreme: Array
    ) -> "ExtremeRule":
        """The rule of an estimation that left the rows `extreme` out of `data`.

        `trimmed` is the data with NaN in those rows, to which `linear` was fitted.
        """
        rule = cls(linear, robust_whitener(_residuals(linear, trimmed)[0]))
        resid, rows = _residuals(linear, data)
        overrides = tuple(
            Override(int(row), resid[:, rows == row][:, 0], bool(row in extreme))
            for row in np.setxor1d(rule.rows(data), extreme)
        )
        return replace(rule, overrides=overrides)

    def rows(self, data: Data) -> Array:
        """Those of the data's rows that are extreme, in the order of time."""
        linear = self.linear
        resid, rows = _residuals(linear, data)
        with np.errstate(over="ignore"):  # An infinite size is extreme too.
            found = extreme_residuals(
                resid, rows, linear.phi[0], linear.lags, self.whitener
            )[0]
            for override in self.overrides:
                # An observation is known by its residual, since another sample may
                # start elsewhere or have no dates. Its row decides among equal ones.
                gaps = np.abs(self.whitener @ (resid - override.resid[:, None]))
                same = rows[gaps.max(axis=0) < _SAME_RESIDUAL]
                if len(same) > 1:
                    same = same[same == override.row]
                found = (np.union1d if override.extreme else np.setdiff1d)(found, same)
        return found


def winsorized(equation: SwitchingEquation, data: Data, rows: Array) -> Data:
    """The data with the values in these rows winsorized, each after those before it.

    For one series, with prediction p_j and sigma s_j in state j, a high value becomes
    min(y, max_j (p_j + 3 s_j)), and a low value max(y, min_j (p_j - 3 s_j)).

    For several, write y = centre + distance * d, where the centre is the mean of the
    p_j. In state j's whitened units, let d_j be the direction d, and g_j the gap
    p_j - centre. Along d, that state predicts a distance of d_j'g_j / |d_j|^2, and one
    sigma is a distance of 1 / |d_j|. So the distance is cut to

        max_j (d_j'g_j / |d_j| + 3) / |d_j|.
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
        directions, gaps = equation.whitened(
            np.array(np.broadcast_arrays(direction, predictions - centre))
        )
        lengths = np.linalg.norm(directions, axis=1)
        along = (directions * gaps).sum(axis=1) / lengths
        limit = ((along + WINSOR_SIGMAS) / lengths).max()
        if distance > limit:
            y[row] = centre + limit * direction
    return data._replace(y=y)
