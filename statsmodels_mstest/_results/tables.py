"""Numbers and tables in text, HTML, LaTeX and CSV, made safe for users' text."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from statsmodels.iolib import summary
from statsmodels.iolib.table import SimpleTable

from .._core.formatting import one_line
from .._core.sentences import Note, Text, as_note, paragraph

Line: TypeAlias = str | Sequence[str]  # a heading, or the cells of a row

WIDTH = 78
MAX_COLUMNS = 8  # of numbers, that fit in the width
MEANING = "tests for"  # the main table's column of words
# Inline, since notebooks may strip a style sheet.
_CELL_STYLE = "padding: 0.15em 0.7em"
_TABLE_STYLE = "margin: 0 0 1em; border-bottom: 1px solid #999"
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


def asymptotic_pvalue(value: float) -> str:
    """A p-value from a formula, whose digits mean nothing far in the tail."""
    return "<0.0001" if value < 1e-4 else number(value)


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
    text = text.strip()
    formula = text.startswith(tuple("=+-@")) and not _NUMBER.fullmatch(text)
    return "'" + text if formula else text


def as_csv_text(rows: Iterable[Iterable[str]]) -> str:
    """Rows of cells as CSV, in which no cell is a spreadsheet's formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(for_csv, row) for row in rows)
    return text.getvalue().rstrip("\n")


class Table(SimpleTable):
    """A SimpleTable that escapes its text, and writes each format itself.

    Each of the `lines` is a row of cells, or a heading that spans the columns, which
    SimpleTable cannot draw. The columns in `left` are aligned left. `widths` are those
    of the plain text. The first row is a header, unless there is a `title`.
    """

    def __init__(
        self,
        lines: Sequence[Line],
        widths: Sequence[int],
        left: Container[int],
        title: str = "",
    ) -> None:
        super().__init__([x for x in lines if not isinstance(x, str)], title=title)
        self._lines, self._widths = list(lines), list(widths)
        self._sides = ["left" if i in left else "right" for i in range(len(widths))]

    def as_text(self, **options: Any) -> str:
        def write(line: Line) -> str:
            if isinstance(line, str):
                return line
            return " ".join(
                cell.ljust(width) if side == "left" else cell.rjust(width)
                for cell, width, side in zip(
                    line, self._widths, self._sides, strict=True
                )
            )

        first, *rest = map(write, self._lines)
        double, single = "=" * len(first), "-" * len(first)
        if self.title:
            return "\n".join(
                [self.title.center(len(first)), double, first, *rest, double]
            )
        return "\n".join([double, first, single, *rest, double])

    def as_html(self, **options: Any) -> str:
        def cell(text: str, tag: str, side: str, span: int = 1) -> str:
            style = f"{_CELL_STYLE}; text-align: {side}"
            return f'<{tag} colspan="{span}" style="{style}">{for_html(text)}</{tag}>'

        rows = [f"<caption>{for_html(self.title)}</caption>"] if self.title else []
        for line in self._lines:
            if isinstance(line, str):
                cells = [cell(line, "th", "left", len(self._sides))]
            else:
                tag = "td" if rows else "th"
                cells = [
                    cell(x, tag, s) for x, s in zip(line, self._sides, strict=True)
                ]
            rows.append(f"<tr>{''.join(cells)}</tr>")
        start = f'<table style="{_TABLE_STYLE}" class="simpletable">'
        return "\n".join([start, *rows, "</table>"])

    def as_latex_tabular(self, center: bool = True, **options: Any) -> str:
        def write(line: Line) -> str:
            if not isinstance(line, str):
                return " & ".join(map(for_latex, line)) + r" \\"
            span = rf"\multicolumn{{{len(self._sides)}}}{{l}}"
            return rf"{span}{{\textit{{{for_latex(line)}}}}} \\"

        first, *rest = map(write, self._lines)
        columns = "".join(side[0] for side in self._sides)
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", first]
        lines += [] if self.title else [r"\midrule"]
        lines += [*rest, r"\bottomrule", r"\end{tabular}"]
        return _centred("\n".join(lines)) if center else "\n".join(lines)

    def as_csv(self, **options: Any) -> str:
        lines = filter(None, [self.title, *self._lines])
        return as_csv_text([x] if isinstance(x, str) else x for x in lines)


def _centred(latex: str) -> str:
    return "\n".join([r"\begin{center}", latex, r"\end{center}"])


def _cell_text(value: object) -> str:
    return number(value) if isinstance(value, float) else one_line(value)


def _widths(lines: Sequence[Line]) -> list[int]:
    rows = [line for line in lines if not isinstance(line, str)]
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def _fact_rows(facts: Mapping[str, object], indent: str) -> list[tuple[str, str]]:
    return [
        ("" if row else f"{indent}{label}:", _cell_text(line))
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
    return Table(rows, widths, (0, 2), title)


def frame_table(
    frame: pd.DataFrame, corner: str = "", headings: Sequence[str] = ()
) -> Table:
    """A table of a frame's numbers and words, spread over the summary's width.

    `headings`, if any, has one for each row. Each is shown where it first applies.
    A column `MEANING` must be the first.
    """
    lines: list[Line] = [[one_line(corner), *map(one_line, frame.columns)]]
    rows = zip(frame.index, frame.to_numpy(object), strict=True)
    for i, (label, row) in enumerate(rows):
        if headings and headings[i] not in lines:
            lines.append(headings[i])
        lines.append([" " * bool(headings) + one_line(label), *map(_cell_text, row)])
    first, *others = _widths(lines)
    count, has_words = len(others), MEANING in frame.columns
    if first + count * (max(others) + 1) <= WIDTH and not has_words:
        others = [max(others)] * count
    share, rest = divmod(max(0, WIDTH - count - first - sum(others)), count + has_words)
    widths = [first + rest + share * has_words, *(width + share for width in others)]
    return Table(lines, widths, range(1 + has_words))


def estimates_table(frame: pd.DataFrame) -> list[Table]:
    """A table of the frame, turned if it is too wide, or none if it is empty."""
    if frame.empty:
        return []
    return [frame_table(frame.T if frame.shape[1] > MAX_COLUMNS else frame)]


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
        """The summary without the remedies, for a document that loads booktabs."""

        def of_tables(tables: Sequence[Table]) -> str:
            titles = [rf"\textbf{{{for_latex(x.title)}}}" for x in tables if x.title]
            bodies = [table.as_latex_tabular(center=False) for table in tables]
            return _centred("\n\\par\\medskip\n".join([*titles, *bodies]))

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
