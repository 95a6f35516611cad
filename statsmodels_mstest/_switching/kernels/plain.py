"""The log likelihood of any switching model, and its gradient, in plain NumPy.

For regimes s_t that follow a Markov chain, the model is Hamilton's (1989):

    y_t - m_t(s_t) = B(s_t) x_t + sum_l phi_l(s_t) (y_{t-l} - m_{t-l}(s_{t-l})) + e_t,

with e_t ~ N(0, Sigma(s_t)). In the intercept form the lagged means drop out.

This is what the kernels compute, and it runs where they cannot be compiled. The filter
and the smoother are those of Hamilton (1994), Time Series Analysis, section 22.4, with
a state that lists the latest regimes, newest first. By Fisher's identity, the gradient
is that of the log likelihood with known regimes, averaged over the smoothed states.

In einsum, p is a point, t a date, s a state, i and j are regimes, a and b series,
l is a lag and x a regressor. `by` holds the derivatives by the parameters, and a name
such as `by_mean` the derivative by that quantity.
"""

from functools import partial

import numpy as np

from ..._core.arrays import Array, in_batches, rows_per_batch
from ..._core.markov_chain import ergodic_law
from .layout import LEAST_ODDS, FilterInputs, Objective, Parameters, sizes_of, unpack

_ELEMENTS = 2**22  # in the largest array of one batch of points
_LOWEST = -300.0  # log odds, so that no move becomes impossible


def transitions(parameters: Parameters, tvtp: Array) -> Array:
    """A transition matrix for each row of `tvtp`: (..., rows, k, k)."""
    log_odds = np.moveaxis(parameters.logits @ tvtp.T, -1, -3)
    odds = np.exp(np.maximum(log_odds - log_odds.max(axis=-1, keepdims=True), _LOWEST))
    odds *= parameters.sqrt_odds[..., None, :, :] ** 2 + LEAST_ODDS
    return odds / odds.sum(axis=-1, keepdims=True)


def covariances(parameters: Parameters, floor: float) -> Array:
    """Each regime's error covariance."""
    factors = parameters.cov_factors
    return factors @ factors.swapaxes(-1, -2) + floor**2 * np.eye(factors.shape[-1])


def _inverse(matrices: Array) -> Array:
    """NaN for a singular matrix, so that the optimizer rejects the point."""
    regular = np.linalg.slogdet(matrices)[0][..., None, None] != 0
    return np.linalg.inv(np.where(regular, matrices, np.nan))


