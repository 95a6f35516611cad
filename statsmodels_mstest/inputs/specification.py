"""A linear model without its series, and AutoReg's options for describing one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tsa.deterministic import DeterministicProcess
from statsmodels.tsa.tsatools import freq_to_period

from ..core import limits
from ..core.aliases import Lags
from ..core.arrays import Array
from ..core.design import check_length
from ..core.errors import ArgumentError, InputError
from . import arguments
from .dates.labels import as_dates

_POWERS = {"n": (), "c": (0,), "t": (1,), "ct": (0, 1), "ctt": (0, 1, 2)}
_TREND_NAMES = ("const", "trend", "trend_squared")


def _no_dates() -> Array:
    """Stands for a mask that is False at every date."""
    return np.array(False)


@dataclass(frozen=True, eq=False)
class Specification:
    """A linear model without its series.

    `index` labels the whole series, and the masks run over it. `fixed` leaves out the
    rows held back as lags.
    """

    lags: tuple[int, ...]
    index: pd.Index
    fixed: Array
    fixed_names: tuple[str, ...]
    cautions: tuple[str, ...] = ()
    excluded: Array = field(default_factory=_no_dates)
    lag_names: tuple[str, ...] = ()  # in a Sample, one for each lag
    notes: tuple[str, ...] = ()
    named: tuple[str, ...] = ()  # in a Sample, the stretches in exclude=, as typed
    # With a formula: the labels of all the frame's rows, and their dates.
    frame_rows: tuple[pd.Index, pd.Index] | None = None
    # Dates at which the series, or a regressor, is computed from excluded ones.
    derived_series: Array = field(default_factory=_no_dates)
    derived_regressors: Array = field(default_factory=_no_dates)

    def __post_init__(self) -> None:
        for name in ("excluded", "derived_series", "derived_regressors"):
            if not np.ndim(getattr(self, name)):
                object.__setattr__(self, name, np.zeros(len(self.index), dtype=bool))

    @property
    def order(self) -> int:
        """The largest lag."""
        return max(self.lags, default=0)

    def __str__(self) -> str:
        consecutive = len(self.lags) == self.order
        return f"AutoReg({len(self.lags) if consecutive else list(self.lags)})"


def check_size(
    nobs: int, lags: Sequence[int], regressors: int, series: int = 1
) -> None:
    """Refuse a model that is beyond the limits, before any work on it."""
    elements = nobs * (series * (len(lags) + 1) + regressors)
    for what, count, limit, remedy in (
        ("observations", nobs, limits.OBSERVATIONS, "Test a part, or aggregate them"),
        ("series", series, limits.SERIES, "Model fewer, or test each with screen()"),
        ("lags", len(lags) * series, limits.LAGS, "Use fewer, or list a few"),
        ("as its largest lag", max(lags, default=0), limits.ORDER, "Use shorter ones"),
        ("regressors", regressors, limits.REGRESSORS, "Use fewer, or fewer dummies"),
        ("numbers", elements, limits.ELEMENTS, "Use fewer rows, lags or regressors"),
    ):
        if count > limit:
            raise InputError(
                f"The model has {count:,} {what}, and the limit is {limit:,}. {remedy}."
            )


def deterministic_terms(
    count: int, trend: str, period: int | None = None
) -> tuple[Array, list[str]]:
    """AutoReg's trend and seasonal dummies for `count` dates, with its names."""
    powers, time = _POWERS[trend], np.arange(count)[:, None]
    seasons = np.arange(0 in powers, period or 0)
    names = [_TREND_NAMES[power] for power in powers]
    names += [f"s({season + 1},{period})" for season in seasons]
    return np.hstack([(time + 1.0) ** powers, time % (period or 1) == seasons]), names


