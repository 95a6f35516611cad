"""Code that would put the rows in order of date. Each is tried before it is offered."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

_CLOCKS = (
    (r"\d\d?:\d\d:\d\d(?= ?[AP]M)", "%I:%M:%S"),
    (r"\d\d?:\d\d(?= ?[AP]M)", "%I:%M"),
    (r"\d\d?:\d\d:\d\d", "%H:%M:%S"),
    (r"\d\d?:\d\d", "%H:%M"),
    (r"[AP]M$", "%p"),
)
_MOST_FIELDS = 4


def _formats(label: str) -> Iterator[str]:
    """The formats of `strptime` that a label might be written in."""
    for clock, directives in _CLOCKS:
        label = re.sub(clock, directives, label)
    choices = []
    for piece in re.findall(r"%.|\d+|[A-Za-z]+|.", label):
        if piece.isdecimal():
            choices.append(["%Y"] if len(piece) == 4 else ["%m", "%d", "%y"])
        else:
            choices.append(["%b", "%B", "%A"] if piece[2:].isalpha() else [piece])
    if sum(len(choice) > 1 for choice in choices) <= _MOST_FIELDS:
        layouts = map("".join, product(*choices))
        yield from (layout for layout in layouts if "%y" in layout.lower())


def _keys(text: pd.Series, code: str) -> Iterator[tuple[pd.Series, str]]:
    """Things to sort by that are made from the `text`, each with its code."""
    yield text.str[-4:] + text, f"({code}.str[-4:] + {code})"  # the year comes last
    for layout in _formats(text.iloc[0]):
        with suppress(ValueError, re.error):
            dates = pd.to_datetime(text, format=layout)
            yield dates, f"pd.to_datetime({code}, format={layout!r})"


def how_to_sort(index: pd.Index, times: pd.Index, columns: pd.DataFrame | None) -> str:
    """A remedy for distinct `times` out of order, as `index` or `columns` has them."""
    if columns is None:
        levels = map(index.get_level_values, range(index.nlevels))
        cells, call = pd.DataFrame(dict(enumerate(levels))), "sort_index()"
        code = "data.index.astype(str)"
        if index.nlevels > 1:
            code = "data.index.to_frame().astype(str).agg(' '.join, axis=1)"
    elif columns.shape[1] == 1:
        cells, call = columns, f"sort_values({columns.columns[0]!r})"
        code = f"data[{columns.columns[0]!r}].astype(str)"
    else:
        cells, call = columns, f"sort_values({list(columns)!r})"
        code = f"data[{list(columns)!r}].astype(str).agg(' '.join, axis=1)"
    cells = cells.reset_index(drop=True).set_axis(range(cells.shape[1]), axis=1)
    order = times.argsort()
    with suppress(TypeError):
        if np.array_equal(cells.sort_values(list(cells)).index, order):
            return f"Call {call} on the data first."
    warning = f"{call} would sort these labels as text."
    if times.is_monotonic_decreasing:
        return f"Pass data.iloc[::-1] instead; {warning}"
    text = pd.Series([" ".join(map(str, row)) for row in cells.to_numpy(dtype=object)])
    for key, made in _keys(text, code):
        if np.array_equal(key.argsort(), order):
            return f"Pass data.iloc[{made}.argsort()] instead; {warning}"
    return f"Put the rows in order of date; {warning}"
