"""What LinearityTest and RegimeTest share."""

from typing import TypeVar

from statsmodels.tools.sm_exceptions import PrecisionWarning, SpecificationWarning

from .._core.aliases import Lags
from .._core.errors import warn
from .._core.sentences import Note
from .._inputs.autoreg import lag_list
from .._inputs.sample import Sample
from .._methods.likelihood.selection import RegimeSelection
from .._results.base import MonteCarloResults

R = TypeVar("R", bound=MonteCarloResults | RegimeSelection)


def cautions_of(results: MonteCarloResults | RegimeSelection) -> tuple[str, ...]:
    """What went wrong in the simulations."""
    return results._all_notes().cautions


class SampleTest:
    """Tests of one checked sample. Cautions become warnings here."""

    def _take(self, sample: Sample) -> None:
        self._sample = sample
        self._warned: set[Note] = set()  # shared with the copy that a report makes

    def _deliver(self, results: R) -> R:
        # The results have that note unless their test allows for a unit root.
        if self._sample.unit_root in results._all_notes().sample:
            self._warn_once(self._sample.unit_root)
        for caution in cautions_of(results):
            warn(caution, PrecisionWarning)
        return results

    def _warn_once(self, note: Note | None) -> None:
        if note and note not in self._warned:
            self._warned.add(note)
            warn(str(note), SpecificationWarning)

    def _with_lags(self, lags: Lags) -> Sample:
        """For a fit: the sample with these lags in place of its own, if any."""
        data = self._sample.data
        chosen = data.lags if lags is None else lag_list(lags, len(data.y))
        sample = self._sample
        if chosen != data.lags:
            sample = Sample.of(data.with_lags(chosen))
        self._warn_once(sample.unit_root)
        return sample

    def __repr__(self) -> str:
        sample = self._sample
        return (
            f"<{type(self).__name__} of {sample.name}: {sample.model_name}, "
            f"{sample.model.nobs} observations>"
        )
