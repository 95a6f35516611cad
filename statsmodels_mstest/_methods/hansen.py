"""Hansen's (1992, 1996) standardized likelihood ratio, and the bound on its p-value.

A point g of the grid fixes how far the intercept and sigma rise in the second state,
and both states' staying probabilities. The null's own parameters are then fitted. Let
q_t(g) be the gain in log density over the linear model, and d_t(g) its deviation from
its mean. The statistic is

    max over g of  sum_t q_t / sqrt(sum_t d_t^2).

For a bandwidth M and standard normals u, which all points share, a null draw is

    max over g of  sum_(m=0..M) sum_t d_t u_(t+m) / sqrt((M + 1) sum_t d_t^2).

In large samples the p-value from these draws is an upper bound.
"""

from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import limits
from .._core.arrays import Array, dot, rows_per_batch
from .._core.error_nulls import NORMAL
from .._core.errors import ArgumentError, InputError
from .._core.linear_model import LinearModel
from .._core.markov_chain import ergodic_probabilities
from .._core.monte_carlo import MonteCarlo, draw_normal
from .._core.sentences import Note
from .._core.workers import Workers
from .._inputs import arguments
from .._inputs.sample import Sample
from .._results import plots
from .._results.base import MonteCarloResults, common_fields
from .._results.tables import Table, frame_table
from .._results.wording import switching_alternative
from .._switching.constraints import common_directions
from .._switching.kernels import warn_if_slow
from .._switching.kernels.layout import WIDTH, Objective, blank
from .._switching.likelihood import Likelihood
from .._switching.model import Regressors, SwitchingModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The default grids; shifts are in residual standard deviations.
_STAY_PROBS = 0.1 + 0.075 * np.arange(12)
_SHIFTS = np.arange(1, 21) / 10
_SIGNED_SHIFTS = np.arange(-5, 6) * 0.4
_SIGMA_SHIFTS = np.arange(5) * 0.3
# Where neither state persists, the ratio's tail is far heavier than its normal bound.
# So by default one must stay with this probability. On 700 normal AR(1) series of 100
# values, bounds of 0.1, 0.6, 0.7 and 0.8 rejected 15%, 10%, 5% and 2%. Power on the
# paper's designs was 25% without a bound and 22% with this one. Bounds on the shifts,
# on both probabilities or on their sum cost more.
_PERSISTENT = 0.7
_REJECTS_TOO_OFTEN = Note(
    "On a few hundred observations this grid rejects too often, at points where "
    f"neither state stays with a probability of {_PERSISTENT} or more.",
    "The default stay_probs leaves those out.",
)
_AXES = ["shift", "sigma_shift", "stay_0", "stay_1"]
# Unlike the likelihood, the statistic has a slope at the likelihood's maximum. So an
# error in the estimates moves it at first order, and the optimizer must come close.
_TOLERANCE = 1e-15
# Gains that vary less than this are rounding error: the point is the null itself.
_FLAT = 1e-7
# Where sigma switches, the likelihood rises without end as the smaller sigma shrinks
# onto a few dates, and rounding would decide where a fit stops. So a sigma below this
# share of the linear model's is penalized, by _PENALTY * log(least / sigma)^2.
_LEAST_SIGMA = 1e-3
_PENALTY = 100.0
_MAX_POINTS = 1024
_MAX_ROWS = 128
_ELEMENTS = 2**23  # of the gains on one part of the grid


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HansenResults(MonteCarloResults):
    """The results of `hansen`, with a row for each bandwidth: M=0, M=1, and so on.

    `plot` adds the statistic against the shift.
    """

    _grid: Array
    _ratios: Array

    @property
    def grid(self) -> pd.DataFrame:
        """The grid, in the data's units, with the standardized ratio at each point.

        The ratio is minus infinity where a point is the linear model itself.
        """
        return pd.DataFrame(self._grid.copy(), columns=_AXES).assign(
            ratio=self._ratios.copy()
        )

    @property
    def maximizer(self) -> pd.Series:
        """The grid point that gives the statistic."""
        return pd.Series(self._grid[self._ratios.argmax()], _AXES, copy=True)

    def _row_meanings(self) -> dict[str, str]:
        return {
            row: f"2 regimes, with bandwidth {m}" for m, row in enumerate(self._rows)
        }

    def _tables(self, alpha: float) -> list[Table]:
        return [frame_table(self.maximizer.to_frame("largest ratio at").T)]

    def _layout(self) -> int:
        return 2

    def _plot_details(self, axes: list["Axes"]) -> None:
        along = "shift" if self._grid[:, 0].any() else "sigma_shift"
        best = self.grid.groupby(along)["ratio"].max()
        critical = self.critical_values["5%"].iloc[-1]
        x, y = best.index.to_numpy(), best.to_numpy()
        plots.profile(axes[0], x, y, critical, along, "standardized likelihood ratio")


