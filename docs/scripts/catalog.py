"""The studies of size and power: which test runs on which design, and how often."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import break_designs
import change_designs
import designs
import shift_designs
import trials
from cells import Cell, Study
from designs import (
    LASTING,
    LENGTHS,
    PHIS,
    PHIS_AND_LENGTHS,
    SWITCHING,
    Design,
    linear,
    with_lags,
    with_trend,
)
from ratio_studies import FEW_REPS, likelihood, maximized, ratios, regimes, var
from scipy import stats

QUICK = {
    "lmc": {"method": "lmc"},
    "mmc": {"method": "mmc"},
    "mmc stationary": {"method": "mmc", "region": "stationary"},
    "chp": {"method": "chp_bootstrap"},
    "perm": {"method": "permutation"},
    "lmc t(5)": {"method": "lmc", "dist": stats.t(5)},
    "lmc t": {"method": "lmc", "dist": "t"},
    "mmc t": {"method": "mmc", "dist": "t"},
}
COMMON_LAWS = ("normal", "t(5)", "t(3)", "chi2(4)", "outlier", "GARCH", "crash")
TREND_LAWS = ("normal", "t(3)", "chi2(4)", "outlier", "counts", "90% zeros", "Cauchy")
IID_LAWS = ("t(3)", "chi2(4)", "counts", "count series", "outlier", "crash")
GARCH_LAWS = ("GARCH", "GARCH-t(5)", "ARCH(1)", "leverage")


def cell(design: Design, test: str, series: int) -> Cell:
    return Cell(design, test, QUICK[test] | {"reps": 99}, series)


def changes() -> Iterator[Cell]:
    def rows(case: change_designs.Case, series: int, *shape: int) -> Cell:
        trial = partial(trials.what_changes, case=case)
        return Cell(case.design(*shape), "changes", {"reps": FEW_REPS}, series, trial)

    for case in change_designs.FITTED + change_designs.MAIN:
        series = 500 if case.name in change_designs.SHOWN else 300
        yield rows(case, 150 if case.shape[0] > 1000 else series)
    for shape, case in product(change_designs.SHAPES, change_designs.ACROSS_SHAPES):
        yield rows(case, 60 if shape[0] >= 1000 else 200, *shape)
    yield from (rows(case, 200) for case in change_designs.HARD + change_designs.FRESH)
    for plain in shift_designs.PLAIN:
        yield Cell(plain.design, "verdicts", {"reps": FEW_REPS}, 200, trials.verdicts)


def breaks() -> Iterator[Cell]:
    cases = product(break_designs.SETTINGS, break_designs.WITHOUT_BREAKS)
    for (nobs, breaking, series), (case, lags) in cases:
        options = {"method": "bai_perron", "reps": FEW_REPS, "breaking": breaking}
        yield Cell(case.design(nobs, lags), f"bai_perron {breaking}", options, series)
    for case in break_designs.COUNTED:
        trial = partial(trials.counted_breaks, case=case)
        yield Cell(case.design(), "bai_perron mean", {"reps": FEW_REPS}, 400, trial)


def hansen() -> Iterator[Cell]:
    def rows(design: Design, series: int, switching: tuple = ("mean",)) -> Cell:
        name = " ".join(["hansen", *switching]).removesuffix(" mean")
        options = {"method": "hansen", "reps": 99, "switching": switching}
        return Cell(design, name, options, series)

    for phi, nobs in PHIS_AND_LENGTHS:
        yield rows(linear("normal", phi, nobs), 600 if nobs == 100 else 200)
    for switching in ("mean", "variance"), ("variance",):
        yield rows(linear("normal", 0.1, 100), 300, switching)
    yield from (rows(linear(law, 0.1, 100), 100) for law in COMMON_LAWS[1:])
    yield from (rows(paper.design(), 100) for paper in SWITCHING if paper.nobs == 100)


def omnibus() -> Iterator[Cell]:
    every, robust = ("normal", "iid", "garch"), ("iid", "garch")

    def rows(design: Design, series: int, errors: tuple[str, ...] = every) -> Cell:
        return Cell(design, "omnibus", {"reps": 99, "errors": errors}, series)

    # The figure's cells run all rows, to show also where each one fails.
    needed = {"normal": every} | dict.fromkeys(IID_LAWS, robust)
    for nobs in LENGTHS:
        for law, phi in product(("normal", *IID_LAWS, *GARCH_LAWS), PHIS):
            in_figure = nobs == 100 and law in COMMON_LAWS
            errors = every if in_figure else needed.get(law, ("garch",))
            yield rows(linear(law, phi, nobs), 1000, errors)
        yield from (rows(p.design(), 500) for p in SWITCHING if p.nobs == nobs)

    yield from (rows(linear("t(5)", phi, 100), 250) for phi in PHIS)
    for phi, nobs in PHIS_AND_LENGTHS:
        yield rows(with_trend(linear("normal", phi, nobs)), 500)
        yield rows(with_trend(linear("t(3)", phi, nobs)), 500, robust)
        yield rows(linear("stochastic volatility", phi, nobs), 500, robust)
    yield from (rows(paper.with_t5_errors(), 250, robust) for paper in LASTING)
    yield from (rows(with_lags(p.design(), 4), 250) for p in LASTING if p.nobs == 100)
    yield from (rows(design, 250) for design in designs.BEYOND_THE_PAPER)
    yield from (rows(with_lags(linear("normal", phi, 100), 4), 500) for phi in PHIS)
    yield rows(designs.LINEAR_MONTHLY, 250)
    yield rows(designs.RANDOM_WALK, 1000)
    default = {"method": "omnibus", "reps": 999, "errors": ("normal", "iid")}
    for paper in SWITCHING:
        if paper.nobs == 100:
            yield Cell(paper.design(), "omnibus 999", default, 500)


def _quick_series_for_size(test: str, law: str) -> int:
    if law == "crash":
        return 1000 if test == "perm" else 200
    if test == "mmc stationary":
        return 500 if law == "normal" else 100
    if test == "mmc t":
        return 2000 if law in ("normal", "t(5)", "t(3)") else 250
    return 2000 if test in ("lmc", "perm", "lmc t(5)") else 400


def quick() -> Iterator[Cell]:
    for law, test, (phi, nobs) in product(COMMON_LAWS, QUICK, PHIS_AND_LENGTHS):
        yield cell(linear(law, phi, nobs), test, _quick_series_for_size(test, law))
    for test, paper in product(QUICK, SWITCHING):
        series = {"lmc": 1000, "perm": 2000 if paper.p22 == 0.9 else 1000}
        yield cell(paper.design(), test, series.get(test, 200))
    yield from (cell(paper.with_t5_errors(), "perm", 250) for paper in LASTING)
    for law, (phi, nobs) in product(TREND_LAWS, PHIS_AND_LENGTHS):
        yield cell(with_trend(linear(law, phi, nobs)), "perm", 1000)
    for design, test in product(designs.BEYOND_THE_PAPER, ("lmc", "chp", "perm")):
        yield cell(design, test, 250)
    yield cell(designs.RANDOM_WALK, "lmc", 2000)


STUDIES = [
    Study(cells.__name__, list(cells()))
    for cells in (
        changes,
        breaks,
        omnibus,
        quick,
        ratios,
        hansen,
        likelihood,
        regimes,
        maximized,
        var,
    )
]
