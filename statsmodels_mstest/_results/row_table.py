"""The main table of a summary: a row for each statistic, with what it tests."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from .escaping import for_html, for_latex
from .tables import CELL_STYLE, TABLE_STYLE, WIDTH, Table, as_csv_text, text_rows

MEANING = "tests for"  # the column of words
_GAP = 2  # spaces between columns, if there is room


class RowTable(Table):
    """Rows in groups, each under a heading that spans the columns.

    SimpleTable has no cell that spans columns, so this class writes each format itself.
    A group's frame holds the column `MEANING`, if any, first. Its heading may be empty.
    """

    def __init__(self, groups: Mapping[str, pd.DataFrame]) -> None:
        columns = list(next(iter(groups.values())).columns)
        self._header = ["", *columns]
        self._words = 1 + (MEANING in columns)  # the columns that are aligned left
        self._groups = {heading: text_rows(frame) for heading, frame in groups.items()}
        rows = [row for group in self._groups.values() for row in group]
        super().__init__([row[1:] for row in rows], columns, [row[0] for row in rows])

    def _lines(self) -> list[str | Sequence[str]]:
        """The headings and the rows, in order."""
        return [x for name, rows in self._groups.items() for x in (name, *rows) if x]

    def as_text(self, **options: Any) -> str:
        rows = [self._header, *(x for x in self._lines() if not isinstance(x, str))]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        indent = " " * any(self._groups)
        spare = WIDTH - len(indent) - sum(widths)
        gap = " " * max(1, min(_GAP, spare // (len(widths) - 1)))
        spare = max(0, spare - len(gap) * (len(widths) - 1))
        widths[0] += min(spare, 1)  # so that a name does not run into its meaning
        widths[self._words - 1] += spare - min(spare, 1)

        def line(row: str | Sequence[str]) -> str:
            if isinstance(row, str):
                return row
            return indent + gap.join(
                cell.ljust(width) if i < self._words else cell.rjust(width)
                for i, (cell, width) in enumerate(zip(row, widths, strict=True))
            )

        header = line(self._header)
        double, single = "=" * len(header), "-" * len(header)
        return "\n".join([double, header, single, *map(line, self._lines()), double])

    def as_html(self, **options: Any) -> str:
        left = CELL_STYLE.replace("right", "left")

        def line(row: str | Sequence[str], tag: str = "td") -> str:
            if isinstance(row, str):
                span = f'colspan="{len(self._header)}" style="{left}"'
                return f"<tr><th {span}>{for_html(row)}</th></tr>"
            cells = (
                f'<{tag} style="{left if i < self._words else CELL_STYLE}">'
                f"{for_html(cell)}</{tag}>"
                for i, cell in enumerate(row)
            )
            return f"<tr>{''.join(cells)}</tr>"

        start = f'<table style="{TABLE_STYLE}" class="simpletable">'
        lines = [line(self._header, "th"), *map(line, self._lines())]
        return "\n".join([start, *lines, "</table>"])

    def as_latex_tabular(self, center: bool = True, **options: Any) -> str:
        count = len(self._header)

        def line(row: str | Sequence[str]) -> str:
            if isinstance(row, str):
                return (
                    rf"\multicolumn{{{count}}}{{l}}{{\textit{{{for_latex(row)}}}}} \\"
                )
            return " & ".join(map(for_latex, row)) + r" \\"

        header = " & ".join(rf"\textbf{{{for_latex(name)}}}" for name in self._header)
        lines = [
            rf"\begin{{tabular}}{{{('l' * self._words).ljust(count, 'r')}}}",
            r"\toprule",
            header + r" \\",
            r"\midrule",
            *map(line, self._lines()),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        if center:
            lines = [r"\begin{center}", *lines, r"\end{center}"]
        return "\n".join(lines)

    def as_csv(self, **options: Any) -> str:
        rows = [[row] if isinstance(row, str) else row for row in self._lines()]
        return as_csv_text([self._header, *rows])
