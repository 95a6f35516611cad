"""Matching new data with a model's: for `append`, `apply`, forecasts and `exog_tvtp`.

Labelled data are aligned by label and by name. Arrays go by position, at the right
shape. The new rows then join the model's table, and its recipe is applied to that.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core import limits
from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError
from .._core.formatting import listed, show
from . import arguments
from .dataset import Columns, Dataset, Recipe, Table, shifted
from .exclusion import Exclude, excluded_rows
from .formulas import USUAL_NAMES, evaluate, plain_column, plain_name, used_by
from .spacing import following, is_dated, months_apart, skipped_rows, usual_step
from .tables import as_pandas, to_floats, to_frame
from .terms import named_apart, user_terms
from .timeline import Timeline, are_row_numbers, read_timeline, refuse_disorder

_NO_RAW_COLUMNS = (
    "The formula does not come out on new data as it did in the fit: a term may use "
    "the whole sample, a new category or a function of your own. Pass the terms' values "
    "in place of the raw columns, as an array or named as in params."
)


class _Argument(NamedTuple):
    """Some new data, as a table in the order of time."""

    name: str
    time: Timeline
    cells: pd.DataFrame  # an array's columns are numbered
    is_column: bool  # whether it came with one dimension

    @classmethod
    def read(cls, name: str, value: Any, data: Dataset) -> "_Argument":
        """Its dates are read in the light of the model's."""
        value, recipe = as_pandas(value), data.recipe
        names = {*recipe.variable_names, *recipe.tvtp_names, *data.table.raw}
        if isinstance(value, pd.Series) and names & set(map(str, value.index[:99])):
            label = [0 if value.name is None else value.name]  # it is one date's row
            value = value.to_frame().T.set_axis(label).infer_objects()
        if isinstance(value, Mapping):
            value = {k: [v] if np.isscalar(v) else v for k, v in value.items()}
            labelled = any(hasattr(column, "iloc") for column in value.values())
        elif not (labelled := hasattr(value, "iloc")):
            value = np.atleast_1d(arguments.numbers(name, value))
        cells, time = to_frame(value, name), None
        dates = [x for x in cells.columns if str(x) in recipe.date_names]
        if labelled or dates:
            whole = dates and len(dates) == len(recipe.date_names)
            layout = recipe.date_format if whole or not recipe.date_names else None
            after = data.table.time.dates
            time = read_timeline(cells, dates if whole else None, layout, after=after)
        time = Timeline.numbered(len(cells)) if time is None else time
        return cls(
            name, time, time.arrange_table(cells), getattr(value, "ndim", 2) == 1
        )


def _keys(dates: Any, model: Any) -> Array:
    """A number for each date, which is the same however the `model`'s date is written.

    A quarter may come as a period, as text, or as its first or its last day.
    """
    months, intraday = months_apart(model), usual_step(model) < 1
    zoned = [x for x in (dates, model) if getattr(x, "tz", None)]
    if len(zoned) == 2:
        dates = dates.tz_convert("UTC" if intraday else model.tz)
    elif zoned and not intraday and not zoned[0].is_normalized:
        raise InputError(
            "Dates with a time of day and a time zone cannot be matched with dates that "
            "have no zone. Give both the same one, or neither."
        )
    freq = model.freq if isinstance(model, pd.PeriodIndex) else None
    if isinstance(dates, pd.PeriodIndex):
        calendar = "-" not in dates.freqstr.removesuffix("-DEC")
        # As text, a fiscal 2020Q1 does not say in which month it starts.
        if dates.freq == freq or (calendar and type(dates.freq) is type(freq)):
            return dates.asi8
        if not calendar or months_apart(pd.period_range(dates[0], periods=2)) != months:
            raise InputError(
                f"The new data's periods, {dates.freqstr}, are not the model's."
            )
        dates = dates.to_timestamp()
    dates = dates.tz_localize(None)
    if freq is not None or not months:
        return dates.to_period(freq or ("us" if intraday else "D")).asi8
    # The last month of a calendar quarter or year stands for it, as its first does.
    return dates.to_period("M").asi8 - (months - 1) * (
        dates.month.to_numpy() % months == 0
    )


