"""The null samples of the Monte Carlo likelihood-ratio test.

They are drawn from a fitted switching model, with the data's regressors and first
values, in the standardized units of the `Likelihood` in which they are fitted again.
"""

import numpy as np

from .._core.arrays import Array
from .._core.markov_chain import ergodic_probabilities, regime_paths
from .equation import Data, SwitchingEquation
from .estimates import sigmas_and_correlations, slopes_on_basis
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
