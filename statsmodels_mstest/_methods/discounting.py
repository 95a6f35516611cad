"""Exponentially weighted sums of a series' past, for many weights at once."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from .._core.arrays import Array

_BLOCK = 16
SPAN = 2**11  # dates whose sums stay in cache together; a multiple of _BLOCK


def discounted_pasts(x: Array, rhos: Array) -> Iterator[tuple[slice, Array]]:
    """The sums over s < t of rho^(t - s - 1) x_s, for a span of dates t at a time.

    It yields each span with its sums: (rhos, ..., dates). The plain recursion must
    wait for each step. Here it runs only from one block of dates to the next, and a
    matrix product fills in the blocks.
    """
    *batch, n = x.shape
    blocks = np.zeros((*batch, n + -n % _BLOCK))
    blocks[..., :n] = x
    blocks = blocks.reshape(-1, blocks.shape[-1] // _BLOCK, _BLOCK)
    within, onward = _block_weights(tuple(rhos.tolist()))
    carried = _carried(blocks.swapaxes(0, 1) @ onward, rhos**_BLOCK).T
    for start in range(0, n, SPAN):
        some = np.s_[start // _BLOCK : (start + SPAN) // _BLOCK]
        # A row holds the sum carried into a block, then the block's own values.
        rows = np.concatenate([carried[0, :, some, None], blocks[:, some]], axis=-1)
        flat = rows.reshape(-1, 1 + _BLOCK)
        pasts = np.empty((len(rhos), len(flat), _BLOCK))
        for first, weights, past in zip(carried[..., some], within, pasts, strict=True):
            rows[..., 0] = first
            np.matmul(flat, weights, out=past)
        span = slice(start, start + SPAN)
        yield span, pasts.reshape(len(rhos), *batch, -1)[..., : n - start]


@lru_cache(4)
def _block_weights(rhos: tuple[float, ...]) -> tuple[Array, Array]:
    """Two matrices of powers of each rho.

    The first takes the sum carried into a block, and the block's values, to the sum at
    each of its dates. The second takes a block's values to their part in the next
    block's carried sum.
    """
    powers = np.array(rhos)[:, None] ** np.arange(_BLOCK)
    age = np.arange(_BLOCK) - np.arange(_BLOCK + 1)[:, None]
    within = np.where(age >= 0, powers[:, age], 0.0)
    return np.ascontiguousarray(within), powers.T[::-1].copy()


def _carried(passed: Array, decay: Array) -> Array:
    """The sum at each block's start, from what each passes on: (blocks, ..., rhos).

    Each round doubles how far back the sums reach, until the rest is rounding error.
    """
    carried, reach = np.zeros(passed.shape), 1
    carried[1:] = passed[:-1]
    while reach < len(carried) and np.abs(decay).max() > 1e-17:
        carried[reach:] += decay * carried[:-reach]
        reach, decay = 2 * reach, decay * decay
    return carried