def _comparable(first: pd.Index | None, second: pd.Index | None) -> bool:
    """Whether these are labels of one kind, other than dates."""
    if first is None or second is None or is_dated(first) or is_dated(second):
        return False
    same_kind = (first.dtype.kind in "iuf") == (second.dtype.kind in "iuf")
    return same_kind and first.nlevels == second.nlevels


def _pairs(wanted: Timeline, new: Timeline, dates: Any) -> list[tuple[Any, Any]]:
    """The labels of both that say which rows are which; none if position must do."""
    if wanted.own is None or new.own is None:
        return []
    if wanted.dates is not None and new.dates is not None:
        return [
            (pd.Index(_keys(wanted.dates, dates)), pd.Index(_keys(new.dates, dates)))
        ]
    pairs = [(wanted.index, new.index)] if wanted.dates is None else []
    return [pair for pair in (*pairs, (wanted.own, new.own)) if _comparable(*pair)]


def _is_unlabelled(new: Timeline, model: Timeline) -> bool:
    """Whether a table only has the 0, 1, 2, ... of any new one, unlike the model."""
    default = new.dates is None and new.index.equals(pd.RangeIndex(len(new)))
    return default and (model.dates is not None or not are_row_numbers(model.index))


def _rows_in(new: _Argument, wanted: Timeline, model: Timeline) -> Array | None:
    """The argument's row for each of the `wanted`, or -1; None if it goes by position."""
    pairs = _pairs(wanted, new.time, model.dates)
    for labels, others in pairs:
        if not others.is_unique:
            raise InputError(
                f"{new.name} has several rows for one of the model's dates."
            )
        if ((rows := others.get_indexer(labels)) >= 0).any():
            return rows
    if not pairs or _is_unlabelled(new.time, model):
        return None
    return np.full(len(wanted), -1)


def _mismatch(
    name: str, names: Sequence[str], wanted: pd.Index, cause: str
) -> InputError:
    return InputError(
        f"{cause} {name} must hold {listed(names)} for {show(wanted[0])} to "
        f"{show(wanted[-1])}: under those labels and names, or as an array of shape "
        f"({len(wanted)}, {len(names)})."
    )


def _named_cells(
    new: _Argument,
    names: Sequence[str],
    used: Sequence[int],
    recipe: Recipe,
    raw: Iterable[str],
    count: int,
) -> pd.DataFrame | None:
    """The argument's columns for the variables `used`: raw, by name or by position."""
    cells, needed = new.cells.rename(columns=str), [names[i] for i in used]
    if len(raw := used_by(needed, raw)) and not new.is_column:
        needed = raw if set(raw) <= set(cells) else needed
    if set(needed) <= set(cells) and cells.columns.is_unique:
        return cells[needed]
    numbered = new.cells.columns.equals(pd.RangeIndex(cells.shape[1]))
    if not numbered and not set(needed) <= set(recipe.unnamed):
        return None
    if new.is_column and count == 1 and len(cells) > 1:  # the values of one date
        cells = cells.T
    if cells.shape[1] == len(names):
        cells = cells.iloc[:, list(used)]
    return cells.set_axis(needed, axis=1) if cells.shape[1] == len(needed) else None


