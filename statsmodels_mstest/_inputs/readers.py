"""From statsmodels' results to a dataset: their data and specification, not their fit.

Only this module and `unedited` use statsmodels' private names. The model that is read
must contain the user's.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import GLS, GLSAR, OLS, WLS
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL, UECM
from statsmodels.tsa.regime_switching.markov_autoregression import MarkovAutoregression
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.vector_ar.var_model import VAR

from .._core.arrays import Array
from .._core.design import spans_constant
from .._core.errors import ArgumentError, InputError
from . import unedited
from .autoreg import numeric_columns, process_terms, read_table, with_exog
from .dataset import Dataset, Recipe, Table, check_size, shifted
from .exclusion import Exclude, excluded_rows
from .formulas import USUAL_NAMES, evaluate, plain_name, raw_columns, words
from .switching import SwitchingSpecification, tvtp_of
from .tables import as_pandas, to_frame
from .terms import GENERIC_NAME, TRENDS, Term, time_terms
from .timeline import Timeline, read_timeline

_LINEAR = (
    "the results of AutoReg, ARDL, OLS, ARIMA, SARIMAX, VAR or a Markov-switching "
    "model. Fit the series with statsmodels' AutoReg(y, lags), with any regressors "
    "as exog, or use LinearityTest.from_formula."
)
_MARKOV = (
    "the results of a fitted MarkovAutoregression or MarkovRegression. For linear "
    "models, use LinearityTest."
)
# How to keep what AutoReg would silently lose.
_INSTEAD = {
    UECM: " Fit the same model in levels, with ARDL.",
    GLSAR: " To keep the autoregressive errors, fit ARIMA with the regressors as exog.",
    GLS | WLS: " To keep the weights, fit OLS to the model's wendog and wexog.",
}


def _model_of(results: Any, kinds: Any, expected: str) -> Any:
    """The model behind `results`, which must be fitted, of these kinds, and hold data."""
    if isinstance(results, kinds):
        raise TypeError(
            f"This {type(results).__name__} model is not fitted. Pass the results "
            "of its fit() method."
        )
    model: Any = getattr(results, "model", None)
    if (
        not isinstance(model, kinds)
        or isinstance(model, UECM)
        or not hasattr(results, "params")
    ):
        got = type(model if hasattr(model, "endog") else results).__name__
        hint = next((x for kind, x in _INSTEAD.items() if isinstance(model, kind)), "")
        raise TypeError(f"Got {got}, but expected {expected}{hint}")
    if getattr(model, "endog", None) is None:
        raise InputError(
            "The results no longer hold their data, because remove_data() was "
            "called. Fit the model again."
        )
    if np.iscomplexobj(model.endog):
        raise InputError("The tests take series of real numbers.")
    return model


def _labels(model: Any, count: int) -> pd.Index | None:
    """The labels of a model's `count` rows, from its data or from its ``dates=``."""
    labels, original = None, model.data.orig_endog
    if isinstance(original, pd.Series | pd.DataFrame):
        # The user may have edited the original. But `row_labels` lack the first rows in
        # MarkovAutoregression, and in SARIMAX with simple_differencing.
        whole = [x for x in (model.data.row_labels, original.index) if len(x) == count]
        if not whole:
            raise unedited.edited_error()
        labels = whole[0]
    if labels is not None and labels.dtype != np.int64:
        return labels
    # ARIMA and SARIMAX pass dates= to an inner model, and do not keep them.
    inner = getattr(getattr(model, "_spec", None), "_model", model)
    if not getattr(model, "_index_dates", False) and (
        labels is None or len(inner.endog) == count
    ):
        model = inner
    if getattr(model, "_index_dates", False):
        dates = model._index  # which may lack the first rows, as `row_labels` do
        return Timeline(dates).preceded(count - len(dates)).index
    # statsmodels discards dates= that run backwards; only these flags remain of them.
    if getattr(model, "_index_generated", False) and not (
        model._index_none or model._index_int64
    ):
        raise InputError(
            "The dates given to the model as dates= run backwards. Put them and the "
            "data in order from oldest to newest, and fit the model again."
        )
    return labels


