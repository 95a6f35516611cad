"""The simulated series. Each process has a ``generate_sample(nobs, rng=)``."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from common import seed_of
from scipy import signal

import statsmodels_mstest as mst

BURN_IN = 200


def autoregression(phi: float, errors: np.ndarray) -> np.ndarray:
    return signal.lfilter([1], [1, -phi], errors, axis=0)


def normal(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.standard_normal(n)


def unit_t5(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.standard_t(5, n) * np.sqrt(3 / 5)


def outlier(rng: np.random.Generator, n: int) -> np.ndarray:
    errors = rng.standard_normal(n)
    errors[rng.integers(BURN_IN + 1, n)] = 10
    return errors


def garch(rng, n, omega=0.05, alpha=0.1, beta=0.85, leverage=0.0, shocks=normal):
    """GARCH(1,1) errors. A negative one adds `leverage` to alpha."""
    errors, variance = [], 1.0
    for shock in shocks(rng, n).tolist():
        errors.append(shock * variance**0.5)
        weight = alpha + leverage * (shock < 0)
        variance = omega + weight * errors[-1] ** 2 + beta * variance
    return np.array(errors)


def stochastic_volatility(rng: np.random.Generator, n: int) -> np.ndarray:
    log_variance = autoregression(0.95, 0.25 * rng.standard_normal(n))
    return np.exp(log_variance / 2) * rng.standard_normal(n)


LAWS = {
    "normal": normal,
    "t(5)": lambda rng, n: rng.standard_t(5, n),
    "t(3)": lambda rng, n: rng.standard_t(3, n),
    "chi2(4)": lambda rng, n: rng.chisquare(4, n) - 4,
    "outlier": outlier,
    "counts": lambda rng, n: rng.poisson(1, n) - 1,
    "90% zeros": lambda rng, n: (rng.random(n) < 0.1) * rng.standard_normal(n),
    "Cauchy": lambda rng, n: rng.standard_cauchy(n),
    "GARCH": garch,
    "GARCH-t(5)": partial(garch, shocks=unit_t5),
    "ARCH(1)": partial(garch, omega=0.5, alpha=0.5, beta=0),
    "leverage": partial(garch, alpha=0.02, leverage=0.16),
    "stochastic volatility": stochastic_volatility,
}


@dataclass(frozen=True)
class Linear:
    """An AR(1) without regimes, whose errors follow one of the laws above."""

    phi: float
    law: str

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        return autoregression(self.phi, LAWS[self.law](rng, BURN_IN + nobs))[BURN_IN:]


@dataclass(frozen=True)
class Crash:
    """Quarterly growth with a 2020: a normal AR(1), and late in it -9, then +7."""

    phi: float

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        y = 0.75 * Linear(self.phi, "normal").generate_sample(nobs, rng)
        # Added to the values, not to the errors: the lag does not carry them on.
        y[-15:-13] += [-9, 7]
        return y


@dataclass(frozen=True)
class Counts:
    """Whole numbers, each Poisson(3): survivors at the rate phi, plus arrivals."""

    phi: float

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        counts = [rng.poisson(3)]
        for arrivals in rng.poisson(3 * (1 - self.phi), nobs - 1):
            counts.append(rng.binomial(counts[-1], self.phi) + arrivals)
        return np.array(counts, dtype=float)


@dataclass(frozen=True)
class LinearVAR:
    """A VAR(1) without regimes. With `df` its errors are multivariate t."""

    n_series: int
    df: int | None = None

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        ar, cov = var_parameters(self.n_series)
        y = rng.multivariate_normal(np.zeros(len(cov)), cov, BURN_IN + nobs)
        if self.df:
            y /= np.sqrt(rng.chisquare(self.df, (len(y), 1)) / self.df)
        for t in range(1, len(y)):
            y[t] += ar @ y[t - 1]
        return y[BURN_IN:]


def var_parameters(n_series: int) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients of 0.4 on the own lag and 0.1 on others; correlations of 0.5."""
    return 0.1 + 0.3 * np.eye(n_series), 0.5 + 0.5 * np.eye(n_series)


def staying(probability: float, k_regimes: int = 2) -> np.ndarray:
    """The transition matrix whose regimes all last equally long."""
    move = (1 - probability) / (k_regimes - 1)
    return move + (probability - move) * np.eye(k_regimes)


class Switching:
    """A MarkovSwitchingProcess with its errors' law, built only when it is used."""

    def __init__(self, dist: object = "normal", **parameters: object) -> None:
        self.dist, self.parameters = dist, parameters

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        process = mst.MarkovSwitchingProcess(**self.parameters)
        return process.generate_sample(nobs, dist=self.dist, rng=rng)


def regressor(nobs: int) -> np.ndarray:
    """One path of an AR(1) with coefficient 0.5, the same for every series."""
    rng = np.random.default_rng(seed_of("regressor"))
    return Linear(0.5, "normal").generate_sample(nobs, rng)


@dataclass(frozen=True)
class Regression:
    """An AR(1) plus `regressor`, with a slope for each of two lasting regimes."""

    slopes: tuple[float, float]

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        chain = mst.MarkovSwitchingProcess(transition=staying(0.9))
        errors, regimes = chain.generate_sample(nobs, return_regimes=True, rng=rng)
        slopes = np.take(self.slopes, regimes)
        return autoregression(0.5, slopes * regressor(nobs) + errors)


class DrivenRegimes:
    """Means of 0 and 2, where a high `regressor` favours the second."""

    def generate_sample(self, nobs: int, rng: np.random.Generator) -> np.ndarray:
        regimes = [rng.integers(2)]
        for push in 1.5 * regressor(nobs)[1:] + rng.logistic(size=nobs - 1):
            regimes.append(int(push + (2 if regimes[-1] else -2) > 0))
        return 2 * np.array(regimes) + Linear(0.1, "normal").generate_sample(nobs, rng)
