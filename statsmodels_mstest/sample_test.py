"""What LinearityTest and RegimeTest share."""

from typing import TypeVar

from statsmodels.tools.sm_exceptions import PrecisionWarning, SpecificationWarning

from .core.errors import warn
from .core.monte_carlo import MonteCarlo
from .inputs.sample import Sample
from .methods.likelihood.options import Comparison
from .results.base import MonteCarloResults
from .results.likelihood import LikelihoodRatioResults, ratio_results

R = TypeVar("R", bound=MonteCarloResults)


class SampleTest:
    """Tests of one checked sample. Cautions become warnings here, each once."""

    def _take(self, sample: Sample) -> None:
        self._sample = sample
        for caution in sample.cautions:
            warn(caution, SpecificationWarning)

    def _deliver(self, results: R) -> R:
        for caution in results._cautions:
            warn(caution, PrecisionWarning)
        return results

    def _ratio_test(
        self, comparison: Comparison, mc: MonteCarlo, given_llf: float | None = None
    ) -> LikelihoodRatioResults:
        from .methods.likelihood.ratio import ratio_test

        outcome = ratio_test(self._sample.model, comparison, mc)
        results = ratio_results(self._sample, mc.seed, outcome, comparison, given_llf)
        return self._deliver(results)

    def __repr__(self) -> str:
        sample = self._sample
        return (
            f"<{type(self).__name__} of {sample.name}: {sample.model_name}, "
            f"{sample.model.nobs} observations>"
        )
