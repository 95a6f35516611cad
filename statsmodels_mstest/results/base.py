"""What the results of every test have."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core import monte_carlo
from ..core.arrays import Array
from ..core.monte_carlo import LEVEL
from ..inputs.dates import show
from ..inputs.sample import Sample
from . import plots
from .tables import ShowsSummary, Summary, Table, facts_table, frame_table, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PERCENTS = (10, 5, 1)
HEAVY_TAILS = "Heavy tails or an outlier can cause this too: run permutation() next."


def linear_null(errors: object = "normal errors") -> str:
    """The null hypothesis of a test of linearity."""
    return f"A linear autoregression with i.i.d. {errors}."


def switching_alternative(switching: Sequence[str], regimes: str = "regimes") -> str:
    """The alternative hypothesis that these parameters switch."""
    verb = "switches" if len(switching) == 1 else "switch"
    return f"The {' and the '.join(switching)} {verb} between {regimes}."


def common_fields(
    sample: Sample, seed: int, observed: Array, simulated: Array, failures: int = 0
) -> dict[str, Any]:
    """The fields that any test fills in the same way."""
    failures = max(failures, monte_carlo.count_failures(simulated))
    cautions = []
    if failures:
        cautions.append(
            f"{failures} of {len(simulated)} simulated statistics could not be "
            "computed. They count against rejection, so the p-value may be too large."
        )
    return {
        "nobs": sample.model.nobs,
        "seed": seed,
        "_name": sample.name,
        "_model": sample.model_name,
        "_dates": f"{show(sample.index[0])} - {show(sample.index[-1])}",
        "_sample_notes": (*sample.cautions, *sample.notes),
        "_cautions": tuple(cautions),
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
        values = monte_carlo.critical_values(self._simulated, _PERCENTS)
        return pd.DataFrame(values, list(self._rows), [f"{p}%" for p in _PERCENTS])

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate the results.

        Returns
        -------
        DataFrame
            A row for each statistic, with columns statistic, pvalue, pvalue_stderr
            and the critical values 10%, 5% and 1%.
        """
        columns = [self.statistics, self.pvalues, self.pvalue_stderr]
        return pd.concat([*columns, self.critical_values], axis=1)

    def summary(self) -> Summary:
        """Summarize the test.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or call its ``as_html``, ``as_latex`` or ``as_csv``.
        """
        frame = self.summary_frame()
        frame.columns = [
            "statistic",
            "p-value",
            "MC std err",
            *(f"{p}% crit." for p in _PERCENTS),
        ]
        top = self._facts(self._title, {"Replications": self.reps, "Seed": self.seed})
        headline = f"{self._rows[-1]}: p = {number(self.pvalue)}"
        verdict = "rejected" if self.pvalue <= LEVEL else "not rejected"
        statements = [
            f"H0: {self.null_hypothesis}",
            f"H1: {self.alternative_hypothesis}",
            f"H0 is {verdict} at the 5% level ({headline}).",
        ]
        if self.reps < 19:
            statements[-1] = "A test at the 5% level needs at least 19 replications."
        if self._if_rejected and self.pvalues.min() <= LEVEL:
            statements.append(self._if_rejected)
        notes = [*self._cautions, *self._sample_notes, *self._notes]
        return Summary([top, frame_table(frame), *self._tables()], statements, notes)

    def plot(self) -> "Figure":
        """Plot the headline statistic against its null distribution.

        Each test adds its own panels: see its results class.

        Returns
        -------
        matplotlib.figure.Figure
        """
        figure, axes = plots.new_figure(f"{self._title}: {self._name}", self._layout())
        self._plot_null(axes[0], "Null distribution")
        self._plot_details(axes[1:])
        return figure

    def _by_row(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, list(self._rows), name=name, copy=True)

    def _lag_names(self, lags: Sequence[int]) -> list[str]:
        return [f"{self._name}.L{lag}" for lag in lags]

    def _facts(self, title: str, more: dict[str, Any]) -> Table:
        left = {
            "Dep. Variable": self._name,
            "Model": self._model,
            "Sample": self._dates,
        }
        return facts_table(title, left, {"No. Observations": self.nobs, **more})

    def _plot_null(self, ax: "Axes", title: str) -> None:
        title = f"{title}: p = {number(self.pvalue)}"
        critical = self.critical_values["5%"].iloc[-1]
        simulated = self._simulated[:, -1]
        plots.null_distribution(
            ax, title, self._rows[-1], simulated, self.statistic, critical
        )

    # What a test adds to its summary and its plot.

    def _tables(self) -> list[Table]:
        return []

    def _layout(self) -> int | list[list[int]]:
        return 1

    def _plot_details(self, axes: list["Axes"]) -> None:
        pass
