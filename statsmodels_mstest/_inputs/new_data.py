"""New data for a model: in `append`, `apply`, a forecast and `exog_tvtp`.

Labelled data are aligned by label and by name. Arrays go by position, at the right
shape. The new rows then join the model's table, and its recipe is applied to that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.extensions import take

from .._core import limits
from .._core.arrays import Array
from .._core.errors import ArgumentError, InputError
from .._core.formatting import listed, show
from . import arguments, matching
from .dataset import Columns, Dataset, Recipe, Table, shifted
from .exclusion import Exclude, excluded_rows
from .formulas import USUAL_NAMES, evaluate, plain_column, used_by
from .tables import as_pandas, to_floats, to_frame
from .terms import named_apart, user_terms
from .timeline import Timeline, read_timeline

Cells: TypeAlias = dict[str, Array]  # columns by name, for the last rows of a table

_NO_RAW_COLUMNS = (
    "The formula does not come out on new data as it did in the fit: a term may use "
    "the whole sample, a new category or a function of your own. Pass the terms' "
    "values in place of the raw columns, as an array or named as in params."
)


@dataclass(frozen=True, eq=False)
class _NewTable:
    """An argument's value as a table, in the order of time."""

    time: Timeline
    cells: pd.DataFrame  # an array's columns are numbered
    is_column: bool  # whether it came with one dimension

    @classmethod
    def read(cls, argument: str, value: Any, data: Dataset) -> "_NewTable":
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
            value = np.atleast_1d(arguments.numbers(argument, value))
        cells, after = to_frame(value, argument), data.table.time.dates
        if recipe.date_names and set(recipe.date_names) <= set(cells):
            dates: Any = list(recipe.date_names)
            time = read_timeline(cells, dates, recipe.date_format, after=after)
        elif labelled:
            layout = None if recipe.date_names else recipe.date_format
            time = read_timeline(cells, None, layout, after=after)
        else:
            time = Timeline.numbered(len(cells))
        return cls(time, time.arrange_table(cells), getattr(value, "ndim", 2) == 1)


@dataclass(frozen=True, eq=False)
class _Request:
    """What an argument must hold: some of a model's variables, at some dates."""

    argument: str
    data: Dataset
    dates: Timeline

    @property
    def variables(self) -> tuple[Sequence[str], Sequence[int]]:
        """The names of all that the user once gave, and which the model uses."""
        recipe = self.data.recipe
        return {
            "endog": (recipe.names, range(len(recipe.names))),
            "exog": (recipe.exog_names, recipe.exog_columns),
            "exog_tvtp": (recipe.tvtp_names, recipe.tvtp_columns),
        }[self.argument]

    @property
    def names(self) -> list[str]:
        """The names of the variables in use."""
        names, used = self.variables
        return [names[i] for i in used]

    def error(self, cause: str) -> InputError:
        """Say what is wrong, and what is needed."""
        first, last = map(show, self.dates.index[[0, -1]])
        return InputError(
            f"{cause} {self.argument} must hold {listed(self.names)} for {first} to "
            f"{last}: under those labels and names, or as an array of shape "
            f"({len(self.dates)}, {len(self.names)})."
        )

    def refuse(self, missing: Any) -> None:
        """Refuse any of the dates that are `missing` a value."""
        if missing.any():
            date = show(self.dates.index[missing.argmax()])
            raise self.error(f"A value is missing or infinite at {date}.")

    def _columns(self, new: _NewTable, one_date: bool) -> Cells:
        """A formula's raw columns; or else the variables, by name or by position."""
        (names, used), needed = self.variables, self.names
        labels = list(map(str, new.cells.columns))
        columns = [cells.to_numpy() for _, cells in new.cells.items()]
        raw = () if self.argument == "exog_tvtp" else self.data.table.raw
        # A Series named x may as well hold np.log(x), so only a table has raw columns.
        for wanted in ([] if new.is_column else used_by(needed, raw), needed):
            if wanted and all(labels.count(name) == 1 for name in wanted):
                return {name: columns[labels.index(name)] for name in wanted}
        numbered = new.cells.columns.equals(pd.RangeIndex(len(columns)))
        if numbered or set(needed) <= set(self.data.recipe.unnamed):
            columns = (
                list(columns[0][:, None]) if new.is_column and one_date else columns
            )
            columns = (
                [columns[i] for i in used] if len(columns) == len(names) else columns
            )
            if len(columns) == len(needed):
                return dict(zip(needed, columns, strict=True))
        raise self.error(f"The columns are {listed(list(map(repr, new.cells)))}, but")

    def read(self, new: _NewTable | None, steps: int = 0) -> Cells:
        """The columns at the dates, with NaN at any that `new` lacks.

        By position it has a row for each. In a forecast it may have just the last
        `steps`, or only the first of those, since a lag needs no value at the last.
        """
        if new is not None and not self.variables[0]:
            raise ArgumentError(f"The model has no use for {self.argument}.")
        if new is None or not self.names:
            return {}
        count, rows = len(self.dates), None
        cells = self._columns(new, (steps or count) == 1)
        if (length := len(next(iter(cells.values())))) == len(new.time):
            rows = matching.rows_in(new.time, self.dates, self.data.table.time)
        if rows is None:
            if length != count and length > steps:
                raise self.error(f"It has {length} rows, but")
            rows = np.arange(count) - (0 if length == count else count - steps)
        return _taken(cells, np.where(rows < length, rows, -1).clip(-1))


