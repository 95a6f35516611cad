"""The maximum-likelihood estimator of a switching model."""

from dataclasses import dataclass

import numpy as np

from .._core import limits
from .._core.arrays import Array, runs
from .._core.design import MIN_RESIDUAL_DF
from .._core.errors import ArgumentError, InputError
from .._core.extremes import THRESHOLD, set_aside
from .._core.linear_model import LinearModel
from .._inputs import arguments
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .estimates import coefficients, data_llf, equation_of
from .extreme_values import WINSOR_SIGMAS, extreme_rows
from .fit_data import equation_data
from .fitting import Maximum, maximum_with
from .likelihood import Likelihood
from .model import SwitchingModel
from .specifying import switching_model

STARTS = 32
# A regime is mere outliers if its spells are this short on average. It is one episode
# if most of its dates lie within such a share of the sample, or within so many dates.
_BRIEF = 1.5
_MOSTLY, _EPISODE, _LEAST_EPISODE = 2 / 3, 0.05, 10


@dataclass(frozen=True)
class FitOptions:
    """The user's checked choices on estimation. A fit keeps them, for a refit."""

    # With errors="iid" the likelihood is still Gaussian, but outliers are trimmed from
    # it: the extreme dates, and the dates that have them as lags.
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
    sample: Sample,
    switching: SwitchingSpecification,
    options: FitOptions,
    k: int,
    aside: Array | None = None,
) -> tuple[SwitchingModel, LinearModel, Array]:
    """The model, the linear one that holds its series, and the rows set `aside`.

    With errors="iid" those are by default the linear model's extreme dates. A model
    with `k` regimes must be within the limits.
    """
    linear = sample.model
    if aside is None:
        linear, aside = (
            set_aside(linear)
            if options.iid_errors
            else (linear, np.empty(0, dtype=int))
        )
    elif len(aside):
        linear = linear.excluding(np.isin(np.arange(len(sample.data.index)), aside))
    model = switching_model(
        sample, switching, linear.design, aside.tolist(), options.min_sigma
    )
    _check_size(model, k, len(sample.names), options.starts)
    for name, values in zip(sample.names, sample.data.y.T, strict=True):
        if (count := len(np.unique(values[~sample.data.excluded]))) <= k:
            raise InputError(
                f"{name} takes only {count} values, so {k} regimes fit it exactly, and "
                "the likelihood has no maximum. Such values are regimes already: "
                "model the series that they were made from."
            )
    return model, linear, aside


def best_maximum(
    sample: Sample, switching: SwitchingSpecification, options: FitOptions, k: int
) -> tuple[Maximum, Array]:
    """The best fit with `k` regimes, and the rows that it sets aside.

    The linear model's extreme dates may be ordinary ones of a volatile regime. So those
    that some regime explains are taken back, and the model is fitted again, until none
    returns.

    That cannot find a regime whose dates were all set aside, or whose every switch was.
    So unless they are one episode, the model is also fitted to all dates. That fit
    stands if it explains them by true regimes, and is the likelier one.
    """

    def fitted(aside: Array | None) -> tuple[Maximum, Array]:
        model, linear, aside = model_to_fit(sample, switching, options, k, aside)
        likelihood = Likelihood.of_linear(model, linear)
        return maximum_with(k, likelihood, options.starts), aside

    def unexplained(best: Maximum, rows: Array, sigmas: float) -> Array:
        model = best.likelihood.model
        equation = equation_of(model, coefficients(best.likelihood, best.theta))
        data = equation_data(sample, switching, model)
        return extreme_rows(equation, data, rows, rows[:0], sigmas)

    # A regime's own sigma is too small while its largest values are missing, so it
    # reaches to 5 sigmas. A common sigma is not. At 5 of those, the worst months of
    # 1974 and 2009 returned to a coincident index, and its Brier score rose from .010
    # to .017.
    reach = THRESHOLD if switching.variance and k > 1 else WINSOR_SIGMAS
    best, aside = fitted(None)
    while len(aside) and len(still := unexplained(best, aside, reach)) < len(aside):
        best, aside = fitted(still)
    if len(aside) and k > 1 and np.ptp(aside) >= _episode(best):
        whole, none = fitted(aside[:0])
        if not len(unexplained(whole, aside, THRESHOLD)) and _is_better(
            whole, best, aside
        ):
            return whole, none
    return best, aside


def _episode(maximum: Maximum) -> int:
    """The most dates that one episode spans."""
    return max(int(_EPISODE * maximum.likelihood.model.design.span), _LEAST_EPISODE)


def _is_better(whole: Maximum, trimmed: Maximum, aside: Array) -> bool:
    """Whether the fit to all dates has true regimes, and beats that without `aside`.

    To compare the two on the same dates, `trimmed` takes the others for outliers. They
    occur independently, at their observed rate, and anywhere in the residuals' range.
    """
    likelihood, design = whole.likelihood, trimmed.likelihood.model.design
    output = likelihood.filter_and_smooth(whole.theta[None])
    stretch = np.ones(_episode(whole))
    for regime in range(likelihood.k):
        held = output.smoothed[0].argmax(axis=1) == regime
        spells = len(runs(held))
        if held.sum() <= _BRIEF * spells:
            return False
        if np.convolve(held, stretch).max() > _MOSTLY * held.sum():
            return False
    linear, logs = likelihood.linear, output.log_densities[0]
    outliers = logs[aside - design.order]
    outlier_density = len(aside) / linear.nobs / np.ptp(linear.fit.resid, axis=1).prod()
    gain = (outliers - np.log(outlier_density)).sum()
    log_scale = np.linalg.slogdet(linear.scale)[1]
    llf = (logs[design.positions - design.order] - log_scale).sum()
    return bool(llf + gain > data_llf(trimmed))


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
