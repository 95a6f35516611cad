"""Tests for Markov switching in statsmodels autoregressions.

Importing the package adds ``test_markov_switching`` to statsmodels' results. The
names in ``__all__`` are the public interface; the modules are private.
"""

from . import datasets, registration
from .errors import InputError
from .linearity import LinearityTest
from .regimes import RegimeTest
from .results.base import MonteCarloResults
from .results.chp import CHPResults
from .results.hansen import HansenResults
from .results.likelihood import LikelihoodRatioResults
from .results.moments import MomentResults
from .results.permutation import PermutationResults
from .results.report import Report
from .screening import screen
from .simulation.process import MarkovSwitchingProcess
from .simulation.rates import rejection_rates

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
    "PermutationResults",
    "RegimeTest",
    "Report",
    "datasets",
    "rejection_rates",
    "screen",
]

registration.register()
