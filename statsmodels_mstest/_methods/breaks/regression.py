"""The regression of Bai and Perron (1998), in which some coefficients break:

    y_t = z_t' d_j + x_t' b + e_t,    for T_j <= t < T_{j+1},  j = 0, ..., m.

The regressors are the constant, the model's fixed regressors and its lags. Those that
the user names form z, and the others x.

Standard errors are White's (1980), (X'X)^-1 X' diag(e^2) X (X'X)^-1, for dates taken as
known.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.break_dates.estimates import long_run_multiplier, segment_numbers
from ..._core.break_dates.search import BreakRegression
from ..._core.design import Design, centre, independent_rows, varying_rows
from ..._core.errors import ArgumentError
from ..._core.linear_model import LinearModel
from ..._inputs.sample import Sample
from ..likelihood.models import chosen_switching

_PARTS = ("mean", "ar", "exog", "all")


@dataclass(frozen=True, eq=False)
class Regression:
    """The regressors of one sample, in the order constant, fixed regressors, lags.

    In the data's units, a regressor is ``centres + units * row``.
    """

    design: Design
    names: tuple[str, ...]
    breaks: Array  # whether each one's coefficient breaks
    fixed: Array  # (rows, nobs): the constant and the fixed regressors
    centres: Array
    units: Array
    lag_offsets: Array  # (lags,): what turns a lag of the standardized y into its row

    @classmethod
    def of(cls, sample: Sample, breaking: str | Iterable[str]) -> "Regression":
        """Drop collinear regressors, and centre those whose centre does not matter."""
        dataset, model = sample.data, sample.model
        mean, slopes, lags = _chosen(sample, breaking)
        rows, centres, units = centre(
            model.design.at_residuals(dataset.x[dataset.order :].T)
        )
        kept = varying_rows(rows, slopes)
        breaks = np.r_[mean, slopes[kept], lags]
        if not breaks.any():
            raise ArgumentError(
                f"breaking={breaking!r} names only regressors that are constant, or "
                'collinear with others. For the intercept, pass breaking="mean".'
            )
        rows, centres, units = rows[kept], (centres * units)[kept, 0], units[kept, 0]
        spread = np.sqrt(np.mean(rows**2, axis=1))
        centres = np.r_[0, centres, np.repeat(model.location, len(lags))]
        units = np.r_[1, units * spread, np.repeat(model.scale[0], len(lags))]
        # Where a slope breaks and the intercept does not, the regressor's zero counts.
        offsets = np.where(breaks & (not mean), centres / units, 0)
        fixed = np.vstack([np.ones(model.nobs), rows / spread[:, None]])
        fixed += offsets[: len(fixed), None]
        names = ("const", *(dataset.x_names[i] for i in kept), *dataset.lag_names)
        centres = np.where(offsets, 0, centres)
        return cls(
            model.design, names, breaks, fixed, centres, units, offsets[len(fixed) :]
        )

    @property
    def k_breaking(self) -> int:
        """The number of coefficients that take a new value at each break."""
        return int(self.breaks.sum())

    def k_coefficients(self, k_breaks: int | Array) -> int | Array:
        """The number of coefficients of the model with so many breaks."""
        return len(self.names) + k_breaks * self.k_breaking

    def columns(self, y: Array) -> Array:
        """For each row of `y`: the regressors in their order, and then the series."""
        own = self.design.columns(y) + np.append(self.lag_offsets, 0)[:, None]
        fixed = np.broadcast_to(self.fixed, (len(y), *self.fixed.shape))
        return np.concatenate([fixed, own], axis=1)

    def for_search(self, y: Array) -> BreakRegression:
        """The same with z first, as the search for dates takes it."""
        order = np.append(np.argsort(~self.breaks, kind="stable"), len(self.breaks))
        constant_lags = int((~self.breaks[len(self.fixed) :]).sum())
        columns = self.columns(y).take(order, axis=1)
        return BreakRegression.of(columns, self.k_breaking, constant_lags)


def _chosen(sample: Sample, breaking: str | Iterable[str]) -> tuple[bool, Array, Array]:
    """Whether the intercept breaks, each fixed regressor's slope, and each lag's."""
    dataset = sample.data
    several = isinstance(breaking, Iterable) and not isinstance(breaking, str)
    names = [
        x if isinstance(x, str) else repr(x)
        for x in (breaking if several else [breaking])
    ]
    own = {*dataset.x_names, *dataset.lag_names}
    if {"variance", "covariance"} & (set(names) - own):
        raise ArgumentError(
            "Bai and Perron's tests leave the variance free, and do not test it. To "
            "test and date a break in the variance, use changes()."
        )
    if "trend" in names and "trend" not in own:
        raise ArgumentError(
            "breaking='trend' needs a trend, and this model has none of that name. Fit "
            "it with trend='ct', or name your own regressor for the time."
        )
    chosen = chosen_switching(sample, names, "intercept", None, "breaking", _PARTS)
    everything = "all" in names and "all" not in own
    return chosen.mean or everything, chosen.slopes | everything, chosen.ar | everything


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
