"""From the p-values and the estimates to the verdicts, and from those to sentences."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.formatting import joined, listed, show
from ..._core.sentences import Note, Text
from ..._results.breaks import from_to, how_often, on_dates, when
from ..._results.tables import percent

ROWS = (
    "variance_changes",
    "variance_recurs",
    "slope_break",
    "slope_regimes",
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
    # Whether repeated changes would be called regimes: if the segments' levels recur,
    # or a switching mean beats many shifts; but never if they only rise or only fall.
    levels_return: bool


class Estimates(NamedTuple):
    """What the results report beside the statistics, in the data's units."""

    mean: MeanChanges
    other_breaks: tuple[Break, ...]  # the best one in the slopes, and in the variance
    slopes: Array  # (2, slopes): before and after their break
    resid: Array  # at each date of the whole series, or NaN; net of likely changes
    volatility: Array  # at each date too
    aside: Array  # the positions of the extreme dates
    drifts: bool  # whether the series is persistent, with a root near one
    discrete: bool  # whether it is persistent, and often repeats its last value
    trend_fits: (
        bool  # whether a trend that the model lacks fits nearly as the shifts do
    )
    unusual_end: int  # the number of dates from the first unusual one to the end, or 0
    regime_means: Array | None  # the mean's path at each date, if it has regimes


def verdicts(
    rejected: Mapping[str, bool], mean_breaks: int, levels_return: bool, discrete: bool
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
    if discrete:  # its runs of equal values would pass for either
        found["mean"] = "unclear"

    if "slope_break" in rejected:
        # A mean that moves more than once can pass for new slopes.
        repeatedly = found["mean"] == "break" and mean_breaks > 1
        found["slopes"] = "none"
        if rejected["slope_break"]:
            unclear = repeatedly or found["mean"] == "regimes"
            found["slopes"] = "unclear" if unclear else "break"
        if rejected.get("slope_regimes"):  # results of 0.2.0 lack this row
            found["slopes"] = "regimes"

    found["variance"] = "none"
    if rejected["variance_recurs"]:
        found["variance"] = "recurring"
    elif rejected["variance_changes"]:
        found["variance"] = "break"
    return found


_NEARLY = {"regimes": "regimes", "recurring": "repeated changes"}
_DISCRETE = (
    "The mean is unclear: the series is persistent and often repeats its last value, "
    "as small counts and policy rates do, and this test does not fit such series."
)
_DRIFTS = Note(
    "The series drifts, which can hide or imitate a change of its mean.",
    "If the series is a level, test its differences.",
)
# Lags would take over the persistence that the regimes should carry.
_MEAN_REGIMES = Note(
    "The mean changed more than once and came back, as between regimes.",
    'To date the regimes, run the method "fit" with switching="mean", lags=0.',
)


class Conclusion(NamedTuple):
    """Words the verdicts, with these estimates. See `Estimates` for their meaning."""

    breaks: Sequence[Break]  # each part's best, significant or not
    index: pd.Index
    intercept_shifts: Sequence[float]
    in_trend: bool
    drifts: bool
    trend_fits: bool
    unusual_end: int

    def sentences(
        self, alpha: float, verdicts: Mapping[str, str], weaker: Mapping[str, str]
    ) -> list[Text]:
        """What changed, what was not found to, and what nearly was.

        `weaker` has the verdicts at twice the level `alpha`.
        """
        said = self._on_mean(verdicts["mean"])
        if (slopes := verdicts.get("slopes")) == "break":
            said.append(f"The slopes changed {self._dates('slopes')}.")
        elif slopes == "regimes":
            said.append("A slope switches back and forth.")
        elif slopes == "unclear":
            said.append("The slopes seem to change, but the mean could cause that.")
        if verdicts["variance"] == "break":
            said.append(f"One break explains the variance, {self._dates('variance')}.")
        elif verdicts["variance"] == "recurring":
            said.append("The variance keeps changing.")
        if unchanged := [f"the {x}" for x in verdicts if verdicts[x] == "none"]:
            parts = joined(unchanged, "or")
            said.append(
                f"There is no evidence at {percent(alpha)} that {parts} changed."
            )
        nearly = [
            f"{_NEARLY.get(verdict, 'a change')} in the {part}"
            for part, verdict in weaker.items()
            if verdict != verdicts[part] and 2 * alpha < 1
        ]
        if nearly:
            said.append(f"At {percent(2 * alpha)} the test finds {joined(nearly)}.")
        if self.unusual_end:
            first = f"{on_dates(self.index)} {show(self.index[-self.unusual_end])}"
            said.append(f"An unusual end starts {first}: a shift, or a brief shock.")
        if len(said) == 1 and len(unchanged) == len(verdicts):
            said.append("A small or brief change could still have gone unseen.")
        return said

    def _on_mean(self, verdict: str) -> list[Text]:
        if verdict == "unclear":
            return [_DISCRETE]
        if verdict == "none":
            return [_DRIFTS] if self.drifts else []
        if verdict == "regimes":
            return [_MEAN_REGIMES.fact, _DRIFTS] if self.drifts else [_MEAN_REGIMES]
        what = "trend broke" if self.in_trend else "mean shifted"
        times, dates = how_often(len(self.intercept_shifts)), self._dates("mean")
        said: list[Text] = [f"The {what} {times}, {dates}."]
        if self.trend_fits:
            return [*said, "A steady trend fits nearly as well."]
        return [*said, _DRIFTS] if self.drifts else said

    def _dates(self, part: str) -> str:
        """A single break with its interval and size, or the dates of several."""
        first, *others = breaks = [x for x in self.breaks if x.part == part]
        if others:
            labels = [self.index[x.date] for x in breaks]
            dates = (
                listed(labels, 4) if len(labels) > 4 else joined([*map(show, labels)])
            )
            return f"{on_dates(self.index)} {dates}"
        date = when(self.index, first)
        if np.isfinite(first.before):
            sigma = " when sigma went" if part == "variance" else ""
            return f"{date},{sigma} {from_to(first.before, first.after)}"
        if part == "mean" and not self.in_trend:
            return f"{date}, by {self.intercept_shifts[0]:+.3g} in the intercept"
        return date
