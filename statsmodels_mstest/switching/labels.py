"""A switching model's coefficients, labelled and ordered as by statsmodels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..inputs.sample import Sample
from .estimates import Coefficients
from .model import SwitchingModel

# A coefficient's name, its value in each regime, and whether it switches.
Entry = tuple[str, Array, bool]


def _by_equation(sample: Sample, name: str, values: Array, moves: bool) -> list[Entry]:
    if len(sample.names) == 1:
        return [(name, values[:, 0], moves)]
    return [(f"{name}.{y}", values[:, a], moves) for a, y in enumerate(sample.names)]


def _chain(model: SwitchingModel, chain: Array) -> Iterator[Entry]:
    tvtp = model.tvtp.names
    terms = [f".{name}" for name in ("const", *tvtp)] if tvtp else [""]
    for to in range(len(chain) - 1):
        for d, term in enumerate(terms):
            for start in range(len(chain)):
                yield f"p[{start}->{to}]{term}", chain[start, to, d : d + 1], False


def regressor_entries(
    sample: Sample, model: SwitchingModel, found: Coefficients
) -> Iterator[Entry]:
    """The slopes of the regressors."""
    names = (*model.fixed.names, *model.mean_exog.names)
    moves = (*model.fixed.switching, *model.mean_exog.switching)
    for i, name in enumerate(names):
        yield from _by_equation(sample, name, found.slopes[..., i], moves[i])


def lag_entries(
    sample: Sample, model: SwitchingModel, found: Coefficients
) -> Iterator[Entry]:
    """The autoregressive coefficients."""
    spec, q = sample.specification, len(sample.names)
    for i, lag in enumerate(spec.lags):
        names = [f"L{lag}.{y}" for y in sample.names]
        if q == 1:
            own = spec.lag_names[i] != f"{sample.name}.L{lag}" or not model.mean_form
            names = [spec.lag_names[i] if own else f"ar.L{lag}"]
        for b, name in enumerate(names):
            yield from _by_equation(
                sample, name, found.phi[..., i * q + b], model.ar[i]
            )


def _covariance(
    sample: Sample, moves: bool, variances: Array, correlations: Array
) -> Iterator[Entry]:
    yield from _by_equation(sample, "sigma2", variances, moves)
    for a, b in zip(*np.triu_indices(len(sample.names), 1), strict=True):
        yield f"corr.{sample.names[a]}.{sample.names[b]}", correlations[:, a, b], moves


def flatten(entries: list[Entry]) -> pd.Series:
    """One value for a coefficient that is common, and one a regime for the others."""
    labels, values = [], []
    for name, by_regime, moves in entries:
        apart = moves and len(by_regime) > 1
        labels += [f"{name}[{s}]" for s in range(len(by_regime))] if apart else [name]
        values += list(by_regime if apart else by_regime[:1])
    return pd.Series(values, pd.Index(labels, dtype=object), dtype=float)


def labelled(
    sample: Sample,
    model: SwitchingModel,
    found: Coefficients,
    stderr: Coefficients | None = None,
) -> pd.Series:
    """All coefficients or, if it is given, their `stderr`."""
    shown = found if stderr is None else stderr
    with np.errstate(over="ignore"):  # sigma^2, in extreme units
        variances = found.sigmas * (
            found.sigmas if stderr is None else 2 * stderr.sigmas
        )
    mean = [
        *_by_equation(sample, "const", shown.constants, model.mean),
        *regressor_entries(sample, model, shown),
    ]
    lags = list(lag_entries(sample, model, shown))
    spread = list(_covariance(sample, model.variance, variances, shown.correlations))
    # In the intercept form the lags are regressors like the others.
    rest = [*spread, *lags] if model.mean_form else [*lags, *spread]
    return flatten([*_chain(model, shown.chain), *mean, *rest])
