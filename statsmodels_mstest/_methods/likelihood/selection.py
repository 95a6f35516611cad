"""Choosing the number of regimes, by testing each against one more."""

from dataclasses import dataclass

import numpy as np

from ..._core.arrays import Array
from ..._core.monte_carlo import MonteCarlo, count_failures, pvalues, settle
from ..._switching.fitting import Maximum
from .maximized import maximize_pvalue
from .options import Hypotheses
from .statistic import compare, fit_data, null_distribution


@dataclass(frozen=True, eq=False)
class SelectionOutcome:
    """A fit for each number of regimes, and the test of each against the next."""

    fits: list[Maximum]
    statistics: Array  # NaN for the largest number
    pvalues: Array  # NaN after the first that is not rejected
    chosen: int
    failures: int


def sequential_tests(
    largest: Hypotheses, level: float, mc: MonteCarlo
) -> SelectionOutcome:
    """Fit up to `largest.regimes`; simulate only until a test does not reject."""
    found = fit_data(largest, mc)
    statistics, p = np.full((2, len(found)), np.nan)
    chosen, failures = None, 0
    for k in range(1, len(found)):
        hypotheses = largest.one_more(k)
        fits = compare(hypotheses, found)
        statistics[k - 1] = fits.ratio
        if chosen is None:
            if hypotheses.region is None:
                simulated = null_distribution(hypotheses, fits.null, mc)
            else:
                simulated, _ = maximize_pvalue(hypotheses, fits, mc)
            observed = np.array([fits.ratio])
            p[k - 1] = pvalues(observed, settle(observed, simulated))[0]
            failures += count_failures(simulated)
            chosen = k if p[k - 1] > level else None
    return SelectionOutcome(found, statistics, p, chosen or len(found), failures)
