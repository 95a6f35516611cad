"""The omnibus test: an average likelihood ratio, ranked under three ever wider nulls.

`omnibus_statistics.py` has the equations. It loads numba, and this module does not.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core.arrays import Array, rows_per_batch
from .._core.extremes import set_aside
from .._core.formatting import joined, listed, plural, show
from .._core.monte_carlo import MonteCarlo
from .._core.sentences import Note, Text
from .._core.workers import one_blas_thread
from .._inputs import arguments
from .._inputs.sample import Sample
from .._results import plots
from .._results.base import Detects, MonteCarloResults, common_fields
from .._results.tables import Table, frame_table, number, percent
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
_MEANINGS = {
    "normal": "regimes, against normal errors",
    "iid": "regimes, against i.i.d. errors",
    "garch": "regimes, against GARCH errors",
}


_ERRORS = {
    "normal": "normal errors",
    "iid": "i.i.d. errors of any law",
    "garch": "GARCH errors",
}
NEXT = Note("", "Run changes() to learn what changes, and whether it comes back.")
COUNTS = (
    "But the series holds counts, whose variance follows their level, and that alone "
    "can cause this."
)


class Explanation(Enum):
    """What the rows' rejections can be put down to."""

    NOTHING = auto()  # there are none
    UNTESTED_DISTRIBUTION = auto()  # only the row normal was run
    NON_NORMAL = auto()
    NON_NORMAL_OR_CLUSTERING = auto()
    CLUSTERING = auto()
    REGIMES_OR_CLUSTERING = auto()
    REGIMES = auto()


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

    def _explanation(self, alpha: float) -> Explanation:
        return explain(self._rejects(alpha), _bounded(self._rows, self._observed))

    @property
    def _mostly(self) -> str | None:
        """The kind of alternative that stands out, if one does."""
        shares = self.evidence
        return shares.idxmax() if shares.max() >= _MOSTLY else None

    def _answer(self, alpha: float) -> Sequence[Text]:
        rejects, explanation = self._rejects(alpha), self._explanation(alpha)
        where = self._mostly and _KINDS[self._mostly]
        sentences: list[Text] = [on_rows(explanation, rejects, where, alpha)]
        sentences += on_borderline(self.pvalues.to_dict(), alpha)
        if len(self._aside):
            dates = list(map(show, self.set_aside))
            sentences.append(on_dates(dates, rejects))
        if rejects.get("iid") or rejects.get("garch"):
            if self._notes.counts:
                sentences.append(COUNTS)
            sentences.append(NEXT)
        return sentences

    def _row_meanings(self) -> dict[str, str]:
        return _MEANINGS

    def _row_errors(self) -> list[str]:
        return list(self._rows)

    def _row_nulls(self) -> dict[str, str]:
        return {row: linear_null(ERROR_NULLS[row]) for row in self._rows}

    def _verbose_tables(self, alpha: float) -> list[Table]:
        shares = self.evidence.round(4).to_frame("share of the evidence")
        return [frame_table(shares.T, "What switches")]

    def _bound(self, row: str) -> tuple[float, str] | None:
        meaning = f"stopped at {GARCH_BOUND:g}: GARCH fits far better"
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
    sample: Sample, mc: MonteCarlo, errors: str | Sequence[str]
) -> OmnibusResults:
    """Rank the average likelihood ratio under each null."""
    rows = arguments.choices("errors", errors, [*ERROR_NULLS])
    model = sample.one_series("omnibus").model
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
        draws.append(ERROR_NULLS[row].simulate(tested, statistic, mc, batch))
    bounds = [GARCH_BOUND if row == "garch" else -np.inf for row in rows]
    observed = np.maximum(observed, bounds)
    simulated = np.maximum(np.column_stack(draws), bounds)

    standing = [
        "Each statistic is the log of an average likelihood ratio of two-regime "
        "models to the row's null. The test is this package's own: its level is "
        "backed by simulations, not by a proof."
    ]
    if _bounded(rows, observed):
        standing.append(
            "The errors that the garch row allows fit far better than regimes do. Its "
            "statistic then stops at a lower bound, and its p-value is 1."
        )
    if len(aside):
        standing.append(
            f"Without the dates set aside, {trimmed.nobs} observations remain for the "
            "last row and for the shares of the evidence."
        )
    null = ERROR_NULLS[rows[-1]]
    return OmnibusResults(
        **common_fields(
            sample, mc.seed, observed, simulated, null, (), standing=standing
        ),
        alternative_hypothesis="The mean, the variance or both switch between regimes.",
        _title="Omnibus Test for Markov Switching",
        _rows=rows,
        _index=sample.data.index.copy(deep=True),
        _series=sample.series[0].copy(),
        _aside=aside,
        _evidence=evidence(trimmed.design, trimmed.y),
    )


