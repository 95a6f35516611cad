"""The results of the test of what changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.formatting import listed, show
from ...core.monte_carlo import LEVEL
from ...inputs.sample import Sample
from ...results import plots
from ...results.base import (
    MonteCarloResults,
    can_reject,
    common_fields,
    conclusion_text,
)
from ...results.notes import exclude_argument
from ...results.tables import Table, frame_table
from ...results.verdicts import Detects
from . import conclusion, panels
from .findings import BOUND, ROWS, Break, Findings, verdicts
from .moving_average import RandomSigns
from .regressors import Regressors

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEANINGS = {
    "variance_changes": "any change in the variance",
    "variance_recurs": "repeated changes in the variance",
    "slope_break": "a break in the slopes",
    "mean_break": "any change in the mean",
    "mean_regimes": "repeated changes in the mean",
}
_NULLS = {
    "variance_changes": "The errors are i.i.d., of any law. The mean may move.",
    "variance_recurs": "The variance changes at most once. The mean may move.",
    "slope_break": "The slopes are constant. The variance may move, the mean break.",
    "mean_break": "The mean is constant. The variance may move.",
    "mean_regimes": (
        "A linear autoregression whose mean changes at most once. The variance may "
        "move."
    ),
}
_LOOK_ALIKES = (
    "A slow drift or a missing trend can pass for a break in the mean, and three or "
    "more breaks for regimes."
)
# Hamilton's form of the switching model doubles its cost with each lag.
_MEAN_FORM_LAGS = 4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChangesResults(MonteCarloResults):
    """The results of `changes`: a verdict on the mean, the slopes and the variance.

    The rows are variance_changes, variance_recurs, slope_break (if the model has lags
    or regressors), mean_break and mean_regimes. The plot shows the series with its
    mean, and the volatility below it. Each break's 95% interval is shaded.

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
    _regimes_call: str

    _detects = Detects.CHANGING_PARTS

    @property
    def verdicts(self) -> pd.Series:
        """What the rows say of each part at the 5% level. "none" means none found.

        mean is "regimes", "break" or "none". slopes is "break", "none", or "unclear"
        where a mean that moves more than once could be the cause; it is missing without
        lags and regressors. variance is "recurring", "break" or "none".
        """
        return pd.Series(self._verdicts(LEVEL), name="verdict").rename_axis("part")

    @property
    def breaks(self) -> pd.DataFrame:
        """A row for each part whose verdict is "break". The mean may have two.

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
    def conclusion(self) -> str:
        """What the rows support at the 5% level, in plain words."""
        return conclusion_text(self)

    @property
    def set_aside(self) -> pd.Index:
        """The extreme dates that all rows left out."""
        return self._index.copy(deep=True)[self._aside]

    def _candidates(self) -> list[Break]:
        return [Break(*fields) for fields in self._breaks]

    def _verdicts(self, alpha: float) -> dict[str, str]:
        rejected = (self.pvalues <= alpha).to_dict()
        return verdicts(rejected, len(self._intercept_shifts))

    def _significant(self, alpha: float) -> list[Break]:
        found = self._verdicts(alpha)
        return [x for x in self._candidates() if found[x.part] == "break"]

    def _frame(self, breaks: Sequence[Break]) -> pd.DataFrame:
        columns = {
            name: self._index[[getattr(x, name) for x in breaks]].to_flat_index()
            for name in ("date", "lower", "upper")
        }
        for name in ("before", "after"):
            columns[name] = np.array([getattr(x, name) for x in breaks], dtype=float)
        parts = pd.Index([x.part for x in breaks], dtype=object, name="part")
        return pd.DataFrame(columns).set_axis(parts)

    def _answer(self, alpha: float) -> list[str]:
        story = conclusion.Story(
            self._verdicts(alpha),
            self._candidates(),
            self._index,
            self._intercept_shifts,
            self._drifts,
            self._regimes_call,
            alpha,
        )
        return conclusion.sentences(story)

    def _parts(self, alpha: float) -> dict[str, str]:
        return self._verdicts(alpha)

    def _verdict_notes(self, alpha: float) -> list[str]:
        return [] if self._verdicts(alpha)["mean"] == "none" else [_LOOK_ALIKES]

    def _row_meanings(self) -> dict[str, str]:
        return _MEANINGS

    def _row_nulls(self) -> dict[str, str]:
        return {row: _NULLS[row] for row in self._rows}

    def _bound(self, row: str) -> tuple[float, str] | None:
        meaning = f"stopped at {BOUND:g}: the null fits far better"
        return None if row in ROWS[:2] else (BOUND, meaning)

    def _verbose_tables(self, alpha: float) -> list[Table]:
        if not can_reject(self, alpha):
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
            frame = frame.rename({"variance": "std. dev."})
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
        found, breaks = self._verdicts(LEVEL), self._significant(LEVEL)
        timeline = panels.Timeline(self._index, found, breaks)
        timeline.series(axes[0], self._name, self._series, self._aside, self._trending)
        timeline.volatility(axes[1], self._resid, self._volatility)
        axes[1].sharex(axes[0])


def candidate_breaks(results: ChangesResults) -> pd.DataFrame:
    """Each part's best break or breaks, as in `breaks`, whether significant or not."""
    return results._frame(results._candidates())


