"""Run the Python examples of the README and the manual.

A text block right after an example must be what the example prints. With --update,
such blocks are rewritten, and so is any image right after an example that plots.
"""

import argparse
import contextlib
import io
import re
import sys
import warnings
from pathlib import Path

import matplotlib
from common import DOCS
from matplotlib import pyplot

EXAMPLE = re.compile(
    r"```python\n(?P<code>.*?)```\n"
    r"(?:\n```text\n(?P<output>.*?)```\n)?"
    r"(?:\n!\[[^]]*\]\((?P<image>[^)]*)\))?",
    re.DOTALL,
)


def check(page: Path, update: bool) -> bool:
    """Run a page's examples in order, in one namespace."""
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    current = text
    for example in EXAMPLE.finditer(text):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(example["code"], str(page), "exec"), names)
        output = "".join(
            line.rstrip() + "\n" for line in printed.getvalue().splitlines()
        )
        if example["output"] not in (None, output):
            print(f"{page.name}:\n{example['code']}\nnow prints\n\n{output}")
            start, end = (i - example.start() for i in example.span("output"))
            current = current.replace(
                example[0], example[0][:start] + output + example[0][end:]
            )
        if update and example["image"]:
            pyplot.savefig(page.parent / example["image"], dpi=80)
        pyplot.close("all")
    if update:
        page.write_text(current, encoding="utf-8")
    return update or current == text


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true")
    parser.add_argument("pages", nargs="*", type=Path, help="default: all")
    asked = parser.parse_args()
    matplotlib.use("Agg")
    warnings.filterwarnings("error", module="__main__", category=UserWarning)
    pages = asked.pages or [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
    sys.exit(sum(not check(page, asked.update) for page in pages))
