"""Measure the level and power of a test of one slope, and update size-and-power.md."""

from typing import NamedTuple

import numpy as np
from cells import LEVEL, Cell, Study, command_line
from common import markdown, publish
from designs import Design
from processes import autoregression, staying, unit_t5
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

NOBS, BURN_IN = 200, 100
TESTS = {
    "nested": {"switching": ("x1", "variance"), "null_switching": "variance"},
    "linear null": {"switching": "x1"},
}


class VolatileRegression(NamedTuple):
    """y = b x + sigma e, with an AR(0.9) regressor whose innovations are N(0, 1).

    In the volatile regime sigma is 3 instead of 1, and b is higher by `rise`.
    """

    volatile: str  # "one spell" (the middle third), "a chain" or "never"
    rise: float = 0.0
    errors: str = "normal"

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        """The rows y and x."""
        x = autoregression(0.9, rng.standard_normal(BURN_IN + nobs))[-nobs:]
        regime = (3 * np.arange(nobs) // nobs == 1) & (self.volatile == "one spell")
        if self.volatile == "a chain":
            chain = mst.MarkovSwitchingProcess(transition=staying(0.95))
            _, regime = chain.generate_sample(nobs, return_regimes=True, rng=rng)
        e = rng.standard_normal(nobs)
        if self.errors == "t(5)":
            e = unit_t5(rng, nobs)
        return np.array([(1 + self.rise * regime) * x + (1 + 2 * regime) * e, x])


def rejections(sample: np.ndarray, lags: int, **options) -> dict[str, bool]:
    y, x = sample
    test = mst.LinearityTest(AutoReg(y, lags, exog=x).fit())
    results = test.likelihood_ratio(**options)
    pvalues = {"chi-squared": results.pvalue_chi2, "simulated": results.pvalue}
    return {name: p <= LEVEL for name, p in pvalues.items() if p is not None}


def cell(process: VolatileRegression, series: int, test: str = "nested") -> Cell:
    design = Design(str(process), process, NOBS, lags=0)
    return Cell(
        design, test, {"reps": 19, "min_sigma": 0.1, **TESTS[test]}, series, rejections
    )


STUDY = Study(
    "slopes",
    [
        cell(VolatileRegression("one spell"), 400),
        cell(VolatileRegression("one spell", 0.6), 250),
        cell(VolatileRegression("a chain"), 400),
        cell(VolatileRegression("a chain", 0.6), 250),
        cell(VolatileRegression("a chain", errors="t(5)"), 200),
        cell(VolatileRegression("never"), 200),
        cell(VolatileRegression("one spell"), 100, "linear null"),
    ],
)


def draw() -> None:
    rates = STUDY.read().set_index(["design", "test", "statistic"])["rate"]
    rows = []
    for design, test, _, series, _ in STUDY.cells:
        volatile, rise, errors = design.process
        null = "variance" if test == "nested" else "linear"
        found = (
            rates.get((design.name, test, x)) for x in ("simulated", "chi-squared")
        )
        shown = ["" if rate is None else f"{rate:.1f}" for rate in found]
        rows.append([null, volatile, errors, f"{rise:g}", series, *shown])
    header = ["null", "volatile", "errors", "rise in slope", "samples"]
    table = markdown([*header, "simulated", "chi-squared"], rows, text_columns=3)
    publish("size-and-power.md", "slopes", table)


if __name__ == "__main__":
    command_line(__doc__, [STUDY], draw)
