"""How often forecast intervals hold the coming value, with estimated parameters.

Rewrites the table in forecasts.md. It takes about two minutes on one core.
"""

from typing import NamedTuple

import numpy as np
from common import markdown, publish, seed_of
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

NOBS, BURN_IN, SAMPLES, FUTURES = 400, 100, 200, 1000
STEPS, LEVELS = (1, 4, 8), (0.8, 0.95)


class Design(NamedTuple):
    """Two regimes of an AR(1), and the options that fit it."""

    const: tuple[float, float]
    sigma: tuple[float, float]
    ar: tuple[float, float]
    stay: tuple[float, float]
    switching: list[str]
    form: str = "mean"


DESIGNS = {
    "mean": Design((-0.4, 1.2), (0.8, 0.8), (0.2, 0.2), (0.75, 0.9), ["mean"]),
    "mean and variance": Design(
        (0, 2), (1, 2), (0.5, 0.5), (0.95, 0.9), ["mean", "variance"]
    ),
    "intercept, variance and slope": Design(
        (0, 1),
        (0.5, 1.5),
        (0.9, 0.3),
        (0.95, 0.95),
        ["mean", "variance", "ar"],
        "intercept",
    ),
}


def step(design, y, regime, rng):
    """The next values and regimes."""
    const, sigma, ar, stay = map(np.array, design[:4])
    new = np.where(rng.random(len(y)) < stay[regime], regime, 1 - regime)
    past = y - const[regime] if design.form == "mean" else y
    return const[new] + ar[new] * past + sigma[new] * rng.standard_normal(len(y)), new


def coverage(design, rng):
    """For each sample, level and step: the share of its futures in the interval."""
    y, regime, history = np.zeros(SAMPLES), np.zeros(SAMPLES, dtype=int), []
    for _ in range(BURN_IN + NOBS):
        y, regime = step(design, y, regime, rng)
        history.append(y)
    ends = []
    for sample in np.transpose(history[BURN_IN:]):
        test = mst.LinearityTest(AutoReg(sample, 1).fit())
        options = {"switching": design.switching, "form": design.form, "rng": rng}
        forecast = test.likelihood_ratio(1, **options).fit.get_forecast(
            max(STEPS), rng=rng
        )
        ends.append([forecast.conf_int(1 - level) for level in LEVELS])
    low, high = np.moveaxis(np.array(ends), -1, 0)
    y, regime, futures = y.repeat(FUTURES), regime.repeat(FUTURES), []
    for _ in range(max(STEPS)):
        y, regime = step(design, y, regime, rng)
        futures.append(y.reshape(SAMPLES, FUTURES).T)
    values = np.stack(futures, axis=-1)[:, :, None]
    return ((low < values) & (values < high)).mean(axis=0)[..., np.array(STEPS) - 1]


if __name__ == "__main__":
    rows = []
    for name, design in DESIGNS.items():
        shares = 100 * coverage(design, np.random.default_rng(seed_of(name)))
        means, errors = shares.mean(axis=0), shares.std(axis=0) / SAMPLES**0.5
        cells = zip(means.flat, errors.flat, strict=True)
        rows.append([name, *(f"{mean:.1f} ({error:.1f})" for mean, error in cells)])
    header = [f"{level:.0%}, step {steps}" for level in LEVELS for steps in STEPS]
    publish("forecasts.md", "coverage", markdown(["what switches", *header], rows))
