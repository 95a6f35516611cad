"""From statsmodels' linear models to a dataset: their data and specification.

Their estimates are not used. The model that is read must contain the user's.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.vector_ar.var_model import VAR

from .._core.arrays import Array
from .._core.errors import InputError
from . import unedited
from .autoreg import numeric_columns, process_terms
from .dataset import Dataset, Recipe, Table, check_size
from .exclusion import Exclude, excluded_rows
from .fitted import Rows, dataset_of, fitted_model, kept_rows, one_series
from .formulas import USUAL_NAMES, evaluate, raw_columns, words
from .markov import markov_data
from .tables import to_frame
from .terms import TRENDS, Term, time_terms, user_terms
from .timeline import Timeline, read_timeline

_EXPECTED = (
    "the results of AutoReg, ARDL, OLS, ARIMA, SARIMAX, VAR or a Markov-switching "
    "model. Fit the series with statsmodels' AutoReg(y, lags), with any regressors "
    "as exog, or use LinearityTest.from_formula."
)


def _distributed_lags(
    model: ARDL, names: list[str]
) -> tuple[list[tuple[int, int]], list[str]]:
    """Each of an ARDL's columns as a regressor and a lag; and the regressors' names."""
    original = model.data.orig_exog
    keys = labels = pd.DataFrame(original).columns.tolist()
    if not isinstance(original, pd.DataFrame):  # ARDL then keys them by position
        keys = list(range(len(labels)))
        labels = [f"x{key}" if x == key else x for key, x in enumerate(labels)]
    pairs = [(keys.index(x), k) for x, lags in model.dl_lags.items() for k in lags]
    fixed = names[len(pairs) :]
    pairs += [(len(labels) + i, 0) for i in range(len(fixed))]
    return pairs, list(map(str, [*labels, *fixed]))


def _read_autoreg(results: Any, exclude: Exclude) -> Dataset:
    """AutoReg and ARDL. Their columns are the deterministic terms, lags, regressors."""
    model = results.model
    y, lags = one_series(model.endog), tuple(model.ar_lags or ())
    first = model._deterministics.in_sample().shape[1]
    _, lagged, x = np.hsplit(model._x, [first, first + len(lags)])
    names = exog_names = list(map(str, model.exog_names[first + len(lags) :]))
    pairs = [(column, 0) for column in range(len(names))]
    if isinstance(model, ARDL):
        pairs, exog_names = _distributed_lags(model, names)
    # `endog` and `exog` share the user's memory, but the model copied most of them.
    now = model._endog[-len(x) :] if isinstance(model, ARDL) else model._y
    y = unedited.restored(
        y[:, None], [(0, lag) for lag in (0, *lags)], np.c_[now, lagged]
    )
    exog = unedited.restored(model.data.exog, pairs, x, (len(y), len(exog_names)))
    rows = Rows.of(model, len(y), exclude)
    table = rows.table(y, exog)

    # statsmodels' time does not count dropped rows, which shifts the seasons after a
    # gap. Ours counts every date.
    process: dict[str, Array] = {}
    if model._user_deterministic:
        terms, values = process_terms(model._deterministics)
        process = {
            k: np.r_[rows.arrange(v[: len(y)]), v[len(y) :]] for k, v in values.items()
        }
    else:
        terms = time_terms(
            TRENDS[model.trend], model.period if model.seasonal else None
        )
    kinds = [term.kind for term in user_terms(exog_names, table.values[:, 1:])]
    for name, (column, lag) in zip(names, pairs, strict=True):
        terms += (Term(name, kinds[column], column, lag),)
    held_back, largest = len(y) - len(x), max([0, *lags, *(lag for _, lag in pairs)])
    recipe = Recipe(
        (str(model.endog_names),),
        lags,
        terms,
        tuple(exog_names),
        process=process,
        hold_back=held_back if held_back > largest else 0,
    )
    return dataset_of(model, table, recipe, ())


def _read_var(results: Any, exclude: Exclude) -> Dataset:
    model, terms = results.model, time_terms(TRENDS[results.trend])
    y, x = (
        unedited.var_series(results),
        results.endog_lagged[:, len(terms) : results.k_exog],
    )
    names = numeric_columns("exog", model.data.orig_exog, "x", 1)[1] if x.size else []
    pairs = [(column, 0) for column in range(len(names))]
    exog = unedited.restored(model.exog, pairs, x, (len(y), len(names)))
    table = Rows.of(model, len(y), exclude).table(y, exog)
    lags = tuple(range(1, results.k_ar + 1))
    recipe = Recipe(tuple(map(str, results.names)), lags, terms)
    return dataset_of(model, table, recipe, names)


def _arima_trend(model: SARIMAX, steps: list[int], order: int) -> tuple[list[int], int]:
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


def _read_arima(results: Any, exclude: Exclude) -> Dataset:
    """ARIMA and SARIMAX, which keep a copy of their data.

    Without moving-average terms, phi(L) Phi(L^s) (1 - L)^d (1 - L^s)^D (y - x'b) = e.
    We test the differenced series on every lag in that product, with free coefficients.
    """
    model = results.model
    if model.time_varying_regression:
        raise InputError(
            "The null is a model with constant coefficients, and this one's vary over "
            "time. Fit it again with time_varying_regression=False."
        )
    if model.measurement_error or model.k_ma or model.k_seasonal_ma:
        raise InputError(
            "The tests take autoregressions, and this model has moving-average terms, "
            "or measurement error, which amounts to them. More lags can stand in for "
            "those: fit it again without them, and with a larger p in order=."
        )
    season, spec = model.seasonal_periods, model._spec
    steps = [1] * model.orig_k_diff + [season] * model.orig_k_seasonal_diff
    cycles = (0, *(season * lag for lag in spec.seasonal_ar_lags))
    lags = sorted({int(a + b) for a in (0, *spec.ar_lags) for b in cycles} - {0})
    y, exog = model.endog, model.exog
    if model.simple_differencing:
        y, exog = model.orig_endog, model.orig_exog
    y = one_series(np.asarray(y))
    # ARIMA holds its trend among the regressors, and SARIMAX apart from them.
    first = model.k_trend if hasattr(model, "_spec_arima") else 0
    names = tuple(model.exog_names or ())[first:]
    exog = np.asarray(exog if names else [], dtype=float).reshape(
        len(y), -1 if names else 0
    )
    table = Rows.of(model, len(y), exclude).table(y, exog[:, first:])
    powers, first_time = _arima_trend(model, steps, max(lags, default=0))
    note = f"The {type(model).__name__} model is tested as an autoregression."
    if steps and names:
        note += " The regressors are differenced like the series."
    if model.k_ar and model.k_seasonal_ar:
        note += " Products of seasonal and other lags get their own coefficients."
    if results.fixed_params:
        note += " Parameters that were fixed in the fit are estimated too."
    recipe = Recipe(
        (str(model.data.ynames),),
        tuple(lags),
        time_terms(powers),
        notes=(note,),
        differences=tuple(steps),
        first_time=first_time,
        ar_errors="nested",
    )
    return dataset_of(model, table, recipe, names)


def _namespace(model: OLS) -> dict[str, Any]:
    """The variables and functions of a formula, which patsy keeps with each factor."""
    namespace = dict(USUAL_NAMES)
    for holder in (model.data, model.data.orig_endog):
        # statsmodels calls that record design_info before 0.15, and model_spec since.
        for info in (getattr(holder, x, None) for x in ("design_info", "model_spec")):
            for factor in getattr(info, "factor_infos", {}).values():
                scope = factor.state["eval_env"].namespace
                namespace |= {x: scope[x] for x in words(model.formula) if x in scope}
    return namespace


def _formula_table(model: OLS, frame: pd.DataFrame, exclude: Exclude) -> Table:
    """The variables of ``smf.ols``, computed again if the formula spans lost rows."""
    kept, length = kept_rows(model, len(model.endog))
    if len(frame) != length or not frame.index[kept].equals(model.data.row_labels):
        raise unedited.edited_error()
    time, formula = read_timeline(frame, sort=False).with_gaps(), model.formula
    excluded, namespace = excluded_rows(exclude, time), _namespace(model)
    raw = raw_columns(formula, frame, time, excluded, namespace)
    # Only a call, such as x.diff() or center(x), carries a value to other dates.
    if "(" not in formula or (time.rows is None and not excluded.any()):
        return Rows(time, excluded, kept).table(model.endog, model.exog, raw=raw)

    names, fitted = (
        (model.endog_names, *model.exog_names),
        np.c_[model.endog, model.exog],
    )
    none = np.zeros(length, dtype=bool)
    whole = raw_columns(formula, frame, Timeline(frame.index), none, namespace)
    again = evaluate(formula, whole, namespace, none, frame)
    errors = np.abs(again.values[kept][:, again.positions(names)] - fitted)
    if not (errors <= 1e-9 * np.abs(fitted).max(axis=0)).all():
        raise InputError(
            "Some dates are excluded or skipped, and the formula cannot be computed "
            "again without them, as after its data were edited. Use "
            "LinearityTest.from_formula."
        )
    new = evaluate(formula, raw, namespace, excluded, frame)
    at = new.positions(names)  # A category that only excluded dates have has no dummy.
    values, lost = np.where(at < 0, 0, new.values[:, at]), new.lost[:, at] & (at >= 0)
    return Table.of(time, values, excluded, lost, raw=raw)


def _read_ols(results: Any, exclude: Exclude) -> Dataset:
    """OLS, whose rows are taken as dates. Lags among its regressors are found later."""
    model = results.model
    y, recipe = one_series(model.endog), Recipe((str(model.endog_names),))
    if model.exog is None:
        raise InputError("The model has no regressors. Fit AutoReg(y, 0) instead.")
    check_size(len(y), (), model.exog.shape[1])
    if hasattr(results, "regularized") or not hasattr(results, "normalized_cov_params"):
        note = "The fit was regularized. The tested model has no penalty."
        recipe = replace(recipe, notes=(note,))
    else:
        unedited.check_ols(results)
    if isinstance(getattr(model, "formula", None), str):
        frame = to_frame(model.data.frame, "data")
        table = _formula_table(model, frame, exclude)
        recipe = recipe.of_formula(model.formula, frame, table)
    else:
        table = Rows.of(model, len(y), exclude).table(y, model.exog)
    return dataset_of(model, table, recipe, model.exog_names)


def read_results(results: Any, exclude: Exclude = None) -> Dataset:
    """The data and the linear model behind any results that LinearityTest takes."""
    results = getattr(results, "_results", results)  # the wrapper is slow to ask
    readers: dict[type, Any] = {
        AutoReg: _read_autoreg,  # ARDL is one too
        SARIMAX: _read_arima,  # and ARIMA is one of these
        OLS: _read_ols,
        VAR: _read_var,
        MarkovRegression: markov_data,
    }
    model = fitted_model(results, tuple(readers), _EXPECTED)
    kind = next(kind for kind in readers if isinstance(model, kind))
    return readers[kind](results, exclude)
