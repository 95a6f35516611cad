"""What a linear model may lack, and the larger model that has it.

That is more lags, seasons, a trend, the regressors' past, or feedback. This module
lists the candidate regressors, and `core.model_check` compares the models.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from .._core.arrays import Array
from .._core.design import ROUNDING, centre, varying_rows
from .._core.formatting import counted, joined
from .._core.linear_model import LinearModel
from .._core.model_check import LEVEL, Candidate, better_model
from .dataset import Dataset, shifted
from .spacing import Seasons
from .terms import Term

_TRENDS = ("ct", "ctt")  # by the largest power of the time
_EXOG_LAGS = 4
_FEW_SEASONS = 12
_FEWEST_CYCLES = 3  # that a sample needs, to tell a seasonal pattern from chance
_EXOG_COLUMNS = 60  # more would be slow to compare, and their penalty prohibitive


class _Regressors(NamedTuple):
    """Regressors that might be added: the first so many, for one of the `sizes`."""

    terms: list[Term]
    values: Array  # (dates, terms); NaN where unknown
    sizes: list[int]

    def candidate(self) -> Candidate:
        """The same in any units, with their mean at the dates where one is unknown."""
        known, values = np.isfinite(self.values), np.zeros(self.values.shape)
        for column, original, rows in zip(
            values.T, self.values.T, known.T, strict=True
        ):
            column[rows] = centre(original[rows])[0] if rows.any() else 0
        return Candidate(values, self.sizes)


@dataclass(frozen=True, eq=False)
class Addition:
    """What to add to a linear model."""

    lags: int | None = None  # the new order
    season: str = ""  # such as "month", or "weekday and month"
    terms: tuple[Term, ...] = ()
    values: Array = field(default_factory=lambda: np.empty((0, 0)))  # (dates, terms)

    @property
    def trend(self) -> str | None:
        """The new trend, as AutoReg's argument."""
        power = max((term.power for term in self.terms), default=0)
        return _TRENDS[power - 1] if power else None

    @property
    def exog_lags(self) -> int:
        """The regressors' new largest lag, or 0."""
        return max((term.lag for term in self.terms), default=0)

    @property
    def feedback(self) -> "Addition":
        """Only the regressors' next changes, which may be none."""
        kept = [i for i, term in enumerate(self.terms) if term.kind == "feedback"]
        return Addition(
            None, "", tuple(self.terms[i] for i in kept), self.values[:, kept]
        )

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
        return (*phrases, *(f"the {term.name}" for term in self.feedback.terms))

    def applied_to(self, data: Dataset) -> Dataset:
        """The data of the larger model."""
        if self.terms:
            data = data.with_columns(self.terms, self.values)
        return data.with_lags(tuple(range(1, self.lags + 1))) if self.lags else data


def find_addition(
    model: LinearModel, data: Dataset, extremes: Array
) -> Addition | None:
    """The additions that fit best, if any fit clearly better than the model.

    The dates in `extremes` take no part: a crash and its rebound would pass for
    autocorrelation. Those that recur in most years, such as Christmas, stay in.
    """
    seasons = [cycle for cycle in data.seasons if _repeats_each_cycle(model, cycle)]
    blocks = {cycle.name: _seasonal(cycle) for cycle in seasons}
    for cycle in seasons:
        # A season is regularly extreme if most of its dates are, and at least three.
        season = cycle.codes[extremes]
        extreme_count = np.bincount(season)[season]
        date_count = np.bincount(cycle.codes)[season]
        recurs = (extreme_count >= _FEWEST_CYCLES) & (2 * extreme_count > date_count)
        extremes = extremes[~recurs]
    power = 1 + max((term.power for term in data.terms), default=0)
    if power <= len(_TRENDS):
        time = np.linspace(-1, 1, len(data.index))[:, None] ** power
        blocks["trend"] = _Regressors([Term("trend", "trend", power=power)], time, [1])
    slopes = [i for i, term in enumerate(data.terms) if term.has_slope]
    if 0 < len(slopes) <= _EXOG_COLUMNS:
        blocks["past"] = _past(data, slopes)
        if (changes := _next_changes(model, data, slopes)).terms:
            blocks["feedback"] = changes

    candidates = {name: block.candidate() for name, block in blocks.items()}
    if (choice := better_model(model, candidates, extremes)) is None:
        return None
    terms = [
        x for name, size in choice.sizes.items() for x in blocks[name].terms[:size]
    ]
    taken = (blocks[name].values[:, :size] for name, size in choice.sizes.items())
    values = np.hstack([data.x[:, :0], *taken])
    new = _not_redundant(data, values)
    names = [cycle.name for cycle in seasons if cycle.name in choice.sizes]
    cycles = joined(names) if names else ""
    return Addition(choice.order, cycles, tuple(terms[i] for i in new), values[:, new])


