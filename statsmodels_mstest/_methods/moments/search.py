"""The regions of autoregressive coefficients, and the search of MMC over them.

It is a deterministic global search for the minima of several discontinuous objectives,
which share their costly part, the moment statistics. It has three stages, of which the
first two run in each chart of the region:

1. Evaluate a dense grid, and keep its best points.
2. Improve them by differential evolution (Storn and Price, 1997).
3. From the best point, try values of one coefficient at a time (a "sweep"), until none
   is better.

Each stage evaluates all its points in one call, which SciPy's optimizers cannot do for
several objectives at once.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb

from ..._core.arrays import Array, in_batches, rows_per_batch, total
from ..._core.errors import ArgumentError
from ..._core.linear_model import Fit, LinearModel
from ..._core.polynomial import from_partial_autocorrelations, is_stationary, with_gaps
from ..._core.workers import Workers
from ..._inputs import arguments
from .statistics import neg_log_pvalues, standardized_moments

# The stationary region is open: partial autocorrelations stop this short of 1.
_EDGE = 1 - 1e-6
_ELEMENTS = 2**16  # coefficients checked at once, which then stay in cache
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
_BATCH_ELEMENTS = 2**16  # of the filtered series that stay in cache together
# Enough numbers to repay sending a part of the search to a worker.
_TASK_ELEMENTS = 2**23
# The most lags times error distributions in one search. It limits memory, since the
# search holds thousands of points for each distribution.
_COEFFICIENTS = 256


class LagCoefficients(NamedTuple):
    """The estimated lag coefficients, around which a region lies."""

    lags: tuple[int, ...]
    phi: Array
    stderr: Array

    @classmethod
    def of(cls, model: LinearModel) -> "LagCoefficients":
        """The least-squares estimate."""
        return cls(model.design.lags, model.fit.phi[0], model.fit.stderr[0])


@dataclass(frozen=True, eq=False)
class Chart:
    """A parameterization of part of a region, by points x of the cube [-1, 1]^m.

    The coefficients are ``warp(centre + radius * x)``.
    """

    centre: Array
    radius: Array
    warp: Callable[[Array], Array] = np.asarray
    wide: bool = False  # it reaches far from the estimate, and needs a larger search

    def __call__(self, points: Array) -> Array:
        return self.warp(self.centre + self.radius * points)


@dataclass(frozen=True, eq=False)
class Region:
    """The points from `low` to `high`; only the stationary ones if `stationary`.

    Its `charts` together cover it, and each is searched in turn.
    """

    lags: tuple[int, ...]
    low: Array
    high: Array
    stationary: bool
    charts: tuple[Chart, ...]
    description: str  # what it is, and what the test then guarantees

    def admits(self, phi: Array) -> Array:
        """Which rows of `phi` are stationary; all pass if the region allows any."""
        if not self.stationary:
            return np.ones(len(phi), dtype=bool)
        size = rows_per_batch(max(self.lags), _ELEMENTS)
        if len(self.lags) == max(self.lags):
            return in_batches(is_stationary, size, phi)
        return in_batches(lambda x: is_stationary(with_gaps(x, self.lags)), size, phi)


def search_region(
    estimate: LagCoefficients, region: str | ArrayLike, n_se: float
) -> Region:
    """The coefficients over which MMC maximizes."""
    n_se = arguments.between("n_se", n_se, 0)
    pairs = "a (low, high) pair for each coefficient"
    if isinstance(region, str):
        name = arguments.choice("region", region, ("box", "stationary"), pairs)
        return (box if name == "box" else stationary)(estimate, n_se)
    shape = (len(estimate.lags), 2)
    bounds = arguments.numbers("region", region, f"'box', 'stationary' or {pairs}")
    if bounds.shape == (2,) or bounds.size == shape[0] == 0:
        bounds = np.resize(bounds, shape)
    if bounds.shape != shape:
        raise ArgumentError(
            f"region must be 'box', 'stationary' or {pairs}: this model has "
            f"{shape[0]}, and got {region!r}."
        )
    if not np.isfinite(bounds).all() or (bounds[:, 0] > bounds[:, 1]).any():
        raise ArgumentError(
            f"The bounds in region must be finite, with low <= high, not {region!r}."
        )
    return bounded(estimate, bounds)


def box(estimate: LagCoefficients, n_se: float) -> Region:
    """The stationary points within `n_se` standard errors of the estimate."""
    phi, radius = estimate.phi, n_se * estimate.stderr
    charts = (Chart(phi, radius),)
    description = (
        f"stationary coefficients within {n_se:g} standard errors of the estimate. "
        "That is conservative in practice, but not exact."
    )
    return Region(estimate.lags, phi - radius, phi + radius, True, charts, description)


def bounded(estimate: LagCoefficients, bounds: Array) -> Region:
    """All points within rows of (low, high), stationary or not."""
    low, high = bounds.T
    chart = Chart((low + high) / 2, (high - low) / 2, wide=True)
    listed = ", ".join(f"[{a:g}, {b:g}]" for a, b in bounds)
    description = (
        f"the least-squares estimate and the bounds {listed}. That is exact if the "
        "bounds hold the true coefficients and the search finds the maximum."
    )
    return Region(estimate.lags, low, high, False, (chart,), description)


def stationary(estimate: LagCoefficients, n_se: float) -> Region:
    """Every stationary point."""
    lags, order = estimate.lags, max(estimate.lags, default=0)
    zeros, ones = np.zeros(len(lags)), np.ones(len(lags))
    # With all inverse roots in the unit disc, |phi_k| is below p choose k.
    limit = np.minimum(comb(order, lags), 1e15)
    if len(lags) == order:
        whole = [Chart(zeros, _EDGE * ones, from_partial_autocorrelations, wide=True)]
    else:
        whole = [
            Chart(zeros, ones, wide=True),
            Chart(zeros, np.arcsinh(limit), np.sinh, wide=True),
        ]
    # A grid over the whole region is coarse near the estimate, where the minimum
    # often is. Searching the box as well keeps the p-value at or above the box's.
    near = [*box(estimate, n_se).charts, *box(estimate, 3 * n_se).charts]
    description = (
        "all stationary coefficients. That is exact, as far as the search finds the "
        "maximum."
    )
    return Region(lags, -limit, limit, True, (*near, *whole), description)


class Minima(NamedTuple):
    """For each objective: its minimum, where it is, and the sweeps through there."""

    value: Array  # (objectives,)
    phi: Array  # (objectives, m)
    sweep_phi: Array  # (objectives, m, SWEEP)
    sweep_value: Array  # the same shape; infinite outside the region


def minimize(
    model: LinearModel,
    names: str,
    region: Region,
    coefficients: Array,
    at_estimate: Array,
    workers: Workers,
) -> Minima:
    """Search for as many laws at once as the memory allows; they share some work."""
    features = FilteredMoments(model.fit.squeezed(), names, workers)
    size = max(1, _COEFFICIENTS // model.design.order)
    parts = []
    for start in range(0, len(coefficients), size):
        laws = slice(start, start + size)
        score = partial(_scores, coefficients[laws])
        minimizer = GlobalMinimizer(features, score, region, workers)
        parts.append(minimizer.run(model.fit.phi[0], at_estimate[laws].ravel()))
    return Minima(*map(np.concatenate, zip(*parts, strict=True)))


class FilteredMoments:
    """The statistics of the filtered series z(phi), for each row of `phi`."""

    def __init__(self, fit: Fit, names: str, workers: Workers) -> None:
        self._names, self._workers = names, replace(workers, progress=False)
        # z(phi) is the residuals plus (estimate - phi) times the lags. In orthonormal
        # coordinates, it can be brought to variance 1 before it is formed.
        basis, root = np.linalg.qr(np.concatenate([fit.resid[None], fit.lagged]).T)
        self._basis = np.ascontiguousarray(basis.T) * np.sqrt(len(basis))
        self._estimate, self._resid, self._lags = fit.phi, root.T[0], root.T[1:]

    def __call__(self, phi: Array) -> Array:
        coordinates = self._resid + (self._estimate - phi) @ self._lags
        coordinates /= np.sqrt(total(coordinates * coordinates))[:, None]
        size = rows_per_batch(self._basis.shape[1], _TASK_ELEMENTS)
        compute = partial(_moments_at, self._basis, self._names)
        if len(phi) <= size:
            return compute(coordinates)
        tasks = [
            partial(compute, coordinates[i : i + size])
            for i in range(0, len(phi), size)
        ]
        return np.concatenate(list(self._workers.run(tasks, "")))


def _moments_at(basis: Array, names: str, coordinates: Array) -> Array:
    size = rows_per_batch(basis.shape[1], _BATCH_ELEMENTS)
    with np.errstate(divide="ignore", invalid="ignore"):
        return in_batches(
            lambda x: standardized_moments(x @ basis, names), size, coordinates
        )


def _scores(coefficients: Array, statistics: Array) -> Array:
    """The search's objectives: for each law in turn, the min and the product rule."""
    laws, (count, points, k) = len(coefficients), statistics.shape
    by_rule = statistics.reshape(-1, min(count, 2), points, k)
    each = neg_log_pvalues(by_rule, coefficients[:, None, None])
    scores = np.empty((laws, 2, points))
    each[:, :, 0].max(axis=0, out=scores[:, 0])
    each[:, :, -1].sum(axis=0, out=scores[:, 1])
    return scores.reshape(-1, points)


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
        with self.workers.progress_bar(steps, "Search") as advance:
            for chart, effort in zip(self.region.charts, efforts, strict=True):
                population, generations = effort
                start = self._best_of_grid(chart, population)
                points, values = self._differential_evolution(
                    chart, *start, generations, advance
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
            admitted = self.features(flat[inside])
            statistics = np.full((len(flat), admitted.shape[-1]), np.nan)
            statistics[inside] = admitted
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
        advance: Callable[[], object],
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
            advance()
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
