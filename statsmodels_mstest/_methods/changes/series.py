"""The series as the rows see it: net of clear shifts, and without its extreme dates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ..._core.arrays import Array
from ..._core.break_dates.estimates import fit_segments
from ..._core.design import Design
from ..._core.errors import InputError
from ..._core.extremes import THRESHOLD, robust_sigma, set_aside
from ..._core.formatting import joined, listed
from ..._core.linear_model import LinearModel, fit_series
from ..._core.local_scale import local_scale
from ..._inputs.regressors import FixedRegressors
from ..._inputs.sample import Sample
from .mean import MeanStatistics
from .shifts import (
    ANY_LENGTH,
    SHORTEST,
    FittedPath,
    PathSearch,
    Shifts,
    ShiftScores,
    segment_limits,
    shifting_columns,
)
from .weighting import PRIOR_DATES, SPARE, OrderedDesign, Weighting, regress

# The series that `changes` must refuse: those too short to split, or without noise.

_FEWEST = 30  # residuals
_FEWEST_MOVES = 10  # dates at which the series differs from its last value
NOISELESS = 1e-9  # as a share of the linear model's sigma


def check_length(sample: Sample, ordered: OrderedDesign) -> None:
    """Refuse a sample that cannot be split with enough residuals on both sides."""
    design, k_regressors = ordered.design, ordered.k_regressors
    breaking = 1 + k_regressors + len(design.lags)
    others = len(design.basis) - 1 - k_regressors
    missing = max(_FEWEST, 2 * (breaking + SPARE)) + others - design.nobs
    if missing <= 0:
        return
    values, lost = design.order + design.span, ""
    if design.kept is not None:
        count = design.span - design.nobs
        lost = f" Excluded or extreme dates take away {count} residuals."
    if sample.added:
        lost += f" The test added {joined(sample.added)}; augment=False does not."
    raise InputError(
        f"The sample is too short to split: with this {sample.model_name}, changes "
        f"needs at least {values + missing} values, and the series has {values}.{lost} "
        "Use a longer sample, or fewer lags and regressors."
    )


def check_moves(sample: Sample) -> None:
    """Refuse steps or spikes without noise, whose residuals are not random."""
    (series,), index = sample.series, sample.data.index
    seen = np.flatnonzero(np.isfinite(series))
    moves = seen[1:][np.diff(series[seen]) != 0]
    if len(moves) < _FEWEST_MOVES:
        raise InputError(
            f"The series moves only at {listed(list(index[moves]))}, and is constant "
            f"in between. changes needs {_FEWEST_MOVES} moves. If these are steps, "
            "their dates are the breaks; a dummy belongs among the regressors. If "
            "they are rare events, use a longer sample."
        )


def check_noise(sample: Sample, design: Design, resid: Array, dates: Array) -> None:
    """Refuse residuals that changes at these `dates` have left without noise."""
    if not np.sqrt(np.mean(resid**2)) > NOISELESS:
        labels = sample.data.index[design.positions[dates]]
        raise InputError(
            f"The series changes at {listed(list(labels))}, and is otherwise a perfect "
            "fit: without noise there is nothing to test. Check that it is not "
            "computed from its regressors or from the time."
        )


# Shifts of the mean that are too plain to doubt.
#
# They are looked for before anything else. Left in the series, large steps would be
# absorbed by the lags or set aside as extreme dates, and would pass for changes in the
# slopes and the variance. So the test takes their path out of the series, and treats
# the rest like any other series.
#
# 1. Shifts are suspected in two cases. With brief spikes replaced by a running median,
#    the statistic of mean_break exceeds 9. Or spells of any length come back to the
#    same levels again and again, and their path has a score above 9.
# 2. The best path is searched, first without weights, and again with those that its
#    residuals give.
# 3. The path is dropped if it leaves no noise, or if it may be a random walk's.
# 4. With regimes, a second search adds the brief spells that the first passed over.
#    They join the path that is taken out and drawn, but not the list of breaks.

_CLEAR = 9.0  # a score that series without shifts almost never reach
WINDOW = 2 * SHORTEST - 1  # of a running median that removes only shorter spells
# Regimes are clear only if so many spells of two dates or more, and this share of all
# spells, lie at a level that recurs. Heavy tails give a few such spells by chance.
_RECURRING_SPELLS, _RECURRING_SHARE = 6, 0.8
# Once regimes are clear, the rest of the series is searched again with this share of
# the penalty, for brief spells that the first search passed over.
_SECOND_SEARCH = 0.5
# A jump of a random walk is no shift of a mean. So the series net of the path must
# reject a unit root: n (1 - sum phi) must exceed Dickey and Fuller's 5% point, without
# a trend and with one. A step of `_HUGE` sigmas is spared that test.
_REVERSION, _HUGE = {1: 14.1, 2: 21.8}, 15.0


class ClearShifts(NamedTuple):
    """The step function that is taken out of the series, in the units of the model's y.

    An outlier is a spell of under five dates whose level does not recur.
    """

    path: Array  # at each date of the series: the mean, plus the outliers
    mean: Array  # the same without the outliers
    outliers: Array  # their dates' positions
    shifts: Shifts  # of the mean
    weights: Array  # of the residuals, in the search
    levels_return: bool
    score: float  # the path's log likelihood ratio to a constant mean, less its penalty


def find_clear_shifts(
    ordered: OrderedDesign, y: Array, observed: Array
) -> ClearShifts | None:
    """The clear shifts of `y`, if it has any. `observed` is False at excluded dates."""
    design, spikes = ordered.design, _spikes(ordered.design, y, observed)
    k_shifting = _count_shifting(ordered, y, spikes)
    lasting = k_shifting > 0
    search = unweighted = PathSearch(design, np.ones(design.nobs), max(k_shifting, 1))
    first = search.first(y)
    if not (lasting or _clear_regimes(search, y, first)):
        return None
    best = search.best(y, first)
    if not best.net.sigma[0] > NOISELESS:  # nothing would be left to test
        return None
    weights = 1 / local_scale(design, best.net.resid[0], PRIOR_DATES)
    search = PathSearch(design, weights, search.k_shifting)
    best = search.best(y, search.first(y))
    clear, reversion = _separate_outliers(search, y, best), 1 - best.net.phi.sum()
    if design.lags and design.nobs * reversion < _REVERSION[ordered.k_shifting]:
        steps = np.diff(clear.mean[design.positions]) * clear.weights[1:]
        if np.abs(steps).max() < _HUGE * best.net.sigma[0]:
            return None
    if clear.levels_return:
        # Weights would hide the missed spells, since those have raised the local scale.
        form = best.path.gradual, _SECOND_SEARCH * best.path.strictness
        missed = search.values(unweighted.search(y - clear.path, ANY_LENGTH, *form))
        return clear._replace(path=clear.path + missed, mean=clear.mean + missed)
    return clear if lasting and len(clear.shifts.dates) else None


def _clear_regimes(search: PathSearch, y: Array, found: FittedPath) -> bool:
    """Whether a path with spells of any length shows regimes beyond doubt."""
    recurring = np.count_nonzero(found.returning & (found.lengths > 1))
    if recurring < _RECURRING_SPELLS or found.returning.mean() < _RECURRING_SHARE:
        return False
    # Weights from the linear model keep bursts of volatility from passing for visits.
    design = search.design
    weights = 1 / local_scale(design, fit_series(design, y).resid, PRIOR_DATES)
    weighted = PathSearch(design, weights, 1)
    return (
        _separate_outliers(weighted, y, weighted.fitted(y, found.path)).score > _CLEAR
    )


def _spikes(design: Design, y: Array, observed: Array) -> Array:
    """How far the series lies from its running median, where that is extremely far."""
    at, dates = design.positions, np.flatnonzero(observed)
    fixed_part = y[at] - design.partial_out(y[at])
    level = y[dates] - np.interp(dates, at, fixed_part)
    median, half = median_filter(level, WINDOW), WINDOW // 2
    median[:half], median[-half:] = median[half], median[-half - 1]
    excess = (level - median)[np.searchsorted(dates, at)]
    spikes = np.zeros(len(y))
    spikes[at] = np.where(np.abs(excess) > THRESHOLD * robust_sigma(excess), excess, 0)
    return spikes


def _count_shifting(ordered: OrderedDesign, y: Array, spikes: Array) -> int:
    """How many coefficients clearly shift in `y` net of its spikes.

    That is 0 for none, 1 for the intercept, and 2 for the trend's slope too. It is at
    most `ordered.k_shifting`, the number that may.
    """
    design, calm = ordered.design, y - spikes
    unweighted = Weighting(design, np.ones(design.nobs))
    with np.errstate(all="ignore"):  # a series of nothing but spikes gives NaN
        first = ShiftScores.of(unweighted, ordered.k_shifting, calm[None])
        if not np.logaddexp(first.one, first.many)[0] > _CLEAR:
            return 0
    dates, k_shifting = first.best()
    resid = fit_segments(
        shifting_columns(design, calm, k_shifting), k_shifting, dates
    ).resid
    # The spikes count here: without them, a burst of volatility would look like a step.
    sizes = np.abs(resid) + np.abs(spikes[design.positions])
    if not sizes.any():
        return k_shifting
    weights = 1 / local_scale(design, sizes, PRIOR_DATES)
    scores = MeanStatistics(ordered, weights).scores(calm[None], given_shifts=False)
    return scores.shifts.best().k_shifting if scores.mean_break[0] > _CLEAR else 0


def _separate_outliers(search: PathSearch, y: Array, best: FittedPath) -> ClearShifts:
    """Tell the path's outliers from the rest, which is the mean."""
    design, weights, path = search.design, search.weighting.weights, best.path
    lengths, returning = best.lengths, best.returning
    kept = np.flatnonzero((lengths >= SHORTEST) | returning)
    # An outlier takes the level of the next spell that is kept, or else of the last.
    later = np.searchsorted(kept, np.arange(len(lengths)))
    stand_in = kept[np.minimum(later, len(kept) - 1)] if len(kept) else 0 * later
    values, mean = search.values(path), search.values(path, path.levels[stand_in])
    outlying = stand_in != np.arange(len(lengths))
    dates, cleaned = path.dates[np.diff(stand_in) > 0], y - values + mean
    if outlying.any() and not returning.any():
        # The spells on the two sides of an outlier may have the same level.
        form = path.gradual, path.strictness
        dates = search.search(cleaned, segment_limits(design), *form).dates
    # The log likelihood of a constant mean, less the penalty of its one segment.
    sigma = regress(search.weighting.columns(cleaned[None])).sigma[0]
    without_shifts = -design.nobs * np.log(sigma) - search.penalty[design.nobs]
    return ClearShifts(
        values,
        mean,
        np.flatnonzero(outlying[search.segments(path)]),
        Shifts(dates, search.k_shifting),
        weights,
        bool(returning.any()),
        best.penalized_loglik - without_shifts,
    )


