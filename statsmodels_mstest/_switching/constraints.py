"""A model's constraints, as the directions in which its parameters may move.

The optimizer maximizes over z in theta = start + z D, where the rows of D are the
directions. Every regime has its own copy of each parameter in theta. A common direction
moves all copies together. A contrast moves them apart, and exists only for what
switches. Each direction is about one standard error long, so that the identity is a
good first Hessian for BFGS.

With n observations and errors of variance 1, the lengths of the directions are:

=====================================  ===================  ===================
parameter                              its standard error   the length used
=====================================  ===================  ===================
mean, or standardized slope            1 / sqrt(n)          the same
diagonal of a covariance's root        1 / sqrt(2 n)        1 / sqrt(3 n)
logit of a probability near 1/2        2 / sqrt(n)          the same
root of a probability, from n/k dates  sqrt(k / (4 n))      sqrt(k / (2 n))
=====================================  ===================  ===================

These standard errors are those with observed regimes. Where the length differs, its
constant is a numerical choice and has no derivation. It changes the optimizer's path,
but not the likelihood or the constraints.
"""

from functools import cache

import numpy as np
from scipy.linalg import block_diag, helmert, null_space

from .._core.arrays import Array
from .kernels.layout import blank
from .likelihood import Likelihood
from .model import LOGIT_UNIT


def _along(likelihood: Likelihood, field: str, values: Array) -> Array:
    """Directions that move one field of the parameters by each of `values`."""
    directions, parts = blank(likelihood.sizes, len(values))
    getattr(parts, field)[:] = values
    return directions


def _in_each_equation(rows: Array, q: int) -> Array:
    """From rows over the regressors, (rows * q, q, regressors) over the equations."""
    moves = rows[:, None, None, :] * np.eye(q)[:, :, None]
    return moves.reshape(len(rows) * q, q, rows.shape[1])


@cache
def _contrasts(k: int) -> Array:
    """k - 1 orthogonal patterns over the regimes, each of mean 0 and variance 1."""
    return helmert(k) * np.sqrt(k) if k > 1 else np.empty((0, 1))


def _between_regimes(likelihood: Likelihood, field: str, moves: Array) -> Array:
    """Every contrast between the regimes, of each of one regime's `moves`."""
    patterns = np.multiply.outer(_contrasts(likelihood.k), moves).swapaxes(1, 2)
    count = (likelihood.k - 1) * len(moves)
    return _along(likelihood, field, patterns.reshape(count, *patterns.shape[2:]))


def _cov_factor_moves(q: int, n: int) -> Array:
    """Moves of the lower triangle of S, with which S S' can be any covariance."""
    return (
        np.eye(q * q).reshape(-1, q, q)[np.tri(q, dtype=bool).ravel()] / (3 * n) ** 0.5
    )


def _orthonormal(coordinates: Array, regressors: Array) -> Array:
    """Coordinates, on `regressors`, of an orthonormal basis of these combinations."""
    if not len(coordinates):
        return coordinates
    r = np.asarray(np.linalg.qr((coordinates @ regressors).T, mode="r"))
    return np.linalg.solve(r.T, coordinates)


def _switching_coefficients(likelihood: Likelihood) -> Array:
    """Coordinates, on `likelihood.regressors`, of the regressors that switch.

    A switching slope b(s) on x - a adds -b(s) a to each regime's intercept. So the
    point a from which x is measured is a part of the model, unless the intercept
    switches freely too. The cases are:

    - Intercept form, with a switching intercept: any a gives the same model. The lags
      and the regressors are centred, which makes slopes and intercepts uncorrelated.
    - Intercept form, with a common intercept: the regimes' lines must meet where the
      user's variables are zero. The regressors stay as given, and the lags are measured
      from `origin`, which is y = 0 in standardized units.
    - Mean form: the regressors are always centred, because a regime's mean is defined
      at their sample means. The lags are left alone, since the filter itself subtracts
      each lag's regime mean. With a common mean, the lines thus meet at mean(x).

    `specifying.takes_mean_form` says which form a model has, and the summaries name the
    point where the lines meet. For `mean_exog`, see `_switching_mean_exog`.
    """
    model, linear, design = likelihood.model, likelihood.linear, likelihood.model.design
    lags = np.repeat(model.ar, likelihood.sizes.q)
    lagged = likelihood.lag_columns[lags]
    exog = model.intercept_exog.values[design.positions][
        :, model.intercept_exog.switching
    ].T
    if model.mean_form or model.mean:
        exog = exog - exog.mean(axis=1, keepdims=True)
    if not model.mean_form:
        origin = np.tile(np.linalg.solve(linear.scale, -linear.location), len(model.ar))
        lagged = lagged - (lagged.mean(axis=1) if model.mean else origin[lags])[:, None]
    on_basis = np.concatenate([lagged, exog]) @ design.basis.T / np.sqrt(design.nobs)
    on_lags = np.r_[np.eye(len(lags))[lags], np.zeros((len(exog), len(lags)))]
    return _orthonormal(np.c_[on_lags, on_basis], likelihood.regressors)


