"""From a maximum to what users read: coefficients in the data's units, with errors.

The likelihood is maximized for the standardized series u, where y = location + scale u,
and for orthonormal regressors. This module undoes both.

It turns the optimizer's `Parameters`, in standardized units, into `Coefficients`, in
the data's units, and those into a `SwitchingEquation`. The three share some names, but
not their meanings. In the notation of `Coefficients`:

============  =========================  ======================  ===================
name          in `Parameters`            in `Coefficients`       in the equation
============  =========================  ======================  ===================
coefficients  departures of phi, c and   (the whole tuple)       (absent)
              B from least squares
slopes        the departure of G from    B, then G               B, then G
              least squares
means         a regime's shift of the    a regime's long-run     mu, or zero in the
              common mean or intercept   mean                    intercept form
============  =========================  ======================  ===================
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._core.arrays import Array
from .curvature import curvature
from .equation import SwitchingEquation
from .fitting import Maximum
from .kernels.layout import LEAST_ODDS, Parameters
from .likelihood import Likelihood, long_run_level
from .model import LOGIT_UNIT, SwitchingModel

_STEP = 1e-5
# In `matched_to`, the bonus for a regime that keeps its number. It only breaks ties,
# since it is added to covariances of probabilities, which range up to 1/4.
_KEEP_ORDER = 1e-4
# This near to its bound, a probability or a variance is on it.
ZERO_PROBABILITY, _ON_FLOOR = 1e-6, 2e-4
# A coefficient is unidentified if about this share of its gradient, or more, lies along
# directions in which the likelihood is flat. The value is a numerical tolerance.
_FLAT_SHARE = 1e-3


class Coefficients(NamedTuple):
    """Each regime's coefficients, in the data's units.

    For regime s, let A(s) = I - sum_l phi_l(s). Let x be the regressors in the
    intercept, with slopes B(s), and w those in the mean, with slopes G(s).

    In the intercept form, y_t = c(s) + B(s) x_t + sum_l phi_l(s) y_{t-l} + e_t, and

        constants = intercepts = c(s),
        means = A(s)^-1 (c(s) + B(s) mean(x)).

    In the mean form, y_t - mu(s_t) - G(s_t) w_t follows an autoregression with the
    regressors x_t - mean(x) and no intercept, and

        constants = mu(s),
        means = mu(s) + G(s) mean(w),
        intercepts = A(s) mu(s) - B(s) mean(x), in a model without w.

    That is the intercept if the regime never changed. `handover` uses it where the two
    forms are the same model. Any axes before the regimes' are a batch.
    """

    means: Array  # (k, q): the long-run mean if the regime lasted
    constants: Array  # (k, q): what `params` labels const
    intercepts: Array  # (k, q)
    slopes: Array  # (k, q, regressors): B, then G
    phi: Array  # (k, q, lags * q)
    sigmas: Array  # (k, q)
    correlations: Array  # (k, q, q)
    chain: Array  # (k, k - 1, 1): probabilities; if they vary, logits against the last


class StandardErrors(NamedTuple):
    """The precision of the coefficients at a maximum."""

    errors: Coefficients  # NaN where there is none
    # A square root L of the coefficients' covariance V = L'L. Its rows are the batch.
    cov_root: Coefficients
    undetermined: bool  # whether the likelihood is flat along some parameters
    converged: bool  # whether the search finished, and did so at a local maximum


class Regimes(NamedTuple):
    """What tells the regimes apart, in the terms that users read."""

    means: Array  # (k, q); NaN for a regime whose autoregression is not stationary
    sigmas: Array  # (k, q)
    correlations: Array  # (k, q, q)
    transition: Array  # if it varies, each row's mean over its regime's dates

    @property
    def durations(self) -> Array:
        """The number of periods that each regime lasts on average."""
        leaving = (self.transition * (1 - np.eye(len(self.means)))).sum(axis=1)
        with np.errstate(divide="ignore"):
            return 1 / leaving


def _user_slopes(standardized: Array, values: Array) -> tuple[Array, Array]:
    """The map from slopes on standardized columns to those on these; their means."""
    centre = values.mean(axis=0)
    unit = np.abs(values - centre).max(axis=0)
    solution = np.linalg.lstsq((values - centre) / unit, standardized, rcond=None)[0]
    return solution.T / unit, centre


def _chain(likelihood: Likelihood, theta: Array) -> Array:
    """The transition probabilities, or their logits on the user's regressors."""
    parameters, tvtp = likelihood.unpack(theta), likelihood.model.tvtp
    odds = parameters.sqrt_odds**2 + LEAST_ODDS
    if not tvtp.names:
        return (odds / odds.sum(axis=-1, keepdims=True))[..., :-1, None]
    used = tvtp.used
    to_user, centre = _user_slopes(tvtp.standardized[used], tvtp.values[used])
    slopes = LOGIT_UNIT * parameters.logits[..., 1:] @ to_user
    intercepts = np.log(odds) + LOGIT_UNIT * parameters.logits[..., 0] - slopes @ centre
    logits = np.concatenate([intercepts[..., None], slopes], axis=-1)
    return logits[..., :-1, :] - logits[..., -1:, :]


