"""The local Monte Carlo test of Dufour and Luger (2017), section 3.2.

At the true coefficients phi, the filtered series

    z_t(phi) = y_t - phi_1 y_(t-1) - ... - phi_p y_(t-p)

is the fixed regressors' part plus the errors, so the moments of its residuals have a
distribution with no unknown parameter. The local test puts the least-squares estimate
in place of phi, and ranks the statistics among those of simulated errors. Several
series are first made uncorrelated, and the moments of all are combined.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Array
from ..._core.errors import InputError
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import MonteCarlo, count_failures, pvalues, settle
from ..._core.workers import one_blas_thread
from . import first_level
from .laws import ErrorLaw
from .null_draws import MomentChoice, SharedDraws, simulate_null
from .statistic import moment_statistics


@dataclass(frozen=True, eq=False)
class StatisticsWithDraws:
    """Statistics, each with its null draws under its own least favourable law."""

    observed: Array  # (statistics,)
    simulated: Array  # (reps, statistics)
    law: Array  # (statistics,): positions in the family of laws
    failures: int


@dataclass(frozen=True, eq=False)
class MomentOutcome:
    """A moment test's numbers."""

    rules: StatisticsWithDraws
    moments: StatisticsWithDraws  # at the least-squares estimate
    phi: Array | None = None  # (rules, lags), where a search has moved from there
    sweep: Array | None = None  # (2, lags, points): phi and the product statistic


@one_blas_thread
def local_test(
    model: LinearModel,
    names: str,
    law: ErrorLaw,
    mc: MonteCarlo,
    shared: SharedDraws | None = None,
) -> MomentOutcome:
    """Rank the moments of the least-squares residuals among those of pure errors."""
    moments = observed_moments(model.fit.resid, names)
    null = simulate_null(model, MomentChoice(names, law, model.k_series), mc, shared)
    combined = first_level.combine(moments, null.coefficients)
    return MomentOutcome(
        least_favourable(combined, null.combined),
        least_favourable(moments, null.moments),
    )


def observed_moments(resid: Array, names: str) -> Array:
    """The moments of each row of `resid`, in one flat array. All must be defined."""
    moments = moment_statistics(resid, names).reshape(-1, len(names))
    defined = np.isfinite(moments.sum(axis=0))
    if not defined.all():
        usable = "".join(name for name, ok in zip(names, defined, strict=True) if ok)
        undefined = " and ".join(name for name in names if name not in usable)
        other = "permutation(), or " if len(moments) == 1 else ""
        raise InputError(
            f"The residuals take too few distinct values to compute {undefined}. The "
            f"moment tests are meant for continuous data: use {other}"
            f"moments={usable or 'SK'!r}."
        )
    return moments.ravel()


def least_favourable(observed: Array, simulated: Array) -> StatisticsWithDraws:
    """For each statistic, take the law that gives it the largest p-value.

    `simulated` has shape (reps, laws, statistics). `observed` may differ by law.
    """
    _, laws, count = simulated.shape
    each, law = np.arange(count), np.zeros(count, dtype=int)
    if laws > 1:
        by_law = pvalues(observed, settle(observed, simulated))
        # Among laws that tie, take the last: the one nearest the normal.
        law = laws - 1 - by_law[::-1].argmax(axis=0)
    chosen = observed if observed.ndim == 1 else observed[law, each]
    return StatisticsWithDraws(
        chosen, simulated[:, law, each], law, count_failures(simulated)
    )
