"""From a sample and what should switch in it to a `SwitchingModel`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.design import Design, centre, varying_rows
from .._core.errors import InputError
from .._core.formatting import show
from .._inputs.dataset import Columns
from .._inputs.sample import Sample
from .._inputs.switching import SwitchingSpecification
from .model import Regressors, SwitchingModel

# Without `min_sigma`, the floor only keeps the likelihood finite.
TINY_FLOOR = 1e-3


def _independent(columns: Columns, used: Array, switching: Array) -> Regressors:
    """Drop collinear columns; those that switch are the last to be dropped."""
    values = np.where(used[:, None], columns.values, 0.0)
    kept = varying_rows(centre(values[used].T)[0], switching).tolist()
    names = tuple(columns.names[i] for i in kept)
    return Regressors(
        values[:, kept], used, names, switching[kept], columns.names, tuple(kept)
    )


def _checked_tvtp(tvtp: Columns, index: pd.Index, design: Design) -> Regressors:
    """Where there is no residual, a regressor that is unknown stands at its mean."""
    known = np.asarray(np.isfinite(tvtp.values).all(axis=1))
    if not known[design.positions].all():
        date = index[design.positions[known[design.positions].argmin()]]
        raise InputError(
            f"exog_tvtp is missing or infinite at {show(date)}. Fill it in, cut the "
            "sample there, or name the date in exclude=."
        )
    used = np.isin(np.arange(len(index)), design.positions)
    used[: design.order] = known[: design.order]
    return _independent(tvtp, used, np.ones(len(tvtp.names), dtype=bool))


def takes_mean_form(asked: bool, mean: bool, ar: Array, exog: Regressors) -> bool:
    """Whether a model is in the mean form, given whether that was `asked` for.

    `mean` and `ar` say whether the mean and each lag's coefficients switch, and `exog`
    is the model's `intercept_exog`. Two models take the intercept form regardless.

    The first has no lags, so that its mean is its intercept. In the second, a slope on
    `exog` switches, but the mean and the AR coefficients do not. It is the switching
    regression y_t = c + b(s_t) x_t + phi y_{t-1} + e_t, whose regimes' lines meet at
    x = 0. The mean form would have b(s_t) (x_t - mean(x)), with lines that meet at
    mean(x), and that is a different model. Published results rest on this choice.

    So if the mean or an AR coefficient is then allowed to switch too, the larger model
    is in the mean form and does not nest the smaller. With form="intercept" it does.
    """
    only_slopes = exog.switching.any() and not (mean or ar.any())
    return asked and bool(len(ar)) and not only_slopes


def switching_model(
    sample: Sample,
    switching: SwitchingSpecification,
    design: Design,
    aside: Sequence[int],
    min_sigma: float | None,
) -> SwitchingModel:
    """The model on `design`, which is the sample's without the dates set `aside`."""
    dataset, count = sample.data, len(sample.data.index)
    assert dataset.excluded is not None
    excluded = dataset.excluded | np.isin(np.arange(count), aside)
    intercept_exog = mean_exog = tvtp = Regressors.none(~excluded)
    if not dataset.in_mean:
        columns = Columns(dataset.x, dataset.x_names)
        has_residual = np.isin(np.arange(count), design.positions)
        intercept_exog = _independent(columns, has_residual, switching.slopes)
    else:
        mean_exog = _independent(
            Columns(dataset.x, dataset.x_names), ~excluded, switching.slopes
        )
        design = replace(design, basis=design.basis[:1])
    mean, ar = switching.mean, switching.ar
    mean_form = takes_mean_form(switching.mean_form, mean, ar, intercept_exog)
    if switching.tvtp is not None:
        values = np.where(excluded[:, None], np.nan, switching.tvtp.values)
        if not mean_form:  # the chain then starts with the first residual
            values[: design.order] = np.nan
        given = Columns(values, switching.tvtp.names)
        tvtp = _checked_tvtp(given, dataset.index, design)
    model = SwitchingModel(
        design,
        mean_form,
        mean,
        switching.variance,
        ar,
        intercept_exog,
        mean_exog,
        tvtp,
        floor=TINY_FLOOR if min_sigma is None else min_sigma,
        penalized=min_sigma is None,
    )
    if not (model.mean or model.variance or model.has_slopes):
        raise InputError(
            "This is a model with nothing that switches: a regressor that is zero or "
            "constant on the dates in use has no slope. Let the constant or the "
            "variance switch."
        )
    return model
