"""The likelihood tests, from checked hypotheses to their results."""

from ..._core.errors import ArgumentError
from ..._core.monte_carlo import MonteCarlo, smallest_pvalue
from ..._core.workers import one_blas_thread
from ..._inputs import arguments
from ..._inputs.sample import Sample
from ..._results.wording import too_few_reps
from ..._switching.kernels import warn_if_slow
from .maximized import maximize_pvalue
from .options import Hypotheses
from .results import LikelihoodRatioResults, ratio_results
from .selection import sequential_tests
from .selection_results import RegimeSelection, selection_results
from .statistic import RatioOutcome, null_distribution, observed_fits


def ratio_test(
    sample: Sample,
    hypotheses: Hypotheses,
    mc: MonteCarlo,
    own_fit: tuple[int, float | None] | None = None,
) -> LikelihoodRatioResults:
    """Fit both models, then do the very same on samples from the null.

    `own_fit` is the number of regimes and the log likelihood of the user's own model.
    """
    warn_if_slow()
    with one_blas_thread:
        fits = observed_fits(hypotheses, mc)
        if hypotheses.region is None:
            simulated, searched = null_distribution(hypotheses, fits.null, mc), None
        else:
            simulated, searched = maximize_pvalue(hypotheses, fits, mc)
        outcome = RatioOutcome.of(fits, simulated, searched)
    return ratio_results(sample, mc.seed, outcome, hypotheses, own_fit)


def select_regimes(
    sample: Sample, largest: Hypotheses, level: float, mc: MonteCarlo
) -> RegimeSelection:
    """Test each number of regimes against the next, up to `largest.regimes`."""
    level = arguments.between("level", level, 0, 1)
    if smallest_pvalue(mc.reps) > level:
        raise ArgumentError(f"{too_few_reps(level)} Raise reps.")
    warn_if_slow()
    with one_blas_thread:
        outcome = sequential_tests(largest, level, mc)
    return selection_results(sample, outcome, largest, level, mc)
