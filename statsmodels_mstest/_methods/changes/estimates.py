"""The dates of each part's best breaks, and the values around them in the data's units.

They are estimated whether or not a row rejects, since a summary may use any level.
"""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.break_dates.estimates import fit_segments, long_run_multiplier
from ..._core.break_dates.intervals import DatedBreak, date_intervals, interval
from ..._core.break_dates.search import BreakRegression, SegmentLimits
from ..._core.design import orthonormal_basis
from ..._core.extremes import robust_sigma
from ..._core.linear_model import LinearModel
from ..._core.local_scale import local_scale
from ..._inputs.regressors import FixedRegressors
from .fitted_mean import MeanRegression
from .mean import SLOPE_DATES, MeanStatistics
from .series import WINDOW, PreparedSeries
from .shifts import (
    ANY_LENGTH,
    SHORTEST,
    PathSearch,
    Shifts,
    ShiftScores,
    level_terms,
    returning_spells,
    segment_limits,
    shifting_columns,
)
from .variance import break_ratios
from .verdicts import Break, MeanChanges
from .weighting import Weighting, thinned

_ONE_WAY = 0.8  # the net move of the mean, as a share of all its moves
_UNUSUAL = 4.0  # in standard errors, for the mean of the last few residuals
_RECENT = 40  # residuals, whose size those are measured against if it is the larger


class Residuals(NamedTuple):
    """The residuals net of all likely changes, and weights that even out their size."""

    values: Array
    weights: Array
    unit: float  # of the values, in the data's units

    @classmethod
    def of(
        cls,
        model: LinearModel,
        regression: MeanRegression,
        resid: Array,
        shifts: Shifts,
    ) -> "Residuals":
        """Those of the mean's fitted model.

        The weights are net of these `shifts` too, which may be too weak for that model:
        removed by mistake from skewed errors, they would pass for a new variance.
        """
        rows = orthonormal_basis(
            np.vstack([regression.rows, shifts.regressors(model.design)]).T
        )
        weights = 1 / local_scale(model.design, resid - rows @ resid @ rows)
        # Unweighted, a wild stretch would blur the residuals of a calm one.
        resid = regression.weighting(weights).partial_out(resid * weights) / weights
        return cls(resid, weights, model.scale[0, 0])


def mean_changes(series: PreparedSeries, weights: Array, switches: bool) -> MeanChanges:
    """The clear shifts, or else the best shift or shifts with these weights.

    If the mean `switches`, its levels return, unless they only rise or only fall.
    """
    if (clear := series.clear) is not None:
        y = series.whole.y[0] - clear.path + clear.mean
        found = _measured(series.whole, y, clear.weights, clear.shifts, ANY_LENGTH)
        found = found._replace(levels_return=clear.levels_return)
        breaks = found.breaks
    else:
        model, design = series.model, series.model.design
        (y,), limits = model.y, segment_limits(design)
        weighting = Weighting(design, weights)
        dates, k = ShiftScores.of(weighting, series.ordered.k_shifting, y[None]).best()
        search = PathSearch(design, weights, k)
        dates = search.better_dates(y, limits, dates)
        # Lags take a long flight of stairs for a unit root. This search has none.
        stairs = search.search(y, limits, gradual=False)
        if len(stairs.dates) > len(dates) + 1 and _one_way(
            np.diff(stairs.levels[:, 0])
        ):
            dates = stairs.dates
        found = _measured(model, y, weights, Shifts(dates, k), limits)
        jumps = zip(found.breaks, found.intercept_shifts, strict=True)
        breaks = tuple(_among_extremes(series, *x) for x in jumps)
    if series.regressors.trends:  # then there is no long-run mean
        breaks = tuple(x._replace(before=np.nan, after=np.nan) for x in breaks)
    returns = (found.levels_return or switches) and not _one_way(found.intercept_shifts)
    return found._replace(breaks=breaks, levels_return=returns)


def _one_way(jumps: Array) -> bool:
    """Whether several shifts go in one direction, but for small steps back."""
    return len(jumps) > 1 and bool(abs(jumps.sum()) > _ONE_WAY * np.abs(jumps).sum())


def _among_extremes(series: PreparedSeries, shift: Break, jump: float) -> Break:
    """Move a shift back to the extreme date that it has caused, if there is one.

    That date is set aside, with those that have it as a lag, so the search puts the
    shift just after them. An extreme value in the other direction is no part of it.
    """
    positions, aside, (y,) = series.model.design.positions, series.aside, series.whole.y
    before = positions[positions < shift.date][-1]
    caused = aside[(aside > before) & ((y[aside] - y[before]) * jump > 0)]
    return shift._replace(date=int(min([*caused, shift.date])))


def _measured(
    model: LinearModel, y: Array, weights: Array, shifts: Shifts, limits: SegmentLimits
) -> MeanChanges:
    """The shifts' intervals, and the long-run means at the regressors' averages.

    The dates are weighted, as the search was. The means are not, so that they equal
    those of a user's own regression on dummies for the segments.
    """
    design, (dates, k), scale = model.design, shifts, model.scale[0, 0]
    columns, k_lags = shifting_columns(design, y, k), len(design.lags)
    regression = BreakRegression.of(columns[None] * weights, k, k_lags)
    dated = date_intervals(regression, limits, dates)

    fit = fit_segments(columns, k, dates)
    lags = slice(len(fit.common) - k_lags, None)
    covariance = np.linalg.pinv(fit.net @ fit.net.T)[lags, lags] * np.mean(fit.resid**2)
    multiplier = long_run_multiplier(fit.common[lags], design.lags, covariance)
    # The rows of the basis that do not shift have a mean of zero.
    means = model.location[0] + scale * fit.breaking[:, 0] * multiplier
    time = level_terms(design, k, design.positions[dates])
    jumps = scale * (np.diff(fit.breaking, axis=0) * time.T).sum(axis=1)
    breaks = tuple(
        Break("mean", *x.in_series(design.positions), *means[i : i + 2].tolist())
        for i, x in enumerate(dated)
    )
    sigma = np.sqrt(np.mean((fit.resid * weights) ** 2))
    precisions = np.add.reduceat((weights / sigma) ** 2, np.r_[0, dates])
    every = np.ones(len(precisions), dtype=bool)
    returning, _ = returning_spells(fit.breaking[:, 0], precisions, every, design.nobs)
    return MeanChanges(breaks, jumps, k > 1, k == 1 and bool(returning.any()))