def _taken(cells: Cells, rows: Array) -> Cells:
    """These rows of each column, with NaN for -1."""
    return {name: take(x, rows, allow_fill=True) for name, x in cells.items()}


def _filled(old: Array, names: Sequence[str], cells: Cells, index: pd.Index) -> Array:
    """The columns of these `names`, with `cells` in place of NaN in the last rows."""
    values = shifted(old, 0, len(index))
    for name, column in zip(names, values.T, strict=True):
        if (new := cells.get(name)) is not None:
            last = slice(len(index) - len(new), None)
            if new.dtype != float:
                new = to_floats(pd.Series(new, index[last], name=name))
            column[last] = np.where(np.isnan(column[last]), new, column[last])
    return values


def _raw_column(old: pd.Series, new: Array | None, index: pd.Index) -> pd.Series:
    """The same for a formula's column, of any type, on a longer `index`."""
    cells = np.full(len(index), np.nan, dtype=object)
    if new is not None:
        cells[len(cells) - len(new) :] = pd.Series(new).to_numpy(object)
    cells[: len(old)] = np.where(old.isna(), cells[: len(old)], old.to_numpy(object))
    column = pd.Series(cells, index, name=old.name).infer_objects()
    if isinstance(old.dtype, pd.CategoricalDtype):
        return column.where(column.isin(old.cat.categories)).astype(old.dtype)
    return plain_column(column)


def _longer_table(
    old: Table, recipe: Recipe, time: Timeline, cells: Cells, unknown: Array
) -> Table:
    """The table on a longer `time`, with `cells` in its last rows where it has none.

    A formula's terms are computed from their raw columns, and must come out as they
    did in the old rows. The rows `unknown` hide values, as excluded ones do.
    """
    names, count, q = recipe.variable_names, len(time), len(recipe.names)
    values = _filled(old.values, names, cells, time.index)
    lost = shifted(old.lost, 0, count) == 1
    raw = {x: _raw_column(old.raw[x], cells.get(x), time.index) for x in old.raw}
    terms = [i for i in recipe.used if names[i] not in (*cells, *raw)]
    terms = [i for i in terms if i >= q or used_by([names[i]], cells)]
    if terms and recipe.formula:
        try:
            # Unknown values take more evaluations, which only these columns deserve.
            sources = used_by([names[i] for i in terms], raw)
            hides = any(raw[name].isna().to_numpy()[unknown].any() for name in sources)
            new = evaluate(recipe.formula, raw, USUAL_NAMES, unknown & hides)
        except InputError as error:
            raise InputError(f"{_NO_RAW_COLUMNS} ({error})") from error
        at, known = new.positions(names), values[:, terms]
        new_values, size = new.values[:, at[terms]], np.fmax.reduce(np.abs(known))
        has_more = len(new.names) - ("Intercept" in new.names) > len(set(at) - {-1})
        differs = np.abs(new_values - known) > 1e-9 * size
        if (at[terms] < 0).any() or has_more or differs.any():
            raise InputError(_NO_RAW_COLUMNS)
        values[:, terms] = np.where(np.isnan(known), new_values, known)
        lost[len(old.time) :, terms] = new.lost[len(old.time) :, at[terms]]
    return Table(time, values, unknown, lost, old.tvtp, raw)


