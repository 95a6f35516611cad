"""The parameters of a switching model, and their places in one flat vector."""

from math import prod
from typing import NamedTuple

import numpy as np
from numba.extending import overload

from ...core.arrays import Array
from .compiling import inner
from .lanes import window


class Sizes(NamedTuple):
    """How many of each thing a model has."""

    k: int  # regimes
    q: int  # series
    regressors: int  # in each equation: the lags of all series, then the fixed ones
    levels: int  # regressors that enter through the mean, before the autoregression
    drivers: int  # regressors of the transition probabilities, with their constant


class Parameters(NamedTuple):
    """Every regime has its own copy of each; `constraints` says which are tied.

    They are written so that every real vector is a valid model, and so that a sigma
    can reach its floor and a probability zero.
    """

    coefficients: Array  # (k, q, regressors): departures from least squares
    slopes: Array  # (k, q, levels): of the regressors in the mean
    means: Array  # (k, q)
    spreads: Array  # (k, q, q): S, where the covariance is floor^2 I + S S'
    roots: Array  # (k, k): the odds of a move are root^2 * exp(logits @ drivers)
    logits: Array  # (k, k, drivers)


@inner
def shapes(sizes: Sizes) -> tuple[tuple[int, ...], ...]:
    """The shape of each field of `Parameters`."""
    k, q, regressors, levels, drivers = sizes
    return (
        (k, q, regressors),
        (k, q, levels),
        (k, q),
        (k, q, q),
        (k, k),
        (k, k, drivers),
    )


def _part(theta: Array, start: int, shape: tuple[int, ...]) -> tuple[Array, int]:
    """The next parameters as a view in this shape, and where they end."""
    stop = start + prod(shape)
    return theta[..., start:stop].reshape(*theta.shape[:-1], *shape), stop


@overload(_part)
def _part_of_lanes(theta, start, shape):  # type: ignore[no-untyped-def]
    def part(theta, start, shape):  # type: ignore[no-untyped-def]
        array = window(theta, start, shape)
        return array, start + array.size

    return part


@inner
def unpack(theta: Array, sizes: Sizes) -> Parameters:
    """Views of a vector's parts. Outside compiled code, it may have batch axes."""
    shape = shapes(sizes)
    coefficients, at = _part(theta, 0, shape[0])
    slopes, at = _part(theta, at, shape[1])
    means, at = _part(theta, at, shape[2])
    spreads, at = _part(theta, at, shape[3])
    roots, at = _part(theta, at, shape[4])
    logits, at = _part(theta, at, shape[5])
    return Parameters(coefficients, slopes, means, spreads, roots, logits)


def blank(sizes: Sizes, *batch: int) -> tuple[Array, Parameters]:
    """Vectors of zeros, and the views through which to fill them."""
    theta = np.zeros((*batch, sum(map(prod, shapes(sizes)))))
    return theta, unpack(theta, sizes)
