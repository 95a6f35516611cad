"""The four moment statistics of Dufour and Luger (2017), equations (11) to (14).

A switching series, filtered by its autoregression, is a mixture of normals. For
residuals e with mean 0 and variance 1, these statistics look for one:

    M = |m2 - m1| / sqrt(s1^2 + s2^2)
    V = v2 / v1
    S = |mean(e^3)|
    K = |mean(e^4) - 3|

m1 and s1^2 are the mean and variance of the negative residuals, and m2 and s2^2 those
of the positive ones. v1 is the mean of the squares below 1, and v2 of those above.

Equations (16) to (18) combine the moments' approximate p-values, the "first level".
For a moment x, with a logistic approximation F to its null distribution,

    G = 1 - F(x) = 1 / (1 + exp(gamma_0 + gamma_1 x)),
    min = -log(the smallest G),    prod = -log(the product of the G).

The G only put the moments on a common scale. The Monte Carlo p-value that ranks their
combination is valid whatever their accuracy.

If the degrees of freedom of Student t errors are unknown, the p-value is maximized over
a set of them, as in Beaulieu, Dufour and Khalaf (2007).

A null draw is the moments of n simulated errors, after regression on the model's fixed
regressors. It depends on neither the data nor the lag coefficients, so tests with the
same regressors can share their draws.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np
from scipy.special import logit

from ..._core.arrays import Array, dot, in_batches, rows_per_batch, total, unit_variance
from ..._core.conditioning import simulate_exactly
from ..._core.design import Design
from ..._core.error_nulls import NORMAL, ErrorNull, NormalErrors
from ..._core.errors import InputError
from ..._core.linear_model import LinearModel, fit_system
from ..._core.monte_carlo import (
    STREAM_ELEMENTS,
    Draw,
    MonteCarlo,
    Purpose,
    check_size,
    count_failures,
    draw_normal,
)
from ..._core.workers import Workers

NAMES = "MVSK"
# M and V split the residuals with strict inequalities. A residual on the dividing
# line, as an impulse dummy or integer data leave, must not pick a side by rounding.
_ON_THE_LINE = 1e-10


def _split(inside: Array, outside: Array) -> tuple[Array, Array, Array]:
    """The first group's indicator, and the sizes of two groups that do not overlap."""
    indicator = inside.astype(float)
    size = total(indicator)
    if np.count_nonzero(inside) + np.count_nonzero(outside) == inside.size:
        return indicator, size, inside.shape[-1] - size  # as usual, nothing is left out
    return indicator, size, total(outside.astype(float))


def mean_gap(e: Array, squares: Array) -> Array:
    """M, equation (11): the gap between positive and negative residuals."""
    positive, above, below = _split(e > _ON_THE_LINE, e < -_ON_THE_LINE)
    mass, total_squares = dot(positive, e), dot(positive, squares)
    m2, m1 = mass / above, -mass / below
    spread = total_squares / above + (e.shape[-1] - total_squares) / below
    spread -= m2 * m2 + m1 * m1
    return (m2 - m1) / np.sqrt(np.where(spread > _ON_THE_LINE, spread, np.nan))


def variance_ratio(e: Array, squares: Array) -> Array:
    """V, equation (12): the mean of the large squares over that of the small ones."""
    is_small, small, large = _split(
        squares < 1 - _ON_THE_LINE, squares > 1 + _ON_THE_LINE
    )
    total_small = dot(is_small, squares)
    # All squares sum to n, and each one on the line is 1.
    v2, v1 = (small + large - total_small) / large, total_small / small
    return v2 / np.where((v1 > _ON_THE_LINE**2) & (large > 0), v1, np.nan)


def skewness(e: Array, squares: Array) -> Array:
    """S, equation (13): the absolute skewness."""
    return np.abs(dot(squares, e) / e.shape[-1])


def excess_kurtosis(e: Array, squares: Array) -> Array:
    """K, equation (14): the absolute excess kurtosis."""
    return np.abs(dot(squares, squares) / e.shape[-1] - 3)


_FORMULAS = {"M": mean_gap, "V": variance_ratio, "S": skewness, "K": excess_kurtosis}


