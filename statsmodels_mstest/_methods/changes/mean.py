"""The rows for the slopes and for the mean, and their wild bootstrap.

Each score is the log of a likelihood ratio to the autoregression, by weighted least
squares, averaged over its parameters or penalized for them. A row's statistic is the
score of its alternative less that of the competing models: those that its null allows,
and that would otherwise pass for the alternative. With a (+) b for log(e^a + e^b),

    slope_break  = slopes - (0 (+) (regimes - 2))
    mean_break   = (one (+) many) - (0.9 (0 (+) ma) (+) new_slopes)
    mean_regimes = (regimes (+) (many - 8))
                   - (0 (+) (ma + 1) (+) one (+) (scale - 3) (+) new_slopes
                      (+) switching)

The 0 is the autoregression's own score. The others are those of

    one, many    one shift of the mean, and two or more (`shifts`);
    slopes       a break in all k slopes (`weighting`); new_slopes = slopes - 2 - 1.5 k;
    ma           MA(1) errors, with which a mean can wander;
    regimes      a switching mean;
    scale        errors whose scale follows the lags' forecast, as counts do;
    switching    regimes in a regressor's slope (`switching_ratios`).

The simulated samples have no change at all, although the null of mean_regimes allows
one shift. A real shift raises `one`, and so only lowers that statistic: the test is
then conservative.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from ..._core.arrays import Array, dot, log_mean_exp, total
from ..._core.design import Design
from ..._core.linear_model import Fit
from ..._core.monte_carlo import MonteCarlo
from ..._core.recursion import recurse
from ..._switching.alternatives import (
    MODERATE,
    Alternatives,
    match_moments,
    spread,
    with_ridge,
)
from ..._switching.kernels.averages import mixture_loglik, switching_loglik
from .shifts import Shifts, ShiftScores
from .weighting import (
    THETAS,
    ArmaFit,
    MovingAverage,
    OrderedDesign,
    Weighting,
    arma_ratios,
    candidate_dates,
    orthonormal,
    regress,
    slope_ratios,
    thinned,
)

LIKELY = 3.0  # the score beyond which other rows allow for a change or a moving average
SLOPE_DATES = 15  # over which the ratio of a break in the slopes is averaged
# This tempers the moving average's likelihood. A real shift raises that score too, in
# proportion to its own, so at full weight large shifts would be found no more often.
_MA_WEIGHT = 0.9
# Short samples understate a wandering mean, which would then pass for regimes.
_MA_BONUS = 1.0
# For a break in the slopes and for each slope, or they would take a shift's credit.
_BREAK_PENALTY, _PER_SLOPE_PENALTY = 2.0, 1.5
_SCALE_PENALTY = 3.0  # since that model's slope is estimated, and not averaged over
_REGIMES_PENALTY = 2.0  # for regimes, where they compete with new slopes
# For many shifts, as evidence of repeated change. The simulated samples have no shift,
# so without it a second shift by chance, beside one that is real, would reject.
_MANY_PENALTY = 8.0
# For slope_regimes: how fast a slope reverts. Four values, 0.5 to 0.95, had no more
# power. Residuals are bounded at so many times their mean size, against heavy tails.
_RHOS, _CLIP = (0.6, 0.9), 3.0


def switching_ratios(x: Array, resid: Array) -> Array:
    """For each sample and slope, a t ratio of how persistent its score is.

    `x` is (samples, slopes, nobs). The score is u_t = x_t tanh(e_t / 3), for weighted
    residuals of mean size 1. With v_t = u_t sum_{s<t} rho^(t-s-1) u_s, the ratio is
    sum v / sqrt(sum v^2), at the best rho. That is the score test of a slope that
    follows an autoregression, with a denominator that allows for any variance.
    """
    sizes = np.abs(resid).mean(axis=1, keepdims=True)
    bounded = np.tanh(resid / (_CLIP * sizes))
    # Skewed errors give it a mean, and u would be as persistent as x.
    bounded -= bounded.mean(axis=1, keepdims=True)
    u = x * bounded[:, None]
    v = np.array([u * lfilter([0, 1], [1, -rho], u) for rho in _RHOS])
    return (total(v) / np.sqrt(dot(v, v) + np.finfo(float).tiny)).max(axis=0)


def switching_slope_score(ratios: Array) -> Array:
    """The log likelihood ratio that the largest of these t ratios stands for."""
    return np.where(ratios > 0, ratios**2 / 2, -np.inf).max(axis=-1, initial=-np.inf)


class Scores(NamedTuple):
    """The scores of a batch of samples."""

    arma: Array  # (samples, THETAS)
    shifts: ShiftScores
    regimes: Array
    scale: Array  # -inf without lags
    slopes: Array  # -inf if the model has none
    k_slopes: int
    switching: Array  # of regressors' slopes only: a switching mean passes for a lag's

    @property
    def ma(self) -> Array:
        """The score of a moving-average term."""
        return log_mean_exp(self.arma[:, 1:])

    @property
    def new_slopes(self) -> Array:
        """The score of a break in the slopes, less the penalty for estimating them."""
        return self.slopes - _BREAK_PENALTY - _PER_SLOPE_PENALTY * self.k_slopes

    @property
    def slope_break(self) -> Array:
        """That row's statistic."""
        return self.slopes - np.logaddexp(0, self.regimes - _REGIMES_PENALTY)

    @property
    def mean_break(self) -> Array:
        """That row's statistic."""
        no_shift = _MA_WEIGHT * np.logaddexp(0, self.ma)
        shifts = np.logaddexp(self.shifts.one, self.shifts.many)
        return shifts - np.logaddexp(no_shift, self.new_slopes)

    @property
    def mean_regimes(self) -> Array:
        """That row's statistic."""
        competing = [
            self.ma + _MA_BONUS,
            self.shifts.one,
            self.scale - _SCALE_PENALTY,
            self.new_slopes,
            self.switching,
        ]
        repeated = np.logaddexp(self.regimes, self.shifts.many - _MANY_PENALTY)
        return repeated - np.logaddexp.reduce(competing, initial=0.0)

    @property
    def switching_wins(self) -> bool:
        """Whether a switching mean beats many shifts, in the first sample."""
        return bool(self.regimes[0] > self.shifts.many[0])

    @property
    def statistics(self) -> Array:
        """For each sample: slope_break (with slopes), mean_break and mean_regimes."""
        first = [self.slope_break] if self.k_slopes else []
        return np.column_stack([*first, self.mean_break, self.mean_regimes])


