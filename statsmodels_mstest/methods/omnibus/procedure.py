"""The omnibus test, from the fitted null model to its simulated statistics."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, rows_per_batch, unit_variance
from ...core.design import Design
from ...core.extremes import set_aside
from ...core.monte_carlo import Draw, MonteCarlo, draw_normal, draw_permuted
from ...core.null_model import NullModel
from ...core.workers import one_blas_thread
from ...switching.kernels.garch import fit_garch, garch_errors
from .statistic import GARCH_BOUND, evidence, statistic


class Outcome(NamedTuple):
    """What the test found."""

    rows: tuple[str, ...]  # the errors of each null
    observed: Array  # (rows,)
    simulated: Array  # (reps, rows)
    set_aside: Array  # positions in the whole series
    nobs: int  # of the sample that the last row tested
    evidence: Array  # each kind's share, in that sample

    @property
    def bounded(self) -> bool:
        """Whether the garch statistic stopped at its lower bound."""
        return self.rows[-1] == "garch" and self.observed[-1] == GARCH_BOUND


@one_blas_thread
def omnibus_test(model: NullModel, rows: tuple[str, ...], mc: MonteCarlo) -> Outcome:
    """Rank the average likelihood ratio under each row's null."""
    # A crash with its rebound looks like a regime, whatever the law of the errors. So
    # the wider nulls leave out extreme dates, the same ones in every simulated sample.
    trimmed, aside = model, np.array([], dtype=int)
    if rows != ("normal",):
        trimmed, aside = set_aside(model)

    observed, simulated = [], []
    batch = rows_per_batch(len(model.y))
    for errors in rows:
        null = model if errors == "normal" else trimmed
        observed.append(statistic(errors, null.design, null.y[None])[0])
        draw, replicate = _error_law(errors, null), partial(_replicate, errors, null)
        simulated.append(mc.simulate(draw, replicate, null.nobs, batch))

    return Outcome(
        rows,
        np.array(observed),
        np.column_stack(simulated),
        aside,
        trimmed.nobs,
        evidence(trimmed.design, trimmed.y),
    )


def _replicate(errors: str, null: NullModel, draws: Array) -> Array:
    return statistic(errors, null.design, null.rebuild(draws))


def _error_law(errors: str, null: NullModel) -> Draw:
    """What draws the errors of a row's simulated samples."""
    resid = null.fit.resid
    if errors == "normal":
        return draw_normal
    if errors == "iid":
        return partial(draw_permuted, resid)
    (params,), (volatility,) = fit_garch(null.design, resid[None])
    innovations = resid / volatility
    innovations = unit_variance(innovations - innovations.mean())
    return partial(_draw_garch, null.design, params, innovations)


def _draw_garch(
    design: Design,
    params: Array,
    innovations: Array,
    rng: np.random.Generator,
    shape: tuple[int, int],
) -> Array:
    return garch_errors(design, params, draw_permuted(innovations, rng, shape))
