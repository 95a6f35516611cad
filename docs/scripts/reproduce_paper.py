"""Reproduce Tables 1 to 5 of Dufour and Luger (2017), and update docs/paper.md.

The published figures here and in paper_rejection_rates.csv are theirs.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from cells import Cell, Study, command_line
from common import markdown, publish, reference_growth, seed_of
from designs import LINEAR, SWITCHING, PaperDesign
from scipy.optimize import curve_fit
from scipy.special import expit
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

PAGE = "paper.md"
NSIM = 1000
# gamma_0 and gamma_1 of M, V, S and K.
TABLE_1 = {
    50: [-16.178, 8.380, -7.700, 0.879, -1.944, 8.423, -2.191, 5.106],
    100: [-23.041, 12.125, -10.923, 1.253, -1.975, 11.614, -2.101, 6.538],
    150: [-28.289, 14.961, -13.394, 1.539, -1.995, 14.128, -2.068, 7.690],
    200: [-32.719, 17.348, -15.484, 1.781, -2.012, 16.311, -2.051, 8.680],
    250: [-36.653, 19.463, -17.312, 1.992, -2.021, 18.197, -2.046, 9.597],
}
# The p-value, the four coefficients and the smallest root.
TABLE_5 = {
    "1952-1984": {
        ("lmc", "min"): [0.57, 0.31, 0.13, -0.12, -0.09, 1.50],
        ("lmc", "prod"): [0.57, 0.31, 0.13, -0.12, -0.09, 1.50],
        ("mmc", "min"): [1.00, 0.48, 0.20, -0.23, -0.16, 1.23],
        ("mmc", "prod"): [1.00, 0.38, 0.30, -0.28, -0.09, 1.32],
    },
    "1952-2010": {
        ("lmc", "min"): [0.01, 0.34, 0.12, -0.08, -0.07, 1.59],
        ("lmc", "prod"): [0.01, 0.34, 0.12, -0.08, -0.07, 1.59],
        ("mmc", "min"): [0.05, 0.43, 0.09, 0.05, 0.05, 1.33],
        ("mmc", "prod"): [0.06, 0.46, 0.08, 0.05, 0.02, 1.41],
    },
}
# Each of our runs: its name in the published file, and its options.
RUNS = {
    "LMC": ("lmc", {"method": "lmc", "reps": 99}),
    "MMC 2 s.e.": ("mmc", {"method": "mmc", "reps": 99, "n_se": 2}),
    "MMC 4 s.e.": ("mmc", {"method": "mmc", "reps": 99, "n_se": 4}),
    "CHP": (
        "chp_bootstrap",
        {"method": "chp_bootstrap", "reps": 500, "standardize": False},
    ),
}


def refit_first_level(nobs: int, draws: int = 1_000_000) -> list[float]:
    """Fit equation (16) to each moment's simulated distribution function."""
    # The null draws do not depend on the data, so any series of this length serves.
    y = np.random.default_rng(0).standard_normal(nobs)
    results = (
        AutoReg(y, 0).fit().test_markov_switching(reps=draws, rng=seed_of(f"{nobs}"))
    )
    coefficients = []
    for _, column in results.moments_null_distribution.items():
        x = np.linspace(column.min(), column.max(), 10_000)
        share = np.searchsorted(np.sort(column), x, side="right") / draws
        start = np.array([-column.mean(), 1]) * 1.8 / column.std()
        found, _ = curve_fit(lambda x, a, b: expit(a + b * x), x, share, start)
        coefficients += found.tolist()
    return coefficients


def table_1() -> str:
    """The largest relative gap to the published coefficients, for each moment."""
    refitted = [refit_first_level(nobs) for nobs in TABLE_1]
    gaps = np.abs(np.divide(refitted, list(TABLE_1.values())) - 1)
    largest = gaps.max(axis=0).reshape(4, 2).max(axis=1)
    return markdown(["", *"MVSK"], [["largest gap", *(f"{x:.1%}" for x in largest)]])


