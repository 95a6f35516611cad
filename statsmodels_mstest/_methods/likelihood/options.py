"""From the likelihood ratio's arguments to its hypotheses, within the limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ..._core import limits
from ..._core.arrays import Array
from ..._core.error_nulls import IID, NORMAL, ErrorNull
from ..._core.errors import ArgumentError
from ..._core.linear_model import LinearModel
from ..._inputs import arguments
from ..._inputs.sample import Sample
from ..._inputs.switching import SwitchingSpecification
from ..._switching.estimator import FitOptions, model_to_fit, regime_count
from ..._switching.model import SwitchingModel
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
    min_sigma: float,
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
