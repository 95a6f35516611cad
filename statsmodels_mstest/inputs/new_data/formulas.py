"""Computing a formula's terms from the raw columns of new rows.

patsy's designs do not pickle, so a fit keeps the formula and its columns, and the old
and the new rows are evaluated together. That gives ``x.diff()`` its previous value, and
``C(x)`` its categories. A term counts only if it comes out on the old rows as it did in
the fit, which rules out ``center(x)``, new categories and the user's own functions.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import patsy

from ...core.arrays import Array
from ...core.errors import InputError
from ..source import Formula
from ..tables.evaluation import evaluate, mentioned, nearest_kept

_NAMES = {"np": np, "numpy": np, "pd": pd, "log": np.log, "exp": np.exp}


def for_storage(formula: Formula, terms: Sequence[str], stop: int) -> Formula:
    """The first `stop` rows of the columns in these terms, with no excluded value."""
    _, columns, excluded, _ = formula.head(stop)
    columns = columns[mentioned(" ".join(terms), columns)].iloc[nearest_kept(excluded)]
    columns = columns.reset_index(drop=True)
    return formula._replace(columns=columns, excluded=excluded.copy())


def raw_columns(formula: Formula | None, terms: Sequence[str]) -> list[str]:
    """The columns that these terms are computed from."""
    if formula is None:
        return []
    return list(map(str, mentioned(" ".join(terms), formula.columns)))


def with_rows(formula: Formula, table: pd.DataFrame, excluded: Array) -> Formula:
    """The formula on new rows alone. Columns that the table lacks are missing."""
    table = table.loc[:, ~table.columns.duplicated()].reset_index(drop=True)
    columns = table.reindex(columns=formula.columns.columns)
    return formula._replace(columns=columns, excluded=excluded)


def joined(first: Formula, second: Formula) -> Formula:
    """The formula on the rows of both."""
    columns = {
        name: pd.concat(
            [_typed(first, second, name), _typed(second, first, name)]
        ).reset_index(drop=True)
        for name in first.columns
    }
    excluded = np.r_[first.excluded, second.excluded]
    table = pd.DataFrame(columns, pd.RangeIndex(len(excluded)))
    return first._replace(columns=table, excluded=excluded)


def _typed(part: Formula, other: Formula, name: str) -> pd.Series:
    """A column, with the other part's categories; or with its dtype, if it is empty."""
    column, dtype = part.columns[name], other.columns[name].dtype
    if isinstance(dtype, pd.CategoricalDtype):
        fits = column.dropna().isin(dtype.categories).all()
    else:
        fits = dtype.kind in "OM" and not column.count()
    return column.astype(dtype) if fits else column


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
        side = evaluate(
            text, formula.columns, patsy.EvalEnvironment([_NAMES]), formula.excluded
        )[1]
    except (patsy.PatsyError, InputError):
        return None
    names = list(map(_plain, side.info.column_names))
    if not set(map(_plain, terms)) <= set(names) <= set(map(_plain, formula.terms)):
        return None
    return side.values[:, [names.index(_plain(term)) for term in terms]], side.derived


def _plain(name: str) -> str:
    """A dummy's name, which is C(q)[T.2.0] for C(q)[T.2] if some q is missing."""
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
    return np.where(derived[:, None], np.nan, values), derived
