"""A fitted switching model's equation, in the data's units.

With x_t the regressors and s_t the regime, every model is

    y_t - m_t(s_t) = c_t(s_t) + sum_l phi_l(s_t) (y_{t-l} - m_{t-l}(s_{t-l})) + e_t

where the mean m and the intercept c are each linear in x_t. The intercept form has no
m. A state is a date's regime together with those before it, as the digits of one
number in base k, newest first. Here dates are the first axis of arrays.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ...core.arrays import Array


@dataclass(frozen=True, eq=False)
class Equation:
    """Each regime's coefficients. Pickled fits hold these fields by name."""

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
    def error_factors(self) -> Array:
        """The Cholesky factor of each regime's error covariance."""
        return self.sigmas[..., None] * np.linalg.cholesky(self.correlations)

    def regimes(self, age: int = 0) -> Array:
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
        matrix = np.c_[first, np.maximum(1 - first.sum(axis=1), 0)]
        return np.broadcast_to(matrix, (len(tvtp), self.k, self.k))

    def advance(self, by_state: Array, transition: Array) -> Array:
        """Carry probabilities, or moments weighted by them, to the next states."""
        rest = by_state.shape[1:]
        kept = by_state.reshape(self.k, by_state.shape[0] // self.k**2, self.k, *rest)
        moved = transition.T[..., None] * kept.sum(axis=2).reshape(self.k, -1)
        return moved.reshape(by_state.shape)

    def predictions(self, y: Array, x: Array) -> Array:
        """The mean of y_t given its lags and the state: (dates - order, states, q)."""
        (count, q), order, now = y.shape, self.order, self.regimes()
        means = self.means + np.einsum("kqr,tr->tkq", self.slopes * self.in_mean, x)
        own = self.intercepts + np.einsum("kqr,tr->tkq", self.slopes * ~self.in_mean, x)
        predictions, deviations = (means + own)[order:, now], y[:, None] - means
        for i, lag in enumerate(self.lags):
            phi = self.phi[..., i * q : (i + 1) * q]
            past = deviations[order - lag : count - lag]
            effects = np.einsum("jab,tib->tjia", phi, past)
            predictions += effects[:, now, self.regimes(min(lag, self.memory))]
        return predictions

    def log_densities(self, errors: Array) -> Array:
        """Those of errors of shape (dates, states, q), up to a constant."""
        factors, now = np.linalg.cholesky(self.correlations), self.regimes()
        whiteners = np.linalg.inv(factors)[now]
        white = np.einsum("sab,tsb->tsa", whiteners, errors / self.sigmas[now])
        scales = np.log(self.sigmas * np.diagonal(factors, axis1=1, axis2=2))
        return -(white**2).sum(axis=-1) / 2 - scales.sum(axis=1)[now]


class Data(NamedTuple):
    """What an equation is applied to, with a row for each date."""

    y: Array  # (dates, q); NaN where it is left out, or yet to come
    x: Array  # (dates, regressors); any finite number where it has no effect
    tvtp: Array  # (dates, regressors of the transitions)

    def since(self, date: int) -> "Data":
        """The rows from this one on."""
        return Data(*(values[date:] for values in self))
