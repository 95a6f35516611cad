"""The series on which `changes` is measured, and what truly changes in each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from designs import Design
from processes import BURN_IN, Counts, autoregression, garch, normal, regressor, unit_t5
from scipy import signal

from statsmodels_mstest._methods.changes.verdicts import ROWS

Generator = np.random.Generator
Path = Callable[[Generator, int], np.ndarray]
VARIANCE_BREAK, VARIANCE_RECURS = ROWS[:1], ROWS[:2]
SLOPE_BREAK, MEAN_BREAK, MEAN_REGIMES = ROWS[2:3], ROWS[4:5], ROWS[4:]
SLOPE_REGIMES = ROWS[2:4]


def first_after(share: float, nobs: int) -> int:
    """The first date after a break at this share of the sample."""
    return int(share * nobs)


def step(share: float, n: int, burn_in: int = 0) -> np.ndarray:
    return np.arange(n) >= burn_in + first_after(share, n - burn_in)


def chain(rng: Generator, n: int, stay: tuple[float, float]) -> np.ndarray:
    """Two states with these staying probabilities, from their long-run shares."""
    states = [int(rng.random() < (1 - stay[0]) / (2 - sum(stay)))]
    for draw in rng.random(n - 1).tolist():
        states.append(states[-1] if draw < stay[states[-1]] else 1 - states[-1])
    return np.array(states)


# Errors, with a variance of about 1. They start with the burn-in.


def unit_t3(rng, n):
    return rng.standard_t(3, n) / np.sqrt(3)


def skewed(rng, n, sign=1):
    return sign * (rng.chisquare(4, n) - 4) / np.sqrt(8)


def stochastic_volatility(rng, n):
    return np.exp(autoregression(0.95, 0.13 * normal(rng, n)) - 0.17) * normal(rng, n)


def variance_break(rng, n, sigmas=(1.3, 0.6), at=0.5, shocks=normal):
    return np.take(sigmas, step(at, n, BURN_IN)) * shocks(rng, n)


def variance_regimes(rng, n):
    return np.take((0.65, 1.6), chain(rng, n, (0.96, 0.92))) * normal(rng, n)


def seasonal_variance(rng, n):
    return np.resize([1.5, 0.8, 0.8, 0.8], n) * normal(rng, n)


strong_garch = partial(garch, alpha=0.15, beta=0.8)
leverage = partial(
    garch,
    omega=0.03,
    alpha=0.03,
    beta=0.88,
    leverage=0.12,
    shocks=partial(skewed, sign=-1),
)


# Paths of the mean.


def shifts(rng, n, sizes, at):
    return sum(size * step(share, n) for size, share in zip(sizes, at, strict=True))


def cycle(rng, n, gap=-2.5, stay=(0.95, 0.75)):
    return gap * chain(rng, n, stay)


def crash(rng, n):
    return np.r_[np.zeros(n - 18), -2, -13, 11, 1.5, np.zeros(14)]


def seasons_and_trend(rng, n):
    return np.resize([2.0, -1.0, 0.5, -1.5], n) + 0.02 * np.arange(n)


@dataclass(frozen=True)
class Noisy:
    """A path of the mean, plus ARMA(1,1) noise."""

    errors: Path = normal
    mean: Path | None = None
    phi: float = 0.3
    theta: float = 0.0

    def generate_sample(self, nobs: int, rng: Generator) -> np.ndarray:
        errors = self.errors(rng, BURN_IN + nobs)
        noise = signal.lfilter([1, self.theta], [1, -self.phi], errors)[BURN_IN:]
        return noise + self.mean(rng, nobs) if self.mean else noise


@dataclass(frozen=True)
class Drawn:
    """Any other series."""

    draw: Path

    def generate_sample(self, nobs: int, rng: Generator) -> np.ndarray:
        return self.draw(rng, nobs)


def new_phi(rng, n):
    y, phis = [0.0], np.take((0.1, 0.6), step(0.5, BURN_IN + n, BURN_IN))
    for phi, error in zip(phis, normal(rng, BURN_IN + n), strict=True):
        y.append(phi * y[-1] + error)
    return np.array(y[-n:])


def with_regressor(rng, n, slopes=(1, 1), errors=normal, mean=None):
    shocks = np.take(slopes, step(0.35, n)) * regressor(n)
    shocks += errors(rng, BURN_IN + n)[BURN_IN:]
    return autoregression(0.3, shocks) + (mean(rng, n) if mean else 0)


def poisson_autoregression(rng, n):
    counts = [2]
    for _ in range(n):
        counts.append(rng.poisson(1 + 0.6 * counts[-1]))
    return np.array(counts[1:], dtype=float)


def long_memory(rng, n):
    """Fractional noise with d = 0.3."""
    k = np.arange(1, 5 * n)
    weights = np.cumprod(np.r_[1, (k - 0.7) / k])
    return signal.fftconvolve(normal(rng, 6 * n - 1), weights, "valid")


def switching_slope(rng, n, rise, errors=normal):
    """The series and its regressor, as columns. The slope is 0.8, or 0.8 + `rise`."""
    x = 2 * autoregression(0.5, normal(rng, n))
    slopes = 0.8 + rise * chain(rng, n, (0.9, 0.9))
    return np.c_[slopes * x + errors(rng, BURN_IN + n)[BURN_IN:], x]


def on_random_walks(rng, n):
    return np.c_[normal(rng, n), rng.standard_normal((n, 10)).cumsum(axis=0)]


def predictive(rng, n):
    """Returns, and the last value of a persistent predictor that they move."""
    returns = normal(rng, BURN_IN + n)
    x = autoregression(0.98, 0.31 * normal(rng, BURN_IN + n) - 0.95 * returns)
    return np.c_[returns[-n:], x[-n - 1 : -1]]


class Case(NamedTuple):
    """A kind of series. `false` names the rows whose nulls it breaks."""

    name: str
    process: Any
    false: tuple[str, ...] = ()
    breaks: dict[str, tuple[float, ...]] | None = None  # by part, as shares
    model: Callable[[int], dict[str, Any]] | None = None  # AutoReg's, for a length
    excluded: tuple[int, ...] = ()
    shape: tuple[int, int] = (250, 2)  # its usual length and lags

    def design(self, nobs: int | None = None, lags: int | None = None) -> Design:
        nobs, lags = nobs or self.shape[0], self.shape[1] if lags is None else lags
        name = f"{self.name}, T = {nobs}, {lags} lags"
        return Design(name, self.process, nobs, lags, self.model and self.model(nobs))


def mean_breaks(name, sizes, at=(0.4,), errors=normal, false=()):
    process = Noisy(errors, partial(shifts, sizes=sizes, at=at))
    rows = MEAN_BREAK if len(at) == 1 else MEAN_REGIMES
    return Case(name, process, (*false, *rows), {"mean": at})


THIRDS = (1 / 3, 2 / 3)
STEADY = [
    Case("normal", Noisy()),
    Case("t(3)", Noisy(unit_t3)),
    Case("skewed", Noisy(skewed)),
    Case("crash", Noisy(mean=crash)),
    Case("ARMA(0.95, -0.7)", Noisy(phi=0.95, theta=-0.7)),
    Case("MA(-0.8)", Noisy(phi=0, theta=-0.8)),
    Case("AR(0.95)", Noisy(phi=0.95)),
    Case("random walk", Noisy(phi=1)),
]
VOLATILE = [
    Case("GARCH", Noisy(strong_garch), VARIANCE_RECURS),
    Case("leverage", Noisy(leverage), VARIANCE_RECURS),
    Case("stochastic volatility", Noisy(stochastic_volatility), VARIANCE_RECURS),
    Case("variance break", Noisy(variance_break), VARIANCE_BREAK, {"variance": (0.5,)}),
    Case("variance regimes", Noisy(variance_regimes), VARIANCE_RECURS),
]
MOVING = [
    mean_breaks("mean break of 1", [1]),
    mean_breaks("mean break of 1.5", [1.5]),
    mean_breaks("mean break of 4", [4]),
    mean_breaks("mean break, GARCH", [1.5], errors=strong_garch, false=VARIANCE_RECURS),
    mean_breaks(
        "mean and variance break", [1.5], errors=variance_break, false=VARIANCE_BREAK
    ),
    mean_breaks("two steps up", [1.5, 1.5], THIRDS),
    mean_breaks("up and down", [1.5, -1.5], THIRDS),
    Case("cycle", Noisy(mean=cycle), MEAN_REGIMES),
    Case("cycle, GARCH", Noisy(strong_garch, cycle), VARIANCE_RECURS + MEAN_REGIMES),
    Case(
        "cycle, variance break",
        Noisy(variance_break, cycle),
        VARIANCE_BREAK + MEAN_REGIMES,
    ),
    Case("slope break", Drawn(new_phi), SLOPE_BREAK, {"slopes": (0.5,)}),
]
# The test's constants were chosen on series like these.
MAIN = [*STEADY, *VOLATILE, *MOVING]
CASES = {case.name: case for case in MAIN}
# Those whose true nulls are measured at other lengths and lags too.
ACROSS_SHAPES = [
    *STEADY,
    *VOLATILE,
    *(CASES[name] for name in ("mean break of 1.5", "cycle")),
]
SHAPES = (2500, 1), (1000, 4), (100, 1), (100, 12)  # lengths and lags


def _exog(nobs):
    return {"exog": regressor(nobs)[:, None]}


def _dummies(nobs):
    dummies = [step(0.6, nobs), step(0.96, nobs), np.arange(nobs) == nobs // 5]
    return {"exog": np.column_stack([regressor(nobs), *dummies])}


_late_shift = partial(shifts, sizes=[1.5], at=[0.7])
# No constant was chosen on these.
FRESH = [
    Case(
        "regressor, t(5) GARCH",
        Drawn(partial(with_regressor, errors=partial(garch, shocks=unit_t5))),
        VARIANCE_RECURS,
        model=_exog,
    ),
    Case(
        "regressor and dummies, skewed",
        Drawn(partial(with_regressor, errors=skewed)),
        model=_dummies,
    ),
    Case(
        "regressor's slope 1 to 1.5",
        Drawn(partial(with_regressor, slopes=(1, 1.5))),
        SLOPE_BREAK,
        {"slopes": (0.35,)},
        _exog,
    ),
    Case(
        "the same, and a later mean break",
        Drawn(partial(with_regressor, slopes=(1, 1.5), mean=_late_shift)),
        SLOPE_BREAK + MEAN_BREAK,
        {"slopes": (0.35,), "mean": (0.7,)},
        _exog,
    ),
    Case(
        "regressor, cycle",
        Drawn(partial(with_regressor, mean=cycle)),
        MEAN_REGIMES,
        model=_exog,
    ),
    Case(
        "seasons and trend, t(5)",
        Noisy(unit_t5, seasons_and_trend, phi=0.6),
        model=lambda nobs: {"trend": "ct", "seasonal": True, "period": 4},
    ),
    Case("seasonal variance", Noisy(seasonal_variance), VARIANCE_RECURS),
    Case(
        "exclusions, ARMA(0.9, -0.5)",
        Noisy(phi=0.9, theta=-0.5),
        excluded=(30, 31, 77, *range(120, 140), 200),
    ),
    Case(
        "exclusions, mean break",
        Noisy(mean=_late_shift),
        MEAN_BREAK,
        {"mean": (0.7,)},
        excluded=(30, 31, 77, *range(120, 140), 200),
    ),
    Case(
        "rounded to half a sigma",
        Drawn(lambda rng, n: np.round(2 * Noisy(phi=0.6).generate_sample(n, rng))),
    ),
    Case("Poisson(2) counts", Drawn(lambda rng, n: rng.poisson(2, n).astype(float))),
    Case(
        "early fall in t(5) variance",
        Noisy(partial(variance_break, sigmas=(2, 1), at=0.15, shocks=unit_t5)),
        VARIANCE_BREAK,
        {"variance": (0.15,)},
    ),
    Case(
        "long spells, gap 2",
        Noisy(mean=partial(cycle, gap=2, stay=(0.97, 0.95))),
        MEAN_REGIMES,
    ),
]


def _long(name, gap, errors=normal):
    mean = partial(cycle, gap=gap, stay=(0.95, 0.9))
    return Case(name, Noisy(errors, mean, phi=0), MEAN_REGIMES, shape=(2500, 1))


def _slope(name, rise, errors=normal, false=()):
    process = Drawn(partial(switching_slope, rise=rise, errors=errors))
    return Case(name, process, false or SLOPE_REGIMES * bool(rise), shape=(200, 0))


# What the mean's fitted model and the larger linear model are there for.
FITTED = [
    _long("regimes 4 apart", 4),
    _long("regimes 4 apart, skewed", 4, skewed),
    _long("regimes 6 apart", 6),
    Case("cycle, skewed", Noisy(skewed, cycle), MEAN_REGIMES, shape=(250, 1)),
    Case("cycle, t(3)", Noisy(unit_t3, cycle), MEAN_REGIMES, shape=(250, 1)),
    _slope("constant slope", 0),
    _slope("constant slope, t(3)", 0, unit_t3),
    _slope("constant slope, skewed", 0, skewed),
    _slope("constant slope, GARCH", 0, strong_garch, VARIANCE_RECURS),
    _slope("slope switches by 0.4", 0.4),
    _slope("slope switches by 1.2", 1.2),
    Case("unmodelled seasons and trend", Noisy(mean=seasons_and_trend)),
    Case("feedback", Drawn(predictive), shape=(200, 0)),
]
# Where the test is known to be weak.
HARD = [
    Case("ARMA(0.98, -0.85)", Noisy(phi=0.98, theta=-0.85)),
    Case("random walk, t(3) steps", Noisy(unit_t3, phi=1)),
    Case("ten random walks as regressors", Drawn(on_random_walks)),
    Case("long memory", Drawn(long_memory)),
    Case("Poisson autoregression", Drawn(poisson_autoregression), VARIANCE_RECURS),
    Case("survivors plus arrivals", Counts(0.6), VARIANCE_RECURS),
    Case(
        "errors 90% zeros", Noisy(lambda rng, n: (rng.random(n) < 0.1) * normal(rng, n))
    ),
    Case("Poisson(0.1) counts", Drawn(lambda rng, n: rng.poisson(0.1, n) * 1.0)),
]
# Those in the manual's table.
SHOWN = (
    "normal",
    "t(3)",
    "ARMA(0.95, -0.7)",
    "unmodelled seasons and trend",
    "feedback",
    "GARCH",
    "variance break",
    "slope break",
    "slope switches by 0.4",
    "mean break of 1.5",
    "cycle",
    "cycle, GARCH",
    "regimes 4 apart",
)
