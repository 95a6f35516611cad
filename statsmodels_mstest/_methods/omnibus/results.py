"""The results of the omnibus test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from ..._core.arrays import Array
from ..._core.error_nulls import ErrorNull
from ..._core.formatting import listed, show
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import (
    MonteCarloResults,
    common_fields,
    conclusion_text,
    plot_null,
)
from ..._results.tables import Table, frame_table
from ..._results.verdicts import Detects
from ..._results.wording import linear_null
from ..garch_errors import ERROR_NULLS
from . import conclusion
from .conclusion import OmnibusReading
from .options import GARCH_BOUND

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .statistic import OmnibusOutcome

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
    def conclusion(self) -> str:
        """What the rows support at the 5% level, in plain words."""
        return conclusion_text(self)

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

    def _reading(self, alpha: float) -> OmnibusReading:
        return conclusion.read_rows(
            self._rejects(alpha), _bounded(self._rows, self._observed)
        )

    @property
    def _mostly(self) -> str | None:
        """The kind of alternative that stands out, if one does."""
        shares = self.evidence
        return shares.idxmax() if shares.max() >= _MOSTLY else None

    def _answer(self, alpha: float) -> list[str]:
        rejects, reading = self._rejects(alpha), self._reading(alpha)
        where = self._mostly and _KINDS[self._mostly]
        sentences = [conclusion.on_rows(reading, rejects, where, alpha)]
        sentences += conclusion.on_borderline(self.pvalues.to_dict(), alpha)
        if len(self._aside):
            dates = list(map(show, self.set_aside))
            sentences.append(conclusion.on_dates(dates, rejects))
        if rejects.get("iid") or rejects.get("garch"):
            if self._notes.counts:
                sentences.append(conclusion.COUNTS)
            sentences.append(conclusion.NEXT)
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
            plot_null(self, ax, f"Null distribution, {self._rows[row]} errors", row)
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


def _bounded(rows: Sequence[str], observed: Array) -> bool:
    """Whether the garch statistic stopped at its lower bound."""
    return rows[-1] == "garch" and observed[-1] == GARCH_BOUND


def omnibus_results(
    sample: Sample, seed: int, outcome: "OmnibusOutcome", nulls: Sequence[ErrorNull]
) -> OmnibusResults:
    """Describe the omnibus test's outcome."""
    aside, rows = outcome.set_aside, tuple(null.name for null in nulls)
    notes = [
        "Each statistic is the log of an average likelihood ratio of two-regime "
        "models to the row's null. The test is this package's own: its level is "
        "backed by simulations, not by a proof."
    ]
    if _bounded(rows, outcome.observed):
        notes.append(
            "The errors that the garch row allows fit far better than regimes do. Its "
            "statistic then stops at a lower bound, and its p-value is 1."
        )
    if len(aside):
        notes.append(
            f"Without the dates set aside, {outcome.nobs} observations remain for the "
            "last row and for the shares of the evidence."
        )
    return OmnibusResults(
        **common_fields(
            sample,
            seed,
            outcome.observed,
            outcome.simulated,
            nulls[-1],
            (),
            standing=notes,
        ),
        alternative_hypothesis="The mean, the variance or both switch between regimes.",
        _title="Omnibus Test for Markov Switching",
        _rows=rows,
        _index=sample.data.index.copy(deep=True),
        _series=sample.series[0].copy(),
        _aside=aside,
        _evidence=outcome.evidence,
    )