class MeanStatistics:
    """Computes the scores and statistics for one design and its weights."""

    def __init__(self, ordered: OrderedDesign, weights: Array) -> None:
        design, self.k_shifting, self.k_regressors, self.explanatory = ordered
        self.design, self.weighting = design, Weighting(design, weights)
        self.k_slopes = self.k_regressors + len(design.lags)
        self.ma_models = [MovingAverage(self.weighting, theta) for theta in THETAS]
        self.slope_dates = candidate_dates(design.nobs, self.k_slopes)

    def __call__(self, y: Array) -> Array:
        return self.scores(y).statistics

    def slope_regressors(self, y: Array) -> Array:
        """The weighted lags and regressors, net of all functions of time."""
        fixed = np.broadcast_to(self.explanatory, (len(y), *self.explanatory.shape))
        x = np.hstack([self.design.columns(y)[:, :-1], fixed]) * self.weighting.weights
        of_time = self.weighting.basis[: len(self.design.basis) - self.k_regressors]
        return x - x @ of_time.T @ of_time

    def scores(self, y: Array, given_shifts: bool = True) -> Scores:
        """The scores of each row of `y`.

        A shift of the mean at one date would pass for new slopes at another. So the
        slopes are scored given any likely shifts. Callers that only want the mean's
        statistics of a series with clear shifts pass `given_shifts` False: new slopes
        must then explain the data in place of the shifts, and not beside them.
        """
        columns = self.weighting.columns(y)
        fit = regress(columns)
        rows = orthonormal(fit)
        scores = Scores(
            arma_ratios(self.ma_models, rows),
            ShiftScores(self.weighting, self.k_shifting, columns, rows),
            switching_mean_ratio(self.design, fit),
            conditional_scale_ratio(fit, self.weighting.weights),
            np.full(len(y), -np.inf),
            self.k_slopes,
            switching_slope_score(
                switching_ratios(
                    self.slope_regressors(y)[:, len(self.design.lags) :], fit.resid
                )
            ),
        )
        if self.k_slopes:
            dates = thinned(self.slope_dates, SLOPE_DATES)
            ratios = self.slope_ratios(rows, dates)
            # The slopes' score is still -inf, so they do not compete in this value.
            provisional = scores.mean_break
            for i in np.flatnonzero(given_shifts & (provisional > LIKELY)):
                net = self.net_of_shifts(columns[i], scores.shifts.best(int(i)))
                ratios[i] = self.slope_ratios(net[None], dates)[0]
            scores.slopes[:] = log_mean_exp(ratios)
        return scores

    def net_of_shifts(self, columns: Array, shifts: Shifts) -> Array:
        """One sample's orthonormal rows: the lags, the shifts' terms, the residual."""
        weighting = self.weighting
        added = shifts.regressors(weighting.design) * weighting.weights
        rows = np.linalg.qr(np.vstack([weighting.partial_out(added), columns]).T)[0].T
        return np.vstack([rows[len(added) : -1], rows[: len(added)], rows[-1:]])

    def slope_ratios(self, rows: Array, dates: Array) -> Array:
        """The ratios at these dates, for orthonormal rows that start with the lags."""
        basis, lags = self.weighting.basis, len(self.design.lags)
        fixed = np.broadcast_to(basis, (len(rows), *basis.shape))
        first = len(basis) - self.k_regressors
        breaking = [fixed[:, :1], fixed[:, first:], rows[:, :lags]]
        ordered = np.concatenate([*breaking, fixed[:, 1:first], rows[:, lags:]], axis=1)
        return slope_ratios(ordered, 1 + self.k_slopes, dates)


