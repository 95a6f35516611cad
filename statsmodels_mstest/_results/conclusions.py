"""A report's conclusion, from the verdicts of its tests.

A test that can tell regimes from their look-alikes is quoted, and the other tests'
rejections are explained in its light. Without such a test, the main statistics are read
together. A test for breaks answers another question, so it is quoted as well.
"""

from collections.abc import Sequence
from enum import Enum, auto

from .._core.formatting import joined, plural
from .._core.sentences import Text, with_advice
from .tables import number, percent
from .verdicts import PARAMETRIC, Detects, Verdict
from .wording import NO_EVIDENCE, is_borderline, robust_test

# The tests that tell regimes from their look-alikes, the more informative first.
_QUOTED = (Detects.CHANGING_PARTS, Detects.REGIMES_OR_ERRORS)
_ERRORS = {"normal": "normal", "stated": "stated", "iid": "i.i.d.", "garch": "GARCH"}


class Reading(Enum):
    """What the main statistics' rejections can be put down to."""

    NOTHING = auto()  # there are none
    UNKNOWN = auto()  # only the user's own statistics reject
    UNTESTED_DISTRIBUTION = auto()  # regimes or heavy tails: no test could tell
    NON_NORMAL = auto()
    MIXED = auto()  # a parametric test rejects, and a distribution-free one does not
    REGIMES_OR_CLUSTERING = auto()
    REGIMES_CLUSTERING_OR_CRASH = auto()


_READINGS = {
    Reading.NOTHING: NO_EVIDENCE + ": no test rejects at {level}.",
    Reading.UNKNOWN: (
        "The linear model does not fit ({who}). Whether that means regimes depends on "
        "what the statistic measures."
    ),
    Reading.UNTESTED_DISTRIBUTION: (
        "The linear model with the assumed errors does not fit ({who}), but heavy "
        "tails can cause that as well as regimes."
    ),
    Reading.NON_NORMAL: (
        "The residuals are non-normal, with no sign of persistence: {who} but {robust} "
        "does not, so heavy tails, an outlier or short-lived regimes may be the cause."
    ),
    Reading.MIXED: (
        "The evidence is mixed: {who}, assuming a distribution for the errors, but "
        "{robust} finds no sign of persistence, so either regimes or errors of another "
        "distribution may be the cause."
    ),
    Reading.REGIMES_OR_CLUSTERING: (
        "There is evidence of regimes (or of a break or volatility clustering, which "
        "look the same): {robust} rejects at {level}, and it assumes no distribution "
        "for the errors."
    ),
    Reading.REGIMES_CLUSTERING_OR_CRASH: (
        "There is evidence of persistent regimes, or of a break, volatility clustering "
        "or a crash with its rebound, which look the same: {robust} rejects at "
        "{level}, and it assumes no distribution for the errors."
    ),
}


def quoted(verdicts: Sequence[Verdict]) -> Verdict | None:
    """The test that answers for the report, if any can. Of equals, it is the first."""
    able = [test for test in verdicts if test.detects in _QUOTED]
    return min(
        able, key=lambda t: (_QUOTED.index(t.detects), -len(t.rows)), default=None
    )


def combine(
    verdicts: Sequence[Verdict],
    source: Verdict | None,
    alpha: float,
    k_series: int,
    extreme_dates: bool,
) -> Sequence[Sequence[Text]]:
    """The conclusion, as paragraphs of sentences.

    Some test must have the linear model as its null.
    `source` is the `quoted` test, and `extreme_dates` says whether the sample has any.
    """
    linear = [test for test in verdicts if test.detects is not Detects.MORE_REGIMES]
    breaks = [test for test in linear if test.detects is Detects.BREAKS]
    regimes = [test for test in linear if test.detects is not Detects.BREAKS]
    on_breaks = [
        [f"{test.label} tests for breaks, not for regimes.", *test.answer]
        for test in breaks
    ]
    if source is not None:
        others = [test for test in regimes if test.detects is not source.detects]
        if source.parts:
            remarks = _beside_parts(source, others, alpha, extreme_dates)
        else:
            remarks = _beside_errors(source, others, alpha)
        return [[*source.answer], remarks, *on_breaks]
    if not regimes:
        return on_breaks
    if any(test.main.rejects for test in breaks):
        return [*on_breaks, [_beside_breaks(regimes, alpha)]]
    return [_on_main_statistics(regimes, alpha, k_series), *on_breaks]


def read_main_statistics(verdicts: Sequence[Verdict]) -> Reading:
    """What tests support together, when none of them can answer for the rest."""
    if not any(test.main.rejects for test in verdicts):
        return Reading.NOTHING
    known = [test for test in verdicts if test.detects is not Detects.UNKNOWN]
    if not (rejecting := [test for test in known if test.main.rejects]):
        return Reading.UNKNOWN
    if any(test.detects is Detects.PERSISTENCE for test in rejecting):
        return Reading.REGIMES_CLUSTERING_OR_CRASH  # it sets no date aside
    if any(test.distribution_free for test in rejecting):
        return Reading.REGIMES_OR_CLUSTERING
    if not any(test.distribution_free for test in known):
        return Reading.UNTESTED_DISTRIBUTION
    if any(t.detects is Detects.SHAPE and t.main.errors == "normal" for t in rejecting):
        return Reading.NON_NORMAL
    return Reading.MIXED


