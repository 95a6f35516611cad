"""A switching model with known parameters, which filters and simulates any data.

With x_t the regressors and s_t the regime, every model in the package is

    y_t - m_t(s_t) = c_t(s_t) + sum_l phi_l(s_t) (y_{t-l} - m_{t-l}(s_{t-l})) + e_t

where e_t is normal with the covariance of s_t, and the mean m and the intercept c are
each linear in x_t. Hamilton's (1989) mean form has c constant across regimes, and the
intercept form has no m.

A state is a date's regime together with those before it, as the digits of one number in
base k, newest first. In this module dates are the first axis of arrays.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from .._core import limits
from .._core.arrays import Array, rows_per_batch
from .._core.markov_chain import ergodic_probabilities
from .._core.polynomial import smallest_root, with_gaps
from .._core.recursion import GIVEN, recurse
from .filtering import Predicted, filter_and_smooth, filter_only

_ELEMENTS = 2**19  # of the states' predictions that are held at once
_FAR = 1e100  # a larger standardized error would overflow when it is squared


class Data(NamedTuple):
    """What an equation is applied to, with a row for each date."""

    y: Array  # (dates, q); NaN where it is excluded, or yet to come
    x: Array  # (dates, regressors); NaN where it is unknown, which counts as zero
    tvtp: Array  # (dates, regressors of the transition probabilities)

    def since(self, row: int) -> "Data":
        """The rows from this one on."""
        return Data(*(values[row:].copy() for values in self))


class StandIns(NamedTuple):
    """What serves as a lag or a regressor where `Data` has none; see `stand_ins.py`."""

    y: Array  # (dates, k, q): as a lag, if that date was in each regime
    x: Array
    dates: Array  # those that need them, counted from the end of the first lags
    spread: Array  # (those, q, q): what they add to the errors' covariance, in `unit`s


class ForecastOrigin(NamedTuple):
    """The end of a sample, from the last run of dates that supplies all the lags."""

    start: int  # the row of the data at which that run starts
    data: Data  # from that row on
    # The states' filtered probabilities, from the run's last date to the last date with
    # a residual.
    states: Array


class FilteredSample(NamedTuple):
    """A row for each date after the first lags; NaN where it has no residual."""

    fitted: Array  # (dates, q): the mean of y, given the dates before
    filtered: Array  # (dates, k)
    smoothed: Array
    origin: ForecastOrigin | None  # None if too many of the last dates are excluded

    @property
    def likeliest(self) -> Array:
        """Each date's most probable regime, or -1 if it has none."""
        missing = np.isnan(self.smoothed[:, 0])
        return np.where(missing, -1, self.smoothed.argmax(axis=1))

    def head(self, count: int) -> "FilteredSample":
        """The same without the dates after the first `count`."""
        parts = self.fitted[:count], self.filtered[:count], self.smoothed[:count]
        return FilteredSample(*parts, self.origin)


