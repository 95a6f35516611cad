"""The predictive distribution of a switching model: exact means, and simulated paths.

It starts after the last run of dates that supplies all the lags, and covers the rest of
the sample and the future. It predicts every value that is not known, and takes the
others as given. See Hamilton (1994), Time Series Analysis, section 22.4.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array, rows_per_batch
from ...core.errors import InputError
from ...core.markov_chain import regime_paths
from ..equation import Data, SwitchingEquation

_ELEMENTS = 2**17  # of the paths that are simulated at once


def _draw(weights: Array, rows: Array, rng: np.random.Generator) -> Array:
    """Draw a column for each of `rows`, in proportion to that row's weights."""
    sums = (weights + 1e-300).cumsum(axis=1)
    edges = sums / sums[:, -1:] + np.arange(len(sums))[:, None]
    cells = np.searchsorted(edges.ravel(), rows + rng.random(len(rows)), "right")
    return np.minimum(cells - rows * weights.shape[1], weights.shape[1] - 1)


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise InputError(
            "The forecasts overflow, because the fitted autoregression is explosive. "
            "Ask for fewer steps, or difference the series."
        )
    return values


@dataclass(frozen=True, eq=False)
class PredictiveDistribution:
    """That of the last `steps` dates of `data`, whose first rows are the lags."""

    equation: SwitchingEquation
    data: Data
    # The states' filtered probabilities, from the last of those lags to the last date
    # with a residual. Only a model that skips lags can have more than one row.
    filtered: Array
    steps: int

    @property
    def dates(self) -> int:
        """How many dates follow the first lags."""
        return len(self.data.y) - self.equation.order

    @cached_property
    def _known(self) -> Array:
        return ~np.isnan(self.data.y[self.equation.order :, 0])

    @cached_property
    def _transitions(self) -> Array:
        return self.equation.transitions(self.data.tvtp[self.equation.order :])

    @cached_property
    def _from_known(self) -> Array:
        """What each date's prediction owes to the regressors and to known values."""
        y = np.nan_to_num(self.data.y)
        by_state = self.equation.predictions(y, self.data.x)
        by_state[self._known] = 0
        return by_state

    @cached_property
    def _autoregression(self) -> tuple[list[int], Array]:
        """The lags that can reach a predicted value, and their coefficients."""
        lags = [lag for lag in self.equation.lags if lag < self.dates]
        return lags, self.equation.phi[..., : len(lags) * self.data.y.shape[1]]

    def means(self) -> tuple[Array, Array]:
        """The means and the regimes' probabilities, with a row for each step."""
        with np.errstate(over="ignore", invalid="ignore"):
            means, regimes = self._means()
        return _finite(means[-self.steps :]), regimes[-self.steps :]

    def _means(self) -> tuple[Array, Array]:
        """The same for all dates; the mean is zero where the value is known.

        E[y_t 1(state)] is linear in the same moments of its lags, even if the slopes
        switch, so a recursion over those moments is exact.
        """
        equation, (lags, phi) = self.equation, self._autoregression
        probabilities, phi = self.filtered[0], phi[equation.regimes()]
        moments = np.zeros((len(phi), max(lags, default=0), phi.shape[1]))
        ages = np.array(lags, dtype=int) - 1
        means, by_regime = [], []
        for t, transition in enumerate(self._transitions):
            probabilities = equation.advance(probabilities, transition)
            moments = equation.advance(moments, transition)
            if t + 1 < len(self.filtered):
                revision = self.filtered[t + 1] / (probabilities + 1e-300)
                probabilities = self.filtered[t + 1]
                moments = moments * revision[:, None, None]
            newest = probabilities[:, None] * self._from_known[t]
            if not self._known[t]:
                newest += (phi @ moments[:, ages].reshape(len(phi), -1, 1))[..., 0]
            moments = np.concatenate([newest[:, None], moments], axis=1)[:, :-1]
            means.append(newest.sum(axis=0))
            by_regime.append(equation.by_regime(probabilities))
        return np.array(means), np.array(by_regime)

    def _states(self, count: int, rng: np.random.Generator) -> Array:
        """Paths of the states given the data, from the last lag: (count, 1 + dates)."""
        k, last = self.equation.k, len(self.filtered) - 1
        newest = self.filtered.shape[1] // k  # the place value of a state's own regime
        # Column 0 is the date before the first. The chain runs forwards from `last`,
        # and earlier states are drawn backwards, given the filtered probabilities.
        states = np.empty((count, 1 + self.dates), dtype=np.intp)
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
        equation, dates, q = self.equation, self.dates, self.data.y.shape[1]
        effects = equation.carried_effects(self.data, dates)
        data, first_dates = self.data.since(equation.order), np.arange(len(effects))
        paths, size = np.empty((count, dates, q)), rows_per_batch(dates * q, _ELEMENTS)
        for first in range(0, count, size):
            states = self._states(min(size, count - first), rng)
            regimes = equation.regimes()[states[:, 1:]]
            errors = rng.standard_normal((*regimes.shape, q))
            carried = effects[first_dates, regimes[:, : len(effects)], states[:, :1]]
            with np.errstate(over="ignore", invalid="ignore"):
                made = equation.simulate(regimes, errors, data, carried)
            paths[first : first + size] = made
        return _finite(paths[:, -self.steps :])