def unexplained(source: Verdict, others: Sequence[Verdict]) -> list[Verdict]:
    """The tests whose rejections do not follow from what the `source` found."""
    rejecting = [test for test in others if test.main.rejects]
    if not source.rejected_errors:
        return rejecting
    if source.rejected_errors <= set(PARAMETRIC):
        return [test for test in rejecting if test.distribution_free]
    return []


def _reject(tests: Sequence[Verdict], alpha: float) -> str:
    """Such as "lmc and mmc reject at 5%"."""
    verb = "rejects" if len(tests) == 1 else "reject"
    return f"{joined([test.label for test in tests])} {verb} at {percent(alpha)}"


def _on_main_statistics(
    verdicts: Sequence[Verdict], alpha: float, k_series: int
) -> list[str]:
    reading = read_main_statistics(verdicts)
    rejecting = [test for test in verdicts if test.main.rejects]
    robust = max(
        (t for t in verdicts if t.distribution_free and t.detects != Detects.UNKNOWN),
        key=lambda test: (test.main.rejects, test.detects is Detects.PERSISTENCE),
        default=None,
    )
    sentences = [
        _READINGS[reading].format(
            level=percent(alpha),
            who=_reject(rejecting, alpha) if rejecting else "",
            robust=robust.label if robust else "",
        )
    ]
    if close := [test for test in verdicts if is_borderline(test.main.pvalue, alpha)]:
        named = joined([f"{t.label} (p = {number(t.main.pvalue)})" for t in close])
        sentences.append(f"At {percent(2 * alpha)}, {named} would reject.")
    if reading is Reading.UNTESTED_DISTRIBUTION or (
        reading is Reading.REGIMES_CLUSTERING_OR_CRASH and k_series == 1
    ):
        advice = f"Run {robust_test(k_series)} to tell them apart."
        sentences.append(with_advice("", advice))
    return sentences


def _beside_breaks(others: Sequence[Verdict], alpha: float) -> str:
    """What the tests of regimes add to a test that has found breaks."""
    if rejecting := [test for test in others if test.rejected_errors]:
        return (
            f"{_reject(rejecting, alpha)} too, but that need not mean regimes: a break "
            "is enough to cause it."
        )
    return f"No test of regimes rejects at {percent(alpha)}."


def _beside_errors(
    source: Verdict, others: Sequence[Verdict], alpha: float
) -> list[str]:
    """What the other tests add to one that tried wider and wider errors."""
    if dissenting := unexplained(source, others):
        return [
            f"That is what {source.label} finds; {_reject(dissenting, alpha)}, but "
            "each further test is one more chance of a false rejection."
        ]
    return []


def _beside_parts(
    source: Verdict, others: Sequence[Verdict], alpha: float, extreme_dates: bool
) -> list[str]:
    """Why other tests reject where the one that says what changes finds no regimes."""
    sentences = _on_garch(source, others)
    rejecting = [test for test in others if test.rejected_errors]
    known = [test for test in rejecting if test.detects is not Detects.UNKNOWN]
    if known and source.parts["mean"] != "regimes":
        sentences.append(_on_narrower_nulls(source, known, alpha, extreme_dates))
    if own := [test for test in rejecting if test.detects is Detects.UNKNOWN]:
        sentences.append(
            f"Whether it means regimes that {_reject(own, alpha)} depends on what the "
            "statistic measures."
        )
    return sentences


def _on_garch(source: Verdict, others: Sequence[Verdict]) -> list[str]:
    """Whether GARCH explains a variance that keeps changing."""
    rows = [
        row
        for test in others
        for row in test.rows
        if row.errors == "garch" and test.detects is not Detects.UNKNOWN
    ]
    if not rows or source.parts["variance"] != "recurring":
        return []
    if not rows[0].rejects:
        return ["GARCH explains the changing variance as well as regimes do."]
    if source.parts["mean"] == "none":  # a mean that moves would make that row reject
        return ["Regimes explain the changing variance better than GARCH does."]
    return []


def _on_narrower_nulls(
    source: Verdict, rejecting: Sequence[Verdict], alpha: float, extreme_dates: bool
) -> str:
    """The features of these data that the `source` allows for, and the others not."""
    changed = [f"the {part}" for part, x in source.parts.items() if x != "none"]
    # The test of persistence keeps the extreme dates, which may be all that it sees.
    robust = [
        test
        for test in rejecting
        if test.rejected_errors - set(PARAMETRIC)
        and not (extreme_dates and test.detects is Detects.PERSISTENCE)
    ]
    if robust and not changed:
        return (
            f"But {_reject(robust, alpha)} without assuming normal errors: something "
            "may switch too briefly or too weakly to say what, or it may be chance."
        )
    errors = {name for test in rejecting for name in test.rejected_errors}
    causes = []
    if changed:
        causes.append(f"the {plural('change', len(changed))} in {joined(changed)}")
    if extreme_dates:
        causes.append("the extreme dates")
    if errors & set(PARAMETRIC):
        causes.append("heavy tails")
    assumed = joined([words for name, words in _ERRORS.items() if name in errors], "or")
    they, them = (
        ("it assumes", "it") if len(rejecting) == 1 else ("they assume", "them")
    )
    labels, meaning = joined([test.label for test in rejecting]), "regimes"
    if source.parts["variance"] == "recurring":
        meaning = "regimes in the mean"
    return (
        f"The {plural('rejection', len(rejecting))} by {labels} need not mean "
        f"{meaning}: unlike {source.label}, {they} constant coefficients and {assumed} "
        f"errors, so {joined(causes, 'or')} can make {them} reject."
    )
