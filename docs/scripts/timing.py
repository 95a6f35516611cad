"""Timing a test: warm, on its first call, and with its peak memory."""

import multiprocessing
import os
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.vector_ar.var_model import VAR

import statsmodels_mstest  # noqa: F401  (adds test_markov_switching)


class Call:
    """A test with its arguments, not yet given any data."""

    def __init__(self, method: str, reps: int | None = None, **options: Any) -> None:
        self.method, self.reps, self.options = method, reps, options

    def __str__(self) -> str:
        options = [f"{key}={value!r}" for key, value in self.options.items()]
        arguments = ", ".join([str(self.reps)] * bool(self.reps) + options)
        return f"`{self.method}({arguments})`".replace("'", '"')

    def with_reps(self, reps: int) -> "Call":
        return Call(self.method, reps, **self.options)

    def on(self, y: Any, lags: int) -> Callable[[], Any]:
        """The whole call, from a fitted model to results, with a new seed each time."""
        fitted = AutoReg(y, lags).fit() if y.ndim == 1 else VAR(y).fit(lags)
        test = fitted.test_markov_switching
        reps = {"reps": self.reps} if self.reps else {}
        quiet = {} if self.method == "fit" else {"progress": False}
        return partial(test, self.method, **reps, **quiet, **self.options)


def seconds(function: Callable[[], Any], budget: float = 0) -> float:
    """The median time of as many calls as begin within `budget`, and at least one."""
    times: list[float] = []
    while not times or sum(times) < budget:
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def warm_seconds(call: Call, y: Any, lags: int, budget: float) -> float:
    small = call.with_reps(1) if call.reps else call
    small.on(y[:150], lags)()  # compiles, or loads what was compiled
    return seconds(call.on(y, lags), budget)


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # macOS: bytes


def in_new_process(function: Callable, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def first_seconds(call: Call, y: Any, lags: int, cache: str) -> float:
    """In a new process: a call that finds only the compiled code in `cache`."""
    os.environ["NUMBA_CACHE_DIR"] = cache
    return seconds(call.on(y, lags))


def growth(call: Call, y: Any, lags: int, lengths: list[int]) -> tuple[list, float]:
    """In a new process: the time at each length, and the peak memory."""
    times = [warm_seconds(call, y[:nobs], lags, 0.5) for nobs in lengths]
    return times, peak_megabytes()
