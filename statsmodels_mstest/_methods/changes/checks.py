"""The series that `changes` must refuse: those too short to split, or without noise."""

import numpy as np

from ..._core.arrays import Array
from ..._core.design import Design
from ..._core.errors import InputError
from ..._core.formatting import listed
from ..._inputs.sample import Sample
from .regressors import OrderedDesign
from .slopes import SPARE

_FEWEST = 30  # residuals
_FEWEST_MOVES = 10  # dates at which the series differs from its last value
NOISELESS = 1e-9  # as a share of the linear model's sigma


def check_length(sample: Sample, ordered: OrderedDesign) -> None:
    """Refuse a sample that cannot be split with enough residuals on both sides."""
    design, _, k_regressors = ordered
    breaking = 1 + k_regressors + len(design.lags)
    others = len(design.basis) - 1 - k_regressors
    missing = max(_FEWEST, 2 * (breaking + SPARE)) + others - design.nobs
    if missing <= 0:
        return
    values, lost = design.order + design.span, ""
    if design.kept is not None:
        count = design.span - design.nobs
        lost = f" Excluded or extreme dates take away {count} residuals."
    raise InputError(
        f"The sample is too short to split: with this {sample.model_name}, changes "
        f"needs at least {values + missing} values, and the series has {values}.{lost} "
        "Use a longer sample, or fewer lags and regressors."
    )


def check_moves(sample: Sample) -> None:
    """Refuse steps or spikes without noise, whose residuals are not random."""
    (series,), index = sample.series, sample.data.index
    seen = np.flatnonzero(np.isfinite(series))
    moves = seen[1:][np.diff(series[seen]) != 0]
    if len(moves) < _FEWEST_MOVES:
        raise InputError(
            f"The series moves only at {listed(list(index[moves]))}, and is constant "
            f"in between. changes needs {_FEWEST_MOVES} moves. If these are steps, "
            "their dates are the breaks; a dummy belongs among the regressors. If "
            "they are rare events, use a longer sample."
        )


def check_noise(sample: Sample, design: Design, resid: Array, dates: Array) -> None:
    """Refuse residuals that changes at these `dates` have left without noise."""
    if not np.sqrt(np.mean(resid**2)) > NOISELESS:
        labels = sample.data.index[design.positions[dates]]
        raise InputError(
            f"The series changes at {listed(list(labels))}, and is otherwise a perfect "
            "fit: without noise there is nothing to test. Check that it is not "
            "computed from its regressors or from the time."
        )
