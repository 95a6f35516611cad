"""Evaluating a patsy formula on every row, also those that are missing or excluded.

The formula sees NaN at an excluded date t, so ``x.diff()`` is NaN at t + 1. But
``x.diff() > 0`` is False there, which looks like data. So it is evaluated twice more,
with the column's least and its greatest value at t. A value is lost if it moves, unless
its term is a statistic of the whole sample, such as ``x.rank()`` or ``x.cumsum()``.
That is computed from the other dates. We know one by its last values, which depend on
the first half of the data.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy
import patsy.builtins
import patsy.categorical

from .._core import limits
from .._core.arrays import Array
from .._core.errors import InputError
from .tables import holds_numbers, to_floats, unknown_column
from .timeline import Timeline

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_MOST_CODES = 53  # distinct categories written as digits: enough for a year's weeks
# What a formula may call where the user's own namespace is not at hand.
USUAL_NAMES = {"np": np, "numpy": np, "pd": pd, "log": np.log, "exp": np.exp}
USUAL_NAMES["lag"] = lambda x, offset=1: x.shift(offset)  # formulaic's


class Evaluated(NamedTuple):
    """A formula's left side and then each column of its right, on every row."""

    names: tuple[str, ...]
    values: Array  # NaN where missing or lost
    lost: Array  # the cells that depend on an unknown value

    def positions(self, names: Iterable[str]) -> Array:
        """The column of each name, as patsy or formulaic may have written it, or -1."""

        def plain(name: str) -> str:
            return name.replace(".0]", "]").replace(" ", "")

        return pd.Index(map(plain, self.names)).get_indexer(list(map(plain, names)))


class _KeepMissing(patsy.NAAction):
    """Keep the rows that patsy would drop, and note which they are."""

    def handle_NA(self, values: list[Array], is_NAs: list[Array], origins: Any) -> Any:
        self.missing = dict(zip(origins, is_NAs, strict=True))
        # patsy builds no row for a missing category, whose code is -1.
        return [np.maximum(v, 0) if v.ndim == 1 else v for v in values]


class _Factor(patsy.EvalFactor):
    """Refuses dummies that cannot be meant, before patsy builds a square matrix."""

    def eval(self, state: dict[str, Any], data: Mapping[Any, Any]) -> object:
        values = super().eval(state, data)
        if not patsy.categorical.guess_categorical(values):
            return values
        cells = values if hasattr(values, "__len__") else getattr(values, "data", 0)
        distinct = pd.Series(np.ravel(cells)).dropna().unique()
        is_text = isinstance(values, pd.Series) and values.dtype == object
        many = len(distinct) > max(10, min(np.size(cells) / 4, _MOST_CODES))
        if (
            is_text
            and many
            and np.mean([bool(re.search(r"\d", str(x))) for x in distinct]) > 0.5
        ):
            to_floats(values.rename(self.name()))  # numbers, spoilt by some text
        if len(distinct) > min(limits.REGRESSORS, max(10, 0.9 * np.size(cells))):
            raise InputError(
                f"{self.name()} would become {len(distinct):,} dummies, which is one "
                f"for nearly each row, or over the limit of {limits.REGRESSORS}. For a "
                "time trend, pass trend='ct'."
            )
        return values


def _skipping_missing(function: Any) -> Callable[..., Any]:
    """A stateful transform, such as ``center`` or ``bs``, that leaves NaN aside.

    patsy's own learn their mean or knots from all rows, so one NaN makes them all NaN.
    """

    def transform(*args: Any, **options: Any) -> Any:
        is_data = [np.ndim(a) > 0 and len(a) == len(args[0]) for a in args]
        pairs = list(zip(args, is_data, strict=True))
        columns = np.column_stack([a for a, data in pairs if data]).astype(float)
        rows = np.isfinite(columns).all(axis=1)
        kept = [np.asarray(a)[rows] if data else a for a, data in pairs]
        values = np.asarray(function(*kept, **options))
        spread = np.full((len(rows), *values.shape[1:]), np.nan)
        spread[rows] = values
        if isinstance(args[0], pd.Series) and spread.ndim == 1:
            return pd.Series(spread, args[0].index)
        return spread

    return transform


def words(formula: str) -> set[str]:
    """The names in a formula, bare or in ``Q()``."""
    quoted = re.findall(r"""Q\(\s*(?:'(.*?)'|"(.*?)")\s*\)""", formula)
    return {*_NAME.findall(formula), *(single or double for single, double in quoted)}


