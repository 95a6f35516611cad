"""Reading AutoReg models. Only the data and the specification are taken from them."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ValueWarning
from statsmodels.tsa.ar_model import AutoReg

from ..core.arrays import Array
from ..core.design import check_length
from ..core.errors import ArgumentError, InputError
from .dates import check_dates, refuse_dropped_gap
from .sample import Sample, Specification, build_sample


def fitted_model(results: Any, kind: Any, expected: str) -> Any:
    """The model behind `results`, which must be a fitted `kind` with its data."""
    if isinstance(results, kind):
        raise TypeError(
            f"This {type(results).__name__} model is not fitted. Pass the results "
            "of its fit() method."
        )
    model: Any = getattr(results, "model", None)
    if not isinstance(model, kind) or not hasattr(results, "params"):
        got = type(results).__name__.removesuffix("Wrapper")
        raise TypeError(f"Got {got}, but expected {expected}")
    if model.endog is None:
        raise InputError(
            "The results no longer hold their data, because remove_data() was "
            "called. Fit the model again."
        )
    return model


def read_series(model: Any, endog: Any) -> tuple[Array, pd.Index]:
    """A time-series model's values and their labels; positions if it has none."""
    if np.iscomplexobj(endog) or np.size(endog) != len(endog):
        raise InputError("The tests take one series of real numbers. Pass one column.")
    original = model.data.orig_endog
    index = original.index if isinstance(original, pd.Series | pd.DataFrame) else None
    dropped = list(getattr(model.data, "missing_row_idx", []))
    refuse_dropped_gap(dropped, index, len(endog))
    if index is None:
        index = pd.RangeIndex(len(endog) + len(dropped)).delete(dropped)
    return np.array(endog, dtype=float).ravel(), index


def _specification(
    model: AutoReg, index: pd.Index, cautions: list[str]
) -> Specification:
    lags = tuple(model.ar_lags or ())
    # AutoReg's regressors are its deterministic terms, the lags, then exog.
    end = model._x.shape[1] - (0 if model.exog is None else model.exog.shape[1])
    columns = np.delete(np.arange(model._x.shape[1]), range(end - len(lags), end))
    names = tuple(str(model.exog_names[column]) for column in columns)
    fixed = model._x[:, columns].astype(float)
    return Specification(lags, index, fixed, names, tuple(cautions))


def read_results(results: Any) -> Sample:
    """The sample behind fitted AutoReg results."""
    expected = (
        "the results of AutoReg(y, lags).fit(). Fit the series with "
        "statsmodels.tsa.ar_model.AutoReg, with any regressors as exog, or use "
        "LinearityTest.from_formula. For Markov-switching results, use RegimeTest."
    )
    model = fitted_model(results, AutoReg, expected)
    if hasattr(model, "ardl_order"):
        raise TypeError(f"Got {type(model).__name__} results, but expected {expected}")
    y, index = read_series(model, model.endog)
    specification = _specification(model, index, check_dates(index))
    return build_sample(y, str(model.endog_names), specification)


def specify(index: pd.Index, lags: Any, **options: Any) -> Specification:
    """The specification that ``AutoReg(y, lags, **options)`` has for `y` on `index`."""
    cautions = check_dates(index)
    check_length(len(index), 1)
    try:
        with warnings.catch_warnings():
            # AutoReg complains of any index that it could not forecast from.
            warnings.simplefilter("ignore", ValueWarning)
            warnings.filterwarnings("ignore", "Only PeriodIndexes")
            model = AutoReg(pd.Series(0.0, index, name="y"), lags, **options)
    except (TypeError, ValueError, IndexError) as error:
        if "cannot be estimated" in str(error) or "maxlag should be" in str(error):
            raise InputError(
                f"Too few observations: {len(index)}, for lags={lags!r} and the "
                "regressors. Use a longer sample, or fewer lags and regressors."
            ) from None
        if "freq cannot be inferred" in str(error):
            raise InputError(
                "The seasons cannot be told from the index, which has no regular "
                "frequency. If no period is skipped, pass period=, such as 4 or 12."
            ) from None
        raise ArgumentError(
            f"AutoReg refuses lags={lags!r} or an option: {error}"
        ) from None
    return _specification(model, index, cautions)
