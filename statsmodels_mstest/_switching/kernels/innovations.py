"""Each regime's whitened innovation, on lanes, and its gradient.

The innovation is what regime s's own coefficients leave of the series. It is linear in
the data: with W(s) the regime's whitener, the whitened innovation is

    u_t(s) = W(s) B(s) z_t = A(s) z_t.

Here z_t holds the regressors, any lags of `mean_exog`, and last the q residuals of the
linear model, on which B(s) is the identity. So the dates enter only through two
products: A z_t, and for the gradient G = sum_t e_t z_t', where e_t is the whitened
error times the smoothed probability of the regime. Since W is lower triangular, series
a needs only the residuals up to its own, in A and in G.
"""

import numpy as np

from ..._core.arrays import Array
from ..._core.compiling import borrowing, plain_loops
from .errors import lag_weight
from .layout import FilterInputs, Parameters

# The products take four dates and two regimes r and s at a time, so that each number
# read from memory is used several times. An odd last regime is both r and s.
GROUP = 4


def data_rows(inputs: FilterInputs) -> Array:
    """z, with a column for each date; zeros fill up the last group of dates."""
    dates, parts = len(inputs.observed), [inputs.regressors]
    if inputs.mean_exog.size and not inputs.slopes_switch:
        earlier = np.maximum(np.arange(dates)[:, None] - inputs.lags, 0)
        lagged = inputs.mean_exog[earlier].reshape(dates, -1)
        parts.append(lagged * inputs.observed[:, None])
    columns = np.concatenate([*parts, inputs.resid], axis=1)
    rows = np.zeros((columns.shape[1], dates + -dates % GROUP))
    rows[:, :dates] = columns.T
    return rows


@borrowing
def set_weights(
    inputs: FilterInputs, theta: Parameters, whiteners: Array, weights: Array
) -> None:
    """Fill zeros with A: (k, q, rows of z)."""
    plain_loops()
    coefficients, (k, q, rows) = theta.coefficients, weights.shape
    regressors, exog = coefficients.shape[2], theta.slopes.shape[2]
    for now in range(k):
        for a in range(q):
            for b in range(a + 1):
                weights[now, a, rows - q + b] = whiteners[now, a, b]
                for i in range(regressors):
                    weights[now, a, i] -= whiteners[now, a, b] * coefficients[now, b, i]
        for i in range(rows - q - regressors):  # `mean_exog` implies that q = 1
            weight = lag_weight(inputs.phi, coefficients[now], 0, i // exog, 0)
            effect = weight * theta.slopes[now, 0, i % exog]
            weights[now, 0, regressors + i] -= whiteners[now, 0, 0] * effect


@borrowing
def _four_from(first: int) -> tuple[np.uintp, np.uintp, np.uintp, np.uintp]:
    t = np.uintp(first)
    return t, t + np.uintp(1), t + np.uintp(2), t + np.uintp(3)


@borrowing
def set_innovations(weights: Array, z: Array, start: int, innovations: Array) -> None:
    """Fill (dates, q, k) with A z_t, from the date `start` on."""
    plain_loops()
    k, q, rows = weights.shape
    for group in range(len(innovations) // GROUP):
        t0, t1, t2, t3 = _four_from(GROUP * group)
        d0, d1, d2, d3 = _four_from(start + GROUP * group)
        for a in range(q):
            for pair in range((k + 1) // 2):
                r, s = np.uintp(2 * pair), np.uintp(min(2 * pair + 1, k - 1))
                r0 = r1 = r2 = r3 = s0 = s1 = s2 = s3 = 0.0
                for i in range(rows - q + a + 1):
                    z0, z1, z2, z3 = z[i, d0], z[i, d1], z[i, d2], z[i, d3]
                    w = weights[r, a, i]
                    r0, r1, r2, r3 = r0 + w * z0, r1 + w * z1, r2 + w * z2, r3 + w * z3
                    w = weights[s, a, i]
                    s0, s1, s2, s3 = s0 + w * z0, s1 + w * z1, s2 + w * z2, s3 + w * z3
                innovations[t0, a, r], innovations[t0, a, s] = r0, s0
                innovations[t1, a, r], innovations[t1, a, s] = r1, s1
                innovations[t2, a, r], innovations[t2, a, s] = r2, s2
                innovations[t3, a, r], innovations[t3, a, s] = r3, s3


@borrowing
def add_products(errors: Array, z: Array, start: int, products: Array) -> None:
    """Add to G the terms of these expected `errors`, from the date `start` on."""
    plain_loops()
    k, q, rows = products.shape
    for group in range(len(errors) // GROUP):
        t0, t1, t2, t3 = _four_from(GROUP * group)
        d0, d1, d2, d3 = _four_from(start + GROUP * group)
        for a in range(q):
            for pair in range((k + 1) // 2):
                r, s = np.uintp(2 * pair), np.uintp(min(2 * pair + 1, k - 1))
                r0, s0 = errors[t0, a, r], errors[t0, a, s]
                r1, s1 = errors[t1, a, r], errors[t1, a, s]
                r2, s2 = errors[t2, a, r], errors[t2, a, s]
                r3, s3 = errors[t3, a, r], errors[t3, a, s]
                for i in range(rows - q + a + 1):
                    z0, z1, z2, z3 = z[i, d0], z[i, d1], z[i, d2], z[i, d3]
                    # Both are read before either is written, since r may be s.
                    products[r, a, i], products[s, a, i] = (
                        products[r, a, i] + r0 * z0 + r1 * z1 + r2 * z2 + r3 * z3,
                        products[s, a, i] + s0 * z0 + s1 * z1 + s2 * z2 + s3 * z3,
                    )


@borrowing
def add_gradient(
    inputs: FilterInputs,
    theta: Parameters,
    whiteners: Array,
    weights: Array,
    products: Array,
    squares: Array,
    by: Parameters,
) -> None:
    """Add to `by` what follows from the gradient -2 W'G in B; add G A' to `squares`."""
    plain_loops()
    k, q, rows = weights.shape
    regressors, exog = theta.coefficients.shape[2], theta.slopes.shape[2]
    for now in range(k):
        for a in range(q):
            for b in range(a + 1):
                for i in range(rows - q + b + 1):
                    squares[now, a, b] += products[now, a, i] * weights[now, b, i]
                twice = 2.0 * whiteners[now, a, b]
                for i in range(regressors):
                    by.coefficients[now, b, i] += twice * products[now, a, i]
        for i in range(rows - q - regressors):
            age, column = i // exog, i % exog
            score = 2.0 * whiteners[now, 0, 0] * products[now, 0, regressors + i]
            weight = lag_weight(inputs.phi, theta.coefficients[now], 0, age, 0)
            by.slopes[now, 0, column] += score * weight
            if age:
                by.coefficients[now, 0, age - 1] -= score * theta.slopes[now, 0, column]