def _aligned(
    new: _Argument | None,
    name: str,
    data: Dataset,
    wanted: Timeline,
    shortest: int | None = None,
) -> dict[str, pd.Series]:
    """An argument's columns on the `wanted` rows, with NaN in any that it lacks.

    By position it must fill them all, or as many of the last as `shortest` says. Then
    it may also end early, since a lagged regressor is not needed at the last dates.
    """
    recipe, model = data.recipe, data.table.time
    names, used = {
        "endog": (recipe.names, range(len(recipe.names))),
        "exog": (recipe.exog_names, recipe.exog_columns),
        "exog_tvtp": (recipe.tvtp_names, recipe.tvtp_columns),
    }[name]
    if new is None or not used:
        if new is not None and new.name == name and not names:
            raise ArgumentError(f"The model has no use for {name}.")
        return {}
    needed, raw = (
        [names[i] for i in used],
        data.table.raw if name != "exog_tvtp" else {},
    )
    count = len(wanted) if shortest is None else shortest
    if (cells := _named_cells(new, names, used, recipe, raw, count)) is None:
        columns = listed(list(map(repr, new.cells.columns)))
        raise _mismatch(name, needed, wanted.index, f"The columns are {columns}, but")
    rows = _rows_in(new, wanted, model) if len(cells) == len(new.time) else None
    if rows is None:
        if len(cells) != len(wanted) and (shortest is None or len(cells) > shortest):
            raise _mismatch(
                name, needed, wanted.index, f"It has {len(cells)} rows, but"
            )
        rows = np.arange(len(wanted)) - (
            len(wanted) - count if len(cells) <= count else 0
        )
    return dict(
        cells.reset_index(drop=True).reindex(rows).set_axis(wanted.index).items()
    )


def _like_the_model(new: Timeline, model: Timeline) -> pd.Index:
    """New dates in the form of the model's, such as the last days of their months."""
    dates: Any = model.dates
    keys = _keys(new.dates, dates)
    if isinstance(dates, pd.PeriodIndex):
        return pd.PeriodIndex.from_ordinals(keys, freq=dates.freq)
    if months_apart(dates) and (ahead := following(dates, 2 * len(new))) is not None:
        rows = pd.Index(_keys(ahead, dates)).get_indexer(keys)
        if (rows >= 0).all():
            return ahead[rows]
    stamps: Any = new.dates
    stamps = stamps.to_timestamp() if isinstance(stamps, pd.PeriodIndex) else stamps
    if stamps.tz and dates.tz:
        return stamps.tz_convert(dates.tz)
    return stamps.tz_localize(None).tz_localize(dates.tz)


def _continued(model: Timeline, count: int, new: Timeline | None = None) -> Timeline:
    """The model's rows and `count` more: those of `new`, or else the next ones.

    Labels that follow no rule give way to positions.
    """
    dates = own = index = None
    if model.dates is not None:
        dates = following(model.dates, count)
        if new is not None and new.dates is not None:
            dates = _like_the_model(new, model)
    if (
        new is not None
        and _comparable(model.own, new.own)
        and not _is_unlabelled(new, model)
    ):
        own = new.own
    elif model.own is not None:
        own = following(model.own, count)
    if model.dates is not None and is_dated(model.index):
        index = dates
    elif (
        new is not None
        and _comparable(model.index, new.index)
        and (new.dates is None) == (model.dates is None)
        and new.own is not None
        and not _is_unlabelled(new, model)
    ):
        index = new.index
    elif model.dates is None or (
        model.dates.freqstr and model.dates.freqstr.startswith("Y")
    ):
        index = following(model.index, count)
    dates, own, index = (
        None
        if more is None
        else old.append(more).rename(old.names if old.nlevels > 1 else old.name)
        for old, more in ((model.dates, dates), (model.own, own), (model.index, index))
    )
    if index is None and dates is None:
        return Timeline.numbered(len(model) + count)
    if isinstance(dates, pd.DatetimeIndex) and not dates.freq:
        dates = pd.DatetimeIndex(dates, freq="infer")
    index = dates if index is None or is_dated(index) else index
    return Timeline(
        index, dates, index if own is None and model.own is not None else own
    )


