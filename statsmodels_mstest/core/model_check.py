"""Whether a longer autoregression fits better, by BIC."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import limits
from .arrays import Array
from .design import Design
from .linear_model import LinearModel

# BIC alone overfits a right model one time in 25. A smaller gain than this is not
# worth a mention (Kass and Raftery, 1995), and requiring it makes that one in 100.
_MARGIN = 2.0
_MAX_ORDER = 26  # two years of months and a little more, unless the model has as many
_MAX_LOST = 0.3  # the share of the residuals that the longer lags may cost
_FEWEST = 20  # residuals that can tell orders apart
_EXACT = 1e-12  # a share of the residual variance that is only rounding error
_ROWS = 4096  # factored at once, so that memory does not grow with the sample


@dataclass(frozen=True)
class Addition:
    """What to add to a linear model. It is pickled with results."""

    lags: int | None = None  # the new order


def better_order(model: LinearModel, ignored: Array) -> int | None:
    """The order that BIC prefers, with every lag up to it, if it has more lags.

    All models are fitted to the same dates, and none uses the positions `ignored`.
    """
    design, y = model.design, model.y
    longest, rows = _common_sample(design, len(y), ignored)
    added = [lag for lag in range(1, longest + 1) if lag not in design.lags]
    if not added:
        return None
    r = _triangular_factor(design, y, [*design.lags, *added], rows)

    # Row i of the factor holds what regressor i explains beyond those before it, so
    # sums from the bottom give the residual cross-products of all the nested models.
    q, n = len(y), len(rows)
    explained = r[len(design.basis) + q * len(design.lags) :, -q:]
    products = (explained[:, :, None] * explained[:, None, :])[::-1].cumsum(axis=0)
    log_det = np.linalg.slogdet(products[::-1][::q] + n * _EXACT * np.eye(q))[1]
    more = q * np.arange(len(log_det))
    # Sims' (1980) count of observations, less the coefficients, suits short samples.
    ratio = (n - len(design.basis) - q * len(design.lags) - more) * (
        log_det[0] - log_det
    )
    gain = ratio - np.log(n) * q * more

    # A lag list has its gaps filled before it is any whole order.
    first = max(1, design.order - len(design.lags))
    best = first + int(gain[first:].argmax())
    return len(design.lags) + best if gain[best] > _MARGIN else None


def _common_sample(design: Design, series: int, ignored: Array) -> tuple[int, Array]:
    """The longest order to try, and the residuals that have so many usable lags.

    The order is 0 if the sample cannot spare any more than the model has.
    """
    positions = design.positions
    unused = np.ones(design.order + design.span, dtype=bool)
    for lag in (0, *design.lags):
        unused[positions - lag] = False
    unused[ignored] = True
    # How many usable dates run up to each residual's, without counting its own.
    dates = np.arange(len(unused))
    history = (dates - np.maximum.accumulate(np.where(unused, dates, -1)) - 1)[
        positions
    ]

    schwert = int(12 * (design.nobs / 100) ** 0.25)
    wanted = max(min(schwert, _MAX_ORDER), design.order + 4)
    for order in range(min(wanted, limits.LAGS // series), design.order - 1, -1):
        rows = np.flatnonzero(history >= order)
        coefficients = len(design.basis) + series * (order + 1)
        if len(rows) >= max((1 - _MAX_LOST) * design.nobs, 3 * coefficients, _FEWEST):
            return order, rows
    return 0, positions[:0]


def _triangular_factor(
    design: Design, y: Array, lags: Sequence[int], rows: Array
) -> Array:
    """R in the QR of the fixed regressors, these lags of all series, and the series."""
    positions, shifts = design.positions, np.array([*lags, 0])
    r = np.empty((0, len(design.basis) + len(y) * len(shifts)))
    for start in range(0, len(rows), _ROWS):
        part = rows[start : start + _ROWS]
        lagged = y.T[positions[part, None] - shifts].reshape(len(part), -1)
        columns = np.concatenate([design.basis.T[part], lagged], axis=1)
        r = np.asarray(np.linalg.qr(np.concatenate([r, columns]), mode="r"))
    return r
