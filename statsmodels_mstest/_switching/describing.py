"""A switching model, its estimates and its regimes' dates, in words and tables."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.formatting import counted, joined, listed, plural, show
from .._core.sentences import Note, Text
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .._results.tables import MAX_COLUMNS, Table, frame_table
from .equation import FilteredSample
from .estimates import Regimes, StandardErrors, on_floor
from .extreme_values import WINSOR_SIGMAS
from .fitting import Maximum
from .model import SwitchingModel

# A regime describes outliers if it has fewer dates than this, or is this short.
_FEW, _BRIEF = 6, 1.25


class EstimationNotes(NamedTuple):
    """What a reader of the estimates should know, whatever data they are applied to."""

    convergence: tuple[Text, ...]
    meaning: tuple[Text, ...]  # A likelihood ratio's summary has these two as well.
    inference: tuple[Text, ...]


def _switching_parts(sample: Sample, model: SwitchingModel) -> list[tuple[str, int]]:
    """Each thing that switches, in words, and how many numbers it stands for."""
    q, lags = len(sample.names), sample.data.lag_names
    parts = []
    if model.mean:
        level = "mean" if model.mean_form or not lags else "intercept"
        parts.append((plural(level, q), q))
    if model.variance:
        parts.append(("covariance" if q > 1 else "variance", 1))
    slopes: list[str] = []
    if lags and model.ar.all():
        parts.append((plural("AR coefficient", q * len(lags)), q * len(lags)))
    else:
        slopes += compress(lags, model.ar)
    for group in (model.intercept_exog, model.mean_exog):
        slopes += compress(group.names, group.switching)
    if count := q * len(slopes):
        parts.append((f"{plural('slope', count)} of {listed(slopes)}", count))
    return parts


def what_switches(sample: Sample, model: SwitchingModel, k: int | str) -> str:
    """A sentence such as "The mean and the variance switch between 2 regimes."."""
    parts, counts = zip(*_switching_parts(sample, model), strict=True)
    subject = joined([parts[0], *(f"the {part}" for part in parts[1:])])
    verb = "switch" if sum(counts) > 1 else "switches"
    text = f"The {subject} {verb} between {k} regimes"
    if model.tvtp.names:
        text += f", with transitions that depend on {listed(model.tvtp.names)}"
    return f"{text}."


def where_lines_meet(sample: Sample, model: SwitchingModel) -> str:
    """Where a slope switches but the mean does not, the point that all regimes share.

    The answer is a clause such as "x is zero", or empty for any other model. The point
    is a restriction of the model; `constraints._switching_coefficients` imposes it.
    """
    groups = model.intercept_exog, model.mean_exog
    names = [name for x in groups for name in compress(x.names, x.switching)]
    if model.mean or not names:
        return ""
    if not model.mean_form:  # The lags are then regressors like the others.
        names += compress(sample.data.lag_names, model.ar)
    several = len(names) > 1
    if model.mean_form and model.intercept_exog.switching.any():
        point = "are at their sample means" if several else "is at its sample mean"
    else:
        point = "are zero" if several else "is zero"
    return f"{listed(names)} {point}"


def aside_notes(sample: Sample, aside: Array) -> list[str]:
    """Name the extreme dates that errors="iid" left out."""
    dates = [show(date) for date in sample.data.index[aside]]
    if not dates:
        return []
    lags = sample.data.lags
    later = ", with the dates that have them as lags" if lags else ""
    return [
        f"Set aside as extreme: {listed(dates)}. The test and the estimates leave them "
        f"out{later}. The regimes' probabilities include them."
    ]


def not_converged(k: int) -> Note:
    """That the search for the model with `k` regimes stopped short."""
    return Note(
        f"The maximization did not converge for the model with {counted(k, 'regime')}. "
        "Its log likelihood may be too low, and its estimates and standard errors are "
        "unreliable.",
        "Try more starts, fewer regimes, or a model in which less switches.",
    )


def _convergence_notes(maximum: Maximum, converged: bool) -> list[Text]:
    """Say if the search stopped short, for this model or for a restricted one."""
    own = not_converged(k := maximum.likelihood.k)
    notes: list[Text] = [] if converged else [own]
    if not maximum.restricted_converged:
        fact = (
            "The maximization did not converge for a restricted version of the model "
            f"with {counted(k, 'regime')}. A likelihood ratio between the two may be "
            "too large."
        )
        notes.append(Note(fact, own.remedy if converged else ""))
    return notes


def _floor_notes(maximum: Maximum) -> list[Text]:
    """Name the variances that are on their lower bound.

    With several series the bound holds for every linear combination of the errors, so
    it may bind while each series' own sigma is far above it.
    """
    model, floored = maximum.likelihood.model, np.flatnonzero(on_floor(maximum))
    if not len(floored):
        return []
    which = f"{plural('regime', len(floored))} {joined(list(map(str, floored)))}"
    what = (
        "a combination of the errors" if maximum.likelihood.sizes.q > 1 else "the error"
    )
    return [
        f"In {which}, the sigma of {what} sits on its floor, {model.floor:g} times the "
        "linear model's. The data alone would make it smaller."
    ]


def _redundant_tvtp(
    switching: SwitchingSpecification, model: SwitchingModel
) -> list[str]:
    """The dropped columns of `exog_tvtp`, except for statsmodels' column of ones."""
    given, kept = switching.tvtp, model.tvtp
    if given is None:
        return []
    ones = (given.values[model.design.positions] == 1).all(axis=0)
    dropped = ~np.isin(np.arange(len(ones)), kept.columns) & ~ones
    return list(compress(given.names, dropped))


