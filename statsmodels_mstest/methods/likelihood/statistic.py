"""The local Monte Carlo likelihood-ratio test for the number of regimes."""

from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...core.arrays import Array, rows_per_batch
from ...core.monte_carlo import Draw, MonteCarlo
from ...core.workers import one_blas_thread
from ...switching.estimates import Coefficients, Estimates, data_llf, estimates
from ...switching.fitting import (
    SAME,
    Maximum,
    maxima,
    one_more_regime,
    with_and_without_memory,
)
from ...switching.problem import Problem
from ...switching.simulation import draw_regimes, simulate
from .options import Comparison


class Fits(NamedTuple):
    """The maxima of one sample."""

    null: Maximum
    rival: Maximum  # what the alternative is measured against: the null, or a mixture
    alternative: Maximum

    @property
    def ratio(self) -> float:
        """The statistic. The optimizer's error around a true zero counts as zero."""
        ratio = 2 * (self.alternative.llf - self.rival.llf)
        return 0.0 if ratio < 10 * SAME else ratio


class Searched(NamedTuple):
    """What the maximized test adds: where its p-value was found."""

    maximizer: Coefficients
    points: int


@dataclass(frozen=True, eq=False)
class RatioOutcome:
    """The test's numbers, and the fitted alternative in the data's units."""

    observed: Array
    simulated: Array
    llf_null: float
    llf_rival: float
    alternative: Estimates
    searched: Searched | None

    @classmethod
    def of(
        cls, fits: Fits, simulated: Array, searched: Searched | None = None
    ) -> "RatioOutcome":
        """The outcome for the data's `fits`."""
        llfs = data_llf(fits.null), data_llf(fits.rival)
        alternative = estimates(fits.alternative)
        return cls(np.array([fits.ratio]), simulated, *llfs, alternative, searched)


def compare(comparison: Comparison, found: list[Maximum]) -> Fits:
    """Pick the fits to compare, from those with 1, 2, ... regimes."""
    null, alternative = (
        found[comparison.null_regimes - 1],
        found[comparison.regimes - 1],
    )
    if not comparison.any_law:
        return Fits(null, null, alternative)
    # A mixture without memory can describe the errors' law, but not regimes.
    alternative, mixture = with_and_without_memory(
        null.problem, alternative, comparison.starts
    )
    return Fits(null, mixture, alternative)


def fit_data(comparison: Comparison, mc: MonteCarlo) -> list[Maximum]:
    """The data's fits with 1, 2, ... regimes, up to the alternative's."""
    problem = Problem.of_linear(comparison.model, comparison.linear)
    found = islice(maxima(problem, comparison.starts), comparison.regimes)
    return list(mc.workers.track(found, comparison.regimes, "Regimes fitted"))


def _draw_rows(
    draw: Draw, length: int, rng: np.random.Generator, shape: tuple[int, int]
) -> Array:
    return draw(rng, (shape[0], length))


def random_numbers(comparison: Comparison, problem: Problem) -> Draw:
    """A sample's errors and, if they are normal, a number for each date's regime."""
    linear = problem.linear
    length = linear.fit.resid.size + linear.y.shape[1]
    return partial(_draw_rows, comparison.errors.fit(linear), length)


def _sample_ratio(
    comparison: Comparison, sample: Problem, enough: float | None
) -> float:
    found = list(islice(maxima(sample, comparison.starts), comparison.regimes - 1))
    goal = None
    if enough is not None and not comparison.any_law:  # whose rival is fitted last
        goal = found[comparison.null_regimes - 1].llf + enough / 2
    found.append(one_more_regime(found[-1], comparison.starts, goal=goal))
    return compare(comparison, found).ratio


def replicate(
    comparison: Comparison, null: Maximum, draws: Array, enough: float | None = None
) -> Array:
    """The ratio of a sample from the `null` model, for each row of `draws`.

    A ratio above `enough` may be only a lower bound, itself above it.
    """
    problem, linear = null.problem, null.problem.linear
    resid, regimes = linear.fit.resid, np.zeros((len(draws), linear.y.shape[1]), int)
    errors = draws[:, : resid.size].reshape(-1, *resid.shape)
    if problem.k > 1:
        regimes = draw_regimes(problem, null.theta, ndtr(draws[:, resid.size :]))
    ratios = np.full((len(draws), 1), np.nan)
    for row in range(len(draws)):
        y = simulate(problem, null.theta, regimes[row], errors[row])
        try:
            sample = Problem.of_series(problem.model, y, linear.location, linear.scale)
            if np.isfinite(sample.linear.fit.resid).all():
                ratios[row] = _sample_ratio(comparison, sample, enough)
        except np.linalg.LinAlgError:
            pass  # a degenerate sample stays NaN, and counts against rejection
    return ratios


def null_distribution(comparison: Comparison, null: Maximum, mc: MonteCarlo) -> Array:
    """The ratios of samples from the fitted null, each searched as the data were."""
    nobs = null.problem.linear.nobs
    draw = random_numbers(comparison, null.problem)
    batch = min(2, rows_per_batch(nobs))
    return mc.simulate(draw, partial(replicate, comparison, null), nobs, batch)


@one_blas_thread
def ratio_test(comparison: Comparison, mc: MonteCarlo) -> RatioOutcome:
    """Fit both models, then do the very same on samples from the fitted null."""
    fits = compare(comparison, fit_data(comparison, mc))
    return RatioOutcome.of(fits, null_distribution(comparison, fits.null, mc))
