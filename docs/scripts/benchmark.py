"""Measure speed and memory, and update docs/speed.md. Run it on an idle machine."""

import argparse
import platform
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plain
import timing
from common import markdown, publish
from processes import Linear, LinearVAR
from statsmodels.datasets import macrodata
from timing import Call, in_new_process, seconds, warm_seconds

import statsmodels_mstest as mst

PAGE = "speed.md"
GNP = mst.datasets.load_hamilton_gnp()
LEVELS = macrodata.load_pandas().data[["realgdp", "realcons"]].to_numpy()
MACRO = 100 * np.diff(np.log(LEVELS), axis=0)
LENGTHS = [100, 1000, 10_000, 100_000]
LAGS = [1, 4, 12, 24]
IMPORTS = """
import time
start = time.perf_counter()
import statsmodels.tsa.ar_model
middle = time.perf_counter()
import statsmodels_mstest
print(middle - start, time.perf_counter() - middle)
"""


def linear(nobs: int, n_series: int = 1) -> np.ndarray:
    process = Linear(0.5, "normal") if n_series == 1 else LinearVAR(n_series)
    return process.generate_sample(nobs, np.random.default_rng(0))


def returns(nobs: int) -> np.ndarray:
    return Linear(0.05, "GARCH").generate_sample(nobs, np.random.default_rng(0))


class Case(NamedTuple):
    """A call, and the model that it is timed on."""

    call: Call
    y: Any = GNP
    lags: int = 4
    label: str = "{}"

    def __str__(self) -> str:
        return self.label.format(self.call)


ratio = partial(Call, "likelihood_ratio")
CASES = [
    Case(Call("changes", 999)),
    Case(Call("bai_perron", 999), linear(250), 2, "{}, T = 250, 2 lags"),
    Case(Call("bai_perron", 999, breaking="all"), linear(250), 2, "{}, the same"),
    Case(Call("omnibus", 999)),
    Case(Call("lmc", 99)),
    Case(Call("mmc", 99)),
    Case(Call("mmc", 999, dist="t")),
    Case(Call("chp_bootstrap", 499)),
    Case(Call("chp_bootstrap", 499, switching="mean")),
    Case(Call("permutation", 999)),
    Case(
        Call("hansen", 1000, shifts=np.arange(1, 21) / 10),
        label="`hansen(1000, shifts=...)`",
    ),
    Case(Call("fit")),
    Case(Call("fit"), linear(1000), 1, "{}, T = 1,000, 1 lag"),
    Case(ratio(99)),
    Case(ratio(99, switching=("mean", "ar"))),
    Case(ratio(99, form="intercept"), linear(500), 12, "{}, 12 lags, T = 500"),
    Case(ratio(99, region="box", max_points=50)),
    Case(ratio(99), MACRO, 1, "{}, two series"),
    Case(Call("report")),
    Case(Call("report"), returns(5000), 1, "{}, 5,000 daily returns, 1 lag"),
]
APPEND = "`append` of one value to the fit with T = 1,000"
SCREEN = "`screen`, 1,000 series, T = 250"
COMPILED = [
    Case(Call("report")),
    Case(ratio(1), label="the first fit or likelihood test, of any model"),
]
# Each call, and its number of series. The slow tests get little work to do.
GROWING = [
    (Call("changes", 19), 1),
    (Call("bai_perron", 19), 1),
    (Call("omnibus", 19), 1),
    (Call("lmc", 999), 1),
    (Call("mmc", 999), 1),
    (Call("chp_bootstrap", 99), 1),
    (Call("permutation", 99), 1),
    (Call("hansen", 99, stay_probs=[0.7, 0.8, 0.9]), 1),
    (ratio(1, starts=8), 1),
    (ratio(1, starts=8, form="intercept"), 1),
    (Call("lmc", 999), 2),
    (ratio(1, starts=8), 2),
]
QUICK = [
    Call("changes", 999),
    Call("bai_perron", 999),
    Call("omnibus", 999),
    Call("lmc", 9999),
    Call("mmc", 9999),
    Call("chp_bootstrap", 999),
    Call("permutation", 999),
]


def figure(value: float) -> str:
    """Two significant digits, which is all that a timing is good for."""
    if np.isnan(value):
        return ""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def noted(name: object, elapsed: float) -> float:
    print(f"{name}: {elapsed:.3g} s".replace("`", ""), flush=True)
    return elapsed