def count_seasons(index: pd.Index) -> int:
    """The number of seasons that the dates imply."""
    dates, frequency = as_dates(index), None
    if isinstance(dates, pd.PeriodIndex) and not dates.hasnans:
        steps = set(np.diff(dates.asi8).tolist())
        if steps == {3} and dates.freqstr == "M":
            return 4
        frequency = dates.freq if steps == {1} else None
    elif dates is not None and not dates.hasnans:
        frequency = dates.freq or pd.DatetimeIndex(dates, freq="infer").freq
    cause = "are not regular dates"
    if frequency is not None:
        with suppress(ValueError):
            return int(freq_to_period(frequency))
        cause = f"have the frequency {frequency.freqstr}, with no usual cycle"
    raise InputError(
        f"The seasons cannot be told from the labels, which {cause}. If no period is "
        "skipped, pass period=, the number of rows in one cycle, such as 4 or 12."
    )


def _lag_list(lags: Lags, nobs: int) -> tuple[int, ...]:
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        order = 0 if lags is None else arguments.integer("lags", lags, 0)
        check_length(nobs - order, order + 1)
        return tuple(range(1, order + 1))
    given = list(islice(lags, nobs))  # any more could not be estimated
    distinct = sorted({arguments.integer("Each of lags", lag, 0) for lag in given})
    if 0 in distinct or len(distinct) < len(given):
        raise ArgumentError(f"lags must be positive and distinct, not {given}.")
    return tuple(distinct)


def _columns(name: str, values: ArrayLike, count: int) -> tuple[Array, list[str]]:
    """Regressors with a row for each date, and their names."""
    array = arguments.numbers(name, values)
    if array.ndim not in (1, 2) or len(array) != count:
        raise ArgumentError(
            f"{name} must have a row for each of the {count} observations, not the "
            f"shape {array.shape}."
        )
    array = np.atleast_2d(array.T).T
    names = [f"x{i + 1}" for i in range(array.shape[1])]
    if isinstance(values, pd.Series | pd.DataFrame):
        names = [str(column) for column in pd.DataFrame(values)]
    return array, names


def specify(
    index: pd.Index,
    lags: Lags,
    trend: str = "c",
    seasonal: bool = False,
    exog: ArrayLike | None = None,
    hold_back: int | None = None,
    period: int | None = None,
    missing: str = "none",
    deterministic: DeterministicProcess | None = None,
    **unknown: object,
) -> Specification:
    """The specification that ``AutoReg(y, lags, ...)`` has for `y` on `index`.

    AutoReg itself is not called: it warns of any index that it cannot forecast
    from, and warnings cannot be silenced safely while other threads run.
    """
    valid = ("trend", "seasonal", "period", "exog", "hold_back", "deterministic")
    for name in unknown.keys() - {"old_names"}:
        arguments.choice("option of AutoReg", name, valid)
    count = len(index)
    check_length(count, 1)
    lags = _lag_list(lags, count)
    order = max(lags, default=0)
    first = (
        order if hold_back is None else arguments.integer("hold_back", hold_back, order)
    )
    trend = arguments.choice("trend", str(trend).lower(), list(_POWERS))
    if not arguments.flag(
        "seasonal", bool(seasonal) if seasonal in (0, 1) else seasonal
    ):
        period = None
    else:
        period = (
            count_seasons(index)
            if period is None
            else arguments.integer("period", period, 1)
        )
    others, other_names = _columns(
        "exog", np.empty((count, 0)) if exog is None else exog, count
    )
    regressors = len(other_names) + (period or 0)
    check_length(count - first, len(lags) + max(period or 0, 1))
    check_size(count, lags, regressors)
    cautions = []
    if deterministic is None:
        terms, names = deterministic_terms(count, trend, period)
    elif isinstance(deterministic, DeterministicProcess):
        terms, names = _columns("deterministic", deterministic.in_sample(), count)
        if "t" in trend or period:
            cautions.append("With deterministic=, trend and seasonal have no effect.")
    else:
        raise ArgumentError("deterministic must be a DeterministicProcess.")
    fixed = np.hstack([terms, others])[first:]
    return Specification(lags, index, fixed, (*names, *other_names), tuple(cautions))
