"""The results of the test of what changes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.break_dates.estimates import segment_numbers
from ..._core.error_nulls import WILD
from ..._core.formatting import listed, show
from ..._core.monte_carlo import LEVEL
from ..._core.sentences import Text
from ..._inputs.regressors import FixedRegressors
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import (
    Detects,
    MonteCarloResults,
    common_fields,
)
from ..._results.breaks import SERIES, SeriesPanel, date_columns, segment_lines
from ..._results.tables import Table, frame_table
from .verdicts import ROWS, Break, Conclusion, Estimates, verdicts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEANINGS = {
    "variance_changes": "any change in the variance",
    "variance_recurs": "repeated changes in the variance",
    "slope_break": "a break in the slopes",
    "slope_regimes": "repeated changes in a slope",
    "mean_break": "any change in the mean",
    "mean_regimes": "repeated changes in the mean",
}
_NULLS = {
    "variance_changes": "The errors are i.i.d., of any law. The mean may move.",
    "variance_recurs": "The variance changes at most once. The mean may move.",
    "slope_break": "The slopes are constant. The variance may move, the mean break.",
    "slope_regimes": "The slopes change at most once. Variance and mean may move.",
    "mean_break": "The mean is constant. The variance may move.",
    "mean_regimes": (
        "A linear autoregression whose mean changes at most once. The variance may "
        "move."
    ),
}
_METHOD = (
    "A statistic is the log of a likelihood ratio of the row's change to what its null "
    "allows; slope_regimes is a t ratio. The test is this package's own: simulations "
    "back its p-values, not a theorem. They are not adjusted for the number of rows. A "
    "slow drift can pass for a changing mean."
)
_ONLY_REPEATED = (
    "Of the mean's rows only mean_regimes rejects. So the shifts' dates are a weak "
    "description, and regimes may fit about as well."
)
_MADE_BY_EXTREMES = (
    "With the extreme dates put back, the series' average moves far less at a shift, "
    "or the other way. That shift may only come from setting them aside: see the plot."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChangesResults(MonteCarloResults):
    """The results of `changes`: a verdict on the mean, the slopes and the variance.

    The rows are variance_changes, variance_recurs, slope_break and slope_regimes (if
    the model has lags or regressors), mean_break and mean_regimes. The plot shows the
    series with its mean's path, and the volatility below it. Each break's 95% interval
    is shaded.

    See Also
    --------
    LinearityTest.changes : The test.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import statsmodels_mstest as mst
    >>> nile = sm.datasets.nile.load_pandas().data.astype(int).set_index("year")
    >>> test = mst.LinearityTest.from_formula("volume ~ 1", nile, lags=0)
    >>> results = test.changes(199, rng=0)
    >>> results.verdicts.to_dict()
    {'mean': 'break', 'variance': 'none'}
    >>> results.breaks[["date", "before", "after"]].round().values.tolist()
    [[1899.0, 1098.0, 850.0]]
    """

    _index: pd.Index  # of the whole series
    _series: Array  # NaN at the dates that the user excluded
    _aside: Array  # positions in it
    _resid: Array  # NaN where there is none
    _volatility: Array
    _breaks: tuple[tuple, ...]  # the fields of each `Break`, significant or not
    _intercept_shifts: tuple[float, ...]
    _slopes: Array  # (2, slopes)
    _slope_names: tuple[str, ...]
    _trending: bool
    _drifts: bool
    _levels_return: bool
    _in_trend: bool
    _unusual_end: int
    _regime_means: Array | None
    _discrete: bool
    _trend_fits: bool
    _lowest: float | None  # a floor that only the statistics of 0.1.0 had

    _detects = Detects.CHANGING_PARTS

    @property
    def verdicts(self) -> pd.Series:
        """What the rows say of each part at the 5% level. "none" means none found.

        mean is "regimes" if its levels come back, "break" if it shifts to new ones,
        "none", or "unclear" for a persistent series that often repeats its last value.
        slopes is "regimes", "break", "none", or "unclear" where a mean that moves more
        than once could be the cause; it is missing without lags and regressors.
        variance is "recurring", "break" or "none". With fewer than 19 replications
        nothing can be found, and every verdict is "unclear".
        """
        return pd.Series(self._verdicts(LEVEL), name="verdict").rename_axis("part")

    @property
    def breaks(self) -> pd.DataFrame:
        """The breaks of each part whose verdict is "break". The mean may have many.

        `date` is the first after the change, and `lower` and `upper` bound its 95%
        interval. `before` and `after` are the long-run mean, with any regressors at
        their averages, or the errors' standard deviation. They are NaN for the slopes,
        and for a series with a trend or a root near one: see the summary then.
        """
        return self._frame(self._significant(LEVEL))

    @property
    def volatility(self) -> pd.Series:
        """The errors' local standard deviation, in the data's units.

        It is a two-sided average without the extreme dates, so it describes the sample
        and does not forecast. It is NaN at excluded dates.
        """
        index = self._index.copy(deep=True)
        return pd.Series(self._volatility, index, name="volatility", copy=True)

    @property
    def set_aside(self) -> pd.Index:
        """The extreme dates, whose values no row takes as evidence."""
        return self._index.copy(deep=True)[self._aside]

    def _candidates(self) -> list[Break]:
        return [Break(*fields) for fields in self._breaks]

    def _pvalues(self) -> Array:
        pvalues = super()._pvalues()
        # The null of variance_recurs includes that of variance_changes.
        pvalues[1] = pvalues[:2].max()
        return pvalues

    def _verdicts(self, alpha: float) -> dict[str, str]:
        return verdicts_from(self, self.pvalues, alpha)

    def _significant(self, alpha: float) -> list[Break]:
        found = self._verdicts(alpha)
        return [x for x in self._candidates() if found[x.part] == "break"]

    def _frame(self, breaks: Sequence[Break]) -> pd.DataFrame:
        columns = date_columns(self._index, breaks)
        for name in ("before", "after"):
            columns[name] = np.array([getattr(x, name) for x in breaks], dtype=float)
        parts = pd.Index([x.part for x in breaks], dtype=object, name="part")
        return columns.set_axis(parts)

    def _answer(self, alpha: float) -> Sequence[Text]:
        conclusion = Conclusion(
            self._candidates(),
            self._index,
            self._intercept_shifts,
            self._in_trend,
            self._drifts,
            self._trend_fits,
            self._unusual_end,
        )
        return conclusion.sentences(alpha, *map(self._verdicts, (alpha, 2 * alpha)))

    def _finds_change(self, alpha: float) -> bool:
        return bool(set(self._verdicts(alpha).values()) - {"none", "unclear"})

    def _verdict_notes(self, alpha: float) -> list[str]:
        if self._verdicts(alpha)["mean"] != "break":
            return []
        notes = [_ONLY_REPEATED] if self.pvalues["mean_break"] > alpha else []
        return [*notes, _MADE_BY_EXTREMES] if self._extremes_undo_shifts() else notes

    def _extremes_undo_shifts(self) -> bool:
        """Whether the segments' averages differ half as much with the extreme dates."""
        if self._trending or not len(self._aside):
            return False
        dates = [x.date for x in self._candidates() if x.part == "mean"]
        segments = segment_numbers(np.array(dates), len(self._series))
        every = pd.Series(self._series)
        tested, actual = (
            values.groupby(segments).mean().diff()
            for values in (every.where(np.isfinite(self._resid)), every)
        )
        return bool((actual / tested < 0.5).any())

    def _row_meanings(self) -> dict[str, str]:
        return _MEANINGS

    def _row_nulls(self) -> dict[str, str]:
        return {row: _NULLS[row] for row in self._rows}

    def _bound(self, row: str) -> tuple[float, str] | None:
        if self._lowest is None or row in ROWS[:2]:
            return None
        return self._lowest, f"stopped at {self._lowest:g}: the null fits far better"

    def _verbose_tables(self, alpha: float) -> list[Table]:
        if not self._can_reject(alpha):
            return []
        verdict = pd.DataFrame(self._verdicts(alpha), ["verdict"])
        return [frame_table(verdict, "What changes")]

    def _tables(self, alpha: float) -> list[Table]:
        found, breaks = self._verdicts(alpha), self._significant(alpha)
        tables = []
        if breaks:
            frame = self._frame(breaks)
            for name in ("date", "lower", "upper"):
                frame[name] = [show(label) for label in frame[name]]
            names = {
                "variance": "std. dev.",
                "mean": "trend" if self._in_trend else "mean",
            }
            frame = frame.rename(names)
            tables.append(frame_table(frame, "Breaks, with 95% intervals"))
        if found.get("slopes") == "break":
            slopes = pd.DataFrame(
                self._slopes.T, self._slope_names, ["before", "after"]
            )
            tables.append(frame_table(slopes, "Slopes around their break"))
        return tables

    def _layout(self) -> plots.Layout:
        return [[0, 0], [1, 1]]

    def _plot_panels(self, axes: list["Axes"]) -> None:
        found, significant = self._verdicts(LEVEL), self._significant(LEVEL)
        breaks = {part: [x for x in significant if x.part == part] for part in found}
        above, below = (SeriesPanel(ax, self._index) for ax in axes)
        usual = self._series.copy()
        usual[self._aside] = np.nan
        means = self._regime_means if found["mean"] == "regimes" else None
        kinks = self._in_trend and found["mean"] == "break"
        above.series(self._series)
        _draw_mean(above, usual, breaks["mean"], means, self._trending, kinks)
        above.breaks(breaks.get("slopes", []), "slopes", _SLOPES)
        above.extremes(self._series, self._aside, "set aside")
        _draw_volatility(below, self._resid, self._volatility, breaks["variance"])
        below.finish(_title({"variance": found.pop("variance")}, breaks), "volatility")
        above.finish(_title(found, breaks), self._name)
        axes[1].sharex(axes[0])


