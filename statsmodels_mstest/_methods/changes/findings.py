"""What the test estimates besides its statistics, and the rule for its verdicts."""

from collections.abc import Mapping
from typing import NamedTuple

from ..._core.arrays import Array

ROWS = (
    "variance_changes",
    "variance_recurs",
    "slope_break",
    "mean_break",
    "mean_regimes",
)


class Break(NamedTuple):
    """A break in one part of the model. Dates are positions in the whole series."""

    part: str  # mean, slopes or variance
    date: int  # the first after the change
    lower: int
    upper: int
    before: float
    after: float


class MeanChanges(NamedTuple):
    """The shifts of the mean that fit best, whether or not a row rejects."""

    breaks: tuple[Break, ...]
    intercept_shifts: Array  # one for each break
    in_trend: bool  # whether the trend takes a new slope at each
    # Whether repeated changes would be called regimes. That is so if the segments'
    # levels recur (`levels`). In `Estimates` it is also so if a switching mean, whose
    # levels recur by construction, has a higher score than many shifts.
    levels_return: bool


class Estimates(NamedTuple):
    """What the results report beside the statistics, in the data's units."""

    mean: MeanChanges
    other_breaks: tuple[Break, ...]  # the best one in the slopes, and in the variance
    slopes: Array  # (2, slopes): before and after their break
    resid: Array  # at each date of the whole series, or NaN; net of likely changes
    volatility: Array  # at each date too
    aside: Array  # the positions of the extreme dates
    drifts: bool  # whether the best linear model has a root near one
    unusual_end: int  # the number of dates from the first unusual one to the end, or 0
    regime_means: Array | None  # the mean's path at each date, if it has regimes


def verdicts(
    rejected: Mapping[str, bool], mean_breaks: int, levels_return: bool
) -> dict[str, str]:
    """Each part's verdict, from the rows that reject.

    `mean_breaks` is how many shifts of the mean fit best. Without the row slope_break
    there is no verdict on the slopes.
    """
    found = {"mean": "none"}
    # If one shift fits better than many, and yet the mean changed more than once, then
    # the evidence for that came from the switching model.
    if rejected["mean_regimes"] and (levels_return or mean_breaks < 2):
        found["mean"] = "regimes"
    elif rejected["mean_break"] or rejected["mean_regimes"]:
        found["mean"] = "break"

    if "slope_break" in rejected:
        # A mean that moves more than once can pass for new slopes.
        repeatedly = found["mean"] == "break" and mean_breaks > 1
        found["slopes"] = "none"
        if rejected["slope_break"]:
            unclear = repeatedly or found["mean"] == "regimes"
            found["slopes"] = "unclear" if unclear else "break"

    found["variance"] = "none"
    if rejected["variance_recurs"]:
        found["variance"] = "recurring"
    elif rejected["variance_changes"]:
        found["variance"] = "break"
    return found
