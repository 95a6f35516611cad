"""What the test finds besides its statistics, and the rule for its verdicts."""

from collections.abc import Mapping
from typing import NamedTuple

from ...core.arrays import Array

ROWS = (
    "variance_changes",
    "variance_recurs",
    "slope_break",
    "mean_break",
    "mean_regimes",
)
# Where a rival fits far better, a statistic's rank says nothing of its row. So those of
# the slopes and the mean stop here, where ties count against rejection.
BOUND = -5.0


class Break(NamedTuple):
    """A part's best break. Dates are positions in the whole series."""

    part: str  # mean, slopes or variance
    date: int  # the first after the change
    lower: int
    upper: int
    before: float
    after: float


class Findings(NamedTuple):
    """Estimates, whether or not a row rejects. Values are in the data's units."""

    breaks: tuple[Break, ...]
    intercept_shifts: Array  # one for each break in the mean
    slopes: Array  # (2, slopes): before and after their break
    resid: Array  # at each date of the whole series, or NaN; net of clear changes
    volatility: Array  # at each date too
    aside: Array  # the positions of the extreme dates
    drifts: bool = False  # whether the best linear model has a root near one


def verdicts(rejected: Mapping[str, bool], mean_breaks: int) -> dict[str, str]:
    """Each part's verdict, from the rows that reject.

    `mean_breaks` is how many shifts of the mean fit best, 1 or 2. Without the row
    slope_break there is no verdict on the slopes.
    """
    found = {"mean": "none"}
    if rejected["mean_regimes"]:
        found["mean"] = "regimes"
    elif rejected["mean_break"]:
        found["mean"] = "break"

    if "slope_break" in rejected:
        # A mean that moves more than once can pass for new slopes.
        twice = found["mean"] == "break" and mean_breaks > 1
        found["slopes"] = "none"
        if rejected["slope_break"]:
            unclear = twice or found["mean"] == "regimes"
            found["slopes"] = "unclear" if unclear else "break"

    found["variance"] = "none"
    if rejected["variance_recurs"]:
        found["variance"] = "recurring"
    elif rejected["variance_changes"]:
        found["variance"] = "break"
    return found
