"""The names that modules had in earlier releases."""

import sys
from types import SimpleNamespace

from statsmodels.regression import linear_model
from statsmodels.tsa.regime_switching import markov_autoregression, markov_regression

_PACKAGE = __name__.partition(".")[0]
# A pickle names the module of each class. These have moved since a release.
_MOVED = {
    "simulation": "studies",
    "simulation.process": "studies.process",
    "results.chp": "methods.chp",
    "results.hansen": "methods.hansen",
    "methods.hansen.results": "methods.hansen",
    "results.likelihood": "methods.likelihood.results",
    "results.moments": "methods.moments.results",
    "results.omnibus": "methods.omnibus",
    "results.permutation": "methods.permutation",
    "results.selection": "methods.likelihood.selection",
    "methods.likelihood.selection_results": "methods.likelihood.selection",
    "methods.likelihood.restrictions": "methods.likelihood.results",
    "switching.fitted_model": "legacy.fits",
    "switching.forecasting": "switching.forecast",
    "switching.forecasting.results": "switching.forecast",
    "results.switching_fit": "switching.fit",
    "results.vector_moments": "methods.moments.results",
    "methods.moments.vector_results": "methods.moments.results",
    "methods.chp.results": "methods.chp",
    "methods.custom.results": "methods.custom",
    "methods.omnibus.results": "methods.omnibus",
    "methods.permutation.results": "methods.permutation",
}


def keep_old_module_names() -> None:
    """Let the old names stand for today's modules, once those are imported."""
    for name, module in list(sys.modules.items()):
        if name.startswith(f"{_PACKAGE}._"):
            sys.modules[name.replace("._", ".", 1)] = module
    for old, new in _MOVED.items():
        sys.modules[f"{_PACKAGE}.{old}"] = sys.modules[f"{_PACKAGE}.{new}"]
    parts = {name: type(name, (), {}) for name in ("ModelData", "RowLabels")}
    for name in ("Source", "Formula", "Term", "SwitchingSpecification"):
        parts[name] = type(name, (tuple,), {"__new__": lambda _, *fields: fields})
    for name in (
        "new_data",
        "new_data.model_data",
        "new_data.row_labels",
        "source",
        "terms",
        "switching",
    ):
        sys.modules[f"{_PACKAGE}.inputs.{name}"] = SimpleNamespace(**parts)  # type: ignore[assignment]
    # What `to_statsmodels` returned were subclasses of statsmodels' classes.
    classes = vars(linear_model) | vars(markov_regression) | vars(markov_autoregression)
    sys.modules[f"{_PACKAGE}.switching.statsmodels_models"] = SimpleNamespace(**classes)  # type: ignore[assignment]
