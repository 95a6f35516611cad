"""The local Monte Carlo likelihood-ratio test, of Rodriguez-Rondon and Dufour (2026).

    LR = 2 (max log L under the alternative - max log L under the null).

In a test of the number of regimes, the alternative's transition probabilities are not
identified under the null, so LR is not chi-squared. It is ranked among the ratios of
samples from the fitted null, each maximized by the same search as the data.

With `null_switching`, the second term is that of a model in which less switches.

With errors of any law, the samples come from the null's residuals, permuted within each
of its regimes. They have the data's tails, so only a regime that persists is evidence.
If the null is linear, the second term is then that of a mixture: the alternative with
i.i.d. regimes.

The exact test takes its samples from `core.conditioning`.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..._core import limits
from ..._core.arrays import Array, rows_per_batch
from ..._core.conditioning import EXACT, NEEDS_NORMAL, chain, simulate_exactly
from ..._core.error_nulls import IID, NORMAL, ErrorNull
from ..._core.errors import ArgumentError
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import Draw, MonteCarlo
from ..._core.workers import Workers, split
from ..._inputs import arguments
from ..._inputs.sample import Sample
from ..._inputs.switching import SwitchingSpecification
from ..._switching.estimator import FitOptions, best_maximum, model_to_fit, regime_count
from ..._switching.fitting import (
    SAME,
    Maximum,
    maxima,
    maximum_with,
    mixture_beside,
    one_more_regime,
)
from ..._switching.likelihood import Likelihood
from ..._switching.model import SwitchingModel
from ..._switching.nested import nested_maxima
from ..._switching.simulation import (
    draw_regimes,
    permuted_within_regimes,
    regimes_given_data,
    simulate,
)
from ..moments.search import LagCoefficients, search_region
from .models import restricted_model

_SCREENING_RANGE = 3.0
_NEAR = 1e-3  # A ratio so near a threshold might count as a tie with it.
_TVTP_LAGS = 24  # how far back we look for the series among exog_tvtp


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
    # Set where all that matters is whether a ratio reaches it. See `_sample_ratio`.
    threshold: float | None = None

    @property
    def starts(self) -> int:
        """The optimizer's starts for each regime that it splits in two."""
        return self.options.starts

    @property
    def any_law(self) -> bool:
        """Whether the null's errors are i.i.d. of any law, not normal."""
        return self.options.iid_errors

    @property
    def against_mixture(self) -> bool:
        """Whether the ratio is the gain over i.i.d. regimes, and not over the null."""
        return self.any_law and self.null_regimes == 1

    def one_more(self, k: int) -> "Hypotheses":
        """The hypotheses of `k` regimes against one more, on the same dates."""
        return replace(self, null_regimes=k, regimes=k + 1)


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
    check_room_for_draws(sample, reps)
    return NullRegion(region, n_se, max_points)


