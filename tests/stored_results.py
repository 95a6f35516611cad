"""One result of every kind that pickles, and all that each of them gives.

At a release with a new format, this writes its file in `results/stored`:

    python tests/stored_results.py
"""

import copyreg
import pickle
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from statsmodels.tsa.api import ARIMA, VAR
from statsmodels.tsa.deterministic import DeterministicProcess
from support import PERSISTENT, QUICK, linearity, noise, quietly

import statsmodels_mstest as mst
from statsmodels_mstest._storage.records import VERSION
from statsmodels_mstest._switching import forecast

STORED = Path(__file__).with_name("results") / "stored"


def series(seed=0, name="y"):
    quarters = pd.period_range("1990Q1", periods=40, freq="Q")
    return pd.Series(noise(40, seed), quarters, name=name)


def flat(value):
    """A flat list of the labels and numbers in a value."""
    if isinstance(value, pd.Series | pd.DataFrame):
        labels = [str(label) for axis in value.axes for label in axis]
        return labels + value.to_numpy().ravel().tolist()
    return np.ravel(value).tolist()


def contents(results):
    """Every public attribute, also of the fits that the results hold."""
    values = {}
    for name in (name for name in dir(results) if name[0] != "_"):
        try:
            value = getattr(results, name)
        except mst.InputError:  # what an old result never held
            continue
        if name in ("fit", "fits"):
            for k, fit in value.items() if name == "fits" else [("", value)]:
                values |= {f"{name}{k}.{key}": x for key, x in contents(fit).items()}
        elif not callable(value):
            values[name] = flat(value)
    return values


def members(stored):
    """The results in a pickle: a report or a list, with each report's own results."""
    for results in stored if isinstance(stored, list) else [stored]:
        yield results
        if isinstance(results, mst.Report):
            yield from results.values()


def numbers_and_text(results):
    """The `contents`, with dates and other objects as text."""
    return {
        name: [x if type(x) in (bool, int, float) else str(x) for x in values]
        for name, values in contents(results).items()
    }


def reduced(results):
    """The kind, the version and the record that a pickle holds."""
    return copyreg.dispatch_table[type(results)](results)[1]


def continued(fit, new):
    """What a fit gives on new data, without a refit and with one."""
    fits = fit.append(**new), fit.append(**new, refit=True)
    parts = [(x.params, x.cov_params(), x.fittedvalues) for x in fits]
    return np.concatenate([np.ravel(part) for own in parts for part in own])


@cache
def fits_and_new_data():
    """Fits that hold each sort of data, with the arguments of their `append`."""
    y = series() + 4 * (np.arange(40) // 8 % 2) - 25 * (np.arange(40) == 20)
    data = pd.concat([y, series(1, "x"), series(2, "z")], axis=1)
    data["group"] = ["a", "b"] * 20
    old, new = data[:36], data[36:]
    terms = DeterministicProcess(old.index, constant=True, order=1)
    with quietly():
        formula = mst.LinearityTest.from_formula(
            "y ~ np.exp(x) + group", old, 1, trend="ct", exclude="1991Q2"
        )
        pair = mst.LinearityTest(VAR(old[["y", "x"]]).fit(1))
        arima = mst.LinearityTest(ARIMA(old["y"].cumsum(), order=(1, 1, 0)).fit())
        trending = linearity(old["y"], 1, trend="n", deterministic=terms)
        options = {"switching": "mean", "errors": "iid", "cov_type": "robust"}
        return [
            (
                formula.fit(exog_tvtp=old["z"], **options),
                {"endog": new, "exog_tvtp": new["z"]},
            ),
            (pair.fit(**options), {"endog": new[["y", "x"]]}),
            (arima.fit(**options), {"endog": y.cumsum()[36:]}),
            (trending.fit(**options), {"endog": new["y"]}),
        ]


@cache
def every_kind():
    methods = {name: options | {"reps": 19} for name, options in QUICK.items()}
    methods["mmc"]["dist"] = "t"
    methods["likelihood_ratio"] |= {"region": "box", "max_points": 3, "errors": "iid"}
    one = linearity(series(), 2)
    two = mst.LinearityTest(VAR(pd.concat([series(), series(1, "z")], axis=1)).fit(2))
    shifting = linearity(series() + 9 * (np.arange(40) // 14), 2)
    process = mst.MarkovSwitchingProcess([0, 2], [1, 3], [0.5], PERSISTENT)
    fits = [fit for fit, _ in fits_and_new_data()]
    with patch.object(forecast, "_PATHS", (200, 200)):  # the default takes 800 kB
        predicted = fits[-1].get_forecast(2, rng=0)
    return [
        one.report(methods, rng=0),
        two.report({name: {"reps": 19} for name in ("lmc", "likelihood_ratio")}, rng=0),
        one.select_regimes(2, 19, form="intercept", rng=0),
        one.likelihood_ratio(19, null_switching="variance", starts=8, rng=0),
        linearity(series() + 9 * (np.arange(40) // 6 % 2), 2).changes(19, rng=0),
        shifting.bai_perron(19, rng=0),
        linearity(series() + np.arange(40), 0).lmc(19, rng=0),
        *fits,
        fits[-1].append(**fits_and_new_data()[-1][1]),
        fits[0].diagnose(19, rng=0),
        predicted,
        process,
        process.mixture_moments(),
    ]


if __name__ == "__main__":
    then = [numbers_and_text(results) for results in members(every_kind())]
    appended = [continued(fit, new).tolist() for fit, new in fits_and_new_data()]
    stored = every_kind(), then, appended
    (STORED / f"{VERSION}.pickle").write_bytes(pickle.dumps(stored, protocol=4))
