"""What a reader of Bai and Perron's tests should be told."""

from collections.abc import Sequence

from ..._core.formatting import counted, listed
from ..._core.sentences import with_advice

METHOD = (
    "The p-values come from a wild recursive bootstrap, so the variance may move. That "
    "is valid in large samples for supF and for one more break; for UDmax and for any "
    "larger number, the evidence is simulation. Standard errors are White's, and take "
    "the dates as known."
)
KNOWN_DATES = (
    "The p-value comes from a wild recursive bootstrap, so the variance may move. It "
    "holds only if the dates were chosen without looking at the data. Standard errors "
    "are White's."
)
TOO_FEW_LAGS = (
    "The model has too few lags, and then this test finds breaks far too often. Do not "
    "rely on its p-values before you have added them."
)
LOOK_ALIKES = with_advice(
    "Too few lags, a unit root or regimes can pass for breaks:",
    "changes() allows for a slow drift, and tells breaks from regimes.",
)
AT_EDGE = with_advice(
    "A segment is as short as the trimming allows, so a break may lie nearer to its "
    "neighbour or to an end:",
    "try a smaller trim.",
)
ONE_INTERCEPT = with_advice(
    "The intercept does not break, so the fit jumps at each break, by an amount that "
    "depends on where the regressors' zero lies.",
    'To free it, add "mean" to breaking.',
)


def at_most(count: int, max_breaks: int) -> str:
    """That the count has reached the most that was tried."""
    return with_advice(
        f"No more than {counted(count, 'break')} could be found, so there may be more:",
        "raise max_breaks." if count == max_breaks else "lower trim.",
    )


def not_estimated(names: Sequence[str]) -> str:
    """That some coefficients have no estimate."""
    return (
        f"Where a regressor is constant within a segment, or collinear with others "
        f"({listed(names)}), it has no estimate, and theirs include its effect."
    )