def _filter_and_smooth(log_steps: Array, first: Array) -> tuple[Array, Array, Array]:
    """The log likelihood up to each date; the states' filtered and smoothed law.

    `log_steps` is log P(s_t | s_{t-1}) + log f(y_t | state): (points, dates, states).
    `first` is the law of the regime before the first date.
    """
    (points, dates, states), k = log_steps.shape, first.shape[1]
    # A history is a state less its oldest regime. Before the first date, only the
    # newest regime matters.
    history = np.log(first * k**2 / states).repeat(states // k**2, axis=1)
    llf, filtered = np.empty((points, dates)), np.empty(log_steps.shape)
    oldest = np.empty((points, dates, states // k, k))  # its law, given the history
    for t in range(dates):
        joint = np.tile(history, k) + log_steps[:, t]
        llf[:, t] = np.logaddexp.reduce(joint, axis=1)
        filtered[:, t] = joint - llf[:, t, None]
        by_history = filtered[:, t].reshape(points, -1, k)
        history = np.logaddexp.reduce(by_history, axis=2)
        oldest[:, t] = np.exp(by_history - history[..., None])
    smoothed, history = np.empty(log_steps.shape), np.exp(history)
    for t in reversed(range(dates)):
        smoothed[:, t] = (history[..., None] * oldest[:, t]).reshape(points, states)
        history = smoothed[:, t].reshape(points, k, -1).sum(axis=1)
    return llf.cumsum(axis=1), np.exp(filtered), smoothed


def _evaluate(inputs: FilterInputs, points: Array, found: Array) -> Array:
    """Fill `found` as an `Objective` does, and return the `record`."""
    sizes, k, lags, (dates, q) = (
        sizes_of(inputs),
        inputs.k,
        inputs.lags,
        inputs.resid.shape,
    )
    theta, by = unpack(points, sizes), unpack(found, sizes)
    at_lag = inputs.regimes.T
    now, before = np.divmod(np.arange(len(at_lag)) * k**2 // len(at_lag), k)
    is_now, is_before, is_at_lag = (np.eye(k)[s] for s in (now, before, at_lag))

    # The error is the linear model's, less the change in the coefficients, less the
    # current regime's lag polynomial applied to each date's own regime's mean.
    count = (len(lags) - 1) * q
    phi = inputs.phi[:, :count] + theta.coefficients[..., :count]
    identity = np.broadcast_to(np.eye(q), (len(points), k, q, q))
    polynomial = np.concatenate([identity, -phi], axis=-1)[:, now]
    polynomial = polynomial.reshape(len(points), len(now), q, len(lags), q)
    exog = inputs.mean_exog[np.maximum(np.arange(dates)[:, None] - lags, 0)]
    means = theta.means[:, None, at_lag] + _sum(
        "pslbx,tlx->ptslb", theta.slopes[:, at_lag], exog
    )
    errors = (
        inputs.resid[:, None]
        - _sum("psax,tx->ptsa", theta.coefficients[:, now], inputs.regressors)
        - _sum("psalb,ptslb->ptsa", polynomial, means)
    )
    covariance = covariances(theta, inputs.floor)
    precision = _inverse(covariance)
    scores = _sum("psab,ptsb->ptsa", precision[:, now], errors)
    log_volume = np.linalg.slogdet(2 * np.pi * covariance)[1][:, None, now]
    log_densities = -0.5 * (log_volume + (scores * errors).sum(axis=-1))

    observed, transition = inputs.observed[:, None], transitions(theta, inputs.tvtp)
    ergodic, fundamental = ergodic_law(transition[:, 0])
    log_steps = np.log(transition[:, :, before, now]) + observed * log_densities
    llf, filtered, smoothed = _filter_and_smooth(log_steps, ergodic)

    weights = observed * smoothed
    by_error = weights[..., None] * scores  # minus the derivative by the error
    by_mean = _sum("ptsa,psalb->ptslb", by_error, polynomial)
    by.means[:] = _sum("pslb,sli->pib", by_mean.sum(axis=1), is_at_lag)
    by.slopes[:] = _sum("ptslb,tlx,sli->pibx", by_mean, exog, is_at_lag)
    by.coefficients[:] = _sum("ptsa,si,tx->piax", by_error, is_now, inputs.regressors)
    by_phi = -_sum("ptsa,ptslb,si->pialb", by_error, means[..., 1:, :], is_now)
    by.coefficients[..., :count] += by_phi.reshape(phi.shape)
    squares = _sum("ptsa,ptsb,si->piab", by_error, scores, is_now)
    expected = (weights.sum(axis=1) @ is_now)[..., None, None] * precision
    by.cov_factors[:] = (squares - expected) @ theta.cov_factors

    # A logit's score is the expected moves less those that it predicts. The first
    # matrix P acts through the ergodic law too: d ergodic = ergodic dP fundamental.
    moves = _sum("pts,si,sj->ptij", smoothed, is_before, is_now)
    start = _sum("pji,pi->pj", fundamental, moves[:, 0].sum(axis=-1) / ergodic - 1)
    moves[:, 0] += ergodic[..., None] * transition[:, 0] * start[:, None]
    by_logit = moves - moves.sum(axis=-1, keepdims=True) * transition
    by.logits[:] = np.moveaxis(by_logit, 1, -1) @ inputs.tvtp.repeat(
        dates // len(inputs.tvtp), axis=0
    )
    # The scale of a row of odds does not matter, so a penalty keeps their sum at 1.
    odds = theta.sqrt_odds**2 + LEAST_ODDS
    excess = odds.sum(axis=-1, keepdims=True) - 1
    by.sqrt_odds[:] = 2 * theta.sqrt_odds * (by_logit.sum(axis=1) / odds - 2 * excess)
    found[:, -1] = llf[:, -1] - (excess**2).sum(axis=(1, 2))
    return np.dstack([filtered @ is_now, llf, smoothed @ is_now])


def _sum(subscripts: str, *arrays: Array) -> Array:
    return np.asarray(np.einsum(subscripts, *arrays, optimize=True))


def _in_batches(inputs: FilterInputs, points: Array, found: Array) -> Array:
    size = rows_per_batch(inputs.resid.size * inputs.regimes.size, _ELEMENTS)
    with np.errstate(all="ignore"):
        return in_batches(partial(_evaluate, inputs), size, points, found)


def objective(inputs: FilterInputs) -> Objective:
    """The log likelihood and its gradient, as a function of the parameters."""
    return partial(_in_batches, inputs)


def record(inputs: FilterInputs, points: Array) -> Array:
    """The filtered probabilities, the log likelihood so far, and the smoothed ones.

    They stand side by side: (points, dates, k + 1 + k).
    """
    return _in_batches(inputs, points, np.empty((len(points), points.shape[1] + 1)))
