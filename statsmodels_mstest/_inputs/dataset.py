"""A model's data: the series and the regressors, with a row for each date.

A `Table` holds the user's variables, and a `Recipe` says how the model is made of them.
The `Dataset` is what results. Its rows are the only ones that the rest of the package
counts: row i of `index`, `y`, `x` and `excluded` is position i of the `Design`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .._core import limits
from .._core.arrays import Array
from .._core.design import centre, dates_kept, varying_rows
from .._core.errors import ArgumentError, InputError
from .._core.formatting import listed, show
from .exclusion import exclusion_notes, widen
from .formulas import used_by
from .spacing import Seasons
from .terms import Term, time_columns, time_terms
from .timeline import Timeline


class Columns(NamedTuple):
    """Regressors with a row for each date of a dataset."""

    values: Array
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """The user's variables, with a row for each date. It holds no excluded value."""

    time: Timeline
    values: Array  # the series and then the regressors, before any differences
    excluded: Array  # by the user, or as skipped dates
    lost: Array  # the cells of `values` that are excluded, or computed from such
    tvtp: Array  # the regressors of the transition probabilities
    raw: dict[str, pd.Series]  # the columns that a formula names

    @classmethod
    def of(
        cls,
        time: Timeline,
        values: Array,
        excluded: Array,
        lost: Array | bool = False,
        tvtp: Array | None = None,
        raw: dict[str, Any] | None = None,
    ) -> "Table":
        """The table, with NaN in the excluded rows and in any `lost` cells."""
        lost = np.broadcast_to(excluded[:, None], values.shape) | lost
        tvtp = np.empty((len(time), 0)) if tvtp is None else tvtp
        tvtp = np.where(excluded[:, None], np.nan, tvtp)
        raw = {k: v for k, v in (raw or {}).items() if isinstance(v, pd.Series)}
        return cls(time, np.where(lost, np.nan, values), excluded, lost, tvtp, raw)

    def head(self, count: int) -> "Table":
        """The first rows."""
        parts: Any = self.values, self.excluded, self.lost, self.tvtp
        raw = {name: cells.iloc[:count].copy() for name, cells in self.raw.items()}
        values, excluded, lost, tvtp = (part[:count] for part in parts)
        return Table(self.time[:count], values, excluded, lost, tvtp, raw)

    def first_complete_row(self, columns: list[int] | slice = slice(None)) -> int:
        """The first row that lacks no value in these columns, or is excluded."""
        complete = ~np.isnan(self.values[:, columns]).any(axis=1)
        return int((complete | self.excluded).argmax())


@dataclass(frozen=True, eq=False)
class Recipe:
    """How y_t = x_t'b + sum_l phi_l y_{t-l} + e_t is made of a table's variables."""

    names: tuple[str, ...]  # of the series
    lags: tuple[int, ...] = ()
    terms: tuple[Term, ...] = ()  # one for each column of x
    exog_names: tuple[str, ...] = ()
    title: str = ""  # if the model is to be called other than by its lags
    notes: tuple[str, ...] = ()  # those that hold on any data
    differences: tuple[int, ...] = ()  # (1, 12) for (1 - L)(1 - L^12) of all variables
    first_time: int = 1  # the t of trends and seasons at the table's first row
    process: dict[str, Array] = field(default_factory=dict)  # terms by t, from 1 on
    # The table's first row with a residual is `hold_back` at the earliest. It also
    # follows the row `lead` by the largest lag that the user stated as such.
    hold_back: int = 0
    lead: int = 0
    # Each lag of the series that the user gave as a regressor, with that term.
    adopted: dict[int, Term] = field(default_factory=dict)
    # If the user's model has AR errors, y = x'b + u, then x is "in the mean" as in that
    # model, or is "nested" in an autoregression with the lags of x.
    ar_errors: Literal["", "in the mean", "nested"] = ""
    tvtp_names: tuple[str, ...] = ()
    tvtp_columns: tuple[int, ...] = ()  # those in use
    # How to read new data.
    formula: str = ""
    unnamed: tuple[str, ...] = ()  # the names that were made up, such as y and x1
    date_names: tuple[str, ...] = ()
    date_format: str | None = None

    @property
    def order(self) -> int:
        """The largest lag."""
        return max(self.lags, default=0)

    @property
    def exog_columns(self) -> tuple[int, ...]:
        """The user's regressors that some term is made of."""
        return tuple(sorted({x.column for x in self.terms if x.column is not None}))

    @property
    def variable_names(self) -> tuple[str, ...]:
        """The names of a table's values."""
        return self.names + self.exog_names

    @property
    def used(self) -> list[int]:
        """The columns of a table's values that the model reads."""
        q = len(self.names)
        return [*range(q), *(q + column for column in self.exog_columns)]

    def of_formula(self, formula: str, frame: pd.DataFrame, table: Table) -> "Recipe":
        """For a `table` that is made of a `frame`, whose incomplete first rows go."""
        dates = tuple(str(frame.columns[i]) for i in table.time.columns)
        lead = table.first_complete_row()
        return replace(self, formula=formula, date_names=dates, lead=lead)

    def variables(
        self, values: Array, deterministic: bool = True
    ) -> tuple[Array, Array]:
        """The series y and the regressors x, at every row of a table's values."""
        for step in self.differences:
            with np.errstate(invalid="ignore"):  # infinite values are refused later
                values = values - shifted(values, step)
        y, exog = np.hsplit(values, [len(self.names)])
        x = np.zeros((len(y), len(self.terms)))
        times = self.first_time + np.arange(len(y))
        for column, term in zip(x.T, self.terms, strict=True):
            if term.column is not None:
                column[:] = shifted(exog[:, term.column], term.lag)
            elif deterministic and term.from_process:
                column[:] = shifted(self.process[term.name], 1 - times[0], len(y))
            elif deterministic:
                column[:] = time_columns(term, times)
        return y, x


