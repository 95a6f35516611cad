"""The series on which `bai_perron` is measured. Most are those of `changes`."""

from itertools import product

from change_designs import CASES, Case, Noisy, mean_breaks

STEADY = [
    CASES[name]
    for name in ("normal", "t(3)", "skewed", "GARCH", "variance break", "AR(0.95)")
]
CRASH, ARMA = CASES["crash"], CASES["ARMA(0.95, -0.7)"]
# The test's null does not allow for these, though nothing in them breaks.
BEYOND_THE_NULL = [CASES["random walk"], CASES["cycle"], CRASH, ARMA]
# Each is a length and what may break.
SETTINGS = list(product((100, 250), ("mean", "all")))
WITH_MORE_LAGS = ARMA.design(250, 8)
# Those whose breaks are counted and dated.
COUNTED = [
    *(CASES[x] for x in ("mean break of 1", "mean break of 1.5", "mean break, GARCH")),
    *(CASES[x] for x in ("two steps up", "up and down")),
    mean_breaks("three steps up of 2", [2, 2, 2], (0.25, 0.5, 0.75)),
    mean_breaks("three shifts of 2: up, down, up", [2, -2, 2], (0.25, 0.5, 0.75)),
]
# Each with its number of lags, which is too few.
AUTOCORRELATED = [
    (Case("AR(0.5)", Noisy(phi=0.5)), 0),
    (Case("AR(0.9)", Noisy(phi=0.9)), 0),
    (Case("ARMA(0.8, -0.4)", Noisy(phi=0.8, theta=-0.4)), 1),
]
