"""Time every public call with its defaults, and update docs/speed.md."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from importlib.metadata import version

import numpy as np
from common import markdown, publish
from timing import cpu_seconds, warm_up

import statsmodels_mstest as mst

PAGE = "speed.md"
LIMIT = 40  # CPU-seconds, after which a call is cut off
KINDS = ["quarterly", "monthly", "daily", "VAR"]
CALLS = [
    "report()",
    "changes()",
    "bai_perron()",
    "omnibus()",
    "omnibus(exact=True)",
    "lmc()",
    "lmc(exact=True)",
    "mmc()",
    "chp_bootstrap()",
    "chp_bootstrap(exact=True)",
    "permutation()",
    "monte_carlo(statistic)",
    "hansen()",
    "likelihood_ratio()",
    "likelihood_ratio(exact=True)",
    "select_regimes()",
    "fit()",
    "fit.summary()",
    "fit.diagnose()",
    "fit.get_forecast(8).conf_int()",
    "fit.append(value)",
    "screen(frame, lags)",
    "rejection_rates(fit, nsim=100)",  # the default takes ten times as long
]
FIRST_CALL = """
import time, statsmodels_mstest as mst
from statsmodels.tsa.api import AutoReg
fitted = AutoReg(mst.datasets.load_hamilton_gnp(), 4).fit()
start = time.process_time()
fitted.test_markov_switching({!r})
print(time.process_time() - start)
"""


def figure(seconds: float) -> str:
    """Two significant digits, which is all that a timing is good for."""
    if np.isinf(seconds):
        return f">{LIMIT}"
    rounded = float(f"{seconds:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def cell(call: str, kind: str) -> str:
    """The call's time, or nothing if it does not take such data."""
    try:
        text = note = figure(cpu_seconds(call, kind, LIMIT))
    except mst.InputError as error:
        text, note = "", str(error)
    print(f"{call}, {kind}: {note}", flush=True)
    return text


def grid(calls: list[str]) -> str:
    warm_up()
    rows = [[f"`{call}`", *(cell(call, kind) for kind in KINDS)] for call in calls]
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "statsmodels", "numba"))
    table = markdown(["CPU-seconds", *KINDS], rows)
    return f"{table}\n\nPython {platform.python_version()}, {packages}."


def first_calls() -> str:
    """Each of two calls in a new process, before and after it has been compiled."""
    rows = []
    for method in ("report", "fit"):
        command = [sys.executable, "-c", FIRST_CALL.format(method)]
        with tempfile.TemporaryDirectory() as cache:
            env = os.environ | {"NUMBA_CACHE_DIR": cache}
            times = [float(subprocess.check_output(command, env=env)) for _ in range(2)]
        rows.append([f"`{method}()`", *map(figure, times)])
    return markdown(["CPU-seconds", "after installing", "in a later process"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("calls", nargs="*", help="print these alone; update nothing")
    if calls := parser.parse_args().calls:
        print(grid(calls))
    else:
        publish(PAGE, "grid", grid(CALLS))
        publish(PAGE, "first", first_calls())
