"""What LinearityTest and RegimeTest share."""

from typing import TypeVar

from statsmodels.tools.sm_exceptions import PrecisionWarning, SpecificationWarning

from .._core.aliases import Lags
from .._core.errors import warn
from .._inputs.autoreg import lag_list
from .._inputs.sample import Sample
from .._methods.likelihood.selection import RegimeSelection
from .._results.base import MonteCarloResults

R = TypeVar("R", bound=MonteCarloResults | RegimeSelection)


def cautions_of(results: MonteCarloResults | RegimeSelection) -> tuple[str, ...]:
    """What went wrong in the simulations."""
    return results._all_notes().cautions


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

    def _with_lags(self, lags: Lags) -> Sample:
        """The sample with these lags in place of its own; None keeps those."""
        data = self._sample.data
        chosen = data.lags if lags is None else lag_list(lags, len(data.y))
        if chosen == data.lags:
            return self._sample
        sample = Sample.of(data.with_lags(chosen))
        for caution in sample.cautions:
            if caution not in self._sample.cautions:
                warn(caution, SpecificationWarning)
        return sample

    def __repr__(self) -> str:
        sample = self._sample
        return (
            f"<{type(self).__name__} of {sample.name}: {sample.model_name}, "
            f"{sample.model.nobs} observations>"
        )
