"""One test over every column of a table."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import PrecisionWarning, SpecificationWarning

from ..api import catalog
from ..api.linearity_test import LinearityTest
from ..core import limits
from ..core.aliases import Lags, Seed
from ..core.arrays import Array
from ..core.error_nulls import NORMAL
from ..core.errors import ArgumentError, InputError, warn
from ..core.formatting import listed
from ..core.monte_carlo import LEVEL, reps_needed, smallest_pvalue
from ..core.workers import split
from ..inputs import arguments
from ..inputs.dates.exclusion import Exclude, exclusion_notes
from ..inputs.dates.gaps import trim
from ..inputs.dates.order import DisorderError, unchecked_dates
from ..inputs.dates.seasons import Seasons, calendar_seasons, count_seasons
from ..inputs.sample import Sample, build_sample
from ..inputs.specification import Specification, specify
from ..inputs.tables.frames import Dates, refuse_misread, to_frame
from ..inputs.tables.numbers import to_floats, without_text
from ..inputs.tables.timeline import Timeline, timeline
from ..results import advice
from ..results.base import MonteCarloResults, assumptions
from .batch import BatchTest, warn_of_troubles

_MAX_NAMED = 5


@dataclass(frozen=True, eq=False)
class _Span:
    """The rows from a column's first value to its last, and what their dates say."""

    rows: slice
    index: pd.Index
    excluded: Array
    cautions: tuple[str, ...]
    period: int | None
    seasons: tuple[Seasons, ...]


class _Column(NamedTuple):
    position: int
    name: str
    span: _Span
    y: Array


class _Row(NamedTuple):
    nobs: int | None = None
    statistic: float = np.nan
    pvalue: float = np.nan
    error: str | None = None
    cautions: tuple[str, ...] = ()
    troubled: int = 0
    assumes_normal: bool = False
    results: MonteCarloResults | None = None  # if the table needs more of them


def _read_columns(
    frame: pd.DataFrame,
    time: Timeline,
    excluded: Array,
    period: int | None,
    infer: bool,
) -> tuple[list[_Column], dict[int, _Row]]:
    """The usable columns, with equal spans together, and the rows of the others.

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
                _Column(position, str(name), span(rows.start, rows.stop), y[rows])
            )
        except DisorderError:  # the whole table needs sorting
            raise
        except InputError as error:
            failed[position] = _Row(error=str(error))
    return sorted(columns, key=lambda c: (len(c.y), c.span.rows.start)), failed


def _test_columns(
    model: Callable[..., Specification],
    method: str,
    options: dict[str, Any],
    columns: list[_Column],
) -> dict[int, _Row]:
    rows, specified = {}, None
    shared: dict[Any, Any] = {}
    for position, name, span, y in columns:
        try:
            if span is not specified:
                terms = model(span.index, period=span.period)
                specification = replace(
                    terms, cautions=span.cautions, excluded=span.excluded
                )
                specified = span
            sample = build_sample(y, name, specification, describe=False)
            test = BatchTest(sample, shared)
            results = getattr(test, method)(**options, progress=False)
        except ArgumentError:
            raise
        except InputError as error:
            rows[position] = _Row(error=str(error))
        else:
            rows[position] = _Row(
                results.nobs,
                results.statistic,
                results.pvalue,
                cautions=_cautions(sample, span.seasons),
                troubled=test.troubled,
                assumes_normal=assumptions(results)[1][-1] == NORMAL.name,
                results=results if catalog.TESTS[method].more_columns else None,
            )
    return rows


def _cautions(sample: Sample, seasons: tuple[Seasons, ...]) -> tuple[str, ...]:
    """What the column's own summary would say against trusting its p-value."""
    cautions = list(sample.cautions)
    start = sample.specification.start  # the sample may have lost its first dates
    seasons = tuple(cycle._replace(codes=cycle.codes[start:]) for cycle in seasons)
    if addition := sample.addition_among(seasons):
        cautions.append(advice.on_addition(addition, 1))
    if sample.holds_counts:
        cautions.append(advice.COUNTS)
    return tuple(cautions)


def _normal_errors_notes(method: str, rows: list[_Row], adjusted: Array) -> list[str]:
    """A note and a warning, if a test that heavy tails fool has rejected."""
    count = sum(row.assumes_normal for row in compress(rows, adjusted <= LEVEL))
    if not count:
        return []
    note = (
        f"{method} rejects for {count} of the columns, but it assumes normal errors: "
        'heavy tails or an outlier can cause that too. method="changes" allows for '
        'them, and so does "omnibus".'
    )
    warn(note, SpecificationWarning)
    return [note]


def _warn_of_columns(names: pd.Index, rows: list[_Row]) -> None:
    flagged = [i for i, row in enumerate(rows) if row.cautions]
    if flagged:
        warn(
            f"{len(flagged)} of the columns ({listed(names[flagged], _MAX_NAMED)}) "
            "come with a caution; all are in the result's attrs['cautions']. "
            f"The first: {rows[flagged[0]].cautions[0]}",
            SpecificationWarning,
        )
    warn_of_troubles(sum(row.troubled for row in rows))


def _adjust(pvalues: Array, correction: str | None) -> Array:
    """Correct the p-values of the columns that could be tested."""
    from statsmodels.stats.multitest import multipletests

    tested, adjusted = ~np.isnan(pvalues), pvalues.copy()
    if correction is not None and tested.any():
        with np.errstate(divide="ignore"):
            adjusted[tested] = multipletests(pvalues[tested], method=correction)[1]
    return adjusted


