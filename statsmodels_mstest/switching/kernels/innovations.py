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

from ...core.arrays import Array
from ...core.compiling import borrowing, plain_loops
from .errors import lag_weight
from .layout import FilterInputs, Parameters

# The products take four dates at a time, whose sums the processor can overlap.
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
        for i in range(rows - q - regressors):  # only one series has `mean_exog`
            weight = lag_weight(inputs.phi, coefficients[now], 0, i // exog, 0)
            effect = weight * theta.slopes[now, 0, i % exog]
            weights[now, 0, regressors + i] -= whiteners[now, 0, 0] * effect


@borrowing
def set_innovations(weights: Array, z: Array, start: int, innovations: Array) -> None:
    """Fill (dates, q, k) with A z_t, from the date `start` on."""
    plain_loops()
    k, q, rows = weights.shape
    one, two, three = np.uintp(1), np.uintp(2), np.uintp(3)
    for group in range(len(innovations) // GROUP):
        t, date = np.uintp(GROUP * group), np.uintp(start + GROUP * group)
        for a in range(q):
            for now in range(k):
                first = second = third = fourth = 0.0
                for i in range(rows - q + a + 1):
                    weight = weights[now, a, i]
                    first += weight * z[i, date]
                    second += weight * z[i, date + one]
                    third += weight * z[i, date + two]
                    fourth += weight * z[i, date + three]
                innovations[t, a, now] = first
                innovations[t + one, a, now] = second
                innovations[t + two, a, now] = third
                innovations[t + three, a, now] = fourth


@borrowing
def add_products(errors: Array, z: Array, start: int, products: Array) -> None:
    """Add to G the terms of these expected `errors`, from the date `start` on."""
    plain_loops()
    k, q, rows = products.shape
    one, two, three = np.uintp(1), np.uintp(2), np.uintp(3)
    for group in range(len(errors) // GROUP):
        t, date = np.uintp(GROUP * group), np.uintp(start + GROUP * group)
        for a in range(q):
            for now in range(k):
                first, second = errors[t, a, now], errors[t + one, a, now]
                third, fourth = errors[t + two, a, now], errors[t + three, a, now]
                for i in range(rows - q + a + 1):
                    total = products[now, a, i] + first * z[i, date]
                    total += second * z[i, date + one]
                    total += third * z[i, date + two]
                    products[now, a, i] = total + fourth * z[i, date + three]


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