def plain_seconds(case: Case) -> float | None:
    """The time of the same test as a plain loop, where there is one."""
    call = case.call
    if call.options or not hasattr(plain, call.method):
        return None
    loop = partial(getattr(plain, call.method), np.asarray(case.y), case.lags)
    # The loop must compute what we do. Only its grid for mmc may do worse.
    gap = loop(1)[0] / call.on(case.y, case.lags)().statistics - 1
    if gap.min() < -1e-8 or (gap.max() > 1e-8 and call.method != "mmc"):
        sys.exit(f"The plain loop's statistics differ from those of {call}.")
    return seconds(partial(loop, call.reps), 0.5)


def one_round() -> list[list[float]]:
    """For each case, then `append` and `screen`: its seconds, and the loop's ratio."""
    rows = []
    for case in CASES:
        ours = noted(case, warm_seconds(case.call, case.y, case.lags, budget=1))
        loop = plain_seconds(case)
        rows.append([ours, loop and loop / ours])
    fit = Call("fit").on(linear(1000), 1)()
    rows.append([noted(APPEND, seconds(partial(fit.append, [0.0]), 0.3)), None])
    frame = pd.DataFrame(np.random.default_rng(0).standard_normal((250, 1000)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that 1,000 series deserve more reps
        screening = seconds(partial(mst.screen, frame, progress=False), 1)
    return [*rows, [noted(SCREEN, screening), None]]


def calls() -> None:
    # A shared machine is slow for seconds on end, so the rounds lie minutes apart.
    found = np.median(np.array([one_round() for _ in range(3)], dtype=float), axis=0)
    names = [*CASES, APPEND, SCREEN]
    rows = [[x, *map(figure, row)] for x, row in zip(names, found, strict=True)]
    header = ["call", "seconds", "times as fast as a plain loop"]
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "statsmodels", "numba"))
    machine = f"Python {platform.python_version()}, {packages}."
    publish(PAGE, "calls", f"{markdown(header, rows)}\n\n{machine}")


def first() -> None:
    rows = []
    for case in COMPILED:
        rows.append([case])
        with tempfile.TemporaryDirectory() as cache:
            for when in ("compiling", "loading"):
                arguments = (case.call, case.y, case.lags, cache)
                elapsed = in_new_process(timing.first_seconds, *arguments)
                rows[-1].append(figure(noted(f"{case}, {when}", elapsed)))
    command = [sys.executable, "-c", IMPORTS]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(5)]
    theirs, ours = np.median(np.array(runs, dtype=float), axis=0)
    imports = (
        f"Importing the package adds {figure(ours)} s, or {ours / theirs:.0%}, to the "
        "import of statsmodels' `ar_model`."
    )
    print(imports)
    table = markdown(["seconds", "after installing", "in each later process"], rows)
    publish(PAGE, "first", f"{table}\n\n{imports}")


def growth() -> None:
    rows = []
    for call, n_series in GROWING:
        y, lags = linear(max(LENGTHS), n_series), 4 if n_series == 1 else 1
        times, peak = in_new_process(timing.growth, call, y, lags, LENGTHS)
        name = f"{call}{', two series' * (n_series == 2)}"
        for nobs, elapsed in zip(LENGTHS, times, strict=True):
            noted(f"{name}, T = {nobs}", elapsed)
        rows.append([name, *map(figure, times), f"{peak:.0f}"])
    header = ["seconds", *(f"T = {nobs:,}" for nobs in LENGTHS), "peak MB"]
    publish(PAGE, "growth", markdown(header, rows))


def lags() -> None:
    y, rows = linear(250), []
    for call in QUICK:
        runs = [(call, p) for p in LAGS] + [(call.with_reps(10 * call.reps + 9), 4)]
        times = [noted(f"{c}, {p} lags", warm_seconds(c, y, p, 0.3)) for c, p in runs]
        rows.append([call, *map(figure, times)])
    header = ["seconds", *(f"p = {p}" for p in LAGS), "p = 4, 10 times the `reps`"]
    publish(PAGE, "lags", markdown(header, rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (calls, first, growth, lags)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    for name in parser.parse_args().only:
        parts[name]()