# A series is discrete if it repeats its last value at more than the first share of the
# dates; or than the second, if it holds counts that move less than Poisson draws would.
# The test takes about one in five such counts for regimes, if they are persistent.
_DISCRETE, _SMALL_COUNTS = 0.25, 0.1
_STILL = 0.5  # a series of rare events repeats its last value more often than this
# Or else its errors are mostly tied: of their distances from their median, the first
# quartile is at most this share of the 95th percentile.
_TIED = 0.005


class PreparedSeries(NamedTuple):
    """One series, ready to be tested."""

    whole: LinearModel  # as the user gave it
    clear: ClearShifts | None
    model: LinearModel  # net of the clear shifts, and without the extreme dates
    ordered: OrderedDesign  # that model's design
    regressors: FixedRegressors
    aside: Array  # the positions of the extreme dates
    # Whether it consists of rare events. They are its noise, though each would pass for
    # an extreme date or a brief spell, so nothing is taken out of such a series.
    sparse: bool
    discrete: (
        bool  # whether it is sparse, or often repeats its value as small counts do
    )

    @property
    def clear_mean(self) -> Array:
        """The path of the clear shifts, in the units of `model.y`; zero without any."""
        if self.clear is None:
            return np.zeros_like(self.model.y)
        return self.clear.mean * self.whole.scale / self.model.scale