def candidate_breaks(results: ChangesResults) -> pd.DataFrame:
    """Each part's best break or breaks, as in `breaks`, whether significant or not."""
    return results._frame(results._candidates())


def verdicts_from(
    results: ChangesResults, pvalues: pd.Series, alpha: float
) -> dict[str, str]:
    """The verdicts from these p-values: its own, or corrected for many series."""
    count, returning = len(results._intercept_shifts), results._levels_return
    found = verdicts((pvalues <= alpha).to_dict(), count, returning, results._discrete)
    return found if results._can_reject(alpha) else dict.fromkeys(found, "unclear")


def changes_results(
    sample: Sample,
    seed: int,
    observed: Array,
    simulated: Array,
    regressors: FixedRegressors,
    found: Estimates,
) -> ChangesResults:
    """Describe the test's outcome."""
    rows = [row for row in ROWS if "slope" not in row or len(observed) == len(ROWS)]
    (series,), dates = sample.series, listed(list(sample.data.index[found.aside]))
    notes = [f"Extreme dates are set aside, and not tested: {dates}."] if dates else []
    fields = common_fields(
        sample,
        seed,
        observed,
        simulated,
        WILD,
        notes,
        standing=[_METHOD],
        aside=found.aside,
    )
    # The hypotheses and errors of the results as a whole are those of the last row,
    # mean_regimes, which gives `pvalue`.
    fields["null_hypothesis"] = _NULLS[rows[-1]]
    return ChangesResults(
        **fields,
        alternative_hypothesis="The mean switches between regimes.",
        _title="Test of What Changes",
        _rows=tuple(rows),
        _index=sample.data.index.copy(deep=True),
        _series=series.copy(),
        _aside=found.aside,
        _resid=found.resid,
        _volatility=np.where(np.isnan(series), np.nan, found.volatility),
        _breaks=tuple(map(tuple, found.mean.breaks + found.other_breaks)),
        _intercept_shifts=tuple(found.mean.intercept_shifts.tolist()),
        _slopes=found.slopes,
        _slope_names=(*sample.data.lag_names, *regressors.names),
        _trending=bool(regressors.trends),
        _drifts=found.drifts,
        _levels_return=found.mean.levels_return,
        _in_trend=found.mean.in_trend,
        _unusual_end=found.unusual_end,
        _regime_means=found.regime_means,
        _discrete=found.discrete,
        _trend_fits=found.trend_fits,
        _lowest=None,
    )