def slopes_on_basis(likelihood: Likelihood, parameters: Parameters) -> Array:
    """The effect of the constant and `intercept_exog`, as slopes on their basis.

    The lags' coefficients contribute too, since they are estimated on lags from which
    that basis has been partialled out.
    """
    linear, count = likelihood.linear, len(likelihood.lag_columns)
    basis = likelihood.regressors[count:].T
    of_lags = parameters.coefficients[..., :count] @ (likelihood.lag_columns @ basis)
    change = (linear.fixed_part() @ basis - of_lags) / linear.nobs
    return parameters.coefficients[..., count:] + change


def sigmas_and_correlations(covariances: Array) -> tuple[Array, Array]:
    """Split covariance matrices into standard deviations and correlations."""
    sigmas = np.sqrt(np.diagonal(covariances, axis1=-2, axis2=-1))
    return sigmas, covariances / sigmas[..., None] / sigmas[..., None, :]


def coefficients(
    likelihood: Likelihood, theta: Array, location: Array | None = None
) -> Coefficients:
    """Undo the standardization of the series and of all regressors.

    With `location`, they are those of the series moved to that location.
    """
    model, linear, parameters = (
        likelihood.model,
        likelihood.linear,
        likelihood.unpack(theta),
    )
    location = linear.location if location is None else location
    scale, count = linear.scale, len(likelihood.lag_columns)
    phi = likelihood.phi(parameters)

    basis = likelihood.regressors[count:].T
    on_basis = slopes_on_basis(likelihood, parameters)
    exog = model.intercept_exog.values[model.design.positions]
    to_user, intercept_centre = _user_slopes(basis[:, 1:], exog)
    intercept_slopes = scale @ on_basis[..., 1:] @ to_user
    used = model.mean_exog.used
    to_user, mean_centre = _user_slopes(
        model.mean_exog.standardized[used], model.mean_exog.values[used]
    )
    mean_slopes = scale @ (parameters.slopes + likelihood.exog_effect) @ to_user

    # The standardized series has the common intercept on_basis[..., 0]. A regime adds
    # `parameters.means` to the mean that this implies, or else to the intercept itself.
    if model.mean_form:
        long_run = long_run_level(phi, on_basis[..., 0]) + parameters.means
    else:
        long_run = long_run_level(phi, on_basis[..., 0] + parameters.means)
    means = location + long_run @ scale.T
    # With A = I - sum of phi, an offset m in the mean is A m in the intercept. From
    # u = c + phi (lags of u) and y = location + scale u, the intercept of y is then
    # scale c + A location, less the effect of the regressors at their means.
    # For phi = [phi_1 ... phi_p], the sum of the phi_l is ``phi @ sum_over_lags``.
    sum_over_lags = np.tile(np.eye(len(scale)), (len(model.ar), 1))
    shift = parameters.means
    if model.mean_form:
        shift = shift - (phi @ sum_over_lags @ shift[..., None])[..., 0]
    # `phi` is that of u. In the data's units each phi_l is scale phi_l scale^-1.
    user_phi = scale @ phi @ np.kron(np.eye(len(model.ar)), np.linalg.inv(scale))
    intercepts = (
        (on_basis[..., 0] + shift) @ scale.T
        + (location - user_phi @ sum_over_lags @ location)
        - intercept_slopes @ intercept_centre
    )
    unit = np.abs(scale).max(axis=1)  # whose square might overflow
    mix = scale / unit[:, None]
    covariances = mix @ likelihood.covariances(parameters) @ mix.T
    sigmas, correlations = sigmas_and_correlations(covariances)
    return Coefficients(
        means=means,
        constants=means - mean_slopes @ mean_centre if model.mean_form else intercepts,
        intercepts=intercepts,
        slopes=np.concatenate([intercept_slopes, mean_slopes], axis=-1),
        phi=user_phi,
        sigmas=unit * sigmas,
        correlations=correlations,
        chain=_chain(likelihood, theta),
    )


