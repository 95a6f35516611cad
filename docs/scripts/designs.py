"""The designs: a process, its length, and the model that is tested on it.

A design's name gives its seed, so a new name means new series.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from processes import (
    Counts,
    Crash,
    DrivenRegimes,
    Linear,
    LinearVAR,
    Regression,
    Switching,
    regressor,
    staying,
    var_parameters,
)
from scipy import stats

PHIS, LENGTHS = (0.1, 0.9), (100, 200)
PHIS_AND_LENGTHS = list(product(PHIS, LENGTHS))
# The number of series, and their length.
VAR_SHAPES = list(product((2, 3), LENGTHS))


class Design(NamedTuple):
    """`model` holds the arguments of AutoReg other than the lags."""

    name: str
    process: Any
    nobs: int
    lags: int = 1
    model: dict[str, Any] | None = None


class PaperDesign(NamedTuple):
    """An AR(1) of Dufour and Luger's section 4. Without shifts it is linear."""

    phi: float
    delta_mu: int
    delta_sigma: int
    p22: float | None
    nobs: int

    @property
    def shifts(self) -> tuple[int, int]:
        return self.delta_mu, self.delta_sigma

    def design(self, prefix: str = "power ", dist: Any = "normal") -> Design:
        regimes = self.p22 and {
            "mu": [0, self.delta_mu],
            "sigma": [1, 1 + self.delta_sigma],
            "transition": [[0.9, 0.1], [1 - self.p22, self.p22]],
        }
        fields = ", ".join(f"{key}={value}" for key, value in self._asdict().items())
        process = Switching(dist, ar=[self.phi], **(regimes or {}))
        return Design(f"{prefix}Design({fields})", process, self.nobs)

    def with_t5_errors(self) -> Design:
        return self.design("power with t(5) errors ", stats.t(5))


SHIFTS = {"mean": (2, 0), "variance": (0, 1), "both": (2, 1)}
LINEAR = [PaperDesign(phi, 0, 0, None, nobs) for phi, nobs in PHIS_AND_LENGTHS]
SWITCHING = [
    PaperDesign(phi, *shifts, p22, nobs)
    for phi, shifts, p22, nobs in product(
        PHIS, SHIFTS.values(), (0.9, 0.5, 0.1), LENGTHS
    )
]
LASTING = [paper for paper in SWITCHING if paper.p22 == 0.9]


def lasting(kind: str, phi: float) -> Design:
    return PaperDesign(phi, *SHIFTS[kind], 0.9, 100).design()


def linear(law: str, phi: float, nobs: int) -> Design:
    """No regimes. `law` is one of LAWS, or "crash" or "count series"."""
    special = {"crash": Crash, "count series": Counts}
    process = special[law](phi) if law in special else Linear(phi, law)
    return Design(f"{process} {nobs}", process, nobs)


RANDOM_WALK = linear("normal", 1.0, 150)


def with_trend(design: Design) -> Design:
    return design._replace(name=f"{design.name} with a trend", model={"trend": "ct"})


def with_lags(design: Design, lags: int) -> Design:
    return design._replace(name=f"{design.name} with {lags} lags", lags=lags)


def switching(name: str, nobs: int, lags: int = 1, **parameters: Any) -> Design:
    return Design(f"{name}, T = {nobs}", Switching(**parameters), nobs, lags)


def regression(name: str, slopes: tuple[float, float]) -> Design:
    model = {"exog": regressor(100)[:, None]}
    return Design(f"{name}, T = 100", Regression(slopes), 100, model=model)


def linear_var(n_series: int, nobs: int, df: int | None = None) -> Design:
    name = f"{n_series} linear series, {f't({df})' if df else 'normal'}, T = {nobs}"
    return Design(name, LinearVAR(n_series, df), nobs)


def switching_var(n_series: int, nobs: int, kind: str) -> Design:
    ar, cov = var_parameters(n_series)
    delta_mu, delta_sigma = SHIFTS[kind]
    return switching(
        f"{n_series} series, switching {kind}",
        nobs,
        mu=np.outer([0, delta_mu], np.ones(n_series)),
        cov=[cov, (1 + delta_sigma) ** 2 * cov],
        ar=[ar],
        transition=staying(0.9),
    )


_MONTHLY = {"lags": 12, "ar": [0.2, 0.1, 0.1, *[0] * 8, -0.15]}
LINEAR_MONTHLY = switching("linear, 12 lags", 360, **_MONTHLY)
BEYOND_THE_PAPER = [
    # A switching mean and four lags, as fitted to load_hamilton_gnp().
    switching(
        "Hamilton's estimates, 4 lags",
        135,
        lags=4,
        mu=[-0.36, 1.16],
        sigma=0.77,
        ar=[0.01, -0.06, -0.25, -0.21],
        transition=[[0.755, 0.245], [0.096, 0.904]],
    ),
    switching(
        "long spells, mean", 200, mu=[0, 1.5], ar=[0.3], transition=staying(0.98)
    ),
    switching(
        "long spells, variance", 200, sigma=[1, 2], ar=[0.3], transition=staying(0.98)
    ),
    switching("three means", 200, mu=[-2, 0, 2], ar=[0.3], transition=staying(0.9, 3)),
    switching(
        "monthly recessions, 12 lags",
        360,
        mu=[0, -2],
        sigma=[1, 1.5],
        transition=[[0.98, 0.02], [0.1, 0.9]],
        **_MONTHLY,
    ),
]

FIXED_SLOPE = regression("a slope of 1", (1, 1))
SWITCHING_SLOPE = regression("slopes of 0 and 1.5", (0, 1.5))
SWITCHING_AR = switching(
    "AR coefficients of 0 and 0.8", 100, ar=[[0], [0.8]], transition=staying(0.95)
)
SWITCHING_INTERCEPT = switching(
    "intercepts of 0 and 2",
    100,
    mu=[0, 2],
    ar=[0.5],
    transition=staying(0.9),
    form="intercept",
)
DRIVEN_REGIMES = Design("regimes driven by a regressor, T = 100", DrivenRegimes(), 100)
# By their true number of regimes.
REGIMES = {
    1: switching("one regime", 100, ar=[0.3]),
    2: switching("means of 0 and 3", 100, mu=[0, 3], ar=[0.3], transition=staying(0.9)),
    3: switching(
        "means of 0, 3 and 6", 100, mu=[0, 3, 6], ar=[0.3], transition=staying(0.9, 3)
    ),
}