class _Rows(NamedTuple):
    """The dates of a model's data, with those that it dropped from inside put back."""

    time: Timeline
    excluded: Array
    kept: Array  # the user's rows that the model has

    @classmethod
    def of(cls, model: Any, count: int, exclude: Exclude) -> "_Rows":
        """Those of a model with `count` rows, which has positions if it has no labels."""
        dropped = list(getattr(model.data, "missing_row_idx", []))
        kept, length = (
            np.delete(np.arange(count + len(dropped)), dropped),
            count + len(dropped),
        )
        if (labels := _labels(model, count)) is None:
            time = Timeline(pd.Index(kept) if dropped else pd.RangeIndex(count))
        else:
            time = read_timeline(pd.DataFrame(index=labels), sort=False)
        if dropped:
            rows = np.arange(kept[0], kept[-1] + 1)
            time = replace(time.spread(kept), rows=rows, length=length)
            if pd.api.types.is_bool_dtype(exclude) and np.shape(exclude) == (count,):
                exclude = np.isin(np.arange(length), kept[np.asarray(exclude)])
        time = time.with_gaps()
        return cls(time, excluded_rows(exclude, time), kept)

    def arrange(self, values: Array) -> Array:
        """From values for the model's rows to values for ours."""
        whole = np.full((self.time.user_length, *values.shape[1:]), np.nan)
        whole[self.kept] = values
        return self.time.arrange(whole)

    def table(self, y: Array, exog: Array, tvtp: Array | None = None) -> Table:
        """The table of these variables, which have the model's rows."""
        tvtp = None if tvtp is None else self.arrange(tvtp)
        return Table.of(
            self.time, self.arrange(np.c_[y, exog]), self.excluded, tvtp=tvtp
        )


def _dataset(
    results: Any, table: Table, recipe: Recipe, names: Sequence[object]
) -> Dataset:
    """The dataset, with a term for each regressor of these `names` that has none."""
    q, data = len(recipe.names), results.model.data
    if not recipe.exog_names:
        recipe = with_exog(recipe, names, table.values[:, q:])
    own: set[str] = set()
    for frame in (data.orig_endog, data.orig_exog):
        if isinstance(frame, pd.Series | pd.DataFrame):
            own.update(map(str, frame.columns if frame.ndim > 1 else [frame.name]))
    every = (*recipe.names, *recipe.exog_names)
    unnamed = tuple(x for x in every if GENERIC_NAME.fullmatch(x) and x not in own)
    return read_table(table, replace(recipe, unnamed=unnamed))


def _one_series(endog: Array) -> Array:
    if np.size(endog) != len(endog):
        raise InputError("The tests take one series of real numbers. Pass one column.")
    return np.array(endog, dtype=float).ravel()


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
    y, lags = _one_series(model.endog), tuple(model.ar_lags or ())
    rows, x = _Rows.of(model, len(y), exclude), model._x
    first = model._deterministics.in_sample().shape[1] + len(lags)
    names = exog_names = list(map(str, model.exog_names[first:]))
    pairs = [(column, 0) for column in range(len(names))]
    if isinstance(model, ARDL):
        pairs, exog_names = _distributed_lags(model, names)
    # `endog` and `exog` share the user's memory, but the model copied most of them.
    copied = model._endog[-len(x) :] if isinstance(model, ARDL) else model._y
    own_lags = zip(
        (0, *lags), np.c_[copied, x[:, first - len(lags) : first]].T, strict=True
    )
    y = unedited.restored(y[:, None], [(0, lag, column) for lag, column in own_lags])
    copies = [
        (*pair, column) for pair, column in zip(pairs, x[:, first:].T, strict=True)
    ]
    exog = unedited.restored(model.data.exog, copies, (len(y), len(exog_names)))
    table = rows.table(y, exog)

    # statsmodels' time does not count dropped rows, which shifts the seasons after a
    # gap. Ours counts every date.
    period = model.period if model.seasonal else None
    recipe = Recipe((str(model.endog_names),), (), (), lags)
    if model._user_deterministic:
        terms, process = process_terms(model._deterministics)
        for name, values in process.items():
            process[name] = np.r_[rows.arrange(values[: len(y)]), values[len(y) :]]
        recipe = replace(recipe, terms=terms, process=process)
    else:
        recipe = replace(recipe, terms=time_terms(TRENDS[model.trend], period))
    whole = with_exog(recipe, exog_names, table.values[:, 1:])
    kinds = [term.kind for term in whole.terms[len(recipe.terms) :]]
    terms = tuple(
        Term(name, kinds[i], i, lag)
        for name, (i, lag) in zip(names, pairs, strict=True)
    )
    held_back = len(y) - len(x)
    if held_back <= max([*lags, *(lag for _, lag in pairs)], default=0):
        held_back = 0
    recipe = replace(whole, terms=recipe.terms + terms, hold_back=held_back)
    return _dataset(results, table, recipe, ())


