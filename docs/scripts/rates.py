"""Looking up the finished cells, for the page's figure and tables."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from cells import Study
from designs import Design


class Row(NamedTuple):
    """A test as the page shows it. Without `statistic`, its last row is meant."""

    label: str
    test: str
    statistic: str | None = None

    @property
    def markdown(self) -> str:
        return f"`{self.label}`"


OMNIBUS = [Row(f"omnibus: {x}", "omnibus", x) for x in ("normal", "iid", "garch")]
LMC, CHP = Row("lmc", "lmc"), Row("chp_bootstrap", "chp")
PERMUTATION = Row("permutation", "perm")
# By what their null says of the errors.
GROUPS = {
    "allow GARCH errors": [OMNIBUS[2]],
    "allow any i.i.d. errors": [OMNIBUS[1], PERMUTATION],
    "assume t errors": [
        Row("lmc(dist=t(5))", "lmc t(5)"),
        Row('lmc(dist="t")', "lmc t"),
        Row('mmc(dist="t")', "mmc t"),
    ],
    "assume normal errors": [
        OMNIBUS[0],
        LMC,
        Row("mmc", "mmc"),
        Row('mmc(region="stationary")', "mmc stationary"),
        CHP,
        Row("likelihood_ratio", "LR"),
        Row("hansen", "hansen"),
    ],
}
ROWS = [row for rows in GROUPS.values() for row in rows]


class Rates:
    """Every study's saved rates, in percent."""

    def __init__(self, studies: Iterable[Study]) -> None:
        self._saved = {}
        for study in studies:
            for line in study.read().itertuples():
                # The main statistic is a cell's last line, and overwrites the others.
                for statistic in (line.statistic, None):
                    self._saved[line.design, line.test, statistic] = line

    def _lines(self, row: Row, designs: Iterable[Design]) -> list:
        keys = [(design.name, row.test, row.statistic) for design in designs]
        return [self._saved[key] for key in keys if key in self._saved]

    def each(self, row: Row, designs: Iterable[Design]) -> list[float]:
        """The rates on those of the designs that have been run."""
        return [line.rate for line in self._lines(row, designs)]

    def series(self, row: Row, designs: Iterable[Design]) -> list[int]:
        return [line.series for line in self._lines(row, designs)]

    def mean(self, row: Row, designs: list[Design]) -> float:
        """NaN unless all have been run: a mean of some is not comparable."""
        found = self.each(row, designs)
        return float(np.mean(found)) if len(found) == len(designs) else np.nan