def moment_statistics(resid: Array, names: str = NAMES) -> Array:
    """The named statistics of centred residuals, on a new last axis.

    A statistic is NaN where the residuals take too few values to define it.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return standardized_moments(unit_variance(resid), names)


def standardized_moments(e: Array, names: str) -> Array:
    """The same for residuals of variance 1. The caller silences division by zero."""
    squares, moments = e * e, np.empty((*e.shape[:-1], len(names)))
    for i, name in enumerate(names):
        moments[..., i] = _FORMULAS[name](e, squares)
    return moments


def whiten(resid: Array) -> Array:
    """Each of the series in (..., series, nobs), net of those before it.

    Errors times any Cholesky factor give the same result, so the distribution of its
    moments does not depend on their covariance.
    """
    root = np.linalg.cholesky(resid @ resid.swapaxes(-1, -2))
    return np.linalg.inv(root) @ resid


RULES = ("min", "prod")

# Table 1 of Dufour and Luger (2017): columns M, V, S, K for each length.
# docs/scripts/reproduce_paper.py fits it anew.
LENGTHS = np.array([50, 100, 150, 200, 250])
INTERCEPTS = np.array(
    [
        [-16.178, -7.700, -1.944, -2.191],
        [-23.041, -10.923, -1.975, -2.101],
        [-28.289, -13.394, -1.995, -2.068],
        [-32.719, -15.484, -2.012, -2.051],
        [-36.653, -17.312, -2.021, -2.046],
    ]
)
SLOPES = np.array(
    [
        [8.380, 0.879, 8.423, 5.106],
        [12.125, 1.253, 11.614, 6.538],
        [14.961, 1.539, 14.128, 7.690],
        [17.348, 1.781, 16.311, 8.680],
        [19.463, 1.992, 18.197, 9.597],
    ]
)
# The limits of M and V in an infinite normal sample.
_LIMITS = np.array([1.871865, 8.673712])


@lru_cache(64)
def normal_coefficients(nobs: int, names: str = NAMES) -> Array:
    """Rows gamma_0 and gamma_1 for normal errors, at any length.

    Inside Table 1 they are interpolated in sqrt(n). Outside it, each statistic's
    spread shrinks as 1 / sqrt(n), and the bias of M and V as 1 / n.
    """
    nearest = min(max(nobs, LENGTHS[0]), LENGTHS[-1])
    intercept, slope = (
        np.array([np.interp(nearest**0.5, LENGTHS**0.5, column) for column in table.T])
        for table in (INTERCEPTS, SLOPES)
    )
    centre = _LIMITS + (-intercept[:2] / slope[:2] - _LIMITS) * nearest / nobs
    slope *= np.sqrt(nobs / nearest)
    intercept[:2] = -centre * slope[:2]
    chosen = np.array([intercept, slope])[:, [NAMES.index(name) for name in names]]
    chosen.flags.writeable = False  # every caller gets this same array
    return chosen


def fitted_coefficients(statistics: Array) -> Array:
    """Coefficients whose logistic has the median and 95% point of simulated rows."""
    median, upper = np.nanquantile(statistics, [0.5, 0.95], axis=0)
    slope = logit(0.95) / (upper - median)
    return np.stack([-median * slope, slope], axis=-2)


def neg_log_pvalues(statistics: Array, coefficients: Array) -> Array:
    """-log(1 - F) for the logistic F of equation (16).

    The moments move from the last axis to the first, where reducing them is quicker.
    """
    x = coefficients[..., 0, :] + coefficients[..., 1, :] * statistics
    x = np.ascontiguousarray(x.transpose(-1, *range(x.ndim - 1)))
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def combine(statistics: Array, coefficients: Array) -> Array:
    """The min and product rules, equations (17) and (18), on the last axis.

    The paper's statistics are 1 - min G and 1 - prod G, which round to 1 on real data.
    The logarithms have the same ranks.
    """
    each = neg_log_pvalues(statistics, coefficients)
    return np.stack([each.max(axis=0), each.sum(axis=0)], axis=-1)


DEGREES_OF_FREEDOM = (2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 12.0, 20.0, np.inf)


class ErrorLaw(ErrorNull):
    """Errors of a stated law, or of any in a family whose members share their draws."""

    name = "stated"

    @property
    def is_normal(self) -> tuple[bool, ...]:
        """For each member of the family, whether Table 1 holds for it."""
        return (self.name == NORMAL.name,)

    def errors(self, draws: Array) -> Iterable[Array]:
        """The errors under each member of the family, from the shared `draws`."""
        return [draws]


@dataclass(frozen=True)
class Normal(NormalErrors, ErrorLaw):
    """Normal errors."""


@dataclass(frozen=True)
class KnownDistribution(ErrorLaw):
    """Errors from a frozen scipy.stats distribution."""

    frozen: Any

    def __str__(self) -> str:
        values = [f"{value:g}" for value in self.frozen.args]
        values += [f"{name}={value:g}" for name, value in self.frozen.kwds.items()]
        return f"i.i.d. {self.frozen.dist.name}({', '.join(values)}) errors"

    def fit(self, model: LinearModel) -> Draw:
        return self._draw

    def _draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        return self.frozen.rvs(size=shape, random_state=rng)


@dataclass(frozen=True)
class StudentFamily(ErrorLaw):
    """Student t errors with any of several degrees of freedom."""

    df: tuple[float, ...] = DEGREES_OF_FREEDOM

    def __str__(self) -> str:
        return "i.i.d. Student t errors of unknown degrees of freedom"

    @property
    def is_normal(self) -> tuple[bool, ...]:
        return tuple(df == np.inf for df in self.df)

    def fit(self, model: LinearModel) -> Draw:
        return self._draw

    def _draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        # The first normals are those that the test with normal errors draws.
        return np.stack([draw_normal(rng, shape), draw_normal(rng, shape)], axis=1)

    def errors(self, draws: Array) -> Iterator[Array]:
        # For a normal pair with squared radius r, Bailey's (1994) polar method scales
        # either coordinate by sqrt((exp(r / df) - 1) / (r / df)). The result is exactly
        # Student t, and moves smoothly with the degrees of freedom.
        normal = draws[:, 0]
        radius_squared = normal**2 + draws[:, 1] ** 2
        for df in self.df:
            if df == np.inf:
                yield normal
            else:
                ratio = radius_squared / df
                yield normal * np.sqrt(np.expm1(ratio) / ratio)


CALIBRATION_REPS = 499


@dataclass(frozen=True)
class MomentChoice:
    """Which moments are computed, of how many series, and under which law."""

    names: str
    law: ErrorLaw
    series: int = 1


@dataclass(frozen=True, eq=False)
class NullDraws:
    """The moments of simulated errors, by series and then by name."""

    basis: Array
    mc: MonteCarlo
    coefficients: Array  # (laws, 2, moments): the first level
    moments: Array  # (reps, laws, moments)
    combined: Array  # (reps, laws, rules)


# The latest draws for each choice of moments, kept for the next test that can use them.
SharedDraws: TypeAlias = dict[MomentChoice, NullDraws]


def simulate_null(
    model: LinearModel, choice: MomentChoice, mc: MonteCarlo, shared: SharedDraws | None
) -> NullDraws:
    """Draw the statistics of errors that are regressed on the fixed regressors."""
    check_size(mc.reps, choice.series * len(choice.law.is_normal))
    design, draw = model.design, choice.law.fit(model)
    shared = {} if shared is None else shared
    earlier = shared.get(choice)
    if earlier is None or not np.array_equal(earlier.basis, design.basis):
        coefficients = _calibrate(design, choice, draw, mc.workers)
    elif earlier.mc == mc:
        return earlier
    else:
        coefficients = earlier.coefficients
    length = choice.series * design.nobs
    statistic = partial(_statistics, design, choice)
    batch = rows_per_batch(length, STREAM_ELEMENTS)
    moments = mc.simulate(draw, statistic, length, batch)
    combined = in_batches(partial(combine, coefficients=coefficients), 4096, moments)
    shared[choice] = NullDraws(design.basis, mc, coefficients, moments, combined)
    return shared[choice]


def simulate_given_fit(
    model: LinearModel, choice: MomentChoice, mc: MonteCarlo
) -> NullDraws:
    """Draw the statistics of samples that are exchangeable with the data.

    Unlike the draws of pure errors, these allow for the estimation of the lags.
    """
    check_size(mc.reps, choice.series)
    design = model.design
    coefficients = normal_coefficients(design.nobs, choice.names * choice.series)[None]
    moments = simulate_exactly(model, partial(_of_refitted, design, choice.names), mc)
    combined = in_batches(partial(combine, coefficients=coefficients), 4096, moments)
    return NullDraws(design.basis, mc, coefficients, moments, combined)


def _of_refitted(design: Design, names: str, y: Array) -> Array:
    # Every sample has the data's residual covariance, the identity: they are whitened.
    return moment_statistics(fit_system(design, y).resid, names).reshape(len(y), 1, -1)


def _statistics(design: Design, choice: MomentChoice, draws: Array) -> Array:
    """The moments of each row under each law: (rows, laws, moments)."""
    each = []
    for errors in choice.law.errors(draws):
        resid = design.partial_out(errors.reshape(-1, design.nobs))
        if choice.series > 1:
            resid = whiten(resid.reshape(len(draws), choice.series, -1))
        each.append(moment_statistics(resid, choice.names).reshape(len(draws), -1))
    return np.stack(each, axis=1)


def _calibrate(
    design: Design, choice: MomentChoice, draw: Draw, workers: Workers
) -> Array:
    """The first level's coefficients for each member of the family of laws."""
    law = choice.law
    table = normal_coefficients(design.nobs, choice.names * choice.series)
    if all(law.is_normal):
        return table[None]
    # Separate draws keep the test exact, and their fixed seed keeps the statistic a
    # function of the data alone.
    separate = MonteCarlo(CALIBRATION_REPS, 0, workers, Purpose.CALIBRATION)
    statistic = partial(_statistics, design, choice)
    sample = separate.simulate(draw, statistic, choice.series * design.nobs)
    if count_failures(sample) > CALIBRATION_REPS // 2:
        raise InputError(
            f"The moments cannot be computed on most samples with {law}. "
            "Choose a dist with finite parameters and lighter tails."
        )
    use_table = np.array(law.is_normal)[:, None, None]
    return np.where(use_table, table, fitted_coefficients(sample))
