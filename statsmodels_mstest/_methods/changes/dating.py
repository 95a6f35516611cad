"""Where the best break in the slopes lies, and that in the variance.

A date is the number of the first residual after the break.
"""

import numpy as np

from ..._core.arrays import Array
from ..._core.break_dates.intervals import DatedBreak, interval
from .mean import MeanStatistics
from .shifts import Shifts
from .slopes import thinned
from .variance import break_ratios

# How many dates are tried at once for new slopes: fewer if their matrices are large.
_MOST_DATES, _FEWEST_DATES, _ELEMENTS = 200, 15, 2**22


def date_slopes(
    mean_statistics: MeanStatistics, y: Array, shifts: Shifts
) -> DatedBreak:
    """The best break in the slopes, given these shifts of the mean."""
    rows = mean_statistics.net_of_shifts(
        mean_statistics.weighting.columns(y)[0], shifts
    )[None]
    loglik, dates = np.full(rows.shape[-1], -np.inf), mean_statistics.slope_dates
    count = min(
        _MOST_DATES, max(_FEWEST_DATES, _ELEMENTS // mean_statistics.k_slopes**2)
    )
    for _ in range(2):  # in a long sample, coarsely and then around the interval
        tried = thinned(dates, count)
        loglik[dates] = np.interp(
            dates, tried, mean_statistics.slope_ratios(rows, tried)[0]
        )
        dated = interval(loglik)
        if len(tried) == len(dates):
            break
        margin = 2 * int(np.diff(tried).max())
        start, stop = dated.lower - margin, dated.upper + margin
        dates = range(max(start, dates.start), min(stop, dates.stop))
    return dated


def date_variance(resid: Array) -> DatedBreak:
    """The best break in the variance."""
    (loglik,), (scale,) = break_ratios(resid[None])
    # The Laplace likelihood takes var(|e| / scale) to be 1. Dividing by its true value
    # gives the quasi-likelihood ratio, which has the same limit for errors of any law.
    dispersion = np.var(np.abs(resid) / scale)
    return interval(loglik / max(dispersion, 1e-6))
