"""Measure every test's size and power, and update docs/size-and-power.md."""

from catalog import STUDIES
from cells import command_line
from common import DOCS, publish
from rate_figure import overview
from rate_tables import TABLES
from rates import Rates

PAGE = "size-and-power.md"


def draw() -> None:
    rates = Rates(STUDIES)
    overview(rates).savefig(DOCS / "images" / "size-and-power.png", dpi=110)
    for name, table in TABLES.items():
        publish(PAGE, name, table(rates))
    paths = [study.path for study in STUDIES if study.path.exists()]
    links = [f"[{path.name}]({path.relative_to(DOCS).as_posix()})" for path in paths]
    publish(PAGE, "files", ",\n".join(links))


if __name__ == "__main__":
    command_line(__doc__, STUDIES, draw)