def _meaning_notes(
    sample: Sample,
    switching: SwitchingSpecification,
    maximum: Maximum,
    regimes: Regimes,
) -> list[Text]:
    model, k = maximum.likelihood.model, maximum.likelihood.k
    notes = _floor_notes(maximum)
    notes += [
        f"The autoregression of regime {regime} is not stationary, so that regime has "
        "no long-run mean."
        for regime in np.flatnonzero(np.isnan(regimes.means[:, 0]))
    ]
    kept = {"const", "Intercept", *model.intercept_exog.names, *model.mean_exog.names}
    if dropped := [x for x in sample.data.x_names if x not in kept]:
        notes.append(
            f"Left out as redundant beside const and the others: {listed(dropped)}. If "
            "that is a dummy, the other dummies measure differences from it."
        )
    if k > 1 and (dropped := _redundant_tvtp(switching, model)):
        notes.append(
            "Left out of exog_tvtp as redundant beside its constant and the other "
            f"columns: {listed(dropped)}."
        )
    if k > 1 and (point := where_lines_meet(sample, model)):
        notes.append(
            Note(
                "The constant does not switch, so the regimes' regression lines are "
                f"forced to meet where {point}.",
                "To free that, add 'mean' to switching, or give a statsmodels Markov "
                "model switching_trend=True.",
            )
        )
    if model.tvtp.names and k > 1:
        notes.append("The transition probabilities vary; the table has their means.")
    return notes


def _error_notes(maximum: Maximum, precision: StandardErrors) -> list[Text]:
    model = maximum.likelihood.model
    notes: list[Text] = []
    if precision.undetermined:
        notes.append(
            "The likelihood is flat along some parameters, as when two regimes are "
            "alike, or a regressor predicts their moves perfectly. Those have no "
            "standard error."
        )
    elif on_floor(maximum).any() or np.isnan(precision.errors.chain).any():
        spread = "covariance" if maximum.likelihood.sizes.q > 1 else "sigma"
        notes.append(
            f"A probability of 0 or 1, or a {spread} on its floor, has no standard "
            "error: the normal approximation fails on a bound."
        )
    if model.mean_form and model.intercept_exog.names:
        notes.append("const is the mean with the regressors at their sample means.")
    return notes


def lacking_notes(sample: Sample) -> list[Text]:
    """Say if the data have seasons or a trend that the model lacks.

    Lags are another matter: a fit that is to date regimes omits them on purpose.
    """
    if not (addition := sample.addition) or not (addition.season or addition.trend):
        return []
    trend = tuple(term for term in addition.terms if term.power)
    phrases = replace(addition, lags=None, terms=trend).phrases
    fact = (
        f"The data have {joined(phrases)}, which this model lacks. Its regimes may "
        "only mimic that."
    )
    return [Note(fact, "Add it to the linear model, or remove it from the series.")]


