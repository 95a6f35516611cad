"""Many tests in one call: one warning for them all, and corrections of p-values."""

import numpy as np
from statsmodels.tools.sm_exceptions import PrecisionWarning

from .._api.linearity_test import LinearityTest
from .._api.sample_test import R, cautions_of
from .._core.arrays import Array
from .._core.errors import warn
from .._core.monte_carlo import LEVEL, reps_needed, smallest_pvalue
from .._inputs import arguments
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


def adjust(pvalues: Array, correction: str | None) -> Array:
    """Correct the p-values of the columns that could be tested."""
    from statsmodels.stats.multitest import multipletests

    tested, adjusted = ~np.isnan(pvalues), pvalues.copy()
    if correction is not None and tested.any():
        with np.errstate(divide="ignore"):
            adjusted[tested] = multipletests(pvalues[tested], method=correction)[1]
    return adjusted


def warn_of_few_reps(adjusted: Array, correction: str | None, reps: int) -> None:
    """Warn if nothing is rejected, and one switching series alone could not be."""
    tested = int(np.isfinite(adjusted).sum())
    if not tested or (adjusted <= LEVEL).any():
        return
    # The smallest p-value there can be, with no help from the other columns.
    lone = adjust(np.r_[smallest_pvalue(reps), np.ones(tested - 1)], correction)[0]
    if lone > LEVEL * (1 + 1e-12):
        warn(
            f"reps={reps} is too small for {tested} columns: no adjusted p-value "
            f"reaches 5%, and that of a lone switching column could not fall below "
            f"{lone:.3g}. Raise reps to {reps_needed(LEVEL / tested)} or more.",
            PrecisionWarning,
        )


def checked_correction(name: str | None) -> str | None:
    """The argument `correction`: a method of ``multipletests``, or None."""
    from statsmodels.stats.multitest import multitest_alias, multitest_methods_names

    if name is None or (isinstance(name, str) and name.lower() in multitest_alias):
        return name
    known = [a for a in multitest_alias if a not in multitest_methods_names or "_" in a]
    return arguments.choice("correction", name, known, "None")
