"""Maximum likelihood, for one regime and then for each further one.

The likelihood has many local maxima, so each fit is the best from many starts. With
`markov` the regimes follow a Markov chain. Without it they are i.i.d., so that all rows
of the transition matrix are equal and the model is a mixture.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._core.arrays import Array
from .._core.markov_chain import ergodic_probabilities
from .constraints import common_directions, free_directions
from .kernels.layout import LEAST_ODDS, WIDTH
from .likelihood import Likelihood
from .starts import level_starts, split_starts

# A climb ends when its next step would gain less. The rough ones take half the steps.
_TOLERANCE, _ROUGH = 1e-9, 1e-2
_DISTINCT = 0.1  # Rough climbs that end nearer, in every parameter, are on one peak.
_CHEAP_STATES = 64  # The most states in the filter that all starts go through.
# How many times `starts` a third or later regime gets. On 117 FRED-QD series with one
# lag, 2, 4 and 6 missed the best of 800 starts in 9.4%, 3.4% and 1.7% of the fits.
_MORE_STARTS = 6
# Log likelihoods this close are equal, up to the optimizer's error.
SAME = 1e-7
# A penalty is not flat at a maximum, so the optimizer's error moves it by more.
_SAME_SCORE = 1e-3
# With 100 dates, 4 lags and sigmas 1 and 2, a weight of 1 left the smaller sigma off
# twofold in 11% of fits, and this one in 2%.
_PENALTY = 2.0
_SPIKE = _PENALTY * math.log(100) ** 2  # that of sigmas 100 times apart


class Maximum(NamedTuple):
    """The best point found. Its log likelihood is that of the standardized series."""

    likelihood: Likelihood
    theta: Array
    llf: float
    converged: bool = True  # False if the search ran out of evaluations
    # The same for the restricted models that were fitted on the way, against which a
    # likelihood ratio measures this one.
    restricted_converged: bool = True

    @property
    def score(self) -> float:
        """What chooses among local maxima: the log likelihood less `penalties`."""
        return self.llf - float(penalties(self.likelihood, self.theta[None])[0])

    def compared_with(self, *restricted: "Maximum") -> "Maximum":
        """This maximum, with a record of whether the `restricted` fits converged."""
        converged = all(x.converged and x.restricted_converged for x in restricted)
        return self._replace(
            restricted_converged=self.restricted_converged and converged
        )


def _is_point_mass(likelihood: Likelihood, points: Array) -> Array:
    """Whether some regime fits scattered dates exactly, as a rounded value allows.

    Only the tiny floor bounds the likelihood there, so that is no maximum. Two regimes
    on the floor are real: a peg, which lasts; and an outlier, whose dates are too few
    to have a covariance.
    """
    variances = np.linalg.eigvalsh(likelihood.covariances(likelihood.unpack(points)))
    exact = variances[..., 0] < 4 * likelihood.model.floor**2
    for point in np.flatnonzero(exact.any(axis=1)):
        moves = likelihood.transitions(likelihood.unpack(points[point])).mean(axis=0)
        dates = ergodic_probabilities(moves) * likelihood.linear.nobs
        exact[point] &= (moves.diagonal() < 0.5) & (dates > likelihood.sizes.q + 0.5)
    return np.asarray(exact.any(axis=1))


def penalties(likelihood: Likelihood, points: Array) -> Array:
    """What counts against each point, when we choose among local maxima.

    The highest maximum is often a spike: a regime that fits a few dates almost exactly.
    So we take the one with the largest

        log likelihood - 2 log(largest sigma / smallest sigma)^2.

    For several series, the ratio is the largest between two regimes in any direction.
    The penalty only chooses: the estimates are those of an ordinary local maximum.
    """
    if not (likelihood.model.penalized and likelihood.model.variance):
        return np.zeros(len(points))
    covariances = likelihood.covariances(likelihood.unpack(points))
    variances, axes = np.linalg.eigh(covariances)
    whiteners = (axes / np.sqrt(np.abs(variances))[..., None, :])[:, :, None]
    # Each regime's covariance, in the units of each other's.
    pairs = whiteners.swapaxes(-1, -2) @ covariances[:, None] @ whiteners
    log_ratio = np.log(np.linalg.eigvalsh(pairs).max(axis=(1, 2, 3))) / 2
    return np.where(_is_point_mass(likelihood, points), np.inf, _PENALTY * log_ratio**2)


def _linear_llf(likelihood: Likelihood) -> float:
    """The log likelihood at least squares, for white residuals."""
    return float(-likelihood.linear.fit.resid.size / 2 * (1 + np.log(2 * np.pi)))


def _climb(
    likelihood: Likelihood,
    starts: Array,
    directions: Array,
    tolerance: float,
    memory: int | None = None,
) -> tuple[Array, Array, Array]:
    """Run BFGS from each start. `Likelihood.objective` explains `memory`."""
    from .kernels.optimizer import maximize

    def hopeless(points: Array, values: Array) -> Array:
        """Runs into a spike that loses. They would take most of a VAR's time."""
        penalty = penalties(likelihood, points)
        return (penalty > _SPIKE) & (values - penalty < _linear_llf(likelihood))

    objective = likelihood.objective(memory)
    return maximize(objective, starts, directions, tolerance, hopeless)


