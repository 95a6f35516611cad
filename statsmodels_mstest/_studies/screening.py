"""One test, or several, over every column of a table."""

import inspect
from collections.abc import Iterable
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import SpecificationWarning

from .._api import catalog
from .._api.linearity_test import LinearityTest
from .._core import limits
from .._core.aliases import Lags, Seed
from .._core.errors import InputError, warn
from .._core.formatting import listed, show
from .._core.monte_carlo import LEVEL
from .._core.workers import split
from .._inputs import arguments
from .._inputs.autoreg import autoreg_recipe
from .._inputs.date_columns import Dates
from .._inputs.exclusion import Exclude, excluded_rows, exclusion_notes
from .._inputs.tables import to_frame
from .._inputs.timeline import read_timeline
from .._results.notes import on_lacking
from .batch import adjust, checked_correction, warn_of_few_reps, warn_of_troubles
from .columns import ColumnOutcome, read_columns, run_on_columns, sets_dates_aside

_MAX_NAMED = 5
_DEFAULT_CORRECTION = "fdr_bh"


class _PlannedTest(NamedTuple):
    """A test to run on every column."""

    method: str
    options: dict[str, Any]
    reps: int


def screen(
    frame: pd.DataFrame,
    lags: Lags = 4,
    method: catalog.Methods = "lmc",
    correction: str | None = _DEFAULT_CORRECTION,
    *,
    trend: str = "c",
    seasonal: bool = False,
    period: int | None = None,
    exclude: Exclude = None,
    dates: Dates = None,
    date_format: str | None = None,
    adjusted: bool = False,
    rng: Seed = None,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run one test, or several, on every column of a DataFrame.

    Parameters
    ----------
    frame : DataFrame
        Of pandas, polars or Arrow, with a series in each column.
        They may start and end on different dates.
    lags : int, list of int or None
        The lags of every column's model, as in AutoReg.
    method : str, list of str or mapping
        The name of a test of `LinearityTest`. Prefer "changes": the default assumes
        normal errors, and warns of that when it rejects. For several tests, pass a
        list of names, or a mapping from name to options, as in `LinearityTest.report`.
    correction : str or None
        A method of ``statsmodels.stats.multitest.multipletests``, or None. It corrects
        each statistic's p-values for the number of series, not of tests.
    trend, seasonal, period
        As in AutoReg.
    exclude : label, slice of labels, list of either, or Boolean mask, optional
        Dates to leave out of every column. Their values may be missing.
    dates, date_format
        As in `LinearityTest.from_formula`. The rows are sorted by their dates.
    adjusted : bool
        With several tests, whether the table holds the corrected p-values in place of
        each series' own. With one name, the table always has both.
    rng, n_jobs, progress
        As in `LinearityTest.lmc`.
    **options
        Arguments of every test, such as `reps` or `exact`. A mapping's options
        override them.

    Returns
    -------
    DataFrame
        A row for each column but the dates. ``attrs`` holds the seed, notes on the
        whole table, and by column the cautions, the dates set_aside and what was added.

        With one name, the columns are nobs, the main statistic and pvalue,
        pvalue_adjusted, and error: why the column could not be tested, or missing if
        it was. A test that leaves out extreme dates names them in set_aside, and
        in added the lags, seasons or trend that it gave a column's model. "changes"
        adds the verdicts mean, slopes and variance; the first break of each, such as
        mean_date; and each row's p-value, such as mean_break, beside the corrected one
        that gave the verdict, mean_break_adjusted.

        With a list or a mapping, the columns are ``(test, row)`` and hold p-values.
        Where one is missing, ``attrs["errors"]`` has the reason.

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
    >>> table = mst.screen(np.log(levels).diff(), 4, ["lmc", "permutation"], rng=0)
    >>> table.columns.tolist()
    [('lmc', 'min'), ('lmc', 'prod'), ('permutation', 'persistence')]
    """
    frame = to_frame(frame, "frame")
    correction, seed = checked_correction(correction), arguments.seed(rng)
    adjusted = arguments.flag("adjusted", adjusted)
    plan = _plan(method, {"rng": seed, "progress": False} | options)
    workers = arguments.workers(n_jobs, progress)
    time = read_timeline(frame, dates, date_format).with_gaps()
    excluded = excluded_rows(exclude, time)
    if not len(series := np.delete(np.arange(frame.shape[1]), time.columns)):
        raise InputError("The table holds only dates. Pass the columns of numbers too.")
    frame = time.arrange_table(frame.iloc[:, series])
    names = frame.columns.copy()

    recipe = autoreg_recipe(time, lags, trend, seasonal, period=period)
    columns, unread = read_columns(frame, time, excluded, recipe)
    outcomes: dict[str, list[ColumnOutcome]] = {}
    exact = all(test.options.get("exact") for test in plan.values())
    for label, test in plan.items():
        # All tests have the same model, so the first checks it for the rest.
        run = partial(run_on_columns, test.method, test.options, not outcomes, exact)
        size = catalog.TESTS[test.method].columns_per_task
        shares = split(len(columns), size) if columns else []
        tasks = [partial(run, columns[share.start : share.stop]) for share in shares]
        found = dict(unread)
        for part in workers.run(tasks, "Columns"):
            found.update(part)
        outcomes[label] = [found[position] for position in range(len(names))]

    by_series = list(zip(*outcomes.values(), strict=True))
    added = [max((x.added for x in tests), key=len) for tests in by_series]
    cautions = _cautions(names, by_series)
    warn_of_troubles(sum(x.had_failures for each in outcomes.values() for x in each))
    aside = _dates_set_aside(outcomes.values())
    notes = exclusion_notes(time, excluded, excluded, ())
    if isinstance(method, str):
        table = _one_test_table(names, plan[method], outcomes[method], correction)
        if aside is not None:
            for name, cells in ("set_aside", aside), ("added", added):
                texts = [", ".join(x) or None for x in cells]
                table[name] = pd.Series(texts, dtype=object).set_axis(names)
    else:
        correction = _correction_in_use(correction, adjusted)
        table = _pvalue_table(names, plan, outcomes, correction)
        table.attrs["errors"] = _errors(names, outcomes)
        how = f"corrected by {correction}" if correction else "not corrected"
        notes.append(f"The p-values are {how} for the number of series.")
    notes += _normal_errors_notes(outcomes, correction)
    table.attrs.update(
        seed=seed,
        cautions=cautions,
        notes=list(map(str, notes)),
        set_aside={str(n): x for n, x in zip(names, aside or [], strict=False) if x},
        added={str(n): x for n, x in zip(names, added, strict=True) if x},
    )
    return table


def _plan(methods: catalog.Methods, common: dict[str, Any]) -> dict[str, _PlannedTest]:
    """The tests by label, after a check that each takes its options."""
    plan, exact = {}, common.pop("exact", False)
    for label, (method, own) in catalog.methods(methods, exact).items():
        options = common | own
        call = inspect.signature(getattr(LinearityTest, method)).bind(None, **options)
        call.apply_defaults()
        reps = arguments.integer("reps", call.arguments["reps"], 1, limits.REPS)
        plan[label] = _PlannedTest(method, options, reps)
    return plan


def _correction_in_use(correction: str | None, adjusted: bool) -> str | None:
    """The correction of a table of several tests, which has one p-value in a cell."""
    if not adjusted and correction not in (None, _DEFAULT_CORRECTION):
        warn(
            "With several tests the table holds each series' own p-values. Pass "
            f"adjusted=True to apply correction={correction!r}.",
            SpecificationWarning,
        )
    return correction if adjusted else None


def _one_test_table(
    names: pd.Index,
    test: _PlannedTest,
    outcomes: list[ColumnOutcome],
    correction: str | None,
) -> pd.DataFrame:
    """The main statistic of each series, and the columns that the test adds."""
    table = pd.DataFrame(outcomes, names)[["nobs", "statistic", "pvalue", "error"]]
    table = table.astype({"nobs": "Int64", "error": object})
    corrected = adjust(table["pvalue"].to_numpy(), correction)
    warn_of_few_reps(corrected, correction, test.reps)
    table.insert(3, "pvalue_adjusted", corrected)
    if more_columns := catalog.TESTS[test.method].more_columns:
        correct = partial(adjust, correction=correction)
        for name, column in more_columns(
            [x.results for x in outcomes], correct
        ).items():
            table[name] = column.set_axis(table.index)
    return table


def _pvalue_table(
    names: pd.Index,
    plan: dict[str, _PlannedTest],
    outcomes: dict[str, list[ColumnOutcome]],
    correction: str | None,
) -> pd.DataFrame:
    """Every p-value of every test, with a row for each series."""
    columns = {}
    for label, each in outcomes.items():
        pvalues = [dict(x.pvalues) for x in each]
        # A short series may lack some rows, so the fullest results set their order.
        rows = [row for x in sorted(pvalues, key=len, reverse=True) for row in x]
        for row in dict.fromkeys(rows or [""]):
            own = np.array([x.get(row, np.nan) for x in pvalues])
            columns[label, row] = corrected = adjust(own, correction)
        warn_of_few_reps(corrected, correction, plan[label].reps)
    return pd.DataFrame(columns, names).rename_axis(columns=["test", "row"])


def _dates_set_aside(
    outcomes: Iterable[list[ColumnOutcome]],
) -> list[tuple[str, ...]] | None:
    """For each series, the extreme dates that some test left out; None if none can."""
    by_series: list[list[Any]] = [
        [x.results for x in tests if sets_dates_aside(x.results)]
        for tests in zip(*outcomes, strict=True)
    ]
    if not any(by_series):
        return None
    return [
        tuple(dict.fromkeys(show(date) for x in results for date in x.set_aside))
        for results in by_series
    ]


def _cautions(
    names: pd.Index, by_series: list[tuple[ColumnOutcome, ...]]
) -> dict[str, tuple[str, ...]]:
    """The cautions by column, with one warning for them all."""
    cautions = [first.cautions for first, *_ in by_series]
    for i, tests in enumerate(by_series):
        if (lacks := tests[0].lacks) and any(x.added != lacks for x in tests):
            cautions[i] += (str(on_lacking(lacks)),)
    flagged = [i for i, said in enumerate(cautions) if said]
    if flagged:
        warn(
            f"{len(flagged)} of the columns ({listed(names[flagged], _MAX_NAMED)}) "
            "come with a caution; all are in the result's attrs['cautions']. "
            f"The first: {cautions[flagged[0]][0]}",
            SpecificationWarning,
        )
    return {str(names[i]): cautions[i] for i in flagged}


def _errors(
    names: pd.Index, outcomes: dict[str, list[ColumnOutcome]]
) -> dict[str, dict[str, str]]:
    """Why p-values are missing, by column and test, with one warning for them all."""
    errors: dict[str, dict[str, str]] = {}
    for label, each in outcomes.items():
        for name, outcome in zip(names, each, strict=True):
            if outcome.error:
                errors.setdefault(str(name), {})[str(label)] = outcome.error
    if errors:
        first = next(reason for x in errors.values() for reason in x.values())
        warn(
            f"{len(errors)} of the columns ({listed(list(errors), _MAX_NAMED)}) lack "
            "some p-values; the reasons are in the result's attrs['errors']. "
            f"The first: {first}",
            SpecificationWarning,
        )
    return errors


def _normal_errors_notes(
    outcomes: dict[str, list[ColumnOutcome]], correction: str | None
) -> list[str]:
    """A note for each test that assumes normal errors and has rejected.

    They are warnings too, unless the table also shows a test that does not assume that.
    """
    notes = []
    for label, each in outcomes.items():
        rejected = adjust(np.array([x.pvalue for x in each]), correction) <= LEVEL
        if count := sum(x.assumes_normal for x in compress(each, rejected)):
            notes.append(
                f"{label} rejects for {count} of the columns, but it assumes normal "
                "errors: heavy tails or an outlier can cause that too. "
                'method="changes" allows for them.'
            )
    tested = (x for each in outcomes.values() for x in each if not x.error)
    if notes and all(x.assumes_normal for x in tested):
        warn(notes[0], SpecificationWarning)
    return notes
