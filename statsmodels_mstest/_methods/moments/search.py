"""A deterministic global search for the minima of several discontinuous objectives.

The objectives share their costly part, the moment statistics. The search has three
stages, of which the first two run in each chart of the region:

1. Evaluate a dense grid, and keep its best points.
2. Improve them by differential evolution (Storn and Price, 1997).
3. From the best point, try values of one coefficient at a time (a "sweep"), until none
   is better.

Each stage evaluates all its points in one call, which SciPy's optimizers cannot do for
several objectives at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.progress import ProgressBar
from ..._core.workers import Workers
from .regions import Chart, Region

# Grid points on each axis, by dimension. Beyond that, scattered points.
GRID = {1: 2001, 2: 81, 3: 17, 4: 9}
SCATTER = 8192
SWEEP = 41
_MAX_SWEEPS = 20
_MAX_SHRINKS = 10
_SURVIVORS = 0.08  # the share of the population left in the last generation
# Minima lie at jumps of the objective. Points stay on a lattice this fine, so that
# none comes close enough to a jump for rounding to decide its side.
_LATTICE = 2.0**22


class Minima(NamedTuple):
    """For each objective: its minimum, where it is, and the sweeps through there."""

    value: Array  # (objectives,)
    phi: Array  # (objectives, m)
    sweep_phi: Array  # (objectives, m, SWEEP)
    sweep_value: Array  # the same shape; infinite outside the region


@dataclass(frozen=True, eq=False)
class GlobalMinimizer:
    """The problem: minimize each of ``score(features(phi))`` over a region.

    `features` maps rows of coefficients to rows of statistics. `score` maps
    statistics of shape (objectives or 1, points, k) to (objectives, points).
    """

    features: Callable[[Array], Array]
    score: Callable[[Array], Array]
    region: Region
    workers: Workers

    def run(self, phi: Array, value: Array) -> Minima:
        """Search the region; the point `phi`, with its values, is a candidate."""
        best = np.tile(phi, (len(value), 1)), value
        efforts = [
            _population_and_generations(len(phi), chart.wide)
            for chart in self.region.charts
        ]
        steps = sum(generations for _, generations in efforts)
        with self.workers.progress_bar(steps, "Search") as bar:
            for chart, effort in zip(self.region.charts, efforts, strict=True):
                population, generations = effort
                start = self._best_of_grid(chart, population)
                points, values = self._differential_evolution(
                    chart, *start, generations, bar
                )
                best = _keep_best(*best, _apply(chart, points), values)
            return self._coordinate_search(best)

    def _coordinate_search(self, best: tuple[Array, Array]) -> Minima:
        """Sweep through the best points until none improves."""
        for _ in range(_MAX_SWEEPS):
            positions, points = self._sweeps(best[0])
            values = self._values(points)
            previous, best = best, _keep_best(*best, points, values)
            if np.array_equal(previous[1], best[1]):
                break
        return Minima(best[1], best[0], positions, values.reshape(positions.shape))

    def _values(self, phi: Array) -> Array:
        """The objectives at (objectives or 1, points, m); infinite where undefined."""
        flat = phi.reshape(-1, phi.shape[-1])
        inside = self.region.admits(flat)
        if inside.all():
            statistics = self.features(flat)
        else:
            found = self.features(flat[inside])
            statistics = np.full((len(flat), found.shape[-1]), np.nan)
            statistics[inside] = found
        values = self.score(statistics.reshape(*phi.shape[:2], -1))
        return np.fmin(values, np.inf)  # in place of NaN

    def _best_of_grid(self, chart: Chart, population: int) -> tuple[Array, Array]:
        """Each objective's best points in a dense grid."""
        points = _grid(len(chart.centre))
        # Near a unit root most of a box is not stationary. Such points are
        # shrunk toward the centre until they are, so that the grid keeps its size.
        outside = np.arange(len(points))
        for _ in range(_MAX_SHRINKS):
            outside = outside[~self.region.admits(chart(points[outside]))]
            points[outside] *= 0.618
        values = self._values(chart(points)[None])
        chosen = _best_first(values)[:, :population]
        return points[chosen], np.take_along_axis(values, chosen, axis=1)

    def _differential_evolution(
        self,
        chart: Chart,
        points: Array,
        values: Array,
        generations: int,
        bar: ProgressBar,
    ) -> tuple[Array, Array]:
        """Replace each point x by its trial point, if that is better.

        The trial is x + step (leader - x + first - second), where the leader is drawn
        from the best fifth and the others from all points. The population starts large,
        to explore, and loses its worst points in each generation.
        """
        rng = np.random.default_rng(0)
        each = np.arange(len(points))[:, None]
        sizes = points.shape[1] * _SURVIVORS ** (np.arange(generations) / generations)
        for size in sizes.astype(int).tolist():
            ranked = _best_first(values)[:, :size] + each * values.shape[1]
            points = points.reshape(-1, points.shape[-1]).take(ranked, axis=0)
            values = values.take(ranked)
            mates = rng.integers(size, size=(3, size))
            mates[2] //= 5  # a leader, from the best fifth
            first, second, leader = points.take(mates, axis=1).swapaxes(0, 1)
            step = rng.uniform(0.2, 0.9, (size, 1))
            children = points + step * (leader - points + first - second)
            children = (np.rint(children * _LATTICE) / _LATTICE).clip(-1, 1)
            scores = self._values(_apply(chart, children))
            points = np.where((scores < values)[..., None], children, points)
            values = np.minimum(scores, values)
            bar.advance()
        return points, values

    def _sweeps(self, phi: Array) -> tuple[Array, Array]:
        """Move one coefficient at a time across the region: (positions, points)."""
        objectives, m = phi.shape
        # No stationary line is longer than 4 unless the other coefficients are huge.
        reach = 2.0 if self.region.stationary else np.inf
        low = np.maximum(self.region.low, phi - reach)
        high = np.minimum(self.region.high, phi + reach)
        positions = np.linspace(low, high, SWEEP, axis=-1)
        moved = np.eye(m, dtype=bool)[:, None, :]
        points = np.where(moved, positions[..., None], phi[:, None, None, :])
        within = (points >= self.region.low) & (points <= self.region.high)
        points = np.where(within.all(axis=-1, keepdims=True), points, np.nan)
        return positions, points.reshape(objectives, -1, m)