def maximize_from(
    likelihood: Likelihood,
    starts: Array,
    directions: Array,
    least: float = -np.inf,
    tolerance: float = _TOLERANCE,
) -> Maximum:
    """The best local maximum from these starts, of those as likely as `least`."""
    points, values, at_limit = _climb(likelihood, starts, directions, tolerance)
    # The objective holds each row's odds near a sum of 1, at no cost if it converges.
    odds = (likelihood.unpack(points).sqrt_odds ** 2 + LEAST_ODDS).sum(axis=-1)
    values += ((odds - 1) ** 2).sum(axis=-1)
    scores = values - penalties(likelihood, points)
    scores[values < min(least, values.max()) - SAME] = -np.inf
    # Of equally good points take the first, so that rounding does not choose.
    top = scores.argmax()
    tied = (scores >= scores[top] - _SAME_SCORE) & (values >= values[top] - SAME)
    best, converged = tied.argmax(), not at_limit[tied].all()
    return Maximum(likelihood, points[best], float(values[best]), converged)


def _shortlist(
    likelihood: Likelihood,
    starts: Array,
    directions: Array,
    count: int,
    memory: int | None = None,
) -> Array:
    """Climb roughly from each start, and keep the `count` best distinct points."""
    points, values, _ = _climb(likelihood, starts, directions, _ROUGH, memory)
    points = points[np.argsort(penalties(likelihood, points) - values, kind="stable")]
    # Sorting each parameter over the regimes makes their numbering irrelevant.
    parts = likelihood.unpack(points)
    variances = np.diagonal(likelihood.covariances(parts), axis1=-2, axis2=-1)
    odds = parts.sqrt_odds**2
    odds /= odds.sum(axis=-1, keepdims=True)
    staying = np.diagonal(odds, axis1=-2, axis2=-1)
    traits = (
        parts.coefficients,
        parts.slopes,
        parts.means,
        np.log(variances) / 2,
        staying,
    )
    places = np.hstack([np.sort(x, axis=1).reshape(len(points), -1) for x in traits])
    kept: list[int] = []
    waiting = np.ones(len(points), dtype=bool)
    while waiting.any() and len(kept) < count:
        kept.append(int(waiting.argmax()))
        waiting &= np.abs(places - places[kept[-1]]).max(axis=1) > _DISTINCT
    # At a probability of zero the gradient is zero too, and would stall a next climb.
    parts.sqrt_odds[:] = np.sqrt(0.999 * odds + 0.001 / likelihood.k)
    return points[kept]


def one_more_regime(
    fit: Maximum,
    starts: int,
    markov: bool = True,
    others: Sequence[Array] = (),
    polish: bool = True,
) -> Maximum:
    """The fit with one more regime. `fit` is a candidate, so it is no worse.

    The `others` are further starts, for the larger model. Without `polish`, the search
    ends with its rough climbs.

    Two regimes with a small filter are cheap, so every start is climbed to its top. So
    it is with `min_sigma`, whose spikes are too narrow for anything rougher to find.
    Otherwise many starts get a rough climb, and only the best few are polished.
    """
    k, model = fit.likelihood.k + 1, fit.likelihood.model
    larger = fit.likelihood.with_regimes(k)
    directions = free_directions(larger, markov)
    memory = max(1, int(math.log(_CHEAP_STATES + 0.5, k)) - 1)
    in_stages = model.penalized and (k > 2 or memory < model.memory)
    count = starts
    if in_stages and k > 2:
        count = max(starts, _MORE_STARTS * starts // (k - 1))
    splits = split_starts(fit.likelihood, fit.theta, count, markov)
    extra = [*others, *(level_starts(larger) if markov else ())]
    points = np.vstack([*splits[:, 1:], *extra])
    # A rough climb may end on a plateau, with a score that its peak does not have. So
    # we keep many, unless the filter is large.
    finalists = max(starts * 3 // 4, WIDTH - 1)
    if in_stages and memory < model.memory:
        # A brief regime's effect on later dates is what a short memory gets wrong, so
        # the splits that make one of an outlier go straight to the true likelihood.
        best = _shortlist(larger, points, directions, max(starts * 3 // 4, 1), memory)
        points = np.vstack([best, *splits[:, 1:3], *extra])
        finalists = max(starts // 8, WIDTH - 1)
    if in_stages and polish:
        points = _shortlist(larger, points, directions, finalists)
    points = np.vstack([splits[0, 0], points])
    tolerance = _TOLERANCE if polish else _ROUGH
    return maximize_from(larger, points, directions, fit.llf, tolerance).compared_with(
        fit
    )


def maxima(
    likelihood: Likelihood, starts: int, markov: bool = True
) -> Iterator[Maximum]:
    """The fits with 1, 2, ... regimes. Without `markov` the regimes are i.i.d."""
    theta = likelihood.least_squares()
    best = Maximum(likelihood, theta, _linear_llf(likelihood))
    if likelihood.sizes.mean_exog:  # least squares is then not yet the maximum
        best = maximize_from(likelihood, theta[None], common_directions(likelihood))
    while True:
        yield best
        best = one_more_regime(best, starts, markov)


def maximum_with(
    k: int, likelihood: Likelihood, starts: int, markov: bool = True
) -> Maximum:
    """The fit with `k` regimes, reached through those with fewer."""
    return next(islice(maxima(likelihood, starts, markov), k - 1, None))


def mixture_beside(fit: Maximum, starts: int) -> Maximum:
    """The best fit of the same model with i.i.d. regimes.

    One start is `fit`, with its ergodic probabilities in every row of the transition
    matrix. So a mode that only its search found does not pass for persistence.
    """
    likelihood, independent = fit.likelihood, fit.theta.copy()
    parts = likelihood.unpack(independent)
    transition = likelihood.transitions(parts).mean(axis=0)
    parts.sqrt_odds[:], parts.logits[:] = np.sqrt(ergodic_probabilities(transition)), 0
    fewer = maximum_with(
        likelihood.k - 1, likelihood.with_regimes(1), starts, markov=False
    )
    return one_more_regime(fewer, starts, markov=False, others=[independent])
