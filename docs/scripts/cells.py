"""Computing a cell, which is one test on one design, and keeping its rates."""

import argparse
import re
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import DOCS, seed_of
from designs import Design
from joblib import Parallel, delayed
from numpy.random import SeedSequence

import statsmodels_mstest as mst

TABLES = DOCS / "tables"
LEVEL = 0.05
COLUMNS = ["design", "test", "statistic", "reps", "series", "rate"]


class Cell(NamedTuple):
    """`options` are the test's, as in `rejection_rates`.

    Where that function cannot express the test, ``trial(y, lags, rng=, **options)``
    says which events happen on one series.
    """

    design: Design
    test: str
    options: dict[str, Any]
    series: int
    trial: Callable[..., dict[str, bool]] | None = None

    @property
    def name(self) -> str:
        return f"{self.test} on {self.design.name}"

    def rates(self, n_jobs: int = 1) -> pd.Series:
        """Each statistic's rate in percent. The main statistic comes last."""
        design, seed = self.design, seed_of(self.design.name)
        if self.trial:
            streams = map(np.random.default_rng, SeedSequence(seed).spawn(self.series))
            events = Parallel(n_jobs)(delayed(self._one_trial)(rng) for rng in streams)
            return 100 * pd.DataFrame(events).mean()
        table = mst.rejection_rates(
            design.process,
            design.nobs,
            design.lags,
            {self.test: self.options},
            self.series,
            level=LEVEL,
            rng=seed,
            n_jobs=n_jobs,
            **(design.model or {}),
        )
        return 100 * table.loc[self.test, "rate"]

    def _one_trial(self, rng: np.random.Generator) -> dict[str, bool]:
        seed, design = int(rng.integers(2**63)), self.design
        y = design.process.generate_sample(design.nobs, rng=rng)
        return self.trial(y, design.lags, rng=seed, progress=False, **self.options)


class Study(NamedTuple):
    """Cells, the most important first, and the CSV file of the finished ones."""

    name: str
    cells: list[Cell]
    folder: Path = TABLES

    @property
    def path(self) -> Path:
        return self.folder / f"{self.name}.csv"

    def read(self) -> pd.DataFrame:
        if not self.path.exists():
            return pd.DataFrame(columns=COLUMNS)
        return pd.read_csv(self.path)

    def missing(self) -> list[Cell]:
        keys = self.read()[["design", "test", "reps", "series"]]
        finished = set(keys.itertuples(index=False, name=None))
        return [
            cell
            for cell in self.cells
            if (cell.design.name, cell.test, cell.options["reps"], cell.series)
            not in finished
        ]

    def save(self, cell: Cell, rates: pd.Series) -> None:
        """Append the cell's rows, in place of any older ones."""
        design, reps = cell.design.name, cell.options["reps"]
        old = self.read()
        outdated = (old["design"] == design) & (old["test"] == cell.test)
        if outdated.any() or old.empty:
            spare = self.path.with_suffix(".part")
            old[~outdated].to_csv(spare, index=False, lineterminator="\n")
            spare.replace(self.path)
        rows = [
            [design, cell.test, statistic, reps, cell.series, f"{rate:.1f}"]
            for statistic, rate in rates.items()
        ]
        pd.DataFrame(rows).to_csv(
            self.path, mode="a", header=False, index=False, lineterminator="\n"
        )

    def select(self, pattern: str = "", redo: bool = False) -> list[Cell]:
        cells = self.cells if redo else self.missing()
        return [cell for cell in cells if re.search(pattern, cell.name)]

    def run(self, cells: Iterable[Cell], n_jobs: int = 1) -> None:
        for cell in cells:
            start = time.perf_counter()
            rates = cell.rates(n_jobs)
            self.save(cell, rates)
            shown = ", ".join(f"{name} {rate:.1f}" for name, rate in rates.items())
            elapsed = time.perf_counter() - start
            print(f"{cell.name}: {shown} ({elapsed:.0f} s)", flush=True)


def estimate_seconds(cell: Cell, series: int = 2) -> float:
    """A cell's CPU time, judged from a few series."""
    cell._replace(series=1).rates()  # may compile
    start = time.process_time()
    cell._replace(series=series).rates()
    return (time.process_time() - start) * cell.series / series


def command_line(description: str, studies: list[Study], draw: Callable) -> None:
    """Compute the cells that are asked for. Only a run of them all also draws."""
    parser = argparse.ArgumentParser(description=description)
    add, names = parser.add_argument, [study.name for study in studies]
    add("--study", nargs="+", choices=names, help="only these studies")
    add("--match", default="", metavar="REGEX", help="only cells with such a name")
    add("--redo", action="store_true", help="finished cells too")
    add("--n-jobs", type=int, default=1, help="workers (default: 1)")
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--list", action="store_true", help="only name the cells")
    instead("--estimate", action="store_true", help="only estimate their CPU time")
    instead("--draw", action="store_true", help="only redraw the page")
    asked = parser.parse_args()
    if asked.draw:
        draw()
        return
    for study in studies:
        if study.name not in (asked.study or names):
            continue
        cells = study.select(asked.match, asked.redo)
        if asked.list:
            for cell in cells:
                print(f"{study.name}: {cell.name} ({cell.series} series)")
        elif asked.estimate:
            total = 0.0
            for cell in cells:
                total += (seconds := estimate_seconds(cell))
                print(f"{cell.name}: {seconds:.0f} s", flush=True)
            print(f"{study.name}: {total / 60:.1f} minutes")
        else:
            study.run(cells, asked.n_jobs)
    # Limited runs may go on side by side, and would overwrite each other's page.
    if not (asked.study or asked.match or asked.list or asked.estimate):
        draw()
