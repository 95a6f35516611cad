"""Vector autoregressions whose coefficients follow a Markov chain.

`ar` has shape (regimes, lags, series, series).
"""

import numpy as np

from .._core.arrays import Array
from .._core.polynomial import companion

MAX_MEMORY = 20_000


def by_equation(ar: Array) -> Array:
    """A row for each equation, with the coefficients by lag and then by series."""
    k, p, q, _ = ar.shape
    return ar.swapaxes(1, 2).reshape(k, q, p * q)


def memory(ar: Array, transition: Array, weight: float) -> int | None:
    """The periods until starting values have at most this weight, in mean square.

    With F_j the companion matrix of regime j, their second moments follow
    M_j <- F_j (sum_i p_ij M_i) F_j'. These die out if and only if the process is
    mean-square stable. Stable regimes do not ensure that, and a short-lived explosive
    one does not rule it out. The result is None after `MAX_MEMORY` periods.
    """
    k, p, q, _ = ar.shape
    if not p:
        return 0
    step = companion(by_equation(ar))
    # The second moments of the last p values, without shocks, split by regime.
    moments = np.tile(np.eye(p * q), (k, 1, 1))
    for period in range(1, MAX_MEMORY + 1):
        arriving = (transition.T @ moments.reshape(k, -1)).reshape(moments.shape)
        moments = step @ arriving @ step.swapaxes(1, 2)
        size = np.einsum("kii", moments).sum()
        if size <= weight**2:
            return period
        if not size < 1e100:
            break
    return None
