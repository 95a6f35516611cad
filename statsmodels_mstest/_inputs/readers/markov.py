"""Reading statsmodels' Markov-switching results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import (
    MarkovRegression,
    MarkovRegressionResults,
)

from ..._core.arrays import Array
from ..._core.design import spans_constant
from ..._core.errors import ArgumentError, InputError
from ..._core.formatting import show
from ..ar_errors import with_regressor_lags
from ..dates.exclusion import Exclude
from ..dates.gaps import Rows
from ..sample import Sample, build_sample
from ..source import Source, rows_between
from ..specification import Specification
from ..switching import Columns, SwitchingSpecification
from ..terms import TRENDS, time_terms, user_terms
from ..tvtp import named_tvtp
from .fitted import edited_error, fitted_model, one_column, read_rows, specification_of

_EXPECTED = (
    "the results of a fitted MarkovAutoregression or MarkovRegression. For linear "
    "models, use LinearityTest."
)


@dataclass(frozen=True, eq=False)
class MarkovSample:
    """A sample, with the switching model that the user fitted to it."""

    sample: Sample
    regimes: int
    alternative: SwitchingSpecification
    llf: float | None  # the user's own, where it is comparable with ours


def _exog_names(model: MarkovRegression, given: Sequence[str] | None) -> list[str]:
    """statsmodels forgets the names of exog when it adds a trend, so users may say."""
    names = list(model.exog_names or [])[model.k_trend :]
    if given is not None:
        names = [given] if isinstance(given, str) else list(given)
        if len(set(names)) != model.k_exog or len(names) != model.k_exog:
            raise ArgumentError(
                f"exog_names must have {model.k_exog} different names, one for each "
                f"column of exog, not {given!r}."
            )
    return list(map(str, names))


def _check_fit(results: MarkovRegressionResults, data: Array, index: pd.Index) -> None:
    """Refuse a fit to missing values, and data that have changed since the fit."""
    if not (finite := np.isfinite(data).all(axis=1)).all():
        raise InputError(
            f"The data are NaN or infinite at {show(index[finite.argmin()])}, so the "
            "fit means nothing. Refit the model on an unbroken stretch, or name the "
            "date in exclude=."
        )
    with np.errstate(all="ignore"):
        again = results.model.loglike(np.array(results.params))
    if np.isfinite(results.llf) and not np.isclose(again, results.llf, rtol=1e-11):
        raise edited_error()


def _on_sample_dates(values: Array, in_use: Array, count: int) -> Array:
    """Rows for a sample's `count` dates, which end with the last one in use."""
    end = int(np.flatnonzero(in_use)[-1]) + 1
    return rows_between(values, end - count, end)


def _in_use(rows: Rows) -> Array:
    return np.isin(np.arange(len(rows.index)), rows.kept) & ~rows.excluded


def _title(model: MarkovRegression, order: int) -> str:
    return f"{type(model).__name__}({order})" if order else type(model).__name__


def _read(
    results: MarkovRegressionResults, exclude: Exclude, exog_names: Sequence[str] | None
) -> tuple[Array, Array, Rows, Specification]:
    """The series, all rows of the trend and the regressors, and the model as given."""
    model = results.model
    # MarkovAutoregression cuts the first values from endog and exog.
    cut = isinstance(model, MarkovAutoregression)
    order = model.order if cut else 0
    y = one_column(model.orig_endog if cut else model.endog)
    exog = np.empty((len(y), 0))
    if model.exog is not None:
        exog = np.array(model.orig_exog if cut else model.exog, dtype=float)
    rows, names = read_rows(model, len(y), exclude), _exog_names(model, exog_names)
    # statsmodels numbers the trend 1, 2, ... before missing="drop" removes any row. So
    # the first row that is left has t = 3 if two were dropped before it.
    first_time = int(exog[0, model.k_trend - 1]) if "t" in model.trend else 1
    y, exog, in_use = rows.spread(y), rows.spread(exog), _in_use(rows)
    _check_fit(results, np.c_[y, exog][in_use], rows.index[in_use])

    user_exog = np.where(in_use[:, None], exog[:, model.k_trend :], np.nan)
    specification = specification_of(
        results,
        rows,
        range(1, order + 1),
        exog[order:],
        (*time_terms(TRENDS[model.trend]), *user_terms(names, user_exog)),
        Source(user_exog, tuple(names), first_time=first_time),
    )
    if exog_names is not None:
        made_up = specification.source.made_up_names - set(names)
        source = specification.source._replace(made_up_names=made_up)
        specification = replace(specification, source=source)
    return y, exog, rows, specification


def read_markov_as_linear(results: MarkovRegressionResults, exclude: Exclude) -> Sample:
    """The sample, with an autoregression that contains the model's one-regime case."""
    model = results.model
    y, exog, _, given = _read(results, exclude, None)
    linear = with_regressor_lags(y, exog, given)
    sample = build_sample(y, str(model.endog_names), linear)
    return replace(sample, model_name=_title(model, given.order))


def read_markov_results(
    results: MarkovRegressionResults,
    exclude: Exclude = None,
    exog_names: Sequence[str] | None = None,
) -> MarkovSample:
    """The sample and the specification behind fitted Markov-switching results."""
    model = fitted_model(results, MarkovRegression, _EXPECTED)
    y, exog, rows, given = _read(results, exclude, exog_names)
    order, lags, in_use = given.order, given.lags, _in_use(rows)
    sample = build_sample(y, str(model.endog_names), given)
    spec, count = sample.data, len(sample.data.index)
    if order and spec.lags != lags:
        raise InputError(
            "A regressor of this MarkovAutoregression is a lag of the series, which "
            "its mean would then depend on. Raise order instead, or fit a "
            "MarkovRegression with all the lags in exog."
        )

    switches = np.array(model.switching_coeffs, dtype=bool)
    adopted = {lag: switches[model.k_trend + column] for column, lag in spec.adopted}
    ar = model.switching_ar if order else [adopted[lag] for lag in spec.lags]
    slopes = np.delete(switches, [model.k_trend + column for column, _ in spec.adopted])
    alternative = SwitchingSpecification(
        mean_form=bool(order),
        mean=spans_constant(exog[in_use][:, switches]),
        variance=bool(model.switching_variance),
        ar=np.array(ar, dtype=bool),
        slopes=slopes,
    )
    if order:
        levels = Columns(_on_sample_dates(exog, in_use, count), spec.x_names)
        alternative = alternative._replace(mean_exog=levels)

    # The user's log likelihood is ours only if both use the same dates and model. With
    # two or more lags, statsmodels takes the variance from an earlier date's regime.
    comparable = bool(in_use.all()) and not (order > 1 and model.switching_variance)
    comparable &= model._initialization == "steady-state" and spans_constant(
        exog[in_use]
    )
    if model.tvtp:
        values, labels = named_tvtp(model.exog_tvtp)
        if not spans_constant(values[np.isfinite(values).all(axis=1)]):
            note = "exog_tvtp has no constant; the test adds one."
            sample, comparable = replace(sample, notes=(*sample.notes, note)), False
        tvtp = Columns(_on_sample_dates(rows.spread(values), in_use, count), labels)
        alternative = alternative._replace(tvtp=tvtp)
    llf = float(results.llf) if comparable else None
    return MarkovSample(
        replace(sample, model_name=_title(model, order)),
        model.k_regimes,
        alternative,
        llf,
    )
