"""What the results of every test have."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core import monte_carlo
from ..core.arrays import Array
from ..core.monte_carlo import LEVEL
from ..inputs import arguments
from ..inputs.dates.order import show
from ..inputs.sample import Sample
from . import plots
from .diagnosis import diagnose
from .tables import (
    ShowsSummary,
    Summary,
    Table,
    facts_table,
    frame_table,
    number,
    percent,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LEVELS = (0.1, 0.05, 0.01)
_NAME_WIDTH = 22  # what a seed of 19 digits leaves for the series' names
HEAVY_TAILS = "Heavy tails or an outlier can cause this too: run omnibus() next."


def heavy_tails(sample: Sample) -> str:
    """The advice after a rejection by a test that assumes normal errors."""
    if len(sample.names) == 1:
        return HEAVY_TAILS
    return HEAVY_TAILS.replace("omnibus()", 'likelihood_ratio(errors="iid")')


def significance_level(alpha: float) -> float:
    """The checked argument `alpha` of a summary."""
    return arguments.between("alpha", alpha, 0, 1)


def too_few_reps(alpha: float) -> str:
    """Why a test whose smallest p-value exceeds `alpha` has no verdict."""
    needed = int(np.ceil(round(1 / alpha, 6))) - 1
    return f"A test at the {percent(alpha)} level needs at least {needed} replications."


def linear_null(errors: object = "normal errors", series: int = 1) -> str:
    """The null hypothesis of a test of linearity."""
    return f"A linear {'vector ' * (series > 1)}autoregression with i.i.d. {errors}."


def switching_alternative(switching: Sequence[str], regimes: str = "regimes") -> str:
    """The alternative hypothesis that these parameters switch."""
    verb = "switches" if len(switching) == 1 else "switch"
    return f"The {' and the '.join(switching)} {verb} between {regimes}."


def sample_fields(sample: Sample) -> dict[str, Any]:
    """The fields that describe the sample, whatever the test."""
    diagnosis = diagnose(sample)
    return {
        "nobs": sample.model.nobs,
        "_name": sample.name,
        "_k_series": len(sample.names),
        "_model": sample.model_name,
        "_dates": f"{show(sample.index[0])} - {show(sample.index[-1])}",
        "_sample_notes": (*sample.cautions, *sample.notes, *diagnosis.notes),
        "_better_lags": diagnosis.better_lags,
    }


def failure_cautions(failures: int, reps: int) -> tuple[str, ...]:
    """What to say if some simulated statistics could not be computed."""
    if not failures:
        return ()
    return (
        f"{failures} of {reps} simulated statistics could not be computed. They count "
        "against rejection, so the p-value may be too large.",
    )


def common_fields(
    sample: Sample, seed: int, observed: Array, simulated: Array, failures: int = 0
) -> dict[str, Any]:
    """The fields that any test fills in the same way."""
    failures = max(failures, monte_carlo.count_failures(simulated))
    return sample_fields(sample) | {
        "seed": seed,
        "_cautions": failure_cautions(failures, len(simulated)),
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
    _sample_notes: tuple[str, ...]
    _cautions: tuple[str, ...]
    _notes: tuple[str, ...]
    _if_rejected: str | None  # what to say when any statistic rejects
    _rows: tuple[str, ...]
    _observed: Array  # (rows,)
    _simulated: Array  # (reps, rows), with ties and failures settled
    # Older pickles lack the fields that have defaults, and get them from the class.
    _better_lags: int | None = None  # a longer lag order that BIC prefers
    _k_series: int = 1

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
        frame = self._table_rows([alpha if x == nearest else x for x in _LEVELS])
        if len(frame) > 1:
            frame = frame.rename({self._rows[-1]: f"{self._rows[-1]} (headline)"})
        top = self._facts(self._title, {"Replications": self.reps, "Seed": self.seed})
        notes = [*self._cautions, *self._sample_notes, *self._notes]
        return Summary(
            [top, frame_table(frame), *self._tables()],
            self._statements(alpha),
            [*notes, *floor_note([self])],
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
        title = f"{self._title}: {self._name}"
        figure, axes = plots.new_figure(title, self._layout(), fig, figsize)
        self._plot_panels(axes)
        return figure

    def _critical_values(self, levels: Sequence[float]) -> pd.DataFrame:
        values = monte_carlo.critical_values(self._simulated, levels)
        return pd.DataFrame(values, list(self._rows), list(map(percent, levels)))

    def _at_floor(self) -> pd.Series:
        return self.pvalues == 1 / (self.reps + 1)

    def _table_rows(self, levels: Sequence[float]) -> pd.DataFrame:
        """The main table as a summary shows it, with these critical values."""
        # At the floor, the formula's standard error only repeats the p-value.
        stderr = self.pvalue_stderr.astype(object).mask(self._at_floor(), "at floor")
        columns = {
            "statistic": self.statistics,
            "p-value": self.pvalues,
            "MC std err": stderr,
        }
        critical = self._critical_values(levels).add_suffix(" crit.")
        return pd.DataFrame(columns).join(critical)

    def _by_row(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, list(self._rows), name=name, copy=True)

    def _lag_names(self, lags: Sequence[int]) -> list[str]:
        return [f"{self._name}.L{lag}" for lag in lags]

    def _facts(self, title: str, more: Mapping[str, object]) -> Table:
        several = textwrap.wrap(self._name, _NAME_WIDTH, break_long_words=False)
        left = {
            "Dep. Variable": several if self._k_series > 1 else self._name,
            "Model": self._model,
            "Sample": self._dates,
        }
        return facts_table(title, left, {"No. Observations": self.nobs, **more})

    def _plot_null(self, ax: "Axes", title: str, row: int = -1) -> None:
        title = f"{title}: p = {number(self.pvalues.iloc[row])}"
        critical = self.critical_values["5%"].iloc[row]
        simulated, observed = self._simulated[:, row], self._observed[row]
        plots.null_distribution(
            ax, title, self._rows[row], simulated, observed, critical
        )

    # What a test may add to its summary and its plot, or put in their place.

    def _statements(self, alpha: float) -> list[str]:
        """The paragraphs under the tables."""
        return [
            f"H0: {self.null_hypothesis}",
            f"H1: {self.alternative_hypothesis}",
            *self._verdict(alpha),
        ]

    def _verdict(self, alpha: float) -> list[str]:
        """What the p-values say at this level."""
        if 1 / (self.reps + 1) > alpha:
            return [too_few_reps(alpha)]
        headline = f"{self._rows[-1]}: p = {number(self.pvalue)}"
        verdict = "rejected" if self.pvalue <= alpha else "not rejected"
        lines = [f"H0 is {verdict} at the {percent(alpha)} level ({headline})."]
        if self._if_rejected and self.pvalues.min() <= alpha:
            lines.append(self._if_rejected)
        return lines

    def _tables(self) -> list[Table]:
        """The tables under the main one."""
        return []

    def _layout(self) -> plots.Layout:
        return 1

    def _plot_panels(self, axes: list["Axes"]) -> None:
        self._plot_null(axes[0], "Null distribution")
        self._plot_details(axes[1:])

    def _plot_details(self, axes: list["Axes"]) -> None:
        """Fill the panels after the first."""


def floor_note(results: Iterable[MonteCarloResults]) -> list[str]:
    """The note that explains "at floor", if any of these results shows it."""
    if not any(each._at_floor().any() for each in results):
        return []
    return [
        "A p-value at its floor, 1 / (reps + 1), means that no simulated statistic "
        "reached the observed one. It may be far smaller: more reps would resolve it."
    ]
