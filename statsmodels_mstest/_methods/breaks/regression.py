"""The regression of Bai and Perron (1998), in which some coefficients break:

    y_t = z_t' d_j + x_t' b + e_t,    for T_j <= t < T_{j+1},  j = 0, ..., m.

The regressors are the constant, the model's fixed regressors and its lags. Those that
the user names form z, and the others x.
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
    def of(
        cls, sample: Sample, model: LinearModel, breaking: str | Iterable[str]
    ) -> "Regression":
        """Drop collinear regressors, and centre those whose centre does not matter.

        `model` is the sample's, less any dates that are set aside.
        """
        dataset = sample.data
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
    slopes = chosen.slopes | everything
    slopes[[term.kind == "feedback" for term in dataset.terms]] = False
    return chosen.mean or everything, slopes, chosen.ar | everything


def coefficient_places(breaks: Array, segments: int) -> Array:
    """Where each segment's coefficients stand among the model's distinct ones.

    Those that break come first, so a dummy that repeats a break gets no estimate.
    """
    q = int(breaks.sum())
    places = np.empty((segments, len(breaks)), int)
    places[:, breaks] = np.arange(segments * q).reshape(segments, q)
    places[:, ~breaks] = segments * q + np.arange(len(breaks) - q)
    return places


class Estimates(NamedTuple):
    """A fit in the data's units."""

    params: Array  # (segments, regressors); NaN where one is collinear with others
    bse: Array
    # Of the distinct coefficients. Their covariance could overflow in extreme units.
    correlations: Array
    means: Array  # each segment's long-run mean; NaN where there is none


@dataclass(frozen=True, eq=False)
class SegmentedFit:
    """Least squares, with a row for each breaking regressor in each segment."""

    regression: Regression
    dates: Array  # each is the number of the first residual after a break
    places: Array  # see `coefficient_places`
    basis: Array  # (nobs, rank): orthonormal columns that span the rows
    to_rows: Array  # turns coefficients of the basis into those of the rows
    coefficients: Array  # zero for a row that is collinear with earlier ones
    resid: Array
    shifts: Array  # (breaks, nobs): what each break would add to the fit at each date

    @classmethod
    def of(cls, regression: Regression, y: Array, dates: Array) -> "SegmentedFit":
        """Fit the one series in `y`, with breaks at these dates."""
        (columns,), nobs = regression.columns(y), regression.design.nobs
        places = coefficient_places(regression.breaks, len(dates) + 1)
        rows = np.zeros((places.max() + 1, nobs))
        rows[places[segment_numbers(dates, nobs)].T, np.arange(nobs)] = columns[:-1]

        kept = independent_rows(rows)
        basis, r = np.linalg.qr(rows[kept].T)
        to_rows = np.zeros((len(rows), len(kept)))
        to_rows[kept] = np.linalg.inv(r)
        projection = columns[-1] @ basis
        coefficients, resid = to_rows @ projection, columns[-1] - basis @ projection
        shifts = np.diff(coefficients[places], axis=0) @ columns[:-1]
        return cls(
            regression, dates, places, basis, to_rows, coefficients, resid, shifts
        )

    @property
    def lag_places(self) -> Array:
        """(segments, lags): where the lags' coefficients stand."""
        return self.places[:, len(self.regression.fixed) :]

    def estimates(self, model: LinearModel, scores: Array) -> Estimates:
        """The estimates, given `scores`, a row for each column of the basis.

        With those columns times the residuals as scores, the covariance is White's
        (1980), (X'X)^-1 X' diag(e^2) X (X'X)^-1. It takes the dates as known.
        """
        regression, places = self.regression, self.places
        covariance = self.to_rows @ (scores @ scores.T) @ self.to_rows.T

        # In the data's units each slope is rescaled, and the intercept absorbs the
        # centres.
        location, scale = model.location[0], model.scale[0, 0]
        of_segment = np.diag(scale / regression.units)
        of_segment[0] -= scale * (regression.centres / regression.units)
        to_data = np.zeros_like(covariance)
        to_data[places[:, :, None], places[:, None]] = of_segment
        params = (to_data @ self.coefficients)[places]
        params[:, 0] += location
        unit = np.abs(to_data).max(axis=1)  # squares of the data's units may overflow
        scaled = to_data / unit[:, None]
        products = scaled @ covariance @ scaled.T
        sizes = np.sqrt(np.maximum(np.diag(products), np.finfo(float).tiny))
        bse, correlations = (unit * sizes)[places], products / sizes / sizes[:, None]
        missing = ~self.to_rows[places].any(axis=-1)
        params[missing] = bse[missing] = np.nan

        averages = np.append(regression.fixed.mean(axis=1), regression.lag_offsets)
        lags = regression.design.lags
        multipliers = [
            long_run_multiplier(self.coefficients[at], lags, covariance[np.ix_(at, at)])
            for at in self.lag_places
        ]
        means = location + scale * (self.coefficients[places] @ averages) * multipliers
        return Estimates(params, bse, correlations, means)
