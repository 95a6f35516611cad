"""Measure every test's size and power, and update docs/size-and-power.md."""

from dataclasses import dataclass

import numpy as np
from common import (
    LINEAR,
    SWITCHING,
    Cells,
    Design,
    cells_from_command_line,
    markdown,
    publish,
)
from scipy import signal, stats

PAGE = "size-and-power.md"
REPS = 99
BURN_IN = 200
TESTS = {
    "lmc": {"method": "lmc"},
    "mmc": {"method": "mmc"},
    "chp": {"method": "chp_bootstrap"},
    "perm": {"method": "permutation"},
    "lmc t(5)": {"method": "lmc", "dist": stats.t(5)},
    "lmc t": {"method": "lmc", "dist": "t"},
    "mmc t": {"method": "mmc", "dist": "t"},
    "LR": {"method": "likelihood_ratio"},
    "LR mean": {"method": "likelihood_ratio", "switching": "mean"},
    "hansen": {"method": "hansen"},
    "hansen .7+": {"method": "hansen", "stay_probs": [0.7, 0.8, 0.9, 0.95]},
}
LIKELIHOOD = ("LR", "LR mean", "hansen", "hansen .7+")


def outlier(rng: np.random.Generator, n: int) -> np.ndarray:
    errors = rng.standard_normal(n)
    errors[rng.integers(BURN_IN + 1, n)] = 10
    return errors


def garch(rng: np.random.Generator, n: int) -> np.ndarray:
    errors, variance = [], 1.0
    for shock in rng.standard_normal(n).tolist():
        errors.append(shock * variance**0.5)
        variance = 0.05 + 0.1 * errors[-1] ** 2 + 0.85 * variance
    return np.array(errors)


LAWS = {
    "normal": lambda rng, n: rng.standard_normal(n),
    "t(5)": lambda rng, n: rng.standard_t(5, n),
    "t(3)": lambda rng, n: rng.standard_t(3, n),
    "chi2(4)": lambda rng, n: rng.chisquare(4, n) - 4,
    "outlier": outlier,
    "GARCH": garch,
}
HARDER_LAWS = {
    "counts": lambda rng, n: rng.poisson(1, n) - 1,
    "90% zeros": lambda rng, n: (rng.random(n) < 0.1) * rng.standard_normal(n),
    "Cauchy": lambda rng, n: rng.standard_cauchy(n),
}


@dataclass(frozen=True)
class Linear:
    """An AR(1) without regimes, whose errors follow one of the laws above."""

    phi: float
    law: str

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        errors = (LAWS | HARDER_LAWS)[self.law](rng, BURN_IN + nobs)
        return signal.lfilter([1], [1, -self.phi], errors)[BURN_IN:]


def samples_for_size(test: str, law: str, design: Design) -> int:
    if test in LIKELIHOOD:
        if law == "normal":
            return 500 if test == "LR" else 200
        return 100 if design.nobs == 100 and (test == "LR" or design.phi == 0.1) else 0
    if test == "mmc t":
        return 2000 if law in ("normal", "t(5)", "t(3)") else 250
    return 2000 if test in ("lmc", "perm", "lmc t(5)") else 400


def samples_for_power(test: str, design: Design) -> int:
    if test in LIKELIHOOD and design.nobs > 100:
        return 0
    if test == "LR mean":
        return 0 if design.delta_sigma else 250
    persistent = 2000 if design.p22 == 0.9 else 1000
    return {"lmc": 1000, "perm": persistent, "LR": 500}.get(test, 200)


def entry(
    cells: Cells,
    name: str,
    process: object,
    nobs: int,
    test: str,
    nsim: int,
    **model: str,
) -> str:
    """The headline statistic's rate, and its standard error, in percent."""
    if not nsim:
        return ""
    options = TESTS[test] | {"reps": REPS}
    *_, rate = cells.rates(name, process, nobs, test, options, nsim, **model).values()
    return f"{rate:.1f} ({np.sqrt(rate * (100 - rate) / nsim):.1f})"


def size_table(cells: Cells, tests: list[str]) -> str:
    rows = []
    for law in LAWS:
        for design in LINEAR:
            process = Linear(design.phi, law)
            name = f"{process} {design.nobs}"
            found = [
                entry(
                    cells,
                    name,
                    process,
                    design.nobs,
                    test,
                    samples_for_size(test, law, design),
                )
                for test in tests
            ]
            rows += [[law, design.phi, design.nobs, *found]] * any(found)
    return markdown(["errors", "phi", "T", *tests], rows)


def trend_table(cells: Cells) -> str:
    rows = []
    for law in ["normal", "t(3)", "chi2(4)", "outlier", *HARDER_LAWS]:
        rows.append([law])
        for design in LINEAR:
            process, nobs = Linear(design.phi, law), design.nobs
            name = f"{process} {nobs} with a trend"
            rows[-1].append(entry(cells, name, process, nobs, "perm", 1000, trend="ct"))
    return markdown(["errors", *(f"phi {d.phi}, T {d.nobs}" for d in LINEAR)], rows)


def power_table(cells: Cells, tests: list[str], nobs: int) -> str:
    rows = []
    for design in [design for design in SWITCHING if design.nobs == nobs]:
        name, process = f"power {design}", design.process()
        found = [
            entry(cells, name, process, nobs, test, samples_for_power(test, design))
            for test in tests
        ]
        shifts = f"({design.delta_mu}, {design.delta_sigma})"
        rows.append([shifts, design.phi, design.p22, *found])
    return markdown(["shifts", "phi", "p22", *tests], rows)


def main() -> None:
    cells = cells_from_command_line(__doc__)
    plain, robust = ["lmc", "mmc", "chp"], ["perm", "lmc t(5)", "lmc t", "mmc t"]
    tables = {
        "size robust": size_table(cells, robust),
        "size trend": trend_table(cells),
        "power robust 100": power_table(cells, robust, 100),
        "power robust 200": power_table(cells, robust, 200),
        "size normal": size_table(cells, [*plain, *LIKELIHOOD]),
        "power normal 100": power_table(cells, [*plain, *LIKELIHOOD], 100),
        "power normal 200": power_table(cells, plain, 200),
    }
    for name, table in tables.items():
        publish(PAGE, name, table)


if __name__ == "__main__":
    main()
