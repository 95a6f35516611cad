"""What all the scripts share: seeds, the reference data, and the manual's tables."""

import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

DOCS = Path(__file__).resolve().parents[1]


def reference_table(name: str, freq: str = "Q") -> pd.DataFrame | None:
    """A file of the reference data, if there are any."""
    folder = os.environ.get("MSTEST_REFERENCE_DATA")
    if not folder:
        return None
    table = pd.read_csv(Path(folder) / f"{name}.csv", index_col=0)
    return table.set_axis(pd.PeriodIndex(table.index, freq=freq))


def reference_growth(name: str) -> pd.Series | None:
    """Growth in percent from a quarterly file of the reference data."""
    if (table := reference_table(name)) is None:
        return None
    return 100 * np.log(table.iloc[:, 0]).diff().dropna()


def seed_of(name: str) -> int:
    """A cell's seed follows from its name, so nobody chooses it."""
    return zlib.crc32(name.encode())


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
    """Put `text` between the page's two markers of that name."""
    start, end = f"<!-- {name} -->", f"<!-- end {name} -->"
    path = DOCS / page
    before, rest = path.read_text(encoding="utf-8").split(start)
    after = rest.split(end)[1]
    path.write_text(f"{before}{start}\n\n{text}\n\n{end}{after}", encoding="utf-8")
