"""The benchmark's parts, on calls that take no time."""

import os

import benchmark
import numpy as np
import pytest
import timing

from statsmodels_mstest._api import catalog


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.00396, "0.0040"), (9.96, "10"), (1234, "1,200"), (np.inf, ">40")],
)
def test_figures_have_two_digits(value, text):
    assert benchmark.figure(value) == text


def test_the_grid_has_every_test():
    assert {call.partition("(")[0] for call in benchmark.CALLS} >= set(catalog.TESTS)


@pytest.mark.skipif(os.name != "posix", reason="sets a POSIX timer")
def test_a_call_is_cut_off_at_the_limit():
    assert 0 < timing.cpu_seconds("lmc(9)", "GNP", limit=60, budget=0) < 60
    assert timing.cpu_seconds("lmc(10**7)", "GNP", limit=0.05, budget=0) == np.inf
