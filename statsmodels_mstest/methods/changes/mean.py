"""The rows slope_break, mean_break and mean_regimes.

Each score is the log of an average likelihood ratio to the autoregression, by weighted
least squares. A row's statistic is its own score less that of its rivals: the other
things that its null allows, and that would otherwise pass for what it looks for.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, log_mean_exp
from .averages import level_ratio, switching_mean_ratio
from .findings import BOUND
from .moving_average import THETAS, MovingAverage, arma_ratios
from .regressors import steps
from .shifts import Shifts, ShiftScan
from .slopes import candidate_dates, slope_ratios, thinned
from .weighting import Weighting, orthonormal, regress

CLEAR = 3.0  # the score beyond which other rows allow for a change or a moving average
_SLOPE_DATES = 15
# The simulations allow for a drift too, so against shifts it need not count in full.
_DRIFT_WEIGHT = 0.9
# A short sample understates a drift, so against regimes its score gains this much.
_DRIFT_BONUS = 1.0
# The price, in log likelihood, of new slopes as a rival: for any, and for each.
_SLOPES_PRICE, _SLOPE_PRICE = 2.0, 1.5
_LEVEL_PRICE = 3.0  # of a variance that follows the level, as a rival of regimes
_REGIMES_PRICE = 2.0  # as a rival of new slopes


class Scores(NamedTuple):
    """A value for each sample."""

    arma: Array  # (samples, THETAS)
    shifts: Shifts
    regimes: Array
    level: Array  # of a variance that follows the level; -inf without lags
    slopes: Array  # -inf without any
    k_slopes: int

    @property
    def drift(self) -> Array:
        """The score of a moving-average term."""
        return log_mean_exp(self.arma[:, 1:])

    @property
    def new_slopes(self) -> Array:
        """The score of a break in the slopes, less the price of estimating them."""
        return self.slopes - _SLOPES_PRICE - _SLOPE_PRICE * self.k_slopes

    @property
    def shifted(self) -> Array:
        """The score of one or two shifts, less that of a constant mean."""
        steady = _DRIFT_WEIGHT * np.logaddexp(0, self.drift)
        either = np.logaddexp(self.shifts.one, self.shifts.two)
        return either - np.logaddexp(steady, self.new_slopes)


class MeanRows:
    """The statistics for one design and its weights."""

    def __init__(self, weighting: Weighting, regressors: int) -> None:
        """The basis ends in so many `regressors` whose slopes may break."""
        self.weighting, self.regressors = weighting, regressors
        self.k_slopes = regressors + len(weighting.design.lags)
        self.terms = [MovingAverage(weighting, theta) for theta in THETAS]
        self.slope_dates = candidate_dates(weighting.design.nobs, self.k_slopes)

    def __call__(self, y: Array) -> Array:
        return self.statistics(self.scores(y))

    def scores(self, y: Array) -> Scores:
        """The scores of each row of `y`."""
        columns = self.weighting.columns(y)
        fit = regress(columns)
        rows = orthonormal(fit)
        scores = Scores(
            arma_ratios(self.terms, rows),
            ShiftScan(self.weighting, rows).shifts(),
            switching_mean_ratio(self.weighting.design, fit),
            level_ratio(fit, self.weighting.weights),
            np.full(len(y), -np.inf),
            self.k_slopes,
        )
        if self.k_slopes:
            dates = thinned(self.slope_dates, _SLOPE_DATES)
            ratios = self.slope_ratios(rows, dates)
            # A shift of the mean at one date would pass for new slopes at another.
            for i in np.flatnonzero(scores.shifted > CLEAR).tolist():
                shifted = self.net_of_shifts(columns[i], scores.shifts.best(i))
                ratios[i] = self.slope_ratios(shifted[None], dates)[0]
            scores.slopes[:] = log_mean_exp(ratios)
        return scores

    def statistics(self, scores: Scores) -> Array:
        """For each sample: slope_break (with slopes), mean_break, mean_regimes."""
        rivals = [
            scores.drift + _DRIFT_BONUS,
            scores.shifts.one,
            scores.level - _LEVEL_PRICE,
            scores.new_slopes,
        ]
        at_most_once = np.logaddexp.reduce(rivals, initial=0.0)
        rows = [scores.shifted, scores.regimes - at_most_once]
        if self.k_slopes:
            same_slopes = np.logaddexp(0, scores.regimes - _REGIMES_PRICE)
            rows.insert(0, scores.slopes - same_slopes)
        return np.maximum(np.column_stack(rows), BOUND)

    def net_of_shifts(self, columns: Array, dates: Array) -> Array:
        """One sample's orthonormal lags, steps at these dates, and residual."""
        weighting = self.weighting
        added = weighting.partial_out(
            steps(weighting.design, dates) * weighting.weights
        )
        rows = np.linalg.qr(np.concatenate([added, columns]).T)[0].T
        return np.concatenate([rows[len(dates) : -1], rows[: len(dates)], rows[-1:]])

    def slope_ratios(self, rows: Array, dates: range) -> Array:
        """The ratios at these dates, for orthonormal rows that start with the lags."""
        basis, lags = self.weighting.basis, len(self.weighting.design.lags)
        fixed = np.broadcast_to(basis, (len(rows), *basis.shape))
        first = len(basis) - self.regressors
        breaking = [fixed[:, :1], fixed[:, first:], rows[:, :lags]]
        ordered = np.concatenate([*breaking, fixed[:, 1:first], rows[:, lags:]], axis=1)
        return slope_ratios(ordered, 1 + self.k_slopes, dates)
