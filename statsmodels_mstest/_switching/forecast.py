"""Forecasts from a fitted switching model, as users see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import SpecificationWarning

from .._core import limits
from .._core.arrays import Array
from .._core.errors import ArgumentError, held, warn
from .._core.formatting import listed, show
from .._core.monte_carlo import LEVEL
from .._core.sentences import Note, Text
from .._results import plots
from .._results.base import significance_level
from .._results.tables import ShowsSummary, Summary, facts_table, frame_table, percent
from . import charts
from .extreme_values import WINSOR_SIGMAS
from .predictive import PredictiveDistribution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE = "Markov-Switching Forecast"
# We simulate about this many numbers, in so many paths at least and at most.
_NUMBERS, _PATHS = 2_000_000, (5_000, 100_000)
_FAN = (0.05, 0.2, 0.5)  # the plot's intervals, by their alpha
_RECENT = 40  # dates of the data in the plot, at least
_MAX_ROWS = 24  # steps in the summary


def by_series(
    values: Array, index: pd.Index, names: Sequence[str]
) -> pd.Series | pd.DataFrame:
    """A copy of values of shape (dates, q): a Series, or a frame for several series."""
    values, index = values.copy(), index.copy(deep=True)
    if len(names) == 1:
        return pd.Series(values[:, 0], index, name=names[0], copy=False)
    return pd.DataFrame(values, index, list(names), copy=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SwitchingForecast(ShowsSummary):
    """Forecasts of a series and of its regimes. It is immutable, and pickles.

    The means and the regimes' probabilities are those of the estimated model, and are
    not simulated. The intervals are quantiles of simulated `paths`, since the law is a
    mixture. They take the errors to be normal within a regime.

    See Also
    --------
    SwitchingFit.get_forecast : Makes one.

    Examples
    --------
    >>> import statsmodels_mstest as mst
    >>> from statsmodels.tsa.ar_model import AutoReg
    >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
    >>> fit = test.fit(switching="mean")
    >>> fit.get_forecast(3, rng=0).predicted_mean.round(2).tolist()
    [0.62, 1.05, 1.2]
    """

    _names: tuple[str, ...]  # of the series
    _means: Array  # (steps, series)
    _paths: Array  # (paths, steps, series)
    _draws: int  # of the parameters; none if they are taken as known
    _linked: bool  # not so if the paths were stored sorted at each step
    # Some recent dates, then the steps; and values for them all, with NaN for none.
    _dates: pd.Index
    _series: Array
    _probabilities: Array
    _regime_labels: tuple[str, ...]
    _regime_colors: tuple[str, ...]
    _notes: tuple[str, ...]

    @property
    def predicted_mean(self) -> pd.Series | pd.DataFrame:
        """The point forecasts, as `SwitchingFit.forecast` gives them."""
        return by_series(self._means, self._future, self._names)

    @property
    def regime_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each coming date, given the data."""
        values = self._probabilities[-len(self._means) :]
        regimes = pd.RangeIndex(values.shape[1], name="regime")
        return pd.DataFrame(values, self._future, regimes, copy=True)

    @property
    def paths(self) -> pd.DataFrame:
        """The simulated values, with a row for each path and a column for each date.

        So ``paths.sum(axis=1)`` has the law of the total over all steps. Several series
        each have such columns under their name.
        """
        paths = held(self._paths if self._linked else None, "whole paths")
        columns = self._future
        if len(self._names) > 1:
            columns = pd.MultiIndex.from_product([self._names, columns.to_flat_index()])
        values = paths.swapaxes(1, 2).reshape(len(paths), -1)
        return pd.DataFrame(
            values, pd.RangeIndex(len(paths), name="path"), columns, copy=True
        )

    def conf_int(self, alpha: float = LEVEL) -> pd.DataFrame:
        """Compute intervals for the coming values, with equal chances on each side.

        Parameters
        ----------
        alpha : float
            Each interval holds its date's value with probability 1 - alpha.

        Returns
        -------
        DataFrame
            The columns are lower and upper; for several series they are named as by
            statsmodels' VARMAX, such as "lower y".

        See Also
        --------
        summary_frame : These beside the means.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.get_forecast(rng=0).conf_int(0.2).round(1).to_numpy().tolist()
        [[-0.8, 1.9]]
        """
        columns = ["lower", "upper"]
        if len(self._names) > 1:
            columns = [f"{side} {name}" for side in columns for name in self._names]
        return pd.DataFrame(np.hstack([*self._limits(alpha)]), self._future, columns)

    def summary_frame(self, alpha: float = LEVEL) -> pd.DataFrame:
        """Tabulate the means, the forecast errors' deviations and the intervals.

        Parameters
        ----------
        alpha : float
            The intervals' level is 1 - alpha.

        Returns
        -------
        DataFrame
            With statsmodels' columns: mean, mean_se, mean_ci_lower and mean_ci_upper.
            Several series have these under each one's name.

        See Also
        --------
        summary : A table to print.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> fit.get_forecast(2, rng=0).summary_frame()["mean_se"].round(1).tolist()
        [1.0, 1.1]
        """
        errors = self._paths - self._means
        unit = np.abs(errors).max(axis=0)  # whose square might overflow
        deviations = unit * np.sqrt(((errors / unit) ** 2).mean(axis=0))
        values = np.stack([self._means, deviations, *self._limits(alpha)], axis=-1)
        columns = pd.Index(["mean", "mean_se", "mean_ci_lower", "mean_ci_upper"])
        if len(self._names) > 1:
            columns = pd.MultiIndex.from_product([self._names, columns])
        return pd.DataFrame(values.reshape(len(values), -1), self._future, columns)

    def summary(self, alpha: float = LEVEL) -> Summary:
        """Tabulate the forecasts and the regimes' probabilities, with any notes.

        Parameters
        ----------
        alpha : float
            The intervals' level is 1 - alpha.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or call its ``as_html``, ``as_latex`` or ``as_csv``.

        See Also
        --------
        summary_frame, regime_probabilities : The same numbers as pandas objects.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> "1985Q4" in fit.get_forecast(4, rng=0).summary().as_text()
        True
        """
        future, frame = self._future, self.summary_frame(alpha)
        left = {
            "Dep. Variable": ", ".join(self._names),
            "Dates": f"{show(future[0])} - {show(future[-1])}",
        }
        right = {"Steps": len(future), "Simulated paths": len(self._paths)}
        columns = ["mean", "std err", f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
        parts = [
            (name, frame.iloc[:, 4 * a : 4 * a + 4].set_axis(columns, axis=1))
            for a, name in enumerate(self._names)
        ]
        if (regimes := self.regime_probabilities).shape[1] > 1:
            parts.append(("Probability", regimes.add_prefix("regime ")))
        tables = [
            frame_table(part.iloc[:_MAX_ROWS].rename(show), name)
            for name, part in parts
        ]
        basis = "treat the parameters as known"
        if self._draws:
            basis = f"allow for the parameters' errors, by {self._draws} refits"
        notes: list[Text] = [*self._notes, f"The intervals {basis}."]
        if len(future) > _MAX_ROWS:
            more = f"summary_frame() has all {len(future):,} steps."
            notes.append(Note("", more))
        return Summary([facts_table(_TITLE, left, right), *tables], notes=notes)

    def plot(
        self, fig: "Figure | None" = None, figsize: plots.Size | None = None
    ) -> "Figure":
        """Plot a fan chart after the recent data, over the regimes' probabilities.

        Parameters
        ----------
        fig : Figure or SubFigure, optional
            Where to draw the panels. By default a new figure is made.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib.figure.Figure
            The fan has the 50%, 80% and 95% intervals. The probabilities are the
            smoothed ones up to the dotted line, and forecasts after it.

        See Also
        --------
        conf_int, regime_probabilities : What is drawn.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> fit = test.fit(switching="mean")
        >>> len(fit.get_forecast(8, rng=0).plot().axes)
        2
        """
        figure, axes = charts.stacked_panels(_TITLE, self._names, fig, figsize)
        for ax in axes[1:]:
            ax.sharex(axes[0])
        series = pd.DataFrame(self._series, self._dates, list(self._names))
        bands = {
            f"{percent(1 - alpha)} interval": self._limits(alpha) for alpha in _FAN
        }
        charts.fan_charts(axes[:-1], series, self._means, bands)
        legend = self._regime_labels, self._regime_colors
        charts.coming_regimes(
            axes[-1], self._dates, self._probabilities, len(self._means), legend
        )
        return figure

    @property
    def _future(self) -> pd.Index:
        return self._dates[-len(self._means) :].copy(deep=True)

    @cached_property
    def _sorted(self) -> Array:
        return np.sort(self._paths, axis=0)

    def _limits(self, alpha: float) -> Array:
        """The intervals' ends, as (2, steps, series)."""
        count = len(self._paths)
        # A new draw falls below the i-th smallest with probability i / (count + 1).
        if (rank := round(significance_level(alpha) / 2 * (count + 1))) < 1:
            raise ArgumentError(
                f"With {count:,} simulated paths, alpha must be at least {2 / count:g}."
            )
        return self._sorted[[rank - 1, -rank]]


def origin_notes(known: pd.Series, extreme: pd.Index) -> list[str]:
    """Say what is unusual about the dates from which a forecast starts.

    `known` says of each whether it has a value. A start from an `extreme` date also
    raises a warning, since `SwitchingFit.forecast` has no summary.
    """
    notes = []
    if len(starting := known.index[known.index.isin(extreme)]):
        notes.append(
            f"The forecast starts from extreme data: {listed(starting)}. "
            "The model did not expect such a value, and takes it as at most "
            f"{WINSOR_SIGMAS:g} sigmas beyond its regimes. What follows may be far "
            "from the forecast, and outside its intervals."
        )
        warn(notes[0], SpecificationWarning)
    if not known.all():
        notes.append(
            f"The fit leaves out {listed(known.index[~known])}. The forecast puts the "
            "model's predictions there, and allows for their error."
        )
    return notes


def simulated_forecast(
    distribution: PredictiveDistribution,
    drawn: Sequence[PredictiveDistribution],
    past: charts.RegimeHistory,
    dates: pd.Index,
    notes: Sequence[str],
    rng: np.random.Generator,
) -> SwitchingForecast:
    """Work out the means, and simulate the paths.

    The paths come in equal parts from the `drawn` distributions, if there are any.
    `dates` has the labels of the `past` dates, then those of any excluded ones at the
    end, and of the steps.
    """
    q = past.series.shape[1]
    if (steps := distribution.steps) > (most := limits.ELEMENTS // (q * _PATHS[0])):
        raise ArgumentError(
            f"With {q} series, intervals can be simulated for at most {most:,} steps. "
            "Ask for fewer, or call forecast() for the means alone."
        )
    means, regimes = distribution.means()
    count = int(np.clip(_NUMBERS // (q * distribution.n_dates), *_PATHS))
    parts = drawn or [distribution]
    paths = np.concatenate([x.simulate(-(-count // len(parts)), rng) for x in parts])
    if drawn:  # so that any block of paths is a fair sample
        paths = rng.permutation(paths)[:count]
    recent = slice(max(len(past.smoothed) - max(_RECENT, 3 * steps), 0), None)
    after = (0, len(dates) - len(past.series)), (0, 0)
    series, probabilities = (
        np.pad(values[recent], after, constant_values=np.nan)
        for values in (past.series.to_numpy(), past.smoothed)
    )
    probabilities[-steps:] = regimes
    return SwitchingForecast(
        _names=tuple(past.series),
        _means=means,
        _paths=paths,
        _draws=len(drawn),
        _linked=True,
        _dates=dates[-len(series) :],
        _series=series,
        _probabilities=probabilities,
        _regime_labels=tuple(charts.regime_labels(past.means, past.sigmas)),
        _regime_colors=tuple(charts.regime_colors(past.means, past.sigmas)),
        _notes=tuple(notes),
    )
