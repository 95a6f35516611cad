"""The kind of each fixed regressor of a model, and its unique name."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._core.arrays import Array

Kind: TypeAlias = Literal[
    "constant",
    "trend",  # the time, to some `power`
    "season",  # a dummy that is 1 where (time - 1) % `period` is `season`
    "deterministic",  # any other term of statsmodels' making, such as a Fourier term
    "regressor",
    "added lag",  # of a regressor, to allow for autoregressive errors
    "feedback",  # a regressor's next change, which the errors move
]

TRENDS = {"n": (), "c": (0,), "t": (1,), "ct": (0, 1), "ctt": (0, 1, 2)}
# What statsmodels, or we, call a column that came without a name.
GENERIC_NAME = re.compile(r"y\d*|(x|tvtp)?\d+")
_TREND_NAMES = ("const", "trend", "trend_squared")
_TREND_NAME = re.compile(r"trend(_squared|_cubed|\*\*\d+)?")
_CYCLE_NAME = re.compile(r"(s|sin|cos)\(\d.*")
# The labels of a switching model's own parameters.
_RESERVED = re.compile(r"(const|sigma2|ar\.L\d+)(\[\d+\])?|p\[\d+->\d+\]")


class Term(NamedTuple):
    """One fixed column.

    If the user supplied its values, they are that `column` of their regressors, after
    any differences, at that `lag`. If not, a "deterministic" term is the column of this
    name in `Recipe.process`, and the others follow from the time.
    """

    name: str
    kind: Kind
    column: int | None = None
    lag: int = 0
    power: int = 0
    period: int = 0
    season: int = 0

    @property
    def from_process(self) -> bool:
        """Whether this is a column of a DeterministicProcess."""
        return self.column is None and self.kind == "deterministic"

    @property
    def has_slope(self) -> bool:
        """Whether this is an explanatory variable, and no function of time."""
        return self.kind in ("regressor", "added lag")


def time_terms(powers: Iterable[int], period: int | None = None) -> tuple[Term, ...]:
    """Powers of the time, and seasonal dummies, with AutoReg's names."""
    terms = []
    for power in map(int, powers):
        name = _TREND_NAMES[power] if power < len(_TREND_NAMES) else f"trend**{power}"
        terms.append(Term(name, "trend" if power else "constant", power=power))
    if period:
        first = 1 if terms and terms[0].kind == "constant" else 0
        terms += [
            Term(f"s({season + 1},{period})", "season", period=period, season=season)
            for season in range(first, period)
        ]
    return tuple(terms)


def time_columns(term: Term, times: Array) -> Array:
    """The values of one of the `time_terms` at these times."""
    if term.kind == "season":
        return (times - 1) % term.period == term.season
    return times.astype(float) ** term.power


def _kind(name: str, values: Array) -> Kind:
    """Classify a user's column by its values too: "trend" may be trend output."""
    rows = np.flatnonzero(np.isfinite(values))
    known = values[rows]
    if len(known) and known[0] and (known == known[0]).all():
        return "constant"
    if _CYCLE_NAME.fullmatch(name):
        return "deterministic"
    if len(known) and (match := _TREND_NAME.fullmatch(name)):
        suffix = match[1] or "**1"
        power = {"_squared": 2, "_cubed": 3}.get(suffix) or int(suffix[2:])
        if power and np.ptp(np.abs(known) ** (1 / power) - rows) < 1e-6:
            return "deterministic"
    return "regressor"


def user_terms(names: Iterable[object], values: Array) -> tuple[Term, ...]:
    """The terms for the user's own columns, which are NaN at excluded dates."""
    return tuple(
        Term(name, _kind(name, values[:, column]), column)
        for column, name in enumerate(map(str, names))
    )


@lru_cache(maxsize=16)
def named_apart(terms: tuple[Term, ...], taken: tuple[str, ...]) -> tuple[Term, ...]:
    """The terms, with a suffix on each name that is `taken`, repeated or reserved."""
    used, given, apart = set(taken), {term.name for term in terms}, []
    for term in terms:
        name, count = term.name, 0
        entitled = term.kind == "constant" and name == "const"
        # The slope of x in regime 0 is labelled x[0].
        stem = re.sub(r"\[\d+\]$", "", name)
        clashes = stem != name and stem in given | used
        if name in used or clashes or (_RESERVED.fullmatch(name) and not entitled):
            while name in used or name in given:
                count += 1
                name = f"{term.name}.{count}"
        used.add(name)
        apart.append(term._replace(name=name))
    return tuple(apart)
