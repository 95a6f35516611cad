"""What one test tells a report: its verdict at some level, as plain values."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._core.sentences import Text
from .base import Detects, MonteCarloResults

# The names of the `ErrorNull`s that fix the errors' distribution.
PARAMETRIC = ("normal", "stated")


class RowVerdict(NamedTuple):
    """The outcome of one statistic."""

    errors: str  # the name of its `ErrorNull`
    pvalue: float
    rejects: bool


class Verdict(NamedTuple):
    """The outcome of one test."""

    label: str
    detects: Detects
    rows: Sequence[RowVerdict]  # the last is the main statistic
    answer: Sequence[Text]  # the test's own sentences, which a report may quote
    parts: Mapping[str, str]  # for CHANGING_PARTS: the verdict on each part

    @property
    def main(self) -> RowVerdict:
        """The outcome of the main statistic."""
        return self.rows[-1]

    @property
    def rejected_errors(self) -> set[str]:
        """The errors with which some row rejects."""
        return {row.errors for row in self.rows if row.rejects}

    @property
    def distribution_free(self) -> bool:
        """Whether the main statistic's null leaves the errors' distribution open."""
        return self.main.errors not in PARAMETRIC


def verdict_of(results: MonteCarloResults, label: str, alpha: float) -> Verdict:
    """What a test that can reject at this level tells a report."""
    detects = results._detects if results._null_is_linear() else Detects.MORE_REGIMES
    errors, pvalues = results._row_errors(), results.pvalues.tolist()
    rows = [RowVerdict(x, p, p <= alpha) for x, p in zip(errors, pvalues, strict=True)]
    answer = results._full_answer(alpha)
    return Verdict(str(label), detects, rows, answer, results._parts(alpha))
