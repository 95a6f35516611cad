"""What a reader should know beside the numbers: of the sample, and of the test."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..core.arrays import Array
from ..core.formatting import show
from ..inputs.additions import Addition
from ..inputs.dates.exclusion import as_argument
from ..inputs.sample import Sample
from . import advice

AT_FLOOR = (
    "A p-value at its floor, 1 / (reps + 1), means that no simulated statistic "
    "reached the observed one. It may be far smaller: more reps would resolve it."
)
_MAX_NAMED = 8
_BY_CHANCE = 0.01


@dataclass(frozen=True)
class Notes:
    """The notes of one test on one sample. They are pickled with its results."""

    cautions: tuple[str, ...]  # on the simulation; they deserve a warning too
    sample: tuple[str, ...]  # the same for every test of the sample
    method: tuple[str, ...]
    addition: Addition | None  # what the linear model lacks
    counts: bool = False  # whether the series holds counts

    @classmethod
    def collect(
        cls, sample: Sample, method: Iterable[str], failures: int, reps: int
    ) -> "Notes":
        """Gather the sample's notes, and add those on the `method`."""
        cautions, notes = [], [*sample.cautions, *sample.notes]
        addition, counts = None, False
        if failures:
            cautions.append(
                f"{failures} of {reps} simulated statistics could not be computed. "
                "They count against rejection, so the p-value may be too large."
            )
        if sample.described:
            if _surprising(sample, sample.extremes[1]):
                notes.append(_extremes_note(sample, *sample.extremes))
            if addition := sample.addition:
                notes.append(advice.on_addition(addition, len(sample.names)))
            if counts := sample.holds_counts:
                notes.append(advice.COUNTS)
        return cls(tuple(cautions), tuple(notes), tuple(method), addition, counts)

    def lines(self, at_floor: bool) -> list[str]:
        """All of them, in the order of a summary."""
        lines = [*self.cautions, *self.sample, *self.method]
        return [*lines, AT_FLOOR] if at_floor else lines


def exclude_argument(sample: Sample, dates: Array) -> str:
    """The argument that leaves out these positions, and what is left out already."""
    index = sample.specification.index
    labels = [as_argument(label, among=index) for label in index[dates]]
    return f"exclude=[{', '.join([*sample.specification.named, *labels])}]"


def _surprising(sample: Sample, sizes: Array) -> bool:
    """Whether normal errors would hardly reach the largest in a sample so long."""
    return 2 * ndtr(-np.abs(sizes).max(initial=0.0)) * sample.model.nobs < _BY_CHANCE


def _extremes_note(sample: Sample, dates: Array, sizes: Array) -> str:
    largest = np.sort(np.argsort(-np.abs(sizes))[:_MAX_NAMED])
    index, sign = sample.specification.index, "+" if len(sample.names) == 1 else ""
    named = ", ".join(
        f"{show(index[dates[i]])} ({sizes[i]:{sign}.1f})" for i in largest
    )
    if len(dates) > len(largest):
        named += f" and {len(dates) - len(largest):,} smaller ones"
    return (
        f"Extreme residuals, in robust sigmas: {named}. One such date can decide a "
        "test that does not set it aside. To leave them out of any test, run "
        "test_markov_switching(..., "
        f"{exclude_argument(sample, dates[largest])})."
    )
