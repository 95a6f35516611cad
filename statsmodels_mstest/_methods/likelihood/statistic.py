"""The local Monte Carlo likelihood-ratio test, of Rodriguez-Rondon and Dufour (2026).

    LR = 2 (max log L under the alternative - max log L under the null).

In a test of the number of regimes, the alternative's transition probabilities are not
identified under the null, so LR is not chi-squared. It is ranked among the ratios of
samples from the fitted null, each maximized by the same search as the data.

With errors of any law, the second term is that of a mixture, the alternative with
i.i.d. regimes. With `null_switching`, it is that of a model in which less switches.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..._core import limits
from ..._core.arrays import Array, rows_per_batch
from ..._core.error_nulls import IID, NORMAL, ErrorNull
from ..._core.errors import ArgumentError
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import Draw, MonteCarlo
from ..._inputs import arguments
from ..._inputs.sample import Sample
from ..._inputs.switching import SwitchingSpecification
from ..._switching.estimates import Coefficients, data_llf
from ..._switching.estimator import FitOptions, model_to_fit, regime_count
from ..._switching.fitting import (
    SAME,
    Maximum,
    markov_and_mixture,
    maxima,
)
from ..._switching.likelihood import Likelihood
from ..._switching.model import SwitchingModel
from ..._switching.nested import nested_maxima
from ..._switching.simulation import draw_regimes, regimes_given_data, simulate
from ..moments.search import LagCoefficients, search_region
from .models import restricted_model


@dataclass(frozen=True, eq=False)
class NullRegion:
    """The null models among which the maximized test looks, and how many it tries."""

    shape: str | ArrayLike  # of the region of the autoregressive coefficients
    n_se: float
    max_points: int


@dataclass(frozen=True, eq=False)
class Hypotheses:
    """The null and the alternative of a likelihood ratio, and how they are fitted."""

    switching: SwitchingSpecification
    options: FitOptions
    model: SwitchingModel  # the alternative's
    linear: LinearModel  # holds the series
    aside: Array  # the rows of the extreme dates that are left out
    null_regimes: int
    regimes: int
    errors: ErrorNull
    region: NullRegion | None  # None for the local test
    # With `null_switching`: the null's model, which has as many regimes as `model`.
    restricted: SwitchingModel | None = None

    @property
    def starts(self) -> int:
        """The optimizer's starts for each regime that it splits in two."""
        return self.options.starts

    @property
    def any_law(self) -> bool:
        """Whether the null's errors are i.i.d. of any law, not normal."""
        return self.errors.name == IID.name

    def one_more(self, k: int) -> "Hypotheses":
        """The hypotheses of `k` regimes against one more, on the same dates."""
        errors = self.errors if k == 1 else NORMAL
        return replace(self, null_regimes=k, regimes=k + 1, errors=errors)


def regimes_to_compare(
    null: int | None, alternative: int | None, fitted: int, nested: bool = False
) -> tuple[int, int]:
    """The two numbers of regimes. Where one is missing, the `fitted` one serves.

    They are equal if the models are `nested` by `null_switching`.
    """
    if null is not None:
        null = regime_count("null_regimes", null, 1)
    if nested:
        k = regime_count("k_regimes", fitted if alternative is None else alternative, 2)
        if null not in (None, k, 1 if fitted == 1 else k):  # LinearityTest's default
            raise ArgumentError(
                f"With null_switching both models have k_regimes, here {k}. Leave out "
                "null_regimes."
            )
        return k, k
    if alternative is None:
        alternative = fitted + 1 if null is None else max(fitted, null + 1)
    alternative = regime_count("k_regimes", alternative, 2)
    return min(fitted, alternative - 1) if null is None else null, alternative


def _null_region(
    sample: Sample,
    region: str | ArrayLike | None,
    n_se: float,
    max_points: int,
    reps: int,
) -> NullRegion | None:
    """Check the maximized test's arguments; None stands for the local test."""
    n_se = arguments.between("n_se", n_se, 0)
    max_points = arguments.integer("max_points", max_points, 1, limits.SEARCH_POINTS)
    if region is None:
        return None
    if len(sample.names) > 1:
        arguments.choice("region for several series", region, ("box",))
    else:
        search_region(LagCoefficients.of(sample.model), region, n_se)
    most = limits.ELEMENTS // (2 * sample.series.size)
    if reps > most:
        raise ArgumentError(
            "The maximized test keeps all its random numbers, so on this sample reps "
            f"can be at most {most:,}."
        )
    return NullRegion(region, n_se, max_points)


def checked_hypotheses(
    sample: Sample,
    switching: SwitchingSpecification,
    regimes: tuple[int, int],
    reps: int,
    errors: str,
    region: str | ArrayLike | None,
    n_se: float,
    max_points: int,
    min_sigma: float | None,
    starts: int,
    null_switching: str | Sequence[str] | None = None,
) -> Hypotheses:
    """Check a likelihood ratio's settings, and build its model."""
    if null_switching is None and regimes[0] >= regimes[1]:
        raise ArgumentError(
            f"k_regimes, {regimes[1]}, must be larger than null_regimes, {regimes[0]}. "
            f"Pass k_regimes={regimes[0] + 1}."
        )
    options = FitOptions.checked(errors, min_sigma, starts)
    if options.iid_errors and null_switching is not None:
        raise ArgumentError(
            "errors='iid' tests one regime, whose residuals can be permuted. With "
            "null_switching use errors='normal', and name extreme dates in exclude=."
        )
    if options.iid_errors and regimes[0] > 1:
        raise ArgumentError(
            "errors='iid' tests one regime, whose residuals can be permuted. Pass "
            "null_regimes=1, or use errors='normal'."
        )
    nulls = _null_region(sample, region, n_se, max_points, reps)
    model, linear, aside = model_to_fit(sample, switching, options, regimes[1])
    restricted = None
    if null_switching is not None:
        restricted = restricted_model(sample, model, null_switching)
    law = IID if options.iid_errors else NORMAL
    return Hypotheses(
        switching, options, model, linear, aside, *regimes, law, nulls, restricted
    )


