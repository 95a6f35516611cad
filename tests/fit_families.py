"""A small fit of each family of switching models, and its data."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR, MarkovAutoregression, MarkovRegression
from support import PERSISTENT, at_start, linearity, noise

import statsmodels_mstest as mst

N, OLD = 120, 100
DATES = pd.period_range("1990Q1", periods=N + 1, freq="Q")
PROCESS = mst.MarkovSwitchingProcess([0, 3], [1, 1.4], [0.4], PERSISTENT)
X = pd.DataFrame(1 + noise((N + 1, 2), 1), DATES, ["a", "b"])
Y = (PROCESS.generate_sample(N, rng=3) + X["a"][:N]).rename("y")
TWO = pd.concat([Y, (0.5 * Y.shift(fill_value=0) + noise(N, 2)).rename("w")], axis=1)
TERMS = pd.DataFrame(
    {f"s({s},4)": 1.0 * (DATES.quarter == s) for s in (2, 3, 4)}, DATES
)
TERMS = TERMS.assign(trend=1.0 + np.arange(N + 1), a=X["a"])
ALL = ["mean", "variance", "ar"]
A, B = X[["a"]], X[["b"]]


def markov(kind, n, *order, **options):
    model = kind(Y[:n], 2, *order, exog=A[:n], **options)
    return mst.RegimeTest(at_start(model), exog_names="a")


# For each family: its fit on the first n dates, and what the plain filter needs.
FAMILIES = {
    "no lags": (lambda n: linearity(Y[:n], 0).fit(starts=4), [], "intercept", {}),
    "Hamilton": (
        lambda n: linearity(Y[:n], [1, 3]).fit(switching=ALL, starts=4),
        [1, 3],
        "mean",
        {},
    ),
    "three regimes": (
        lambda n: linearity(Y[:n]).fit(3, switching="mean", starts=4),
        [1],
        "mean",
        {},
    ),
    "trend, seasons, regressors and transitions": (
        lambda n: linearity(Y[:n], trend="ct", seasonal=True, exog=A[:n]).fit(
            switching=["mean", "exog"], form="intercept", exog_tvtp=B[:n], starts=4
        ),
        [1],
        "intercept",
        {"x": TERMS, "z": B},
    ),
    "VAR": (
        lambda n: mst.LinearityTest(VAR(TWO[:n]).fit(1)).fit(starts=4),
        [1],
        "mean",
        {"y": TWO},
    ),
    "regressors in the mean": (
        lambda n: markov(MarkovAutoregression, n, 2, switching_exog=True).fit(starts=4),
        [1, 2],
        "errors",
        {"x": A},
    ),
    "regression": (
        lambda n: markov(MarkovRegression, n).fit(starts=4),
        [],
        "intercept",
        {"x": A},
    ),
}
every_family = pytest.mark.parametrize("family", FAMILIES)


@cache
def fitted(family, n=OLD):
    return FAMILIES[family][0](n)


def rows(family, start, stop):
    """The arguments of `append` or `apply` for these rows."""
    given = FAMILIES[family][3]
    return [
        given.get("y", Y)[start:stop],
        A[start:stop] if "x" in given else None,
        B[start:stop] if "z" in given else None,
    ]
