"""Computing a formula's terms from the raw columns of new rows.

patsy's designs do not pickle, so a fit keeps the formula and its columns, and the old
and the new rows are evaluated together. That gives ``x.diff()`` its previous value, and
``C(x)`` its categories. A term counts only if it comes out on the old rows as it did in
the fit, which rules out ``center(x)``, new categories and the user's own functions.
"""

import ast
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..._core.arrays import Array
from ..._core.errors import InputError
from ..source import Formula, column_arrays, rows_between
from ..tables.evaluation import (
    USUAL_NAMES,
    evaluate,
    mentioned,
    nearest_kept,
    parsed,
    plain_name,
)

_SHIFT = re.compile(r"(?!.*groupby).*\.shift\((\d*)\)")  # a lag of so many rows


def for_storage(formula: Formula, terms: Sequence[str]) -> Formula:
    """Only the columns that these terms are computed from, with no excluded value.

    A neighbour's value stands in for that, so that a column keeps its dtype.
    """
    computed = not set(terms) <= formula.columns.keys()
    names = raw_columns(formula, terms) if computed else []
    formula = formula._replace(columns={name: formula.columns[name] for name in names})
    if formula.excluded.any():
        neighbours = formula.take(nearest_kept(formula.excluded))
        formula = formula._replace(columns=neighbours.columns)
    return formula


@lru_cache(maxsize=64)
def _terms_behind(text: str, names: tuple[str, ...]) -> tuple[patsy.Term, ...]:
    """The formula's terms whose factors all occur in these names of columns.

    patsy names a column by its factors, joined by colons, each with any category in
    brackets: ``C(q)[T.2]:np.log(x)``. The intercept has no factor, so it is among them.
    """
    try:
        left, right = parsed(text)
    except patsy.PatsyError:  # statsmodels also takes formulaic's syntax
        return ()
    whole = ":" + ":".join(names) + ":"
    return tuple(
        term
        for term in (*left, *right)
        if all(f":{f.code}:" in whole or f":{f.code}[" in whole for f in term.factors)
    )


def raw_columns(formula: Formula | None, terms: Sequence[str]) -> list[str]:
    """The columns that these terms are computed from."""
    if formula is None or not formula.columns:
        return []
    code = " ".join(
        term.name()
        for term in _terms_behind(formula.text, tuple(terms))
        if term.factors
    )
    return list(map(str, mentioned(code, formula.columns)))


def with_rows(
    formula: Formula, tables: Sequence[pd.DataFrame], excluded: Array
) -> Formula:
    """The formula on new rows alone. Columns that no table has are missing."""
    columns = dict.fromkeys(formula.columns, np.full(len(excluded), np.nan))
    for table in tables if columns else ():
        names = list(table.columns)
        columns |= column_arrays(table, [x for x in columns if names.count(x) == 1])
    return formula._replace(columns=columns, excluded=excluded)


def joined(first: Formula, second: Formula) -> Formula:
    """The formula on the rows of both."""
    columns = {
        x: _concatenated(first.columns[x], second.columns[x]) for x in first.columns
    }
    return first._replace(
        columns=columns, excluded=np.r_[first.excluded, second.excluded]
    )


def _concatenated(*arrays: Any) -> Any:
    """One array of them all, which keeps the categories or the dates of either."""
    if all(isinstance(array, np.ndarray) for array in arrays):
        return np.concatenate(arrays)
    parts = [pd.Series(array) for array in arrays]
    for i, other in enumerate(parts[::-1]):
        known = parts[i].dropna()
        if isinstance(other.dtype, pd.CategoricalDtype):
            fits = known.isin(other.dtype.categories).all()
        else:
            fits = other.dtype.kind in "OM" and known.empty
        parts[i] = parts[i].astype(object).astype(other.dtype) if fits else parts[i]
    return pd.concat([part for part in parts if len(part)] or parts).array


def _evaluated(formula: Formula, terms: Sequence[str]) -> tuple[Array, Array] | None:
    """The terms, and the rows that depend on excluded ones; None if that fails."""
    # Leave out the terms that are not asked for, whose columns may be absent. The
    # intercept stays, since it decides which dummies a category gets.
    wanted = _terms_behind(formula.text, tuple(terms))
    text = " + ".join(["0", *(x.name() if x.factors else "1" for x in wanted)])
    table, scope = pd.DataFrame(formula.columns), patsy.EvalEnvironment([USUAL_NAMES])
    try:
        side = evaluate(text, table, scope, formula.excluded)[1]
    except (patsy.PatsyError, InputError):
        return None
    names = list(map(plain_name, side.info.column_names))
    if (
        not set(map(plain_name, terms))
        <= set(names)
        <= set(map(plain_name, formula.terms))
    ):
        return None
    return side.values[
        :, [names.index(plain_name(term)) for term in terms]
    ], side.derived


def _reproduces(values: Array, fitted: Array) -> bool:
    """Whether values agree with the fit's, where both are known. They end together."""
    count = min(len(values), len(fitted))
    values, fitted = values[len(values) - count :], fitted[len(fitted) - count :]
    known = np.isfinite(values) & np.isfinite(fitted)
    return bool(
        known.any(axis=0).all() and np.allclose(values[known], fitted[known], 1e-9, 0)
    )


def _lags_of_names(node: ast.AST, lag: int = 0) -> Iterator[tuple[object, int]]:
    """Each name in an expression, with its lag: z at 0 and x at 2 in z * x.shift(2)."""
    if isinstance(node, ast.Name | ast.Constant):  # Q('a b') holds a name as text
        yield node.id if isinstance(node, ast.Name) else node.value, lag
    if isinstance(node, ast.Call) and (shift := _SHIFT.fullmatch(ast.unparse(node))):
        lag += int(shift[1] or 1)
    for child in ast.iter_child_nodes(node):
        yield from _lags_of_names(child, lag)


def _lacking(formula: Formula, terms: Sequence[str]) -> Array:
    """The rows at which a raw value that the terms use is missing.

    The terms themselves need not show that, since x > 0 makes False of NaN.
    """
    rows = np.zeros(len(formula.excluded), dtype=bool)
    missing = {x: m for x, v in formula.columns.items() if (m := pd.isna(v)).any()}
    for term in _terms_behind(formula.text, tuple(terms)) if missing else ():
        for factor in term.factors:
            for name, lag in _lags_of_names(ast.parse(factor.code)):
                if name in missing:
                    rows |= rows_between(missing[name], -lag, len(rows) - lag) != 0
    return rows


def computed_terms(
    old: Formula, new: Formula, terms: Sequence[str], fitted: Array, continues: bool
) -> tuple[Array, Array] | None:
    """The terms on the new rows, and which of those depend on excluded ones.

    `fitted` has the terms on the last old rows. Returns None if they do not come out
    the same. Unless the new data continue the old, no lag may reach across.
    """
    count, both = len(old.excluded), joined(old, new)
    after = _evaluated(both, terms)
    if after is None or not _reproduces(after[0][:count], fitted):
        return None
    values, derived = after[0][count:], after[1][count:]
    if not continues:
        if (before := _evaluated(joined(new, old), terms)) is None:
            return None
        same = np.isclose(values, before[0][: len(values)], 1e-9, 0)
        if not same.any(axis=0).all():  # as after cumsum()
            return None
        values, derived = np.where(same, values, np.nan), before[1][: len(values)]
    unknown = derived | (
        _lacking(both, terms)[count:] if continues else _lacking(new, terms)
    )
    return np.where(unknown[:, None], np.nan, values), derived
