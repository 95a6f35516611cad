"""Reading ARIMA and SARIMAX models that are autoregressions of a differenced series.

Without moving-average terms, phi(L) Phi(L^s) (1 - L)^d (1 - L^s)^D (y_t - x_t'b) = e_t.
We test the differenced series on every lag in that product, with free coefficients.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.sarimax import SARIMAX, SARIMAXResults

from ..._core.errors import InputError
from ..ar_errors import with_regressor_lags
from ..dates.exclusion import Exclude, reached
from ..sample import Sample, build_sample
from ..source import Source, differenced, differencing
from ..specification import Specification
from ..terms import time_columns, time_terms, user_terms
from .fitted import one_column, read_rows, specification_of


def _refuse_moving_average(model: SARIMAX, steps: list[int], order: int) -> None:
    if model.time_varying_regression:
        raise InputError(
            "The null is a model with constant coefficients, and this one's vary over "
            "time. Fit it again with time_varying_regression=False."
        )
    if model.measurement_error:
        cause = "measurement error, which amounts to moving-average terms"
    elif model.k_ma or model.k_seasonal_ma:
        cause = "moving-average terms"
    else:
        return
    lags = order + max(4 * model.k_ma + model.k_seasonal_ma, 4)
    y = differencing("y", steps, isinstance(model.data.orig_endog, np.ndarray))
    missing = ', missing="drop"' if np.isnan(model.endog).any() else ""
    remedy = (
        f"test AutoReg({y}, lags={lags}{missing}).fit(), or let ar_select_order "
        "choose the lags"
    )
    if model.k_exog or max(_trend(model, steps, lags)[0], default=0):
        # AutoReg would lose the trend, and has no lags of the regressors.
        options = f"order=({lags}, {model.orig_k_diff}, 0)"
        if period := model.seasonal_periods:
            options += (
                f", seasonal_order=(0, {model.orig_k_seasonal_diff}, 0, {period})"
            )
        if model.measurement_error:
            options += ", measurement_error=False"
        remedy = f"fit it again with {options}, and the rest as it is"
    raise InputError(
        f"The tests take autoregressions, and this model has {cause}. More lags can "
        f"stand in for those: {remedy}."
    )


def _trend(model: SARIMAX, steps: list[int], order: int) -> tuple[list[int], int]:
    """The powers of time in the tested equation, and the time index at the first row.

    With a trend polynomial A(t), and w_t for the differenced series, statsmodels fits:

        ARIMA                              y_t = A(t) + u_t, with u_t an ARIMA process
        SARIMAX                            phi(L) w_t = A(t - 1) + e_t
        SARIMAX, hamilton_representation   phi(L) (w_t - A(t)) = e_t

    In the first, each difference lowers the degree of A by one. In the first and the
    third, differencing or applying phi(L) brings in all lower powers: t^2 lagged is t^2
    - 2t + 1. In the second, A is the state's intercept, which acts one date later.
    """
    if arima_spec := getattr(model, "_spec_arima", None):  # only ARIMA has this
        powers, first = list(arima_spec.trend_terms), arima_spec.trend_offset
        if powers and (steps or order):  # differences and lags bring in lower powers
            powers = list(range(powers[-1] - len(steps) + 1))
    else:
        powers, first = list(np.flatnonzero(model.polynomial_trend)), model.trend_offset
        if model.simple_differencing:  # its t starts after the rows lost to differences
            first -= sum(steps)
        if not model.hamilton_representation:
            first -= 1
        elif powers and order:
            powers = list(range(powers[-1] + 1))
    # The tests add a constant. With all powers up to the largest, any origin of t spans
    # the same regressors; it matters only if one is omitted, as in a + b t^2.
    omits_a_power = len({0, *powers}) <= max(powers, default=0)
    return powers, first if omits_a_power else 1


def _note(results: SARIMAXResults, tested: Specification, name: str) -> str:
    model = results.model
    kind = type(model).__name__
    note = f"The {kind} model is tested as {tested} of {name}, by least squares."
    if tested.source.differences and tested.source.exog_names:
        note += " The regressors are differenced likewise."
    if model.k_ar and model.k_seasonal_ar:
        note += " Products of seasonal and other lags get their own coefficients."
    if results.fixed_params:
        note += " Parameters that were fixed in the fit are estimated too."
    return note


def read_arima(results: SARIMAXResults, exclude: Exclude) -> Sample:
    """The sample behind an ARIMA or a SARIMAX. These keep a copy of their data."""
    model = results.model
    season, spec = model.seasonal_periods, model._spec
    steps = [1] * model.orig_k_diff + [season] * model.orig_k_seasonal_diff
    cycles = (0, *(season * lag for lag in spec.seasonal_ar_lags))
    lags = sorted({int(a + b) for a in (0, *spec.ar_lags) for b in cycles} - {0})
    order = max(lags, default=0)
    _refuse_moving_average(model, steps, order)

    count = model.nobs + sum(steps) if model.simple_differencing else model.nobs
    rows = read_rows(model, count, exclude)
    derived = rows.excluded
    for step in steps:
        derived = reached(derived, (0, step))

    # ARIMA holds its trend among the regressors, and SARIMAX apart from them.
    user_columns = np.s_[model.k_trend if hasattr(model, "_spec_arima") else 0 :]
    names = tuple(map(str, model.exog_names or ()))[user_columns]
    y, exog = rows.spread(one_column(model.endog)), np.empty((count, 0))
    if names:
        exog = rows.blanked(model.exog[:, user_columns])
    if model.simple_differencing:
        given = rows.blanked(np.array(model.orig_exog, dtype=float)) if names else exog
        levels = rows.spread(one_column(np.asarray(model.orig_endog)))
    else:
        given, levels = exog, y
        y, exog = differenced(y, steps), differenced(exog, steps)

    powers, first_time = _trend(model, steps, order)
    trend = time_terms(powers)
    fixed = np.hstack([time_columns(trend, first_time + np.arange(count)), exog])
    source = Source(given, names, tuple(steps), first_time=first_time)
    if steps:
        levels = np.where(rows.excluded, np.nan, levels)
        source = source._replace(levels=pd.Series(levels, name=model.data.ynames))
    prefix = "".join("D." if step == 1 else f"S{step}." for step in steps)
    name = f"{prefix}{model.data.ynames}"
    tested = specification_of(
        results,
        rows,
        lags,
        fixed[order:],
        (*trend, *user_terms(names, given)),
        source,
        derived_series=derived,
    )
    tested = replace(tested, notes=(_note(results, tested, name), *tested.notes))
    return build_sample(y, name, with_regressor_lags(y, fixed, tested))
