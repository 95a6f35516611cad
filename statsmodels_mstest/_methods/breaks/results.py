"""The results of Bai and Perron's tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.break_dates.intervals import DatedBreak
from ..._core.error_nulls import WILD
from ..._core.errors import ArgumentError, held
from ..._core.formatting import counted, joined, listed, show
from ..._core.sentences import Note, Text
from ..._inputs import arguments
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import Detects, MonteCarloResults, common_fields
from ..._results.breaks import (
    SeriesPanel,
    date_columns,
    from_to,
    how_often,
    on_dates,
    segment_lines,
    when,
)
from ..._results.tables import Table, frame_table, number, percent
from ..._results.wording import is_borderline
from .regression import Regression, coefficient_places
from .statistic import BreakOptions, BreakOutcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SEQUENCE = ["F_more", "pvalue_more", "F_next", "pvalue_next"]
_SEGMENTS_ACROSS = 6  # in one table of a summary


_BOOTSTRAP = (
    "The p-values come from a wild recursive bootstrap, so the variance may move. "
    "Standard errors take the dates as known."
)
_SIEVE = (
    "The bootstrap, the standard errors and the intervals allow for autoregressive "
    "errors, of an order that the data choose."
)
_AS_GIVEN = (
    "Standard errors are White's. With too few lags, breaks are found too often."
)
_LOOK_ALIKES = Note(
    "A very slow drift or regimes can pass for breaks.", "changes() tells them apart."
)
_KNOWN_DATES = (
    "The p-value holds only if the dates were chosen without seeing the data."
)
_ONE_INTERCEPT = Note(
    "The intercept does not break, so the fit jumps at each break, by an amount that "
    "depends on where the regressors' zero lies.",
    'To free it, add "mean" to breaking.',
)


class SegmentedModel(NamedTuple):
    """The best model with some number of breaks."""

    breaks: tuple[DatedBreak, ...]  # as positions in the whole series
    params: Array  # (segments, coefficients)
    bse: Array
    correlations: Array | None  # of the distinct coefficients; 0.2.0 stored none
    means: Array
    error_lags: int  # the order of the sieve
    # These three are of the best fit within the trimming, which the tests compare.
    trimmed_dates: tuple[int, ...]
    ssr: float
    bic: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BreakResults(MonteCarloResults):
    """The results of `bai_perron`: the tests, the dates, and each segment's estimates.

    The rows are supF(1), supF(2), ... and UDmax; with known dates, the one row F. The
    plot shows the series with each segment's level or trend, and the dates' intervals.

    Attributes
    ----------
    k_breaks : int
        The number of breaks that `breaks`, `params`, the summary and the plot show. The
        sequence of tests chose it, unless `with_breaks` did. With known dates it is
        their number, whatever the p-value.

    See Also
    --------
    LinearityTest.bai_perron : The test.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import statsmodels_mstest as mst
    >>> nile = sm.datasets.nile.load_pandas().data.astype(int).set_index("year")
    >>> test = mst.LinearityTest.from_formula("volume ~ 1", nile, lags=0)
    >>> results = test.bai_perron(199, rng=0)
    >>> results.breaks["date"].tolist(), results.params["const"].round().tolist()
    ([1899], [1098.0, 850.0])
    """

    k_breaks: int
    _chosen: int  # by the sequence of tests
    _level: float
    _known: bool  # whether the user gave the dates
    _max_breaks: int  # as asked for
    _models: dict[int, SegmentedModel]
    _sequence: Array  # (steps, 4)
    _index: pd.Index  # of the whole series
    _series: Array
    _order: int  # the dates that only serve as lags
    _robust: bool
    _extremes: Array  # their positions; a robust test has set them aside
    _has_regressors: bool  # other than the constant and the lags
    _coefficients: tuple[str, ...]
    _breaking: tuple[str, ...]
    _trends: tuple[str, ...]

    _detects = Detects.BREAKS

    @property
    def breaks(self) -> pd.DataFrame:
        """A row for each break: its date, the first after it, and its 95% interval."""
        frame = date_columns(self._index, self._shown.breaks)
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="break"))

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, with a row for each segment.

        A coefficient that does not break is the same in every row. It is NaN where its
        regressor is constant within the segment or collinear with others, whose
        coefficients then include its effect.
        """
        return self._by_segment(self._shown.params)

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors of `params`, which take the dates as known.

        They allow for a moving variance and, if `robust`, for autocorrelation.
        """
        return self._by_segment(self._shown.bse)

    @property
    def set_aside(self) -> pd.Index:
        """The extreme dates that the tests and the estimates leave out."""
        return self._index.copy(deep=True)[self._extremes if self._robust else []]

    @property
    def segments(self) -> pd.DataFrame:
        """Each segment's first and last date, and its long-run mean.

        That holds any regressors at their means over the whole sample. It is NaN with a
        trend, and where the series does not clearly return to a mean.
        """
        dates = np.array([x.date for x in self._shown.breaks], dtype=int)
        ends = np.r_[self._order, dates], np.r_[dates - 1, len(self._index) - 1]
        start, end = (self._index[x].to_flat_index() for x in ends)
        frame = pd.DataFrame({"start": start, "end": end, "mean": self._shown.means})
        return frame.rename_axis("segment")

    @property
    def table(self) -> pd.DataFrame:
        """For each number of breaks: ssr, bic, dates, and the tests of that number.

        F_more and pvalue_more test it against any larger number, and they choose
        `k_breaks`. F_next and pvalue_next test it against one more, as papers often
        do. They are NaN after the first test that does not reject.

        The dates are the best within the trimming, as ssr is. `breaks` has the final
        ones.
        """
        rows = [
            (x.ssr, x.bic, tuple(self._index[list(x.trimmed_dates)]))
            for x in self._models.values()
        ]
        index = pd.Index(list(self._models), name="breaks")
        frame = pd.DataFrame(rows, index, ["ssr", "bic", "dates"])
        return frame.join(pd.DataFrame(self._sequence.copy(), columns=_SEQUENCE))

    @property
    def error_lags(self) -> pd.Series:
        """For each number of breaks, the order of the errors' autoregression."""
        orders = {count: x.error_lags for count, x in self._models.items()}
        return pd.Series(orders, name="error_lags").rename_axis("breaks")

    @property
    def conclusion(self) -> str:
        """What the tests support at their `level`, in plain words."""
        return str(self._conclusion(self._level))

    def cov_params(self) -> pd.DataFrame:
        """The covariance of `params`, across segments too. Its diagonal gives `bse`.

        Returns
        -------
        DataFrame
            Rows and columns are labelled by segment and coefficient. A coefficient that
            does not break stands in every segment, so the matrix is then singular.

        See Also
        --------
        params : The coefficients.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> import statsmodels_mstest as mst
        >>> nile = sm.datasets.nile.load_pandas().data.astype(int).set_index("year")
        >>> test = mst.LinearityTest.from_formula("volume ~ 1", nile, lags=0)
        >>> cov = test.bai_perron(199, rng=0).cov_params()
        >>> round(([-1, 1] @ cov.to_numpy() @ [-1, 1]) ** 0.5)  # of the mean's change
        29
        """
        shown, breaks = self._shown, np.isin(self._coefficients, self._breaking)
        correlations = held(shown.correlations, "the covariance of the estimates")
        places = coefficient_places(breaks, len(shown.bse)).ravel()
        cov = correlations[np.ix_(places, places)] * np.outer(shown.bse, shown.bse)
        labels = pd.MultiIndex.from_product(
            [range(len(shown.bse)), self._coefficients],
            names=["segment", "coefficient"],
        )
        return pd.DataFrame(cov, labels, labels)

    def with_breaks(self, k_breaks: int) -> "BreakResults":
        """The same results, showing the best model with this many breaks.

        Parameters
        ----------
        k_breaks : int
            One of the numbers in the index of `table`.

        Returns
        -------
        BreakResults

        See Also
        --------
        table : The fit of every number of breaks.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> import statsmodels_mstest as mst
        >>> nile = sm.datasets.nile.load_pandas().data.astype(int).set_index("year")
        >>> test = mst.LinearityTest.from_formula("volume ~ 1", nile, lags=0)
        >>> test.bai_perron(199, rng=0).with_breaks(2).breaks["date"].tolist()
        [1899, 1954]
        """
        if (count := arguments.integer("k_breaks", k_breaks, 0)) not in self._models:
            raise ArgumentError(
                f"These results hold models with {listed(list(self._models))} breaks, "
                f"not {count}. For more, raise max_breaks or lower trim, without at=."
            )
        return replace(self, k_breaks=count)

    @property
    def _shown(self) -> SegmentedModel:
        return self._models[self.k_breaks]

    @property
    def _subject(self) -> str:
        return _subject(self._breaking, self._coefficients)

    @property
    def _main_pvalue(self) -> str:
        return f"{self._rows[-1]}: p = {number(self.pvalue)}"

    @property
    def _strongest(self) -> int:
        """The number of breaks whose supF is UDmax; with known dates, their number."""
        return list(self._models)[1 + int(self._observed.argmax())]

    def _by_segment(self, values: Array) -> pd.DataFrame:
        frame = pd.DataFrame(values.copy(), columns=list(self._coefficients))
        return frame.rename_axis("segment")

    def _when(self, count: int) -> str:
        breaks = self._models[count].breaks
        if not self._known and count <= 2:
            return joined([when(self._index, found) for found in breaks])
        labels = [show(self._index[found.date]) for found in breaks]
        dates = joined(labels) if count <= 5 else listed(labels, 5)
        return f"{on_dates(self._index)} {dates}"

    def _answer(self, alpha: float) -> list[Text]:
        if self.pvalue > alpha:
            said = self._on_no_break(alpha)
        elif not self._chosen:
            said = [
                f"At {percent(alpha)} there is evidence that {self._subject} broke "
                f"({self._main_pvalue}), but the tests that count the breaks, at "
                f"{percent(self._level)}, find none."
            ]
        else:
            said = self._on_breaks()
        if self.k_breaks != self._chosen:
            shown = counted(self.k_breaks, "break")
            said.append(f"The estimates below are for {shown}, as you asked.")
        return said

    def _on_no_break(self, alpha: float) -> list[Text]:
        where = f" {self._when(self._chosen)}" if self._known else ""
        said: list[Text] = [
            f"There is no evidence at {percent(alpha)} that {self._subject} "
            f"broke{where} ({self._main_pvalue})."
        ]
        if is_borderline(self.pvalue, alpha):
            count = self._strongest
            best = f", most of all for {counted(count, 'break')}, {self._when(count)}"
            said.append(
                f"At {percent(2 * alpha)} there is{'' if self._known else best}."
            )
        elif not self._known:
            said.append("A small break, or one near an end, could have gone unseen.")
        return said

    def _on_breaks(self) -> list[Text]:
        subject, count = self._subject[0].upper() + self._subject[1:], self._chosen
        times = "" if self._known else f" {how_often(count)},"
        said: list[Text] = [f"{subject} broke{times} {self._when(count)}."]
        if self._notes.lacks:  # which has been said, and matters more than the rest
            return said
        said += self._on_means()
        if self._known:
            return said
        if count == self._max_breaks:
            said.append(
                Note("No more were tried.", "To look further, raise max_breaks.")
            )
        elif count == len(self._sequence) or not self._sequence[count, 0] > 0:
            fact = "The trimming leaves no room for another break."
            said.append(Note(fact, "To look further, lower trim."))
        else:
            level, p = percent(self._level), number(self._sequence[count, 1])
            said.append(f"There is no evidence at {level} of more breaks (p = {p}).")
        return said

    def _on_means(self) -> list[Text]:
        means = self._models[self._chosen].means
        if np.isnan(means).any() or len(means) > 3:
            return []
        first, *later = (from_to(*means[i : i + 2]) for i in range(len(means) - 1))
        mean = "At average regressors, the" if self._has_regressors else "The"
        return [f"{mean} long-run mean went {', then '.join([first, *later])}."]

    def _verdict_notes(self, alpha: float) -> list[Text]:
        said: list[Text] = [] if "const" in self._breaking else [_ONE_INTERCEPT]
        if missing := [name for name, x in self.params.items() if x.isna().any()]:
            said.append(
                "Where a regressor is constant within a segment, or collinear with "
                f"others ({listed(missing)}), it has no estimate, and theirs include "
                "its effect."
            )
        return said

    def _row_meanings(self) -> dict[str, str]:
        counts = {f"supF({m})": counted(m, "break") for m in self._models}
        return counts | {"UDmax": "any number of breaks", "F": "a break at known dates"}

    def _tables(self, alpha: float) -> list[Table]:
        tables = [] if self._known else [self._counts_table()]
        if self.k_breaks and not self._known:
            dates = self.breaks.map(show)
            tables.append(frame_table(dates, "Breaks, with 95% intervals"))
        return tables + self._segment_tables() if self.k_breaks else tables

    def _counts_table(self) -> Table:
        table = self.table
        columns = {"SSR": table["ssr"], "BIC": table["bic"]}
        if self._robust:
            columns["error lags"] = self.error_lags
        tests = {"p, against more": "pvalue_more", "p, one more": "pvalue_next"}
        for name, column in tests.items():
            columns[name] = table[column].astype(object).mask(table[column].isna(), "")
        return frame_table(pd.DataFrame(columns), "Number of breaks")

    def _segment_tables(self) -> list[Table]:
        """A column for each segment, with standard errors under the coefficients."""
        segments, shown = self.segments, self._shown
        rows = [("to", [show(end) for end in segments["end"]])]
        for name, params, bse in zip(
            self._coefficients, shown.params.T, shown.bse.T, strict=True
        ):
            rows.append((name, [_cell(x, "{}") for x in params]))
            rows.append(("", [_cell(x, "({})") for x in bse]))
        if not np.isnan(shown.means).all():
            rows.append(("long-run mean", [_cell(x, "{}") for x in shown.means]))
            if self._has_regressors:
                blank = [""] * len(segments)
                rows += [(" with regressors", blank), (" at their means", blank)]
        labels, cells = zip(*rows, strict=True)
        frame = pd.DataFrame(cells, list(labels), [show(x) for x in segments["start"]])
        starts = range(0, len(segments), _SEGMENTS_ACROSS)
        return [
            frame_table(frame.iloc[:, i : i + _SEGMENTS_ACROSS], "Segment from")
            for i in starts
        ]

    def _layout(self) -> plots.Layout:
        return [[0, 0]]

    def _plot_panels(self, axes: list["Axes"]) -> None:
        shown, panel = self._shown, SeriesPanel(axes[0], self._index)
        dates, usual = [x.date for x in shown.breaks], self._series.copy()
        usual[self._extremes] = np.nan
        kinks = bool(set(self._trends) & set(self._breaking))
        lines = segment_lines(usual, dates, shown.means, bool(self._trends), kinks)
        panel.series(self._series)
        panel.segments(lines, dates, "trend" if self._trends else "mean")
        panel.breaks(shown.breaks, "")
        name = "set aside" if self._robust else "extreme"
        panel.extremes(self._series, self._extremes, name)
        title = f"{counted(self.k_breaks, 'break')} in {self._subject}"
        if not self._can_reject(self._level):
            title = "Too few replications for a test"
        elif self._known or self.k_breaks != self._chosen:
            title += f", as given ({self._main_pvalue})"
        elif not self.k_breaks:
            title = f"No break found in {self._subject}"
        panel.finish(title, self._name)


