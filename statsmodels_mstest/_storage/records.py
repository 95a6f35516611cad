"""The records of format 5. Their names are written out, so no renaming can move them.

The entry ``rows`` holds the field `rows` or `_rows`. After renaming that field, write
``rows=_new_name``. The comments on a class's fields say what its entries mean.
"""

import copyreg
import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

from .._core.break_dates.intervals import DatedBreak
from .._core.errors import InputError
from .._core.sentences import Note
from .._inputs.dataset import Dataset
from .._inputs.record import data_of, data_record
from .._inputs.switching import SwitchingSpecification
from .._methods.breaks.results import BreakResults, SegmentedModel
from .._methods.changes.results import ChangesResults
from .._methods.chp import CHPResults
from .._methods.custom import CustomResults
from .._methods.hansen import HansenResults
from .._methods.likelihood.results import LikelihoodRatioResults, Restriction
from .._methods.likelihood.selection import RegimeSelection
from .._methods.moments.results import MomentResults, VectorMomentResults
from .._methods.omnibus import OmnibusResults
from .._methods.permutation import PermutationResults
from .._results.notes import Notes
from .._results.report import Report
from .._studies.process import MarkovSwitchingProcess, MixtureMoments
from .._switching.describing import EstimationNotes
from .._switching.diagnostics import DiagnosticResults
from .._switching.equation import (
    Data,
    FilteredSample,
    ForecastOrigin,
    SwitchingEquation,
)
from .._switching.estimates import Regimes
from .._switching.estimator import FitOptions
from .._switching.fit import SwitchingFit
from .._switching.forecast import SwitchingForecast
from .._switching.inference import ParameterTable
from .migrations import KIND, Record
from .plain import from_plain, to_plain

VERSION = 5


class Kind(NamedTuple):
    """A class, and the way from one of its objects to a record and back."""

    cls: type
    write: Callable[[Any], Record]
    read: Callable[[Record], Any]


def _by_field(cls: Any, entries: str) -> Kind:
    """A kind with one entry for each field."""
    if dataclasses.is_dataclass(cls):
        fields = [field.name for field in dataclasses.fields(cls)]
    else:
        fields = list(cls.__annotations__)
    names = {}
    for entry in entries.split():
        name, _, field = entry.partition("=")
        names[name] = field or (name if name in fields else f"_{name}")
    unmatched = set(fields) ^ set(names.values())

    def write(value: Any) -> Record:
        if unmatched:
            raise TypeError(f"{cls} and its entry in {__name__} differ in {unmatched}.")
        return {name: getattr(value, field) for name, field in names.items()}

    def read(record: Record) -> Any:
        state = {field: record[name] for name, field in names.items()}
        if issubclass(cls, tuple):
            return cls(**state)
        vars(value := object.__new__(cls)).update(state)
        return value

    return Kind(cls, write, read)


def _test(cls: type, entries: str = "") -> Kind:
    """The results of a test, which have these entries beside those of any test."""
    common = (
        "nobs seed null_hypothesis alternative_hypothesis title name model dates "
        "k_series errors notes rows observed simulated"
    )
    return _by_field(cls, f"{common} {entries}")


_MOMENTS = "df_searched df lags phi moment_names moments simulated_moments resid sweep"