def _variables(
    recipe: Recipe,
    old: Table,
    time: Timeline,
    cells: dict[str, pd.Series],
    unknown: Array,
    first: int,
) -> tuple[Array, Array, dict[str, pd.Series]]:
    """The values, the lost cells and the raw columns of `old` with some more rows.

    `cells` run from the row `first` to the last of `time`. They fill what is missing.
    """
    names, count, q = recipe.variable_names, len(time), len(recipe.names)
    values = shifted(old.values, 0, count)
    lost = shifted(old.lost, 0, count) == 1
    raw = {}
    for name, column in old.raw.items():
        more = cells.get(name, pd.Series(np.nan, range(count - first)))
        if isinstance(column.dtype, pd.CategoricalDtype):
            more = more.where(more.isin(column.cat.categories)).astype(column.dtype)
        column = column.reset_index(drop=True)
        more = more.set_axis(range(first, count))
        inside = (
            column[first:].where(column[first:].notna(), more[: len(column) - first])
            if first < len(column)
            else column[:0]
        )
        parts = [column[:first], inside, more[len(column) - first :]]
        joined = pd.concat([x for x in parts if x.count()] or [column]).reindex(
            range(count)
        )
        raw[name] = plain_column(joined.set_axis(time.index))
    computed = []
    for i in recipe.used:
        if names[i] in cells:
            given = shifted(to_floats(cells[names[i]]), first, count)
            values[:, i] = np.where(np.isnan(values[:, i]), given, values[:, i])
        elif names[i] not in raw and (i >= q or used_by([names[i]], cells)):
            computed.append(i)
    if computed and recipe.formula:
        new, new_lost = _evaluated(recipe, raw, unknown, computed)
        known = values[:, computed]
        if (
            np.abs(new - known) > 1e-9 * np.nan_to_num(np.fmax.reduce(np.abs(known)))
        ).any():
            raise InputError(_NO_RAW_COLUMNS)
        values[:, computed] = np.where(np.isnan(known), new, known)
        lost[len(old.time) :, computed] = new_lost[len(old.time) :]
    return values, lost, raw


def _evaluated(
    recipe: Recipe, raw: dict[str, pd.Series], unknown: Array, columns: list[int]
) -> tuple[Array, Array]:
    """Some of the formula's variables, and their lost cells."""
    names = [plain_name(x) for x in recipe.variable_names]
    try:
        new = evaluate(recipe.formula, raw, USUAL_NAMES, unknown)
    except InputError as error:
        raise InputError(f"{_NO_RAW_COLUMNS} ({error})") from error
    new_names = pd.Index(map(plain_name, new.names))
    at = new_names.get_indexer([names[i] for i in columns])
    if (at < 0).any() or not new_names.isin([*names, "Intercept"]).all():
        raise InputError(_NO_RAW_COLUMNS)
    return new.values[:, at], new.lost[:, at]


def _tvtp(recipe: Recipe, old: Table, cells: dict[str, pd.Series], count: int) -> Array:
    """The transitions' regressors of `old`, and then the `cells`, in `count` rows."""
    tvtp = shifted(old.tvtp, 0, count)
    for name, column in cells.items():
        tvtp[count - len(column) :, recipe.tvtp_names.index(name)] = to_floats(column)
    return tvtp


def _require(name: str, names: Sequence[str], missing: Array, index: pd.Index) -> None:
    """Refuse an argument that leaves these rows of `index` without their values."""
    if missing.any():
        cause = f"A value is missing or infinite at {show(index[missing.argmax()])}."
        raise _mismatch(name, names, index, cause)