def regimes_call(sample: Sample) -> str:
    """The call, on the fitted model, that estimates and dates regimes of the mean."""
    # With errors="iid" the fit sets the same extreme dates aside as this test does.
    # Only the fit is wanted, so few replications will do.
    arguments = ['"likelihood_ratio"', "reps=19", 'switching="mean"', 'errors="iid"']
    if sample.specification.order > _MEAN_FORM_LAGS:
        arguments.append('form="intercept"')
    if sample.specification.named:
        arguments.append(exclude_argument(sample, np.array([], dtype=int)))
    return f"test_markov_switching({', '.join(arguments)}).fit"


def _standing_notes(observed: Array) -> list[str]:
    notes = [
        "Each statistic is the log of an average likelihood ratio of the row's change "
        "to what its null allows. The test is this package's own: simulations back its "
        "p-values, not a theorem. They are not adjusted for the number of rows.",
    ]
    if BOUND in observed:
        notes.append(
            "Where a row's null fits far better than its change, the statistic stops "
            "at a lower bound, and the p-value is 1."
        )
    return notes


def _notes(sample: Sample, findings: Findings) -> list[str]:
    notes = []
    if len(findings.aside):
        dates = listed(list(sample.specification.index[findings.aside]))
        notes.append(
            f"All rows set the extreme dates aside ({dates}), so the verdicts say "
            f"nothing of them. {np.isfinite(findings.resid).sum()} observations remain."
        )
    return notes


def changes_results(
    sample: Sample,
    seed: int,
    observed: Array,
    simulated: Array,
    signs: RandomSigns,
    regressors: Regressors,
    findings: Findings,
) -> ChangesResults:
    """Describe the test's outcome."""
    rows = [row for row in ROWS if row != "slope_break" or len(observed) == len(ROWS)]
    notes, (series,) = _notes(sample, findings), sample.series
    fields = common_fields(
        sample,
        seed,
        observed,
        simulated,
        signs,
        notes,
        standing=_standing_notes(observed),
        aside=findings.aside,
    )
    fields["null_hypothesis"] = _NULLS[rows[-1]]
    return ChangesResults(
        **fields,
        alternative_hypothesis="The mean switches between regimes.",
        _title="Test of What Changes",
        _rows=tuple(rows),
        _index=sample.specification.index.copy(deep=True),
        _series=series.copy(),
        _aside=findings.aside,
        _resid=findings.resid,
        _volatility=np.where(np.isnan(series), np.nan, findings.volatility),
        _breaks=tuple(map(tuple, findings.breaks)),
        _intercept_shifts=tuple(findings.intercept_shifts.tolist()),
        _slopes=findings.slopes,
        _slope_names=(*sample.specification.lag_names, *regressors.names),
        _trending=regressors.trending,
        _drifts=findings.drifts,
        _regimes_call=regimes_call(sample),
    )
