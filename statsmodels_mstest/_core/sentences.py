"""Sentences that hold advice on Python calls, which an exported paper leaves out."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias


class Note(NamedTuple):
    """A fact, and what a user can do about it. LaTeX has the fact alone."""

    fact: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.fact} {self.remedy}".strip()


Text: TypeAlias = str | Note


class AdvisingText(str):
    """A string that also knows how it reads without its advice. Notes pickle it."""

    facts: str


def _advising(text: str, facts: str) -> str:
    if text == facts:
        return text
    marked = AdvisingText(text)
    marked.facts = facts
    return marked


def with_advice(fact: str, advice: str) -> str:
    """The `fact`, then the `advice`. Either may be empty.

    A fact may lead into its advice with a colon, a semicolon or a comma, which becomes
    a full stop where the fact stands alone. Joining the result with + or an f-string
    gives a plain string: use `paragraph`.
    """
    alone = f"{fact[:-1]}." if fact.endswith((":", ";", ",")) else fact
    return _advising(f"{fact} {advice}".strip(), alone)


def as_note(text: Text) -> Note:
    """Plain text is a fact without a remedy."""
    if isinstance(text, AdvisingText):
        advice = text[len(text.facts) :].strip()
        if text.facts and not text.startswith(text.facts):
            advice = advice[:1].upper() + advice[1:]
        return Note(text.facts, advice)
    return text if isinstance(text, Note) else Note(text)


def without_advice(text: Text) -> str:
    """The text as a paper would have it."""
    return as_note(text).fact


def paragraph(sentences: Iterable[Text], label: str = "") -> Note:
    """All the facts and then all the remedies, after a `label` such as "lmc:"."""
    notes = list(map(as_note, sentences))
    facts = " ".join(note.fact for note in notes if note.fact)
    remedies = " ".join(note.remedy for note in notes if note.remedy)
    if facts:
        return Note(f"{label} {facts}".lstrip(), remedies)
    return Note("", remedies and f"{label} {remedies}".lstrip())
