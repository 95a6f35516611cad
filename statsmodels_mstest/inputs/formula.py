"""Reading a patsy formula."""

import re
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..core.arrays import Array
from ..core.design import MIN_RESIDUAL_DF
from ..core.errors import ArgumentError, InputError
from .autoreg import specify
from .dates import trim
from .numbers import NOT_NUMBERS, holds_numbers, to_floats, to_frame
from .sample import Sample, build_sample, refuse_infinity

_DECIMAL_COMMA = re.compile(r"\s*[-+]?[\d.]*,\d+\s*")


class _NoteMissing(patsy.NAAction):
    """Drop incomplete rows as patsy does, but remember which they were."""

    def handle_NA(self, values: list[Array], is_NAs: list[Array], origins: Any) -> Any:
        self.missing = np.any(is_NAs, axis=0)
        return super().handle_NA(values, is_NAs, origins)


def _for_patsy(data: pd.DataFrame, formula: str) -> pd.DataFrame:
    """A copy in plain dtypes: patsy takes other columns of numbers for categories."""
    data = data.copy(deep=False)
    for position, (name, column) in enumerate(list(data.items())):
        if str(name) not in formula or isinstance(column.dtype, pd.CategoricalDtype):
            continue
        if not holds_numbers(column):
            if pd.api.types.is_string_dtype(column.dtype) or column.dtype == "boolean":
                data.isetitem(
                    position, column.astype(object).where(column.notna(), None)
                )
        elif column.dtype != np.int64:
            data.isetitem(position, to_floats(column))
    return data


def _refuse_false_categories(right: patsy.DesignMatrix) -> None:
    """Refuse numbers and dates that patsy has turned into a host of dummies."""
    for factor, info in right.design_info.factor_infos.items():
        labels = info.categories or ()
        commas = sum(bool(_DECIMAL_COMMA.fullmatch(str(label))) for label in labels)
        if commas > len(labels) / 2 or len(labels) == len(right) > MIN_RESIDUAL_DF:
            raise InputError(
                f"The regressor {factor.name()} would become {len(labels)} dummies, "
                f"because it {NOT_NUMBERS} For a time trend, pass trend='ct'."
            )


def read_formula(
    formula: str, data: Any, lags: Any, names: patsy.EvalEnvironment, **options: Any
) -> Sample:
    """The sample that `formula` describes; `options` go to AutoReg."""
    if not isinstance(formula, str) or "~" not in formula:
        raise ArgumentError(
            f"formula must be text of the form 'y ~ x' or 'y ~ 1', not {formula!r}."
        )
    if "exog" in options:
        raise ArgumentError("Put regressors on the formula's right side, not in exog.")
    frame, rows = _for_patsy(to_frame(data, "data"), formula), _NoteMissing()
    try:
        with np.errstate(all="ignore"):  # the errors below name the date
            left, right = patsy.dmatrices(formula, frame, names, NA_action=rows)
    except patsy.PatsyError as error:
        raise InputError(f"The formula cannot be evaluated. {error}") from error
    side = formula.partition("~")[0].strip()
    if any(f.type == "categorical" for f in left.design_info.factor_infos.values()):
        raise InputError(f"The formula's left side, {side}, {NOT_NUMBERS}")
    if left.shape[1] != 1:
        raise InputError(
            f"The formula's left side, {side}, has {left.shape[1]} columns, and the "
            "tests take one series. Write I(a + b) for a sum, or use screen()."
        )
    _refuse_false_categories(right)

    index = frame.index[trim(rows.missing, frame.index)]
    exog = pd.DataFrame(np.asarray(right), index, right.design_info.column_names)
    refuse_infinity("A regressor", exog.to_numpy(), index)
    if options.get("deterministic") is not None:
        options = {"trend": "n", **options}
        if len(index) < len(frame):
            options["deterministic"] = options["deterministic"].apply(index)
    options.setdefault("trend", "c" if "Intercept" in exog else "n")
    exog = exog.drop(columns="Intercept", errors="ignore")
    specification = specify(index, lags, exog=exog if exog.size else None, **options)
    y = np.asarray(left)[:, 0]
    return build_sample(y, left.design_info.column_names[0], specification)
