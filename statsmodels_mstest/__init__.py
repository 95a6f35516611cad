"""Tests for Markov switching in statsmodels autoregressions.

Importing the package adds ``test_markov_switching`` to statsmodels' results. The
names in ``__all__`` are the public interface; the modules are private.
"""

from . import datasets
from .api import registration
from .api.linearity_test import LinearityTest
from .api.regime_test import RegimeTest
from .core.errors import InputError
from .legacy.modules import keep_old_module_names
from .methods.breaks.results import BreakResults
from .methods.changes.results import ChangesResults
from .methods.chp.results import CHPResults
from .methods.hansen.results import HansenResults
from .methods.likelihood.results import LikelihoodRatioResults
from .methods.likelihood.selection_results import RegimeSelection
from .methods.moments.results import MomentResults
from .methods.omnibus.results import OmnibusResults
from .methods.permutation.results import PermutationResults
from .results.base import MonteCarloResults
from .results.report import Report
from .studies.process import MarkovSwitchingProcess
from .studies.rates import rejection_rates
from .studies.screening import screen
from .switching.fit import SwitchingFit
from .switching.forecasting.results import SwitchingForecast

__version__ = "0.2.0"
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
keep_old_module_names()
