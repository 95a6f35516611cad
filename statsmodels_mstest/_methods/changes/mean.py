"""The rows slope_break, mean_break and mean_regimes.

Each score is the log of a likelihood ratio to the autoregression, by weighted least
squares, averaged over its parameters or penalized for them. A row's statistic is the
score of its alternative less that of the competing models: those that its null allows,
and that would otherwise pass for the alternative. With a (+) b for log(e^a + e^b),

    slope_break  = slopes - (0 (+) (regimes - 2))
    mean_break   = (one (+) many) - (0.9 (0 (+) ma) (+) new_slopes)
    mean_regimes = (regimes (+) (many - 8))
                   - (0 (+) (ma + 1) (+) one (+) (scale - 3) (+) new_slopes)

The 0 is the autoregression's own score. The others are those of

    one, many    one shift of the mean, and two or more (`shifts`);
    slopes       a break in all k slopes (`slopes`); new_slopes = slopes - 2 - 1.5 k;
    ma           MA(1) errors, with which a mean can wander (`moving_average`);
    regimes      a switching mean (`averages`);
    scale        errors whose scale follows the lags' forecast, as counts do.

The simulated samples have no change at all, although the null of mean_regimes allows
one shift. A real shift raises `one`, and so only lowers that statistic: the test is
then conservative.
"""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array, log_mean_exp
from .averages import conditional_scale_ratio, switching_mean_ratio
from .moving_average import THETAS, MovingAverage, arma_ratios
from .regressors import OrderedDesign
from .shifts import Shifts, ShiftScores
from .slopes import candidate_dates, slope_ratios, thinned
from .weighting import Weighting, orthonormal, regress

LIKELY = 3.0  # the score beyond which other rows allow for a change or a moving average
_SLOPE_DATES = 15
# This tempers the moving average's likelihood. A real shift raises that score too, in
# proportion to its own, so at full weight large shifts would be found no more often.
_MA_WEIGHT = 0.9
# Short samples understate a wandering mean, which would then pass for regimes.
_MA_BONUS = 1.0
# For a break in the slopes and for each slope, or they would take a shift's credit.
_BREAK_PENALTY, _PER_SLOPE_PENALTY = 2.0, 1.5
_SCALE_PENALTY = 3.0  # since that model's slope is estimated, and not averaged over
_REGIMES_PENALTY = 2.0  # for regimes, where they compete with new slopes
# For many shifts, as evidence of repeated change. The simulated samples have no shift,
# so without it a second shift by chance, beside one that is real, would reject.
_MANY_PENALTY = 8.0


class Scores(NamedTuple):
    """The scores of a batch of samples."""

    arma: Array  # (samples, THETAS)
    shifts: ShiftScores
    regimes: Array
    scale: Array  # -inf without lags
    slopes: Array  # -inf if the model has none
    k_slopes: int

    @property
    def ma(self) -> Array:
        """The score of a moving-average term."""
        return log_mean_exp(self.arma[:, 1:])

    @property
    def new_slopes(self) -> Array:
        """The score of a break in the slopes, less the penalty for estimating them."""
        return self.slopes - _BREAK_PENALTY - _PER_SLOPE_PENALTY * self.k_slopes

    @property
    def slope_break(self) -> Array:
        """That row's statistic."""
        return self.slopes - np.logaddexp(0, self.regimes - _REGIMES_PENALTY)

    @property
    def mean_break(self) -> Array:
        """That row's statistic."""
        no_shift = _MA_WEIGHT * np.logaddexp(0, self.ma)
        shifts = np.logaddexp(self.shifts.one, self.shifts.many)
        return shifts - np.logaddexp(no_shift, self.new_slopes)

    @property
    def mean_regimes(self) -> Array:
        """That row's statistic."""
        competing = [
            self.ma + _MA_BONUS,
            self.shifts.one,
            self.scale - _SCALE_PENALTY,
            self.new_slopes,
        ]
        repeated = np.logaddexp(self.regimes, self.shifts.many - _MANY_PENALTY)
        return repeated - np.logaddexp.reduce(competing, initial=0.0)

    @property
    def switching_wins(self) -> Array:
        """Whether a switching mean has a higher score than many shifts."""
        return self.regimes > self.shifts.many

    @property
    def statistics(self) -> Array:
        """For each sample: slope_break (with slopes), mean_break and mean_regimes."""
        first = [self.slope_break] if self.k_slopes else []
        return np.column_stack([*first, self.mean_break, self.mean_regimes])


class MeanStatistics:
    """Computes the scores and statistics for one design and its weights."""

    def __init__(self, ordered: OrderedDesign, weights: Array) -> None:
        design, self.k_shifting, self.k_regressors = ordered
        self.design, self.weighting = design, Weighting(design, weights)
        self.k_slopes = self.k_regressors + len(design.lags)
        self.ma_models = [MovingAverage(self.weighting, theta) for theta in THETAS]
        self.slope_dates = candidate_dates(design.nobs, self.k_slopes)

    def __call__(self, y: Array) -> Array:
        return self.scores(y).statistics

    def scores(self, y: Array, given_shifts: bool = True) -> Scores:
        """The scores of each row of `y`.

        A shift of the mean at one date would pass for new slopes at another. So the
        slopes are scored given any likely shifts. Callers that only want the mean's
        statistics of a series with clear shifts pass `given_shifts` False: new slopes
        must then explain the data in place of the shifts, and not beside them.
        """
        columns = self.weighting.columns(y)
        fit = regress(columns)
        rows = orthonormal(fit)
        scores = Scores(
            arma_ratios(self.ma_models, rows),
            ShiftScores(self.weighting, self.k_shifting, columns, rows),
            switching_mean_ratio(self.design, fit),
            conditional_scale_ratio(fit, self.weighting.weights),
            np.full(len(y), -np.inf),
            self.k_slopes,
        )
        if self.k_slopes:
            dates = thinned(self.slope_dates, _SLOPE_DATES)
            ratios = self.slope_ratios(rows, dates)
            # The slopes' score is still -inf, so they do not compete in this value.
            provisional = scores.mean_break
            for i in np.flatnonzero(given_shifts & (provisional > LIKELY)):
                net = self.net_of_shifts(columns[i], scores.shifts.best(int(i)))
                ratios[i] = self.slope_ratios(net[None], dates)[0]
            scores.slopes[:] = log_mean_exp(ratios)
        return scores

    def net_of_shifts(self, columns: Array, shifts: Shifts) -> Array:
        """One sample's orthonormal rows: the lags, the shifts' terms, the residual."""
        weighting = self.weighting
        added = shifts.regressors(weighting.design) * weighting.weights
        rows = np.linalg.qr(np.vstack([weighting.partial_out(added), columns]).T)[0].T
        return np.vstack([rows[len(added) : -1], rows[: len(added)], rows[-1:]])

    def slope_ratios(self, rows: Array, dates: Array) -> Array:
        """The ratios at these dates, for orthonormal rows that start with the lags."""
        basis, lags = self.weighting.basis, len(self.design.lags)
        fixed = np.broadcast_to(basis, (len(rows), *basis.shape))
        first = len(basis) - self.k_regressors
        breaking = [fixed[:, :1], fixed[:, first:], rows[:, :lags]]
        ordered = np.concatenate([*breaking, fixed[:, 1:first], rows[:, lags:]], axis=1)
        return slope_ratios(ordered, 1 + self.k_slopes, dates)
