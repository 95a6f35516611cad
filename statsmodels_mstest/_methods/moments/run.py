"""The local and maximized Monte Carlo tests of Dufour and Luger (2017), section 3.2.

At the true coefficients phi, the filtered series

    z_t(phi) = y_t - phi_1 y_(t-1) - ... - phi_p y_(t-p)

is the fixed regressors' part plus the errors, so the moments of its residuals have a
distribution with no unknown parameter. Ranking them among the moments of simulated
errors gives the p-value p(phi).

The local test puts the least-squares estimate in place of phi. Several series are first
made uncorrelated, and the moments of all are combined. Its exact form ranks them among
those of samples that are exchangeable with the data instead.

The maximized test takes the largest p(phi) in a region. It is exact if the region holds
the true coefficients and the maximum is found.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._core import limits
from ..._core.aliases import Distribution
from ..._core.arrays import Array
from ..._core.conditioning import EXACT, NEEDS_NORMAL
from ..._core.design import Design
from ..._core.errors import ArgumentError, InputError
from ..._core.formatting import joined
from ..._core.monte_carlo import MonteCarlo, pvalues, settle
from ..._core.workers import one_blas_thread
from ..._inputs import arguments
from ..._inputs.sample import Sample
from ..._results.base import common_fields
from .results import MEANINGS, MomentResults, VectorMomentResults
from .search import LagCoefficients, Region, minimize, search_region
from .statistics import (
    NAMES,
    RULES,
    ErrorLaw,
    KnownDistribution,
    MomentChoice,
    Normal,
    SharedDraws,
    StudentFamily,
    combine,
    moment_statistics,
    simulate_given_fit,
    simulate_null,
)


@dataclass(frozen=True, eq=False)
class StatisticsWithDraws:
    """Statistics, each with its null draws under its own least favourable law."""

    observed: Array  # (statistics,)
    simulated: Array  # (reps, statistics)
    law: Array  # (statistics,): positions in the family of laws


@one_blas_thread
def local_test(
    sample: Sample,
    mc: MonteCarlo,
    moments: Iterable[str],
    dist: str | Distribution,
    df: ArrayLike | None,
    exact: bool,
    shared: SharedDraws | None,
) -> MomentResults:
    """Rank the moments of the least-squares residuals among those of pure errors."""
    model = sample.model
    choice = MomentChoice(moment_names(moments), error_law(dist, df), model.k_series)
    if model.k_series > 1 and not isinstance(choice.law, Normal):
        raise ArgumentError(
            "For several series, lmc takes normal errors only. To allow for any other "
            'law, use likelihood_ratio(errors="iid"); to use dist on each series, '
            "screen()."
        )
    if arguments.flag("exact", exact) and not isinstance(choice.law, Normal):
        raise ArgumentError(
            f'{NEEDS_NORMAL} With another dist, mmc(region="stationary") is exact.'
        )
    observed = observed_moments(model.fit.resid, choice.names)
    if exact:
        null = simulate_given_fit(model, choice, mc)
    else:
        null = simulate_null(model, choice, mc, shared)
    rules = least_favourable(combine(observed, null.coefficients), null.combined)
    each = least_favourable(observed, null.moments)
    fields = _fields(sample, mc, choice, rules, each, exact=exact)
    if model.k_series == 1:
        return MomentResults(**fields)
    # From the whitened series back to the data's own.
    each_lag = np.kron(np.eye(len(model.design.lags)), np.linalg.inv(model.scale))
    fields |= {
        "alternative_hypothesis": "The means, the covariance or both have regimes.",
        "_phi": model.scale @ model.fit.phi @ each_lag,
        "_resid": model.fit.resid,
    }
    return VectorMomentResults(**fields, _series_names=sample.names)


@one_blas_thread
def maximized_test(
    sample: Sample,
    mc: MonteCarlo,
    region: str | ArrayLike,
    n_se: float,
    moments: Iterable[str],
    dist: str | Distribution,
    df: ArrayLike | None,
    shared: SharedDraws | None,
) -> MomentResults:
    """Find the coefficients in the region that give each rule its largest p-value."""
    model = sample.one_series("mmc").model
    choice = MomentChoice(moment_names(moments), error_law(dist, df))
    searched = search_region(LagCoefficients.of(model), region, n_se)
    observed = observed_moments(model.fit.resid, choice.names)
    null = simulate_null(model, choice, mc, shared)
    combined = combine(observed, null.coefficients)
    each = least_favourable(observed, null.moments)
    if not model.design.lags:
        rules = least_favourable(combined, null.combined)
        return MomentResults(**_fields(sample, mc, choice, rules, each, searched))

    # The null draws do not depend on phi, so the largest p-value belongs to the
    # smallest statistic. There is one to minimize for each law and rule.
    minima = minimize(
        model, choice.names, searched, null.coefficients, combined, mc.workers
    )
    rules = least_favourable(minima.value.reshape(combined.shape), null.combined)
    chosen = np.ravel_multi_index((rules.law, [0, 1]), combined.shape)
    sweep = np.array([minima.sweep_phi[chosen[-1]], minima.sweep_value[chosen[-1]]])
    fields = _fields(sample, mc, choice, rules, each, searched)
    fields |= {"_phi": minima.phi[chosen], "_sweep": sweep}
    return MomentResults(**fields)


def observed_moments(resid: Array, names: str) -> Array:
    """The moments of each row of `resid`, in one flat array. All must be defined."""
    moments = moment_statistics(resid, names).reshape(-1, len(names))
    defined = np.isfinite(moments.sum(axis=0))
    if not defined.all():
        raise InputError(
            "The residuals take too few distinct values to compute "
            f"{joined(list(compress(names, ~defined)))}. The moment tests are for "
            "continuous data. Choose other moments, or for one series permutation()."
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
    return StatisticsWithDraws(chosen, simulated[:, law, each], law)


def moment_names(moments: Iterable[str]) -> str:
    """The chosen moments, from a string of letters or a list of them."""
    letters = list(moments) if isinstance(moments, str) else moments
    return "".join(arguments.choices("moment", letters, tuple(NAMES)))


def error_law(dist: str | Distribution, df: ArrayLike | None) -> ErrorLaw:
    """The law, or family of laws, of the null's errors."""
    law = arguments.distribution(dist, ("normal", "t"))
    if law != "t":
        if df is not None:
            raise ArgumentError(
                "df is the set that dist='t' searches. Pass dist='t' as well, or "
                "freeze known degrees of freedom, as in dist=stats.t(5)."
            )
        return (
            Normal()
            if law == "normal" or law.dist.name == "norm"
            else KnownDistribution(law)
        )
    if df is None:
        return StudentFamily()
    values = np.unique(arguments.numbers("df", df))
    if not (values.size and (values >= 1).all()):
        raise ArgumentError(
            f"df must hold numbers of at least 1 (np.inf is the normal), not {df!r}."
        )
    if len(values) > limits.DEGREES_OF_FREEDOM:
        raise ArgumentError(
            f"df has {len(values):,} values, and the limit is "
            f"{limits.DEGREES_OF_FREEDOM}. The p-value moves slowly with them: about "
            "ten, closer together at the low end, are enough."
        )
    return StudentFamily(tuple(values.tolist()))


