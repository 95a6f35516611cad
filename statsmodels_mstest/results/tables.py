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

from .escaping import for_csv, for_html, for_latex, one_line

WIDTH = 78
MAX_COLUMNS = 8  # of numbers, that fit in the width
_QUOTED = re.compile(r"(?<!\w)'[^']{1,40}'")
# Inline, since notebooks may strip a style sheet.
_CELL_STYLE = "padding: 0.15em 0.7em; text-align: right"
_TABLE_STYLE = "margin: 0 0 1em; border-bottom: 1px solid #999"


def number(value: float) -> str:
    """Four decimals, or an exponent where those would show 0 or too many digits."""
    if np.isnan(value):
        return ""
    plain = value == 0 or 5e-5 < abs(value) < 1e5
    return f"{value:.4f}" if plain else f"{value:.2e}"


def percent(level: float) -> str:
    """A level such as 0.025 as "2.5%"."""
    return f"{100 * level:g}%"


def _csv(rows: Iterable[Iterable[str]]) -> str:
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
            html = html.replace(f"<{tag}>", f'<{tag} style="{_CELL_STYLE}">')
        return html.replace("<table ", f'<table style="{_TABLE_STYLE}" ')

    def as_latex_tabular(self, center: bool = True, **options: Any) -> str:
        options = {"replacements": {}, **options}
        return SimpleTable.as_latex_tabular(self._escaped(for_latex), center, **options)

    def as_csv(self, **options: Any) -> str:
        rows = [[str(cell.data).strip() for cell in row] for row in self]
        return _csv([[self.title], *rows] if self.title else rows)


def _cell(value: object) -> str:
    return number(value) if isinstance(value, float) else one_line(value)


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def _fact_rows(facts: Mapping[str, object], indent: str) -> list[tuple[str, str]]:
    return [
        ("" if row else f"{indent}{label}:", _cell(line))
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


def frame_table(frame: pd.DataFrame, corner: str = "") -> Table:
    """A table of a frame's numbers and words, spread over the summary's width."""
    corner = one_line(corner)
    header = [corner, *map(one_line, frame.columns)]
    rows = [
        [one_line(label), *map(_cell, row)]
        for label, row in zip(frame.index, frame.to_numpy(object), strict=True)
    ]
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


def _wrap(paragraph: str) -> str:
    """Break lines, but not inside a quoted label, which the reader may paste."""
    glued = _QUOTED.sub(lambda label: label[0].replace(" ", "\0"), paragraph)
    text = textwrap.fill(glued, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    return text.replace("\0", " ")


class Summary(summary.Summary):
    """A statsmodels Summary whose extra text, a paragraph a line, is escaped too."""

    def __init__(
        self,
        tables: Sequence[Table],
        statements: Iterable[str] = (),
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.tables = list(tables)
        lines = list(statements)
        if notes:
            lines += ["", "Notes:"] if lines else ["Notes:"]
            lines += [f"[{i}] {note}" for i, note in enumerate(notes, 1)]
        self.extra_txt = "\n".join(map(one_line, lines))

    def __repr__(self) -> str:
        return self.as_text()

    @property
    def _lines(self) -> list[str]:
        return (self.extra_txt or "").split("\n")

    def as_text(self) -> str:
        text = "\n".join(map(_wrap, self._lines))
        return f"{summary.summary_return(self.tables, 'text')}\n\n{text}".rstrip()

    def as_html(self) -> str:
        tables = summary.summary_return(self.tables, "html")
        text = "<br/>\n".join(map(for_html, self._lines))
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">\n{tables}\n'
            f'<p style="max-width: 50em">{text}</p>\n</div>'
        )

    def as_latex(self) -> str:
        """The tables and notes, for a document that loads ``booktabs``."""
        title = rf"\textbf{{{for_latex(self.tables[0].title)}}}"
        tables = [table.as_latex_tabular(center=False) for table in self.tables]
        text = [rf"\noindent {for_latex(line)}\par" for line in self._lines if line]
        centred = "\n\\par\\medskip\n".join([title, *tables])
        return "\n".join(
            [r"\begin{center}", centred, r"\end{center}", r"{\small", *text, "}"]
        )

    def as_csv(self) -> str:
        text = _csv([line] for line in self._lines if line)
        return "\n\n".join([*(table.as_csv() for table in self.tables), text])


class ShowsSummary:
    """Shown bare, in a terminal or a notebook, an object prints its summary."""

    def summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()
