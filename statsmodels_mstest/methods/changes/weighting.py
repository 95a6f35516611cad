"""The errors' local scale, and least squares with each date weighted by it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from ...core.arrays import Array, dot
from ...core.design import Design, least_squares
from ...core.linear_model import Fit

_DISCOUNTS = (0.98, 0.95, 0.9, 0.8)
_DF = 8  # of the t likelihood that chooses the discount
_MEAN_ABSOLUTE = 0.884  # of that t law
# What a moving scale must gain in log likelihood, since needless weights cost power.
_MARGIN = 2.0


def local_scale(
    design: Design, resid: Array, prior_dates: float = 0.5, own: bool = False
) -> Array:
    """At each date, a two-sided discounted mean of the others' absolute residuals.

    The overall mean counts as `prior_dates` more dates. A weight must not depend on its
    date's `own` residual, but a description may.
    """
    terms = np.array([np.abs(resid), np.ones(design.nobs)])  # of a sum and of a count
    dated = design.with_holes(terms)
    both_ways = np.array([dated, dated[:, ::-1]])
    overall = terms.sum(axis=1, keepdims=True)
    totals = []
    for discount in _DISCOUNTS:
        past, future = lfilter([0, discount], [1, -discount], both_ways)
        others = design.skip_holes(past + future[:, ::-1])
        totals.append(others + prior_dates * overall / design.nobs)
    constant = np.full(design.nobs, terms[0].mean())
    scales = np.array([constant, *(sums / counts for sums, counts in totals)])
    tails = np.log1p((_MEAN_ABSOLUTE * resid / scales) ** 2 / _DF)
    loglik = -(np.log(scales) + (_DF + 1) / 2 * tails).sum(axis=1)
    loglik[0] += _MARGIN
    best = loglik.argmax()
    if own and best:
        return np.divide(*(totals[best - 1] + terms))
    return scales[best]


@dataclass(frozen=True, eq=False)
class Weighting:
    """A design whose dates have weights. Simulated samples take the data's."""

    design: Design
    weights: Array  # (nobs,)

    @cached_property
    def basis(self) -> Array:
        """Orthonormal rows for the weighted fixed regressors, in the design's order."""
        return np.ascontiguousarray(
            np.linalg.qr((self.design.basis * self.weights).T)[0].T
        )

    def partial_out(self, weighted: Array) -> Array:
        """The residuals of weighted rows on the weighted fixed regressors."""
        rows = weighted.reshape(-1, self.design.nobs)
        return (rows - (rows @ self.basis.T) @ self.basis).reshape(weighted.shape)

    def columns(self, y: Array) -> Array:
        """The weighted lags of each row of `y`, then the row, net of the regressors."""
        return self.partial_out(self.design.columns(y) * self.weights)


def regress(columns: Array) -> Fit:
    """Each sample's last column on its others: NaN if those are collinear."""
    current = columns[:, -1]
    size = np.sqrt(dot(current, current))
    phi, resid, whitener = least_squares(columns, columns.shape[1] - 1, size)
    return Fit(phi[:, 0], resid[:, 0], columns[:, :-1], whitener)


def orthonormal(fit: Fit) -> Array:
    """Orthonormal rows for each sample: those that span its lags, then its residual."""
    resid = fit.resid / np.sqrt(dot(fit.resid, fit.resid))[:, None]
    lags = fit.whitener.swapaxes(1, 2) @ fit.lagged
    return np.concatenate([lags, resid[:, None]], axis=1)


def loglik_gain(explained: Array, nobs: int) -> Array:
    """The normal log likelihood ratio of explaining this share of the residuals."""
    return -nobs / 2 * np.log(np.maximum(1 - explained, 1e-12))
