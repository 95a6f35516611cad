"""What the tests share."""

import os
import subprocess
import sys
import warnings
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from scipy import stats
from statsmodels.tsa.ar_model import AutoReg

import statsmodels_mstest as mst

GNP_2010, GDP_2024 = "us_gnp_1951_2010", "us_gdp_1947_2024"


def clustering(resid):
    return np.abs(resid[1:]) @ np.abs(resid[:-1])


# Each method, with options that make it quick.
QUICK = {
    "changes": {"reps": 19},
    "bai_perron": {"reps": 19},
    "omnibus": {"reps": 19},
    "lmc": {"reps": 99},
    "mmc": {"reps": 99},
    "chp_bootstrap": {"reps": 19},
    "permutation": {"reps": 99},
    "likelihood_ratio": {"reps": 4, "starts": 8},
    "hansen": {"reps": 99, "stay_probs": [0.5, 0.9]},
    "monte_carlo": {"reps": 19, "statistic": clustering},
}
PERSISTENT = [[0.9, 0.1], [0.1, 0.9]]


@contextmanager
def quietly():
    """For statsmodels' own warnings, which are not under test."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def fit(y, lags=1, **model):
    with quietly():
        return AutoReg(y, lags, **model).fit()


def at_start(model):
    """Markov-switching results without the wait: the tests estimate anew."""
    with quietly():
        return model.smooth(model.start_params)


def linearity(y, lags=1, exclude=None, **model):
    return mst.LinearityTest(fit(y, lags, **model), exclude=exclude)


def sample_of(results, exclude=None):
    return mst.LinearityTest(results, exclude=exclude)._sample


def run(test, method, **options):
    return getattr(test, method)(**{**QUICK[method], "rng": 0, **options})


def with_pvalues(results, percents):
    """The results with these rows, and their p-values in percent, from 99 draws."""
    simulated = np.tile(np.arange(99.0)[:, None], len(percents))
    observed = 100.0 - np.array(list(percents.values()))
    return replace(
        results, _rows=tuple(percents), _observed=observed, _simulated=simulated
    )


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(n)


def assert_same(first, second, tolerance=1e-9):
    """Two results agree in every statistic, simulated or observed."""
    for name in ("statistics", "null_distribution"):
        a, b = getattr(first, name), getattr(second, name)
        np.testing.assert_allclose(a, b, rtol=tolerance, atol=tolerance)
    assert first.pvalues.equals(second.pvalues)


def binomial_range(p, n):
    """Where the share of n trials falls, but for 1 chance in 5,000 on each side."""
    return np.array(stats.binom.interval(1 - 4e-4, n, p)) / n


def assert_rate(rate, low, high, n):
    """The rate is compatible with a true rate from `low` to `high`."""
    assert binomial_range(low, n)[0] <= rate <= binomial_range(high, n)[1]


def assert_close_pvalue(ours, reps, reference, their_reps, digits):
    """Equal within 3.5 standard errors of both simulations, and the rounding."""
    error = np.sqrt(reference * (1 - reference) * (1 / reps + 1 / their_reps))
    assert abs(ours - reference) <= 3.5 * error + 0.5 * 10.0**-digits + 1 / reps