def _read_var(results: Any, exclude: Exclude) -> Dataset:
    y, terms = unedited.var_series(results), time_terms(TRENDS[results.trend])
    x = results.endog_lagged[:, len(terms) : results.k_exog]
    names = (
        numeric_columns("exog", results.model.data.orig_exog, "x", 1)[1]
        if x.size
        else []
    )
    copies = [(i, 0, column) for i, column in enumerate(x.T)]
    exog = unedited.restored(results.model.exog, copies, (len(y), len(names)))
    table = _Rows.of(results.model, len(y), exclude).table(y, exog)
    recipe = Recipe(
        tuple(map(str, results.names)), (), terms, tuple(range(1, results.k_ar + 1))
    )
    return _dataset(results, table, recipe, names)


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
    y = _one_series(np.asarray(y))
    # ARIMA holds its trend among the regressors, and SARIMAX apart from them.
    first = model.k_trend if hasattr(model, "_spec_arima") else 0
    names = tuple(model.exog_names or ())[first:]
    exog = (
        np.asarray(exog, float).reshape(len(y), -1)[:, first:]
        if names
        else y[:, None][:, :0]
    )
    powers, first_time = _arima_trend(model, steps, max(lags, default=0))
    note = f"The {type(model).__name__} model is tested as an autoregression, by least squares."
    if steps and names:
        note += " The regressors are differenced like the series."
    if model.k_ar and model.k_seasonal_ar:
        note += " Products of seasonal and other lags get their own coefficients."
    if results.fixed_params:
        note += " Parameters that were fixed in the fit are estimated too."
    recipe = Recipe(
        (str(model.data.ynames),),
        (),
        time_terms(powers),
        tuple(lags),
        notes=(note,),
        differences=tuple(steps),
        first_time=first_time,
        ar_errors="nested",
    )
    return _dataset(
        results, _Rows.of(model, len(y), exclude).table(y, exog), recipe, names
    )


def _formula_table(
    model: OLS, frame: pd.DataFrame, kept: Array, exclude: Exclude
) -> Table:
    """The variables of ``smf.ols``, computed again if the formula spans lost rows."""
    time = read_timeline(frame, sort=False).with_gaps()
    rows, formula = _Rows(time, excluded_rows(exclude, time), kept), model.formula
    # patsy keeps the variables and functions that each factor used. statsmodels calls
    # its record design_info before 0.15, and model_spec since.
    namespace = dict(USUAL_NAMES)
    for holder in (model.data, model.data.orig_endog):
        for info in (getattr(holder, x, None) for x in ("design_info", "model_spec")):
            for factor in getattr(info, "factor_infos", {}).values():
                scope = factor.state["eval_env"].namespace
                namespace |= {x: scope[x] for x in words(formula) if x in scope}
    raw = raw_columns(formula, frame, time, rows.excluded, namespace)
    table = Table.of(
        time, rows.arrange(np.c_[model.endog, model.exog]), rows.excluded, raw=raw
    )
    # Only a call, such as x.diff() or center(x), carries a value to other dates.
    if "(" not in formula or (time.rows is None and not rows.excluded.any()):
        return table

    names = [plain_name(str(x)) for x in (model.endog_names, *model.exog_names)]

    def columns(time: Timeline, excluded: Array) -> tuple[Array, Array]:
        raw = raw_columns(formula, frame, time, excluded, namespace)
        new = evaluate(formula, raw, namespace, excluded, frame)
        at = pd.Index(map(plain_name, new.names)).get_indexer(names)
        # A category that only excluded dates have loses its dummy.
        return np.where(at < 0, 0, new.values[:, at]), new.lost[:, at] & (at >= 0)

    fitted = np.c_[model.endog, model.exog]
    again = columns(Timeline(frame.index), np.zeros(len(frame), dtype=bool))[0][kept]
    if not (np.abs(again - fitted) <= 1e-9 * np.abs(fitted).max(axis=0)).all():
        raise InputError(
            "Some dates are excluded or skipped, and the formula cannot be computed "
            "again without them, as after its data were edited. Use "
            "LinearityTest.from_formula."
        )
    values, lost = columns(time, rows.excluded)
    return Table.of(time, values, rows.excluded, lost, raw=raw)


def _read_ols(results: Any, exclude: Exclude) -> Dataset:
    """OLS, whose rows are taken as dates. Lags among its regressors are found later."""
    model, notes = results.model, ()
    y = _one_series(model.endog)
    if model.exog is None:
        raise InputError(
            "The model has no regressors. Fit AutoReg(y, 0) for a constant."
        )
    check_size(len(y), (), model.exog.shape[1])
    if hasattr(results, "regularized") or not hasattr(results, "normalized_cov_params"):
        notes = ("The fit was regularized. The tested model has no penalty.",)
    else:
        unedited.check_ols(results)
    recipe = Recipe((str(model.endog_names),), (), (), (), notes=notes)
    frame, formula = (
        as_pandas(getattr(model.data, "frame", None)),
        getattr(model, "formula", None),
    )
    dropped = list(getattr(model.data, "missing_row_idx", []))
    kept = np.delete(np.arange(len(y) + len(dropped)), dropped)
    if isinstance(formula, str) and frame is not None:
        frame = to_frame(frame, "data")
        if len(frame) != len(y) + len(dropped) or not frame.index[kept].equals(
            model.data.row_labels
        ):
            raise unedited.edited_error()
        table = _formula_table(model, frame, kept, exclude)
        dates = tuple(str(frame.columns[i]) for i in table.time.columns)
        lead = table.first_complete_row
        recipe = replace(recipe, formula=formula, date_names=dates, lead=lead)
    else:
        table = _Rows.of(model, len(y), exclude).table(y, model.exog)
    return _dataset(results, table, recipe, model.exog_names)


