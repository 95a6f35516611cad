"""The mean's fitted model, whose residuals show the variance and switching slopes.

Whatever the model of the mean misses makes large residuals in clusters, as a moving
variance does. So it takes every likely change: shifts, a break in the slopes and a
moving-average term, as more regressors x_t. Then it may take regimes,

    y_t = x_t'b + w_t'c(s_t) + d(s_{t-1}) + sigma e_t,   e_t ~ t(7),   s_t Markov,

where w_t is the constant, and perhaps one regressor whose slope switches. With the lags
among the x_t, d(s_{t-1}) lets the mean switch at once or gradually. The regimes are
never known, but if the model is right its quantile residuals are i.i.d.:

    z_t = Phi^-1( P(Y_t <= y_t | the past) ).

The t law gives the estimates and the likelihood. For the z_t that are tested, the
errors' empirical law takes its place.

Needless regimes would take over some of a moving variance. So the models are compared
with the variance left free (`_evidence`).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import betaln, ndtri, stdtr

from ..._core.arrays import Array
from ..._core.break_dates.intervals import DatedBreak
from ..._core.design import Design, orthonormal_basis
from ..._core.extremes import THRESHOLD
from ..._switching.alternatives import HEAVY
from ..._switching.filtering import filter_and_smooth
from .mean import (
    LIKELY,
    MeanStatistics,
    Scores,
    iid_loglik,
    switching_ratios,
    switching_slope_score,
)
from .series import PreparedSeries
from .shifts import NO_SHIFTS, SHORTEST, Shifts
from .variance import variance_statistics
from .weighting import Weighting

_MOST_REGIMES = 4
# The share of the dates with which the lowest or the highest regime starts. From the
# middle, EM often fits the skewness of the errors and misses the regimes.
_TAIL = 0.15
_GAIN = 0.1  # EM stops when a step adds less to the log likelihood


class FittedMean(NamedTuple):
    """One model of the mean, in the units of the prepared series."""

    resid: Array  # with regimes, the error in each date's likeliest
    quantile_resid: Array  # without regimes, the residuals themselves
    regimes: Array  # (nobs, k): the smoothed probabilities
    evidence: float


@dataclass(frozen=True, eq=False)
class MeanRegression:
    """The series `y` on the regressors x_t, which these orthonormal `rows` span."""

    design: Design
    y: Array  # at each date of the whole series
    rows: Array
    dates: Array  # of the breaks among them
    path: Array | None = None  # of clear shifts that are left to the regimes

    @cached_property
    def resid(self) -> Array:
        """Those of least squares."""
        current = self.y[self.design.positions]
        return current - self.rows @ current @ self.rows

    def weighting(self, weights: Array) -> Weighting:
        """The same regression, by weighted least squares."""
        return Weighting(replace(self.design, basis=self.rows), weights)

    def without_regimes(self, weights: Array) -> FittedMean:
        """The regression itself.

        Its evidence is that of the weighted fit. Otherwise, where the variance moves,
        regimes would win only because their t errors give better estimates.
        """
        weighted = self.weighting(weights).partial_out(self.resid * weights)
        evidence = _evidence(self.design, weighted / weights)
        return FittedMean(
            self.resid, self.resid, np.ones((self.design.nobs, 1)), evidence
        )

    def with_switching_mean(self, k: int) -> FittedMean:
        """The best fit with k regimes, which start as bands of the series' values."""
        at = self.design.positions
        level = (
            self.design.partial_out(self.y[at]) if self.path is None else self.path[at]
        )
        cuts = np.linspace(level.min(), level.max(), k + 1)[None, 1:-1]
        if k == 2 and self.path is None:
            cuts = np.quantile(level, [[_TAIL], [1 - _TAIL]])
        fits = [self._with_regimes(k, np.searchsorted(x, level)) for x in cuts]
        return max(fits, key=lambda fit: fit.evidence)

    def with_switching_slope(self, x: Array) -> FittedMean:
        """Two regimes, which start where the slope of `x` seems low, and high."""
        start = uniform_filter1d(np.sign(x * self.resid), SHORTEST) > 0
        return self._with_regimes(2, start.astype(int), x / x.std())

    def _with_regimes(self, k: int, start: Array, *slopes: Array) -> FittedMean:
        """EM (Hamilton, 1990), from a regime for each date.

        A state is a date's regime with the one before it, numbered k s_t + s_{t-1}.
        """
        design, n = self.design, self.design.nobs
        now, before = np.eye(k)[np.array(np.divmod(np.arange(k * k), k)), 1:]
        dummies = np.tile(np.hstack([now, before]), (n, 1, 1))
        switching = np.dstack([dummies, *(now * x[:, None, None] for x in slopes)])
        weights = smoothed = np.eye(k * k)[k * start + np.r_[start[0], start[:-1]]]
        last, used = -np.inf, design.positions - design.order
        while True:
            errors = self._errors(switching, weights)
            sigma = np.sqrt(np.sum(weights * errors**2) / n)
            # One more move out of each regime keeps every move possible.
            moves = smoothed.sum(axis=0).reshape(k, k).T + 1 / k
            chain = np.tile(moves / moves.sum(axis=1)[:, None], (design.span, 1, 1))
            tails = 1 + (errors / sigma) ** 2 / HEAVY
            logs = design.at_dates(-(HEAVY + 1) / 2 * np.log(tails.T)).T
            (run,) = filter_and_smooth(
                moves.T / moves.sum(), chain, logs.__getitem__, design.span
            )
            loglik = run.log_likelihoods.sum() - n * np.log(sigma)
            smoothed = run.smoothed[used]
            if not loglik > last + _GAIN:
                break
            last, weights = loglik, smoothed * (HEAVY + 1) / (HEAVY * tails)
        # The nearer tail keeps the digits of a far value.
        sides = stdtr(HEAVY, np.array([errors, -errors]) / sigma)
        below, above = (run.predicted[used] * sides).sum(axis=2)
        z = np.sign(above - below) * ndtri(np.minimum(below, above))
        loglik -= n * (betaln(0.5, HEAVY / 2) + np.log(HEAVY) / 2)  # the t's constant
        jacobian = loglik + (z @ z + n * np.log(2 * np.pi)) / 2  # log |dz / dy|
        penalty = (switching.shape[2] + k * (k - 1)) * np.log(np.log(n))  # Hannan-Quinn
        return FittedMean(
            errors[np.arange(n), smoothed.argmax(axis=1)],
            ndtri((run.predicted[used] * _empirical_cdf(errors, smoothed)).sum(axis=1)),
            smoothed.reshape(n, k, k).sum(axis=2),
            _evidence(design, z) + jacobian - penalty,
        )

    def _errors(self, switching: Array, weights: Array) -> Array:
        """Weighted least squares over all dates and states: (nobs, states).

        `switching`, (nobs, states, count), has the regressors that depend on the state.
        """
        weighted, rows = switching * weights[..., None], self.rows * weights.sum(axis=1)
        summed, y = weighted.sum(axis=1), self.resid
        cross, square = (
            self.rows @ summed,
            np.tensordot(weighted, switching, ([0, 1], [0, 1])),
        )
        gram = np.block([[rows @ self.rows.T, cross], [cross.T, square]])
        b = np.linalg.lstsq(gram, np.r_[rows @ y, y @ summed], None)[0]
        return (y - b[: len(rows)] @ self.rows)[:, None] - switching @ b[len(rows) :]