def _switching_mean_exog(likelihood: Likelihood) -> Array:
    """Coordinates of the `mean_exog` that switch, with a row for each.

    A regressor is w = a'z + mean(w), where z holds the standardized `mean_exog`. Its
    coordinates are [a | mean(w)], so a slope on w moves the parameters `slopes` by a,
    and `means` by mean(w). With a common mean, the regimes' lines then meet at w = 0,
    as in statsmodels' MarkovAutoregression. If the mean switches, it absorbs mean(w),
    and the last column is set to zero. Finally the rows are made orthonormal.
    """
    mean_exog = likelihood.model.mean_exog
    columns = np.c_[mean_exog.standardized, np.ones(len(mean_exog.used))][
        mean_exog.used
    ]
    coordinates = mean_exog.values[mean_exog.used][:, mean_exog.switching].T @ columns
    if likelihood.model.mean:
        coordinates[:, -1] = 0
    return _orthonormal(coordinates, columns.T)


def slope_moves(likelihood: Likelihood) -> tuple[dict[str, Array], Array]:
    """How one regime's fields change with each slope that switches, in each equation.

    The two functions above say from which origin each regressor is measured. The
    regressors that switch are made orthonormal, and their values are returned too.
    """
    in_equation, mean_exog = (
        _switching_coefficients(likelihood),
        _switching_mean_exog(likelihood),
    )
    # The columns are those of the fields [coefficients | slopes | means]. The first
    # `width` belong to `coefficients`, and only the last belongs to `means`.
    rows = block_diag(in_equation, mean_exog)
    on_exog = likelihood.model.mean_exog.standardized[
        likelihood.model.design.positions
    ].T
    series = rows[:, :-1] @ np.concatenate([likelihood.regressors, on_exog])
    moves, width = _in_each_equation(rows, likelihood.sizes.q), in_equation.shape[1]
    parts = moves[..., :width], moves[..., width:-1], moves[..., -1]
    return dict(zip(("coefficients", "slopes", "means"), parts, strict=True)), series


def common_directions(likelihood: Likelihood) -> Array:
    """The linear model's parameters, the lags' first, alike in all regimes."""
    linear, (_, q, width, mean_exog, _) = likelihood.linear, likelihood.sizes
    n, count = linear.nobs, len(linear.fit.whitener)
    rows = np.eye(width) / np.sqrt(n)
    rows[:count, :count] = linear.fit.whitener.T
    means = np.empty((0, q))
    if not likelihood.model.level_in_intercept:
        # The lags enter net of their means, so with b the coefficients on the lags
        # and b_0 that on the constant, the total intercept is
        #     c = (least-squares intercept) + b_0 - b' (means of the lags).
        # To hold c at zero, b_0 moves with b, and has no direction of its own.
        rows[:count, count] = rows[:count, :count] @ likelihood.lag_columns.mean(axis=1)
        rows, means = np.delete(rows, count, axis=0), np.eye(q) / np.sqrt(n)
    moves = {
        "coefficients": _in_each_equation(rows, q),
        "slopes": _in_each_equation(np.eye(mean_exog) / np.sqrt(n), q),
        "means": means,
        "cov_factors": _cov_factor_moves(q, n),
    }
    return np.concatenate([_along(likelihood, f, m[:, None]) for f, m in moves.items()])


def contrast_directions(likelihood: Likelihood) -> Array:
    """The differences between the regimes, in whatever switches."""
    model, q, n = likelihood.model, likelihood.sizes.q, likelihood.linear.nobs
    moves = {
        "means": np.eye(q)[: q * model.mean] / np.sqrt(n),
        "cov_factors": _cov_factor_moves(q, n)
        if model.variance
        else np.empty((0, q, q)),
    }
    contrasts = [
        _between_regimes(likelihood, field, move) for field, move in moves.items()
    ]
    if model.has_slopes:
        together = slope_moves(likelihood)[0].items()
        contrasts.append(
            np.sum([_between_regimes(likelihood, *part) for part in together], axis=0)
        )
    return np.concatenate(contrasts)


def _logit_directions(likelihood: Likelihood) -> Array:
    """Only the differences within a row of logits matter."""
    k, n, tvtp = likelihood.k, likelihood.linear.nobs, likelihood.sizes.tvtp
    moves = np.kron(np.eye(k), np.kron(_contrasts(k), np.eye(tvtp)))
    moves *= 2 / (LOGIT_UNIT * np.sqrt(n))
    return _along(likelihood, "logits", moves.reshape(len(moves), k, k, tvtp))


def chain_directions(likelihood: Likelihood, markov: bool = True) -> Array:
    """The transition probabilities. Without `markov`, one row serves for all."""
    k, n = likelihood.k, likelihood.linear.nobs
    if not markov:
        return _along(likelihood, "sqrt_odds", np.eye(k)[:, None] / np.sqrt(2 * n))
    if likelihood.sizes.tvtp:
        return _logit_directions(likelihood)
    return _along(
        likelihood, "sqrt_odds", np.eye(k * k).reshape(-1, k, k) * np.sqrt(k / (2 * n))
    )


def tangent_directions(likelihood: Likelihood, theta: Array) -> Array:
    """The chain's directions at `theta`, less those that only scale a row's odds."""
    if likelihood.sizes.tvtp:
        return _logit_directions(likelihood)
    k, n = likelihood.k, likelihood.linear.nobs
    sqrt_odds = np.zeros((k, k - 1, k, k))
    for i, row in enumerate(likelihood.unpack(theta).sqrt_odds):
        sqrt_odds[i, :, i] = null_space(row[None]).T * np.sqrt(k / (2 * n))
    return _along(likelihood, "sqrt_odds", sqrt_odds.reshape(k * (k - 1), k, k))


def free_directions(likelihood: Likelihood, markov: bool = True) -> Array:
    """All the directions of a model."""
    parts = common_directions(likelihood), contrast_directions(likelihood)
    return np.concatenate([*parts, chain_directions(likelihood, markov)])
