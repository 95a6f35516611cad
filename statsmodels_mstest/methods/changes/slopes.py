"""A break in all slopes: the coefficients of the lags and of the regressors."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.design import COLLINEAR, Design, orthonormal_basis
from .weighting import loglik_gain

SPARE = 5  # residuals on each side of a break, beyond its coefficients
_TRIM = 0.15  # the share of the residuals at each end without a break
_LONGEST_SEASON = 366
_RECURRENCE = 4  # the order of one that cubic trends and sine waves follow
_EXACT = 1e-9
_RIDGE = 1e-9  # for a regressor that is constant on one side, such as a dummy


def is_seasonal(design: Design, column: Array) -> bool:
    """Whether a regressor's values at the residuals repeat exactly, or are constant."""
    dated = design.with_holes(column, np.nan)
    margin = _EXACT * np.ptp(column)
    longest = min(_LONGEST_SEASON, design.nobs // 2)
    first = int(np.isfinite(dated).argmax())
    returns = ~(np.abs(dated[first + 1 : first + 1 + longest] - dated[first]) > margin)
    for period in 1 + np.flatnonzero(returns):
        padded = np.append(dated, np.full(-len(dated) % period, np.nan))
        cycles = padded.reshape(-1, period)
        if not (np.fmax.reduce(cycles) - np.fmin.reduce(cycles) > margin).any():
            return True
    return False


def is_smooth(design: Design, column: Array) -> bool:
    """Whether a regressor follows from its last values, as trends and sine waves do."""
    dated = design.with_holes(column - column.mean(), np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(dated, _RECURRENCE + 1)
    windows = windows[np.isfinite(windows).all(axis=1)]
    if len(windows) <= 2 * _RECURRENCE or len(np.unique(column)) <= _RECURRENCE:
        return False
    singular = np.linalg.svd(windows, compute_uv=False)
    return bool(singular[-1] <= _EXACT * singular[0])


def slopes_last(design: Design, deterministic: Array) -> tuple[Design, int]:
    """The design with a basis that ends in the slopes' regressors, and their number."""
    first = orthonormal_basis(deterministic)
    rest = design.basis - (design.basis @ first.T) @ first
    _, singular, directions = np.linalg.svd(rest, full_matrices=False)
    last = directions[singular > COLLINEAR**0.5]
    return replace(design, basis=np.concatenate([first, last])), len(last)


def candidate_dates(nobs: int, slopes: int) -> range:
    """The residuals that may be the first after a break."""
    margin = max(int(_TRIM * nobs), slopes + 1 + SPARE)
    return range(margin, nobs - margin + 1)


def thinned(dates: range, count: int) -> range:
    """At most `count` evenly spaced dates, with equal shares left off at both ends."""
    step = max(1, -(-(len(dates) - 1) // (count - 1)))
    return dates[(len(dates) - 1) % step // 2 :: step]


def slope_ratios(rows: Array, breaking: int, dates: range) -> Array:
    """The log likelihood ratio of a break in the slopes, given one in the intercept.

    `rows`, (samples, rows, nobs), are orthonormal: the constant, the slopes' regressors
    (`breaking` rows with the constant), all other regressors, and the residual.
    """
    samples, count, nobs = rows.shape
    head = rows[..., : dates[0]]
    blocks = rows[..., dates[0] : dates[-1]].reshape(samples, count, -1, dates.step)
    blocks = blocks.swapaxes(1, 2)
    parts = [
        (head[:, :breaking] @ head.swapaxes(1, 2))[:, None],
        blocks[:, :, :breaking] @ blocks.swapaxes(2, 3),
    ]
    # The products of the breaking rows with all rows, before each date.
    before = np.concatenate(parts, axis=1).cumsum(axis=1)
    score, shared = before[..., -1:], before[..., :-1]
    left = before[..., :breaking] - shared @ shared.swapaxes(2, 3)
    left += _RIDGE * np.eye(breaking)
    by_all = (score * np.linalg.solve(left, score)).sum(axis=(2, 3))
    by_intercept = score[..., 0, 0] ** 2 / left[..., 0, 0]
    return loglik_gain(by_all, nobs) - loglik_gain(by_intercept, nobs)
