"""What each regime's own coefficients leave of the series, on lanes.

A state's error is its current regime's innovation, less the state's offset.
"""

import numpy as np

from ...core.arrays import Array
from .compiling import inner
from .lanes import empty, plain_loops
from .layout import FilterInputs, Parameters


@inner
def innovations(
    inputs: FilterInputs, parameters: Parameters, start: int, count: int
) -> Array:
    """For `count` dates, each regime and each series."""
    plain_loops()
    resid, regressors, mean_exog = inputs.resid, inputs.regressors, inputs.mean_exog
    coefficients, slopes, phi = parameters.coefficients, parameters.slopes, inputs.phi
    k, q, width = coefficients.shape
    found = empty((count, k, q))
    for now in range(k):
        for a in range(q):
            for t in range(count):
                date = np.uintp(start + t)
                left = resid[date, a]
                for i in range(width):
                    left -= coefficients[now, a, i] * regressors[date, i]
                found[t, now, a] = left
        # Only one series has level regressors. They are filtered as it is.
        for i in range(0 if inputs.slopes_switch else mean_exog.shape[1]):
            for age in range(len(inputs.lags)):
                effect = slopes[now, 0, i]
                if age:
                    effect *= 0.0 - phi[0, age - 1] - coefficients[now, 0, age - 1]
                for t in range(count):
                    found[t, now, 0] -= (
                        effect * mean_exog[max(start + t - inputs.lags[age], 0), i]
                    )
    return found


@inner
def add_innovations_gradient(
    inputs: FilterInputs,
    parameters: Parameters,
    start: int,
    pulls: Array,
    by: Parameters,
) -> None:
    """Pass on `pulls`: how the likelihood rises as each innovation falls."""
    plain_loops()
    regressors, mean_exog, by_coefficient = (
        inputs.regressors,
        inputs.mean_exog,
        by.coefficients,
    )
    count, k, q = pulls.shape
    for now in range(k):
        for a in range(q):
            for t in range(count):
                date, pull = np.uintp(start + t), pulls[t, now, a]
                for i in range(regressors.shape[1]):
                    by_coefficient[now, a, i] += pull * regressors[date, i]
        for i in range(0 if inputs.slopes_switch else mean_exog.shape[1]):
            for age in range(len(inputs.lags)):
                total = 0.0
                for t in range(count):
                    total += (
                        pulls[t, now, 0]
                        * mean_exog[max(start + t - inputs.lags[age], 0), i]
                    )
                if age:
                    by_coefficient[now, 0, age - 1] -= (
                        total * parameters.slopes[now, 0, i]
                    )
                    total *= (
                        0.0
                        - inputs.phi[0, age - 1]
                        - parameters.coefficients[now, 0, age - 1]
                    )
                by.slopes[now, 0, i] += total
