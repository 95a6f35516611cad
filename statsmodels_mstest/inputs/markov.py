"""Reading statsmodels' Markov-switching results."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from ..core.arrays import Array
from ..core.design import orthonormal_basis
from ..core.errors import InputError
from .autoreg import fitted_model, read_series
from .dates import check_dates, show
from .sample import Sample, Specification, build_sample

_TRENDS = {"n": (), "c": ("const",), "t": ("trend",), "ct": ("const", "trend")}


@dataclass(frozen=True, eq=False)
class MarkovSample:
    """A sample, with the switching model that the user fitted to it."""

    sample: Sample
    regimes: int
    switching: tuple[str, ...]
    levels: Array  # orthonormal rows that span the regressors, less the constant
    llf: float | None  # the user's own, where it is comparable with ours


def _refuse(what: str, remedy: str) -> InputError:
    return InputError(f"RegimeTest cannot test a model with {what}. Refit it {remedy}.")


def _switching(model: Any, constant: Array) -> tuple[str, ...]:
    """What switches, if that is only the mean or the variance."""
    moves = np.array(model.switching_coeffs, dtype=bool)
    slopes = moves & ~constant
    if model.tvtp:
        raise _refuse("time-varying transition probabilities", "without exog_tvtp")
    if np.any(getattr(model, "switching_ar", False)):
        raise _refuse("switching autoregressive slopes", "with switching_ar=False")
    if slopes[: model.k_trend].any():
        raise _refuse(
            "a switching trend slope", "with trend='ct', switching_trend=[True, False]"
        )
    if slopes.any():
        raise _refuse("switching slopes on exog", "with switching_exog=False")
    switching = ("mean",) * bool(moves.any()) + ("variance",) * bool(
        model.switching_variance
    )
    if not switching:
        raise _refuse("nothing that switches", "with a switching constant or variance")
    return switching


def read_markov_results(results: Any) -> MarkovSample:
    """The sample and the specification behind fitted Markov-switching results."""
    expected = (
        "the results of a fitted MarkovAutoregression or MarkovRegression. For "
        "AutoReg results, use LinearityTest."
    )
    model = fitted_model(results, MarkovRegression, expected)
    # MarkovAutoregression cuts the first values from endog and exog.
    order = model.order if hasattr(model, "switching_ar") else 0
    y, index = read_series(model, model.orig_endog if order else model.endog)
    exog = np.empty((len(y), 0))
    if model.exog is not None:
        exog = np.array(model.orig_exog if order else model.exog, dtype=float)
    if not (np.isfinite(y).all() and np.isfinite(exog).all()):
        row = np.argmin(np.isfinite(y) & np.isfinite(exog).all(axis=1))
        raise InputError(
            f"The data are NaN or infinite at {show(index[row])}, so the fit means "
            "nothing. Refit the model on an unbroken stretch."
        )
    constant = (exog == exog[0]).all(axis=0)
    switching = _switching(model, constant)

    names = (*_TRENDS[model.trend], *(f"x{i + 1}" for i in range(model.k_exog)))
    lags = tuple(range(1, order + 1))
    specification = Specification(
        lags, index, exog[order:], names, tuple(check_dates(index))
    )
    sample = build_sample(y, str(model.endog_names), specification)
    name = f"{type(model).__name__}({order})" if order else type(model).__name__
    # statsmodels gives a lagged regime's variance to these models.
    comparable = not (order > 1 and model.switching_variance)
    comparable &= model._initialization == "steady-state" and constant.any()
    return MarkovSample(
        replace(sample, model_name=name),
        model.k_regimes,
        switching,
        orthonormal_basis(exog)[1:],
        float(results.llf) if comparable else None,
    )
