"""The test of what changes, from a sample to its statistics and its breaks.

This module loads numba, so import it only to run the test.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array, rows_per_batch
from ...core.design import orthonormal_basis
from ...core.error_nulls import IID
from ...core.errors import InputError
from ...core.extremes import set_aside
from ...core.linear_model import LinearModel, fit_series
from ...core.monte_carlo import MonteCarlo, settle
from ...core.polynomial import smallest_root, with_gaps
from ...core.workers import one_blas_thread
from ...inputs.dates.order import show
from ...inputs.sample import Sample
from . import dating
from .findings import Break, Findings
from .mean import BOUND, CLEAR, MeanRows, Scores, best_shifts
from .moving_average import THETAS, constant_mean_null
from .results import ChangesResults, changes_results
from .slopes import SPARE, is_seasonal, is_smooth, slopes_last
from .variance import variance_statistics
from .weighting import Weighting, local_scale

_FEWEST = 30  # residuals
_BATCH_ELEMENTS = 2**17  # in the columns of a batch of samples
_NOISELESS = 1e-6  # as a share of the linear model's sigma
# A model drifts if its lags sum to more than this, and a shock fades no faster.
_PERSISTENT = 0.94


@one_blas_thread
def changes_test(sample: Sample, mc: MonteCarlo) -> ChangesResults:
    """Test whether the variance, the slopes and the mean of one series change."""
    model, aside = set_aside(sample.model)
    regressors = Regressors(sample, model)
    design, k_regressors = slopes_last(model.design, regressors.deterministic)
    model = replace(model, design=design)
    _check_length(sample, model, k_regressors)

    weighting = Weighting(design, 1 / local_scale(design, model.fit.resid[0]))
    mean_rows = MeanRows(weighting, k_regressors)
    scores = mean_rows.scores(model.y)
    clear = scores.shifted[0] > CLEAR
    shifts = best_shifts(scores.shifts, 0) if clear else np.array([], dtype=int)
    steady = _net_of_mean(sample, model, mean_rows, scores, shifts)
    variance_rows = partial(variance_statistics, steady.design)

    columns = len(design.lags) + len(design.basis) + 1
    batch = rows_per_batch(model.y.size * columns, _BATCH_ELEMENTS)
    null, signs = constant_mean_null(model, weighting, mean_rows.terms, scores.arma[0])
    observed = np.r_[variance_rows(steady.y)[0], mean_rows.statistics(scores)[0]]
    simulated = np.column_stack(
        [
            IID.simulate(steady, variance_rows, mc, batch),
            signs.simulate(null, mean_rows, mc, batch),
        ]
    )
    # The null of variance_recurs includes that of variance_changes, so a sample that
    # counts against the first row counts against the second too.
    reached = settle(observed, simulated)[:, 0] >= observed[0]
    simulated[reached, 1] = np.maximum(simulated[reached, 1], observed[1])

    findings = _findings(model, steady, mean_rows, regressors, shifts, aside)
    findings = findings._replace(
        drifts=_drifts(model, mean_rows, scores),
        bounded=bool((observed[2:] == BOUND).any()),
    )
    return changes_results(sample, mc.seed, observed, simulated, signs, findings)


class Regressors:
    """The fixed regressors at a model's residuals, by whether they have slopes."""

    def __init__(self, sample: Sample, model: LinearModel) -> None:
        spec, design = sample.specification, model.design
        fixed = design.skip_holes(spec.fixed.T)
        seasonal = np.array([is_seasonal(design, x) for x in fixed], dtype=bool)
        smooth = np.array([is_smooth(design, x) for x in fixed], dtype=bool)
        has_slope = ~(seasonal | smooth)
        self.deterministic = fixed[~has_slope].T
        self.trends = fixed[smooth & ~seasonal].T
        self.with_slopes = fixed[has_slope]
        names = np.array(spec.fixed_names, dtype=object)[has_slope]
        self.slope_names = (*spec.lag_names, *names)


def _check_length(sample: Sample, model: LinearModel, k_regressors: int) -> None:
    """Refuse a sample that cannot be split with enough residuals on both sides."""
    design = model.design
    breaking = 1 + k_regressors + len(design.lags)
    others = len(design.basis) - 1 - k_regressors
    needed = max(_FEWEST, 2 * (breaking + SPARE)) + others
    if model.nobs >= needed:
        return
    values = model.y.shape[1]
    lost = ""
    if design.kept is not None:
        lost = (
            f" Excluded or extreme dates take away {design.span - model.nobs} of them."
        )
    raise InputError(
        f"The sample is too short to split: with this {sample.model_name}, "
        f"changes needs at least {values + needed - model.nobs} values, and the series "
        f"has {values}.{lost} Use a longer sample, or fewer lags and regressors."
    )


