"""The tests of Carrasco, Hu and Ploberger (2014), as in section 4 of the paper.

With h = (a, b) for the mean and the variance, mu2_t = a^2 A_t + a b B_t + b^2 C_t.
So each rho needs only the sums of A, B and C and the Gram matrix of their residuals,
whatever the number of directions h.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...core.arrays import Array, in_batches, rows_per_batch, unit_variance
from ...core.design import Design
from ...core.error_nulls import NORMAL
from ...core.errors import InputError
from ...core.linear_model import Fit, LinearModel, fit_series
from ...core.monte_carlo import MonteCarlo
from ...core.workers import one_blas_thread
from ..discounting import discounted_past
from .psi import psi

N_RHO = 141
N_ANGLES = 32
_INTERPOLATION_ERROR = 1e-10
_SPAN = 2**13
_SCORES = 2**19  # the most that a batch of samples holds, with many regressors
# Below this share of mu2's sum of squares, its residuals count as zero.
_DEGENERATE = 1e-9


@dataclass(frozen=True, eq=False)
class Grid:
    """The values of rho and h that define the statistics."""

    rho: Array
    directions: Array  # (2, angles)
    nodes: Array  # the values of rho at which the sums are computed
    interpolate: Array  # (rho, nodes): from there to the grid


@dataclass(frozen=True, eq=False)
class CHPOutcome:
    """The statistics, their bootstrap draws, and supTS at each rho alone."""

    observed: Array
    simulated: Array
    rho: Array
    profile: Array


@one_blas_thread
def chp_test(
    model: LinearModel,
    switching: tuple[str, ...],
    rho_bound: float,
    standardize: bool,
    mc: MonteCarlo,
) -> CHPOutcome:
    """Compute both statistics, and bootstrap them from the fitted linear model."""
    design, grid = model.design, make_grid(switching, rho_bound)
    scale = None if standardize else model.scale.item()
    fit = fit_series(design, model.y)
    forms = _quadratic_forms(design, fit, grid)
    z, degenerate = _ratios(design, *forms, _weights(fit, grid, scale))
    if degenerate.all() or np.ptp(np.abs(model.fit.resid)) < 1e-8:
        raise InputError(
            "The residuals take too few distinct values to compute the CHP "
            "statistics, which are meant for continuous data. Use permutation()."
        )
    with np.errstate(over="ignore"):
        observed = np.concatenate([sup_ts(z), exp_ts(z, degenerate)])
    bootstrap = partial(statistics, design, grid, scale)
    width = len(design.basis) + len(design.lags)
    batch = min(rows_per_batch(model.nobs), rows_per_batch(width * model.nobs, _SCORES))
    simulated = NORMAL.simulate(model, bootstrap, mc, batch)
    return CHPOutcome(observed, simulated, grid.rho, sup_ts(z[0, :, None]))


def make_grid(switching: tuple[str, ...], rho_bound: float) -> Grid:
    """Lay out the grid, and enough Chebyshev nodes to stand in for its rho.

    The sums are power series in rho that converge in the unit disc. The error of
    interpolating them therefore falls by a known factor with each node.
    """
    unit = np.arange(-(N_RHO // 2), N_RHO // 2 + 1) / (N_RHO // 2)
    angles = np.arange(N_ANGLES) * np.pi / N_ANGLES
    directions = np.array([np.cos(angles), np.sin(angles)])
    directions[0, N_ANGLES // 2] = 0.0
    if len(switching) == 1:
        directions = directions[:, [0 if "mean" in switching else N_ANGLES // 2]]
    count = 2 + int(-np.log(_INTERPOLATION_ERROR) / np.arccosh(1 / rho_bound))
    nodes, interpolate = unit, np.eye(N_RHO)
    if count < N_RHO:
        nodes = chebpts1(count)
        to_series = np.linalg.inv(chebvander(nodes, count - 1))
        interpolate = chebvander(unit, count - 1) @ to_series
    return Grid(rho_bound * unit, directions, rho_bound * nodes, interpolate)


def _scores(design: Design, fit: Fit, rows: Array, u: Array, v: Array) -> Array:
    """The scores of all the null's parameters, at the dates of these residuals."""
    fixed = design.basis.take(rows, axis=-1)
    lagged = fit.whitener.swapaxes(1, 2) @ fit.lagged.take(rows, axis=-1)
    variance = v / np.sqrt(design.nobs)
    return np.concatenate(
        [fixed * u[:, None], lagged * u[:, None], variance[:, None]], axis=1
    )


def _whitener(gram: Array) -> Array:
    """What turns products with the scores into products with orthonormal ones."""
    gram = np.nan_to_num(gram)
    # An impulse dummy has a zero residual and so a zero score; the ridge drops it.
    ridge = 1e-13 * (1 + np.trace(gram, axis1=1, axis2=2))[:, None, None]
    factor = np.linalg.cholesky(gram + ridge * np.eye(gram.shape[1]))
    return np.linalg.inv(factor).swapaxes(1, 2)


