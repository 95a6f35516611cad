"""What the regimes' means add to a state's prediction, on lanes.

That is m_t(s_t) - sum phi_l(s_t) m_{t-l}(s_{t-l}), over the lags that the model
remembers; in the intercept form there are none. The mean m_t(s) is a constant plus
the effect of any level regressors whose slopes switch. Without those,
one date's offsets serve all.
"""

from ...core.arrays import Array
from .compiling import inner
from .lanes import plain_loops, zeros
from .layout import FilterInputs, Parameters


@inner
def _lagged_means(inputs: FilterInputs, parameters: Parameters, date: int) -> Array:
    """Each regime's means at this date, then at each remembered lag."""
    plain_loops()
    slopes, mean_exog = parameters.slopes, inputs.mean_exog
    k, q = parameters.means.shape
    means = zeros((len(inputs.lags), k, q))
    for age in range(len(means)):
        then = max(date - inputs.lags[age], 0)
        for regime in range(k):
            for a in range(q):
                mean = parameters.means[regime, a]
                for i in range(mean_exog.shape[1] * inputs.slopes_switch):
                    mean += slopes[regime, a, i] * mean_exog[then, i]
                means[age, regime, a] = mean
    return means


@inner
def offsets_at(inputs: FilterInputs, parameters: Parameters, date: int) -> Array:
    """The offset of each density and series."""
    plain_loops()
    means, regimes = _lagged_means(inputs, parameters, date), inputs.regimes
    coefficients, q = parameters.coefficients, means.shape[2]
    offsets = zeros((len(regimes), q))
    for j in range(len(regimes)):
        now = regimes[j, 0]
        for a in range(q):
            offset = means[0, now, a]
            for lag in range(len(means) - 1):
                for b in range(q):
                    phi = inputs.phi[a, lag * q + b] + coefficients[now, a, lag * q + b]
                    offset -= phi * means[lag + 1, regimes[j, lag + 1], b]
            offsets[j, a] = offset
    return offsets


@inner
def add_offsets_gradient(
    inputs: FilterInputs,
    parameters: Parameters,
    date: int,
    by_offset: Array,
    by: Parameters,
) -> None:
    """Pass the gradient in the offsets on to the parameters, and reset it to zero."""
    plain_loops()
    means, regimes = _lagged_means(inputs, parameters, date), inputs.regimes
    coefficients, by_coefficient = parameters.coefficients, by.coefficients
    by_mean, q = zeros(means.shape), means.shape[2]
    for j in range(len(regimes)):
        now = regimes[j, 0]
        for a in range(q):
            pull, by_offset[j, a] = by_offset[j, a], 0.0
            by_mean[0, now, a] += pull
            for lag in range(len(means) - 1):
                past = regimes[j, lag + 1]
                for b in range(q):
                    phi = inputs.phi[a, lag * q + b] + coefficients[now, a, lag * q + b]
                    by_mean[lag + 1, past, b] -= pull * phi
                    by_coefficient[now, a, lag * q + b] -= (
                        pull * means[lag + 1, past, b]
                    )
    for age in range(len(means)):
        then = max(date - inputs.lags[age], 0)
        for regime in range(means.shape[1]):
            for a in range(q):
                by.means[regime, a] += by_mean[age, regime, a]
                for i in range(inputs.mean_exog.shape[1] * inputs.slopes_switch):
                    by.slopes[regime, a, i] += (
                        by_mean[age, regime, a] * inputs.mean_exog[then, i]
                    )
