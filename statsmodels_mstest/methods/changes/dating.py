"""Each part's best break: its date, the date's interval, and the values around it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.design import Design, orthonormal_basis
from ...core.linear_model import LinearModel, fit_series
from ...core.polynomial import smallest_root, with_gaps
from .mean import MeanRows, best_shifts
from .shifts import ShiftScan
from .slopes import thinned
from .variance import break_ratios
from .weighting import Weighting, orthonormal, regress

# The 95% point of twice the log likelihood ratio of the best date to the true one
# (Bai, 1997; Eo and Morley, 2015).
_CRITICAL = 7.35
_SLOPE_DATES = 200  # tried at once
# There is no long-run mean unless the lags' sum is so many standard errors below 1.
_MEAN_REVERSION = 2.0


class Dated(NamedTuple):
    """The first residual after a break, and the ends of its 95% interval."""

    date: int
    lower: int
    upper: int


def interval(loglik: Array, dates: range | None = None) -> Dated:
    """The best of these dates, and the span of those that fit nearly as well."""
    dates = dates or range(len(loglik))
    inside = np.flatnonzero(2 * (loglik.max() - loglik) < _CRITICAL)
    reach = dates.step - 1  # a date that was skipped may be inside too
    lower, upper = dates[inside[0]] - reach, dates[inside[-1]] + reach
    return Dated(
        dates[int(loglik.argmax())], max(lower, dates[0]), min(upper, dates[-1])
    )


def _open_ended(dated: Dated, tried: Array | range, nobs: int) -> Dated:
    """An interval that reaches the last date tried runs to the sample's end."""
    return dated._replace(
        lower=1 if dated.lower <= tried[0] else dated.lower,
        upper=nobs - 1 if dated.upper >= tried[-1] else dated.upper,
    )


def _date(loglik: Array) -> Dated:
    tried = np.flatnonzero(np.isfinite(loglik))
    return _open_ended(interval(loglik), tried, len(loglik))


def date_mean(weighting: Weighting, y: Array) -> list[Dated]:
    """The best shift of the mean, or the best two. Each is dated given the other."""
    scan = ShiftScan(weighting, orthonormal(regress(weighting.columns(y))))
    shifts = scan.shifts()
    dates = best_shifts(shifts, 0)
    if len(dates) == 1:
        return [_date(shifts.single[0])]
    found, residuals = [], np.arange(weighting.design.nobs)
    for date, other in (dates, dates[::-1]):
        (loglik,) = scan.beside(other[None])
        same_side = (residuals < other) == (date < other)
        dated = interval(np.where(same_side, loglik, -np.inf))
        found.append(dated._replace(date=int(date)))
    return [Dated(x.date, min(x.lower, x.date), max(x.upper, x.date)) for x in found]


def date_slopes(mean_rows: MeanRows, y: Array, shifts: Array) -> Dated:
    """The best break in the slopes, given shifts of the mean at these residuals."""
    (columns,) = mean_rows.weighting.columns(y)
    rows, dates = mean_rows.net_of_shifts(columns, shifts)[None], mean_rows.slope_dates
    for _ in range(2):  # in a long sample, coarsely and then within the interval
        tried = thinned(dates, _SLOPE_DATES)
        dated = interval(mean_rows.slope_ratios(rows, tried)[0], tried)
        if tried.step == 1:
            break
        start = dates.start if dated.lower == tried[0] else dated.lower
        dates = range(
            start, dates.stop if dated.upper == tried[-1] else dated.upper + 1
        )
    ends = mean_rows.slope_dates[tried.step - 1 :][: -tried.step + 1 or None]
    return _open_ended(dated, ends, rows.shape[-1])


def date_variance(resid: Array) -> Dated:
    """The best break in the variance."""
    (loglik,), (scale,) = break_ratios(resid[None])
    # Dividing by this makes the Laplace ratio right for errors of any law.
    dispersion = np.var(np.abs(resid) / scale)
    return _date(loglik / max(dispersion, 1e-6))


def with_steps(design: Design, dates: Array) -> Design:
    """The design that also has a dummy from each of these residuals on."""
    steps = np.arange(design.nobs) >= dates[:, None]
    return replace(
        design, basis=orthonormal_basis(np.vstack([design.basis[1:], steps]).T)
    )


def long_run_means(model: LinearModel, dates: Array) -> tuple[Array, Array]:
    """The intercept's shift at each date, and the long-run mean of each stretch.

    Both are in the data's units, with the regressors at their averages. The means are
    NaN if the series does not clearly return to one.
    """
    design, scale = model.design, model.scale[0, 0]
    fit = fit_series(with_steps(design, dates), model.y[0])
    columns = design.columns(model.y[0])
    fixed_part = columns[-1] - fit.phi @ columns[:-1] - fit.resid
    steps = (np.arange(design.nobs) >= dates[:, None]).astype(float)
    shifts = np.linalg.lstsq(design.partial_out(steps).T, fixed_part, rcond=None)[0]
    intercepts = np.mean(fixed_part - shifts @ steps) + np.r_[0, shifts.cumsum()]
    reversion = 1 - fit.phi.sum()
    stderr = fit.sigma * np.linalg.norm(fit.whitener.sum(axis=0))
    stationary = smallest_root(with_gaps(fit.phi[None], design.lags)) > 1
    if not stationary or reversion <= _MEAN_REVERSION * stderr:
        return scale * shifts, np.full(len(intercepts), np.nan)
    return scale * shifts, model.location[0] + scale * intercepts / reversion


def slopes_around(
    model: LinearModel, weights: Array, others: Array, regressors: Array, date: int
) -> Array:
    """The coefficients of the lags and `regressors` before and after a break: (2, k).

    `others` are the rows that keep their coefficients. One is NaN on a side where its
    regressor is constant.
    """
    columns, before = model.design.columns(model.y[0]), np.arange(model.nobs) < date
    centred = regressors - regressors.mean(axis=1, keepdims=True)
    units = np.abs(centred).max(axis=1, keepdims=True)
    breaking = np.concatenate([columns[:-1], centred / units])
    rows = np.vstack([breaking * before, breaking * ~before, before, others]) * weights
    estimates = np.linalg.lstsq(rows.T, columns[-1] * weights, rcond=1e-10)[0]
    slopes = estimates[: 2 * len(breaking)].reshape(2, -1)
    slopes[:, len(columns) - 1 :] *= model.scale[0, 0] / units[:, 0]
    varies = [np.ptp(breaking[:, side], axis=1) > 0 for side in (before, ~before)]
    return np.where(varies, slopes, np.nan)
