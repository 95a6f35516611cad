"""The scores of one shift of the mean, and of many.

A shift gives the intercept a new value. In a model with a linear trend, a second kind
of shift gives the trend a new slope too. With LR the log likelihood ratio to the model
without shifts, and n_j the number of residuals in segment j,

    one  = log[(1 / n) sum over the dates of exp(LR)],
    many = 3 + the largest LR - 2 m - 2.5 sum_j log(n / n_j), for m >= 2 shifts.

A short segment has a larger penalty than a long one, since there are more places in
which chance could put it.
"""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array, log_mean_exp
from ..._core.break_dates.intervals import date_profiles
from ..._core.break_dates.search import BreakRegression, SegmentLimits, find_breaks
from ..._core.design import Design
from .weighting import Weighting, orthonormal, regress

SHORTEST = 5  # dates from one shift to the next, or to an end of the series
_SHIFT_PENALTY, _LENGTH_PENALTY = 2.0, 2.5
_MANY_BONUS = 3.0  # so that two shifts, which are common, cost little more than one
_TREND_PENALTY = 2.0  # for each shift that gives the trend a new slope
_SURE_OF_MANY = 0.5  # by how much `many` must exceed `one` for its dates to be reported


class Shifts(NamedTuple):
    """Where the mean of one sample shifts."""

    dates: Array  # each is the number of the first residual after a shift
    k_shifting: int = 1  # 2 if the trend's slope changes with the intercept

    def regressors(self, design: Design) -> Array:
        """What they add to a model: the constant and any trend, from each date on."""
        after = np.arange(design.nobs) >= self.dates[:, None, None]
        return (after * level_terms(design, self.k_shifting)).reshape(-1, design.nobs)


NO_SHIFTS = Shifts(np.empty(0, int))


def level_terms(design: Design, k_shifting: int, dates: Array | None = None) -> Array:
    """Ones and, if `k_shifting` is 2, the time: at the residuals or at `dates`."""
    time = (design.positions if dates is None else dates) / design.span
    return time ** np.arange(k_shifting)[:, None]


def shifting_columns(
    design: Design, y: Array, k_shifting: int, lags: bool = True
) -> Array:
    """The rows that shift, the other fixed regressors, any `lags`, and the series.

    The design's basis must be that of an `OrderedDesign`.
    """
    own = design.columns(y)[0 if lags else -1 :]
    return np.vstack([level_terms(design, k_shifting), design.basis[k_shifting:], own])


def segment_limits(design: Design) -> SegmentLimits:
    """The first lags count among the dates of the first segment."""
    return SegmentLimits(max(SHORTEST - design.order, 1), SHORTEST)


def segment_penalty(nobs: int, k_shifting: int) -> Array:
    """The penalty of a segment of each length from 0 to `nobs`."""
    lengths = np.maximum(np.arange(nobs + 1), 1)
    each = _SHIFT_PENALTY + _TREND_PENALTY * (k_shifting - 1)
    return each + _LENGTH_PENALTY * np.log(nobs / lengths)


class ShiftScores:
    """The scores `one` and `many` of a batch of samples, and the shifts behind them."""

    def __init__(
        self, weighting: Weighting, k_shifting: int, columns: Array, rows: Array
    ) -> None:
        """`columns` are the weighted lags and series, and `rows` the same, orthonormal.

        `k_shifting` is 2 if the second row of the design's basis is a linear trend.
        """
        design, basis = weighting.design, weighting.basis
        limits, fixed = segment_limits(design), (len(rows), len(basis))
        every = np.concatenate([np.broadcast_to(basis, (*fixed, design.nobs)), rows], 1)
        lagless = None
        if design.lags:
            # The search's second start is phi = 0. Its residual is the series itself,
            # written here as a combination of the orthonormal rows.
            loadings = (rows @ columns[:, -1, :, None])[..., 0]
            lagless = np.hstack([np.zeros(fixed), loadings / loadings[:, -1:]])
        ones, manys, self._partitions = [], [], []
        for k in range(1, k_shifting + 1):
            regression = BreakRegression(every, k, lagless)
            penalty = segment_penalty(design.nobs, k)
            found = find_breaks(regression, limits, 2, penalty)  # row 2: two or more
            ratios = date_profiles(regression, limits, np.array([limits.first]))[:, 0]
            ones.append(log_mean_exp(ratios) - _TREND_PENALTY * (k - 1))
            manys.append(found.score[2] - found.score[0] + _MANY_BONUS)
            self._partitions.append(found)
        self._scores = np.array([ones, manys])  # (2, kinds of shift, samples)
        self.one, self.many = np.logaddexp.reduce(self._scores, axis=1)

    @classmethod
    def of(cls, weighting: Weighting, k_shifting: int, y: Array) -> "ShiftScores":
        """The scores of the rows of `y`."""
        columns = weighting.columns(y)
        return cls(weighting, k_shifting, columns, orthonormal(regress(columns)))

    def best(self, sample: int = 0) -> Shifts:
        """The shift or shifts with the highest score."""
        scores = self._scores[..., sample] - np.array([[0], [_SURE_OF_MANY]])
        row, kind = np.unravel_index(scores.argmax(), scores.shape)
        return Shifts(self._partitions[kind].dates(int(row) + 1, sample), int(kind) + 1)
