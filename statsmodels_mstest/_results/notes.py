"""What a reader should know beside the numbers: of the sample, and of the test."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from .._core.arrays import Array
from .._core.formatting import joined, plural, show
from .._core.monte_carlo import smallest_pvalue
from .._core.sentences import Text, with_advice
from .._inputs.additions import Addition
from .._inputs.dates.exclusion import as_argument
from .._inputs.sample import Sample
from . import advice
from .tables import percent

AT_FLOOR = (
    "A p-value at its floor, 1 / (replications + 1), means that no simulated statistic "
    "reached the observed one. With more replications it may be far smaller."
)
_MAX_NAMED = 8
_BY_CHANCE = 0.01


@dataclass(frozen=True)
class Notes:
    """The notes of one test on one sample. They are pickled with its results.

    Every summary shows `cautions`, `sample` and `method`. Only the verbose one shows
    `standing`, so nothing that warns of a wrong conclusion belongs there.
    """

    cautions: tuple[str, ...]  # on the simulation; they deserve a warning too
    sample: tuple[Text, ...]  # on the data and the model
    method: tuple[Text, ...]  # on what this test met in these data
    addition: Addition | None  # what the linear model lacks
    counts: bool = False  # whether the series holds counts
    standing: tuple[Text, ...] = ()  # explanations that would hold for any data
    extreme_dates: bool = False  # whether normal errors would hardly give some residual

    @classmethod
    def collect(
        cls,
        sample: Sample,
        method: Iterable[Text],
        failures: int,
        reps: int,
        standing: Iterable[Text] = (),
        aside: Iterable[int] = (),
    ) -> "Notes":
        """Gather the sample's notes, and add the test's own.

        `aside` has the positions that the whole test left out, which its own notes
        name. If they include every extreme date, the warning of those is not needed.
        """
        cautions = []
        notes: list[Text] = [*sample.cautions, *sample.notes]
        explanations = list(standing)
        addition, counts, extreme_dates = None, False, False
        if failures:
            cautions.append(
                f"{failures} of {reps} simulated statistics could not be computed. "
                "They count against rejection, so the p-value may be too large."
            )
        if sample.described:
            dates, sizes = sample.extremes
            if extreme_dates := _surprising(sample, sizes):
                place = explanations if set(dates) <= set(aside) else notes
                place.append(_extremes_note(sample, dates, sizes))
            if addition := sample.addition:
                notes.append(advice.on_addition(addition, len(sample.names)))
            if counts := sample.holds_counts:
                notes.append(advice.COUNTS)
        return cls(
            cautions=tuple(cautions),
            sample=tuple(notes),
            method=tuple(method),
            addition=addition,
            counts=counts,
            standing=tuple(explanations),
            extreme_dates=extreme_dates,
        )

    def on_model(self, k_series: int = 1) -> list[str]:
        """What the linear model lacks, if anything. Every conclusion starts with it."""
        return [advice.on_addition(self.addition, k_series)] if self.addition else []

    def on_sample(self, k_series: int = 1) -> list[Text]:
        """The notes on the data and the model, less that one."""
        said = self.on_model(k_series)
        return [note for note in self.sample if note not in said]


def near_level(rows: Mapping[str, tuple[float, int]], alpha: float) -> list[str]:
    """A note on the p-values within two Monte Carlo standard errors of the level.

    `rows` has each p-value with its number of replications.
    """
    near = [
        name
        for name, (pvalue, reps) in rows.items()
        if abs(pvalue - alpha) < 2 * np.sqrt(pvalue * (1 - pvalue) / reps)
        and smallest_pvalue(reps) <= alpha
    ]
    if not near:
        return []
    verb = "is" if len(near) == 1 else "are"
    return [
        f"The {plural('p-value', len(near))} of {joined(near)} {verb} within Monte "
        f"Carlo error of {percent(alpha)}, so more replications may change the verdict."
    ]


def exclude_argument(sample: Sample, dates: Array) -> str:
    """The argument that leaves out these positions, and what is left out already."""
    index = sample.data.index
    labels = [as_argument(label, among=index) for label in index[dates]]
    return f"exclude=[{', '.join([*sample.data.exclude_as_typed, *labels])}]"


def _surprising(sample: Sample, sizes: Array) -> bool:
    """Whether normal errors would hardly reach the largest in a sample so long."""
    expected = 2 * ndtr(-np.abs(sizes).max(initial=0.0)) * sample.model.nobs
    return bool(expected < _BY_CHANCE)


def _extremes_note(sample: Sample, dates: Array, sizes: Array) -> str:
    largest = np.sort(np.argsort(-np.abs(sizes))[:_MAX_NAMED])
    index, sign = sample.data.index, "+" if len(sample.names) == 1 else ""
    named = ", ".join(
        f"{show(index[dates[i]])} ({sizes[i]:{sign}.1f})" for i in largest
    )
    if len(dates) > len(largest):
        named += f" and {len(dates) - len(largest):,} smaller ones"
    exclusion = exclude_argument(sample, dates[largest])
    return with_advice(
        f"Extreme residuals, in robust sigmas: {named}. One such date can decide a "
        "test that does not set it aside.",
        f"To leave them out of any test, run test_markov_switching(..., {exclusion}).",
    )
