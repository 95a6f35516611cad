"""The series as the rows see it: net of clear shifts, and without its extreme dates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.extremes import set_aside
from ..._core.linear_model import LinearModel
from ..._inputs.sample import Sample
from .checks import check_length, check_moves
from .clear_shifts import ClearShifts, find_clear_shifts
from .regressors import FixedRegressors, OrderedDesign

_STILL = 0.5  # a series of rare events repeats its last value more often than this
# Or else its errors are mostly tied: of their distances from their median, the first
# quartile is at most this share of the 95th percentile.
_TIED = 0.005


class PreparedSeries(NamedTuple):
    """One series, ready to be tested."""

    whole: LinearModel  # as the user gave it
    clear: ClearShifts | None
    model: LinearModel  # net of the clear shifts, and without the extreme dates
    ordered: OrderedDesign  # that model's design
    regressors: FixedRegressors
    aside: Array  # the positions of the extreme dates
    # Whether it consists of rare events. They are its noise, though each would pass for
    # an extreme date or a brief spell, so nothing is taken out of such a series.
    sparse: bool

    @property
    def clear_mean(self) -> Array:
        """The path of the clear shifts, in the units of `model.y`; zero without any."""
        if self.clear is None:
            return np.zeros_like(self.model.y)
        return self.clear.mean * self.whole.scale / self.model.scale


def prepare(sample: Sample) -> PreparedSeries:
    """Check the series, and take out first its clear shifts and then extreme dates."""
    whole, ordered, regressors = _in_order(sample, sample.model)
    check_moves(sample)
    model, clear, aside = whole, None, np.empty(0, int)
    observed = np.isfinite(sample.series[0])
    sparse = bool(np.mean(np.diff(sample.series[0, observed]) == 0) > _STILL)
    if not sparse and (clear := find_clear_shifts(ordered, whole.y[0], observed)):
        net = whole.y - clear.path
        model = LinearModel.standardized(whole.design, net, whole.location, whole.scale)
    if not (sparse := sparse or _mostly_tied(model.fit.resid[0])):
        model, aside = set_aside(model)
    if len(aside):
        model, ordered, regressors = _in_order(sample, model)
    return PreparedSeries(whole, clear, model, ordered, regressors, aside, sparse)


def _in_order(
    sample: Sample, model: LinearModel
) -> tuple[LinearModel, OrderedDesign, FixedRegressors]:
    regressors = FixedRegressors.of(sample.data, model.design)
    ordered = regressors.ordered(model.design)
    check_length(sample, ordered)
    return replace(model, design=ordered.design), ordered, regressors


def _mostly_tied(resid: Array) -> bool:
    small, large = np.quantile(np.abs(resid - np.median(resid)), [0.25, 0.95])
    return bool(small <= _TIED * large)
