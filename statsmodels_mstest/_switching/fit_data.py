"""The data that a fit keeps, as its equation reads them, with or without a future."""

from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.design import dates_kept
from .._core.sentences import Text
from .._inputs.new_data.model_data import ModelData
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .equation import Data, ForecastOrigin, SwitchingEquation
from .model import SwitchingModel

# A fit reads its y, index and names, and calls its append and apply.
FitData = ModelData


def kept_data(
    sample: Sample, switching: SwitchingSpecification, model: SwitchingModel, k: int
) -> tuple[FitData, SwitchingSpecification]:
    """The data of a fit with `k` regimes, and what switches in them."""
    regressors = (*model.intercept_exog.names, *model.mean_exog.names)
    # With one regime, nothing is left for the transitions' regressors to do.
    data = ModelData.of(
        sample, switching, regressors, model.tvtp.columns if k > 1 else ()
    )
    assert data.switching is not None
    return data, data.switching


def for_refit(
    data: FitData, switching: SwitchingSpecification
) -> tuple[Sample, SwitchingSpecification]:
    """These data as a checked sample, and what switches in it."""
    return data.for_estimation()


def notes_on(data: FitData) -> tuple[Text, ...]:
    """What a summary says of data that a fit is only applied to."""
    return data.notes


def filter_inputs(
    equation: SwitchingEquation, data: FitData, without: Array | None = None
) -> Data:
    """The data as the likelihood reads them, `without` the values in some rows.

    Where there is no residual, the transitions' regressors stand at their means.
    """
    y = data.y.copy()
    if without is not None:
        y[without] = np.nan
    tvtp = data.tvtp
    if tvtp.size:
        known = np.asarray(np.isfinite(tvtp).all(axis=1))
        known[equation.order :] &= dates_kept(np.isnan(y[:, 0]), equation.lags)
        tvtp = np.where(known[:, None], tvtp, equation.tvtp_means)
    return Data(y, np.where(np.isfinite(data.x), data.x, 0.0), tvtp)


def with_future(
    data: FitData, origin: ForecastOrigin, steps: int, exog: Any, exog_tvtp: Any
) -> tuple[Data, pd.Index, list[str]]:
    """The rows from the forecast's `origin` to its last step; all dates; any notes."""
    extended, past = data.future(steps, exog, exog_tvtp, origin.start), origin.data
    steps = len(extended.x) - len(past.y)
    y = np.concatenate([past.y, np.full((steps, past.y.shape[1]), np.nan)])
    tvtp = np.concatenate([past.tvtp, extended.tvtp[-steps:]])
    return Data(y, extended.x, tvtp), extended.index, list(extended.notes)
