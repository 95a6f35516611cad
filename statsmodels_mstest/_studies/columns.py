"""Reading the columns of a table, and running one test on each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._api import catalog
from .._core.arrays import Array
from .._core.error_nulls import NORMAL
from .._core.errors import ArgumentError, InputError
from .._inputs.dates.gaps import trim
from .._inputs.dates.order import DisorderError
from .._inputs.dates.seasons import Seasons, calendar_seasons, count_seasons
from .._inputs.sample import Sample, build_sample
from .._inputs.specification import Specification
from .._inputs.tables.numbers import to_floats, without_text
from .._inputs.tables.timeline import Timeline
from .._results import advice
from .._results.base import MonteCarloResults, assumptions, row_pvalues
from .batch import BatchTest


@dataclass(frozen=True, eq=False)
class _Span:
    """The rows from a column's first value to its last, and what their dates say."""

    rows: slice
    index: pd.Index
    excluded: Array
    cautions: tuple[str, ...]
    period: int | None
    seasons: tuple[Seasons, ...]


class Column(NamedTuple):
    """One series of the table, without the missing values at its ends."""

    position: int
    name: str
    span: _Span
    y: Array


class ColumnOutcome(NamedTuple):
    """What one test gave for one column, or the `error` that kept it from running."""

    nobs: int | None = None
    statistic: float = np.nan
    pvalue: float = np.nan
    error: str | None = None
    pvalues: tuple[tuple[str, float], ...] = ()  # each row's name and p-value
    cautions: tuple[str, ...] = ()
    had_failures: bool = False  # whether some simulated statistic was not computed
    assumes_normal: bool = False
    results: MonteCarloResults | None = None  # if the table needs more of them


def read_columns(
    frame: pd.DataFrame,
    time: Timeline,
    excluded: Array,
    period: int | None,
    infer: bool,
) -> tuple[list[Column], dict[int, ColumnOutcome]]:
    """The usable columns, with equal spans together, and the others' errors.

    All work with pandas is done here, and none by the workers: pandas changes the
    warning filters as it goes, and on threads it may fail to put them back.
    """

    @cache
    def span(start: int, stop: int) -> _Span:
        rows = slice(start, stop)
        cautions, index = time.check(rows), time.index[rows]
        cycle = count_seasons(index) if infer else period
        return _Span(
            rows, index, excluded[rows], cautions, cycle, calendar_seasons(index)
        )

    columns, failed = [], {}
    for position, (name, series) in enumerate(frame.items()):
        try:
            if excluded.any():
                series = without_text(series, excluded).mask(excluded)
            y = to_floats(series)
            rows = trim(np.isnan(y))
            columns.append(
                Column(position, str(name), span(rows.start, rows.stop), y[rows])
            )
        except DisorderError:  # the whole table needs sorting
            raise
        except InputError as error:
            failed[position] = ColumnOutcome(error=str(error))
    return sorted(columns, key=lambda c: (len(c.y), c.span.rows.start)), failed


def run_on_columns(
    model: Callable[..., Specification],
    method: str,
    options: dict[str, Any],
    check_model: bool,
    columns: list[Column],
) -> dict[int, ColumnOutcome]:
    """Test each column, and with `check_model` gather its cautions. Keys are positions.

    `model` makes a specification from a column's dates and seasonal period.
    """
    outcomes, specified = {}, None
    shared: dict[Any, Any] = {}
    for position, name, span, y in columns:
        cautions: tuple[str, ...] = ()
        try:
            if span is not specified:
                terms = model(span.index, period=span.period)
                specification = replace(
                    terms, cautions=span.cautions, excluded=span.excluded
                )
                specified = span
            sample = build_sample(y, name, specification, describe=False)
            if check_model:
                cautions = _cautions(sample, span.seasons)
            test = BatchTest(sample, shared)
            results = getattr(test, method)(**options)
        except ArgumentError:
            raise
        except InputError as error:
            outcomes[position] = ColumnOutcome(error=str(error), cautions=cautions)
        else:
            pvalues = row_pvalues(results)
            more = catalog.TESTS[method].more_columns or sets_dates_aside(results)
            outcomes[position] = ColumnOutcome(
                results.nobs,
                results.statistic,
                pvalues[-1][1],
                pvalues=pvalues,
                cautions=cautions,
                had_failures=bool(test.troubled),
                assumes_normal=assumptions(results)[1][-1] == NORMAL.name,
                results=results if more else None,
            )
    return outcomes


def sets_dates_aside(results: MonteCarloResults | None) -> bool:
    """Whether these results list the extreme dates that their test left out."""
    return hasattr(type(results), "set_aside")


def _cautions(sample: Sample, seasons: tuple[Seasons, ...]) -> tuple[str, ...]:
    """What the column's own summary would say against trusting its p-value."""
    cautions = list(sample.cautions)
    start = sample.data.start  # the sample may have lost its first dates
    seasons = tuple(cycle._replace(codes=cycle.codes[start:]) for cycle in seasons)
    if addition := sample.addition_among(seasons):
        cautions.append(advice.on_addition(addition, 1))
    if sample.holds_counts:
        cautions.append(advice.COUNTS)
    return tuple(map(str, cautions))  # plain strings, as a table's attrs should hold
