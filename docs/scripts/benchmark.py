"""Measure speed and memory, and update docs/speed.md. Run it on an idle machine."""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from importlib.metadata import version

import numpy as np
import pandas as pd
import plain
from common import markdown, publish
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

PAGE = "speed.md"
GNP = mst.datasets.load_hamilton_gnp()
MEMORY_LIMIT = 500
SHIFTS = np.arange(1, 21) / 10
# The label, the call, the target, and MSTest 0.1.9.9012's recorded time, in units.
CALLS = [
    ("lmc(99)", ("lmc", 99, {}), 0.33, 66),
    ("mmc(99)", ("mmc", 99, {}), 5, 56),
    ("chp_bootstrap(499)", ("chp_bootstrap", 499, {}), 19, 2870),
    ("permutation(999)", ("permutation", 999, {}), 20, None),
    ('mmc(999, dist="t")', ("mmc", 999, {"dist": "t"}), 80, None),
    ("likelihood_ratio(99)", ("likelihood_ratio", 99, {}), None, 3230),
    (
        "likelihood_ratio(99, n_jobs=2)",
        ("likelihood_ratio", 99, {"n_jobs": 2}),
        160,
        3230,
    ),
    ("hansen(1000, shifts=...)", ("hansen", 1000, {"shifts": SHIFTS}), 39, 7800),
]
# Run in a process of its own, so that the peak memory is that of one call.
ONE_CALL = """
import json, re, sys, time, numpy as np, statsmodels_mstest as mst
from statsmodels.tsa.ar_model import AutoReg
method, nobs, lags, options, warm = json.loads(sys.argv[1])
y = mst.MarkovSwitchingProcess(ar=[0.5]).generate_sample(nobs, rng=0)
if warm:
    AutoReg(y[:50], 1).fit().test_markov_switching(method, 1)
fitted = AutoReg(y, lags).fit()
times = []
while not times or (warm and sum(times) < 1):
    start = time.perf_counter()
    fitted.test_markov_switching(method, **options)
    times.append(time.perf_counter() - start)
try:
    status = open("/proc/self/status").read()
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", status)[1]) * 1024
except OSError:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes on macOS
print(json.dumps([np.median(times), peak / 1e6]))
"""
IMPORTS = """
import time
start = time.perf_counter()
import statsmodels.tsa.ar_model
middle = time.perf_counter()
import statsmodels_mstest
print((time.perf_counter() - middle) / (middle - start))
"""


def seconds(call) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def normals(size=1_000_000) -> np.ndarray:
    return np.random.default_rng().standard_normal(size)


def ratio(call, yardstick=normals, budget: float = 4) -> float:
    """The median of the call's time over the yardstick's, timed in turn and warm."""
    call()
    ratios, end = [], time.perf_counter() + budget
    while len(ratios) < 5 or time.perf_counter() < end:
        ratios.append(seconds(call) / np.median([seconds(yardstick) for _ in range(3)]))
    return float(np.median(ratios))


def python(code: str, *arguments, **environment):
    command = [sys.executable, "-c", code, json.dumps(arguments)]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def targets() -> None:
    fitted, y = AutoReg(GNP, 4).fit(), GNP.to_numpy()
    rows = []
    for label, (method, reps, options), target, peer in CALLS:
        call = partial(fitted.test_markov_switching, method, reps, **options)
        ours, loop = ratio(call), None
        if peer and hasattr(plain, method):
            baseline = partial(getattr(plain, method), y, 4, reps)
            # The baseline must compute what we do; its grid may only do worse.
            gap = baseline()[0] / call().statistics - 1
            assert (gap > -1e-8).all()
            assert method == "mmc" or (gap < 1e-8).all()
            loop = ratio(baseline, budget=1)
        times = [ours, target, loop, peer, peer and peer / ours]
        rows.append([f"`{label}`", *map(figure, times)])
    header = ["call", "ours", "target", "plain loop", "MSTest", "times as fast"]
    unit = 1000 * np.median([seconds(normals) for _ in range(101)])
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "statsmodels", "numba"))
    machine = (
        f"Python {platform.python_version()}, {packages}; one unit was {unit:.1f} ms."
    )
    publish(PAGE, "targets", f"{markdown(header, rows)}\n\n{machine}")

    frame = pd.DataFrame(normals((250, 1000)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that 1,000 series deserve more reps
        screening = ratio(partial(mst.screen, frame))
    floor = ratio(
        fitted.test_markov_switching, partial(normals, (9999, 131)), budget=15
    )
    imports = np.median([python(IMPORTS) for _ in range(9)])
    with tempfile.TemporaryDirectory() as folder:
        first = [
            python(
                ONE_CALL, method, 135, 4, {"reps": 1}, False, NUMBA_CACHE_DIR=folder
            )[0]
            for method in ["likelihood_ratio"] * 2
        ]
    rows = [
        ["`lmc(9999)`, over the time to draw its normals", f"{floor:.2f}", "2.5"],
        ["`screen` on 1,000 series of 250 values, in units", figure(screening), "400"],
        ["The import, on top of statsmodels' `ar_model`", f"{imports:.1%}", "10%"],
        ["The first likelihood test after installing", f"{first[0]:.1f} s", ""],
        ["The first one in each later process", f"{first[1]:.1f} s", ""],
    ]
    publish(PAGE, "more targets", markdown(["", "ours", "target"], rows))


def cost(method: str, nobs: int, lags: int, **options) -> str:
    elapsed, peak = python(ONE_CALL, method, nobs, lags, options, True)
    print(method, nobs, lags, options, f"{elapsed:.3g} s, {peak:.0f} MB", flush=True)
    if peak > MEMORY_LIMIT:
        sys.exit(f"That is over the limit of {MEMORY_LIMIT} MB.")
    return f"{elapsed:.3g} s, {peak:.0f} MB"


def scaling() -> None:
    methods = ["lmc", "mmc", "chp_bootstrap", "permutation"]
    cases = [(nobs, 4, {}) for nobs in (100, 1000, 10_000, 100_000)]
    cases += [(250, lags, {}) for lags in (1, 4, 12, 24)]
    cases += [(250, 4, {"reps": reps}) for reps in (999, 9999, 99_999)]
    rows = []
    for nobs, lags, options in cases:
        found = [cost(method, nobs, lags, **options) for method in methods]
        reps = f"{options['reps']:,}" if options else "default"
        rows.append([f"{nobs:,}", lags, reps, *found])
    header = ["T", "lags", "reps", *(f"`{method}`" for method in methods)]
    publish(PAGE, "scaling", markdown(header, rows, 0))

    rows = [
        [
            f"{nobs:,}",
            cost("likelihood_ratio", nobs, 4, reps=1),
            cost("hansen", nobs, 4, reps=99),
        ]
        for nobs in (100, 1000, 10_000, 100_000)
    ]
    header = ["T", "`likelihood_ratio(1)`", "`hansen(99)`"]
    publish(PAGE, "likelihood scaling", markdown(header, rows, 0))


if __name__ == "__main__":
    parts = {"targets": targets, "scaling": scaling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()