def equation_of(model: SwitchingModel, found: Coefficients) -> SwitchingEquation:
    """The equation with these coefficients, for the regressors that `model` uses."""
    count = len(model.intercept_exog.names)
    means, intercepts = np.zeros_like(found.constants), found.constants
    if model.mean_form:  # `constants` is the mean with `intercept_exog` at its means.
        centre = model.intercept_exog.values[model.design.positions].mean(axis=0)
        means, intercepts = found.constants, -found.slopes[..., :count] @ centre
    return SwitchingEquation(
        lags=tuple(map(int, model.design.lags)),
        mean_form=bool(model.mean_form),
        memory=int(model.memory) if len(means) > 1 else 0,
        means=means,
        intercepts=intercepts,
        slopes=found.slopes,
        in_mean=np.arange(found.slopes.shape[-1]) >= count,
        phi=found.phi,
        sigmas=found.sigmas,
        correlations=found.correlations,
        chain=found.chain,
        tvtp_means=model.tvtp.values[model.tvtp.used].mean(axis=0),
    )


def in_order(maximum: Maximum, by_variance: bool = False) -> Maximum:
    """Number the regimes by the first series' mean, else its sigma, else its slopes.

    With `by_variance` the sigma comes first. In the intercept form the mean is the
    prediction at the mean regressors, since a long-run mean may not exist.
    """
    likelihood, model = maximum.likelihood, maximum.likelihood.model
    old, found = (
        likelihood.unpack(maximum.theta),
        coefficients(likelihood, maximum.theta),
    )
    # Only what switches is a key: the rest differs by rounding alone.
    keys = [old.means @ likelihood.linear.scale[0]] if model.mean else []
    if model.variance:
        keys.insert(0 if by_variance else len(keys), found.sigmas[:, 0])
    keys += [
        *found.slopes[:, 0].T[
            np.r_[model.intercept_exog.switching, model.mean_exog.switching]
        ],
        *found.phi[:, 0].T[np.repeat(model.ar, likelihood.sizes.q)],
    ]
    return _renumbered(maximum, np.lexsort(keys[::-1]))


def matched_to(maximum: Maximum, probabilities: Array) -> Maximum:
    """Number the regimes so that they hold the same dates as those of another fit.

    `probabilities` are that fit's, on dates that end with this one's. The numbering
    maximizes the sum of the covariances between the two fits' smoothed probabilities.
    """
    own = maximum.likelihood.filter_and_smooth(maximum.theta[None]).smoothed[0]
    own, other = own[-len(probabilities) :], probabilities[-len(own) :]
    known = ~np.isnan(other[:, 0])
    covariances = other[known].T @ (own[known] - own[known].mean(axis=0)) / known.sum()
    # Where the other fit cannot tell the dates apart, the present order stays.
    scores = covariances + _KEEP_ORDER * np.eye(len(covariances))
    return _renumbered(maximum, linear_sum_assignment(scores, maximize=True)[1])


def _renumbered(maximum: Maximum, order: Array) -> Maximum:
    """The same maximum, in which regime i is what regime ``order[i]`` was."""
    theta = np.empty_like(maximum.theta)
    old, new = map(maximum.likelihood.unpack, (maximum.theta, theta))
    for part, source in zip(new, old, strict=True):
        part[:] = source[order]
    for part in (new.sqrt_odds, new.logits):
        part[:] = part[:, order]
    return maximum._replace(theta=theta)


