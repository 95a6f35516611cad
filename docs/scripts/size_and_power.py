"""Measure every test's size and power, and update the manual's tables of them."""

import break_tables
import change_tables
import rate_tables
from catalog import STUDIES
from cells import command_line
from common import DOCS, publish
from rate_figure import overview
from rates import Rates

PAGE = "size-and-power.md"
TABLES = {
    PAGE: rate_tables.TABLES,
    "changes.md": change_tables.TABLES,
    "breaks.md": break_tables.TABLES,
}
FIGURES = {"size-and-power.png": overview}


def draw() -> None:
    rates = Rates(STUDIES)
    for name, figure in FIGURES.items():
        figure(rates).savefig(DOCS / "images" / name, dpi=110)
    for page, tables in TABLES.items():
        for name, table in tables.items():
            publish(page, name, table(rates))
    paths = [study.path for study in STUDIES if study.path.exists()]
    links = [f"[{path.name}]({path.relative_to(DOCS).as_posix()})" for path in paths]
    publish(PAGE, "files", ",\n".join(links))


if __name__ == "__main__":
    command_line(__doc__, STUDIES, draw)