@dataclass(frozen=True, eq=False)
class SwitchingEquation:
    """Each regime's coefficients, and those of the chain."""

    lags: tuple[int, ...]
    mean_form: bool
    memory: int  # how many past regimes a prediction depends on
    means: Array  # (k, q): m without its regressors
    intercepts: Array  # (k, q): c without its regressors
    slopes: Array  # (k, q, regressors)
    in_mean: Array  # (regressors,): which enter m; the others enter c
    phi: Array  # (k, q, lags * q)
    sigmas: Array  # (k, q)
    correlations: Array  # (k, q, q)
    chain: Array  # (k, k - 1, 1): probabilities; if they vary, logits against the last
    # The transitions' regressors stand at these where a date has no residual.
    tvtp_means: Array = field(default_factory=lambda: np.empty(0))

    @property
    def k(self) -> int:
        """The number of regimes."""
        return len(self.means)

    @property
    def order(self) -> int:
        """The largest lag."""
        return max(self.lags, default=0)

    @property
    def depth(self) -> int:
        """How many regimes a state holds."""
        return 1 + max(self.memory, 1)

    @property
    def unit(self) -> Array:
        """Each series' largest sigma. In these units no square overflows."""
        return self.sigmas.max(axis=0)

    @property
    def covariances(self) -> Array:
        """Each regime's error covariance, in `unit`s."""
        sigmas = self.sigmas / self.unit
        return sigmas[..., None] * self.correlations * sigmas[:, None]

    @property
    def stationary(self) -> Array:
        """For each regime, whether its own autoregression is."""
        common = (self.phi == self.phi[0]).all()
        in_units = self.phi * np.tile(self.unit, len(self.lags)) / self.unit[:, None]
        # If the coefficients sum to under 1 in size, no root can be inside the circle.
        roots_outside = [
            np.abs(phi).sum(axis=-1).max() < 1
            or smallest_root(with_gaps(phi, self.lags)) > 1
            for phi in in_units[: 1 if common else None]
        ]
        return np.resize(roots_outside, self.k)

    def regimes(self, age: int | Array = 0) -> Array:
        """Each state's regime, `age` dates back."""
        states = np.arange(self.k**self.depth)
        return states // self.k ** (self.depth - 1 - age) % self.k

    def by_regime(self, probabilities: Array) -> Array:
        """From the states' probabilities, on the last axis, to the regimes'."""
        return probabilities.reshape(*probabilities.shape[:-1], self.k, -1).sum(axis=-1)

    def transitions(self, tvtp: Array) -> Array:
        """The matrix of the move into each date, given a row of `tvtp` for each."""
        if tvtp.shape[1]:
            logits = self.chain[..., :1] + self.chain[..., 1:] @ tvtp.T
            logits = np.pad(logits, ((0, 0), (0, 1), (0, 0)))
            return softmax(logits, axis=1).transpose(2, 0, 1)
        first = self.chain[..., 0]
        last = np.maximum(1 - first.sum(axis=1, keepdims=True), 0)
        return np.broadcast_to(np.hstack([first, last]), (len(tvtp), self.k, self.k))

    def advance(self, by_state: Array, transition: Array) -> Array:
        """Carry probabilities, or moments weighted by them, to the next states."""
        k = len(transition)
        kept = by_state.reshape(k, len(by_state) // k**2, k, *by_state.shape[1:])
        moved = transition.T[..., None] * kept.sum(axis=2).reshape(k, -1)
        return moved.reshape(by_state.shape)

    def levels(self, x: Array) -> tuple[Array, Array]:
        """The mean m and the intercept c, each of shape (dates, k, q)."""
        slopes = self.slopes.reshape(self.means.size, x.shape[1]).T
        shape, x = (len(x), *self.means.shape), np.where(np.isnan(x), 0.0, x)
        means = ((x * self.in_mean) @ slopes).reshape(shape)
        intercepts = ((x * ~self.in_mean) @ slopes).reshape(shape)
        return self.means + means, self.intercepts + intercepts

    def predictions(self, y: Array, x: Array) -> Array:
        """The mean of y_t given its lags and the state: (dates - order, states, q).

        `y` is as in `Data` or as in `StandIns`.
        """
        count, q, order, now = len(y), y.shape[-1], self.order, self.regimes()
        means, intercepts = self.levels(x)
        predictions = (means + intercepts)[order:, now]
        deviations = y.reshape(count, -1, q) - means
        for i, lag in enumerate(self.lags):
            phi = self.phi[..., i * q : (i + 1) * q]
            past = deviations[order - lag : count - lag]
            effects = np.einsum("jab,tib->tjia", phi, past)
            predictions += effects[:, now, self.regimes(min(lag, self.memory))]
        return predictions

    def whitened(self, errors: Array) -> Array:
        """Errors (dates, states, q) in units where each regime's covariance is I."""
        now = self.regimes()
        scaled = errors / self.sigmas[now]
        if errors.shape[-1] > 1:
            whiteners = np.linalg.inv(np.linalg.cholesky(self.correlations))
            scaled = np.einsum("sab,tsb->tsa", whiteners[now], scaled)
        return np.clip(scaled, -_FAR, _FAR)

    def log_densities(self, errors: Array) -> Array:
        """The normal log densities of errors of shape (dates, states, q)."""
        squares = (self.whitened(errors) ** 2).sum(axis=-1)
        log_volumes = np.log(np.sqrt(2 * np.pi) * self.sigmas).sum(axis=1)
        log_volumes += np.linalg.slogdet(self.correlations)[1] / 2
        return -squares / 2 - log_volumes[self.regimes()]

    def _first_states(self, transitions: Array) -> Array:
        """The states' probabilities at the last date that only serves as a lag.

        The chain starts at the ergodic probabilities of its first matrix. In the mean
        form it runs through the first lags too.
        """
        start = 0 if self.mean_form else self.order
        states = ergodic_probabilities(transitions[start])[self.regimes()]
        states /= states.sum()
        for transition in transitions[start : self.order]:
            states = self.advance(states, transition)
        return states

    def _wider_log_densities(self, errors: Array, spread: Array) -> Array:
        """As `log_densities`, if each date's covariances are larger by its `spread`."""
        now, roots = (
            self.regimes(),
            np.linalg.cholesky(self.covariances + spread[:, None]),
        )
        white = np.einsum(
            "tsab,tsb->tsa", np.linalg.inv(roots)[:, now], errors / self.unit
        )
        volumes = np.sqrt(2 * np.pi) * self.unit * np.diagonal(roots, 0, -2, -1)
        squares = np.clip(white, -_FAR, _FAR) ** 2
        return -squares.sum(axis=-1) / 2 - np.log(volumes).sum(axis=-1)[:, now]

    def _by_block(
        self, data: Data, stand_ins: StandIns | None
    ) -> tuple[Callable[[slice], Array], Callable[[slice], Array]]:
        """Functions for the predictions and for the log densities, on a slice of dates.

        A date without a density has zeros, so that the chain just moves on across it.
        """
        y, x = (stand_ins or data)[:2]

        @lru_cache(1)
        def predictions(start: int, stop: int) -> Array:
            rows = slice(start, stop + self.order)
            return self.predictions(y[rows], x[rows])

        def log_densities(dates: slice) -> Array:
            start, stop = dates.start, dates.stop
            errors = data.y[self.order :][dates, None] - predictions(start, stop)
            logs = self.log_densities(errors)
            if stand_ins:
                own = (start <= stand_ins.dates) & (stand_ins.dates < stop)
                rows, spread = stand_ins.dates[own] - start, stand_ins.spread[own]
                logs[rows] = self._wider_log_densities(errors[rows], spread)
            return np.where(np.isnan(logs), 0.0, logs)

        return lambda dates: predictions(dates.start, dates.stop), log_densities

    @property
    def _block(self) -> int:
        """How many dates the filter takes at once."""
        return rows_per_batch(self.k**self.depth * self.means.shape[1], _ELEMENTS)

    def forward(self, data: Data) -> Iterator[tuple[Predicted, Array]]:
        """For each block of dates, the states' probabilities and their predictions."""
        transitions = self.transitions(data.tvtp)
        first = self._first_states(transitions).reshape([self.k] * self.depth)
        predictions, log_densities = self._by_block(data, None)
        moves = transitions[self.order :]
        for block in filter_only(first, moves, log_densities, self._block):
            yield block, predictions(block.dates)

    def filter(self, data: Data, stand_ins: StandIns | None = None) -> FilteredSample:
        """Run the filter and the smoother."""
        order, transitions = self.order, self.transitions(data.tvtp)
        count, q = data.y[order:].shape
        first = self._first_states(transitions)
        predictions, log_densities = self._by_block(data, stand_ins)
        fitted = np.empty((count, q))
        filtered, smoothed = np.empty((2, count, self.k))
        start = _last_full_lags(data.y, order)
        # The forecast starts after the lags in the data's rows `start` to
        # `start + order - 1`. The filter counts its dates from the row `order`, so the
        # last of those lags is its date `start - 1`: the two shifts by `order` cancel.
        last_states: list[Array] = []
        for block in filter_and_smooth(
            first.reshape([self.k] * self.depth),
            transitions[order:],
            log_densities,
            self._block,
        ):
            dates = block.dates
            by_state = predictions(dates)
            fitted[dates] = np.einsum("ts,tsq->tq", block.predicted, by_state)
            filtered[dates] = self.by_regime(block.filtered)
            smoothed[dates] = self.by_regime(block.smoothed)
            if start is not None and dates.stop >= start:  # Later blocks come first.
                last_states.insert(0, block.filtered[max(start - 1 - dates.start, 0) :])
        missing = np.isnan(data.y[order:, 0] + fitted[:, 0])
        fitted[missing] = filtered[missing] = smoothed[missing] = np.nan

        origin = None
        if start is not None:
            if start == 0:  # Date -1 precedes the filter, and has its initial law.
                last_states.insert(0, first[None])
            # Keep the dates from `start - 1` to the last that has a residual, and at
            # least one. After it the chain just moves on, as it does in a forecast.
            last = count - 1 - missing[::-1].argmin()
            kept = np.concatenate(last_states)[: max(last - (start - 1), 0) + 1]
            origin = ForecastOrigin(start, data.since(start), kept)
        return FilteredSample(fitted, filtered, smoothed, origin)

    def simulate(
        self,
        regimes: Array,
        errors: Array,
        data: Data | None = None,
        carried: Array | None = None,
    ) -> Array:
        """The series for paths of `regimes` (paths, dates) and white `errors`.

        The errors and the result have the shape (paths, dates, q). `data` has the
        regressors, and any values of y that are to be kept. Before the first date
        y - m is zero, unless `carried` holds its effects on the first dates.
        """
        count, q = errors.shape[1:]
        if q == 1:
            shocks = self.sigmas.take(regimes, axis=0) * errors
        else:
            shocks = np.empty(errors.shape)
            roots = self.sigmas[..., None] * np.linalg.cholesky(self.correlations)
            for regime, root in enumerate(roots):
                shocks[regimes == regime] = errors[regimes == regime] @ root.T
        if data is None or not data.x.size:
            means = self.means.take(regimes, axis=0)
            if self.intercepts.any():
                shocks += self.intercepts.take(regimes, axis=0)
        else:
            means, intercepts = (
                level[np.arange(count), regimes] for level in self.levels(data.x)
            )
            shocks += intercepts
        if carried is not None:
            shocks[:, : carried.shape[1]] += carried
        if (self.phi == self.phi[0]).all():  # all paths then share one system
            regimes = np.zeros(count, dtype=int)
        if data is not None and (known := ~np.isnan(data.y[:, 0])).any():
            shocks[:, known] = data.y[known] - means[:, known]
            regimes = np.where(known, GIVEN, regimes)
        lags = [lag for lag in self.lags if lag < count]
        phi = self.phi[..., : len(lags) * q]
        return means + recurse(phi, lags, shocks.swapaxes(1, 2), regimes).swapaxes(1, 2)

    def carried_effects(self, data: Data, count: int) -> Array:
        """What the first lags of `data` add to y - m at the next `count` dates.

        The shape is (dates, k, states, q): by the regime at that date, and by the state
        at the last of the lags. Dates beyond the largest lag are left out.
        """
        order, q = self.order, data.y.shape[1]
        deviations = data.y[:order, None] - self.levels(data.x[:order])[0]
        effects = np.zeros((min(order, count), self.k, self.k**self.depth, q))
        for i, lag in enumerate(self.lags):
            rows = np.arange(order - lag, order)[:count]
            ages = np.minimum(order - 1 - rows, self.memory)
            past = deviations[rows[:, None], self.regimes(ages[:, None])]
            phi = self.phi[..., i * q : (i + 1) * q]
            effects[: len(rows)] += np.einsum("jab,tsb->tjsa", phi, past)
        return effects


def _last_full_lags(y: Array, order: int) -> int | None:
    """Where the last run of `order` known values starts, unless it is too early."""
    missing = np.concatenate([[0], np.isnan(y[:, 0]).cumsum()])
    starts = np.flatnonzero(missing[order:] == missing[: len(missing) - order])
    starts = starts[starts + order >= len(y) - limits.STEPS]
    return int(starts[-1]) if len(starts) else None