def _with_rows(
    data: Dataset,
    old: Table,
    time: Timeline,
    endog: _Argument,
    exog: Any,
    tvtp: Any,
    exclude: Exclude,
) -> Table:
    """The table `old`, continued to the end of `time` by the rows of `endog`."""
    recipe, first = data.recipe, len(old.time)
    added = time[first:]
    present = np.flatnonzero(~added.skipped)
    # `exclude` names the new rows as the user gave them.
    as_given = replace(added[present], rows=endog.time.rows, length=endog.time.length)
    if len(present) == len(endog.time) and endog.time.own is not None:
        as_given = replace(as_given, own=endog.time.own)
    excluded = np.r_[old.excluded, added.skipped]
    excluded[first + present] = excluded_rows(exclude, as_given)

    def columns(name: str, value: Any) -> dict[str, pd.Series]:
        new = endog if value is None else _Argument.read(name, value, data)
        if new is endog:
            if name != "endog" and not isinstance(endog.cells.columns[-1], str):
                return {}
            new = endog._replace(time=Timeline.numbered(len(endog.time)))
        cells = _aligned(new, name, data, as_given)
        rows = pd.RangeIndex(len(added))
        return {
            key: column.set_axis(present)
            .reindex(rows)
            .mask(excluded[first:])
            .set_axis(added.index)
            for key, column in cells.items()
        }

    cells = columns("endog", None) | columns("exog", exog)
    values, lost, raw = _variables(recipe, old, time, cells, excluded, first)
    transitions = _tvtp(recipe, old, columns("exog_tvtp", tvtp), len(time))
    if (
        exog is None
        and recipe.exog_columns
        and np.isnan(values[first:, len(recipe.names) :]).all()
    ):
        names = [recipe.exog_names[i] for i in recipe.exog_columns]
        _require("exog", names, ~excluded[first:], added.index)
    return Table.of(time, values, excluded, lost, transitions, raw)


def _checked(data: Dataset, first: int) -> Dataset:
    """The data, if the transitions' regressors are known from the row `first` on."""
    missing = ~np.isfinite(data.tvtp).all(axis=1) & ~data.excluded
    names = [data.recipe.tvtp_names[i] for i in data.recipe.tvtp_columns]
    _require("exog_tvtp", names, missing[first:], data.index[first:])
    return data


def _endog(value: Any, data: Dataset, rename: bool) -> _Argument:
    """With `rename`, one series may have any name that is not a raw column's."""
    value = [] if value is None else value
    new, names = _Argument.read("endog", value, data), data.recipe.names
    if new.is_column and len(names) > 1:  # the values of one date
        return _Argument(
            "endog", Timeline.numbered(1), pd.DataFrame(new.cells.T.to_numpy()), False
        )
    if (
        rename
        and new.cells.shape[1] == len(names) == 1
        and new.cells.columns[0] not in data.table.raw
    ):
        return new._replace(cells=new.cells.set_axis(names, axis=1))
    return new


def appended(
    data: Dataset, endog: Any, exog: Any, exog_tvtp: Any, exclude: Exclude
) -> Dataset:
    """The data, continued by new observations."""
    new, old = _endog(endog, data, rename=False), data.table
    time = _continued(old.time, len(new.time), new.time)
    last, first = len(old.time) - 1, show(old.time.index[-1])
    rises = time.dates is None or time.dates[last + 1] > time.dates[last]
    if new.time.dates is None and time.own is not None and time.own.dtype.kind in "iuf":
        # Numbers must go on by the same step, if they have had one.
        step = following(old.time.own, len(new.time))
        rises = (
            time.own[last + 1] > time.own[last]
            if step is None
            else time.own[last + 1 :].equals(step)
        )
    if not rises:
        raise InputError(
            f"The new rows start at {show(new.time.index[0])}, and must follow the "
            f"sample's last, {first}. For revised data, use apply(); to ignore the "
            "labels, pass an array."
        )
    if time.dates is None and not are_row_numbers(time.index):
        refuse_disorder(time.index[data.start + data.order :])
    table = _with_rows(data, old, time.with_gaps(), new, exog, exog_tvtp, exclude)
    longer = Dataset.of(table, data.recipe)
    if longer.rows.stop < len(table.time):
        missing = np.arange(last + 1, len(table.time)) >= longer.rows.stop
        names = [data.recipe.variable_names[i] for i in data.recipe.used]
        _require(
            "Unless a date is named in exclude=, the new data",
            names,
            missing,
            table.time.index[last + 1 :],
        )
    return _checked(longer, len(data.y))


