"""Reading AutoReg and ARDL models: their data and specification, not their fit."""

import numpy as np
import pandas as pd
from statsmodels.tsa.ar_model import AutoReg, AutoRegResults
from statsmodels.tsa.ardl import ARDL

from ..._core.arrays import Array
from ..dates.exclusion import Exclude, reached
from ..dates.gaps import Rows
from ..sample import Sample, build_sample
from ..source import Source
from ..terms import TRENDS, Term, process_terms, time_columns, time_terms, user_terms
from .fitted import one_column, read_rows, specification_of, with_unused_rows


def _distributed_lags(
    model: ARDL, columns: Array, names: list[str]
) -> tuple[list[Term], Array, list[str]]:
    """The terms for an ARDL's `columns`, and the regressors behind them, by name."""
    original = model.data.orig_exog
    # ARDL keys the columns of a DataFrame by name, and any others by position.
    keys = given = pd.DataFrame(original).columns.tolist()
    if not isinstance(original, pd.DataFrame):
        keys = list(range(len(given)))
        given = [f"x{key}" if x == key else x for key, x in enumerate(given)]
    pairs = [(keys.index(x), k) for x, lags in model.dl_lags.items() for k in lags]
    for name in names[len(pairs) :]:  # those in fixed=
        pairs.append((len(given), 0))
        given.append(name)
    exog = np.full((len(model.endog), len(given)), np.nan)
    for (column, lag), values in zip(pairs, columns.T, strict=True):
        exog[len(exog) - len(values) - lag : len(exog) - lag, column] = values
    terms = [
        Term(name, "regressor", *pair) for name, pair in zip(names, pairs, strict=True)
    ]
    return terms, exog, list(map(str, given))


def _regressors(
    model: AutoReg, first: int, rows: Rows
) -> tuple[tuple[Term, ...], Source]:
    """The user's regressors, which are the model's from the `first` on."""
    exog, names = model._x[:, first:], list(map(str, model.exog_names[first:]))
    lagged = None
    if isinstance(model, ARDL):
        lagged, exog, names = _distributed_lags(model, exog, names)
    exog = with_unused_rows(rows.blanked(exog), model.data.exog, rows)
    terms = user_terms(names, exog)
    if lagged is not None:
        kinds = {term.column: term.kind for term in terms}
        terms = tuple(term._replace(kind=kinds[term.column]) for term in lagged)
    return terms, Source(exog, tuple(names))


def read_autoreg(results: AutoRegResults, exclude: Exclude) -> Sample:
    """The sample behind an AutoReg or an ARDL."""
    model = results.model
    y, lags = one_column(model.endog), tuple(model.ar_lags or ())
    rows = read_rows(model, len(y), exclude)
    # The regressors are the deterministic terms, the lags, then the others.
    regressors, in_sample = model._x, model._deterministics.in_sample()
    held_back, count = len(y) - len(regressors), in_sample.shape[1]
    # `endog` shares the user's memory. These are copies, made when the model was.
    y[held_back:] = np.ravel(
        model._endog[held_back:] if isinstance(model, ARDL) else model._y
    )
    for column, lag in enumerate(lags, count):
        y[held_back - lag : len(y) - lag] = regressors[:, column]

    others, source = _regressors(model, count + len(lags), rows)
    if model._user_deterministic:
        terms, values = process_terms(in_sample), rows.spread(regressors[:, :count])
        source = source._replace(process=model._deterministics)
    else:
        # statsmodels' time index for trend and seasons does not count dropped rows,
        # which shifts the seasons after a gap. Ours counts every date.
        period = model.period if model.seasonal else None
        terms = time_terms(TRENDS[model.trend], period)
        values = time_columns(terms, np.arange(1, len(rows.index) + 1))
    fixed = np.hstack([values, rows.spread(regressors[:, count + len(lags) :])])
    largest = max([*lags, *(term.lag for term in others)], default=0)
    source = source._replace(hold_back=held_back if held_back > largest else 0)
    specification = specification_of(
        results,
        rows,
        lags,
        fixed[rows.kept[held_back] :],
        (*terms, *others),
        source,
        derived_regressors=reached(rows.excluded, {term.lag for term in others}),
        interface="AutoReg",
    )
    return build_sample(rows.spread(y), str(model.endog_names), specification)
