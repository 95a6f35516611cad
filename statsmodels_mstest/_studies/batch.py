"""Testing many series in one call: the same tests, with one warning for them all."""

from statsmodels.tools.sm_exceptions import PrecisionWarning

from .._api.linearity_test import LinearityTest
from .._api.sample_test import R, cautions_of
from .._core.errors import warn
from .._inputs.sample import Sample
from .._methods.moments.statistics import SharedDraws


class BatchTest(LinearityTest):
    """A LinearityTest that does not warn of failed replications, but counts the tests.

    `troubled` is the number of its tests in which some replication failed.
    Tests with the same `shared` dictionary reuse null draws where they are equal.
    """

    def __init__(self, sample: Sample, shared: SharedDraws) -> None:
        self._sample, self._shared, self.troubled = sample, shared, 0

    def _deliver(self, results: R) -> R:
        self.troubled += bool(cautions_of(results))
        return results


def warn_of_troubles(count: int) -> None:
    """Say in how many tests some replications failed, if any did."""
    if count:
        warn(
            f"In {count} of the tests, some simulated statistics could not be "
            "computed. They count against rejection.",
            PrecisionWarning,
        )
