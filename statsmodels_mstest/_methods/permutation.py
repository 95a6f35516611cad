"""A permutation test for regimes that persist. It is this package's own.

A lasting regime makes neighbouring residuals alike, in level or in size. With u the
residuals over their robust sigma, these are measured by the standardized scores

    s_t = tanh(u_t / 2),    v_t = tanh((u_t^2 - 1) / 4),

which are bounded, so that no outlier can dominate. For each mix l = a s + b v and each
rho, let q_t = sum_(j<t) rho^(t-j-1) l_j be the discounted past, and r its projection on
the model's lags. A component is the standardized product of l with its past,

    z = ((l'q - a s'r) / (a^2 + b^2) - c m) / sqrt(c V),
    c = 1 - a^2 / (a^2 + b^2) * r'r / (n var(q)),

where m and V approximate that product's mean and variance for i.i.d. scores. The terms
in r allow for the autocorrelation that least squares has already removed. The statistic
is the log of a weighted mean of exp(z). Its null draws come from series that are
rebuilt from permuted residuals, so no distribution is assumed for the errors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve

from .._core.arrays import Array, dot, log_mean_exp, total
from .._core.design import Design
from .._core.error_nulls import IID
from .._core.linear_model import fit_series
from .._core.monte_carlo import MonteCarlo
from .._core.sentences import Note, Text
from .._core.workers import one_blas_thread
from .._inputs.sample import Sample
from .._results import plots
from .._results.base import Detects, MonteCarloResults, common_fields
from .._results.tables import Table, frame_table
from .discounting import discounted_pasts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RHOS = np.array([0.3, 0.5, 0.7, 0.8, 0.9, 0.95])
# Mixes of the level score and the size score, and their weights in the mean.
MIXES = np.array([[1, 0], [0, 1], [1, 0.6], [1, -0.6]])
WEIGHTS = np.array([0.2, 0.4, 0.2, 0.2])
_TINY = 1e-12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PermutationResults(MonteCarloResults):
    """The results of `permutation`, with the one row persistence.

    `plot` adds the components against rho.
    """

    _rho: Array
    _components: Array

    _detects = Detects.PERSISTENCE

    @property
    def components(self) -> pd.DataFrame:
        """The z-scores that the statistic combines, by rho and by what persists.

        They are descriptive: a large one shows where a rejection comes from.
        """
        columns = ["level", "size", "level + size", "level - size"]
        index = pd.Index(self._rho, name="rho", copy=True)
        return pd.DataFrame(self._components.copy(), index, columns)

    def _row_meanings(self) -> dict[str, str]:
        return {"persistence": "runs in residuals' level or size"}

    def _other_causes(self) -> Sequence[Text]:
        fact = (
            "A break, GARCH errors, a crash with its rebound or too few lags can cause "
            "that as well as regimes."
        )
        return [Note(fact, "Run changes() next.")]

    def _tables(self, alpha: float) -> list[Table]:
        largest = self.components.max().to_frame("largest z").T
        return [frame_table(largest, "What persists")]

    def _layout(self) -> int:
        return 2

    def _plot_details(self, axes: list["Axes"]) -> None:
        (ax,) = axes
        ax.axhline(0, color=plots.REFERENCE, linewidth=0.8)
        for name, z in self.components.items():
            ax.plot(z, "o-" if name in ("level", "size") else ".--", label=name)
        ax.margins(y=0.3)
        plots.label(ax, "What persists", "rho, the weight of the past", "z-score")
        plots.legend(ax, ncols=2, loc="upper center")


@one_blas_thread
def permutation_test(sample: Sample, mc: MonteCarlo) -> PermutationResults:
    """Rank the data's persistence among series rebuilt from permuted residuals."""
    model = sample.one_series("permutation").model
    design = model.design
    z = components(design, model.y)
    simulated = IID.simulate(model, partial(_statistic, design), mc)
    exact = not design.lags and len(design.basis) == 1
    note = (
        f"The test is {'exact' if exact else 'valid in large samples'}. It is not "
        "built for regimes drawn anew each period."
    )
    return PermutationResults(
        **common_fields(
            sample, mc.seed, persistence(z)[0], simulated, IID, (), standing=[note]
        ),
        alternative_hypothesis="The mean or the variance has regimes that persist.",
        _title="Permutation Test for Persistent Regimes",
        _rows=("persistence",),
        _rho=RHOS.copy(),
        _components=z[0],
    )


