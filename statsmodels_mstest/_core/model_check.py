"""Whether a larger linear model fits clearly better.

Every combination of more lags and other additions is fitted to the same dates. With
S the residuals' covariance and f their degrees of freedom, the best one maximizes

    f (log det S_0 - log det S) - penalty.

Shifts of the mean compete too: they can pass for a trend or for autocorrelation, and
they are what the tests are there to find.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from . import limits
from .arrays import Array
from .break_dates.estimates import fit_segments, segment_numbers
from .break_dates.search import BreakRegression, SegmentLimits, find_breaks
from .design import MIN_RESIDUAL_DF, Design, independent_rows
from .linear_model import LinearModel
from .local_scale import local_scale
from .workers import one_blas_thread

# Lags have BIC's penalty, which alone overfits a right model one time in 25. They must
# also gain this margin (Kass and Raftery, 1995), which makes it one time in 100.
_MARGIN = 2.0
# Other additions must be significant at this level: BIC would overlook many dummies.
LEVEL = 0.001
_SHIFT_MARKUP = 1.11  # a shift's penalty over that of a trend: it is 12, for one series
_SPELLS = SegmentLimits(2, 2)  # the fewest dates between shifts
_MAX_ORDER = 26  # two years of months and a little more, unless the model has as many
_MAX_LOST = 0.3  # the share of the residuals that the longer lags may cost
_FEWEST = 20  # residuals that can tell orders apart
_EXACT = 1e-12  # a share of a variance that is only rounding error
_ROWS = 4096  # factored at once, so that memory does not grow with the sample
_SHIFTS = ("one shift", "many shifts")


class Candidate(NamedTuple):
    """Regressors that might be added: the first so many, for one of the `sizes`."""

    columns: Array  # (dates of the whole series, count)
    sizes: Sequence[int]
    penalty: float | None = None  # by default, a chi-squared critical value


class Choice(NamedTuple):
    """The best model."""

    order: int | None  # if it has more lags, it has all up to this one
    sizes: dict[str, int]  # of the candidates that it takes


@one_blas_thread
def better_model(
    model: LinearModel, candidates: Mapping[str, Candidate], ignored: Array
) -> Choice | None:
    """The additions that the model needs, if any. No fit uses the dates `ignored`."""
    longest, rows = _common_sample(model.design, model.k_series, ignored)
    if not len(rows):
        return None
    choice = best_model(model, candidates, longest, rows, np.ones(len(rows)))
    if choice.order or choice.sizes:
        # Few samples come this far. Is it only a volatile stretch, or shifts?
        weights = _weights(model, rows)
        shifts = dict(zip(_SHIFTS, _shifts(model, rows, weights), strict=True))
        order, taken = best_model(
            model, {**candidates, **shifts}, longest, rows, weights
        )
        choice = Choice(order, {x: taken[x] for x in taken if x not in shifts})
    return choice if choice.order or choice.sizes else None


def best_model(
    model: LinearModel,
    candidates: Mapping[str, Candidate],
    longest: int,
    rows: Array,
    weights: Array,
) -> Choice:
    """Compare all models by weighted least squares on these residuals' dates."""
    design, q, n = model.design, model.k_series, len(rows)
    added = [lag for lag in range(1, longest + 1) if lag not in design.lags]
    blocks = [candidate.columns for candidate in candidates.values()]
    r = _triangular_factor(model, added, blocks, rows, weights)
    # Without its first rows, the factor is that of what the model leaves unexplained.
    given, own = len(design.basis) + q * len(design.lags), q * (len(added) + 1)
    series, others = r[given:, given : given + own], r[:, given + own :]
    others = others[given:] / np.maximum(np.linalg.norm(others, axis=0), _EXACT)

    combinations = np.array([*product(*([0, *c.sizes] for c in candidates.values()))])
    ranks, left = np.zeros(combinations.shape, dtype=int), series[None]
    if candidates:
        ranks, left = _net_of(others, series, blocks, combinations)
    # Row i of a factor holds what regressor i explains beyond those before it, so
    # sums from the bottom give the residual cross-products of all the nested orders.
    explained = np.asarray(np.linalg.qr(left, mode="r"))[:, ::-1, -q:]
    products = (explained[..., None] * explained[..., None, :]).cumsum(axis=1)[:, ::-1]
    log_det = np.linalg.slogdet(products[:, ::q] + n * _EXACT * np.eye(q))[1]

    more = np.arange(log_det.shape[1])
    # Sims' (1980) count of observations, less the coefficients, suits short samples.
    free = n - given - ranks.sum(axis=1, keepdims=True) - q * more
    penalties = np.where(ranks, chdtri(q * np.maximum(ranks, 1), LEVEL), 0)
    for i, candidate in enumerate(candidates.values()):
        if candidate.penalty is not None:
            penalties[:, i] = candidate.penalty * (ranks[:, i] > 0)
    gain = free * (log_det[0, 0] - log_det) - penalties.sum(axis=1, keepdims=True)
    gain -= np.log(n) * q * q * more + _MARGIN * (more > 0)
    gain[free < MIN_RESIDUAL_DF] = -np.inf
    gain[((combinations > 0) & (ranks == 0)).any(axis=1)] = -np.inf  # nothing new
    # A lag list has its gaps filled before it is any whole order.
    gain[:, 1 : design.order - len(design.lags)] = -np.inf

    best, count = divmod(int(gain.argmax()), len(more))
    sizes = zip(candidates, combinations[best].tolist(), strict=True)
    order = len(design.lags) + count if count else None
    return Choice(order, {name: size for name, size in sizes if size})


