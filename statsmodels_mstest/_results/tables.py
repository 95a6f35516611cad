"""statsmodels' summary and tables, made safe for users' text."""

import copy
import csv
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib import summary
from statsmodels.iolib.table import SimpleTable

from .._core.sentences import Note, Text, as_note, paragraph
from .escaping import for_csv, for_html, for_latex, one_line

WIDTH = 78
MAX_COLUMNS = 8  # of numbers, that fit in the width
_QUOTED = re.compile(r"(?<!\w)'[^']{1,40}'")
# Inline, since notebooks may strip a style sheet.
CELL_STYLE = "padding: 0.15em 0.7em; text-align: right"
TABLE_STYLE = "margin: 0 0 1em; border-bottom: 1px solid #999"


def number(value: float) -> str:
    """Four decimals, or an exponent where those would show 0 or too many digits."""
    if np.isnan(value):
        return ""
    plain = value == 0 or 5e-5 < abs(value) < 1e5
    return f"{value:.4f}" if plain else f"{value:.2e}"


def percent(level: float) -> str:
    """A level such as 0.025 as "2.5%"."""
    return f"{100 * level:g}%"


def as_csv_text(rows: Iterable[Iterable[str]]) -> str:
    """Rows of cells as CSV, in which no cell is a spreadsheet's formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(for_csv, row) for row in rows)
    return text.getvalue().rstrip("\n")


class Table(SimpleTable):
    """A SimpleTable whose cells and title are escaped in each format."""

    def _escaped(self, escape: Callable[[str], str]) -> "Table":
        table = copy.deepcopy(self)
        table.title = escape(self.title)
        for row in table:
            for cell in row:
                cell.data = escape(str(cell.data))
        return table

    def as_html(self, **options: Any) -> str:
        html = SimpleTable.as_html(self._escaped(for_html), **options)
        for tag in ("td", "th"):
            html = html.replace(f"<{tag}>", f'<{tag} style="{CELL_STYLE}">')
        return html.replace("<table ", f'<table style="{TABLE_STYLE}" ')

    def as_latex_tabular(self, center: bool = True, **options: Any) -> str:
        options = {"replacements": {}, **options}
        return SimpleTable.as_latex_tabular(self._escaped(for_latex), center, **options)

    def as_csv(self, **options: Any) -> str:
        rows = [[str(cell.data).strip() for cell in row] for row in self]
        return as_csv_text([[self.title], *rows] if self.title else rows)


def cell_text(value: object) -> str:
    """A number or a label, as a table shows it."""
    return number(value) if isinstance(value, float) else one_line(value)


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def _fact_rows(facts: Mapping[str, object], indent: str) -> list[tuple[str, str]]:
    return [
        ("" if row else f"{indent}{label}:", cell_text(line))
        for label, fact in facts.items()
        for row, line in enumerate(fact if isinstance(fact, list) else [fact])
    ]


def facts_table(
    title: str, left: Mapping[str, object], right: Mapping[str, object]
) -> Table:
    """Two columns of labelled facts, as at the top of any statsmodels summary.

    A fact that is a list takes a row for each item.
    """
    sides = _fact_rows(left, ""), _fact_rows(right, "  ")
    rows = [[*a, *b] for a, b in zip_longest(*sides, fillvalue=("", ""))]
    widths = _widths(rows)
    spare = max(0, WIDTH - 3 - sum(widths))
    extra = min(spare, max(0, WIDTH // 2 - 3 - widths[0] - widths[1]))
    widths[1] += extra
    widths[3] += spare - extra
    text = {"colwidths": widths, "table_dec_below": "="}
    table = Table(rows, title=title, txt_fmt=text, ltx_fmt={"data_aligns": "r"})
    for row in table:
        row[0].datatype = row[2].datatype = "stub"
    return table


def text_rows(frame: pd.DataFrame) -> list[list[str]]:
    """Each row's label and cells, as a table shows them."""
    return [
        [one_line(label), *map(cell_text, row)]
        for label, row in zip(frame.index, frame.to_numpy(object), strict=True)
    ]


def frame_table(frame: pd.DataFrame, corner: str = "") -> Table:
    """A table of a frame's numbers and words, spread over the summary's width."""
    corner = one_line(corner)
    header = [corner, *map(one_line, frame.columns)]
    rows = text_rows(frame)
    widths = _widths([header, *rows])
    count = len(widths) - 1
    even = max(widths[1:])
    if widths[0] + count * (even + 1) <= WIDTH:
        widths[1:] = [even] * count
    share, rest = divmod(max(0, WIDTH - count - sum(widths)), count)
    widths = [widths[0] + rest, *(width + share for width in widths[1:])]
    text = {"colwidths": widths, "header_align": "r", "table_dec_below": "="}
    latex = {"data_aligns": "r", "header_align": "r"}
    body, stubs = [row[1:] for row in rows], [row[0] for row in rows]
    table = Table(body, header[1:], stubs, txt_fmt=text, ltx_fmt=latex)
    table[0][0].data, table[0][0].datatype = corner, "stub"
    return table


