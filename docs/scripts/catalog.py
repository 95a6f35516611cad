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
from processes import regressor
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
RATIOS = {
    "LR": {"method": "likelihood_ratio"},
    "LR mean": {"method": "likelihood_ratio", "switching": "mean"},
}
# Further options of likelihood_ratio.
MODELS = {
    "LR ar": {"switching": ("mean", "ar")},
    "LR exog": {"switching": ("mean", "exog")},
    "LR intercept": {"switching": "mean", "form": "intercept"},
    "LR tvtp": {"switching": "mean", "exog_tvtp": regressor(100)[:, None]},
    "LR iid": {"errors": "iid"},
    "LR ar iid": {"switching": ("mean", "ar"), "errors": "iid"},
}
# The fewest that can reject at 5%, for the tests that fit a model to each one.
FEW_REPS = 19

COMMON_LAWS = ("normal", "t(5)", "t(3)", "chi2(4)", "outlier", "GARCH", "crash")
TREND_LAWS = ("normal", "t(3)", "chi2(4)", "outlier", "counts", "90% zeros", "Cauchy")
IID_LAWS = ("t(3)", "chi2(4)", "counts", "count series", "outlier", "crash")
GARCH_LAWS = ("GARCH", "GARCH-t(5)", "ARCH(1)", "leverage")


def cell(design: Design, test: str, series: int) -> Cell:
    return Cell(design, test, (QUICK | RATIOS)[test] | {"reps": 99}, series)


def changes() -> Iterator[Cell]:
    def rows(case: change_designs.Case, series: int, *shape: int) -> Cell:
        trial = partial(trials.what_changes, case=case)
        return Cell(case.design(*shape), "changes", {"reps": FEW_REPS}, series, trial)

    for case in change_designs.FITTED + change_designs.MAIN:
        series = 200 if case.name in change_designs.SHOWN else 100
        yield rows(case, 40 if case.shape[0] > 1000 else series)
    for shape, case in product(change_designs.SHAPES, change_designs.ACROSS_SHAPES):
        yield rows(case, 20 if shape[0] >= 1000 else 40, *shape)
    yield from (rows(case, 60) for case in change_designs.HARD + change_designs.FRESH)
    for plain in shift_designs.PLAIN:
        yield Cell(plain.design, "verdicts", {"reps": FEW_REPS}, 40, trials.verdicts)


def breaks() -> Iterator[Cell]:
    cases = product(break_designs.SETTINGS, break_designs.WITHOUT_BREAKS)
    for (nobs, breaking, series), (case, lags) in cases:
        options = {"method": "bai_perron", "reps": FEW_REPS, "breaking": breaking}
        yield Cell(case.design(nobs, lags), f"bai_perron {breaking}", options, series)
    for case in break_designs.COUNTED:
        trial = partial(trials.counted_breaks, case=case)
        yield Cell(case.design(), "bai_perron mean", {"reps": FEW_REPS}, 500, trial)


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


def ratios() -> Iterator[Cell]:
    """The likelihood ratio, on the designs of the quick tests."""
    for test, (phi, nobs) in product(RATIOS, PHIS_AND_LENGTHS):
        yield cell(linear("normal", phi, nobs), test, 500 if test == "LR" else 200)
    for law, test, phi in product(COMMON_LAWS[1:], RATIOS, PHIS):
        if phi == 0.1 or (test == "LR" and law != "crash"):
            yield cell(linear(law, phi, 100), test, 100)
    for test, paper in product(RATIOS, SWITCHING):
        if paper.nobs == 100 and not (test == "LR mean" and paper.delta_sigma):
            yield cell(paper.design(), test, {"LR": 500, "LR mean": 250}.get(test, 200))
    yield cell(designs.RANDOM_WALK, "LR", 200)


