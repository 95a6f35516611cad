"""What the test estimates besides its statistics, and the rule for its verdicts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.formatting import joined, listed, show
from ..._core.sentences import Note, Text
from ..._results.breaks import from_to, how_often, on_dates, when
from ..._results.tables import number, percent

ROWS = (
    "variance_changes",
    "variance_recurs",
    "slope_break",
    "mean_break",
    "mean_regimes",
)


class Break(NamedTuple):
    """A break in one part of the model. Dates are positions in the whole series."""

    part: str  # mean, slopes or variance
    date: int  # the first after the change
    lower: int
    upper: int
    before: float
    after: float


class MeanChanges(NamedTuple):
    """The shifts of the mean that fit best, whether or not a row rejects."""

    breaks: tuple[Break, ...]
    intercept_shifts: Array  # one for each break
    in_trend: bool  # whether the trend takes a new slope at each
    # Whether repeated changes would be called regimes. That is so if the segments'
    # levels recur (`levels`). In `Estimates` it is also so if a switching mean, whose
    # levels recur by construction, has a higher score than many shifts.
    levels_return: bool


class Estimates(NamedTuple):
    """What the results report beside the statistics, in the data's units."""

    mean: MeanChanges
    other_breaks: tuple[Break, ...]  # the best one in the slopes, and in the variance
    slopes: Array  # (2, slopes): before and after their break
    resid: Array  # at each date of the whole series, or NaN; net of likely changes
    volatility: Array  # at each date too
    aside: Array  # the positions of the extreme dates
    drifts: bool  # whether the best linear model has a root near one
    unusual_end: int  # the number of dates from the first unusual one to the end, or 0
    regime_means: Array | None  # the mean's path at each date, if it has regimes


def verdicts(
    rejected: Mapping[str, bool], mean_breaks: int, levels_return: bool
) -> dict[str, str]:
    """Each part's verdict, from the rows that reject.

    `mean_breaks` is how many shifts of the mean fit best. Without the row slope_break
    there is no verdict on the slopes.
    """
    found = {"mean": "none"}
    # If one shift fits better than many, and yet the mean changed more than once, then
    # the evidence for that came from the switching model.
    if rejected["mean_regimes"] and (levels_return or mean_breaks < 2):
        found["mean"] = "regimes"
    elif rejected["mean_break"] or rejected["mean_regimes"]:
        found["mean"] = "break"

    if "slope_break" in rejected:
        # A mean that moves more than once can pass for new slopes.
        repeatedly = found["mean"] == "break" and mean_breaks > 1
        found["slopes"] = "none"
        if rejected["slope_break"]:
            unclear = repeatedly or found["mean"] == "regimes"
            found["slopes"] = "unclear" if unclear else "break"

    found["variance"] = "none"
    if rejected["variance_recurs"]:
        found["variance"] = "recurring"
    elif rejected["variance_changes"]:
        found["variance"] = "break"
    return found


# The verdicts and their breaks, in sentences.

_UNDATED = {
    "regimes": "has regimes",
    "recurring": "keeps changing",
    "unclear": "seem to change, though the moving mean could cause that",
}
# Lags would take over the persistence that the regimes should carry.
_TO_FIT = Note("", 'To date them, run the method "fit" with switching="mean", lags=0.')
# The rows that can give each part a verdict.
_ROWS = {
    "mean": ("mean_break", "mean_regimes"),
    "slopes": ("slope_break",),
    "variance": ("variance_changes", "variance_recurs"),
}


class Facts(NamedTuple):
    """What a conclusion reports besides the verdicts."""

    breaks: Sequence[Break]  # each part's best, significant or not
    index: pd.Index
    intercept_shifts: Sequence[float]
    in_trend: bool  # whether the mean's breaks give the trend a new slope
    drifts: bool
    unusual_end: int

    def of(self, part: str) -> list[Break]:
        """This part's breaks."""
        return [found for found in self.breaks if found.part == part]