def _wrap(text: str) -> str:
    """Break lines, but not inside a quoted label, which the reader may paste."""
    glued = _QUOTED.sub(lambda label: label[0].replace(" ", "\0"), text)
    text = textwrap.fill(glued, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    return text.replace("\0", " ")


class Summary(summary.Summary):
    """A statsmodels Summary that gives its answer first, and escapes all its text.

    It shows the first table, which names the sample; the paragraphs of the `answer`;
    the other tables; the `statements`; and the `notes`, numbered, each once. All that
    text is in `extra_txt`, a paragraph a line. `as_latex` leaves out the remedies.
    """

    def __init__(
        self,
        tables: Sequence[Table],
        statements: Iterable[Text] = (),
        notes: Iterable[Text] = (),
        answer: Iterable[Text] = (),
    ) -> None:
        super().__init__()
        self.tables = list(tables)
        above = [note for note in map(as_note, answer) if str(note)]
        below = list(map(as_note, statements))
        # Bare remedies go last, so that LaTeX's numbers have no gap.
        unique = sorted(dict.fromkeys(map(as_note, notes)), key=lambda x: not x.fact)
        if unique:
            title = Note("Notes:") if unique[0].fact else Note("", "Notes:")
            below += [Note(""), title] if below else [title]
            below += [paragraph([note], f"[{i}]") for i, note in enumerate(unique, 1)]
        self.extra_txt = "\n".join(map(one_line, [*above, *below]))
        self._answer = set(map(one_line, above))
        self._facts = {one_line(note): one_line(note.fact) for note in above + below}

    def __repr__(self) -> str:
        return self.as_text()

    def _blocks(
        self,
        of_tables: Callable[[Sequence[Table]], str],
        of_lines: Callable[[Sequence[str]], str],
    ) -> list[str]:
        """The runs of tables and of paragraphs, in order, each in some format."""
        lines = self.extra_txt.split("\n") if self.extra_txt else []
        answer = [line for line in lines if line in self._answer]
        below = [line for line in lines if line not in self._answer]
        first = 1 if answer else len(self.tables)
        runs: list[tuple[Callable[[Any], str], Sequence[Any]]] = [
            (of_tables, self.tables[:first]),
            (of_lines, answer),
            (of_tables, self.tables[first:]),
            (of_lines, below),
        ]
        return [write(run) for write, run in runs if run]

    def as_text(self) -> str:
        blocks = self._blocks(
            lambda tables: summary.summary_return(tables, "text"),
            lambda lines: "\n".join(map(_wrap, lines)),
        )
        # The answer stands between two rules; only the text at the end needs a gap.
        if len(blocks) % 2 == 0:
            blocks[-1] = f"\n{blocks[-1]}"
        return "\n".join(blocks).rstrip()

    def as_html(self) -> str:
        def of_lines(lines: Sequence[str]) -> str:
            text = "<br/>\n".join(map(for_html, lines))
            return f'<p style="max-width: 50em">{text}</p>'

        blocks = self._blocks(lambda x: summary.summary_return(x, "html"), of_lines)
        return "\n".join(
            ['<div class="tex2jax_ignore mathjax_ignore">', *blocks, "</div>"]
        )

    def as_latex(self) -> str:
        """The summary without advice on calls, for a document that loads booktabs."""

        def of_tables(tables: Sequence[Table]) -> str:
            titles = [rf"\textbf{{{for_latex(x.title)}}}" for x in tables if x.title]
            bodies = [table.as_latex_tabular(center=False) for table in tables]
            centred = "\n\\par\\medskip\n".join([*titles, *bodies])
            return "\n".join([r"\begin{center}", centred, r"\end{center}"])

        def of_lines(lines: Sequence[str]) -> str:
            facts = filter(None, (self._facts.get(line, line) for line in lines))
            return "\n".join(rf"\noindent {for_latex(line)}\par" for line in facts)

        # Narrower columns let the widest tables fit the text of a standard article.
        start = r"{\small\setlength{\tabcolsep}{3.5pt}"
        return "\n".join([start, *self._blocks(of_tables, of_lines), "}"])

    def as_csv(self) -> str:
        blocks = self._blocks(
            lambda tables: "\n\n".join(table.as_csv() for table in tables),
            lambda lines: as_csv_text([line] for line in lines if line),
        )
        return "\n\n".join(blocks)


class ShowsSummary:
    """Shown bare, in a terminal or a notebook, an object prints its summary."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
