"""Samples that are exchangeable with the data, if the model is linear and normal.

They make the Monte Carlo p-value of any statistic exact, whatever the coefficients are.
docs/exact.md has the proof. In short:

- A *step* takes a set B of dates, no two of which enter the same equation. Given all
  other values, the density of y_B depends on it only through its products with itself,
  with its neighbours and with the fixed regressors. So regress y_B on those, and turn
  the residuals in a uniformly random direction. That is a Gibbs step which needs no
  parameter, and it keeps the least-squares fit.
- A *sweep* takes a step for each class of dates in turn.
- The *chain* is a few sweeps. Its steps lead in reverse order from the data to a hub,
  and then in order from the hub to each sample (Besag and Clifford, 1989).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count, cycle

import numpy as np

from .arrays import Array, dot, rows_per_batch
from .design import COLLINEAR, Design
from .error_nulls import NormalErrors
from .errors import InputError
from .linear_model import LinearModel
from .monte_carlo import MonteCarlo, Purpose, draw_normal, stream

# A sweep draws some share of the residuals' degrees of freedom anew: 0.95 with one lag
# and 100 dates, but 0.24 with twelve and 250. We sweep until the shares add up to this.
# Any number keeps the test exact. With those twelve lags, 4, 6 and 10 sweeps gave lmc a
# power of 62, 64 and 65%, and its bootstrap 67% (400 series). But each sweep multiplied
# rounding errors by 30, so after 10 a change of units would give other samples.
_TOTAL_SHARE = 1.0
_LEAST_SHARE = 0.1  # below it, a class of dates has next to no room to move


@dataclass(frozen=True, eq=False)
class Step:
    """A class B of dates, and the columns whose products with y_B must stay."""

    dates: Array  # (size,): positions in the whole series
    distances: Array  # at which two dates enter the same equation
    fixed: Array  # (rank, size): spans the fixed regressors of all those equations

    def neighbours(self, y: Array) -> Array:
        """The values that share an equation with y_B: (samples, columns, size).

        With one series, the two at each distance have the same coefficient.
        """
        before = y[..., self.dates - self.distances[:, None]]
        after = y[..., self.dates + self.distances[:, None]]
        if y.shape[1] == 1:
            return (before + after)[:, 0]
        return np.concatenate([before, after], 1).reshape(len(y), -1, len(self.dates))

    def freedom(self, series: int) -> int:
        """The degrees of freedom that the regression leaves to each series."""
        columns = len(self.distances) * (1 if series == 1 else 2 * series)
        return len(self.dates) - len(self.fixed) - columns

    def redraw(self, y: Array, normals: Array) -> None:
        """Change y_B in place. `y` and `normals` are (samples, series, dates)."""
        q, old = y.shape[1], y[..., self.dates]
        rows = np.concatenate([self.neighbours(y), old, normals], axis=1)
        negligible = COLLINEAR * np.sqrt(dot(rows, rows))
        rows -= (rows @ self.fixed.T) @ self.fixed
        _gram_schmidt(rows, negligible[:, : -2 * q])
        resid, directions = rows[:, -2 * q : -q], rows[:, -q:]
        fitted = old - resid
        _gram_schmidt(directions, negligible[:, -q:])
        root = _gram_schmidt(resid, negligible[:, -2 * q : -q])  # of their products
        y[..., self.dates] = fitted + root @ directions


def _gram_schmidt(rows: Array, negligible: Array) -> Array:
    """Make each sample's first rows orthonormal, and the rest orthogonal to them.

    `negligible` has a length for each of the first, below which it becomes zero. This
    works in place, and returns each old row's coordinates on those new rows. For such
    small matrices it is quicker than LAPACK.
    """
    count = negligible.shape[1]
    coordinates = np.zeros((*rows.shape[:2], count))
    for i in range(count):
        row, later = rows[:, i : i + 1], rows[:, i + 1 :]
        length = np.sqrt(dot(row, row))
        row /= np.where(length > negligible[:, i, None], length, np.inf)[..., None]
        products = dot(later, row)
        later -= products[..., None] * row
        coordinates[:, i, i], coordinates[:, i + 1 :, i] = length[:, 0], products
    return coordinates


def sweeps(design: Design, series: int) -> list[list[Step]]:
    """Two sweeps, with different classes. They depend on the model's form alone.

    A step keeps its class's sum of squares. With one set of classes those sums would
    never move, and they hold part of the evidence for a switching variance.
    """
    shifts = np.array([0, *design.lags])  # y_t enters the equations of t + shifts
    distances = np.unique(np.abs(shifts - shifts[:, None]))[1:]
    # The number of each date's residual; -1 if it has none, or lies beyond the sample.
    residual = np.full(design.span + 2 * design.order, -1)
    residual[design.positions] = np.arange(design.nobs)
    equations = residual[design.positions + shifts[:, None]]
    movable = (equations >= 0).all(axis=0)
    dates, equations = design.positions[movable], equations[:, movable]

    def step(chosen: Array) -> Step:
        fixed = design.basis[:, equations[:, chosen]].reshape(-1, chosen.sum())
        _, singular, directions = np.linalg.svd(fixed, full_matrices=False)
        return Step(dates[chosen], distances, directions[singular > COLLINEAR])

    def sweep(spacing: int) -> list[Step]:
        classes = dates % spacing
        steps = [step(classes == residue) for residue in np.unique(classes)]
        return [step for step in steps if step.freedom(series) >= series]

    # How far apart the dates of a class are: p + 1 and p + 2 if the lags are 1 to p.
    spacings = (m for m in count(1) if (distances % m).all())
    return [sweep(next(spacings)), sweep(next(spacings))]


def chain(design: Design, series: int) -> list[Step]:
    """The steps from the hub to a sample, or an error if too little can move."""
    both = sweeps(design, series)
    shares = [sum(step.freedom(series) for step in x) / design.nobs for x in both]
    if max(shares) < _LEAST_SHARE:
        raise InputError(
            "Too few dates for an exact test, which draws each value anew given those "
            "around it. With p lags that takes over (p + 1)(p + 3) dates, and more "
            "with regressors, excluded dates or several series. Use a longer sample or "
            'a smaller model. For one series, mmc(region="stationary") is exact too.'
        )
    turns, steps, total = cycle(zip(both, shares, strict=True)), [], 0.0
    while total < _TOTAL_SHARE:
        sweep, share = next(turns)
        steps += sweep
        total += share
    return steps


def walk(start: Array, steps: list[Step], normals: Array) -> Array:
    """From `start`, (series, dates), take the steps once for each row of `normals`."""
    y = np.tile(start, (len(normals), 1, 1))
    normals, used = normals.reshape(*y.shape[:2], -1), 0
    for step in steps:
        step.redraw(y, normals[..., used : used + len(step.dates)])
        used += len(step.dates)
    return y


def simulate_exactly(
    model: LinearModel,
    statistic: Callable[[Array], Array],
    mc: MonteCarlo,
    batch: int | None = None,
) -> Array:
    """The `statistic` of samples (rows, series, dates), in the units of ``model.y``.

    Every sample has the data's mean and residual covariance, so it would have been
    given those same units. The p-value is exact if the observed value is the very same
    function of ``model.y``.
    """
    steps = chain(model.design, model.k_series)
    length = model.k_series * sum(len(step.dates) for step in steps)
    normals = draw_normal(stream(mc.seed, Purpose.HUB, 0), (1, length))
    (hub,) = walk(model.y, steps[::-1], normals)
    replicate = partial(_of_samples, statistic, hub, steps)
    batch = batch or rows_per_batch(model.y.size)
    return mc.simulate(draw_normal, replicate, length, batch)


def _of_samples(
    statistic: Callable[[Array], Array], hub: Array, steps: list[Step], normals: Array
) -> Array:
    return statistic(walk(hub, steps, normals))


class ExactNull(NormalErrors):
    """Normal errors, with the samples of this module in place of a bootstrap."""

    exact = True

    def simulate(
        self,
        model: LinearModel,
        statistic: Callable[[Array], Array],
        mc: MonteCarlo,
        batch: int | None = None,
    ) -> Array:
        return simulate_exactly(model, partial(_of_one_series, statistic), mc, batch)


def _of_one_series(statistic: Callable[[Array], Array], y: Array) -> Array:
    return statistic(y[:, 0])


EXACT = ExactNull()
GUARANTEE = (
    "exact in finite samples, under the null of this linear model with i.i.d. normal "
    "errors, any coefficients (a unit root too) and strictly exogenous regressors."
)
NEEDS_NORMAL = (
    "exact=True needs normal errors: under no other law do a few sums of the data "
    "hold all that they say of the coefficients."
)
