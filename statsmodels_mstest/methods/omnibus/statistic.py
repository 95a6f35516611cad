"""The omnibus statistics, for a batch of series.

Each ratio is a log likelihood ratio against the linear model with normal errors.
"""

import numpy as np

from ...core.arrays import Array, total
from ...core.design import Design
from ...switching.alternatives import KINDS
from ...switching.kernels.averages import mixture_loglik, switching_loglik
from ...switching.kernels.garch import fit_garch
from ...switching.moment_matching import LinearFit, match_moments, ridge_fit
from .alternatives import ALTERNATIVES

_NORMAL_LOGLIK = -(1 + np.log(2 * np.pi)) / 2  # of one residual, at variance 1
# Where GARCH fits far better than regimes, the statistic falls with the sample's length
# at a rate that depends on the GARCH's exact parameters, and its rank means nothing.
# So it stops here, where ties count against rejection.
GARCH_BOUND = -5.0
# GARCH's weight in the garch row's rival. A short sample's fit often finds too little
# of it, and the simulations inherit that; a rival that leans to GARCH makes up for it.
_GARCH_WEIGHT = 0.95


def statistic(errors: str, design: Design, y: Array) -> Array:
    """The average ratio of the alternatives, over that of the errors the null allows.

    Without that rival, the statistic would mostly measure how heavy the tails are or
    how much volatility clusters, which simulated samples only roughly reproduce.
    """
    fit = ridge_fit(design, y)
    regimes = _log_mean_exp(switching_ratios(design, fit))
    if errors == "normal":
        return regimes
    iid = iid_ratio(fit.resid)
    if errors == "iid":
        return regimes - iid
    rivals = _log_average(iid, garch_ratio(design, fit.resid), _GARCH_WEIGHT)
    return np.maximum(regimes - rivals, GARCH_BOUND)


def evidence(design: Design, y: Array) -> Array:
    """Each kind of alternative's share of one series' average ratio."""
    (ratios,) = switching_ratios(design, ridge_fit(design, y[None]))
    weights = np.exp(ratios - ratios.max())
    return np.bincount(ALTERNATIVES.kind, weights, len(KINDS)) / weights.sum()


def switching_ratios(design: Design, fit: LinearFit) -> Array:
    """The ratio of each alternative: (samples, alternatives)."""
    polynomial, sigma = match_moments(ALTERNATIVES, design.lags, fit.inverse)
    loglik = switching_loglik(ALTERNATIVES, design, fit.columns, polynomial, sigma)
    return loglik - design.nobs * _NORMAL_LOGLIK


def iid_ratio(resid: Array) -> Array:
    """The average ratio of i.i.d. errors: normal, or an alternative without memory."""
    loglik = _log_mean_exp(mixture_loglik(ALTERNATIVES, resid))
    return _log_average(np.zeros(len(resid)), loglik - resid.shape[-1] * _NORMAL_LOGLIK)


def garch_ratio(design: Design, resid: Array) -> Array:
    """The average ratio of the fitted GARCH, over the same laws for its innovations."""
    volatility = fit_garch(design, resid)[1]
    # The mixtures are for innovations of variance 1.
    volatility *= np.sqrt(total((resid / volatility) ** 2) / design.nobs)[:, None]
    return iid_ratio(resid / volatility) - total(np.log(volatility))


def _log_mean_exp(values: Array) -> Array:
    top = values.max(axis=-1)
    return top + np.log(total(np.exp(values - top[..., None])) / values.shape[-1])


def _log_average(a: Array, b: Array, weight_of_b: float = 0.5) -> Array:
    return np.logaddexp(a + np.log(1 - weight_of_b), b + np.log(weight_of_b))
