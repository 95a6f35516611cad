"""Compare this checkout's speed with that of release 0.2.0, or of another checkout.

Each version runs in a process of its own, warm, and the two take turns. A ratio is the
median over the rounds of one call's CPU time divided by that of its baseline.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import DOCS
from timing import cpu_seconds, warm_up

_LONG = 10  # A call of more seconds is timed only once.


class Target(NamedTuple):
    """On these data, `call` should take at most `ratio` times its baseline."""

    call: str
    data: str
    ratio: float
    baseline: str | None = None  # by default the same call
    released: bool = True  # whether the other checkout runs the baseline


UNCHANGED = [
    "lmc(99)",
    "lmc()",
    "mmc(99)",
    "chp_bootstrap(499)",
    "chp_bootstrap(499, switching='mean')",
    "permutation()",
    "omnibus()",
    "likelihood_ratio(99)",
    "hansen(1000, stay_probs=[0.7, 0.8, 0.9])",
]
SELECTION = "select_regimes(errors='iid')"
TARGETS = [
    *(Target(call, "GNP", 1) for call in UNCHANGED),
    *(Target(call, "linear", 1.5) for call in ("changes()", "bai_perron()")),
    *(Target(call, "few spells", 1.5) for call in ("fit()", "fit.append(value)")),
    Target("fit.summary()", "few spells", 1, "likelihood_ratio(199)"),
    Target("likelihood_ratio(exact=True)", "GNP", 1.3, "likelihood_ratio()", False),
    Target("omnibus(exact=True)", "GNP", 1.3, "omnibus()", False),
    Target("lmc(999, exact=True)", "GNP", 5, "mmc(999)", False),
    *(Target(call, "GDP", 1 / 3) for call in ("fit(3)", "fit(4)")),
    Target("select_regimes()", "GDP", 1 / 4, SELECTION),
    # A twentieth of the release's same call, which took 512 s where this one took 36.
    Target("select_regimes(errors='normal')", "GDP", 512 / 20 / 36, SELECTION),
]


def serve() -> None:
    """For each line with a call and its data, print the CPU time."""
    warm_up()
    for line in sys.stdin:
        print(cpu_seconds(*line.rstrip().split("\t")), flush=True)


def compare(other: Path, rounds: int, containing: str) -> None:
    new, old = servers = [
        subprocess.Popen(
            [sys.executable, "-c", "import compare_speed; compare_speed.serve()"],
            cwd=DOCS / "scripts",
            env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for checkout in (DOCS.parent, other)
    ]
    long_calls: dict[tuple, float] = {}

    def ask(server: subprocess.Popen, call: str, data: str) -> float:
        if (server, call, data) in long_calls:
            return long_calls[server, call, data]
        print(call, data, sep="\t", file=server.stdin, flush=True)
        seconds = float(server.stdout.readline())
        if seconds > _LONG:
            long_calls[server, call, data] = seconds
        return seconds

    print("ratio  target  seconds")
    for call, data, target, baseline, released in TARGETS:
        if containing in call:
            turns = [(new, call), (old if released else new, baseline or call)]
            times = np.array([[ask(*x, data) for x in turns] for _ in range(rounds)])
            ratio, seconds = (
                np.median(times[:, 0] / times[:, 1]),
                np.median(times[:, 0]),
            )
            against = f", against {baseline}" if baseline else ""
            line = f"{ratio:5.2f} {target:7.2f} {seconds:8.4f}  {call}, {data}{against}"
            print(line, flush=True)
    for server in servers:
        server.communicate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="the other version's root folder")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the calls that contain this text")
    asked = parser.parse_args()
    compare(asked.checkout, asked.rounds, asked.only)
