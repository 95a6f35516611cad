"""Two things that any test may mistake for regimes: extreme dates and too few lags."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtr

from ..core.arrays import Array
from ..core.extremes import extreme_dates
from ..core.lag_order import better_order
from ..inputs.dates.exclusion import as_argument
from ..inputs.dates.order import show
from ..inputs.sample import Sample

_MAX_NAMED = 8
_BY_CHANCE = 0.01


class Diagnosis(NamedTuple):
    """The notes for a sample's summaries, and the lag order that BIC prefers."""

    notes: tuple[str, ...] = ()
    better_lags: int | None = None


# All the tests of a sample share its diagnosis.
_known: WeakKeyDictionary[Sample, Diagnosis] = WeakKeyDictionary()


def diagnose(sample: Sample) -> Diagnosis:
    """What a reader of any test of this sample should know."""
    if sample not in _known:
        dates, sizes = extreme_dates(sample.model)
        # A crash and its rebound would pass for autocorrelation.
        order = better_order(sample.model, ignored=dates)
        notes = (
            [_extremes_note(sample, dates, sizes)] if _surprising(sample, sizes) else []
        )
        notes += [_lags_note(sample, order)] if order else []
        _known[sample] = Diagnosis(tuple(notes), order)
    return _known[sample]


def waive(sample: Sample) -> None:
    """Save the work for a sample whose summaries nobody will read."""
    _known[sample] = Diagnosis()


def exclude_argument(sample: Sample, dates: Array) -> str:
    """The argument that leaves out these positions, and what is left out already."""
    index = sample.specification.index
    labels = [as_argument(label, among=index) for label in index[dates]]
    return f"exclude=[{', '.join([*sample.specification.named, *labels])}]"


def _surprising(sample: Sample, sizes: Array) -> bool:
    """Whether normal errors would hardly reach the largest in a sample so long."""
    return 2 * ndtr(-np.abs(sizes).max(initial=0.0)) * sample.model.nobs < _BY_CHANCE


def _extremes_note(sample: Sample, dates: Array, sizes: Array) -> str:
    largest = np.sort(np.argsort(-np.abs(sizes))[:_MAX_NAMED])
    index, sign = sample.specification.index, "+" if len(sample.names) == 1 else ""
    named = ", ".join(
        f"{show(index[dates[i]])} ({sizes[i]:{sign}.1f})" for i in largest
    )
    if len(dates) > len(largest):
        named += f" and {len(dates) - len(largest):,} smaller ones"
    return (
        f"Extreme residuals, in robust sigmas: {named}. One such date can decide a "
        "test. To see what the others say, run test_markov_switching(..., "
        f"{exclude_argument(sample, dates[largest])})."
    )


def _lags_note(sample: Sample, order: int) -> str:
    call = f"AutoReg(y, lags={order}).fit()"
    if len(sample.names) > 1:
        call = f"VAR(data).fit({order})"
    return (
        f"A linear model with {order} lag{'s' * (order > 1)} fits better, by BIC. "
        f"Leftover autocorrelation looks like regimes, so test {call} too, with any "
        "other regressors as they are."
    )