def _warn_of_few_reps(adjusted: Array, correction: str | None, reps: int) -> None:
    tested = int(np.isfinite(adjusted).sum())
    if not tested or (adjusted <= LEVEL).any():
        return
    # The smallest p-value there can be, with no help from the other columns.
    lone = _adjust(np.r_[smallest_pvalue(reps), np.ones(tested - 1)], correction)[0]
    if lone > LEVEL * (1 + 1e-12):
        warn(
            f"reps={reps} is too small for {tested} columns: no adjusted p-value "
            f"reaches 5%, and that of a lone switching column could not fall below "
            f"{lone:.3g}. Raise reps to {reps_needed(LEVEL / tested)} or more.",
            PrecisionWarning,
        )


def _correction(name: str | None) -> str | None:
    from statsmodels.stats.multitest import multitest_alias, multitest_methods_names

    if name is None or (isinstance(name, str) and name.lower() in multitest_alias):
        return name
    known = [a for a in multitest_alias if a not in multitest_methods_names or "_" in a]
    return arguments.choice("correction", name, known, "None")


def screen(
    frame: pd.DataFrame,
    lags: Lags = 4,
    method: str = "lmc",
    correction: str | None = "fdr_bh",
    *,
    trend: str = "c",
    seasonal: bool = False,
    period: int | None = None,
    exclude: Exclude = None,
    dates: Dates = None,
    rng: Seed = None,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run one test on every column of a DataFrame.

    Parameters
    ----------
    frame : DataFrame
        Of pandas, polars or Arrow, with a series in each column.
        They may start and end on different dates.
    lags : int, list of int or None
        The lags of every column's model, as in AutoReg.
    method : str
        The name of one of the tests of `LinearityTest`. Prefer "changes": the default
        assumes normal errors, and warns of that when it rejects.
    correction : str or None
        A method of ``statsmodels.stats.multitest.multipletests``, or None.
    trend, seasonal, period
        As in AutoReg.
    exclude : label, slice of labels, list of either, or Boolean mask, optional
        Dates to leave out of every column. Their values may be missing.
    dates : column name, list of names or False, optional
        The column that holds the dates, or such a pair as ``["year", "quarter"]``.
        By default we look for one if the index holds none; False looks for none.
    rng, n_jobs, progress
        As in `LinearityTest.lmc`.
    **options
        The test's own arguments, such as `reps`.

    Returns
    -------
    DataFrame
        A row for each column but the dates, with nobs, the headline statistic and
        pvalue, pvalue_adjusted, and error: why the column could not be tested, or
        missing if it was. "changes" adds the verdicts mean, slopes and variance, from
        p-values corrected row by row, and mean_date, slopes_date and variance_date:
        the first break, if that is the verdict. ``attrs`` holds the seed, the
        cautions by column, and notes on the whole table.

    See Also
    --------
    LinearityTest.from_formula : One column, with regressors and a full summary.

    Notes
    -----
    Every column gets the same seed, so its p-value is the one that it would get
    alone. The columns' Monte Carlo errors are then dependent, and do not average
    out. The correction counts only the columns that could be tested.

    Examples
    --------
    >>> import numpy as np
    >>> import statsmodels.api as sm
    >>> import statsmodels_mstest as mst
    >>> levels = sm.datasets.macrodata.load_pandas().data[["realgdp", "realcons"]]
    >>> table = mst.screen(np.log(levels).diff(), 4, "changes", reps=99, rng=0)
    >>> table["mean"].to_dict()
    {'realgdp': 'none', 'realcons': 'none'}
    """
    frame = to_frame(frame, "frame")
    method = arguments.choice("method", method, catalog.METHODS)
    correction, seed = _correction(correction), arguments.seed(rng)
    workers = arguments.workers(n_jobs, progress)
    call = inspect.signature(getattr(LinearityTest, method)).bind(None, **options)
    call.apply_defaults()
    reps = arguments.integer("reps", call.arguments["reps"], 1, limits.REPS)
    refuse_misread(frame)
    time = timeline(frame, dates)
    excluded = time.excluded(exclude)
    if len(time.columns) == frame.shape[1]:
        raise InputError("The table holds only dates. Pass the columns of numbers too.")
    series = np.delete(np.arange(frame.shape[1]), time.columns)
    frame = (frame.iloc[:, series] if time.columns else frame).set_axis(time.index)

    infer = bool(seasonal) and period is None
    columns, found = _read_columns(frame, time, excluded, period, infer)
    model = partial(specify, lags=lags, trend=trend, seasonal=seasonal)
    test = partial(_test_columns, model, method, options | {"rng": seed})
    size = catalog.TESTS[method].columns_per_task
    shares = split(len(columns), size) if columns else []
    tasks = [partial(test, columns[share.start : share.stop]) for share in shares]
    for part in workers.run(tasks, "Columns"):
        found.update(part)

    rows = [found[position] for position in range(frame.shape[1])]
    _warn_of_columns(frame.columns, rows)
    table = pd.DataFrame(rows, frame.columns.copy())[
        ["nobs", "statistic", "pvalue", "error"]
    ]
    table = table.astype({"nobs": "Int64", "error": object})
    adjusted = _adjust(table["pvalue"].to_numpy(), correction)
    _warn_of_few_reps(adjusted, correction, reps)
    table.insert(3, "pvalue_adjusted", adjusted)
    if more_columns := catalog.TESTS[method].more_columns:
        correct = partial(_adjust, correction=correction)
        for name, column in more_columns(
            [row.results for row in rows], correct
        ).items():
            table[name] = column.set_axis(table.index)
    cautions = {
        str(n): r.cautions for n, r in zip(frame, rows, strict=True) if r.cautions
    }
    notes = exclusion_notes(excluded, excluded, time.index, ())
    notes += [*time.notes, *unchecked_dates(time.index)]
    notes += _normal_errors_notes(method, rows, adjusted)
    table.attrs.update(seed=seed, cautions=cautions, notes=notes)
    return table