def interval_note(draws: int, k: int) -> Text:
    """How the table was computed: from so many `draws`, or from none."""
    basis = f"the bootstrap's, from {draws} refits" if draws else "Wald's"
    caveat = ", and take the regimes as given" if k > 1 else ""
    other = "The attribute pvalues has the normal approximation's." if draws else ""
    return Note(f"The intervals and p-values are {basis}{caveat}.", other)


def estimation_notes(
    sample: Sample,
    switching: SwitchingSpecification,
    maximum: Maximum,
    regimes: Regimes,
    precision: StandardErrors,
) -> EstimationNotes:
    """All notes on the estimates at this maximum."""
    return EstimationNotes(
        tuple(_convergence_notes(maximum, precision.converged)),
        tuple(_meaning_notes(sample, switching, maximum, regimes)),
        tuple(_error_notes(maximum, precision)),
    )


def outlier_regime_notes(
    regimes: Regimes, dated: FilteredSample, index: pd.Index, estimated_here: bool
) -> list[Text]:
    """Name the regimes that are only a few dates, or that last one period."""
    notes: list[Text] = []
    sizes = np.nansum(dated.smoothed, axis=0)
    for regime, duration in enumerate(regimes.durations):
        # A sample that the model was only applied to may well lack a regime.
        few = sizes[regime] < _FEW and estimated_here
        if not (few or duration < _BRIEF):
            continue
        what = f"holds about {counted(round(sizes[regime]), 'observation')}"
        if duration < _BRIEF:
            what += " and lasts about one period"
        dates = index[dated.likeliest == regime]
        which = f" ({listed(dates)})" if len(dates) else ""
        notes.append(
            f"Regime {regime} {what}{which}. It describes outliers, or the errors' "
            "shape, not a state that lasts."
        )
    return notes


def single_spell_notes(spells: pd.DataFrame) -> list[Text]:
    """Say if a regime never recurs."""
    counts = spells["regime"].value_counts().sort_index()
    if not (once := counts.index[counts == 1].tolist()):
        return []
    which = f"Regime {once[0]} occurs" if len(once) == 1 else "Several regimes occur"
    return [f"{which} only once, as a break or a single episode would."]


def data_notes(extreme: pd.Index, estimated_on: str | None) -> list[Text]:
    """On the sample that the estimates are from, and on the `extreme` dates."""
    notes: list[Text] = []
    if estimated_on:
        notes.append(
            f"The parameters and their standard errors were estimated on "
            f"{estimated_on}, and are applied to this sample as they are."
        )
    if len(extreme):
        notes.append(
            f"No regime explains {listed(extreme)}. Such dates are left out of the "
            "likelihood. For the probabilities, each value is pulled in to "
            f"{WINSOR_SIGMAS:g} sigmas beyond the regimes."
        )
    return notes


def spells_frame(likeliest: Array, index: pd.Index) -> pd.DataFrame:
    """A row for each unbroken run of dates in one regime; -1 is no regime."""
    starts = np.flatnonzero(np.diff(likeliest, prepend=-2))
    stops = np.r_[starts[1:], len(likeliest)]
    starts, stops = (edge[likeliest[starts] >= 0] for edge in (starts, stops))
    index = index.to_flat_index()
    return pd.DataFrame(
        {
            "regime": likeliest[starts],
            "start": index[starts],
            "end": index[stops - 1],
            "length": stops - starts,
        }
    )


def regime_table(regimes: Regimes, names: Sequence[str], corner: str = "") -> Table:
    """Each regime's means, sigmas, correlations, duration and transitions."""
    suffixes = [f" {name}" for name in names] if len(names) > 1 else [""]
    columns = {
        f"{moment}{suffix}": values[:, a]
        for moment, values in (("mean", regimes.means), ("sigma", regimes.sigmas))
        for a, suffix in enumerate(suffixes)
    }
    for a, b in combinations(range(len(names)), 2):
        columns[f"corr {names[a]}, {names[b]}"] = regimes.correlations[:, a, b]
    if len(regimes.means) > 1:
        columns["duration"] = regimes.durations
        for to, chances in enumerate(regimes.transition.round(10).T):
            columns[f"P(to {to})"] = chances
    frame = pd.DataFrame(columns).rename("regime {}".format)
    tall = len(names) > 1 or frame.shape[1] >= MAX_COLUMNS
    return frame_table(frame.T if tall else frame, corner)