def _not_redundant(data: Dataset, values: Array) -> Array:
    """The columns that add something to the model's own, and to those before them."""
    every, own = np.hstack([data.x, values]), len(data.terms)
    rows = centre(every[np.isfinite(every).all(axis=1)].T)[0]
    varying = varying_rows(rows, np.arange(len(rows)) < own)
    return varying[varying >= own] - own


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


def _seasonal(cycle: Seasons) -> _Regressors:
    """Dummies. With many seasons, first try one Fourier pair: just two parameters."""
    values = 1.0 * (cycle.codes[:, None] == np.arange(1, cycle.number))
    names, sizes = [f"{i + 1}" for i in range(1, cycle.number)], [cycle.number - 1]
    if _FEW_SEASONS < cycle.number <= len(cycle.codes) / _FEWEST_CYCLES:
        angle = 2 * np.pi * cycle.codes / cycle.number
        values, names = (
            np.c_[np.cos(angle), np.sin(angle), values],
            ["cos", "sin", *names],
        )
        sizes = [2, len(names)]
    terms = [Term(f"{cycle.name} {name}", "deterministic") for name in names]
    return _Regressors(terms, values, sizes)


def _past(data: Dataset, slopes: list[int]) -> _Regressors:
    """These regressors at lag 1, then at lag 2, and so on."""
    lags = range(1, min(_EXOG_LAGS, _EXOG_COLUMNS // len(slopes)) + 1)
    terms = [
        Term(f"{data.x_names[i]}.L{lag}", "added lag", lag=data.terms[i].lag + lag)
        for lag in lags
        for i in slopes
    ]
    values = np.hstack([shifted(data.x[:, slopes], lag) for lag in lags])
    return _Regressors(terms, values, [len(slopes) * lag for lag in lags])


def _next_changes(model: LinearModel, data: Dataset, slopes: list[int]) -> _Regressors:
    """x_{t+1} - x_t, for those of these regressors that are persistent.

    That is, their changes vary less than they do; and most dates bring a change, which
    rules out dummies.

    If the errors move such a regressor, as returns move a dividend yield, simulations
    that hold it fixed find false breaks. Given its next change, they no longer move it.
    The first is the change that the errors move most.
    """
    at, x = model.design.positions, data.x[:, slopes]
    values = shifted(x, -1) - x
    known = np.isfinite(values[at]).all(axis=1)
    if known.sum() < 2:
        return _Regressors([], values, [])
    levels, _, unit = centre(x[at][known].T)
    changes = values[at][known].T / unit
    sizes = changes.std(axis=1)
    persistent = (sizes > ROUNDING**0.5) & (sizes < levels.std(axis=1))  # and no trend
    chosen = np.flatnonzero(persistent & (np.mean(changes != 0, axis=1) > 1 / 2))
    moved = (
        np.abs(changes[chosen] @ model.fit.resid[:, known].T).max(axis=1)
        / sizes[chosen]
    )
    chosen = chosen[np.argsort(-moved)]
    terms = [
        Term(f"next change of {data.x_names[slopes[i]]}", "feedback") for i in chosen
    ]
    return _Regressors(terms, values[:, chosen], sorted({1, len(terms)}))
