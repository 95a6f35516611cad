"""The omnibus test, from the fitted null model to its simulated statistics."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, unit_variance
from ...core.extremes import set_aside
from ...core.monte_carlo import Draw, MonteCarlo, draw_normal
from ...core.null_model import NullModel
from ...core.workers import one_blas_thread
from ..permutation import _shuffle
from .garch import fit_garch, garch_errors
from .statistic import evidence, has_residual, statistic


class Outcome(NamedTuple):
    """What the test found."""

    rows: tuple[str, ...]
    observed: Array  # (rows,)
    simulated: Array  # (reps, rows)
    set_aside: Array  # positions in the whole series
    evidence: Array  # each kind's share, in the sample that the last row tested


@one_blas_thread
def omnibus_test(model: NullModel, rows: tuple[str, ...], mc: MonteCarlo) -> Outcome:
    """Rank the average likelihood ratio under each row's null."""
    # A crash and its rebound look like a regime, whatever the law of the errors.
    trimmed, aside = model, np.array([], dtype=int)
    if rows != ("normal",):
        trimmed, aside = set_aside(model)
    observed, simulated = [], []
    for errors in rows:
        null = model if errors == "normal" else trimmed
        observed.append(statistic(errors, null.design, null.y[None])[0])
        replicate = partial(_replicate, errors, null)
        simulated.append(mc.simulate(_sampler(errors, null), replicate, null.nobs))
    shares = evidence(trimmed.design, trimmed.y)
    return Outcome(rows, np.array(observed), np.column_stack(simulated), aside, shares)


def _replicate(errors: str, null: NullModel, draws: Array) -> Array:
    return statistic(errors, null.design, null.rebuild(draws))


def _sampler(errors: str, null: NullModel) -> Draw:
    """What draws the errors of a row's simulated samples."""
    if errors == "normal":
        return draw_normal
    if errors == "iid":
        return partial(_shuffle, null.fit.resid)
    kept = has_residual(null.design)
    (params,), (volatility,) = fit_garch(null.fit.resid[None], kept)
    innovations = null.fit.resid / volatility
    innovations = unit_variance(innovations - innovations.mean())
    return partial(_draw_garch, params, kept, innovations)


def _draw_garch(
    params: Array,
    kept: Array,
    innovations: Array,
    rng: np.random.Generator,
    shape: tuple[int, int],
) -> Array:
    shuffled = np.ascontiguousarray(_shuffle(innovations, rng, shape))
    return garch_errors(params, kept, shuffled)
