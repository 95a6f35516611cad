"""The series whose variance is tested: one net of whatever else is likely to change.

A shift of the mean, new slopes or a moving average would each make the residuals' sizes
vary. So the residuals move toward those of a model that has it: in part if its score is
above 1, and all the way from 5 on. A single threshold would make the p-values jump as a
score crosses it. The moving average comes first and gives way to the other two, since a
break also raises its score.
"""

from dataclasses import replace

import numpy as np

from ..._core.arrays import Array
from ..._core.design import orthonormal_basis
from ..._core.linear_model import LinearModel, fit_series
from ..._inputs.sample import Sample
from .checks import check_noise
from .mean import MeanStatistics, Scores
from .shifts import Shifts

_NONE, _ALL = 1.0, 5.0


def net_of_likely_changes(
    sample: Sample,
    model: LinearModel,
    statistics: MeanStatistics,
    scores: Scores,
    explanatory: Array,
    slope_date: int | None,
) -> LinearModel:
    """The model of a series that the fitted lags rebuild from the net residuals.

    `explanatory` has the regressors whose slopes may break, at `slope_date`.
    """
    design, y = model.design, model.y[0]
    likely = np.array([scores.mean_break, scores.new_slopes, scores.ma])[:, 0]
    of_shifts, of_slopes, of_ma = np.clip((likely - _NONE) / (_ALL - _NONE), 0, 1)
    if not (of_shifts or of_slopes or of_ma):
        return model

    def given(*regressors: Array) -> Array:
        added = np.vstack(regressors)
        basis = orthonormal_basis(np.vstack([design.basis[1:], added]).T)
        resid = fit_series(replace(design, basis=basis), y).resid
        check_noise(sample, design, resid, np.unique((added != 0).argmax(axis=1)))
        return resid

    steps, resid = scores.shifts.best().regressors(design), model.fit.resid[0]
    if of_ma:
        term = statistics.ma_models[scores.arma[0].argmax()]
        weighting = statistics.weighting
        innovations = term.fit(weighting.columns(y)).innovations / weighting.weights
        resid = resid + of_ma * (innovations - resid)
    if of_shifts:
        resid = resid + of_shifts * (given(steps) - resid)
    if of_slopes:
        after = Shifts(np.array([slope_date])).regressors(design)
        slopes = np.vstack([after, design.columns(y)[:-1], explanatory]) * after
        both = given(slopes, steps) if of_shifts else 0
        net = (1 - of_shifts) * given(slopes) + of_shifts * both
        resid = resid + of_slopes * (net - resid)
    rebuilt = model.rebuild(resid[None])
    return LinearModel.standardized(design, rebuilt, model.location, model.scale)
