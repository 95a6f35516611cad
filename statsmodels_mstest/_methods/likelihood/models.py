"""The arguments `switching` and `null_switching`: from names to coefficients."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from ..._core import limits
from ..._core.arrays import Array
from ..._core.errors import ArgumentError
from ..._core.formatting import listed
from ..._inputs import arguments
from ..._inputs.new_data import read_tvtp
from ..._inputs.sample import Sample
from ..._inputs.switching import SwitchingSpecification
from ..._switching.model import SwitchingModel

_PARTS = ("mean", "variance", "ar", "exog")


def _switching_names(
    sample: Sample, switching: str | Iterable[str], argument: str, parts: Sequence[str]
) -> set[str]:
    """The chosen names, among those of the parts and of the single coefficients."""
    dataset = sample.data
    single = [f"ar.L{lag}" for lag in dataset.lags] + [
        *dataset.lag_names,
        *dataset.x_names,
    ]
    aliases = {"const": "mean", "Intercept": "mean", "covariance": "variance"}
    many = isinstance(switching, Iterable) and not isinstance(switching, str)
    names = list(switching) if many else [switching]
    other = f"single coefficients: {listed(list(map(repr, single)))}" if single else ""
    for name in names or [switching]:
        if not (isinstance(name, str) and name in (*single, *aliases)):
            arguments.choice(argument, name, parts, other)
    return {aliases.get(str(name), str(name)) for name in names}


def chosen_switching(
    sample: Sample,
    switching: str | Iterable[str],
    form: str | None,
    exog_tvtp: ArrayLike | None,
    argument: str = "switching",
    parts: Sequence[str] = _PARTS,
    k: int = 2,
) -> SwitchingSpecification:
    """What the user asks to switch. Errors call it `argument`, and offer `parts`.

    Without a `form`, it is the mean form unless the filter for `k` regimes would then
    be too large.
    """
    dataset, names = (
        sample.data,
        _switching_names(sample, switching, argument, parts),
    )
    exog = {term.name for term in dataset.terms if term.has_slope}
    if "ar" in names and not dataset.lags:
        raise ArgumentError(f"{argument}='ar' needs lags, and this model has none.")
    if "exog" in names and not exog:
        raise ArgumentError(
            f"{argument}='exog' needs regressors, and this model has none. Name a "
            f"trend or a seasonal dummy itself, as in {argument}='trend'."
        )
    lags = [
        bool(names & {"ar", f"ar.L{lag}", name})
        for lag, name in zip(dataset.lags, dataset.lag_names, strict=True)
    ]
    chosen = names - set(_PARTS) | (exog if "exog" in names else set())
    # The lags that allow for autoregressive errors switch with their regressor.
    columns = {
        term.column
        for term in dataset.terms
        if term.name in chosen and term.kind != "added lag"
    }
    slopes = [
        term.name in chosen or (term.kind == "added lag" and term.column in columns)
        for term in dataset.terms
    ]
    if form is None:
        memory = dataset.order if "mean" in names else 0
        form = "mean" if k ** (memory + 1) <= limits.FILTER_STATES else "intercept"
    return SwitchingSpecification(
        mean_form=arguments.choice("form", form, ("mean", "intercept")) == "mean",
        mean="mean" in names,
        variance="variance" in names,
        ar=np.array(lags, dtype=bool),
        slopes=np.array(slopes, dtype=bool),
        tvtp=None if exog_tvtp is None else read_tvtp(sample.data, exog_tvtp),
    )


def _switches(model: SwitchingModel) -> Array:
    """Whether each coefficient switches, in the order of `switching_names`."""
    groups = model.ar, model.intercept_exog.switching, model.mean_exog.switching
    return np.concatenate([[model.mean, model.variance], *groups])


def switching_names(
    sample: Sample, model: SwitchingModel, but: SwitchingModel | None = None
) -> list[str]:
    """What switches in `model` `but` not in another, as `switching` would name it."""
    lags = [f"ar.L{lag}" for lag in sample.data.lags]
    names = [
        "mean",
        "variance",
        *lags,
        *model.intercept_exog.names,
        *model.mean_exog.names,
    ]
    return list(compress(names, _switches(model) & (but is None or ~_switches(but))))


def restricted_model(
    sample: Sample, full: SwitchingModel, null_switching: str | Iterable[str]
) -> SwitchingModel:
    """The `full` model, with all but `null_switching` equal in every regime.

    It keeps the form of `full`, since otherwise it might not be nested in it. So it can
    differ from the model of ``fit(switching=null_switching)``.
    """
    null = chosen_switching(sample, null_switching, "mean", None, "null_switching")
    fixed, mean_exog = (
        replace(group, switching=null.slopes[list(group.columns)])
        for group in (full.intercept_exog, full.mean_exog)
    )
    model = replace(
        full,
        mean=null.mean,
        variance=null.variance,
        ar=null.ar,
        intercept_exog=fixed,
        mean_exog=mean_exog,
    )
    if extra := [repr(name) for name in switching_names(sample, model, but=full)]:
        raise ArgumentError(
            f"null_switching names {listed(extra)}, which the alternative holds "
            "constant. The alternative must contain the null, so let that switch "
            "there too."
        )
    if not (under_null := switching_names(sample, model)):
        raise ArgumentError(
            "Nothing would switch under this null_switching: its regressors are "
            "constant or redundant. Leave it out to test against the linear model."
        )
    if not switching_names(sample, full, but=model):
        raise ArgumentError(
            f"null_switching names all that switches ({listed(under_null)}), so "
            "nothing is left to test. Leave the coefficients in question out of it."
        )
    return model
