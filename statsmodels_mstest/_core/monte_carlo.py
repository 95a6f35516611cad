"""What all tests share: seeds, batches of replications, ranks and ties.

The Monte Carlo p-value (Dwass, 1957; Dufour, 2006) of a statistic S, among N statistics
S_i that were simulated under the null, is

    p = (1 + #{i: S_i >= S}) / (N + 1).

If the S_i have exactly the null distribution of S, then P(p <= alpha) <= alpha.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache, partial

import numpy as np

from . import limits
from .arrays import Array, rows_per_batch
from .errors import ArgumentError, InputError
from .workers import Workers, split, stop_if_abandoned

Draw = Callable[[np.random.Generator, tuple[int, int]], Array]
Statistic = Callable[[Array], Array]

# Random numbers in one stream. Changing it changes the result of every seed.
STREAM_ELEMENTS = 2**16
_TIE_TOLERANCE = 1e-9
# The level at which summaries, plots and warnings speak of rejection.
LEVEL = 0.05


class Purpose(IntEnum):
    """Keys that keep the streams of one seed apart."""

    NULL = 1
    CALIBRATION = 2
    SAMPLE = 3
    HUB = 4


class SampleError(Exception):
    """A user's statistic failed on one `row` of a batch: `what` it did, the remedy."""

    def __init__(self, what: str, remedy: str) -> None:
        self.what, self.remedy, self.row = what, remedy, 0

    def on(self, sample: str) -> InputError:
        """The error for the user, once we know which sample that is."""
        return InputError(f"{self.what} on {sample}. {self.remedy}")


def stream(seed: int, purpose: Purpose, number: int) -> np.random.Generator:
    """One of a seed's independent generators.

    None of them is ``default_rng(seed)``, which may have made the user's data.
    """
    key = np.random.SeedSequence(seed, spawn_key=(int(purpose), number))
    return np.random.default_rng(key)


def draw_normal(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    """Standard normal errors."""
    return rng.standard_normal(shape)


@dataclass(frozen=True)
class MonteCarlo:
    """A number of replications, their seed, and the workers that compute them."""

    reps: int
    seed: int
    workers: Workers = field(default_factory=Workers)
    purpose: Purpose = Purpose.NULL

    def simulate(
        self, draw: Draw, statistic: Statistic, length: int, batch: int | None = None
    ) -> Array:
        """Compute `statistic` on `reps` rows of `length` random numbers.

        A row's numbers depend on the seed and on its position alone, not on who
        computes it. `batch`, a power of two, is the most rows that `statistic`
        gets at once. Rows where it cannot be computed come back as NaN.
        """
        per_stream = rows_per_batch(length, STREAM_ELEMENTS)
        size = batch or rows_per_batch(length)
        compute = partial(self._compute, draw, statistic, length, per_stream)
        tasks = [partial(compute, starts) for starts in split(self.reps, size)]
        return np.concatenate(list(self.workers.run(tasks, "Replications")))

    def _compute(
        self,
        draw: Draw,
        statistic: Statistic,
        length: int,
        per_stream: int,
        starts: range,
    ) -> Array:
        @lru_cache(1)
        def stream_rows(number: int) -> Array:
            rows = min(per_stream, self.reps - number * per_stream)
            return draw(stream(self.seed, self.purpose, number), (rows, length))

        def rows_from(start: int) -> Array:
            number, offset = divmod(start, per_stream)
            if starts.step <= per_stream:
                return stream_rows(number)[offset : offset + starts.step]
            firsts = range(start, min(start + starts.step, self.reps), per_stream)
            return np.concatenate([stream_rows(i // per_stream) for i in firsts])

        def batch(start: int) -> Array:
            stop_if_abandoned()
            try:
                return statistic(rows_from(start))
            except SampleError as error:
                sample = f"simulated sample {start + error.row + 1} of seed {self.seed}"
                raise error.on(sample) from error.__cause__

        with np.errstate(all="ignore"):
            return np.concatenate(list(map(batch, starts)))


def check_size(reps: int, statistics: int) -> None:
    """Refuse more replications than there is room for, with so many statistics each."""
    if reps * statistics > limits.ELEMENTS:
        raise ArgumentError(
            f"With {statistics:,} statistics, series or degrees of freedom, reps may "
            f"be at most {limits.ELEMENTS // statistics:,}. Use fewer of either."
        )


def settle(observed: Array, simulated: Array) -> Array:
    """Make ties and failures count against rejection under a plain ``>=``.

    Two routes to one number differ in their last digits, so a simulated value
    that close to the observed one is set equal to it. One that could not be
    computed is set to infinity.
    """
    margin = _TIE_TOLERANCE * np.where(np.isfinite(observed), 1 + np.abs(observed), 0)
    tied = (simulated >= observed - margin) & (simulated <= observed + margin)
    return np.where(np.isnan(simulated), np.inf, np.where(tied, observed, simulated))


def count_failures(simulated: Array) -> int:
    """The replications with a statistic that could not be computed."""
    failed = np.isnan(simulated)
    return int(failed.reshape(len(failed), -1).any(axis=1).sum()) if failed.any() else 0


def pvalues(observed: Array, settled: Array) -> Array:
    """The Monte Carlo p-value: equations (15) and (19) of Dufour and Luger."""
    return (1 + np.count_nonzero(settled >= observed, axis=0)) / (len(settled) + 1)


def smallest_pvalue(reps: int) -> float:
    """The floor: the p-value when no simulated statistic reaches the observed one."""
    return 1 / (reps + 1)


def reps_needed(level: float) -> int:
    """The fewest replications with which a p-value can reach this level."""
    return int(np.ceil(round(1 / level, 6))) - 1


def critical_values(settled: Array, levels: Sequence[float]) -> Array:
    """For each level, what a statistic must exceed for its p-value to reach it."""
    never = np.full((1, settled.shape[1]), np.inf)
    descending = np.concatenate([never, np.sort(settled, axis=0)[::-1]])
    attainable = np.arange(1, len(descending) + 1) / len(descending)
    return descending[np.searchsorted(attainable, levels, side="right")].T
