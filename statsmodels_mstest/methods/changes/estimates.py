"""The values around each part's best break, and the volatility, in the data's units."""

import numpy as np

from ...core.arrays import Array
from ...core.design import orthonormal_basis
from ...core.linear_model import LinearModel, fit_series
from ...core.polynomial import smallest_root, with_gaps
from .dating import Dated, date_mean, date_variance
from .findings import Break, Findings
from .regressors import Regressors, extended, steps
from .weighting import Weighting, local_scale, regress

# There is no long-run mean unless the lags' sum is so many standard errors below 1.
_MEAN_REVERSION = 2.0


def describe(
    model: LinearModel,
    steady: LinearModel,
    regressors: Regressors,
    shifts: Array,
    slope_break: Dated | None,
    aside: Array,
) -> Findings:
    """Date and measure each part's best break, whether or not it is significant.

    The residuals of `steady` are net of the clear changes, among them `shifts`.
    """
    design, sigma = model.design, steady.scale[0, 0]
    positions, weights = design.positions, 1 / local_scale(design, steady.fit.resid[0])
    # Unweighted, a wild stretch would blur the residuals of a calm one.
    columns = Weighting(steady.design, weights).columns(steady.y)
    resid = regress(columns).resid[0] / weights

    def placed(part: str, dated: Dated, values: Array) -> Break:
        """From residuals to positions in the series: a break may lie in a hole."""
        date, upper = positions[dated.date], positions[dated.upper]
        jumps = aside[(aside > positions[dated.date - 1]) & (aside < date)]
        if part == "mean" and len(jumps):  # a large shift is itself an extreme date
            date = jumps[0]
        lower = positions[dated.lower - 1] + 1
        return Break(part, int(date), int(lower), int(upper), *map(float, values))

    mean_breaks = date_mean(Weighting(design, weights), model.y)
    jumps, means = long_run_means(model, np.array([x.date for x in mean_breaks]))
    if regressors.trending:
        means[:] = np.nan
    breaks = [placed("mean", x, means[i : i + 2]) for i, x in enumerate(mean_breaks)]

    slopes = np.empty((2, 0))
    if slope_break:
        breaks.append(placed("slopes", slope_break, np.full(2, np.nan)))
        slopes = slopes_around(model, weights, regressors, shifts, slope_break.date)

    variance_break = date_variance(resid)
    variances = [side.mean() for side in np.split(resid**2, [variance_break.date])]
    breaks.append(placed("variance", variance_break, sigma * np.sqrt(variances)))

    scale = local_scale(design, resid, own=True)
    volatility = sigma * scale * np.sqrt((resid @ resid) / (scale @ scale))
    dated_resid = np.full(model.y.shape[1], np.nan)
    dated_resid[positions] = sigma * resid
    return Findings(
        breaks=tuple(breaks),
        intercept_shifts=jumps,
        slopes=slopes,
        resid=dated_resid,
        volatility=np.interp(np.arange(len(dated_resid)), positions, volatility),
        aside=aside,
    )


def long_run_means(model: LinearModel, dates: Array) -> tuple[Array, Array]:
    """The intercept's shift at each date, and the long-run mean of each stretch.

    The regressors are at their averages. The means are NaN if the series does not
    clearly return to one.
    """
    design, scale = model.design, model.scale[0, 0]
    dummies = steps(design, dates)
    fit = fit_series(extended(design, dummies), model.y[0])
    columns = design.columns(model.y[0])
    fixed_part = columns[-1] - fit.phi @ columns[:-1] - fit.resid
    shifts = np.linalg.pinv(design.partial_out(dummies).T) @ fixed_part
    intercepts = np.mean(fixed_part - shifts @ dummies) + np.r_[0, shifts.cumsum()]
    reversion = 1 - fit.phi.sum()
    stderr = fit.sigma * np.linalg.norm(fit.whitener.sum(axis=0))
    reverts = reversion > _MEAN_REVERSION * stderr
    if not (reverts and smallest_root(with_gaps(fit.phi[None], design.lags)) > 1):
        return scale * shifts, np.full(len(intercepts), np.nan)
    return scale * shifts, model.location[0] + scale * intercepts / reversion


def slopes_around(
    model: LinearModel, weights: Array, regressors: Regressors, shifts: Array, date: int
) -> Array:
    """The coefficients of the lags and regressors before and after a break: (2, k).

    One is NaN on a side where its regressor is constant.
    """
    columns, after = model.design.columns(model.y[0]), np.arange(model.nobs) >= date
    rows = regressors.explanatory
    units = np.ptp(rows, axis=1, keepdims=True)
    rows = (rows - rows.mean(axis=1, keepdims=True)) / units
    breaking = np.concatenate([columns[:-1], rows])
    others = orthonormal_basis(regressors.of_time.T), steps(model.design, shifts), after
    design = np.vstack([breaking * ~after, breaking * after, *others]) * weights
    estimates = np.linalg.lstsq(design.T, columns[-1] * weights, rcond=1e-10)[0]
    slopes = estimates[: 2 * len(breaking)].reshape(2, -1)
    slopes[:, len(columns) - 1 :] *= model.scale[0, 0] / units[:, 0]
    varies = [np.ptp(breaking[:, side], axis=1) > 0 for side in (~after, after)]
    return np.where(varies, slopes, np.nan)
