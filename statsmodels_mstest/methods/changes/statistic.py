"""The test of what changes, from a sample to its results.

This module loads numba, so import it only to run the test.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array, rows_per_batch
from ...core.error_nulls import IID
from ...core.errors import InputError
from ...core.extremes import set_aside
from ...core.formatting import listed, show
from ...core.linear_model import LinearModel, fit_series
from ...core.monte_carlo import MonteCarlo, settle
from ...core.polynomial import smallest_root, with_gaps
from ...core.workers import one_blas_thread
from ...inputs.sample import Sample
from .dating import date_slopes
from .estimates import describe
from .mean import CLEAR, MeanRows, Scores
from .moving_average import constant_mean_null
from .regressors import Regressors, extended, steps
from .results import ChangesResults, changes_results
from .slopes import SPARE
from .variance import variance_statistics
from .weighting import Weighting, local_scale

_FEWEST = 30  # residuals
_FEWEST_MOVES = 10  # dates at which the series differs from its last value
# The overall scale counts as so many dates in the local one. With fewer, the weights
# would take each switch of the mean for a burst of volatility, and mute it.
_PRIOR_DATES = 2.5
_BATCH_ELEMENTS = 2**17  # in the columns of a batch of samples
_NOISELESS = 1e-6  # as a share of the linear model's sigma
# A model drifts if its lags sum to more than this, and a shock fades no faster.
_PERSISTENT = 0.9


@one_blas_thread
def changes_test(sample: Sample, mc: MonteCarlo) -> ChangesResults:
    """Test whether the variance, the slopes and the mean of one series change."""
    model, aside = set_aside(sample.model)
    regressors = Regressors.of(sample.specification, model.design)
    design, k_regressors = regressors.slopes_last(model.design)
    model = replace(model, design=design)
    _check_length(sample, model, k_regressors)
    _check_moves(sample)

    scale = local_scale(design, model.fit.resid[0], _PRIOR_DATES)
    weighting = Weighting(design, 1 / scale)
    mean_rows = MeanRows(weighting, k_regressors)
    scores = mean_rows.scores(model.y)
    signs = constant_mean_null(model, weighting, mean_rows.terms, scores.arma[0])

    # The variance's rows test residuals that are net of whatever else clearly changes.
    shifts = scores.shifts.best(0) if scores.shifted[0] > CLEAR else np.empty(0, int)
    changes, slope_break = steps(design, shifts), None
    if mean_rows.k_slopes:
        slope_break = date_slopes(mean_rows, model.y, shifts)
        if scores.new_slopes[0] > CLEAR:
            lags, ones = design.columns(model.y[0])[:-1], np.ones(design.nobs)
            breaking = np.vstack([ones, lags, regressors.explanatory])
            after = steps(design, np.array(slope_break.date))
            changes = np.vstack([changes, breaking * after])
    if len(changes):
        steady = _net_of_changes(sample, model, changes)
    else:
        steady = _net_of_moving_average(model, mean_rows, scores)
    variance_rows = partial(variance_statistics, steady.design)

    columns = len(design.lags) + len(design.basis) + 1
    batch = rows_per_batch(model.y.size * columns, _BATCH_ELEMENTS)
    observed = np.r_[variance_rows(steady.y)[0], mean_rows.statistics(scores)[0]]
    simulated = np.column_stack(
        [
            IID.simulate(steady, variance_rows, mc, batch),
            signs.simulate(model, mean_rows, mc, batch),
        ]
    )
    # The null of variance_recurs includes that of variance_changes, so a sample that
    # counts against the first row counts against the second too.
    reached = settle(observed, simulated)[:, 0] >= observed[0]
    simulated[reached, 1] = np.maximum(simulated[reached, 1], observed[1])

    findings = describe(model, steady, regressors, shifts, slope_break, aside)
    findings = findings._replace(drifts=_drifts(model, mean_rows, scores))
    return changes_results(
        sample, mc.seed, observed, simulated, signs, regressors, findings
    )


def _check_length(sample: Sample, model: LinearModel, k_regressors: int) -> None:
    """Refuse a sample that cannot be split with enough residuals on both sides."""
    design = model.design
    breaking = 1 + k_regressors + len(design.lags)
    others = len(design.basis) - 1 - k_regressors
    missing = max(_FEWEST, 2 * (breaking + SPARE)) + others - model.nobs
    if missing <= 0:
        return
    values, lost = model.y.shape[1], ""
    if design.kept is not None:
        count = design.span - model.nobs
        lost = f" Excluded or extreme dates take away {count} residuals."
    raise InputError(
        f"The sample is too short to split: with this {sample.model_name}, changes "
        f"needs at least {values + missing} values, and the series has {values}.{lost} "
        "Use a longer sample, or fewer lags and regressors."
    )


def _check_moves(sample: Sample) -> None:
    """Refuse steps or spikes without noise, whose residuals are not random."""
    (series,), index = sample.series, sample.specification.index
    seen = np.flatnonzero(np.isfinite(series))
    moves = seen[1:][np.diff(series[seen]) != 0]
    if len(moves) < _FEWEST_MOVES:
        raise InputError(
            f"The series moves only at {listed(list(index[moves]))}, and is constant "
            "in between: without noise there is nothing to test. Those dates are its "
            "breaks. If it is a dummy, use it as a regressor."
        )


def _net_of_changes(sample: Sample, model: LinearModel, rows: Array) -> LinearModel:
    """The model with these regressors too, which are zero before their breaks."""
    design = extended(model.design, rows)
    if not fit_series(design, model.y[0]).sigma > _NOISELESS:
        starts = np.unique((rows != 0).argmax(axis=1))
        labels = sample.specification.index[design.positions[starts]]
        raise InputError(
            f"The series changes at {' and '.join(map(show, labels))}, and is "
            "otherwise a perfect fit: without noise there is nothing to test. Check "
            "that it is not computed from its regressors or from the time."
        )
    return LinearModel.standardized(design, model.y, model.location, model.scale)


def _net_of_moving_average(
    model: LinearModel, rows: MeanRows, scores: Scores
) -> LinearModel:
    """The autoregression, driven by the innovations of any clear moving average.

    Autocorrelated residuals have autocorrelated sizes, whatever the variance does.
    """
    if not scores.drift[0] > CLEAR:
        return model
    term, weighting = rows.terms[scores.arma[0].argmax()], rows.weighting
    innovations = term.fit(weighting.columns(model.y)[0]).innovations
    y = model.rebuild((innovations / weighting.weights)[None])
    return LinearModel.standardized(model.design, y, model.location, model.scale)


def _drifts(model: LinearModel, rows: MeanRows, scores: Scores) -> bool:
    """Whether the best model with a constant mean has a root near one."""
    best = scores.arma[0].argmax() if scores.arma[0].max() > CLEAR else 0
    phi = rows.terms[best].fit(rows.weighting.columns(model.y)[0]).phi
    if phi.sum() < _PERSISTENT:
        return False
    return smallest_root(with_gaps(phi[None], model.design.lags)) < 1 / _PERSISTENT
