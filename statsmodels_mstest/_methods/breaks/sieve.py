"""Autocorrelated errors, approximated by an autoregression: a sieve.

Let u_t be the residuals of the regression with breaks, whose lags have the polynomial
phi(L). Fit it again with u_{t-1}, ..., u_{t-r} among the regressors, as Breusch and
Godfrey's test does. With rho(L) their coefficients and phi*(L) the lags' new ones, the
series follows the longer autoregression

    a(L) y_t = (the fixed regressors' part) + e_t,    a(L) = phi*(L) - rho(L) phi(L),

and its errors are u_t = phi(L) / a(L) e_t. Order 0 is the user's own model.

A break in the intercept moves the mean gradually, through the lags. If it jumps at once
instead, the first residuals after the break are huge, and the lags' coefficients too
small. An abrupt sieve has regressors for those dates (Perron, 1989).
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.signal import convolve, lfilter

from ..._core.arrays import Array
from ..._core.design import COLLINEAR
from ..._core.polynomial import smallest_root, with_gaps
from .regression import SegmentedFit

# A slow drift spreads thinly over many lags, none of which is worth its penalty. One
# regressor shows it: the past residuals, discounted at this rate. Without it the test
# rejected 36% of ARMA(.95, -.7) series of 250 values, with two lags. Rates from .8 to
# .9 did alike. At a lag's full cost 23% of 700 were rejected, and 95.4% of 350 shifts
# of one sigma were found; at this share of it, 21% and 94.3%; at 0.3, 15% and 92%.
_DRIFT_DISCOUNT, _DRIFT_COST = 0.85, 0.75
_TINY = np.finfo(float).tiny


class SieveForm(NamedTuple):
    """What a sieve adds to the user's model; by default, nothing."""

    order: int = 0  # r
    abrupt: bool = False


class Sieve(NamedTuple):
    """The longer autoregression behind one fit."""

    order: int
    phi: Array  # (segments, the largest lag + r): the lags' coefficients in a(L)
    # The numerator and the denominator of phi(L) / a(L), in the longest segment.
    to_errors: tuple[Array, Array]
    innovations: Array  # e_t

    @classmethod
    def of(cls, fit: SegmentedFit, form: SieveForm) -> "Sieve":
        """Estimate it by least squares."""
        own, (order, abrupt) = _polynomials(fit, fit.coefficients), form
        if not (order or abrupt):
            return cls(order, -own[:, 1:], (np.ones(1), np.ones(1)), fit.resid)
        blocks = fit.basis, _lagged_residuals(fit, order), abrupt * _pulses(fit)
        regressors = np.hstack(blocks)
        slopes = np.linalg.lstsq(regressors, fit.resid, COLLINEAR)[0]
        change, rest = np.split(slopes, [fit.basis.shape[1]])
        refitted = _polynomials(fit, fit.coefficients + fit.to_rows @ change)
        rho = np.r_[0, rest[:order]] / np.linalg.norm(fit.resid)
        longer = np.pad(refitted, [(0, 0), (0, order)]) - convolve(own, rho[None])

        # Least squares understates an inverse root by about 2 / n of it, and by as much
        # again for each fitted mean (Kendall, 1954). Undo that, up to a unit root.
        nobs = len(fit.resid)
        main = np.diff([0, *fit.dates, nobs]).argmax()
        stretch = min(1 + 2 * (1 + len(own)) / nobs, smallest_root(-longer[main, 1:]))
        numerator, denominator = (
            x * stretch ** np.arange(len(x)) for x in (own[main], longer[main])
        )
        innovations = fit.resid - regressors @ slopes
        return cls(order, -longer[:, 1:], (numerator, denominator), innovations)

    def scores(self, rows: Array) -> Array:
        """For each row w: uncorrelated terms that add up to sum_t w_t u_t.

        Term t is e_t times its effect on that sum, through u_t and all later errors.
        So their squares add up to the sum's variance, whatever that of each e_t is.
        """
        effects = lfilter(*self.to_errors, rows[..., ::-1])[..., ::-1]
        return effects * self.innovations


def best_form(fit: SegmentedFit) -> tuple[float, SieveForm]:
    """The least value of Hannan and Quinn's (1979) criterion, and the form that has it.

    Each regressor of the sieve costs 2 log log n. A drift then takes all the lags.
    """
    nobs, rank = fit.basis.shape
    longest = min(int(1.5 * nobs ** (1 / 3)), (nobs - rank) // 4)
    pulses, lagged = _pulses(fit), _lagged_residuals(fit, longest)
    drift = lfilter([0, 1], [1, -_DRIFT_DISCOUNT], fit.resid)
    columns = np.column_stack([fit.basis, pulses, drift, lagged, fit.resid])
    # Without its first rows, R is the factor of what the fit leaves unexplained.
    r = np.asarray(np.linalg.qr(columns, mode="r"))[rank:, rank:]
    choices = []
    for abrupt, drifts in product({False, bool(pulses.size)}, (False, True)):
        used = np.r_[[abrupt] * pulses.shape[1], drifts, [True] * (longest + 1)] > 0
        others = abrupt * pulses.shape[1] + drifts  # the regressors before the lags
        if others + longest >= len(r):
            continue
        # Row i of a factor holds what regressor i explains beyond those before it.
        factor = np.asarray(np.linalg.qr(r[:, used], mode="r"))
        ssr = np.cumsum(factor[others:, -1][::-1] ** 2)[::-1]
        sizes = others - drifts * (1 - _DRIFT_COST) + np.arange(longest + 1)
        criteria = nobs * np.log(ssr + _TINY) + 2 * np.log(np.log(nobs)) * sizes
        order = int(criteria.argmin())
        slopes = np.linalg.lstsq(factor[:, : others + order], factor[:, -1], None)[0]
        if drifts and slopes[others - 1] <= 0:  # a drift makes it positive
            continue
        form = SieveForm(longest if drifts else order, abrupt)
        choices.append((criteria[order], form))
    return min(choices)


def _lagged_residuals(fit: SegmentedFit, order: int) -> Array:
    """(nobs, order), at unit length. A missing one takes the last, or the first."""
    dates = fit.regression.design.positions
    rows = np.searchsorted(dates, dates[:, None] - np.arange(1, order + 1), "right") - 1
    return fit.resid[rows.clip(0)] / (np.linalg.norm(fit.resid) + _TINY)


def _pulses(fit: SegmentedFit) -> Array:
    """A column for each lag: a break's shift, while that lag lies before the break."""
    design = fit.regression.design
    lags = np.array(design.lags if len(fit.dates) else ())
    since = design.positions - design.positions[fit.dates, None]
    pulses = (fit.shifts * (since >= 0) * (since < lags[:, None, None])).sum(axis=1).T
    return pulses / (np.linalg.norm(pulses, axis=0) + _TINY)


def _polynomials(fit: SegmentedFit, coefficients: Array) -> Array:
    """Each segment's 1, -phi_1, -phi_2, ..., with zeros for the lags left out."""
    phi = with_gaps(coefficients[fit.lag_places], fit.regression.design.lags)
    return np.c_[np.ones(len(phi)), -phi]
