"""The verdicts of many series, from p-values that are corrected for their number."""

from collections.abc import Callable, Sequence

import pandas as pd

from ..._core.arrays import Array
from ..._core.monte_carlo import LEVEL
from .findings import ROWS
from .results import ChangesResults, candidate_breaks, verdicts_from

_PARTS = ("mean", "slopes", "variance")


def verdict_columns(
    every: Sequence[ChangesResults | None], correct: Callable[[Array], Array]
) -> pd.DataFrame:
    """Each part's verdict and first break, then each row's p-value and its correction.

    A series that was not tested is None.
    """
    pvalues = pd.DataFrame([{} if x is None else x.pvalues.to_dict() for x in every])
    corrected = pd.DataFrame({row: correct(p.to_numpy()) for row, p in pvalues.items()})
    rows = [
        {} if results is None else _row(results, corrected.iloc[i].dropna())
        for i, results in enumerate(every)
    ]
    columns = {
        part: pd.Series([x.get(part) for x in rows], dtype=object) for part in _PARTS
    }
    for name in (f"{part}_date" for part in _PARTS):
        columns[name] = pd.Series([x.get(name) for x in rows]).convert_dtypes()
    for row in ROWS:
        columns[row] = pvalues.reindex(columns=ROWS)[row]
        columns[f"{row}_adjusted"] = corrected.reindex(columns=ROWS)[row]
    return pd.DataFrame(columns)


def _row(results: ChangesResults, pvalues: pd.Series) -> dict[str, object]:
    dates = candidate_breaks(results)["date"]
    found = verdicts_from(results, pvalues, LEVEL)
    broken = (part for part in found if found[part] == "break")
    return {**found, **{f"{part}_date": dates[[part]].iloc[0] for part in broken}}