def used_by(terms: Iterable[str], columns: Iterable[str]) -> list[str]:
    """The columns that terms of these names are made of; [T.a] is a dummy's level."""
    names = words(re.sub(r"\[[^]]*\](?=:|$| )", "", " ".join(terms)))
    return [name for name in columns if name in names]


def plain_column(column: pd.Series) -> pd.Series:
    """In a plain dtype: patsy takes other columns of numbers for categories."""
    if column.dtype in (np.float64, np.int64, bool) or column.dtype.kind in "Mm":
        return column
    if isinstance(column.dtype, pd.CategoricalDtype | pd.PeriodDtype):
        return column
    known = column.dropna()
    is_text = pd.api.types.infer_dtype(known) == "string"
    codes = is_text and known.nunique() <= min(len(known) / 4, _MOST_CODES)
    codes = codes and known.str.isdecimal().all()
    if not codes and not _is_boolean(known) and holds_numbers(column):
        return pd.Series(to_floats(column), column.index, name=column.name)
    return column.astype(object).where(column.notna(), None)


def raw_columns(
    formula: str,
    table: pd.DataFrame,
    time: Timeline,
    excluded: Array,
    namespace: Mapping[str, Any],
) -> dict[str, Any]:
    """The variables that the formula names, on the rows of `time`; NaN if excluded.

    Those of the caller's that have the table's rows are sorted and blanked like it.
    """
    if table.columns.nlevels > 1:
        raise InputError(
            "The columns have several levels. Keep one, with droplevel or xs."
        )
    for name in table.columns:
        # Outside of brackets, a-b is a without b, and patsy has no complaint.
        if "-" in str(name).strip("-") and str(name) in re.sub(r"\(.*?\)", "", formula):
            raise InputError(f"A formula reads {name!r} as code. Put it in Q('...').")
    variables = {name: table[name] for name in words(formula) if name in table}
    for name, column in variables.items():
        if isinstance(column, pd.DataFrame):
            raise InputError(f"Several columns are named {name!r}. Keep only one.")
    for name in words(formula) - variables.keys():
        value: Any = namespace.get(name)
        has_rows = isinstance(value, pd.Series | pd.DataFrame | np.ndarray | pd.Index)
        if has_rows and np.shape(value)[:1] == (len(table),):
            variables[name] = value
    raw = {}
    for name, value in variables.items():
        if value.ndim > 1:
            cells = time.arrange_table(pd.DataFrame(value))
            cells = cells.mask(np.broadcast_to(excluded[:, None], cells.shape))
            raw[name] = cells if isinstance(value, pd.DataFrame) else cells.to_numpy()
            continue
        column = time.arrange_table(pd.Series(value, name=name))
        if isinstance(value, pd.Index):
            raw[name] = pd.Index(column)
        else:
            raw[name] = plain_column(
                column.mask(excluded) if excluded.any() else column
            )
    return raw


@lru_cache(maxsize=32)
def _parsed(formula: str) -> tuple[tuple[patsy.Term, ...], ...]:
    """The terms on each side. Parsing is slow, and each `append` needs it again."""
    sides = patsy.ModelDesc.from_formula(formula)
    return tuple(
        tuple(patsy.Term([_Factor(f.code, f.origin) for f in x.factors]) for x in side)
        for side in (sides.lhs_termlist, sides.rhs_termlist)
    )


def _matrix(designs: list[patsy.DesignInfo], raw: Mapping[str, Any]) -> Array:
    """Both sides side by side, with NaN in each term that has a missing factor."""
    action, sides = _KeepMissing(), []
    for matrix in patsy.build_design_matrices(designs, raw, NA_action=action):
        sides.append(values := np.array(matrix))
        for term, columns in matrix.design_info.term_slices.items():
            for factor in term.factors:
                values[action.missing.get(factor.origin, []), columns] = np.nan
    return np.hstack(sides)


def _at_extreme(column: Any, rows: Array, end: int, only_missing: bool = True) -> Any:
    """The column with its least (0) or its greatest (-1) value in these rows."""
    if isinstance(column, pd.DataFrame):
        return column.apply(_at_extreme, args=(rows, end, only_missing))
    if not isinstance(column, pd.Series) or not column.count():
        return column
    known = column.dropna()
    order = known.astype(str) if known.dtype == object else known
    rows = rows & (column.isna().to_numpy() | (not only_missing))
    column = column.mask(rows, known.iloc[order.to_numpy().argsort()[end]])
    return column.infer_objects() if _is_boolean(column) else column