def _population_and_generations(m: int, wide: bool) -> tuple[int, int]:
    """The first population and the number of generations, in `m` dimensions."""
    if m == 1:
        return 32, 6
    population = 64 * m * (4 if wide else 1)
    return min(population, 1000), min(12 * m if m <= 4 else 24 * m, 500)


def _grid(m: int) -> Array:
    """Points that fill the cube [-1, 1]^m."""
    if m in GRID:
        axes = np.meshgrid(*[np.linspace(-1, 1, GRID[m])] * m, indexing="ij")
        return np.stack(axes, axis=-1).reshape(-1, m)
    # In many dimensions nearly all of a cube is near its faces: vary the radius.
    rng = np.random.default_rng(0)
    scattered = rng.uniform(-1, 1, (SCATTER, m)) * rng.uniform(0.1, 2, (SCATTER, 1))
    return np.clip(scattered, -1, 1)


def _best_first(values: Array) -> Array:
    """The order of each row. Near ties keep theirs, whatever the rounding errors.

    On the edge of the stationary region, many points of a chart all but coincide.
    """
    return np.rint(values * 1e11).argsort(kind="stable")


def _apply(chart: Chart, points: Array) -> Array:
    return chart(points.reshape(-1, points.shape[-1])).reshape(points.shape)


def _keep_best(
    phi: Array, value: Array, points: Array, values: Array
) -> tuple[Array, Array]:
    """For each objective, the incumbent or the best of its new points."""
    each, best = np.arange(len(value)), values.argmin(axis=1)
    better = values[each, best] < value - 1e-12
    return (
        np.where(better[:, None], points[each, best], phi),
        np.where(better, values[each, best], value),
    )
