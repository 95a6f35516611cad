"""Computing a formula's terms from the raw columns of new rows.

patsy's designs do not pickle, so a fit keeps the formula and its columns, and the old
and the new rows are evaluated together. That gives ``x.diff()`` its previous value, and
``C(x)`` its categories. A term counts only if it comes out on the old rows as it did in
the fit, which rules out ``center(x)``, new categories and the user's own functions.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ...core.arrays import Array
from ...core.errors import InputError
from ..source import Formula, column_arrays
from ..tables.evaluation import evaluate, mentioned, nearest_kept

_NAMES = {"np": np, "numpy": np, "pd": pd, "log": np.log, "exp": np.exp}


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


def raw_columns(formula: Formula | None, terms: Sequence[str]) -> list[str]:
    """The columns that these terms are computed from."""
    if formula is None or not formula.columns:
        return []
    return list(map(str, mentioned(" ".join(terms), formula.columns)))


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
    try:
        # Leave out the terms that are not asked for, whose columns may be absent.
        given = patsy.ModelDesc.from_formula(formula.text)
        # The intercept stays, since it decides which dummies a category gets.
        wanted = [
            term.name() if term.factors else "1"
            for term in (*given.lhs_termlist, *given.rhs_termlist)
            if all(any(f.name() in name for name in terms) for f in term.factors)
        ]
        text = " + ".join([f"I(np.zeros({len(formula.excluded)})) ~ 0", *wanted])
        table = pd.DataFrame(formula.columns)
        side = evaluate(text, table, patsy.EvalEnvironment([_NAMES]), formula.excluded)[
            1
        ]
    except (patsy.PatsyError, InputError):
        return None
    names = list(map(_plain, side.info.column_names))
    if not set(map(_plain, terms)) <= set(names) <= set(map(_plain, formula.terms)):
        return None
    return side.values[:, [names.index(_plain(term)) for term in terms]], side.derived


def _plain(name: str) -> str:
    """A dummy's name in one spelling: a NaN in q turns C(q)[T.2] into C(q)[T.2.0]."""
    return name.replace(".0]", "]")


def _reproduces(values: Array, fitted: Array) -> bool:
    """Whether values agree with the fit's, where both are known. They end together."""
    count = min(len(values), len(fitted))
    values, fitted = values[len(values) - count :], fitted[len(fitted) - count :]
    known = np.isfinite(values) & np.isfinite(fitted)
    return bool(
        known.any(axis=0).all() and np.allclose(values[known], fitted[known], 1e-9, 0)
    )


def computed_terms(
    old: Formula, new: Formula, terms: Sequence[str], fitted: Array, continues: bool
) -> tuple[Array, Array] | None:
    """The terms on the new rows, and which of those depend on excluded ones.

    `fitted` has the terms on the last old rows. Returns None if they do not come out
    the same. Unless the new data continue the old, no lag may reach across.
    """
    count = len(old.excluded)
    after = _evaluated(joined(old, new), terms)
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
    # A comparison such as x > 0 makes a number of a missing value.
    missing = [pd.isna(new.columns[name]) for name in raw_columns(new, terms)]
    unknown = np.any([derived, *missing], axis=0)
    return np.where(unknown[:, None], np.nan, values), derived
