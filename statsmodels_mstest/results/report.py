"""Several tests of one series, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..core.monte_carlo import LEVEL
from . import plots
from .base import MonteCarloResults, linear_null
from .moments import MomentResults
from .permutation import PermutationResults
from .tables import ShowsSummary, Summary, frame_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE = "Tests for Markov Switching"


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
        """What the headline p-values support at the 5% level, in one sentence."""
        able = {name: r for name, r in self.items() if 1 / (r.reps + 1) <= LEVEL}
        rejecting = {name: r for name, r in able.items() if r.pvalue <= LEVEL}
        names = ", ".join(map(str, rejecting))
        who = f"{names} {'rejects' if len(rejecting) == 1 else 'reject'} at 5%"
        if not able:
            return (
                "No conclusion: a test at the 5% level needs at least 19 replications."
            )
        if not rejecting:
            return (
                "There is no evidence against the linear model: no test rejects at 5%."
            )
        if PermutationResults in map(type, rejecting.values()):
            return (
                "There is evidence of persistent regimes (or of volatility clustering, "
                "which looks the same): the permutation test rejects at 5%, and it "
                "assumes no error law."
            )
        if PermutationResults not in map(type, able.values()):
            return (
                f"The linear model with the assumed errors does not fit ({who}), but "
                "it takes the permutation test to tell regimes from heavy tails."
            )
        if any(
            isinstance(r, MomentResults) and r.null_hypothesis == linear_null()
            for r in rejecting.values()
        ):
            return (
                f"The residuals are non-normal, with no sign of persistence: {who} but "
                "the permutation test does not, so heavy tails, an outlier or "
                "short-lived regimes may be the cause."
            )
        return (
            f"The evidence is mixed: {who}, assuming a law for the errors, but the "
            "permutation test finds no sign of persistence, so either regimes or "
            "errors of another law may be the cause."
        )

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate all results.

        Returns
        -------
        DataFrame
            Each result's `summary_frame` and its reps, by method and statistic.
        """
        frames = {
            name: r.summary_frame().assign(reps=r.reps) for name, r in self.items()
        }
        return pd.concat(frames, names=["method", "statistic"])

    def summary(self) -> Summary:
        """Summarize all tests in one table, and state the conclusion.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        first = next(iter(self.values()))
        full = self.summary_frame()
        frame = full[["statistic", "pvalue", "pvalue_stderr", "5%", "reps"]]
        frame.columns = ["statistic", "p-value", "MC std err", "5% crit.", "reps"]
        frame.index = [f"{name}: {row}" for name, row in full.index]
        by_null: dict[str, list[str]] = {}
        for name, results in self.items():
            by_null.setdefault(results.null_hypothesis, []).append(str(name))
        notes = [
            *(f"{name}: {c}" for name, r in self.items() for c in r._cautions),
            *first._sample_notes,
            *(f"H0 of {', '.join(names)}: {null}" for null, names in by_null.items()),
            "The conclusion uses each test's last row. The p-values are not adjusted "
            "for running several tests.",
        ]
        top = first._facts(_TITLE, {"Tests": len(self), "Seed": self.seed})
        return Summary(
            [top, frame_table(frame)], [f"Conclusion: {self.conclusion}"], notes
        )

    def plot(self) -> "Figure":
        """Plot each test's headline statistic against its null distribution.

        Returns
        -------
        matplotlib.figure.Figure
        """
        name = next(iter(self.values()))._name
        figure, axes = plots.new_figure(f"{_TITLE}: {name}", len(self))
        for ax, (method, results) in zip(axes, self.items(), strict=True):
            results._plot_null(ax, method)
        return figure
