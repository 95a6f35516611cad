"""Taking new observations: those that continue a sample, or another sample."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import SpecificationWarning

from ..._core.arrays import Array
from ..._core.design import dates_kept
from ..._core.errors import ArgumentError, InputError, warn
from ..._core.formatting import counted, listed, show
from .. import arguments
from ..dates.exclusion import (
    Exclude,
    as_arguments,
    excluded_dates,
    exclusion_notes,
    offer,
    widen,
)
from ..dates.gaps import trim
from ..dates.order import check_dates, unchecked_order_notes
from ..foreign import as_pandas
from ..source import Formula, Source, differenced, rows_between
from ..specification import check_size
from ..suspects import missing_value_codes
from .formulas import for_storage, joined, with_rows
from .new_dates import appended, offset, same_spacing
from .request import ValuesRequest
from .row_labels import RowLabels
from .variables import Variables

if TYPE_CHECKING:
    from .model_data import ModelData

_RESTARTED = (
    "The new data have no dates to compare with the fit's, so for trends and seasons "
    "their first row stands for the first row of the fit's data."
)
_RAW_PAST = " A formula's difference or lag needs the raw column's past too."


class _NewRows(NamedTuple):
    """What the user gave, with a row for each new date; NaN at excluded ones."""

    labels: RowLabels  # they end with the new dates
    names: tuple[str, ...]  # of the series, before any differences
    endog: Array
    exog: Array  # the columns in use
    tvtp: Array
    excluded: Array  # the dates that the user named
    # The dates at which a formula computes endog, or exog, from excluded ones.
    derived_series: Array
    derived_regressors: Array
    formula: Formula | None


def _incomplete(values: Array) -> Array:
    """The rows with a missing or infinite value."""
    return np.asarray(~np.isfinite(values).all(axis=1))


def _endog_variables(data: "ModelData") -> Variables:
    """What the argument `endog` holds: the series as the user's model took it."""
    source, names = data.source, data.names
    known = rows_between(data.y, -data.start, len(data.y))
    if source.levels is not None:
        names, known = (str(source.levels.name),), source.levels.to_numpy()[:, None]
    columns = tuple(range(len(names)))
    return Variables(
        "endog", names, columns, source.made_up_names, known, source.formula
    )


def _count_rows(endog: Any, series: int) -> int:
    shape = arguments.numbers("endog", endog).shape
    if 0 in shape or endog is None:
        raise ArgumentError("endog has no values. Pass at least one new observation.")
    return 1 if not shape or (len(shape) == 1 and series > 1) else shape[0]


def _read(
    data: "ModelData",
    endog: Any,
    exog: Any,
    exog_tvtp: Any,
    exclude: Exclude,
    continues: bool,
) -> _NewRows:
    """Match the arguments (endog, exog, exog_tvtp) with the model and one another."""
    endog, series = as_pandas(endog), _endog_variables(data)
    others = data.exog_variables, data.tvtp_variables
    if (table := series.as_table(endog)) is None:
        theirs = RowLabels.positions(_count_rows(endog, len(series.names)))
    else:
        variables = series.recognized.union(*(x.recognized for x in others))
        theirs = data.labels.of_table(table, variables)
    count = len(theirs)
    check_size(
        continues * len(data.y) + count, data.lags, len(data.terms), len(series.names)
    )
    labels = appended(data.labels, theirs) if continues else theirs
    excluded = np.zeros(count, dtype=bool)
    if exclude is not None:
        dates = labels[-count:]
        excluded = excluded_dates(exclude, dates.index, dates.table_index)
    request_for = partial(
        ValuesRequest,
        labels=labels,
        sample_labels=data.labels if continues else theirs,
        required=np.ones(count, dtype=bool),
        excluded=excluded,
        continues=continues,
    )

    if table is None:
        values = [request_for(series).read(endog)]
    else:
        rest = [x for x in table if x not in theirs.date_columns]
        if not continues and len(rest) == len(series.names) == 1:
            name = rest[0]  # another sample may well be another series
            if isinstance(name, str) and name not in variables:
                series = replace(series, names=(name,))
        request = request_for(series)
        one_column = isinstance(endog, pd.Series) and table.shape[1] == 1
        values = [request.from_table(table, theirs, one_column)]
    for more, argument in zip(others, (exog, exog_tvtp), strict=True):
        request = request_for(more)
        if argument is None and table is not None and more.are_in(table):
            values.append(request.from_table(table, theirs, False))
        else:
            values.append(request.read(argument))

    formula = data.source.formula
    if formula is not None:
        tables = [x.table for x in values if x.table is not None]
        formula = with_rows(formula, tables, excluded)
    y, x, tvtp = (np.where(excluded[:, None], np.nan, v.numbers) for v in values)
    derived = values[0].derived, values[1].derived
    return _NewRows(labels, series.names, y, x, tvtp, excluded, *derived, formula)


