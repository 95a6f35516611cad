"""The maximum-likelihood estimator of a switching model."""

from dataclasses import dataclass

import numpy as np

from .._core import limits
from .._core.arrays import Array
from .._core.design import MIN_RESIDUAL_DF
from .._core.errors import ArgumentError, InputError
from .._core.extremes import set_aside
from .._core.linear_model import LinearModel
from .._inputs import arguments
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .fitting import Maximum, markov_and_mixture, maximum_with
from .likelihood import Likelihood
from .model import SwitchingModel
from .specifying import switching_model

STARTS = 32


@dataclass(frozen=True)
class FitOptions:
    """The user's checked choices on estimation. A fit keeps them, for a refit."""

    # With errors="iid" the likelihood is still Gaussian, but outliers are trimmed from
    # it: the extreme dates of `core.extremes`, and the dates that have them as lags.
    iid_errors: bool
    min_sigma: float | None  # None lets `fitting.penalties` choose among maxima
    starts: int
    robust: bool = False  # whether the standard errors are White's sandwich ones
    by_variance: bool = False  # whether regimes are numbered by sigma before mean

    @classmethod
    def checked(
        cls,
        errors: str,
        min_sigma: float | None,
        starts: int,
        cov_type: str = "hessian",
        order_by: str = "mean",
    ) -> "FitOptions":
        """The options for these arguments of `LinearityTest.fit`."""
        return cls(
            arguments.choice("errors", errors, ("normal", "iid")) == "iid",
            None
            if min_sigma is None
            else arguments.between("min_sigma", min_sigma, 0, 1),
            arguments.integer("starts", starts, 1, limits.STARTS),
            arguments.choice("cov_type", cov_type, ("hessian", "robust")) == "robust",
            arguments.choice("order_by", order_by, ("mean", "variance")) == "variance",
        )


def regime_count(name: str, value: int, least: int) -> int:
    """A checked number of regimes."""
    return arguments.integer(name, value, least, limits.REGIMES)


def model_to_fit(
    sample: Sample, switching: SwitchingSpecification, options: FitOptions, k: int
) -> tuple[SwitchingModel, LinearModel, Array]:
    """The model, the linear one that holds its series, and the rows set aside.

    A model with `k` regimes must be within the limits.
    """
    linear, aside = sample.model, np.empty(0, dtype=int)
    if options.iid_errors:
        linear, aside = set_aside(linear)
    model = switching_model(
        sample, switching, linear.design, aside.tolist(), options.min_sigma
    )
    _check_size(model, k, len(sample.names), options.starts)
    return model, linear, aside


def best_maximum(
    sample: Sample, switching: SwitchingSpecification, options: FitOptions, k: int
) -> tuple[Maximum, Array]:
    """The best fit with `k` regimes, and the rows that it sets aside.

    With errors="iid" the likelihood-ratio test compares the Markov model with an i.i.d.
    mixture, and restarts the former from the latter's estimate. A fit has no use for
    the mixture itself, but takes the same steps so that it equals the test's fit.
    """
    model, linear, aside = model_to_fit(sample, switching, options, k)
    likelihood = Likelihood.of_linear(model, linear)
    best = maximum_with(k, likelihood, options.starts)
    if options.iid_errors and k > 1:
        best = markov_and_mixture(likelihood, best, options.starts)[0]
    return best, aside


def _check_size(model: SwitchingModel, k: int, q: int, starts: int) -> None:
    depth = 1 + max(1, model.memory)
    if k**depth > limits.FILTER_STATES:
        raise ArgumentError(
            f"The filter would need {k} ** {depth} states, and the limit is "
            f"{limits.FILTER_STATES:,}. The intercept form takes any lags: pass "
            "form='intercept' to a linear model's test, or fit a MarkovRegression "
            "with the lags in exog. Or use fewer regimes or lags."
        )
    count, nobs = model.count_parameters(k, q), model.design.nobs
    if count > limits.PARAMETERS:
        raise ArgumentError(
            f"With {k} regimes the model has {count:,} parameters, and the limit is "
            f"{limits.PARAMETERS}. Use fewer regimes, series, lags or regressors."
        )
    # There are q numbers at each date. As in least squares, q variances do not count.
    if q * nobs - (count - q) < q * MIN_RESIDUAL_DF:
        raise InputError(
            f"Too few observations: {nobs} after the lags, for the {count} parameters "
            f"of {k} regimes. The tests need at least {MIN_RESIDUAL_DF} residual "
            "degrees of freedom. Use a longer sample or fewer regimes, or let less "
            "switch."
        )
    if starts > (most := limits.ELEMENTS // (count * k**2)):
        raise ArgumentError(
            f"starts={starts} is too many for a model of this size: the limit is "
            f"{most:,}."
        )
