"""What several tests' p-values support: first as a value, then as a sentence."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from .tables import percent
from .wording import too_few_reps

NO_EVIDENCE = "There is no evidence against the linear model"
FAILURES = "Some simulations failed, so the p-values may be too large."


class Finding(NamedTuple):
    """What one test of a report found, at some level."""

    label: str
    looks_at: str  # see `MonteCarloResults._looks_at`
    errors: str  # the name of its headline's `ErrorNull`
    k_series: int
    rejects: Mapping[str, bool]  # by row

    @property
    def rejected(self) -> bool:
        """Whether the headline rejects."""
        return list(self.rejects.values())[-1]

    @property
    def any_law(self) -> bool:
        """Whether the null assumes no law for the errors."""
        return self.errors not in ("normal", "stated")


class Reading(Enum):
    """What the rejections of the linear model can be put down to."""

    NOTHING = auto()  # there are none
    UNTESTED_LAW = auto()  # regimes or the errors' law; no test could tell
    NON_NORMAL = auto()
    UNKNOWN = auto()  # only the user's own statistics reject
    MIXED = auto()  # a test that assumes a law rejects, and one that assumes none not
    LAW_OR_CLUSTERING = auto()
    CLUSTERING = auto()
    REGIMES_CLUSTERING_OR_CRASH = auto()
    REGIMES_OR_CLUSTERING = auto()
    REGIMES = auto()


def none_possible(alpha: float) -> str:
    """The conclusion from too few replications."""
    return f"No conclusion: a{too_few_reps(alpha).removeprefix('A')}"


def rejecting(findings: Sequence[Finding], alpha: float) -> str:
    """The clause that these tests reject."""
    verb = "rejects" if len(findings) == 1 else "reject"
    return f"{', '.join(test.label for test in findings)} {verb} at {percent(alpha)}"


def read_headlines(findings: Sequence[Finding]) -> Reading:
    """What tests that draw no conclusion of their own support together."""
    if not any(test.rejected for test in findings):
        return Reading.NOTHING
    findings = [test for test in findings if test.looks_at != "unknown"]
    if not (fallen := [test for test in findings if test.rejected]):
        return Reading.UNKNOWN
    if any(test.looks_at == "persistence" for test in fallen):
        return Reading.REGIMES_CLUSTERING_OR_CRASH  # it sets no date aside
    if any(test.any_law for test in fallen):
        return Reading.REGIMES_OR_CLUSTERING
    if not any(test.any_law for test in findings):
        return Reading.UNTESTED_LAW
    if any(test.looks_at == "shape" and test.errors == "normal" for test in fallen):
        return Reading.NON_NORMAL
    return Reading.MIXED


_HEADLINES = {
    Reading.NOTHING: NO_EVIDENCE + ": no test rejects at {level}.",
    Reading.REGIMES_CLUSTERING_OR_CRASH: (
        "There is evidence of persistent regimes, or of volatility clustering or a "
        "crash with its rebound, which look the same: {judge} rejects at {level}, and "
        "it assumes no error law. Run changes() to see what changes."
    ),
    Reading.REGIMES_OR_CLUSTERING: (
        "There is evidence of regimes (or of volatility clustering, which looks the "
        "same): {judge} rejects at {level}, and it assumes no error law."
    ),
    Reading.UNTESTED_LAW: (
        "The linear model with the assumed errors does not fit ({who}), but it takes "
        "{judge} to tell regimes from heavy tails."
    ),
    Reading.NON_NORMAL: (
        "The residuals are non-normal, with no sign of persistence: {who} but {judge} "
        "does not, so heavy tails, an outlier or short-lived regimes may be the cause."
    ),
    Reading.UNKNOWN: (
        "The linear model does not fit ({who}). Whether that means regimes depends on "
        "what the statistic measures."
    ),
    Reading.MIXED: (
        "The evidence is mixed: {who}, assuming a law for the errors, but {judge} "
        "finds no sign of persistence, so either regimes or errors of another law may "
        "be the cause."
    ),
}


def on_headlines(findings: Sequence[Finding], alpha: float) -> str:
    """`read_headlines`, as a sentence."""
    judges = [test for test in findings if test.any_law and test.looks_at != "unknown"]
    judge = robust_test(findings[0].k_series)
    if judges:
        best = max(judges, key=lambda t: (t.rejected, t.looks_at == "persistence"))
        persistence = best.looks_at == "persistence"
        judge = "the permutation test" if persistence else best.label
    who = rejecting([test for test in findings if test.rejected], alpha)
    sentence = _HEADLINES[read_headlines(findings)]
    return sentence.format(level=percent(alpha), who=who, judge=judge)


def robust_test(k_series: int) -> str:
    """The call to make after a test that assumes normal errors has rejected."""
    return "changes()" if k_series == 1 else 'likelihood_ratio(errors="iid")'