def prepare(sample: Sample) -> PreparedSeries:
    """Check the series, and take out first its clear shifts and then extreme dates."""
    whole, ordered, regressors = _in_order(sample, sample.model)
    check_moves(sample)
    model, clear, aside = whole, None, np.empty(0, int)
    observed = np.isfinite(sample.series[0])
    values = sample.series[0, observed]
    still = float(np.mean(np.diff(values) == 0))
    survive = sample.holds_counts and np.diff(values).var() / 2 < values.mean()
    sparse, discrete = still > _STILL, still > (_SMALL_COUNTS if survive else _DISCRETE)
    if not sparse and (clear := find_clear_shifts(ordered, whole.y[0], observed)):
        net = whole.y - clear.path
        model = LinearModel.standardized(whole.design, net, whole.location, whole.scale)
    if not (sparse := sparse or _mostly_tied(model.fit.resid[0])):
        model, aside = set_aside(model)
    if len(aside):
        model, ordered, regressors = _in_order(sample, model)
    return PreparedSeries(
        whole,
        clear,
        model,
        ordered,
        regressors,
        aside,
        sparse,
        sparse or discrete,
    )


def _in_order(
    sample: Sample, model: LinearModel
) -> tuple[LinearModel, OrderedDesign, FixedRegressors]:
    regressors = FixedRegressors.of(sample.data, model.design)
    ordered = OrderedDesign.of(model.design, regressors)
    check_length(sample, ordered)
    return replace(model, design=ordered.design), ordered, regressors


def _mostly_tied(resid: Array) -> bool:
    small, large = np.quantile(np.abs(resid - np.median(resid)), [0.25, 0.95])
    return bool(small <= _TIED * large)
