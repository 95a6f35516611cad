"""What a linear model may lack: lags, seasons, a trend, or its regressors' lags.

This module lists the candidate regressors. `core.model_check` compares the models.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from .._core.arrays import Array
from .._core.design import ROUNDING, centre
from .._core.formatting import counted
from .._core.linear_model import LinearModel
from .._core.model_check import LEVEL, Candidate, better_model
from .dataset import Dataset
from .spacing import Seasons

_TRENDS = ("c", "ct", "ctt")  # by the largest power of the time
_EXOG_LAGS = 4
_FEW_SEASONS = 12
_FEWEST_CYCLES = 3  # that a sample needs, to tell a seasonal pattern from chance
_EXOG_COLUMNS = 60  # more would be slow to compare, and their penalty prohibitive


class StatedModel:
    """Pickles of formats 3 and 4 name this class, also as `Given`."""


Given = StatedModel


@dataclass(frozen=True)
class Addition:
    """What to add to a linear model."""

    lags: int | None = None  # the new order
    trend: str | None = None  # the new argument trend
    season: str | None = None  # such as "month"
    exog_lags: int | None = None  # the regressors' new largest lag

    @property
    def phrases(self) -> tuple[str, ...]:
        """Each addition in words, such as ("4 lags", "a trend")."""
        phrases = []
        if self.lags:
            phrases.append(counted(self.lags, "lag"))
        if self.season:
            by = "of" if self.season.endswith("rows") else "by"
            phrases.append(f"a seasonal pattern {by} {self.season}")
        if self.trend:
            phrases.append("a trend" if self.trend == "ct" else "a quadratic trend")
        if self.exog_lags:
            phrases.append(f"the regressors' past up to lag {self.exog_lags}")
        return tuple(phrases)


def find_addition(
    model: LinearModel,
    dataset: Dataset,
    seasons: Sequence[Seasons],
    extremes: Array,
) -> Addition | None:
    """The additions that fit best, if any fit clearly better than the model.

    The dates in `extremes` take no part: a crash and its rebound would pass for
    autocorrelation. Those that recur in most years, such as Christmas, stay in.
    """
    seasons = [cycle for cycle in seasons if _repeats_each_cycle(model, cycle)]
    candidates = {cycle.name: _seasonal(cycle) for cycle in seasons}
    for cycle in seasons:
        # A season is regularly extreme if most of its dates are, and at least three.
        season = cycle.codes[extremes]
        extreme_count = np.bincount(season)[season]
        date_count = np.bincount(cycle.codes)[season]
        recurs = (extreme_count >= _FEWEST_CYCLES) & (2 * extreme_count > date_count)
        extremes = extremes[~recurs]
    power = max((term.power for term in dataset.terms), default=0)
    if power + 1 < len(_TRENDS):
        time = np.linspace(-1, 1, len(dataset.index))[:, None]
        candidates["trend"] = Candidate(time ** (power + 1), [1])
    slopes = [term for term in dataset.terms if term.has_slope]
    if 0 < len(slopes) <= _EXOG_COLUMNS:
        candidates["exog"] = _exog_lags(dataset)

    if (choice := better_model(model, candidates, extremes)) is None:
        return None
    found: dict = {"lags": choice.order}
    if "trend" in choice.sizes:
        found["trend"] = _TRENDS[power + 1]
    if "exog" in choice.sizes:
        more = choice.sizes["exog"] // len(slopes)
        found["exog_lags"] = max(term.lag for term in slopes) + more
    if taken := [cycle for cycle in seasons if cycle.name in choice.sizes]:
        found["season"] = taken[0].name
    return Addition(**found)


def _repeats_each_cycle(model: LinearModel, cycle: Seasons) -> bool:
    """Whether seasons that last for several dates are alike from cycle to cycle.

    Seasonal dummies would also fit regimes of about a season's length. So this is an
    F test of equal seasonal means of the residuals, in which each unbroken run of one
    season counts as one observation. Seasons guessed without dates must pass it too.
    """
    codes = cycle.codes[model.design.positions]
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    # Seasons that mostly last one row, as months do in monthly data, cannot mimic
    # regimes and need no test. That requires real dates (`dated`): a cycle that was
    # only guessed from row numbers needs the evidence.
    if cycle.dated and 2 * len(starts) > len(codes):
        return True
    lengths = np.diff(starts, append=len(codes))
    sums = np.add.reduceat(model.fit.resid, starts, axis=1)
    run_seasons = np.unique(codes[starts], return_inverse=True)[1]
    totals = np.array([np.bincount(run_seasons, row) for row in sums])
    between = (totals**2 / np.bincount(run_seasons, lengths)).sum(axis=1)
    within = (sums**2 / lengths).sum(axis=1) - between
    df = run_seasons.max(), len(starts) - run_seasons.max() - 1
    if not min(df):
        return False
    ratio = between * df[1] / np.maximum(within * df[0], ROUNDING * between)
    return bool(fdtrc(*df, ratio.max()) < LEVEL)


def _seasonal(cycle: Seasons) -> Candidate:
    """Dummies. With many seasons, first try one Fourier pair: just two parameters."""
    dummies = cycle.codes[:, None] == np.arange(1, cycle.number)
    if cycle.number <= _FEW_SEASONS or len(cycle.codes) < _FEWEST_CYCLES * cycle.number:
        return Candidate(dummies, [cycle.number - 1])
    angle = 2 * np.pi * cycle.codes / cycle.number
    columns = np.c_[np.cos(angle), np.sin(angle), dummies]
    return Candidate(columns, [2, columns.shape[1]])


def _exog_lags(dataset: Dataset) -> Candidate:
    """The regressors at lag 1, then at lag 2, and so on; their mean where unknown."""
    exog = dataset.x[:, [term.has_slope for term in dataset.terms]]
    known = np.isfinite(exog).all(axis=1)
    exog[known], exog[~known] = centre(exog[known].T)[0].T, 0.0
    count, dates = exog.shape[1], len(dataset.index)
    lags = range(1, min(_EXOG_LAGS, _EXOG_COLUMNS // count) + 1)
    columns = [np.pad(exog, ((lag, 0), (0, 0)))[:dates] for lag in lags]
    return Candidate(np.hstack(columns), [count * lag for lag in lags])