def _axis(
    name: str, given: ArrayLike | None, used: bool, default: Array, scale: float
) -> Array:
    if given is None:
        return default if used else np.zeros(1)
    if not used:
        part = "variance" if name == "sigma_shifts" else "mean"
        raise ArgumentError(
            f"{name} needs {part!r} in switching. Add it, or drop {name}."
        )
    return np.unique(arguments.vector(name, given)) / scale


def hansen_grid(
    scale: float,
    switching: tuple[str, ...],
    shifts: ArrayLike | None,
    sigma_shifts: ArrayLike | None,
    stay_probs: ArrayLike | None,
) -> Array:
    """Rows of: shift and sigma_shift, in units of `scale`; then stay_0 and stay_1."""
    mean, variance = "mean" in switching, "variance" in switching
    # State 1 has the larger sigma, so its intercept may then lie on either side.
    means = _axis(
        "shifts", shifts, mean, _SIGNED_SHIFTS if variance else _SHIFTS, scale
    )
    sigmas = _axis("sigma_shifts", sigma_shifts, variance, _SIGMA_SHIFTS, scale)
    stay = _axis("stay_probs", stay_probs, True, _STAY_PROBS, 1.0)
    if (sigmas < 0).any():
        raise ArgumentError(
            "sigma_shifts cannot be negative: state 1 has the larger sigma."
        )
    if stay.min() < 0 or stay.max() >= 1:
        raise ArgumentError(
            "stay_probs must be probabilities of at least 0 and below 1."
        )
    if (size := prod(map(len, (means, sigmas, stay, stay)))) > limits.GRID_POINTS:
        raise ArgumentError(
            f"The grid has {size:,} points, and the limit is {limits.GRID_POINTS:,}. "
            "Use fewer shifts or stay_probs: each of the latter counts for both states."
        )
    grid = np.stack(np.meshgrid(means, sigmas, stay, stay, indexing="ij"), axis=-1)
    grid = grid.reshape(-1, 4)
    return grid[_persistent(grid)] if stay_probs is None else grid


def _persistent(grid: Array) -> Array:
    """At which points one of the states persists."""
    return grid[:, 2:].max(axis=1).round(6) >= _PERSISTENT


def _two_states(linear: LinearModel) -> Likelihood:
    """The intercept form without a floor, so that `cov_factors` is sigma itself."""
    design, none = (
        linear.design,
        Regressors.none(np.ones(linear.y.shape[1], dtype=bool)),
    )
    ar = np.zeros(len(design.lags), dtype=bool)
    model = SwitchingModel(design, False, True, True, ar, none, none, none, floor=0.0)
    return Likelihood.of_linear(model, linear).with_regimes(2)


def _starts(likelihood: Likelihood, grid: Array) -> Array:
    """Starting values, whose mixture has about the residuals' mean and variance."""
    shift, sigma_shift, stay = grid[:, :1], grid[:, 1:2], grid[:, 2:, None]
    transition = np.where(np.eye(2, dtype=bool), stay, 1 - stay)
    share = ergodic_probabilities(transition)[:, 1:]
    left = np.sqrt(np.maximum(1 - shift**2 * share * (1 - share), 0.25))
    sigmas = np.maximum(left - share * sigma_shift, 0.3) + sigma_shift * [0, 1]
    starts, parts = blank(likelihood.sizes, len(grid))
    parts.means[..., 0], parts.cov_factors[..., 0, 0] = shift * ([0, 1] - share), sigmas
    parts.sqrt_odds[:] = np.sqrt(transition)
    return starts


def _penalized(
    likelihood: Likelihood, objective: Objective, points: Array, out: Array
) -> None:
    """The `objective`, less a steep penalty on a sigma below the least."""
    objective(points, out)
    sigma = likelihood.unpack(points).cov_factors[:, 0, 0, 0]
    low = (sigma > 0) & (sigma < _LEAST_SIGMA)
    depth = np.log(_LEAST_SIGMA / sigma[low])
    out[low, -1] -= _PENALTY * depth**2
    out[sigma <= 0, -1] = np.nan
    likelihood.unpack(out).cov_factors[low, 0, 0, 0] += (
        2 * _PENALTY * depth / sigma[low]
    )