def unusual_end(series: PreparedSeries) -> int:
    """How many of the last dates, too few for a shift, lie far from their forecasts.

    The count runs from the first of them to the end, through any excluded dates.
    The model is fitted without them. Among rare events, any event would be unusual.
    """
    model, clear = series.whole, series.clear
    if series.sparse:
        return 0
    design, y = model.design, model.y[0] - (0 if clear is None else clear.mean)
    columns, last = shifting_columns(design, y, 1), SHORTEST - 1
    # With this slight weight, the last dates only determine dummies of their own.
    weighted = columns * np.r_[np.ones(design.nobs - last), np.full(last, 1e-4)]
    fitted = np.linalg.lstsq(weighted[:-1].T, weighted[-1], 1e-8)[0]
    resid = columns[-1] - fitted @ columns[:-1]
    sigma = max(robust_sigma(resid[:-last]), robust_sigma(resid[-_RECENT:-last]))
    counts = np.arange(1, SHORTEST)
    # An outlier among the lags spoils the forecasts of ordinary values. So the values
    # must also lie far from the median of those just before them.
    level = design.partial_out(columns[-1])
    medians = [np.median(level[:-count][-WINDOW:]) for count in counts]
    sums = resid[::-1][:last].cumsum(), level[::-1][:last].cumsum() - counts * medians
    sizes = np.abs(sums).min(axis=0) / np.sqrt(counts)
    if not sizes.max() > _UNUSUAL * sigma:
        return 0
    return len(y) - int(design.positions[-counts[sizes.argmax()]])


def slopes_and_variance(
    model: LinearModel,
    residuals: Residuals,
    regressors: FixedRegressors,
    shifts: Shifts,
    slope_break: DatedBreak | None,
) -> tuple[tuple[Break, ...], Array, Array, Array]:
    """The fields `other_breaks`, `slopes`, `resid` and `volatility` of `Estimates`."""
    (resid, weights, unit), positions = residuals, model.design.positions
    breaks, slopes = [], np.empty((2, 0))
    if slope_break:
        breaks.append(
            Break("slopes", *slope_break.in_series(positions), np.nan, np.nan)
        )
        slopes = _slopes_around(model, weights, regressors, shifts, slope_break.date)

    dated = date_variance(resid)
    sigmas = [unit * np.sqrt(side.mean()) for side in np.split(resid**2, [dated.date])]
    breaks.append(Break("variance", *dated.in_series(positions), *map(float, sigmas)))

    scale = local_scale(model.design, resid, own=True)
    volatility = unit * scale * np.sqrt((resid @ resid) / (scale @ scale))
    dated_resid = np.full(model.y.shape[1], np.nan)
    dated_resid[positions] = unit * resid
    volatility = np.interp(np.arange(len(dated_resid)), positions, volatility)
    return tuple(breaks), slopes, dated_resid, volatility


def _slopes_around(
    model: LinearModel,
    weights: Array,
    regressors: FixedRegressors,
    shifts: Shifts,
    date: int,
) -> Array:
    """The coefficients of the lags and regressors before and after a break: (2, k).

    One is NaN on a side where its regressor is constant.
    """
    columns, after = model.design.columns(model.y[0]), np.arange(model.nobs) >= date
    rows = regressors.explanatory
    units = np.ptp(rows, axis=1, keepdims=True)
    rows = (rows - rows.mean(axis=1, keepdims=True)) / units
    breaking = np.concatenate([columns[:-1], rows])
    others = orthonormal_basis(regressors.of_time.T), shifts.regressors(model.design)
    design = np.vstack([breaking * ~after, breaking * after, *others, after]) * weights
    estimates = np.linalg.lstsq(design.T, columns[-1] * weights, rcond=1e-10)[0]
    slopes = estimates[: 2 * len(breaking)].reshape(2, -1)
    slopes[:, len(columns) - 1 :] *= model.scale[0, 0] / units[:, 0]
    varies = [np.ptp(breaking[:, side], axis=1) > 0 for side in (~after, after)]
    return np.where(varies, slopes, np.nan)


# Where the best break in the slopes lies, and that in the variance.
#
# A date is the number of the first residual after the break.

# How many dates are tried at once for new slopes: fewer if their matrices are large.
_MOST_DATES, _ELEMENTS = 200, 2**22


def date_slopes(
    mean_statistics: MeanStatistics, y: Array, shifts: Shifts
) -> DatedBreak:
    """The best break in the slopes, given these shifts of the mean."""
    rows = mean_statistics.net_of_shifts(
        mean_statistics.weighting.columns(y)[0], shifts
    )[None]
    loglik, dates = np.full(rows.shape[-1], -np.inf), mean_statistics.slope_dates
    count = min(_MOST_DATES, max(SLOPE_DATES, _ELEMENTS // mean_statistics.k_slopes**2))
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
