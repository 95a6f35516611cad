"""The model at given break dates: its coefficients, and their standard errors.

These are White's (1980), (X'X)^-1 X' diag(e^2) X (X'X)^-1, for dates taken as known.
"""

from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.break_dates.estimates import long_run_multiplier, segment_numbers
from ..._core.design import independent_rows
from ..._core.linear_model import LinearModel
from .regression import Regression


class SegmentEstimates(NamedTuple):
    """A row for each segment, in the data's units."""

    params: Array  # NaN for a regressor that a segment cannot tell from the others
    bse: Array
    means: Array  # the long-run means; NaN where there is none
    ssr: float
    phi: Array  # (segments, lags), with zeros in place of NaN
    resid: Array  # in the units of the model's y


def estimate_segments(
    model: LinearModel, regression: Regression, dates: Array
) -> SegmentEstimates:
    """Least squares, with a column for each breaking regressor in each segment."""
    (columns,), size = regression.columns(model.y), len(regression.names)
    segments, count = segment_numbers(dates, model.nobs), len(dates) + 1
    # `place` says where each segment's coefficients stand among the model's. Breaking
    # ones come first, so a dummy that repeats a break is what gets no estimate.
    q, breaks = regression.k_breaking, regression.breaks
    place = np.empty((count, size), int)
    place[:, breaks] = np.arange(count * q).reshape(count, q)
    place[:, ~breaks] = count * q + np.arange(size - q)
    rows = np.zeros((place.max() + 1, model.nobs))
    rows[place[segments].T, np.arange(model.nobs)] = columns[:-1]

    kept = independent_rows(rows)
    orthonormal, r = np.linalg.qr(rows[kept].T)
    inverse, projection = np.linalg.inv(r), columns[-1] @ orthonormal
    resid = columns[-1] - orthonormal @ projection
    scores = orthonormal * resid[:, None]
    coefficients, covariance = np.zeros(len(rows)), np.zeros((len(rows), len(rows)))
    coefficients[kept] = inverse @ projection
    covariance[np.ix_(kept, kept)] = inverse @ (scores.T @ scores) @ inverse.T

    # In the data's units each slope is rescaled, and the intercept absorbs the centres.
    scale, lags = model.scale[0, 0], slice(len(regression.fixed), None)
    to_data = np.diag(scale / regression.units)
    to_data[0] -= scale * (regression.centres / regression.units)
    own = covariance[place[:, :, None], place[:, None]]
    params = coefficients[place] @ to_data.T
    params[:, 0] += model.location[0]
    unit = np.abs(to_data).max(axis=1)  # squares of the data's units may overflow
    scaled = to_data / unit[:, None]
    variances = np.einsum("ij,sjk,ik->si", scaled, own, scaled)
    bse = unit * np.sqrt(np.maximum(variances, 0))

    phi, design = coefficients[place][:, lags], regression.design
    averages = np.append(regression.fixed.mean(axis=1), regression.lag_offsets)
    multipliers = [
        long_run_multiplier(x, design.lags, cov[lags, lags])
        for x, cov in zip(phi, own, strict=True)
    ]
    means = model.location[0] + scale * (coefficients[place] @ averages) * multipliers
    missing = ~np.isin(place, kept)
    params[missing] = bse[missing] = np.nan
    ssr = float(scale) * float(scale) * float(resid @ resid)
    return SegmentEstimates(params, bse, means, ssr, phi, resid)