def _refuse_unknown(new: _NewRows, rows: slice, without_exog: int) -> None:
    """Refuse a missing value in these rows; the first `without_exog` need only y."""
    for argument, values, derived, first in (
        ("endog", new.endog, new.derived_series, 0),
        ("exog", new.exog, new.derived_regressors, without_exog),
        ("exog_tvtp", new.tvtp, np.False_, without_exog),  # no formula computes it
    ):
        unknown = (_incomplete(values) & ~new.excluded & ~derived)[rows]
        unknown[:first] = False
        if unknown.any():
            index = new.labels.index[-len(new.excluded) :][rows]
            exclude_as_typed = as_arguments(new.excluded[rows], index)
            argument_to_pass = offer(unknown, index, exclude_as_typed)
            hint = _RAW_PAST if new.formula and new.formula.columns else ""
            raise InputError(
                f"{argument} is missing (NaN) or infinite at "
                f"{show(index[unknown.argmax()])}. Fill it in, end the new data before "
                f"that date, or leave it out with {argument_to_pass}." + hint
            )


def _with_rows(
    data: "ModelData", source: Source, new: _NewRows
) -> tuple[Source, Array]:
    """The source with the new rows at its end, and the series on those rows."""
    exog, y = np.full((len(new.exog), len(source.exog_names)), np.nan), new.endog
    exog[:, data.exog_variables.in_use] = new.exog
    source = source._replace(exog=np.r_[source.exog, exog])
    if source.levels is not None:
        levels = np.r_[source.levels.to_numpy(), y[:, 0]]
        y = differenced(levels, source.differences)[-len(y) :, None]
        source = source._replace(levels=pd.Series(levels, name=new.names[0]))
    if (formula := new.formula) is not None and source.formula is not None:
        formula = joined(source.formula, formula)
        names = [*data.names, *data.exog_variables.needed]
        source = source._replace(formula=for_storage(formula, names))
    return source, y


def _finished(data: "ModelData", user_excluded: Array, notes: list[str]) -> "ModelData":
    """Exclude the dates that cannot be computed, and warn of missing-value codes.

    `user_excluded` runs over the new dates only.
    """
    count, unknown = len(user_excluded), _incomplete(data.y)
    lost = _incomplete(data.x)
    lost[: 0 if data.in_mean else max(data.lags, default=0)] = False
    excluded = unknown | lost
    if lost.any() and not data.in_mean:
        excluded = widen(unknown, lost, data.lags)
    y, index = np.where(excluded[:, None], np.nan, data.y), data.index
    exclude_as_typed: tuple[str, ...] = ()
    if user_excluded.any():
        notes += exclusion_notes(
            user_excluded, excluded[-count:], index[-count:], data.lags
        )
        exclude_as_typed = as_arguments(user_excluded, index[-count:])
    values = np.c_[y, data.x].T
    names = (*data.names, *(term.name for term in data.terms))
    cautions = missing_value_codes(
        names, values, index, exclude_as_typed, len(y) - count
    )
    for caution in cautions:
        warn(caution, SpecificationWarning)
    return replace(data, y=y, notes=(*data.notes, *cautions, *notes))


