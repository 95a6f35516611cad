"""What the scripts share: saved cells, the paper's designs, and the manual's tables."""

import argparse
import json
import os
import re
import zlib
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import statsmodels_mstest as mst

DOCS = Path(__file__).resolve().parents[1]


class Design(NamedTuple):
    """An AR(1) of Dufour and Luger's section 4. Without shifts it is linear."""

    phi: float
    delta_mu: int
    delta_sigma: int
    p22: float | None
    nobs: int

    def process(self) -> mst.MarkovSwitchingProcess:
        if self.p22 is None:
            return mst.MarkovSwitchingProcess(ar=[self.phi])
        return mst.MarkovSwitchingProcess(
            mu=[0, self.delta_mu],
            sigma=[1, 1 + self.delta_sigma],
            ar=[self.phi],
            transition=[[0.9, 0.1], [1 - self.p22, self.p22]],
        )


LINEAR = [Design(phi, 0, 0, None, n) for phi, n in product((0.1, 0.9), (100, 200))]
SWITCHING = [
    Design(phi, *shifts, p22, n)
    for phi, shifts, p22, n in product(
        (0.1, 0.9), ((2, 0), (0, 1), (2, 1)), (0.9, 0.5, 0.1), (100, 200)
    )
]


def reference_growth(name: str) -> pd.Series | None:
    """Growth in percent from a file of the reference data, if there are any."""
    folder = os.environ.get("MSTEST_REFERENCE_DATA")
    if not folder:
        return None
    levels = pd.read_csv(Path(folder) / f"{name}.csv", index_col=0).iloc[:, 0]
    levels.index = pd.PeriodIndex(levels.index, freq="Q")
    return 100 * np.log(levels).diff().dropna()


def seed_of(name: str) -> int:
    """A cell's seed follows from its name, so nobody chooses it."""
    return zlib.crc32(name.encode())


class Cells:
    """Finished results, each in a file, so that an interrupted run can go on."""

    def __init__(self, folder: Path, n_jobs: int = 1) -> None:
        self.folder, self.n_jobs = folder, n_jobs
        folder.mkdir(parents=True, exist_ok=True)

    def get(self, name: str, compute: Callable[[], Any]) -> Any:
        path = self.folder / (re.sub(r"[^\w.]+", "_", name) + ".json")
        if not path.exists():
            print(name, flush=True)
            unfinished = path.with_suffix(f".{os.getpid()}.part")
            unfinished.write_text(json.dumps(compute()))
            unfinished.replace(path)
        return json.loads(path.read_text())

    def rates(
        self,
        name: str,
        process: Any,
        nobs: int,
        label: str,
        options: dict,
        nsim: int,
        **model: Any,
    ) -> dict[str, float]:
        """One test's rejection rates in percent. One name gives one set of series."""

        def compute() -> dict[str, float]:
            table = mst.rejection_rates(
                process,
                nobs,
                1,
                {label: options},
                nsim,
                rng=seed_of(name),
                n_jobs=self.n_jobs,
                **model,
            )
            return (100 * table.loc[label, "rate"]).to_dict()

        return self.get(f"{name} {label} {options['reps']} {nsim}", compute)


def cells_from_command_line(description: str) -> Cells:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--n-jobs", type=int, default=-1, help="workers (default: all)")
    parser.add_argument(
        "--cells",
        type=Path,
        default=DOCS / "scripts" / "cells",
        help="where finished cells are kept; delete it to start afresh",
    )
    options = parser.parse_args()
    return Cells(options.cells, options.n_jobs)


def markdown(header: list[str], rows: list[list[Any]], text_columns: int = 1) -> str:
    """A table whose columns line up in the plain file too."""
    cells = [[str(cell) for cell in row] for row in [header, *rows]]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    left = [i < text_columns for i in range(len(widths))]
    rule = [
        "-" * (w - 1) + ("-" if x else ":") for w, x in zip(widths, left, strict=True)
    ]
    cells.insert(1, rule)
    lines = [
        " | ".join(
            cell.ljust(width) if is_text else cell.rjust(width)
            for cell, width, is_text in zip(row, widths, left, strict=True)
        )
        for row in cells
    ]
    return "\n".join(f"| {line} |" for line in lines)


def publish(page: str, name: str, text: str) -> None:
    """Print `text`, and put it between the page's two markers of that name."""
    print(f"\n{text}\n", flush=True)
    start, end = f"<!-- {name} -->", f"<!-- end {name} -->"
    path = DOCS / page
    before, rest = path.read_text(encoding="utf-8").split(start)
    after = rest.split(end)[1]
    path.write_text(f"{before}{start}\n\n{text}\n\n{end}{after}", encoding="utf-8")