def shifted(values: Array, lag: int, count: int | None = None) -> Array:
    """Row t is row t - lag of `values`, or NaN if they have none; `count` rows."""
    result = np.full(
        (len(values) if count is None else count, *values.shape[1:]), np.nan
    )
    target, source = result[max(lag, 0) :], values[max(-lag, 0) :]
    target[: len(source)] = source[: len(target)]
    return result


def check_size(nobs: int, lags: Sequence[int], regressors: int, q: int = 1) -> None:
    """Refuse a model of q series that is beyond the limits, before any work on it."""
    elements = nobs * (q * (len(lags) + 1) + regressors)
    for what, count, limit, remedy in (
        ("observations", nobs, limits.OBSERVATIONS, "Test a part, or aggregate them"),
        ("series", q, limits.SERIES, "Model fewer, or test each with screen()"),
        ("lags", len(lags) * q, limits.LAGS, "Use fewer, or list a few"),
        ("as its largest lag", max(lags, default=0), limits.ORDER, "Use shorter ones"),
        ("regressors", regressors, limits.REGRESSORS, "Use fewer, or fewer dummies"),
        ("numbers", elements, limits.ELEMENTS, "Use fewer rows, lags or regressors"),
    ):
        if count > limit:
            raise InputError(
                f"The model has {count:,} {what}, and the limit is {limit:,}. {remedy}."
            )


def _refuse_gaps(
    names: Sequence[str], values: Array, needed: Array, index: pd.Index
) -> None:
    """Refuse any of the `needed` cells that is not finite."""
    if not (bad := needed & ~np.isfinite(values)).any():
        return
    row, column = np.argwhere(bad)[0]
    where = f"at {show(index[row])}"
    if np.isinf(values[row, column]):
        raise InputError(
            f"{names[column]} is infinite {where}, as the log of zero or a division by "
            "zero would be. Correct that value, or name the date in exclude=."
        )
    if (count := bad.any(axis=1).sum()) > 1:
        where += f", the first of {count} dates"
    raise InputError(
        f"The data have a gap inside the sample: {names[column]} is missing (NaN) "
        f"{where}. Name such dates in exclude=, or fill them in. If they are a "
        "market's holidays, drop them before any difference or fit, with dropna()."
    )


