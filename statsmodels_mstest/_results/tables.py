"""Numbers and tables in text, HTML, LaTeX and CSV, made safe for users' text."""

import copy
import csv
import html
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

from .._core.formatting import one_line
from .._core.sentences import Note, Text, as_note, paragraph

WIDTH = 78
MAX_COLUMNS = 8  # of numbers, that fit in the width
MEANING = "tests for"  # the main table's column of words
_GAP = 2  # spaces between its columns, if there is room
# Inline, since notebooks may strip a style sheet.
CELL_STYLE = "padding: 0.15em 0.7em; text-align: right"
TABLE_STYLE = "margin: 0 0 1em; border-bottom: 1px solid #999"
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "#$%&_{}"},
        # After a line break, LaTeX would read these as options of the break.
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_NUMBER = re.compile(r"-(\d+\.?\d*(e[+-]\d+)?|inf)")


def number(value: float) -> str:
    """Four decimals, or an exponent where those would show 0 or too many digits."""
    if np.isnan(value):
        return ""
    plain = value == 0 or 5e-5 < abs(value) < 1e5
    return f"{value:.4f}" if plain else f"{value:.2e}"


def percent(level: float) -> str:
    """A level such as 0.025 as "2.5%"."""
    return f"{100 * level:g}%"


def for_html(text: str) -> str:
    """Escape markup. A dollar sign stands alone, so notebooks see no formula."""
    return html.escape(text).replace("$", "<span>$</span>")


def for_latex(text: str) -> str:
    """Escape LaTeX's special characters."""
    return text.translate(_LATEX)


def for_csv(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    formula = text.lstrip().startswith(tuple("=+-@")) and not _NUMBER.fullmatch(text)
    return "'" + text if formula else text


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
        markup = SimpleTable.as_html(self._escaped(for_html), **options)
        for tag in ("td", "th"):
            markup = markup.replace(f"<{tag}>", f'<{tag} style="{CELL_STYLE}">')
        return markup.replace("<table ", f'<table style="{TABLE_STYLE}" ')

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


def _wrap(text: str) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent="    ", break_on_hyphens=False)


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
        unique = sorted(
            dict.fromkeys(map(as_note, filter(None, notes))), key=lambda x: not x.fact
        )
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
