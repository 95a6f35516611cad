"""Data that are fit to be tested: their null model and their labels.

Every kind of input comes down to values and a `Specification`, and passes through
`build_sample`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar, cast

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.design import dates_kept, orthonormal_basis
from ..core.errors import ArgumentError, InputError
from ..core.null_model import NullModel, estimate
from ..core.polynomial import smallest_root, with_gaps
from ..core.vector_model import VectorModel, estimate_system
from ..core.workers import one_blas_thread
from .dates import listed, show, unchecked_dates
from .exclusion import as_arguments, exclusion_notes, widen
from .gaps import refuse_gap, trim
from .lagged import adopt_lags
from .specification import Specification, check_size
from .suspects import huge_residuals, missing_value_codes

Model = TypeVar("Model", bound=NullModel | VectorModel, covariant=True)
_M = TypeVar("_M", bound=NullModel | VectorModel)


@dataclass(frozen=True, eq=False)
class Sample(Generic[Model]):
    """The fitted null model, with what results need in order to describe it.

    With a `VectorModel`, `series` and `values` have a row for each of `names`.
    """

    model: Model
    name: str
    names: tuple[str, ...]  # one for each series
    model_name: str
    specification: Specification  # cut to the dates in use; `excluded` is a mask
    series: Array  # the data at all those dates; NaN at the excluded ones
    index: pd.Index  # a label for each residual
    values: Array  # the series at those labels
    notes: tuple[str, ...]
    cautions: tuple[str, ...]  # notes that also deserve a warning

    def one_series(self, test_name: str) -> "Sample[NullModel]":
        """This sample, for a test that cannot take several series."""
        if not isinstance(self.model, NullModel):
            raise ArgumentError(
                f"{test_name} takes one series, and this model has {len(self.names)}. "
                f"To test each on its own, call screen(data, method={test_name!r}). "
                "To test them together, use lmc or likelihood_ratio."
            )
        return cast("Sample[NullModel]", self)


def _cut(y: Array, model: Specification, rows: slice) -> tuple[Array, Specification]:
    """Keep these dates, of which the first serve as lags."""
    assert model.excluded is not None
    if rows == slice(0, y.shape[-1]):
        return y, model
    fixed = model.fixed[rows.start : max(rows.stop - model.order, 0)]
    index, excluded = model.index[rows], model.excluded[rows]
    return y[..., rows], replace(model, index=index, fixed=fixed, excluded=excluded)


def _blank(
    y: Array, model: Specification, excluded: Array
) -> tuple[Array, Specification]:
    """Forget the values at the excluded dates, so that nothing can depend on them."""
    fixed = np.where(
        excluded[len(excluded) - len(model.fixed) :, None], np.nan, model.fixed
    )
    return np.where(excluded, np.nan, y), replace(model, fixed=fixed, excluded=excluded)


def _missing(y: Array) -> Array:
    return np.isnan(np.atleast_2d(y)).any(axis=0)


def refuse_infinity(name: str, values: Array, index: pd.Index) -> None:
    """Refuse an infinite value, naming its date."""
    if np.isinf(values).any():
        row = np.nonzero(np.isinf(values))[0][0]
        raise InputError(
            f"{name} is infinite at {show(index[row])}, as the log of zero or a "
            "division by zero would be. Correct that value, cut the sample there, or "
            "name the date in exclude=."
        )


def _usable(y: Array, given: Specification) -> tuple[Array, Specification]:
    """The data and the model on the dates in use, with all their lags found."""
    count, index = y.shape[-1], given.index
    named = np.zeros(count, dtype=bool) if given.excluded is None else given.excluded
    excluded = named if given.spoiled_series is None else named | given.spoiled_series
    y, model = _blank(y, given, excluded)
    if held_back := count - len(model.fixed) - model.order:
        y, rest = y[..., held_back:], excluded[held_back:]
        model = replace(model, index=index[held_back:], excluded=rest)
    if y.ndim == 1:
        y, model = adopt_lags(y, model)
    assert model.excluded is not None
    if given.spoiled_regressors is not None:
        # The dates now start earlier or later, but they end where they did.
        common = min(count, y.shape[-1])
        spoiled = np.pad(given.spoiled_regressors[-common:], (y.shape[-1] - common, 0))
        y, model = _blank(y, model, wider := widen(model.excluded, spoiled, model.lags))
        excluded = excluded | np.pad(wider[-common:], (count - common, 0))
    assert model.excluded is not None
    notes = (*model.notes, *exclusion_notes(named, excluded, index, model.lags))

    order, missing = model.order, _missing(y)
    if (unknown := np.isnan(model.fixed)).any():  # these matter only with a residual
        missing[order:] |= unknown.any(axis=1) & dates_kept(missing, model.lags)
    rows = trim(missing)
    y, model = _cut(
        y, replace(model, notes=notes, named=as_arguments(named, index)), rows
    )
    assert model.excluded is not None
    refuse_gap(missing[rows] & ~model.excluded, model.index)
    refuse_infinity("The series", y.T, model.index)
    if np.isinf(model.fixed).any():
        used = dates_kept(model.excluded, model.lags)
        refuse_infinity("A regressor", model.fixed[used], model.index[order:][used])
    return y, model


def _spans_constant(fixed: Array) -> bool:
    if ((fixed == fixed[0]) & (fixed != 0)).all(axis=0).any():
        return True
    # With a row of zeros added, a constant no longer comes for free: the rank
    # rises only if the columns held one themselves.
    padded = np.concatenate([fixed, np.zeros((1, fixed.shape[1]))])
    return len(orthonormal_basis(padded)) > len(orthonormal_basis(fixed))


def _regressor_notes(fixed: Array, names: tuple[str, ...]) -> list[str]:
    notes = []
    if names not in ((), ("const",), ("Intercept",)):
        notes.append(f"Fixed regressors, taken as strictly exogenous: {listed(names)}.")
    if not _spans_constant(fixed):
        notes.append("The model has no constant; the test adds one.")
    return notes


def _unit_root(model: NullModel | VectorModel) -> list[str]:
    phi = model.fit.phi
    if isinstance(model, NullModel):
        phi = with_gaps(phi, model.design.lags)
    if (root := smallest_root(phi)) > 1:
        return []
    return [
        f"The estimated autoregression is not stationary (smallest root {root:.4f}), "
        "which the tests assume. If the series is in levels, difference it or use "
        "growth rates."
    ]


def _sample(
    model: _M,
    y: Array,
    names: tuple[str, ...],
    title: str,
    spec: Specification,
    describe: bool = True,
) -> Sample[_M]:
    positions, order = model.design.positions, spec.order
    index = spec.index[order:] if model.design.kept is None else spec.index[positions]
    values, fixed = y[..., positions], spec.fixed[positions - order]
    resid = model.fit.resid
    if isinstance(model, VectorModel):  # from whitened residuals to each series' own
        resid = model.scale @ resid
    suspects = [
        *missing_value_codes(names, np.atleast_2d(y), spec.index),
        *missing_value_codes(spec.fixed_names, fixed.T, index),
    ] or [
        caution
        for rows in zip(names, np.atleast_2d(values), np.atleast_2d(resid), strict=True)
        for caution in huge_residuals(*rows, index)
    ]
    notes = []
    if describe:
        notes = _regressor_notes(fixed, spec.fixed_names) + unchecked_dates(spec.index)
    return Sample(
        model=model,
        name=", ".join(names),
        names=names,
        model_name=title,
        specification=spec,
        series=y,
        index=index,
        values=values,
        notes=(*spec.notes, *notes),
        cautions=(*spec.cautions, *suspects, *_unit_root(model)),
    )


@one_blas_thread
def build_sample(
    y: Array, name: str, specification: Specification, describe: bool = True
) -> Sample[NullModel]:
    """Trim missing values at the ends, check what is left, and fit the null.

    `describe` may be False where no one will read a summary's notes.
    """
    lags = specification.lags
    check_size(len(y), len(lags), specification.fixed.shape[1])
    lag_names = specification.lag_names or tuple(f"{name}.L{lag}" for lag in lags)
    y, spec = _usable(y, replace(specification, lag_names=lag_names))
    assert spec.excluded is not None
    model = estimate(y, spec.fixed, spec.lags, spec.excluded)
    return _sample(model, y, (name,), str(spec), spec, describe)


@one_blas_thread
def build_vector_sample(
    y: Array, names: Sequence[str], specification: Specification
) -> Sample[VectorModel]:
    """As `build_sample`, for a vector autoregression of the rows of `y`."""
    lags = specification.lags
    check_size(y.shape[1], len(lags), specification.fixed.shape[1], len(y))
    lag_names = tuple(f"L{lag}" for lag in lags)
    y, spec = _usable(y, replace(specification, lag_names=lag_names))
    assert spec.excluded is not None
    for name, row in zip(names, y, strict=True):
        if np.fmin.reduce(row) == np.fmax.reduce(row):
            raise InputError(f"The series {name} is constant. Drop it from the model.")
    model = estimate_system(y, spec.fixed, spec.lags, spec.excluded)
    return _sample(model, y, tuple(names), f"VAR({len(lags)})", spec)