def gains(linear: LinearModel, grid: Array) -> Array:
    """q_t for each grid point: the fitted log density, less the linear model's.

    Only the null's parameters are fitted. Excluded dates have no gain, but the chain
    moves on through them.
    """
    from .._switching.kernels.optimizer import maximize

    likelihood = _two_states(linear)
    objective, starts = likelihood.objective(), _starts(likelihood, grid)
    if grid[:, 1].any():
        objective = partial(_penalized, likelihood, objective)
    points = maximize(objective, starts, common_directions(likelihood), _TOLERANCE)[0]
    null = linear.design.at_dates(-0.5 * (np.log(2 * np.pi) + linear.fit.resid[0] ** 2))
    size = max(WIDTH, rows_per_batch(linear.nobs))
    found = np.empty((len(grid), len(null)))
    for first in range(0, len(grid), size):
        rows = slice(first, first + size)
        found[rows] = likelihood.filter_and_smooth(points[rows]).log_densities - null
    return found


def _null_draws(deviations: Array, u: Array) -> Array:
    """A null draw for each row of `u` and each bandwidth M."""
    n = deviations.shape[1]
    summed, draws = np.zeros((len(u), n)), []
    for m in range(u.shape[1] - n + 1):
        summed += u[:, m : m + n]
        draws.append(
            (deviations @ summed.T).max(axis=0, initial=-np.inf) / np.sqrt(m + 1)
        )
    return np.stack(draws, axis=1)


def _on_grid_part(
    model: LinearModel, bandwidth: int, mc: MonteCarlo, grid: Array
) -> tuple[Array, Array]:
    """The ratios and the null draws on part of the grid. All parts draw the same u."""
    d = gains(model, grid)
    totals = d.sum(axis=1)
    observed = model.design.at_dates(np.ones(model.nobs)) > 0
    np.subtract(d, totals[:, None] / model.nobs, out=d, where=observed)
    norms = np.sqrt(dot(d, d))
    usable = norms > _FLAT * np.sqrt(model.nobs)
    norms[~usable] = np.inf
    d /= norms[:, None]
    suprema = partial(_null_draws, d if usable.all() else d[usable])
    # Each batch reads all of d, so a long series needs many rows to a batch too.
    length = model.design.span + bandwidth
    batch = min(_MAX_ROWS, rows_per_batch(length, _ELEMENTS // 4))
    simulated = mc.simulate(draw_normal, suprema, length, batch)
    return np.where(usable, totals / norms, -np.inf), simulated


def _on_grid(
    model: LinearModel, grid: Array, bandwidth: int, mc: MonteCarlo
) -> tuple[Array, Array]:
    """The ratio at each point, and the null draws for each bandwidth."""
    size = int(np.clip(_ELEMENTS // model.nobs // WIDTH * WIDTH, WIDTH, _MAX_POINTS))
    part = partial(_on_grid_part, model, bandwidth, replace(mc, workers=Workers()))
    tasks = [partial(part, grid[i : i + size]) for i in range(0, len(grid), size)]
    ratios, simulated = [], np.full((mc.reps, bandwidth + 1), -np.inf)
    for ratios_of_part, draws in mc.workers.run(tasks, "Grid"):
        ratios.append(ratios_of_part)
        np.maximum(simulated, draws, out=simulated)
    return np.concatenate(ratios), simulated


def hansen_test(
    sample: Sample,
    switching: tuple[str, ...],
    grid: Array,
    bandwidth: int,
    mc: MonteCarlo,
) -> HansenResults:
    """Maximize over `grid`, whose shifts are in residual standard deviations."""
    model, sigma = sample.model, sample.model.scale.item()
    widest = min(model.nobs - 1, limits.BANDWIDTH, limits.ELEMENTS // mc.reps - 1)
    bandwidth = arguments.integer("bandwidth", bandwidth, 0, widest)
    sizes = np.abs(grid[:, :2]).max(axis=1)
    if not ((sizes > 0.01) & (sizes < 100)).any():
        raise InputError(
            "The shifts are all far too small or too large for residuals whose "
            f"standard deviation is {sigma:.3g}. Give them in the data's units."
        )
    warn_if_slow()
    ratios, simulated = _on_grid(model, grid, bandwidth, mc)
    if not np.isfinite(ratios.max()):
        raise InputError(
            "No grid point differs from the linear model. Use larger shifts."
        )

    observed = np.full(bandwidth + 1, ratios.max())
    method = (
        f"The statistic is the largest on a grid of {len(grid):,} points. "
        "Each p-value is an upper bound in large samples; M is the bandwidth."
    )
    notes = [] if _persistent(grid).all() else [_REJECTS_TOO_OFTEN]
    parts = ["intercept" if part == "mean" else part for part in switching]
    return HansenResults(
        **common_fields(
            sample, mc.seed, observed, simulated, NORMAL, notes, standing=[method]
        ),
        alternative_hypothesis=switching_alternative(parts, "2 regimes"),
        _title="Hansen's Standardized Likelihood-Ratio Test",
        _rows=tuple(f"M={m}" for m in range(bandwidth + 1)),
        _grid=grid * [sigma, sigma, 1, 1],
        _ratios=ratios,
    )
