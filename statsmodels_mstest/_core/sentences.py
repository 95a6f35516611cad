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


def without_advice(text: str) -> str:
    """The text as a paper would have it."""
    return text.facts if isinstance(text, AdvisingText) else text


def paragraph(sentences: Iterable[str], label: str = "") -> str:
    """Join sentences, after a `label` such as "Conclusion:", and keep their marks."""
    sentences = list(filter(None, sentences))
    facts = list(filter(None, map(without_advice, sentences)))
    text, alone = (
        " ".join([label, *x]).strip() if x else "" for x in (sentences, facts)
    )
    return _advising(text, alone)
