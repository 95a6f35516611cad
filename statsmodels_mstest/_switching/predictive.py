"""The predictive distribution of a switching model: exact means, and simulated paths.

It starts after the last run of dates that supplies all the lags, and covers the rest of
the sample and the future. It predicts every value that is not known, and takes the
others as given. See Hamilton (1994), Time Series Analysis, section 22.4.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._core.arrays import Array, rows_per_batch
from .._core.errors import InputError
from .._core.markov_chain import regime_paths
from .equation import Data, SwitchingEquation

_ELEMENTS = 2**17  # of the paths that are simulated at once


def _draw(weights: Array, rows: Array, rng: np.random.Generator) -> Array:
    """Draw a column for each of `rows`, in proportion to that row's weights."""
    sums = (weights + 1e-300).cumsum(axis=1)
    edges = sums / sums[:, -1:] + np.arange(len(sums))[:, None]
    cells = np.searchsorted(edges.ravel(), rows + rng.random(len(rows)), "right")
    return np.minimum(cells - rows * weights.shape[1], weights.shape[1] - 1)


def finite(values: Array) -> Array:
    """Forecasts or simulated values, unless they have overflowed."""
    if not np.isfinite(values).all():
        raise InputError(
            "The values overflow, because the fitted autoregression is explosive. "
            "Ask for fewer, or difference the series."
        )
    return values


@dataclass(frozen=True, eq=False)
class PredictiveDistribution:
    """That of the last `steps` dates of `data`, whose first rows are the lags."""

    equation: SwitchingEquation
    data: Data
    # The states' filtered probabilities, from the last of those lags to the last date
    # with a residual.
    filtered: Array
    steps: int

    @property
    def n_dates(self) -> int:
        """How many dates follow the first lags."""
        return len(self.data.y) - self.equation.order

    @cached_property
    def _known(self) -> Array:
        return ~np.isnan(self.data.y[self.equation.order :, 0])

    @cached_property
    def _transitions(self) -> Array:
        return self.equation.transitions(self.data.tvtp[self.equation.order :])

    def means(self) -> tuple[Array, Array]:
        """The means and the regimes' probabilities, with a row for each step."""
        with np.errstate(over="ignore", invalid="ignore"):
            means, regimes = self._means()
        return finite(means[-self.steps :]), regimes[-self.steps :]

    def _means(self) -> tuple[Array, Array]:
        """The same for all dates; the mean is zero where the value is known.

        E[y_t 1(state)] is linear in the same moments of its lags, even if the slopes
        switch, so a recursion over those moments is exact.

        A known value after a missing one updates the states' probabilities. The update
        multiplies each state's moments by its filtered probability over its predicted
        one. So it leaves the mean of the missing value, given the state, as it was:
        that is the one approximation.
        """
        equation, (y, x, _), known = self.equation, self.data, self._known
        # What each date's prediction owes to the regressors and to the known values.
        from_known = equation.predictions(np.where(np.isnan(y), 0.0, y), x)
        from_known[known] = 0
        # Only these lags can reach a predicted value.
        lags, q = [lag for lag in equation.lags if lag < self.n_dates], y.shape[1]
        phi = equation.phi[equation.regimes(), :, : len(lags) * q]
        # A column for the state's probability, then its moments from the newest back.
        moments = np.zeros((len(phi), 1 + max(lags, default=0) * q))
        moments[:, 0] = self.filtered[0]
        columns = (
            1 + q * np.array(lags, dtype=int)[:, None] - q + np.arange(q)
        ).ravel()
        means, probabilities = (
            np.empty(from_known.shape),
            np.empty(from_known.shape[:2]),
        )
        for t, transition in enumerate(self._transitions):
            moments = equation.advance(moments, transition)
            if t + 1 < len(self.filtered):  # Bayes' update by this date's value
                moments *= self.filtered[t + 1, :, None] / (moments[:, :1] + 1e-300)
            probabilities[t], means[t] = moments[:, 0], moments[:, :1] * from_known[t]
            if lags:
                if not known[t]:
                    means[t] += (phi @ moments[:, columns, None])[..., 0]
                moments[:, 1 + q :] = moments[:, 1:-q]
                moments[:, 1 : 1 + q] = means[t]
        return means.sum(axis=1), equation.by_regime(probabilities)

    def _states(self, count: int, rng: np.random.Generator) -> Array:
        """Paths of the states given the data, from the last lag: (count, 1 + dates)."""
        k, last = self.equation.k, len(self.filtered) - 1
        newest = self.filtered.shape[1] // k  # the place value of a state's own regime
        # Column 0 is the date before the first. The chain runs forwards from `last`,
        # and earlier states are drawn backwards, given the filtered probabilities.
        states = np.empty((count, 1 + self.n_dates), dtype=np.intp)
        moves = np.concatenate([np.eye(k)[None], self._transitions[last:]])
        law = self.filtered[last].reshape(k, newest)
        regimes = regime_paths(moves, law.sum(axis=1), rng.random((count, len(moves))))
        states[:, last:] = regimes * newest
        states[:, last] += _draw(law, regimes[:, 0], rng)
        for t in range(last + 1, states.shape[1]):
            states[:, t] += states[:, t - 1] // k
        for t in reversed(range(last)):
            shared = states[:, t + 1] % newest
            oldest = _draw(self.filtered[t].reshape(newest, k), shared, rng)
            states[:, t] = shared * k + oldest
        return states

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Paths of the series: (count, steps, q)."""
        equation, n_dates, q = self.equation, self.n_dates, self.data.y.shape[1]
        effects = equation.carried_effects(self.data, n_dates)
        data, first_dates = self.data.since(equation.order), np.arange(len(effects))
        paths = np.empty((count, n_dates, q))
        size = rows_per_batch(n_dates * q, _ELEMENTS)
        for first in range(0, count, size):
            states = self._states(min(size, count - first), rng)
            regimes = equation.regimes()[states[:, 1:]]
            errors = rng.standard_normal((*regimes.shape, q))
            carried = effects[first_dates, regimes[:, : len(effects)], states[:, :1]]
            with np.errstate(over="ignore", invalid="ignore"):
                simulated = equation.simulate(regimes, errors, data, carried)
            paths[first : first + size] = simulated
        return finite(paths[:, -self.steps :])
