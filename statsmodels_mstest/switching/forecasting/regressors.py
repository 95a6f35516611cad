"""Continuing a fit's regressors beyond its sample."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.deterministic import DeterministicProcess

from ...core.arrays import Array
from ...core.errors import ArgumentError
from ...core.formatting import listed
from ...inputs.specification import Specification
from ...inputs.terms import Term, time_columns
from .future import continued, future_values

# A fit keeps a DeterministicProcess's values, not the object: for so many dates, or
# fewer if timestamps do not reach that far.
_HORIZONS = (1000, 100)


def _from_process(term: Term) -> bool:
    return term.column is None and term.kind == "deterministic"


def _process_values(process: DeterministicProcess) -> pd.DataFrame:
    """Its terms in the sample, and as far after it as can be had."""
    inside = process.in_sample()
    for steps in _HORIZONS:
        # Users' own terms may fail in any way, and that must not cost them the test.
        with suppress(Exception):
            if (dates := continued(inside.index, steps)) is None:
                dates = pd.RangeIndex(len(inside) + steps)
            return pd.concat([inside, process.out_of_sample(steps, dates[-steps:])])
    return inside


def _rows(values: Array, start: int, stop: int) -> Array:
    """These rows, with NaN for any that lie outside."""
    rows = np.arange(start, stop)
    inside = (rows >= 0) & (rows < len(values))
    taken = np.full((len(rows), values.shape[1]), np.nan)
    taken[inside] = values[rows[inside]]
    return taken


@dataclass(frozen=True, eq=False)
class Continuation:
    """How to make the regressors from some date of the sample on.

    Pickled fits hold these fields by name.
    """

    terms: tuple[dict[str, Any], ...]  # the fields of each regressor's `Term`
    time: int  # at that date, for trends and seasons
    process: Array  # a DeterministicProcess's terms, from that date on
    exog_names: tuple[str, ...]
    # The user's columns that are in use, from `reach` rows before that date to the
    # end of the data; NaN at excluded dates.
    exog: Array
    differences: tuple[int, ...]
    reach: int  # the rows that differences and lags use up

    @classmethod
    def of(
        cls, spec: Specification, names: Sequence[str], start: int, stop: int
    ) -> "Continuation":
        """That of these regressors from the date `start`, if the data end at `stop`."""
        source, first = spec.source, spec.start + start
        terms = [spec.terms[spec.fixed_names.index(name)] for name in names]
        process = np.empty((0, 0))
        if made := [term.name for term in terms if _from_process(term)]:
            values = _process_values(source.process).rename(columns=str)
            process = values[made].to_numpy(float)[max(first, 0) :]
            process = np.pad(process, ((max(-first, 0), 0), (0, 0)))
        reach = sum(source.differences) + max((term.lag for term in terms), default=0)
        exog = source.exog[:, _columns(terms)]
        return cls(
            terms=tuple(term._asdict() for term in terms),
            time=int(source.first_time + first),
            process=process,
            exog_names=source.exog_names,
            exog=_rows(exog, first - reach, spec.start + stop),
            differences=tuple(map(int, source.differences)),
            reach=int(reach),
        )

    def values(self, exog: Any, dates: pd.Index, needed: Array) -> Array:
        """The regressors from the first date on; zero where unknown and not `needed`.

        `needed` is a mask of the result's shape. `dates` end with its last row.
        """
        terms = [Term(**fields) for fields in self.terms]
        columns, known = _columns(terms), len(self.exog)
        given = np.zeros((self.reach + len(needed), len(columns)))
        given[:known] = self.exog
        first, remark = known, ""
        if np.isnan(self._made(terms, given)[needed]).any():
            first = int(np.isnan(self.exog).any(axis=1).argmax())
            remark = (
                "That starts inside the sample: the forecast must cross dates that "
                "were left out, where the fit holds no values."
            )
        if self.differences:
            remark = f"Give the values before any differencing. {remark}"
        dates = dates[first - len(given) :]
        new = future_values("exog", exog, self.exog_names, columns, dates, remark)
        given[known:] = np.nan
        given[first:] = np.where(np.isnan(given[first:]), new, given[first:])
        return np.nan_to_num(self._made(terms, given))

    def _made(self, terms: list[Term], exog: Array) -> Array:
        """The regressors, given all rows of the user's columns."""
        count, columns = len(exog) - self.reach, _columns(terms)
        process = [term.name for term in terms if _from_process(term)]
        if process and count > len(self.process):
            ahead = len(self.process) - (len(self.exog) - self.reach)
            raise ArgumentError(
                f"The fit holds its DeterministicProcess's terms ({listed(process)}) "
                f"for {max(ahead, 0):,} dates after the data. Ask for no more steps, "
                "or fit the model with these terms as exog, and pass their future "
                "values."
            )
        for step in self.differences:
            exog = exog[step:] - exog[:-step]
        made = np.empty((count, len(terms)))
        for values, term in zip(made.T, terms, strict=True):
            if term.column is not None:
                last = len(exog) - term.lag
                values[:] = exog[last - count : last, columns.index(term.column)]
            elif _from_process(term):
                values[:] = self.process[:count, process.index(term.name)]
            else:
                values[:] = time_columns([term], self.time + np.arange(count))[:, 0]
        return made


def _columns(terms: Sequence[Term]) -> list[int]:
    """The positions of the user's columns that these terms are made of."""
    return sorted({term.column for term in terms if term.column is not None})
