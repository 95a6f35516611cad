"""What the omnibus rows support: first as a value, then in sentences."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto

from ..._core.formatting import joined, listed, plural
from ..._core.sentences import with_advice
from ..._results.tables import number, percent
from ..._results.wording import NO_EVIDENCE, is_borderline

_ERRORS = {
    "normal": "normal errors",
    "iid": "i.i.d. errors of any law",
    "garch": "GARCH errors",
}
NEXT = with_advice(
    "", "Run changes() to learn what changes, and whether it comes back."
)
COUNTS = (
    "But the series holds counts, whose variance follows their level, and that alone "
    "can cause this."
)


class OmnibusReading(Enum):
    """What the rows' rejections can be put down to."""

    NOTHING = auto()  # there are none
    UNTESTED_DISTRIBUTION = auto()  # only the row normal was run
    NON_NORMAL = auto()
    NON_NORMAL_OR_CLUSTERING = auto()
    CLUSTERING = auto()
    REGIMES_OR_CLUSTERING = auto()
    REGIMES = auto()


def read_rows(rejects: Mapping[str, bool], bounded: bool) -> OmnibusReading:
    """Read the rows, of which the widest null that is rejected decides.

    `bounded` says that the garch statistic is at its lower bound: GARCH fits far better
    than regimes. The rows have different statistics, so a narrower null may escape
    rejection, and any row may not have been run.
    """
    if not any(rejects.values()):
        return OmnibusReading.NOTHING
    if rejects.get("garch"):
        return OmnibusReading.REGIMES
    if rejects.get("iid") and bounded:
        return OmnibusReading.CLUSTERING
    if "iid" in rejects:
        return (
            OmnibusReading.REGIMES_OR_CLUSTERING
            if rejects["iid"]
            else OmnibusReading.NON_NORMAL
        )
    return (
        OmnibusReading.NON_NORMAL_OR_CLUSTERING
        if "garch" in rejects
        else OmnibusReading.UNTESTED_DISTRIBUTION
    )


def is_weak(rejects: Mapping[str, bool]) -> bool:
    """Whether some null is not rejected although a wider one is."""
    return list(rejects.values()) != sorted(rejects.values(), reverse=True)


_SENTENCES = {
    OmnibusReading.NOTHING: (
        NO_EVIDENCE + ": it is not rejected at {level} {not_rejected}."
    ),
    OmnibusReading.REGIMES: (
        "There is {evidence} of regimes or a break{where}: {facts}."
    ),
    OmnibusReading.REGIMES_OR_CLUSTERING: (
        "There is {evidence} of regimes or a break{where}, or of volatility "
        "clustering, which {who} tell apart: {facts}."
    ),
    OmnibusReading.CLUSTERING: (
        "Volatility clustering explains the rejection, since GARCH errors fit far "
        "better than regimes do: {facts}."
    ),
    OmnibusReading.NON_NORMAL: (
        "There is evidence only of non-normal errors or a few extreme dates, not of "
        "regimes that last: {facts}."
    ),
    OmnibusReading.NON_NORMAL_OR_CLUSTERING: (
        "There is no evidence of regimes beyond what non-normal errors, extreme dates "
        "or volatility clustering would explain: {facts}."
    ),
    OmnibusReading.UNTESTED_DISTRIBUTION: (
        "The linear model is rejected at {level} with normal errors, but it takes the "
        "rows iid and garch to tell regimes from heavy tails, extreme dates or "
        "volatility clustering."
    ),
}


def on_rows(
    reading: OmnibusReading,
    rejects: Mapping[str, bool],
    mostly: str | None,
    alpha: float,
) -> str:
    """The reading as a sentence. `mostly` names the parameters that stand out."""
    level = percent(alpha)
    rejected = _with([row for row in rejects if rejects[row]], "and")
    not_rejected = _with([row for row in rejects if not rejects[row]], "or")
    facts = f"the linear model is rejected at {level} {rejected}"
    return _SENTENCES[reading].format(
        level=level,
        not_rejected=not_rejected,
        facts=f"{facts}, but not {not_rejected}" if not_rejected else facts,
        evidence="weak evidence" if is_weak(rejects) else "evidence",
        where=f", mostly in {mostly}" if mostly else "",
        who="these data cannot" if "garch" in rejects else "only the garch row could",
    )


def _with(rows: Sequence[str], last: str) -> str:
    return joined([f"with {_ERRORS[row]}" for row in rows], last) if rows else ""


def on_borderline(pvalues: Mapping[str, float], alpha: float) -> list[str]:
    """A sentence on the rows that only just fail to reject, if there are any."""
    close = [
        f"with {_ERRORS[row]} (p = {number(pvalue)})"
        for row, pvalue in pvalues.items()
        if is_borderline(pvalue, alpha)
    ]
    level = percent(2 * alpha)
    return [f"At {level} it would be rejected {joined(close)}."] if close else []


class DatesRole(Enum):
    """What part the dates that were set aside play in the verdict."""

    NONE = "The evidence does not rest on {}"
    PERHAPS_ALL = "The rejection may rest on {} alone"
    UNTESTED = "The verdict does not cover {}"


def dates_role(rejects: Mapping[str, bool]) -> DatesRole:
    """Their role follows from which rows reject: only the row normal keeps them."""
    if rejects.get("iid") or rejects.get("garch"):
        return DatesRole.NONE
    return DatesRole.PERHAPS_ALL if rejects.get("normal") else DatesRole.UNTESTED


def on_dates(dates: Sequence[str], rejects: Mapping[str, bool]) -> str:
    """Their role, as a sentence."""
    rows = [row for row in rejects if row != "normal"]
    who = f"the {plural('row', len(rows))} {joined(rows)}"
    named = joined(dates) if len(dates) <= 3 else listed(dates)
    what = f"the extreme {plural('date', len(dates))} {named}"
    return f"{dates_role(rejects).value.format(what)}, which {who} set aside."
