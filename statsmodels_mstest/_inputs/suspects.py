"""Values so far from the rest that they are more likely mistakes than data.

A warning proposes an exclude=, which must repeat the user's own: `exclude_as_typed`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.formatting import show
from .._core.sentences import with_advice
from .dates.exclusion import offer

_FAR = 50  # times the usual size
_UPPER_QUARTILE = 1.1503  # of the absolute value of a standard normal
_FEWEST = 8  # values that a scale can be judged from
# What files hold in place of a missing value: 99, 999.9, 9999, 99.99 and so on.
_CODES = frozenset(
    float(f"{'9' * whole}.{'9' * part}") for whole in range(2, 10) for part in range(4)
)


def _sizes(deviations: Array, values: Array) -> Array:
    """The absolute deviations from the median, in units of a robust sigma.

    That sigma comes from their upper quartile at the dates at which `values` move. With
    ties counted, as in a policy rate or in rainfall, it could be zero.
    """
    has_changed = values != np.sort(values)[len(values) // 2]
    has_changed[1:] &= values[1:] != values[:-1]
    distances = np.abs(deviations - np.sort(deviations)[len(deviations) // 2])
    typical = np.sort(distances[has_changed])
    if len(typical) < _FEWEST or not (quartile := typical[len(typical) * 3 // 4]):
        return np.zeros(len(values))
    return distances / quartile * _UPPER_QUARTILE


def _caution(
    what: str, index: pd.Index, rows: Array, exclude_as_typed: tuple[str, ...]
) -> str:
    more = int(rows.sum()) - 1
    dates = "date is" if more == 1 else "dates are"
    others = f"; {more} more {dates} as far out" if more else ""
    argument = offer(rows, index, exclude_as_typed)
    return with_advice(
        f"{what}{others}.",
        "If it is a mistake or stands for a missing value, read it as NaN (na_values= "
        f"in read_csv). To leave it out, pass {argument}.",
    )


def huge_residuals(
    name: str,
    values: Array,
    resid: Array,
    index: pd.Index,
    exclude_as_typed: tuple[str, ...],
) -> list[str]:
    """A caution, if the series has residuals that no regime would explain."""
    sizes = _sizes(resid, values)
    at = sizes.argmax()
    if sizes[at] <= _FAR:
        return []
    what = (
        f"{name} is {values[at]:g} at {show(index[at])}, which leaves a residual of "
        f"over {_FAR} times the usual size"
    )
    return [_caution(what, index, sizes > _FAR, exclude_as_typed)]


def missing_value_codes(
    names: Sequence[str],
    rows: Array,
    index: pd.Index,
    exclude_as_typed: tuple[str, ...],
    first: int = 0,
) -> list[str]:
    """A caution for each row that jumps to a value such as -999, from `first` on.

    Residuals do not show one that is in a regressor, that only serves as a lag, or
    that has spoilt the fit of a series in levels.
    """
    cautions = []
    ends = np.fmin.reduce(rows, axis=1).tolist(), np.fmax.reduce(rows, axis=1).tolist()
    for name, row, *extremes in zip(names, rows, *ends, strict=True):
        for code in {value for value in extremes if abs(value) in _CODES}:
            coded, ordinary = row == code, (row != code) & ~np.isnan(row)
            others = row[ordinary]
            coded[:first] = False
            steps = np.abs(np.diff(others))
            if len(steps := steps[steps > 0]) < _FEWEST or not coded.any():
                continue
            sigma = np.quantile(steps, 0.75) / _UPPER_QUARTILE / np.sqrt(2)
            before = ordinary[: coded.argmax()].sum()
            if abs(code - others[max(before - 1, 0)]) > _FAR * sigma:
                label = index[coded.argmax()]
                what = f"{name} is {code:g} at {show(label)}, far from its neighbours"
                cautions.append(_caution(what, index, coded, exclude_as_typed))
    return cautions
