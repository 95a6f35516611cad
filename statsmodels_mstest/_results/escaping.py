"""Keeping users' text as text in each output format."""

import html
import re

from .._core.formatting import one_line  # noqa: F401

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
