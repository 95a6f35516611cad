"""The calls that a conclusion proposes, to examine what the test has found."""

import json
from collections.abc import Sequence

import numpy as np

from ..._core.arrays import Array
from ..._core.extremes import unaffected
from ..._inputs.sample import Sample
from ..._results.notes import exclude_argument
from .findings import Break, Estimates
from .regressors import FixedRegressors

_TRIM, _MAX_BREAKS = 0.15, 5  # the defaults of bai_perron
_MOST_BREAKS = 12  # each takes a bootstrap, so more would make the call slow
_MOST_EXCLUDED = 8  # more would make a call too long to read


def regimes_call(sample: Sample) -> str:
    """The call, on the fitted model, that estimates and dates regimes of the mean.

    Lags would take over the persistence that the regimes should carry. With
    errors="iid", a crash does not decide what the regimes are.
    """
    options = ['switching="mean"', "lags=0", 'errors="iid"']
    return _call(sample, "fit", options, np.empty(0, int))


def break_calls(
    sample: Sample, regressors: FixedRegressors, found: Estimates
) -> dict[str, str]:
    """The calls of bai_perron for breaks in the mean, the trend and the slopes."""
    aside = found.aside if len(found.aside) <= _MOST_EXCLUDED else found.aside[:0]
    dates = sample.model.design.positions[unaffected(sample.model, aside)]

    def call(breaking: list[str], count: int, breaks: Sequence[Break]) -> str:
        options = [f"breaking={json.dumps(breaking)}"] if count > 1 else []
        found = np.searchsorted(dates, [x.date for x in breaks])
        options += _room_for(found, dates, count)
        return _call(sample, "bai_perron", options, aside)

    calls = {"mean": call(["mean"], 1, found.mean.breaks)}
    if regressors.trends:
        kinks = found.mean.breaks if found.mean.in_trend else ()
        calls["trend"] = call(["mean", regressors.trends[0]], 2, kinks)
    lags, names = sample.data.lags, regressors.names
    slopes = ["mean", *(["ar"] if lags else []), *names]
    calls["slopes"] = call(slopes, 1 + len(lags) + len(names), ())
    return calls


def _room_for(breaks: Array, dates: Array, coefficients: int) -> list[str]:
    """The options under which segments may be this short, yet hold the coefficients."""
    shortest = np.diff([0, *breaks, len(dates)]).min()
    # Leave room on both sides, so that the dates do not sit at the edge.
    wanted = min(int(_TRIM * len(dates)), int(0.8 * shortest))
    length, options = max(wanted, coefficients + 1), []
    if length != int(_TRIM * len(dates)):
        decimals = len(str(len(dates)))
        trim = np.ceil(length / len(dates) * 10**decimals + 1e-6) / 10**decimals
        options.append(f"trim={trim:g}")
    if len(breaks) >= _MAX_BREAKS:
        options.append(f"max_breaks={min(len(breaks) + 1, _MOST_BREAKS)}")
    return options


def _call(sample: Sample, method: str, options: list[str], aside: Array) -> str:
    if sample.data.exclude_as_typed or len(aside):
        options = [*options, exclude_argument(sample, aside)]
    return f"test_markov_switching({', '.join([json.dumps(method), *options])})"
