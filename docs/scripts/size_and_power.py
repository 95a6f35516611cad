"""Measure every test's size and power, and update docs/size-and-power.md."""

from catalog import STUDIES
from cells import command_line


def draw() -> None:
    raise SystemExit(
        "The cells are in docs/tables. The page is not yet drawn from them."
    )


if __name__ == "__main__":
    command_line(__doc__, STUDIES, draw)
