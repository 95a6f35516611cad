"""From a fit and a forecast's arguments to the distribution that is asked for."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.formatting import listed
from ...inputs.new_data.model_data import ModelData
from ..equation import Data
from ..extreme_values import WINSOR_SIGMAS
from ..fitted_model import DatedRegimes, FittedModel
from .distribution import PredictiveDistribution


class ForecastProblem(NamedTuple):
    """What is to be forecast, on which dates, and what a reader should know of it."""

    distribution: PredictiveDistribution
    dates: pd.Index  # they end with the fit's own, any excluded ones, and the steps
    dates_after_fit: int  # how many of those follow the fit's own
    notes: tuple[str, ...]

    @property
    def forecast_dates(self) -> pd.Index:
        """The dates that are forecast."""
        return self.dates[-self.distribution.steps :]


def _extreme_notes(regimes: DatedRegimes, order: int) -> list[str]:
    """Name the extreme dates, and warn if the forecast starts from one."""
    if not len(rows := regimes.extreme_after_lags):
        return []
    notes = []
    if len(recent := rows[rows >= len(regimes.index) - max(order, 1)]):
        notes.append(
            f"The forecast starts from extreme data: {listed(regimes.index[recent])}. "
            "The model did not expect such a value, and takes it as at most "
            f"{WINSOR_SIGMAS:g} sigmas beyond its regimes. What follows may be far "
            "outside these intervals."
        )
    return [
        *notes,
        f"Extreme dates: {listed(regimes.index[rows])}. They count in the regimes' "
        "probabilities, but not in the estimates or the intervals.",
    ]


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
    notes = [*_extreme_notes(regimes, equation.order), *extended.notes]
    if len(left_out := np.flatnonzero(np.isnan(past.y[:, 0]))):
        notes.append(
            f"The fit leaves out {listed(extended.index[left_out - len(y)])}. The "
            "forecast puts the model's predictions there, and allows for their error."
        )
    # The labels start with those of the first lags, unless the fit is an old pickle.
    first = 0 if model.from_earlier_release else equation.order
    after = len(extended.index) - first - len(regimes.index)
    distribution = PredictiveDistribution(equation, inputs, origin.states, steps)
    return ForecastProblem(distribution, extended.index, after, tuple(notes))
