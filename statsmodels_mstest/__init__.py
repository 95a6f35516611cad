"""Tests for Markov switching in statsmodels autoregressions.

Importing the package adds ``test_markov_switching`` to statsmodels' results. The
names in ``__all__`` are the public interface; the modules are private.
"""

from . import datasets
from ._api import registration
from ._api.linearity_test import LinearityTest
from ._api.regime_test import RegimeTest
from ._core.errors import InputError
from ._methods.breaks.results import BreakResults
from ._methods.changes.results import ChangesResults
from ._methods.chp import CHPResults
from ._methods.hansen import HansenResults
from ._methods.likelihood.results import LikelihoodRatioResults
from ._methods.likelihood.selection import RegimeSelection
from ._methods.moments.results import MomentResults
from ._methods.omnibus import OmnibusResults
from ._methods.permutation import PermutationResults
from ._results.base import MonteCarloResults
from ._results.report import Report
from ._storage import records as _records
from ._storage import stand_ins as _stand_ins
from ._studies.process import MarkovSwitchingProcess
from ._studies.rates import rejection_rates
from ._studies.screening import screen
from ._switching.fit import SwitchingFit
from ._switching.forecast import SwitchingForecast

__version__ = "0.3.0"
__all__ = [
    "BreakResults",
    "CHPResults",
    "ChangesResults",
    "HansenResults",
    "InputError",
    "LikelihoodRatioResults",
    "LinearityTest",
    "MarkovSwitchingProcess",
    "MomentResults",
    "MonteCarloResults",
    "OmnibusResults",
    "PermutationResults",
    "RegimeSelection",
    "RegimeTest",
    "Report",
    "SwitchingFit",
    "SwitchingForecast",
    "datasets",
    "rejection_rates",
    "screen",
]

registration.register()
_records.register()
_stand_ins.register()
_restore = _records._restore  # Every pickle names this, so it stays here.