def _bounded(rows: Sequence[str], observed: Array) -> bool:
    """Whether the garch statistic stopped at its lower bound."""
    return rows[-1] == "garch" and observed[-1] == GARCH_BOUND


def explain(rejects: Mapping[str, bool], bounded: bool) -> Explanation:
    """Read the rows, of which the widest null that is rejected decides.

    `bounded` says that the garch statistic is at its lower bound: GARCH fits far better
    than regimes. The rows have different statistics, so a narrower null may escape
    rejection, and any row may not have been run.
    """
    if not any(rejects.values()):
        return Explanation.NOTHING
    if rejects.get("garch"):
        return Explanation.REGIMES
    if rejects.get("iid") and bounded:
        return Explanation.CLUSTERING
    if "iid" in rejects:
        return (
            Explanation.REGIMES_OR_CLUSTERING
            if rejects["iid"]
            else Explanation.NON_NORMAL
        )
    return (
        Explanation.NON_NORMAL_OR_CLUSTERING
        if "garch" in rejects
        else Explanation.UNTESTED_DISTRIBUTION
    )


def is_weak(rejects: Mapping[str, bool]) -> bool:
    """Whether some null is not rejected although a wider one is."""
    return list(rejects.values()) != sorted(rejects.values(), reverse=True)


_SENTENCES = {
    Explanation.NOTHING: (
        NO_EVIDENCE + ": it is not rejected at {level} {not_rejected}."
    ),
    Explanation.REGIMES: ("There is {evidence} of regimes or a break{where}: {facts}."),
    Explanation.REGIMES_OR_CLUSTERING: (
        "There is {evidence} of regimes or a break{where}, or of volatility "
        "clustering, which {who} tell apart: {facts}."
    ),
    Explanation.CLUSTERING: (
        "Volatility clustering explains the rejection, since GARCH errors fit far "
        "better than regimes do: {facts}."
    ),
    Explanation.NON_NORMAL: (
        "There is evidence only of non-normal errors or a few extreme dates, not of "
        "regimes that last: {facts}."
    ),
    Explanation.NON_NORMAL_OR_CLUSTERING: (
        "There is no evidence of regimes beyond what non-normal errors, extreme dates "
        "or volatility clustering would explain: {facts}."
    ),
    Explanation.UNTESTED_DISTRIBUTION: (
        "The linear model is rejected at {level} with normal errors, but it takes the "
        "rows iid and garch to tell regimes from heavy tails, extreme dates or "
        "volatility clustering."
    ),
}


def on_rows(
    explanation: Explanation,
    rejects: Mapping[str, bool],
    mostly: str | None,
    alpha: float,
) -> str:
    """The explanation as a sentence. `mostly` names the parameters that stand out."""
    level = percent(alpha)
    rejected = _with([row for row in rejects if rejects[row]], "and")
    not_rejected = _with([row for row in rejects if not rejects[row]], "or")
    facts = f"the linear model is rejected at {level} {rejected}"
    return _SENTENCES[explanation].format(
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
