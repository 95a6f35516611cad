"""Inert classes, under the names that pickles of formats 1 to 4 hold.

Such a pickle names the module and class of each object, and then sets its fields. The
stand-in for a private class only keeps them. The one for a public class turns them into
today's record, and itself into today's object, so that `pickle.load` is enough.
"""

import sys
from collections import namedtuple
from types import ModuleType
from typing import Any

from statsmodels.regression.linear_model import OLSResults
from statsmodels.tsa.regime_switching import markov_autoregression, markov_regression

from .._core.errors import InputError
from .migrations import migrated
from .records import PUBLIC, object_of

_MODULES = """
core.break_dates.intervals core.errors core.sentences inputs.additions
inputs.new_data.model_data inputs.new_data.row_labels inputs.source inputs.switching
inputs.terms methods.breaks.results methods.changes.results methods.chp.results
methods.custom.results methods.hansen.results methods.likelihood.restrictions
methods.likelihood.results methods.likelihood.selection_results methods.moments.results
methods.moments.vector_results methods.omnibus.results methods.permutation.results
results.chp results.hansen results.likelihood results.moments results.notes
results.omnibus results.permutation results.report results.selection
results.switching_fit results.vector_moments simulation.process studies.process
switching.equation switching.estimator switching.extreme_values switching.fit
switching.fitted_model switching.forecasting.results switching.inference
switching.statsmodels_models
"""
# Each old class, with the kind of record that its fields are to become.
_CLASSES = {
    "BreakResults": "breaks",
    "ChangesResults": "changes",
    "CHPResults": "chp",
    "CustomResults": "custom",
    "HansenResults": "hansen",
    "LikelihoodRatioResults": "likelihood_ratio",
    "MomentResults": "moments",
    "VectorMomentResults": "vector_moments",
    "OmnibusResults": "omnibus",
    "PermutationResults": "permutation",
    "Report": "report",
    "RegimeSelection": "selection",
    "MarkovSwitchingProcess": "process",
    "SwitchingFit": "fit",
    "SwitchingForecast": "forecast",
    "Notes": "notes",
    "ParameterTable": "parameters",
    "SwitchingEquation": "equation",
    "FitOptions": "options",
    # These have no successor. The migration of what holds them reads their fields.
    **dict.fromkeys(["Addition", "Given", "StatedModel", "ExtremeRule"], ""),
    **dict.fromkeys(["FittedModel", "DatedRegimes", "ModelData", "RowLabels"], ""),
}
# The same for the named tuples, whose pickles have the values but not their names.
_TUPLES = {
    "DatedBreak": ("dated_break", "date lower upper"),
    "SegmentedModel": ("segments", "breaks params bse means ssr bic at_edge"),
    "Restriction": ("restriction", "words labels df"),
    "ForecastOrigin": ("origin", "start data states"),
    "Data": ("recent_data", "y x tvtp"),
    "SwitchingSpecification": (
        "switching",
        "mean_form mean variance ar slopes tvtp mean_exog",
    ),
    "Override": ("", "row resid extreme"),
    "Term": ("", "name kind column lag power period season"),
    "Formula": ("", "text columns excluded terms"),
    "Source": (
        "",
        "exog exog_names differences process first_time levels hold_back made_up_names "
        "made_up_index formula skipped dropped_after table_index date_columns",
    ),
}


class _StandIn:
    _kind = ""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._kind in PUBLIC:
            try:
                restored = object_of(_as_record(self))
            except (LookupError, TypeError, ValueError, AttributeError) as error:
                raise InputError(
                    f"This stored result is damaged: {error!r}."
                ) from error
            self.__dict__, self.__class__ = vars(restored), type(restored)


class _HandedOver:
    """For the subclasses of statsmodels' classes that `to_statsmodels` returned."""

    _base: Any

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__, self.__class__ = state, self._base
        if "labels" in state:  # a Markov model, with our names for its parameters
            state["data"].param_names = list(state["labels"])
        if isinstance(self, OLSResults):  # whose variance counted as a parameter
            self._cache |= {x: self.info_criteria(x, 1) for x in ("aic", "bic")}


class _AdvisingText(str):
    """A note, with the `facts` that it had without its advice."""

    facts: str


def _as_record(value: Any) -> Any:
    """The value with each stand-in as a dict, under names without an underscore."""
    if isinstance(value, _StandIn):
        fields = value._asdict() if hasattr(value, "_asdict") else vars(value)
        entries = {name.lstrip("_"): _as_record(x) for name, x in fields.items()}
        return migrated(value._kind, entries)
    if isinstance(value, _AdvisingText):
        return migrated("note", {"text": str(value), "facts": value.facts})
    if type(value) is dict:
        return {key: _as_record(item) for key, item in value.items()}
    return tuple(map(_as_record, value)) if type(value) is tuple else value


def register() -> None:
    """Put one module with all the stand-ins under each old module's name."""
    package = __name__.partition(".")[0]
    module = ModuleType(f"{package}.stand_ins")
    classes = vars(module)
    for name, kind in _CLASSES.items():
        classes[name] = type(name, (_StandIn,), {"_kind": kind})
    for name, (kind, fields) in _TUPLES.items():
        classes[name] = type(
            name, (namedtuple(name, fields), _StandIn), {"_kind": kind}
        )
    classes |= {"AdvisingText": _AdvisingText, "InputError": InputError}
    classes["MixtureMoments"] = PUBLIC["mixture"].cls
    for cls in (
        OLSResults,
        markov_regression.MarkovRegression,
        markov_regression.MarkovRegressionResults,
        markov_autoregression.MarkovAutoregression,
        markov_autoregression.MarkovAutoregressionResults,
    ):
        classes[cls.__name__] = type(cls.__name__, (_HandedOver,), {"_base": cls})
    for name in _MODULES.split():
        while name:  # Python imports the folders on the way too.
            sys.modules[f"{package}.{name}"] = module
            name = name.rpartition(".")[0]
