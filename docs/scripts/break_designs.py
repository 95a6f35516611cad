"""The series on which `bai_perron` is measured. Most are those of `changes`."""

from functools import partial

from change_designs import CASES, Case, Noisy, mean_breaks, shifts, variance_break

STEADY = [
    CASES[name]
    for name in ("normal", "t(3)", "skewed", "GARCH", "variance break", "AR(0.95)")
]
# Each with its number of lags, which is too few.
AUTOCORRELATED = [
    (Case("AR(0.5)", Noisy(phi=0.5)), 0),
    (Case("AR(0.9)", Noisy(phi=0.9)), 0),
    (Case("ARMA(0.8, -0.4)", Noisy(phi=0.8, theta=-0.4)), 1),
]
# The test's null does not allow for these, though nothing in them breaks.
BEYOND_THE_NULL = [CASES[x] for x in ("random walk", "cycle", "ARMA(0.95, -0.7)")]
WITHOUT_BREAKS = [
    *((case, 2) for case in (*STEADY, CASES["crash"])),
    *AUTOCORRELATED,
    *((case, 2) for case in BEYOND_THE_NULL),
]
# Each is a length, what may break, and the number of series.
SETTINGS = [
    (100, "mean", 400),
    (100, "all", 250),
    (250, "mean", 400),
    (250, "all", 250),
    (2500, "mean", 100),
]
_ABRUPT = Noisy(mean=partial(shifts, sizes=[30], at=[0.4]), phi=0.8)
# Those whose breaks are counted and dated.
COUNTED = [
    *(CASES[x] for x in ("mean break of 1", "mean break of 1.5", "mean break, GARCH")),
    mean_breaks(
        "break of 2, sigma from 3 to 1",
        [2],
        errors=partial(variance_break, sigmas=(3, 1), at=0.4),
    ),
    mean_breaks("break of 3, 15 dates from the end", [3], (0.94,)),
    Case("jump of 30 in AR(0.8)", _ABRUPT, breaks={"mean": (0.4,)}),
    *(CASES[x] for x in ("two steps up", "up and down")),
    mean_breaks("three steps up of 2", [2, 2, 2], (0.25, 0.5, 0.75)),
    mean_breaks("three shifts of 2: up, down, up", [2, -2, 2], (0.25, 0.5, 0.75)),
]
