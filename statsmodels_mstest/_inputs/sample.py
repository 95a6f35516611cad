"""A checked sample: the data, their labels and their estimated linear model.

Every kind of input comes down to values and a `Specification`, and passes through
`build_sample`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.design import spans_constant
from .._core.errors import ArgumentError, InputError
from .._core.extremes import extreme_dates
from .._core.formatting import listed
from .._core.linear_model import LinearModel, estimate
from .._core.polynomial import smallest_root, with_gaps
from .._core.workers import one_blas_thread
from .additions import Addition, find_addition
from .ar_errors import regressor_lag_notes
from .dates.order import unchecked_order_notes
from .dates.seasons import Seasons, calendar_seasons
from .lagged import find_lags
from .specification import Specification, check_size
from .suspects import huge_residuals, missing_value_codes
from .usable import usable


@dataclass(frozen=True, eq=False)
class Sample:
    """The fitted linear model, with what results need in order to describe it."""

    model: LinearModel
    names: tuple[str, ...]  # one for each series
    model_name: str
    data: Specification  # cut to the dates in use; `excluded` is a mask
    series: Array  # (series, dates): the data at all those dates; NaN at excluded ones
    index: pd.Index  # a label for each residual
    notes: tuple[str, ...]
    cautions: tuple[str, ...]  # notes that also deserve a warning
    described: bool  # False where nobody will read a summary
    # Both as they were before `usable` blanked excluded dates and trimmed the ends.
    series_as_read: Array
    specification_as_read: Specification
    # Whether the switching model is a regression with AR errors, while `model` lacks
    # the regressors' lags. `model` is then not its one-regime case, so we do not check
    # what `model` lacks. (With `Specification.nests_ar_errors`, `model` has those
    # lags.)
    alternative_has_ar_errors: bool = False

    @cached_property
    def extremes(self) -> tuple[Array, Array]:
        """The extreme dates' positions, and their sizes in robust sigmas."""
        return extreme_dates(self.model)

    @cached_property
    def addition(self) -> Addition | None:
        """What the linear model lacks, if a larger one fits clearly better."""
        return self.addition_among(calendar_seasons(self.data.index))

    def addition_among(self, seasons: Sequence[Seasons]) -> Addition | None:
        """As `addition`, with the dates' seasons given."""
        if self.alternative_has_ar_errors:
            return None
        return find_addition(self.model, self.data, seasons, self.extremes[0])

    @property
    def holds_counts(self) -> bool:
        """Whether a series holds counts, whose variance follows their level."""
        return any(map(_are_counts, self.series))

    @property
    def name(self) -> str:
        """The names of all series, as one."""
        return ", ".join(self.names)

    def one_series(self, test_name: str) -> "Sample":
        """This sample, for a test that cannot take several series."""
        if len(self.names) > 1:
            raise ArgumentError(
                f"{test_name} takes one series, and this model has {len(self.names)}. "
                f"To test each on its own, call screen(data, method={test_name!r}). "
                "To test them together, use lmc or likelihood_ratio."
            )
        return self


def _are_counts(y: Array) -> bool:
    """Whether the values are non-negative integers that are dispersed like counts.

    They are if their variance is under 5 times their mean (a Poisson variable has 1),
    or if their coefficient of variation is over 1/4, as for overdispersed counts. Both
    bounds are rules of thumb. They rule out a rounded level, such as employment of
    150,000 with a standard deviation of 5,000.
    """
    y = y[~np.isnan(y)]
    if not 0 <= y.min() <= y.max() < 2**53 or (y % 1).any():
        return False
    return bool(y.std() > y.mean() / 4 or y.var() < 5 * y.mean())


def _regressor_notes(fixed: Array, names: tuple[str, ...]) -> list[str]:
    notes = []
    if names not in ((), ("const",), ("Intercept",)):
        notes.append(f"Fixed regressors, taken as strictly exogenous: {listed(names)}.")
    if not spans_constant(fixed):
        notes.append("The model has no constant; the test adds one.")
    return notes


def _unit_root(model: LinearModel) -> list[str]:
    phi = model.fit.phi
    if np.abs(phi).sum(axis=-1).max() < 1:  # then no root can be inside the circle
        return []
    if (root := smallest_root(with_gaps(phi, model.design.lags))) > 1:
        return []
    return [
        f"The estimated autoregression is not stationary (smallest root {root:.4f}), "
        "which the tests assume. If the series is in levels, difference it or use "
        "growth rates."
    ]


def _sample(
    y: Array,
    names: tuple[str, ...],
    title: str,
    spec: Specification,
    describe: bool,
    series_as_read: Array,
    specification_as_read: Specification,
) -> Sample:
    model = estimate(y, spec.fixed, spec.lags, spec.excluded)
    positions, order = model.design.positions, spec.order
    index = spec.index[order:] if model.design.kept is None else spec.index[positions]
    values, fixed = y[..., positions], spec.fixed[positions - order]
    resid = model.scale @ model.fit.resid  # each series' own, not the whitened ones
    suspects = [
        *missing_value_codes(names, y, spec.index, spec.exclude_as_typed),
        *missing_value_codes(spec.x_names, fixed.T, index, spec.exclude_as_typed),
    ] or [
        caution
        for rows in zip(names, values, resid, strict=True)
        for caution in huge_residuals(*rows, index, spec.exclude_as_typed)
    ]
    notes = []
    if describe:
        notes = _regressor_notes(fixed, spec.x_names) + unchecked_order_notes(
            spec.index
        )
    return Sample(
        model=model,
        names=names,
        model_name=title,
        data=spec,
        series=y,
        index=index,
        notes=(*spec.notes, *regressor_lag_notes(specification_as_read), *notes),
        cautions=(*spec.cautions, *suspects, *_unit_root(model)),
        described=describe,
        series_as_read=series_as_read,
        specification_as_read=specification_as_read,
    )


@one_blas_thread
def build_sample(
    y: Array, name: str, specification: Specification, describe: bool = True
) -> Sample:
    """Trim missing values at the ends, check what is left, and fit the null.

    `describe` may be False where no one will read a summary's notes.
    """
    lags, as_read = specification.lags, y
    check_size(len(y), lags, specification.fixed.shape[1])
    lag_names = specification.lag_names or tuple(f"{name}.L{lag}" for lag in lags)
    y, spec = usable(y, replace(specification, lag_names=lag_names))
    if spec.lags != lags:
        check_size(len(y), spec.lags, spec.fixed.shape[1])
    return _sample(y[None], (name,), str(spec), spec, describe, as_read, specification)


@one_blas_thread
def build_vector_sample(
    y: Array, names: Sequence[str], specification: Specification, describe: bool = True
) -> Sample:
    """As `build_sample`, for a vector autoregression of the rows of `y`."""
    lags, as_read = specification.lags, y
    check_size(y.shape[1], lags, specification.fixed.shape[1], len(y))
    lag_names = tuple(f"L{lag}" for lag in lags)
    y, spec = usable(y, replace(specification, lag_names=lag_names))
    for name, row in zip(names, y, strict=True):
        if np.fmin.reduce(row) == np.fmax.reduce(row):
            raise InputError(f"The series {name} is constant. Drop it from the model.")
        for position, lag in find_lags(row, spec).items():
            raise InputError(
                f"The regressor {spec.x_names[position]} is lag {lag} of {name}, "
                "so simulations cannot hold it fixed. Drop it, and fit the VAR with "
                f"{lag} lags."
            )
    return _sample(
        y, tuple(names), f"VAR({len(lags)})", spec, describe, as_read, specification
    )