def sentences(
    facts: Facts,
    alpha: float,
    verdicts: Mapping[str, str],
    weaker: Mapping[str, str],
    pvalues: Mapping[str, float],
) -> list[Text]:
    """What changed, what nearly did, what was not found to, and what to run next.

    `weaker` has the verdicts at twice the level `alpha`.
    """
    changed = []
    if verdicts["variance"] != "none":
        changed.append(_on_variance(facts, verdicts["variance"]))
    if verdicts.get("slopes", "none") != "none":
        changed.append(_on_slopes(facts, verdicts["slopes"]))
    said = []
    if verdicts["mean"] != "none" or facts.drifts:
        said.append(_on_mean(facts, verdicts["mean"]))
    if changed:
        said.append(f"The {'; the '.join(changed)}.")
    if facts.unusual_end:
        said.append(_on_end(facts))

    unchanged = [f"the {part}" for part in verdicts if verdicts[part] == "none"]
    absent = [f"that {joined(unchanged, 'or')} changed"] if unchanged else []
    if verdicts["mean"] == "break" and len(facts.of("mean")) == 1:
        subject = "the mean" if len(said) > 1 else "it"
        absent.insert(0, f"that {subject} changed again")
    if absent:
        said.append(f"There is no evidence at {percent(alpha)} {', or '.join(absent)}.")
    if nearly := _borderline(facts, alpha, verdicts, weaker, pvalues):
        said.append(f"At {percent(2 * alpha)}, {'; and '.join(nearly)}.")
    elif set(verdicts.values()) == {"none"} and len(said) == 1:
        said.append("A small or brief change could still have gone unseen.")
    return [*said, _TO_FIT] if verdicts["mean"] == "regimes" else [*said]


def _on_mean(facts: Facts, verdict: str) -> str:
    if verdict == "regimes" and facts.drifts:
        return (
            "The mean changed more than once, but shocks hardly fade: if the series is "
            "a level, test its differences instead."
        )
    if verdict == "regimes":
        return "The mean changed more than once and came back, as between regimes."
    if verdict == "none":
        return (
            "The series drifts: shocks fade so slowly that a shift of its mean would "
            "be hard to see. If it is a level, test its differences instead."
        )
    breaks = facts.of("mean")
    if facts.in_trend:
        return f"The trend broke {how_often(len(breaks))}, {_dates(facts, breaks)}."
    shifts = [
        f"{when(facts.index, found)}, {_how_far(found, step)}"
        for found, step in zip(breaks, facts.intercept_shifts, strict=True)
    ]
    if len(shifts) == 1:
        return f"The mean shifted once, {shifts[0]}."
    if len(shifts) == 2:
        return f"The mean shifted twice: {shifts[0]}, and {shifts[1]}."
    largest = shifts[int(np.abs(facts.intercept_shifts).argmax())]
    return (
        f"The mean shifted {how_often(len(breaks))}, {_dates(facts, breaks)}. The "
        f"largest shift came {largest}."
    )


def _dates(facts: Facts, breaks: Sequence[Break]) -> str:
    if len(breaks) <= 2:
        return joined([when(facts.index, found) for found in breaks])
    labels = [facts.index[found.date] for found in breaks]
    return f"{on_dates(facts.index)} {listed(labels)}"


def _how_far(found: Break, step: float) -> str:
    if np.isnan(found.before):
        return f"when the intercept {'rose' if step > 0 else 'fell'} by {abs(step):.3g}"
    return from_to(found.before, found.after)


def _on_variance(facts: Facts, verdict: str) -> str:
    if verdict == "recurring":
        return "variance keeps changing"
    (found,) = facts.of("variance")
    return (
        "variance changed, and one break is enough to explain it: "
        f"{when(facts.index, found)}, the errors' standard deviation went "
        f"{from_to(found.before, found.after)}"
    )


def _on_slopes(facts: Facts, verdict: str) -> str:
    if verdict == "unclear":
        return "slopes seem to change too, but the moving mean could cause that"
    return f"slopes changed {when(facts.index, facts.of('slopes')[0])}"


def _on_end(facts: Facts) -> str:
    count, first = facts.unusual_end, show(facts.index[-facts.unusual_end])
    last = f"its last {count} dates, from {first}, lie"
    return (
        "The end of the sample is unusual: "
        f"{last if count > 1 else f'its last date, {first}, lies'} far from the rest. "
        "It is too soon to tell a shift from a brief shock."
    )


def _borderline(
    facts: Facts,
    alpha: float,
    verdicts: Mapping[str, str],
    weaker: Mapping[str, str],
    pvalues: Mapping[str, float],
) -> list[str]:
    """A clause for each part with a row that rejects only at twice the level."""
    clauses = []
    for part, verdict in weaker.items():
        near = [pvalues[x] for x in _ROWS[part] if alpha < pvalues[x] <= 2 * alpha < 1]
        if near and verdict != verdicts[part]:
            found = _UNDATED.get(verdict) or f"changed {_dates(facts, facts.of(part))}"
            clauses.append(f"the {part} {found}, with p = {number(near[-1])}")
    return clauses
