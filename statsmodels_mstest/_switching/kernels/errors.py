"""The part of each state's error that comes from the regimes' means, on lanes.

A state's error is its current regime's innovation (see `innovations`), less the offset

    m_t(s_t) - sum_l phi_l(s_t) m_{t-l}(s_{t-l}),

where the sum runs over the lags in the mean form, and is empty in the intercept form.
The mean m_t(s) is a constant plus the effect of `mean_exog`. If no slope on that
switches, its effect counts in the innovation, and one date's offsets serve all.
"""

import numpy as np

from ..._core.arrays import Array
from ..._core.compiling import borrowing, plain_loops
from .layout import FilterInputs, Parameters


@borrowing
def lag_weight(phi: Array, change: Array, a: int, age: int, b: int) -> float:
    """The weight of series b at `lags[age]`, in one regime's error of series a."""
    if not age:
        return 1.0 if a == b else 0.0
    column = np.uintp((age - 1) * len(phi) + b)
    return -(phi[a, column] + change[a, column])


@borrowing
def _set_means(
    inputs: FilterInputs, theta: Parameters, date: int, b: int, means: Array
) -> None:
    """Each regime's mean of series b."""
    plain_loops()
    for regime in range(len(means)):
        means[regime] = theta.means[regime, b]
        for i in range(inputs.mean_exog.shape[1] if inputs.slopes_switch else 0):
            means[regime] += theta.slopes[regime, b, i] * inputs.mean_exog[date, i]


@borrowing
def set_offsets(
    inputs: FilterInputs, theta: Parameters, start: int, offsets: Array, means: Array
) -> None:
    """Fill (dates, q, states) from the date `start` on. `means` is work space."""
    plain_loops()
    regimes, k, (count, q, states) = inputs.regimes, len(means), offsets.shape
    each = states // k
    for t in range(count):
        for a in range(q):
            for state in range(states):
                offsets[t, a, state] = 0.0
        for age in range(len(inputs.lags)):
            for b in range(q):
                _set_means(
                    inputs, theta, max(start + t - inputs.lags[age], 0), b, means
                )
                for now in range(k):
                    for a in range(q):
                        weight = lag_weight(
                            inputs.phi, theta.coefficients[now], a, age, b
                        )
                        for past in range(each):
                            j = np.uintp(now * each + past)
                            offsets[t, a, j] += weight * means[regimes[age, j]]


@borrowing
def add_offsets_gradient(
    inputs: FilterInputs,
    theta: Parameters,
    start: int,
    scores: Array,
    by: Parameters,
    scratch: Array,
) -> None:
    """Add the offsets' part of the gradient to `by`, and reset `scores` to zero."""
    plain_loops()
    means, by_mean = scratch[0], scratch[1]
    regimes, k, (count, q, states) = inputs.regimes, len(means), scores.shape
    each = states // k
    for t in range(count):
        for age in range(len(inputs.lags)):
            date = max(start + t - inputs.lags[age], 0)
            for b in range(q):
                _set_means(inputs, theta, date, b, means)
                for regime in range(k):
                    by_mean[regime] = 0.0
                for now in range(k):
                    for a in range(q):
                        weight = lag_weight(
                            inputs.phi, theta.coefficients[now], a, age, b
                        )
                        by_weight = 0.0
                        for past in range(each):
                            j = np.uintp(now * each + past)
                            by_mean[regimes[age, j]] += scores[t, a, j] * weight
                            by_weight += scores[t, a, j] * means[regimes[age, j]]
                        if age:
                            by.coefficients[now, a, (age - 1) * q + b] -= by_weight
                for regime in range(k):
                    by.means[regime, b] += by_mean[regime]
                    for i in range(
                        inputs.mean_exog.shape[1] if inputs.slopes_switch else 0
                    ):
                        by.slopes[regime, b, i] += (
                            by_mean[regime] * inputs.mean_exog[date, i]
                        )
        for a in range(q):
            for state in range(states):
                scores[t, a, state] = 0.0
