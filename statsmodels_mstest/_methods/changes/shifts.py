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
from ..._core.break_dates.estimates import fit_segments, segment_numbers
from ..._core.break_dates.intervals import date_profiles
from ..._core.break_dates.search import BreakRegression, SegmentLimits, find_breaks
from ..._core.design import Design
from ..._core.linear_model import Fit
from ..._core.recursion import recurse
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


# Whether the levels between shifts come back, as regimes do, or are new each time.

_LEVEL_PENALTY = 1.5  # for each distinct level, as a multiple of log(n)


def returning_spells(
    levels: Array, precisions: Array, counted: Array, nobs: int
) -> tuple[Array, float]:
    """Which spells are at the level of a regime, and the penalty of such a path.

    `levels` are in the order of time, and their variances are 1 / `precisions`. There
    are regimes if the `counted` spells fall into k groups that alternate often enough:
    in at least 4 runs for two groups, and 3 (k - 1) for more. A step up and a step back
    down, which make 3 runs, are then two breaks. The second rule asks for nearly three
    runs at each level, because among many steps a few levels tie by chance.

    The penalty is minus the log probability of the path under a Markov chain. With m
    switches among g groups, counted or not, that is about log(n / m) + 1 + log(g - 1)
    for each switch. Each group after the first adds 1.5 log(n). Without regimes the
    penalty is infinite.
    """
    of_level = _LEVEL_PENALTY * np.log(nobs)
    groups = _groups(levels, precisions, of_level)
    sequence = groups[counted]
    runs = sequence[np.diff(sequence, prepend=-1) != 0]
    k = len(set(runs.tolist()))
    if len(runs) < max(4, 3 * (k - 1)):
        return np.zeros(len(levels), dtype=bool), np.inf
    switches, others = len(levels) - 1, groups.max()
    penalty = switches * (np.log(nobs / switches * others) + 1) + others * of_level
    return np.bincount(runs, minlength=len(levels))[groups] > 1, float(penalty)


def _groups(levels: Array, precisions: Array, penalty: float) -> Array:
    """A group for each level, by Ward's method.

    The two nearest groups are merged again and again, until that would lose more log
    likelihood than the `penalty` of a level.
    """
    order = np.argsort(levels)
    means, sizes, members = levels[order], precisions[order], np.ones(len(levels), int)
    while len(means) > 1:
        pooled = sizes[1:] + sizes[:-1]
        losses = np.diff(means) ** 2 * sizes[1:] * sizes[:-1] / pooled / 2
        i = int(losses.argmin())
        if not losses[i] <= penalty:
            break
        means[i] = means[i : i + 2] @ sizes[i : i + 2] / pooled[i]
        sizes[i], members[i] = pooled[i], members[i] + members[i + 1]
        means, sizes, members = (np.delete(x, i + 1) for x in (means, sizes, members))
    groups = np.empty(len(levels), int)
    groups[order] = np.repeat(np.arange(len(means)), members)
    return groups


# The path of a mean that shifts, in the form that fits better.
#
#   abrupt:   m_t is a step function, and y_t - m_t follows the linear model;
#   gradual:  the intercept c_t is a step function, so m_t = c_t + sum_k phi_k m_{t-k}.
#
# These are Perron's additive-outlier and innovational-outlier models of a break.
#
# The statistics only know the gradual form, which least squares fits directly. But
# after a large abrupt shift it leaves residuals that would pass for other changes.

ANY_LENGTH = SegmentLimits(1, 1)
# Autocorrelated errors look like steps to a search that ignores the lags. So the search
# for an abrupt path tries these multiples of the penalty.
_STRICTNESS = (3, 9, 27)
# When dates are reported, the abrupt path wins a close comparison. Its search ignores
# the lags, so users then get the same dates whichever lags they choose.
_ABRUPT_BONUS = 1.0


class StepPath(NamedTuple):
    """The outcome of one search."""

    gradual: bool
    strictness: float
    dates: Array
    # (segments, k_shifting): those of the mean if abrupt, else of the intercept.
    levels: Array
    phi: Array  # of a gradual path


class FittedPath(NamedTuple):
    """A path, with the weighted fit of the series net of it."""

    path: StepPath
    net: Fit  # of a batch of one sample
    lengths: Array  # of the segments, in dates
    returning: Array  # whether each segment is at the level of a regime
    penalized_loglik: float