def data_llf(maximum: Maximum) -> float:
    """The log likelihood in the data's units."""
    linear = maximum.likelihood.linear
    return float(maximum.llf - linear.nobs * np.linalg.slogdet(linear.scale)[1])


def on_floor(maximum: Maximum) -> Array:
    """For each regime, whether its covariance's least eigenvalue is on its bound."""
    likelihood = maximum.likelihood
    covariances = likelihood.covariances(likelihood.unpack(maximum.theta))
    least = np.linalg.eigvalsh(covariances)[:, 0]
    return least < likelihood.model.floor**2 * (1 + _ON_FLOOR)


def standard_errors(
    maximum: Maximum, values: Coefficients, robust: bool
) -> StandardErrors:
    """The standard errors of the coefficients `values` at this maximum.

    By the delta method the covariance is J V J', where V is that of the optimizer's
    parameters and J is the Jacobian of `coefficients`. At a maximum this equals the
    inverse information in the parameters that users read.

    A coefficient is unidentified if it changes along a direction in which the
    likelihood is flat, that is, if its row of J is not orthogonal to those directions.
    Its standard error is then NaN, as is that of a parameter on its bound.
    """
    hessian = curvature(maximum, robust)
    directions, covariance, flat = hessian.directions, hessian.covariance, hessian.flat
    # A large location would swamp the differences. Its own effect is linear in phi.
    location = maximum.likelihood.linear.location
    above, below = (
        coefficients(
            maximum.likelihood, maximum.theta + step * directions, 0 * location
        )
        for step in (_STEP, -_STEP)
    )
    shift = (below.phi - above.phi) @ np.tile(
        location, len(maximum.likelihood.model.ar)
    )
    above = above._replace(
        intercepts=above.intercepts + shift,
        constants=above.constants + shift * (not maximum.likelihood.model.mean_form),
    )
    sizes, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(np.maximum(sizes, 0))
    errors, cov_root = [], []
    for high, low in zip(above, below, strict=True):
        jacobian = np.moveaxis(high - low, 0, -1) / (2 * _STEP)
        cov_root.append(np.moveaxis(jacobian @ root, -1, 0))
        # Each row of J is scaled so that its largest element is between 1/2 and 1. That
        # frees `_FLAT_SHARE` of the data's units, and keeps the squares from
        # overflowing. The factor is a power of two, which adds no rounding error.
        unit = np.ldexp(1.0, np.frexp(np.abs(jacobian).max(axis=-1))[1])
        jacobian /= unit[..., None]
        variance = np.maximum((jacobian @ covariance * jacobian).sum(axis=-1), 0)
        unidentified = np.linalg.norm(jacobian @ flat.T, axis=-1) > _FLAT_SHARE
        errors.append(np.where(unidentified, np.nan, unit * np.sqrt(variance)))
    stderr, floored = Coefficients(*errors), on_floor(maximum)
    stderr.sigmas[floored] = stderr.correlations[floored] = np.nan
    if not maximum.likelihood.model.tvtp.names:
        certain = np.minimum(values.chain, 1 - values.chain) < ZERO_PROBABILITY
        stderr.chain[certain] = np.nan
    converged = maximum.converged and hessian.is_maximum
    return StandardErrors(stderr, Coefficients(*cov_root), bool(len(flat)), converged)


def _mean_transition(maximum: Maximum) -> Array:
    """The mean matrix; a row's dates are weighted by its regime's probability."""
    likelihood = maximum.likelihood
    moves = likelihood.transitions(likelihood.unpack(maximum.theta))
    if len(moves) == 1:
        return moves[0]
    smoothed = likelihood.filter_and_smooth(maximum.theta[None]).smoothed[0]
    weights = np.maximum(smoothed[:-1, :, None], 1e-12)
    return (weights * moves[1 - len(smoothed) :]).sum(axis=0) / weights.sum(axis=0)


def regimes_at(maximum: Maximum, values: Coefficients) -> Regimes:
    """The regimes of a maximum, whose coefficients are `values`."""
    stationary = equation_of(maximum.likelihood.model, values).stationary
    means = np.where(stationary[:, None], values.means, np.nan)
    return Regimes(means, values.sigmas, values.correlations, _mean_transition(maximum))
