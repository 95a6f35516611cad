"""Evaluating a patsy formula on every row, also those that are missing or excluded.

The formula sees NaN at an excluded date t, so ``x.diff()`` is NaN at t + 1. But
``x.diff() > 0`` is False there, which looks like data. So we evaluate a term one step
at a time, and carry along the rows at which each intermediate result is unknown.

A statistic of the whole sample, such as ``x.mean()``, ``center(x)`` or ``x.cumsum()``,
makes no further row unknown: it is computed from the dates that are not excluded.
"""

import ast
import re
from collections.abc import Callable, Collection, Hashable, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import patsy
import patsy.builtins
import patsy.categorical

from ..._core import limits
from ..._core.arrays import Array
from ..._core.errors import InputError
from ..specification import check_size
from .numbers import holds_numbers, to_floats

_Variable: TypeAlias = pd.Series | pd.DataFrame | Array
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_OPERATORS = (ast.BinOp, ast.UnaryOp, ast.Compare)  # these work row by row
_STEPS = (*_OPERATORS, ast.Call, ast.Attribute, ast.Subscript)
# What a formula may call where the user's own namespace is not at hand.
USUAL_NAMES = {"np": np, "numpy": np, "pd": pd, "log": np.log, "exp": np.exp}


class Side(NamedTuple):
    """One side of a formula, with a row for each of the data's."""

    values: Array  # NaN where a value is missing
    info: patsy.DesignInfo
    derived: Array  # the rows that are computed from excluded ones
    # As `values`, but also NaN where a term hides an excluded value, as x > 0 does.
    known: Array


class _KeepMissing(patsy.NAAction):
    """Keep the rows that patsy would drop, and note which they are."""

    def handle_NA(self, values: list[Array], is_NAs: list[Array], origins: Any) -> Any:
        self.missing = dict(zip(origins, is_NAs, strict=True))
        # patsy builds no row for a missing category, whose code is -1.
        return [np.maximum(v, 0) if v.ndim == 1 else v for v in values]


class _Factor(patsy.EvalFactor):
    """Refuses too many categories, for which patsy would build a square matrix."""

    def eval(self, state: dict[str, Any], data: dict[Any, _Variable]) -> object:
        values = super().eval(state, data)
        if patsy.categorical.guess_categorical(values):
            cells = np.ravel(
                values if hasattr(values, "__len__") else getattr(values, "data", 0)
            )
            if (count := len(pd.unique(cells))) > limits.REGRESSORS:
                raise InputError(
                    f"{self.name()} would become {count:,} dummies, and the limit is "
                    f"{limits.REGRESSORS}. If it holds numbers, convert it with "
                    "pd.to_numeric. For a time trend, pass trend='ct'."
                )
        return values


def _skipping_missing(function: Any) -> Callable[..., Array]:
    """A stateful transform, such as ``center`` or ``bs``, that leaves NaN aside.

    patsy's own learn their mean or knots from all rows, so one NaN makes them all NaN.
    """

    def transform(*args: Any, **options: Any) -> _Variable:
        data = [np.ndim(a) > 0 and len(a) == len(args[0]) for a in args]
        columns = [a for a, is_data in zip(args, data, strict=True) if is_data]
        rows = np.isfinite(np.column_stack(columns).astype(float)).all(axis=1)
        if rows.all():
            return function(*args, **options)
        kept = [
            np.asarray(a)[rows] if d else a for a, d in zip(args, data, strict=True)
        ]
        values = np.asarray(function(*kept, **options))
        spread = np.full((len(rows), *values.shape[1:]), np.nan)
        spread[rows] = values
        if isinstance(args[0], pd.Series) and spread.ndim == 1:
            return pd.Series(spread, args[0].index)
        return spread

    return transform