def study(designs: list[PaperDesign], series: int = NSIM) -> Study:
    cells = [
        Cell(paper.design(prefix=""), label, options, series)
        for paper in designs
        for label, (_, options) in RUNS.items()
    ]
    return Study("paper", cells)


def compare(finished: pd.DataFrame, designs: list[PaperDesign]) -> pd.DataFrame:
    """Our rates beside the published ones, and their gap in standard errors."""
    file = pd.read_csv(Path(__file__).with_name("paper_rejection_rates.csv"))
    keys = [*PaperDesign._fields, "method", "statistic"]
    published = file.fillna(0).set_index(keys)["percent"].to_dict()
    rows = []
    for paper in designs:
        found = finished[finished["design"] == paper.design(prefix="").name]
        for label, (method, _) in RUNS.items():
            for row in found[found["test"] == label].itertuples():
                ours, nsim = row.rate, row.series
                theirs = published[
                    (*paper._replace(p22=paper.p22 or 0), method, row.statistic)
                ]
                pooled = (ours * nsim + theirs * NSIM) / (nsim + NSIM)
                error = np.sqrt(pooled * (100 - pooled) * (1 / nsim + 1 / NSIM))
                gap = (ours - theirs) / error if error else 0.0
                rows.append([paper, label, row.statistic, ours, theirs, gap])
    return pd.DataFrame(
        rows, columns=["design", "run", "statistic", "ours", "paper", "gap"]
    )


def rates_table(comparison: pd.DataFrame) -> str:
    """Each statistic's mean rate in each table, beside the published one."""
    tables = [
        2 if not x.p22 else 3 if x.phi == 0.1 else 4 for x in comparison["design"]
    ]
    by_test = comparison.assign(table=tables).groupby(["run", "statistic"], sort=False)
    rows = []
    for (run, statistic), rates in by_test:
        means = rates.groupby("table")[["ours", "paper"]].mean()
        cells = [f"{x.ours:.1f} ({x.paper:.1f})" for x in means.itertuples()]
        near = (rates["gap"].abs() <= 3).sum()
        rows.append([f"{run} {statistic}", *cells, f"{near}/{len(rates)}"])
    header = ["", "no switching", "phi 0.1", "phi 0.9", "within 3 s.e."]
    return markdown(header, rows)


def table_5(sample: str, growth: pd.Series) -> str:
    test = mst.LinearityTest(AutoReg(growth, 4).fit())
    rows = []
    for (method, rule), published in TABLE_5[sample].items():
        results = getattr(test, method)(99_999, rng=seed_of(sample))
        found = [*results.ar_params.loc[rule], results.smallest_roots[rule]]
        name = f"{method.upper()} {rule}"
        texts = [f"{results.pvalues[rule]:.4f}", *(f"{x:.2f}" for x in found)]
        pairs = zip(texts, published, strict=True)
        rows.append([name, *(f"{text} ({x:.2f})" for text, x in pairs)])
    return markdown([sample, "p-value", "L1", "L2", "L3", "L4", "root"], rows)


def draw(rates: Study) -> None:
    """Tables 2 to 4 come from the finished cells; 1 and 5 are computed here."""
    if missing := rates.missing():
        sys.exit(f"{len(missing)} cells are missing. Run this script without options.")
    comparison = compare(rates.read(), LINEAR + SWITCHING)
    publish(PAGE, "tables 2 to 4", rates_table(comparison))
    publish(PAGE, "table 1", table_1())
    publish(PAGE, "table 5a", table_5("1952-1984", mst.datasets.load_hamilton_gnp()))
    if (growth := reference_growth("us_gnp_1951_2010")) is None:
        print("Skipping Table 5's second sample: MSTEST_REFERENCE_DATA is not set.")
    else:
        publish(PAGE, "table 5b", table_5("1952-2010", growth))


if __name__ == "__main__":
    everything = study(LINEAR + SWITCHING)
    command_line(__doc__, [everything], lambda: draw(everything))
