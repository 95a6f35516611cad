"""Whether a fitted switching model describes its data.

If it does, its quantile residuals z are independent and standard normal. Three
statistics look for departures. With r_l the autocorrelation at lag l of L, they are

    serial      n (n + 2) sum_l r_l(z)^2 / (n - l)     (Ljung and Box)
    arch        sqrt(n / L) sum_l r_l(z^2)
    normality   Jarque and Bera's.

Clustering makes all r_l(z^2) positive, so the second is one-sided, as is Lee and King's
(1993). In two-regime fits of 1,500 GARCH(.1, .85) returns it rejected 47 of 50 samples,
and Ljung and Box's 33.

Estimation changes their distributions, so each is ranked among those of samples from
the fit, on which the model is estimated anew.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.stats import rankdata, zscore

from .._core.arrays import Array
from .._core.error_nulls import NORMAL
from .._core.formatting import joined
from .._core.monte_carlo import MonteCarlo
from .._core.sentences import Note, Text
from .._core.workers import one_blas_thread
from .._inputs.sample import Sample
from .._results import plots
from .._results.base import MonteCarloResults, common_fields
from .._results.tables import number, percent
from .bootstrap import Resampler
from .estimates import equation_of
from .residuals import one_step

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LAGS = 10
_TITLE = "Checks of a Markov-Switching Model"
# For each row: what it finds, and what may mend that.
_FAULTS = {
    "serial": ("autocorrelation", "more lags"),
    "arch": ("volatility clustering", "more regimes or a GARCH model"),
    "normality": ("skewness or heavy tails", "more regimes"),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiagnosticResults(MonteCarloResults):
    """The results of `SwitchingFit.diagnose`: rows serial, arch, normality and min.

    `plot` has the panels of `SwitchingFit.plot_diagnostics`.
    """

    _resid: pd.DataFrame

    def _row_meanings(self) -> dict[str, str]:
        meanings = {row: fault for row, (fault, _) in _FAULTS.items()}
        return meanings | {"min": "any of these"}

    def _answer(self, alpha: float) -> Sequence[Text]:
        rows = self.pvalues.iloc[:-1]
        verdict = f"rejected at the {percent(alpha)} level (p = {number(self.pvalue)})"
        failed = rows[rows <= max(alpha, rows.min() if self.pvalue <= alpha else 0)]
        faults = (
            joined([f"{_FAULTS[x][0]} (p = {number(p)})" for x, p in failed.items()])
            if len(failed)
            else ""
        )
        if self.pvalue > alpha:
            hint = f", though its residuals hint at {faults}" if faults else ""
            return [f"The fitted model is not {verdict}{hint}."]
        fact = f"The fitted model is {verdict}. Its residuals show {faults}."
        excess = self._by_row(_excess(self._observed, self._simulated), "excess")
        worst = excess[failed.index].idxmax()
        return [Note(fact, f"Try {_FAULTS[worst][1]}.")]

    def _null_is_linear(self) -> bool:
        return False

    def _layout(self) -> plots.Layout:
        return _layout(self._resid)

    def _plot_panels(self, axes: list["Axes"]) -> None:
        _draw_residuals(axes, self._resid, LAGS)


def autocorrelations(z: Array, lags: int) -> tuple[Array, Array]:
    """Those of the columns of z, as (lags, q, q), and the number of pairs at each lag.

    A date that is NaN keeps its place, and drops out of the sums.
    """
    known = ~np.isnan(z[:, 0])
    scaled = np.zeros(z.shape)
    scaled[known] = zscore(z[known]) / np.sqrt(known.sum())
    steps = range(1, lags + 1)
    products = np.array([scaled[lag:].T @ scaled[:-lag] for lag in steps])
    return products, np.array([(known[lag:] & known[:-lag]).sum() for lag in steps])


def statistics(z: Array) -> Array:
    """The three statistics of residuals (dates, q); each is summed over the series."""
    values = zscore(z[~np.isnan(z[:, 0])])
    n = len(values)
    lags = int(np.clip(n // 5, 1, LAGS))
    correlations, pairs = autocorrelations(z, lags)
    squares = (correlations**2).sum(axis=(1, 2))
    serial = n * (n + 2) * (squares / np.maximum(pairs, 1)).sum()
    arch = np.sqrt(n / lags) * np.einsum("laa->", autocorrelations(z**2, lags)[0])
    skewness, kurtosis = (values**3).mean(axis=0), (values**4).mean(axis=0)
    normality = n * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24).sum()
    return np.array([serial, arch, normality])


def _draw_seeds(rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return rng.integers(2**63, size=shape)


def _replicate(resampler: Resampler, seeds: Array) -> Array:
    simulated = np.full((len(seeds), len(_FAULTS)), np.nan)
    for row, seed in enumerate(seeds):
        if refit := resampler.refit(np.random.default_rng(seed)):
            equation = equation_of(resampler.model, refit[1])
            simulated[row] = statistics(one_step(equation, refit[0]).quantile_resid)
    return simulated


def _excess(values: Array, simulated: Array) -> Array:
    """How far statistics lie above the simulated median, in interquartile ranges."""
    low, median, high = np.nanquantile(
        simulated, [0.25, 0.5, 0.75], axis=0, method="nearest"
    )
    return (values - median) / np.where(high > low, high - low, 1.0)


def _smallest_pvalue(pooled: Array) -> Array:
    """For each sample, -log of its smallest p-value among all the samples.

    Up to three samples share each rank. So that a p-value can reach its floor, a tie
    goes to the sample whose statistic lies further out.
    """
    ranks = rankdata(-np.nan_to_num(pooled, nan=np.inf), "max", axis=0).min(axis=1)
    furthest = _excess(pooled, pooled).max(axis=1)
    return np.log(len(pooled) / ranks) + 1e-4 * np.arctan(furthest)


@one_blas_thread
def diagnose(
    resampler: Resampler,
    sample: Sample,
    title: str,
    resid: pd.DataFrame,
    mc: MonteCarlo,
) -> DiagnosticResults:
    """Rank the statistics of `resid` among those of refitted samples."""
    simulated = mc.simulate(_draw_seeds, partial(_replicate, resampler), 1, 2)
    pooled = np.vstack([statistics(resid.to_numpy()), simulated])
    pooled = np.column_stack([pooled, _smallest_pvalue(pooled)])
    standing = [
        f"With up to {LAGS} lags, serial is the Ljung-Box statistic of the quantile "
        "residuals, and arch the scaled sum of their squares' autocorrelations. "
        "normality is Jarque and Bera's, and min is -log of the smallest p-value."
    ]
    fields = common_fields(
        sample, mc.seed, pooled[0], pooled[1:], NORMAL, (), standing=standing
    )
    fields["nobs"], fields["_model"] = resampler.model.design.nobs, title
    fields["null_hypothesis"] = "The fitted model, with normal errors in each regime."
    return DiagnosticResults(
        **fields,
        alternative_hypothesis="Its quantile residuals are not independent and normal.",
        _title=_TITLE,
        _rows=(*_FAULTS, "min"),
        _resid=resid,
    )


def _layout(resid: pd.DataFrame) -> plots.Layout:
    """Two rows of two panels for each series."""
    return np.arange(4 * resid.shape[1]).reshape(-1, 2).tolist()


def residual_figure(
    resid: pd.DataFrame, lags: int, fig: "Figure | None", figsize: plots.Size | None
) -> "Figure":
    """The figure of `SwitchingFit.plot_diagnostics`."""
    title = f"{_TITLE}: {', '.join(resid)}"
    figure, axes = plots.new_figure(title, _layout(resid), fig, figsize)
    _draw_residuals(axes, resid, lags)
    return figure


def _draw_residuals(axes: list["Axes"], resid: pd.DataFrame, lags: int) -> None:
    """For each series, the four panels of statsmodels' `plot_diagnostics`."""
    for i, (name, column) in enumerate(resid.items()):
        in_time, histogram, quantiles, correlogram = axes[4 * i : 4 * i + 4]
        z, known = column.to_numpy(), column.dropna().to_numpy()
        in_time.axhline(0, color=plots.REFERENCE, linewidth=0.8)
        in_time.plot(plots.time_axis(resid.index), z, color=plots.DATA, linewidth=1)
        plots.label(in_time, f"Quantile residuals of {name}", "", "")
        plots.residual_histogram(histogram, known, pd.Series(dtype=float))
        plots.residual_quantiles(quantiles, known)
        for power, label, color in (
            (1, "residuals", plots.DATA),
            (2, "their squares", plots.OBSERVED),
        ):
            heights = autocorrelations(z[:, None] ** power, lags)[0].ravel()
            places = np.arange(1, lags + 1) + 0.3 * power - 0.45
            correlogram.bar(places, heights, 0.3, color=color, label=label)
        band = 1.96 / np.sqrt(len(known))
        correlogram.axhspan(-band, band, color=plots.REFERENCE, alpha=0.1, linewidth=0)
        correlogram.locator_params("x", integer=True)
        correlogram.margins(y=0.3)
        plots.label(correlogram, "Correlogram", "lag", "autocorrelation")
        plots.legend(correlogram, ncols=2, loc="upper right")