def _net_of(
    others: Array, series: Array, blocks: Sequence[Array], combinations: Array
) -> tuple[Array, Array]:
    """For each combination: the rank that each block adds, and `series` net of all."""
    widths = [block.shape[1] for block in blocks]
    place = np.concatenate([np.arange(width) for width in widths])
    owner = np.repeat(np.arange(len(blocks)), widths)
    # Each column is made net of the earlier ones, as in Gram and Schmidt's method.
    columns = np.concatenate([others, series], axis=1)[None]
    left = np.repeat(columns, len(combinations), axis=0)
    ranks = np.zeros(combinations.shape, dtype=int)
    for i, taken in enumerate((place < combinations[:, owner]).T):
        column = left[:, :, i : i + 1]
        square = (column**2).sum(axis=(1, 2))
        new = taken & (square > _EXACT)
        unit = column * (new / np.sqrt(square + ~new))[:, None, None]
        left -= unit * (unit.swapaxes(1, 2) @ left)
        ranks[:, owner[i]] += new
    return ranks, left[:, :, len(place) :]


def _weights(model: LinearModel, rows: Array) -> Array:
    """The inverse local scale of the residuals, net of the best shifts.

    Left in them, large shifts would set the weights, and make the errors uneven.
    """
    design, (_, many) = model.design, _shifts(model, rows, np.ones(len(rows)))
    at = design.positions
    x = np.vstack([design.basis, model.fit.lagged, many.columns[at].T]).T
    resid = model.fit.resid.T - x @ np.linalg.lstsq(x, model.fit.resid.T, None)[0]
    weights = 1 / local_scale(design, np.linalg.norm(resid, axis=1) + _EXACT)[rows]
    return weights / weights.mean()


def _shifts(model: LinearModel, rows: Array, weights: Array) -> list[Candidate]:
    """The best single shift, and the best two or more, each as a path for each series.

    In a model with a linear trend, a shift may give the trend a new slope too.
    """
    design, q, length = model.design, model.k_series, model.y.shape[1]
    dates, time = design.positions[rows], np.linspace(-1, 1, length)
    trending = np.abs(design.partial_out(time[design.positions])).max() < _EXACT**0.5
    each = _SHIFT_MARKUP * chdtri(q, LEVEL)
    scores, paths = np.full((2, q), -np.inf), np.zeros((2, q, length))
    penalties = np.zeros((2, q))
    for k in range(1, 2 + trending):
        terms = time ** np.arange(k)[:, None]
        fixed = np.vstack([terms[:, dates], design.basis[1:, rows]])
        own = np.vstack([fixed[independent_rows(fixed)], model.fit.lagged[:, rows]])
        of_shift = each + (k - 1) * chdtri(q, LEVEL) / 2
        columns = np.array([np.vstack([own, y[dates]]) for y in model.y]) * weights
        regression = BreakRegression.of(columns, k, len(model.fit.lagged))
        found = find_breaks(
            regression, _SPELLS, 2, np.full(len(rows) + 1, of_shift / 2)
        )
        gains = found.score[1:] - found.score[0]
        for kind, series in zip(*np.nonzero(gains > scores), strict=True):
            breaks = found.dates(kind + 1, series)
            levels = fit_segments(columns[series], k, breaks).breaking
            segments = segment_numbers(dates[breaks], length)
            paths[kind, series] = (levels[segments].T * terms).sum(axis=0)
            penalties[kind, series] = len(breaks) * of_shift
        scores = np.fmax(scores, gains)
    return [Candidate(x.T, [q], max(y)) for x, y in zip(paths, penalties, strict=True)]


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
    model: LinearModel,
    added: Sequence[int],
    blocks: Sequence[Array],
    rows: Array,
    weights: Array,
) -> Array:
    """R in the QR of the fixed regressors, all lags, the series, and the `blocks`."""
    design = model.design
    r: list[Array] = []
    positions, shifts = design.positions, np.array([*design.lags, *added, 0])
    for start in range(0, len(rows), _ROWS):
        part = rows[start : start + _ROWS]
        dates = positions[part]
        lagged = model.y.T[dates[:, None] - shifts].reshape(len(part), -1)
        others = [block[dates] for block in blocks]
        columns = np.concatenate([design.basis.T[part], lagged, *others], axis=1)
        columns *= weights[start : start + _ROWS, None]
        r = [np.asarray(np.linalg.qr(np.concatenate([*r, columns]), mode="r"))]
    return r[0]
