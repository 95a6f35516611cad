"""The omnibus statistics, for a batch of series.

The test is this package's own. It averages likelihood ratios over alternatives, as
Andrews and Ploberger (1994) do. Each ratio is against the linear model with normal
errors:

    A  the mean ratio of the two-regime models in `ALTERNATIVES`;
    I  that of i.i.d. errors: half the weight is on the normal, and half on the same
       models with their regimes drawn anew each period;
    G  I for the residuals divided by their GARCH(1,1) volatility, times the Jacobian.

Each row divides A by the ratio of the errors that its null allows:

    normal = log A,    iid = log(A / I),    garch = log(A / (0.05 I + 0.95 G)).

Without that competing model, a statistic would mostly measure how heavy the tails are
or how much volatility clusters, which simulated samples only roughly reproduce. The
functions here named "ratio" return its logarithm.

This module loads numba.
"""

import numpy as np

from .._core.arrays import Array, log_mean_exp, total
from .._core.design import Design
from .._switching.alternatives import (
    HEAVY,
    KINDS,
    Alternatives,
    LinearFit,
    match_moments,
    ridge_fit,
    spread,
)
from .._switching.kernels.averages import mixture_loglik, switching_loglik
from .._switching.kernels.garch import fit_garch

_NORMAL_LOGLIK = -(1 + np.log(2 * np.pi)) / 2  # of one residual, at variance 1
# The weight of G. In a short sample the fitted GARCH is often too weak, and so are the
# simulated samples' GARCH effects. A large weight on G offsets the resulting bias.
_GARCH_WEIGHT = 0.95

# Each line spreads `count` models over ranges of the fields of `Alternatives`. In the
# first block the mean switches, in the second the variance, and in the third both.
# The ranges follow what a sample can reveal. A brief regime can be detected only if it
# is rare and far from the other, while a long one can be even if it differs little.
# Models with heavy-tailed errors keep one outlier from outweighing all other dates.
# fmt: off
ALTERNATIVES = Alternatives(*np.hstack([
    #     count  gap        ratio       share         persistence
    spread(16, (1.6, 3.0), (1.0, 1.0), (0.05, 0.30), (0.00, 0.50)),
    spread(16, (1.3, 3.0), (1.0, 1.0), (0.15, 0.50), (0.50, 0.95)),
    spread( 8, (0.2, 2.4), (1.0, 1.0), (0.20, 0.50), (0.96, 1.00)),
    spread( 8, (1.4, 3.8), (1.0, 1.0), (0.15, 0.50), (0.50, 1.00), HEAVY),

    spread( 8, (0.0, 0.0), (1.6, 2.8), (0.05, 0.35), (0.00, 0.60)),
    spread( 8, (0.0, 0.0), (1.6, 2.8), (0.15, 0.70), (0.60, 0.95)),
    spread( 8, (0.0, 0.0), (1.1, 2.6), (0.20, 0.70), (0.95, 1.00)),
    spread( 8, (0.0, 0.0), (1.4, 4.0), (0.10, 0.70), (0.80, 1.00), HEAVY),

    spread(16, (1.0, 2.3), (1.4, 2.5), (0.05, 0.30), (0.00, 0.60)),
    spread(16, (0.6, 2.0), (1.3, 2.6), (0.15, 0.70), (0.60, 1.00)),
    spread( 8, (0.6, 2.4), (1.3, 3.0), (0.10, 0.60), (0.40, 1.00), HEAVY),
]))
# fmt: on


def _against_normal(design: Design, y: Array) -> Array:
    return log_mean_exp(switching_ratios(design, ridge_fit(design, y)))


def _against_iid(design: Design, y: Array) -> Array:
    fit = ridge_fit(design, y)
    return log_mean_exp(switching_ratios(design, fit)) - iid_ratio(fit.resid)


def _against_garch(design: Design, y: Array) -> Array:
    fit = ridge_fit(design, y)
    iid, garch = iid_ratio(fit.resid), garch_ratio(design, fit.resid)
    competing = _log_average(iid, garch, _GARCH_WEIGHT)
    return log_mean_exp(switching_ratios(design, fit)) - competing


STATISTICS = {"normal": _against_normal, "iid": _against_iid, "garch": _against_garch}


def evidence(design: Design, y: Array) -> Array:
    """Each kind of alternative's share of one series' average ratio."""
    (ratios,) = switching_ratios(design, ridge_fit(design, y))
    weights = np.exp(ratios - ratios.max())
    return np.bincount(ALTERNATIVES.kind, weights, len(KINDS)) / weights.sum()


def switching_ratios(design: Design, fit: LinearFit) -> Array:
    """The ratio of each alternative: (samples, alternatives)."""
    polynomial, sigma = match_moments(ALTERNATIVES, design.lags, fit.inverse)
    loglik = switching_loglik(ALTERNATIVES, design, fit.columns, polynomial, sigma)
    return loglik - design.nobs * _NORMAL_LOGLIK


def iid_ratio(resid: Array) -> Array:
    """The average ratio of i.i.d. errors: I in the module's docstring."""
    loglik = log_mean_exp(mixture_loglik(ALTERNATIVES, resid))
    return _log_average(np.zeros(len(resid)), loglik - resid.shape[-1] * _NORMAL_LOGLIK)


def garch_ratio(design: Design, resid: Array) -> Array:
    """The average ratio of the fitted GARCH: G in the module's docstring."""
    volatility = fit_garch(design, resid)[1]
    # The mixtures are for innovations of variance 1.
    volatility *= np.sqrt(total((resid / volatility) ** 2) / design.nobs)[:, None]
    return iid_ratio(resid / volatility) - total(np.log(volatility))


def _log_average(a: Array, b: Array, weight_of_b: float = 0.5) -> Array:
    return np.logaddexp(a + np.log(1 - weight_of_b), b + np.log(weight_of_b))
