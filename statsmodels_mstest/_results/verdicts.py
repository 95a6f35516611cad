"""What one test tells a report: its verdict at some level, as plain values."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

# The names of the `ErrorNull`s that fix the errors' distribution.
PARAMETRIC = ("normal", "stated")


class Detects(Enum):
    """What a test's rejection shows."""

    CHANGING_PARTS = auto()  # which of the mean, slopes and variance change, and how
    REGIMES_OR_ERRORS = auto()  # whether wider and wider errors can explain the data
    BREAKS = auto()  # breaks at fixed dates, which says nothing of regimes
    SWITCHING = auto()  # a model with switching parameters fits better
    MORE_REGIMES = auto()  # the same, but the null has regimes already
    SHAPE = auto()  # the residuals do not have the assumed distribution
    PERSISTENCE = auto()  # the residuals' level or size is autocorrelated
    UNKNOWN = auto()  # the statistic is the user's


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
    answer: Sequence[str]  # the test's own sentences, which a report may quote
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
