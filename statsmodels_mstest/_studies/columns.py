"""Running one test on each column of a table."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._api import catalog
from .._core.arrays import Array
from .._core.error_nulls import NORMAL
from .._core.errors import ArgumentError, InputError
from .._inputs.dataset import Dataset, Recipe, Table
from .._inputs.sample import Sample
from .._inputs.tables import to_floats
from .._inputs.timeline import Timeline
from .._results.base import MonteCarloResults
from .._results.notes import COUNTS
from .batch import BatchTest


class ColumnOutcome(NamedTuple):
    """What one test gave for one column, or the `error` that kept it from running."""

    nobs: int | None = None
    statistic: float = np.nan
    pvalue: float = np.nan
    error: str | None = None
    pvalues: tuple[tuple[str, float], ...] = ()  # each row's name and p-value
    cautions: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()  # what the check of the model finds, in words
    added: tuple[str, ...] = ()  # and what this test has added
    had_failures: bool = False  # whether some simulated statistic was not computed
    assumes_normal: bool = False
    results: MonteCarloResults | None = None  # if the table needs more of them


def read_columns(
    frame: pd.DataFrame, time: Timeline, excluded: Array, recipe: Recipe
) -> tuple[list[tuple[int, Dataset]], dict[int, ColumnOutcome]]:
    """The usable columns by position, with equal spans together; the others' errors.

    The work with dates is done here, and none by the workers: pandas changes the
    warning filters as it goes, and on threads it may fail to put them back.
    """
    columns, failed, _ = [], {}, time.seasons
    for position, (name, cells) in enumerate(frame.items()):
        try:
            y = to_floats(cells.mask(excluded) if excluded.any() else cells)
            table = Table.of(time, y[:, None], excluded)
            first_time = 1 - int(np.isnan(y).argmin())
            own = replace(recipe, names=(str(name),), first_time=first_time)
            columns.append((position, Dataset.of(table, own)))
        except InputError as error:
            failed[position] = ColumnOutcome(error=str(error))
    return sorted(columns, key=lambda x: (len(x[1].y), x[1].start)), failed


def run_on_columns(
    method: str,
    options: dict[str, Any],
    check_model: bool,
    exact: bool,
    columns: list[tuple[int, Dataset]],
) -> dict[int, ColumnOutcome]:
    """Test each column, and with `check_model` gather its cautions.

    `exact` says that all tests of the table are, and so allow for a unit root.
    """
    outcomes: dict[int, ColumnOutcome] = {}
    shared: dict[Any, Any] = {}
    for position, data in columns:
        cautions: tuple[str, ...] = ()
        lacks: tuple[str, ...] = ()
        try:
            sample = Sample.of(data, described=False)
            if check_model:
                cautions = _cautions(sample, exact)
                lacks = sample.addition.phrases if sample.addition else ()
            test = BatchTest(sample, shared)
            results = getattr(test, method)(**options)
        except ArgumentError:
            raise
        except InputError as error:
            outcomes[position] = ColumnOutcome(error=str(error), cautions=cautions)
        else:
            pvalues = results._row_pvalues()
            more = catalog.TESTS[method].more_columns or sets_dates_aside(results)
            outcomes[position] = ColumnOutcome(
                results.nobs,
                results.statistic,
                pvalues[-1][1],
                pvalues=pvalues,
                cautions=cautions,
                lacks=lacks,
                added=results.added,
                had_failures=bool(test.troubled),
                assumes_normal=results._row_errors()[-1] == NORMAL.name,
                results=results if more else None,
            )
    return outcomes


def sets_dates_aside(results: MonteCarloResults | None) -> bool:
    """Whether these results list the extreme dates that their test left out."""
    return hasattr(type(results), "set_aside")


def _cautions(sample: Sample, exact: bool) -> tuple[str, ...]:
    """What the column's own summary would say against trusting its p-value."""
    cautions = [
        *([sample.unit_root] if sample.unit_root and not exact else []),
        *([COUNTS] if sample.holds_counts else []),
    ]
    return tuple(map(str, cautions))
