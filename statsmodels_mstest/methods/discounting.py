"""Exponentially weighted sums of a series' past, for many weights at once."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter

from ..core.arrays import Array

_BLOCK = 16


def discounted_past(
    x: Array, rhos: Array, first: Array | None = None
) -> Iterator[Array]:
    """For each rho in turn, yield the sums over s < t of rho^(t - s - 1) x_s.

    If `x` continues a series, `first` holds each rho's sums at its first period.

    The plain recursion must wait for each step. Here it runs only from one block
    of periods to the next, and a matrix product fills in the blocks.
    """
    *batch, n = x.shape
    count = -(-n // _BLOCK)
    padded = np.zeros((*batch, count * _BLOCK))
    padded[..., :n] = x
    # A row holds the sum carried into a block, then the block's own values.
    rows = np.empty((padded.size // _BLOCK, 1 + _BLOCK))
    rows[:, 1:] = padded.reshape(-1, _BLOCK)
    powers = rhos[:, None] ** np.arange(_BLOCK + 1)
    age = np.arange(_BLOCK) - np.arange(_BLOCK + 1)[:, None]
    weights = np.where(age >= 0, powers[:, age], 0.0)
    totals = powers[:, _BLOCK - 1 :: -1].copy() @ rows[:, 1:].T
    first = np.zeros((len(rhos), *batch)) if first is None else first
    for decay, total, weight, start in zip(
        powers[:, -1], totals, weights, first, strict=True
    ):
        rows[:, 0] = lfilter(
            [0.0, 1.0], [1.0, -decay], total.reshape(-1, count), zi=start.reshape(-1, 1)
        )[0].ravel()
        yield (rows @ weight).reshape(padded.shape)[..., :n]
