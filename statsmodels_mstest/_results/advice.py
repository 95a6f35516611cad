"""Moved to notes.py."""

from .._inputs.additions import Addition
from . import notes

COUNTS = str(notes.COUNTS)


def on_addition(addition: Addition, k_series: int) -> str:
    return str(notes.on_lacking(addition.phrases))
