"""Tests for Markov switching in statsmodels autoregressions.

Importing the package adds ``test_markov_switching`` to statsmodels' results. The
names in ``__all__`` are the public interface; the modules are private.
"""

from . import datasets
from .errors import InputError
from .linearity import LinearityTest
from .screening import screen
from .simulation.process import MarkovSwitchingProcess
from .simulation.rates import rejection_rates

__version__ = "0.1.0"