def _plain(column: pd.Series) -> pd.Series:
    """In a plain dtype: patsy takes other columns of numbers for categories."""
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype == np.int64:
        return column
    if holds_numbers(column):
        return pd.Series(to_floats(column), column.index, name=column.name)
    if pd.api.types.is_string_dtype(column.dtype) or column.dtype == "boolean":
        return column.astype(object).where(column.notna(), None)
    return column


def _has_rows(value: Any, count: int) -> bool:
    """Whether this is a column or a table with `count` rows."""
    is_array = isinstance(value, pd.Series | pd.DataFrame | np.ndarray)
    return is_array and value.shape[:1] == (count,) and value.ndim <= 2


def _by_column(variable: _Variable, change: Callable[[pd.Series], Any]) -> _Variable:
    """A copy of the variable, of the same type, with each column changed."""
    if isinstance(variable, np.ndarray):
        held = pd.Series(variable) if variable.ndim == 1 else pd.DataFrame(variable)
        return np.asarray(_by_column(held, change))
    if isinstance(variable, pd.DataFrame):
        return variable.apply(_by_column, args=(change,))
    return change(variable)


def _blanked(variable: _Variable, rows: Array, keep_bool: bool = False) -> _Variable:
    """A copy with NaN in these rows; with `keep_bool`, False in a Boolean column."""

    def blank(column: pd.Series) -> pd.Series:
        if column.dtype != bool:
            return _plain(column.mask(rows))
        return column & ~rows if keep_bool else column.astype("boolean").mask(rows)

    return _by_column(variable, blank)


def _rows_from(variable: _Variable, rows: Array) -> _Variable:
    """A copy whose row i holds the values of row ``rows[i]``."""
    return _by_column(variable, lambda x: _plain(x.iloc[rows].set_axis(x.index)))


def nearest_kept(excluded: Array) -> Array:
    """Each row's number; for an excluded row, the next kept one's, or the last's."""
    kept = np.flatnonzero(~excluded)
    return kept[np.searchsorted(kept[:-1], np.arange(len(excluded)))]


def mentioned(formula: str, columns: Iterable[Hashable]) -> list[Hashable]:
    """The columns that the formula names, bare or in ``Q()``."""
    words = set(_NAME.findall(formula))
    quoted = re.findall(r"""Q\(\s*(?:'(.*?)'|"(.*?)")\s*\)""", formula)
    words.update(single or double for single, double in quoted)
    return [name for name in dict.fromkeys(columns) if name in words]


def plain_name(name: str) -> str:
    """A dummy's name in one spelling: a NaN in q turns C(q)[T.2] into C(q)[T.2.0]."""
    return name.replace(".0]", "]")


@lru_cache(maxsize=32)
def parsed(formula: str) -> tuple[tuple[patsy.Term, ...], ...]:
    """The terms on each side. Parsing is slow, and each `append` needs it again."""
    given = patsy.ModelDesc.from_formula(formula)
    return tuple(
        tuple(patsy.Term([_Factor(f.code, f.origin) for f in x.factors]) for x in side)
        for side in (given.lhs_termlist, given.rhs_termlist)
    )


def _sides(
    formula: str, data: dict[Any, _Variable], names: patsy.EvalEnvironment, count: int
) -> list[Side]:
    terms, action, sides = parsed(formula), _KeepMissing(), []
    with np.errstate(all="ignore"):  # our own errors name the date
        infos = patsy.design_matrix_builders(
            list(map(list, terms)), lambda: [data], names
        )
        check_size(count, (), len(infos[1].column_names))
        matrices = patsy.build_design_matrices(infos, data, NA_action=action)
    for matrix in matrices:
        values, info = np.array(matrix), matrix.design_info
        for term, columns in info.term_slices.items():
            for factor in term.factors:
                values[action.missing.get(factor.origin, []), columns] = np.nan
        sides.append(Side(values, info, np.zeros(len(values), dtype=bool), values))
    return sides


