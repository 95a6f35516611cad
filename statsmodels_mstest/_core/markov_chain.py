"""Markov chains. Entry [i, j] of a transition matrix is for a move from i to j."""

import numpy as np

from .arrays import Array

# The first stands in for an impossible move, and leaves shares below the second.
_ALMOST_NEVER, _NEVER = 1e-200, 1e-150


def ergodic_law(transition: Array) -> tuple[Array, Array]:
    """Each matrix P's ergodic probabilities, and the inverse of I - P.

    The shape is (matrices, k, k), and every move must be possible. The inverse is taken
    without the last regime, whose row and column are zero. As in Grassmann, Taksar and
    Heyman's algorithm, each pivot is summed from the rest of its row: subtracting would
    lose it where a regime is almost never left.
    """
    k, inverse = transition.shape[-1], -transition
    for i in range(k - 1):
        outflow = -inverse[:, i, i + 1 :].sum(axis=-1, keepdims=True)
        inverse[:, i, i] = 1
        row, column = inverse[:, i] / outflow, inverse[:, :, i].copy()
        inverse[:, :, i] = 0
        inverse -= column[:, :, None] * row[:, None]
        inverse[:, i] = row
    inverse[:, -1] = inverse[:, :, -1] = 0
    odds = (transition[:, -1:] @ inverse)[:, 0] + np.eye(k)[-1]
    return odds / odds.sum(axis=-1, keepdims=True), inverse


def ergodic_probabilities(transition: Array) -> Array:
    """The long-run share of each regime, for chains that have only one such set."""
    matrices = np.maximum(transition, _ALMOST_NEVER).reshape(-1, *transition.shape[-2:])
    shares = ergodic_law(matrices)[0].reshape(transition.shape[:-1])
    return np.where(shares < _NEVER, 0.0, shares)


def regime_paths(transition: Array, first: Array, uniforms: Array) -> Array:
    """A path for each row of `uniforms`; `first` is the law of its first regime.

    `transition` is one matrix, or one for each date.
    """
    # Entry [row, t, i] is the regime at t if the one before was i. Composing these
    # maps over spans that double takes log(n) steps in place of n.
    maps = np.zeros((*uniforms.shape, len(first)), dtype=np.intp)
    for edge in np.moveaxis(transition.cumsum(axis=-1), -1, 0)[:-1]:
        maps += uniforms[..., None] >= edge
    maps[:, 0] = (uniforms[:, :1] >= first.cumsum()[:-1]).sum(axis=-1, keepdims=True)
    span = 1
    while (maps != maps[..., :1]).any():
        maps[:, span:] = np.take_along_axis(maps[:, span:], maps[:, :-span], axis=-1)
        span *= 2
    return maps[..., 0]
