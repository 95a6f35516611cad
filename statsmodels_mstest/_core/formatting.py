"""Labels, lists and counts as text, for messages and summaries."""

import datetime
from collections.abc import Hashable, Sequence

import pandas as pd

_MAX_LISTED = 8


def show(label: Hashable) -> str:
    """An index label as text; a timestamp at midnight is just its date."""
    if isinstance(label, tuple):
        return f"({', '.join(map(show, label))})"
    if isinstance(label, float) and label.is_integer() and abs(label) < 1e15:
        return str(int(label))
    if isinstance(label, pd.Timestamp) and label.time() == datetime.time():
        return str(label.date())
    return str(label)


def one_line(text: object) -> str:
    """Text with spaces for its line breaks and other control characters."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def listed(names: Sequence[Hashable], most: int = _MAX_LISTED) -> str:
    """The first few names, and a count of the rest."""
    first, rest = ", ".join(map(show, names[:most])), len(names) - most
    return f"{first} and {rest} more" if rest > 0 else first


def joined(words: Sequence[str], last: str = "and") -> str:
    """Words as in a sentence: "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def plural(noun: str, count: int) -> str:
    """The noun, with an s unless there is just one."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Such as "1 lag" or "4 lags"."""
    return f"{count} {plural(noun, count)}"
