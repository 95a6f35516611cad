"""The omnibus statistics, for a batch of series, and their null distributions.

The test is this package's own. It averages likelihood ratios over alternatives, as
Andrews and Ploberger (1994) do. Each ratio is against the linear model with normal
errors:

    A  the mean ratio of the two-regime models in `alternatives.py`;
    I  that of i.i.d. errors: half the weight is on the normal, and half on the same
       models with their regimes drawn anew each period;
    G  I for the residuals divided by their GARCH(1,1) volatility, times the Jacobian.

Each row divides A by the ratio of the errors that its null allows:

    normal = log A,    iid = log(A / I),    garch = max(log(A / (0.05 I + 0.95 G)), -5).

Without that competing model, a statistic would mostly measure how heavy the tails are
or how much volatility clusters, which simulated samples only roughly reproduce. The
functions here named "ratio" return its logarithm.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array, log_mean_exp, rows_per_batch, total
from ..._core.compiling import warn_if_interpreted
from ..._core.design import Design
from ..._core.error_nulls import NORMAL, ErrorNull
from ..._core.extremes import set_aside
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import MonteCarlo
from ..._core.workers import one_blas_thread
from ..._switching.alternatives import KINDS
from ..._switching.kernels.averages import mixture_loglik, switching_loglik
from ..._switching.kernels.garch import fit_garch
from ..._switching.moment_matching import LinearFit, match_moments, ridge_fit
from .alternatives import ALTERNATIVES
from .options import GARCH_BOUND

_NORMAL_LOGLIK = -(1 + np.log(2 * np.pi)) / 2  # of one residual, at variance 1
# The weight of G. In a short sample the fitted GARCH is often too weak, and so are the
# simulated samples' GARCH effects. A large weight on G offsets the resulting bias.
_GARCH_WEIGHT = 0.95
# The most samples in a batch, and the most values of them and their lags. Batches are
# large, since each sets up the filters anew.
_ROWS, _ELEMENTS = 256, 2**18


class OmnibusOutcome(NamedTuple):
    """The statistics and their null draws, and the sample that gave them."""

    observed: Array  # (rows,)
    simulated: Array  # (reps, rows)
    set_aside: Array  # positions in the whole series
    nobs: int  # of the sample that the last row tested
    evidence: Array  # each kind's share, in that sample


@one_blas_thread
def omnibus_test(
    model: LinearModel, nulls: Sequence[ErrorNull], mc: MonteCarlo
) -> OmnibusOutcome:
    """Rank the average likelihood ratio under each null."""
    warn_if_interpreted()
    # A crash with its rebound looks like a regime, whatever the law of the errors. So
    # the wider nulls leave out extreme dates, the same ones in every simulated sample.
    trimmed, aside = model, np.array([], dtype=int)
    if nulls[-1] is not NORMAL:
        trimmed, aside = set_aside(model)

    observed, simulated, width = [], [], len(model.design.lags) + 1
    batch = min(_ROWS, rows_per_batch(model.y.size * width, _ELEMENTS))
    for null in nulls:
        tested = model if null is NORMAL else trimmed
        compute = partial(STATISTICS[null.name], tested.design)
        observed.append(compute(tested.y)[0])
        simulated.append(null.simulate(tested, compute, mc, batch))

    return OmnibusOutcome(
        np.array(observed),
        np.column_stack(simulated),
        aside,
        trimmed.nobs,
        evidence(trimmed.design, trimmed.y),
    )


def _against_normal(design: Design, y: Array) -> Array:
    return log_mean_exp(switching_ratios(design, ridge_fit(design, y)))


def _against_iid(design: Design, y: Array) -> Array:
    fit = ridge_fit(design, y)
    return log_mean_exp(switching_ratios(design, fit)) - iid_ratio(fit.resid)


def _against_garch(design: Design, y: Array) -> Array:
    fit = ridge_fit(design, y)
    iid, garch = iid_ratio(fit.resid), garch_ratio(design, fit.resid)
    competing = _log_average(iid, garch, _GARCH_WEIGHT)
    regimes = log_mean_exp(switching_ratios(design, fit))
    return np.maximum(regimes - competing, GARCH_BOUND)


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
