"""The omnibus test: an average likelihood ratio, ranked under three ever wider nulls.

`omnibus_statistics.py` has the equations. It loads numba, and this module does not.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core.arrays import Array, rows_per_batch
from .._core.conditioning import EXACT, GUARANTEE, NEEDS_NORMAL
from .._core.error_nulls import ErrorNull
from .._core.errors import ArgumentError
from .._core.extremes import set_aside
from .._core.formatting import joined, listed, plural
from .._core.monte_carlo import MonteCarlo
from .._core.sentences import Note, Text
from .._core.workers import one_blas_thread
from .._inputs import arguments
from .._inputs.sample import Sample
from .._results import plots
from .._results.base import Detects, MonteCarloResults, common_fields
from .._results.tables import Table, frame_table, percent
from .._results.wording import NO_EVIDENCE, is_borderline, linear_null
from .garch_errors import ERROR_NULLS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Where GARCH fits far better than regimes, the statistic falls with the sample's length
# at a rate that depends on the GARCH's exact parameters, and its rank means nothing.
# So the statistic is bounded below. At the bound it ties with or falls below every
# simulated value, and the p-value is 1.
GARCH_BOUND = -5.0
# The most samples in a batch, and the most values of them and their lags. Batches are
# large, since each sets up the filters anew.
_ROWS, _ELEMENTS = 256, 2**18
# What switches in each kind of alternative, in the order of the method's shares.
_KINDS = {
    "mean": "the mean",
    "variance": "the variance",
    "both": "the mean and the variance",
}
_MOSTLY = 2 / 3  # the share of the evidence at which the conclusion names a kind
_ERRORS = {"normal": "normal", "iid": "i.i.d.", "garch": "GARCH"}


class Verdict(Enum):
    """What the rows' rejections can be put down to, and the words for it."""

    NOTHING = NO_EVIDENCE
    ANYTHING = "There is evidence of regimes, a break or errors that are not normal"
    NON_NORMAL = (
        "There is evidence only of non-normal errors or a few extreme dates, not of "
        "regimes that last"
    )
    NON_NORMAL_OR_CLUSTERING = (
        "There is no evidence of regimes beyond what non-normal errors, extreme dates "
        "or volatility clustering would explain"
    )
    GARCH_OR_MORE_REGIMES = (
        "The volatility changes, as with GARCH errors or with three or more regimes "
        "(GARCH fits far better than two)"
    )
    REGIMES_OR_CLUSTERING = (
        "There is {evidence} of regimes or a break{where}, or of volatility clustering"
    )
    REGIMES = "There is {evidence} of regimes or a break{where}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OmnibusResults(MonteCarloResults):
    """The results of `omnibus`, with the rows normal, iid and garch.

    Each row tests the linear model with wider errors than the last. The plot shows the
    series, with the dates set aside, and each row's null distribution.

    See Also
    --------
    LinearityTest.omnibus : The test.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import statsmodels_mstest as mst
    >>> nile = sm.datasets.nile.load_pandas().data
    >>> test = mst.LinearityTest.from_formula("volume ~ 1", nile, lags=0)
    >>> results = test.omnibus(99, rng=0)
    >>> results.conclusion.partition(":")[0]
    'There is evidence of regimes or a break, mostly in the mean'
    >>> results.evidence.idxmax(), len(results.set_aside)
    ('mean', 0)
    """

    _index: pd.Index  # of the whole series
    _series: Array  # NaN at the dates that the user excluded
    _aside: Array  # positions in it
    _evidence: Array

    _detects = Detects.REGIMES_OR_ERRORS

    @property
    def set_aside(self) -> pd.Index:
        """The extreme dates that the rows iid and garch left out."""
        return self._index.copy(deep=True)[self._aside]

    @property
    def evidence(self) -> pd.Series:
        """Each kind's share of the average likelihood ratio: mean, variance, both.

        The shares are for the sample that the last row tested. They are
        descriptive, and mean little if no row rejects.
        """
        return pd.Series(self._evidence, list(_KINDS), name="evidence", copy=True)

    def _rejects(self, alpha: float) -> dict[str, bool]:
        return (self.pvalues <= alpha).to_dict()

    def _finds_change(self, alpha: float) -> bool:
        # The row normal also rejects for heavy tails, and garch explains changes away.
        return self._rejects(alpha).get("iid", self.pvalue <= alpha)

    def _verdict(self, alpha: float) -> Verdict:
        """Read the rows, of which the widest null that is rejected decides.

        The rows have different statistics, so a narrower null may escape rejection, and
        any row may not have been run.
        """
        rejects = self._rejects(alpha)
        if not any(rejects.values()):
            return Verdict.NOTHING
        if rejects.get("garch"):
            return Verdict.REGIMES
        if rejects.get("iid"):
            bounded = _bounded(self._rows, self._observed)
            return (
                Verdict.GARCH_OR_MORE_REGIMES
                if bounded
                else Verdict.REGIMES_OR_CLUSTERING
            )
        if "iid" in rejects:
            return Verdict.NON_NORMAL
        return (
            Verdict.NON_NORMAL_OR_CLUSTERING if "garch" in rejects else Verdict.ANYTHING
        )

    @property
    def _mostly(self) -> str | None:
        """The kind of alternative that stands out, if one does."""
        shares = self.evidence
        return shares.idxmax() if shares.max() >= _MOSTLY else None

    def _answer(self, alpha: float) -> Sequence[Text]:
        rejects, verdict = self._rejects(alpha), self._verdict(alpha)
        # The evidence is weak if some null is not rejected although a wider one is.
        weak = list(rejects.values()) != sorted(rejects.values(), reverse=True)
        claim = verdict.value.format(
            evidence="weak evidence" if weak else "evidence",
            where=f", mostly in {_KINDS[self._mostly]}" if self._mostly else "",
        )
        rejected = _with([row for row in rejects if rejects[row]], "and")
        standing = _with([row for row in rejects if not rejects[row]], "or")
        grounds = f"it is not rejected at {percent(alpha)} {standing}"
        if rejected:
            grounds = f"the linear model is rejected at {percent(alpha)} {rejected}"
            grounds += f", but not {standing}" if standing else ""
        sentences: list[Text] = [f"{claim}: {grounds}."]
        if close := [x for x, p in self.pvalues.items() if is_borderline(p, alpha)]:
            sentences.append(f"At {percent(2 * alpha)} it is, {_with(close, 'and')}.")
        if rejected and self._notes.counts:
            sentences.append("Counts alone can cause that.")
        if verdict is Verdict.GARCH_OR_MORE_REGIMES:
            remedy = (
                "Run fit(3).diagnose(): its row arch rejects if clustering remains."
            )
            sentences.append(Note("", remedy))
        elif verdict not in (Verdict.NOTHING, Verdict.NON_NORMAL):
            sentences.append(Note("", "Run changes() to learn what changes, and when."))
        return sentences

    def _row_meanings(self) -> dict[str, str]:
        return {row: f"regimes, against {_ERRORS[row]} errors" for row in self._rows}

    def _row_errors(self) -> list[str]:
        return list(self._rows)

    def _row_nulls(self) -> dict[str, str]:
        return {row: linear_null(ERROR_NULLS[row]) for row in self._rows}

    def _verbose_tables(self, alpha: float) -> list[Table]:
        shares = self.evidence.round(4).to_frame("share of the evidence")
        return [frame_table(shares.T, "What switches")]

    def _bound(self, row: str) -> tuple[float, str] | None:
        meaning = f"stopped at {GARCH_BOUND:g}: GARCH beats two regimes"
        return (GARCH_BOUND, meaning) if row == "garch" else None

    def _layout(self) -> plots.Layout:
        count = len(self._rows)
        return [[count] * count, list(range(count))]

    def _plot_panels(self, axes: list["Axes"]) -> None:
        *nulls, above = axes
        for row, ax in enumerate(nulls):
            self._plot_null(ax, f"Null distribution, {self._rows[row]} errors", row)
        x, y = plots.time_axis(self._index), self._series
        above.plot(x, y, color=plots.REFERENCE, linewidth=1.2)
        plots.label(above, "", "", self._name)
        if len(self._aside):
            dates = listed(list(self.set_aside), 4)
            above.scatter(
                x[self._aside],
                y[self._aside],
                color=plots.OBSERVED,
                zorder=3,
                label=f"set aside: {dates}",
            )
            plots.legend(above, loc="lower left", bbox_to_anchor=(0, 1))