def _read_markov(
    results: Any, exclude: Exclude, exog_names: Sequence[str] | None, ar_errors: Any
) -> Dataset:
    model = results.model
    # MarkovAutoregression cuts the first values from endog and exog.
    cut = isinstance(model, MarkovAutoregression)
    order, y = (
        model.order if cut else 0,
        _one_series(model.orig_endog if cut else model.endog),
    )
    exog = np.empty((len(y), 0))
    if model.exog is not None:
        exog = np.array(model.orig_exog if cut else model.exog, dtype=float)
    # statsmodels forgets the names of exog when it adds a trend, so users may say.
    names = list(model.exog_names or [])[model.k_trend :]
    if exog_names is not None:
        names = [exog_names] if isinstance(exog_names, str) else list(exog_names)
        if not len(set(names)) == len(names) == model.k_exog:
            raise ArgumentError(
                f"exog_names must have {model.k_exog} different names, one for each "
                f"column of exog, not {exog_names!r}."
            )
    unedited.check_markov(results)
    tvtp, tvtp_names = None, []
    if model.tvtp:
        tvtp, tvtp_names = numeric_columns("exog_tvtp", model.exog_tvtp, "tvtp", 0)
        tvtp = shifted(tvtp, len(y) - len(tvtp), len(y))
    recipe = Recipe(
        (str(model.endog_names),),
        (),
        time_terms(TRENDS[model.trend]),
        tuple(range(1, order + 1)),
        title=f"{type(model).__name__}({order})" if order else type(model).__name__,
        # statsmodels numbers its trend before missing="drop" removes any row.
        first_time=int(exog[0, model.k_trend - 1]) if "t" in model.trend else 1,
        ar_errors=ar_errors if order else "",
        tvtp_names=tuple(tvtp_names),
    )
    table = _Rows.of(model, len(y), exclude).table(y, exog[:, model.k_trend :], tvtp)
    return _dataset(results, table, recipe, names)


def read_results(results: Any, exclude: Exclude = None) -> Dataset:
    """The data and the linear model behind any results that LinearityTest takes."""
    results = getattr(results, "_results", results)  # the wrapper is slow to ask
    model = _model_of(
        results, AutoReg | OLS | SARIMAX | VAR | MarkovRegression, _LINEAR
    )
    if isinstance(model, AutoReg):  # ARDL is one too
        return _read_autoreg(results, exclude)
    if isinstance(model, SARIMAX):  # and ARIMA is one of these
        return _read_arima(results, exclude)
    if isinstance(model, OLS):
        return _read_ols(results, exclude)
    if isinstance(model, VAR):
        return _read_var(results, exclude)
    return _read_markov(results, exclude, None, "nested")


class MarkovModel(NamedTuple):
    """A switching model that the user has fitted."""

    data: Dataset
    regimes: int
    switching: SwitchingSpecification
    llf: float | None  # the user's own, where it is comparable with ours


def read_markov_results(
    results: Any, exclude: Exclude = None, exog_names: Sequence[str] | None = None
) -> MarkovModel:
    """The data and the specification behind fitted Markov-switching results."""
    results = getattr(results, "_results", results)
    model = _model_of(results, MarkovRegression, _MARKOV)
    data = _read_markov(results, exclude, exog_names, "in the mean").until_last_value()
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
    switching = SwitchingSpecification(
        mean_form=data.in_mean,
        mean=spans_constant(data.x[known][:, slopes]),
        variance=bool(model.switching_variance),
        ar=np.array(
            model.switching_ar if data.in_mean else switches[moved], dtype=bool
        ),
        slopes=slopes,
        tvtp=tvtp_of(data),
    )
    # The user's log likelihood is ours only if both use the same dates and model. With
    # two or more lags, statsmodels takes the variance from an earlier date's regime.
    comparable = (
        model._initialization == "steady-state" and not data.table.excluded.any()
    )
    comparable &= not (data.in_mean and data.order > 1 and model.switching_variance)
    comparable &= (
        spans_constant(data.x[known]) and len(data.y) - data.order == model.nobs
    )
    if switching.tvtp is not None:
        values = switching.tvtp.values
        if not spans_constant(values[np.isfinite(values).all(axis=1)]):
            notes = ("exog_tvtp has no constant; the test adds one.",)
            data, comparable = (
                replace(data, recipe=replace(data.recipe, notes=notes)),
                False,
            )
    return MarkovModel(
        data, model.k_regimes, switching, float(results.llf) if comparable else None
    )