# What users hold, and so may pickle.
PUBLIC = {
    "breaks": _test(
        BreakResults,
        "k_breaks chosen level known max_breaks models sequence index series order "
        "robust extremes has_regressors coefficients breaking trends",
    ),
    "changes": _test(
        ChangesResults,
        "index series aside resid volatility breaks intercept_shifts slopes "
        "slope_names trending drifts levels_return in_trend unusual_end regime_means "
        "discrete trend_fits lowest",
    ),
    "chp": _test(CHPResults, "rho profile"),
    "custom": _test(CustomResults),
    "diagnostics": _test(DiagnosticResults, "resid"),
    "hansen": _test(HansenResults, "grid ratios"),
    "likelihood_ratio": _test(
        LikelihoodRatioResults,
        "fit llf llf_null llf_mixture null_regimes points_tried ar_labels ar maximizer "
        "restriction slope_warning",
    ),
    "moments": _test(MomentResults, _MOMENTS),
    "vector_moments": _test(VectorMomentResults, f"{_MOMENTS} series_names"),
    "omnibus": _test(OmnibusResults, "index series aside evidence"),
    "permutation": _test(PermutationResults, "rho components"),
    "report": _by_field(Report, "seed results"),
    "selection": _by_field(
        RegimeSelection,
        "k_regimes level reps seed fits statistics pvalues dates models notes",
    ),
    "process": _by_field(
        MarkovSwitchingProcess, "form mu sigma cov ar transition burn"
    ),
    "mixture": _by_field(MixtureMoments, "mean variance skewness excess_kurtosis"),
    "fit": _by_field(
        SwitchingFit,
        "llf nobs title parameters k_params regimes notes for_statsmodels series dated "
        "extreme sample_notes estimated_on equation data switching options "
        "estimated",
    ),
    "forecast": _by_field(
        SwitchingForecast,
        "names means paths dates series probabilities regime_labels regime_colors "
        "notes draws linked",
    ),
}
# What those hold.
_PARTS = {
    "note": _by_field(Note, "fact remedy"),
    "notes": _by_field(Notes, "cautions sample method standing lacks added counts"),
    "dated_break": _by_field(DatedBreak, "date lower upper"),
    "segments": _by_field(
        SegmentedModel,
        "breaks params bse correlations means error_lags trimmed_dates ssr bic",
    ),
    "restriction": _by_field(Restriction, "words labels df"),
    "data": Kind(Dataset, data_record, data_of),
    "parameters": _by_field(
        ParameterTable, "labels values errors correlations bounds by_regime"
    ),
    "regimes": _by_field(Regimes, "means sigmas correlations transition"),
    "fit_notes": _by_field(EstimationNotes, "convergence meaning inference"),
    "filtered": _by_field(FilteredSample, "fitted filtered smoothed origin"),
    "origin": _by_field(ForecastOrigin, "start data states"),
    "recent_data": _by_field(Data, "y x tvtp"),
    "equation": _by_field(
        SwitchingEquation,
        "lags mean_form memory means intercepts slopes in_mean phi sigmas correlations "
        "chain tvtp_means",
    ),
    "switching": _by_field(
        SwitchingSpecification, "mean_form mean variance ar slopes tvtp"
    ),
    "options": _by_field(FitOptions, "iid_errors min_sigma starts robust by_variance"),
}
KINDS = PUBLIC | _PARTS
_NAMES = {kind.cls: name for name, kind in KINDS.items()}
_PACKAGE = __name__.partition(".")[0]


def _each(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply a function to the items of a dict, list or tuple."""
    if type(value) is dict:
        return {key: function(item) for key, item in value.items()}
    return type(value)(map(function, value)) if type(value) in (list, tuple) else value


def record_of(value: Any) -> Any:
    """The value with each of our objects as a dict, whose entry `KIND` names it."""
    if name := _NAMES.get(type(value)):
        value = {KIND: name, **KINDS[name].write(value)}
    elif type(value).__module__.startswith(f"{_PACKAGE}."):
        raise TypeError(f"{type(value)} has no entry in {__name__}.")
    return _each(record_of, value)


def object_of(record: Any) -> Any:
    """The reverse of `record_of`."""
    value = _each(object_of, record)
    is_ours = type(value) is dict and KIND in value
    return KINDS[value.pop(KIND)].read(value) if is_ours else value


def _reduce(value: Any) -> tuple[Any, ...]:
    record = record_of(value)
    return _restore, (record.pop(KIND), VERSION, to_plain(record))


def _restore(kind: str, version: int, record: Record) -> Any:
    """The object that a pickle holds. Every pickle since format 5 calls this."""
    if not isinstance(version, int) or version < VERSION:
        raise InputError(f"This stored result is damaged: its format is {version!r}.")
    if version > VERSION:
        raise InputError(
            f"This result has format {version}, from a newer release of "
            f"{_PACKAGE}. This release reads formats 1 to {VERSION}: upgrade it."
        )
    try:
        return object_of({KIND: kind, **from_plain(record)})
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"This stored result is damaged: {error!r}.") from error


def register() -> None:
    """Have pickle, and so copy and joblib too, store the public objects as records."""
    _restore.__module__ = _PACKAGE  # which exports it, and cannot move
    for kind in PUBLIC.values():
        copyreg.pickle(kind.cls, _reduce)