def _differences(result: Any, other: Any) -> tuple[Array, Array]:
    """The rows that are missing in `other` alone, and those where its value differs."""
    a, b = (np.asarray(x).reshape(len(result), -1) for x in (result, other))
    known, lost = ~pd.isna(a), pd.isna(b)
    a, b = np.where(known & ~lost, a, 0), np.where(known & ~lost, b, 0)
    same = np.isclose(a, b, 1e-7, 0) if a.dtype.kind == b.dtype.kind == "f" else a == b
    return np.asarray((known & lost).any(axis=1)), np.asarray(~same.all(axis=1))


def _effects(
    step: Callable[[_Variable], object], operand: _Variable, rows: Array, result: object
) -> tuple[Array, Array, Array]:
    """How ``result = step(operand)`` responds if these rows of the operand change.

    Returns the rows that become NaN when they are blanked, those that take another
    value then, and those that do so when they hold the operand's minimum or maximum.
    """
    nan_if_blank = differs_if_blank = differs_if_extreme = np.zeros_like(rows)
    with suppress(Exception):  # some steps, such as astype(int), cannot take NaN
        nan_if_blank, differs_if_blank = _differences(
            result, step(_blanked(operand, rows))
        )
    with suppress(Exception):
        column = pd.DataFrame(operand).iloc[:, 0].reset_index(drop=True)
        for extreme in column.dropna().sort_values().index[[0, -1]]:
            other = _rows_from(operand, np.where(rows, extreme, np.arange(len(rows))))
            differs_if_extreme = (
                differs_if_extreme | _differences(result, step(other))[1]
            )
    return nan_if_blank, differs_if_blank, differs_if_extreme


