"""What the results of every test have."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from ..core import monte_carlo
from ..core.arrays import Array
from ..core.error_nulls import NORMAL, ErrorNull
from ..core.formatting import show
from ..core.monte_carlo import LEVEL, smallest_pvalue
from ..inputs import arguments
from ..inputs.sample import Sample
from ..legacy.results import results_state
from . import advice, conclusions, plots
from .conclusions import Finding
from .notes import Notes
from .tables import (
    ShowsSummary,
    Summary,
    Table,
    facts_table,
    frame_table,
    number,
    percent,
)
from .wording import linear_null, too_few_reps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEVELS = (0.1, 0.05, 0.01)
_NAME_WIDTH = 22  # what a seed of 19 digits leaves for the series' names


def significance_level(alpha: float) -> float:
    """The checked argument `alpha` of a summary."""
    return arguments.between("alpha", alpha, 0, 1)


def sample_dates(sample: Sample) -> str:
    """The first and last date with a residual."""
    return f"{show(sample.index[0])} - {show(sample.index[-1])}"


def common_fields(
    sample: Sample,
    seed: int,
    observed: Array,
    simulated: Array,
    errors: ErrorNull,
    notes: Iterable[str],
    failures: int = 0,
) -> dict[str, Any]:
    """The fields that any test fills in the same way. `errors` are the headline's."""
    failures = max(failures, monte_carlo.count_failures(simulated))
    return {
        "nobs": sample.model.nobs,
        "seed": seed,
        "null_hypothesis": linear_null(errors, len(sample.names)),
        "_errors": errors.name,
        "_name": sample.name,
        "_k_series": len(sample.names),
        "_model": sample.model_name,
        "_dates": sample_dates(sample),
        "_notes": Notes.collect(sample, notes, failures, len(simulated)),
        "_observed": observed,
        "_simulated": monte_carlo.settle(observed, simulated),
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MonteCarloResults(ShowsSummary):
    """The results of a test. They are immutable, and they pickle.

    A test may have several statistics, one in each row of `statistics`. The last
    is its headline.

    Attributes
    ----------
    nobs : int
        The number of residuals.
    seed : int
        Pass it as `rng` to repeat the result.
    null_hypothesis, alternative_hypothesis : str
        The hypotheses, in words.
    """

    nobs: int
    seed: int
    null_hypothesis: str
    alternative_hypothesis: str
    _title: str
    _name: str
    _model: str
    _dates: str
    _k_series: int
    _errors: str  # the name of the headline's `ErrorNull`
    _notes: Notes
    _rows: tuple[str, ...]
    _observed: Array  # (rows,)
    _simulated: Array  # (reps, rows), with ties and failures settled

    # What a rejection shows: the residuals' "shape", their "persistence", that a
    # model with "switching" parameters fits better, or something "unknown" to us.
    _looks_at: ClassVar[str] = "switching"
    # Above 0 for a test that draws a conclusion. In a report, the highest draws it.
    _authority: ClassVar[int] = 0

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(results_state(state))

    @property
    def reps(self) -> int:
        """The number of simulated samples."""
        return len(self._simulated)

    @property
    def statistic(self) -> float:
        """The headline statistic."""
        return float(self._observed[-1])

    @property
    def pvalue(self) -> float:
        """The headline p-value."""
        return float(monte_carlo.pvalues(self._observed[-1], self._simulated[:, -1]))

    @property
    def statistics(self) -> pd.Series:
        """Each statistic. Large values speak against the null."""
        return self._by_row(self._observed, "statistic")

    @property
    def pvalues(self) -> pd.Series:
        """P-values, ``(1 + sum(null_distribution >= statistics)) / (reps + 1)``."""
        return self._by_row(
            monte_carlo.pvalues(self._observed, self._simulated), "pvalue"
        )

    @property
    def pvalue_stderr(self) -> pd.Series:
        """The Monte Carlo standard error of each p-value."""
        p = self.pvalues.to_numpy()
        return self._by_row(np.sqrt(p * (1 - p) / self.reps), "pvalue_stderr")

    @property
    def null_distribution(self) -> pd.DataFrame:
        """The simulated statistics; infinite where one could not be computed."""
        return pd.DataFrame(self._simulated.copy(), columns=list(self._rows))

    @property
    def critical_values(self) -> pd.DataFrame:
        """What a statistic must exceed for a p-value of at most 10%, 5% and 1%.

        A value is infinite if `reps` is too small to reach that level.
        """
        return self._critical_values(_LEVELS)

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate the results.

        Returns
        -------
        DataFrame
            A row for each statistic, with columns statistic, pvalue, pvalue_stderr
            and the critical values 10%, 5% and 1%.

        See Also
        --------
        summary : The same numbers, with the hypotheses and the verdict.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> fitted = AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit()
        >>> results = fitted.test_markov_switching("lmc", reps=99, rng=0)
        >>> results.summary_frame()["statistic"].round(3).to_dict()
        {'min': 1.642, 'prod': 3.107}
        """
        columns = [self.statistics, self.pvalues, self.pvalue_stderr]
        return pd.concat([*columns, self.critical_values], axis=1)

    def summary(self, alpha: float = LEVEL) -> Summary:
        """Summarize the test.

        Parameters
        ----------
        alpha : float
            The significance level of the verdict. The table shows its critical
            values.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or call its ``as_html``, ``as_latex`` or ``as_csv``.

        See Also
        --------
        summary_frame : The main table as a DataFrame.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> fitted = AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit()
        >>> results = fitted.test_markov_switching("lmc", reps=99, rng=0)
        >>> "H0 is not rejected at the 10% level" in str(results.summary(alpha=0.1))
        True
        """
        alpha = significance_level(alpha)
        # There is room for three critical values, so alpha displaces the nearest.
        nearest = min(_LEVELS, key=lambda level: abs(np.log(level / alpha)))
        frame = table_rows(self, [alpha if x == nearest else x for x in _LEVELS])
        if len(frame) > 1:
            frame = frame.rename({self._rows[-1]: f"{self._rows[-1]} (headline)"})
        top = heading(self, self._title, {"Replications": self.reps, "Seed": self.seed})
        return Summary(
            [top, frame_table(frame), *self._tables()],
            self._statements(alpha),
            self._notes.lines(at_floor(self).any()),
        )

    def plot(
        self, fig: "Figure | None" = None, figsize: plots.Size | None = None
    ) -> "Figure":
        """Plot the headline statistic against its null distribution.

        Each test adds its own panels: see its results class.

        Parameters
        ----------
        fig : Figure or SubFigure, optional
            Where to draw the panels. By default a new figure is made.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib.figure.Figure

        See Also
        --------
        null_distribution : The simulated statistics themselves.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> fitted = AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit()
        >>> results = fitted.test_markov_switching("lmc", reps=99, rng=0)
        >>> results.plot(figsize=(10, 3)).get_suptitle()
        'Local Monte Carlo Moment Test: gnp_growth'
        """
        title = plot_title(self, self._title)
        figure, axes = plots.new_figure(title, self._layout(), fig, figsize)
        self._plot_panels(axes)
        return figure

    def _critical_values(self, levels: Sequence[float]) -> pd.DataFrame:
        values = monte_carlo.critical_values(self._simulated, levels)
        return pd.DataFrame(values, list(self._rows), list(map(percent, levels)))

    def _by_row(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, list(self._rows), name=name, copy=True)

    def _lag_names(self, lags: Sequence[int]) -> list[str]:
        return [f"{self._name}.L{lag}" for lag in lags]

    # What a test may add to its summary and its plot, or put in their place.

    def _row_nulls(self) -> dict[str, str]:
        """Each row's null hypothesis, if they differ."""
        return {}

    def _statements(self, alpha: float) -> list[str]:
        """The paragraphs under the tables."""
        narrower = reversed(list(self._row_nulls().items())[:-1])
        hypotheses = [
            f"H0: {self.null_hypothesis}",
            *(f"H0 of the row {row}: {null}" for row, null in narrower),
            f"H1: {self.alternative_hypothesis}",
        ]
        if self._authority:
            return [*hypotheses, "", f"Conclusion: {conclude({'': self}, alpha)}"]
        return [*hypotheses, *self._verdict(alpha)]

    def _verdict(self, alpha: float) -> list[str]:
        """What the p-values say at this level, for a test that draws no conclusion."""
        if smallest_pvalue(self.reps) > alpha:
            return [too_few_reps(alpha)]
        headline = f"{self._rows[-1]}: p = {number(self.pvalue)}"
        verdict = "rejected" if self.pvalue <= alpha else "not rejected"
        lines = [f"H0 is {verdict} at the {percent(alpha)} level ({headline})."]
        if self.pvalues.min() <= alpha:
            if self._notes.addition:
                lines.append(advice.on_addition(self._notes.addition, self._k_series))
            lines += self._other_causes()
        return lines

    def _other_causes(self) -> list[str]:
        """What else than regimes may have caused a rejection."""
        if self._errors != NORMAL.name:
            return []
        call = conclusions.robust_test(self._k_series)
        return [
            "The test assumes normal errors, so heavy tails or an outlier can cause "
            f"this too: run {call} next."
        ]

    def _sentences(self, alpha: float, findings: Sequence[Finding]) -> list[str]:
        """With `_authority`: the conclusion, given all of a report's `findings`."""
        raise NotImplementedError

    def _tables(self) -> list[Table]:
        """The tables under the main one."""
        return []

    def _bound(self, row: str) -> tuple[float, str] | None:
        """The lower bound of a row's statistic, if it has one, and its meaning."""
        return None

    def _layout(self) -> plots.Layout:
        return 1

    def _plot_panels(self, axes: list["Axes"]) -> None:
        plot_null(self, axes[0], "Null distribution")
        self._plot_details(axes[1:])

    def _plot_details(self, axes: list["Axes"]) -> None:
        """Fill the panels after the first."""


# What the rest of the package may ask of any results. These are functions, and not
# methods, so that they do not join the interface that users are promised.


def notes_of(results: MonteCarloResults) -> Notes:
    """The notes on the sample and on the test."""
    return results._notes


def with_sample_note(results: MonteCarloResults, note: str) -> MonteCarloResults:
    """A copy with one more note on its sample."""
    notes = replace(results._notes, sample=(*results._notes.sample, note))
    return replace(results, _notes=notes)


def nulls_of(results: MonteCarloResults, label: str) -> dict[str, str]:
    """The null hypothesis under this label, or one for each row if they differ."""
    by_row = {f"{label} ({row})": null for row, null in results._row_nulls().items()}
    return by_row or {label: results.null_hypothesis}


def finding(results: MonteCarloResults, label: str, alpha: float) -> Finding:
    """What the test found at this level."""
    pvalues = monte_carlo.pvalues(results._observed, results._simulated)
    rejects = dict(zip(results._rows, (pvalues <= alpha).tolist(), strict=True))
    facts = results._looks_at, results._errors, results._k_series
    return Finding(str(label), *facts, rejects)


def leading(tests: Iterable[MonteCarloResults]) -> MonteCarloResults:
    """The results that a conclusion about all of these rests on."""
    return max(tests, key=lambda r: (r._authority, len(r._rows), r.reps))


def conclusion_notes(tests: Mapping[str, MonteCarloResults]) -> list[str]:
    """Which of a report's tests draws its conclusion, if one does, and its notes."""
    lead = leading(tests.values())
    if not lead._authority:
        return []
    label = next(name for name in tests if tests[name] is lead)
    notes = [f"{label}: {note}" for note in lead._notes.method]
    if any(results._authority < lead._authority for results in tests.values()):
        notes.insert(
            0,
            f"The conclusion is drawn from {label}. The other tests may reject for any "
            "change, a single break included.",
        )
    return notes


def conclude(tests: Mapping[str, MonteCarloResults], alpha: float) -> str:
    """What one test, or several of one sample, support at this level."""
    able = {name: r for name, r in tests.items() if smallest_pvalue(r.reps) <= alpha}
    if not able:
        return conclusions.none_possible(alpha)
    # A null with several regimes says nothing of the linear model.
    able = {name: r for name, r in able.items() if getattr(r, "null_regimes", 1) == 1}
    if not able:
        return "No conclusion: none of these tests has the linear model as its null."
    findings = [finding(results, name, alpha) for name, results in able.items()]
    lead = leading(able.values())
    if lead._authority:
        sentences = lead._sentences(alpha, findings)
    else:
        sentences = [conclusions.on_headlines(findings, alpha)]
    if lead._notes.addition:
        sentences.insert(0, advice.on_addition(lead._notes.addition, lead._k_series))
    if lead._notes.cautions and lead.pvalues.max() > alpha:
        sentences.append(conclusions.FAILURES)
    return " ".join(sentences)


def at_floor(results: MonteCarloResults) -> pd.Series:
    """Which p-values are the smallest that their replications allow."""
    return results.pvalues == smallest_pvalue(results.reps)


def table_rows(results: MonteCarloResults, levels: Sequence[float]) -> pd.DataFrame:
    """The main table as a summary shows it, with these critical values."""
    # At the floor, the formula's standard error only repeats the p-value.
    stderr = results.pvalue_stderr.astype(object).mask(at_floor(results), "at floor")
    columns = {
        "statistic": results.statistics,
        "p-value": results.pvalues,
        "MC error": stderr,
    }
    critical = results._critical_values(levels).add_suffix(" crit.")
    return pd.DataFrame(columns).join(critical)


def heading(
    results: MonteCarloResults, title: str, more: Mapping[str, object]
) -> Table:
    """The table at the top of a summary."""
    several = textwrap.wrap(results._name, _NAME_WIDTH, break_long_words=False)
    left = {
        "Dep. Variable": several if results._k_series > 1 else results._name,
        "Model": results._model,
        "Sample": results._dates,
    }
    return facts_table(title, left, {"No. Observations": results.nobs, **more})


def plot_title(results: MonteCarloResults, title: str) -> str:
    """The title of a figure, with the series' name."""
    return f"{title}: {results._name}"


def plot_null(
    results: MonteCarloResults, ax: "Axes", title: str, row: int = -1
) -> None:
    """Draw a row's statistic against its null distribution."""
    title = f"{title}: p = {number(results.pvalues.iloc[row])}"
    critical = results.critical_values["5%"].iloc[row]
    simulated, observed = results._simulated[:, row], results._observed[row]
    name = results._rows[row]
    plots.null_distribution(
        ax, title, name, simulated, observed, critical, results._bound(name)
    )