# The two panels of the plot: the series with its mean, and the volatility.

_SLOPES = "#2e7d32"
_FOUND = {
    "none": "no change found",
    "break": "a break",
    "regimes": "regimes",
    "recurring": "keeps changing",
    "unclear": "unclear",
}


def _draw_mean(
    panel: SeriesPanel,
    usual: Array,
    shifts: Sequence[Break],
    regime_means: Array | None,
    trending: bool,
    in_trend: bool,
) -> None:
    """The mean's path through the series, which is NaN at the dates set aside.

    `regime_means` are known only up to a constant and any trend.
    """
    dates = [found.date for found in shifts]
    means = np.array([*(x.before for x in shifts[:1]), *(x.after for x in shifts)])
    moving = 0 if regime_means is None else regime_means
    path = moving + segment_lines(usual - moving, dates, means, trending, in_trend)
    entry = "mean" if shifts or regime_means is not None else "average"
    panel.segments(path, dates, "trend" if trending else entry)
    panel.breaks(shifts, "trend" if in_trend else "mean")


def _draw_volatility(
    panel: SeriesPanel, resid: Array, volatility: Array, breaks: Sequence[Break]
) -> None:
    """The local standard deviation, and that on each side of a break."""
    ax, x = panel.ax, panel.x
    dots: dict[str, Any] = {"color": plots.DATA, "markersize": 2.5, "alpha": 0.6}
    ax.plot(x, np.abs(resid), ".", label="absolute residual", **dots)
    ax.plot(x, volatility, color=SERIES, label="local standard deviation")
    for found in breaks:
        path = np.where(np.arange(len(x)) >= found.date, found.after, found.before)
        panel.segments(path, [found.date], "before and after")
    panel.breaks(breaks, "variance")
    ax.set_ylim(0, min(ax.get_ylim()[1], 2.2 * np.nanmax(volatility)))


