"""The path of a mean that shifts, in the form that fits better.

    abrupt:   m_t is a step function, and y_t - m_t follows the linear model;
    gradual:  the intercept c_t is a step function, so m_t = c_t + sum_k phi_k m_{t-k}.

These are Perron's additive-outlier and innovational-outlier models of a break.

The statistics only know the gradual form, which least squares fits directly. But after
a large abrupt shift it leaves residuals that would pass for other changes.
"""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.break_dates.estimates import fit_segments, segment_numbers
from ..._core.break_dates.search import BreakRegression, SegmentLimits, find_breaks
from ..._core.design import Design
from ..._core.linear_model import Fit
from ..._core.recursion import recurse
from .levels import returning_spells
from .shifts import level_terms, segment_penalty, shifting_columns
from .weighting import Weighting, regress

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