# Fixed sets of two-regime models, and the log of their average likelihood.
#
#   y_t - mu(s_t) = sum_k phi_k (y_{t-k} - mu(s_{t-k})) + sigma(s_t) e_t,  e_t ~ t(15)
#
# Averaging over a fixed set (Andrews and Ploberger, 1994) needs no optimizer.
# `Alternatives` says what a model's gap, ratio, share and persistence are.

# fmt: off
SWITCHING_MEANS = Alternatives(*np.hstack([
    #      count  gap        ratio       share         persistence
    spread(16, (2.0, 3.4), (1.0, 1.0), (0.07, 0.25), (0.62, 0.88), MODERATE),  # cycles
    spread( 8, (1.3, 2.8), (1.0, 1.0), (0.20, 0.50), (0.80, 0.97), MODERATE),  # eras
    spread( 8, (3.0, 8.0), (1.0, 1.0), (0.05, 0.40), (0.60, 0.95), MODERATE),  # crises
]))
SWITCHING_VARIANCES = Alternatives(*np.hstack([
    spread(32, (0.0, 0.0), (1.6, 3.2), (0.10, 0.60), (0.75, 0.96), MODERATE),
]))
# Laws for errors without memory. The first is a single t, and has half the weight.
MIXTURES = Alternatives(*np.hstack([
    spread( 1, (0.0, 0.0), (1.0, 1.0), (0.50, 0.50), (0.00, 0.00), MODERATE),
    # Heavy tails. One is dropped, for speed: the filter pads to a multiple of 8 laws.
    spread( 4, (0.0, 0.0), (1.4, 3.6), (0.05, 0.50), (0.00, 0.00), MODERATE)[:, :3],
    # Skewness or two modes; then rare, distant values.
    spread(16, (1.2, 3.5), (1.0, 1.0), (0.08, 0.50), (0.00, 0.00), MODERATE),
    spread( 8, (4.0, 8.0), (1.0, 1.0), (0.03, 0.35), (0.00, 0.00), MODERATE),
    # Skewness with one long tail.
    spread( 8, (0.8, 2.4), (1.4, 2.8), (0.08, 0.50), (0.00, 0.00), MODERATE),
    spread( 4, (1.0, 2.2), (1.3, 2.2), (0.20, 0.60), (0.00, 0.00), MODERATE),
]))
# fmt: on
_SMALLEST_SCALE = 0.3  # in `conditional_scale_ratio`, as a share of the average scale