def _passed_on(
    step: Callable[[_Variable], object],
    operand: _Variable,
    unknown: Array,
    result: object,
) -> Array:
    """The rows of ``result = step(operand)`` that depend on the `unknown` rows.

    A step may be any function, so we perturb its operand and see which rows respond
    (`_effects`). With row 10 unknown:

        step                                 rows     shown by
        x.diff()                             10, 11   `nan_if_blank`
        x.fillna(0)                          10       the operand's `unknown` rows
        x.rank()                             10       `nan_if_blank` alone
        x.rolling(3, min_periods=1).mean()   10 - 12  `differs_if_blank`
        a function giving x.diff() > 0       10, 11   `differs_if_extreme`
    """
    count = len(unknown)
    nan_if_blank, differs_if_blank, differs_if_extreme = _effects(
        step, operand, unknown, result
    )
    # Altering the whole first half shows what kind of step this is. If no NaN comes
    # out, it hides them, as fillna() does, so the unknown rows stay unknown.
    nan_if_half_blank, *differs_if_half_altered = _effects(
        step, operand, np.arange(count) < count / 2, result
    )
    found = nan_if_blank if nan_if_half_blank.any() else nan_if_blank | unknown
    # If the last tenth responds to the first half, the step is a statistic of the whole
    # sample, which is computed from the other dates. A window longer than 40% of the
    # sample counts as one too, so it loses only the rows at which it gives NaN.
    if np.any(differs_if_half_altered, axis=0)[-count // 10 :].any():
        return found
    # A step that skips NaN computes its result from the other dates, so it loses only
    # the rows that blanking changes; an extreme value could change rows that never used
    # the excluded one, as in a rolling maximum. Any other step may hide NaN in a
    # comparison that was False anyway, and then only an extreme reveals the dependence.
    skips_nan = nan_if_half_blank.any() and not nan_if_blank.any()
    return (
        found | differs_if_blank
        if skips_nan
        else found | differs_if_blank | differs_if_extreme
    )


class _Tracer(ast.NodeTransformer):
    """Evaluates a term from the inside out, replacing each step by a new variable."""

    def __init__(
        self,
        filled: dict[Any, Any],
        unknown: dict[Any, Array],
        names: patsy.EvalEnvironment,
        count: int,
    ) -> None:
        """`filled` holds the variables, with stand-ins at their `unknown` rows."""
        self.values, self.unknown, self.count = dict(filled), dict(unknown), count
        self.names = names.with_outer_namespace(vars(patsy.builtins))

    def unknown_rows(self, code: str) -> Array:
        """The rows at which this expression depends on an excluded date."""
        with np.errstate(all="ignore"):
            rest = ast.unparse(self.visit(ast.parse(code, mode="eval")))
        masks = [self.unknown[name] for name in mentioned(rest, self.unknown)]
        return np.any([np.zeros(self.count, dtype=bool), *masks], axis=0)

    def visit(self, node: ast.AST) -> ast.AST:
        """The name of a new variable, if the node gives a column or a scalar."""
        if not isinstance(node := self.generic_visit(node), _STEPS):
            return node
        code, new = ast.unparse(node), f"_step_{len(self.values)}"
        try:
            result = self.names.eval(code, inner_namespace=self.values)
        except Exception:  # a branch that the formula does not take
            return node
        if _has_rows(result, self.count):
            operands = mentioned(code, self.unknown)
            masks = [self.unknown[name] for name in operands]
            if not isinstance(node, _OPERATORS):
                masks = [self._through(code, name, result) for name in operands]
            if np.any(masks):
                self.unknown[new] = np.any(masks, axis=0)
        elif not np.isscalar(result):  # such as x.rolling(3), which is half a step
            return node
        self.values[new] = result
        return ast.Name(new, ast.Load())

    def _through(self, code: str, name: Any, result: object) -> Array:
        def step(operand: _Variable) -> object:
            return self.names.eval(code, inner_namespace=self.values | {name: operand})

        return _passed_on(step, self.values[name], self.unknown[name], result)


def evaluate(
    formula: str,
    frame: pd.DataFrame,
    names: patsy.EvalEnvironment,
    excluded: Array,
    calendar: Collection[Hashable] = (),
) -> list[Side]:
    """The two sides of the formula, which sees missing values at the excluded rows.

    The `calendar` columns are the dates themselves, and stay whole.
    """
    data = {name: frame[name] for name in mentioned(formula, frame.columns)}
    transforms = {}
    for name in set(_NAME.findall(formula)) - data.keys():
        value = names.namespace.get(name, getattr(patsy.builtins, name, None))
        if hasattr(value, "__patsy_stateful_transform__"):
            transforms[name] = _skipping_missing(value)
        elif _has_rows(value, len(frame)):
            data[name] = value  # the caller's own series have excluded rows too
    names = patsy.EvalEnvironment([transforms, names.namespace], names.flags)
    data = {k: _plain(v) if isinstance(v, pd.Series) else v for k, v in data.items()}
    if not excluded.any():
        return _sides(formula, data, names, len(frame))
    hidden, stand_ins = data.keys() - set(calendar), nearest_kept(excluded)
    filled_data = data | {k: _rows_from(data[k], stand_ins) for k in hidden}
    blank_data = data | {k: _blanked(data[k], excluded, keep_bool=True) for k in hidden}
    filled = _sides(formula, filled_data, names, len(frame))
    try:
        blank = _sides(formula, blank_data, names, len(frame))
    except patsy.PatsyError as error:
        raise InputError(
            "The formula sees missing values at the excluded dates, and a term cannot "
            f"take them. Compute that term first, as a column of the data. {error}"
        ) from error
    tracer = _Tracer(filled_data, dict.fromkeys(hidden, excluded), names, len(frame))
    sides = []
    for side, other in zip(blank, filled, strict=True):
        rows = np.isnan(side.values).any(axis=1) & ~np.isnan(other.values).any(axis=1)
        unknown = {f: tracer.unknown_rows(f.code) for f in side.info.factor_infos}
        known = side.values.copy()
        for term, columns in side.info.term_slices.items():
            for factor in term.factors:
                known[unknown[factor], columns] = np.nan
                rows |= unknown[factor]
        sides.append(side._replace(derived=rows & ~excluded, known=known))
    return sides
