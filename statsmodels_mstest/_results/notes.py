"""What a reader should know beside the numbers: of the sample, and of the test."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from .._core.formatting import joined, listed, plural
from .._core.monte_carlo import smallest_pvalue
from .._core.sentences import Note, Text
from .._inputs.sample import Sample
from .tables import percent

AT_FLOOR = (
    "A p-value at its floor, 1 / (replications + 1), means that no simulated statistic "
    "reached the observed one. With more replications it may be far smaller."
)
COUNTS = (
    "The series holds counts, whose variance follows their level. That alone can pass "
    "for a switching variance."
)
_MAX_NAMED = 5  # extreme dates
_BY_CHANCE = 0.01


@dataclass(frozen=True)
class Notes:
    """The notes of one test on one sample. They are stored with its results.

    Every summary shows `cautions`, `sample` and `method`. Only the verbose one shows
    `standing`, so nothing that warns of a wrong conclusion belongs there.
    """

    cautions: tuple[str, ...]  # on the simulation; they deserve a warning too
    sample: tuple[Text, ...]  # on the data and the model
    method: tuple[Text, ...]  # on what this test met in these data
    standing: tuple[Text, ...]  # explanations that would hold for any data
    lacks: tuple[str, ...]  # what the tested model lacks, such as "a trend"
    added: tuple[str, ...]  # what the test added to the user's model
    counts: bool  # whether the series holds counts

    @classmethod
    def collect(
        cls,
        sample: Sample,
        method: Iterable[Text],
        failures: int,
        reps: int,
        standing: Iterable[Text] = (),
        aside: Iterable[int] = (),
        exact: bool = False,
    ) -> "Notes":
        """Gather the sample's notes, and add the test's own.

        `aside` has the positions that the whole test left out, which its own notes
        name. If they include every extreme date, the note on those is not needed.
        An `exact` test allows for a unit root.
        """
        cautions = []
        if failures:
            cautions.append(
                f"{failures} of {reps} simulated statistics could not be computed. "
                "They count against rejection, so the p-value may be too large."
            )
        notes: list[Text] = list(sample.notes)
        if not exact and sample.unit_root:
            notes.insert(0, sample.unit_root)
        addition, counts = None, False
        if sample.described:
            addition, counts = sample.addition, sample.holds_counts
            notes += _on_extremes(sample, aside)
            notes += [COUNTS] if counts else []
        return cls(
            cautions=tuple(cautions),
            sample=tuple(notes),
            method=tuple(method),
            standing=tuple(standing),
            lacks=addition.phrases if addition else (),
            added=sample.added,
            counts=counts,
        )

    def on_model(self) -> list[Note]:
        """What the linear model lacks, if anything. Every conclusion starts with it."""
        return [on_lacking(self.lacks)] if self.lacks else []

    def on_added(self) -> list[str]:
        """What the test added to the user's model, if anything."""
        return [f"Added to the model: {joined(self.added)}."] if self.added else []


def on_lacking(phrases: Sequence[str]) -> Note:
    """That a larger linear model fits better, which makes any test likely to reject."""
    return Note(
        f"The model fits clearly better with {joined(phrases)}, and the lack can pass "
        "for a change.",
        "Test that model first.",
    )


def near_level(rows: Mapping[str, tuple[float, int]], alpha: float) -> list[Note]:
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
    fact = (
        f"The {plural('p-value', len(near))} of {joined(near)} {verb} within Monte "
        f"Carlo error of {percent(alpha)}."
    )
    return [Note(fact, "Raise reps.")]


def _on_extremes(sample: Sample, aside: Iterable[int]) -> list[Note]:
    """The extreme dates that a test kept, unless chance gives them in such a sample."""
    dates, sizes = sample.extremes
    expected = 2 * ndtr(-np.abs(sizes).max(initial=0.0)) * sample.model.nobs
    if expected >= _BY_CHANCE or set(dates) <= set(aside):
        return []
    largest_first = sample.data.index[dates[np.argsort(-np.abs(sizes))]]
    fact = (
        f"Extreme residuals, of up to {np.abs(sizes).max():.1f} robust sigmas, can "
        f"decide a test that keeps them: {listed(list(largest_first), _MAX_NAMED)}."
    )
    return [Note(fact, "To leave dates out, pass exclude=.")]