@one_blas_thread
def omnibus_test(
    sample: Sample,
    mc: MonteCarlo,
    errors: str | Sequence[str] | None,
    augment: bool,
    exact: bool,
) -> OmnibusResults:
    """Rank the average likelihood ratio under each null."""
    augment, exact = arguments.flag("augment", augment), arguments.flag("exact", exact)
    nulls = _nulls(errors, exact)
    sample = sample.one_series("omnibus")
    if augment and not exact:  # an exact test may choose nothing from the data
        sample = sample.augmented()
    rows, model = tuple(nulls), sample.model
    from .._core.compiling import warn_if_interpreted
    from .omnibus_statistics import STATISTICS, evidence

    warn_if_interpreted()
    # A crash with its rebound looks like a regime, whatever the law of the errors. So
    # the wider nulls leave out extreme dates, the same ones in every simulated sample.
    trimmed, aside = model, np.array([], dtype=int)
    if rows != ("normal",):
        trimmed, aside = set_aside(model)

    observed, draws, width = np.empty(len(rows)), [], len(model.design.lags) + 1
    batch = min(_ROWS, rows_per_batch(model.y.size * width, _ELEMENTS))
    for i, row in enumerate(rows):
        tested = model if row == "normal" else trimmed
        statistic = partial(STATISTICS[row], tested.design)
        observed[i] = statistic(tested.y)[0]
        draws.append(nulls[row].simulate(tested, statistic, mc, batch))
    bounds = [GARCH_BOUND if row == "garch" else -np.inf for row in rows]
    observed = np.maximum(observed, bounds)
    simulated = np.maximum(np.column_stack(draws), bounds)

    standing = [
        "Each statistic is the log of an average likelihood ratio of two-regime "
        "models to the row's null. The test is this package's own. Unless a row is "
        "exact, its level is backed by simulations, not by a proof."
    ]
    if _bounded(rows, observed):
        standing.append(
            "GARCH errors fit far better than two regimes do. The garch statistic then "
            "stops at a lower bound, and its p-value is 1."
        )
    notes, wider = [], [row for row in rows if row != "normal"]
    if exact and wider:
        notes.append(f"Only the row normal is {GUARANTEE}")
    if len(aside):
        notes.append(
            f"Extreme dates, set aside in the {plural('row', len(wider))} "
            f"{joined(wider)}: {listed(list(sample.data.index[aside]))}."
        )
    return OmnibusResults(
        **common_fields(
            sample,
            mc.seed,
            observed,
            simulated,
            nulls[rows[-1]],
            notes,
            standing=standing,
            aside=aside,
        ),
        alternative_hypothesis="The mean, the variance or both switch between regimes.",
        _title="Omnibus Test for Markov Switching",
        _rows=rows,
        _index=sample.data.index.copy(deep=True),
        _series=sample.series[0].copy(),
        _aside=aside,
        _evidence=evidence(trimmed.design, trimmed.y),
    )


def _nulls(errors: str | Sequence[str] | None, exact: bool) -> dict[str, ErrorNull]:
    """Each row's null, from the narrowest to the widest."""
    if errors is None:
        errors = "normal" if exact else [*ERROR_NULLS]
    rows = arguments.choices("errors", errors, [*ERROR_NULLS])
    if exact and "normal" not in rows:
        raise ArgumentError(f'{NEEDS_NORMAL} Add "normal" to errors, or drop exact.')
    return {
        row: EXACT if exact and row == "normal" else ERROR_NULLS[row] for row in rows
    }


def _with(rows: Sequence[str], conjunction: str) -> str:
    """Such as "with normal and i.i.d. errors"."""
    names = [_ERRORS[row] for row in rows]
    return f"with {joined(names, conjunction)} errors" if rows else ""


def _bounded(rows: Sequence[str], observed: Array) -> bool:
    """Whether the garch statistic stopped at its lower bound."""
    return rows[-1] == "garch" and observed[-1] == GARCH_BOUND
