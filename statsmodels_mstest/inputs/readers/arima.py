"""Reading ARIMA and SARIMAX models that are autoregressions of a differenced series."""

from dataclasses import replace

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

from ...core.arrays import Array
from ...core.errors import InputError
from ..dates.exclusion import Exclude, reached
from ..dates.order import check_dates
from ..sample import Sample, build_sample
from ..specification import Specification
from .fitted import one_column, read_rows


def _refuse_moving_average(model: SARIMAX, steps: list[int], order: int) -> None:
    if model.time_varying_regression:
        cause = "coefficients that vary over time"
    elif model.measurement_error:
        cause = "measurement error, which amounts to moving-average terms"
    elif model.k_ma or model.k_seasonal_ma:
        cause = "moving-average terms"
    else:
        return
    differences = "".join(f".diff({step if step > 1 else ''})" for step in steps)
    cut = f"{differences}.dropna()" if steps else ""
    exog = f", exog=x{cut}" if model.k_exog else ""
    lags = order + max(4 * model.k_ma + model.k_seasonal_ma, 4)
    raise InputError(
        f"The tests take autoregressions, and this model has {cause}. More lags can "
        f"stand in for those: test AutoReg(y{cut}, lags={lags}{exog}).fit(), or let "
        "ar_select_order choose the lags."
    )


def _differenced(values: Array, steps: list[int]) -> Array:
    """Differences along the rows, with NaN in those that they use up."""
    for step in steps:
        before = np.roll(values, step, axis=0)
        before[:step] = np.nan
        with np.errstate(invalid="ignore"):  # infinite values are refused later
            values = values - before
    return values


def _notes(model: SARIMAX, tested: Specification, name: str, exog: bool) -> list[str]:
    kind = type(model).__name__
    notes = [f"The {kind} model is tested as {tested} of {name}, by least squares."]
    if model.k_ar and model.k_seasonal_ar:
        notes[0] += " Products of seasonal and other lags get their own coefficients."
    if exog and tested.lags:
        notes.append(
            "The fitted model is a regression with autoregressive errors. In the "
            "tested one the lags are those of the series itself, as in AutoReg with "
            "exog, and the regressors are not lagged."
        )
    return notes


def read_arima(model: SARIMAX, exclude: Exclude) -> Sample:
    """The sample behind an ARIMA or a SARIMAX. These keep a copy of their data."""
    season, spec = model.seasonal_periods, model._spec
    steps = [1] * model.orig_k_diff + [season] * model.orig_k_seasonal_diff
    cycles = (0, *(season * lag for lag in spec.seasonal_ar_lags))
    lags = sorted({int(a + b) for a in (0, *spec.ar_lags) for b in cycles} - {0})
    _refuse_moving_average(model, steps, max(lags, default=0))

    used_up = sum(steps)
    count = model.nobs + used_up if model.simple_differencing else model.nobs
    rows = read_rows(model, count, exclude)
    data = one_column(model.endog)[:, None]
    data = rows.spread(data if model.exog is None else np.hstack([data, model.exog]))
    if not model.simple_differencing:
        data = _differenced(data, steps)
    derived = rows.excluded
    for step in steps:
        derived = reached(derived, (0, step))

    # ARIMA holds its trend among the regressors, and SARIMAX apart from them.
    names = [str(name) for name in model.exog_names or ()]
    powers = np.flatnonzero(model.polynomial_trend)
    if own := getattr(model, "_spec_arima", None):
        powers = np.array(own.trend_terms, dtype=int) - len(steps)
        data, names = (
            np.delete(data, range(1, 1 + len(powers)), 1),
            names[len(powers) :],
        )
    trend = (1.0 + np.arange(len(data)))[:, None] ** powers
    trend_names = [
        {0: "const", 1: "trend"}.get(power, f"trend**{power}")
        for power in powers.tolist()
    ]
    tested = Specification(
        tuple(lags),
        rows.index,
        np.hstack([trend, data[:, 1:]])[max(lags, default=0) :],
        (*trend_names, *names),
        tuple(check_dates(rows.index)),
        rows.excluded,
        derived_series=derived,
    )
    name = "".join("D." if step == 1 else f"S{step}." for step in steps) + str(
        model.data.ynames
    )
    notes = tuple(_notes(model, tested, name, bool(names)))
    return build_sample(data[:, 0], name, replace(tested, notes=notes))
