"""The null distribution of the moment statistics, by simulation.

Each draw is the moments of n simulated errors, after regression on the model's fixed
regressors. It depends on neither the data nor the lag coefficients, so tests with the
same regressors can share their draws.
"""

from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from ..._core import limits
from ..._core.arrays import Array, in_batches, rows_per_batch
from ..._core.design import Design
from ..._core.errors import ArgumentError, InputError
from ..._core.linear_model import LinearModel
from ..._core.monte_carlo import (
    STREAM_ELEMENTS,
    Draw,
    MonteCarlo,
    Purpose,
    count_failures,
)
from ..._core.workers import Workers
from . import first_level
from .laws import ErrorLaw
from .statistic import moment_statistics, whiten

CALIBRATION_REPS = 499


@dataclass(frozen=True)
class MomentChoice:
    """Which moments are computed, of how many series, and under which law."""

    names: str
    law: ErrorLaw
    series: int = 1


@dataclass(frozen=True, eq=False)
class NullDraws:
    """The moments of simulated errors, by series and then by name."""

    basis: Array
    mc: MonteCarlo
    coefficients: Array  # (laws, 2, moments): the first level
    moments: Array  # (reps, laws, moments)
    combined: Array  # (reps, laws, rules)


# The latest draws for each choice of moments, kept for the next test that can use them.
SharedDraws: TypeAlias = dict[MomentChoice, NullDraws]


def simulate_null(
    model: LinearModel, choice: MomentChoice, mc: MonteCarlo, shared: SharedDraws | None
) -> NullDraws:
    """Draw the statistics of errors that are regressed on the fixed regressors."""
    _check_size(choice, mc.reps)
    design, draw = model.design, choice.law.fit(model)
    shared = {} if shared is None else shared
    earlier = shared.get(choice)
    if earlier is None or not np.array_equal(earlier.basis, design.basis):
        coefficients = _calibrate(design, choice, draw, mc.workers)
    elif earlier.mc == mc:
        return earlier
    else:
        coefficients = earlier.coefficients
    length = choice.series * design.nobs
    statistic = partial(_statistics, design, choice)
    batch = rows_per_batch(length, STREAM_ELEMENTS)
    moments = mc.simulate(draw, statistic, length, batch)
    combine = partial(first_level.combine, coefficients=coefficients)
    combined = in_batches(combine, 4096, moments)
    shared[choice] = NullDraws(design.basis, mc, coefficients, moments, combined)
    return shared[choice]


def _check_size(choice: MomentChoice, reps: int) -> None:
    each = choice.series * len(choice.law.is_normal)
    if reps * each > limits.ELEMENTS:
        raise ArgumentError(
            f"With {each} series or degrees of freedom, reps may be at most "
            f"{limits.ELEMENTS // each:,}, not {reps:,}. Use fewer of either."
        )


def _statistics(design: Design, choice: MomentChoice, draws: Array) -> Array:
    """The moments of each row under each law: (rows, laws, moments)."""
    each = []
    for errors in choice.law.errors(draws):
        resid = design.partial_out(errors.reshape(-1, design.nobs))
        if choice.series > 1:
            resid = whiten(resid.reshape(len(draws), choice.series, -1))
        each.append(moment_statistics(resid, choice.names).reshape(len(draws), -1))
    return np.stack(each, axis=1)


def _calibrate(
    design: Design, choice: MomentChoice, draw: Draw, workers: Workers
) -> Array:
    """The first level's coefficients for each member of the family of laws."""
    law = choice.law
    table = first_level.normal_coefficients(design.nobs, choice.names * choice.series)
    if all(law.is_normal):
        return table[None]
    # Separate draws keep the test exact, and their fixed seed keeps the statistic a
    # function of the data alone.
    separate = MonteCarlo(CALIBRATION_REPS, 0, workers, Purpose.CALIBRATION)
    statistic = partial(_statistics, design, choice)
    sample = separate.simulate(draw, statistic, choice.series * design.nobs)
    if count_failures(sample) > CALIBRATION_REPS // 2:
        raise InputError(
            f"The moments cannot be computed on most samples with {law}. "
            "Choose a dist with finite parameters and lighter tails."
        )
    use_table = np.array(law.is_normal)[:, None, None]
    return np.where(use_table, table, first_level.fitted_coefficients(sample))