def _offset(new: Timeline, data: Dataset) -> int:
    """The row of the model's table at which new dates start, even if it has none."""
    model = data.table.time
    if new.dates is None or model.dates is None:
        return 0
    timed = any(term.column is None for term in data.terms)
    if (
        timed
        and len(new) > 1
        and abs(np.log(usual_step(new.dates) / usual_step(model.dates))) > 0.2
    ):
        raise InputError(
            "The dates are not spaced like those of the model's trend or seasons."
        )
    old_keys, new_keys = (_keys(x.dates, model.dates) for x in (model, new))
    if len(common := np.intersect1d(old_keys, new_keys)):
        row = np.searchsorted(old_keys, common[0], "right") - 1
        return int(row - np.searchsorted(new_keys, common[0]))
    steps = np.diff(old_keys[data.start + data.order :])
    if np.ptp(steps) and timed:
        raise InputError(
            "The model's trend or seasons cannot be placed on these dates, which are "
            "uneven and have none in common with the fit's. Let them overlap."
        )
    return int(len(old_keys) - 1 + (new_keys[0] - old_keys[-1]) // max(steps[-1], 1))


def applied(
    data: Dataset, endog: Any, exog: Any, exog_tvtp: Any, exclude: Exclude
) -> Dataset:
    """The same model's data on another sample."""
    new, old, recipe = _endog(endog, data, rename=True), data.table, data.recipe
    time = replace(new.time, rows=None).with_gaps()
    empty = old.head(0)
    table = _with_rows(
        replace(data, table=replace(old, time=time)),
        empty,
        time,
        new,
        exog,
        exog_tvtp,
        exclude,
    )
    computed = set(recipe.variable_names) - old.raw.keys()
    if recipe.formula and computed and any(x.count() for x in table.raw.values()):
        # A term that uses the whole sample shows itself when the two are joined.
        both = Timeline.numbered(len(old.time) + len(time))
        _variables(
            recipe,
            old,
            both,
            table.raw,
            np.r_[old.excluded, table.excluded],
            len(old.time),
        )
    lead = (
        replace(table, values=table.values[:, recipe.used]).first_complete_row
        if recipe.formula
        else 0
    )
    first_time = recipe.first_time + _offset(time, data)
    other = Dataset.of(
        table, replace(recipe, first_time=first_time, hold_back=0, lead=lead)
    )
    return _checked(replace(other, table=table.head(other.rows.stop)), other.order)


def _next_rows(model: Timeline, steps: int, tables: Iterable[_Argument]) -> Timeline:
    """The model's rows and the next ones, which a table tells where no rule does."""
    time, dates = _continued(model, steps), model.dates
    has_rule = time.own is not None or model.own is None
    closures = False
    if dates is not None and usual_step(dates) < 7:
        closures = np.ptp(np.diff(np.unique(_keys(dates, dates)))) > 0
    for new in tables if closures or not has_rule else ():
        pairs = _pairs(model, new.time, dates)
        if not pairs or _is_unlabelled(new.time, model):
            continue
        labels, others = pairs[0]
        rises = others.dtype.kind in "iuf" and labels.is_monotonic_increasing
        later = np.flatnonzero(others > labels[-1] if rises else ~others.isin(labels))
        if len(later) >= steps:
            told = _continued(model, steps, new.time[later[:steps]])
            if told.dates is None or not skipped_rows(told.dates).any():
                return told
        if not has_rule:
            raise InputError(
                f"{new.name} must have the {steps} rows that follow the sample's last, "
                f"{show(model.index[-1])}, or be an array."
            )
    return time


def extended(
    data: Dataset, steps: int, exog: Any, exog_tvtp: Any, first_row: int
) -> Dataset:
    """The data with the next dates, which have regressors and no values of the series.

    The forecast's recursion starts at `first_row`. If it then crosses excluded dates,
    at which the fit holds no regressors, it needs those too.
    """
    steps = arguments.integer("steps", steps, 1, limits.STEPS)
    recipe, old = data.recipe, data.table
    exog, tvtp = (
        None if value is None else _Argument.read(name, value, data)
        for name, value in (("exog", exog), ("exog_tvtp", exog_tvtp))
    )
    time = _next_rows(old.time, steps, [x for x in (exog, tvtp) if x is not None])
    # With AR errors the recursion runs on u = y - x'b, and predicts it without x.
    needed = np.r_[data.excluded & (not data.in_mean), np.ones(steps, dtype=bool)]
    needed[:first_row] = False
    first = data.start + int(needed.argmax())
    while first and needed[: len(data.y)].any() and old.excluded[first - 1]:
        first -= 1
    cells = _aligned(exog, "exog", data, time[first:], steps)
    unknown = np.r_[old.excluded, np.ones(steps, dtype=bool)]
    values, lost, raw = _variables(recipe, old, time, cells, unknown, first)
    transitions = _tvtp(
        recipe, old, _aligned(tvtp, "exog_tvtp", data, time[-steps:]), len(time)
    )
    table = Table(time, values, unknown, lost, transitions, raw)
    x = recipe.variables(values)[1][data.start :]
    future = Dataset(table, recipe, data.start, shifted(data.y, 0, len(x)), x)

    missing = ~np.isfinite(x) & needed[:, None]
    if missing[:, [term.from_process for term in data.terms]].any():
        raise ArgumentError(
            "The fit holds the terms of its DeterministicProcess for at most 1,000 "
            "dates after its sample. To go further, fit the model with them as exog."
        )
    names = [recipe.exog_names[i] for i in recipe.exog_columns]
    _require(
        "exog", names, missing.any(axis=1)[first - data.start :], time.index[first:]
    )
    names = [recipe.tvtp_names[i] for i in recipe.tvtp_columns]
    _require(
        "exog_tvtp",
        names,
        ~np.isfinite(future.tvtp[-steps:]).all(axis=1),
        time.index[-steps:],
    )
    return future


def read_tvtp(data: Dataset, exog_tvtp: Any) -> Columns:
    """The transitions' regressors at a dataset's dates; NaN where they have none.

    By position they have a row for each of the user's, or for each date in use.
    """
    new, model = _Argument.read("exog_tvtp", exog_tvtp, data), data.table.time
    cells = (
        new.cells.drop(columns=new.cells.columns[list(new.time.columns)])
        if new.cells.shape[1] > len(new.time.columns)
        else new.cells
    )
    if cells.shape[1] > limits.REGRESSORS:
        raise ArgumentError(
            f"exog_tvtp has {cells.shape[1]:,} columns, and the limit is "
            f"{limits.REGRESSORS}. Use a few, with a row for each date."
        )
    values = np.column_stack([to_floats(column) for _, column in cells.items()])
    names = [f"tvtp{i}" if name == i else str(name) for i, name in enumerate(cells)]
    wanted, count = model[data.rows], len(data.y)
    rows = _rows_in(new, wanted, model)
    if rows is None and len(values) == model.user_length:
        rows = wanted.positions
    elif rows is None and len(values) in (
        count,
        count - data.order * (new.time.own is None),
    ):
        rows = np.arange(count) - (count - len(values))
    if rows is None or (rows[data.order :] < 0)[~data.excluded[data.order :]].any():
        raise _mismatch(
            "exog_tvtp", names, data.index, f"Its {len(values)} rows do not match."
        )
    if len({"const", *names}) <= len(names):  # the parameters' labels would repeat
        names = [term.name for term in named_apart(user_terms(names, values), ())]
    return Columns(np.where(rows[:, None] < 0, np.nan, values[rows]), tuple(names))
