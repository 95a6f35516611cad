"""The autoregressive recursion, for one series or several, with or without regimes."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dtbtrs

from .arrays import Array

GIVEN = -1  # in place of a regime: this date keeps its value
_ELEMENTS = 2**18  # of the band that is solved at once


def recurse(phi: Array, lags: Sequence[int], shocks: Array, regimes: Array) -> Array:
    """Solve x_t = sum_l phi_l(s_t) x_{t-l} + shock_t, where x is zero before its start.

    `phi` is (regimes, series, lags * series), by lag and then by series. `shocks` is
    (..., series, dates). `regimes` has s_t for each date, the same for all paths or
    with a row for each. Where it is `GIVEN`, x_t is the shock itself.

    The equations are a banded triangular system, so LAPACK does the loop over time.
    """
    if not len(lags):
        return shocks
    (*batch, q, dates), order = shocks.shape, max(lags)
    x = np.zeros((*batch, order + dates, q))
    x[..., order:, :] = shocks.swapaxes(-1, -2)
    regimes = np.concatenate(
        [np.full((*regimes.shape[:-1], order), GIVEN), regimes], -1
    )
    # Paths with regimes of their own are solved end to end, as one long path.
    paths, regimes = x.reshape(-1, regimes.size * q), regimes.ravel()
    equations = _equations(phi, lags)
    step = max(order, _ELEMENTS // equations[0].size)
    for start in range(0, len(regimes) - order, step):
        band = equations.take(regimes[start : start + order + step], axis=0)
        band[:order] = 0  # these dates are solved already
        part = paths[:, start * q : (start + order + step) * q]
        band = band.reshape(part.shape[1], -1)
        part[:] = dtbtrs(band.T, part.T, "U", "T", "U", overwrite_b=True)[0].T
    return x[..., order:, :].swapaxes(-1, -2)


def _equations(phi: Array, lags: Sequence[int]) -> Array:
    """Each regime's rows of the band, which end on the diagonal; zeros for `GIVEN`."""
    k, q, _ = phi.shape
    width = (max(lags) + 1) * q
    rows = np.zeros((k + 1, q, width))
    columns = (width - 1 - q * np.array(lags)[:, None] + np.arange(q)).ravel()
    for series in range(q):
        rows[:k, series, columns - series] = -phi[:, series]
    return rows
