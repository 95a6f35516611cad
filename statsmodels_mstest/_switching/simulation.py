"""The null samples of the Monte Carlo likelihood-ratio test.

They are drawn from a fitted switching model, with the data's regressors and first
values, in the standardized units of the `Likelihood` in which they are fitted again.
"""

import numpy as np

from .._core.arrays import Array
from .._core.markov_chain import ergodic_probabilities, regime_paths
from .equation import Data, SwitchingEquation
from .estimates import sigmas_and_correlations, slopes_on_basis
from .fitting import Maximum
from .likelihood import Likelihood


def draw_regimes(likelihood: Likelihood, theta: Array, uniforms: Array) -> Array:
    """Paths over the whole series' dates, from a row of `uniforms` for each."""
    transition = likelihood.transitions(likelihood.unpack(theta))
    # In the intercept form the chain starts with the first residual.
    start = likelihood.model.design.order - likelihood.model.lead
    first = ergodic_probabilities(transition[0])
    paths = regime_paths(transition, first, uniforms[:, start:])
    return np.pad(paths, ((0, 0), (start, 0)))


def simulate(
    likelihood: Likelihood, theta: Array, regimes: Array, errors: Array
) -> Array:
    """The series for one path of `regimes`, and white `errors` of shape (q, nobs).

    It keeps the observed values at the dates without a residual: the first lags, and
    those that follow excluded dates.
    """
    model, parameters = likelihood.model, likelihood.unpack(theta)
    on_basis = slopes_on_basis(likelihood, parameters)
    slopes = np.concatenate([on_basis, parameters.slopes], axis=-1)
    sigmas, correlations = sigmas_and_correlations(likelihood.covariances(parameters))
    equation = SwitchingEquation(
        lags=model.design.lags,
        mean_form=model.mean_form,
        memory=model.memory,
        means=parameters.means * model.mean_form,
        intercepts=parameters.means * (not model.mean_form),
        slopes=slopes,
        in_mean=np.arange(slopes.shape[-1]) >= on_basis.shape[-1],
        phi=likelihood.phi(parameters),
        sigmas=sigmas,
        correlations=correlations,
        chain=np.empty(0),  # the regimes are given
    )
    dates, y = model.design.positions, likelihood.linear.y.T.copy()
    white, x = np.zeros(y.shape), np.zeros((len(y), slopes.shape[-1]))
    y[dates], white[dates] = np.nan, errors.T
    x[dates, : on_basis.shape[-1]] = model.design.basis.T * model.design.nobs**0.5
    x[:, on_basis.shape[-1] :] = model.mean_exog.standardized
    simulated = equation.simulate(regimes[None], white[None], Data(y, x, x[:, :0]))
    return np.ascontiguousarray(simulated[0].T)


def regimes_given_data(fit: Maximum, uniforms: Array) -> Array:
    """Paths of the regimes given the data, one for each row of `uniforms`.

    A chain that was fitted to one long spell often runs through a whole sample without
    any. The ratio has no chi-squared limit in such samples, and a test that simulated
    them would lose much of its power. These paths have the data's own spells.

    They are drawn backwards in time, as in Chib (1996):

        P(s_t = i | s_{t+1} = j, data) is proportional to P(s_t = i | data to t) p_ij.

    Where past regimes enter the mean, that is Kim's (1994) approximation.
    """
    likelihood = fit.likelihood
    filtered = likelihood.filter_and_smooth(fit.theta[None]).filtered[0]
    transition = likelihood.transitions(likelihood.unpack(fit.theta))
    joint = filtered[:-1, :, None] * transition[1 - len(filtered) :]
    backward = (joint / joint.sum(axis=1, keepdims=True)).swapaxes(1, 2)[::-1]
    # The first date of a path takes no matrix. The first lags share the next regime.
    order, matrices = likelihood.model.design.order, np.r_[backward[:1], backward]
    paths = regime_paths(matrices, filtered[-1], uniforms[:, order:])[:, ::-1]
    return np.pad(paths, ((0, 0), (order, 0)), mode="edge")


def white_errors(fit: Maximum, regimes: Array) -> Array:
    """The errors, (q, nobs), with which `simulate` would give the data on this path.

    `layout.Parameters` has the formula.
    """
    likelihood, model = fit.likelihood, fit.likelihood.model
    parameters, dates = likelihood.unpack(fit.theta), model.design.positions
    now, mean_exog = regimes[dates], model.mean_exog.standardized
    means = parameters.means[regimes] + np.einsum(
        "tax,tx->ta", parameters.slopes[regimes], mean_exog
    )
    errors = likelihood.linear.fit.resid.T - means[dates]
    errors -= np.einsum(
        "tax,xt->ta", parameters.coefficients[now], likelihood.regressors
    )
    if model.mean_form:
        lagged = means[dates[:, None] - model.design.lags].reshape(len(dates), -1)
        errors += np.einsum("tal,tl->ta", likelihood.phi(parameters)[now], lagged)
    whiteners = np.linalg.inv(np.linalg.cholesky(likelihood.covariances(parameters)))
    return np.einsum("tab,tb->at", whiteners[now], errors)


def permuted_within_regimes(fit: Maximum, regimes: Array, keys: Array) -> Array:
    """The data's `white_errors`, with each regime's dates in the order of `keys`.

    Each regime keeps the law of its errors, however heavy the tails. What is lost is
    only their order in time, and so any further regime that persists.
    """
    now, errors = (
        regimes[fit.likelihood.model.design.positions],
        white_errors(fit, regimes),
    )
    errors[:, np.argsort(now, kind="stable")] = errors[:, np.lexsort((keys, now))]
    return errors
