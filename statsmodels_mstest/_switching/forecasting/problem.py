"""From a fit and a forecast's arguments to the distribution that is asked for.

The forecast origin is the last run of known values that supplies all the lags. Dates
at the end of the sample may be excluded, and are then predicted like future ones. The
arrays here start at different dates, but all of the last three end at the last step:

                     | first lags | the fit's dates      | excluded | steps |
    regimes.index                 |----------------------|
    origin.data                              |----------------------|
    extended.x, .tvtp                        |------------------------------|
    extended.index   |------------------------------------------------------|
    distribution.data                        |------------------------------|

A fit from an earlier release has no labels for its first lags.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import SpecificationWarning

from ..._core.arrays import Array
from ..._core.errors import InputError, warn
from ..._core.formatting import listed
from ..._inputs.new_data.model_data import ModelData
from ..equation import Data
from ..extreme_values import WINSOR_SIGMAS
from ..fitted_model import DatedRegimes, FittedModel
from .distribution import PredictiveDistribution


class ForecastProblem(NamedTuple):
    """What is to be forecast, on which dates, and what a reader should know of it."""

    distribution: PredictiveDistribution
    dates: pd.Index  # of the sample, and then of the steps
    n_dates_after_fit: int  # the number of excluded last dates, plus the steps
    notes: tuple[str, ...]

    @property
    def forecast_dates(self) -> pd.Index:
        """The dates that are forecast."""
        return self.dates[-self.distribution.steps :]


def _extreme_notes(regimes: DatedRegimes, origin_start: int, order: int) -> list[str]:
    """Name the extreme dates, and raise a warning if the forecast starts from one.

    It starts from the data's rows `origin_start` and later, or without lags from the
    last known value. A note alone would not do, since `forecast` has no summary.
    """
    if not len(rows := regimes.extreme_after_lags):
        return []
    notes, first = [], min(origin_start - order, len(regimes.index) - 1)
    if len(recent := rows[rows >= first]):
        note = (
            f"The forecast starts from extreme data: {listed(regimes.index[recent])}. "
            "The model did not expect such a value, and takes it as at most "
            f"{WINSOR_SIGMAS:g} sigmas beyond its regimes. What follows may be far "
            "from the forecast, and outside its intervals."
        )
        warn(note, SpecificationWarning)
        notes.append(note)
    return [
        *notes,
        f"Extreme dates: {listed(regimes.index[rows])}. They count in the regimes' "
        "probabilities, but not in the log likelihood or the intervals.",
    ]


def _lags_only_notes(
    regimes: DatedRegimes, y: Array, dates: pd.Index, n_dates_after_fit: int
) -> list[str]:
    """Name the values in `y` that the forecast uses as lags, but the filter did not.

    `y` runs from the origin to the last step, where `dates` end too. A date with an
    unknown lag has no density, so its value does not update the regimes' probabilities.
    If that is so of the latest value, the forecast may start from the wrong regime
    altogether. `forecast` has no summary, so that case also raises a warning.
    """
    # The arrays start at different dates, so all positions are counted back from the
    # last step, which is -1. The fit's last date is then -1 - n_dates_after_fit.
    known = np.flatnonzero(~np.isnan(y[:, 0])) - len(y)
    filtered = np.flatnonzero(regimes.likeliest >= 0) - len(regimes.index)
    unused = np.setdiff1d(known, filtered - n_dates_after_fit)
    if regimes.smoothed.shape[1] == 1 or not len(unused):
        return []
    # A fit from an earlier release may lack the labels of its first lags.
    which = listed(dates[unused]) if -unused[0] <= len(dates) else "the first dates"
    note = (
        f"The forecast ignores what the data at {which} say about the regime. A date "
        "whose lag is excluded or precedes the sample serves only as a lag, and does "
        "not update the regimes' probabilities."
    )
    if unused[-1] == known[-1]:
        note += " So the forecast may start from the wrong regime."
        warn(note, SpecificationWarning)
    return [note]


def forecast_problem(
    model: FittedModel,
    data: ModelData | None,
    regimes: DatedRegimes,
    steps: int,
    exog: Any,
    exog_tvtp: Any,
) -> ForecastProblem:
    """Check the arguments, and join the end of the sample to the future regressors."""
    equation, origin = model.equation, regimes.origin
    if isinstance(origin, str):
        raise InputError(f"This fit cannot forecast: {origin}")
    assert equation is not None
    assert data is not None
    extended, past = data.future(steps, exog, exog_tvtp, origin.start), origin.data
    steps = len(extended.x) - len(past.y)
    y = np.concatenate([past.y, np.full((steps, past.y.shape[1]), np.nan)])
    inputs = Data(y, extended.x, np.concatenate([past.tvtp, extended.tvtp[-steps:]]))
    notes = [*_extreme_notes(regimes, origin.start, equation.order), *extended.notes]
    # In the module's diagram, `extended.index` is the first lags, then `regimes.index`,
    # then `n_after` more dates: the excluded ones at the end, and the steps.
    n_first_lags = 0 if model.from_earlier_release else equation.order
    n_after = len(extended.index) - n_first_lags - len(regimes.index)
    if len(left_out := np.flatnonzero(np.isnan(past.y[:, 0]))):
        note = (
            f"The fit leaves out {listed(extended.index[left_out - len(y)])}. The "
            "forecast puts the model's predictions there, and allows for their error."
        )
        if not np.isnan(past.y[left_out[0] :, 0]).all():
            note += " It does not revise them in the light of later values."
        notes.append(note)
    notes += _lags_only_notes(regimes, y, extended.index, n_after)
    distribution = PredictiveDistribution(equation, inputs, origin.states, steps)
    return ForecastProblem(distribution, extended.index, n_after, tuple(notes))