def _with_observations(
    data: Dataset,
    old: Table,
    endog: _NewTable,
    others: dict[str, Any],
    exclude: Exclude,
) -> Table:
    """The table `old` with the rows of `endog`, and the `others` by their argument.

    `data` has the timeline of both, which may have skipped dates between the rows.
    """
    recipe, time, first = data.recipe, data.table.time, len(old.time)
    present = first + np.flatnonzero(~time.skipped[first:])
    # `exclude` and the regressors name the new rows as the user does.
    dates = time[present]
    own = dates.own if endog.time.own is None else endog.time.own
    dates = replace(dates, own=own, rows=endog.time.rows, length=endog.time.length)
    excluded = np.r_[old.excluded, time.skipped[first:]]
    excluded[present] = excluded_rows(exclude, dates)

    in_order = replace(endog, time=Timeline.numbered(len(present)))
    tables: dict[str, _NewTable | None] = {"endog": in_order}
    requests = {name: _Request(name, data, dates) for name in ("endog", *others)}
    for name, value in others.items():
        # A table of several named columns may hold the regressors too.
        has_them = requests[name].names and isinstance(endog.cells.columns[-1], str)
        tables[name] = in_order if has_them and not endog.is_column else None
        if value is not None:
            tables[name] = _NewTable.read(name, value, data)
    kept = ~excluded[present]
    rows = np.full(len(time) - first, -1)
    rows[present[kept] - first] = np.flatnonzero(kept)
    y, exog, drivers = (_taken(requests[x].read(tables[x]), rows) for x in tables)
    table = _longer_table(old, recipe, time, y | exog, excluded)
    tvtp = _filled(old.tvtp, recipe.tvtp_names, drivers, time.index)
    unknown = ~np.isfinite(tvtp[present][:, list(recipe.tvtp_columns)]).all(axis=1)
    requests["exog_tvtp"].refuse(unknown & kept & (present >= recipe.order))
    if (
        requests["exog"].names
        and np.isnan(table.values[first:, len(recipe.names) :]).all()
    ):
        requests["exog"].refuse(kept)
    return Table.of(time, table.values, excluded, table.lost, tvtp, table.raw)


def _read_endog(value: Any, data: Dataset) -> _NewTable:
    new = _NewTable.read("endog", [] if value is None else value, data)
    if new.is_column and len(data.names) > 1:  # the values of one date
        return _NewTable(
            Timeline.numbered(1), pd.DataFrame(new.cells.to_numpy().T), False
        )
    return new


def _on(data: Dataset, time: Timeline) -> Dataset:
    return replace(data, table=replace(data.table, time=time))


def appended(
    data: Dataset, endog: Any, exog: Any, exog_tvtp: Any, exclude: Exclude
) -> Dataset:
    """The data, continued by new observations."""
    new, others = _read_endog(endog, data), {"exog": exog, "exog_tvtp": exog_tvtp}
    time = matching.joined(data.table.time, new.time)
    table = _with_observations(_on(data, time), data.table, new, others, exclude)
    longer = Dataset.of(table, data.recipe)
    if longer.rows.stop < len(time):
        raise InputError(
            f"The new data lack a value at {show(time.index[longer.rows.stop])}. End "
            "them earlier, or name the date in exclude=."
        )
    return longer


