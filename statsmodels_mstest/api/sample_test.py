"""What LinearityTest and RegimeTest share."""

from typing import TypeVar

from statsmodels.tools.sm_exceptions import PrecisionWarning, SpecificationWarning

from ..core.errors import ArgumentError, warn
from ..core.monte_carlo import MonteCarlo, smallest_pvalue
from ..inputs import arguments
from ..inputs.sample import Sample
from ..methods.likelihood.options import Comparison, Search
from ..methods.likelihood.results import LikelihoodRatioResults, ratio_results
from ..methods.likelihood.selection_results import (
    RegimeSelection,
    selection_notes,
    selection_results,
)
from ..results.base import MonteCarloResults, notes_of
from ..results.wording import too_few_reps
from ..switching.kernels.compatibility import usable_numba

R = TypeVar("R", bound=MonteCarloResults | RegimeSelection)


def cautions_of(results: MonteCarloResults | RegimeSelection) -> tuple[str, ...]:
    """What went wrong in the simulations."""
    if isinstance(results, RegimeSelection):
        return selection_notes(results).cautions
    return notes_of(results).cautions


class SampleTest:
    """Tests of one checked sample. Cautions become warnings here, each once."""

    def _take(self, sample: Sample) -> None:
        self._sample = sample
        for caution in sample.cautions:
            warn(caution, SpecificationWarning)

    def _deliver(self, results: R) -> R:
        for caution in cautions_of(results):
            warn(caution, PrecisionWarning)
        return results

    # The likelihood methods are imported only as they run, since they load numba.

    def _ratio_test(
        self,
        comparison: Comparison,
        search: Search | None,
        mc: MonteCarlo,
        own_fit: tuple[int, float | None] | None = None,
    ) -> LikelihoodRatioResults:
        with usable_numba():
            from ..methods.likelihood.maximized import maximized_ratio_test
            from ..methods.likelihood.statistic import ratio_test

            if search is None:
                outcome = ratio_test(comparison, mc)
            else:
                outcome = maximized_ratio_test(comparison, search, mc)
        return self._deliver(
            ratio_results(self._sample, mc.seed, outcome, comparison, search, own_fit)
        )

    def _select(
        self, largest: Comparison, level: float, search: Search | None, mc: MonteCarlo
    ) -> RegimeSelection:
        level = arguments.between("level", level, 0, 1)
        if smallest_pvalue(mc.reps) > level:
            raise ArgumentError(f"{too_few_reps(level)} Raise reps.")
        with usable_numba():
            from ..methods.likelihood.selection import select_regimes

            outcome = select_regimes(largest, level, search, mc)
        return self._deliver(
            selection_results(self._sample, outcome, largest, level, search, mc)
        )

    def __repr__(self) -> str:
        sample = self._sample
        return (
            f"<{type(self).__name__} of {sample.name}: {sample.model_name}, "
            f"{sample.model.nobs} observations>"
        )