def _is_boolean(column: Any) -> bool:
    return np.ndim(column) == 1 and pd.api.types.infer_dtype(column) == "boolean"


def _lost_cells(
    designs: list[patsy.DesignInfo], raw: dict[str, Any], values: Array, unknown: Array
) -> Array:
    """The cells of `values` that depend on the missing values in the rows `unknown`."""

    def moved(rows: Array, end: int, only_missing: bool = True) -> Array:
        cells = {k: _at_extreme(v, rows, end, only_missing) for k, v in raw.items()}
        other = _matrix(designs, _with_booleans(cells, unknown))
        return ~np.isclose(values, other, 1e-7, 0, equal_nan=True)

    if not (lost := moved(unknown, 0) | moved(unknown, -1))[~unknown].any():
        return lost
    count = len(unknown)
    probed = moved(np.arange(count) < count / 2, -1, only_missing=False)
    of_whole_sample = probed[-count // 10 :].any(axis=0)
    return lost & (np.isnan(values) | unknown[:, None] | ~of_whole_sample)


def _with_booleans(raw: dict[str, Any], unknown: Array) -> dict[str, Any]:
    """With False for the unknown cells of a Boolean column, which cannot hold NaN."""
    return {
        name: _at_extreme(column, unknown, 0) if _is_boolean(column) else column
        for name, column in raw.items()
    }


def _evaluate(
    formula: str, raw: dict[str, Any], namespace: Mapping[str, Any], unknown: Array
) -> Evaluated:
    transforms = {}
    for name in words(formula) - raw.keys():
        value = namespace.get(name, getattr(patsy.builtins, name, None))
        if hasattr(value, "__patsy_stateful_transform__"):
            transforms[name] = _skipping_missing(value)
    scope = patsy.EvalEnvironment([transforms, namespace])
    seen = _with_booleans(raw, unknown) if unknown.any() else raw
    terms = list(map(list, _parsed(formula)))
    left, right = patsy.design_matrix_builders(terms, lambda: [seen], scope)
    for factor, info in left.factor_infos.items():
        if info.categories:
            cells = pd.Series(info.categories, name=factor.name())
            to_floats(raw.get(factor.name(), cells.astype(str)))
    if len(left.column_names) != 1:
        raise InputError(
            "The formula's left side must be one series of numbers. Write I(a + b) for "
            "a sum, or use screen() for several."
        )
    if len(right.column_names) * len(unknown) > limits.ELEMENTS:
        raise InputError(f"The formula gives over {limits.ELEMENTS:,} numbers.")
    values = _matrix([left, right], seen)
    if len(values) != len(unknown):
        raise InputError("The formula must give a value for each row of the data.")
    lost = np.zeros(values.shape, dtype=bool)
    if unknown.any():
        lost = _lost_cells([left, right], raw, values, unknown)
    # A NaN in q would turn C(q)[T.2] into C(q)[T.2.0].
    names = (x.replace(".0]", "]") for x in (*left.column_names, *right.column_names))
    return Evaluated(tuple(names), np.where(lost, np.nan, values), lost)


def evaluate(
    formula: str,
    raw: dict[str, Any],
    namespace: Mapping[str, Any],
    unknown: Array,
    table: pd.DataFrame | None = None,
) -> Evaluated:
    """The formula on the `raw` variables, whose NaN in the rows `unknown` hide values.

    An error lists the columns of the `table` that the variables came from.
    """
    try:
        with np.errstate(all="ignore"):  # our own errors name the date
            return _evaluate(formula, raw, namespace, unknown)
    except (patsy.PatsyError, SyntaxError, TokenError) as error:
        cause, origin = error.__cause__, getattr(error, "origin", None)
        quoted = re.search(r"no data named '(.*)' found", str(error))
        name = quoted[1] if quoted else getattr(cause, "name", None)
        if isinstance(cause, NameError) or quoted:
            if name in USUAL_NAMES:
                raise InputError(f"The formula uses {name}: import it.") from None
            columns = pd.DataFrame(columns=list(raw)) if table is None else table
            raise InputError(unknown_column(name, columns)) from None
        if isinstance(cause, TypeError | AttributeError) and origin:
            for name in used_by([origin.relevant_code()], raw):
                if pd.api.types.is_object_dtype(raw[name]):
                    to_floats(raw[name])
        raise InputError(
            "The formula cannot be evaluated. Put a name that is no Python name in "
            f"Q('...'). It sees NaN at any excluded dates. {error}"
        ) from error
