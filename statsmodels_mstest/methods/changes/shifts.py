"""One or two shifts of the intercept, at every date at once.

A shift's date is the number of the first residual after it.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, log_mean_exp
from .weighting import Weighting, loglik_gain

# As shares of the residuals: those at each end without one shift, or without either of
# two; and the fewest between two.
_TRIM, _TRIM_FOR_TWO, _APART = 0.05, 0.15, 0.1
_FEWEST = 3  # residuals at an end
# Two shifts count for this much less than one, in log likelihood.
_SECOND_SHIFT = 2.0
_SURE_OF_TWO = 0.5  # what they must gain beyond that to be reported
_REDUNDANT = 1e-13  # the share of a step that is left if the regressors already have it


class Shifts(NamedTuple):
    """Log likelihood ratios to the model without a shift, for each sample."""

    one: Array  # the average over the dates
    two: Array  # the same for pairs of dates, less the price of the second
    single: Array  # (samples, nobs): the ratio at each date; -inf where none may be
    pair: Array  # (samples, 2): the best two dates

    def best(self, sample: int) -> Array:
        """The date of a sample's one shift, or of its two if those fit better."""
        if self.two[sample] > self.one[sample] + _SURE_OF_TWO:
            return self.pair[sample]
        return self.single[sample].argmax(keepdims=True)


class ShiftScan:
    """Cumulative sums give each step's products with all regressors, and so its fit."""

    def __init__(self, weighting: Weighting, columns: Array) -> None:
        """`columns` are as `orthonormal` gives them."""
        weights = weighting.weights
        self._dates = np.arange(len(weights))
        self._squares = _sums_before(weights**2)
        self._fixed = _sums_before(weighting.basis * weights)
        sums = _sums_before(columns * weights)
        self._lags, self._resid = sums[:, :-1], sums[:, -1]
        # Each step's sum of squares, net of the regressors.
        self._left = self._squares - (self._fixed**2).sum(axis=0)
        self._left = self._left - np.einsum("skt,skt->st", self._lags, self._lags)
        self._explained = self._share(self._resid, self._left)

    def _share(self, product: Array, left: Array) -> Array:
        """The share of the residuals that each step explains."""
        sound = left > _REDUNDANT * self._squares[-1]
        return np.where(sound, product**2 / np.where(sound, left, 1), 0)

    def _ratios(self, explained: Array, trim: float) -> Array:
        nobs = len(self._dates)
        ratios, margin = loglik_gain(explained, nobs), max(int(trim * nobs), _FEWEST)
        ratios[:, :margin] = ratios[:, nobs - margin + 1 :] = -np.inf
        return ratios

    def alone(self, trim: float = _TRIM) -> Array:
        """The ratio of one shift at each date."""
        return self._ratios(self._explained, trim)

    def beside(self, other: Array) -> Array:
        """The ratio of two shifts: one at each sample's `other` date, one at each."""
        at = np.arange(len(other)), other
        shared = np.minimum(self._squares, self._squares[other, None])
        shared -= self._fixed[:, other].T @ self._fixed
        shared -= (self._lags[at[0], None, :, other] @ self._lags)[:, 0]
        slope = shared / np.maximum(self._left[at], _REDUNDANT)[:, None]
        product = self._resid - slope * self._resid[at][:, None]
        added = self._share(product, self._left - slope * shared)
        ratios = self._ratios(self._explained[at][:, None] + added, _TRIM_FOR_TWO)
        near = np.abs(self._dates - other[:, None]) < _APART * len(self._dates)
        return np.where(near, -np.inf, ratios)

    def shifts(self) -> Shifts:
        """Find a second shift given the best one, and then place the first again."""
        single = self.alone()
        second = self.beside(self.alone(_TRIM_FOR_TWO).argmax(axis=1))
        first = self.beside(second.argmax(axis=1))
        # The average over pairs, as if the two dates' likelihoods were independent.
        two = log_mean_exp(first) + log_mean_exp(second) - second.max(axis=1)
        pair = np.sort([first.argmax(axis=1), second.argmax(axis=1)], axis=0).T
        return Shifts(log_mean_exp(single), two - _SECOND_SHIFT, single, pair)


def _sums_before(values: Array) -> Array:
    return np.cumsum(values, axis=-1) - values