@dataclass(frozen=True, eq=False)
class Dataset:
    """The dates of a model. The first `order` only serve as lags.

    Each later one has a residual, unless it is excluded or has an excluded lag.
    """

    table: Table
    recipe: Recipe
    start: int  # the table's row at the first date
    y: Array  # (dates, series); NaN at the excluded dates
    x: Array  # (dates, terms); may be NaN, but never at a date with a residual

    @classmethod
    def of(cls, table: Table, recipe: Recipe) -> "Dataset":
        """Trim the missing values at the ends, and refuse any others.

        Excluded dates at the end stay: they have passed, so forecasts start after them.
        """
        order, lags = recipe.order, recipe.lags
        check_size(len(table.time), lags, len(recipe.terms), len(recipe.names))
        y, x = recipe.variables(table.values)
        has_y, has_x = (~np.isnan(values).any(axis=1) for values in (y, x))
        own_order = max(set(lags) - recipe.adopted.keys(), default=0)
        first = max(int(has_y.argmax()) + order, int(has_x.argmax()), recipe.hold_back)
        start = max(first, recipe.lead + own_order) - order
        y_lost, x_lost = np.zeros(y.shape, bool), np.zeros(x.shape, bool)
        if table.lost.any():
            marks = np.where(table.lost, np.nan, 0)
            y_lost, x_lost = map(np.isnan, recipe.variables(marks, deterministic=False))
        lost = y_lost.any(axis=1) | x_lost.any(axis=1)
        complete = np.flatnonzero(has_y & has_x)
        if not len(complete) or complete[-1] < start + order:
            raise InputError(
                "Too few observations: no date has all its values and lags. Check for "
                "empty columns, and for an exclude= that names every row."
            )
        stop = int(np.r_[complete, np.flatnonzero(lost)].max()) + 1
        y, x = y[start:stop].copy(), x[start:stop]
        excluded = np.array(y_lost[start:stop].any(axis=1))
        excluded[complete[-1] + 1 - start :] = True
        if lost.any():
            excluded = widen(excluded, np.array(x_lost[start:stop].any(axis=1)), lags)
        y[excluded] = np.nan
        data = cls(table, recipe, start, y, x)
        if not (np.isfinite(y).all() and np.isfinite(x[order:]).all()):
            has_residual = np.pad(dates_kept(excluded, lags), (order, 0))
            _refuse_gaps(data.names, y, ~excluded[:, None], data.index)
            _refuse_gaps(data.x_names, x, has_residual[:, None], data.index)
        return data

    @property
    def rows(self) -> slice:
        """The table's rows that these are."""
        return slice(self.start, self.start + len(self.y))

    @cached_property
    def index(self) -> pd.Index:
        """The dates' labels."""
        return self.table.time.index[self.rows]

    @property
    def excluded(self) -> Array:
        """The mask of the dates whose values are not read."""
        return np.isnan(self.y[:, 0])

    @property
    def tvtp(self) -> Array:
        """The transitions' regressors that are in use; may be NaN as `x` may."""
        return self.table.tvtp[self.rows, list(self.recipe.tvtp_columns)]

    @property
    def seasons(self) -> tuple[Seasons, ...]:
        """The seasonal cycles that the dates may have."""
        cycles = self.table.time.seasons
        return tuple(x._replace(codes=x.codes[self.rows]) for x in cycles)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series, with D. for a difference and S4. for a seasonal."""
        steps = self.recipe.differences
        prefix = "".join("D." if step == 1 else f"S{step}." for step in steps)
        return tuple(prefix + name for name in self.recipe.names)

    @property
    def lags(self) -> tuple[int, ...]:
        """The lags of the series."""
        return self.recipe.lags

    @property
    def order(self) -> int:
        """The largest lag."""
        return self.recipe.order

    @property
    def lag_names(self) -> tuple[str, ...]:
        """The name of each lag."""
        stem = f"{self.names[0]}.L" if len(self.names) == 1 else "L"
        own = {lag: term.name for lag, term in self.recipe.adopted.items()}
        return tuple(own.get(lag, f"{stem}{lag}") for lag in self.lags)

    @property
    def terms(self) -> tuple[Term, ...]:
        """What each column of `x` is."""
        return self.recipe.terms

    @property
    def x_names(self) -> tuple[str, ...]:
        """The names of the terms."""
        return tuple(term.name for term in self.terms)

    @property
    def in_mean(self) -> bool:
        """Whether the lags are those of y - x'b, as in a regression with AR errors."""
        return self.recipe.ar_errors == "in the mean" and bool(self.lags)

    @property
    def title(self) -> str:
        """The model's name."""
        if len(self.names) > 1:
            return f"VAR({self.order})"
        lags = self.order if len(self.lags) == self.order else list(self.lags)
        return self.recipe.title or f"AutoReg({lags})"

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know of how the data were taken."""
        table, notes = self.table, list(self.recipe.notes)
        if adopted := self.recipe.adopted:
            which = listed(
                [f"{adopted[lag].name} (lag {lag})" for lag in sorted(adopted)]
            )
            notes.append(
                f"Regressors that are simulated as lags of the series: {which}."
            )
        added = [x.name for x in self.terms if x.lag]
        if added and self.recipe.ar_errors == "nested":
            notes.append(
                "The fitted model is a regression with autoregressive errors. The "
                "tested one contains it: it has the lags of the series and, with free "
                f"coefficients, those of the regressors ({listed(added)})."
            )
        if table.excluded.any():
            lost = np.isnan(shifted(self.y[:, 0], self.start, len(table.time)))
            lost[: self.start] = table.lost[: self.start, 0]
            lost[self.rows.stop :] = False
            notes += exclusion_notes(table.time, table.excluded, lost, self.lags)
        return tuple(notes)

    def until_last_value(self) -> "Dataset":
        """Without the excluded dates at the end."""
        count = len(self.y) - self.excluded[::-1].argmin()
        return replace(self, y=self.y[:count], x=self.x[:count])

    def with_lags(self, lags: tuple[int, ...]) -> "Dataset":
        """The data that these lags would have had, in place of the model's own."""
        if len(self.names) > 1 and len(lags) < max(lags, default=0):
            raise ArgumentError("A VAR has all lags up to its order: pass one number.")
        nested = self.recipe.ar_errors == "nested"
        terms = tuple(term for term in self.recipe.terms if not (nested and term.lag))
        recipe = replace(self.recipe, lags=lags, terms=terms, adopted={}, title="")
        return Dataset.of(self.table, nest_ar_errors(self.table, recipe))

    def with_columns(self, terms: Sequence[Term], values: Array) -> "Dataset":
        """With more regressors, given at these dates. A date with NaN is lost."""
        table, recipe = self.table, self.recipe
        y, x = recipe.variables(table.values)
        marks = recipe.variables(np.where(table.lost, np.nan, 0), deterministic=False)
        values = shifted(values, self.start, len(y))
        inside = np.zeros((len(y), 1), dtype=bool)
        inside[self.rows] = True
        lost = np.hstack([*map(np.isnan, marks), np.isnan(values) & inside])
        # The variables are taken as they now stand, after any differences and lags.
        terms = [
            term._replace(lag=0, column=i)
            for i, term in enumerate((*self.terms, *terms))
        ]
        recipe = replace(
            recipe,
            names=self.names,
            exog_names=tuple(term.name for term in terms),
            terms=tuple(terms),
            differences=(),
            ar_errors="",
            formula="",
        )
        return Dataset.of(replace(table, values=np.c_[y, x, values], lost=lost), recipe)

    def with_constant(self) -> "Dataset":
        """With a constant as the first term, which a fit's data leave unsaid."""
        terms = (*time_terms([0]), *self.terms)
        return Dataset.of(self.table, replace(self.recipe, terms=terms))

    def for_fit(
        self, x_names: Sequence[str], tvtp: Columns | None, tvtp_columns: Sequence[int]
    ) -> "Dataset":
        """What a fit keeps: the regressors that it uses, and its last excluded dates.

        Any other column is blanked, since a lag of the series holds excluded values.
        """
        table = self.table.head(Dataset.of(self.table, self.recipe).rows.stop)
        tvtp = tvtp or Columns(np.empty((len(self.y), 0)), ())
        recipe = replace(
            self.recipe,
            terms=tuple(self.terms[self.x_names.index(name)] for name in x_names),
            hold_back=self.start + self.order,
            tvtp_names=tvtp.names,
            tvtp_columns=tuple(map(int, tvtp_columns)),
        )
        values = np.full(table.values.shape, np.nan)
        values[:, recipe.used] = table.values[:, recipe.used]
        lags = set(used_by([x.name for x in recipe.adopted.values()], table.raw))
        lags -= set(used_by([recipe.variable_names[i] for i in recipe.used], table.raw))
        raw = {k: v * np.nan if k in lags else v for k, v in table.raw.items()}
        transitions = shifted(tvtp.values, self.start, len(values))
        kept = Table.of(
            table.time, values, table.excluded, table.lost, transitions, raw
        )
        return Dataset.of(kept, recipe)


