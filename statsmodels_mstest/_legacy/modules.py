"""The names that modules had in earlier releases."""

import sys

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
    "results.selection": "methods.likelihood.selection_results",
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