def scores(design: Design, resid: Array) -> Array:
    """The level and size scores of rows of residuals, standardized: (2, rows, n).

    They must be smooth. Among tied or crowded values, ranks would follow the
    estimation error of a trend or a lag, and show persistence where there is none.
    """
    n = design.nobs
    u = resid * (n * np.sqrt(2 / np.pi) / total(np.abs(resid)))[..., None]
    # An outlier tilts a least-squares trend, which leaves a trend in the other
    # residuals. Bounded scores show that tilt, so they get their own regression.
    level = design.partial_out(np.tanh(u / 2))
    size = np.tanh((u * u - 1) / 4)
    x = np.array([level, size - total(size)[..., None] / n])
    variance = dot(x, x) / n
    return x / np.sqrt(np.where(variance > _TINY, variance, np.inf))[..., None]


def serial_moments(design: Design) -> Array:
    """m and V for each rho: about the mean and variance of l'q for i.i.d. l."""
    n, lag = design.nobs, np.arange(1, min(design.span, 1000))  # later terms vanish
    pairs = n - lag
    if design.kept is not None:
        kept = design.kept.astype(float)
        pairs = np.rint(fftconvolve(kept, kept[::-1])[design.span - 1 + lag])
    weight = RHOS[:, None] ** (lag - 1)
    mean = -(weight @ pairs) / (n - 1)
    return np.array([mean, weight**2 @ pairs - 2 * mean**2 / n])


def _products_with_pasts(design: Design, rows: Array, x: Array) -> tuple[Array, Array]:
    """Inner products of the scores' discounted pasts with `rows`, and with each other.

    Each is (samples, rhos, rows or 2, 2).
    """
    samples, rows = len(rows), design.at_dates(rows)
    products: Array = np.zeros((samples, rows.shape[1], 2 * len(RHOS)))
    squares = np.zeros((len(RHOS), 2, 2, samples))
    for span, pasts in discounted_pasts(design.at_dates(x), RHOS):
        if design.kept is not None:
            pasts *= design.kept[span]
        side_by_side = pasts.reshape(-1, *pasts.shape[2:]).transpose(1, 2, 0)
        products += rows[..., span] @ side_by_side
        squares += dot(pasts[:, :, None], pasts[:, None])
    products = products.reshape(samples, -1, len(RHOS), 2)
    return products.swapaxes(1, 2), np.moveaxis(squares, -1, 0)


def components(design: Design, y: Array) -> Array:
    """The standardized serial products of each row: (rows, rhos, mixes)."""
    fit, n = fit_series(design, y), design.nobs
    x = scores(design, fit.resid)
    lags = fit.whitener.swapaxes(1, 2) @ fit.lagged
    constant = np.full((len(y), 1, n), n**-0.5)
    rows = np.concatenate([x.swapaxes(0, 1), constant, lags], axis=1)
    products, squares = _products_with_pasts(design, rows, x)
    on_rows = products @ MIXES.T
    serial = (on_rows[:, :, :2] * MIXES.T).sum(axis=2)
    spread = (squares @ MIXES.T * MIXES.T).sum(axis=2)
    spread -= on_rows[:, :, 2] ** 2

    # Least squares has already removed from the level what the lags explain. Take
    # that part out of the past too, or the level's variance would be overstated.
    level, length = MIXES[:, 0], (MIXES**2).sum(axis=1)
    on_lags = on_rows[:, :, 3:]
    serial -= level * (on_lags * (lags @ x[0, ..., None])[:, None]).sum(axis=2)
    explained = (on_lags**2).sum(axis=2) / np.maximum(spread, _TINY)
    share = np.maximum(1 - level**2 / length * explained, _TINY)
    mean, variance = serial_moments(design)[..., None]
    return (serial / length - mean * share) / np.sqrt(variance * share)


def persistence(z: Array) -> Array:
    """The log of the weighted mean of exp(z)."""
    return log_mean_exp((z + np.log(WEIGHTS * len(MIXES))).reshape(len(z), 1, -1))


def _statistic(design: Design, y: Array) -> Array:
    return persistence(components(design, y))