def _title(verdicts: Mapping[str, str], breaks: Mapping[str, Sequence[Break]]) -> str:
    """Such as "Mean: 3 breaks; slopes: no change found"."""
    words = []
    for part, verdict in verdicts.items():
        count = len(breaks[part])
        words.append(f"{part}: {f'{count} breaks' if count > 1 else _FOUND[verdict]}")
    return "; ".join(words).capitalize()


# The verdicts of many series, from p-values that are corrected for their number.

_PARTS = ("mean", "slopes", "variance")


def verdict_columns(
    every: Sequence[ChangesResults | None], correct: Callable[[Array], Array]
) -> pd.DataFrame:
    """Each part's verdict and first break, then each row's p-value and its correction.

    A series that was not tested is None.
    """
    pvalues = pd.DataFrame([{} if x is None else x.pvalues.to_dict() for x in every])
    corrected = pd.DataFrame({row: correct(p.to_numpy()) for row, p in pvalues.items()})
    rows = [
        {} if results is None else _row(results, corrected.iloc[i].dropna())
        for i, results in enumerate(every)
    ]
    columns = {
        part: pd.Series([x.get(part) for x in rows], dtype=object) for part in _PARTS
    }
    for name in (f"{part}_date" for part in _PARTS):
        columns[name] = pd.Series([x.get(name) for x in rows]).convert_dtypes()
    for row in ROWS:
        columns[row] = pvalues.reindex(columns=ROWS)[row]
        columns[f"{row}_adjusted"] = corrected.reindex(columns=ROWS)[row]
    return pd.DataFrame(columns)


def _row(results: ChangesResults, pvalues: pd.Series) -> dict[str, object]:
    dates = candidate_breaks(results)["date"]
    found = verdicts_from(results, pvalues, LEVEL)
    broken = (part for part in found if found[part] == "break")
    return {**found, **{f"{part}_date": dates[[part]].iloc[0] for part in broken}}
