"""What a likelihood is computed from: a sample's arrays, and a vector of parameters."""

from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate, pairwise, starmap
from math import prod
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array

# The compiled likelihood evaluates this many points at once, one in each SIMD lane.
WIDTH = 8
# No move is quite impossible, so the ergodic probabilities always exist.
LEAST_ODDS = 1e-12
# Degrees of freedom of the t errors within a regime. The first is all but normal.
# `averages` takes no others: these make the density's exponent a power of two.
LIGHT, MODERATE, HEAVY = 63, 15, 7

# Fills each row of its second argument with the gradient at a point, then the value.
Objective = Callable[[Array, Array], object]


class Sizes(NamedTuple):
    """How many of each thing a model has."""

    k: int  # regimes
    q: int  # series
    regressors: int  # in each equation: all lags, the constant and `intercept_exog`
    mean_exog: int  # regressors that enter through the mean, before the autoregression
    tvtp: int  # regressors of the transition probabilities, with their constant


class FilterInputs(NamedTuple):
    """A sample and its model, in units of the linear model's errors.

    The first axes run over all the chain's dates. Those without a residual hold zeros
    in `resid` and `regressors`.
    """

    k: int
    observed: Array  # (dates,): whether there is a residual
    resid: Array  # (dates, q): of the linear model
    regressors: Array  # (dates, regressors)
    mean_exog: Array  # (dates, mean_exog); it has no columns unless q = 1
    slopes_switch: bool  # whether any slope on `mean_exog` does
    tvtp: Array  # (dates, tvtp), or (1, 0) for constant probabilities
    phi: Array  # (q, lags * q): the linear model's
    lags: Array  # 0, then the lags whose means enter the error: all, or none
    regimes: Array  # (len(lags), states): the regime whose mean enters at each lag
    floor: float  # on each sigma


class Parameters(NamedTuple):
    """The parameters that the optimizer moves, for the standardized series.

    With r_t the linear model's residual, z_t the `regressors` and w_t the `mean_exog`,
    the error in regime s_t is

        e_t = r_t - coefficients(s_t) z_t - m_t(s_t)
              + sum_l phi_l(s_t) m_{t-l}(s_{t-l}),
        m_t(s) = means(s) + slopes(s) w_t.

    Here phi(s) is the linear model's plus the first columns of coefficients(s). The sum
    is absent in the intercept form. The role of `means` thus depends on the model:

    - In the intercept form, it is each regime's shift of a common intercept.
    - In the mean form with common phi, it is each regime's offset from a common mean,
      which the intercept determines.
    - In the mean form with switching phi, the intercept is held at zero and `means` is
      each regime's whole mean. See `SwitchingModel.level_in_intercept`.

    Every regime has its own copy of each parameter, and `constraints` says which copies
    are equal. Every real vector is a valid model, and a sigma can reach its floor and a
    probability zero, so the optimizer needs no bounds.

    These are not the estimates that users read, although some names are the same. The
    module `estimates` has a table that relates the two.
    """

    coefficients: Array  # (k, q, regressors): departures from least squares
    slopes: Array  # (k, q, mean_exog)
    means: Array  # (k, q): the constant in m_t(s)
    cov_factors: Array  # (k, q, q): S, where the covariance is floor^2 I + S S'
    sqrt_odds: Array  # (k, k): a move's odds are sqrt_odds^2 * exp(logits @ tvtp)
    logits: Array  # (k, k, tvtp)


def sizes_of(inputs: FilterInputs) -> Sizes:
    """The sizes of the parameters that go with these inputs."""
    q, regressors = inputs.resid.shape[1], inputs.regressors.shape[1]
    return Sizes(
        inputs.k, q, regressors, inputs.mean_exog.shape[1], inputs.tvtp.shape[1]
    )


@lru_cache(64)
def _places(sizes: Sizes) -> tuple[tuple[slice, tuple[int, ...]], ...]:
    """Where each field of `Parameters` stands in the vector, and its shape."""
    k, q, regressors, mean_exog, tvtp = sizes
    shapes = [
        (k, q, regressors),
        (k, q, mean_exog),
        (k, q),
        (k, q, q),
        (k, k),
        (k, k, tvtp),
    ]
    edges = pairwise(accumulate(map(prod, shapes), initial=0))
    return tuple(zip(starmap(slice, edges), shapes, strict=True))


def unpack(theta: Array, sizes: Sizes) -> Parameters:
    """Views of the parts of a vector, which may have batch axes before its own."""
    batch = theta.shape[:-1]
    parts = [theta[..., at].reshape(batch + shape) for at, shape in _places(sizes)]
    return Parameters(*parts)


def blank(sizes: Sizes, *batch: int) -> tuple[Array, Parameters]:
    """Vectors of zeros, and the views through which to fill them."""
    theta = np.zeros((*batch, _places(sizes)[-1][0].stop))
    return theta, unpack(theta, sizes)
