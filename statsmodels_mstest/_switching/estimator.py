"""The maximum-likelihood estimator of a switching model, set up on one sample."""

from dataclasses import dataclass

import numpy as np

from .._core import limits
from .._core.arrays import Array
from .._core.design import MIN_RESIDUAL_DF
from .._core.errors import ArgumentError, InputError
from .._core.extremes import set_aside
from .._core.linear_model import LinearModel
from .._core.workers import one_blas_thread
from .._inputs import arguments
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .estimates import Estimates, estimates_as_numbered, in_order, matched_to
from .fitting import Maximum, markov_and_mixture, maximum_with
from .kernels import warn_if_slow
from .likelihood import Likelihood
from .model import SwitchingModel
from .specifying import switching_model

STARTS = 32


@dataclass(frozen=True)
class FitOptions:
    """The user's checked choices on estimation. A fit pickles them, for a refit."""

    # With errors="iid" the likelihood is still Gaussian, but outliers are trimmed from
    # it: the extreme dates of `core.extremes`, and the dates that have them as lags.
    iid_errors: bool
    min_sigma: float
    starts: int
    robust: bool = False  # whether the standard errors are White's sandwich ones
    by_variance: bool = False  # whether regimes are numbered by sigma before mean

    @classmethod
    def checked(
        cls,
        errors: str,
        min_sigma: float,
        starts: int,
        cov_type: str = "hessian",
        order_by: str = "mean",
    ) -> "FitOptions":
        """The options for these arguments of `LinearityTest.fit`."""
        return cls(
            arguments.choice("errors", errors, ("normal", "iid")) == "iid",
            arguments.between("min_sigma", min_sigma, 0, 1),
            arguments.integer("starts", starts, 1, limits.STARTS),
            arguments.choice("cov_type", cov_type, ("hessian", "robust")) == "robust",
            arguments.choice("order_by", order_by, ("mean", "variance")) == "variance",
        )


def regime_count(name: str, value: int, least: int) -> int:
    """A checked number of regimes."""
    return arguments.integer(name, value, least, limits.REGIMES)


@dataclass(frozen=True, eq=False)
class Estimator:
    """A model with the series that it is to be fitted to, and how to fit it."""

    switching: SwitchingSpecification
    options: FitOptions
    model: SwitchingModel
    linear: LinearModel  # holds the series
    extreme_rows: Array  # the trimmed dates, counted from the series' first row

    @classmethod
    def of(
        cls,
        sample: Sample,
        switching: SwitchingSpecification,
        options: FitOptions,
        k: int,
    ) -> "Estimator":
        """The estimator, if a model with up to `k` regimes is within the limits."""
        linear, extreme_rows = sample.model, np.empty(0, dtype=int)
        if options.iid_errors:
            linear, extreme_rows = set_aside(linear)
        model = switching_model(
            sample, switching, linear.design, extreme_rows.tolist(), options.min_sigma
        )
        _check_size(model, k, len(sample.names), options.starts)
        return cls(switching, options, model, linear, extreme_rows)

    def maximum(self, k: int) -> Maximum:
        """The best fit with `k` regimes, by the search of the likelihood-ratio test.

        With errors="iid" that test compares the Markov model with an i.i.d. mixture,
        and restarts the former from the latter's estimate. A fit has no use for the
        mixture itself, but takes the same steps so that it equals the test's fit.
        """
        linear, starts = (
            Likelihood.of_linear(self.model, self.linear),
            self.options.starts,
        )
        best = maximum_with(k, linear, starts)
        if self.options.iid_errors and k > 1:
            return markov_and_mixture(linear, best, starts)[0]
        return best

    def estimate(self, k: int, numbered_as: Array | None = None) -> Estimates:
        """Maximize the likelihood of `k` regimes, and compute the standard errors.

        The regimes are numbered as the options ask, unless `numbered_as` holds the
        smoothed probabilities of another fit, whose numbering they then follow.
        """
        warn_if_slow()
        with one_blas_thread:
            maximum = in_order(self.maximum(k), self.options.by_variance)
            if numbered_as is not None:
                maximum = matched_to(maximum, numbered_as)
            return estimates_as_numbered(maximum, self.options.robust)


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