def _net_of_mean(
    sample: Sample, model: LinearModel, rows: MeanRows, scores: Scores, shifts: Array
) -> LinearModel:
    """The model whose residuals the variance's rows test.

    They are net of shifts or of a moving average, if the data clearly have either.
    Otherwise their sizes would cluster, whatever the variance does.
    """
    design, y = model.design, model.y
    if len(shifts):
        design = dating.with_steps(design, shifts)
        if not fit_series(design, y[0]).sigma > _NOISELESS:
            labels = sample.specification.index[design.positions[shifts]]
            raise InputError(
                f"The series shifts at {' and '.join(map(show, labels))}, and is "
                "otherwise a perfect fit: without noise there is nothing to test. "
                "Check that it is not a dummy or a rate that is set by decree."
            )
    elif scores.drift[0] > CLEAR:
        term = rows.terms[scores.arma[0].argmax()]
        innovations = term.fit(rows.weighting.columns(y)[0]).innovations
        y = model.rebuild((innovations / rows.weighting.weights)[None])
    else:
        return model
    return LinearModel.standardized(design, y, model.location, model.scale)


def _drifts(model: LinearModel, rows: MeanRows, scores: Scores) -> bool:
    """Whether the best model with a constant mean has a root near one."""
    best = scores.arma[0].argmax() if scores.drift[0] > 0 else 0
    if THETAS[best] and scores.arma[0, best] < CLEAR:
        best = 0
    phi = rows.terms[best].fit(rows.weighting.columns(model.y)[0]).phi
    if phi.sum() < _PERSISTENT:
        return False
    return smallest_root(with_gaps(phi[None], model.design.lags)) < 1 / _PERSISTENT


def _findings(
    model: LinearModel,
    steady: LinearModel,
    rows: MeanRows,
    regressors: Regressors,
    shifts: Array,
    aside: Array,
) -> Findings:
    """Date each part's best break, whether or not it is significant."""
    design, resid = model.design, steady.fit.resid[0]
    positions, everywhere = design.positions, np.arange(model.y.shape[1])
    scale = local_scale(design, resid)

    def placed(part: str, dated: dating.Dated, values: Array) -> Break:
        """From residuals to positions in the series: a break may lie in a hole."""
        date, upper = positions[dated.date], positions[dated.upper]
        jumps = aside[(aside > positions[dated.date - 1]) & (aside < date)]
        if part == "mean" and len(jumps):  # a large shift is itself an extreme date
            date = jumps[0]
        lower = positions[dated.lower - 1] + 1
        return Break(part, int(date), int(lower), int(upper), *map(float, values))

    dated_means = dating.date_mean(Weighting(design, 1 / scale), model.y)
    dates = np.array([dated.date for dated in dated_means])
    steps, means = dating.long_run_means(model, dates)
    if regressors.trends.size:
        means[:] = np.nan
    breaks = [placed("mean", x, means[i : i + 2]) for i, x in enumerate(dated_means)]

    slopes = np.empty((2, 0))
    if rows.k_slopes:
        dated = dating.date_slopes(rows, model.y, shifts)
        breaks.append(placed("slopes", dated, np.full(2, np.nan)))
        others = np.vstack(
            [
                orthonormal_basis(regressors.deterministic),
                np.arange(model.nobs) >= shifts[:, None],
            ]
        )
        slopes = dating.slopes_around(
            model, 1 / scale, others, regressors.with_slopes, dated.date
        )

    dated, sigma = dating.date_variance(resid), steady.scale[0, 0]
    sides = np.split(resid**2, [dated.date])
    sigmas = sigma * np.sqrt([side.mean() for side in sides])
    breaks.append(placed("variance", dated, sigmas))
    smooth = local_scale(design, resid, own=True)
    volatility = sigma * smooth * np.sqrt(np.mean((resid / smooth) ** 2))

    return Findings(
        breaks=tuple(breaks),
        intercept_shifts=steps,
        slopes=slopes,
        slope_names=regressors.slope_names,
        volatility=np.interp(everywhere, positions, volatility),
        aside=aside,
        nobs=model.nobs,
        trending=bool(regressors.trends.size),
    )
