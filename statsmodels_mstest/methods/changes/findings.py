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
    slope_names: tuple[str, ...]
    volatility: Array  # at each date of the whole series
    aside: Array  # the positions of the extreme dates
    nobs: int  # the residuals that are left without them
    trending: bool  # whether the model has a trend
    drifts: bool = False  # whether the best linear model has a root near one
    bounded: bool = False  # whether a statistic stopped at its lower bound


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
