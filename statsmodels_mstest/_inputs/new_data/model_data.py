"""All that a fit keeps of its data, in order to forecast and to take new values."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.deterministic import DeterministicProcess

from ..._core.arrays import Array
from ..._core.errors import ArgumentError, InputError
from ..._core.formatting import listed
from ..dates.following import following
from ..sample import Sample, build_sample, build_vector_sample
from ..source import Source, exog_columns, regressor_values, rows_between
from ..specification import Specification
from ..switching import Columns, SwitchingSpecification
from ..terms import Term, time_terms
from .formulas import for_storage
from .future import FutureData, future_data
from .observations import longer_sample, other_sample
from .row_labels import RowLabels
from .variables import Variables

# A DeterministicProcess's values are kept for so many dates after the sample, or for
# fewer if timestamps do not reach that far.
_HORIZONS = (1000, 100)


def _process_values(process: DeterministicProcess) -> pd.DataFrame:
    """Its terms in the sample, and as far after it as can be had."""
    parts, count = [process.in_sample()], len(process.index)
    for steps in _HORIZONS:
        # Users' own terms may fail in any way, and that must not cost them the test.
        with suppress(Exception):
            if (dates := following(process.index, steps)) is None:
                dates = pd.RangeIndex(count, count + steps)
            parts.append(process.out_of_sample(steps, dates))
            break
    return pd.concat(parts, ignore_index=True).rename(columns=str)


def _stored_source(sample: Sample, terms: Sequence[Term], stop: int) -> Source:
    """A copy of the first `stop` rows, and only of the columns that `terms` use.

    Any other column may be a lag of the series, and so hold an excluded value.
    """
    source, columns = sample.data.source.head(stop), list(exog_columns(terms))
    exog = np.full((stop, len(source.exog_names)), np.nan)
    if columns:
        exog[:, columns] = rows_between(source.exog[:, columns], 0, stop)
    process, formula = source.process, source.formula
    if not any(term.from_process for term in terms):
        process = None
    elif isinstance(process, DeterministicProcess):
        process = _process_values(process)
    if formula is not None:
        names = [*sample.names, *(source.exog_names[i] for i in columns)]
        formula = for_storage(formula, names)
    return source._replace(exog=exog, process=process, formula=formula)


@dataclass(frozen=True, eq=False)
class ModelData:
    """A model's series and regressors, with a row for every date.

    The presample and the excluded dates have rows too. Fits pickle this object, so a
    new field needs a default. It holds no value of an excluded date.
    """

    names: tuple[str, ...]  # of the series
    labels: RowLabels
    y: Array  # (dates, series); NaN at excluded dates
    x: Array  # (dates, terms); may be NaN, but never at a date with a residual
    terms: tuple[Term, ...]  # never the intercept, which every switching model has
    # Whether the model is a regression with AR errors, so that the lags apply to y_t -
    # x_t'b. It stands for `SwitchingSpecification.mean_exog`, whose values are `x`.
    in_mean: bool
    tvtp: Array  # (dates, columns in use); NaN as in `x`
    tvtp_names: tuple[str, ...]  # of all the columns that the user gave
    tvtp_columns: tuple[int, ...]  # those in use
    source: Source
    start: int  # the source's row at the first date
    lags: tuple[int, ...] = ()
    lag_names: tuple[str, ...] = ()
    model_name: str = ""
    # Its `slopes` run over `terms`. It is None in fits stored in version 3 or earlier
    # of our storage format (see legacy/), which hold only their last rows.
    switching: SwitchingSpecification | None = None
    model_notes: tuple[str, ...] = ()  # those that hold on any data
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        sample: Sample,
        switching: SwitchingSpecification,
        x_names: Sequence[str],
        tvtp_columns: Sequence[int],
    ) -> "ModelData":
        """The data of a sample, with the regressors that the fitted model uses."""
        spec = sample.data
        index, count = spec.index.copy(deep=True), len(spec.index)
        if spec.excluded_after is not None:
            index = index.append(spec.excluded_after)
        chosen = [spec.x_names.index(name) for name in x_names]
        terms, stop = tuple(spec.terms[i] for i in chosen), spec.start + len(index)
        source = _stored_source(sample, terms, stop)
        x = regressor_values(terms, source, spec.start, stop)
        used = sample.model.design.positions
        x[used] = spec.fixed[used - spec.order][:, chosen]
        tvtp = switching.tvtp or Columns(np.empty((count, 0)), ())
        tvtp_values = np.where(
            spec.excluded[:, None], np.nan, tvtp.values[:, tvtp_columns]
        )
        return cls(
            names=sample.names,
            labels=RowLabels.of_model(index, source, spec.start),
            y=rows_between(sample.series.T, 0, len(index)),
            x=x,
            terms=terms,
            in_mean=switching.mean_exog is not None,
            tvtp=rows_between(tvtp_values, 0, len(index)),
            tvtp_names=tvtp.names,
            tvtp_columns=tuple(tvtp_columns),
            # `labels` has taken over the table's index, and extends it as rows are
            # appended. A copy here would go stale, so `for_estimation` rebuilds it.
            source=source._replace(table_index=None),
            start=spec.start,
            lags=spec.lags,
            lag_names=spec.lag_names,
            model_name=sample.model_name,
            switching=switching._replace(
                slopes=switching.slopes[chosen], tvtp=None, mean_exog=None
            ),
            model_notes=sample.specification_as_read.notes,
            notes=(*sample.cautions, *sample.notes),
        )

    @property
    def index(self) -> pd.Index:
        """The labels of the dates."""
        return self.labels.index

    @property
    def exog_variables(self) -> Variables:
        """What the argument `exog` holds."""
        source, columns = self.source, exog_columns(self.terms)
        return Variables(
            "exog",
            source.exog_names,
            columns,
            source.made_up_names,
            source.exog[:, columns],
            source.formula,
        )

    @property
    def tvtp_variables(self) -> Variables:
        """What the argument `exog_tvtp` holds."""
        names = self.tvtp_names
        made_up = frozenset(name for i, name in enumerate(names) if name == f"tvtp{i}")
        known = rows_between(self.tvtp, -self.start, len(self.tvtp))
        return Variables("exog_tvtp", names, self.tvtp_columns, made_up, known)

    def regressors(self, source: Source, start: int, stop: int, first: int) -> Array:
        """The terms on some rows. A process's must be known from the row `first` on."""
        x = regressor_values(self.terms, source, start, stop)
        from_process = [term.from_process for term in self.terms]
        if (
            source.process is not None
            and np.isnan(x[first - start :, from_process]).any()
        ):
            ahead = len(pd.DataFrame(self.source.process)) - len(self.source.exog)
            names = [term.name for term in self.terms if term.from_process]
            raise ArgumentError(
                f"The fit holds its DeterministicProcess's terms ({listed(names)}) for "
                f"its sample, and for {max(ahead, 0):,} dates after it. Stay within "
                "those, or fit the model with these terms as exog, and pass their "
                "values."
            )
        return x

    def future(
        self, steps: int, exog: Any, exog_tvtp: Any, first_row: int
    ) -> FutureData:
        """Check a forecast's arguments, and make its regressors from `first_row` on."""
        return future_data(self, steps, exog, exog_tvtp, first_row)

    def append(
        self, endog: Any, exog: Any = None, exog_tvtp: Any = None, exclude: Any = None
    ) -> "ModelData":
        """These data, continued by new observations."""
        return longer_sample(self._whole(), endog, exog, exog_tvtp, exclude)

    def apply(
        self, endog: Any, exog: Any = None, exog_tvtp: Any = None, exclude: Any = None
    ) -> "ModelData":
        """The same model's data on another sample."""
        return other_sample(self._whole(), endog, exog, exog_tvtp, exclude)

    def _whole(self) -> "ModelData":
        if self.switching is None:
            raise InputError(
                "This fit was stored by an earlier release, which kept too little of "
                "its data to take new ones. Fit the model again."
            )
        return self

    def for_estimation(self) -> tuple[Sample, SwitchingSpecification]:
        """These data as a checked sample, and what switches in it."""
        switching, order = self._whole().switching, max(self.lags, default=0)
        assert switching is not None
        # `terms` omits the intercept, and a linear model states it. So a constant goes
        # first here, in the terms, and in the mask of slopes that switch.
        x = np.c_[np.ones(len(self.x)), self.x]
        source = self.source
        if (table_index := self.labels.table_index) is not None:
            rows = np.arange(-source.skipped - self.start, len(table_index))
            source = source._replace(table_index=table_index[np.maximum(rows, 0)])
        spec = Specification(
            self.lags,
            self.index,
            x[order:],
            (*time_terms([0]), *self.terms),
            excluded=np.isnan(self.y[:, 0]),
            lag_names=self.lag_names,
            notes=self.model_notes,
            source=source,
            start=self.start,
        )
        if len(self.names) == 1:
            sample = build_sample(self.y[:, 0], self.names[0], spec)
        else:
            sample = build_vector_sample(self.y.T, self.names, spec)
        first = sample.data.start - self.start
        in_sample = partial(
            rows_between, start=first, stop=first + sample.series.shape[1]
        )
        switching = switching._replace(slopes=np.r_[switching.mean, switching.slopes])
        if self.in_mean:
            mean_exog = Columns(in_sample(x), sample.data.x_names)
            switching = switching._replace(mean_exog=mean_exog)
        if self.tvtp_names:
            # Columns that the fit did not use keep their place, as zeros.
            # switching/specifying.py drops constant columns, so it drops them again.
            tvtp = np.zeros((len(x), len(self.tvtp_names)))
            tvtp[:, self.tvtp_columns] = self.tvtp
            switching = switching._replace(
                tvtp=Columns(in_sample(tvtp), self.tvtp_names)
            )
        ar_errors = self.in_mean and bool(self.terms)
        return replace(
            sample, model_name=self.model_name, alternative_has_ar_errors=ar_errors
        ), switching
