"""Extreme dates: those whose residuals are far too large for the rest."""

import numpy as np

from .arrays import Array
from .errors import InputError
from .null_model import NullModel

THRESHOLD = 4.5
_ROUNDS = 3
_MAX_SHARE = 0.03  # of the dates; more would be a regime of high variance


def robust_sizes(resid: Array) -> Array:
    """Residuals in robust sigmas: sqrt(pi / 2) times their mean absolute value."""
    return resid / (np.sqrt(np.pi / 2) * np.abs(resid).mean())


def set_aside(model: NullModel) -> tuple[NullModel, Array]:
    """The model without its extreme dates, and their positions in the whole series.

    One such date hides smaller ones, so the model is fitted again in rounds.
    """
    aside = np.zeros(model.y.shape[-1], dtype=bool)
    most = max(2, int(_MAX_SHARE * model.nobs))
    for _ in range(_ROUNDS):
        sizes = np.abs(robust_sizes(model.fit.resid))
        largest = np.argsort(-sizes, kind="stable")[: most - aside.sum()]
        extreme = largest[sizes[largest] > THRESHOLD]
        if not len(extreme):
            break
        more = aside.copy()
        more[model.design.positions[extreme]] = True
        try:
            refitted = model.excluding(more)
        except InputError:  # too few dates would be left
            break
        if not refitted.scale > 1e-8 * model.scale:  # or a perfect fit
            break
        model, aside = refitted, more
    return model, np.flatnonzero(aside)
