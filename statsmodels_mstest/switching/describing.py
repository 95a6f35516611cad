"""A switching model and its fit, in words and labels."""

from itertools import compress

import numpy as np

from ..core.arrays import Array
from ..core.formatting import joined, listed, plural, show
from ..inputs.sample import Sample
from .estimates import Estimates
from .fit import SwitchingFit
from .forecasting.origin import fitted_and_origin
from .handover import recipe
from .labels import labelled
from .model import SwitchingModel


def _switching_parts(sample: Sample, model: SwitchingModel) -> list[tuple[str, int]]:
    """Each thing that switches, in words, and how many numbers it stands for."""
    q, lags = len(sample.names), sample.specification.lag_names
    parts = []
    if model.mean:
        level = "mean" if model.mean_form or not lags else "intercept"
        parts.append((plural(level, q), q))
    if model.variance:
        parts.append(("covariance" if q > 1 else "variance", 1))
    slopes: list[str] = []
    if lags and model.ar.all():
        parts.append((plural("AR coefficient", q * len(lags)), q * len(lags)))
    else:
        slopes += compress(lags, model.ar)
    for group in (model.fixed, model.mean_exog):
        slopes += compress(group.names, group.switching)
    if count := q * len(slopes):
        parts.append((f"{plural('slope', count)} of {listed(slopes)}", count))
    return parts


def what_switches(sample: Sample, model: SwitchingModel, k: int | str) -> str:
    """A sentence such as "The mean and the variance switch between 2 regimes."."""
    parts, counts = zip(*_switching_parts(sample, model), strict=True)
    subject = joined([f"the {part}" for part in parts]).removeprefix("the ")
    verb = "switch" if sum(counts) > 1 else "switches"
    text = f"The {subject} {verb} between {k} regimes"
    if model.tvtp.names:
        text += f", with transitions that depend on {listed(model.tvtp.names)}"
    return f"{text}."


def aside_notes(sample: Sample, aside: Array) -> list[str]:
    """Name the extreme dates that errors="iid" left out."""
    dates = [show(date) for date in sample.specification.index[aside]]
    if not dates:
        return []
    text = f"Set aside as extreme: {listed(dates)}. The test and the fit leave them out"
    if sample.specification.lags:
        text += ", with the dates that have them as lags"
    return [f"{text}."]


def _meaning_notes(
    sample: Sample, model: SwitchingModel, found: Estimates
) -> list[str]:
    notes = [
        f"The sigma of regime {regime} sits on its floor, {model.floor:g} times the "
        "linear model's. Such a regime often fits just a few points: try a larger "
        "min_sigma before you interpret it."
        for regime in np.flatnonzero(found.on_floor)
    ]
    kept = {"const", "Intercept", *model.fixed.names, *model.mean_exog.names}
    if dropped := [x for x in sample.specification.fixed_names if x not in kept]:
        notes.append(
            f"Left out as redundant beside const and the others: {listed(dropped)}. If "
            "that is a dummy, the other dummies measure differences from it."
        )
    if model.design.lags and not model.mean_form and len(found.on_floor) > 1:
        notes.append(
            "In the intercept form, a regime's mean is where the series would settle "
            "if the regime lasted. Near a unit root it says little."
        )
    if model.tvtp.names and len(found.on_floor) > 1:
        notes.append(
            "The transition probabilities vary; the table has their means. The "
            "simulations hold their regressors fixed."
        )
    return notes


def _error_notes(model: SwitchingModel, found: Estimates) -> list[str]:
    notes = []
    if len(found.on_floor) > 1:
        notes.append(
            "The standard errors assume normal errors and this number of regimes. They "
            "mean little unless fewer regimes are rejected."
        )
    if found.undetermined:
        notes.append(
            "The likelihood is flat along some parameters, as when two regimes are "
            "alike, or a regressor predicts their moves perfectly. Those have no "
            "standard error."
        )
    elif found.on_floor.any() or np.isnan(found.stderr.chain).any():
        notes.append(
            "A probability of 0 or 1, or a sigma on its floor, has no standard error: "
            "the normal approximation fails on a bound."
        )
    if model.mean_form and model.fixed.names:
        notes.append("const is the mean with the regressors at their sample means.")
    return notes


def switching_fit(
    sample: Sample, model: SwitchingModel, aside: Array, found: Estimates
) -> SwitchingFit:
    """Label the estimates of a model that was fitted without the dates `aside`."""
    k, q = found.values.means.shape
    design, params = model.design, labelled(sample, model, found.values)
    holes = design.with_holes(np.zeros(design.nobs), np.nan)[:, None]
    title = sample.model_name
    if k > 1 and design.lags and "Markov" not in title:
        title += ", mean form" if model.mean_form else ", intercept form"
    fitted, origin = fitted_and_origin(sample, model, found, aside)
    return SwitchingFit(
        llf=found.llf,
        nobs=design.nobs,
        _names=sample.names,
        _model=title,
        _k_params=model.count_parameters(k, q),
        _labels=tuple(params.index),
        _params=params.to_numpy(),
        _bse=labelled(sample, model, found.values, found.stderr).to_numpy(),
        _means=found.values.means,
        _sigmas=found.values.sigmas,
        _correlations=found.values.correlations,
        _transition=found.transition,
        _index=sample.specification.index[design.order :].copy(deep=True),
        _series=sample.series[:, design.order :].copy(),
        _filtered=found.filtered + holes,
        _smoothed=found.smoothed + holes,
        _sample_notes=(
            *sample.cautions,
            *sample.notes,
            *aside_notes(sample, aside),
        ),
        _notes=tuple(_meaning_notes(sample, model, found)),
        _error_notes=tuple(_error_notes(model, found)),
        _recipe=recipe(sample, model, found),
        _fitted=fitted,
        _origin=origin,
    )
