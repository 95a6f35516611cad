"""Reading the new values of a model's series or regressors.

Rows are matched by their dates or labels (see `RowLabels`), and columns by their names.
That takes labels or names on both sides; if either side has none, they go by position.
A mismatch is refused, except that a forecast takes a table of just the right size by
position, with a warning, as it did in earlier releases.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import SpecificationWarning

from ..._core.arrays import Array
from ..._core.errors import ArgumentError, warn
from ..._core.formatting import listed, show
from .. import arguments
from ..dates.order import DisorderError, check_dates, unchecked_order_notes
from ..foreign import as_pandas
from ..source import Formula, rows_between
from ..tables.numbers import not_numbers
from ..tables.timeline import are_row_numbers
from ..terms import GENERIC_NAME
from .formulas import computed_terms, raw_columns, with_rows
from .row_labels import RowLabels
from .variables import Variables


class NewValues(NamedTuple):
    """The new values of some variables, with a row for each date that was asked for."""

    numbers: Array  # the columns in use; NaN where none was given
    derived: Array  # the rows that a formula computes from excluded ones
    table: pd.DataFrame | None  # the user's columns on these rows


def _floats(table: pd.DataFrame) -> Array:
    """The cells as numbers, or an error that names one which is not."""
    if (values := table.to_numpy()).dtype.kind in "iufb":
        return values.astype(float)
    columns = []
    for name, column in table.items():
        try:
            columns.append(column.astype(object).to_numpy(float, na_value=np.nan))
        except (TypeError, ValueError):
            raise not_numbers(f"The column {name!r}", column) from None
    return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class ValuesRequest:
    """Some variables, and the dates for which their values are needed."""

    variables: Variables
    labels: RowLabels  # they end with those dates
    sample_labels: RowLabels  # as the user wrote them, which shows how to read others
    required: Array  # for each of those dates, whether a row must be given
    excluded: Array
    continues: bool = True  # whether the dates follow the sample's
    # How many of those dates lie within the sample. A forecast that must predict its
    # way across excluded dates needs their regressors, which the fit did not keep.
    in_sample: int = 0
    lenient: bool = False  # whether to warn and go by position, rather than refuse
    remark: str = ""

    def error(self, cause: str, offer_raw: bool = True) -> ArgumentError:
        """The cause, followed by what is needed."""
        variables, count = self.variables, len(self.required)
        first, last = self.date(0), self.date(count - 1)
        dates = first if count == 1 else f"each date from {first} to {last}"
        shape = count, len(variables.in_use)
        wanted = (
            f"{variables.argument} must have the shape {shape}: a row for {dates}, and "
            f"a column for each of: {listed(variables.needed, 30)}."
        )
        if len(variables.names) > len(variables.in_use):
            shape = count, len(variables.names)
            wanted += f" All the model's columns will do too: {shape}."
        raw = raw_columns(variables.formula, variables.needed)
        if offer_raw and raw and set(raw) != set(variables.needed):
            wanted += f" Or pass a DataFrame with the formula's {listed(raw)}."
        return ArgumentError(f"{cause} {wanted} {self.remark}".rstrip())

    def date(self, row: int) -> str:
        """One of the dates, in words."""
        index = self.labels.index.to_flat_index()
        row += len(index) - len(self.required)
        if index.notna()[row]:
            return show(index[row])
        last = np.flatnonzero(index.notna())[-1]
        return f"step {row - last} after {show(index[last])}"

    def read(self, given: Any) -> NewValues:
        """The values in what the user gave."""
        variables, given = self.variables, as_pandas(given)
        nothing = np.zeros(len(self.required), dtype=bool)
        if given is not None and not variables.names:
            raise ArgumentError(
                f"The model was fitted without {variables.argument}, so pass none."
            )
        if not variables.in_use or not self.required.any():
            return NewValues(
                np.full((len(nothing), len(variables.in_use)), np.nan), nothing, None
            )
        if given is None:
            raise self.error(f"The model needs the new values of {variables.argument}.")
        if (table := variables.as_table(given)) is None:
            numbers = arguments.numbers(variables.argument, given)
            return NewValues(self._by_position(numbers), nothing, None)
        theirs = self.sample_labels.of_table(table, variables.recognized)
        one_column = isinstance(given, pd.Series) and table.shape[1] == 1
        return self.from_table(self._rows(table, theirs), theirs, one_column)

    def _fits(self, count: int) -> bool:
        """Whether `count` rows will do by position.

        Trailing rows may be omitted if they are not required: a regressor that enters
        only as x_{t-1} is not needed at a forecast's last date.
        """
        return bool(np.flatnonzero(self.required)[-1] < count <= len(self.required))

    def _by_position(self, numbers: Array) -> Array:
        variables, got, count = self.variables, numbers.shape, len(self.required)
        if numbers.ndim < 2:
            # A flat array is one column of dates, unless the model uses several
            # columns. It is also one row if it has a value for each of the model's
            # columns, used or not, and that is too many to be dates.
            one_row = (
                len(variables.in_use) > 1
                or numbers.size == len(variables.names) > count
            )
            numbers = numbers.reshape((1, -1) if one_row else (-1, 1))
        if numbers.shape[1:] == (len(variables.names),):
            numbers = numbers[:, variables.in_use]
        if numbers.shape[1:] != (len(variables.in_use),) or not self._fits(
            len(numbers)
        ):
            raise self.error(f"Got the shape {got}.")
        return rows_between(numbers, 0, count)

    def _refuse_or_warn(self, cause: str, what: str) -> None:
        if not self.lenient:
            raise self.error(f"{cause} Correct that, or pass an array.")
        warn(
            f"{cause} Its {what} are taken by position. If that is right, pass an "
            "array, with to_numpy().",
            SpecificationWarning,
        )

    def _rows(self, table: pd.DataFrame, theirs: RowLabels) -> pd.DataFrame:
        """The table's rows for our dates."""
        name, count = self.variables.argument, len(self.required)
        rows = self.labels.rows_in(theirs, count)
        if rows is None or (theirs.are_default and (rows[self.required] < 0).any()):
            rows = self._unlabelled_rows(table, theirs)
        elif (absent := self.required & (rows < 0)).any():
            cause = (
                f"{name} has no single row for {self.date(int(absent.argmax()))}: its "
                f"labels run from {show(theirs.index[0])} to {show(theirs.index[-1])}."
            )
            if not self._fits(len(table)) or self._shares_dates(theirs, rows):
                raise self.error(cause)
            self._refuse_or_warn(cause, "rows")
            rows = np.arange(count)
        if len(table) == count and (rows == np.arange(count)).all():
            return table
        return table.reset_index(drop=True).reindex(rows)

    def _shares_dates(self, theirs: RowLabels, rows: Array) -> bool:
        """Whether the table has some of the dates needed, and so must have them all.

        A forecast takes a table of the right size by position, with a warning, if its
        labels may mean nothing. They do mean something if it has some of ours: a table
        for 2014Q4 and 2015Q1, where 2015Q1 and 2015Q2 are needed, is off by a row. That
        takes the same period, or the very same timestamp. Numbers never count, since
        2014 and 2015 may be row numbers that only resemble years.
        """
        ours, numbers = self.labels.dates, self.labels.index.dtype.kind in "iuf"
        if ours is None or theirs.dates is None or numbers:
            return False
        if isinstance(ours, pd.PeriodIndex):
            return bool((rows >= 0).any())
        last = ours[-len(rows) :].dropna()
        return type(theirs.dates) is type(ours) and bool(last.isin(theirs.dates).any())

    def _unlabelled_rows(self, table: pd.DataFrame, theirs: RowLabels) -> Array:
        """The rows of a table whose labels cannot be compared with ours."""
        variables, count = self.variables, len(self.required)
        try:
            check_dates(theirs.index)
        except DisorderError as error:
            self._refuse_or_warn(f"In {variables.argument}: {error}", "rows")
        # Old row numbers may be just as much out of order in the model's own data.
        notes = unchecked_order_notes(theirs.index) if theirs.dates is None else []
        if notes and not unchecked_order_notes(self.sample_labels.index):
            warn(
                f"{variables.argument} goes by position. {notes[0]}",
                SpecificationWarning,
            )
        if self._fits(len(table)):
            return np.arange(count)
        if (first := self._first_new_row(table)) is not None:
            return first + np.arange(count)
        raise self.error(
            f"Got {len(table)} rows, whose labels cannot be compared with the model's."
        )

    def _first_new_row(self, table: pd.DataFrame) -> int | None:
        """Where our dates start in a table that has more rows, if we can be sure.

        We can if its row numbers start at our first position, as those of ``data[n:]``
        do after a fit to n rows. We also can if its first rows hold the sample's own
        values.
        """
        variables, count = self.variables, len(self.required)
        if self.lenient and self.labels.made_up and are_row_numbers(table.index):
            positions = self.labels.index[-count:]
            if table.index[:count].equals(positions):
                return 0
        head = table.iloc[: len(variables.known)].rename(columns=str)
        head = head[variables.needed] if set(variables.needed) <= set(head) else head
        known = np.isfinite(variables.known)
        if self.continues and head.shape == known.shape and known.any():
            same = _floats(head)[known] == variables.known[known]
            return len(known) - self.in_sample if same.all() else None
        return None

    def from_table(
        self, table: pd.DataFrame, theirs: RowLabels, one_column: bool
    ) -> NewValues:
        """The values in a table that has a row for each of our dates.

        The first of these that applies decides how columns are matched:

          1. The table has each needed name: by name.
          2. It has raw columns of the formula: the terms are computed from them.
          3. One side has no names, or both list the same ones: by position. A table has
             none if its columns are 0, 1, ...; a model, if it was fitted to arrays.
          4. One side's names are all like x1, x2, and none is shared: the user may have
             chosen them, so a forecast warns and goes by position, and the rest refuse.
          5. Otherwise the table is refused.
        """
        variables, nothing = self.variables, np.zeros(len(table), dtype=bool)
        names, needed = [str(name) for name in table], variables.needed
        got = f"{variables.argument} has the columns {listed(names)}."
        if all(names.count(x) == variables.names.count(x) == 1 for x in needed):
            order = [names.index(name) for name in needed]
            if variables.made_up.issuperset(needed) and order != sorted(order):
                warn(
                    f"{got} They are matched by name, but the model's columns had no "
                    f"names, and were numbered in their order: {listed(needed)}.",
                    SpecificationWarning,
                )
            chosen = table if order == list(range(len(names))) else table.iloc[:, order]
            return NewValues(_floats(chosen), nothing, table)
        raw = raw_columns(variables.formula, [x for x in needed if x not in names])
        if variables.formula is not None and not set(raw).isdisjoint(names):
            return self._by_formula(variables.formula, table, one_column)
        if theirs.date_columns:
            table = table.drop(columns=list(theirs.date_columns))
            names = [str(name) for name in table]
        unnamed = all(map(str.isdecimal, names)) or variables.made_up.issuperset(needed)
        if not (unnamed or names in (needed, list(variables.names))):
            generic = any(all(map(GENERIC_NAME.fullmatch, x)) for x in (names, needed))
            if not generic or not set(names).isdisjoint(variables.names):
                raise self.error(f"{got} Use the model's names, or an array.")
            self._refuse_or_warn(f"{got} The model's are {listed(needed)}.", "columns")
        return NewValues(self._by_position(_floats(table)), nothing, None)

    def _by_formula(
        self, formula: Formula, table: pd.DataFrame, one_column: bool
    ) -> NewValues:
        variables = self.variables
        raw = raw_columns(formula, variables.needed)
        ready = "the terms themselves, as an array or under these names"
        if one_column:  # np.log(x) has the name of x
            raise self.error(
                f"A Series named {table.columns[0]!r} may hold that column, or what "
                "the formula makes of it. Pass the column in a DataFrame, or else "
                f"{ready}."
            )
        if absent := [name for name in raw if name not in map(str, table)]:
            raise self.error(
                f"The formula needs {listed(absent)} too. Pass all its columns, or "
                f"else {ready}."
            )
        old = formula.take(slice(len(formula.excluded) - self.in_sample))
        new = with_rows(formula, [table], self.excluded)
        fitted = variables.known[: len(variables.known) - self.in_sample]
        found = computed_terms(old, new, variables.needed, fitted, self.continues)
        if found is None:
            raise self.error(
                "The formula's terms cannot be computed for new rows as they were in "
                "the fit: they use a statistic of the whole sample, a new category, or "
                f"a function or variable of your own. Pass {ready}.",
                offer_raw=False,
            )
        return NewValues(*found, table)
