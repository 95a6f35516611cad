"""Models that are stated in AutoReg's own options: by a formula, or for an array."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tsa.deterministic import DeterministicProcess

from .._core.aliases import Lags
from .._core.arrays import Array
from .._core.design import check_length
from .._core.errors import ArgumentError
from .._core.formatting import listed
from . import arguments
from .dataset import Dataset, Recipe, Table, check_size, nest_ar_errors
from .date_columns import Dates
from .exclusion import Exclude, excluded_rows
from .formulas import evaluate, raw_columns
from .lagged import adopt_lags
from .spacing import count_seasons, following
from .tables import as_pandas, to_frame
from .terms import TRENDS, Term, named_apart, time_terms, user_terms
from .timeline import Timeline, read_timeline

# A DeterministicProcess's values are kept for so many dates after the sample, or for
# fewer if timestamps do not reach that far.
_HORIZONS = (1000, 100)


def read_table(table: Table, recipe: Recipe) -> Dataset:
    """The dataset of a model as the user stated it, with the lags that it implies."""
    check_size(len(table.time), recipe.lags, len(recipe.terms), len(recipe.names))
    recipe = nest_ar_errors(table, recipe)
    taken = tuple(f"{recipe.names[0]}.L{lag}" for lag in recipe.lags)
    if (terms := named_apart(recipe.terms, taken)) != recipe.terms:
        pairs = zip(recipe.terms, terms, strict=True)
        renamed = listed([f"{a.name} to {b.name}" for a, b in pairs if a != b])
        note = f"A regressor whose name was taken is renamed: {renamed}."
        recipe = replace(recipe, terms=terms, notes=(*recipe.notes, note))
    return Dataset.of(*adopt_lags(table, recipe))


def lag_list(lags: Lags, nobs: int) -> tuple[int, ...]:
    """The lags that an order, or a list of them, stands for."""
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        order = 0 if lags is None else arguments.integer("lags", lags, 0)
        check_length(nobs - order, order + 1)
        return tuple(range(1, order + 1))
    stated = list(islice(lags, nobs))  # any more could not be estimated
    distinct = sorted({arguments.integer("Each of lags", lag, 0) for lag in stated})
    if 0 in distinct or len(distinct) < len(stated):
        raise ArgumentError(f"lags must be positive and distinct, not {stated}.")
    return tuple(distinct)


def process_terms(
    process: DeterministicProcess,
) -> tuple[tuple[Term, ...], dict[str, Array]]:
    """Its terms, and their values in the sample and as far after it as can be had."""
    parts, count = [process.in_sample()], len(process.index)
    for steps in _HORIZONS:
        # Users' own terms may fail in any way, and that must not cost them the test.
        with suppress(Exception):
            if (dates := following(process.index, steps)) is None:
                dates = pd.RangeIndex(count, count + steps)
            parts.append(process.out_of_sample(steps, dates))
            break
    values = {str(name): x.to_numpy(float) for name, x in pd.concat(parts).items()}
    kinds: Any = [
        "constant" if (x == 1).all() else "deterministic" for x in values.values()
    ]
    return tuple(map(Term, values, kinds)), values


def autoreg_recipe(
    time: Timeline,
    lags: Lags,
    trend: str = "c",
    seasonal: bool = False,
    hold_back: int | None = None,
    period: int | None = None,
    missing: str = "none",
    deterministic: DeterministicProcess | None = None,
    **unknown: object,
) -> Recipe:
    """The recipe of ``AutoReg(y, lags, ...)`` without regressors, for a y on `time`.

    AutoReg itself is not called: it warns of any index that it cannot forecast
    from, and warnings cannot be silenced safely while other threads run.
    """
    valid = ("trend", "seasonal", "period", "exog", "hold_back", "deterministic")
    for name in unknown.keys() - {"old_names"}:
        arguments.choice("option of AutoReg", name, valid)
    # All three follow one rule here: missing ends are trimmed, and gaps are refused.
    arguments.choice("missing", str(missing).lower(), ("none", "drop", "raise"))
    check_length(len(time), 1)
    recipe = Recipe(("y",), lag_list(lags, len(time)))
    if hold_back is not None:
        hold_back = arguments.integer("hold_back", hold_back, recipe.order)
    powers = TRENDS[arguments.choice("trend", str(trend).lower(), list(TRENDS))]
    if not arguments.flag(
        "seasonal", bool(seasonal) if seasonal in (0, 1) else seasonal
    ):
        period = None
    elif period is None:
        period = count_seasons(time.dates)
    else:
        period = arguments.integer("period", period, 2)
        check_size(len(time), recipe.lags, period)
    recipe = replace(recipe, terms=time_terms(powers, period), hold_back=hold_back or 0)
    if deterministic is not None:
        if not isinstance(deterministic, DeterministicProcess) or 1 in powers or period:
            raise ArgumentError(
                "deterministic must be a DeterministicProcess, and hold any trend and "
                "seasons itself."
            )
        if len(deterministic.index) != len(time) or time.rows is not None:
            deterministic = deterministic.apply(time.index)
        terms, process = process_terms(deterministic)
        recipe = replace(recipe, terms=terms, process=process)
    return recipe


def with_exog(recipe: Recipe, names: Iterable[object], exog: Array) -> Recipe:
    """The recipe with a term for each of the user's regressors."""
    terms = user_terms(names, exog)
    exog_names = tuple(term.name for term in terms)
    return replace(recipe, exog_names=exog_names, terms=recipe.terms + terms)


