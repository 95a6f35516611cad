"""What p-values support, in plain sentences."""

from collections.abc import Mapping, Sequence

from ..inputs.dates.order import listed
from ..methods.moments.results import MomentResults
from ..methods.permutation.results import PermutationResults
from .base import MonteCarloResults, linear_null, too_few_reps
from .tables import percent

# The rows of the omnibus test, from the narrowest null to the widest.
_ERRORS = {
    "normal": "normal errors",
    "iid": "i.i.d. errors of any law",
    "garch": "GARCH errors",
}
_NO_EVIDENCE = "There is no evidence against the linear model"
FAILURES = "Some simulations failed, so the p-values may be too large."
LOOKALIKES = (
    "A single break, a wrong trend or a variance that follows the level, as in counts, "
    "can also look like regimes."
)


def none_possible(alpha: float) -> str:
    """The conclusion from too few replications."""
    return f"No conclusion: a{too_few_reps(alpha).removeprefix('A')}"


def joined(words: Sequence[str], last: str = "and") -> str:
    """Words as in a sentence: "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def rejecting(names: Sequence[object], alpha: float) -> str:
    """The clause that these tests reject."""
    verb = "rejects" if len(names) == 1 else "reject"
    return f"{', '.join(map(str, names))} {verb} at {percent(alpha)}"


def read_rows(rejects: Mapping[str, bool], where: str, alpha: float) -> str:
    """What the omnibus rows support. `where` says in which parameters.

    The widest null that is rejected decides. The rows have different statistics, so a
    narrower one may still stand, and any of them may not have been run.
    """
    level = percent(alpha)
    fallen = [row for row, rejected in rejects.items() if rejected]
    standing = [row for row in rejects if row not in fallen]
    if not fallen:
        return f"{_NO_EVIDENCE}: it is not rejected at {level} {_with(standing, 'or')}."

    facts = f"the linear model is rejected at {level} {_with(fallen)}"
    if standing:
        facts += f", but not {_with(standing, 'or')}"
    weak = list(rejects)[: len(fallen)] != fallen
    evidence = "weak evidence" if weak else "evidence"

    if "garch" in fallen:
        return f"There is {evidence} of regimes{where}: {facts}."
    if "iid" in fallen:
        which = "only the garch row could tell apart"
        if "garch" in standing:
            which = "these data cannot tell apart"
        return (
            f"There is {evidence} of regimes{where}, or of volatility clustering, "
            f"which {which}: {facts}."
        )
    if "iid" in standing:
        return (
            "There is evidence only of non-normal errors or a few extreme dates, not "
            f"of regimes that last: {facts}."
        )
    if "garch" in standing:
        return (
            "There is no evidence of regimes beyond what non-normal errors, extreme "
            f"dates or volatility clustering would explain: {facts}."
        )
    return (
        f"The linear model is rejected at {level} with normal errors, but it takes the "
        "rows iid and garch to tell regimes from heavy tails, extreme dates or "
        "volatility clustering."
    )


def _with(rows: Sequence[str], last: str = "and") -> str:
    return joined([f"with {_ERRORS[row]}" for row in rows], last)


def on_dates(dates: Sequence[str], rejects: Mapping[str, bool], remedy: str) -> str:
    """What part the dates that the omnibus test set aside play in its verdict."""
    rows = [row for row in rejects if row != "normal"]
    who = f"the row{'s' * (len(rows) > 1)} {joined(rows)}"
    named = joined(dates) if len(dates) <= 3 else listed(dates)
    what, them = f"the extreme dates {named}", "them"
    if len(dates) == 1:
        what, them = f"the extreme date {named}", "it"
    if any(rejects[row] for row in rows):
        part = f"The evidence does not rest on {what}, which {who} set aside"
    elif rejects.get("normal"):
        part = f"The rejection may rest on {what} alone, which {who} set aside"
    else:
        part = f"The verdict does not cover {what}, which {who} set aside"
    return f"{part}; to leave {them} out of every test, {remedy}."


def on_lags(order: int) -> str:
    """The warning that a longer autoregression fits better."""
    return (
        f"But a model with {order} lag{'s' * (order > 1)} fits better by BIC, and "
        "leftover autocorrelation looks like regimes: test that model first."
    )


def on_others(names: Sequence[str], alpha: float) -> str:
    """The remark that other tests reject where the omnibus test finds less."""
    return (
        f"That is the omnibus test's reading; {rejecting(names, alpha)}, but each "
        "further test is one more chance of a false rejection."
    )


def read_tests(tests: Mapping[str, MonteCarloResults], alpha: float) -> str:
    """What the headlines of other tests than the omnibus support."""
    level = percent(alpha)
    fallen = {name: r for name, r in tests.items() if r.pvalue <= alpha}
    if not fallen:
        return f"{_NO_EVIDENCE}: no test rejects at {level}."
    who = rejecting(list(fallen), alpha)
    if judge := _without_a_law(fallen):
        facts = f"{judge} rejects at {level}, and it assumes no error law"
        if PermutationResults in map(type, fallen.values()):
            return (
                "There is evidence of persistent regimes, or of volatility clustering "
                f"or a crash with its rebound, which look the same: {facts}. Run "
                "omnibus to tell them apart."
            )
        # The likelihood ratio sets extreme dates aside, and also finds regimes that
        # do not persist but follow exog_tvtp.
        return (
            "There is evidence of regimes (or of volatility clustering, which looks "
            f"the same): {facts}."
        )
    if not (judge := _without_a_law(tests)):
        several = any(r._k_series > 1 for r in tests.values())
        judge = 'likelihood_ratio(errors="iid")' if several else "the permutation test"
        return (
            f"The linear model with the assumed errors does not fit ({who}), but it "
            f"takes {judge} to tell regimes from heavy tails."
        )
    if any(
        isinstance(r, MomentResults) and r.null_hypothesis == linear_null()
        for r in fallen.values()
    ):
        return (
            f"The residuals are non-normal, with no sign of persistence: {who} but "
            f"{judge} does not, so heavy tails, an outlier or short-lived regimes may "
            "be the cause."
        )
    return (
        f"The evidence is mixed: {who}, assuming a law for the errors, but {judge} "
        "finds no sign of persistence, so either regimes or errors of another law may "
        "be the cause."
    )


def assumes_no_law(results: MonteCarloResults) -> bool:
    """Whether the test's null allows errors of any law."""
    return "of any law" in results.null_hypothesis


def _without_a_law(tests: Mapping[str, MonteCarloResults]) -> str | None:
    """What to call one of these tests that assumes no law for the errors."""
    if PermutationResults in map(type, tests.values()):
        return "the permutation test"
    return next((str(name) for name, r in tests.items() if assumes_no_law(r)), None)