def iid_loglik(resid: Array) -> Array:
    """The log likelihood of each row as i.i.d. draws, averaged over `MIXTURES`."""
    nobs = resid.shape[1]
    sigma = np.sqrt(dot(resid, resid) / nobs)
    loglik = mixture_loglik(MIXTURES, resid / sigma[:, None])
    average = np.logaddexp(loglik[:, 0], log_mean_exp(loglik[:, 1:])) - np.log(2)
    return average - nobs * np.log(sigma)


def scaled_loglik(resid: Array, scale: Array) -> Array:
    """The log likelihood of residuals that are such i.i.d. draws times `scale`."""
    return iid_loglik(resid / scale) - total(np.log(scale))


def switching_mean_ratio(design: Design, fit: Fit) -> Array:
    """The log average ratio of a switching mean to i.i.d. errors of any of the laws.

    Each model's phi and sigma are those that match the sample's autocovariances, given
    what its regimes add to them (`match_moments`). Against one law, the ratio
    would mostly measure how skewed the errors are.
    """
    columns, resid, inverse = with_ridge(fit)
    polynomial, sigma = match_moments(SWITCHING_MEANS, design.lags, inverse)
    loglik = switching_loglik(SWITCHING_MEANS, design, columns, polynomial, sigma)
    return log_mean_exp(loglik) - iid_loglik(resid)


def conditional_scale_ratio(fit: Fit, weights: Array) -> Array:
    """The log ratio to i.i.d. errors of a scale that is linear in the lags' forecast.

    The model is e_t = (1 + c f_t) u_t, where f_t is that forecast, centred, and u_t is
    i.i.d. The slope c comes from regressing |e_t| / mean |e| on f_t.

    Counts and other positive series have such errors. Their high stretches are then
    brief and far from the rest, as a regime is. `fit` is weighted by `weights`.
    """
    if not fit.phi.shape[1]:
        return np.full(len(fit.resid), -np.inf)
    forecast = (fit.phi[:, None] @ fit.lagged)[:, 0] / weights
    forecast -= forecast.mean(axis=1, keepdims=True)
    sizes = np.abs(fit.resid)
    sizes /= sizes.mean(axis=1, keepdims=True)
    slope = dot(sizes, forecast) / np.maximum(
        dot(forecast, forecast), np.finfo(float).tiny
    )
    scale = np.maximum(1 + slope[:, None] * forecast, _SMALLEST_SCALE)
    return scaled_loglik(fit.resid, scale) - iid_loglik(fit.resid)


def switching_variance_loglik(design: Design, resid: Array) -> Array:
    """The log average likelihood of a switching variance. `resid` has variance 1."""
    ones = np.ones((len(resid), len(SWITCHING_VARIANCES.gap)))
    static = replace(design, lags=())
    return log_mean_exp(
        switching_loglik(
            SWITCHING_VARIANCES, static, resid[:, None], ones[:, None], ones
        )
    )


# The null of the rows for the mean and the slopes: an ARMA model with random signs.
#
# Each innovation keeps its size and its date, so any pattern of volatility survives
# without a model for it. Each sample draws its moving-average coefficient from
# `THETAS`, with a probability that grows with its likelihood. Simulating only the best
# would make the p-value jump where two of them fit about equally well.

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
