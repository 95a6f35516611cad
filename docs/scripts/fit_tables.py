"""How right the default fit is: the tables of checking-a-fit.md.

Name the tables to write: sigmas, coverage, diagnose. All three take about 8 minutes on
one core. `episodes` lists the FRED-QD series with a regime that is only 2020-21.
"""

import sys
import warnings
from typing import NamedTuple

import numpy as np
from common import markdown, publish, reference_table, seed_of
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

PAGE, BURN_IN, FUTURES, STEPS = "checking-a-fit.md", 100, 2000, (1, 4)


class Design(NamedTuple):
    """Two regimes of an AR(1) in the mean form, and the lags that are fitted."""

    nobs: int
    lags: int
    gap: float
    sigmas: tuple[float, float]
    stay: tuple[float, float] = (0.95, 0.95)
    ar: float = 0.5

    @property
    def cells(self):
        sigmas, stay = (", ".join(f"{x:g}" for x in pair) for pair in self[3:5])
        return [f"{self.nobs}, {self.lags}", f"{self.gap:g}", sigmas, stay]

    @property
    def params(self):
        """The true values, in the order of a fit's."""
        chain, ar = [self.stay[0], 1 - self.stay[1]], [self.ar, 0, 0, 0][: self.lags]
        return np.r_[chain, 0, self.gap, np.square(self.sigmas), ar]

    def paths(self, y, regime, steps, errors, rng):
        """So many more values, as (steps, paths), and the last regimes."""
        values = []
        for _ in range(steps):
            stays = rng.random(len(y)) < np.array(self.stay)[regime]
            new = np.where(stays, regime, 1 - regime)
            shocks = np.array(self.sigmas)[new] * errors(len(y))
            y, regime = self.gap * new + self.ar * (y - self.gap * regime) + shocks, new
            values.append(y)
        return np.array(values), regime

    def samples(self, count, rng, errors=None):
        """Series as rows, and each one's last regime."""
        start, errors = np.zeros(count, dtype=int), errors or rng.standard_normal
        y, regime = self.paths(start, start, BURN_IN + self.nobs, errors, rng)
        return y[BURN_IN:].T, regime


HEADER = ["T, lags", "gap", "sigmas", "staying"]
SHORT = Design(100, 1, 3, (1, 1.5), (0.95, 0.85), 0.3)


def fit(y, lags, **options):
    return mst.LinearityTest(AutoReg(y, lags).fit()).fit(**options)


def generator(*name):
    return np.random.default_rng(seed_of(repr(name)))


def sigmas(count=200):
    rows = []
    for design in [
        Design(100, 4, 2, (1, 2)),
        Design(100, 1, 2, (1, 2)),
        Design(135, 4, 2, (1, 1)),
        Design(60, 1, 0, (1, 3)),
        Design(200, 1, 3, (1, 2), (0.95, 0)),
        Design(200, 0, 0, (1, 50), ar=0),
        Design(200, 0, 60, (1, 1), ar=0),
    ]:
        series, shares = design.samples(count, generator("sigmas", *design))[0], []
        for options in ({}, {"min_sigma": 0.1, "errors": "normal"}):
            least = [fit(y, design.lags, **options).sigmas.min() for y in series]
            shares.append(f"{100 * np.mean(np.abs(np.log2(least)) > 1):.1f}")
        rows.append([*design.cells, *shares])
    return markdown([*HEADER, "default", "highest maximum"], rows)


def coverage(count=150):
    rows = []
    for design in [SHORT, Design(100, 1, 2, (1, 2)), Design(60, 4, 0, (1, 1))]:
        rng, held, futures_held = generator("coverage", *design), [], []
        for y, regime in zip(*design.samples(count, rng), strict=True):
            fitted, truth = fit(y, design.lags), design.params
            limits = [fitted.conf_int(method=x).to_numpy() for x in (None, "wald")]
            held.append([(x[:, 0] <= truth) & (truth <= x[:, 1]) for x in limits])
            last = np.full(FUTURES, y[-1]), np.full(FUTURES, regime)
            futures = design.paths(*last, max(STEPS), rng.standard_normal, rng)[0]
            forecasts = (
                fitted.get_forecast(max(STEPS), method=x, rng=rng)
                for x in (None, "plugin")
            )
            ends = np.array([x.conf_int() for x in forecasts])[..., None]
            inside = (ends[:, :, 0] < futures) & (futures < ends[:, :, 1])
            futures_held.append(inside.mean(axis=-1)[:, np.array(STEPS) - 1])
        pairs = [np.mean(held, axis=0).min(axis=1), *np.mean(futures_held, axis=0).T]
        cells = [f"{100 * default:.1f} ({100 * other:.1f})" for default, other in pairs]
        # Without regimes, their parameters have no true values.
        rows.append([*design.cells, count, cells[0] if design.gap else "", *cells[1:]])
        print(np.mean(held, axis=0).round(3), rows[-1], flush=True)
    steps = [f"step {step}" for step in STEPS]
    return markdown([*HEADER, "samples", "worst parameter", *steps], rows)


def garch(count, nobs, alpha, beta, rng):
    variance, values = np.ones(count), []
    for _ in range(BURN_IN + nobs):
        values.append(np.sqrt(variance) * rng.standard_normal(count))
        variance = 1 - alpha - beta + alpha * values[-1] ** 2 + beta * variance
    return np.transpose(values[BURN_IN:])


def diagnose():
    rng, longer = generator("diagnose"), SHORT._replace(nobs=250)
    student = lambda size: rng.standard_t(4, size) / 2**0.5  # noqa: E731
    rows = []
    for name, series, lags, reps in [
        ("The right model, T = 100", SHORT.samples(500, rng)[0], 1, 19),
        ("The right model, T = 250, 4 lags", longer.samples(200, rng)[0], 4, 19),
        ("A lag left out, T = 250", longer.samples(50, rng)[0], 0, 39),
        ("t(4) errors, T = 250", longer.samples(50, rng, student)[0], 1, 39),
        ("GARCH(.05, .93), T = 1,500", garch(50, 1500, 0.05, 0.93, rng), 0, 39),
        ("GARCH(.1, .85), T = 1,500", garch(50, 1500, 0.1, 0.85, rng), 0, 39),
    ]:
        pvalues = [fit(y, lags).diagnose(reps, rng=rng).pvalues for y in series]
        rates = 100 * (np.array(pvalues) <= 0.05).mean(axis=0)
        rows.append([name, f"{len(series):,}", *(f"{rate:.1f}" for rate in rates)])
        print(rows[-1], flush=True)
    return markdown(["data", "samples", *pvalues[0].index], rows)


def episodes(lags):
    """The FRED-QD series whose default fit has a regime of 2020 and 2021 alone."""
    names = []
    for name, y in reference_table("fred_qd").items():
        spells = fit(y.dropna(), lags).spells
        inside = (spells["start"] >= "2020Q1") & (spells["end"] <= "2021Q4")
        if inside.groupby(spells["regime"]).all().any():
            names.append(name)
    return names


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:]:
        if name == "episodes":
            print(episodes(lags=4))
        else:
            table = {"sigmas": sigmas, "coverage": coverage, "diagnose": diagnose}[name]
            publish(PAGE, name, table())