class PathSearch:
    """The searches for a path in one weighted design."""

    def __init__(self, design: Design, weights: Array, k_shifting: int) -> None:
        self.design, self.k_shifting = design, k_shifting
        self.weighting = Weighting(design, weights)
        self.penalty = segment_penalty(design.nobs, k_shifting)
        self.terms = level_terms(
            design, k_shifting, np.arange(design.order + design.span)
        )

    def search(
        self, y: Array, limits: SegmentLimits, gradual: bool, strictness: float = 1
    ) -> StepPath:
        """The best path of this form, with the penalty times `strictness`."""
        found = find_breaks(
            self._regression(y, gradual), limits, 2, strictness * self.penalty
        )
        dates = found.dates(int(found.score[:, 0].argmax()))
        return self._path(y, dates, gradual, strictness)

    def better_dates(self, y: Array, limits: SegmentLimits, dates: Array) -> Array:
        """Date the same number of breaks again, as an abrupt path.

        The gradual path's `dates` are kept only if they fit clearly better.
        """
        if not self.design.lags:
            return dates
        count = len(dates)
        others = find_breaks(self._regression(y, False), limits, count).dates(count)
        gradual = self.fitted(y, self._path(y, dates, True)).penalized_loglik
        abrupt = self.fitted(y, self._path(y, others, False)).penalized_loglik
        return dates if gradual > abrupt + _ABRUPT_BONUS else others

    def _columns(self, y: Array, gradual: bool) -> Array:
        columns = shifting_columns(self.design, y, self.k_shifting, gradual)
        return columns * self.weighting.weights

    def _regression(self, y: Array, gradual: bool) -> BreakRegression:
        columns, k_lags = self._columns(y, gradual), len(self.design.lags) * gradual
        return BreakRegression.of(columns[None], self.k_shifting, k_lags)

    def _path(
        self, y: Array, dates: Array, gradual: bool, strictness: float = 1
    ) -> StepPath:
        fit = fit_segments(self._columns(y, gradual), self.k_shifting, dates)
        phi = fit.common[len(fit.common) - len(self.design.lags) * gradual :]
        return StepPath(gradual, strictness, dates, fit.breaking, phi)

    def fitted(self, y: Array, path: StepPath) -> FittedPath:
        """How well the linear model fits the series net of this path."""
        net = regress(self.weighting.columns((y - self.values(path))[None]))
        lengths, nobs = np.diff([0, *path.dates, self.design.nobs]), self.design.nobs
        penalty, returning = self.penalty[lengths].sum(), np.zeros(len(lengths), bool)
        lengths[0] += self.design.order
        # A path that leaves no noise, or collinear lags, fits infinitely well. So it
        # wins, and `find_clear_shifts` sees that nothing would be left to test.
        if not net.sigma[0] > 0:
            return FittedPath(path, net, lengths, returning, np.inf)
        if self.k_shifting == 1:
            intercepts = path.levels[:, 0] * (1 if path.gradual else 1 - net.phi.sum())
            weights = np.add.reduceat(self.weighting.weights**2, np.r_[0, path.dates])
            # A single date shows no regime, even if it happens to reach one's level.
            returning, of_regimes = returning_spells(
                intercepts, weights / net.sigma**2, lengths > 1, nobs
            )
            penalty = min(penalty, of_regimes)
        score = -nobs * np.log(net.sigma[0]) - penalty
        return FittedPath(path, net, lengths, returning, score)

    def first(self, y: Array) -> FittedPath:
        """The abrupt path with the usual penalty, and spells of any length."""
        return self.fitted(y, self.search(y, ANY_LENGTH, False))

    def best(self, y: Array, first: FittedPath) -> FittedPath:
        """The best of that `first` path, stricter ones, and the gradual path."""
        best = first
        if not self.design.lags:
            return best
        for strictness in _STRICTNESS:
            found = self.fitted(y, self.search(y, ANY_LENGTH, False, strictness))
            if not found.penalized_loglik > best.penalized_loglik:
                break
            best = found
        gradual = self.fitted(y, self.search(y, ANY_LENGTH, True))
        return gradual if gradual.penalized_loglik > best.penalized_loglik else best

    def segments(self, path: StepPath) -> Array:
        """The segment of each date. Those that only serve as lags join the next one."""
        starts = self.design.positions[path.dates - 1] + 1
        return segment_numbers(starts, self.terms.shape[1])

    def values(self, path: StepPath, levels: Array | None = None) -> Array:
        """The path at each date of the series, less the line of its first segment.

        Other `levels` may take the place of its own.
        """
        levels = (path.levels if levels is None else levels) - path.levels[0]
        steps = (levels[self.segments(path)].T * self.terms).sum(axis=0)
        if not path.gradual:
            return steps
        regimes = np.zeros(len(steps), int)
        return recurse(path.phi[None, None], self.design.lags, steps[None], regimes)[0]
