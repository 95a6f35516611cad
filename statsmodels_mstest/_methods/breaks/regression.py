"""The regression of Bai and Perron (1998), in which some coefficients break:

    y_t = z_t' d_j + x_t' b + e_t,    for T_j <= t < T_{j+1},  j = 0, ..., m.

The regressors are the constant, the model's fixed regressors and its lags. Those that
the user names form z, and the others x.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Array
from ..._core.break_dates.search import BreakRegression
from ..._core.design import Design, centre, varying_rows
from ..._core.errors import ArgumentError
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