def _mu2_products(
    uv: Array, scores: Array, kept: Array, nodes: Array, first: Array
) -> tuple[Array, Array]:
    """Inner products of (A / rho, B, C) with themselves, the scores and a constant.

    At unit variance the scores of the mean and the variance are u and v. A's part
    without rho equals v, which sums to zero and leaves no residual: it is left out.
    `first` holds the discounted pasts of u and v as the span starts; those for the
    next span come back with the products. In a hole, all of `uv`, `scores` and `kept`
    are zero, so the pasts decay and nothing is added.
    """
    u, v = uv
    b_now, c_now = u * v - u, (0.5 * kept - u * u + v * v) / 2
    rows = np.ones((4 + scores.shape[1], *u.shape))
    rows[3:-1] = scores.swapaxes(0, 1)
    a, b, c = rows[:3]
    products, following = np.empty((len(u), len(nodes), 3, len(rows))), []
    for i, past in enumerate(discounted_past(uv, nodes, first)):
        rho = nodes[i]
        past_u, past_v = np.ascontiguousarray(past)
        np.multiply(u, past_u, out=a)
        np.add(b_now, rho * (u * past_v + v * past_u), out=b)
        np.add(c_now, rho * v * past_v, out=c)
        np.matmul(rows[:3].swapaxes(0, 1), rows.transpose(1, 2, 0), out=products[:, i])
        following.append(rho * past[..., -1] + uv[..., -1])
    return products, np.array(following)


def _summed_products(design: Design, fit: Fit, nodes: Array) -> tuple[Array, Array]:
    """`_mu2_products` and the scores' Gram matrix, in spans that stay in cache."""
    u = unit_variance(fit.resid)
    uv = design.with_holes(np.array([u, (u * u - 1) / 2]))
    kept = design.with_holes(np.ones(design.nobs))
    # Each date's residual. In a hole any will do, since u and v are zero there.
    rows = kept.cumsum().astype(int) - 1
    parts, gram, pasts = [], np.zeros(()), np.zeros((len(nodes), 2, len(u)))
    for start in range(0, design.span, _SPAN):
        span = np.s_[..., start : start + _SPAN]
        scores = _scores(design, fit, rows[span], *uv[span])
        part, pasts = _mu2_products(uv[span], scores, kept[span], nodes, pasts)
        parts.append(part)
        gram = gram + scores @ scores.swapaxes(1, 2)
    return sum(parts[1:], parts[0]), gram


def _quadratic_forms(
    design: Design, fit: Fit, grid: Grid
) -> tuple[Array, Array, Array]:
    """For (A, B, C) at each rho: sums, sums of squares, and the residuals' Gram."""
    products, score_gram = _summed_products(design, fit, grid.nodes)
    raw, on_scores, sums = products[..., :3], products[..., 3:-1], products[..., -1]
    on_scores[:] = on_scores @ _whitener(score_gram)[:, None]
    gram = raw - on_scores @ on_scores.swapaxes(-1, -2)
    factor = np.ones((N_RHO, 3))
    factor[:, 0] = grid.rho
    pairs = (factor[:, :, None] * factor[:, None, :]).reshape(N_RHO, 9)
    gram = grid.interpolate @ gram.reshape(*gram.shape[:2], 9)
    gram *= pairs
    return (
        grid.interpolate @ sums * factor,
        grid.interpolate @ np.diagonal(raw, axis1=-2, axis2=-1) * factor**2,
        gram,
    )


def _weights(fit: Fit, grid: Grid, scale: float | None) -> Array:
    """(a^2, a b, b^2) for each direction, where h is carried to unit variance.

    h moves the mean c / (1 - sum phi), not the intercept c. `scale` is the unit of
    the fitted series, or None if each sample is to be standardized.
    """
    sigma = 1.0 if scale is None else scale * fit.sigma
    a = ((1 - fit.phi.sum(axis=-1)) * sigma)[:, None] * grid.directions[0]
    b = np.broadcast_to(grid.directions[1], a.shape)
    length = np.maximum(np.hypot(a, b), np.finfo(float).tiny)
    a, b = a / length, b / length
    return np.stack([a * a, a * b, b * b], axis=1)


def _ratios(
    design: Design, sums: Array, squares: Array, gram: Array, weights: Array
) -> tuple[Array, Array]:
    """The ratio z on the (rho, h) grid, and where its denominator vanishes."""
    pairs = (weights[:, :, None] * weights[:, None, :]).reshape(len(weights), 9, -1)
    residual_squares = gram @ pairs
    degenerate = residual_squares <= squares @ (_DEGENERATE * weights**2)
    residual_squares[degenerate] = np.inf
    # The last factor is the convention of the published statistics.
    convention = np.sqrt(design.nobs / (design.nobs + design.order))
    return sums @ (convention * weights) / np.sqrt(residual_squares), degenerate


def sup_ts(z: Array) -> Array:
    """supTS: half the square of the largest ratio, if that is positive."""
    return np.maximum(z.max(axis=(-2, -1)), 0) ** 2 / 2


def exp_ts(z: Array, degenerate: Array) -> Array:
    """expTS: the mean of Psi. It is infinite where Psi overflows."""
    values = psi(z)
    values[degenerate] = 1.0
    return values.mean(axis=(-2, -1))


def statistics(design: Design, grid: Grid, scale: float | None, y: Array) -> Array:
    """supTS and expTS for each row of `y`."""

    def reduce(*parts: Array) -> Array:
        z, degenerate = _ratios(design, *parts)
        return np.stack([sup_ts(z), exp_ts(z, degenerate)], axis=-1)

    fit = fit_series(design, y)
    parts = (*_quadratic_forms(design, fit, grid), _weights(fit, grid, scale))
    return in_batches(reduce, 128 // grid.directions.shape[1], *parts)
