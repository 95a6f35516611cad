"""The null of the rows for the mean and the slopes: an ARMA model with random signs.

Each innovation keeps its size and its date, so any pattern of volatility survives
without a model for it. Each simulated sample draws its moving-average coefficient from
`THETAS`, with a probability that grows with its likelihood. Simulating only the best
would make the p-value jump where two of them fit about equally well.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._core.arrays import Array
from ..._core.monte_carlo import MonteCarlo
from ..._core.recursion import recurse
from .moving_average import THETAS, ArmaFit, MovingAverage
from .weighting import Weighting

# The log prior weight of each theta:
#     0               0
#     -0.8 to -0.55   1      a wandering mean is easily missed, and passes for a break
#     -0.9            -inf   it would imitate any break, and none could be found
#     any other       -2     the lags imitate these well, so they only add noise
_LOG_PRIOR = np.select(
    [THETAS == 0, THETAS < -0.85, THETAS < -0.5], [0, -np.inf, 1], -2
)
# The posterior is raised to this power. Unsharpened, it would often simulate a
# wandering mean for data that have a break instead, which costs power.
_SHARPNESS = 2.0
_NEGLIGIBLE = 0.01  # a theta with a smaller probability is not simulated
# Least squares understates persistence, so the simulated model has more of it, by so
# many standard errors of the sum of its lag coefficients.
_MORE_PERSISTENCE = 0.5
# The first innovation after excluded dates keeps its sign, unless more than this share
# of all innovations are such: then the samples would differ too little from the data.
_FEW_GAPS = 0.1


@dataclass(frozen=True, eq=False)
class RandomSigns:
    """The wild bootstrap of several ARMA fits to one series."""

    weighting: Weighting
    fits: list[tuple[MovingAverage, ArmaFit]]
    probabilities: Array  # of the fits

    @classmethod
    def of(
        cls, y: Array, weighting: Weighting, terms: list[MovingAverage], ratios: Array
    ) -> "RandomSigns":
        """The null for the series `y`, given its log likelihood ratio for each term."""
        posterior = ratios + _LOG_PRIOR
        odds = np.exp(_SHARPNESS * (posterior - posterior.max()))
        chosen = np.flatnonzero(odds > _NEGLIGIBLE * odds.sum())
        columns = weighting.columns(y)
        fits = [(terms[i], terms[i].fit(columns, _MORE_PERSISTENCE)) for i in chosen]
        return cls(weighting, fits, odds[chosen] / odds[chosen].sum())

    def simulate(
        self, y: Array, statistic: Callable[[Array], Array], mc: MonteCarlo, batch: int
    ) -> Array:
        """The `statistic` of samples like the series `y`."""
        replicate = partial(_of_samples, self, y, statistic)
        return mc.simulate(
            _draw_uniform, replicate, self.weighting.design.nobs + 1, batch
        )

    def samples(self, y: Array, uniform: Array) -> Array:
        """A sample for each row of `uniform`: its last number picks the fit."""
        which = np.searchsorted(self.probabilities.cumsum()[:-1], uniform[:, -1])
        samples = np.tile(y, (len(uniform), 1))
        for i in np.unique(which):
            flipped = uniform[which == i, :-1] < 0.5
            term, fit = self.fits[i]
            samples[which == i] += self._effect(term, fit, flipped, len(y))
        return samples

    def _effect(
        self, term: MovingAverage, fit: ArmaFit, flipped: Array, length: int
    ) -> Array:
        """How the series changes if these innovations change their signs.

        The effect runs on through excluded dates. A persistent sample that started
        again from the data would jump after each gap, unlike the data, and the test
        would reject too often.
        """
        design, weights = self.weighting.design, self.weighting.weights
        change = -2 * fit.innovations * flipped
        last = np.flatnonzero(np.diff(design.positions) > 1)  # before each gap
        if term.theta and design.lags and len(last) <= _FEW_GAPS * design.nobs:
            # After a gap, y_t = phi y_{t-1} + u_t + theta u_{t-1}. The fit cannot see
            # u_{t-1}, so its first innovation is u_t + theta u_{t-1}. But y_{t-1} holds
            # u_{t-1} too, with its old sign. A new sign here would turn the effect of
            # u_{t-1} from phi + theta into phi - theta.
            change[:, last + 1] = 0
        errors = change.copy()
        errors[:, 1:] += term.subdiagonal * change[:, :-1]
        shocks = np.zeros((len(change), length))
        shocks[:, design.positions] = errors / weights
        # The innovation before a gap passes its moving-average effect into the gap.
        carried = term.theta * change[:, last] / weights[last]
        shocks[:, design.positions[last] + 1] = carried
        phi, regimes = fit.phi[None, None], np.zeros(length, int)
        return recurse(phi, design.lags, shocks[:, None], regimes)[:, 0]


def _draw_uniform(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return rng.random(shape)


def _of_samples(
    null: RandomSigns, y: Array, statistic: Callable[[Array], Array], uniform: Array
) -> Array:
    return statistic(null.samples(y, uniform))
