"""What the results of every test have."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from .._core import monte_carlo
from .._core.arrays import Array
from .._core.conditioning import GUARANTEE
from .._core.error_nulls import NORMAL, ErrorNull
from .._core.formatting import joined, show
from .._core.monte_carlo import LEVEL, smallest_pvalue
from .._core.sentences import Note, Text, paragraph
from .._inputs import arguments
from .._inputs.sample import Sample
from . import plots
from .notes import AT_FLOOR, Notes, near_level
from .tables import (
    MEANING,
    ShowsSummary,
    Summary,
    Table,
    estimates_table,
    facts_table,
    frame_table,
    number,
    percent,
)
from .wording import is_borderline, linear_null, no_conclusion

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEVELS = (0.1, 0.05, 0.01)
_NAME_WIDTH = 22  # what a seed of 19 digits leaves for the series' names


class Detects(Enum):
    """What a test's rejection shows. A report prefers to quote the earlier kinds."""

    CHANGING_PARTS = auto()  # which of the mean, slopes and variance change, and how
    REGIMES_OR_ERRORS = auto()  # whether wider and wider errors can explain the data
    BREAKS = auto()  # breaks at fixed dates, which says nothing of regimes
    SWITCHING = auto()  # a model with switching parameters fits better
    PERSISTENCE = auto()  # the residuals' level or size is autocorrelated
    SHAPE = auto()  # the residuals do not have the assumed distribution
    UNKNOWN = auto()  # the statistic is the user's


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
    notes: Iterable[Text],
    failures: int = 0,
    *,
    standing: Iterable[Text] = (),
    aside: Iterable[int] = (),
) -> dict[str, Any]:
    """The fields that any test fills in the same way.

    `errors` are those of the main statistic's null. `notes` concern these data, and
    every summary shows them; `standing` explanations would hold for any data. For
    `aside`, see `Notes.collect`.
    """
    failures = max(failures, monte_carlo.count_failures(simulated))
    if errors.exact:
        notes = [f"Every row is {GUARANTEE}", *notes]
    return {
        "nobs": sample.model.nobs,
        "seed": seed,
        "null_hypothesis": linear_null(errors, len(sample.names)),
        "_errors": errors.name,
        "_name": sample.name,
        "_k_series": len(sample.names),
        "_model": sample.model_name,
        "_dates": sample_dates(sample),
        "_notes": Notes.collect(
            sample, notes, failures, len(simulated), standing, aside, errors.exact
        ),
        "_observed": observed,
        "_simulated": monte_carlo.settle(observed, simulated),
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MonteCarloResults(ShowsSummary):
    """The results of a test. They are immutable, and they pickle.

    A test may have several statistics, one in each row of `statistics`. The last
    is its main statistic.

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
    _errors: str  # the name of the main statistic's `ErrorNull`
    _notes: Notes
    _rows: tuple[str, ...]
    _observed: Array  # (rows,)
    _simulated: Array  # (reps, rows), with ties and failures settled

    _detects: ClassVar[Detects] = Detects.SWITCHING
    # Whether the hypotheses depend so much on the options that every summary has them.
    _shows_hypotheses: ClassVar[bool] = False

    @property
    def reps(self) -> int:
        """The number of simulated samples."""
        return len(self._simulated)

    @property
    def statistic(self) -> float:
        """The main statistic: that of the last row."""
        return float(self._observed[-1])

    @property
    def pvalue(self) -> float:
        """The p-value of the main statistic."""
        return float(self._pvalues()[-1])

    @property
    def conclusion(self) -> str:
        """What the test supports at the 5% level, in plain words."""
        return str(self._conclusion(LEVEL))

    @property
    def added(self) -> tuple[str, ...]:
        """What the test added to the model, such as "4 lags"; empty if nothing."""
        return self._notes.added

    @property
    def statistics(self) -> pd.Series:
        """Each statistic. Large values speak against the null."""
        return self._by_row(self._observed, "statistic")

    @property
    def pvalues(self) -> pd.Series:
        """P-values, ``(1 + sum(null_distribution >= statistics)) / (reps + 1)``."""
        return self._by_row(self._pvalues(), "pvalue")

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
        summary : The same numbers, with the conclusion.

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

    def summary(self, alpha: float = LEVEL, *, verbose: bool = False) -> Summary:
        """State the conclusion, tabulate the statistics, and note what may mislead.

        Parameters
        ----------
        alpha : float
            The significance level of the conclusion and of the critical values.
        verbose : bool
            Whether to add each row's hypotheses, its Monte Carlo error and more
            critical values, and how the test works. Notes on these data always show.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or call its ``as_html``, ``as_csv`` or ``as_latex``. The last
            leaves out advice on Python calls.

        See Also
        --------
        summary_frame : The main table as a DataFrame.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> fitted = AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit()
        >>> results = fitted.test_markov_switching("lmc", reps=99, rng=0)
        >>> "not rejected at the 10% level" in results.summary(alpha=0.1).extra_txt
        True
        >>> "H0: A linear autoregression" in str(results.summary(verbose=True))
        True
        """
        alpha = significance_level(alpha)
        verbose = arguments.flag("verbose", verbose)
        rows = self._main_rows()
        rows[f"{percent(alpha)} crit."] = self._critical_values([alpha]).iloc[:, 0]
        if not any(rows[MEANING]):
            del rows[MEANING]
        tables = [
            self._heading(self._title, {"Replications": self.reps, "Seed": self.seed}),
            frame_table(rows),
            *estimates_table(self._null_estimates()),
            *self._tables(alpha),
        ]
        notes = [
            *self._notes.cautions,
            *self._notes.sample,
            *self._own_notes(alpha),
            *near_level({x: (p, self.reps) for x, p in self.pvalues.items()}, alpha),
        ]
        if verbose:
            tables += [
                *self._verbose_tables(alpha),
                frame_table(self._precision(_LEVELS)),
            ]
            notes += self._notes.standing
            if len(self._rows) > 1:
                notes.append(f"The main statistic is {self._rows[-1]}.")
            if self._at_floor().any():
                notes.append(AT_FLOOR)
        answer = paragraph([self._conclusion(alpha)], "Conclusion:")
        hypotheses = self._hypotheses() if verbose or self._shows_hypotheses else []
        return Summary(tables, hypotheses, notes, [*self._notes.on_added(), answer])

    def plot(
        self, fig: "Figure | None" = None, figsize: plots.Size | None = None
    ) -> "Figure":
        """Plot the main statistic against its null distribution.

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
        title = self._plot_title(self._title)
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

    def _hypotheses(self) -> list[str]:
        nulls = [f"H0 of {row}: {null}" for row, null in self._row_nulls().items()]
        only = [f"H0: {self.null_hypothesis}"]
        return [*(nulls or only), f"H1: {self.alternative_hypothesis}"]

    # What subclasses, reports and studies call.

    def _conclusion(self, alpha: float) -> Note:
        """What the model lacks, if anything, and the test's answer at this level."""
        on_model = self._notes.on_model()
        if not self._can_reject(alpha):
            return paragraph([no_conclusion(alpha), *on_model])
        return paragraph([*on_model, *self._answer(alpha)])

    def _all_notes(self) -> Notes:
        """The notes on the sample and on the test."""
        return self._notes

    def _own_notes(self, alpha: float) -> list[Text]:
        """What this test has to say of these data, beyond what any test would."""
        on_verdict = self._verdict_notes(alpha) if self._can_reject(alpha) else []
        return [*self._notes.method, *on_verdict]

    def _with_note(self, note: Text) -> "MonteCarloResults":
        """A copy with one more note on its sample."""
        notes = replace(self._notes, sample=(*self._notes.sample, note))
        return replace(self, _notes=notes)

    def _can_reject(self, alpha: float) -> bool:
        """Whether there are enough replications for a p-value to reach this level."""
        return smallest_pvalue(self.reps) <= alpha

    def _row_pvalues(self) -> tuple[tuple[str, float], ...]:
        """Each row's name and p-value, without the cost of a pandas object."""
        return tuple(zip(self._rows, self._pvalues().tolist(), strict=True))

    def _at_floor(self) -> pd.Series:
        """Which p-values are the smallest that their replications allow."""
        return self.pvalues == smallest_pvalue(self.reps)

    def _main_rows(self) -> pd.DataFrame:
        """What each row tests for, its statistic and its p-value."""
        meanings = self._row_meanings()
        columns = {
            MEANING: [meanings.get(row, "") for row in self._rows],
            "statistic": [self._statistic_text(*x) for x in self.statistics.items()],
            "p-value": self.pvalues,
        }
        return pd.DataFrame(columns)

    def _precision(self, levels: Sequence[float]) -> pd.DataFrame:
        """Each p-value's Monte Carlo error, and the critical values at these levels."""
        # At the floor, the formula's standard error only repeats the p-value.
        stderr = self.pvalue_stderr.astype(object).mask(self._at_floor(), "at floor")
        critical = self._critical_values(levels).add_suffix(" crit.")
        return stderr.to_frame("MC error").join(critical)

    def _heading(self, title: str, more: Mapping[str, object]) -> Table:
        """The table at the top of a summary."""
        several = textwrap.wrap(self._name, _NAME_WIDTH, break_long_words=False)
        left = {
            "Dep. Variable": several if self._k_series > 1 else self._name,
            "Model": self._model,
            "Sample": self._dates,
        }
        return facts_table(title, left, {"No. Observations": self.nobs, **more})

    def _plot_title(self, title: str) -> str:
        """The title of a figure, with the series' name."""
        return f"{title}: {self._name}"

    def _plot_null(self, ax: "Axes", title: str, row: int = -1) -> None:
        """Draw a row's statistic against its null distribution."""
        title = f"{title}: p = {number(self.pvalues.iloc[row])}"
        critical = self.critical_values["5%"].iloc[row]
        simulated, observed = self._simulated[:, row], self._observed[row]
        name = self._rows[row]
        plots.null_distribution(
            ax, title, name, simulated, observed, critical, self._bound(name)
        )

    # What a test overrides to word, tabulate and plot its own result.

    def _pvalues(self) -> Array:
        """Each row's p-value. Whatever shows or reads a p-value gets it from here."""
        return monte_carlo.pvalues(self._observed, self._simulated)

    def _answer(self, alpha: float) -> Sequence[Text]:
        """The sentences of the conclusion, at a level where the test `can_reject`."""
        pvalues, level = self.pvalues, percent(alpha)
        row = f"{self._rows[-1]}: " if len(pvalues) > 1 else ""
        verdict = "rejected" if self.pvalue <= alpha else "not rejected"
        stated = f"{self._null_model()} is {verdict} at the {level} level"
        stated += f" ({row}p = {number(self.pvalue)})"
        if is_borderline(self.pvalue, alpha):
            stated += f", but it would be at {percent(2 * alpha)}"
        sentences = [f"{stated}."]
        if self.pvalue > alpha:
            others = pvalues.iloc[:-1]
            for rows, at in (
                (others[others <= alpha], alpha),
                (others[[is_borderline(p, alpha) for p in others]], 2 * alpha),
            ):
                if len(rows):
                    named = joined([f"{x} (p = {number(p)})" for x, p in rows.items()])
                    sentences.append(f"By {named} it is rejected at {percent(at)}.")
        # What the model lacks is the likeliest other cause, and has been said.
        if pvalues.min() <= alpha and not self._notes.lacks:
            return [*sentences, *self._other_causes()]
        return sentences

    def _null_model(self) -> str:
        """For the default answer: the null, as the subject of a sentence."""
        return self.null_hypothesis.removesuffix(".")

    def _other_causes(self) -> Sequence[Text]:
        """For the default answer: what else than regimes may cause a rejection."""
        if self._errors != NORMAL.name:
            return [
                "A break or volatility clustering can cause that as well as regimes."
            ]
        robust = 'likelihood_ratio(errors="iid")' if self._k_series > 1 else "changes()"
        fact = "Heavy tails, an outlier or a break can cause that as well as regimes."
        return [Note(fact, f"Run {robust} next.")]

    def _finds_change(self, alpha: float) -> bool:
        """Whether the conclusion finds anything, for a report to compare its tests."""
        return self.pvalue <= alpha

    def _verdict_notes(self, alpha: float) -> Sequence[Text]:
        """Warnings that matter only with some verdicts. Every summary shows them."""
        return []

    def _row_meanings(self) -> dict[str, str]:
        """What each row tests for, in at most 32 characters."""
        return {}

    def _row_nulls(self) -> dict[str, str]:
        """Each row's null hypothesis, if they differ."""
        return {}

    def _null_is_linear(self) -> bool:
        """False if the null has regimes already. A report then does not quote it."""
        return True

    def _row_errors(self) -> list[str]:
        """The name of each row's `ErrorNull`."""
        return [self._errors] * len(self._rows)

    def _statistic_text(self, row: str, value: float) -> str:
        """A row's statistic, as the main table shows it."""
        return number(value)

    def _null_estimates(self) -> pd.DataFrame:
        """By row, the null's parameters at which the p-value was found, to show."""
        return pd.DataFrame()

    def _tables(self, alpha: float) -> list[Table]:
        """The tables under the main one."""
        return []

    def _verbose_tables(self, alpha: float) -> list[Table]:
        """The tables that only the verbose summary adds."""
        return []

    def _bound(self, row: str) -> tuple[float, str] | None:
        """The lower bound of a row's statistic, if it has one, and its meaning."""
        return None

    def _layout(self) -> plots.Layout:
        return 1

    def _plot_panels(self, axes: list["Axes"]) -> None:
        self._plot_null(axes[0], "Null distribution")
        self._plot_details(axes[1:])

    def _plot_details(self, axes: list["Axes"]) -> None:
        """Fill the panels after the first."""