def _cell(value: float, pattern: str) -> str:
    return "" if np.isnan(value) else pattern.format(number(value))


def _subject(breaking: Sequence[str], coefficients: Sequence[str]) -> str:
    """What may break, such as "the intercept and the trend"."""
    if len(breaking) == len(coefficients) > 2:
        return "the coefficients"
    words = {"const": "the intercept", "trend": "the trend"}
    if len(coefficients) == 1:
        words["const"] = "the mean"
    named = [words[name] for name in breaking if name in words]
    if slopes := [name for name in breaking if name not in words]:
        named.append(
            f"the {'slope' if len(slopes) == 1 else 'slopes'} on {listed(slopes, 4)}"
        )
    return joined(named)


def break_results(
    sample: Sample,
    seed: int,
    options: BreakOptions,
    regression: Regression,
    outcome: BreakOutcome,
    models: dict[int, SegmentedModel],
    trends: tuple[str, ...],
    aside: Array | None,
) -> BreakResults:
    """Describe the tests' outcome. `aside` is None if no extreme dates were sought."""
    known, names = options.at is not None, regression.names
    breaking = tuple(compress(names, regression.breaks))
    subject, index = _subject(breaking, names), sample.data.index
    unusual = sample.extremes[0] if sample.described else np.empty(0, int)
    extremes = np.empty(0, int) if options.robust else unusual
    notes, judged = [], []
    if aside is not None:
        # Any of the sample's extreme dates that is not set aside is a step.
        extremes, judged = aside, [*aside, *unusual]
        if len(aside):
            notes.append(f"Set aside as extreme: {listed(list(index[aside]))}.")
    if outcome.lowered_trim:
        trim = f"{outcome.lowered_trim:.3g}"
        notes.append(f"The trimming hid a clear step, and was lowered to {trim}.")
    standing = [_BOOTSTRAP, _SIEVE if options.robust else _AS_GIVEN]
    fields = common_fields(
        sample,
        seed,
        outcome.observed,
        outcome.simulated,
        WILD,
        notes,
        outcome.failures,
        standing=[*standing, _KNOWN_DATES if known else _LOOK_ALIKES],
        aside=judged,
    )
    fields["nobs"] = regression.design.nobs
    if options.robust and sample.described and sample.addition:
        # The sieve stands in for missing lags, but for nothing else.
        lacks = replace(sample.addition, lags=None).phrases
        fields["_notes"] = replace(fields["_notes"], lacks=lacks)
    rows = [*(f"supF({m})" for m in list(models)[1:]), "UDmax"]
    tests = "Chow's Test" if known else "Bai and Perron's Tests"
    return BreakResults(
        **fields,
        alternative_hypothesis=f"There are breaks in {subject}.",
        k_breaks=outcome.k_breaks,
        _title=f"{tests} for Breaks",
        _rows=("F",) if known else tuple(rows),
        _chosen=outcome.k_breaks,
        _level=options.level,
        _known=known,
        _max_breaks=options.max_breaks,
        _models=models,
        _sequence=np.array(outcome.steps, dtype=float),
        _index=index.copy(deep=True),
        _series=sample.series[0].copy(),
        _order=sample.model.design.order,
        _extremes=extremes.copy(),
        _robust=options.robust,
        _has_regressors=len(regression.fixed) > 1,
        _coefficients=names,
        _breaking=breaking,
        _trends=trends,
    )


def break_columns(
    every: Sequence[BreakResults | None], correct: Callable[[Array], Array]
) -> pd.DataFrame:
    """For `screen`: each series' number of breaks, and their dates.

    A series has breaks only if its corrected p-value is significant. One that was not
    tested is None in `every`, and has missing values here.
    """
    corrected = correct(np.array([np.nan if x is None else x.pvalue for x in every]))
    dates = [_significant_dates(x, p) for x, p in zip(every, corrected, strict=True)]
    counts = pd.array([None if x is None else len(x) for x in dates], dtype="Int64")
    return pd.DataFrame(
        {"k_breaks": counts, "break_dates": pd.Series(dates, dtype=object)}
    )


def _significant_dates(results: BreakResults | None, pvalue: float) -> tuple | None:
    if results is None or not results._can_reject(results._level):
        return None
    return tuple(results.breaks["date"]) if pvalue <= results._level else ()
