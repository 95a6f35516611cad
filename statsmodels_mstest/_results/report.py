"""Several tests of one series, side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from .._core.monte_carlo import LEVEL
from .._core.sentences import Text, paragraph, without_advice
from .._inputs import arguments
from . import base, conclusions, plots
from .base import MonteCarloResults, significance_level
from .notes import AT_FLOOR, near_level
from .row_table import RowTable
from .tables import ShowsSummary, Summary, frame_table
from .verdicts import Detects, verdict_of
from .wording import MORE_DETAIL, no_conclusion, too_few_reps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE = "Tests for Markov Switching"
# The headings of the table's groups, from the fewest assumptions to the most. A row
# goes by what its test detects, or else by the name of its `ErrorNull`.
_GROUPS: dict[Detects | str | None, str] = {
    Detects.CHANGING_PARTS: "Allowing for heavy tails and for the other changes",
    Detects.BREAKS: "Testing for breaks, not for regimes",
    "garch": "Assuming i.i.d. or GARCH errors, of any distribution",
    "iid": "Assuming i.i.d. errors, of any distribution",
    "stated": "Assuming i.i.d. errors of a stated distribution",
    "normal": "Assuming i.i.d. normal errors",
    Detects.MORE_REGIMES: "Assuming regimes already, with normal errors",
    None: "With other assumptions",
}
_NOT_LINEAR = "No conclusion: none of these tests has the linear model as its null."
_UNADJUSTED = "The p-values are not adjusted for running several tests."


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

        It quotes `changes`, or else `omnibus`, and says why other tests may disagree.
        Without either, it reads the tests' main statistics together. What
        `bai_perron` finds is added as breaks, which are not regimes.
        """
        return " ".join(map(str, self._conclusion(LEVEL)))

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

    def summary(self, alpha: float = LEVEL, *, verbose: bool = False) -> Summary:
        """State the conclusion, and tabulate all tests by what they assume.

        Parameters
        ----------
        alpha : float
            The significance level of the conclusion and of the critical values.
        verbose : bool
            Whether to add the hypotheses, the Monte Carlo errors and critical values,
            and how each test works. Notes on these data always show.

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
        verbose = arguments.flag("verbose", verbose)
        first = next(iter(self.values()))
        tables = [
            first._heading(_TITLE, {"Tests": len(self), "Seed": self.seed}),
            RowTable(self._groups()),
        ]
        notes = self._data_notes(alpha)
        if verbose:
            frames = [
                _labelled(name, r._precision([alpha]).assign(reps=r.reps))
                for name, r in self.items()
            ]
            tables.append(frame_table(pd.concat(frames)))
            notes += self._standing_notes(notes)
        else:
            notes.append(MORE_DETAIL)
        opening, *rest = self._conclusion(alpha)
        answer = [paragraph([opening], "Conclusion:"), *rest]
        return Summary(tables, self._hypotheses() if verbose else (), notes, answer)

    def plot(
        self, fig: "Figure | None" = None, figsize: plots.Size | None = None
    ) -> "Figure":
        """Plot each test's main statistic against its null distribution.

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
        title = next(iter(self.values()))._plot_title(_TITLE)
        figure, axes = plots.new_figure(title, len(self), fig, figsize)
        for ax, (method, results) in zip(axes, self.items(), strict=True):
            results._plot_null(ax, method)
        return figure

    def _conclusion(self, alpha: float) -> list[Text]:
        """Its paragraphs."""
        first = next(iter(self.values()))
        notes, k_series = base.notes_of(first), first._k_series
        on_model = notes.on_model(k_series)
        # Of two tests of a kind, the one with more replications is quoted.
        by_reps = sorted(self, key=lambda name: -self[name].reps)
        verdicts = {
            name: verdict_of(results, name, alpha)
            for name, results in self.items()
            if results._can_reject(alpha)
        }
        if not verdicts:
            return [paragraph([no_conclusion(alpha), *on_model])]
        if all(x.detects is Detects.MORE_REGIMES for x in verdicts.values()):
            return [paragraph([_NOT_LINEAR, *on_model])]
        source = conclusions.quoted([verdicts[x] for x in by_reps if x in verdicts])
        opening, *rest = conclusions.combine(
            list(verdicts.values()), source, alpha, k_series, notes.extreme_dates
        )
        return [paragraph(x) for x in ([*on_model, *opening], *rest) if x]

    def _groups(self) -> dict[str, pd.DataFrame]:
        """The table's rows, under headings that say what they assume."""
        frames, keys = [], []
        for name, results in self.items():
            frames.append(_labelled(name, results._main_rows()))
            detects, errors = base.assumptions(results)
            for row in errors:
                keys.append(next(x for x in (detects, row, None) if x in _GROUPS))
        rows = pd.concat(frames)
        return {
            f"{heading}:": rows[[found == key for found in keys]]
            for key, heading in _GROUPS.items()
            if key in keys
        }

    def _data_notes(self, alpha: float) -> list[Text]:
        """All that any test's own summary would note."""
        cautions, sample, own, pvalues = [], [], [], {}
        for name, results in self.items():
            notes = base.notes_of(results)
            cautions += [paragraph([x], f"{name}:") for x in notes.cautions]
            sample += notes.on_sample(results._k_series)
            # Bare advice, such as which attribute to look at, is left to the test.
            facts = filter(without_advice, results._own_notes(alpha))
            own += [(str(name), note) for note in facts]
            if not results._can_reject(alpha):
                own.append((str(name), too_few_reps(alpha)))
            for row, pvalue in results.pvalues.items():
                pvalues[f"{name} ({row})"] = pvalue, results.reps
        return [*cautions, *sample, *_credited(own), *near_level(pvalues, alpha)]

    def _standing_notes(self, shown: list[Text]) -> list[Text]:
        """The tests' standing explanations, less the notes that are `shown` already."""
        notes = _credited(
            (str(name), note)
            for name, results in self.items()
            for note in base.notes_of(results).standing
            if note not in shown
        )
        notes.append(_UNADJUSTED)
        if any(results._at_floor().any() for results in self.values()):
            notes.append(AT_FLOOR)
        return notes

    def _hypotheses(self) -> list[str]:
        """Each null hypothesis, with the tests of it."""
        nulls = (
            pair
            for name, results in self.items()
            for pair in (
                [(f"{name} ({x})", null) for x, null in results._row_nulls().items()]
                or [(str(name), results.null_hypothesis)]
            )
        )
        return [f"H0 of {text}" for text in _credited(nulls)]


def _labelled(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """One test's rows, with its label before their names."""
    return rows.rename(lambda row: f"{name}: {row}")


def _credited(pairs: Iterable[tuple[str, Text]]) -> list[Text]:
    """Each text once, after the labels of all the tests that give it."""
    labels: dict[Text, list[str]] = {}
    for label, text in pairs:
        labels.setdefault(text, []).append(label)
    return [paragraph([text], f"{', '.join(x)}:") for text, x in labels.items()]
