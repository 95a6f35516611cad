"""Extreme dates: those whose residuals are far too large for the rest.

A date is extreme if its residual in the linear model exceeds 5 robust sigmas, where

    robust sigma = sqrt(pi / 2) * mean |residual|,

which estimates the standard deviation of normal errors. At most 3% of the dates are.
"""

from functools import cache

import numpy as np
from scipy import stats

from .arrays import Array
from .design import MIN_RESIDUAL_DF, dates_kept
from .linear_model import LinearModel, covariance_root

THRESHOLD = 5.0  # in robust sigmas
# A residual is blamed on extreme lags if, without them, it would be below this.
_ORDINARY = 3.0
_ROUNDS = 4
_REWEIGHTINGS = 8
_MAX_DATES = 0.03  # as a share of the sample; more would be a regime of high variance
_MAX_LOST = 0.25  # the share of the residuals that may be lost, through lags too
_NEGLIGIBLE = 1e-8  # as a share of the full sample's spread


def extreme_dates(model: LinearModel) -> tuple[Array, Array]:
    """The extreme dates' positions in the whole series, and their robust sizes.

    Such dates distort least squares, which hides some of them and makes ordinary dates
    look extreme. So each round chooses again, from a fit without the last round's.
    """
    resid, phi = model.fit.resid, model.fit.phi
    positions, lags = model.design.positions, model.design.lags
    dates, sizes = np.array([], dtype=int), np.array([])
    clean = np.ones(model.nobs, dtype=bool)
    for _ in range(_ROUNDS):
        whitener = robust_whitener(resid[:, clean])
        candidates = extreme_residuals(resid, positions, phi, lags, whitener)
        found, found_sizes = _largest(model, *candidates)
        if np.array_equal(found, dates):
            return found, found_sizes
        clean = unaffected(model, found)
        refit = _refit(model, clean)
        if refit is None:
            break
        (resid, phi), dates, sizes = refit, found, found_sizes
    return dates, sizes


def set_aside(model: LinearModel) -> tuple[LinearModel, Array]:
    """The model without its extreme dates, and their positions in the whole series."""
    dates = extreme_dates(model)[0]
    if not len(dates):
        return model, dates
    trimmed = model.excluding(_mask(model, dates))
    if np.isnan(trimmed.fit.resid).any():  # the lags have become collinear
        return model, dates[:0]
    return trimmed, dates


@cache
def _normal_lengths(series: int) -> tuple[float, float]:
    """A standard normal vector's mean length, and the length as rare as THRESHOLD."""
    return stats.chi.mean(series), stats.chi.isf(stats.chi.sf(THRESHOLD, 1), series)


def robust_sigma(resid: Array) -> Array:
    """sqrt(pi / 2) times the mean absolute value, over the last axis."""
    return np.sqrt(np.pi / 2) * np.abs(resid).mean(axis=-1)


def robust_whitener(resid: Array) -> Array:
    """The inverse root of a robust covariance of residuals of shape (series, dates).

    A date counts by its Mahalanobis length. In the usual covariance it counts by the
    square of that, so a crash inflates the scale against which it is judged.
    """
    if len(resid) == 1:
        return 1 / robust_sigma(resid)[:, None]
    lengths = np.ones(resid.shape[1])
    for _ in range(_REWEIGHTINGS):
        weighted = resid / np.sqrt(np.maximum(lengths, _NEGLIGIBLE))
        whitener = np.linalg.inv(covariance_root(weighted))
        lengths = np.linalg.norm(whitener @ resid, axis=0)
    return whitener * _normal_lengths(len(resid))[0] / lengths.mean()


def _sizes(whitened: Array) -> Array:
    """The sizes of whitened residuals, in robust sigmas.

    For several series each date gets one size, without a sign: its Mahalanobis length,
    scaled so that `THRESHOLD` is as rare as for one series.
    """
    if len(whitened) == 1:
        return whitened[0]
    rare = _normal_lengths(len(whitened))[1]
    return np.linalg.norm(whitened, axis=0) * THRESHOLD / rare


def extreme_residuals(
    resid: Array, dates: Array, phi: Array, lags: tuple[int, ...], whitener: Array
) -> tuple[Array, Array]:
    """Those of the residuals' `dates` that are extreme, and their sizes.

    An outlier also spoils the forecasts that have it as a lag. Putting its own forecast
    in its place shows whether those later dates are extreme themselves.
    """
    rows = np.flatnonzero(np.abs(_sizes(whitener @ resid)) > THRESHOLD)
    ordinary = np.zeros(len(resid))
    excess: dict[int, Array] = {}
    sizes = []
    for row, date in zip(rows, dates[rows], strict=True):
        earlier = np.ravel([excess.get(date - lag, ordinary) for lag in lags])
        own = resid[:, row] + phi @ earlier
        if abs(size := _sizes(whitener @ own)) > _ORDINARY:
            excess[date] = own
            sizes.append(size)
    return np.array(list(excess), dtype=int), np.array(sizes)


def _largest(model: LinearModel, dates: Array, sizes: Array) -> tuple[Array, Array]:
    """The largest residuals, up to 3% of the dates, in the order of time."""
    if not len(dates):
        return dates, sizes
    n, design, series = model.nobs, model.design, model.k_series
    needed = len(design.basis) + series * (len(design.lags) + 1) - 1 + MIN_RESIDUAL_DF
    # However short the sample, there is room for a crash and its rebound.
    most_lost = min(max(_MAX_LOST * n, 2 * (len(design.lags) + 1)), n - needed)
    ranked = np.argsort(-np.abs(sizes), kind="stable")[: max(2, int(_MAX_DATES * n))]
    lost: set[int] = set()
    chosen = []
    for i in ranked:
        lost.update(dates[i] + lag for lag in (0, *design.lags))
        if len(lost) > most_lost:
            break
        chosen.append(i)
    chosen.sort()
    return dates[chosen], sizes[chosen]


def _mask(model: LinearModel, dates: Array) -> Array:
    return np.isin(np.arange(model.y.shape[-1]), dates)


def unaffected(model: LinearModel, dates: Array) -> Array:
    """Which residuals involve none of these dates."""
    return model.design.at_residuals(dates_kept(_mask(model, dates), model.design.lags))


def _refit(model: LinearModel, clean: Array) -> tuple[Array, Array] | None:
    """All residuals, and phi, from a fit to the clean dates; None if degenerate."""
    fit = model.fit
    resid, count = fit.resid, len(fit.lagged)
    regressors = np.concatenate([fit.whitener.T @ fit.lagged, model.design.basis])
    # The shortest solution leaves alone a dummy whose dates are all gone.
    change = np.linalg.lstsq(regressors[:, clean].T, resid[:, clean].T, _NEGLIGIBLE)[0]
    resid = resid - change.T @ regressors
    # Neither the residuals nor a lag may be left without variation of its own.
    fixed = model.design.basis[:, clean].T
    rest = np.concatenate([regressors[:count], resid / np.sqrt(model.nobs)])[:, clean].T
    rest = rest - fixed @ np.linalg.lstsq(fixed, rest, _NEGLIGIBLE)[0]
    if np.linalg.matrix_rank(rest, _NEGLIGIBLE) < rest.shape[1]:
        return None
    return resid, fit.phi + (fit.whitener @ change[:count]).T
