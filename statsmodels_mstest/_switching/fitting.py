"""Maximum likelihood, for one regime and then for each further one.

The likelihood has many local maxima, so each fit is the best from many starts. With
`markov` the regimes follow a Markov chain. Without it they are i.i.d., so that all rows
of the transition matrix are equal and the model is a mixture.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._core.arrays import Array
from .._core.markov_chain import ergodic_probabilities
from .constraints import common_directions, free_directions
from .likelihood import Likelihood
from .starts import split_starts

_TOLERANCE = 1e-9
# Log likelihoods this close are equal, up to the optimizer's error.
SAME = 1e-7
# A penalty is not flat at a maximum, so the optimizer's error moves it by more.
_SAME_SCORE = 1e-3
# With 100 dates, 4 lags and sigmas 1 and 2, a weight of 1 left the smaller sigma off
# twofold in 11% of fits, and this one in 2%.
_PENALTY = 2.0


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
    whiteners = axes / np.sqrt(np.abs(variances))[..., None, :]
    # Each regime's covariance, in the units of each other's.
    pairs = np.einsum("piba,pjbc,picd->pijad", whiteners, covariances, whiteners)
    log_ratio = np.log(np.linalg.eigvalsh(pairs).max(axis=(1, 2, 3))) / 2
    return _PENALTY * log_ratio**2


def maximize_from(
    likelihood: Likelihood, starts: Array, directions: Array, least: float = -np.inf
) -> Maximum:
    """The best local maximum from these starts, of those as likely as `least`."""
    from .kernels.optimizer import maximize

    points, values, at_limit = maximize(
        likelihood.objective(), starts, directions, _TOLERANCE
    )
    scores = values - penalties(likelihood, points)
    scores[values < min(least, values.max()) - SAME] = -np.inf
    # Of equally good points take the first, so that rounding does not choose.
    tied = (scores >= scores.max() - _SAME_SCORE) & (
        values >= values[scores.argmax()] - SAME
    )
    best, converged = tied.argmax(), not at_limit[tied].all()
    return Maximum(likelihood, points[best], float(values[best]), converged)


def one_more_regime(fit: Maximum, starts: int, markov: bool = True) -> Maximum:
    """The fit with one more regime. `fit` is among the starts, so it is no worse."""
    points = split_starts(fit.likelihood, fit.theta, starts, markov)
    larger = fit.likelihood.with_regimes(fit.likelihood.k + 1)
    best = maximize_from(larger, points, free_directions(larger, markov), fit.llf)
    return best.compared_with(fit)


def maxima(
    likelihood: Likelihood, starts: int, markov: bool = True
) -> Iterator[Maximum]:
    """The fits with 1, 2, ... regimes. Without `markov` the regimes are i.i.d."""
    theta, (q, n) = likelihood.least_squares(), likelihood.linear.fit.resid.shape
    best = Maximum(likelihood, theta, -n * q / 2 * (1 + np.log(2 * np.pi)))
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


def markov_and_mixture(
    linear: Likelihood, fit: Maximum, starts: int
) -> tuple[Maximum, Maximum]:
    """The Markov `fit`, perhaps improved, and the best fit with i.i.d. regimes.

    The likelihood-ratio test with errors="iid" compares these two. Each is also
    maximized from the other's estimate. So a mode that only one search found does not
    pass for persistence of the regimes, and their likelihood ratio is never negative.
    """
    likelihood = fit.likelihood
    # One start for the mixture is the Markov fit with its ergodic probabilities in
    # every row of the transition matrix.
    independent = fit.theta.copy()
    parts = likelihood.unpack(independent)
    transition = likelihood.transitions(parts).mean(axis=0)
    parts.sqrt_odds[:], parts.logits[:] = np.sqrt(ergodic_probabilities(transition)), 0
    fewer = maximum_with(likelihood.k - 1, linear, starts, markov=False)
    splits = split_starts(fewer.likelihood, fewer.theta, starts, markov=False)
    directions = free_directions(likelihood, markov=False)
    # The compiled likelihood evaluates several points at once, one in each SIMD lane.
    # So the start `independent` costs less in this call than in one of its own.
    mixture = maximize_from(likelihood, np.r_[splits, [independent]], directions)
    # Starting again resets BFGS, which helps a run that had stalled.
    mixture = maximize_from(likelihood, mixture.theta[None], directions)
    both = np.array([fit.theta, mixture.theta])
    best = maximize_from(likelihood, both, free_directions(likelihood))
    best = best._replace(restricted_converged=fit.restricted_converged)
    return best.compared_with(mixture), mixture
