"""A checked sample: a dataset with its estimated linear model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.design import spans_constant
from .._core.errors import ArgumentError, InputError
from .._core.extremes import extreme_dates
from .._core.formatting import joined, listed
from .._core.linear_model import LinearModel, estimate
from .._core.polynomial import smallest_root, with_gaps
from .._core.sentences import Note
from .._core.workers import one_blas_thread
from .additions import Addition, find_addition
from .dataset import Dataset

_PERFECT = 0.01  # a share of sigma that only the rounding of a stored regressor leaves
_OWN_PAST = (
    "A regressor is a function of the series' own past: with {} the fit is perfect. "
    "Simulations cannot hold such a regressor fixed. Drop it, and use more lags."
)


@dataclass(frozen=True, eq=False)
class Sample:
    """The fitted linear model, with what results need in order to describe it."""

    data: Dataset
    model: LinearModel
    described: bool  # False where nobody will read a summary
    added: tuple[str, ...] = ()  # what the check of the model has added, in words
    checked: bool = False  # whether that is all that the check found

    @classmethod
    def of(cls, data: Dataset, described: bool = True) -> "Sample":
        """Fit the linear model, or say why it cannot be."""
        data = data.until_last_value()
        for name, y in zip(data.names, data.y.T, strict=True):
            if len(data.names) > 1 and np.fmin.reduce(y) == np.fmax.reduce(y):
                raise InputError(f"The series {name} is constant. Drop it.")
        with one_blas_thread:
            model = estimate(data.y.T, data.x[data.order :], data.lags, data.excluded)
        return cls(data, model, described)

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each series."""
        return self.data.names

    @property
    def name(self) -> str:
        """The names of all series, as one."""
        return ", ".join(self.names)

    @property
    def model_name(self) -> str:
        """Such as "AutoReg(4)"."""
        return self.data.title

    @property
    def series(self) -> Array:
        """The data as (series, dates); NaN at the excluded dates."""
        return self.data.y.T

    @cached_property
    def index(self) -> pd.Index:
        """A label for each residual."""
        design, index = self.model.design, self.data.index
        return index[design.order :] if design.kept is None else index[design.positions]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a summary says of the data and the model."""
        if not self.described:
            return ()
        notes = list(self.data.notes)
        if names := [term.name for term in self.data.terms if term.has_slope]:
            notes.append(
                f"Fixed regressors, taken as strictly exogenous: {listed(names)}."
            )
        if not spans_constant(self.data.x[self.model.design.positions]):
            notes.append("The model has no constant; the test adds one.")
        return tuple(notes)

    @cached_property
    def unit_root(self) -> Note | None:
        """A note if the estimated autoregression is not stationary."""
        phi = self.model.fit.phi
        if np.abs(phi).sum(axis=-1).max() < 1:  # then no root can be inside the circle
            return None
        if smallest_root(with_gaps(phi, self.data.lags)) > 1:
            return None
        return Note(
            "The estimated autoregression is not stationary, which the test assumes.",
            "If the series is in levels, difference it or use growth rates.",
        )

    @cached_property
    def extremes(self) -> tuple[Array, Array]:
        """The extreme dates' positions, and their sizes in robust sigmas."""
        return extreme_dates(self.model)

    @cached_property
    def addition(self) -> Addition | None:
        """What the linear model lacks, if a larger one fits clearly better."""
        # With regressors in the mean, `model` lacks their lags by design.
        if self.checked or (self.data.in_mean and len(self.model.design.basis) > 1):
            return None
        return find_addition(self.model, self.data, self.extremes[0])

    def augmented(self) -> "Sample":
        """The sample of the larger model that the check finds, or else this one."""
        return self._augmented

    def with_feedback(self) -> "Sample":
        """The sample with only the regressors' next changes added, if it needs them."""
        if not (self.addition and self.addition.feedback.terms):
            return self
        self.augmented()  # a perfect fit may show only beside more lags
        return self._with(self.addition.feedback)

    @cached_property
    def _augmented(self) -> "Sample":
        return (
            replace(self._with(self.addition), checked=True) if self.addition else self
        )

    def _with(self, addition: Addition) -> "Sample":
        phrases, feedback = joined(addition.phrases), addition.feedback.terms
        try:
            larger = Sample.of(addition.applied_to(self.data), self.described)
        except InputError as error:
            if feedback:
                raise InputError(_OWN_PAST.format(phrases)) from None
            raise InputError(f"The model needs {phrases}. With that: {error}") from None
        shrunk = np.diag(larger.model.scale) / np.diag(self.model.scale)
        if feedback and shrunk.min() < _PERFECT:
            raise InputError(_OWN_PAST.format(phrases))
        return replace(larger, added=addition.phrases)

    @property
    def holds_counts(self) -> bool:
        """Whether a series holds counts, whose variance follows their level."""
        return any(map(_are_counts, self.series))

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