def nest_ar_errors(table: Table, recipe: Recipe) -> Recipe:
    """The recipe with the lags of the regressors that AR errors imply, if it has such.

    If y = x'b + u and phi(L) u = e, then phi(L) y = phi(L) x'b + e. Without those lags
    of x the residuals would be autocorrelated, which the tests take for regimes. Lags
    that add nothing, as those of seasonal dummies, are left out.
    """
    lagged = tuple(
        Term(f"{x.name}.L{lag}", "added lag" if x.has_slope else x.kind, x.column, lag)
        for x in recipe.terms
        for lag in recipe.lags
        if x.column is not None
    )
    if recipe.ar_errors != "nested" or not lagged:
        return recipe
    terms = recipe.terms + lagged
    if len(terms) * len(table.time) > limits.ELEMENTS:
        check_size(len(table.time), recipe.lags, len(terms))
    y, x = replace(recipe, terms=terms).variables(table.values)
    rows = x[np.isfinite(np.c_[y, x]).all(axis=1)].T
    if rows.shape[1] < 2:
        return recipe
    own = np.arange(len(terms)) < len(recipe.terms)
    added = [terms[i] for i in varying_rows(centre(rows)[0], own) if not own[i]]
    return replace(recipe, terms=(*recipe.terms, *added))