def longer_sample(
    data: "ModelData", endog: Any, exog: Any, exog_tvtp: Any, exclude: Exclude
) -> "ModelData":
    """The data, continued by new observations."""
    new = _read(data, endog, exog, exog_tvtp, exclude, continues=True)
    _refuse_unknown(new, slice(None), 0)
    source, y = _with_rows(data, data.source, new)
    first, stop = len(data.source.exog), len(source.exog)
    longer = replace(
        data,
        labels=new.labels,
        y=np.r_[data.y, y],
        x=np.r_[data.x, data.regressors(source, first, stop, first)],
        tvtp=np.r_[data.tvtp, new.tvtp],
        source=source,
    )
    return _finished(longer, new.excluded, [])


def _emptied(data: "ModelData", new: _NewRows) -> tuple[Source, list[str]]:
    """The source without rows, with the time index of trend and seasons shifted.

    If the new sample starts 8 dates after the fit's, its first row has the fit's t + 8.
    """
    old, notes, shift = data.source, [], 0
    if any(term.column is None for term in data.terms):
        if (later := offset(data.labels, new.labels)) is None:
            notes.append(_RESTARTED)
        else:
            shift = data.start + later
    process = old.process
    if isinstance(process, pd.DataFrame):
        values = rows_between(process.to_numpy(float), shift, max(len(process), shift))
        process = pd.DataFrame(values, columns=process.columns)
    source = (
        old._replace(skipped=0)
        .head(0)
        ._replace(
            process=process,
            first_time=old.first_time + shift,
            made_up_index=new.labels.made_up,
            date_columns=new.labels.date_columns,
        )
    )
    return source, notes


def _cautions(data: "ModelData", labels: RowLabels) -> list[str]:
    cautions = check_dates(labels.index)
    if not same_spacing(data.labels, labels):
        cautions.append(
            "The new dates are not spaced as the fit's are, but the model's lags and "
            "transition probabilities still count rows."
        )
    return cautions


def other_sample(
    data: "ModelData", endog: Any, exog: Any, exog_tvtp: Any, exclude: Exclude
) -> "ModelData":
    """The same model's data on another sample, without the missing rows at its ends."""
    new = _read(data, endog, exog, exog_tvtp, exclude, continues=False)
    cautions = _cautions(data, new.labels)
    source, notes = _emptied(data, new)
    source, y = _with_rows(data, source, new)
    order, count = max(data.lags, default=0), len(y)
    # The presample usually needs y but no regressors. As in the fit, it needs them too
    # with AR errors, whose lags are y_t - x_t'b, and with a formula, which drops
    # incomplete first rows.
    without_exog = 0 if data.in_mean or source.formula is not None else order
    held_back = max(order, source.hold_back)
    x = data.regressors(source, 0, count, min(held_back, count))
    has_y, has_x = (~np.isnan(values.sum(axis=1)) for values in (y, x))
    first = max(
        trim(~has_y).start, trim(~has_x).start - without_exog, held_back - order
    )
    rows = slice(first, trim(~(has_y & has_x) & ~new.excluded).stop)
    _refuse_unknown(new, rows, without_exog)
    if not dates_kept(~has_y[rows], data.lags).any():
        raise InputError(
            f"endog has {counted(len(y[rows]), 'usable row')}, and the model needs "
            f"{order + 1} in a row, since the first only serve as lags. Pass a longer "
            "sample; for values that follow the fit's own, use append()."
        )

    for caution in cautions:
        warn(caution, SpecificationWarning)
    old = _endog_variables(data).names
    names = tuple(
        name.removesuffix(before) + after
        for name, before, after in zip(data.names, old, new.names, strict=True)
    )
    if names != data.names:
        notes.append(f"The parameters were estimated on {listed(data.names)}.")
    labels = new.labels[rows]
    other = replace(
        data,
        names=names,
        labels=replace(labels, index=labels.index.copy(deep=True)),
        y=y[rows],
        x=x[rows],
        tvtp=new.tvtp[rows],
        source=source.head(rows.stop),
        start=rows.start,
        notes=(*cautions, *data.model_notes, *unchecked_order_notes(labels.index)),
    )
    return _finished(other, new.excluded[rows], notes)
