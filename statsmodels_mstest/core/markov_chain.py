"""Markov chains. Entry [i, j] of a transition matrix is for a move from i to j."""

import numpy as np

from .arrays import Array


def ergodic_probabilities(transition: Array) -> Array:
    """The long-run share of each regime, for a chain that has only one such set."""
    k = transition.shape[-1]
    system = np.eye(k) - transition.swapaxes(-1, -2) + 1
    shares = np.linalg.solve(system, np.ones((*transition.shape[:-1], 1)))[..., 0]
    shares = np.maximum(shares, 0)
    return shares / shares.sum(axis=-1, keepdims=True)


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