def _empirical_cdf(errors: Array, probabilities: Array) -> Array:
    """Each error's place in the law of all, in which each counts by its probability.

    With the t law in its place, skewed errors would seem larger in one regime.
    """
    order = np.argsort(errors, axis=None)
    values, mass = errors.ravel()[order], probabilities.ravel()[order]
    return np.interp(
        errors, values, (mass.cumsum() - mass / 2 + 1 / 2) / (mass.sum() + 1)
    )


def _evidence(design: Design, resid: Array) -> float:
    """The log likelihood of residuals of any law, whose variance may change."""
    centred = resid[None] - resid.mean()
    changes = variance_statistics(design, centred)[0, 0]
    return float(iid_loglik(centred)[0] + np.logaddexp(0, changes))


def with_likely_changes(
    series: PreparedSeries,
    statistics: MeanStatistics,
    scores: Scores,
    shifts: Shifts,
    slopes: DatedBreak | None,
    switches: bool,
) -> MeanRegression:
    """The linear model with these `shifts`, and with whatever else is likely.

    If the mean `switches`, its shifts are left to the regimes: a search for dates
    misses the brief spells. That includes clear shifts, unless their steps are so large
    that any spell which is missed is set aside as extreme.
    """
    design, weighting, (y,) = series.model.design, statistics.weighting, series.model.y
    rows, path = [*design.basis[1:], *design.columns(y)[:-1]], None
    if series.sparse:
        return MeanRegression(design, y, _basis(design, rows), NO_SHIFTS.dates)
    if switches and len(shifts.dates) > 1:
        shifts = NO_SHIFTS
    if switches and series.clear and len(series.clear.shifts.dates) > 1:
        steps = np.abs(np.diff(series.clear_mean[0]))
        if np.quantile(steps[steps > 0], 0.25) < 2 * THRESHOLD:
            # A state holds only the last regime, so the path stands in for the rest.
            (path,) = series.clear_mean
            y = y + path
            rows = [
                *design.basis[1:],
                *design.columns(y)[:-1],
                *design.columns(path)[1:-1],
            ]
    rows += [*shifts.regressors(design)]
    dates = shifts.dates
    if slopes and scores.new_slopes[0] > 0:
        dates = np.union1d(dates, slopes.date)
        breaking = 1.0, *design.columns(y)[:-1], *series.regressors.explanatory
        rows += [x * (np.arange(design.nobs) >= slopes.date) for x in breaking]
    if scores.ma[0] > LIKELY:
        term = statistics.ma_models[scores.arma[0].argmax()]
        innovations = term.fit(weighting.columns(y)).innovations
        rows.append(np.r_[0, term.subdiagonal * innovations[:-1]] / weighting.weights)
    return MeanRegression(design, y, _basis(design, rows), dates, path)


