"""Fitted values and a forecast's origin for a fit of version 1 or 2, which had neither.

Such a fit has its labelled estimates and its series, but regressors and first lags
only if it can be handed to statsmodels. So we filter what there is, and keep what
reproduces the probabilities that the fit stored.
"""

import re
from dataclasses import asdict
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._core.arrays import Array
from .._core.design import dates_kept
from .._switching.equation import Data, FilteredSample, SwitchingEquation
from .._switching.handover import StatsmodelsArguments

_SAME = 1e-5  # of two probabilities
_EARLIER = "it was stored by an earlier release, {}. Run the test again."
_NO_REGRESSORS = _EARLIER.format("which did not keep how to continue its regressors")
_NO_FIRST_LAGS = _EARLIER.format(
    "without the first values, on which its regimes depend"
)
_NO_ASIDE = _EARLIER.format("which did not keep which last dates it set aside")

# For each lag, its coefficients' labels, with a row for each equation.
Labels: TypeAlias = dict[int, list[list[str]]]


class EarlierFit(NamedTuple):
    """The fields of such a fit."""

    names: tuple[str, ...]
    params: pd.Series
    complete: bool  # whether `params` has every parameter
    sigmas: Array
    correlations: Array
    series: Array
    filtered: Array
    smoothed: Array
    for_statsmodels: StatsmodelsArguments


def _lags(stems: list[str], names: tuple[str, ...]) -> Labels:
    if len(names) > 1:
        found = {int(m[1]) for x in stems if (m := re.match(r"L(\d+)\.", x))}
        labels = {n: [[f"L{n}.{b}.{a}" for b in names] for a in names] for n in found}
        return {n: labels[n] for n in sorted(found) if labels[n][0][0] in stems}
    own = re.compile(rf"(?:ar|{re.escape(names[0])})\.L(\d+)")
    return {int(m[1]): [[x]] for x in stems if (m := own.fullmatch(x))}


class _Table:
    """Labelled coefficients, and which of them have been read."""

    def __init__(self, params: pd.Series, k: int) -> None:
        self._params, self._k = params.to_dict(), k
        stems = (re.sub(r"\[\d+\]$", "", label) for label in params.index)
        self.stems = list(dict.fromkeys(stems))
        self.unread = set(self.stems)

    def read(self, labels: Any) -> Array:
        """The coefficients with these labels, on a first axis for the regimes."""
        flat, find = np.ravel(labels).tolist(), self._params.get
        self.unread -= set(flat)
        rows = [[find(f"{x}[{s}]", find(x)) for x in flat] for s in range(self._k)]
        return np.array(rows, dtype=float).reshape(self._k, *np.shape(labels))


def _data(fit: EarlierFit, lags: Labels) -> tuple[Data, list[str]]:
    """As much of the data as the fit holds, and the regressors' names."""
    order, no_residual = max(lags, default=0), np.isnan(fit.smoothed[:, 0])
    y = np.pad(fit.series.T, ((order, 0), (0, 0)), constant_values=np.nan)
    x, tvtp = pd.DataFrame(), np.empty((0, 0))
    if not isinstance(arguments := fit.for_statsmodels, str):
        y[-len(arguments["endog"]) :, 0] = arguments["endog"]
        x = pd.DataFrame(arguments["exog"], columns=list(arguments["names"][1:]))
        for lag, [[label]] in lags.items():
            if label in x:
                y[order - lag : -lag, 0] = x.pop(label)
        if arguments["k"] > 1:
            tvtp = arguments["options"].get("exog_tvtp", tvtp)[:, 1:]
    elif (no_residual & dates_kept(np.isnan(y[:, 0]), tuple(lags))).any():
        # A date that was set aside kept its value, and shows only by lost residuals.
        later = np.pad(no_residual, (0, order), constant_values=True)
        aside = np.all([later[lag:][: len(no_residual)] for lag in (0, *lags)], axis=0)
        y[order:][aside] = np.nan
    padded = (
        np.pad(v, ((len(y) - len(v), 0), (0, 0))) for v in (x.to_numpy(float), tvtp)
    )
    return Data(y, *padded), list(x)


