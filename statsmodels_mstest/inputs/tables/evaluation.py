"""Evaluating a patsy formula on every row, also those that are missing or excluded."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import patsy
import patsy.builtins
import patsy.categorical

from ...core import limits
from ...core.arrays import Array
from ...core.errors import InputError
from ..specification import check_size
from .numbers import holds_numbers, to_floats

_Variable: TypeAlias = pd.Series | pd.DataFrame | Array
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


class Side(NamedTuple):
    """One side of a formula, with a row for each of the data's."""

    values: Array  # NaN where a value is missing
    info: patsy.DesignInfo
    derived: Array  # the rows that are computed from excluded ones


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


def _without(
    variable: _Variable, excluded: Array, fill_from: Array | None
) -> _Variable:
    """A copy whose excluded rows are missing, or else copied from `fill_from`."""
    if isinstance(variable, np.ndarray):
        held = pd.Series(variable) if variable.ndim == 1 else pd.DataFrame(variable)
        return np.asarray(_without(held, excluded, fill_from))
    if isinstance(variable, pd.DataFrame):
        return variable.apply(_without, args=(excluded, fill_from))
    if variable.dtype == bool and fill_from is None:  # it has no NaN
        return variable & ~excluded
    if fill_from is None:
        return _plain(variable.mask(excluded))
    return _plain(variable.iloc[fill_from].set_axis(variable.index))


def nearest_kept(excluded: Array) -> Array:
    """Each row's number; for an excluded row, that of a neighbour."""
    kept = np.flatnonzero(~excluded)
    return kept[np.searchsorted(kept[:-1], np.arange(len(excluded)))]


def mentioned(formula: str, columns: Iterable[Hashable]) -> list[Hashable]:
    """The columns that the formula names, bare or in ``Q()``."""
    words = set(_NAME.findall(formula))
    quoted = re.findall(r"""Q\(\s*(?:'(.*?)'|"(.*?)")\s*\)""", formula)
    words.update(single or double for single, double in quoted)
    return [name for name in dict.fromkeys(columns) if name in words]


def _sides(
    formula: str, data: dict[Any, _Variable], names: patsy.EvalEnvironment, count: int
) -> list[Side]:
    given, action, sides = patsy.ModelDesc.from_formula(formula), _KeepMissing(), []
    terms = (
        [patsy.Term([_Factor(f.code, f.origin) for f in term.factors]) for term in side]
        for side in (given.lhs_termlist, given.rhs_termlist)
    )
    with np.errstate(all="ignore"):  # our own errors name the date
        infos = patsy.incr_dbuilders(patsy.ModelDesc(*terms), lambda: [data], names)
        check_size(count, (), len(infos[1].column_names))
        matrices = patsy.build_design_matrices(infos, data, NA_action=action)
    for matrix in matrices:
        values, info = np.array(matrix), matrix.design_info
        for term, columns in info.term_slices.items():
            for factor in term.factors:
                values[action.missing.get(factor.origin, []), columns] = np.nan
        sides.append(Side(values, info, np.zeros(len(values), dtype=bool)))
    return sides


def _derived(side: Side, filled: Side, excluded: Array) -> Array:
    """The rows that change when the excluded ones are filled in."""
    rows = np.isnan(side.values).any(axis=1) & ~np.isnan(filled.values).any(axis=1)
    if side.values.shape == filled.values.shape:
        # Comparisons, and pct_change in pandas 2, turn NaN into a number, so changed
        # values count too. A column that changes up to an end of the sample does not:
        # it uses a statistic such as the mean, which skips the missing rows.
        close = np.isclose(side.values, filled.values, 1e-7, 0, equal_nan=True)
        changed = ~close & ~np.isnan(side.values) & ~excluded[:, None]
        lasting = changed[: excluded.argmax()].any(axis=0) | changed[~excluded][-1]
        rows |= changed[:, ~lasting].any(axis=1)
    return rows & ~excluded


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
        elif isinstance(value, pd.Series | pd.DataFrame | np.ndarray) and (
            value.shape[:1] == excluded.shape and value.ndim <= 2
        ):
            data[name] = value  # the caller's own series have excluded rows too
    names = patsy.EvalEnvironment([transforms, names.namespace], names.flags)
    data = {k: _plain(v) if isinstance(v, pd.Series) else v for k, v in data.items()}
    if not excluded.any():
        return _sides(formula, data, names, len(frame))

    def sides(fill_from: Array | None) -> list[Side]:
        changed = {
            k: _without(data[k], excluded, fill_from)
            for k in data.keys() - set(calendar)
        }
        return _sides(formula, data | changed, names, len(frame))

    filled = sides(nearest_kept(excluded))
    try:
        blank = sides(None)
    except patsy.PatsyError as error:
        raise InputError(
            "The formula sees missing values at the excluded dates, and a term cannot "
            f"take them. Compute that term first, as a column of the data. {error}"
        ) from error
    return [
        side._replace(derived=_derived(side, other, excluded))
        for side, other in zip(blank, filled, strict=True)
    ]
