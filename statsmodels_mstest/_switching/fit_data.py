"""The data that a fit keeps, as its equation reads them, with or without a future."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.design import dates_kept
from .._inputs.dataset import Dataset, shifted
from .._inputs.new_data import extended
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .equation import Data, ForecastOrigin, SwitchingEquation
from .model import SwitchingModel


def kept_data(
    sample: Sample, switching: SwitchingSpecification, model: SwitchingModel, k: int
) -> tuple[Dataset, SwitchingSpecification]:
    """The data of a fit with `k` regimes, and what switches in them."""
    regressors = (*model.intercept_exog.names, *model.mean_exog.names)
    # With one regime, nothing is left for the transitions' regressors to do.
    in_use = model.tvtp.columns if k > 1 else ()
    data = sample.data.for_fit(regressors, switching.tvtp, in_use)
    return data, switching.moved(sample.data, data)._replace(tvtp=None)


def for_refit(
    data: Dataset, switching: SwitchingSpecification
) -> tuple[Sample, SwitchingSpecification]:
    """These data as a checked sample, and what switches in it."""
    sample = Sample.of(data.with_constant())
    return sample, switching.moved(data, sample.data)


def filter_inputs(
    equation: SwitchingEquation, data: Dataset, without: Array | None = None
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
    return Data(y, np.where(np.isfinite(data.x), data.x, np.nan), tvtp)


def with_future(
    data: Dataset, origin: ForecastOrigin, steps: int, exog: Any, exog_tvtp: Any
) -> tuple[Data, pd.Index, list[str]]:
    """The rows from the forecast's `origin` to its last step; all dates; any notes."""
    future, past = extended(data, steps, exog, exog_tvtp, origin.start), origin.data
    x, steps = future.x[origin.start :], len(future.y) - len(data.y)
    y = np.concatenate([past.y, future.y[-steps:]])
    tvtp = np.concatenate([past.tvtp, future.tvtp[-steps:]])
    note = "The model differenced the series, so these forecast the differences."
    notes = [note] if data.recipe.differences else []
    return Data(y, x, tvtp), future.index, notes


def equation_data(
    sample: Sample, switching: SwitchingSpecification, model: SwitchingModel
) -> Data:
    """A sample's values and the regressors that `model` uses, without any `tvtp`."""
    data = kept_data(sample, switching, model, 1)[0]
    return Data(data.y, data.x, data.tvtp)


def with_series(data: Dataset, lags: tuple[int, ...], y: Array) -> Dataset:
    """A fit's linear model, with these lags, and `y` from its first date on."""
    if data.in_mean:  # the linear model that contains it has the regressors' lags
        data = replace(data, recipe=replace(data.recipe, ar_errors="nested"))
        data = data.with_lags(data.lags)
    # Without any differences left to take, the table holds the series itself.
    data = data.with_constant().with_columns((), data.y[:, :0])
    table, q = data.table, y.shape[1]
    series = np.where(
        table.lost[:, :q], np.nan, shifted(y, data.start, len(table.time))
    )
    table = replace(table, values=np.c_[series, table.values[:, q:]])
    return replace(data, table=table).with_lags(lags)
