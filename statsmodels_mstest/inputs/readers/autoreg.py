"""Reading AutoReg and ARDL models: their data and specification, not their fit."""

import numpy as np
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.ardl import ARDL

from ..dates.exclusion import Exclude, reached
from ..dates.order import check_dates
from ..sample import Sample, build_sample
from ..specification import Specification, deterministic_terms
from .fitted import one_column, read_rows


def read_autoreg(model: AutoReg, exclude: Exclude) -> Sample:
    """The sample behind an AutoReg or an ARDL."""
    y, lags = one_column(model.endog), tuple(model.ar_lags or ())
    rows = read_rows(model, len(y), exclude)
    # The regressors are the deterministic terms, the lags, then the others.
    regressors, terms = model._x, model._deterministics.in_sample().shape[1]
    held_back = len(y) - len(regressors)
    # `endog` shares the user's memory. These are copies, made when the model was.
    y[held_back:] = np.ravel(
        model._endog[held_back:] if isinstance(model, ARDL) else model._y
    )
    for column, lag in enumerate(lags, terms):
        y[held_back - lag : len(y) - lag] = regressors[:, column]

    columns = [*range(terms), *range(terms + len(lags), regressors.shape[1])]
    fixed = rows.spread(regressors[:, columns])
    if len(rows.index) > len(y) and not model._user_deterministic:
        # statsmodels stops the clock across dropped rows.
        period = model.period if model.seasonal else None
        fixed[:, :terms] = deterministic_terms(len(fixed), model.trend, period)[0]
    names = model.exog_names
    distributed = model.dl_lags.values() if isinstance(model, ARDL) else ()
    specification = Specification(
        lags,
        rows.index,
        fixed[rows.kept[held_back] :],
        tuple(str(names[column]) for column in columns),
        tuple(check_dates(rows.index)),
        rows.excluded,
        derived_regressors=reached(rows.excluded, set().union(*distributed)),
    )
    return build_sample(rows.spread(y), str(model.endog_names), specification)
