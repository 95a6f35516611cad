"""A quick estimate of a mean that switches between two levels, for the plot.

    y_t = W_t b + mu(s_t) + e_t / w_t,    e_t normal, s_t a two-state Markov chain

It is fitted by a few steps of EM (Hamilton, 1990), without the lags, which would blur
the dates of the regimes.
"""

import numpy as np

from ..._core.arrays import Array
from ..._core.design import Design
from ..._switching.filtering import filter_and_smooth

_STEPS = 8
_STARTS = ((0.05, 0.6), (0.4, 0.95))  # the quantiles at which the two means start
_PRIOR_MOVES = np.array([[4.5, 0.5], [0.5, 4.5]])  # added to the counts of transitions


def regime_means(design: Design, y: Array, weights: Array) -> Array:
    """The smoothed mean of mu(s_t) at each date of the whole series."""
    level = design.partial_out(y[design.positions])
    fits = [_em(design, level, weights, np.quantile(level, x)) for x in _STARTS]
    return np.pad(max(fits, key=lambda fit: fit[0])[1], (design.order, 0), "edge")


def _em(
    design: Design, level: Array, weights: Array, means: Array
) -> tuple[float, Array]:
    """The log likelihood from this start, and the path after the first lags."""
    moves, variance = _PRIOR_MOVES, np.mean((weights * level) ** 2) / 2
    for _ in range(_STEPS):
        squares = (weights * (level - means[:, None])) ** 2
        logs = design.at_dates(-(squares / variance + np.log(variance)) / 2)
        chain = np.broadcast_to(moves / moves.sum(axis=1)[:, None], (design.span, 2, 2))
        densities = logs.T.repeat(2, axis=1).__getitem__
        (found,) = filter_and_smooth(
            np.full((2, 2), 0.25), chain, densities, len(chain)
        )
        pairs = found.smoothed.reshape(-1, 2, 2)  # a date's regime, and the one before
        regimes = design.at_residuals(pairs.sum(axis=2).T)
        moves = _PRIOR_MOVES + pairs.sum(axis=0).T
        precisions = regimes * weights**2 + np.finfo(float).eps
        means = precisions @ level / precisions.sum(axis=1)
        variance = np.sum(precisions * (level - means[:, None]) ** 2) / design.nobs
    return found.log_likelihoods.sum(), pairs.sum(axis=2) @ means
