"""Where each part's best break lies, as the number of the first residual after it."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from .mean import MeanRows
from .shifts import ShiftScan
from .slopes import thinned
from .variance import break_ratios
from .weighting import Weighting, orthonormal, regress

# The 95% point of twice the log likelihood ratio of the best date to the true one
# (Bai, 1997; Eo and Morley, 2015).
_CRITICAL = 7.35
# How many dates are tried at once for new slopes: fewer if their matrices are large.
_MOST_DATES, _FEWEST_DATES, _ELEMENTS = 200, 15, 2**22


class Dated(NamedTuple):
    """A break, and the ends of its 95% interval."""

    date: int
    lower: int
    upper: int


def interval(loglik: Array) -> Dated:
    """The best date, and the span of those that fit nearly as well.

    `loglik` has a value for each residual, and -inf at those too near an end to try.
    An interval that reaches them runs on to that end.
    """
    tried = np.flatnonzero(np.isfinite(loglik))
    inside = np.flatnonzero(2 * (loglik.max() - loglik) < _CRITICAL)
    lower = inside[0] if inside[0] > tried[0] else 1
    upper = inside[-1] if inside[-1] < tried[-1] else len(loglik) - 1
    return Dated(int(loglik.argmax()), int(lower), int(upper))


def date_mean(weighting: Weighting, y: Array) -> list[Dated]:
    """The best shift of the mean, or the best two, each dated given the other."""
    scan = ShiftScan(weighting, orthonormal(regress(weighting.columns(y))))
    shifts = scan.shifts()
    dates = shifts.best(0)
    if len(dates) == 1:
        return [interval(shifts.single[0])]
    earlier = np.arange(weighting.design.nobs) < dates[1]
    first = interval(np.where(earlier, scan.beside(dates[1:])[0], -np.inf))
    later = np.arange(weighting.design.nobs) > first.date
    second = interval(np.where(later, scan.beside(np.array([first.date]))[0], -np.inf))
    return [
        first._replace(upper=min(first.upper, second.date - 1)),
        second._replace(lower=max(second.lower, first.date + 1)),
    ]


def date_slopes(mean_rows: MeanRows, y: Array, shifts: Array) -> Dated:
    """The best break in the slopes, given shifts of the mean at these residuals."""
    rows = mean_rows.net_of_shifts(mean_rows.weighting.columns(y)[0], shifts)[None]
    loglik, dates = np.full(rows.shape[-1], -np.inf), mean_rows.slope_dates
    count = min(_MOST_DATES, max(_FEWEST_DATES, _ELEMENTS // mean_rows.k_slopes**2))
    for _ in range(2):  # in a long sample, coarsely and then around the interval
        tried = thinned(dates, count)
        loglik[dates] = np.interp(dates, tried, mean_rows.slope_ratios(rows, tried)[0])
        dated = interval(loglik)
        if tried.step == 1:
            break
        start, stop = dated.lower - 2 * tried.step, dated.upper + 2 * tried.step
        dates = range(max(start, dates.start), min(stop, dates.stop))
    return dated


def date_variance(resid: Array) -> Dated:
    """The best break in the variance."""
    (loglik,), (scale,) = break_ratios(resid[None])
    # Dividing by this makes the Laplace ratio right for errors of any law.
    dispersion = np.var(np.abs(resid) / scale)
    return interval(loglik / max(dispersion, 1e-6))