class Fits(NamedTuple):
    """The maxima of one sample."""

    null: Maximum
    baseline: Maximum  # what the ratio is measured from: the null, or a mixture
    alternative: Maximum

    @property
    def ratio(self) -> float:
        """The statistic. The optimizer's error around a true zero counts as zero."""
        ratio = 2 * (self.alternative.llf - self.baseline.llf)
        return 0.0 if ratio < 10 * SAME else ratio


class LeastFavourable(NamedTuple):
    """What the maximized test adds: where its p-value was found."""

    maximizer: Coefficients
    points: int


@dataclass(frozen=True, eq=False)
class RatioOutcome:
    """The test's numbers, and the fitted alternative."""

    observed: Array
    simulated: Array
    llf_null: float
    llf_baseline: float
    alternative: Maximum
    searched: LeastFavourable | None

    @classmethod
    def of(
        cls, fits: Fits, simulated: Array, searched: LeastFavourable | None
    ) -> "RatioOutcome":
        """The outcome for the data's `fits`."""
        llfs = data_llf(fits.null), data_llf(fits.baseline)
        return cls(np.array([fits.ratio]), simulated, *llfs, fits.alternative, searched)


def compare(hypotheses: Hypotheses, found: list[Maximum]) -> Fits:
    """Pick the fits to compare, from those with 1, 2, ... regimes."""
    null, alternative = (
        found[hypotheses.null_regimes - 1],
        found[hypotheses.regimes - 1],
    )
    if not hypotheses.any_law:
        return Fits(null, null, alternative)
    # A mixture without memory can describe the errors' law, but not regimes.
    alternative, mixture = markov_and_mixture(
        null.likelihood, alternative, hypotheses.starts
    )
    return Fits(null, mixture, alternative)


def fit_data(hypotheses: Hypotheses, mc: MonteCarlo) -> list[Maximum]:
    """The data's fits with 1, 2, ... regimes, up to the alternative's."""
    likelihood = Likelihood.of_linear(hypotheses.model, hypotheses.linear)
    found = islice(maxima(likelihood, hypotheses.starts), hypotheses.regimes)
    return list(mc.workers.track(found, hypotheses.regimes, "Regimes fitted"))


def _nested_fits(hypotheses: Hypotheses, linear: Likelihood) -> Fits:
    """With `null_switching`: the fits to the sample of the null's likelihood."""
    null, alternative = nested_maxima(
        linear, hypotheses.model, hypotheses.regimes, hypotheses.starts
    )
    return Fits(null, null, alternative)


def observed_fits(hypotheses: Hypotheses, mc: MonteCarlo) -> Fits:
    """The data's fits under the two hypotheses."""
    if hypotheses.restricted is None:
        return compare(hypotheses, fit_data(hypotheses, mc))
    linear = Likelihood.of_linear(hypotheses.restricted, hypotheses.linear)
    return _nested_fits(hypotheses, linear)


def _draw_rows(
    draw: Draw, length: int, rng: np.random.Generator, shape: tuple[int, int]
) -> Array:
    return draw(rng, (shape[0], length))


def random_numbers(hypotheses: Hypotheses, likelihood: Likelihood) -> Draw:
    """A sample's errors and, if they are normal, a number for each date's regime."""
    linear = likelihood.linear
    length = linear.fit.resid.size + linear.y.shape[1]
    return partial(_draw_rows, hypotheses.errors.fit(linear), length)


def _sample_ratio(hypotheses: Hypotheses, sample: Likelihood) -> float:
    if hypotheses.restricted is not None:
        return _nested_fits(hypotheses, sample).ratio
    found = list(islice(maxima(sample, hypotheses.starts), hypotheses.regimes))
    return compare(hypotheses, found).ratio


def replicate(hypotheses: Hypotheses, null: Maximum, draws: Array) -> Array:
    """The ratio of a sample from the `null` model, for each row of `draws`."""
    likelihood, linear = null.likelihood, null.likelihood.linear
    resid, regimes = linear.fit.resid, np.zeros((len(draws), linear.y.shape[1]), int)
    errors = draws[:, : resid.size].reshape(-1, *resid.shape)
    if hypotheses.restricted is not None:
        regimes = regimes_given_data(null, ndtr(draws[:, resid.size :]))
    elif likelihood.k > 1:
        regimes = draw_regimes(likelihood, null.theta, ndtr(draws[:, resid.size :]))
    ratios = np.full((len(draws), 1), np.nan)
    for row in range(len(draws)):
        y = simulate(likelihood, null.theta, regimes[row], errors[row])
        try:
            sample = Likelihood.of_series(
                likelihood.model, y, linear.location, linear.scale
            )
            if np.isfinite(sample.linear.fit.resid).all():
                ratios[row] = _sample_ratio(hypotheses, sample)
        except np.linalg.LinAlgError:
            pass  # a degenerate sample stays NaN, and counts against rejection
    return ratios


def null_distribution(hypotheses: Hypotheses, null: Maximum, mc: MonteCarlo) -> Array:
    """The ratios of samples from the fitted null, each searched as the data were."""
    nobs = null.likelihood.linear.nobs
    draw = random_numbers(hypotheses, null.likelihood)
    batch = min(2, rows_per_batch(nobs))
    return mc.simulate(draw, partial(replicate, hypotheses, null), nobs, batch)