def numeric_columns(
    name: str, values: ArrayLike, stem: str, first: int
) -> tuple[Array, list[str]]:
    """Regressors as a matrix, with their names; by default a `stem` and a number."""
    values = as_pandas(values)
    array = arguments.numbers(name, values)
    if array.ndim not in (1, 2):
        raise ArgumentError(f"{name} must have a row for each date.")
    array = np.atleast_2d(array.T).T
    own = (
        pd.DataFrame(values).columns
        if hasattr(values, "iloc")
        else range(array.shape[1])
    )
    return array, [
        f"{stem}{i + first}" if x == i else str(x) for i, x in enumerate(own)
    ]


def read_formula(
    formula: str,
    data: object,
    lags: Lags,
    namespace: Mapping[str, Any],
    exclude: Exclude = None,
    dates: Dates = None,
    date_format: str | None = None,
    **options: Any,
) -> Dataset:
    """The dataset that `formula` describes; `options` are AutoReg's."""
    if not isinstance(formula, str) or not all(map(str.strip, formula.partition("~"))):
        raise ArgumentError(
            f"formula must be text of the form 'y ~ x' or 'y ~ 1', not {formula!r}."
        )
    if "exog" in options:
        raise ArgumentError("Put regressors on the formula's right side, not in exog.")
    frame = to_frame(data, "data")
    time = read_timeline(frame, dates, date_format).with_gaps()
    excluded = excluded_rows(exclude, time)
    raw = raw_columns(formula, frame, time, excluded, namespace)
    names, values, lost = evaluate(formula, raw, namespace, excluded, frame)
    kept = [i for i, name in enumerate(names) if name != "Intercept" or not i]
    table = Table.of(time, values[:, kept], excluded, lost[:, kept], raw=raw)

    # As in statsmodels, an incomplete first row is not even a lag, and t starts later.
    lead = table.first_complete_row()
    constant = len(kept) < len(names) and options.get("deterministic") is None
    options.setdefault("trend", "c" if constant else "n")
    recipe = autoreg_recipe(time[lead:] if lead else time, lags, **options)
    recipe = replace(
        with_exog(recipe, [names[i] for i in kept[1:]], table.values[:, 1:]),
        names=names[:1],
        first_time=1 - lead,
        hold_back=recipe.hold_back and lead + recipe.hold_back,
        date_format=date_format,
    ).of_formula(formula, frame, table)
    return read_table(table, recipe)


def bare_model(
    nobs: int, lags: Lags, exog: Any = None, **options: Any
) -> tuple[Recipe, Array]:
    """The recipe and the regressors of ``AutoReg(y, lags, ...)``, for an array y."""
    recipe = autoreg_recipe(Timeline.numbered(nobs), lags, **options)
    if exog is None:
        return recipe, np.empty((nobs, 0))
    values, names = numeric_columns("exog", exog, "x", 1)
    if len(values) != nobs:
        raise ArgumentError(
            f"exog must have a row for each of the {nobs} observations."
        )
    return with_exog(recipe, names, values), values


def read_array(y: Array, recipe: Recipe, exog: Array) -> Dataset:
    """The dataset of a `bare_model`, for a column of `y` for each series."""
    if (q := y.shape[1]) > 1:
        if len(recipe.lags) < recipe.order:
            raise ArgumentError(
                "For several series, lags must be one number, as in VAR."
            )
        recipe = replace(recipe, names=tuple(f"y{i + 1}" for i in range(q)))
    time, excluded = Timeline.numbered(len(y)), np.zeros(len(y), dtype=bool)
    return read_table(Table.of(time, np.hstack([y, exog]), excluded), recipe)
