"""Compare this checkout's speed with that of another commit, such as the last release.

Each version runs in a process of its own, warm, and the two take turns. A ratio is the
median over the rounds of our CPU time divided by theirs. Run it on an idle machine.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from functools import cache

import numpy as np
from benchmark import CASES, Case, linear, ratio
from business_cycles import coincident_series
from common import DOCS
from timing import Call

# The calls that an earlier commit may lack, each beside one that it should not exceed.
NEWER = ("bai_perron", "fit")
CHANGES = Case(Call("changes", 999), linear(250), 2, "{}, T = 250")
LONGER = Case(Call("changes", 999), linear(1000), 2, "{}, T = 1,000")
PAIRS = [
    *((x, x) for x in (*CASES, CHANGES, LONGER) if x.call.method not in NEWER),
    (CHANGES._replace(call=Call("bai_perron", 999)), CHANGES),
    (CHANGES._replace(call=Call("bai_perron", 999, breaking="all")), CHANGES),
    (LONGER._replace(call=Call("bai_perron", 999)), LONGER),
    (Case(Call("fit")), Case(ratio(1))),
]
if os.environ.get("MSTEST_REFERENCE_DATA"):
    PAIRS += [(Case(Call("report"), coincident_series(), 1, "{}, four series"),) * 2]


def serve(side: int) -> None:
    """For each pair's number that is read, print the CPU time of one side's call."""
    warnings.simplefilter("ignore")

    @cache
    def warm(number: int):
        call, y, lags, _ = PAIRS[number][side]
        (call.with_reps(1) if call.reps else call).on(y[:150], lags)()
        return call.on(y, lags)

    for line in sys.stdin:
        run, calls = warm(int(line)), 0
        start = time.process_time()
        while (elapsed := time.process_time() - start) < 0.3:
            run()
            calls += 1
        print(elapsed / calls, flush=True)


def compare(commit: str, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = ["git", "archive", commit, "statsmodels_mstest"]
        files = subprocess.check_output(archive, cwd=DOCS.parent)
        with tarfile.open(fileobj=io.BytesIO(files)) as tar:
            tar.extractall(folder, filter="data")
        servers = [
            subprocess.Popen(
                [sys.executable, __file__, commit, "--serve", str(side)],
                env=os.environ | {"PYTHONPATH": str(path), "OMP_NUM_THREADS": "1"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            for side, path in enumerate([DOCS.parent, folder])
        ]

        def ask(server: subprocess.Popen, number: int) -> float:
            print(number, file=server.stdin, flush=True)
            return float(server.stdout.readline())

        for number, (ours, theirs) in enumerate(PAIRS):
            times = np.array([[ask(x, number) for x in servers] for _ in range(rounds)])
            against = "" if ours is theirs else f", against {theirs}"
            share, seconds = (
                np.median(times[:, 0] / times[:, 1]),
                np.median(times[:, 0]),
            )
            print(f"{share:5.2f}  {seconds:7.3f} s  {ours}{against}", flush=True)
        for server in servers:
            server.communicate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--serve", type=int, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.serve is None:
        compare(asked.commit, asked.rounds)
    else:
        serve(asked.serve)
