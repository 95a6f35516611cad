"""A switching model's coefficients, labelled and ordered as by statsmodels."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._inputs.sample import Sample
from .estimates import Coefficients, StandardErrors
from .inference import ParameterTable
from .model import SwitchingModel

_PROBABILITY, _REGIME = re.compile(r"p\[\d+->\d+\]"), re.compile(r"\[\d+\]$")
# A coefficient's name, its value in each regime, and whether it switches.
Entry = tuple[str, Array, bool]


def _by_equation(
    sample: Sample, name: str, values: Array, switches: bool
) -> list[Entry]:
    if len(sample.names) == 1:
        return [(name, values[:, 0], switches)]
    return [(f"{name}.{y}", values[:, a], switches) for a, y in enumerate(sample.names)]


def _chain(model: SwitchingModel, chain: Array) -> Iterator[Entry]:
    tvtp = model.tvtp.names
    terms = [f".{name}" for name in ("const", *tvtp)] if tvtp else [""]
    for to in range(len(chain) - 1):
        for d, term in enumerate(terms):
            for start in range(len(chain)):
                yield f"p[{start}->{to}]{term}", chain[start, to, d : d + 1], False


def _regressor_entries(
    sample: Sample, model: SwitchingModel, found: Coefficients
) -> Iterator[Entry]:
    """The slopes of the regressors."""
    names = (*model.intercept_exog.names, *model.mean_exog.names)
    switches = (*model.intercept_exog.switching, *model.mean_exog.switching)
    for i, name in enumerate(names):
        yield from _by_equation(sample, name, found.slopes[..., i], switches[i])


def lag_entries(
    sample: Sample, model: SwitchingModel, found: Coefficients
) -> Iterator[Entry]:
    """The autoregressive coefficients."""
    dataset, q = sample.data, len(sample.names)
    for i, lag in enumerate(dataset.lags):
        names = [f"L{lag}.{y}" for y in sample.names]
        if q == 1:
            own = dataset.lag_names[i] != f"{sample.name}.L{lag}" or not model.mean_form
            names = [dataset.lag_names[i] if own else f"ar.L{lag}"]
        for b, name in enumerate(names):
            yield from _by_equation(
                sample, name, found.phi[..., i * q + b], model.ar[i]
            )


def _covariance(
    sample: Sample, switches: bool, variances: Array, correlations: Array
) -> Iterator[Entry]:
    yield from _by_equation(sample, "sigma2", variances, switches)
    for a, b in combinations(range(len(sample.names)), 2):
        yield (
            f"corr.{sample.names[a]}.{sample.names[b]}",
            correlations[:, a, b],
            switches,
        )


def _flattened(entries: list[Entry]) -> Iterator[tuple[str, float]]:
    """One value for a coefficient that is common, and one a regime for the others."""
    for name, by_regime, switches in entries:
        if switches and len(by_regime) > 1:
            yield from ((f"{name}[{s}]", value) for s, value in enumerate(by_regime))
        else:
            yield name, by_regime[0]


def flatten(entries: list[Entry]) -> pd.Series:
    """The entries' values, under their labels."""
    pairs = list(_flattened(entries))
    labels = pd.Index([label for label, _ in pairs], dtype=object)
    return pd.Series([value for _, value in pairs], labels, dtype=float)


def _entries(sample: Sample, model: SwitchingModel, found: Coefficients) -> list[Entry]:
    """All coefficients, with the field `sigmas` in the variances' places."""
    mean = [
        *_by_equation(sample, "const", found.constants, model.mean),
        *_regressor_entries(sample, model, found),
    ]
    lags = list(lag_entries(sample, model, found))
    spread = list(_covariance(sample, model.variance, found.sigmas, found.correlations))
    # In the intercept form the lags are regressors like the others.
    rest = [*spread, *lags] if model.mean_form else [*lags, *spread]
    return [*_chain(model, found.chain), *mean, *rest]


def _with_variances(found: Coefficients, factor: Array) -> Coefficients:
    """With sigma^2 for sigma; for a standard error the factor is 2 sigma."""
    with np.errstate(over="ignore"):  # in extreme units
        return found._replace(sigmas=found.sigmas * factor)


def labelled(sample: Sample, model: SwitchingModel, found: Coefficients) -> pd.Series:
    """All coefficients, under their labels."""
    return flatten(_entries(sample, model, _with_variances(found, found.sigmas)))


def _bounds(labels: Sequence[str], names: Sequence[str]) -> Array:
    """The lowest and the highest possible value of each, given the series' `names`."""
    variances = [f"sigma2.{y}" for y in names] if len(names) > 1 else ["sigma2"]
    ranges = dict.fromkeys(variances, (0.0, np.inf))
    ranges |= {f"corr.{a}.{b}": (-1.0, 1.0) for a, b in combinations(names, 2)}

    def bounds(label: str) -> tuple[float, float]:
        if _PROBABILITY.fullmatch(label):
            return 0.0, 1.0
        return ranges.get(label) or ranges.get(
            _REGIME.sub("", label), (-np.inf, np.inf)
        )

    return np.array(list(map(bounds, labels))).T


def parameter_table(
    sample: Sample,
    model: SwitchingModel,
    values: Coefficients,
    precision: StandardErrors,
) -> ParameterTable:
    """The labelled estimates, with their standard errors and correlations."""
    # Labelling the numbers 0, 1, 2, ... shows where each label's value stands.
    starts = accumulate((part.size for part in values), initial=0)
    numbered = [
        start + np.arange(part.size).reshape(part.shape)
        for start, part in zip(starts, values, strict=False)
    ]
    entries = _entries(sample, model, Coefficients(*numbered))
    labels, places = zip(*_flattened(entries), strict=True)

    def in_order(parts: Coefficients) -> Array:
        batch = parts.means.shape[:-2]
        flat = [part.reshape(*batch, -1) for part in parts]
        return np.concatenate(flat, axis=-1)[..., list(places)]

    with np.errstate(divide="ignore", invalid="ignore"):
        cov_root = in_order(precision.cov_root) / in_order(precision.errors)
    sigmas = values.sigmas
    by_regime = [
        list(map(places.index, own)) for _, own, switches in entries if switches
    ]
    return ParameterTable(
        labels=labels,
        values=in_order(_with_variances(values, sigmas)),
        errors=in_order(_with_variances(precision.errors, 2 * sigmas)),
        correlations=cov_root.T @ cov_root,
        bounds=_bounds(labels, sample.names),
        by_regime=np.array(by_regime, dtype=int).reshape(-1, len(sigmas)),
    )
