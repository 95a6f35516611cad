"""The sums over dates in the CHP statistics, as quadratic forms in the direction h.

At unit variance the scores of the mean and of the variance are u and v = (u^2 - 1) / 2.
Let U_t = sum_(s<t) rho^(t-s-1) u_s be the discounted past of u, and V_t that of v. For
h = (a, b), the mu2 of `statistic.py` is a^2 A + a b B + b^2 C, with

    A =                             rho u U
    B = u v - u                   + rho (u V + v U)
    C = (1 / 2 - u^2 + v^2) / 2   + rho v V

A also has v, which is left out: it sums to zero and leaves no residual. Each term is a
*present* part, which is the same for every rho, plus rho times a *lagged* part. If only
the mean switches we need only A, and if only the variance does, only C.
"""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array, rows_per_batch, unit_variance
from ..._core.design import Design
from ..._core.linear_model import Fit
from ..discounting import SPAN, discounted_pasts
from .options import CHPOptions

_ELEMENTS = 2**19  # the most numbers in one batch of discounted sums and rows
# For one or two scores that move: the pair (i, j) behind each term. And the term's
# lagged part, as a mask of the products of score i and past j: (terms, i, j).
_PAIRS = {1: [(0, 0)], 2: [(0, 0), (0, 1), (1, 1)]}
_MASKS = {
    1: np.ones((1, 1, 1)),
    2: np.array([[[1.0, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]]]),
}


class Forms(NamedTuple):
    """Sums over the dates, for each sample and each rho of the grid."""

    sums: Array  # (samples, terms, rho)
    squares: Array  # the same shape
    residual: Array  # (samples, terms * terms, rho): products net of the null's scores


def quadratic_forms(design: Design, fit: Fit, options: CHPOptions) -> Forms:
    """Compute the sums at a few values of rho (the nodes), and interpolate to all."""
    moving, fixed = _scores_and_fixed_rows(design, fit, options.switching)
    nodes, terms = options.nodes, len(_MASKS[moving.shape[1]])
    lagged_on_fixed, lagged_on_lagged = _lagged_products(moving, fixed, nodes)
    gram = fixed @ fixed.swapaxes(1, 2)

    # A vanishes with rho. We interpolate A / rho, to keep its digits near there.
    at_nodes = np.tile(nodes, (terms, 1))
    on_grid = np.ones((terms, len(options.rho)))
    if "mean" in options.switching:
        at_nodes[0], on_grid[0] = 1.0, options.rho
    lagged_on_fixed *= at_nodes[:, None]
    lagged_on_lagged *= at_nodes[:, None] * at_nodes

    # Add the present parts, which are the first rows of `fixed`.
    on_fixed = gram[:, :terms, :, None] + lagged_on_fixed
    products = on_fixed[:, :, :terms] + lagged_on_fixed[:, :, :terms].swapaxes(1, 2)
    products += lagged_on_lagged
    whitener = _whitener(gram[:, terms:-1, terms:-1])
    on_scores = whitener[:, None] @ on_fixed[:, :, terms:-1]
    residual = products - np.einsum("sakn,sbkn->sabn", on_scores, on_scores)

    def interpolated(values: Array, factor: Array) -> Array:
        flat = values.reshape(-1, len(nodes)) @ options.interpolate
        flat = flat.reshape(len(values), -1, len(options.rho))
        flat *= factor.reshape(flat.shape[1:])
        return flat

    return Forms(
        interpolated(on_fixed[:, :, -1], on_grid),
        interpolated(products[:, range(terms), range(terms)], on_grid**2),
        interpolated(residual, on_grid[:, None] * on_grid),
    )


def _scores_and_fixed_rows(
    design: Design, fit: Fit, switching: tuple[str, ...]
) -> tuple[Array, Array]:
    """The scores of what switches, and the rows that do not depend on rho.

    Each is (samples, rows, dates). The latter are the terms' present parts, the scores
    of all the null's parameters, and a constant. All are zero at excluded dates, so the
    discounted sums decay there and nothing is added.
    """
    u = unit_variance(fit.resid)[:, None]
    v = (u * u - 1) / 2
    moving, present = [], []
    if "mean" in switching:
        moving.append(u)
        present.append(np.zeros(u.shape))
    if len(switching) == 2:
        present.append(u * v - u)
    if "variance" in switching:
        moving.append(v)
        present.append((0.5 - u * u + v * v) / 2)
    lags = fit.whitener.swapaxes(1, 2) @ fit.lagged
    scores = [u * design.basis, u * lags, v / np.sqrt(design.nobs)]
    fixed = np.concatenate([*present, *scores, np.ones(u.shape)], axis=1)
    return design.at_dates(np.concatenate(moving, axis=1)), design.at_dates(fixed)


def _lagged_products(moving: Array, fixed: Array, nodes: Array) -> tuple[Array, Array]:
    """Inner products of the terms' lagged parts with `fixed`, and with each other.

    Each is (samples, terms, rows or terms, nodes). The lagged parts are never formed:
    the factors without rho are multiplied first, and then meet all the pasts at once.
    """
    (samples, count, dates), rows = moving.shape, fixed.shape[1]
    mask, pairs = _MASKS[count], _PAIRS[count]
    # For scores x and pasts X: the sums of (x_i fixed) X_j, and of (x_i x_k) X_j X_m.
    linear: Array = np.zeros((samples, count * rows, len(nodes) * count))
    quadratic: Array = np.zeros((samples, len(pairs), len(nodes), len(pairs)))
    size = rows_per_batch(count * (len(nodes) + rows) * min(dates, SPAN), _ELEMENTS)
    for start in range(0, samples, size):
        some = slice(start, start + size)
        for span, pasts in discounted_pasts(moving[some].swapaxes(0, 1), nodes):
            x = moving[some, :, span]
            now = x[:, :, None] * fixed[some, None, :, span]
            past = pasts.reshape(-1, *pasts.shape[2:]).transpose(1, 2, 0)
            linear[some] += now.reshape(len(x), count * rows, -1) @ past
            now = np.stack([x[:, i] * x[:, k] for i, k in pairs], axis=-1)
            for pair, (j, m) in enumerate(pairs):
                past = pasts[:, j] * pasts[:, m]
                quadratic[some, pair] += past.swapaxes(0, 1) @ now

    # Add up the products that make each term, and each pair of terms.
    linear = linear.reshape(samples, count, rows, len(nodes), count)
    linear = linear.transpose(0, 1, 4, 2, 3).reshape(samples, count * count, -1)
    quadratic = quadratic.swapaxes(2, 3).reshape(samples, -1, len(nodes))
    terms = len(mask)
    both = np.einsum("aij,bkm,pjm,qik->abpq", mask, mask, mask, mask)
    return (
        (mask.reshape(terms, -1) @ linear).reshape(samples, terms, rows, -1),
        (both.reshape(terms**2, -1) @ quadratic).reshape(samples, terms, terms, -1),
    )


def _whitener(gram: Array) -> Array:
    """The inverse Cholesky factor of the scores' Gram matrix, which whitens them."""
    gram = np.nan_to_num(gram)
    # An impulse dummy has a zero residual and so a zero score; the ridge drops it.
    ridge = 1e-13 * (1 + np.trace(gram, axis1=1, axis2=2))[:, None, None]
    return np.linalg.inv(np.linalg.cholesky(gram + ridge * np.eye(gram.shape[1])))
