"""The benchmark's parts, on calls that take no time."""

import benchmark
import pytest
import timing
from timing import Call


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.00396, "0.0040"), (9.96, "10"), (1234, "1,200"), (float("nan"), "")],
)
def test_figures_have_two_digits(value, text):
    assert benchmark.figure(value) == text


def test_a_call_is_shown_and_run_with_its_arguments():
    call = Call("lmc", 19, dist="t")
    assert str(call) == '`lmc(19, dist="t")`'
    results = call.with_reps(9).on(benchmark.GNP, 4)()
    assert (results.reps, results.nobs) == (9, 131)
    assert results.df is not None


@pytest.mark.parametrize("method", ["lmc", "chp_bootstrap"])
def test_the_plain_loop_computes_our_statistics(method, monkeypatch):
    monkeypatch.setattr(benchmark, "seconds", lambda *arguments: 1.0)
    assert benchmark.plain_seconds(benchmark.Case(Call(method, 1))) == 1.0


@pytest.mark.slow
def test_growth_is_measured_in_a_process_of_its_own():
    pytest.importorskip("resource")
    arguments = (Call("lmc", 9), benchmark.linear(20_000), 1, [100, 20_000])
    (short, long), megabytes = timing.in_new_process(timing.growth, *arguments)
    assert short < long
    assert 50 < megabytes < 500
