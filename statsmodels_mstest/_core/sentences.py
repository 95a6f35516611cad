"""Notes and conclusions, whose remedies an exported paper leaves out."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias


class Note(NamedTuple):
    """A fact, and what a user can do about it. LaTeX has the fact alone."""

    fact: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.fact} {self.remedy}".strip()


Text: TypeAlias = str | Note


def as_note(text: Text) -> Note:
    """Plain text is a fact without a remedy."""
    return text if isinstance(text, Note) else Note(text)


def paragraph(sentences: Iterable[Text], label: str = "") -> Note:
    """All the facts and then all the remedies, after a `label` such as "lmc:"."""
    notes = list(map(as_note, sentences))
    facts = " ".join(note.fact for note in notes if note.fact)
    remedies = " ".join(note.remedy for note in notes if note.remedy)
    if facts:
        return Note(f"{label} {facts}".lstrip(), remedies)
    return Note("", remedies and f"{label} {remedies}".lstrip())
