"""What a linear model may lack: lags, seasons, a trend, or its regressors' lags."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.design import centre
from ..core.linear_model import LinearModel
from ..core.model_check import Candidate, better_model
from .dates.seasons import Seasons
from .specification import Specification

_NEXT_TREND = {0: "ct", 1: "ctt"}
_EXOG_LAGS = 4
_EXOG_COLUMNS = 60  # more would take long to compare, and could hardly win


@dataclass(frozen=True)
class Addition:
    """What to add to a linear model. It is pickled with results."""

    lags: int | None = None  # the new order
    trend: str | None = None  # the new argument trend
    season: str | None = None  # such as "month"
    period: int | None = None  # if ``seasonal=True`` gives those seasons
    attribute: str | None = None  # of a DatetimeIndex, which gives them too
    exog_lags: int | None = None  # the regressors' new largest lag


def find_addition(
    model: LinearModel, spec: Specification, seasons: Seasons | None, extremes: Array
) -> Addition | None:
    """The additions that fit best, if any fit clearly better than the model.

    The dates in `extremes` take no part: a crash and its rebound would pass for
    autocorrelation.
    """
    candidates = {}
    if seasons is not None:
        dummies = seasons.codes[:, None] == np.arange(1, seasons.number)
        candidates["seasons"] = Candidate(dummies, [dummies.shape[1]])
    power = max((term.power for term in spec.terms), default=0)
    if power in _NEXT_TREND:
        time = np.linspace(-1, 1, len(spec.index))[:, None]
        candidates["trend"] = Candidate(time ** (power + 1), [1])
    slopes = [term for term in spec.terms if term.has_slope]
    if 0 < len(slopes) <= _EXOG_COLUMNS:
        candidates["exog"] = _exog_lags(spec)

    if (choice := better_model(model, candidates, extremes)) is None:
        return None
    found: dict = {"lags": choice.order}
    if "trend" in choice.sizes:
        found["trend"] = _NEXT_TREND[power]
    if "exog" in choice.sizes:
        more = choice.sizes["exog"] // len(slopes)
        found["exog_lags"] = max(term.lag for term in slopes) + more
    if seasons is not None and "seasons" in choice.sizes:
        found |= {"season": seasons.name, "period": seasons.period}
        found["attribute"] = seasons.attribute
    return Addition(**found)


def _exog_lags(spec: Specification) -> Candidate:
    """The regressors at lag 1, then at lag 2, and so on; their mean where unknown."""
    exog = spec.fixed[:, [term.has_slope for term in spec.terms]]
    known = np.isfinite(exog).all(axis=1)
    exog[known], exog[~known] = centre(exog[known].T)[0].T, 0.0
    count, dates = exog.shape[1], len(spec.index)
    lags = range(1, min(_EXOG_LAGS, _EXOG_COLUMNS // count) + 1)
    columns = [np.pad(exog, ((spec.order + lag, 0), (0, 0)))[:dates] for lag in lags]
    return Candidate(np.hstack(columns), [count * lag for lag in lags])