def applied(
    data: Dataset, endog: Any, exog: Any, exog_tvtp: Any, exclude: Exclude
) -> Dataset:
    """The same model's data on another sample. One series may have another name."""
    new, old, recipe = _read_endog(endog, data), data.table, data.recipe
    if new.cells.shape[1] == len(recipe.names) == 1 and not old.raw.keys() & set(
        new.cells
    ):
        new = replace(new, cells=new.cells.set_axis(recipe.names, axis=1))
    time = replace(new.time, rows=None).with_gaps()
    others = {"exog": exog, "exog_tvtp": exog_tvtp}
    table = _with_observations(_on(data, time), old.head(0), new, others, exclude)
    if recipe.formula:
        # A term that uses the whole sample shows itself when the two are joined.
        both = Timeline.numbered(len(old.time) + len(time))
        if raw := {k: v.to_numpy() for k, v in table.raw.items() if v.count()}:
            _longer_table(old, recipe, both, raw, np.r_[old.excluded, table.excluded])
        recipe = replace(recipe, lead=table.first_complete_row(recipe.used))
    else:
        recipe = replace(recipe, lead=0)
    if any(term.column is None for term in recipe.terms):
        first_time = recipe.first_time + matching.first_row_of(time, old.time)
        recipe = replace(recipe, first_time=first_time)
    other = Dataset.of(table, replace(recipe, hold_back=0))
    return replace(other, table=table.head(other.rows.stop))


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
        None if value is None else _NewTable.read(name, value, data)
        for name, value in (("exog", exog), ("exog_tvtp", exog_tvtp))
    )
    time = matching.with_future(old.time, steps, [x.time for x in (exog, tvtp) if x])
    # With AR errors the recursion runs on u = y - x'b, and predicts it without x.
    needed = np.r_[data.excluded & (not data.in_mean), np.ones(steps, dtype=bool)]
    needed[:first_row] = False
    first = data.start + int(needed.argmax())
    while 0 < first < len(old.time) and old.excluded[first - 1]:
        first -= 1  # x.diff() needs the raw x of the excluded date before
    regressors = _Request("exog", data, time[first:])
    transitions = _Request("exog_tvtp", data, time[-steps:])
    unknown = np.r_[old.excluded, np.ones(steps, dtype=bool)]
    table = _longer_table(old, recipe, time, regressors.read(exog, steps), unknown)
    drivers = _filled(old.tvtp, recipe.tvtp_names, transitions.read(tvtp), time.index)
    x = recipe.variables(table.values)[1][data.start :]
    y = shifted(data.y, 0, len(x))
    future = Dataset(replace(table, tvtp=drivers), recipe, data.start, y, x)

    missing = ~np.isfinite(x) & needed[:, None]
    if missing[:, [term.from_process for term in data.terms]].any():
        raise ArgumentError(
            "The fit holds the terms of its DeterministicProcess for at most 1,000 "
            "dates after its sample. To go further, fit the model with them as exog."
        )
    regressors.refuse(missing[first - len(time) :].any(axis=1))
    transitions.refuse(~np.isfinite(future.tvtp[-steps:]).all(axis=1))
    return future


def read_tvtp(data: Dataset, exog_tvtp: Any) -> Columns:
    """The transitions' regressors at a dataset's dates; NaN where they have none.

    By position they have a row for each of the user's, or for each date in use. Only an
    array may leave out the first lags, since a table may as well have lost its last.
    """
    new, model = _NewTable.read("exog_tvtp", exog_tvtp, data), data.table.time
    cells = new.cells
    if cells.shape[1] > len(new.time.columns):
        cells = cells.drop(columns=cells.columns[list(new.time.columns)])
    if cells.shape[1] > limits.REGRESSORS:
        raise ArgumentError(
            f"exog_tvtp has {cells.shape[1]:,} columns, and the limit is "
            f"{limits.REGRESSORS}. Use a few, with a row for each date."
        )
    values = np.column_stack([to_floats(column) for _, column in cells.items()])
    rows, count = matching.rows_in(new.time, model[data.rows], model), len(data.y)
    shortest = count - data.order if new.time.own is None else count
    if rows is None and len(values) == model.user_length:
        rows = model.positions[data.rows]
    elif rows is None and len(values) in (count, shortest):
        rows = np.arange(len(values) - count, len(values))
    if rows is None or ((rows < 0) & ~data.excluded)[data.order :].any():
        first, last = map(show, data.index[[0, -1]])
        raise InputError(
            f"exog_tvtp has {len(values)} rows that cannot be matched with the {count} "
            f"dates from {first} to {last}. Give it those labels as its index, or give "
            "an array with a row for each."
        )
    names = [f"tvtp{i}" if name == i else str(name) for i, name in enumerate(cells)]
    if len({"const", *names}) <= len(names):  # the parameters' labels would repeat
        names = [term.name for term in named_apart(user_terms(names, values), ())]
    return Columns(np.where(rows[:, None] < 0, np.nan, values[rows]), tuple(names))
