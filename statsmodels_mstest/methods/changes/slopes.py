"""A break in all slopes: the coefficients of the lags and of the regressors."""

import numpy as np

from ...core.arrays import Array
from .weighting import loglik_gain

SPARE = 5  # residuals on each side of a break, beyond its coefficients
_TRIM = 0.15  # the share of the residuals at each end without a break
_RIDGE = 1e-9  # for a regressor that is constant on one side, such as a dummy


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
