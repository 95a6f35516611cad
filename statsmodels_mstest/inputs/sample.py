"""A series that is fit to be tested: its null model and its labels."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.design import orthonormal_basis
from ..core.errors import InputError
from ..core.null_model import NullModel, estimate
from ..core.polynomial import smallest_root, with_gaps
from ..core.workers import one_blas_thread
from .dates import show, trim

_MAX_LISTED = 8


@dataclass(frozen=True, eq=False)
class Specification:
    """A linear model without its series.

    `index` labels the whole series, and `excluded` is a mask over it. `fixed` leaves
    out the rows held back as lags.
    """

    lags: tuple[int, ...]
    index: pd.Index
    fixed: Array
    fixed_names: tuple[str, ...]
    cautions: tuple[str, ...]
    excluded: Array | None = None
    lag_names: tuple[str, ...] = ()  # the user's own, if the lags came as regressors

    def __str__(self) -> str:
        consecutive = len(self.lags) == max(self.lags, default=0)
        return f"AutoReg({len(self.lags) if consecutive else list(self.lags)})"


@dataclass(frozen=True, eq=False)
class Sample:
    """The fitted null model, with what results need in order to describe it."""

    model: NullModel
    name: str
    model_name: str
    specification: Specification  # cut to the dates in use; `excluded` is a mask
    series: Array  # the data at all those dates; NaN at the excluded ones
    index: pd.Index  # a label for each residual
    values: Array  # the series at those labels
    notes: tuple[str, ...]
    cautions: tuple[str, ...]  # notes that also deserve a warning


def _spans_constant(fixed: Array) -> bool:
    if ((fixed == fixed[0]) & (fixed != 0)).all(axis=0).any():
        return True
    # With a row of zeros added, a constant no longer comes for free: the rank
    # rises only if the columns held one themselves.
    padded = np.concatenate([fixed, np.zeros((1, fixed.shape[1]))])
    return len(orthonormal_basis(padded)) > len(orthonormal_basis(fixed))


def _regressor_notes(fixed: Array, names: tuple[str, ...]) -> list[str]:
    notes = []
    if names not in ((), ("const",)):
        rest = len(names) - _MAX_LISTED
        listed = ", ".join(names[:_MAX_LISTED]) + (f" and {rest} more" * (rest > 0))
        notes.append(f"Fixed regressors, taken as strictly exogenous: {listed}.")
    if not _spans_constant(fixed):
        notes.append("The model has no constant; the test adds one.")
    return notes


def refuse_infinity(name: str, values: Array, index: pd.Index) -> None:
    """Refuse an infinite value, naming its date."""
    if np.isinf(values).any():
        row = np.nonzero(np.isinf(values))[0][0]
        raise InputError(
            f"{name} is infinite at {show(index[row])}, as the log of zero or a "
            "division by zero would be. Correct that value, or cut the sample there."
        )


@one_blas_thread
def build_sample(y: Array, name: str, specification: Specification) -> Sample:
    """Trim missing values at the ends, check what is left, and fit the null."""
    lags, fixed = specification.lags, specification.fixed
    order = max(lags, default=0)
    unused = len(y) - len(fixed) - order
    y, index = y[unused:], specification.index[unused:]
    excluded = np.zeros(len(y), dtype=bool)
    if specification.excluded is not None:
        excluded = specification.excluded[unused:]
    missing = np.isnan(y)
    missing[order:] |= np.isnan(fixed).any(axis=1)
    rows = trim(missing & ~excluded, index)
    y, index, excluded = (
        np.where(excluded, np.nan, y)[rows],
        index[rows],
        excluded[rows],
    )
    fixed = fixed[rows.start : max(rows.stop - order, 0)]
    fixed = np.where(excluded[order:, None], np.nan, fixed)
    refuse_infinity("The series", y, index)
    refuse_infinity("A regressor", fixed, index[order:])

    model = estimate(y, fixed, lags, excluded)
    cautions = list(specification.cautions)
    if (root := smallest_root(with_gaps(model.fit.phi, lags))) <= 1:
        cautions.append(
            f"The estimated autoregression is not stationary (smallest root "
            f"{root:.4f}), which the tests assume. If the series is in levels, "
            "difference it or use growth rates."
        )
    notes = tuple(
        _regressor_notes(
            fixed[model.design.positions - order], specification.fixed_names
        )
    )
    return Sample(
        model,
        name,
        str(specification),
        replace(specification, index=index, fixed=fixed, excluded=excluded),
        y,
        index[order:] if model.design.kept is None else index[model.design.positions],
        y[model.design.positions],
        notes,
        tuple(cautions),
    )
