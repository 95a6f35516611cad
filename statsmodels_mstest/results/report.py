"""Several tests of one series, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from ..core.monte_carlo import LEVEL
from . import base, plots
from .base import MonteCarloResults, significance_level
from .tables import ShowsSummary, Summary, frame_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE = "Tests for Markov Switching"
_HEADLINE = "(h)"  # not a star, which readers would take for significance


@dataclass(frozen=True, eq=False, repr=False)
class Report(ShowsSummary, Mapping[str, MonteCarloResults]):
    """The results of `report`: a mapping from each method's name to its results.

    Attributes
    ----------
    seed : int
        Pass it as `rng` to repeat the report.
    """

    seed: int
    _results: dict[str, MonteCarloResults]

    def __getitem__(self, method: str) -> MonteCarloResults:
        if method not in self._results:
            raise KeyError(f"{method!r} is not in this report, which has {list(self)}.")
        return self._results[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def pvalues(self) -> pd.Series:
        """Every p-value, by method and statistic."""
        return self.summary_frame()["pvalue"]

    @property
    def conclusion(self) -> str:
        """What the tests support at the 5% level, in plain words.

        It comes from `changes`, to which `omnibus` adds whether GARCH explains a moving
        variance. Without `changes` it is that of `omnibus`; without either, it comes
        from each test's headline.
        """
        return base.conclude(self, LEVEL)

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate all results.

        Returns
        -------
        DataFrame
            Each result's `summary_frame` and its reps, by method and statistic.

        See Also
        --------
        summary : The main numbers, with the conclusion.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> report = test.report(["lmc", "permutation"], rng=0)
        >>> report.summary_frame().index.tolist()
        [('lmc', 'min'), ('lmc', 'prod'), ('permutation', 'persistence')]
        """
        frames = {
            name: r.summary_frame().assign(reps=r.reps) for name, r in self.items()
        }
        return pd.concat(frames, names=["method", "statistic"])

    def summary(self, alpha: float = LEVEL) -> Summary:
        """Summarize all tests in one table, and state the conclusion.

        Parameters
        ----------
        alpha : float
            The significance level of the conclusion and of the critical values.

        Returns
        -------
        statsmodels.iolib.summary.Summary

        See Also
        --------
        summary_frame : The numbers as a DataFrame.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> report = test.report(["lmc", "permutation"], rng=0)
        >>> "no test rejects at 10%" in report.summary(alpha=0.1).extra_txt
        True
        """
        alpha = significance_level(alpha)
        first = next(iter(self.values()))
        top = base.heading(first, _TITLE, {"Tests": len(self), "Seed": self.seed})
        frame = pd.concat([_rows(name, r, alpha) for name, r in self.items()])
        cautions = [
            f"{name}: {caution}"
            for name, results in self.items()
            for caution in base.notes_of(results).cautions
        ]
        method = [
            *base.conclusion_notes(self),
            *self._null_notes(),
            f"{_HEADLINE} marks each test's headline. The p-values are not "
            "adjusted for running several tests.",
        ]
        notes = replace(
            base.notes_of(first), cautions=tuple(cautions), method=tuple(method)
        )
        at_floor = any(base.at_floor(results).any() for results in self.values())
        conclusion = f"Conclusion: {base.conclude(self, alpha)}"
        return Summary([top, frame_table(frame)], [conclusion], notes.lines(at_floor))

    def plot(
        self, fig: "Figure | None" = None, figsize: plots.Size | None = None
    ) -> "Figure":
        """Plot each test's headline statistic against its null distribution.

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
        MonteCarloResults.plot : One test, with its own panels.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit())
        >>> report = test.report(["lmc", "permutation"], rng=0)
        >>> len(report.plot(figsize=(9, 3)).axes)
        2
        """
        title = base.plot_title(next(iter(self.values())), _TITLE)
        figure, axes = plots.new_figure(title, len(self), fig, figsize)
        for ax, (method, results) in zip(axes, self.items(), strict=True):
            base.plot_null(results, ax, method)
        return figure

    def _null_notes(self) -> list[str]:
        """Each null hypothesis, with the tests of it."""
        by_null: dict[str, list[str]] = {}
        for name, results in self.items():
            for label, null in base.nulls_of(results, str(name)).items():
                by_null.setdefault(null, []).append(label)
        return [f"H0 of {', '.join(names)}: {null}" for null, names in by_null.items()]


def _rows(name: str, results: MonteCarloResults, alpha: float) -> pd.DataFrame:
    """One test's part of the summary's table."""
    frame = base.table_rows(results, [alpha]).assign(reps=results.reps)
    *others, last = (f"{name}: {row}" for row in frame.index)
    return frame.set_axis([*others, f"{last} {_HEADLINE}"])