def _basis(design: Design, rows: list[Array]) -> Array:
    return orthonormal_basis(np.reshape(rows, (-1, design.nobs)).T)


def fit_mean(
    regression: MeanRegression,
    statistics: MeanStatistics,
    scores: Scores,
    discrete: bool,
) -> tuple[FittedMean, FittedMean]:
    """The best model, and the best one that has constant slopes or one break in them.

    The fixed models behind the score `regimes` know what regimes are usually like, so
    where it is positive it counts against the model without any. A `discrete` series
    gets none, since each of its values would take one.
    """
    weights = statistics.weighting.weights
    best = plain = regression.without_regimes(weights)
    if discrete:
        return plain, plain
    to_beat = plain.evidence - max(scores.regimes[0], 0)
    for k in range(2, _MOST_REGIMES + 1):
        if not (fit := regression.with_switching_mean(k)).evidence > to_beat:
            break
        best, to_beat = fit, fit.evidence
    if statistics.k_slopes:
        x = statistics.slope_regressors(regression.y[None])
        (ratios,) = switching_ratios(x, plain.resid[None] * weights)
        if switching_slope_score(ratios) > LIKELY:
            fit = regression.with_switching_slope(x[0, ratios.argmax()] / weights)
            if fit.evidence > max(best.evidence, plain.evidence):
                return fit, plain
    return best, best
