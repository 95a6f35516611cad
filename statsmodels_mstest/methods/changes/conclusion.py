"""The verdicts and their breaks, in sentences."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.formatting import joined, show
from ...core.sentences import with_advice
from ...results.tables import percent
from .findings import Break

_FIRST_YEAR = 1000  # whole labels below this count the rows


class Story(NamedTuple):
    """What a conclusion is made from."""

    verdicts: Mapping[str, str]
    breaks: Sequence[Break]  # each part's best, significant or not
    index: pd.Index
    intercept_shifts: Sequence[float]
    drifts: bool
    regimes_call: str
    alpha: float

    def of(self, part: str) -> list[Break]:
        """This part's breaks."""
        return [found for found in self.breaks if found.part == part]


def sentences(story: Story) -> list[str]:
    """The mean, then whatever else changed, then what was not found to."""
    verdicts, level = story.verdicts, percent(story.alpha)
    changed = []
    if verdicts["variance"] != "none":
        changed.append(_on_variance(story))
    if verdicts.get("slopes", "none") != "none":
        changed.append(_on_slopes(story))
    said = [_on_mean(story)] if verdicts["mean"] != "none" or story.drifts else []
    if changed:
        said.append(f"The {'; the '.join(changed)}.")

    unchanged = [f"the {part}" for part in verdicts if verdicts[part] == "none"]
    absent = [f"that {joined(unchanged, 'or')} changed"] if unchanged else []
    if verdicts["mean"] == "break" and len(story.of("mean")) == 1:
        subject = "the mean" if changed else "it"
        absent.insert(0, f"that {subject} changed again")
    if absent:
        said.append(f"There is no evidence at {level} {', or '.join(absent)}.")
    if set(verdicts.values()) == {"none"} and not story.drifts:
        said.append("A small or brief change could still have gone unseen.")
    return said


def _on_mean(story: Story) -> str:
    if story.verdicts["mean"] == "regimes" and story.drifts:
        return with_advice(
            "The mean changed more than once, but shocks hardly fade: if the series is "
            "a level, test its differences instead;",
            f"if not, estimate and date the regimes with {story.regimes_call}.",
        )
    if story.verdicts["mean"] == "regimes":
        return with_advice(
            "The mean changed more than once, as it does between regimes:",
            f"to estimate and date them, call {story.regimes_call}.",
        )
    if story.verdicts["mean"] == "none":
        return (
            "The series drifts: shocks fade so slowly that a shift of its mean would "
            "be hard to see, and its differences may be the better thing to test."
        )
    shifts = [
        f"{_when(story.index, found)}, {_how_far(found, step)}"
        for found, step in zip(story.of("mean"), story.intercept_shifts, strict=True)
    ]
    if len(shifts) == 1:
        return f"The mean shifted once, {shifts[0]}."
    return f"The mean shifted twice: {shifts[0]}, and {shifts[1]}."


def _how_far(found: Break, step: float) -> str:
    if np.isnan(found.before):
        return f"when the intercept {'rose' if step > 0 else 'fell'} by {abs(step):.3g}"
    return _from_to(found)


def _on_variance(story: Story) -> str:
    if story.verdicts["variance"] == "break":
        (found,) = story.of("variance")
        return (
            "variance changed, and one break is enough to explain it: "
            f"{_when(story.index, found)}, the errors' standard deviation went "
            f"{_from_to(found)}"
        )
    return "variance keeps changing"


def _on_slopes(story: Story) -> str:
    if story.verdicts["slopes"] == "unclear":
        return "slopes seem to change too, but the moving mean could cause that"
    return f"slopes changed {_when(story.index, story.of('slopes')[0])}"


def _when(index: pd.Index, found: Break) -> str:
    date, lower, upper = (
        show(index[i]) for i in (found.date, found.lower, found.upper)
    )
    counts_rows = index.dtype.kind in "iuf" and index[0] < _FIRST_YEAR
    return f"{'at t =' if counts_rows else 'in'} {date} (95%: {lower} to {upper})"


def _from_to(found: Break) -> str:
    """Both values, with the digits that show their difference."""
    difference, size = abs(found.after - found.before), abs(found.after)
    if not (1e-5 < difference < 1e12 and size < 1e15):
        digits = 3 + int(np.log10(max(size / difference, 1))) if difference else 3
        return f"from {found.before:.{digits}g} to {found.after:.{digits}g}"
    decimals = max(0, 1 - int(np.floor(np.log10(difference))))
    before, after = (round(x, decimals) + 0.0 for x in (found.before, found.after))
    return f"from {before:,.{decimals}f} to {after:,.{decimals}f}"  # never -0.0
