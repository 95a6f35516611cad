"""The arguments that say where breaks may fall: `trim`, `max_breaks` and `at`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._core import limits
from ..._core.arrays import Array
from ..._core.break_dates.search import SegmentLimits
from ..._core.errors import ArgumentError, InputError
from ..._core.formatting import counted, show
from ..._inputs import arguments
from ..._inputs.dates.exclusion import first_row_from
from ..._inputs.sample import Sample
from .regression import Regression


class BreakOptions(NamedTuple):
    """The checked arguments of one test."""

    breaking: Any
    max_breaks: int
    trim: float
    level: float
    at: tuple | None  # the labels of the known dates


class BreakPlan(NamedTuple):
    """Where the breaks of one sample may fall."""

    limits: SegmentLimits
    most: int  # the largest number of breaks
    known: Array | None  # the dates, as numbers of residuals, if they are not searched


def break_options(
    breaking: Any, max_breaks: Any, trim: Any, level: Any, at: Any
) -> BreakOptions:
    """Check what does not depend on the data."""
    if at is not None:
        several = isinstance(at, Iterable) and not isinstance(at, str | tuple)
        if not (at := tuple(at) if several else (at,)):
            raise ArgumentError(
                "at is empty. Name a date, or omit it to search for any."
            )
    if (trim := arguments.between("trim", trim, 0, 1)) > 0.5:
        raise ArgumentError(
            f"trim={trim:g} leaves no room for a break. It is the share of the sample "
            "in the shortest segment, so it can be 0.5 at most; 0.15 is usual."
        )
    if isinstance(breaking, Iterable) and not isinstance(breaking, str):
        breaking = tuple(breaking)
    return BreakOptions(
        breaking,
        arguments.integer("max_breaks", max_breaks, 1, limits.BREAKS),
        trim,
        arguments.between("level", level, 0, 1),
        at,
    )


def plan_breaks(
    sample: Sample, regression: Regression, options: BreakOptions
) -> BreakPlan:
    """Fit the options to this sample, or say why they leave it no room."""
    nobs, q, size = sample.model.nobs, regression.k_breaking, len(regression.names)
    if q * (size + q) * nobs > limits.ELEMENTS:
        raise InputError(
            f"With {q} of {size} coefficients breaking in {nobs:,} observations, the "
            "search would need too much memory. Name fewer in breaking=."
        )
    if options.at is not None:
        known = _known_dates(sample, options.at, q)
        plan = BreakPlan(SegmentLimits(1, 1), len(known), known)
    else:
        shortest = int(options.trim * nobs + 1e-9)
        if shortest <= q:
            raise InputError(_too_short(options.trim, shortest, q, nobs))
        most = min(options.max_breaks, nobs // shortest - 1, (nobs - size - 1) // q)
        plan = BreakPlan(SegmentLimits(shortest, shortest), max(most, 1), None)
    if regression.k_coefficients(plan.most) >= nobs:
        raise InputError(
            f"With {counted(plan.most, 'break')} the model would have too many "
            f"coefficients for its {nobs} observations. Name fewer in breaking=."
        )
    return plan


def _too_short(trim: float, shortest: int, q: int, nobs: int) -> str:
    needed = np.ceil((q + 1) / nobs * 1000) / 1000
    remedy = f"Raise trim to {needed:g}" if needed <= 0.5 else "Use a longer sample"
    return (
        f"trim={trim:g} allows segments of {shortest} of the {nobs} observations, and "
        f"each needs {q + 1} for its {counted(q, 'coefficient')}. {remedy}"
        f"{', or name fewer in breaking=' if q > 1 else ''}."
    )


def _known_dates(sample: Sample, at: tuple, q: int) -> Array:
    """The first residual at or after each label."""
    index, positions = sample.data.index, sample.model.design.positions
    if not isinstance(index, pd.MultiIndex) and isinstance(at[0], tuple):
        at = at[0]  # a tuple of dates, and not one date of several levels
    first, last = (
        show(index[positions[i]]) for i in (min(q + 1, len(positions) - 1), -q - 1)
    )
    allowed = f"A break's date is the first after it, from {first} to {last}."
    dates = []
    for label in at:
        row = first_row_from(label, index)
        date = len(positions) if row is None else int(np.searchsorted(positions, row))
        if not 0 < date < len(positions):
            raise InputError(f"at={label!r} is not a date inside the sample. {allowed}")
        dates.append(date)
    bounds = np.array([0, *sorted(dates), len(positions)])
    if (lengths := np.diff(bounds)).min() <= q:
        near = show(index[positions[bounds[max(int(lengths.argmin()), 1)]]])
        shortest = counted(lengths.min(), "observation")
        raise InputError(
            f"The break at {near} leaves a segment of {shortest}, and each needs "
            f"{q + 1}. Name dates further from each other and from the ends"
            f"{', or fewer coefficients in breaking=' if q > 1 else ''}."
        )
    return bounds[1:-1]