def check_room_for_draws(sample: Sample, reps: int) -> None:
    """Refuse more replications than `all_draws` can hold."""
    if reps > (most := limits.ELEMENTS // (2 * sample.series.size)):
        raise ArgumentError(
            "This test keeps all its random numbers, so on this sample reps can be at "
            f"most {most:,}."
        )


def _check_exact(hypotheses: Hypotheses) -> None:
    """Refuse a null under which the samples would not be exchangeable with the data."""
    if hypotheses.any_law:
        raise ArgumentError(f"{NEEDS_NORMAL} Pass errors='normal'.")
    if hypotheses.null_regimes > 1:
        raise ArgumentError(
            "exact=True needs a linear null: with several regimes, no few sums of the "
            "data hold all that they say of the parameters. Leave out null_switching, "
            "and pass null_regimes=1."
        )
    if hypotheses.region is not None:
        raise ArgumentError(
            "exact=True holds for all values of the null's parameters, so there is "
            "nothing to maximize over. Leave out region."
        )
    if hypotheses.model.mean_exog.names:
        raise ArgumentError(
            "exact=True needs the regressors' lags in the linear model, which a "
            "regression with autoregressive errors lacks. Pass the fitted model to "
            "LinearityTest, which adds them."
        )
    linear, tvtp = hypotheses.linear, hypotheses.model.tvtp
    chain(linear.design, linear.k_series)
    # Other functions of the series' past break exactness too, but cannot be seen.
    dates = linear.design.positions
    for lag in range(min(_TVTP_LAGS, len(dates) // 2) + 1 if tvtp.names else 0):
        now = dates[np.isin(dates - lag, dates)]
        columns = np.r_[tvtp.values[now].T, linear.y[:, now - lag], [np.ones(len(now))]]
        if np.linalg.matrix_rank(
            columns / np.abs(columns).max(axis=1, keepdims=True), 1e-6
        ) < len(columns):
            raise ArgumentError(
                "exact=True needs an exog_tvtp that is strictly exogenous, and this "
                "one holds the series or a lag of it. Leave out one of the two."
            )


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
    exact: bool = False,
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
            "errors='iid' lets each regime of the null have its own law, so it cannot "
            "test what they share. With null_switching use errors='normal', and name "
            "extreme dates in exclude=."
        )
    nulls = _null_region(sample, region, n_se, max_points, reps)
    model, linear, aside = model_to_fit(sample, switching, options, regimes[1])
    restricted = None
    if null_switching is not None:
        restricted = restricted_model(sample, model, null_switching)
    law = IID if options.iid_errors else NORMAL
    hypotheses = Hypotheses(
        switching, options, model, linear, aside, *regimes, law, nulls, restricted
    )
    if arguments.flag("exact", exact):
        _check_exact(hypotheses)
        return replace(hypotheses, errors=EXACT)
    return hypotheses


def on_fitted_dates(sample: Sample, hypotheses: Hypotheses, k: int) -> Hypotheses:
    """Take back those of the dates set aside that a fit with `k` regimes explains."""
    if not len(hypotheses.aside):
        return hypotheses
    switching, options = hypotheses.switching, hypotheses.options
    aside = best_maximum(sample, switching, options, k)[1]
    model, linear, _ = model_to_fit(sample, switching, options, k, aside)
    return replace(hypotheses, model=model, linear=linear, aside=aside)


class Fits(NamedTuple):
    """The maxima of one sample."""

    null: Maximum
    baseline: Maximum  # what the ratio is measured from: the null, or a mixture
    alternative: Maximum

    @property
    def ratio(self) -> float:
        """The statistic. No gain, or only the optimizer's error, counts as zero."""
        ratio = 2 * (self.alternative.llf - self.baseline.llf)
        return 0.0 if ratio < 10 * SAME else ratio


def compare(hypotheses: Hypotheses, maxima: list[Maximum]) -> Fits:
    """Pick the fits to compare, from those with 1, 2, ... regimes."""
    null, alternative = (
        maxima[hypotheses.null_regimes - 1],
        maxima[hypotheses.regimes - 1],
    )
    if not hypotheses.against_mixture:
        return Fits(null, null, alternative)
    mixture = mixture_beside(alternative, hypotheses.starts)
    return Fits(null, mixture, alternative.compared_with(mixture))


def fits_up_to(
    hypotheses: Hypotheses, linear: Likelihood, workers: Workers
) -> list[Maximum]:
    """A sample's fits with 1, 2, ... regimes, up to the alternative's."""
    fits = islice(maxima(linear, hypotheses.starts), hypotheses.regimes)
    return list(workers.track(fits, hypotheses.regimes, "Regimes fitted"))


def _fits(hypotheses: Hypotheses, linear: Likelihood, workers: Workers) -> Fits:
    """The fits under the two hypotheses. The data and every sample go through here."""
    if hypotheses.restricted is None:
        return compare(hypotheses, fits_up_to(hypotheses, linear, workers))
    null, alternative = nested_maxima(
        linear, hypotheses.model, hypotheses.regimes, hypotheses.starts
    )
    return Fits(null, null, alternative)


def screening_range(hypotheses: Hypotheses, null: Maximum) -> tuple[float, float]:
    """The bounds within which `select_regimes` holds a ratio against several regimes.

    The lower is the ratio that rough climbs from an eighth of the starts find, and the
    upper is 3 more. They bind the data and the samples alike, so the test stays valid.
    They seldom bind, and spare most samples the full search.
    """
    quick = one_more_regime(null, max(hypotheses.starts // 8, 1), polish=False)
    low = Fits(null, null, quick).ratio
    return low, low + _SCREENING_RANGE


def _sample_ratio(hypotheses: Hypotheses, linear: Likelihood) -> float:
    """A sample's ratio; with a `threshold`, any number on the same side of that."""
    if hypotheses.threshold is None:
        return _fits(hypotheses, linear, Workers()).ratio
    k, starts = hypotheses.null_regimes, hypotheses.starts
    null = maximum_with(k, linear, starts)
    low, high = screening_range(hypotheses, null) if k > 1 else (0.0, np.inf)
    if not low - _NEAR < hypotheses.threshold < high + _NEAR:
        return low
    alternative = one_more_regime(null, starts)
    ratio = Fits(null, null, alternative).ratio
    # A mixture is at least as likely as the null, so it can only lower the ratio.
    if hypotheses.against_mixture and ratio + _NEAR > hypotheses.threshold:
        ratio = compare(hypotheses, [null, alternative]).ratio
    return float(np.clip(ratio, low, high))


def observed_fits(hypotheses: Hypotheses, mc: MonteCarlo) -> Fits:
    """The data's fits under the two hypotheses."""
    model = hypotheses.restricted or hypotheses.model
    return _fits(hypotheses, Likelihood.of_linear(model, hypotheses.linear), mc.workers)


def _draw_rows(
    draw: Draw, length: int, rng: np.random.Generator, shape: tuple[int, int]
) -> Array:
    return draw(rng, (shape[0], length))


def _random_numbers(hypotheses: Hypotheses) -> Draw:
    """A sample's errors and, if they are normal, a number for each date's regime."""
    linear = hypotheses.linear
    law = IID if hypotheses.against_mixture else NORMAL
    white = Likelihood.of_linear(hypotheses.model, linear).linear
    return partial(
        _draw_rows, law.fit(white), linear.fit.resid.size + linear.y.shape[1]
    )


def all_draws(hypotheses: Hypotheses, mc: MonteCarlo) -> Array:
    """The random numbers of `null_distribution`, with a row for each sample."""
    serial = replace(mc, workers=Workers())
    return serial.simulate(
        _random_numbers(hypotheses), np.asarray, hypotheses.linear.nobs
    )


def _ratios(
    hypotheses: Hypotheses, units: LinearModel, samples: Iterable[Array]
) -> Array:
    """The ratio of each series, which is in the units of this linear model's."""
    model, ratios = hypotheses.restricted or hypotheses.model, []
    for y in samples:
        ratio = np.nan  # a degenerate sample counts against rejection
        with suppress(np.linalg.LinAlgError):
            likelihood = Likelihood.of_series(model, y, units.location, units.scale)
            if np.isfinite(likelihood.linear.fit.resid).all():
                ratio = _sample_ratio(hypotheses, likelihood)
        ratios.append([ratio])
    return np.array(ratios)


def replicate(
    hypotheses: Hypotheses, estimate: Maximum, theta: Array, draws: Array
) -> Array:
    """The ratio of a sample from the null model `theta`, for each row of `draws`.

    Residuals, and regimes that are drawn given the data, are those of its `estimate`.
    """
    likelihood, linear = estimate.likelihood, estimate.likelihood.linear
    resid, regimes = linear.fit.resid, np.zeros((len(draws), linear.y.shape[1]), int)
    errors = draws[:, : resid.size].reshape(-1, *resid.shape)
    uniforms = ndtr(draws[:, resid.size :])
    with np.errstate(all="ignore"):
        if hypotheses.restricted is not None:
            regimes = regimes_given_data(estimate._replace(theta=theta), uniforms)
        elif likelihood.k > 1 and hypotheses.any_law:
            regimes = regimes_given_data(estimate, uniforms)
            permuted = partial(permuted_within_regimes, estimate)
            errors = np.array(list(map(permuted, regimes, errors[:, 0])))
        elif likelihood.k > 1:
            regimes = draw_regimes(likelihood, theta, uniforms)
        samples = map(partial(simulate, likelihood, theta), regimes, errors)
        return _ratios(hypotheses, linear, samples)


def replicate_on(
    workers: Workers,
    hypotheses: Hypotheses,
    estimate: Maximum,
    theta: Array,
    draws: Array,
) -> Array:
    """`replicate`, shared among the workers."""
    compute = partial(replicate, hypotheses, estimate, theta)
    tasks = [partial(compute, draws[x.start : x.stop]) for x in split(len(draws))]
    return np.concatenate(list(workers.run(tasks, "Replications")))


def null_distribution(hypotheses: Hypotheses, null: Maximum, mc: MonteCarlo) -> Array:
    """The ratios of samples from the null, each searched as the data were."""
    linear = hypotheses.linear
    if hypotheses.errors is EXACT:
        ratios = partial(_ratios, hypotheses, linear)
        return simulate_exactly(
            linear, ratios, mc, min(32, rows_per_batch(linear.nobs))
        )
    from_null = partial(replicate, hypotheses, null, null.theta)
    batch = min(2, rows_per_batch(linear.nobs))
    return mc.simulate(_random_numbers(hypotheses), from_null, linear.nobs, batch)
