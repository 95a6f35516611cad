"""A break in all slopes: the coefficients of the lags and of the regressors."""

import numpy as np

from ..._core.arrays import Array

SPARE = 5  # residuals on each side of a break, beyond its coefficients
_TRIM = 0.15  # the share of the residuals at each end without a break
_RIDGE = 1e-9  # for a regressor that is constant on one side, such as a dummy
_PERFECT = 1e-12  # a smaller share of the sum of squares is rounding error


def candidate_dates(nobs: int, slopes: int) -> range:
    """The residuals that may be the first after a break."""
    margin = max(int(_TRIM * nobs), slopes + 1 + SPARE)
    return range(margin, nobs - margin + 1)


def thinned(dates: range, count: int) -> Array:
    """At most `count` evenly spaced dates, which move little if the sample grows."""
    spaced = np.linspace(dates[0], dates[-1], min(count, len(dates)))
    return spaced.round().astype(int)


def slope_ratios(rows: Array, breaking: int, dates: Array) -> Array:
    """The log likelihood ratio of a break in the slopes, given one in the intercept.

    `rows`, (samples, rows, nobs), are orthonormal: the constant, the slopes' regressors
    (`breaking` rows with the constant), all other regressors, and the residual.

    A break adds the regressors w = z 1(t < date), where z are the breaking rows. By
    Frisch and Waugh's theorem, they explain the share m' G^-1 m of the sum of squares.
    Here m = w'e are the `moments`, and G = w'w - w'X X'w is the `gram` matrix of w net
    of the old regressors X.
    """
    nobs, head = rows.shape[-1], rows[..., : dates[0]]
    # The stretches between the dates, padded with zeros to one length.
    at = dates[:-1, None] + np.arange(np.diff(dates).max(initial=0))
    blocks = rows.take(at, axis=-1, mode="clip")
    blocks[..., at >= dates[1:, None]] = 0
    blocks = blocks.swapaxes(1, 2)
    parts = [
        (head[:, :breaking] @ head.swapaxes(1, 2))[:, None],
        blocks[:, :, :breaking] @ blocks.swapaxes(2, 3),
    ]
    # The products of the breaking rows with all rows, before each date.
    before = np.concatenate(parts, axis=1).cumsum(axis=1)
    moments, shared = before[..., -1:], before[..., :-1]
    gram = before[..., :breaking] - shared @ shared.swapaxes(2, 3)
    gram += _RIDGE * np.eye(breaking)
    by_all = (moments * np.linalg.solve(gram, moments)).sum(axis=(2, 3))
    by_intercept = moments[..., 0, 0] ** 2 / gram[..., 0, 0]
    ssr_all, ssr_intercept = np.maximum([1 - by_all, 1 - by_intercept], _PERFECT)
    return nobs / 2 * np.log(ssr_intercept / ssr_all)
