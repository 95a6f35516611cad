"""A linear model without its series, and AutoReg's options for describing one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tsa.deterministic import DeterministicProcess

from .._core import limits
from .._core.aliases import Lags
from .._core.arrays import Array
from .._core.design import check_length
from .._core.errors import ArgumentError, InputError
from .._core.formatting import listed
from . import arguments
from .dates.seasons import count_seasons
from .foreign import as_pandas
from .source import Source
from .terms import (
    TRENDS,
    Term,
    named_apart,
    process_terms,
    time_columns,
    time_terms,
    user_terms,
)

# The call in which the user stated the model, so that advice can use its arguments.
# ARDL and screen() count as AutoReg.
Interface: TypeAlias = Literal["AutoReg", "formula", "VAR", "other"]


def _no_dates() -> Array:
    """Stands for a mask that is False at every date."""
    return np.array(False)


@dataclass(frozen=True, eq=False)
class Specification:
    """A linear model without its series: y_t = x_t'b + sum_l phi_l y_{t-l} + e_t.

    `index` labels the whole series, presample included, and `excluded` runs over it.
    `fixed` holds x_t for the last dates of `index`, with a column for each of `terms`.
    A term's name gets a suffix here if it is repeated, or is a parameter's.

    As read, a specification covers all the rows given, and `fixed` may start later than
    the lags require (AutoReg's hold_back). `usable` then cuts it to the dates in use,
    so that `fixed` lacks just the first `order` rows. The package's docstring explains
    how rows are numbered.
    """

    lags: tuple[int, ...]
    index: pd.Index
    fixed: Array
    terms: tuple[Term, ...]
    cautions: tuple[str, ...] = ()
    excluded: Array = field(default_factory=_no_dates)
    lag_names: tuple[str, ...] = ()  # one for each lag; `build_sample` fills them in
    notes: tuple[str, ...] = ()
    # Set by `usable`: the items of the user's exclude= as Python code, such as
    # ("slice('2020Q1', '2020Q4')",), for advice that proposes a longer exclude=.
    exclude_as_typed: tuple[str, ...] = ()
    # The dates at which the series, or a regressor, is computed from excluded ones.
    # These masks run over the index as read: `usable` applies but never cuts them.
    derived_series: Array = field(default_factory=_no_dates)
    derived_regressors: Array = field(default_factory=_no_dates)
    source: Source = field(default_factory=Source)
    start: int = 0  # the row of `source` at which `index` starts; it may be negative
    # Set by `usable`: the excluded dates that it cut from the end. A forecast starts
    # after them, since they have passed even though their values are unknown.
    excluded_after: pd.Index | None = None
    # Set by `usable`: (j, l) if column j of `source.exog` at date t equals y_{t-l}.
    adopted: tuple[tuple[int, int], ...] = ()
    interface: Interface = "other"
    # Whether the user fitted a regression with AR errors, which this model nests by
    # including the regressors' lags. See ar_errors.py.
    nests_ar_errors: bool = False

    def __post_init__(self) -> None:
        for name in ("excluded", "derived_series", "derived_regressors"):
            if not np.ndim(getattr(self, name)):
                object.__setattr__(self, name, np.zeros(len(self.index), dtype=bool))
        if (apart := named_apart(self.terms, self.lag_names)) != self.terms:
            pairs = zip(self.terms, apart, strict=True)
            changes = [f"{old.name} to {new.name}" for old, new in pairs if old != new]
            note = f"Where a name was taken, a regressor is renamed: {listed(changes)}."
            object.__setattr__(self, "terms", apart)
            object.__setattr__(self, "notes", (*self.notes, note))

    @property
    def x(self) -> Array:
        """The fixed regressors with a row for every date; NaN where none is held."""
        missing = len(self.index) - len(self.fixed)
        return np.pad(self.fixed, ((missing, 0), (0, 0)), constant_values=np.nan)

    @property
    def x_names(self) -> tuple[str, ...]:
        """The names of the fixed columns."""
        return tuple(term.name for term in self.terms)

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


def lag_list(lags: Lags, nobs: int) -> tuple[int, ...]:
    """The lags that an order, or a list of them, stands for."""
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
    values = as_pandas(values)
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
    # All three follow one rule here: missing ends are trimmed, and gaps are refused.
    arguments.choice("missing", str(missing).lower(), ("none", "drop", "raise"))
    count = len(index)
    check_length(count, 1)
    lags = lag_list(lags, count)
    order = max(lags, default=0)
    first = (
        order if hold_back is None else arguments.integer("hold_back", hold_back, order)
    )
    trend = arguments.choice("trend", str(trend).lower(), list(TRENDS))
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
    if period == 1:
        cautions.append(
            "seasonal=True adds no seasons, since the period is 1, as it is for labels "
            "that look like years. If the data have seasons, pass period=, the number "
            "of rows in one cycle, such as 4 or 12."
        )
    if deterministic is None:
        terms = time_terms(TRENDS[trend], period)
        values = time_columns(terms, np.arange(1, count + 1))
    elif isinstance(deterministic, DeterministicProcess):
        terms = process_terms(deterministic.in_sample())
        values = _columns("deterministic", deterministic.in_sample(), count)[0]
        if "t" in trend or period:
            cautions.append("With deterministic=, trend and seasonal have no effect.")
    else:
        raise ArgumentError("deterministic must be a DeterministicProcess.")
    return Specification(
        lags,
        index,
        np.hstack([values, others])[first:],
        (*terms, *user_terms(other_names, others)),
        tuple(cautions),
        source=Source(
            others,
            tuple(other_names),
            process=deterministic,
            hold_back=0 if hold_back is None else first,
        ),
        interface="AutoReg",
    )
