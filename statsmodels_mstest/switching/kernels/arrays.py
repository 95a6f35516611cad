"""What the compiled code is given: the data of a model, and of its chain."""

from typing import NamedTuple

from ...core.arrays import Array


class Data(NamedTuple):
    """What a model's densities depend on, in units of the linear model's errors.

    The first axis runs over all the chain's dates. Those without a residual hold
    zeros, except in the levels.
    """

    resid: Array  # (dates, q): of the linear model
    regressors: Array  # (dates, regressors)
    # The level regressors are in one of these two. If no slope on them switches, past
    # regimes do not matter to them, which is several times as fast.
    levels: Array  # (dates, levels)
    common_levels: Array  # (levels, lags + 1, dates): now, and at each lag
    phi: Array  # (q, lags * q): the linear model's
    lags: Array  # the lags whose means enter the error: all, or none
    regimes: Array  # (densities, lags + 1): the regime now, and at each of those lags
    floor: float  # on each sigma


class Chain(NamedTuple):
    """What the filter needs besides the densities."""

    observed: Array  # (dates,): whether there is a residual
    drivers: Array  # (dates, drivers), or (1, 0) for constant probabilities
    links: Array  # from filter.state_links