def _model(fit: EarlierFit) -> tuple[SwitchingEquation, Data, tuple[str, ...]] | None:
    """The equation, its data and the names in `tvtp`; None if regressors are lost."""
    (k, q), params = fit.sigmas.shape, fit.params
    if not isinstance(fit.for_statsmodels, str):
        params = pd.Series(
            fit.for_statsmodels["params"], list(fit.for_statsmodels["labels"])
        )
    if not fit.complete or not params.index.is_unique:
        return None
    table = _Table(params, k)
    lags = _lags(table.stems, fit.names)
    data, regressors = _data(fit, lags)
    terms = [x.removeprefix("p[0->0]") for x in table.stems if x.startswith("p[0->0]")]
    moves = [f"p[{i}->{j}]{x}" for i in range(k) for j in range(k - 1) for x in terms]
    chain = table.read(moves)[0].reshape(k, k - 1, max(len(terms), 1))
    constants = table.read([f"const.{y}" for y in fit.names] if q > 1 else ["const"])
    slopes = table.read([regressors] * q)
    phi = np.concatenate(
        [np.empty((k, q, 0)), *map(table.read, lags.values())], axis=-1
    )
    covariances = q * (q + 1) // 2
    if len(table.unread) > covariances or len(terms[1:]) > data.tvtp.shape[1]:
        return None
    # In the mean form the lags are labelled after the variance.
    mean_form = table.stems[-1] not in table.unread
    switches = np.ptp(constants, axis=0).any() or (slopes != slopes[0]).any()
    equation = SwitchingEquation(
        lags=tuple(lags),
        mean_form=mean_form,
        memory=max(lags) if mean_form and switches else 0,
        means=constants if mean_form else np.zeros((k, q)),
        intercepts=np.zeros((k, q)) if mean_form else constants,
        slopes=slopes,
        in_mean=np.full(len(regressors), mean_form),
        phi=phi,
        sigmas=fit.sigmas,
        correlations=fit.correlations,
        chain=chain,
    )
    if np.isnan(
        np.r_[constants.ravel(), slopes.ravel(), phi.ravel(), chain.ravel()]
    ).any():
        return None
    return equation, data, tuple(term.removeprefix(".") for term in terms[1:])


def _last_states(
    fit: EarlierFit, equation: SwitchingEquation, found: FilteredSample
) -> Array | None:
    """The states to forecast from, if the stored probabilities confirm them."""
    assert found.origin is not None
    last = np.flatnonzero(~np.isnan(fit.smoothed[:, 0]))[-1]
    states, ours, stored = found.origin.states, found.filtered[last], fit.smoothed[last]
    if found.origin.start == len(fit.smoothed) == last + 1:
        # The last regime's probabilities are stored: only those before it are in doubt.
        states = states * (stored / (ours + 1e-300))[equation.regimes()]
        ages = range(equation.memory + 1)
        ours = np.array([np.bincount(equation.regimes(n), states[0]) for n in ages])
        stored = fit.smoothed[::-1][: len(ours)]
    return None if (np.abs(ours - stored) > _SAME).any() else states


def fitted_and_origin(fit: EarlierFit) -> tuple[Array, dict[str, Any] | str]:
    """The fitted values, NaN where lost; and version 3's origin, or why not."""
    if (model := _model(fit)) is None:
        return np.full_like(fit.series, np.nan), _NO_REGRESSORS
    equation, data, tvtp_names = model
    if not dates_kept(np.isnan(data.y[:, 0]), equation.lags).any():
        return np.full_like(fit.series, np.nan), _NO_FIRST_LAGS
    found = equation.filter(data)
    fitted = found.fitted.T
    if np.isnan(data.y[: equation.order]).any() and equation.k > 1:
        same = np.abs(found.filtered - fit.filtered).max(axis=1) <= _SAME
        # A prediction rests on the probabilities of its whole state's dates.
        ages = tuple(range(1, equation.depth))
        doubtful = np.pad(~same, (len(ages), 0), constant_values=True)
        fitted = np.where(dates_kept(doubtful, ages), fitted, np.nan)
    if data.x.size:
        return fitted, _NO_REGRESSORS
    if found.origin is None or (states := _last_states(fit, equation, found)) is None:
        return fitted, _NO_FIRST_LAGS
    recent = data.since(found.origin.start)
    guessed = np.isnan(data.y[equation.order :, 0]) & ~np.isnan(fit.series[0])
    if guessed[found.origin.start :].sum() > 1:
        return fitted, _NO_ASIDE
    no_regressors = {"terms": (), "time": 0, "process": np.empty((0, 0))}
    no_regressors |= {"exog_names": (), "exog": recent.x, "differences": (), "reach": 0}
    return fitted, {
        "equation": asdict(equation),
        "regressors": no_regressors,
        "y": recent.y,
        "filtered": states,
        "tvtp": recent.tvtp,
        "tvtp_names": tvtp_names,
        "tvtp_columns": tuple(range(len(tvtp_names))),
        "excluded_after": 0,
        "rows": len(data.y),
    }
