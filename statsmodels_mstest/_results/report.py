"""Several tests of one series, side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from .._core.formatting import joined
from .._core.monte_carlo import LEVEL
from .._core.sentences import Note, Text, as_note, paragraph
from .._inputs import arguments
from . import plots
from .base import Detects, MonteCarloResults, significance_level
from .notes import AT_FLOOR, near_level
from .tables import ShowsSummary, Summary, Table, estimates_table, frame_table, percent
from .wording import no_conclusion, too_few_reps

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
    "regimes": "Assuming regimes already, with normal errors",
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

        It quotes the lead test, and names the tests that disagree. The lead is
        `changes`, or else `omnibus`, or else the test that assumes the least.
        """
        return str(self._conclusion(LEVEL))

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
        >>> "not rejected at the 10% level" in report.summary(alpha=0.1).extra_txt
        True
        """
        alpha = significance_level(alpha)
        verbose = arguments.flag("verbose", verbose)
        # The heading names the user's model, if any test has kept it.
        first = min(self.values(), key=lambda results: len(results.added))
        facts = {"Lead test": self._lead(alpha) or "none", "Seed": self.seed}
        tables = [first._heading(_TITLE, facts), self._main_table()]
        estimates = [_labelled(name, x._null_estimates()) for name, x in self.items()]
        # For lmc and mmc alone, this is Table 5 of Dufour and Luger (2017).
        if verbose or not any(frame.empty for frame in estimates):
            tables += estimates_table(pd.concat(estimates))
        notes = self._data_notes(alpha)
        if verbose:
            frames = [
                _labelled(name, r._precision([alpha]).assign(reps=r.reps))
                for name, r in self.items()
            ]
            tables.append(frame_table(pd.concat(frames)))
            notes += self._standing_notes()
        conclusion = paragraph([self._conclusion(alpha)], "Conclusion:")
        answer: list[Text] = [*self._on_added(), conclusion]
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

    def _comparable(self, alpha: float) -> dict[str, MonteCarloResults]:
        """The tests that can reject the linear model at this level."""
        return {
            name: results
            for name, results in self.items()
            if results._null_is_linear() and results._can_reject(alpha)
        }

    def _lead(self, alpha: float) -> str | None:
        """The test that answers for the report: that which assumes the least."""

        def rank(name: str) -> tuple[int, ...]:
            results, kind = self[name], self[name]._detects
            # The kinds before SWITCHING allow for its look-alikes. The rest go by their
            # errors, but the user's own statistic may measure anything.
            tier = min(kind.value, Detects.SWITCHING.value) + (kind is Detects.UNKNOWN)
            group = list(_GROUPS).index(_groups_of(results)[-1])
            return tier, group, kind.value, -results.reps

        return min(self._comparable(alpha), key=rank, default=None)

    def _conclusion(self, alpha: float) -> Note:
        """The lead test's conclusion, and the tests that disagree with it."""
        if (lead := self._lead(alpha)) is None:
            linear = any(results._null_is_linear() for results in self.values())
            return Note(no_conclusion(alpha) if linear else _NOT_LINEAR)
        quoted, rejects = self[lead]._conclusion(alpha), self[lead]._finds_change(alpha)
        others = [
            str(name)
            for name, results in self._comparable(alpha).items()
            if results._finds_change(alpha) != rejects
        ]
        if not others:
            return quoted
        one = len(others) == 1
        verb = "rejects" if one else "reject"
        if rejects:
            verb = "does not reject" if one else "do not reject"
        dissent = f"But {joined(others)} {verb} at {percent(alpha)}."
        # The lead's remedy gives way to that sentence, and is among the notes.
        return paragraph([quoted.fact, dissent])

    def _main_table(self) -> Table:
        """All rows, under headings that say what they assume."""
        rows = pd.concat(_labelled(name, x._main_rows()) for name, x in self.items())
        keys = [key for results in self.values() for key in _groups_of(results)]
        order = sorted(range(len(keys)), key=lambda i: list(_GROUPS).index(keys[i]))
        headings = [f"{_GROUPS[keys[i]]}:" for i in order]
        return frame_table(rows.iloc[order], headings=headings)

    def _on_added(self) -> list[str]:
        """Which tests added to the model. The others take it as given."""
        added = ((str(name), joined(x.added)) for name, x in self.items() if x.added)
        return [
            f"Added to the model for {joined(names)}: {phrases}."
            for phrases, names in _by_text(added).items()
        ]

    def _data_notes(self, alpha: float) -> list[Text]:
        """All that any test's own summary would note, each thing once."""
        lead, said = self._lead(alpha), self._conclusion(alpha)
        own: list[tuple[str, Text]] = []
        on_sample: dict[str, Text] = {}
        for name, results in self.items():
            notes = results._all_notes()
            # The tests' models may differ, and their notes with them. Those with the
            # same remedy say the same thing.
            for note in map(as_note, notes.sample):
                on_sample.setdefault(note.remedy or note.fact, note)
            texts = [*notes.cautions, *results._own_notes(alpha)]
            texts += [x for x in notes.on_model() if x.fact not in said.fact]
            if not results._can_reject(alpha):
                texts.append(too_few_reps(alpha))
            # A bare remedy, such as which attribute to look at, is left to the test.
            own += [(name, text) for text in texts if as_note(text).fact]
            if name == lead:
                remedy = results._conclusion(alpha).remedy
                own += [(name, Note("", remedy))] if remedy != said.remedy else []
                rows = {x: (p, results.reps) for x, p in results.pvalues.items()}
                own += [(name, note) for note in near_level(rows, alpha)]
        return [*on_sample.values(), *_credited(own)]

    def _standing_notes(self) -> list[Text]:
        """The tests' standing explanations."""
        notes = _credited(
            (name, note)
            for name, results in self.items()
            for note in results._all_notes().standing
        )
        notes.append(_UNADJUSTED)
        if any(results._at_floor().any() for results in self.values()):
            notes.append(AT_FLOOR)
        return notes

    def _hypotheses(self) -> list[str]:
        """Each null hypothesis, with the tests of it."""
        nulls = []
        for name, results in self.items():
            by_row = [(f"{name} ({row})", x) for row, x in results._row_nulls().items()]
            nulls += by_row or [(name, results.null_hypothesis)]
        return [f"H0 of {text}" for text in _credited(nulls)]


def _groups_of(results: MonteCarloResults) -> list[Detects | str | None]:
    """The key in `_GROUPS` of each row."""
    kind = results._detects if results._null_is_linear() else "regimes"
    return [
        next(key for key in (kind, errors, None) if key in _GROUPS)
        for errors in results._row_errors()
    ]


def _labelled(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """One test's rows, with its label before their names."""
    return rows.rename(lambda row: f"{name}: {row}")


def _by_text(pairs: Iterable[tuple[str, Text]]) -> dict[Text, list[str]]:
    """The labels of all the tests that give each text."""
    labels: dict[Text, list[str]] = {}
    for label, text in pairs:
        labels.setdefault(text, []).append(str(label))
    return labels


def _credited(pairs: Iterable[tuple[str, Text]]) -> list[Text]:
    """Each text once, after the labels of all the tests that give it."""
    return [
        paragraph([text], f"{', '.join(x)}:") for text, x in _by_text(pairs).items()
    ]