def _fields(
    sample: Sample,
    mc: MonteCarlo,
    choice: MomentChoice,
    rules: StatisticsWithDraws,
    moments: StatisticsWithDraws,
    region: Region | None = None,
    exact: bool = False,
) -> dict[str, Any]:
    """The fields of `MomentResults`, for one series at the least-squares estimate."""
    model, law = sample.model, choice.law
    searched = law.df if isinstance(law, StudentFamily) else None
    kind = "Local" if region is None else "Maximized"
    return {
        **common_fields(
            sample,
            mc.seed,
            rules.observed,
            rules.simulated,
            EXACT if exact else law,
            (),
            standing=_explanations(model.design, choice, region, exact),
        ),
        "alternative_hypothesis": (
            "The mean, the variance or both switch between regimes."
        ),
        "df_searched": searched,
        "_title": f"{kind} Monte Carlo Moment Test",
        "_rows": RULES,
        "_df": np.array(searched)[rules.law] if searched else None,
        "_lags": model.design.lags,
        "_phi": np.array([model.fit.phi[0]] * len(RULES)),
        "_moment_names": choice.names,
        "_moments": moments.observed,
        "_simulated_moments": settle(moments.observed, moments.simulated),
        "_resid": model.fit.resid[0],
        "_sweep": None,
    }


def _explanations(
    design: Design, choice: MomentChoice, region: Region | None, exact: bool
) -> list[str]:
    """What the rows are, and what their p-values guarantee."""
    meanings = ", ".join(f"{name} ({MEANINGS[name]})" for name in choice.names)
    notes = [f"min and prod combine {meanings}; each is shown as -log(1 - F)."]
    if exact:
        return notes
    if not design.lags:
        notes.append("Without lags the test is exact.")
    elif region is None:
        notes.append(
            "The coefficients are fixed at their least-squares estimate, which is "
            "valid in large samples."
        )
    else:
        notes.append(f"Each p-value is the largest over {region.description}")
    if isinstance(choice.law, StudentFamily):
        listed = ", ".join(f"{df:g}" for df in choice.law.df)
        notes.append(
            f"Each p-value is the largest over the degrees of freedom {listed}."
        )
    return notes
