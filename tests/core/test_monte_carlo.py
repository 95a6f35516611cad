import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.tools.sm_exceptions import PrecisionWarning
from support import linearity

from statsmodels_mstest._core import monte_carlo
from statsmodels_mstest._core.monte_carlo import MonteCarlo, draw_normal


def test_ties_and_failures_count_against_rejection():
    observed = np.array([0.3])
    simulated = np.array([[0.1 + 0.2], [0.3 - 1e-13], [np.nan], [0.2999], [5.0]])
    settled = monte_carlo.settle(observed, simulated)
    assert monte_carlo.pvalues(observed, settled) == 5 / 6
    assert monte_carlo.count_failures(simulated) == 1


@given(st.lists(st.integers(0, 30), min_size=1, max_size=220), st.integers(0, 31))
def test_critical_values_agree_with_pvalues(draws, observed):
    simulated = np.array(draws, dtype=float)[:, None]
    pvalue = monte_carlo.pvalues(np.array([observed]), simulated)[0]
    critical = monte_carlo.critical_values(simulated, (0.1, 0.05, 0.01))[0]
    assert (observed > critical).tolist() == [pvalue <= a for a in (0.1, 0.05, 0.01)]


@pytest.mark.parametrize("length", [7, 300, 70_000])
def test_draws_depend_on_neither_the_batch_nor_reps(length):
    def first(reps, batch):
        return MonteCarlo(reps, 1).simulate(
            draw_normal, lambda x: x[:, :2], length, batch
        )

    reps = min(1001, 10**6 // length)
    whole = first(reps, None)
    assert len(np.unique(whole)) == 2 * reps
    for batch in (1, 4, 4096):
        np.testing.assert_array_equal(first(reps, batch), whole)
    np.testing.assert_array_equal(first(5, None), whole[:5])


def test_batches_bound_the_memory():
    sizes = MonteCarlo(5000, 1).simulate(
        draw_normal, lambda x: np.array([x.size]), 1000
    )
    assert sizes.sum() == 5_000_000
    assert sizes.max() <= 2**16


def test_a_batch_may_span_several_streams():
    rows = MonteCarlo(10, 1).simulate(draw_normal, lambda x: x.shape[:1], 70_000, 4)
    assert rows.tolist() == [4, 4, 2]


def test_failed_replications_are_reported(gnp):
    """This law's draws are mostly 0 or 1, so some samples have no M or V."""
    test = linearity(gnp[:12], 0)
    with pytest.warns(PrecisionWarning, match="count against rejection") as caught:
        results = test.lmc(999, dist=stats.beta(0.02, 0.02), rng=0)
    assert len(caught) == 1
    failed = np.isinf(results.null_distribution["prod"]).sum()
    assert f"{failed} of 999" in str(results)
    assert results.pvalue > failed / 1000 > 0
