"""A switching model's coefficients, labelled and ordered as by statsmodels."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..inputs.sample import Sample
from .estimates import Coefficients, Estimates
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
    for a, b in combinations(range(len(sample.names)), 2):
        yield f"corr.{sample.names[a]}.{sample.names[b]}", correlations[:, a, b], moves


def _flattened(entries: list[Entry]) -> Iterator[tuple[str, float]]:
    """One value for a coefficient that is common, and one a regime for the others."""
    for name, by_regime, moves in entries:
        if moves and len(by_regime) > 1:
            yield from ((f"{name}[{s}]", value) for s, value in enumerate(by_regime))
        else:
            yield name, by_regime[0]


def flatten(entries: list[Entry]) -> pd.Series:
    """The entries' values, under their labels."""
    pairs = list(_flattened(entries))
    labels = pd.Index([label for label, _ in pairs], dtype=object)
    return pd.Series([value for _, value in pairs], labels, dtype=float)


def _entries(
    sample: Sample,
    model: SwitchingModel,
    found: Coefficients,
    stderr: Coefficients | None,
) -> list[Entry]:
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
    return [*_chain(model, shown.chain), *mean, *rest]


def labelled(
    sample: Sample,
    model: SwitchingModel,
    found: Coefficients,
    stderr: Coefficients | None = None,
) -> pd.Series:
    """All coefficients or, if it is given, their `stderr`."""
    return flatten(_entries(sample, model, found, stderr))


def covariance(sample: Sample, model: SwitchingModel, found: Estimates) -> Array:
    """That of the labelled coefficients; NaN for those without a standard error."""

    def in_order(errors: Coefficients) -> list[float]:
        entries = _entries(sample, model, found.values, errors)
        return [value for _, value in _flattened(entries)]

    loadings = zip(*found.loadings, strict=True)
    rows = np.array([in_order(Coefficients(*row)) for row in loadings])
    rows[:, np.isnan(in_order(found.stderr))] = np.nan
    with np.errstate(over="ignore", invalid="ignore"):  # in extreme units
        return rows.T @ rows
