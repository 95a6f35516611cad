"""Tests for Markov switching in statsmodels autoregressions.

Importing the package adds ``test_markov_switching`` to statsmodels' results. The
names in ``__all__`` are the public interface; the modules are private.
"""

import sys

from . import datasets, registration, studies
from .core.errors import InputError
from .linearity_test import LinearityTest
from .regime_test import RegimeTest
from .results.base import MonteCarloResults
from .results.chp import CHPResults
from .results.hansen import HansenResults
from .results.likelihood import LikelihoodRatioResults
from .results.moments import MomentResults
from .results.omnibus import OmnibusResults
from .results.permutation import PermutationResults
from .results.report import Report
from .results.selection import RegimeSelection
from .results.switching_fit import SwitchingFit
from .studies.process import MarkovSwitchingProcess
from .studies.rates import rejection_rates
from .studies.screening import screen

__version__ = "0.1.0"
__all__ = [
    "CHPResults",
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
    "datasets",
    "rejection_rates",
    "screen",
]

registration.register()

# Pickled processes of format version 1 name these modules.
sys.modules[f"{__name__}.simulation"] = studies
sys.modules[f"{__name__}.simulation.process"] = studies.process
