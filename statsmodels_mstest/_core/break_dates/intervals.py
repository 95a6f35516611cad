"""Confidence intervals for break dates, by inverting the likelihood ratio."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .search import BreakRegression, SegmentLimits, Segments

# The 95% point of twice the log likelihood ratio of the best date to the true one
# (Bai, 1997; Eo and Morley, 2015).
_CRITICAL = 7.35


class DatedBreak(NamedTuple):
    """A break, and the ends of its 95% interval."""

    date: int
    lower: int
    upper: int

    def in_series(self, positions: Array) -> "DatedBreak":
        """The same as positions in the whole series, given those of the observations.

        An interval that borders on excluded dates covers them.
        """
        lower = positions[self.lower - 1] + 1
        return DatedBreak(
            *map(int, (positions[self.date], lower, positions[self.upper]))
        )


def date_profiles(
    regression: BreakRegression, limits: SegmentLimits, dates: Array
) -> Array:
    """The log likelihood ratio to no break, as each date moves between its neighbours.

    The ratios of the first, third, ... date share ``result[sample, 0]``, since their
    ranges do not overlap, and the others share row 1. Other places hold -inf.
    """
    samples, _, nobs = regression.rows.shape
    ssr = np.full((samples, min(len(dates), 2), nobs), np.inf)
    Segments(regression, limits, None).fit_at(dates, ssr)
    return -nobs / 2 * np.log(ssr)


def date_intervals(
    regression: BreakRegression,
    limits: SegmentLimits,
    dates: Array,
    variances: Array | None = None,
) -> list[DatedBreak]:
    """The first sample's breaks with their intervals, each given the other dates.

    `variances` has a row for each break: the errors' long-run variance before it and
    after it, as multiples of SSR / n (Bai, 1997). By default both are 1.
    """
    profiles = date_profiles(regression, limits, dates)[0]
    bounds, breaks = [0, *map(int, dates), profiles.shape[1]], []
    for j, date in enumerate(bounds[1:-1]):
        start, end = bounds[j], bounds[j + 2]
        loglik = profiles[j % 2, start:end]
        if variances is not None:
            # Were the true date earlier, the errors that misled the estimate would be
            # those after the break; were it later, those before it.
            before, after = variances[j]
            earlier = np.arange(start, end) < date
            loglik = (loglik - loglik.max()) / np.where(earlier, after, before)
        _, lower, upper = interval(loglik)
        lower, upper = min(start + lower, date), max(start + upper, date)
        breaks.append(DatedBreak(date, lower, upper))
    return breaks


def free_dates(regression: BreakRegression, dates: Array, trimmed: int) -> Array:
    """Estimate again, without the trimming, the dates that it has held back.

    Those are the dates beside a segment of just the `trimmed` length, and those that
    lie outside their own interval. A segment with q coefficients keeps 2q + 3
    observations, since a shorter one would fit any burst of large errors.
    """
    dates, nobs = dates.copy(), regression.rows.shape[-1]
    shortest = min(2 * regression.k_breaking + 3, trimmed)
    limits = SegmentLimits(shortest, shortest)
    at_edge = np.diff([0, *dates, nobs]) == trimmed
    for j, date in enumerate(dates):
        start, end = np.r_[0, dates, nobs][[j, j + 2]]
        loglik = date_profiles(regression, limits, dates)[0, j % 2]
        best = start + loglik[start:end].argmax()
        if at_edge[j : j + 2].any() or 2 * (loglik[best] - loglik[date]) > _CRITICAL:
            dates[j] = best
    return dates


def interval(loglik: Array) -> DatedBreak:
    """The best date, and the span of those that fit nearly as well.

    `loglik` has a value for each observation, and -inf at those too near an end to try.
    An interval that reaches them runs on to that end.
    """
    tried = np.flatnonzero(np.isfinite(loglik))
    inside = np.flatnonzero(2 * (loglik.max() - loglik) < _CRITICAL)
    lower = inside[0] if inside[0] > tried[0] else 1
    upper = inside[-1] if inside[-1] < tried[-1] else len(loglik) - 1
    return DatedBreak(int(loglik.argmax()), int(lower), int(upper))
