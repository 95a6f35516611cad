"""Measure the exact tests' level and power, and update the tables of docs/exact.md."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from catalog import QUICK, STUDIES
from cells import Cell, Study, command_line
from common import markdown, publish, reference_growth, seed_of
from designs import PHIS, SHIFTS, SWITCHING, PaperDesign, linear, with_lags
from rate_tables import number, span
from rates import Rates, Row
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

PAGE = "exact.md"
METHODS = {"omnibus": "omnibus", "chp": "chp_bootstrap", "lmc": "lmc"}
# The paper's own designs have been run with the other tests already.
LEVEL_100 = [linear("normal", phi, 100) for phi in PHIS]
POWER_100 = [paper.design() for paper in SWITCHING if paper.nobs == 100]
LEVEL_25 = [linear("normal", phi, 25) for phi in (1.0, 1.05)]
LEVEL_12_LAGS = [with_lags(linear("normal", 0.9, 250), 12)]
POWER_12_LAGS = [
    with_lags(PaperDesign(0.1, *shifts, 0.9, 250).design(), 12)
    for shifts in SHIFTS.values()
]


def cells() -> Iterator[Cell]:
    counts = [
        (LEVEL_100, 2000, False),
        (POWER_100, 500, False),
        (LEVEL_25, 2000, True),
        (LEVEL_12_LAGS, 1000, True),
        (POWER_12_LAGS, 300, True),
    ]
    as_given = {"omnibus": {"errors": "normal", "augment": False}}
    for designs, series, with_bootstrap in counts:
        for design in designs:
            for test, method in METHODS.items():
                options = {"method": method, "reps": 99}
                yield Cell(design, f"{test} exact", options | {"exact": True}, series)
                if with_bootstrap:
                    yield Cell(design, test, options | as_given.get(test, {}), series)
    for design in LEVEL_25:
        for test in ("mmc", "mmc stationary"):
            yield Cell(design, test, QUICK[test] | {"reps": 99}, 500)


STUDY = Study("exact", list(cells()))


def level_and_power(rates: Rates) -> str:
    rows = []
    for test, method in METHODS.items():
        statistic = "normal" if test == "omnibus" else None
        rows.append(Row(f"{method}(exact=True)", f"{test} exact"))
        rows.append(Row(f"{method}: normal" if statistic else method, test, statistic))
    rows += [Row("mmc", "mmc"), Row('mmc(region="stationary")', "mmc stationary")]
    levels, powers = (LEVEL_100, LEVEL_25, LEVEL_12_LAGS), (POWER_100, POWER_12_LAGS)
    lines = [
        [
            row.markdown,
            *(span(rates.each(row, designs), ".1f") for designs in levels),
            *(number(rates.mean(row, designs)) for designs in powers),
        ]
        for row in rows
    ]
    paper = pd.read_csv(Path(__file__).with_name("paper_rejection_rates.csv"))
    paper = paper.query("method == 'mmc' and statistic == 'prod' and nobs == 100")
    level, power = (paper["percent"][paper["p22"].isna() == x] for x in (True, False))
    lines.append(
        ["the paper's MMC", span([*level], ".1f"), "", "", number(power.mean()), ""]
    )
    header = ["level", "level, T=25", "level, 12 lags", "power", "power, 12 lags"]
    return markdown(["test", *header], lines)


def us_output(samples: dict[str, pd.Series]) -> str:
    lines = []
    for name, growth in samples.items():
        test, seed = mst.LinearityTest(AutoReg(growth, 4).fit()), seed_of(name)
        methods = {method: {"reps": 9999} for method in reversed(METHODS.values())}
        pvalues = test.report(methods, exact=True, rng=seed).pvalues
        lines.append([name, *(f"{p:.2f}" if p > 0.01 else f"{p:.4f}" for p in pvalues)])
    return markdown(["sample", *(f"`{row}`" for _, row in pvalues.index)], lines)


def draw() -> None:
    publish(PAGE, "level and power", level_and_power(Rates([*STUDIES, STUDY])))
    if (growth := reference_growth("us_gnp_1951_2010")) is None:
        print("Skipping US GNP: MSTEST_REFERENCE_DATA is not set.")
        return
    samples = {"1952-1984": mst.datasets.load_hamilton_gnp(), "1952-2010": growth}
    publish(PAGE, "us output", us_output(samples))


if __name__ == "__main__":
    command_line(__doc__, [STUDY], draw)