def likelihood() -> Iterator[Cell]:
    """The likelihood ratio's other models, and its other null."""

    def ratio(design: Design, test: str, series: int) -> Cell:
        options = {"method": "likelihood_ratio", "reps": FEW_REPS} | MODELS[test]
        return Cell(design, test, options, series)

    for test, phi in product(("LR ar", "LR intercept"), PHIS):
        yield ratio(linear("normal", phi, 100), test, 500)
    yield ratio(designs.FIXED_SLOPE, "LR exog", 500)
    for law, phi in product(("t(3)", "chi2(4)", "normal"), PHIS):
        yield ratio(linear(law, phi, 100), "LR iid", 500)
    yield ratio(linear("normal", 0.1, 100), "LR tvtp", 1000)
    yield ratio(linear("t(3)", 0.1, 100), "LR ar iid", 500)

    yield ratio(designs.SWITCHING_AR, "LR ar", 200)
    yield ratio(designs.SWITCHING_AR, "LR ar iid", 200)
    yield ratio(designs.SWITCHING_SLOPE, "LR exog", 200)
    yield ratio(designs.SWITCHING_INTERCEPT, "LR intercept", 200)
    yield ratio(designs.DRIVEN_REGIMES, "LR tvtp", 100)
    for kind in designs.SHIFTS:
        yield ratio(designs.lasting(kind, 0.1), "LR iid", 200)


def regimes() -> Iterator[Cell]:
    """Two regimes against three, and the choice of their number."""

    def one_more(design: Design, series: int, variance: bool = False) -> Cell:
        options = {"reps": FEW_REPS, "switching_variance": variance}
        test = "2 against 3" + ("" if variance else " mean")
        return Cell(design, test, options, series, trials.two_against_three)

    yield one_more(designs.REGIMES[2], 300)
    for k, series in {1: 200, 2: 150, 3: 100}.items():
        options = {"reps": FEW_REPS, "max_regimes": 4, "switching": "mean"}
        design = designs.REGIMES[k]
        yield Cell(design, "select_regimes", options, series, trials.number_of_regimes)
    yield one_more(designs.lasting("both", 0.1), 300, variance=True)
    yield one_more(designs.REGIMES[3], 100)


def maximized() -> Iterator[Cell]:
    """The maximized likelihood ratio, beside the local one."""
    options = {"reps": FEW_REPS, "region": "box"}
    for phi in (0.9, 0.99):
        yield Cell(linear("normal", phi, 100), "LR box", options, 500, trials.maximized)
    design = designs.lasting("both", 0.9)
    yield Cell(design, "LR box", options, 100, trials.maximized)


def var() -> Iterator[Cell]:
    tests = {
        "VAR lmc": {"method": "lmc"},
        "VAR LR": {"method": "likelihood_ratio"},
        "VAR LR mean": {"method": "likelihood_ratio", "switching": "mean"},
        "VAR LR iid": {"method": "likelihood_ratio", "errors": "iid"},
    }

    def vector(design: Design, test: str, series: int) -> Cell:
        options = tests[test] | {"reps": FEW_REPS}
        return Cell(design, test, options, series, trials.several_series)

    shapes = designs.VAR_SHAPES
    for shape in shapes:
        yield vector(designs.linear_var(*shape), "VAR lmc", 2000)
        yield vector(designs.linear_var(*shape), "VAR LR", 300)
    for shape in shapes:
        yield vector(designs.linear_var(*shape), "VAR LR mean", 300)
        yield vector(designs.switching_var(*shape, "mean"), "VAR LR mean", 80)
        yield vector(designs.linear_var(*shape, df=5), "VAR LR iid", 200)
    for shape, kind in product(shapes, ("mean", "variance")):
        yield vector(designs.switching_var(*shape, kind), "VAR lmc", 500)
        yield vector(designs.switching_var(*shape, kind), "VAR LR", 80)
    for kind in ("mean", "variance"):
        yield vector(designs.switching_var(2, 100, kind), "VAR LR iid", 80)
    for test in ("VAR lmc", "VAR LR"):
        yield vector(designs.linear_var(2, 100, df=5), test, 100)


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
