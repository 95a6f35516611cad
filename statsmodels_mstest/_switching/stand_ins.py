"""Stand-ins for excluded values, so that the dates after them can inform the regimes.

A date with an excluded lag has no density, and takes no part in the estimates. But it
may show plainly that the regime has changed. So for the regimes' probabilities, the
model's own prediction stands in for the lag. Its error has some covariance V, and the
later date's error then has Sigma(s) + Phi V Phi' in place of Sigma(s). After a long gap
in a persistent series V is large, and the date says little, as it should.
"""

import numpy as np

from .._core.arrays import Array
from .._core.design import dates_kept
from .equation import Data, StandIns, SwitchingEquation


def last_known(values: Array) -> tuple[Array, Array]:
    """Each cell's latest known value in its column, and how many rows back that is."""
    rows = np.arange(len(values))[:, None]
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, rows))
    return np.take_along_axis(values, latest, axis=0), rows - latest


def _regressors(
    equation: SwitchingEquation, x: Array, unit: Array
) -> tuple[Array, Array]:
    """The regressors, carried over their gaps, and the covariance of that error in y.

    Each is taken for a random walk, with the steps that it has had so far. One that
    enters the mean leaves no error, since its effect is no part of a lag.
    """
    filled, age = last_known(x)
    slopes = np.abs(equation.slopes).max(axis=0) * ~equation.in_mean / unit[:, None]
    steps = np.diff(x, axis=0, prepend=np.nan)[:, None] * slopes
    known = np.maximum(np.isfinite(steps).cumsum(axis=0), 1)
    variances = (age[:, None] * np.nancumsum(steps**2, axis=0) / known).sum(axis=-1)
    return filled, variances[..., None] * np.eye(len(unit))


def stand_ins(equation: SwitchingEquation, data: Data) -> StandIns | None:
    """The stand-ins for the values that `data` lacks; None if no known date needs one.

    Each depends only on the data before it, so later data cannot revise it.
    """
    missing, order, lags = np.isnan(data.y[:, 0]), equation.order, equation.lags
    lacking = order + np.flatnonzero(~dates_kept(missing, lags))
    if missing[lacking].all():
        return None
    predicted = {
        row: block.predicted[row - order - block.dates.start].copy()
        for block, _ in equation.forward(data)
        for row in lacking[
            (lacking - order >= block.dates.start)
            & (lacking - order < block.dates.stop)
        ]
    }
    q, unit, now = data.y.shape[1], equation.unit, equation.regimes()
    x, spread = _regressors(equation, data.x, unit)
    means = equation.levels(x)[0]
    y = np.repeat(data.y[:, None], equation.k, axis=1)
    phi = equation.phi.reshape(equation.k, q, len(lags), q) * unit / unit[:, None, None]
    place = {lag: i for i, lag in enumerate(lags)}
    # The rows whose stand-ins can still be lags, and the covariance of their errors.
    recent: list[int] = []
    covariance = np.empty((0, 0))
    for row in map(int, lacking):
        gone = sum(row - earlier > order for earlier in recent)
        recent, covariance = recent[gone:], covariance[gone * q :, gone * q :]
        weights = predicted[row]
        by_regime = equation.by_regime(weights)
        mean_phi = np.tensordot(by_regime, phi, 1)
        loadings = np.zeros((q, len(recent), q))
        for i, earlier in enumerate(recent):
            if row - earlier in place:
                loadings[:, i] = mean_phi[:, place[row - earlier]]
        with_recent = loadings.reshape(q, -1) @ covariance
        spread[row] += with_recent @ loadings.reshape(q, -1).T
        if missing[row]:
            # What is predicted is y - m, which in the mean form no regime changes.
            window = slice(row - order, row + 1)
            by_state = equation.predictions(y[window], x[window])[0] - means[row, now]
            y[row] = means[row] + weights @ by_state
            gaps = (by_state - weights @ by_state) / unit
            own = spread[row] + gaps.T * weights @ gaps
            own += np.tensordot(by_regime, equation.covariances, 1)
            recent.append(row)
            covariance = np.block(
                [[covariance, with_recent.T], [with_recent, np.nan_to_num(own)]]
            )
    return StandIns(y, x, lacking - order, spread[lacking])
