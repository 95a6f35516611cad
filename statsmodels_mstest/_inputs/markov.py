"""Reading statsmodels' Markov-switching results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from .._core.design import spans_constant
from .._core.errors import ArgumentError, InputError
from . import unedited
from .autoreg import numeric_columns
from .dataset import Dataset, Recipe
from .exclusion import Exclude
from .fitted import Rows, dataset_of, fitted_model, one_series
from .switching import SwitchingSpecification, tvtp_of
from .terms import TRENDS, time_terms

_EXPECTED = (
    "the results of a fitted MarkovAutoregression or MarkovRegression. For linear "
    "models, use LinearityTest."
)


class MarkovModel(NamedTuple):
    """A switching model that the user has fitted."""

    data: Dataset
    regimes: int
    switching: SwitchingSpecification
    llf: float | None  # the user's own, where it is comparable with ours


def _exog_names(model: MarkovRegression, names: Sequence[str] | None) -> list[str]:
    """statsmodels forgets the names of exog when it adds a trend, so users may say."""
    if names is None:
        return list(model.exog_names or [])[model.k_trend :]
    names = [names] if isinstance(names, str) else list(names)
    if not len(set(names)) == len(names) == model.k_exog:
        raise ArgumentError(
            f"exog_names must have {model.k_exog} different names, one for each column "
            f"of exog, not {names!r}."
        )
    return names


def markov_data(
    results: Any,
    exclude: Exclude,
    names: Sequence[str] | None = None,
    nested: bool = True,
) -> Dataset:
    """The data, with an autoregression in which the one-regime model is `nested`."""
    model, order = results.model, 0
    endog, exog, title = model.endog, model.exog, type(model).__name__
    if isinstance(model, MarkovAutoregression):  # it cuts the first values from those
        endog, order, title = model.orig_endog, model.order, f"{title}({model.order})"
        exog = None if exog is None else model.orig_exog
    y = one_series(endog)
    exog = np.empty((len(y), 0)) if exog is None else np.array(exog, dtype=float)
    rows, tvtp = Rows.of(model, len(y), exclude), None
    unedited.check_markov(results)
    recipe = Recipe(
        (str(model.endog_names),),
        tuple(range(1, order + 1)),
        time_terms(TRENDS[model.trend]),
        title=title,
        # statsmodels numbers its trend before missing="drop" removes any row.
        first_time=int(exog[0, model.k_trend - 1]) if "t" in model.trend else 1,
    )
    if order:
        recipe = replace(recipe, ar_errors="nested" if nested else "in the mean")
    if model.tvtp:
        tvtp, tvtp_names = numeric_columns("exog_tvtp", model.exog_tvtp, "tvtp", 0)
        tvtp, recipe = rows.arrange(tvtp), replace(recipe, tvtp_names=tuple(tvtp_names))
    table = rows.table(y, exog[:, model.k_trend :], tvtp=tvtp)
    return dataset_of(model, table, recipe, _exog_names(model, names))


def _is_comparable(model: Any, data: Dataset) -> bool:
    """Whether the user's log likelihood is that of our model, on the same dates.

    With two or more lags, statsmodels takes the variance from an earlier date's regime.
    """
    lagged_variance = data.in_mean and data.order > 1 and model.switching_variance
    same_dates = len(data.y) - data.order == model.nobs and not data.excluded.any()
    same_start = model._initialization == "steady-state"
    has_constant = same_dates and spans_constant(data.x[data.order :])
    return has_constant and same_start and not lagged_variance


def read_markov_results(
    results: Any, exclude: Exclude = None, exog_names: Sequence[str] | None = None
) -> MarkovModel:
    """The data and the specification behind fitted Markov-switching results."""
    results = getattr(results, "_results", results)
    model = fitted_model(results, MarkovRegression, _EXPECTED)
    data = markov_data(results, exclude, exog_names, nested=False).until_last_value()
    adopted, known = data.recipe.adopted, ~np.isnan(data.x).any(axis=1) & ~data.excluded
    if data.in_mean and adopted:
        raise InputError(
            "A regressor of this MarkovAutoregression is a lag of the series, which "
            "its mean would then depend on. Raise order instead, or fit a "
            "MarkovRegression with all the lags in exog."
        )
    switches = np.array(model.switching_coeffs, dtype=bool)
    moved = [model.k_trend + int(adopted[lag].column or 0) for lag in sorted(adopted)]
    slopes = np.delete(switches, moved)
    ar = model.switching_ar if data.in_mean else switches[moved]
    switching = SwitchingSpecification(
        mean_form=data.in_mean,
        mean=spans_constant(data.x[known][:, slopes]),
        variance=bool(model.switching_variance),
        ar=np.array(ar, dtype=bool),
        slopes=slopes,
        tvtp=tvtp_of(data),
    )
    llf = float(results.llf) if _is_comparable(model, data) else None
    if switching.tvtp is not None:
        values = switching.tvtp.values
        if not spans_constant(values[np.isfinite(values).all(axis=1)]):
            notes = (
                *data.recipe.notes,
                "exog_tvtp has no constant; the test adds one.",
            )
            data, llf = replace(data, recipe=replace(data.recipe, notes=notes)), None
    return MarkovModel(data, model.k_regimes, switching, llf)
